# The decompositions of a change in R0, from the stored inputs.

SIDES <- c(base = "_base", target = "_target")

# The case as its base and as its target.
sides_of <- function(case) {
  keys <- case$summary
  side <- function(area, period) replace(about(case, area), "span", list(span_of(about(case, area), period)))
  list(side(keys[["base_area"]] %||% keys$area, keys[["base"]]), side(keys$area, keys$target))
}

# Both sides' values in one list, under names such as `girls_base`.
by_side <- function(feeds) {
  named <- Map(function(feed, suffix) stats::setNames(feed$values, paste0(names(feed$values), suffix)), feeds, SIDES)
  do.call(c, unname(named))
}

both_sides <- function(case, route = route_reproduction, ...) {
  feeds <- lapply(sides_of(case), function(side) {
    feed <- route(side, ...)
    feed$values$centre <- NULL
    feed
  })
  list(
    values = by_side(feeds), mortality_base = feeds[[1]]$mortality, mortality_target = feeds[[2]]$mortality,
    name = feeds[[2]]$name
  )
}

on_side <- function(feed, name) lapply(SIDES, function(suffix) feed$values[[paste0(name, suffix)]])

daughters_of <- function(feed) Map(`*`, on_side(feed, "fertility_rate"), on_side(feed, "girls"))

has_published_r0 <- function(case) all(is.na(case$table[["person_years_base"]]))

route_decompose <- function(case) {
  published <- has_published_r0(case)
  feed <- both_sides(case, with_mortality = !published)
  if (published) {
    feed$values[paste0("r0", SIDES)] <- lapply(sides_of(case), function(side) {
      needed(stored_schedule(side, "reproduction_rates", side$span), "reproduction_rates")$value
    })
  }
  if (is.null(target_weight(case))) {
    feed$values$standard <- sum_in(lived_by_age(standard_mortality(case)), case$ages)
  }
  feed
}

# The part of the target's life table in a standard that is made of the two that are compared.
target_weight <- function(case) {
  standard <- case$options[["standard"]] %||% "mean"
  if (is.character(standard)) switch(standard, base = 0, mean = 0.5, target = 1)
}

# A standard is a period of the base's area, an area, or the rows of a life table.
standard_mortality <- function(case) {
  standard <- case$options[["standard"]]
  period <- case$options[["standard_period"]]
  case <- sides_of(case)[[1]]
  case$options$mortality <- if (is.null(period) && is_period(standard)) case$options[["mortality"]]
  if (is.list(standard)) {
    column <- function(name) unlist(lapply(standard, function(row) row[[name]] %||% NA))
    given <- intersect(c("period", "sex", "age", TABLE_COLUMNS), names(standard[[1]]))
    rows <- list2DF(sapply(given, column, simplify = FALSE))
    rows[c("area", "age", "sex")] <- list("standard", as.character(rows$age), rows[["sex"]] %||% "female")
    rows$period <- if (!is.null(rows[["period"]])) as.character(rows$period)
    case[c("stored", "memory")] <- list(index_inputs(list(life_tables = rows)), new.env())
    standard <- "standard"
  }
  if (is.null(period) && is_period(standard)) {
    period <- standard
  } else {
    case <- about(case, standard)
  }
  span <- if (!is.null(period)) span_of(case, as.character(period))
  for (kind in c("life_tables", "death_rates", "deaths")) {
    spans <- spans_of(case, kind)
    if (length(spans$from) == 1 && (is.null(span) || is.na(spans$from))) {
      span <- spans
    }
  }
  with_separation(case, needed(if (!is.null(span)) stored_mortality(case, span), "life_tables"))
}

is_period <- function(label) !is.list(label) && grepl("^[12][0-9]{3}(-[12][0-9]{3})?$", label)

our_decompose <- function(case) {
  table <- case$table
  values <- list(
    fertility_rate_base = table$daughters_rate_base, fertility_rate_target = table$daughters_rate_target,
    girls_base = 1, girls_target = 1, standard = table$person_years_standard
  )
  levels <- if (has_published_r0(case)) case$summary[paste0("r0", SIDES)] else table[paste0("person_years", SIDES)]
  copied <- c(paste0("daughters_rate", SIDES), names(levels), if (is.null(target_weight(case))) "person_years_standard")
  list(values = c(values, levels), name = OUR_MATERNITY, copied = copied)
}

decompose_figures <- function(feed, case) {
  daughters <- daughters_of(feed)
  lived <- on_side(feed, "person_years")
  weight <- target_weight(case)
  standard <- if (is.null(weight)) feed$values$standard else (1 - weight) * lived$base + weight * lived$target
  table <- c(stats::setNames(daughters, paste0("daughters_rate", SIDES)), list(person_years_standard = standard))
  if (!is.null(lived$base)) {
    table[paste0("person_years", SIDES)] <- lived
    table[c("fertility_contribution", "mortality_contribution")] <- das_gupta(`*`, list(daughters, lived))
  }
  summary <- three_indices(feed, daughters, lived, standard, function(rates, years) sum(rates * years))
  list(summary = summary, table = table)
}

# The indices are ratios of four sums, which `add` makes. A published R0 is no finding.
three_indices <- function(feed, daughters, lived, standard, add) {
  published <- is.null(lived$base)
  r0 <- unname(if (published) unlist(on_side(feed, "r0")) else mapply(add, daughters, lived))
  standardised <- unname(vapply(daughters, add, 0, standard))
  own <- r0 / standardised
  fertility <- standardised[2] / standardised[1]
  mortality <- own[2] / own[1]
  c(if (!published) list(r0_base = r0[1], r0_target = r0[2]), list(
    standardised_base = standardised[1], standardised_target = standardised[2], ratio = r0[2] / r0[1],
    fertility_index = fertility, mortality_index = mortality, mortality_index_base = own[1],
    mortality_index_target = own[2], fertility_effect = fertility - 1, mortality_effect = mortality - 1,
    joint_effect = r0[2] / r0[1] - fertility - mortality + 1
  ))
}

# Each factor's effect, as its weighted mean over every mixture of the others' base and target values.
das_gupta <- function(fun, factors) {
  count <- length(factors)
  effects <- rep(list(0), count)
  for (mixture in seq_len(2^count) - 1) {
    new <- bitwAnd(mixture, 2^(seq_len(count) - 1)) > 0
    value <- do.call(fun, unname(Map(`[[`, factors, new + 1)))
    weights <- ifelse(new, 1, -1) / count / choose(count - 1, sum(new) - new)
    effects <- Map(function(effect, weight) effect + weight * value, effects, weights)
  }
  stats::setNames(effects, names(factors))
}

additive_figures <- function(r0, table, parts) {
  summary <- list(r0_base = r0[[1]], r0_target = r0[[2]], change = r0[[2]] - r0[[1]])
  list(summary = c(summary, lapply(parts, sum)), table = c(table, parts))
}

route_factors <- function(case) {
  both_sides(case, function(side) {
    feed <- route_reproduction(side)
    if (isTRUE(case$options[["by_status"]])) {
      women <- needed(women_by_status(side), "population")
      share <- function(part, whole) pmin(or_else(per(sum_in(part, case$ages), sum_in(whole, case$ages)), 0), 1)
      feed$values$share_married <- share(women$married, women$all)
      feed$values$in_marriage <- share(needed(births_of(side, "married"), "births")$total, births_of(side)$total)
    }
    feed
  })
}

women_by_status <- function(case) {
  stored <- counted_people(case, "exposure", case$span)
  dates <- stock_dates(case, "married")
  date <- nearest(dates, (case$span$from + case$span$to) / 2, BORROWED_WITHIN)
  on <- function(date) stock(case, date)
  if (!all(is.na(stored$married))) {
    return(stored)
  }
  years_from_stocks(case$span, dates, on) %||% (if (!is.null(date)) on(date))
}

factors_figures <- function(feed, case) {
  factors <- list(fertility = on_side(feed, "fertility_rate"))
  net <- function(fertility, girls, lived) fertility * girls * lived
  married <- on_side(feed, "share_married")
  if (!is.null(married$base)) {
    # Births of a status that no woman has go to the other, and a rate that one side lacks is the other's.
    share <- Map(function(women, births) ifelse(women %in% 0:1, women, births), married, on_side(feed, "in_marriage"))
    rates <- function(part) {
      own <- Map(function(all, women, births) all * part(births) / part(women), factors$fertility, married, share)
      Map(function(rate, other) or_else(or_else(rate, other), 0), own, rev(own))
    }
    factors <- list(
      share_married = married, marital_fertility = rates(identity), nonmarital_fertility = rates(function(p) 1 - p)
    )
    net <- function(share, marital, other, girls, lived) (share * marital + (1 - share) * other) * girls * lived
  }
  table <- by_side(lapply(names(SIDES), function(side) list(values = lapply(factors, `[[`, side))))
  factors <- c(factors, list(sex_ratio = on_side(feed, "girls"), mortality = on_side(feed, "person_years")))
  parts <- stats::setNames(das_gupta(net, factors), paste0(names(factors), "_contribution"))
  additive_figures(lapply(1:2, function(side) sum(do.call(net, unname(lapply(factors, `[[`, side))))), table, parts)
}

# Each interval's chance of surviving it, and its years for one who enters it.
route_age_at_death <- function(case) {
  both_sides(case, function(side) {
    feed <- route_reproduction(side)
    lx <- c(1, per_newborn(feed$mortality)$lx[match(case$ages$start[-1], feed$mortality$ages$start)])
    feed$values$person_years <- NULL
    feed$values$years <- sum_in(lived_by_age(feed$mortality), case$ages) / lx
    feed$values$surviving <- older(lx, 0) / lx
    feed
  })
}

# Stepwise replacement from birth up, averaged over both directions.
age_at_death_figures <- function(feed, case) {
  daughters <- daughters_of(feed)
  surviving <- on_side(feed, "surviving")
  years <- on_side(feed, "years")
  lx <- lapply(surviving, function(values) cumprod(younger(values, 1)))
  lived <- Map(`*`, lx, years)
  mean_rates <- (daughters$base + daughters$target) / 2
  steps <- function(old, new) {
    diff(vapply(0:length(mean_rates), FUN.VALUE = 0, function(count) {
      mixed <- function(values) replace(values[[old]], seq_len(count), values[[new]][seq_len(count)])
      sum(mean_rates * cumprod(younger(mixed(surviving), 1)) * mixed(years))
    }))
  }
  by_age <- (steps("base", "target") - steps("target", "base")) / 2
  figures <- additive_figures(
    Map(function(rates, years) sum(rates * years), daughters, lived), stats::setNames(lx, paste0("survivors", SIDES)),
    list(fertility_contribution = das_gupta(`*`, list(daughters, lived))[[1]], mortality_contribution = by_age)
  )
  spans <- list(infant_contribution = c(0, 1), child_contribution = c(1, 15), adult_contribution = c(15, Inf))
  whole <- Filter(function(span) all(span %in% c(case$ages$start, Inf)), spans)
  figures$summary[names(whole)] <- lapply(whole, function(span) sum(by_age[findInterval(case$ages$start, span) == 1]))
  figures
}
