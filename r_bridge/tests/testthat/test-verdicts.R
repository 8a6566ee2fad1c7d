feed <- list(name = "ours", reach = "arithmetic")

test_that("a difference outside its tolerance is shown before a larger one inside", {
  found <- compare("x", "f", c(1, 2), c(1.5, 2.1), feed, c("a", "b"), allowance = c(1, 0))[[1]]
  expect_equal(found[c("age", "verdict")], list(age = "b", verdict = "disagrees"))
})

test_that("a value that is missing on one side disagrees, and one missing on both is no check", {
  expect_equal(compare("x", "f", c(1, NA), c(1, 2), feed)[[1]]$verdict, "disagrees")
  expect_equal(compare("x", "f", c(1, 2), c(1, NaN), feed)[[1]]$verdict, "disagrees")
  expect_equal(compare("x", "f", c(1, NA), c(1, NA), feed)[[1]]$verdict, "agrees")
  expect_null(compare("x", "f", NA, NA, feed))
})

test_that("an undefined tolerance passes nothing", {
  expect_equal(compare("x", "f", 1, 2, feed, allowance = Inf)[[1]]$verdict, "disagrees")
  expect_equal(compare("x", "f", 1, 2, feed, allowance = NaN)[[1]]$verdict, "disagrees")
})

test_that("an absent peer is listed with the line that installs it, and nothing checked is a failure", {
  found <- report(check_result(steady_life_table(), list(absentPeer = list(life_table = stop))))
  expect_equal(found$table$verdict, "not checked")
  expect_match(found$table$reason, "install.packages(\"absentPeer\")", fixed = TRUE)
  expect_false(found$passed)
  expect_output(print(found), "Failed, as nothing was checked")
})

test_that("a peer's error fails the check and names the population, and the other peers still run", {
  skip_if_not_installed("survival")
  peers <- list(stats = list(life_table = function(...) stop("no luck")), survival = peers()$survival)
  expect_warning(findings <- check_result(steady_life_table(), peers), "stats, for Synthetic, 2000, female: no luck")
  found <- report(findings)
  expect_setequal(found$table$verdict[!is.na(found$table$package)], c("error", "agrees"))
  expect_false(found$passed)
})

test_that("an analysis with no peer says so", {
  found <- ds_compare(list(analysis = "three_index"))
  expect_equal(found$table$reason, "No peer applies to this analysis.")
  expect_false(found$passed)
})

test_that("an unknown package is refused", {
  expect_error(ds_compare(steady_life_table(), "epi"), "'epi' is not a peer: choose from survival, etm, Epi")
})
