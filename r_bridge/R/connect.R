# From a path or a URL to a DBI connection. No message quotes a URL, since it may hold a password.

connect <- function(db) {
  if (!is.character(db) || length(db) != 1 || is.na(db)) {
    fail("db must be a SQLite file, a postgresql:// URL or a DBI connection.")
  }
  if (grepl("^postgres(ql)?([+][a-z0-9]+)?://", db)) {
    return(connect_postgres(db))
  }
  path <- path.expand(sub("^sqlite:///", "", db))
  if (grepl("://|password *=", path)) {
    fail("This kind of URL is not known here: give a SQLite file, a postgresql:// URL or a DBI connection.")
  }
  if (!utils::file_test("-f", path)) {
    fail("There is no database at ", path, ": check the name, or make it with `demostat load`.")
  }
  need("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite(), path, flags = RSQLite::SQLITE_RO, synchronous = NULL)
  # A load in progress locks the file.
  DBI::dbGetQuery(connection, "PRAGMA busy_timeout = 600000")
  connection
}

connect_postgres <- function(url) {
  pattern <- "^[^:]+://(?:([^:/@]*)(?::([^@]*))?@)?([^:/@?]*)(?::([0-9]+))?/([^?@]+)$"
  parts <- regmatches(url, regexec(pattern, url, perl = TRUE))[[1]][-1]
  if (!length(parts)) {
    fail(
      "The URL cannot be read: write it like postgresql://user:password@host:5432/database, with %40 for an @ ",
      "in the password. For other settings, use the PG* environment variables or give a DBI connection."
    )
  }
  need("RPostgreSQL")
  parts <- stats::setNames(lapply(parts, utils::URLdecode), c("user", "password", "host", "port", "dbname"))
  # The call that fails holds the password, so only its message is passed on.
  connection <- tryCatch(
    do.call(DBI::dbConnect, c(RPostgreSQL::PostgreSQL(), parts)),
    error = function(error) fail("The database cannot be opened. ", trimws(conditionMessage(error)))
  )
  settings <- c("client_encoding = 'UTF8'", "extra_float_digits = 3", "standard_conforming_strings = on")
  DBI::dbExecute(connection, paste("SET", settings, collapse = "; "))
  connection
}

need <- function(package) {
  if (!installed(package)) {
    fail("This database needs the package ", package, ": ", install_line(package))
  }
}
