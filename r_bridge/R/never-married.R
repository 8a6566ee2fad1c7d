# The never married on any day, and their person-years in a period.

# In years: how far a census may be from the day that borrows its shares.
BORROWED_WITHIN <- 1.5 + 1 / 365

first_age <- function(case) as.double(sub("-.*", "", unlist(case$options[["ages"]])[1] %||% MARRIAGEABLE))

# A group such as "under 20" begins at the first age of marriage.
first_marriages <- function(case, span) {
  bounds <- function(cells) {
    cells$start[cells$start == 0 & cells$end > max(first_age(case), 5)] <- min(first_age(case), MARRIAGEABLE)
    cells
  }
  remembered(case, c("marriages", span), {
    counted_events(case, "marriages", span, SINGLE, bounds) %||% counted_events(case, "marriages", span, bounds = bounds)
  })
}

deaths_of <- function(case, span, status = "everybody") {
  remembered(case, c("deaths", span, status), counted_events(case, "deaths", span, status))
}

census_dates <- function(case) stock_dates(case, SINGLE)

# As counted; else from a census within half a year; else carried from a census; else by a borrowed share.
single_on <- function(case, moment) {
  remembered(case, c("single", moment), {
    from_census(case, moment, HALF_A_YEAR) %||% carried_to(case, moment) %||% from_census(case, moment, BORROWED_WITHIN)
  })
}

# The nearest census gives its share to the total of the day. With no such total it stands in.
from_census <- function(case, moment, within) {
  date <- nearest(census_dates(case), moment, within)
  census <- if (!is.null(date)) stock(case, date)
  if (is.null(census)) {
    return(NULL)
  }
  today <- if (has_total(census)) people_on(case, moment)
  if (has_total(today)) with_share(today, census) else if (abs(date - moment) <= HALF_A_YEAR) census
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
  people$single <- or_else(ifelse(people$total == census$all, census$single, single), ifelse(is.na(people$total), census$single, NA))
  people$all <- people$total
  people[c("edge", "open")] <- list(people$edge & census$edge, min(people$open, census$open))
  people
}

# The never married on a 1 January, carried forward from the census before it and adjusted to the one after it;
# or else carried back.
carried_to <- function(case, moment) {
  if (isFALSE(case$options[["carry"]]) || moment %% 1 != 0) {
    return(NULL)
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
    error <- or_else(single_ages(from_census(case, min(after), HALF_A_YEAR))$single - arrived$single, 0)
    since <- pmin(pmax(AGES - entry_age(case) + 1, 0), moment - max(before))
    people$single <- people$single + c(error[-seq_len(ahead)], numeric(ahead)) * since / (since + ahead)
  }
  people$single <- pmax(pmin(people$single, or_else(people$total, Inf)), 0)
  people
}

entry_age <- function(case) min(first_age(case), MARRIAGEABLE)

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
      if (!is.null(census)) single_ages(census)
    } else {
      step <- sign(year - origin)
      people <- carried(case, origin, year - step)
      if (!is.null(people)) a_year_on(case, people, year, step)
    }
  })
}

# A cohort loses its first marriages and its deaths. What is left of the change in its total is migration, and
# migrants have its share never married. Going back, the events are added.
a_year_on <- function(case, people, year, step) {
  span <- year_from(min(year, year - step))
  marriages <- first_marriages(case, span)
  deaths <- deaths_of(case, span)
  own <- deaths_of(case, span, SINGLE)
  counted <- people_on(case, year)
  if (is.null(marriages) || (is.null(deaths %||% own) && !has_total(counted))) {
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
  moved <- or_else(per(total - before + if (by_status) of_cohort(deaths) else 0, (total + before) / 2), if (has_total(counted)) NA else 0)
  single <- if (chosen(case, "migrants") == 1) {
    (single * (1 + moved / 2) - lost) / (1 - moved / 2)
  } else {
    single * exp(moved) - lost * exp(moved / 2)
  }
  entrants <- is.na(single) & AGES <= entry_age(case) - (step < 0)
  single[entrants] <- (total - if (step > 0) marriages$reached else 0)[entrants]
  single[which(total == 0)] <- 0
  list(total = total, all = total, single = single, married = NA * total, edge = people$edge | TRUE, open = Inf)
}

# As stored; else from stocks; else everybody's, with a census's share.
single_years <- function(case, span) {
  stored <- counted_people(case, "exposure", span)
  if (!all(is.na(stored$single))) {
    return(stored)
  }
  dates <- sort(union(total_dates(case), census_dates(case)))
  date <- nearest(census_dates(case), (span$from + span$to) / 2, BORROWED_WITHIN)
  years_from_stocks(case, span, single_on, dates, YEARLY) %||%
    (if (has_total(stored) && !is.null(date)) with_share(stored, stock(case, date))) %||%
    years_from_stocks(case, span, single_on, seq(floor(span$from), ceiling(span$to)))
}
