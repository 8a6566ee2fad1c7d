# R's own way from the stored inputs to a population's figures, and how far from ours it may soundly end.
#
# An analysis has a `route` and `figures`. The route takes a case and gives `values`, a list of vectors by age such
# as g and q, beside anything else that its figures need. It reads the stored inputs, the options and our labels,
# and no figure of ours. `figures` takes that list and the case, and gives `summary` and `table` as we name them.
#
# Where the tabulation leaves something open, such as how a square's events fall to its two cohorts, the route asks
# `chosen`. It is then run again with each other answer, and what those move is the tolerance.

# For each choice, what it is about and its number of answers.
open_choices <- function() {
  list(
    split = list(phrase("how events are split among ages and cohorts"), 3),
    weights = list(phrase("whose numbers weigh in that split"), 2),
    people_in_groups = list(phrase("how people are spread inside age groups"), 2),
    unknown_people = list(phrase("where people of unknown age or status belong"), 2),
    unknown_events = list(phrase("where events of unknown age or status belong"), 2),
    infants = list(phrase("how many of the youngest group's deaths are infants'"), 2),
    other_day = list(phrase("how a stock is brought to another day"), 2),
    census_day = list(phrase("how a census's shares are brought to 1 January"), 2),
    migrants = list(phrase("when in the year migrants move"), 2),
    closure = list(phrase("the curve that closes the table"), 3)
  )
}

# Each choice counts twice, since ours may lie as far to one side of R's first answer as another does to the other.
MARGIN <- 2
# The part of the bound by ages that a headline figure keeps, however well its gaps cancel.
LEAST_UNCANCELLED <- 1 / 6
# A check tells a count that is 5% off if its tolerance is under half of that.
SHARP <- 0.02

chosen <- function(case, choice) {
  case$trial$met <- union(case$trial$met, choice)
  if (identical(case$trial$choice, choice)) case$trial$answer else 1
}

# `value`, computed once for an area and sex, and once more for each answer to a choice that it meets.
remembered <- function(case, what, value) {
  trial <- case$trial
  # The area is spelled in numbers, since a name in an environment must fit the locale.
  key <- paste(c(utf8ToInt(enc2utf8(case$area)), case$sex, unlist(what)), collapse = " ")
  entry <- case$memory[[key]]
  if (!is.null(trial$choice) && (is.null(entry) || trial$choice %in% entry$met)) {
    key <- paste(key, trial$choice, trial$answer)
    entry <- case$memory[[key]]
  }
  before <- trial$met
  if (is.null(entry)) {
    trial$met <- NULL
    entry <- case$memory[[key]] <- list(value = value, met = trial$met)
  }
  trial$met <- union(before, entry$met)
  entry$value
}

# Ends a route that cannot go on.
no_route <- function(reason) stop(structure(list(message = reason, call = NULL), class = c("no_route", "condition")))

needed <- function(value, kind) {
  value %||% no_route(phrase("R could not put {kind:term} together from the stored series.", kind = kind))
}

# A feed for the peers: what the route gave, its `figures`, and what to `allow` for each unless it is exact.
recount <- function(case, analysis) {
  run <- function(choice = NULL, answer = 1) {
    case$trial <- list2env(list(choice = choice, answer = answer))
    c(analysis$route(case), list(met = case$trial$met))
  }
  feed <- run()
  if (anyNA(unlist(feed$values))) {
    no_route(phrase("R found no stored value for some of the table's ages."))
  }
  figures <- function(other) analysis$figures(other, case)
  feed <- c(feed, list(reach = "inputs", figures = figures(feed)))
  own <- grep(analysis$headline, names(feed$figures$summary), value = TRUE)
  headline <- function(other) if (length(own)) as.double(unlist(figures(other)$summary[own])) else numeric()
  moved <- lapply(stats::setNames(nm = feed$met), function(choice) {
    gaps <- lapply(2:open_choices()[[choice]][[2]], function(answer) {
      other <- tryCatch(run(choice, answer), no_route = function(...) feed)
      Map(gap_between, c(feed$values, list(headline = headline(feed))), c(other$values, list(headline(other))))
    })
    do.call(Map, c(f = pmax, gaps))
  })
  moved <- Filter(function(gaps) any(unlist(gaps[names(feed$values)]) > 1e-12 * abs(unlist(feed$values))), moved)
  if (length(moved)) {
    gaps <- do.call(Map, c(f = function(...) Reduce(`+`, list(...)), unname(moved)))
    slack <- Map(widened, gaps[names(feed$values)], feed$values)
    feed$allow <- carried_through(feed, slack, figures)
    # Counts that are split keep their totals, so in the headline figure the ages' gaps mostly cancel.
    bound <- as.double(unlist(feed$allow$summary[own]))
    bound <- pmin(bound, pmax(MARGIN * gaps$headline, bound * LEAST_UNCANCELLED))
    feed$allow$summary[own] <- as.list(bound)
    main <- grep(analysis$main, names(slack))
    lowered <- feed
    lowered$values[main] <- lapply(feed$values[main], `*`, 1 - SHARP)
    feed$blunt <- !all(mapply(is_sharp, feed$values[main], slack[main])) &&
      !isTRUE(length(own) && all(bound <= abs(headline(lowered) - headline(feed))))
    listed <- Reduce(function(a, b) phrase("{a}; {b}", a = a, b = b), lapply(open_choices()[names(moved)], `[[`, 1))
    feed$reason <- phrase(
      "The tabulation leaves open {choices}. The tolerance is twice what R's other answers move the figure,",
      "or the values by age that it is made of.",
      choices = listed
    )
  }
  feed
}

gap_between <- function(values, others) {
  if (length(others) == length(values)) or_else(abs(others - values), 0) else 0 * values
}

# Two answers may cross at some age by chance, so each age has at least the gap of the two on either side: their
# absolute or their relative one, whichever is less.
widened <- function(gaps, values) {
  relative <- per(gaps, abs(values))
  beside <- function(shift) pmin(shift(gaps), or_else(abs(values) * shift(relative), Inf))
  shifts <- list(function(x) younger(x, 0), function(x) older(x, 0))
  shifts <- c(shifts, lapply(shifts, function(shift) function(x) shift(shift(x))))
  MARGIN * Reduce(pmax, lapply(shifts, beside), gaps)
}

is_sharp <- function(values, slack) any(slack <= SHARP * values & values >= max(values) / 1000) || all(values == 0)

# The most that each figure moves, to the first order, when every value moves by its slack.
carried_through <- function(feed, slack, figures) {
  exact <- unlist(feed$figures, use.names = FALSE)
  total <- numeric(length(exact))
  for (name in names(slack)) {
    for (i in which(slack[[name]] > 0)) {
      other <- feed
      # Downward, so that a probability stays below 1.
      step <- min(slack[[name]][i], abs(feed$values[[name]][i]) / 100)
      step <- if (step > 0) step else -slack[[name]][i] / 100
      other$values[[name]][i] <- other$values[[name]][i] - step
      change <- abs(unlist(figures(other), use.names = FALSE) - exact) * slack[[name]][i] / abs(step)
      total <- total + or_else(change, 0)
    }
  }
  sizes <- lapply(feed$figures, lengths)
  column <- factor(rep(seq_along(unlist(sizes)), unlist(sizes)))
  columns <- stats::setNames(split(total, column), unlist(lapply(sizes, names)))
  split(columns, rep(names(sizes), lengths(sizes)))
}

# A feed from columns of ours, for the arithmetic alone.
from_our_columns <- function(case, analysis) {
  feed <- if (!is.null(analysis$ours)) analysis$ours(case)
  if (!is.null(feed)) c(feed, list(reach = "arithmetic", figures = analysis$figures(feed, case)))
}

# The adaptor of R's own package `stats`: each of a feed's figures against our column of that name.
compare_figures <- function(case) {
  figures <- case$feed$figures
  of <- function(frame, age = NULL) {
    shared <- setdiff(intersect(names(figures[[frame]]), names(case[[frame]])), case$feed$copied)
    compare_each("sum", case[[frame]], figures[[frame]][shared], case$feed, age)
  }
  c(of("summary"), of("table", case$table[["age"]]))
}
