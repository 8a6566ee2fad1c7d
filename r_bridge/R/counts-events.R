# Events, in Lexis triangles.
#
# In the order lower 0, upper 0, lower 1 and so on, every shape of cell is a run of triangles: a square, a cohort's
# parallelogram and an age group alike. So one rule splits them all.

TRIANGLE_AGES <- rep(AGES, each = 2) + c(1, 2) / 3
LOWER <- c(TRUE, FALSE)

# A period's events of one status, as runs for each stored period; NULL if it has none. `bounds` may narrow an open
# first or last group: it takes the cells and gives them back.
event_runs <- function(case, kind, span, status = "everybody", bounds = identity) {
  parts <- parts_of(case, kind, span, function(cells, from, to) {
    series <- events_of_status(case, lapply(cells, as_runs, from, bounds, case), status)
    if (!is.null(series)) list(from = from, to = to, series = series)
  })
  if (is.null(parts)) {
    return(NULL)
  }
  do.call(c, lapply(unname(split(parts, vapply(parts, `[[`, 0, "from"))), function(own) {
    series <- Filter(length, do.call(c, lapply(own, `[[`, "series")))
    joined <- joined_runs(series)
    overlapping <- any(joined$first[-1] < joined$stop[-length(joined$stop)])
    lapply(unname(if (overlapping) series else list(joined)), c, list(span = own[[1]][c("from", "to")]))
  }))
}

# The events, split by everybody's years in the triangles.
in_lexis <- function(case, runs) {
  in_shapes(runs, function(own) in_triangles(case, own, lived_in_triangles(case, own$span)))
}

# Events on `AGES`: their `total`, the `lower` and `upper` triangles, and those by age `reached` in the year. With
# them `edge`, and whether any came `by_cohort` alone. `split` puts one period's runs in triangles.
in_shapes <- function(runs, split) {
  if (is.null(runs)) {
    return(NULL)
  }
  triangles <- Reduce(`+`, lapply(runs, split))
  all <- joined_runs(runs)
  wide <- all$stop - all$first > 2
  lower <- triangles[LOWER]
  upper <- triangles[!LOWER]
  list(
    total = lower + upper, lower = lower, upper = upper, reached = lower + younger(upper, 0),
    edge = edges_of(ceiling(all$first[wide] / 2), ceiling(all$stop[wide] / 2)),
    by_cohort = any(all$first %% 2 == 1 & all$stop - all$first == 2)
  )
}

# A series' cells as runs of triangles, counted from 0.
as_runs <- function(cells, year, bounds, case) {
  placed <- !is.na(cells$start) | !is.na(cells$cohort)
  count <- function(rows) sum(cells$value[rows], na.rm = TRUE)
  spread <- spreading(case, "unknown_events", count(!placed), count(placed))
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
  value <- sum_by(each("value"), match(keys, distinct), length(distinct))
  list(first = distinct %/% 1000, stop = distinct %% 1000, value = value)
}

# Each cell's events go to its triangles in proportion to a smooth rate times the years `lived` there.
in_triangles <- function(case, runs, lived) {
  count <- length(TRIANGLE_AGES)
  if (all(runs$stop - runs$first == 1)) {
    return(sum_by(runs$value, runs$first + 1, count))
  }
  cuts <- sort(unique(c(0, runs$first, runs$stop, count)))
  cell <- findInterval(seq_len(count) - 1, cuts)
  events <- sum_by(runs$value, match(runs$first, cuts), length(cuts) - 1)
  rates <- or_else(events / sum_by(lived, cell, length(events)), 0)
  way <- chosen(case, "split")
  # An open group's rate says little of where the curve goes.
  closed <- seq_len(length(rates) - (length(rates) > 1 && any(runs$stop == count)))
  through <- function(curve, levels) {
    smooth <- curve(levels[closed], cuts[c(1, closed + 1)] / 2, TRIANGLE_AGES)
    ifelse(cell %in% closed, smooth, 1) + 1e-9 * rates[cell] + 1e-100
  }
  wide <- diff(cuts) > 2 & events > 0 & seq_along(events) %in% closed
  smooth <- through(smooth_through, rates)
  # A group's level is then corrected for the unevenness of its cohorts, but not under the third answer.
  for (round in if (way != 3 && any(wide, na.rm = TRUE)) 1:2) {
    rates <- rates * or_else(ifelse(wide, events / sum_by(lived * smooth, cell, length(events)), 1), 1)
    smooth <- through(smooth_through, rates)
  }
  # Inside a group, the second answer has a tenth less slope. Inside a year it has none: a square's cohorts count
  # by their sizes, and a cohort's two ages alike. The third has another curve there.
  narrow <- diff(cuts)[cell] <= 2
  weight <- switch(way,
    lived * smooth,
    ifelse(narrow, ifelse(cuts[cell] %% 2 == 0, lived, 1), lived * smooth^0.9),
    lived * ifelse(narrow, through(logarithms_through, rates), smooth)
  )
  events[cell] * weight / sum_by(weight, cell, length(events))[cell]
}

# Everybody's years in each triangle, up to a common factor, from whatever shows the cohorts' sizes.
lived_in_triangles <- function(case, span) {
  remembered(case, c("triangles", span), {
    ends <- if (span$to - span$from == 1) lapply(span, everybody_on, case = case)
    if (length(ends) && all(lengths(ends) > 0)) {
      lived_between(ends$from, ends$to)
    } else {
      gaps_filled(rep(size_of(person_years(case, span) %||% counted_people(case, "exposure", span)), each = 2))
    }
  })
}

size_of <- function(people) if (has_total(people)) people$total else people$single %||% (NA * AGES)

# From the people at the two ends of a year. A cohort that is known at one end only keeps its size.
lived_between <- function(before, after) {
  counted <- if (has_total(before) || has_total(after)) "total" else "single"
  before <- before[[counted]] %||% (NA * AGES)
  after <- after[[counted]] %||% (NA * AGES)
  lived <- function(near, far) (2 * or_else(near, far) + or_else(far, near)) / 3
  gaps_filled(c(rbind(lived(after, younger(before)), lived(before, older(after)))))
}

gaps_filled <- function(lived) {
  known <- which(lived > 0)
  if (length(known) < 2) rep(1, length(lived)) else stats::approx(known, lived[known], seq_along(lived), rule = 2)$y
}

# A year's events by cohort, for those who are followed from the people `before` it to those `after` it.
# Stocks in age groups or of mid-year even out large and small cohorts, and the events must be evened out alike.
of_cohorts <- function(case, runs, year, before, after, of_single = TRUE) {
  if (is.null(runs)) {
    return(NULL)
  }
  dates <- total_dates(case)
  blurred <- !all((year + 0:1) %in% dates) && !is.null(nearest(dates, year + 0.5, 0.45))
  beyond <- AGES <= entry_age(case) | AGES >= min(before$open, after$open, Inf)
  edge <- beyond | (before$edge %||% TRUE) & (after$edge %||% TRUE)
  # Where the never married are known at one end only, their share is taken to be the same at the other.
  single <- function(people, other) {
    share <- if (is.null(other)) NA else other$single / other$total
    if (!is.null(people)) list(single = or_else(people$single, people$total * share))
  }
  # Between the two cohorts of one year of age, everybody's numbers would then serve as well.
  cells <- joined_runs(runs)
  one_end <- all(is.na(before$single)) || all(is.na(after$single))
  narrow <- all(edge) && all(cells$stop - cells$first <= 2 | cells$stop == length(TRIANGLE_AGES))
  by_single <- of_single && !(one_end && narrow && chosen(case, "weights") == 2)
  lived <- if (by_single) lived_between(single(before, after), single(after, before)) else lived_between(before, after)
  # No cohort can be followed into an open group.
  open <- seq_along(lived) > min(cells$first[cells$stop == length(lived)], Inf)
  split <- function(runs) replace(in_triangles(case, runs, lived), open, NA)
  events <- in_shapes(runs, split)
  if (!blurred && all(edge)) {
    return(events)
  }
  total <- events$total
  if (blurred) {
    scale <- (size_of(before) + size_of(after)) / 2 / everybody_on(case, year + 0.5)$total
    total <- total * ifelse(is.finite(scale) & one_year(events$edge), scale, 1)
  }
  groups <- intervals_around(edge & (events$edge | (edge & older(edge, TRUE))), 0, length(AGES))
  runs <- list(first = 2 * groups$start, stop = 2 * pmin(groups$end, length(AGES)), value = sum_in(total, groups))
  evened <- in_shapes(list(runs), split)
  kept <- !blurred & each_age(widths(groups) == 1, groups)
  triangles <- ifelse(rep(kept, each = 2), rbind(events$lower, events$upper), rbind(evened$lower, evened$upper))
  in_shapes(list(runs), function(...) triangles)
}
