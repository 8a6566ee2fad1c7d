fail <- function(...) stop(..., call. = FALSE, domain = NA)

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

installed <- function(package) suppressPackageStartupMessages(requireNamespace(package, quietly = TRUE))

install_line <- function(package) sprintf("install.packages(\"%s\")", package)

# Some rows of a list of columns. This is many times faster than indexing a data frame.
take <- function(columns, rows) lapply(columns, `[`, rows)

row_keys <- function(columns) do.call(paste, c(unname(as.list(columns)), sep = "\r"))

# The number of each row's group, in order of first appearance.
group_of <- function(columns) {
  keys <- row_keys(columns)
  match(keys, unique(keys))
}

sum_onward <- function(values) rev(cumsum(rev(values)))

# The sums of `values` in the groups 1 to `count`. Values in no such group are left out.
sum_by <- function(values, group, count) {
  inside <- which(group >= 1 & group <= count)
  sums <- numeric(count)
  sums[sort(unique(group[inside]))] <- rowsum(values[inside], group[inside])
  sums
}

# Labels such as "0", "1-4" and "85+" as intervals. Any other label gives NA.
age_intervals <- function(labels) {
  distinct <- unique(labels[grepl("^[0-9]+(-[0-9]+|[+])?$", labels)])
  start <- as.numeric(sub("[-+].*", "", distinct))
  last <- as.numeric(gsub("^[0-9]+-|[+]$", "", distinct))
  take(list(start = start, end = ifelse(endsWith(distinct, "+"), Inf, last + 1)), match(labels, distinct))
}

# Periods and dates in decimal years: "2012" runs from 2012 to 2013, and a date has no length.
time_spans <- function(labels) {
  distinct <- unique(labels[!is.na(labels) & nzchar(labels)])
  from <- as.numeric(substr(distinct, 1, 4))
  dated <- nchar(distinct) == 10
  from[dated] <- from[dated] + day_of_year(distinct[dated]) / (day_of_year(sub("-.*", "-12-31", distinct[dated])) + 1)
  to <- from
  to[!dated] <- as.numeric(sub(".*-", "", distinct[!dated])) + 1
  take(list(from = from, to = to), match(labels, distinct))
}

day_of_year <- function(dates) as.POSIXlt(dates, "UTC", format = "%Y-%m-%d")$yday
