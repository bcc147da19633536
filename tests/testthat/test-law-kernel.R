# The smoothed record must not blur what the record shows sharply, nor show its own grain.

test_that("a ridge that crosses a gap in a margin stays narrow", {
  skip_on_cran()
  sea <- function(n) {
    swell <- runif(n) < 0.3
    hs <- 0.2 + ifelse(swell, rweibull(n, 2.2, 1.5), rweibull(n, 1.4, 1.8))
    data.frame(hs, tp = ifelse(swell, 13, 4.2 * sqrt(hs)) * rlnorm(n, 0, 0.09))
  }
  set.seed(1)
  truth <- quantile(eval(resonance[[2]], sea(1e6)), 1 - 2e-4)
  levels <- replicate(8, {
    level_of(quietly(joint_tail(sea(5000), tail = "both")), 2e-4, of = resonance)
  })
  # One record's level has an error of 5%. On plain ranks, the mean is 17% too high.
  expect_within_factor(mean(levels), truth, 1.1)
})

test_that("dependence that fades abruptly is mostly found", {
  set.seed(1)
  model <- tail_model("frank", 2)
  at <- c(1e-3, 1e-3)
  estimates <- replicate(40, {
    tail_prob(joint_tail(rtail(2000, model)), marginal = at, level = NULL)$estimate
  })
  # A Gaussian copula with the same rank correlation is seven times too high.
  expect_within_factor(median(estimates), tail_prob(model, marginal = at)$estimate, 2)
})

test_that("among many columns of storms, one column's tail has no steps", {
  set.seed(1)
  x <- replicate(8, autoregression(6000, 0.5)) + autoregression(6000, 0.5)
  fit <- quietly(joint_tail(x, tail = "both", time = fifty_years[1:6000]))
  p <- c(1e-4, 3e-5, 1e-5)
  for (name in fit$data$names[1:3]) {
    back <- vapply(level_of(fit, p, of = name), \(level) estimate_of(fit, setNames(level, name)), 0)
    expect_within_factor(back, p, 1.05)
  }
})
