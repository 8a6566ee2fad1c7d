# One comparison, its verdict, and the tables made of many.

LIKE_FOR_LIKE <- 1e-9
SAME_METHOD <- phrase("Like for like: only floating-point rounding differs.")

# From the worst to the best.
VERDICTS <- c("disagrees", "error", "agrees", "not checked")

# Compare a figure, or a column by age, and keep the place of the largest difference. Where some places are
# outside their tolerance it is the largest among those. A value missing on one side only is a disagreement.
# `allowance` is what a difference of method adds to the tolerance, and `reason` names that difference.
# `feed` is what the peer started from. It adds an allowance of its own, where the tabulation leaves something open.
compare <- function(quantity, fun, ours, theirs, feed, age = NULL, allowance = 0, reason = SAME_METHOD) {
  known <- unlist(lapply(feed$figures, names))
  if (length(known) && !quantity %in% known) {
    return(NULL)
  }
  if (!is.null(feed$allow)) {
    own <- feed$allow[[if (length(age)) "table" else "summary"]][[quantity]]
    allowance <- allowance + if (length(age)) own[match(age, feed$labels)] else own
    reason <- if (identical(reason, SAME_METHOD)) feed$reason else phrase("{a} {b}", a = feed$reason, b = reason)
  }
  if (length(ours) != length(theirs)) {
    fail("there are ", length(ours), " of our values of ", quantity, " and ", length(theirs), " of theirs.")
  }
  if (all(is.na(ours) & is.na(theirs))) {
    return(NULL)
  }
  difference <- abs(ours - theirs)
  difference[is.na(ours) & is.na(theirs)] <- 0
  tolerance <- rep_len(LIKE_FOR_LIKE * pmax(1, abs(theirs) / 1000, na.rm = TRUE) + allowance, length(ours))
  outside <- is.na(difference) | !is.finite(tolerance) | difference > tolerance
  at <- order(!outside, -difference, na.last = FALSE)[1]
  list(finding(
    quantity = quantity, "function" = fun, fed_with = feed$name, reach = feed$reach,
    age = if (length(age)) age[at] else NA_character_,
    ours = as.double(ours[at]), theirs = as.double(theirs[at]), difference = as.double(difference[at]),
    tolerance = tolerance[at], reason = reason, verdict = if (outside[at]) "disagrees" else "agrees"
  ))
}

# Compare each element of `theirs` with ours of that name.
compare_each <- function(fun, ours, theirs, ...) {
  do.call(c, lapply(names(theirs), function(name) compare(name, fun, ours[[name]], theirs[[name]], ...)))
}

# What a peer gives for a sound table that it cannot take.
declined <- function(reason) list(finding(quantity = phrase("all"), reason = reason, verdict = "not checked"))

NO_FINDING <- list(
  analysis = NA_character_, population = NA_character_, quantity = NA_character_, package = NA_character_,
  version = NA_character_, "function" = NA_character_, fed_with = NA_character_, age = NA_character_,
  ours = NA_real_, theirs = NA_real_, difference = NA_real_, tolerance = NA_real_, reason = NA_character_,
  verdict = NA_character_, reach = NA_character_
)

finding <- function(..., from = NO_FINDING) {
  given <- list(...)
  from[names(given)] <- given
  from
}

findings_frame <- function(findings) {
  columns <- lapply(names(NO_FINDING), function(name) vapply(findings, `[[`, NO_FINDING[[name]], name))
  list2DF(stats::setNames(columns, names(NO_FINDING)))
}

# The report on all findings: a row for each check, a row for each population, and the outcome.
report <- function(findings, notes = list(), strict = FALSE) {
  details <- findings_frame(findings)
  compared <- details$verdict %in% c("agrees", "disagrees")
  wrong <- details$verdict %in% c("disagrees", "error")
  table <- by_check(details, compared)
  counts <- table(factor(table$verdict, VERDICTS))
  tally <- phrase(
    "{agree} checks agree, {disagree} disagree, {errors} ended in an error and {left} could not be run.",
    agree = counts[["agrees"]], disagree = counts[["disagrees"]], errors = counts[["error"]],
    left = counts[["not checked"]]
  )
  summary <- by_population(details, compared)
  # A result that has no peer has no row in the summary.
  peerless <- sum(is.na(details$population) & is.na(details$package))
  short <- sum(!summary$reach %in% "inputs") + peerless
  passed <- any(compared) && !any(wrong) && !(strict && short)
  shortfall <- phrase(
    "only arithmetic was checked, or nothing, for {short} of {all} populations. Wrong counts of events or of those",
    "at risk would not show there.",
    short = short, all = nrow(summary) + peerless
  )
  outcome <- if (any(wrong)) {
    caveat("crosscheck-failed", "Failed: {tally}", tally = tally)
  } else if (!any(compared)) {
    caveat("nothing-checked", "Failed, as nothing was checked: {tally}", tally = tally)
  } else if (!short) {
    note("crosscheck-passed", "Passed: {tally} Every population was checked from its stored inputs.", tally = tally)
  } else if (strict) {
    caveat("only-arithmetic", "Failed, as {shortfall} {tally}", shortfall = shortfall, tally = tally)
  } else {
    caveat("only-arithmetic", "Passed, but {shortfall} {tally}", shortfall = shortfall, tally = tally)
  }
  notes <- unique(notes)
  phrases <- lapply(c("quantity", "fed_with", "reason"), function(name) {
    lapply(findings[!duplicated(details[[name]]) & !is.na(details[[name]])], `[[`, name)
  })
  structure(
    list(
      table = table, summary = summary, details = details,
      notes = as.character(notes), passed = passed, outcome = as.character(outcome)
    ),
    said = list(outcome = outcome, notes = notes, phrases = do.call(c, phrases)), class = "demostat_crosscheck"
  )
}

by_check <- function(details, compared) {
  # What was not checked has a row for each reason.
  why <- ifelse(details$verdict == "not checked", details$reason, "")
  check <- group_of(c(details[c("analysis", "quantity", "package", "function", "fed_with", "reach")], list(why)))
  worst <- order(check, match(details$verdict, VERDICTS), -details$difference, na.last = FALSE)
  table <- details[worst[!duplicated(check[worst])], ]
  table$populations <- tabulate(check[compared], nrow(table))
  table <- table[order(group_of(table["analysis"]), group_of(table["package"])), c(
    "analysis", "quantity", "package", "version", "function", "ours", "theirs", "difference", "tolerance",
    "verdict", "reason", "fed_with", "populations", "population", "age", "reach"
  )]
  rownames(table) <- NULL
  table
}

by_population <- function(details, compared) {
  compared <- compared[!is.na(details$population)]
  details <- details[!is.na(details$population), ]
  population <- group_of(details[c("analysis", "population")])
  worst <- order(population, match(details$verdict, VERDICTS))
  first <- worst[!duplicated(population[worst])]
  having <- function(rows) seq_along(first) %in% population[rows]
  from_inputs <- details$reach %in% "inputs"
  reached <- having(compared & from_inputs) & !having(!compared & from_inputs)
  list2DF(list(
    analysis = details$analysis[first], population = details$population[first],
    checks = tabulate(population[compared], length(first)),
    disagreements = tabulate(population[details$verdict == "disagrees"], length(first)),
    verdict = details$verdict[first],
    reach = as.character(ifelse(reached, "inputs", ifelse(having(compared), "arithmetic", NA)))
  ))
}

# The checks that were made as lines of text, for R's console and for Python's.
checks_text <- function(report) {
  table <- report$table
  done <- table[table$verdict %in% c("agrees", "disagrees"), ]
  reasons <- unique(done$reason)
  lines <- character()
  for (analysis in unique(done$analysis)) {
    own <- done[done$analysis == analysis, ]
    count <- sum(report$summary$analysis == analysis)
    lines <- c(lines, paste0(analysis, ": ", count, if (count == 1) " population" else " populations"), aligned(list(
      quantity = own$quantity, package = paste(own$package, own$version), "function" = own[["function"]],
      "fed with" = own$fed_with, ours = sprintf("%.9g", own$ours), theirs = sprintf("%.9g", own$theirs),
      difference = sprintf("%.1e", own$difference),
      tolerance = sprintf("%.1e [%d]", own$tolerance, match(own$reason, reasons)), verdict = own$verdict,
      reach = own$reach
    )), "")
  }
  c(lines, sprintf("[%d] %s", seq_along(reasons), reasons))
}

# A line for each check that did not agree.
exceptions_text <- function(report) {
  table <- report$table
  wrong <- table[table$verdict == "disagrees", ]
  left <- table[!table$verdict %in% c("agrees", "disagrees"), ]
  c(
    sprintf(
      "%s: %s%s: %s", ifelse(left$verdict == "error", "Error", "Not checked"), left$analysis,
      ifelse(is.na(left$package), ifelse(is.na(left$reach), "", ", from the inputs"), paste0(", by ", left$package)),
      left$reason
    ),
    sprintf(
      "Disagreement: %s, %s%s: our %s is %.12g and %s gives %.12g.", wrong$analysis, wrong$population,
      ifelse(is.na(wrong$age), "", paste(", age", wrong$age)), wrong$quantity, wrong$ours, wrong$package, wrong$theirs
    )
  )
}

aligned <- function(columns) {
  padded <- Map(function(name, values) format(c(name, values)), names(columns), columns)
  trimws(do.call(paste, c(unname(padded), sep = "  ")), "right")
}

print.demostat_crosscheck <- function(x, ...) {
  writeLines(c(checks_text(x), sprintf("Note: %s", x$notes), exceptions_text(x), x$outcome))
  invisible(x)
}
