# A store, read through its SQL views. The SQL is plain enough for any driver, and holds no user's text.

KINDS <- c(
  "population", "marriages", "deaths", "births", "exposure", "death_rates", "fertility_rates", "life_tables",
  "marriage_probabilities", "sex_ratio_at_birth", "reproduction_rates", "divorces", "widowings",
  "divorces_by_duration", "marriage_totals"
)
SEXES <- c("female", "male", "total")
# SQL does not tell lx from Lx, so the views spell them out.
SHORT_NAMES <- c(
  death_rate = "mx", death_probability = "qx", years_lived_by_dying = "ax", survivors = "lx", person_years = "Lx"
)
TEXT_COLUMNS <- c(
  "area", "period", "date", "time", "sex", "child_sex", "age", "marital_status", "previous_status", "status", "flag",
  "duration", "duration_reached"
)

ds_open <- function(db = Sys.getenv("DEMOSTAT_DB", "demostat.db"), schema = Sys.getenv("DEMOSTAT_SCHEMA")) {
  given <- inherits(db, "DBIConnection")
  connection <- if (given) db else connect(db)
  prefix <- if (isTRUE(nzchar(schema))) paste0(DBI::dbQuoteIdentifier(connection, schema), ".")
  store <- structure(
    list(
      connection = connection, prefix = paste0(prefix, "demostat_"), owned = !given,
      place = place_behind(db, connection, schema)
    ),
    class = "demostat_store"
  )
  tryCatch(query(store, "SELECT result_id FROM %sresults WHERE 1 = 0"), error = function(error) {
    ds_close(store)
    if (!given && isTRUE(file.size(paste0(path.expand(sub("^sqlite:///", "", db)), "-journal")) > 0)) {
      fail(
        "A load was interrupted, and SQLite must undo it before the store can be read. Somebody who may write to ",
        "the file and its folder has to open it once, with `demostat history`. Do not delete the -journal file, or ",
        "copy the store without it."
      )
    }
    fail(
      "There is no readable demostat store in this database: check its name and schema, or run ",
      "`demostat db upgrade`. The database said: ", trimws(conditionMessage(error))
    )
  })
  store
}

ds_close <- function(store) {
  if (check_store(store)$owned) {
    DBI::dbDisconnect(store$connection)
  }
  invisible(NULL)
}

print.demostat_store <- function(x, ...) {
  writeLines(paste0("<demostat store through ", class(x$connection)[1], ">"))
  invisible(x)
}

ds_inputs <- function(store) {
  parts <- lapply(KINDS, function(kind) {
    time <- if (kind == "population") "date" else "period"
    found <- query(store, paste0(
      "SELECT area, min(", time, ") AS first_time, max(", time, ") AS last_time, count(*) AS row_count, ",
      "max(vintage) AS vintage FROM %s", kind, " GROUP BY area"
    ))
    data.frame(
      kind = rep(kind, nrow(found)), area = found$area, first = as.character(found$first_time),
      last = as.character(found$last_time), row_count = as.integer(found$row_count), vintage = as.integer(found$vintage)
    )
  })
  listed <- do.call(rbind, parts)
  in_order(listed, list(match(listed$kind, KINDS), listed$area))
}

ds_read <- function(store, kind, area = NULL, period = NULL, date = NULL, sex = NULL, as_of = NULL) {
  if (length(kind) != 1 || !kind %in% KINDS) {
    fail("kind cannot be '", toString(kind), "': choose from ", toString(KINDS), ".")
  }
  filters <- Filter(Negate(is.null), list(area = area, period = period, date = date, sex = sex))
  for (name in names(filters)) {
    if (!length(filters[[name]]) || anyNA(filters[[name]])) {
      fail(name, " is empty or NA: give it a value, or leave it out to read all.")
    }
  }
  if (!all(sex %in% SEXES)) {
    fail("sex cannot be '", setdiff(sex, SEXES)[1], "': choose from ", toString(SEXES), ".")
  }
  if (kind == "births") {
    names(filters) <- sub("^sex$", "child_sex", names(filters))
  }
  lacking <- setdiff(names(filters), names(query(store, paste0("SELECT * FROM %s", kind, " WHERE 1 = 0"))))
  if (length(lacking)) {
    fail(kind, " has no ", lacking[1], ": leave that filter out.")
  }
  as_of <- if (!is.null(as_of)) existing_vintage(store, as_of)
  read_cells(store, kind, as_of, if (length(filters)) chosen_series(store, kind, as_of, filters))
}

existing_vintage <- function(store, as_of) {
  latest <- max(0, query(store, "SELECT max(vintage) AS latest FROM %svintages")$latest, na.rm = TRUE)
  if (whole_number(as_of, "as_of") > latest) {
    has <- if (latest) paste("the latest is", latest) else "nothing is loaded yet"
    fail("There is no vintage ", as_of, ": ", has, ".")
  }
  as.integer(as_of)
}

# The condition for the series that filters choose. Labels are matched here, since drivers differ in how they
# quote text, and servers in whether case counts.
chosen_series <- function(store, kind, as_of, filters) {
  columns <- toString(c("series_id", names(filters)))
  series <- query(store, paste0("SELECT DISTINCT ", columns, " FROM %s", kind, "_history WHERE ", current_at(as_of)))
  chosen <- Reduce(`&`, Map(function(name, wanted) series[[name]] %in% utf8(wanted), names(filters), filters))
  ids <- sprintf("%.0f", as.double(series$series_id[chosen]))
  if (length(ids)) paste0("series_id IN (", toString(ids), ")") else "1 = 0"
}

current_at <- function(as_of) {
  if (is.null(as_of)) {
    return("valid_to IS NULL")
  }
  sprintf("valid_from <= %1$d AND (valid_to IS NULL OR valid_to > %1$d)", as_of)
}

# The rows of one kind that were current at a vintage, or are now, and that meet SQL `conditions`.
read_cells <- function(store, kind, as_of, conditions) {
  where <- paste(c(current_at(as_of), conditions), collapse = " AND ")
  frame <- query(store, paste0("SELECT * FROM %s", kind, "_history WHERE "), where)
  frame <- frame[setdiff(names(frame), c("series_id", "valid_from", "valid_to"))]
  numbers <- setdiff(names(frame), TEXT_COLUMNS)
  frame[numbers] <- lapply(frame[numbers], as.double)
  if (!is.null(frame[["period"]])) {
    years <- time_spans(frame$period)
    frame[c("period_start", "period_end")] <- list(years$from, years$to - 1)
  }
  if (kind == "life_tables") {
    names(frame)[match(names(SHORT_NAMES), names(frame))] <- SHORT_NAMES
  }
  keys <- c("area", "period", "date", "sex", "child_sex", "marital_status", "previous_status", "age_start", "cohort")
  keys <- c(keys, "duration_start", "marriage_cohort")
  in_order(frame, frame[intersect(keys, names(frame))])
}

in_order <- function(frame, keys) {
  frame <- frame[do.call(order, c(unname(as.list(keys)), method = "radix")), , drop = FALSE]
  rownames(frame) <- NULL
  frame
}

# `%s` in `template` stands for the start of a view's name. `rest` is appended as it is.
query <- function(store, template, rest = "") {
  statement <- paste0(gsub("%s", check_store(store)$prefix, template, fixed = TRUE), rest)
  # RPostgreSQL's dbGetQuery turns an error into a warning, and its dbSendQuery does not.
  sent <- DBI::dbSendQuery(store$connection, statement)
  on.exit(DBI::dbClearResult(sent))
  frame <- DBI::dbFetch(sent, n = -1)
  if (!length(frame)) {
    columns <- DBI::dbColumnInfo(sent)$name
    frame <- list2DF(stats::setNames(rep(list(logical()), length(columns)), columns))
  }
  text <- names(frame) %in% TEXT_COLUMNS | vapply(frame, is.character, NA)
  frame[text] <- lapply(frame[text], function(values) `Encoding<-`(as.character(values), "UTF-8"))
  frame
}

check_store <- function(store) {
  if (!inherits(store, "demostat_store")) {
    fail("store must be what ds_open() returns.")
  }
  store
}

whole_number <- function(value, name) {
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(value >= 0 && value < 2^31 && value %% 1 == 0)) {
    fail(name, " cannot be '", toString(value), "': give one whole number.")
  }
  as.integer(value)
}
