# What the peers of a life table are fed with.

# A population's stored mortality: `deaths` and `at_risk`, or `rates`; NULL if it has neither.
stored_mortality <- function(population, area, period, sex) {
  span <- time_spans(period)
  deaths <- if (allows(population, "mortality", "deaths")) of_period(population, "deaths", area, span, sex)
  if (!is.null(deaths)) {
    people <- at_risk(population, area, span, sex)
    return(if (!is.null(people)) list(deaths = by_completed_age(deaths), at_risk = people, name = phrase("stored counts")))
  }
  rates <- if (allows(population, "mortality", "death_rates")) of_period(population, "death_rates", area, span, sex)
  if (!is.null(rates)) list(rates = mean_rates(rates), name = phrase("stored rates"))
}

# The death rates of stored mortality in the intervals of `ages`; empty if its own ages do not fit them.
death_rates <- function(mortality, ages) {
  if (is.null(mortality$rates)) {
    return(sum_on(mortality$deaths, ages) / person_years(mortality$at_risk, ages))
  }
  mortality$rates$value[match(ages$start, mortality$rates$start)]
}

# Puts the table on a radix of 1, and adds the `rates` and `probabilities` that the peers start from.
feed_life_table <- function(population) {
  keys <- population$summary
  table <- population$table
  scaled <- c("lx", "dx", "Lx", "Tx")
  population$table[scaled] <- lapply(table[scaled], `/`, population$options[["radix"]] %||% 1)
  population$width <- population$ages$end - population$ages$start
  open <- is.infinite(population$width)
  closure <- !allows(population, "closure", "auto") || !is.null(population$options[["open_rate"]])

  mortality <- stored_mortality(population, keys$area, keys$period, keys$sex)
  rates <- if (!is.null(mortality)) death_rates(mortality, population$ages)
  published <- if (is.null(mortality)) published_probabilities(population)
  population$mortality <- mortality
  population$rates <- stored_or_ours(rates, table$mx, open & (closure | rates == 0), mortality$name, phrase("our mx"))
  population$probabilities <- stored_or_ours(published, table$qx, open, phrase("stored qx, our ax"), phrase("our qx, ax"))
  population
}

# The stored values, and ours from the first age that has none or is `unusable`: there our closure stands.
stored_or_ours <- function(stored, ours, unusable, stored_name, our_name) {
  known <- if (length(stored)) cumsum(!is.finite(stored) | unusable) == 0 else logical(length(ours))
  list(value = replace(ours, known, stored[known]), known = known, name = if (known[1]) stored_name else our_name)
}

published_probabilities <- function(population) {
  keys <- population$summary
  span <- time_spans(keys$period)
  cells <- cells_within(population, "life_tables", keys$area, span, keys$sex)
  cells <- where(cells, cells$from == span$from & cells$to == span$to)
  cells$value[match(population$ages$start, cells$start)]
}

# Findings on a table that a peer has built from q(x) and a(x). Its deaths over its person-years must give
# back the rates, which ties our q(x) to the stored input.
compare_life_table <- function(population, fun, theirs) {
  table <- population$table
  if (all(is.finite(population$width))) {
    theirs$Tx <- theirs$ex <- rep(NA_real_, length(table$age))
  }
  theirs$mx <- theirs$dx / theirs$Lx
  known <- which(population$rates$known)
  fed_with <- population$probabilities$name
  c(
    compare_each(fun, table, theirs, fed_with, table$age),
    compare("e0", fun, population$summary$e0, if (population$ages$start[1] == 0) theirs$ex[1] else NA, fed_with),
    compare(phrase("stored death rate"), fun, population$rates$value[known], theirs$mx[known], fed_with, table$age[known])
  )
}

# The places of ages 0 and 1-4, where our a(x) follows Coale and Demeny's rules.
coale_demeny_ages <- function(population) {
  age <- population$table$age
  if (age[1] == "0" && population$rates$known[1]) {
    which(c(identical(population$options[["infant_rule"]], "coale-demeny"), age[2] == "1-4"))
  }
}
