# The never married on any day, and their person-years in a period.

# In years: how far a census may be from the day that borrows its shares.
BORROWED_WITHIN <- 1.5 + 1 / 365

first_age <- function(case) as.double(sub("-.*", "", unlist(case$options[["ages"]])[1] %||% MARRIAGEABLE))

# Marriage begins at 15, unless the table begins earlier or at 16.
entry_age <- function(case) if (first_age(case) <= MARRIAGEABLE + 1) first_age(case) else MARRIAGEABLE

# A group such as "under 20" begins at that age.
marriage_runs <- function(case, span) {
  bounds <- function(cells) {
    cells$start[cells$start == 0 & cells$end > max(entry_age(case), 5)] <- entry_age(case)
    cells
  }
  remembered(case, c("marriages", span), {
    event_runs(case, "marriages", span, SINGLE, bounds) %||% event_runs(case, "marriages", span, bounds = bounds)
  })
}

first_marriages <- function(case, span) needed(in_lexis(case, marriage_runs(case, span)), "marriages")

# The deaths at the ages of marriage. A group such as "under 20" is mostly infants', so its years from 10 are given
# somewhat fewer than those of the next group, or far fewer.
death_runs <- function(case, span, status = "everybody") {
  bounds <- function(cells) {
    row <- which(cells$start == 0 & cells$end >= MARRIAGEABLE & is.finite(cells$end))
    if (length(row)) {
      yearly <- min((cells$value / widths(cells))[cells$start %in% c(0, cells$end[row])])
      cells$start[row] <- 10
      cells$value[row] <- yearly * widths(cells)[row] * c(0.8, 0.4)[chosen(case, "infants")]
    }
    cells
  }
  remembered(case, c("deaths", span, status), event_runs(case, "deaths", span, status, bounds))
}

census_dates <- function(case) stock_dates(case, SINGLE)

# As counted; else from a census within half a year; else carried from a census; else by a borrowed share.
single_on <- function(case, moment) {
  remembered(case, c("single", moment), {
    from_census(case, moment, HALF_A_YEAR) %||% carried_to(case, moment) %||% from_census(case, moment, BORROWED_WITHIN)
  })
}

# The nearest census gives its share to the total of the day; in a yearly series, the two on either side do.
# With no such total it stands in.
from_census <- function(case, moment, within) {
  dates <- census_dates(case)
  date <- nearest(dates, moment, within)
  if (is.null(date)) {
    return(NULL)
  }
  pair <- either_side(dates, moment)
  yearly <- !same_time(date, moment) && diff(pair) <= YEARLY
  lent <- function(date) {
    census <- stock(case, date)
    today <- if (has_total(census)) everybody_on(case, moment)
    if (has_total(today)) with_share(today, census) else if (yearly || abs(date - moment) <= HALF_A_YEAR) census
  }
  if (yearly) interpolated(pair, moment, lent) else lent(date)
}

# People with the census's share never married, age for age.
with_share <- function(people, census) {
  groups <- intervals_around(census$edge & people$edge, 0, Inf)
  share <- per(census$single, census$all)
  # Inside a group the census's own shares keep their slope, and the group has just the share that was counted.
  in_groups <- function(values) each_age(sum_in(values, groups), groups)
  wanted <- per(in_groups(census$single), in_groups(census$all))
  single <- share * people$total
  single <- ifelse(people$total == 0, 0, single * per(wanted * in_groups(people$total), in_groups(single)))
  # Children whom the census leaves out are never married.
  left_out <- cumsum(!is.na(census$single)) == 0
  single[left_out] <- if (sum(left_out) <= MARRIAGEABLE + 1) people$total[left_out] else NA
  as_counted <- is.na(people$total) | (!left_out & (people$total == census$all) %in% TRUE)
  people$single <- ifelse(as_counted, census$single, single)
  people$all <- people$total
  people[c("edge", "open")] <- list(people$edge & census$edge, min(people$open, census$open))
  people
}

# The never married on a 1 January, carried forward from the census before it and adjusted to the one after it;
# or else carried back.
carried_to <- function(case, moment) {
  if (isFALSE(case$options[["carry"]])) {
    return(NULL)
  }
  if (moment %% 1 != 0) {
    # In the course of a year, their share is that between its two ends.
    on <- function(year) carried(case, year, year) %||% carried_to(case, year)
    ends <- if (has_total(stock(case, moment))) interpolated(floor(moment) + 0:1, moment, on)
    today <- stock(case, moment)
    return(if (!is.null(ends)) replace(today, "single", list(today$total * per(ends$single, ends$total))))
  }
  dates <- census_dates(case)
  anchors <- sort(unique(c(floor(dates + HALF_A_YEAR), ceiling(dates - HALF_A_YEAR))))
  before <- anchors[anchors < moment]
  after <- anchors[anchors > moment]
  people <- if (length(before)) carried(case, max(before), moment)
  if (is.null(people)) {
    return(if (length(after)) carried(case, min(after), moment))
  }
  arrived <- if (length(after)) carried(case, max(before), min(after))
  if (!is.null(arrived)) {
    ahead <- min(after) - moment
    census <- carried(case, min(after), min(after))
    since <- pmin(pmax(AGES - entry_age(case) + 1, 0), moment - max(before))
    spread <- function(error) c(or_else(error, 0)[-seq_len(ahead)], numeric(ahead)) * since / (since + ahead)
    people$single <- people$single + spread(census$single - arrived$single)
    if (!has_total(everybody_on(case, moment))) {
      people$total <- people$total + spread(census$total - arrived$total)
    }
  }
  people$single <- pmax(pmin(people$single, or_else(people$total, Inf)), 0)
  people
}

# No cohort can be followed into an open group.
single_ages <- function(people) {
  people[c("single", "total")] <- lapply(people[c("single", "total")], replace, AGES >= people$open, NA)
  people
}

# The cohorts of the 1 January `origin` on that of `year`, earlier or later.
carried <- function(case, origin, year) {
  remembered(case, c("carried", origin, year), {
    if (year == origin) {
      census <- from_census(case, origin, HALF_A_YEAR)
      if (!is.null(census)) at_new_year(case, single_ages(census), origin)
    } else {
      step <- sign(year - origin)
      people <- carried(case, origin, year - step)
      if (!is.null(people)) a_year_on(case, people, year, step)
    }
  })
}

# The shares of a census of another day, moved to 1 January by their change over the year after it, or before it.
at_new_year <- function(case, people, year) {
  late <- nearest(census_dates(case), year, HALF_A_YEAR) - year
  for (step in if (late != 0 && has_total(everybody_on(case, year))) c(1, -1)) {
    beside <- if (has_total(everybody_on(case, year + step))) a_year_on(case, people, year + step, step)
    if (!is.null(beside)) {
      share <- people$single / people$total
      change <- late * step * (beside$single / beside$total - share) * c(1, 0.5)[chosen(case, "census_day")]
      people$single <- or_else(pmin(pmax(share - change, 0), 1) * people$total, people$single)
      break
    }
  }
  people
}

# A cohort loses its first marriages and its deaths. What is left of the change in its total is migration, and
# migrants have its share never married. Going back, the events are added.
a_year_on <- function(case, people, year, step) {
  span <- year_from(min(year, year - step))
  counted <- everybody_on(case, year)
  # Where migration was not known on the way to a census, it belongs to the error of closure.
  closing <- step > 0 && !is.null(nearest(census_dates(case), year, HALF_A_YEAR))
  if (!has_total(counted) || (closing && !has_total(everybody_on(case, year - step)))) {
    counted <- NULL
  }
  ends <- if (step > 0) list(people, counted) else list(counted, people)
  by_cohort <- function(runs, ...) of_cohorts(case, runs, span$from, ends[[1]], ends[[2]], ...)
  marriages <- by_cohort(marriage_runs(case, span))
  deaths <- by_cohort(death_runs(case, span), of_single = FALSE)
  own <- by_cohort(death_runs(case, span, SINGLE))
  if (is.null(marriages) || is.null(deaths %||% own %||% counted)) {
    return(NULL)
  }
  shifted <- if (step > 0) younger else older
  of_cohort <- function(events) if (is.null(events)) NA else if (step > 0) events$reached else -older(events$reached)
  single <- shifted(people$single)
  before <- shifted(people$total)
  total <- if (has_total(counted)) single_ages(counted)$total else before - of_cohort(deaths)
  # Deaths that are not by status fall on all statuses alike, as migration does.
  by_status <- !is.null(own) && (!is.null(deaths) || !has_total(counted))
  lost <- of_cohort(marriages) + if (by_status) of_cohort(own) else 0
  moved <- per(total - before + if (by_status) of_cohort(deaths) else 0, (total + before) / 2)
  moved <- if (is.null(counted)) or_else(moved, 0) else moved
  single <- if (chosen(case, "migrants") == 1) {
    (single * (1 + moved / 2) - lost) / (1 - moved / 2)
  } else {
    single * exp(moved) - lost * exp(moved / 2)
  }
  entrants <- is.na(single) & AGES <= entry_age(case) - (step < 0)
  single[entrants] <- (total - if (step > 0) marriages$reached else 0)[entrants]
  if (step < 0) {
    # The oldest age comes out of an open group, and keeps its share.
    oldest <- AGES == max(AGES[!is.na(single)], -1) + 1
    single[oldest] <- (total * per(people$single, people$total))[oldest]
  }
  single[which(total == 0)] <- 0
  ages <- (counted %||% list(edge = AGES >= 0, open = Inf))[c("edge", "open")]
  c(list(total = total, all = total, single = single, married = NA * total), ages)
}

# As stored; else from the dates that have a total or a census; else everybody's, with a census's share; else from
# the 1 Januaries that a census stands in for, or that they are carried to with no total.
single_years <- function(case, span) {
  stored <- counted_people(case, "exposure", span)
  if (!all(is.na(stored$single))) {
    return(stored)
  }
  from_stocks <- function(dates) {
    dates <- sort(unique(dates[dates > span$from - SKIPPING_A_YEAR & dates < span$to + SKIPPING_A_YEAR]))
    on <- function(date) single_on(case, date)
    years_from_stocks(span, Filter(function(date) !is.null(on(date)), dates), on)
  }
  dates <- c(total_dates(case), census_dates(case))
  lender <- nearest(census_dates(case), (span$from + span$to) / 2, BORROWED_WITHIN)
  from_stocks(dates) %||%
    (if (has_total(stored) && !is.null(lender)) with_share(stored, stock(case, lender))) %||%
    from_stocks(c(dates, if (span$from %% 1 == 0) seq(span$from, span$to)))
}
