# The net under every answer: a warning where an estimate contradicts the record.

test_that("an estimate that contradicts the record warns with both numbers, and is not changed", {
  set.seed(1)
  x <- rlnorm(2000)
  fit <- joint_tail(data.frame(x, y = x * runif(2000, 0.7, 1)))
  answer <- expect_noted(
    tail_prob(fit, ~ y > x), "contradicts the record, which shows 0.*`constraint`"
  )
  expect_gt(answer$estimate, 0.005)
})

test_that("the net catches a wrong law in a probability, a level and a shortfall", {
  set.seed(1)
  fit <- silently(fit_margin(autoregression(10000, 0.8), time = fifty_years[1:10000]))
  fit$margins[[1]]$draws[, "scale"] <- 4 * fit$margins[[1]]$draws[, "scale"]
  expect_noted(tail_prob(fit, 3.5), "contradicts the record")
  expect_noted(tail_quantile(fit, 0.004), "contradicts the record")
  said <- testthat::capture_warnings(tail_mean(fit, p = c(0.05, 0.025)))
  expect_length(grep("contradicts the record", said), 1)
})

test_that("the net is silent on records that the fit describes", {
  said <- unlist(lapply(1:25, function(seed) {
    set.seed(seed)
    phi <- 0.7 * seed %% 2
    common <- autoregression(1500, phi)
    x <- data.frame(a = exp(common / 2), b = common + autoregression(1500, phi))
    fit <- silently(joint_tail(x, time = if (phi > 0) hours(1500)))
    attempt({
      tail_prob(fit, cbind(c(1, 2, 3), c(1, 2, 3)), level = NULL)
      tail_prob(fit, ~ a - b > 3, level = NULL)
      tail_quantile(fit, c(0.2, 0.02), of = ~ a + b, level = NULL)
      tail_mean(fit, ~ a + b, p = 0.05, level = NULL)
    })$warnings
  }))
  expect_lte(length(grep("contradicts", said)), 1)
})

test_that("a return level that a dozen storms should have reached, and none did, warns", {
  x <- withr::with_seed(1, autoregression(7305, 0.8))
  fit <- silently(fit_margin(x, time = fifty_years[1:7305]))
  level <- \(estimate) {
    observed_return_levels(fit, as_response(1, fit$data), NULL, 12 / 7305, estimate)
  }
  expect_noted(level(max(x) + 0.01), "contradicts the record")
  expect_no_warning(level(max(x) - 0.01))
})

test_that("the net blames gaps only where their covariates are unlike the other rows'", {
  set.seed(1)
  w <- seq(-1, 1, length.out = 3000)
  x <- data.frame(a = w + rnorm(3000), b = w + rnorm(3000), c = rnorm(3000), w)
  x$a[1:1500] <- NA
  x$b[sample(3000, 600)] <- NA
  fit <- silently(joint_tail(x, columns = 1:3, covariates = ~ w, na = "keep"))
  answer <- expect_noted(
    tail_prob(fit, c(a = 1), level = NULL), "The rows that lack `a` have other covariates"
  )
  # The estimate is right for all the rows, and the record shows the later half.
  expect_within_factor(answer$estimate, mean(pnorm(w - 1)), 1.1)
  expect_within_factor(answer$observed, mean(pnorm(w[1501:3000] - 1)), 1.1)
})

test_that("a level just below a value that others were rounded to contradicts nothing", {
  values <- round(qnorm(ppoints(5000)))
  fit <- silently(fit_margin(values))
  # Of the rounded values 6.7% pass 1.96, and of the true ones 2.5%.
  expect_no_warning(compare_figures(fit, values, "level", 0.025, 1.96, 2))
  expect_noted(compare_figures(fit, values, "level", 0.025, 1.4, 2), "contradicts the record")
})
