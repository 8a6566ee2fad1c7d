# survival: Aalen-Johansen and Kaplan-Meier estimates from weighted records with late entry.

survival_nuptiality <- function(case) {
  g <- case$feed$values$g
  q <- case$feed$values$q
  stay <- pmax(1 - g - q, 0)
  age <- seq_along(g)
  fates <- c("censored", "married", "dead")
  records <- data.frame(
    entry = age - 1, exit = age, fate = factor(rep(fates, each = length(age)), fates),
    people = c(stay, g, q)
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
  table <- take(case$table, left)

  # For the gross table the dead are censored, half of them before the year's marriages.
  records$people <- c(stay + q / 2, g, 0 * age)
  records$fate <- records$fate == "married"
  gross <- 1 - min(weighted_fit(records)$surv)
  slack <- whole_number_slack(case)
  c(
    compare_fates(case, "survfit", states[, 1], states[, 2], states[, 3]),
    compare_each("survfit", table, take(probabilities, left), case$feed, table$age),
    compare(
      "ever_married_gross", "survfit", case$summary$ever_married_gross, gross, case$feed,
      allowance = slack$allowance, reason = slack$reason
    )
  )
}

survival_life_table <- function(case) {
  compare_life_table(case, "survfit", kaplan_meier(case$feed$figures$table, case$ages))
}

# The mothers' person-years from the stored mortality, and R0 as the daughters born in them.
survival_maternity <- function(case) {
  each_side(case, function(side) {
    with_mortality(case, side, function(mortality) {
      table <- c(mortality["ax"], survival_by_age(mortality$mx, mortality$ax, widths(mortality$ages)))
      compare_mothers_years(case, side, "survfit", mortality$ages, kaplan_meier(table, mortality$ages)$Lx)
    })
  })
}

# Those who die in an interval do so at a(x). Person-years are then the area under the curve.
kaplan_meier <- function(table, ages) {
  qx <- table$qx
  start <- ages$start
  death <- start + table$ax
  end <- ifelse(is.finite(ages$end), ages$end, death)
  fit <- weighted_fit(list2DF(list(
    entry = rep(start, 2), exit = c(death, end), fate = rep(c(TRUE, FALSE), each = length(qx)), people = c(qx, 1 - qx)
  )))
  curve <- stats::stepfun(fit$time, c(1, fit$surv))
  lived <- curve(start) * (death - start) + curve(death) * (end - death)
  list(
    lx = curve(start), dx = curve(start) - curve(end), Lx = lived, Tx = sum_onward(lived),
    ex = sum_onward(lived) / curve(start)
  )
}

weighted_fit <- function(records) {
  records <- records[records$people > 0, ]
  survival::survfit(
    survival::Surv(entry, exit, fate) ~ 1,
    data = records, weights = records$people, id = seq_len(nrow(records)), se.fit = FALSE, timefix = FALSE
  )
}
