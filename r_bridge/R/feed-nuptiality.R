# Nuptiality tables from the stored inputs: g and q by each estimator.

route_nuptiality <- function(case, span = case$span, method = case$summary$method) {
  estimate <- switch(method,
    classical = ,
    share = from_triangles,
    parallelogram = from_parallelograms,
    rates = from_rates,
    probabilities = from_probabilities,
    no_route(phrase("R has no route for the method {method}.", method = method))
  )
  found <- estimate(case, span, method)
  list(
    values = found[c("g", "q")], ages = found$ages %||% case$ages, shift = -0.5 * (method == "parallelogram"),
    name = if (method == "probabilities") phrase("stored probabilities") else STORED_COUNTS
  )
}

our_nuptiality <- function(case) {
  list(
    values = list(g = case$table$marriage_probability, q = case$table$death_probability), ages = case$ages,
    shift = -0.5 * (case$summary$method == "parallelogram"), name = phrase("our g, q")
  )
}

# A table that we graduated is checked in the groups of its counts, whose marriages and deaths it must keep.
nuptiality_figures <- function(feed, case) {
  g <- feed$values$g
  q <- feed$values$q
  single <- cumprod(younger(1 - g - q, 1))
  marriages <- single * g
  summary <- list(ever_married = sum(marriages), died_single = sum(single * q), still_single = prod(1 - g - q))
  if (length(g) == length(case$ages$start)) {
    summary$mean_age <- sum(marriages * (middles(feed$ages) + feed$shift)) / sum(marriages)
    summary$ever_married_gross <- 1 - prod(1 - g / (1 - q / 2))
  }
  list(summary = summary, table = list(
    marriage_probability = g, death_probability = q, single = single, marriages = marriages, deaths = single * q,
    marriages_after = sum_onward(marriages)
  ))
}

# Our table on a radix of 1, in the feed's intervals.
our_nuptiality_on <- function(case) {
  scaled <- c("single", "marriages", "deaths", "marriages_after")
  table <- replace(case$table, scaled, lapply(case$table[scaled], `/`, case$options[["radix"]] %||% 1))
  ages <- case$feed$ages
  if (length(ages$start) == length(table$age)) {
    return(table)
  }
  slot <- slots_in(ages, case$ages$start)
  merged <- take(table[c("single", "marriages_after")], !duplicated(slot))
  merged[c("marriages", "deaths")] <- lapply(table[c("marriages", "deaths")], sum_by, slot, length(ages$start))
  c(merged, list(
    age = paste0(ages$start, "-", ages$end - 1), marriage_probability = per(merged$marriages, merged$single),
    death_probability = per(merged$deaths, merged$single)
  ))
}

single_deaths <- function(case, span) if (allows(case, "mortality", "deaths")) deaths_of(case, span, SINGLE)

# A cohort is followed from one birthday to the next, through the 1 January between the period's two years.
from_triangles <- function(case, span, method) {
  years <- lapply(span$from + 0:1, year_from)
  people <- needed(single_on(case, span$from + 1), "population")
  marriages <- lapply(years, function(year) needed(first_marriages(case, year), "marriages"))
  own <- lapply(years, single_deaths, case = case)
  by_status <- all(lengths(own) > 0)
  qx <- if (!by_status) mortality_by_age(case, span)$qx
  deaths <- if (!identical(case$options[["mortality"]], "none")) deaths_of(case, years[[1]])$lower
  share <- ifelse(people$total == 0, NA, people$single / people$total)
  at_risk <- if (method == "share") {
    # An age with nobody in it takes the share of the one beside it, and all are single below the table.
    before <- ifelse(younger(people$total) %in% 0, share, or_else(younger(share), 1))
    (people$total + (deaths %||% (people$total * qx / (2 - qx)))) * or_else(before + or_else(share, before), 0) / 2
  } else if (by_status) {
    people$single + marriages[[1]]$lower + own[[1]]$lower
  } else {
    part <- if (identical(case$options[["lower_deaths"]], "all")) 1 else if (has_total(people)) or_else(share, 0)
    people$single + marriages[[1]]$lower + if (length(deaths) && length(part)) deaths * part else people$single * qx / (2 - qx)
  }
  take(list(
    g = per(marriages[[1]]$lower + marriages[[2]]$upper, at_risk), q = qx %||% per(own[[1]]$lower + own[[2]]$upper, at_risk)
  ), case$ages$start + 1)
}

# A cohort is followed through each calendar year, from its never married on 1 January.
from_parallelograms <- function(case, span, ...) {
  stocks <- lapply(seq(span$from, span$to - 1), function(year) needed(single_on(case, year), "population")$single)
  at_risk <- younger(Reduce(`+`, stocks))
  own <- single_deaths(case, span)
  take(list(
    g = per(needed(first_marriages(case, span), "marriages")$reached, at_risk),
    q = if (is.null(own)) between_birthdays(mortality_by_age(case, span)$qx) else per(own$reached, at_risk)
  ), case$ages$start + 1)
}

# By age reached: half a year of each of two ages.
between_birthdays <- function(qx) 1 - sqrt((1 - qx) * (1 - younger(qx, 0)))

from_rates <- function(case, span, ...) {
  marriages <- needed(first_marriages(case, span), "marriages")
  people <- needed(single_years(case, span), "population")
  edge <- marriages$edge & edges_from(people, entry_age(case))
  ages <- case$ages
  if (isTRUE(case$options[["graduate"]])) {
    starts <- ages$start[edge[ages$start + 1] | ages$start == ages$start[1]]
    ages <- list(start = starts, end = older(starts, max(ages$end)))
  }
  own <- single_deaths(case, span)
  dying <- if (is.null(own)) mortality_by_age(case, span)$mx else rates_by_age(own$total, people$single, edge & own$edge)
  width <- widths(ages)
  marrying <- sum_in(rates_by_age(marriages$total, people$single, edge), ages) / width
  dying <- sum_in(dying, ages) / width
  # Events fall evenly over a single year of age, and inside a group the hazards are constant.
  grouped <- width > 1 | !edge[ages$start + 1] | !edge[ages$end + 1]
  leaving <- marrying + dying
  years <- ifelse(grouped, per(-expm1(-width * leaving), leaving), 1 / (1 + leaving / 2))
  list(g = marrying * years, q = dying * years, ages = ages)
}

# On `AGES`, the rate of the narrowest group in which both the events and the years at risk are known.
rates_by_age <- function(events, lived, edge) {
  groups <- intervals_around(edge, 0, Inf)
  each_age(per(sum_in(events, groups), sum_in(lived, groups)), groups)
}

from_probabilities <- function(case, span, ...) {
  given <- needed(stored_schedule(case, "marriage_probabilities", span), "marriage_probabilities")
  ages <- take(given[c("start", "end")], given$start >= case$ages$start[1] & given$end <= max(case$ages$end))
  surviving <- sum_in(log1p(-mortality_by_age(case, span)$qx), ages)
  list(g = given$value[match(ages$start, given$start)], q = -expm1(surviving), ages = ages)
}

# A birth cohort's table is read along the diagonal. Several cohorts' counts are added up.
route_cohort <- function(case) {
  reached <- case$summary$method == "parallelogram"
  born <- time_spans(case$summary$cohort)
  counts <- vapply(case$ages$start, numeric(3), FUN = function(age) {
    Reduce(`+`, lapply(seq(born$from, born$to - 1) + age, function(year) cohorts_in(case, year, reached)[age + 1, ]))
  })
  list(
    values = list(g = per(counts[2, ], counts[1, ]), q = per(counts[3, ], counts[1, ])), ages = case$ages,
    shift = -0.5 * reached, name = STORED_COUNTS
  )
}

# For the cohorts that reach each age in a year: those at risk at the start of the age, the marriages and the deaths.
cohorts_in <- function(case, year, reached) {
  remembered(case, c("cohorts", year, reached), {
    years <- lapply(year + c(0, !reached), year_from)
    marriages <- lapply(years, function(span) needed(first_marriages(case, span), "marriages"))
    own <- lapply(years, single_deaths, case = case)
    qx <- Map(function(span, deaths) if (is.null(deaths)) mortality_by_age(case, span)$qx else 0 * AGES, years, own)
    other <- if (reached) function(values) younger(values, 0) else identity
    single <- other(needed(single_on(case, years[[2]]$from), "population")$single)
    lower <- own[[1]]$lower %||% 0
    at_risk <- if (reached) single else single + marriages[[1]]$lower + lower + single * qx[[1]] / (2 - qx[[1]])
    died <- lower + other(own[[2]]$upper %||% (0 * AGES)) + at_risk * (1 - sqrt((1 - qx[[1]]) * (1 - other(qx[[2]]))))
    cbind(at_risk, marriages[[1]]$lower + other(marriages[[2]]$upper), died, deparse.level = 0)
  })
}

# Findings on a peer's probabilities of being `single`, `married` and `dead` at the end of each age.
compare_fates <- function(case, fun, single, married, dead) {
  last <- length(single)
  marriages <- diff(c(0, married))
  middle <- middles(case$feed$ages) + case$feed$shift
  slack <- whole_number_slack(case)
  check <- function(ours, theirs, age = NULL, times = 1) {
    compare_each(fun, ours, theirs, case$feed, age, slack$allowance * times, slack$reason)
  }
  by_age <- list(
    single = c(1, single[-last]), marriages = marriages, deaths = diff(c(0, dead)),
    marriages_after = sum_onward(marriages)
  )
  fates <- list(ever_married = married[last], died_single = dead[last], still_single = single[last])
  c(
    check(case$summary, fates),
    if (married[last] > 0 && case$summary$ever_married > 0) {
      spread <- if (slack$allowance > 0) 2 * diff(range(middle)) / married[last] else 0
      check(case$summary, list(mean_age = stats::weighted.mean(middle, marriages)), times = spread)
    },
    check(case$table, by_age, case$table$age)
  )
}

whole_number_slack <- function(case) {
  if (!isTRUE(case$options[["rounded"]])) {
    return(list(allowance = 0, reason = SAME_METHOD))
  }
  list(
    allowance = length(case$ages$start) / case$options[["radix"]],
    reason = phrase("Our table is rounded for print, which can misplace one person at each age.")
  )
}
