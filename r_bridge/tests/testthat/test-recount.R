# Counts whose right answers are known by hand.

case_with <- function(...) {
  keys <- data.frame(area = "Synthetic", sex = "female")
  inputs <- lapply(list(...), cbind, keys)
  list(area = "Synthetic", sex = "female", stored = index_inputs(inputs), memory = new.env(), trial = new.env())
}

test_that("a square's events go to its cohorts by their sizes", {
  stocks <- data.frame(date = rep(c("2000-01-01", "2001-01-01"), each = 10), age = as.character(20:29), count = 1000)
  stocks$count[c(5, 16)] <- 2000
  events <- data.frame(period = "2000", age = as.character(20:29), count = c(100, 100, 100, 100, 150, 150, rep(100, 4)))
  case <- case_with(population = stocks, deaths = events)
  found <- in_lexis(case, event_runs(case, "deaths", year_from(2000)))
  expect_equal(found$total[21:30], events$count)
  expect_equal(found$reached[25:27], c(100, 200, 100), tolerance = 1e-3)
})

test_that("each year has its own mid-year stock", {
  stocks <- data.frame(date = c("2000-07-01", "2001-07-01"), age = "30", count = c(100, 300))
  expect_equal(person_years(case_with(population = stocks), time_spans("2000-2001"))$total[31], 400)
})

test_that("the never married who are carried lose their marriages, and take their share of migrants", {
  stocks <- data.frame(
    date = c("2000-01-01", "2000-01-01", "2001-01-01", "2001-01-01"), age = c("24", "24", "24", "25"),
    marital_status = c("never married", "ever married", NA, NA), count = c(600, 400, 1000, 500)
  )
  none <- data.frame(period = "2000", age = "24", cohort = 1975, count = 0)
  expect_equal(single_on(case_with(population = stocks, marriages = none), 2001)$single[26], 300)
  stocks$count[4] <- 1000
  expect_equal(single_on(case_with(population = stocks, marriages = transform(none, count = 50)), 2001)$single[26], 550)
})

test_that("a choice's other answer, twice, is the tolerance, and one that hides 5% is reported", {
  analysis <- function(apart) {
    list(
      route = function(case) list(values = list(rate = c(1, 1 + apart)[chosen(case, "other_day")] * c(0.1, 0.2))),
      figures = function(feed, case) list(summary = list(total = sum(feed$values$rate)), table = feed$values),
      main = "rate", headline = "total"
    )
  }
  expect_null(recount(list(), analysis(0))$allow)
  feed <- recount(list(), analysis(0.005))
  expect_equal(feed$allow, list(summary = list(total = 0.003), table = list(rate = c(0.001, 0.002))))
  expect_false(feed$blunt)
  expect_true(recount(list(), analysis(0.02))$blunt)
})

test_that("Das Gupta's effects on a product of two are the change in each times the mean of the other", {
  expect_equal(das_gupta(`*`, list(a = list(2, 3), b = list(10, 20))), list(a = 15, b = 25))
})
