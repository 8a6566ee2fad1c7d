# Everybody on any day, and their person-years in a period.

# In years: how far a stock may be from the day that it serves, with a day's grace.
HALF_A_YEAR <- 0.5 + 1 / 365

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

# As counted on that day, or between the stocks on either side of it, or from those within half a year.
people_on <- function(case, moment) {
  dates <- total_dates(case)
  if (!length(dates) || any(same_time(dates, moment))) {
    return(stock(case, moment))
  }
  if (moment < dates[1] - HALF_A_YEAR || moment > max(dates) + HALF_A_YEAR) {
    return(NULL)
  }
  if (length(dates) == 1) {
    return(stock(case, dates))
  }
  pair <- dates[findInterval(moment, dates, all.inside = TRUE) + 0:1]
  later <- (moment - pair[1]) / diff(pair)
  stocks <- lapply(pair, stock, case = case)
  people <- weighted_sum(stocks, c(1 - later, later))
  if (chosen(case, "other_day") == 2) {
    by_cohort <- (1 - later) * aged(stocks[[1]], moment - pair[1]) + later * aged(stocks[[2]], moment - pair[2])
    people$total <- or_else(by_cohort, people$total)
  }
  people
}

# A stock's total so many years later, if nobody died or moved. Its open group is left out.
aged <- function(people, years) {
  stats::approx(AGES, replace(people$total, AGES >= people$open, NA), AGES - years, na.rm = FALSE)$y
}

person_years <- function(case, span) {
  stored <- counted_people(case, "exposure", span)
  if (has_total(stored)) stored else years_from_stocks(case, span)
}

# The sum of each year's person-years, where every year can have its own; otherwise those of the whole period.
# `on` gives the people on a day, and `dates` are those on which they were counted.
years_from_stocks <- function(case, span, on = people_on, dates = total_dates(case)) {
  counted <- function(moment) any(same_time(dates, moment))
  over <- function(from, to, within) {
    ends <- counted(from) && counted(to)
    central <- if (!ends) nearest(dates, (from + to) / 2, within)
    moments <- if (ends) c(from, dates[dates > from & dates < to & (dates - from) %% 1 == 0], to) else central
    if (!ends && !is.null(central) && chosen(case, "middle") == 2) {
      moments <- (from + to) / 2
    }
    stocks <- lapply(moments, on, case = case)
    if (length(stocks) && all(lengths(stocks) > 0)) {
      list(weighted_sum(stocks, if (ends) (c(diff(moments), 0) + c(0, diff(moments))) / 2 else to - from))
    }
  }
  years <- every(seq(span$from, span$to - 1), function(from) over(from, from + 1, HALF_A_YEAR)) %||%
    over(span$from, span$to, max((span$to - span$from) / 4, HALF_A_YEAR))
  if (length(years)) weighted_sum(years)
}

# A group of people that reaches below the first age of an event, such as 0-15, gives only its share of years.
edges_from <- function(people, first) people$edge | (AGES <= first & cumsum(people$edge) == 1)
