library(testthat)
library(demostat)

test_check("demostat")
