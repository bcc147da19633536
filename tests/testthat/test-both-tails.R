x <- withr::with_seed(1, assets(3000, 3, 0.5))
fit <- joint_tail(x, tail = "both")

test_that("each side of a two-sided fit is near the fit of that side", {
  lower <- joint_tail(x, tail = "lower")
  # One copula serves every corner, while a fit of one corner has its own. With one row or none at
  # the levels of these three, a standard error is a factor 2.
  expect_within_factor(estimate_of(fit, c(6, 6, 6)), estimate_of(joint_tail(x), c(6, 6, 6)), 1.02)
  expect_within_factor(
    estimate_of(fit, ~ s1 < -6 & s2 < -6), estimate_of(lower, c(s1 = -6, s2 = -6)), 1.3
  )
  mixed <- joint_tail(x, tail = c("upper", "lower", "upper"))
  expect_within_factor(
    estimate_of(fit, ~ s1 > 4 & s2 < -4), estimate_of(mixed, c(s1 = 4, s2 = -4)), 1.5
  )
  expect_equal(level_of(fit, 1 - 1e-4, of = "s1"), level_of(lower, 1e-4, of = "s1"))
  one <- fit_margin(x[, 1], tail = "both")
  # The margins are the same, but the formula is sampled.
  expect_within_factor(estimate_of(one, ~ X < -20), estimate_of(lower, c(s1 = -20)), 1.005)
  expect_within_factor(
    estimate_of(one, ~ abs(X) > 20), estimate_of(one, ~ X < -20) + estimate_of(one, 20), 1.1
  )
})

test_that("the parametric copula has the same joint tail in opposite corners", {
  fit$groups[[1]]$misfit <- 0
  high <- sapply(c("s1", "s2"), \(j) level_of(fit, 1e-5, of = j))
  low <- sapply(c("s1", "s2"), \(j) level_of(fit, 1 - 1e-5, of = j))
  # Both are sampled, and 4% is three times the error of their ratio.
  expect_within_factor(
    estimate_of(fit, ~ s1 < low[1] & s2 < low[2]),
    estimate_of(fit, ~ !(s1 <= high[1] | s2 <= high[2])), 1.04
  )
})

test_that("a short book needs no warning, and an unfitted tail points to \"both\"", {
  answer <- expect_silent(tail_quantile(fit, 1e-4, of = c(-1, -1, -1)))
  expect_true(covers(answer, sqrt(6) * qt(1 - 1e-4, 4)))
  expect_noted(tail_quantile(joint_tail(x), 1e-4, of = c(-1, -1, -1)), "\"both\"")
  expect_lt(min(simulate(fit, 500, 1, given = ~ s1 + s2 < -15)$s1), min(x[, 1]))
  expect_refused(fit_pot(x[, 1:2], tail = "both"), "cannot honour")
})

test_that("nothing passes a bound, and a crossing of zero asks for one", {
  set.seed(1)
  flows <- replicate(10, rgamma(50, 3, 1 / 4), simplify = FALSE)
  answers <- do.call(
    rbind,
    lapply(
      flows, \(x) quietly(tail_quantile(fit_margin(x, tail = "lower", bounds = c(0, Inf)), 0.01))
    )
  )
  expect_gt(min(answers$lower), 0)
  expect_gte(
    sum(answers$lower < qgamma(0.01, 3, 1 / 4) & qgamma(0.01, 3, 1 / 4) < answers$upper), 9
  )
  expect_noted(tail_quantile(fit_margin(flows[[1]], tail = "lower"), 1e-3), "bounds")
  x <- data.frame(humid = 100 * rbeta(2000, 5, 2), wind = rweibull(2000, 2))
  fit <- joint_tail(x, bounds = list(humid = c(0, 100)))
  expect_identical(tail_prob(fit, c(humid = 100))$upper, 0)
  expect_true(covers(tail_prob(fit, c(humid = 99.9)), pbeta(0.999, 5, 2, lower.tail = FALSE)))
  expect_lte(max(simulate(fit, 2000, 1, given = c(humid = 99))$humid), 100)
  expect_refused(joint_tail(x, bounds = list(humid = c(0, 90))), "outside its `bounds`")
  expect_refused(joint_tail(x, bounds = list(humid = 100)), "lower and then a higher")
})

test_that("scenarios and design points keep a steepness limit", {
  set.seed(1)
  fit <- quietly(joint_tail(steep_sea(2e4)))
  high <- simulate(fit, 2000, 1, given = c(hs = 7), parameters = "central")
  expect_lt(mean(high$tp < 0.95 * 3.6 * sqrt(high$hs)), 0.02)
  expect_near(mean(high$tp > 14), estimate_of(fit, c(tp = 14), given = c(hs = 7)), 0.12)
  point <- quietly(design_point(fit, c(1e-4, 1e-5), of = resonance))
  # The second is five times beyond the record, where a height of 8 m has a standard error of 7%.
  # Two of those move the limit by 7% too.
  expect_between(point$tp, c(0.95, 0.93) * 3.6 * sqrt(point$hs), 11)
})

test_that("a compound design point has rain, and the period that was asked for", {
  set.seed(1)
  z <- autoregression(18262, 0.85)
  rain <- round(qgamma(pmax(pnorm(0.15 * z + 0.99 * rnorm(18262)) - 0.65, 0) / 0.35, 0.6, 1.3), 2)
  point <- quietly(
    design_point(
      joint_tail(data.frame(rain, level = 2 + 0.45 * z), time = fifty_years), period = c(10, 100)
    )
  )
  expect_gt(min(point$rain), 0)
  expect_within_factor(point$return_period, c(10, 100), 1.05)
})
