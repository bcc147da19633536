# Each argument changes the answer by an amount that is known beforehand.

sizes <- withr::with_seed(1, data.frame(when = sort(runif(600, 2001, 2021)), size = rexp(600)))
events <- silently(fit_margin(sizes, time = "when"))
mean_of <- function(...) silently(tail_mean(..., level = NULL))$estimate

test_that("`years` and `per_year` multiply a total, and leave a level's period alone", {
  total <- function(...) mean_of(tail_years(events, total = ~ sum(size), ...))
  expect_within_factor(total(), sum(sizes$size) / 20, 1.02)
  expect_within_factor(c(total(years = 7), total(per_year = 90)), total() * c(7, 3), 1.02)
  worst <- lapply(c(1, 50), \(years) tail_years(events, worst = ~ max(size), years = years))
  rate <- 1 / period_of(events, 7)
  expect_within_factor(sapply(worst, estimate_of, 7), 1 - exp(-c(1, 50) * rate), 1.04)
  expect_within_factor(period_of(worst[[2]], 7), period_of(worst[[1]], 7), 1.06)
})

test_that("`per_year` and `period` are related by the rate", {
  fit <- fit_margin(sizes$size)
  expect_equal(period_of(fit, 6, per_year = 12), 1 / (12 * estimate_of(fit, 6)))
  expect_equal(level_of(fit, period = 50, per_year = 12), level_of(fit, 1 / 600))
})

test_that("the rate along a path of `newdata` is the sum of its years' rates", {
  set.seed(1)
  year <- rep(2001:2020, rpois(20, 40 * exp(0.1 * 1:20)))
  x <- data.frame(year, size = rexp(length(year)) * exp(0.05 * (year - 2000)))
  fit <- silently(fit_margin(x, time = "year", covariates = ~year))
  path <- data.frame(year = c(2002, 2010, 2022))
  counts <- data.frame(n = tabulate(year - 2000), year = 2001:2020)
  rates <- predict(glm(n ~ year, poisson, counts), path, "response")
  years <- tail_years(fit, n = ~ sum(size > 0), total = ~ sum(size), years = 3, newdata = path)
  expect_within_factor(mean_of(years, "n"), sum(rates), 1.02)
  expect_within_factor(mean_of(years, "total"), sum(rates * mean_of(fit, newdata = path)), 1.03)
})

test_that("`given` picks a season's return level", {
  set.seed(1)
  x <- data.frame(day = fifty_years, month = as.integer(format(fifty_years, "%m")))
  x$y <- rexp(18262) * (1.5 + cospi(x$month / 6))
  fit <- silently(fit_margin(x, time = "day", covariates = ~ factor(month)))
  expect_within_factor(level_of(fit, period = 10, given = ~ month == 6), 0.5 * log(300), 1.15)
})

test_that("a scale in proportion to a volatility does not run away beyond the record", {
  set.seed(1)
  x <- data.frame(vol = exp(0.5 * autoregression(4000, 0.98)))
  x$loss <- x$vol * rt(4000, 5)
  fit <- quietly(fit_margin(x[x$vol < 2.5, ], covariates = ~vol))
  far <- data.frame(vol = c(1, 7))
  expect_within_factor(level_of(fit, 0.01, newdata = far), far$vol * qt(0.99, 5), 1.15)
  expect_noted(tail_quantile(fit, 0.01, newdata = far), "far outside the record")
  # Where the record shows an exponential scale, it is kept.
  x$loss <- exp(x$vol) * rt(4000, 5)
  fit <- quietly(fit_margin(x, covariates = ~vol))
  expect_within_factor(level_of(fit, 0.01, newdata = list(vol = 3)), exp(3) * qt(0.99, 5), 1.3)
})

test_that("a constant column is carried through weights, formulas, scenarios and years", {
  set.seed(1)
  x <- assets(1500, 2, 0.5)
  expect_message(
    fit <- joint_tail(cbind(x[, 1, drop = FALSE], cash = 2, x[, 2, drop = FALSE])), "`cash`"
  )
  plain <- joint_tail(x)
  expect_identical(estimate_of(fit, c(4, 4)), estimate_of(plain, c(4, 4)))
  expected <- level_of(plain, 0.01, of = c(1, 1)) + 6
  w <- c(1, 3, 1)
  for (of in list(w, c(cash = 3, s1 = 1, s2 = 1), ~ s1 + s2 + 3 * cash, ~ . %*% w)) {
    expect_within_factor(level_of(fit, 0.01, of = of), expected, 1.005)
  }
  expect_equal(simulate(fit, 3, 1, given = c(s1 = 4))[[2]], rep(2, 3))
  expect_within_factor(
    mean_of(tail_years(fit, held = ~ sum(cash + 0 * s1), per_year = 50)), 100, 1.01
  )
  expect_refused(joint_tail(cbind(x[, 1], 2)), "constant")
})

test_that("tidy() and glance() ignore arguments that they do not use", {
  for (fit in list(events, joint_tail(friendly()), fit_eta(friendly()))) {
    expect_identical(tidy(fit, exponentiate = FALSE, effects = "fixed"), tidy(fit))
    expect_identical(glance(fit, metrics = "all"), glance(fit))
  }
  pairs <- tail_pairs(friendly())
  expect_identical(tidy(pairs, effects = "fixed"), tidy(pairs))
})

test_that("where the record cannot tell a power from an exponential, the milder is taken", {
  set.seed(1)
  ratios <- replicate(6, {
    x <- data.frame(vol = runif(1500, 1, 2))
    fit <- quietly(fit_margin(transform(x, loss = vol^2 * rexp(1500)), covariates = ~vol))
    exp(diff(log(level_of(fit, 0.01, newdata = list(vol = c(2, 8))))))
  })
  # The truth is 16, and the exponential that fits as well gives thousands.
  expect_between(ratios, 4, 40)
})

test_that("a misspelt covariate in `newdata` is refused, and an unrelated column is not", {
  set.seed(1)
  x <- data.frame(y = rexp(600), year = 1:600, wind = runif(600))
  fit <- quietly(fit_margin(x, covariates = ~ year + wind))
  expect_refused(tail_prob(fit, 4, newdata = list(year = 9, Wind = 0.5)), "lacks the covariate")
  expect_identical(
    estimate_of(fit, 4, newdata = list(year = 9, station = 2)),
    estimate_of(fit, 4, newdata = list(year = 9))
  )
})
