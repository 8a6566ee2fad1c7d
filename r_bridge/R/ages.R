# Values on `AGES`, and intervals of age. `edge` marks the ages at which the stored counts can be cut.

# The sums of values on `AGES` in intervals that follow each other.
sum_in <- function(values, ages) {
  if (all(ages$end - ages$start == 1)) {
    return(values[ages$start + 1])
  }
  sum_by(values, slots_in(ages), length(ages$start))
}

# The interval that each of `AGES` lies in, or NA.
slots_in <- function(ages, at = AGES) {
  slot <- findInterval(at, ages$start)
  replace(slot, slot == 0 | at >= max(ages$end), NA)
}

# Each interval's value at all its ages.
each_age <- function(values, ages, otherwise = NA) {
  slot <- slots_in(ages)
  replace(values[slot], is.na(slot), otherwise)
}

widths <- function(ages) ages$end - ages$start

middles <- function(ages) (ages$start + ages$end) / 2

# The intervals between edges that cover the ages from `first` up to `stop`.
intervals_around <- function(edge, first, stop) {
  cuts <- c(AGES[edge | AGES == 0], Inf)
  cuts <- cuts[cuts >= max(cuts[cuts <= first]) & cuts <= min(cuts[cuts >= stop])]
  list(start = cuts[-length(cuts)], end = cuts[-1])
}

# The ages that lie inside none of these intervals.
edges_of <- function(start, end) {
  edge <- rep(TRUE, length(AGES))
  for (i in which(end > start + 1)) {
    edge[AGES > start[i] & AGES < end[i]] <- FALSE
  }
  edge
}

# The ages that were counted by themselves.
one_year <- function(edge) edge & older(edge, FALSE)

# At each age, the value of the age below it or above it.
younger <- function(values, otherwise = NA) c(otherwise, values[-length(values)])

older <- function(values, otherwise = NA) c(values[-1], otherwise)

or_else <- function(values, others) ifelse(is.na(values), others, values)

# Nothing happens where nobody is.
per <- function(events, people) ifelse(people == 0, 0, events / people)

# A curve through groups' mean levels, at some ages: the slope of a rising spline through their running total.
smooth_through <- function(levels, edges, at) {
  if (length(levels) < 2) {
    return(rep(levels, length(at)))
  }
  pmax(stats::splinefun(edges, c(0, cumsum(levels * diff(edges))), method = "hyman")(at, deriv = 1), 0)
}

# Another such curve: a spline through the logarithms of the levels, at the groups' middles.
logarithms_through <- function(levels, edges, at) {
  some <- which(levels > 0)
  if (length(some) < 2) {
    return(rep(1, length(at)))
  }
  curve <- stats::splinefun((edges[some] + edges[some + 1]) / 2, log(levels[some]), method = "natural")
  exp(curve(pmin(pmax(at, edges[some[1]]), edges[max(some) + 1])))
}
