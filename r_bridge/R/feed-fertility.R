# Reproduction from the stored inputs.

DEFAULT_SEX_RATIO <- 1.05
OUR_MATERNITY <- phrase("our F, L")
NO_DAUGHTERS <- phrase("No girls are born.")

# Fertility, the share of girls and L(x) on our intervals. `beyond` is the fertility at any other ages.
route_reproduction <- function(case, with_mortality = !isTRUE(is.na(case$summary[["r0"]]))) {
  fertility <- needed(stored_fertility(case), "births")
  rate <- sum_in(fertility$rates, case$ages) / widths(case$ages)
  # The stored rates may be by narrower ages than ours, which moves the mean age.
  centre <- or_else(sum_in(fertility$rates * (AGES + 0.5), case$ages) / rate / widths(case$ages), middles(case$ages))
  values <- list(fertility_rate = rate, girls = share_of_girls(case), centre = centre)
  mortality <- if (with_mortality) mortality_for(case, case$span)
  if (with_mortality) {
    values$person_years <- sum_in(lived_by_age(mortality), case$ages)
  }
  list(
    values = values, mortality = mortality, name = fertility$name,
    beyond = sum(fertility$rates[is.na(slots_in(case$ages))])
  )
}

# L(x) per newborn on `AGES`, with each interval's shared out evenly.
lived_by_age <- function(mortality) each_age(per_newborn(mortality)$Lx / widths(mortality$ages), mortality$ages)

our_reproduction <- function(case) {
  table <- case$table
  values <- list(
    fertility_rate = table$fertility_rate, girls = or_else(sum(table$daughters_rate) / sum(table$fertility_rate), 0),
    person_years = if (!all(is.na(table$person_years))) table$person_years
  )
  list(values = values, beyond = 0, name = OUR_MATERNITY, copied = c("fertility_rate", "person_years"))
}

reproduction_figures <- function(feed, case) {
  values <- feed$values
  width <- widths(case$ages)
  daughters <- values$fertility_rate * values$girls
  # A population with no mortality has only the figures of fertility.
  net <- if (!is.null(values$person_years)) daughters * values$person_years
  tfr <- sum(values$fertility_rate * width) + feed$beyond
  summary <- list(tfr = tfr, grr = tfr * values$girls)
  summary$r0 <- if (length(net)) sum(net)
  if (!is.null(values$centre)) {
    summary$mean_age_childbearing <- stats::weighted.mean(values$centre, values$fertility_rate * width)
  }
  # Lotka's equation has the births at mid-interval, but those of a wide one at their mean age.
  middle <- ifelse(width > 5, values$centre %||% NA, middles(case$ages))
  if (!anyNA(middle) && sum(net) > 0) {
    summary$intrinsic_rate <- lotka_rate(net, middle)
    # Near R0 = 1 the quotient has few digits left.
    summary$generation_length <- if (abs(summary$intrinsic_rate) > 1e-6) log(sum(net)) / summary$intrinsic_rate
  }
  table <- list(
    fertility_rate = values$fertility_rate, daughters_rate = daughters, person_years = values$person_years,
    net_maternity = net
  )
  list(summary = summary, table = Filter(length, table))
}

lotka_rate <- function(net, middle) {
  ends <- sort(log(sum(net)) / range(middle)) + c(-1e-3, 1e-3)
  stats::uniroot(function(rate) log(sum(net * exp(-rate * middle))), ends, tol = 1e-17)$root
}

# Births per woman-year on `AGES`.
stored_fertility <- function(case) {
  births <- if (allows(case, "fertility", "births")) births_of(case)
  women <- if (!is.null(births)) person_years(case, case$span)
  if (has_total(women)) {
    # A few births at ages where the women are one open group are counted at the age before.
    late <- AGES >= women$open
    births$total <- replace(births$total, late, 0) + sum(births$total[late]) * (AGES == women$open - 1)
    groups <- intervals_around(common_edges(births, women), 0, Inf)
    by_age <- function(rates) each_age(replace(rates, sum_in(births$total, groups) %in% 0, 0), groups)
    plain <- by_age(per(sum_in(births$total, groups), sum_in(women$total, groups)))
    even <- by_age(rates_in(births$total, women$total, women$edge, groups))
    # Uneven cohorts are allowed for where they move total fertility by more than 0.2%.
    uneven <- all(women$edge[which(births$total > 0)]) && isTRUE(abs(sum(even) / sum(plain) - 1) > 0.002)
    return(list(rates = if (uneven) even else plain, name = STORED_COUNTS))
  }
  rates <- if (allows(case, "fertility", "fertility_rates")) stored_schedule(case, "fertility_rates", case$span)
  if (!is.null(rates)) list(rates = each_age(rates$value, with_closed_ends(rates), 0), name = STORED_RATES)
}

births_of <- function(case, status = "everybody") {
  in_lexis(case, event_runs(about(case, sex = "total"), "births", case$span, status, mothers_ages))
}

# Births "under 20" begin at 15, and those at "40+" end at 49. Further out, such a group is as wide as its neighbour.
mothers_ages <- function(cells) {
  beside <- function(next_to) if (any(widths(cells)[which(next_to)] > 1)) 5 else 1
  under <- which(cells$start == 0 & cells$end > 5)
  over <- which(is.infinite(cells$end))
  cells$start[under] <- ifelse(cells$end[under] > 15, 15, cells$end[under] - beside(cells$start %in% cells$end[under]))
  cells$end[over] <- pmax(cells$start[over] + beside(cells$end %in% cells$start[over]), 50)
  cells
}

# A rate at an open age is as wide as the one next to it. The last is also as wide as the first, up to five years.
with_closed_ends <- function(rates) {
  width <- widths(rates)
  last <- length(width)
  if (last > 1 && rates$start[1] == 0 && width[1] > 5 && is.finite(width[2])) {
    rates$start[1] <- max(rates$end[1] - width[2], 0)
  }
  if (last > 1 && is.infinite(width[last])) {
    rates$end[last] <- rates$start[last] + max(width[last - 1], min(widths(rates)[1], 5))
  }
  rates
}

share_of_girls <- function(case) {
  ratio <- case$options[["sex_ratio"]] %||% stored_schedule(case, "sex_ratio_at_birth", case$span)$value
  if (!is.null(ratio)) {
    return(1 / (1 + ratio))
  }
  born <- vapply(c("female", "male"), FUN.VALUE = 0, function(sex) {
    totals <- parts_of(about(case, sex = sex), "births", case$span, function(cells, ...) {
      series <- everybody_among(cells)
      if (length(series)) sum(unlist(lapply(series, `[[`, "value")))
    })
    sum(unlist(totals) %||% NA)
  })
  if (isTRUE(sum(born) > 0)) born[[1]] / sum(born) else 1 / (1 + DEFAULT_SEX_RATIO)
}

# For the peers: one side for reproduction, and the base and the target of a decomposition. `suffix` ends the names
# of a side's columns. `lived` is NULL where its R0 is a published one, and `mortality` where it is our L(x).
maternity_sides <- function(case) {
  table <- case$feed$figures$table
  lapply(if (is.null(case$summary[["target"]])) "" else unname(SIDES), function(suffix) {
    list(
      suffix = suffix, daughters = table[[paste0("daughters_rate", suffix)]],
      lived = table[[paste0("person_years", suffix)]],
      mortality = case$feed[[paste0("mortality", suffix)]], r0 = case$summary[[paste0("r0", suffix)]]
    )
  })
}

# The findings of `check` on each side whose R0 we computed.
each_side <- function(case, check) {
  sides <- Filter(function(side) !is.null(side$lived), maternity_sides(case))
  if (!length(sides)) declined(phrase("No R0 was computed from a life table.")) else do.call(c, lapply(sides, check))
}

# The findings of `check` on a side's death rates from birth to the end of childbearing.
with_mortality <- function(case, side, check) {
  mortality <- side$mortality
  if (is.null(mortality)) {
    return(NULL)
  }
  if (mortality$ages$start[1] > 0 || !all(is.na(mortality[["Lx"]]))) {
    return(declined(phrase("The person-years are those of a published life table.")))
  }
  check(of_ages(mortality, mortality$ages$start < max(case$ages$end)))
}

# Findings on a peer's person-years per newborn, which are on the life table's `ages`.
compare_mothers_years <- function(case, side, fun, ages, lived, allowed = 0 * lived, reason = SAME_METHOD) {
  of_mothers <- function(values) sum_in(each_age(values / widths(ages), ages), case$ages)
  named <- function(name) paste0(name, side$suffix)
  born <- function(years) sum(side$daughters * years)
  allowed <- of_mothers(allowed)
  lived <- of_mothers(lived)
  ours <- case$table[[named("person_years")]]
  c(
    compare(named("person_years"), fun, ours, lived, case$feed, case$table$age, allowed, reason),
    compare(named("r0"), fun, side$r0, born(lived), case$feed, NULL, born(allowed), reason)
  )
}
