# Everybody on any day, and their person-years in a period.

# In years: how far a stock may be from the day that it serves, with a day's grace.
HALF_A_YEAR <- 0.5 + 1 / 365
A_WEEK <- 0.02
# The longest time between two stocks of a yearly series, and between two censuses.
YEARLY <- 2.1
INTERCENSAL <- 11.5

stock_dates <- function(case, status = NULL) spans_of(case, "population", status)$from

nearest <- function(dates, moment, within) {
  distance <- abs(dates - moment)
  if (any(distance <= within)) dates[which.min(distance)]
}

# The dates on which everybody was counted.
total_dates <- function(case) {
  remembered(case, "total dates", Filter(function(date) has_total(stock(case, date)), stock_dates(case)))
}

stock <- function(case, date) counted_people(case, "population", day(date))

has_total <- function(people) !all(is.na(people$total))

# As counted within a week of that day; else between the stocks on either side of it, age by age, if they are near
# enough to each other; else from a stock within half a year. Stocks that are years `apart` serve only the days
# that have no nearer one. `on` gives the people on one of the `dates`.
people_on <- function(case, moment, on = stock, dates = total_dates(case), apart = YEARLY, always = 0) {
  if (!length(dates)) {
    return(on(case, moment))
  }
  near <- nearest(dates, moment, HALF_A_YEAR + A_WEEK)
  if (isTRUE(abs(near - moment) <= A_WEEK)) {
    return(on(case, near))
  }
  pair <- c(max(dates[dates < moment], -Inf), min(dates[dates > moment], Inf))
  if (diff(pair) <= max(if (is.null(near)) apart else YEARLY, always + A_WEEK)) {
    stocks <- lapply(pair, on, case = case)
    return(if (all(lengths(stocks) > 0)) weighted_sum(stocks, abs(rev(pair) - moment) / diff(pair)))
  }
  if (!is.null(near)) extrapolated(case, on(case, near), near, moment)
}

# The last stock of a series changes as it did since the one before it, and likewise the first. In a yearly series
# each single age inherits that change from the age that its cohort comes from.
extrapolated <- function(case, people, date, moment) {
  dates <- total_dates(case)
  neighbour <- nearest(dates[(date - dates) * sign(moment - date) > 0.5], date, YEARLY)
  if (is.null(neighbour) || !has_total(people)) {
    return(people)
  }
  other <- stock(case, neighbour)
  edge <- people$edge & other$edge
  growth <- rates_by_age(people$total, other$total, edge)
  growth[which(growth == 0 & other$total == 0)] <- 1
  years <- abs(date - neighbour)
  change <- if (chosen(case, "other_day") == 1) {
    single <- edge & older(edge, FALSE) & abs(years - 1) < A_WEEK
    inherited <- (if (moment > date) younger else older)(ifelse(single, growth, NA))
    pmin(pmax(ifelse(single, or_else(inherited, growth), growth), 0.5), 2)^(1 / years) - 1
  } else {
    (1 - 1 / pmax(growth, 0.5)) / years
  }
  counts <- c("total", "all", "single", "married")
  replace(people, counts, lapply(people[counts], `*`, 1 + or_else(change, 0) * abs(moment - date)))
}

person_years <- function(case, span) {
  stored <- counted_people(case, "exposure", span)
  if (has_total(stored)) stored else years_from_stocks(case, span)
}

# The sum of each year's person-years: the mean of its two ends, or else its middle. Where some year has neither,
# a stock near the middle stands for the whole period.
years_from_stocks <- function(case, span, on = stock, dates = total_dates(case), apart = INTERCENSAL) {
  length <- span$to - span$from
  years <- every(seq(span$from, span$to - 1), function(from) {
    ends <- dates[same_time(dates, from) | same_time(dates, from + 1)]
    stocks <- if (length(ends) == 2) lapply(ends, on, case = case) else list(people_on(case, from + 0.5, on, dates, apart, length))
    if (all(lengths(stocks) > 0)) list(weighted_sum(stocks, rep(1 / length(stocks), length(stocks))))
  })
  if (length(years)) {
    return(weighted_sum(years))
  }
  central <- nearest(dates, span$from + length / 2, max(length / 4, 0.5) + 1 / 365)
  people <- if (!is.null(central)) on(case, central)
  if (!is.null(people)) weighted_sum(list(people), length)
}

# A group of people that reaches below the first age of an event, such as 0-15, gives only its share of years.
edges_from <- function(people, first) people$edge | (AGES <= first & cumsum(people$edge) == 1)
