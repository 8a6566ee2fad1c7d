# The cross-check: every population of a result, put to every peer that applies.

# For each peer, the adaptor for each analysis. An adaptor takes one population and returns findings.
peers <- function() {
  list(
    survival = list(
      life_table = survival_life_table, nuptiality_table = survival_nuptiality, cohort_nuptiality = survival_nuptiality
    ),
    etm = list(nuptiality_table = etm_nuptiality, cohort_nuptiality = etm_nuptiality),
    Epi = list(life_table = epi_life_table, reproduction = epi_maternity, decompose = epi_maternity),
    DemoDecomp = list(reproduction = demodecomp_reproduction, decompose = demodecomp_decompose),
    demogR = list(life_table = demogr_life_table, reproduction = demogr_maternity, decompose = demogr_maternity),
    popbio = list(reproduction = popbio_maternity, decompose = popbio_maternity),
    MortalityLaws = list(life_table = mortalitylaws_life_table)
  )
}

# For each analysis, the function that adds to a population what its peers are fed with.
feeders <- function() {
  list(
    life_table = feed_life_table, nuptiality_table = feed_nuptiality, cohort_nuptiality = feed_nuptiality,
    reproduction = feed_maternity, decompose = feed_maternity
  )
}

POPULATION_KEYS <- c("area", "base_area", "period", "cohort", "base", "target", "sex")

ds_crosscheck <- function(store, id = NULL, packages = NULL) {
  id <- id %||% ds_results(store)$id
  if (!length(id)) {
    fail("No result is saved in this store: run an analysis with --save, or store.save(result) in Python.")
  }
  ds_compare(lapply(id, ds_result, store = store, inputs = TRUE), packages)
}

ds_compare <- function(results, packages = NULL) {
  if (!is.null(results[["analysis"]])) {
    results <- list(results)
  }
  unknown <- setdiff(packages, names(peers()))
  if (length(unknown)) {
    fail("'", unknown[1], "' is not a peer: choose from ", toString(names(peers())), ".")
  }
  chosen <- peers()[names(peers()) %in% (packages %||% names(peers()))]
  findings <- do.call(c, lapply(results, check_result, chosen))
  report(findings, do.call(c, lapply(results, coverage_notes)))
}

check_result <- function(result, peers) {
  unchecked <- function(reason, ...) {
    list(finding(analysis = result$analysis, quantity = phrase("all"), reason = reason, verdict = "not checked", ...))
  }
  adaptors <- Filter(Negate(is.null), lapply(peers, `[[`, result$analysis))
  if (!length(adaptors)) {
    return(unchecked(phrase("No peer applies to this analysis.")))
  }
  present <- vapply(names(adaptors), installed, NA)
  absent <- lapply(names(adaptors)[!present], function(package) {
    unchecked(phrase("Not installed. In R: {line}", line = install_line(package)), package = package)
  })
  versions <- vapply(names(adaptors)[present], function(package) getNamespaceVersion(package)[[1]], "")
  found <- lapply(populations_of(result), function(population) {
    own <- check_population(population, result$analysis, adaptors[present], versions)
    if (length(own) || !any(present)) own else unchecked(NOTHING_APPLIES, population = population$name)
  })
  do.call(c, c(found, absent))
}

NOTHING_APPLIES <- phrase("None of the installed peers applies to the inputs of some populations.")

# An error in one peer fails the cross-check, and leaves the others' findings standing.
check_population <- function(population, analysis, adaptors, versions) {
  population <- naming(population$name, feeders()[[analysis]](population))
  do.call(c, lapply(names(adaptors), function(package) {
    findings <- tryCatch(
      naming(paste0(package, ", for ", population$name), adaptors[[package]](population)),
      error = function(error) {
        warning(error$message, call. = FALSE, domain = NA)
        list(finding(quantity = phrase("all"), reason = error$message, verdict = "error"))
      }
    )
    lapply(findings, function(found) {
      finding(
        analysis = analysis, population = population$name, package = package, version = versions[[package]],
        from = found
      )
    })
  }))
}

# Evaluate `code`, with `place` put before any error or warning from it.
naming <- function(place, code) {
  withCallingHandlers(
    code,
    error = function(error) fail(place, ": ", conditionMessage(error)),
    warning = function(caught) {
      warning(place, ": ", conditionMessage(caught), call. = FALSE, domain = NA)
      invokeRestart("muffleWarning")
    }
  )
}

# Each population has its name, its rows of `summary` and `table`, its age intervals, the result's options
# and the stored cells.
populations_of <- function(result) {
  summary <- as.list(result$frames$summary)
  table <- as.list(result$frames$table)
  keys <- intersect(POPULATION_KEYS, names(summary))
  owner <- match(row_keys(table[keys]), row_keys(summary[keys]))
  rows <- split(seq_along(owner), factor(owner, seq_along(summary$area)))
  ages <- age_intervals(table$age)
  stored <- if (!length(reshaping_options(result))) index_inputs(result$inputs)
  lapply(seq_along(rows), function(i) {
    own <- take(summary, i)
    list(
      name = paste(own[keys], collapse = ", "), summary = own, table = take(table, rows[[i]]),
      ages = take(ages, rows[[i]]), options = result$options, stored = stored
    )
  })
}

# The options under which the stored inputs still lead straight to the result's columns.
PLAIN_OPTIONS <- c(
  POPULATION_KEYS, "chained", "standard", "standard_period", "r0", "infant_rule", "mortality", "fertility",
  "sex_ratio", "closure", "open_rate", "radix", "method", "ages", "lower_deaths", "carry", "rounded",
  "interval", "seed", "replicates", "errors", "as_of", "strict"
)

# Any other option that is in force, such as `abridged`, is taken to reshape the inputs.
reshaping_options <- function(result) {
  options <- result$options[!names(result$options) %in% PLAIN_OPTIONS]
  idle <- function(value) !length(value) || isFALSE(value) || identical(value, "auto") || identical(value, "none")
  names(Filter(Negate(idle), options))
}

coverage_notes <- function(result) {
  if (!result$analysis %in% names(feeders())) {
    return(NULL)
  }
  others <- setdiff(names(result$frames), c("table", "summary", "notes", "skipped", "warnings"))
  reshaping <- reshaping_options(result)
  analysis <- result$analysis
  warned <- sum(grepl(".", result$frames$summary[["warnings"]]))
  Filter(length, list(
    if (length(others)) {
      note(
        "frames-unchecked", "{analysis:term}: no peer covers its frames {frames}.",
        analysis = analysis, frames = toString(others)
      )
    },
    if (!is.null(result$options[["interval"]])) {
      note("intervals-unchecked", "{analysis:term}: no peer covers its confidence intervals.", analysis = analysis)
    },
    if (warned) {
      note(
        "warnings-stand", "{analysis:term}: {count} of its populations have warnings, which no agreement lifts.",
        analysis = analysis, count = warned
      )
    },
    if (!length(result$inputs)) {
      note(
        "inputs-not-at-hand", "{analysis:term}: its inputs are not at hand, so the peers start from our columns.",
        analysis = analysis
      )
    } else if (length(reshaping)) {
      note(
        "inputs-reshaped",
        "{analysis:term}: the peers start from our columns, since its inputs were reshaped by {options}.",
        analysis = analysis, options = toString(reshaping)
      )
    }
  ))
}

# `ds_compare` for Python, which wants plain values, and words the notes and the outcome itself.
compare_for_python <- function(results, packages) {
  found <- ds_compare(results, unlist(packages))
  said <- attr(found, "said")
  c(found[c("table", "summary", "details", "passed")], list(
    checks = checks_text(found), exceptions = exceptions_text(found), outcome = for_python(said$outcome),
    notes = lapply(said$notes, for_python), phrases = lapply(said$phrases, for_python)
  ))
}
