# Running the installed demostat. A request and its reply are JSON files; demostat/crosscheck/from_r.py answers.

INSTALLING <- paste(
  "It needs Python 3.11 or later. In a terminal, in demostat's folder, run `python -m pip install .`",
  "If it is installed where R does not look, name it: options(demostat.command = \"/path/to/demostat\")."
)

# The program and its first arguments.
find_command <- function() {
  named <- getOption("demostat.command")
  if (!is.null(named)) {
    if (!is.character(named) || !length(named) || !nzchar(Sys.which(path.expand(named[1])))) {
      fail("The option demostat.command names no program: ", toString(named), ". ", INSTALLING)
    }
    return(c(path.expand(named[1]), named[-1]))
  }
  if (nzchar(Sys.which("demostat"))) {
    return("demostat")
  }
  for (python in Filter(nzchar, Sys.which(c("python3", "python", "py")))) {
    # -P keeps Python from taking a folder of that name here for the package.
    command <- c(python, "-P", "-m", "demostat")
    if (suppressWarnings(system2(python, c(command[-1], "--version"), stdout = FALSE, stderr = FALSE)) == 0) {
      return(command)
    }
  }
  fail("This function runs the program demostat, which was not found. ", INSTALLING)
}

# The reply's value, after its notes as messages and its warnings as warnings. `place` has the store's db and schema.
ask <- function(request, place = NULL) {
  libraries <- c(LD_LIBRARY_PATH = users_libraries())
  command <- with_variables(libraries, find_command())
  folder <- tempfile("demostat")
  dir.create(folder, mode = "0700")
  on.exit(unlink(folder, recursive = TRUE))
  files <- file.path(folder, c("request.json", "reply.json", "log"))
  json <- jsonlite::toJSON(request, auto_unbox = TRUE, null = "null", na = "null")
  writeLines(enc2utf8(json), files[1], useBytes = TRUE)
  # system2's own `env` would put the password on a command line.
  with_variables(
    c(DEMOSTAT_DB = place$db %||% "", DEMOSTAT_SCHEMA = place$schema %||% "", libraries),
    suppressWarnings(system2(command[1], shQuote(c(command[-1], "for-r", files[1:2])), files[3], files[3]))
  )
  if (!file.exists(files[2])) {
    fail(
      "demostat gave no answer. It may be older than this package, which is ", utils::packageVersion("demostat"),
      ". It said:\n", paste(utils::tail(readLines(files[3], warn = FALSE), 10), collapse = "\n")
    )
  }
  reply <- jsonlite::read_json(files[2])
  if (!is.null(reply[["error"]])) {
    stop(errorCondition(reply$error$message, code = reply$error$code, class = "demostat_error"))
  }
  for (said in reply$warnings) {
    warning(warningCondition(said$message, code = said$code, class = "demostat_warning"))
  }
  if (length(reply$notes)) {
    message(paste(reply$notes, collapse = "\n"))
  }
  reply$value
}

# R puts the system's libraries first, so that a Python from pyenv or conda would load another Python's.
users_libraries <- function() {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  paste(folders[!grepl("^/usr(/local)?/lib(64)?(/[^/]+-linux-[^/]+)?/?$", folders)], collapse = ":")
}

with_variables <- function(values, code) {
  before <- Sys.getenv(names(values), unset = NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(before))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  })
  do.call(Sys.setenv, as.list(values))
  code
}

# An argument for Python: one value is a scalar, several are a list, and named ones a mapping.
sent <- function(value, name) {
  if (inherits(value, "demostat_result")) {
    value <- value$table
  }
  if (is.data.frame(value)) {
    if (!length(value)) {
      fail(name, " is a data frame with no columns.")
    }
    return(list(`$frame` = unname(Map(sent_column, value, names(value)))))
  }
  if (is.null(value)) {
    return(NULL)
  }
  if (!is.list(value) && !is.atomic(value)) {
    fail(name, " cannot be a ", class(value)[1], ": give text, numbers or a data frame.")
  }
  if (is.list(value) || length(value) != 1 || (!is.null(names(value)) && name %in% MAPPINGS)) {
    items <- lapply(seq_along(value), function(i) sent(value[[i]], c(intersect(names(value)[i], MAPPINGS), name)[1]))
    return(if (!is.null(names(value)) && (is.list(value) || name %in% MAPPINGS)) named(items, names(value)) else items)
  }
  if (is.na(value)) {
    fail(name, " cannot be NA: give a value, or leave it out.")
  }
  if (is.numeric(value)) list(`$number` = exact(value)) else if (is.logical(value)) unname(value) else utf8(value)
}

# The arguments for which a named vector is a mapping. Elsewhere its names are there by chance, as sapply leaves them.
MAPPINGS <- c("columns", "codes", "select")

sent_arguments <- function(arguments) {
  if (length(setdiff(names(arguments), "")) < length(arguments)) {
    fail("Give each option once and by its name, such as period = 2012.")
  }
  named(Map(sent, arguments, names(arguments)), names(arguments))
}

named <- function(items, names) stats::setNames(items, utf8(names))

sent_column <- function(values, name) {
  if (!is.atomic(values) || !is.null(dim(values))) {
    fail("The column ", name, " is a ", class(values)[1], ": give it as plain text or numbers.")
  }
  # R reads an empty column as logical.
  type <- if (is.numeric(values) || all(is.na(values))) "double" else if (is.logical(values)) "logical" else "character"
  values <- switch(type, double = exact(values), logical = values, character = utf8(values))
  list(name = utf8(name), type = type, values = I(unname(values)))
}

exact <- function(numbers) ifelse(is.na(as.vector(numbers)), NA_character_, sprintf("%.17g", as.double(numbers)))

# Text that is valid UTF-8 is taken to be that, whatever the locale.
utf8 <- function(values) {
  text <- as.character(values)
  native <- Encoding(text) == "unknown" & !is.na(text)
  plain <- native & validUTF8(text)
  text[plain] <- `Encoding<-`(text[plain], "UTF-8")
  converted <- iconv(text[native & !plain], "", "UTF-8")
  if (anyNA(converted)) {
    fail("Some text is in an unknown encoding: read its file with fileEncoding, such as \"CP1251\".")
  }
  text[native & !plain] <- converted
  enc2utf8(text)
}

received_frame <- function(columns) {
  list2DF(lapply(columns, function(column) {
    values <- column$values
    values[lengths(values) == 0] <- NA
    values <- as.vector(unlist(values) %||% logical(), column$type)
    if (length(column$infinite)) {
      values[as.integer(names(column$infinite))] <- ifelse(unlist(column$infinite), Inf, -Inf)
    }
    values
  }))
}
