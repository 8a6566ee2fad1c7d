# From a path or a URL to a DBI connection. No message quotes a URL, since it may hold a password.

KNOWN_DATABASES <- "a SQLite file, a postgresql:// or mysql:// URL, or a DBI connection"

connect <- function(db) {
  if (!is.character(db) || length(db) != 1 || is.na(db)) {
    fail("db must be ", KNOWN_DATABASES, ".")
  }
  if (grepl("^postgres(ql)?([+][a-z0-9]+)?://", db)) {
    return(connect_postgres(url_parts(db)))
  }
  if (grepl("^(mysql|mariadb)([+][a-z0-9]+)?://", db)) {
    return(connect_mysql(url_parts(db)))
  }
  path <- path.expand(sub("^sqlite:///", "", db))
  if (grepl("://|password *=|^[[:alnum:]+]{2,}:.*@", path)) {
    fail("This kind of URL is not known here: give ", KNOWN_DATABASES, ".")
  }
  if (!utils::file_test("-f", path)) {
    fail("There is no database at ", path, ": check the name, or make it with ds_load() or `demostat load`.")
  }
  need("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite(), path, flags = RSQLite::SQLITE_RO, synchronous = NULL)
  # A load in progress locks the file.
  DBI::dbGetQuery(connection, "PRAGMA busy_timeout = 600000")
  connection
}

url_parts <- function(url) {
  pattern <- "^[^:]+://(?:([^:/@]*)(?::([^@]*))?@)?([^:/@?]*)(?::([0-9]{1,5}))?/([^?@]+)$"
  parts <- regmatches(url, regexec(pattern, url, perl = TRUE))[[1]][-1]
  if (!length(parts) || any(grepl("%(?![[:xdigit:]]{2})|%00", parts, perl = TRUE))) {
    fail(
      "The URL cannot be read: write it like postgresql://user:password@host:5432/database, with %40 for an @ ",
      "and %25 for a % in the password. For other settings, give a DBI connection."
    )
  }
  stats::setNames(lapply(parts, utils::URLdecode), c("user", "password", "host", "port", "dbname"))
}

connect_postgres <- function(parts) {
  need("RPostgreSQL")
  connection <- opened(RPostgreSQL::PostgreSQL(), parts)
  settings <- c("client_encoding = 'UTF8'", "extra_float_digits = 3", "standard_conforming_strings = on")
  DBI::dbExecute(connection, paste("SET", settings, collapse = "; "))
  connection
}

connect_mysql <- function(parts) {
  if (!nzchar(parts$host)) {
    fail("The URL names no host: write it like mysql://user:password@host:3306/database.")
  }
  need("RMySQL")
  # For localhost the driver would ignore the port, and might reach another server than demostat does.
  parts$host <- sub("^localhost$", "127.0.0.1", parts$host)
  parts$port <- if (nzchar(parts$port)) as.integer(parts$port) else 3306L
  connection <- opened(RMySQL::MySQL(), Filter(nzchar, parts))
  DBI::dbClearResult(DBI::dbSendQuery(connection, "SET NAMES utf8mb4"))
  connection
}

# The call that fails holds the password, so only its message is passed on.
opened <- function(driver, parts) {
  tryCatch(
    do.call(DBI::dbConnect, c(driver, parts)),
    error = function(error) fail("The database cannot be opened. ", trimws(conditionMessage(error)))
  )
}

# What demostat needs to open the same store. It is an environment, so that printing a store shows no password.
place_behind <- function(db, connection, schema) {
  if (inherits(connection, "SQLiteConnection")) {
    db <- if (file.exists(connection@dbname)) normalizePath(connection@dbname)
  }
  list2env(list(db = if (is.character(db)) db, schema = if (isTRUE(nzchar(schema))) schema), parent = emptyenv())
}

need <- function(package) {
  if (!installed(package)) {
    fail("This database needs the package ", package, ": ", install_line(package))
  }
}
