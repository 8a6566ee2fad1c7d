# What the peers of a nuptiality table are fed with.

# Adds `risk`: for each age, how many of the single `marry`, `die` or `stay`.
feed_nuptiality <- function(population) {
  table <- population$table
  gather <- switch(population$summary$method,
    classical = census_counts,
    parallelogram = cohort_counts,
    rates = exposure_counts,
    probabilities = given_probabilities
  )
  period <- population$summary[["period"]]
  single_years <- all(population$ages$end - population$ages$start == 1)
  stored <- if (single_years && !is.null(period) && !is.null(gather)) gather(population, time_spans(period))
  name <- if (is.null(stored)) phrase("our g, q") else if (is.null(stored$die)) phrase("stored marriages, our q") else phrase("stored counts")
  stored <- stored %||% list(marry = table$marriage_probability, people = rep(1, length(table$age)))
  # Nobody marries or dies at an age where nobody is single.
  people <- ifelse(stored$people > 0, stored$people, 1)
  die <- if (is.null(stored$die)) people * table$death_probability else stored$die * (stored$people > 0)
  population$risk <- list(marry = stored$marry, die = die, stay = pmax(people - stored$marry - die, 0), name = name)
  population
}

first_marriages <- function(population, span) {
  keys <- population$summary
  of_period(population, "marriages", keys$area, span, keys$sex, SINGLE) %||%
    of_period(population, "marriages", keys$area, span, keys$sex)
}

single_deaths <- function(population, span) {
  keys <- population$summary
  if (allows(population, "mortality", "deaths")) of_period(population, "deaths", keys$area, span, keys$sex, SINGLE)
}

# Events by the age that their cohort reaches in the year; NULL if some inside the table have no cohort.
by_age_reached <- function(events, ages) {
  last <- max(ages$end)
  if (is.null(events) || any(is.na(events$cohort) & events$start < last & events$end >= ages$start[1], na.rm = TRUE)) {
    return(NULL)
  }
  sum_by(events$value, events$from - events$cohort - ages$start[1] + 1, length(ages$start))
}

# The never married on 1 January. Where there is a total of that day, the nearest census gives only their share.
never_married <- function(population, year, ages) {
  keys <- population$summary
  stocks <- cells_within(population, "population", keys$area, list(from = year - 1.6, to = year + 1.6), keys$sex)
  dates <- unique(stocks$from[stocks$status == SINGLE])
  distance <- abs(dates - year)
  if (sum(distance < min(distance, Inf) + 0.01) != 1) {
    return(NULL)
  }
  census <- where(stocks, stocks$from == dates[which.min(distance)])
  if (min(distance) > 0.49 && may_be_carried(population, census$from[1], year)) {
    return(NULL)
  }
  single <- sum_on(of_status(census, SINGLE), ages)
  today <- of_status(where(stocks, stocks$from == year), "")
  if (is.null(today) || all(today$status == SINGLE)) {
    return(single)
  }
  has <- function(...) all(c(...) %in% census$status)
  complete <- has("ever married") || has("married", "widowed", "divorced")
  everybody <- sum_on(if (complete) where(census, census$status != "") else of_status(census, ""), ages)
  total <- sum_on(today, ages)
  if (length(single) && length(everybody) && length(total)) ifelse(total == 0, 0, single / everybody * total)
}

# The never married may have been carried from a census, year by year. That is not repeated here.
may_be_carried <- function(population, census, year) {
  !isFALSE(population$options[["carry"]]) &&
    (census > year || !is.null(first_marriages(population, list(from = year - 1, to = year))))
}

# A cohort is followed from one birthday to the next. Those at risk are the single at the census, and
# those who married or died between the birthday and the census.
census_counts <- function(population, span) {
  ages <- population$ages
  year <- span$from + 1
  triangle <- function(find, from, reached) {
    events <- find(population, list(from = from, to = from + 1))
    inside <- events$start < max(ages$end) & events$end > ages$start[1]
    if (!is.null(events) && !anyNA(events$cohort[which(inside)]) && !any(is.na(inside) & !is.na(events$cohort))) {
      events$value[!(from - events$cohort - events$start) %in% reached] <- 0
      sum_on(events, ages)
    }
  }
  parts <- list(
    single = never_married(population, year, ages),
    married_before = triangle(first_marriages, year - 1, 0), married_after = triangle(first_marriages, year, 1),
    died_before = triangle(single_deaths, year - 1, 0), died_after = triangle(single_deaths, year, 1)
  )
  if (all(lengths(parts) > 0)) {
    list(
      marry = parts$married_before + parts$married_after, die = parts$died_before + parts$died_after,
      people = parts$single + parts$married_before + parts$died_before
    )
  }
}

# A cohort is followed through a calendar year, from its never married on 1 January.
cohort_counts <- function(population, span) {
  younger <- lapply(population$ages, `-`, 1)
  stocks <- lapply(span$from:(span$to - 1), never_married, population = population, ages = younger)
  marry <- by_age_reached(first_marriages(population, span), population$ages)
  if (length(marry) && all(lengths(stocks) > 0)) {
    die <- by_age_reached(single_deaths(population, span), population$ages)
    list(marry = marry, die = die, people = Reduce(`+`, stocks))
  }
}

# The actuarial risk set: person-years single, and half a year for each who left.
exposure_counts <- function(population, span) {
  keys <- population$summary
  parts <- lapply(list(
    lived = of_period(population, "exposure", keys$area, span, keys$sex, SINGLE),
    marry = by_completed_age(first_marriages(population, span)),
    die = by_completed_age(single_deaths(population, span))
  ), sum_on, population$ages)
  if (all(lengths(parts) > 0)) {
    people <- parts$lived + (parts$marry + parts$die) / 2
    list(marry = parts$marry, die = parts$die, people = people * (parts$lived > 0))
  }
}

given_probabilities <- function(population, span) {
  keys <- population$summary
  marry <- sum_on(of_period(population, "marriage_probabilities", keys$area, span, keys$sex), population$ages)
  if (length(marry)) list(marry = marry, people = rep(1, length(marry)))
}

# Findings on a peer's probabilities of being `single`, `married` and `dead` at the end of each age.
compare_fates <- function(population, fun, single, married, dead) {
  last <- length(single)
  radix <- population$options[["radix"]] %||% 1
  marriages <- diff(c(0, married))
  ages <- population$ages
  middle <- (ages$start + ages$end) / 2 - if (population$summary$method == "parallelogram") 0.5 else 0
  slack <- whole_number_slack(population)
  check <- function(ours, theirs, age = NULL, times = 1) {
    compare_each(fun, ours, theirs, population$risk$name, age, slack$allowance * times, slack$reason)
  }
  by_age <- list(
    single = c(1, single[-last]), marriages = marriages, deaths = diff(c(0, dead)),
    marriages_after = sum_onward(marriages)
  )
  fates <- list(ever_married = married[last], died_single = dead[last], still_single = single[last])
  c(
    check(population$summary, fates),
    if (married[last] > 0 && population$summary$ever_married > 0) {
      spread <- if (slack$allowance > 0) 2 * diff(range(middle)) / married[last] else 0
      check(population$summary, list(mean_age = stats::weighted.mean(middle, marriages)), times = spread)
    },
    check(lapply(population$table[names(by_age)], `/`, radix), by_age, population$table$age)
  )
}

whole_number_slack <- function(population) {
  if (!isTRUE(population$options[["rounded"]])) {
    return(list(allowance = 0, reason = SAME_METHOD))
  }
  list(
    allowance = length(population$table$age) / population$options[["radix"]],
    reason = phrase("Our table is rounded for print, which can misplace one person at each age.")
  )
}
