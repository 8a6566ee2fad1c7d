# A result as R shows it: printed, as a data frame and as a plot. Warnings come first.

LISTED_WARNINGS <- 10
COLOURS <- c("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
# The column of each analysis's table that is plotted unasked. For any other it is the first figure.
PLOTTED <- c(
  marital_status_table = "married", decompose_life_expectancy = "contribution",
  life_table = "lx", nuptiality_table = "marriage_probability", cohort_nuptiality = "marriage_probability",
  reproduction = "fertility_rate", decompose = "fertility_contribution", first_marriage_rates = "rate",
  singulate_mean_age = "share_never_married", nuptiality_model = "fitted_probability"
)
NOT_FIGURES <- c(
  "age_start", "age_end", "period_start", "period_end", "cohort", "duration", "duration_start", "duration_end"
)

print.demostat_result <- function(x, ...) {
  warned <- warning_lines(x)
  saved <- if (is.na(x$id)) x$analysis else paste0("Result ", x$id, ": ", x$analysis, ", saved ", x$saved_at)
  writeLines(c(
    sprintf("Warning: %s", utils::head(warned, LISTED_WARNINGS)),
    if (length(warned) > LISTED_WARNINGS) sprintf("... and %d more in $warnings", length(warned) - LISTED_WARNINGS),
    paste0(saved, " by demostat ", x$version), paste("Frames:", toString(names(x$frames))), ""
  ))
  print(x$summary[setdiff(names(x$summary), c("period_start", "period_end", if (!length(warned)) "warnings"))], ...)
  routine <- Filter(function(text) !any(startsWith(text, unique(x$warnings$warning))), x$assumptions)
  writeLines(c("", sprintf("Assumption: %s", routine)))
  invisible(x)
}

summary.demostat_result <- function(object, ...) object$summary

as.data.frame.demostat_result <- function(x, row.names = NULL, optional = FALSE, ..., frame = "table") {
  if (length(frame) != 1 || !frame %in% names(x$frames)) {
    fail("frame cannot be '", toString(frame), "': choose from ", toString(names(x$frames)), ".")
  }
  found <- x$frames[[frame]]
  keys <- keys_in(x$summary)
  signed <- nrow(x$warnings) && length(keys) && all(keys %in% names(found)) && !is.null(x$summary[["warnings"]])
  if (signed && !frame %in% c("summary", "notes", "skipped", "warnings")) {
    found$warnings <- x$summary$warnings[match(row_keys(found[keys]), row_keys(x$summary[keys]))]
  }
  as.data.frame(found, row.names = row.names, optional = optional)
}

plot.demostat_result <- function(x, y = NULL, ...) {
  along <- intersect(c("age", "duration"), names(x$table))[1]
  frame <- if (is.na(along) || !nrow(x$table) || isTRUE(!y %in% names(x$table))) x$summary else x$table
  figures <- setdiff(names(Filter(is.double, frame)), NOT_FIGURES)
  y <- y %||% intersect(c(PLOTTED[x$analysis], "ratio", figures), figures)[1]
  if (length(y) != 1 || !y %in% figures) {
    all <- setdiff(names(Filter(is.double, c(x$table, x$summary))), NOT_FIGURES)
    fail("y cannot be '", toString(y), "': choose from ", toString(all), ".")
  }
  if (!any(is.finite(frame[[y]]))) {
    fail("The figures of ", y, " are all missing, so there is nothing to plot.")
  }
  keys <- keys_in(x$summary)
  varying <- Filter(function(key) length(unique(frame[[key]])) > 1, keys)
  whose <- if (length(varying)) do.call(paste, c(unname(frame[varying]), sep = ", ")) else rep("", nrow(frame))
  subject <- toString(unlist(frame[1, setdiff(keys, varying)]))
  labels <- list(main = paste0(x$analysis, if (nzchar(subject)) ": ", subject))
  if (along %in% names(frame)) {
    starts <- age_intervals(as.character(frame[[along]]))$start
    plot_lines(starts, frame[[y]], whose, c(labels, xlab = along, ylab = y), ...)
  } else {
    do.call(graphics::dotchart, utils::modifyList(c(list(frame[[y]], whose, pch = 19, xlab = y), labels), list(...)))
  }
  if (nrow(x$warnings)) {
    graphics::mtext("These figures have warnings: print the result.", line = 0.3, col = "#d55e00", cex = 0.8)
  }
  invisible(x)
}

# A line for each population: up to six in colours, with a legend, and more in grey.
plot_lines <- function(along, values, whose, labels, ...) {
  rows <- split(seq_along(whose), factor(whose, unique(whose)))
  few <- length(rows) <= length(COLOURS)
  colours <- if (few) COLOURS else rep("grey55", length(rows))
  do.call(graphics::plot, utils::modifyList(c(list(along, values, type = "n", bty = "l"), labels), list(...)))
  for (i in seq_along(rows)) {
    graphics::lines(along[rows[[i]]], values[rows[[i]]], col = colours[i], lwd = if (few) 2 else 0.5)
  }
  if (few && length(rows) > 1) {
    graphics::legend("topright", names(rows), col = colours, lwd = 2, bty = "n", cex = 0.8)
  }
}

keys_in <- function(frame) intersect(names(frame), POPULATION_KEYS)

warning_lines <- function(result) {
  keys <- keys_in(result$warnings)
  whose <- if (length(keys)) paste0(" [", do.call(paste, c(unname(result$warnings[keys]), sep = ", ")), "]") else ""
  sprintf("%s%s", result$warnings$warning, whose)
}
