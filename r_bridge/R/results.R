# Saved results, put back together from their long form.

ds_results <- function(store) {
  query(store, paste(
    "SELECT result_id AS id, analysis, CAST(saved_at AS text) AS saved_at, as_of, inputs, version, note, options",
    "FROM %sresults ORDER BY result_id"
  ))
}

ds_result <- function(store, id, inputs = FALSE) {
  id <- whole_number(id, "id")
  listed <- ds_results(store)
  if (!id %in% listed$id) {
    fail("There is no saved result ", id, ": ds_results(store) lists those that there are.")
  }
  result <- as.list(listed[listed$id == id, c("id", "analysis", "saved_at", "as_of", "version", "note", "options")])
  result$options <- jsonlite::parse_json(result$options)
  own <- paste(" WHERE result_id =", id)
  result$frames <- saved_frames(store, own)
  result[c("table", "summary")] <- result$frames[c("table", "summary")]
  assumptions <- query(store, "SELECT assumption FROM %sresult_assumptions", paste(own, "ORDER BY assumption_no"))
  result$assumptions <- as.character(assumptions$assumption)
  result$series <- query(store, "SELECT kind, area, time, sex, status, vintage, state FROM %sresult_inputs", own)
  if (inputs && !is.na(result$as_of)) {
    used <- paste0("series_id IN (SELECT series_id FROM ", store$prefix, "result_inputs", own, ")")
    result$inputs <- sapply(
      intersect(KINDS, result$series$kind), read_cells,
      store = store, as_of = as.integer(result$as_of), conditions = used, simplify = FALSE
    )
  }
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

print.demostat_result <- function(x, ...) {
  writeLines(c(
    paste0("Result ", x$id, ": ", x$analysis, ", saved ", x$saved_at, " by demostat ", x$version),
    paste("Frames:", toString(names(x$frames))), ""
  ))
  print(x$summary, ...)
  writeLines(c("", sprintf("Assumption: %s", x$assumptions)))
  invisible(x)
}
