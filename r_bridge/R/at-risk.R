# Everybody on any day, and their person-years in a period.

# In years: how far a stock may be from the day that it serves, with a day's grace.
HALF_A_YEAR <- 0.5 + 1 / 365
A_WEEK <- 0.02
# The longest time between two stocks of a yearly series, of one that skips a year, and between two censuses.
YEARLY <- 1.1
SKIPPING_A_YEAR <- 2.1
INTERCENSAL <- 11.5

stock <- function(case, date) counted_people(case, "population", day(date))

stock_dates <- function(case, status = NULL) as.double(spans_of(case, "population", status)$from)

# The dates on which everybody was counted.
total_dates <- function(case) {
  remembered(case, "total dates", Filter(function(date) has_total(stock(case, date)), stock_dates(case)))
}

has_total <- function(people) !all(is.na(people$total))

nearest <- function(dates, moment, within) {
  distance <- abs(dates - moment)
  if (any(distance <= within)) dates[which.min(distance)]
}

either_side <- function(dates, moment) c(max(dates[dates < moment], -Inf), min(dates[dates > moment], Inf))

# On a straight line between the people that `on` gives for a pair of dates.
interpolated <- function(pair, moment, on) {
  stocks <- lapply(pair, on)
  if (all(lengths(stocks) > 0)) weighted_sum(stocks, abs(rev(pair) - moment) / diff(pair))
}

# As counted on that day, or between two stocks, or from one within half a year. Over several years it is the
# cohorts that are followed. Between two distant censuses nothing is known.
everybody_on <- function(case, moment) {
  dates <- total_dates(case)
  if (!length(dates) || any(same_time(dates, moment))) {
    return(stock(case, moment))
  }
  pair <- either_side(dates, moment)
  if (is.infinite(diff(pair)) || (diff(pair) > 2 * YEARLY && all(pair %in% census_dates(case)))) {
    near <- nearest(dates, moment, 0.51)
    return(if (!is.null(near)) extrapolated(case, near, moment))
  }
  people <- interpolated(pair, moment, function(date) stock(case, date))
  if (diff(pair) > YEARLY) {
    by_cohort <- interpolated(pair, moment, function(date) aged(stock(case, date), moment - date))
    people$total <- ifelse(one_year(people$edge), or_else(by_cohort$total, people$total), people$total)
  }
  people
}

# A stock so many years later, if nobody died or moved. Only its single years of age can be followed.
aged <- function(people, years) {
  total <- replace(people$total, !one_year(people$edge), NA)
  people$total <- if (all(is.na(total))) total else stats::approx(AGES, total, AGES - years, na.rm = FALSE)$y
  people
}

# The last stock of a series changes as it did since the one before it, and likewise the first. In a yearly series
# a single age inherits that change from the age that its cohort comes from, or else has its own.
extrapolated <- function(case, date, moment) {
  people <- stock(case, date)
  dates <- total_dates(case)
  neighbour <- nearest(dates[(date - dates) * sign(moment - date) > 0.5], date, SKIPPING_A_YEAR)
  if (is.null(neighbour)) {
    return(people)
  }
  other <- stock(case, neighbour)
  edge <- people$edge & other$edge
  groups <- intervals_around(edge, 0, Inf)
  growth <- each_age(sum_in(people$total, groups) / sum_in(other$total, groups), groups)
  growth[!is.finite(growth)] <- NA
  years <- abs(date - neighbour)
  change <- if (chosen(case, "other_day") == 1) {
    single <- one_year(edge) & abs(years - 1) < A_WEEK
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
  if (has_total(stored)) {
    return(stored)
  }
  years_from_stocks(
    span, total_dates(case), function(date) stock(case, date), INTERCENSAL,
    function(date, moment) extrapolated(case, date, moment)
  )
}

# The sum of each year's person-years, from the people that `on` gives for some `dates`. A year has the mean of its
# two ends; or else its middle, as counted, between stocks up to so many years `apart`, or `moved` from one within
# half a year. Where some year has none of these, a stock near the middle stands for the whole period.
years_from_stocks <- function(span, dates, on, apart = SKIPPING_A_YEAR, moved = function(date, moment) on(date)) {
  years <- span$to - span$from
  of_year <- function(middle) {
    ends <- dates[same_time(abs(dates - middle), 0.5)]
    near <- nearest(dates, middle, 0.5 + A_WEEK)
    pair <- if (length(ends) == 2) ends else either_side(dates, middle)
    people <- if (length(ends) < 2 && isTRUE(abs(near - middle) <= A_WEEK)) {
      on(near)
    } else if (diff(pair) <= max(if (is.null(near)) apart else SKIPPING_A_YEAR, years + A_WEEK)) {
      interpolated(pair, middle, on)
    } else if (!is.null(near)) {
      moved(near, middle)
    }
    if (!is.null(people)) list(people)
  }
  each <- every(span$from + seq_len(years) - 0.5, of_year)
  if (length(each)) {
    return(weighted_sum(each))
  }
  central <- nearest(dates, span$from + years / 2, max(years / 4, 0.5) + 1 / 365)
  if (!is.null(central)) weighted_sum(list(on(central)), years)
}

# The narrowest groups in which both events and people were counted. Where that is wider than in an abridged table, the
# people are split to the ages of the events.
common_edges <- function(events, people) {
  edge <- events$edge & people$edge
  groups <- intervals_around(edge, 0, Inf)
  edge | (events$edge & each_age(widths(groups) > ifelse(groups$start == 0, 1, 5), groups) & AGES <= people$open)
}

# Events per person-year in each interval. Where the people of a group are known by single years, its rate is the
# mean of theirs, in which large cohorts weigh no more than small ones.
rates_in <- function(events, lived, edge, ages) {
  by_year <- widths(ages) > 1 & sum_in(as.double(!edge), ages) == 0
  means <- per(sum_in(per(events, lived), ages), sum_in(as.double(lived > 0), ages))
  ifelse(by_year, means, per(sum_in(events, ages), sum_in(lived, ages)))
}
