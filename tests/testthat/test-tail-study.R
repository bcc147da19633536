models <- list(a = tail_model("logistic", 0.5), b = tail_model("independence"))

test_that("bias, error and coverage are computed from the estimates", {
  doubled <- function(x, at) data.frame(estimate = 2e-4, lower = 5e-5, upper = 4e-4)
  table <- summary(tail_study(models$b, doubled, 10, 3, p = c(0.01, 0.01)))
  expect_equal(unlist(table[c("truth", "bias", "rmse", "within_3", "coverage", "width")]),
               c(1e-4, 1e-4, 1e-4, 1, 1, 8), ignore_attr = TRUE)
})

test_that("a failed replicate is recorded and the study goes on", {
  flaky <- function(x) if (x[1, 1] > 1.5) stop("no luck") else 1
  study <- expect_noted(
    tail_study(models, list(flaky = flaky, wrong = \(x) 1:2), 10, 10, truth = \(m) 1, seed = 1),
    "estimates failed"
  )
  results <- as.data.frame(study)
  expect_identical(is.na(results$estimate), !is.na(results$error))
  expect_setequal(results$error, c(NA, "no luck", "The estimator gave 2 values for 1 target."))
  expect_output(print(study), "10 replicates")
  expect_true("a, n = 10" %in% text_drawn(plot(study)))
  expect_refused(tail_study("a", flaky), "`models` must be")
})

test_that("two real workers give the results of one process", {
  skip_on_cran()
  skip_if_not_installed("future")
  # A worker must be sent the global that this estimator uses.
  assign("study_k", 40, globalenv())
  withr::defer(rm("study_k", envir = globalenv()))
  estimators <- list(pot = fit_pot, als = function(x) fit_als(x, k = study_k))
  environment(estimators$als) <- globalenv()
  run <- function() tail_study(models, estimators, 300, 3, seed = 1)
  alone <- run()
  before <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(before))
  expect_identical(run(), alone)
  ids <- as.data.frame(tail_study(models, \(x) Sys.getpid(), 10, 2, truth = \(m) 0))$estimate
  expect_length(setdiff(ids, Sys.getpid()), 2)
})
