# The rows that stand for a long storm, where its peaks alone do not settle a question.

tide_at <- function(hour) sinpi(2 * hour / 12.42) * (1.5 + 0.45 * sinpi(2 * hour / 354))

# lintr does not see the helpers.
# nolint start: object_usage_linter.
tide_gauge <- function(years) {
  n <- 8766 * years
  gauge <- data.frame(when = hours(n), tide = tide_at(seq_len(n)), surge = autoregression(n, 0.98))
  transform(gauge, level = surge + tide)
}

fit_gauge <- function(gauge, column) {
  silently(fit_margin(gauge, columns = column, time = "when", covariates = ~tide))
}

# The return period of a level among plain storms, which have all their rows.
plain_period <- function(rows, values, level) {
  nrow(rows) / 8766 / length(unique(rows$event[values > level]))
}
# nolint end

# Over a thousand of the plain storms pass each level, so their error is under 3%.
test_that("a storm is as high as its highest tide, whether that is an effect or in the formula", {
  gauge <- withr::with_seed(1, tide_gauge(4))
  fit <- fit_gauge(gauge, "level")
  rows <- plain_rows(fit, count = 2e4)
  expect_within_factor(period_of(fit, 3.8), plain_period(rows, rows$level, 3.8), 1.1)
  fit <- fit_gauge(gauge, "surge")
  rows <- plain_rows(fit, count = 2e4)
  expect_within_factor(
    period_of(fit, ~ surge + tide > 3.8), plain_period(rows, rows$surge + rows$tide, 3.8), 1.1
  )
})

test_that("under a tide, a common level comes as often as in the record", {
  gauge <- withr::with_seed(2, tide_gauge(8))
  fit <- fit_gauge(gauge, "level")
  storm <- rep(seq_len(fit$peaks$n), diff(fit$storms$starts))
  # Some 100 storms pass, and the law is fitted to the same ones.
  expect_within_factor(period_of(fit, 3.5), 8 / length(unique(storm[gauge$level > 3.5])), 1.15)
})

test_that("a season, or a tide without effect, needs no more rows of a storm than its outline", {
  gauge <- withr::with_seed(1, tide_gauge(2))
  expect_true(changes_within_storms(fit_gauge(gauge, "level"), NULL))
  surge <- fit_gauge(gauge, "surge")
  expect_false(changes_within_storms(surge, NULL))
  expect_true(changes_within_storms(surge, "tide"))
  gauge$tide <- sinpi(2 * seq_len(nrow(gauge)) / 8766)
  seasonal <- fit_gauge(transform(gauge, level = surge + tide / 2), "level")
  expect_false(changes_within_storms(seasonal, NULL))
})

test_that("a storm counts if it passes through a sector of another column while it is high", {
  set.seed(1)
  common <- autoregression(35000, 0.98)
  own <- replicate(2, autoregression(35000, 0.98))
  table <- data.frame(a = common + own[, 1], b = common + own[, 2])
  fit <- silently(joint_tail(table, time = hours(35000)))
  rows <- plain_rows(fit, count = 2e4)
  expect_within_factor(
    period_of(fit, ~ a > 3 & abs(b - 1) < 0.25),
    plain_period(rows, with(rows, ifelse(abs(b - 1) < 0.25, a, 0)), 3), 1.1
  )
  level <- level_of(fit, period = 0.25, of = "a", given = ~ b < 0.5)
  expect_within_factor(plain_period(rows, with(rows, ifelse(b < 0.5, a, 0)), level), 0.25, 1.1)
})

test_that("levels, their formula and their curve read the same rows of a few long storms", {
  table <- withr::with_seed(1, data.frame(replicate(2, autoregression(4000, 0.98))))
  fit <- silently(joint_tail(table, time = hours(4000)))
  point <- silently(as.data.frame(return_curve(fit, 1e-3, level = NULL)))[13, c("X1", "X2")]
  rows <- plain_rows(fit, count = 4e4)
  # Some 4,000 plain rows pass, in 800 storms, for an error of 5%.
  expect_within_factor(mean(rows$X1 > point$X1 & rows$X2 > point$X2), 1e-3, 1.15)
  written <- estimate_of(fit, ~ X1 + 0 > point$X1 & X2 + 0 > point$X2)
  expect_within_factor(c(estimate_of(fit, point), written), 1e-3, 1.04)
})

test_that("with few storms, a column alone reads the same rows as it does beside another", {
  for (seed in 1:4) {
    table <- withr::with_seed(seed, data.frame(replicate(2, autoregression(800, 0.97))))
    fit <- silently(joint_tail(table, time = hours(800), tail = "both"))
    expect_within_factor(
      estimate_of(fit, ~ X1 > 0.8), estimate_of(fit, ~ X1 > 0.8 & abs(X2) < 1e6), 1.03
    )
  }
})
