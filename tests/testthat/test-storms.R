# With `time`, the law is one of whole storms.

# Triangular storms of 9 rows on a calm floor, one every 200 rows, with exponential peaks above 3.
storm_series <- function(count) {
  peaks <- 3 + rexp(count)
  shape <- c(1:5, 4:1, double(191)) / 5
  pmax(c(outer(shape, peaks)), runif(200 * count, 0, 0.5))
}
per_year <- 8766 / 200

test_that("periods count storms, and durations come from the same storms", {
  set.seed(1)
  hs <- storm_series(600)
  fit <- quietly(fit_margin(hs, time = hours(length(hs)), gap = "24 hours"))
  expect_match(printed(fit), "law is one of [0-9]+ storms")
  answer <- tail_prob(fit, c(5, 7, 9))
  # 600 peaks give the 1, 11 and 81 of these events errors of about 40%, 20% and 10%.
  expect_within_factor(answer$return_period[1:2], exp(c(2, 4)) / per_year, 1.35)
  expect_true(all(answer$return_period_lower < exp(c(2, 4, 6)) / per_year))
  expect_true(all(answer$return_period_upper > exp(c(2, 4, 6)) / per_year))
  expect_within_factor(answer$estimate[1], mean(hs > 5), 1.15)
  storms <- sum(diff(hs > 5) == 1)
  expect_within_factor(answer$duration[1], sum(hs > 5) / storms, 1.1)
  expect_equal(answer$estimate * 8766 * answer$return_period, answer$duration, tolerance = 1e-3)
  # Inside the record, the interval is about the Poisson one of the count of storms.
  ends <- poisson.test(storms)$conf.int
  width <- answer$return_period_upper[1] / answer$return_period_lower[1]
  expect_within_factor(log(width), log(ends[2] / ends[1]), 1.35)
})

test_that("a raw series agrees with its own peaks, and with every third row", {
  set.seed(1)
  x <- data.frame(time = hours(87660), hs = exp(0.5 * autoregression(87660, 0.99)))
  level <- function(x) level_of(silently(fit_margin(x, time = "time", gap = "2 days")), period = 10)
  peaks <- fit_margin(tail_events(x, "time", "2 days"))
  expect_within_factor(level(x), level_of(peaks, period = 10), 1.1)
  expect_within_factor(level(x[seq(1, 87660, 3), ]), level(x), 1.1)
})

test_that("rare short hurricanes set the far level, and not the long calm rows", {
  set.seed(1)
  n <- 87660
  levels <- replicate(5, {
    hs <- qweibull(pnorm(autoregression(n, 0.985)), 1.8, 1.3)
    for (at in sample(20:(n - 20), 20)) {
      hs[at + -8:8] <- pmax(hs[at + -8:8], (3 + rexp(1, 1 / 1.6)) * exp(-(-8:8 / 4)^2))
    }
    level_of(silently(fit_margin(hs, time = hours(n), gap = "48 hours")), period = 20)
  })
  expect_within_factor(median(levels), 3 + 1.6 * log(40), 1.2)
})

test_that("an unused third column moves an answer by little beside its interval", {
  set.seed(1)
  x <- sapply(1:3, \(j) autoregression(4e4, 0.95)) + autoregression(4e4, 0.95)
  colnames(x) <- c("a", "b", "c")
  answers <- lapply(2:3, function(d) {
    silently(tail_prob(joint_tail(x[, 1:d], time = hours(4e4), gap = "1 day"), c(a = 4, b = 4)))
  })
  width <- log(answers[[1]]$return_period_upper / answers[[1]]$return_period_lower)
  expect_near(log(answers[[2]]$return_period / answers[[1]]$return_period), 0, width / 4)
})

test_that("whole storms keep their course, and meet the condition at their peak", {
  set.seed(1)
  hs <- storm_series(300)
  fit <- quietly(fit_margin(data.frame(hs), time = hours(length(hs)), gap = "24 hours"))
  storms <- simulate(fit, 40, 1, given = c(hs = 9), whole = TRUE)
  expect_named(storms, c("hs", "event", "hours"))
  expect_equal(storms$hs[storms$hours == 0], c(unname(tapply(storms$hs, storms$event, max))))
  expect_gt(min(storms$hs[storms$hours == 0]), 9)
  expect_true(all(unlist(tapply(storms$hours, storms$event, diff)) == 1))
  expect_lt(max(storms$hs[abs(storms$hours) > 5]), 1)
  expect_equal(storms$hs[storms$hours == -2], storms$hs[storms$hours == 2])
})

test_that("the check counts storms and yearly maxima, and notices stormier years", {
  set.seed(1)
  x <- data.frame(day = fifty_years, y = autoregression(18262, 0.8))
  fit <- silently(fit_margin(x[1:9131, ], time = "day", gap = "5 days"))
  check <- tail_check(fit)
  expect_true(all(check$ok))
  maxima <- check[check$kind == "maxima", ]
  expect_gt(nrow(maxima), 1)
  yearly <- tapply(x$y[1:9131], format(x$day[1:9131], "%Y"), max)
  expect_equal(maxima$observed, unname(colSums(outer(yearly, maxima$level, ">"))))
  expect_false(all(tail_check(fit, transform(x[-(1:9131), ], y = 1.4 * y))$ok))
})

test_that("a year's total adds up clustered rows", {
  set.seed(1)
  wet <- function(n) qgamma(pmax(pnorm(autoregression(n, 0.7)) - 0.6, 0) / 0.4, 0.7, 0.1)
  totals <- colSums(matrix(wet(365 * 1000), 365))
  fit <- silently(fit_margin(data.frame(day = fifty_years, rain = wet(18262)), time = "day"))
  levels <- level_of(silently(tail_years(fit, total = ~ sum(rain))), c(0.5, 0.05))
  expect_within_factor(levels, quantile(totals, c(0.5, 0.95)), 1.08)
  expect_within_factor(diff(levels), diff(quantile(totals, c(0.5, 0.95))), 1.25)
})

test_that("a slow series with one low a year has the level of its yearly lows", {
  set.seed(1)
  lows <- rnorm(51, 40, 4)
  years <- 1970 + (0:18261) / 365.25
  flow <- 100 - (100 - lows[floor(years) - 1969]) * sinpi(years)^2
  fit <- silently(fit_margin(flow, time = fifty_years, tail = "lower"))
  expect_within_factor(level_of(fit, period = 10), qnorm(0.1, 40, 4), 1.05)
})

test_that("rows that two downloads share are dropped, and rows that differ are warned of", {
  set.seed(1)
  x <- data.frame(time = hours(8000), hs = autoregression(8000, 0.95))
  twice <- x[c(1:5000, 3001:8000), ]
  expect_match(capture_messages(tail_data(twice, time = "time")), "Dropped 2000 rows", all = FALSE)
  period <- function(x) period_of(silently(fit_margin(x, time = "time")), 3)
  expect_identical(period(twice), period(x))
  twice$hs[5001:7000] <- twice$hs[5001:7000] + 0.01
  expect_noted(
    suppressMessages(tail_data(twice, time = "time")), "2000 stamps have rows that differ"
  )
  # Claims of one size in one year are separate events.
  claims <- data.frame(year = rep(2001:2010, 50), size = rpois(500, 20))
  expect_identical(silently(tail_data(claims, time = "year"))$n, 500L)
})

test_that("a logger that records more often in a flood gives the levels of the full series", {
  set.seed(1)
  x <- data.frame(time = hours(87660), flow = exp(autoregression(87660, 0.98)))
  logged <- x[x$flow > 4 | seq_len(87660) %% 6 == 0, ]
  expect_message(fit <- fit_margin(logged, time = "time", gap = "2 days"), "switches between")
  full <- fit_margin(x, time = "time", gap = "2 days")
  expect_within_factor(level_of(fit, period = c(1, 5)), level_of(full, period = c(1, 5)), 1.05)
  expect_within_factor(estimate_of(fit, 8), mean(x$flow > 8), 1.2)
})

test_that("one peak for each water year is a record of yearly maxima", {
  set.seed(1)
  year <- c(1951:1969, 1975:1989, 1991:2020)
  for (start in c("-10-01", "-04-01", "-01-01")) {
    date <- as.Date(paste0(year - 1, start)) + round(364 * rbeta(64, 0.5, 0.5))
    flow <- exp(6 - 0.4 * log(rexp(64)))
    levels <- lapply(
      list(date, year), \(t) level_of(fit_margin(flow, time = t), period = c(2, 100))
    )
    expect_equal(levels[[1]], levels[[2]])
  }
})

test_that("whole storms of a two-sided fit meet a condition on the lower side", {
  set.seed(1)
  x <- data.frame(a = autoregression(2e4, 0.9), b = 100 * autoregression(2e4, 0.9))
  fit <- quietly(joint_tail(x, time = hours(2e4), tail = "both"))
  storms <- simulate(fit, 30, 1, given = ~ b < -450, parameters = "central", whole = TRUE)
  expect_between(tapply(storms$b, storms$event, min), -800, -450)
  expect_between(storms$a, -6, 6)
})
