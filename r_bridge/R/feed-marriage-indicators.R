# First-marriage rates, the singulate mean age, and the change between two nuptiality tables.

route_first_marriage_rates <- function(case) {
  marriages <- first_marriages(case, case$span)
  people <- needed(person_years(case, case$span), "population")
  # Where both the marriages and the stocks follow cohorts, the ages are those reached.
  ends <- everybody_at_year_ends(case, case$span)
  by_cohort <- (ifelse(AGES == entry_age(case), or_else(ends$before, ends$after), ends$before) + ends$after) / 2
  reached <- marriages$by_cohort && !has_total(counted_people(case, "exposure", case$span)) &&
    !anyNA(sum_in(by_cohort, case$ages))
  married <- if (reached) marriages$reached else marriages$total
  rate <- rates_in(married, if (reached) by_cohort else people$total, people$edge, case$ages)
  list(values = list(rate = rate), shift = -0.5 * reached, name = STORED_COUNTS)
}

our_first_marriage_rates <- function(case) {
  list(values = case$table["rate"], name = phrase("our rates"), copied = "rate")
}

first_marriage_figures <- function(feed, case) {
  shares <- feed$values$rate * widths(case$ages)
  summary <- list(total_first_marriage_rate = sum(shares))
  # Our columns do not say whether their ages are those reached.
  if (!is.null(feed$shift)) {
    summary$mean_age_of_rates <- sum(shares * (middles(case$ages) + feed$shift)) / sum(shares)
  }
  list(summary = summary, table = feed$values)
}

route_singulate <- function(case) {
  people <- needed(stock(case, case$span$from), "population")
  values <- list(never_married = sum_in(people$single, case$ages), population = sum_in(people$all, case$ages))
  list(values = values, name = STORED_COUNTS)
}

our_singulate <- function(case) {
  counts <- c("never_married", "population")
  list(values = case$table[counts], name = phrase("our counts"), copied = counts)
}

# The years lived single before the last age, less those of the people who are single at it, for each who is not.
singulate_figures <- function(feed, case) {
  ages <- case$ages
  share <- feed$values$never_married / feed$values$population
  given <- unlist(case$options[["ages"]])
  end <- if (is.null(given)) 50 else as.double(sub(".*-", "", given[length(given)])) + 1
  before <- ages$start < end
  at_end <- if (all(before)) share[length(share)] else stats::approx(middles(ages), share, end)$y
  years <- ages$start[1] + sum((share * widths(ages))[before])
  list(
    summary = list(singulate_mean_age = (years - end * at_end) / (1 - at_end), never_married_at_end = at_end),
    table = c(feed$values, list(share_never_married = share))
  )
}

route_nuptiality_change <- function(case) {
  methods <- unlist(case$summary[paste0("method", SIDES)])
  if (length(methods) < 2) {
    no_route(phrase("The result does not name the methods of its two tables."))
  }
  sides <- Map(function(side, method) route_nuptiality(side, side$span, method), sides_of(case), methods)
  c(sides[[1]][c("ages", "shift", "name")], list(values = by_side(sides), as_rates = all(methods == "rates")))
}

# Stepwise replacement from the youngest age up, in both directions, and with either factor first.
nuptiality_change_figures <- function(feed, case) {
  width <- widths(feed$ages)
  middle <- middles(feed$ages) + feed$shift
  sides <- lapply(SIDES, function(suffix) stats::setNames(feed$values[paste0(c("g", "q"), suffix)], c("g", "q")))
  # Between two tables from rates it is the rates that are replaced.
  factors <- lapply(sides, function(side) {
    leaving <- side$g + side$q
    per_year <- ifelse(width > 1, per(-log1p(-leaving), width * leaving), 1 / (1 - leaving / 2))
    if (feed$as_rates) lapply(side, `*`, per_year) else side
  })
  # A column for each mixture of two sides: so many of the youngest ages take the new marriage, and the new mortality.
  fates <- function(old, new, married, died) {
    g <- ifelse(outer(seq_along(width), married, `<=`), new$g, old$g)
    q <- ifelse(outer(seq_along(width), died, `<=`), new$q, old$q)
    leaving <- g + q
    years <- if (feed$as_rates) years_single(leaving, width) else 1
    marriages <- g * years * exp(lower.tri(diag(length(width))) %*% log(pmax(1 - leaving * years, 1e-300)))
    cbind(ever_married = colSums(marriages), mean_age = colSums(marriages * middle) / colSums(marriages))
  }
  steps <- function(old, new) {
    age <- seq_along(width)
    whole <- fates(old, new, c(0, age), c(0, age))
    interaction <- fates(old, new, age, age - 1) - fates(old, new, age - 1, age)
    step <- diff(whole)
    list(ends = whole[c(1, nrow(whole)), ], marriage = (step + interaction) / 2, mortality = (step - interaction) / 2)
  }
  there <- steps(factors[[1]], factors[[2]])
  back <- steps(factors[[2]], factors[[1]])
  summary <- table <- list()
  for (name in if (length(width) == length(case$ages$start)) c("ever_married", "mean_age") else "ever_married") {
    summary[paste0(name, c(SIDES, "_change"))] <- c(there$ends[, name], diff(there$ends[, name]))
    for (factor in if (length(width) == length(case$ages$start)) c("marriage", "mortality")) {
      table[[paste0(name, "_", factor, "_effect")]] <- unname(there[[factor]][, name] - back[[factor]][, name]) / 2
    }
  }
  list(summary = c(summary, lapply(table, sum)), table = table)
}
