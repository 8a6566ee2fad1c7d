# survival: Aalen-Johansen and Kaplan-Meier estimates from weighted records with late entry.

survival_nuptiality <- function(population) {
  risk <- population$risk
  age <- seq_along(risk$marry)
  fates <- c("censored", "married", "dead")
  records <- data.frame(
    entry = age - 1, exit = age, fate = factor(rep(fates, each = length(age)), fates),
    people = c(risk$stay, risk$marry, risk$die)
  )
  fit <- weighted_fit(records)
  at <- match(age, fit$time)
  states <- fit$pstate[at, match(c("(s0)", "married", "dead"), fit$states), drop = FALSE]
  single <- c(1, states[-length(age), 1])
  probabilities <- list(
    marriage_probability = diff(c(0, states[, 2])) / single, death_probability = diff(c(0, states[, 3])) / single
  )
  # Where hardly anybody is left, the probabilities cannot be read back from the curves.
  left <- single > 1e-5
  table <- take(population$table, left)

  # For the gross table the dead are censored, half of them before the year's marriages.
  records$people <- c(risk$stay + risk$die / 2, risk$marry, 0 * age)
  records$fate <- records$fate == "married"
  gross <- 1 - min(weighted_fit(records)$surv)
  slack <- whole_number_slack(population)
  c(
    compare_fates(population, "survfit", states[, 1], states[, 2], states[, 3]),
    compare_each("survfit", table, take(probabilities, left), risk$name, table$age),
    compare(
      "ever_married_gross", "survfit", population$summary$ever_married_gross, gross, risk$name,
      allowance = slack$allowance, reason = slack$reason
    )
  )
}

# Those who die in an interval do so at a(x). Person-years are then the area under the Kaplan-Meier curve.
survival_life_table <- function(population) {
  qx <- population$probabilities$value
  start <- population$ages$start
  death <- start + population$table$ax
  end <- ifelse(is.finite(population$width), population$ages$end, death)
  fit <- weighted_fit(list2DF(list(
    entry = rep(start, 2), exit = c(death, end), fate = rep(c(TRUE, FALSE), each = length(qx)), people = c(qx, 1 - qx)
  )))
  curve <- stats::stepfun(fit$time, c(1, fit$surv))
  lived <- curve(start) * (death - start) + curve(death) * (end - death)
  compare_life_table(population, "survfit", list(
    lx = curve(start), dx = curve(start) - curve(end), Lx = lived, Tx = sum_onward(lived),
    ex = sum_onward(lived) / curve(start)
  ))
}

weighted_fit <- function(records) {
  records <- records[records$people > 0, ]
  survival::survfit(
    survival::Surv(entry, exit, fate) ~ 1,
    data = records, weights = records$people, id = seq_len(nrow(records)), se.fit = FALSE, timefix = FALSE
  )
}
