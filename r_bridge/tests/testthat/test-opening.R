# Reading is tested against real stores, in SQLite, PostgreSQL and MariaDB, by demostat's own suite.

test_that("a missing file is named, and is not made", {
  path <- tempfile(fileext = ".db")
  expect_error(ds_open(path), "There is no database at .*demostat load")
  expect_false(file.exists(path))
})

test_that("a database with no store is refused, and a connection that was given stays open", {
  skip_if_not_installed("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  expect_error(ds_open(connection), "no readable demostat store")
  expect_true(DBI::dbIsValid(connection))
  DBI::dbDisconnect(connection)
})

test_that("a URL that cannot be used is not quoted", {
  for (url in c("mysql://ann:hunter2@/office", "postgresql://ann:hunter2@@/office", "oracle://ann:hunter2@/x")) {
    message <- tryCatch(ds_open(url), error = conditionMessage)
    expect_match(message, "URL")
    expect_false(grepl("hunter2", message))
  }
})

test_that("labels become intervals", {
  expect_equal(age_intervals(c("0", "1-4", "85+", "unknown")), list(start = c(0, 1, 85, NA), end = c(1, 5, Inf, NA)))
  expect_equal(time_spans(c("2000-2001", "2012-01-01", "")), list(from = c(2000, 2012, NA), to = c(2002, 2012, NA)))
})
