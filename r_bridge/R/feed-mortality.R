# Life tables from the stored inputs.

STORED_COUNTS <- phrase("stored counts")
STORED_RATES <- phrase("stored rates")
STORED_TABLE <- phrase("stored life table")

# The table is built on the inputs' own ages, and its figures are then put in our intervals.
route_life_table <- function(case) {
  ages <- case$ages
  open_age <- ages$start[is.infinite(ages$end)]
  mortality <- needed(stored_mortality(case, case$span, open_age), "deaths")
  if (!all(ages$start %in% c(mortality$ages$start, max(mortality$ages$end)))) {
    no_route(phrase("R found the inputs in other age groups than the table's."))
  }
  mortality <- if (length(open_age)) closed(case, mortality) else mortality
  mortality <- with_separation(case, of_ages(mortality, !is.na(slots_in(ages, mortality$ages$start))))
  ruled <- is.null(mortality$qx) && length(mortality$mx) == length(ages$start)
  c(mortality[c("ages", "name")], list(values = mortality[c("mx", "ax")], ruled = ruled, mortality = mortality))
}

our_life_table <- function(case) {
  list(values = case$table[c("mx", "ax")], ages = case$ages, name = phrase("our mx, ax"), ruled = FALSE)
}

our_life_table_per_newborn <- function(case) {
  scaled <- c("lx", "dx", "Lx", "Tx")
  replace(case$table, scaled, lapply(case$table[scaled], `/`, case$options[["radix"]] %||% 1))
}

life_table_figures <- function(feed, case) {
  fine <- survival_by_age(feed$values$mx, feed$values$ax, widths(feed$ages))
  ages <- case$ages
  table <- c(feed$values, fine)
  if (length(ages$start) < length(fine$lx)) {
    slot <- slots_in(ages, feed$ages$start)
    lx <- fine$lx[!duplicated(slot)]
    dx <- sum_by(fine$dx, slot, length(lx))
    lived <- sum_by(fine$Lx, slot, length(lx))
    width <- ifelse(is.finite(ages$end), widths(ages), 0)
    ax <- ifelse(dx > 0, (lived - width * (lx - dx)) / dx, width / 2)
    table <- list(mx = dx / lived, ax = ax, qx = dx / lx, lx = lx, dx = dx, Lx = lived)
  }
  table$Tx <- sum_onward(table$Lx) + if (any(is.infinite(ages$end))) 0 else NA
  table$ex <- table$Tx / table$lx
  list(summary = list(e0 = if (ages$start[1] == 0) table$ex[1] else NA_real_), table = table)
}

survival_by_age <- function(mx, ax, width) {
  qx <- pmin(width * mx / (1 + (width - ax) * mx), 1)
  open <- is.infinite(width)
  qx[open] <- 1
  lx <- cumprod(younger(1 - qx, 1))
  lived <- lx * (width * (1 - qx) + ax * qx)
  lived[open] <- (lx / mx)[open]
  list(qx = qx, lx = lx, dx = lx * qx, Lx = lived)
}

# A period's `mx` on its `ages`, from the first source that it has. Counts are pooled from `open_age`.
stored_mortality <- function(case, span, open_age = NULL) {
  counted <- if (allows(case, "mortality", "deaths")) counted_mortality(case, span, open_age)
  # Deaths of adults alone were most likely loaded for a nuptiality table.
  if (isTRUE(counted$children)) {
    return(counted)
  }
  rates <- if (allows(case, "mortality", "death_rates")) stored_schedule(case, "death_rates", span)
  if (!is.null(rates)) {
    return(list(ages = rates[c("start", "end")], mx = rates$value, name = STORED_RATES))
  }
  published_mortality(case, span) %||% counted
}

counted_mortality <- function(case, span, open_age) {
  deaths <- if (!anyNA(span)) in_lexis(case, event_runs(case, "deaths", span))
  people <- if (!is.null(deaths)) person_years(case, span)
  if (!has_total(people)) {
    return(NULL)
  }
  listed <- AGES[!is.na(people$total)]
  lived <- replace(people$total, AGES > max(listed), 0)
  edge <- (common_edges(deaths, people) | AGES %in% open_age) & AGES <= min(open_age, max(listed) + 1)
  if (isTRUE(case$options[["abridged"]]) && any(lived[AGES < OLD_AGE] == 0, na.rm = TRUE)) {
    edge <- edge & (AGES <= 1 | AGES %% 5 == 0)
  }
  ages <- intervals_around(edge, min(AGES[edge & AGES >= listed[1]]), if (length(open_age)) Inf else max(listed) + 1)
  lived <- sum_in(lived, ages)
  died <- sum_in(deaths$total, ages)
  list(
    ages = ages, mx = ifelse(lived > 0, died / lived, NA), lived = lived, died = died, name = STORED_COUNTS,
    children = any(deaths$total[AGES < 10] > 0, na.rm = TRUE)
  )
}

of_ages <- function(mortality, keep) {
  columns <- intersect(c("mx", "ax", "qx", "lived", "died", "Lx"), names(mortality))
  mortality[columns] <- take(mortality[columns], keep)
  mortality$ages <- take(mortality$ages, keep)
  mortality
}

published_mortality <- function(case, span) {
  parts <- if (allows(case, "mortality", "life_tables")) {
    parts_of(case, "life_tables", span, function(cells, ...) cells[[1]], additive = FALSE)
  }
  if (length(parts) == 1) from_published(parts[[1]])
}

# q is taken from qx, else lx, else mx; and a from ax, else Lx and lx, else the rules. `Lx` is per newborn.
from_published <- function(table) {
  table$qx <- or_else(table$qx, 1 - older(table$lx) / table$lx)
  last <- min(which(table$qx == 1), Inf)
  table <- take(table, seq_along(table$qx) <= last)
  table$end[seq_along(table$end) == last] <- Inf
  open <- is.infinite(table$end)
  width <- ifelse(open, 0, widths(table))
  qx <- replace(table$qx, open, 1)
  first <- or_else(table$lx[1], table$Lx[1] / width[1])
  radix <- if (table$start[1] == 0 && !is.na(table$lx[1])) first else 10^ceiling(log10(first) - 1e-12)
  lx <- ifelse(open & is.na(table$lx), radix * cumprod(younger(1 - qx, 1)), table$lx)
  implied <- ifelse(qx > 0, (table$Lx / lx - width * (1 - qx)) / qx, NA)
  ax <- or_else(table$ax, ifelse(open, implied, pmin(pmax(implied, width * 1e-6), width * (1 - 1e-6))))
  ax[open] <- or_else(ifelse(table$mx > 0, 1 / table$mx, NA), ifelse(ax > 0, ax, NA))[open]
  list(
    ages = table[c("start", "end")], mx = ifelse(open, 1 / ax, table$mx), qx = replace(qx, open, NA), ax = ax,
    Lx = table$Lx / radix, first = if (table$start[1] == 0) 1 else table$lx[1] / radix, name = STORED_TABLE
  )
}

# The table that serves a period: its own, a published one that includes it, or, if it may be `near`, the nearest.
mortality_for <- function(case, span, near = FALSE) {
  remembered(case, c("mortality", span, near), {
    by_distance <- function(spans, keep = TRUE) {
      distance <- abs(spans$from + spans$to - span$from - span$to)
      rows <- order(distance, spans$from + spans$to, spans$to - spans$from)
      lapply(rows[rows %in% which(keep & !is.na(distance))], take, columns = spans)
    }
    first_of <- function(spans, find) Reduce(function(found, other) found %||% find(case, other), spans, NULL)
    tables <- spans_of(case, "life_tables")
    including <- tables$from <= span$from & tables$to >= span$to
    over <- function() first_of(by_distance(tables, including), published_mortality)
    own <- function() stored_mortality(case, span)
    others <- function() {
      spans <- Map(c, spans_of(case, "deaths"), spans_of(case, "death_rates"), tables)
      first_of(by_distance(spans), stored_mortality)
    }
    found <- if (near) over() %||% own() %||% others() else own() %||% over()
    with_separation(case, needed(found %||% published_mortality(case, day(NA)), "life_tables"))
  })
}

# On `AGES`: q, under a constant hazard inside a group, and m.
mortality_by_age <- function(case, span) {
  if (identical(case$options[["mortality"]], "none")) {
    return(list(qx = 0 * AGES, mx = 0 * AGES))
  }
  mortality <- mortality_for(case, span, near = TRUE)
  width <- widths(mortality$ages)
  qx <- survival_by_age(mortality$mx, mortality$ax, width)$qx
  qx <- each_age(1 - (1 - qx)^(1 / width), mortality$ages)
  mx <- each_age(mortality$mx, mortality$ages)
  last <- length(width)
  open <- AGES >= mortality$ages$start[last] & is.infinite(width[last])
  if (any(open[seq_len(max(case$ages$end))])) {
    # An open group's rate is that of the old, so its first ages rise from the group before it, by Gompertz's law.
    years <- AGES + 0.5 - younger(middles(mortality$ages))[last]
    rising <- younger(mortality$mx)[last] * exp(c(0.09, 0.08, 0.1)[chosen(case, "closure")] * years)
    mx[open] <- pmin(mx, rising, na.rm = TRUE)[open]
  }
  list(qx = ifelse(open, -expm1(-mx), qx), mx = mx)
}

# l(x) and L(x) per newborn; L(x) as published where it was.
per_newborn <- function(mortality) {
  table <- survival_by_age(mortality$mx, mortality$ax, widths(mortality$ages))
  first <- mortality[["first"]] %||% if (mortality$ages$start[1] == 0) 1 else NA
  list(lx = table$lx * first, Lx = or_else(mortality[["Lx"]] %||% (NA * table$Lx), table$Lx * first))
}

# Findings on a table that a peer has built from q(x) and a(x). Its deaths over its person-years give m(x).
compare_life_table <- function(case, fun, theirs) {
  table <- case$table
  if (all(is.finite(case$ages$end))) {
    theirs$Tx <- theirs$ex <- rep(NA_real_, length(table$age))
  }
  alive <- which(theirs$lx > 1e-5)
  c(
    compare_each(fun, table, theirs, case$feed, table$age),
    compare("e0", fun, case$summary$e0, if (case$ages$start[1] == 0) theirs$ex[1] else NA, case$feed),
    compare("mx", fun, table$mx[alive], (theirs$dx / theirs$Lx)[alive], case$feed, table$age[alive]),
    compare("qx", fun, table$qx[alive], (theirs$dx / theirs$lx)[alive], case$feed, table$age[alive])
  )
}

# The places of ages 0 and 1-4, where our a(x) follows Coale and Demeny's rules.
coale_demeny_ages <- function(case) {
  age <- case$table$age
  if (age[1] == "0" && case$feed$ruled) {
    which(c(identical(case$options[["infant_rule"]], "coale-demeny"), age[2] == "1-4"))
  }
}
