# Saved results, put back together from their long form.

ds_results <- function(store) {
  listed <- query(store, paste(
    "SELECT result_id AS id, analysis, saved_at, as_of, inputs, version, note, options",
    "FROM %sresults ORDER BY result_id"
  ))
  # One driver gives a time, and another text.
  times <- listed$saved_at
  listed$saved_at <- if (inherits(times, "POSIXt")) format(times, "%Y-%m-%d %H:%M:%S") else substr(times, 1, 19)
  listed
}

ds_result <- function(store, id, inputs = FALSE) {
  id <- whole_number(id, "id")
  listed <- ds_results(store)
  if (!id %in% listed$id) {
    fail("There is no saved result ", id, ": ds_results(store) lists those that there are.")
  }
  saved <- listed[listed$id == id, ]
  own <- paste(" WHERE result_id =", id)
  assumptions <- query(store, "SELECT assumption FROM %sresult_assumptions", paste(own, "ORDER BY assumption_no"))
  series <- query(store, "SELECT kind, area, time, sex, status, vintage, state FROM %sresult_inputs", own)
  used <- paste0("series_id IN (SELECT series_id FROM ", store$prefix, "result_inputs", own, ")")
  new_result(
    id = id, analysis = saved$analysis, saved_at = saved$saved_at, as_of = saved$as_of, version = saved$version,
    note = saved$note, options = jsonlite::parse_json(saved$options), frames = saved_frames(store, own),
    assumptions = assumptions$assumption, series = series,
    inputs = if (inputs && !is.na(saved$as_of)) {
      cells <- sapply(
        intersect(KINDS, series$kind), read_cells,
        store = store, as_of = as.integer(saved$as_of), conditions = used, simplify = FALSE
      )
      cells$periods <- stored_periods(store, series, as.integer(saved$as_of))
      cells
    }
  )
}

# The periods of several years that a store held beside those of a result's `series`; NULL if it used none such.
stored_periods <- function(store, series, as_of) {
  several <- function(labels) grepl("^[0-9]{4}-[0-9]{4}$", labels)
  do.call(rbind, lapply(intersect(KINDS, series$kind[several(series$time)]), function(kind) {
    stored <- query(store, paste0("SELECT DISTINCT area, period FROM %s", kind, "_history WHERE ", current_at(as_of)))
    stored <- stored[several(stored$period) & stored$area %in% series$area, ]
    in_order(cbind(kind, stored), stored)
  }))
}

# A result has one shape, whether it was saved or has just been computed.
new_result <- function(id, analysis, saved_at, as_of, version, note, options, frames, assumptions, series, inputs) {
  series$vintage <- as.integer(series$vintage)
  result <- list(
    id = as.integer(id %||% NA), analysis = analysis, saved_at = as.character(saved_at %||% NA),
    as_of = as.integer(as_of %||% NA), version = version, note = note, options = options, frames = frames,
    table = frames$table, summary = frames$summary, assumptions = as.character(assumptions),
    series = in_order(series, series),
    warnings = frames$warnings %||% data.frame(code = character(), warning = character())
  )
  result$inputs <- inputs
  structure(result, class = "demostat_result")
}

# A frame with no rows has no cells, so the columns come from their own table.
saved_frames <- function(store, own) {
  columns <- query(store, "SELECT column_id, frame, name, dtype FROM %ssaved_column", paste(own, "ORDER BY column_id"))
  cells <- query(
    store, "SELECT column_id, number_value, text_value FROM %sresult_values", paste(own, "ORDER BY column_id, row_no")
  )
  owner <- factor(cells$column_id, columns$column_id)
  values <- Map(
    saved_column, split(as.double(cells$number_value), owner), split(as.character(cells$text_value), owner),
    tolower(columns$dtype)
  )
  names(values) <- columns$name
  lapply(split(values, factor(columns$frame, unique(columns$frame))), list2DF)
}

# A number that SQL cannot hold, such as infinity, is spelled out as text.
saved_column <- function(numbers, texts, dtype) {
  if (!grepl("^(u?int|float|bool)", dtype)) {
    return(texts)
  }
  spelled <- !is.na(texts)
  numbers[spelled] <- as.double(texts[spelled])
  if (startsWith(dtype, "bool")) as.logical(numbers) else numbers
}
