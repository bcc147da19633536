# Answers do not move with the rest of the call, or with how a question is spelt.

test_that("an estimate and its interval do not depend on the spelling", {
  fit <- joint_tail(loss_alae)
  summed <- tail_prob(fit, ~ Loss > 5e6 | ALAE > 1e6)
  sampled <- tail_prob(fit, ~ Loss + 0 > 5e6 | ALAE > 1e6)
  expect_within_factor(sampled$estimate, summed$estimate, 1.03)
  expect_within_factor(c(sampled$lower, sampled$upper), c(summed$lower, summed$upper), 1.15)
})

test_that("a storm's interval does not depend on the other levels in the call", {
  fit <- silently(joint_tail(wave_surge, block = 20))
  alone <- tail_prob(fit, c(wave = 10, surge = 0.6))
  among <- tail_prob(fit, cbind(wave = c(6, 10, 13), surge = c(0.3, 0.6, 0.9)))[2, ]
  expect_within_factor(among$estimate, alone$estimate, 1.03)
  expect_within_factor(c(among$lower, among$upper), c(alone$lower, alone$upper), 1.15)
})

test_that("design points are the same alone as among others, and move smoothly", {
  fit <- silently(joint_tail(wave_surge, block = 20))
  points <- silently(design_point(fit, c(7e-4, 5e-4, 3e-4, 2e-4), level = NULL))
  expect_equal(
    silently(design_point(fit, 5e-4, level = NULL))[2:3], points[2, 2:3], ignore_attr = TRUE
  )
  expect_between(unlist(points[-1, 2:3] / points[-4, 2:3]), 0.95, 1.15)
})

test_that("two modes of about equal height are named", {
  set.seed(1)
  x <- 1 / runif(3000)^0.4
  fit <- silently(joint_tail(data.frame(a = x, b = sample(x))))
  expect_message(design_point(fit, 1e-3, of = ~ a + b, level = NULL), "two modes")
})

test_that("a rare sector is as exact as a common one", {
  set.seed(1)
  dir <- (270 + 50 * autoregression(7305, 0.6)) %% 360
  hs <- (1.2 + 0.8 * cospi((dir - 270) / 180)) * exp(0.45 * autoregression(7305, 0.6))
  sea <- data.frame(day = fifty_years[1:7305], dir, hs)
  fit <- silently(
    fit_margin(sea, columns = "hs", time = "day", covariates = ~ direction_cycle(dir))
  )
  level <- expect_no_warning(
    tail_quantile(fit, period = 10, given = ~ dir > 45 & dir <= 135)
  )$estimate
  # The truth is from a simulation of 20,000 years. The record has 56 rows in the sector.
  expect_within_factor(level, 1.18, 1.3)
  expect_within_factor(period_of(fit, ~ dir > 45 & dir <= 135 & hs > level), 10, 1.05)
})

test_that("the sampler's error follows `jointtail.precision`, and is the error that it states", {
  fit <- joint_tail(loss_alae)
  exact <- estimate_of(fit, c(1e6, 2e5))
  event <- as_condition(~ Loss + 0 > 1e6 & ALAE > 2e5, fit$data, "at")
  for (precision in c(0.02, 0.004)) {
    withr::local_options(jointtail.precision = precision)
    figures <- sampled_figures(
      fit, list(event), NULL, new_measure("mean", bounded = TRUE), wanted_of(NULL)
    )
    expect_lt(figures$caveats$error, 1.4 * precision)
    expect_within_factor(figures$estimate, exact, 1 + 3 * precision)
  }
  withr::local_options(jointtail.precision = 2)
  expect_refused(estimate_of(fit, ~ Loss + ALAE > 1e6), "jointtail.precision")
})

test_that("a limit of the sampler is told once, with its remedy", {
  said <- testthat::capture_warnings(
    once(for (error in c(0.1, 0.4, 0.2)) warn_of_error(list(error = error)))
  )
  expect_match(said, "40% in probability.*jointtail.precision")
  expect_length(said, 1)
})

test_that("a level beyond what the draws can show is not given in silence", {
  expect_noted(
    tail_prob(joint_tail(loss_alae), c(1e6, 2e5), level = 0.9999), "cannot show a `level`"
  )
})

test_that("the lines' shares of a year at a level add up, and have intervals", {
  years <- silently(tail_years(
    joint_tail(danish_fire), per_year = 197, total = ~ sum(rowSums(.)), building = ~ sum(Building),
    rest = ~ sum(Contents + Profits)
  ))
  v <- level_of(years, 0.005, of = "total")
  at <- silently(tail_mean(years, c("building", "rest"), given = ~ total == v))
  near <- silently(tail_mean(years, c("building", "rest"), given = ~ abs(total / v - 1) < 0.05))
  expect_within_factor(sum(at$estimate), v, 1.001)
  expect_within_factor(at$estimate, near$estimate, 1.1)
  expect_true(all(at$lower < at$estimate & at$estimate < at$upper))
})
