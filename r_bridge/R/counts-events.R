# Events, in Lexis triangles.
#
# In the order lower 0, upper 0, lower 1 and so on, every shape of cell is a run of triangles: a square, a cohort's
# parallelogram and an age group alike. So one rule splits them all.

TRIANGLE_AGES <- rep(AGES, each = 2) + c(1, 2) / 3
LOWER <- c(TRUE, FALSE)

# Events on `AGES`: their `total`, the `lower` and `upper` triangles, and those by age `reached` in the year. Then
# `edge`, the `first` age with any, whether any came `by_cohort` alone, and the ages that came as `squares`.
# NULL if the period has none of that status.
# `bounds` may narrow an open first or last group: it takes the cells and gives them back.
counted_events <- function(case, kind, span, status = "everybody", bounds = identity) {
  parts <- parts_of(case, kind, span, function(cells, from, to) {
    series <- events_of_status(case, lapply(cells, as_runs, from, bounds, case), status)
    if (!is.null(series)) list(from = from, to = to, series = series)
  })
  if (is.null(parts)) {
    return(NULL)
  }
  triangles <- numeric(length(TRIANGLE_AGES))
  edge <- rep(TRUE, length(AGES))
  at_risk <- if (kind == "births") about(case, sex = "female") else case
  by_cohort <- FALSE
  squares <- !edge
  for (own in split(parts, vapply(parts, `[[`, 0, "from"))) {
    series <- Filter(length, do.call(c, lapply(own, `[[`, "series")))
    joined <- joined_runs(series)
    overlapping <- any(joined$first[-1] < joined$stop[-length(joined$stop)])
    for (runs in if (overlapping) series else list(joined)) {
      triangles <- triangles + in_triangles(at_risk, runs, own[[1]][c("from", "to")])
    }
    by_cohort <- by_cohort || any(joined$first %% 2 == 1 & joined$stop - joined$first == 2)
    squares[joined$first[which(joined$first %% 2 == 0 & joined$stop - joined$first > 1 & joined$value > 0)] / 2 + 1] <- TRUE
    wide <- joined$stop - joined$first > 2
    edge <- edge & edges_of(ceiling(joined$first[wide] / 2), ceiling(joined$stop[wide] / 2))
  }
  lower <- triangles[LOWER]
  upper <- triangles[!LOWER]
  list(
    total = lower + upper, lower = lower, upper = upper, reached = lower + younger(upper, 0), edge = edge,
    by_cohort = by_cohort, squares = squares | !edge, first = min(AGES[which(lower + upper > 0)], Inf)
  )
}

# A series' cells as runs of triangles, counted from 0.
as_runs <- function(cells, year, bounds, case) {
  placed <- !is.na(cells$start) | !is.na(cells$cohort)
  spread <- spreading(case, "unknown_events", sum(cells$value[!placed], na.rm = TRUE), sum(cells$value[placed], na.rm = TRUE))
  cells <- bounds(take(cells, placed))
  reached <- floor(year) - cells$cohort
  first <- or_else(2 * cells$start, pmax(2 * reached - 1, 0))
  stop <- or_else(2 * pmin(cells$end, length(AGES)), 2 * reached + 1)
  triangle <- which(cells$end - cells$start == 1 & !is.na(reached))
  first[triangle] <- first[triangle] + (reached - cells$start)[triangle]
  stop[triangle] <- first[triangle] + 1
  list(first = first, stop = stop, value = cells$value * spread)
}

# The series that add up to a status. Among events by status, one with no rows had none.
events_of_status <- function(case, series, status) {
  stated <- stated_among(series)
  # A series with no status that stops where the statuses begin has their children.
  children <- series[["everybody"]]
  if (length(stated) && max(children$stop, 0) <= min(unlist(lapply(series[stated], `[[`, "first")), 2 * ADULT) + 1) {
    series$everybody <- NULL
  } else {
    children <- NULL
  }
  if (status == "everybody") {
    everybody <- everybody_among(series)
    return(if (length(everybody)) c(everybody, list(children)))
  }
  own <- series[[status]]
  if (is.null(own)) {
    return(if (length(stated) && !any(c("everybody", "total") %in% names(series))) list())
  }
  if ("unknown" %in% stated) {
    beside <- function(runs) or_else(runs$value[match(paste(own$first, own$stop), paste(runs$first, runs$stop))], 0)
    known <- Reduce(`+`, lapply(series[setdiff(stated, "unknown")], beside))
    if (!is.null(series[["total"]]) && length(stated) == 2) {
      known <- beside(series[["total"]]) - beside(series[["unknown"]])
    }
    own$value <- own$value * spreading(case, "unknown_events", beside(series[["unknown"]]), known)
  }
  list(own, if (status == SINGLE) children)
}

# One status alone is an extract, and not everybody.
everybody_among <- function(series) {
  stated <- stated_among(series)
  if ("everybody" %in% names(series)) series["everybody"] else if (any(stated != SINGLE)) series[stated]
}

joined_runs <- function(series) {
  each <- function(name) as.double(unlist(lapply(series, `[[`, name), use.names = FALSE))
  keys <- each("first") * 1000 + each("stop")
  distinct <- sort(unique(keys))
  list(first = distinct %/% 1000, stop = distinct %% 1000, value = sum_by(each("value"), match(keys, distinct), length(distinct)))
}

# Each cell's events go to its triangles in proportion to a smooth rate times the years lived there.
in_triangles <- function(case, runs, span) {
  count <- length(TRIANGLE_AGES)
  if (all(runs$stop - runs$first == 1)) {
    return(sum_by(runs$value, runs$first + 1, count))
  }
  cuts <- sort(unique(c(0, runs$first, runs$stop, count)))
  cell <- findInterval(seq_len(count) - 1, cuts)
  events <- sum_by(runs$value, match(runs$first, cuts), length(cuts) - 1)
  lived <- lived_in_triangles(case, span)
  rates <- or_else(per(events, rowsum(lived, cell)[, 1]), 0)
  smooth <- smooth_through(rates, cuts / 2, TRIANGLE_AGES)
  way <- chosen(case, "split")
  if (way == 2) {
    smooth[diff(cuts)[cell] <= 2] <- 1
  } else if (way == 3 && sum(rates > 0) > 1) {
    middle <- (cuts[-1] + cuts[-length(cuts)]) / 4
    smooth <- exp(stats::approx(middle[rates > 0], log(rates[rates > 0]), TRIANGLE_AGES, rule = 2)$y)
  }
  weight <- lived * (smooth + 1e-9 * rates[cell]) + 1e-300
  events[cell] * weight / rowsum(weight, cell)[cell]
}

# Everybody's years in each triangle, up to a common factor, from whatever shows the cohorts' sizes.
lived_in_triangles <- function(case, span) {
  remembered(case, c("triangles", span), {
    size <- function(people) if (!is.null(people)) or_else(people$total, people$single)
    ends <- lapply(span[c("from", "to")], function(moment) size(people_on(case, moment)))
    if (span$to - span$from == 1 && all(lengths(ends) > 0)) {
      upper <- (2 * ends$from + or_else(older(ends$to), ends$from)) / 3
      lower <- (2 * ends$to + or_else(younger(ends$from), ends$to)) / 3
    } else {
      lower <- upper <- size(counted_people(case, "exposure", span) %||% years_from_stocks(case, span)) %||%
        ends$from %||% ends$to %||% rep(1, length(AGES))
    }
    lived <- c(rbind(lower, upper))
    known <- which(lived > 0)
    if (length(known) < 2) rep(1, length(lived)) else stats::approx(known, lived[known], seq_along(lived), rule = 2)$y
  })
}
