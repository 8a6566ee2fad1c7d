# The stored cells behind a result: picking a population's, and adding them up by age.
#
# A function here returns NULL where the cells do not have the plain shape that it expects. The peers are
# then fed with our own columns, and the report says so.

SINGLE <- "never married"

# A function from a kind and an area to their cells, from tidy frames of the inputs that a result used.
index_inputs <- function(inputs) {
  indexed <- lapply(Filter(nrow, inputs), function(frame) {
    cells <- as_cells(frame)
    areas <- unique(frame$area)
    rows <- do.call(order, c(cells[c("from", "to", "sex", "status", "start", "cohort")], method = "radix"))
    list(areas = areas, cells = lapply(split(rows, match(frame$area[rows], areas)), take, columns = cells))
  })
  function(kind, area) indexed[[kind]]$cells[match(area, indexed[[kind]]$areas)][[1]]
}

as_cells <- function(frame) {
  column <- function(choices, otherwise) {
    name <- intersect(choices, names(frame))
    values <- if (length(name)) frame[[name[1]]] else rep(otherwise, nrow(frame))
    replace(values, is.na(values), otherwise)
  }
  age <- column("age", NA_character_)
  c(age_intervals(age), time_spans(column(c("period", "date"), "")), list(
    sex = column(c("sex", "child_sex"), "total"),
    status = column(c("marital_status", "previous_status"), ""),
    cohort = replace(column("cohort", NA_real_), age %in% "unknown", NA),
    value = column(c("count", "person_years", "rate", "probability", "ratio", "qx"), NA_real_)
  ))
}

# The cells of one sex that lie in a span of time. `total` is the stored total, or else both sexes.
cells_within <- function(population, kind, area, span, sex) {
  cells <- if (!is.null(population$stored)) population$stored(kind, area)
  cells <- where(cells, cells$from >= span$from & cells$to <= span$to)
  if (sex == "total") preferring(cells, cells$sex == "total") else where(cells, cells$sex == sex)
}

where <- function(cells, keep) {
  rows <- which(keep)
  if (length(rows)) take(cells, rows)
}

# At each time, and for each sex, only the `best` cells if it has any.
preferring <- function(cells, best, by = c("from", "to")) {
  if (all(best) || !any(best)) {
    return(cells)
  }
  group <- group_of(cells[by])
  where(cells, best | !group %in% group[best])
}

# Everybody's cells, or those of one status.
of_status <- function(cells, status) {
  if (nzchar(status)) {
    return(where(cells, cells$status == status))
  }
  preferring(cells, cells$status == "", c("from", "to", "sex"))
}

# The cells of the period itself, or else of equal shorter periods that fill it.
of_period <- function(population, kind, area, span, sex, status = "") {
  cells <- of_status(cells_within(population, kind, area, span, sex), status)
  years <- cells$to - cells$from
  for (step in sort(unique(years), decreasing = TRUE)) {
    starts <- seq(span$from, span$to - step, by = step)
    fits <- years == step & cells$from %in% starts
    if (length(starts) * step == span$to - span$from && all(starts %in% cells$from[fits])) {
      return(where(cells, fits))
    }
  }
}

# Rates of several years, averaged. They are on the same ages, or the analysis would have refused them.
mean_rates <- function(cells) {
  if (is.null(cells)) {
    return(NULL)
  }
  rates <- take(cells, cells$from == cells$from[1])
  rates$value <- rowMeans(matrix(cells$value, length(rates$value)))
  rates
}

# Events by completed age. Those known only by cohort are halved between the cohort's two ages.
by_completed_age <- function(events) {
  if (is.null(events)) {
    return(NULL)
  }
  aged <- !is.na(events$start)
  other <- !aged & !is.na(events$cohort)
  reached <- (events$from - events$cohort)[other]
  halves <- c(reached, pmax(reached - 1, 0))
  list(
    start = c(events$start[aged], halves), end = c(events$end[aged], halves + 1),
    value = c(events$value[aged], rep(events$value[other] / 2, 2))
  )
}

# The cells' sums in the intervals of `ages`; NULL if a cell lies across the edge of one.
sum_on <- function(cells, ages) {
  edges <- c(ages$start, ages$end[length(ages$end)])
  slot <- findInterval(cells$start, edges)
  if (!is.null(cells) && !any(cells$end > c(edges, Inf)[slot + 1], na.rm = TRUE)) {
    sum_by(cells$value, slot, length(ages$start))
  }
}

# The narrowest intervals from age `first` to `stop` that cut no cell of either kind.
finest_ages <- function(cells, others, first, stop) {
  start <- c(cells$start, others$start)
  end <- c(cells$end, others$end)
  wide <- which(end > start + 1)
  wide <- wide[!duplicated(start[wide] * 1000 + pmin(end[wide], 999))]
  edges <- Filter(function(age) !any(start[wide] < age & age < end[wide]), first:stop)
  if (all(c(first, stop) %in% edges)) list(start = edges[-length(edges)], end = edges[-1])
}

# What a period's person-years come from: exposure, stocks at both ends of it, or one stock inside it.
at_risk <- function(population, area, span, sex) {
  cells <- of_period(population, "exposure", area, span, sex)
  if (is.null(cells)) {
    cells <- of_status(cells_within(population, "population", area, span, sex), "")
    if (all(c(span$from, span$to) %in% cells$from)) {
      cells <- where(cells, cells$from %% 1 == 0)
    } else if (length(unique(cells$from)) == 1) {
      cells$value <- cells$value * (span$to - span$from)
    } else {
      return(NULL)
    }
  }
  cells <- where(cells, !is.na(cells$start))
  if (!is.null(cells) && length(unique(tapply(cells$end, group_of(cells[c("from", "sex")]), max))) == 1) cells
}

are_stocks <- function(cells) !is.null(cells) && all(cells$from == cells$to) && any(cells$from != cells$from[1])

# Stocks as a matrix with a row for each age and a column for each date.
stock_matrix <- function(cells, ages) {
  dates <- sort(unique(cells$from))
  columns <- lapply(dates, function(date) sum_on(where(cells, cells$from == date), ages))
  if (all(lengths(columns) > 0)) matrix(unlist(columns), ncol = length(dates), dimnames = list(NULL, dates))
}

person_years <- function(cells, ages) {
  if (!are_stocks(cells)) {
    return(sum_on(cells, ages))
  }
  stocks <- stock_matrix(cells, ages)
  if (!is.null(stocks) && installed("Epi")) epi_person_years(stocks)
}

# Whether the option that chooses among sources of input leaves this one open.
allows <- function(population, option, source) (population$options[[option]] %||% "auto") %in% c("auto", source)
