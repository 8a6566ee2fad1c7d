# The stored series behind a result, and which of them make up a population's input.
#
# A `case` is a population, with the `area` and `sex` whose series are wanted. A `span` is a period or a date in
# decimal years.

SINGLE <- "never married"
# Counts are laid out on these completed ages.
AGES <- 0:139

about <- function(case, area = case$area, sex = case$sex) {
  case[c("area", "sex")] <- list(area, sex)
  case
}

day <- function(moment) list(from = moment, to = moment)

year_from <- function(start) list(from = start, to = start + 1)

# A function from a kind and an area to their series, from tidy frames of the inputs that a result used.
index_inputs <- function(inputs, shared = NULL) {
  indexed <- lapply(Filter(nrow, inputs[!names(inputs) %in% c("areas", "periods")]), function(frame) {
    cells <- as_cells(frame)
    if (length(shared$area)) {
      inset <- row_keys(list(frame$area, cells$from, cells$to)) %in% row_keys(shared) / 2
      cells[c("from", "to")] <- list(cells$from + inset, cells$to - inset)
    }
    areas <- unique(frame$area)
    rows <- order(cells$start, cells$cohort)
    list(areas = areas, series = lapply(split(rows, match(frame$area[rows], areas)), as_series, cells))
  })
  function(kind, area) indexed[[kind]]$series[match(area, indexed[[kind]]$areas)][[1]]
}

# Of the stored periods, those that share their end years, as the UN's 2000-2005 and 2005-2010 do. Moving periods,
# such as 2010-2012, 2011-2013 and 2012-2014, do not count.
sharing_ends <- function(periods) {
  span <- time_spans(as.character(periods$period))
  at <- function(...) row_keys(list(periods$kind, periods$area, ...))
  shares <- at(span$from) %in% at(span$to - 1) | at(span$to - 1) %in% at(span$from)
  stored <- function(years) at(span$from + years, span$to + years) %in% at(span$from, span$to)
  moving <- stored(1) | stored(-1)
  take(c(list(area = periods$area), span), shares & !moving & span$to - span$from > 2)
}

# A period's or a date's span. One that begins and ends with periods that share their ends is from mid-year to mid-year.
span_of <- function(case, label) {
  span <- time_spans(label)
  shared <- take(case$shared, case$shared$area %in% vapply(areas_under(case), `[[`, "", "area"))
  inset <- (span$from %in% shared$from && span$to %in% shared$to && span$to - span$from > 2) / 2
  list(from = span$from + inset, to = span$to - inset)
}

SERIES_KEYS <- c("from", "to", "sex", "status")

as_series <- function(rows, cells) {
  rows <- unname(split(rows, cells$series[rows]))
  own <- cells[!names(cells) %in% c(SERIES_KEYS, "series")]
  c(take(cells[SERIES_KEYS], vapply(rows, `[`, 0L, 1)), list(cells = lapply(rows, take, columns = own)))
}

as_cells <- function(frame) {
  column <- function(choices, otherwise) {
    name <- intersect(choices, names(frame))
    values <- if (length(name)) frame[[name[1]]] else rep(otherwise, nrow(frame))
    replace(values, is.na(values), otherwise)
  }
  age <- column("age", NA_character_)
  labels <- list(
    time = column(c("period", "date"), ""), sex = column(c("sex", "child_sex"), "total"),
    status = column(c("marital_status", "previous_status"), "")
  )
  columns <- if (any(TABLE_COLUMNS %in% names(frame))) sapply(TABLE_COLUMNS, column, NA_real_, simplify = FALSE)
  c(age_intervals(age), time_spans(labels$time), labels[-1], columns, list(
    series = group_of(labels), cohort = replace(column("cohort", NA_real_), age %in% "unknown", NA),
    value = column(c("count", "person_years", "rate", "probability", "ratio", "r0"), NA_real_)
  ))
}

TABLE_COLUMNS <- c("mx", "qx", "ax", "lx", "Lx")

# The case's area and all those under it, the largest first, each with the `smallest` areas that it holds.
areas_under <- function(case) {
  if (!case$area %in% case$areas$parent) {
    return(list(list(area = case$area, smallest = case$area)))
  }
  walk <- function(area) {
    under <- do.call(c, lapply(case$areas$area[case$areas$parent %in% area], walk))
    c(list(list(area = area, smallest = unique(unlist(lapply(under, `[[`, "smallest"))) %||% area)), under)
  }
  remembered(case, "areas", {
    areas <- unique(walk(case$area))
    areas[order(-lengths(lapply(areas, `[[`, "smallest")))]
  })
}

# What `read(cells by status, from, to)` gives for each stored part of an input: its shorter periods, its members
# where the area has no rows of its own, and its sexes where there is no total. NULL if any part is lacking.
parts_of <- function(case, kind, span, read, additive = TRUE) {
  areas <- if (additive) areas_under(case) else areas_under(case)[1]
  stored <- lapply(areas, function(each) case$stored(kind, each$area))
  weight <- 1
  of_sex <- function(sex, series, from, to) {
    rows <- which(series$sex == sex & same_time(series$from, from) & same_time(series$to, to))
    cells <- lapply(series$cells[rows], function(own) replace(own, "value", list(own$value * weight)))
    part <- if (length(rows)) read(stats::setNames(cells, status_names(series$status[rows])), from, to)
    if (!is.null(part)) {
      return(list(part))
    }
    if (sex == "total" && additive) every(c("female", "male"), of_sex, series, from, to)
  }
  # Members may overlap, as districts do with "urban", so each of the smallest is counted once.
  during <- function(from, to) {
    left <- areas[[1]]$smallest
    parts <- NULL
    for (i in which(lengths(stored) > 0)) {
      if (all(areas[[i]]$smallest %in% left) && length(own <- of_sex(case$sex, stored[[i]], from, to))) {
        parts <- c(parts, own)
        left <- setdiff(left, areas[[i]]$smallest)
      }
    }
    if (!length(left)) parts
  }
  found <- during(span$from, span$to)
  years <- span$to - span$from
  steps <- if (is.null(found)) unique(unlist(lapply(stored, function(series) series$to - series$from)))
  for (step in sort(as.double(steps), decreasing = TRUE)) {
    if (is.null(found) && isTRUE(step > 0 && step < years && years %% step == 0)) {
      # A period from mid-year to mid-year has half of its first and of its last calendar year.
      found <- every(seq(if (step == 1) floor(span$from) else span$from, span$to - 0.5, by = step), function(from) {
        weight <<- (min(from + step, span$to) - max(from, span$from)) / if (additive) step else years
        during(from, from + step)
      })
    }
  }
  found
}

status_names <- function(statuses) replace(statuses, statuses == "", "everybody")

same_time <- function(times, time) if (is.na(time)) is.na(times) else abs(times - time) < 1e-6

# The lists that `find` gives for each item, joined; NULL if it gives none for one of them.
every <- function(items, find, ...) {
  found <- lapply(items, find, ...)
  if (all(lengths(found) > 0)) do.call(c, found)
}

# The spans at which the case has a series of that kind, and of that status if one is given, in order of time.
spans_of <- function(case, kind, status = NULL) {
  stored <- lapply(areas_under(case), function(each) case$stored(kind, each$area))
  series <- sapply(SERIES_KEYS, function(key) unlist(lapply(stored, `[[`, key)), simplify = FALSE)
  keep <- (series$sex == case$sex | case$sex == "total") & (is.null(status) | series$status %in% status)
  keep[keep] <- !duplicated(paste(series$from, series$to)[keep])
  take(series[c("from", "to")], which(keep)[order(as.double(series$from[keep]))])
}

# Rates or probabilities by age. Those of several years are averaged.
stored_schedule <- function(case, kind, span) {
  if (kind %in% c("fertility_rates", "sex_ratio_at_birth", "reproduction_rates")) {
    case$sex <- "total"
  }
  parts <- parts_of(case, kind, span, function(cells, ...) cells[[1]], additive = FALSE)
  if (length(parts) > 1) {
    parts[[1]]$value <- Reduce(`+`, lapply(parts, `[[`, "value"))
  }
  parts[[1]]
}

# Whether the option that chooses among sources of input leaves this one open.
allows <- function(case, option, source) (case$options[[option]] %||% "auto") %in% c("auto", source)
