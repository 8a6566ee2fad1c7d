# The cross-check: every population of a result, put to every peer that applies.

# For each peer, the adaptor for each analysis. An adaptor takes a case with its `feed`, and returns findings.
# Where no package has an analysis's figures, R's own `stats` computes them.
peers <- function() {
  own <- setdiff(names(analyses()), c("life_table", "nuptiality_table", "cohort_nuptiality", "marital_status_table"))
  list(
    survival = list(
      life_table = survival_life_table, nuptiality_table = survival_nuptiality, cohort_nuptiality = survival_nuptiality,
      reproduction = survival_maternity, decompose = survival_maternity
    ),
    etm = list(nuptiality_table = etm_nuptiality, cohort_nuptiality = etm_nuptiality),
    Epi = list(life_table = epi_life_table, reproduction = epi_maternity, decompose = epi_maternity),
    msm = list(marital_status_table = msm_marital_status),
    DemoDecomp = list(
      reproduction = demodecomp_reproduction, decompose = demodecomp_decompose,
      decompose_life_expectancy = demodecomp_life_expectancy
    ),
    demogR = list(life_table = demogr_life_table, reproduction = demogr_maternity, decompose = demogr_maternity),
    popbio = list(reproduction = popbio_maternity, decompose = popbio_maternity),
    MortalityLaws = list(life_table = mortalitylaws_life_table),
    stats = sapply(own, function(analysis) compare_figures)
  )
}

# For each analysis: its `route` and `figures` (see recount.R), and `main`, a pattern for the values that a wrong
# count must show in. The rest may be left out: `ours` gives the route's values from our columns, `table` puts our
# table in the form of the figures, and `headline` is a pattern for the figures that sum the main values up.
analyses <- function() {
  analysis <- function(route, figures, main, ours = NULL, table = NULL, headline = "^$") as.list(environment())
  nuptiality <- function(route) {
    analysis(route, nuptiality_figures, "g", our_nuptiality, our_nuptiality_on, headline = "^ever_married$")
  }
  list(
    life_table = analysis(route_life_table, life_table_figures, "mx", our_life_table, our_life_table_per_newborn, "e0"),
    nuptiality_table = nuptiality(route_nuptiality),
    cohort_nuptiality = nuptiality(route_cohort),
    first_marriage_rates = analysis(
      route_first_marriage_rates, first_marriage_figures, "rate", our_first_marriage_rates,
      headline = "^total"
    ),
    singulate_mean_age = analysis(route_singulate, singulate_figures, "never_married", our_singulate),
    decompose_nuptiality = analysis(
      route_nuptiality_change, nuptiality_change_figures, "g_",
      headline = "^ever_married_(base|target)$"
    ),
    reproduction = analysis(route_reproduction, reproduction_figures, "fertility", our_reproduction, headline = "tfr"),
    decompose = analysis(route_decompose, decompose_figures, "fertility", our_decompose, headline = "^r0"),
    decompose_factors = analysis(route_factors, factors_figures, "fertility", headline = "^r0"),
    decompose_mortality = analysis(route_age_at_death, age_at_death_figures, "fertility", headline = "^r0"),
    marital_status_table = analysis(route_marital_status, marital_status_figures, "rate", our_marital_status),
    decompose_life_expectancy = analysis(route_life_expectancy, life_expectancy_figures, "mx", our_life_expectancy)
  )
}

POPULATION_KEYS <- c("area", "base_area", "period", "date", "cohort", "base", "target", "base_sex", "sex")

ds_crosscheck <- function(store, id = NULL, packages = NULL, strict = FALSE) {
  is_result <- function(value) inherits(value, "demostat_result")
  if (is_result(store) || (length(store) && all(vapply(store, is_result, NA)))) {
    return(ds_compare(store, packages, strict))
  }
  id <- id %||% ds_results(store)$id
  if (!length(id)) {
    fail("No result is saved in this store: run an analysis with --save, or store.save(result) in Python.")
  }
  ds_compare(lapply(id, ds_result, store = store, inputs = TRUE), packages, strict)
}

ds_compare <- function(results, packages = NULL, strict = FALSE) {
  if (!is.null(results[["analysis"]])) {
    results <- list(results)
  }
  unknown <- setdiff(packages, names(peers()))
  if (length(unknown)) {
    fail("'", unknown[1], "' is not a peer: choose from ", toString(names(peers())), ".")
  }
  chosen <- peers()[names(peers()) %in% (packages %||% names(peers()))]
  findings <- do.call(c, lapply(results, check_result, chosen))
  report(findings, do.call(c, lapply(results, coverage_notes)), strict)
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
  found <- lapply(if (any(present)) cases_of(result), check_case, result$analysis, adaptors[present], versions)
  do.call(c, c(found, absent))
}

# An error in one peer fails the cross-check, and leaves the others' findings standing.
check_case <- function(case, name, adaptors, versions) {
  analysis <- analyses()[[name]]
  guarded <- function(place, code) {
    tryCatch(naming(place, code), error = function(error) {
      warning(error$message, call. = FALSE, domain = NA)
      list(finding(quantity = phrase("all"), reason = error$message, verdict = "error"))
    })
  }
  feeds <- list()
  findings <- guarded(case$name, {
    found <- feeds_of(case, analysis)
    feeds <- found$feeds
    if (!is.null(found$gap)) list(finding(reach = "inputs", from = declined(found$gap)[[1]]))
  })
  for (feed in feeds) {
    fed <- c(case, list(feed = feed))
    fed$table <- if (is.null(analysis$table)) case$table else analysis$table(fed)
    fed$feed$labels <- fed$table[["age"]]
    for (package in names(adaptors)) {
      own <- guarded(paste0(package, ", for ", case$name), adaptors[[package]](fed))
      signed <- function(found) finding(package = package, version = versions[[package]], from = found)
      findings <- c(findings, lapply(own, signed))
    }
  }
  lapply(findings, function(found) finding(analysis = name, population = case$name, from = found))
}

# The feed from the inputs; and, unless that one binds every figure exactly, one from our columns, so that the
# arithmetic is always checked like for like. `gap` says why the first is lacking, or too loose to tell much.
feeds_of <- function(case, analysis) {
  feed <- gap <- NULL
  if (is.null(case$stored)) {
    gap <- phrase("The inputs are not at hand.")
  } else if (length(unknown <- unknown_options(case$options))) {
    gap <- phrase("R has no route from the inputs under {options}.", options = toString(unknown))
  } else {
    feed <- tryCatch(recount(case, analysis), no_route = function(ended) {
      gap <<- ended$message
      NULL
    })
  }
  if (isTRUE(feed$blunt)) {
    gap <- phrase("The tabulation leaves so much open that a count which is 5% off might pass.")
  }
  exact <- !is.null(feed) && is.null(feed$allow) && length((feed$ages %||% case$ages)$start) >= length(case$ages$start)
  list(feeds = Filter(length, list(feed, if (!exact) from_our_columns(case, analysis))), gap = gap)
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

# A case for each population: its name, area, sex and span, its rows of `summary` and `table`, its age intervals,
# the result's options and the stored series. All share a `memory`.
cases_of <- function(result) {
  summary <- as.list(result$frames$summary)
  table <- as.list(result$frames$table)
  keys <- intersect(POPULATION_KEYS, names(summary))
  owner <- match(row_keys(table[keys]), row_keys(summary[keys]))
  rows <- split(seq_along(owner), factor(owner, seq_along(summary$area)))
  ages <- age_intervals(table[["age"]])
  shared <- sharing_ends(result$inputs[["periods"]])
  common <- list(
    options = result$options, shared = shared, stored = if (length(result$inputs)) index_inputs(result$inputs, shared),
    areas = result$inputs[["areas"]] %||% result$frames[["areas"]], memory = new.env()
  )
  lapply(seq_along(rows), function(i) {
    own <- take(summary, i)
    case <- c(common, list(
      name = paste(own[keys], collapse = ", "), area = own$area, sex = own[["sex"]] %||% "female", summary = own,
      table = take(table, rows[[i]]), ages = take(ages, rows[[i]])
    ))
    c(case, list(span = span_of(case, own[["period"]] %||% own[["date"]] %||% "")))
  })
}

# The options that the routes follow, or that leave a population's figures as they are.
KNOWN_OPTIONS <- c(
  POPULATION_KEYS, "chained", "standard", "standard_period", "r0", "by_status", "infant_rule", "mortality", "fertility",
  "sex_ratio", "closure", "open_rate", "open_age", "abridged", "radix", "method", "ages", "lower_deaths", "carry",
  "graduate", "rounded", "spread_unknown", "interval", "interval_method", "seed", "replicates", "errors", "as_of",
  "strict", "within", "window", "at", "age_gap", "direction"
)

# Any other option that is in force, such as `smooth`.
unknown_options <- function(options) {
  idle <- function(value) !length(value) || isFALSE(value) || identical(value, "auto") || identical(value, "none")
  names(Filter(Negate(idle), options[!names(options) %in% KNOWN_OPTIONS]))
}

coverage_notes <- function(result) {
  if (!result$analysis %in% names(analyses())) {
    return(NULL)
  }
  others <- setdiff(names(result$frames), c("table", "summary", "notes", "skipped", "warnings", "areas"))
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
    }
  ))
}

# `ds_compare` for Python, which wants plain values, and words the notes and the outcome itself.
compare_for_python <- function(results, packages, strict) {
  found <- ds_compare(results, unlist(packages), strict)
  said <- attr(found, "said")
  c(found[c("table", "summary", "details", "passed")], list(
    checks = checks_text(found), exceptions = exceptions_text(found), outcome = for_python(said$outcome),
    notes = lapply(said$notes, for_python), phrases = lapply(said$phrases, for_python)
  ))
}
