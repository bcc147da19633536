# Each source of doubt reaches the intervals, and each feature reaches both routes to an answer.

z <- qnorm(0.975)
width <- function(answer, scale = identity) scale(answer$upper) - scale(answer$lower)

test_that("a return level's interval carries the error of the rate", {
  sizes <- withr::with_seed(1, data.frame(when = sort(runif(400, 2001, 2021)), size = rexp(400)))
  fit <- silently(fit_margin(sizes, time = "when"))
  # Half of the events pass this level, and the count of 200 is Poisson, and not binomial.
  for (of in list("size", ~ log1p(size)^2)) {
    by_period <- width(tail_quantile(fit, period = 0.1, of = of))
    expect_within_factor(by_period / width(tail_quantile(fit, 0.5, of = of)), sqrt(2), 1.2)
  }
})

test_that("a mean count's interval is that of the yearly counts, where they vary beyond chance", {
  set.seed(1)
  counts <- rpois(30, 20 * rgamma(30, 4, 4))
  year <- rep(1990 + 1:30, counts)
  fit <- silently(fit_margin(rexp(length(year)), time = sort(year + runif(length(year)))))
  answer <- silently(tail_mean(tail_years(fit, count = ~ sum(X > 0))))
  expect_within_factor(width(answer), 2 * z * sd(counts) / sqrt(30), 1.3)
})

test_that("a count of calm days, which no storm touches, has the interval of a series' own years", {
  days <- fifty_years[1:7305]
  x <- withr::with_seed(1, autoregression(7305, 0.9))
  totals <- tapply(x < -1, format(days, "%Y"), sum)
  answer <- silently(tail_mean(tail_years(fit_margin(x, time = days), calm = ~ sum(X < -1))))
  # The spread of twenty years is itself known only to 16%, and spliced years estimate it otherwise.
  expect_within_factor(width(answer), 2 * qt(0.975, 19) * sd(totals) / sqrt(20), 1.32)
})

test_that("the draws differ in how far they trust the parametric copula", {
  fit <- joint_tail(friendly())
  draws <- function(misfit) {
    fit$groups[[1]][c("misfit", "strays")] <- list(misfit, integer())
    event <- as_condition(~ X - Y > 3, fit$data, "at")
    measure <- new_measure("mean", bounded = TRUE)
    c(sampled_figures(fit, list(event), NULL, measure, wanted_of(0.95, draws = TRUE))$draws)
  }
  # At a misfit of 1 the central law is still all parametric, and half of the draws are not.
  moved <- abs(log(draws(1) / draws(0))) > 0.15
  expect_between(mean(moved), 0.08, 0.5)
})

test_that("a draw of the smoothed record keeps the margins of that draw", {
  fit <- joint_tail(friendly())
  fit$groups[[1]]$misfit <- Inf
  expect_within_factor(
    width(tail_prob(fit, ~ X + 0 * Y > 3), log), width(tail_prob(fit, c(X = 3)), log), 1.12
  )
})

test_that("the smoothed record's own margins are exactly uniform, within a point too", {
  fit <- joint_tail(friendly())
  fit$groups[[1]]$misfit <- Inf
  p <- cbind(c(0.3, 0.01, 1e-5), c(0.2, 0.003, 1e-4))
  counts <- estimate_of(fit, marginal = p) + estimate_of(fit, marginal = p, event = "either")
  expect_equal(counts / rowSums(p), rep(1, 3), tolerance = 1e-9)
})

test_that("in storms, covariates change the share of dry days as the record has it", {
  set.seed(1)
  w <- rep(c(-1, 1), each = 250, times = 12)
  rain <- pmax(autoregression(6000, 0.6) + w / 2, 0)
  fit <- silently(fit_margin(data.frame(rain, w), time = fifty_years[1:6000], covariates = ~w))
  # Each share has a standard error of 0.015.
  expect_near(estimate_of(fit, 0, newdata = list(w = c(-1, 1))), pnorm(c(-0.5, 0.5)), 0.05)
})

test_that("a constraint holds in the return period of a column's own level", {
  x <- withr::with_seed(1, autoregression(4000, 0.7))
  fit <- silently(fit_margin(x, time = fifty_years[1:4000], constraint = ~ X < 4))
  expect_identical(period_of(fit, 4), Inf)
  expect_within_factor(period_of(fit, 3.7), period_of(fit, ~ X + 0 > 3.7), 1.04)
})

test_that("a covariate's share of wet days counts once in a mild storm's peak", {
  set.seed(1)
  w <- autoregression(8000, 0.5)
  rain <- pmax(0.5 * w + sqrt(0.75) * autoregression(8000, 0.5) - qnorm(0.8), 0)
  table <- data.frame(rain, a = autoregression(8000, 0.5), b = autoregression(8000, 0.5), w)
  fit <- silently(joint_tail(
    table, columns = 1:3, time = fifty_years[1:8000], covariates = list(rain = ~ w)
  ))
  level <- quantile(rain, 0.98, names = FALSE)
  # The 160 days beyond that level leave an error of about 10%.
  expect_within_factor(estimate_of(fit, c(rain = level)), 0.02, 1.15)
})
