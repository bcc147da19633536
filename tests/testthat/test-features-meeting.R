# Cases in which two features meet, each with its right value.

test_that("a long and short book has the record's shortfall", {
  returns <- diff(log(EuStockMarkets))
  fit <- silently(joint_tail(returns, tail = "both"))
  answer <- silently(tail_mean(fit, c(DAX = -1, CAC = 1), p = 0.025))
  book <- returns[, "CAC"] - returns[, "DAX"]
  expect_within_factor(answer$estimate, mean(book[book > quantile(book, 0.975)]), 1.1)
  expect_lt(answer$upper, 0.04)
})

test_that("an infinite mean in one tail does not hide one in the other", {
  set.seed(1)
  fit <- silently(fit_margin(rt(3000, 0.7), tail = "both"))
  expect_identical(silently(tail_mean(fit, p = 0.01))$estimate, Inf)
  expect_identical(silently(tail_mean(fit, ~ -X, p = 0.01))$estimate, Inf)
})

test_that("independent columns are as rarely low together as high together", {
  set.seed(1)
  x <- data.frame(a = rnorm(2000), b = rnorm(2000))
  low <- estimate_of(joint_tail(x, tail = "both"), ~ a < -3 & b < -3)
  expect_within_factor(low, estimate_of(joint_tail(-x, tail = "both"), ~ a > 3 & b > 3), 1.1)
})

test_that("minus a series has the same storms, and the mirror image of its answers", {
  set.seed(4)
  x <- data.frame(a = exp(autoregression(1500, 0.9) / 2), b = autoregression(1500, 0.9))
  fits <- lapply(
    c(1, -1), \(sign) silently(joint_tail(sign * x, time = hours(1500), tail = "both"))
  )
  expect_identical(fits[[1]]$storms$outline, fits[[2]]$storms$outline)
  expect_within_factor(
    estimate_of(fits[[1]], ~ a + b > 5), estimate_of(fits[[2]], ~ a + b < -5), 1.06
  )
})

test_that("minus a table has the mirror image of each sampled event, and so of an interval", {
  for (d in 1:3) {
    x <- withr::with_seed(d, assets(500, d, 0.5))
    book <- function(sign) {
      fit <- silently((if (d == 1) fit_margin else joint_tail)(sign * x, tail = "both"))
      silently(tail_mean(fit, ~ sign * (2 * s1 - rowSums(.)), p = 0.05))[2:4]
    }
    expect_equal(book(-1), book(1), tolerance = 1e-4)
  }
})

test_that("a covariate keeps that mirror image, and moves no value past an atom at the top", {
  set.seed(1)
  w <- autoregression(1500, 0.7)
  x <- data.frame(a = pmax(autoregression(1500, 0.7) + w / 2, 0), b = autoregression(1500, 0.7) - w)
  for (time in list(NULL, hours(1500))) {
    fits <- lapply(c(1, -1), function(sign) {
      silently(joint_tail(cbind(sign * x, w), time = time, covariates = ~w, tail = "both"))
    })
    expect_equal(
      silently(tail_quantile(fits[[2]], 0.01, of = ~ b - 2 * a))[2:4],
      silently(tail_quantile(fits[[1]], 0.01, of = ~ 2 * a - b))[2:4], tolerance = 1e-4
    )
    expect_identical(estimate_of(fits[[2]], c(a = 0)), 0)
    # The record's share has a standard error of 0.03.
    expect_near(estimate_of(fits[[2]], c(a = -1e-9)), mean(x$a == 0), 0.06)
  }
})

test_that("a censored series has as many rows beyond a level in its years as in its law", {
  set.seed(3)
  x <- (1 - pnorm(autoregression(3000, 0.5)))^-0.25
  capped <- x > 1.8 & runif(3000) < 0.5
  fit <- silently(fit_margin(ifelse(capped, 1.8, x), time = fifty_years[1:3000], censored = capped))
  count <- silently(tail_mean(tail_years(fit, count = ~ sum(X > 2.1)), level = NULL))$estimate
  expect_within_factor(count, 365.25 * estimate_of(fit, 2.1), 1.06)
})

test_that("years count the censored rows of more storms than they can replace", {
  set.seed(1)
  x <- rexp(18000)
  capped <- x > 2.5 & runif(18000) < 0.5
  fit <- silently(fit_margin(ifelse(capped, 2.5, x), time = hours(18000), censored = capped))
  years <- silently(tail_years(fit, count = ~ sum(X > 3.5)))
  expect_within_factor(silently(tail_mean(years, level = NULL))$estimate, 8766 * exp(-3.5), 1.1)
})

test_that("a storm may meet a rare covariate in any of its rows", {
  set.seed(1)
  w <- replace(rnorm(4000), 2000, 12)
  table <- data.frame(a = autoregression(4000, 0.9), b = autoregression(4000, 0.9) + 3 * w, w)
  fit <- silently(joint_tail(table, time = hours(4000), covariates = list(b = ~ offset(3 * w))))
  # That one value carries every row past the level, and no other value carries any.
  answer <- expect_no_warning(tail_prob(fit, c(b = 25), level = NULL))
  expect_within_factor(answer$estimate, 1 / 4000, 1.03)
})

test_that("a storm's peak is censored only where a censored row could have been it", {
  set.seed(1)
  x <- autoregression(10000, 0.8)
  answer <- \(...) estimate_of(silently(fit_margin(x, time = fifty_years[1:10000], ...)), 3)
  expect_within_factor(answer(censored = x < quantile(x, 0.1)), answer(), 1.3)
  peaks <- peaks_of(tail_data(c(1, 5, 2, 3, 0, 4, 1, 2), censored = c(2, 5)), c(1L, 4L, 9L))
  expect_identical(c(peaks$censored), c(TRUE, FALSE))
})

test_that("with exposure and a trend, a year's count is one over the return period", {
  set.seed(1)
  book <- setNames(round(100 * 1.2^(0:14)), 2005:2019)
  year <- rep(2005:2019, rpois(15, book / 5))
  claims <- data.frame(
    x = exp(rnorm(length(year), 0.08 * (year - 2012), 0.6)), year,
    day = as.Date(paste0(year, "-01-01")) + sample(0:364, length(year), TRUE)
  )
  fit <- silently(fit_margin(claims, time = "day", exposure = book, covariates = ~year))
  count <- silently(tail_mean(tail_years(fit, count = ~ sum(x > 6))))$estimate
  expect_within_factor(count, 1 / period_of(fit, 6), 1.1)
})

test_that("a constant column counts in `.`, and the columns' order does not count", {
  set.seed(1)
  fit <- silently(joint_tail(data.frame(a = rexp(2000), b = rexp(2000), k = 5)))
  expect_within_factor(estimate_of(fit, ~ rowSums(. > 3) >= 2), 1 - pexp(3)^2, 1.2)
  x <- as.data.frame(matrix(rnorm(5 * 2000), 2000))
  at <- c(V1 = 2.5, V2 = 2.5)
  expect_within_factor(estimate_of(joint_tail(x), at), estimate_of(joint_tail(rev(x)), at), 1.05)
})

test_that("years in which a gauge did not exist are not expected to have its maxima", {
  set.seed(1)
  x <- data.frame(a = autoregression(18262, 0.7), b = autoregression(18262, 0.7))
  x$b[1:14600] <- NA
  check <- silently(tail_check(joint_tail(x, time = fifty_years, na = "keep")))
  expect_between(check$expected[check$kind == "maxima" & check$event == "b"], 0, 11)
})

test_that("a formula that is lagged, recycled or random is refused with its cause", {
  fit <- joint_tail(loss_alae)
  expect_refused(
    tail_prob(fit, ~ Loss > 3e5 & c(0, head(Loss, -1)) > 3e5), "other rows.*tail_years"
  )
  expect_refused(tail_prob(fit, ~ Loss > c(3e6, 1e7)), "length 2, and would be recycled")
  expect_refused(tail_prob(fit, ~ Loss * rlnorm(length(Loss)) > 3e6), "random numbers")
})

test_that("a user's own warning reaches them once", {
  damage <- function(x) {
    if (any(x > 3e6)) warning("beyond the calibration")
    x
  }
  said <- testthat::capture_warnings(tail_prob(joint_tail(loss_alae), ~ damage(Loss) > 4e6))
  expect_identical(said, "beyond the calibration")
})

test_that("with both tails, a column ends at an atom on whichever side it is", {
  x <- withr::with_seed(
    1, data.frame(a = pmax(autoregression(3000, 0.7) - 0.5, 0), b = rnorm(3000))
  )
  for (time in list(NULL, fifty_years[1:3000])) {
    fits <- lapply(c(1, -1), \(sign) silently(joint_tail(sign * x, time = time, tail = "both")))
    means <- lapply(fits, \(fit) unlist(tail_mean(fit, "a")[1:3]))
    expect_within_factor(-means[[2]][c(1, 3, 2)], means[[1]], 1.06)
    expect_identical(level_of(fits[[2]], c(0.5, 1e-9), of = "a"), c(0, 0))
    expect_near(estimate_of(fits[[2]], ~ a >= 0), mean(x$a == 0), 0.01)
    expect_no_error(text_drawn(plot(fits[[2]], c("qq1", "chi"))))
  }
})

test_that("a Student link keeps its margins far into the lower tail", {
  fit <- silently(joint_tail(-withr::with_seed(1, assets(4000, 5, 0.4)), tail = "both"))
  means <- silently(tail_mean(fit, paste0("s", 1:5)))
  # A mean of 4000 Student values has a standard error of 0.022.
  expect_between(means$upper - means$lower, 0.07, 0.25)
  expect_within_factor(estimate_of(fit, ~ s1 + 0 * s2 < -500), estimate_of(fit, ~ s1 < -500), 1.05)
})

test_that("a covariate scales a column about its bound, in any units", {
  set.seed(1)
  w <- rnorm(800)
  x <- rlnorm(800, 0.4 * w, 0.6)
  level <- function(a, b, tail) {
    table <- data.frame(x = a * x + b, w)
    fit <- quietly(fit_margin(table, covariates = ~w, tail = tail, bounds = c(b, Inf)))
    (level_of(fit, 1e-3, newdata = data.frame(w = 2)) - b) / a
  }
  expect_equal(level(1, -50, "upper"), level(1, 0, "upper"), tolerance = 1e-6)
  expect_equal(level(1e6, 0, "lower"), level(1, 0, "lower"), tolerance = 1e-6)
})

test_that("with few long storms, a paper's fit counts about the record's episodes", {
  fit <- quietly(fit_pot(sea_states, columns = c("hs", "tp"), time = "time", gap = "9 days"))
  times <- with(sea_states, time[hs > 4 & tp > 14])
  episodes <- 1 + sum(diff(as.numeric(times)) > 9 * 86400)
  expect_within_factor(period_of(fit, c(4, 14)), 6 / episodes, 1.4)
})

test_that("an atom at either end of a column with both tails gives the same storms", {
  set.seed(1)
  x <- pmax(autoregression(4000, 0.8), -0.5)
  fits <- lapply(list(x, -x), \(x) silently(fit_margin(x, tail = "both", time = hours(4000))))
  expect_identical(fits[[1]]$storms$outline, fits[[2]]$storms$outline)
  expect_within_factor(period_of(fits[[1]], ~ X > 3.5), period_of(fits[[2]], ~ X < -3.5), 1.01)
  expect_equal(
    level_of(fits[[1]], 1e-4, of = ~ 2 * X), level_of(fits[[2]], 1e-4, of = ~ -2 * X),
    tolerance = 1e-6
  )
  # Every storm of minus x reaches the atom, and none passes it.
  expect_identical(estimate_of(fits[[2]], 0.5), 0)
  expect_near(estimate_of(fits[[2]], 0.499), mean(x < -0.499), 0.02)
})

test_that("with a `block` in place of `time`, a paper's fit counts about the record's episodes", {
  fit <- quietly(fit_pot(wave_surge, block = 20))
  rows <- with(wave_surge, which(wave > 5 & surge > 0.3))
  episodes <- 1 + sum(diff(rows) > 20)
  # Two standard errors of some 25 episodes are a factor 1.5.
  period <- quietly(tail_prob(fit, c(5, 0.3), per_year = 700, level = NULL))$return_period
  expect_within_factor(period, nrow(wave_surge) / 700 / episodes, 1.5)
})

test_that("a lone missing value in a storm follows the other columns, where time says little", {
  x <- draw(3000, "gaussian", -0.9, margins = "normal")
  x[withr::with_seed(1, sample(3000, 400)), 2] <- NA
  fit <- silently(joint_tail(x, block = 10, na = "keep"))
  # The truth is 1e-6. A value that was carried forward would be independent, and give 0.005.
  expect_lt(estimate_of(fit, c(0.84, 0.84)), 0.002)
})

test_that("the order of the rows does not choose among the zeros of a long record", {
  x <- pmax(withr::with_seed(1, assets(9000, 2, 0.5)), 0)
  expect_equal(quietly(joint_tail(x[9000:1, ]))$groups, quietly(joint_tail(x))$groups)
})

test_that("a storm that lacks a column takes it from the others, the way that they go together", {
  set.seed(1)
  a <- autoregression(400, 0.8)
  b <- -a + 0.2 * rnorm(400)
  rows <- ranked(cbind(a, replace(b, 1:100, -Inf)))
  rows$sizes <- c(400L, 300L)
  expect_gt(cor(filled_values(rows, seq(1L, 401L, 20L))[1:100, 2], b[1:100]), 0.9)
})
