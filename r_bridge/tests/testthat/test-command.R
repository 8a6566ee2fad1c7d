# Running demostat itself is tested by its own suite.

test_that("an absent demostat is explained", {
  with_variables(c(PATH = tempdir()), expect_error(ds_life_table("office.db"), "was not found.*pip install"))
})

test_that("the environment is put back, also after an error", {
  expect_error(with_variables(c(DEMOSTAT_TEST = "secret"), stop("no")), "no")
  expect_identical(Sys.getenv("DEMOSTAT_TEST", NA), NA_character_)
})

test_that("arguments keep their shape and every digit", {
  expect_identical(as.double(sent(1 / 3, "x")$`$number`), 1 / 3)
  expect_identical(sent(c(a = "A", b = "B"), "area"), list("A", "B"))
  expect_identical(sent(c(yr = "period"), "columns"), list(yr = "period"))
  expect_identical(sent(as.Date("2011-03-01"), "date"), "2011-03-01")
  expect_error(ds_life_table("office.db", 2012), "by its name")
  expect_error(ds_life_table(data.frame(rate = 1)), "say what kind it is")
})
