# Loading and analysing from R. The installed demostat does the work.

ds_load <- function(store, kind, source = NULL, ..., note = "", dry_run = FALSE) {
  if (is_inputs(kind) && is.null(source)) {
    sources <- kind
  } else if (is.character(kind) && length(kind) == 1 && length(source)) {
    sources <- if (is.data.frame(source)) list(source) else as.list(source)
    names(sources) <- rep(kind, length(sources))
  } else {
    fail("Give a kind and its data, as in ds_load(store, \"deaths\", frame), or a list such as list(deaths = frame).")
  }
  request <- list(
    task = "load", arguments = sent_arguments(list(...)), note = one_text(note, "note"),
    dry_run = flag(dry_run, "dry_run"),
    sources = unname(Map(function(kind, one) list(kind = kind, source = sent(one, kind)), names(sources), sources))
  )
  report <- ask(request, place_of(store))
  invisible(lapply(report, function(count) as.integer(count %||% NA)))
}

ds_run <- function(data, analysis, ..., save = FALSE, note = "", inputs = TRUE) {
  if (is.data.frame(data)) {
    fail("data cannot be one data frame: say what kind it is, as in list(death_rates = frame).")
  }
  in_store <- !is.null(data) && !is_inputs(data)
  if (flag(save, "save") && !in_store) {
    fail("save = TRUE needs a store: ds_load() the data frames into one.")
  }
  if (!in_store && anyDuplicated(names(data))) {
    fail("data has ", names(data)[anyDuplicated(names(data))], " twice: rbind() the two.")
  }
  request <- list(
    task = "run", analysis = one_text(analysis, "analysis"), arguments = sent_arguments(list(...)), in_store = in_store,
    frames = if (!in_store) sent(data, "data"), save = save, note = one_text(note, "note"),
    inputs = flag(inputs, "inputs")
  )
  found <- ask(request, if (in_store) place_of(data))
  new_result(
    id = found[["id"]], analysis = found$analysis, saved_at = found$saved_at, as_of = found$as_of,
    version = found$version, note = request$note, options = found$options,
    frames = lapply(found$frames, received_frame), assumptions = unlist(found$assumptions),
    series = received_frame(found$series), inputs = if (length(found$inputs)) lapply(found$inputs, received_frame)
  )
}

ds_life_table <- function(data, ...) ds_run(data = data, analysis = "life_table", ...)

ds_nuptiality <- function(data, ...) ds_run(data = data, analysis = "nuptiality_table", ...)

ds_reproduction <- function(data, ...) ds_run(data = data, analysis = "reproduction", ...)

ds_decompose <- function(data, ...) ds_run(data = data, analysis = "decompose", ...)

# Whether this is a list of data frames or files by kind.
is_inputs <- function(data) is.list(data) && !is.object(data) && !is.null(names(data)) && all(nzchar(names(data)))

# The file or URL, and the schema, by which demostat opens the same store.
place_of <- function(store) {
  if (is.character(store) && length(store) == 1 && !is.na(store) && nzchar(store)) {
    return(list(db = store, schema = Sys.getenv("DEMOSTAT_SCHEMA")))
  }
  if (!inherits(store, "demostat_store")) {
    fail("Give a store, its file or URL, or for an analysis a list of data frames such as list(death_rates = frame).")
  }
  if (is.null(store$place$db)) {
    fail("demostat cannot share R's DBI connection: give the database's file or URL instead.")
  }
  store$place
}

flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) {
    fail(name, " must be TRUE or FALSE.")
  }
  value
}

one_text <- function(value, name) {
  if (!is.character(value) || length(value) != 1 || is.na(value)) {
    fail(name, " must be one piece of text.")
  }
  utf8(value)
}
