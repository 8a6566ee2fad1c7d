cases <- list(
  list("survival", steady_life_table, "table", "lx"),
  list("survival", steady_nuptiality, "summary", "died_single"),
  list("etm", steady_nuptiality, "summary", "ever_married"),
  list("Epi", steady_life_table, "table", "ex"),
  list("MortalityLaws", steady_life_table, "table", "Lx"),
  list("demogR", steady_life_table, "table", "qx"),
  list("demogR", one_age_reproduction, "summary", "r0"),
  list("DemoDecomp", one_age_reproduction, "summary", "r0"),
  list("popbio", one_age_reproduction, "summary", "generation_length")
)

for (case in cases) {
  test_that(paste(case[[1]], "gives the closed form, and finds a spoiled", case[[4]]), {
    skip_if_not_installed(case[[1]])
    result <- case[[2]]()
    expect_true(ds_compare(result, case[[1]])$passed)
    result$frames[[case[[3]]]][[case[[4]]]] <- result$frames[[case[[3]]]][[case[[4]]]] * 1.01
    spoiled <- ds_compare(result, case[[1]])
    expect_false(spoiled$passed)
    expect_equal(disagreeing(spoiled), case[[4]])
  })
}

test_that("etm's whole people hold tiny probabilities and large ones", {
  skip_if_not_installed("etm")
  for (chances in list(c(3e-7, 2e-8), c(0.7, 0.299), c(0.25, 0))) {
    report <- ds_compare(steady_nuptiality(chances[1], chances[2]), "etm")
    expect_lt(max(report$table$difference[!report$table$quantity %in% c("mean_age", "all")]), 1e-11)
  }
})

test_that("Epi's person-years are those of stocks that change in a straight line", {
  skip_if_not_installed("Epi")
  stocks <- matrix(c(100, 10, 200, 10, 400, 10), 2, dimnames = list(NULL, c(2000, 2001, 2003)))
  expect_equal(epi_person_years(stocks), c(750, 30))
})

test_that("a stored rate that our table does not give back is found", {
  skip_if_not_installed("survival")
  # No rule has a(x) for these ages, so the hazard is constant.
  result <- steady_life_table(start = seq(0, 75, 15))
  result$inputs <- list(death_rates = cbind(result$frames$table[c("area", "period", "sex", "age")], rate = 0.02))
  expect_true(ds_compare(result, "survival")$passed)
  result$inputs$death_rates$rate[5] <- 0.020001
  report <- ds_compare(result, "survival")
  expect_equal(report$table$age[report$table$quantity == "mx"], "60-74")
  expect_true("mx" %in% disagreeing(report))
})
