# The first six were picked so that every feature occurs.
suite_seeds <- c(36, 59, 61, 141, 176, 218, 1:2)

test_that("random crossings of features keep every property", {
  skip_on_cran()
  expect_identical(unlist(lapply(suite_seeds, run_crossing)), character())
})

test_that("the seeds of the suite reach every feature", {
  optional <- names(Filter(\(row) row$chance < 1, crossing_features))
  expect_setequal(unlist(lapply(suite_seeds, \(seed) crossing_case(seed)$features)), optional)
})

test_that("a crossing reports a broken property, and R's own errors, but no refusal", {
  expect_identical(faults_of(must_agree(1, 2, 1.5, "ratio")), "ratio 1 2")
  expect_identical(faults_of(must(NA, "missing")), "missing ")
  expect_match(faults_of(log("a")), "R's error")
  expect_match(faults_of(log(-1)), "R's warning")
  expect_identical(faults_of(joint_tail("a")), character())
})
