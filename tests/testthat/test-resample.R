test_that("a seed gives the same interval on one thread and on two", {
  for (fitter in fitters) {
    fit <- quietly(fitter(friendly()))
    answers <- lapply(1:2, function(threads) {
      withr::local_options(jointtail.threads = threads)
      set.seed(1)
      quietly(tail_prob(fit, c(7, 7), replicates = 40))
    })
    expect_identical(answers[[1]], answers[[2]])
  }
})

test_that("paths, directions and pairs do not depend on the threads", {
  x <- friendly()
  results <- lapply(1:2, function(threads) {
    withr::local_options(jointtail.threads = threads)
    quietly(list(tail_path(fit_eta(x), 30:200), q_curve(fit_stdf(x)), tail_pairs(cbind(x, -x))))
  })
  expect_identical(results[[1]], results[[2]])
  withr::local_options(jointtail.threads = 0)
  expect_refused(tail_data(x), "jointtail.threads")
})

test_that("the ties that resampling makes do not bias counts", {
  set.seed(1)
  # Identical columns have exactly k joint exceedances at every k.
  x <- rnorm(200)
  counts <- cpp_count_path(tail_data(cbind(x, x)), c(1, 1), 20, TRUE, FALSE, resample_plan(50))
  expect_true(all(t(counts) == 0:20))
  data <- tail_data(friendly(2000))
  counts <- cpp_count_path(data, c(1, 1), 200, TRUE, FALSE, resample_plan(1000))
  expect_equal(mean(counts[, 151:201]), mean(sapply(150:200, \(k) count_both(data, c(k, k)))),
               tolerance = 0.02)
})

test_that("blocks widen the intervals of clustered data, and a note asks for them", {
  # Each row is nearly repeated eight times, so the sample is worth an eighth of its size.
  set.seed(1)
  x <- friendly(400)[rep(1:400, each = 8), ] + rnorm(6400, sd = 0.01)
  for (name in names(fitters)) {
    fit <- quietly(fitters[[name]](x, k = 400))
    width <- function(block) {
      answer <- quietly(tail_prob(fit, c(4, 4), block = block, replicates = 200))
      log(answer$upper / answer$lower)
    }
    expect_gt(width(32), 1.4 * width(1), label = name)
  }
  expect_output(print(quietly(joint_tail(x))), "Extremes cluster")
  expect_false(any(grepl("cluster", summary(quietly(joint_tail(x, block = 32)))$notes)))
  expect_silent(joint_tail(friendly()))
  margin <- function(block) vcov(quietly(fit_margin(x[, 1], k = 400, block = block)))[2, 2]
  expect_gt(margin(32), 3 * margin(1))
})

test_that("the portable and vector kernels agree", {
  x <- friendly(3000)
  results <- lapply(c(FALSE, TRUE), function(simd) {
    withr::local_options(jointtail.simd = simd)
    if (!simd) expect_identical(cpp_kernel(sample_plan()), "baseline")
    c(coef(fit_margin(x[, 1], k = 503)), tail_path(fit_eta(x), 200:230, alpha = 0:1)$estimate)
  })
  expect_near(results[[1]], results[[2]], 1e-8)
})

test_that("progress is drawn only for long work, and only when wanted", {
  withr::local_options(jointtail.progress = TRUE)
  expect_message(show_progress(0.5, 2), "=+ +\\]  50%")
  expect_silent(show_progress(0.5, 0.1))
  withr::local_options(jointtail.progress = FALSE)
  expect_silent(show_progress(0.5, 2))
})

test_that("the core stops when R raises a condition between batches", {
  plan <- resample_plan(1e5)
  plan$progress <- function(share, seconds) abort("stopped at ", share < 1)
  expect_refused(cpp_pot_theta(tail_data(friendly(2e4)), c(100, 100), plan), "stopped at TRUE")
})

test_that("requests too large to finish are refused with the limit", {
  fit <- fit_pot(friendly())
  expect_refused(tail_prob(fit, c(7, 7), replicates = 1e9), "20 to 100000")
  expect_refused(tail_prob(fit, matrix(7, 1e4, 2), replicates = 1e5), "limit is 50000000")
  expect_refused(tail_prob(fit, matrix(7, 1e6 + 1, 2), level = NULL), "limit is 1000000")
  expect_refused(tail_path(fit_eta(friendly()), 10:900, alpha = 1:2000 / 2000), "limit")
  expect_refused(tail_pairs(matrix(1:6, 6, 10001)), "limit is 10000")
  expect_refused(rtail(1e9, tail_model("independence")), "limit")
  expect_refused(tail_study(tail_model("independence"), joint_tail, replicates = 1e8), "limit")
})

test_that("percentiles of draws are those of quantile(), with ties, gaps and any order", {
  set.seed(1)
  probs <- c(0, 0.025, 0.5, 0.975, 1)
  for (n in c(2, 5, 40, 401)) {
    draws <- cbind(rnorm(n), rpois(n, 1), 1:n, n:1, 7, c(NA, rexp(n - 1)), c(Inf, runif(n - 1)))
    expect_equal(
      cpp_column_quantiles(draws, probs),
      apply(draws, 2, quantile, probs, na.rm = TRUE, names = FALSE)
    )
  }
})
