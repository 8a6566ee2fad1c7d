# What the peers of reproduction and of its decomposition are fed with.

DEFAULT_SEX_RATIO <- 1.05

# Adds `sides`: one for reproduction, and the base and the target for a decomposition. `suffix` ends the
# names of a side's columns, and `lived` is NULL where its R0 is a published one.
feed_maternity <- function(population) {
  keys <- population$summary
  side <- function(suffix, area, period) {
    stored <- stored_fertility(population, area, time_spans(period))
    lived <- population$table[[paste0("person_years", suffix)]]
    list(
      suffix = suffix, area = area, period = period, fertility = stored$rates,
      daughters = if (is.null(stored)) population$table[[paste0("daughters_rate", suffix)]] else stored$daughters,
      lived = if (!all(is.na(lived))) lived, r0 = keys[[paste0("r0", suffix)]], stored = !is.null(stored),
      name = if (is.null(stored)) phrase("our F, L") else phrase("stored fertility, our L")
    )
  }
  population$width <- population$ages$end - population$ages$start
  population$sides <- if (is.null(keys[["target"]])) {
    list(side("", keys$area, keys$period))
  } else {
    list(side("_base", keys[["base_area"]] %||% keys$area, keys[["base"]]), side("_target", keys$area, keys$target))
  }
  population
}

# The findings of `check` on each side whose R0 we computed.
each_side <- function(population, check) {
  do.call(c, lapply(Filter(function(side) !is.null(side$lived), population$sides), check))
}

# Births and daughters per woman-year, on the population's ages.
stored_fertility <- function(population, area, span) {
  births <- if (allows(population, "fertility", "births")) of_period(population, "births", area, span, "total")
  given <- if (allows(population, "fertility", "fertility_rates")) {
    with_closed_ends(mean_rates(of_period(population, "fertility_rates", area, span, "total")))
  }
  # With both at hand, the births may have served only for the sex ratio.
  if (!xor(is.null(births), is.null(given))) {
    return(NULL)
  }
  rates <- given %||% counted_fertility(population, by_completed_age(births), area, span)
  ages <- population$ages
  if (is.null(rates) || any(rates$start < ages$start[1] | rates$end > max(ages$end))) {
    return(NULL)
  }
  rates$value <- rates$value * (rates$end - rates$start)
  rates <- sum_on(rates, ages) / (ages$end - ages$start)
  if (length(rates)) list(rates = rates, daughters = rates * share_of_girls(population, area, span))
}

# Ages such as "12 and under" and "55+" are as wide as the age next to them.
with_closed_ends <- function(rates) {
  width <- rates$end - rates$start
  last <- length(width)
  if (last > 2 && rates$start[1] == 0 && width[1] > 5) {
    rates$start[1] <- rates$end[1] - width[2]
  }
  if (last > 2 && is.infinite(width[last])) {
    rates$end[last] <- rates$start[last] + width[last - 1]
  }
  rates
}

counted_fertility <- function(population, births, area, span) {
  women <- at_risk(population, area, span, "female")
  ages <- finest_ages(births, women, population$ages$start[1], max(population$ages$end))
  if (is.null(women) || is.null(ages)) {
    return(NULL)
  }
  born <- sum_on(births, ages)
  lived <- person_years(women, ages)
  if (length(born) && length(lived)) c(ages, list(value = ifelse(born == 0, 0, born / lived)))
}

share_of_girls <- function(population, area, span) {
  ratio <- population$options[["sex_ratio"]] %||%
    mean_rates(of_period(population, "sex_ratio_at_birth", area, span, "total"))$value
  if (!is.null(ratio)) {
    return(1 / (1 + ratio))
  }
  girls <- of_period(population, "births", area, span, "female")$value
  boys <- of_period(population, "births", area, span, "male")$value
  counted <- length(girls) && length(boys) && isTRUE(sum(girls, boys) > 0)
  if (counted) sum(girls) / sum(girls, boys) else 1 / (1 + DEFAULT_SEX_RATIO)
}
