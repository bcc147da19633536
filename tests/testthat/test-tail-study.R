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

test_that("workers keep each estimator's own variables, and the package's options", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  with_k <- function(k) {
    force(k)
    function(x) c(k, getOption("jointtail.threads", 0))
  }
  assign("k", 200, globalenv())
  withr::defer(rm("k", envir = globalenv()))
  withr::local_options(jointtail.threads = 2)
  estimators <- list(
    small = with_k(20), large = eval(quote(function(x) c(k, Sys.getpid())), globalenv())
  )
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  study <- tail_study(
    tail_model("logistic", 0.5), estimators, 50, 2, truth = \(model) c(0, 0), seed = 1
  )
  estimates <- matrix(as.data.frame(study)$estimate, 4)
  expect_identical(estimates[1:3, 1], c(20, 2, 200))
  expect_false(Sys.getpid() %in% estimates[4, ])
})

test_that("R_FUTURE_PLAN is honoured, and a fork after threads does not hang", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("future.apply")
  skip_if(nzchar(Sys.getenv("LD_PRELOAD")), "sanitizers do not survive a fork with threads")
  code <- "s <- tail_study(tail_model('fgm', 0), function(x) Sys.getpid(), 9, 2,
    truth = function(m) 0);
    cat(Sys.getpid() %in% as.data.frame(s)$estimate)"
  expect_identical(
    in_new_r(code, c("R_FUTURE_PLAN=multisession", "R_PARALLELLY_AVAILABLECORES_MIN=2")), "FALSE"
  )
  code <- "options(jointtail.threads = 2); f <- function(i) nobs(fit_stdf(loss_alae)); f();
    cat(unlist(parallel::mclapply(1:2, f, mc.cores = 2)))"
  expect_identical(in_new_r(code)[2], "1500 1500")
  # The parent's OpenMP threads come from another package, and the child loads this one.
  skip_if_not_installed("data.table")
  code <- "data.table::setDTthreads(2); x <- data.table::fsort(runif(2e5));
    options(jointtail.threads = 2); f <- function(i) nobs(
      jointtail::fit_stdf(jointtail::loss_alae)
    );
    cat(unlist(parallel::mclapply(1:2, f, mc.cores = 2)))"
  expect_identical(in_new_r(code, attach = ""), "1500 1500")
})

test_that("a time limit arrives as an error", {
  skip_on_cran()
  fit <- fit_eta(friendly(2e4))
  withr::defer(setTimeLimit())
  expect_error({
    setTimeLimit(elapsed = 0.3, transient = TRUE)
    confint(fit, method = "bootstrap", replicates = 1e5)
  }, "time limit")
})
