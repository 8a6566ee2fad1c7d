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

single_deaths <- function(case, span) if (allows(case, "mortality", "deaths")) death_runs(case, span, SINGLE)

# A cohort is followed from one birthday to the next, through the 1 January between the period's two years.
from_triangles <- function(case, span, method) {
  years <- lapply(span$from + 0:1, year_from)
  people <- needed(single_on(case, span$from + 1), "population")
  marriages <- lapply(years, first_marriages, case = case)
  own <- lapply(years, function(year) halved(case, single_deaths(case, year)))
  by_status <- all(lengths(own) > 0)
  qx <- if (!by_status) mortality_by_age(case, span)$qx
  deaths <- if (!identical(case$options[["mortality"]], "none")) halved(case, death_runs(case, years[[1]]))$lower
  share <- ifelse(people$total == 0, NA, people$single / people$total)
  at_risk <- if (method == "share") {
    # An age with nobody in it takes the share of the one beside it, and all are single below the table.
    before <- ifelse(younger(people$total) %in% 0, share, or_else(younger(share), 1))
    (people$total + (deaths %||% (people$total * qx / (2 - qx)))) * or_else(before + or_else(share, before), 0) / 2
  } else if (by_status) {
    people$single + marriages[[1]]$lower + own[[1]]$lower
  } else {
    part <- if (identical(case$options[["lower_deaths"]], "all")) 1 else if (has_total(people)) or_else(share, 0)
    lost <- if (length(deaths) && length(part)) deaths * part else people$single * qx / (2 - qx)
    people$single + marriages[[1]]$lower + lost
  }
  take(list(
    g = per(marriages[[1]]$lower + marriages[[2]]$upper, at_risk),
    q = qx %||% per(own[[1]]$lower + own[[2]]$upper, at_risk)
  ), case$ages$start + 1)
}

# The census method gives each triangle half of the deaths that were not counted by triangle.
halved <- function(case, deaths) {
  in_shapes(deaths, function(runs) {
    split <- in_triangles(case, runs, lived_in_triangles(case, runs$span))
    split <- rep(split[LOWER] + split[!LOWER], each = 2) / 2
    for (i in which(runs$stop - runs$first <= 2)) {
      split[seq(runs$first[i] + 1, runs$stop[i])] <- runs$value[i] / (runs$stop[i] - runs$first[i])
    }
    split * (cumsum(tabulate(runs$first + 1, length(split)) - tabulate(runs$stop + 1, length(split))) > 0)
  })
}

# A cohort is followed through each calendar year, from its never married on 1 January.
from_parallelograms <- function(case, span, ...) {
  stocks <- lapply(seq(span$from, span$to - 1), function(year) needed(single_on(case, year), "population")$single)
  ends <- everybody_at_year_ends(case, span)
  own <- in_lexis(case, single_deaths(case, span))
  counts <- take(list(
    single = younger(Reduce(`+`, stocks)), married = first_marriages(case, span)$reached,
    died = own$reached, q = if (is.null(own)) between_birthdays(mortality_by_age(case, span)$qx),
    change = ends$after / ends$before
  ), case$ages$start + 1)
  at_risk <- with_migrants(counts$single, counts$married, counts$change, counts$q %||% per(counts$died, counts$single))
  list(g = per(counts$married, at_risk), q = counts$q %||% per(counts$died, at_risk))
}

# By the age reached, each cohort at the start and at the end of the period's years, added up; or NA.
everybody_at_year_ends <- function(case, span) {
  totals <- lapply(seq(span$from, span$to), function(year) {
    people <- stock(case, year)
    if (is.null(people)) NA * AGES else replace(people$total, !one_year(people$edge), NA)
  })
  list(before = younger(Reduce(`+`, totals[-length(totals)])), after = Reduce(`+`, totals[-1]))
}

# Half of a year's net migrants are at risk too. They are counted where that moves the share still single by a
# quarter of a point. `change` is a cohort's size at the end of the year over that at its start.
with_migrants <- function(single, married, change, q) {
  exposed <- single * (1 + ifelse(is.finite(change), change - 1 + q, 0) / 2)
  moved <- cumprod(1 - per(married, single)) - cumprod(1 - per(married, exposed))
  if (isTRUE(max(abs(moved)) > 0.0025 && all(married <= exposed))) exposed else single
}

# By age reached: half a year of each of two ages.
between_birthdays <- function(qx) 1 - sqrt((1 - qx) * (1 - younger(qx, 0)))

from_rates <- function(case, span, ...) {
  marriages <- first_marriages(case, span)
  people <- needed(single_years(case, span), "population")
  ages <- case$ages
  if (isTRUE(case$options[["graduate"]])) {
    starts <- ages$start[common_edges(marriages, people)[ages$start + 1] | ages$start == ages$start[1]]
    ages <- list(start = starts, end = older(starts, max(ages$end)))
  }
  own <- in_lexis(case, single_deaths(case, span))
  width <- widths(ages)
  marrying <- rates_in(marriages$total, people$single, people$edge, ages)
  marrying <- mean_hazards(case, marrying, ages, width > 1 & sum_in(as.double(!people$edge), ages) > 0)
  dying <- if (is.null(own)) {
    sum_in(mortality_by_age(case, span)$mx, ages) / width
  } else {
    per(sum_in(own$total, ages), sum_in(people$single, ages))
  }
  years <- years_single(marrying + dying, width)
  list(g = marrying * years, q = dying * years, ages = ages)
}

# A rate that is `weighted` by a whole group's single people leans to the group's first ages. Where that moves the
# figures enough, it gives way to the mean of a smooth hazard whose own table has that rate.
mean_hazards <- function(case, rates, ages, weighted) {
  if (!any(weighted) || length(rates) < 3 || anyNA(rates)) {
    return(rates)
  }
  width <- widths(ages)
  slot <- rep(seq_along(width), width)
  # The hazard rises from nothing, if the table begins when marriage does.
  empty <- if (ages$start[1] <= 16) 3:1
  edges <- c(ages$start[1] - empty, ages$start, max(ages$end))
  years <- seq(ages$start[1], max(ages$end))
  smooth <- function(means) pmax(diff(stats::splinefun(edges, cumsum(c(0, 0 * empty, means * width)), method = "hyman")(years)), 0)
  means <- rates
  for (round in 1:3) {
    hazard <- smooth(means)
    single <- exp(hazard / 2 - cumsum(hazard))
    found <- sum_by(hazard * single, slot, length(width)) / sum_by(single, slot, length(width))
    means <- ifelse(weighted & found > 0, means * rates / found, rates)
  }
  mean_age <- function(summed, at = middles(ages)) stats::weighted.mean(at, -diff(exp(-cumsum(c(0, summed)))))
  moved <- max(abs(c(
    (exp(-sum(means * width)) - exp(-sum(rates * width))) / 0.003,
    (c(mean_age(means * width), mean_age(smooth(means), years[-1] - 0.5)) - mean_age(rates * width)) / c(0.15, 0.17)
  )))
  # The second answer decides a close case the other way, and else allows for a little less.
  other <- isTRUE(moved > 0.87) && chosen(case, "people_in_groups") == 2
  close <- other && moved < 1.13
  if (!xor(isTRUE(moved > 1), close)) rates else if (other && !close) rates + 0.9 * (means - rates) else means
}

# The years lived in an interval by one who enters it. Events fall evenly over a single year of age, and inside a
# group the hazards are constant.
years_single <- function(leaving, width) {
  ifelse(width > 1 & leaving > 0, -expm1(-width * leaving) / leaving, width / (1 + leaving / 2))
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
  counts <- as.data.frame(do.call(rbind, lapply(case$ages$start, function(age) {
    Reduce(`+`, lapply(seq(born$from, born$to - 1) + age, function(year) cohorts_in(case, year, reached)[age + 1, ]))
  })))
  q <- per(counts$died, counts$single)
  at_risk <- with_migrants(counts$single, counts$married, counts$after / counts$before, q)
  list(
    values = list(g = per(counts$married, at_risk), q = ifelse(counts$by_table > 0, q, per(counts$died, at_risk))),
    ages = case$ages, shift = -0.5 * reached, name = STORED_COUNTS
  )
}

# For the cohorts that reach each age in a year: those at risk at the start of the age, the marriages, the deaths,
# and for ages reached everybody at both ends of the year.
cohorts_in <- function(case, year, reached) {
  remembered(case, c("cohorts", year, reached), {
    years <- lapply(year + c(0, !reached), year_from)
    by_cohort <- function(span, find, what) {
      remembered(case, c(what, span), {
        of_cohorts(case, find(case, span), span$from, single_on(case, span$from), single_on(case, span$to))
      })
    }
    marriages <- lapply(years, function(span) needed(by_cohort(span, marriage_runs, "cohorts marrying"), "marriages"))
    own <- lapply(years, by_cohort, single_deaths, "cohorts dying")
    qx <- Map(function(span, deaths) if (is.null(deaths)) mortality_by_age(case, span)$qx else 0 * AGES, years, own)
    other <- if (reached) function(values) younger(values, 0) else identity
    single <- other(needed(single_on(case, years[[2]]$from), "population")$single)
    lower <- own[[1]]$lower %||% 0
    at_risk <- if (reached) single else single + marriages[[1]]$lower + lower + single * qx[[1]] / (2 - qx[[1]])
    died <- lower + other(own[[2]]$upper %||% (0 * AGES)) + at_risk * (1 - sqrt((1 - qx[[1]]) * (1 - other(qx[[2]]))))
    ends <- lapply(year + 0:1, function(date) if (reached) single_on(case, date)$total %||% NA else NA)
    cbind(
      single = at_risk, married = marriages[[1]]$lower + other(marriages[[2]]$upper), died = died,
      before = younger(ends[[1]]), after = ends[[2]], by_table = !all(lengths(own) > 0)
    )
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
