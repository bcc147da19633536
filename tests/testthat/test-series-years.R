# Years of a series, which keep their calendar.

# lintr does not see the helpers.
# nolint start: object_usage_linter.
seasonal_flow <- function(years, seed = 1) {
  day <- as.Date("1980-01-01") + seq_len(years * 365.25) - 1
  noise <- withr::with_seed(seed, autoregression(length(day), 0.7))
  data.frame(day, flow = exp(cospi(2 * seq_along(day) / 365.25) + noise / 2))
}
# nolint end
river <- silently(fit_margin(seasonal_flow(40), time = "day"))
river_years <- tail_years(
  river, total = ~ sum(flow), slow = ~ sum(flow, na.rm = TRUE), peak = ~ max(flow), rows = ~ sum(1),
  pair = ~ max(flow[-1] + flow[-length(flow)]), high = ~ sum(flow > 4) / sum(1)
)

test_that("a seasonal series' totals and windows spread as the true ones do", {
  truth <- matrix(seasonal_flow(4000, 2)$flow[1:1460000], 365)
  p <- c(0.9, 0.1, 0.01)
  totals <- level_of(river_years, p, of = "total")
  expect_within_factor(totals, quantile(colSums(truth), 1 - p), 1.1)
  # The spread of 40 years has a standard error of 11%, and this record's is 0.72 of the truth.
  expect_within_factor(diff(totals[1:2]), 2.56 * sd(river_years$observed[, 1]), 1.15)
  pairs <- apply(truth[-1, ] + truth[-365, ], 2, max)
  expect_within_factor(level_of(river_years, 0.5, of = "pair"), median(pairs), 1.1)
})

test_that("sums have one answer by either way, and sum(1) counts the rows", {
  values <- river_years$central$values
  expect_equal(values[, 1], values[, 2])
  expect_identical(unique(values[, 4]), 365)
  expect_between(values[, 6], 0, 0.5)
})

test_that("years are the same whenever R collects its garbage", {
  columns <- read_summaries(river_years$formulas["peak"], river, TRUE)
  fit <- silently(fit_margin(seasonal_flow(5), time = "day"))
  series <- staged_series(replace(river_years$recipe, "fit", list(fit)), columns)[[1]]
  rows <- \() cpp_series_rows(series$handle, 1:50, 0, 1, FALSE)
  first <- rows()
  gc()
  litter <- lapply(1:200, \(i) rep(1e6, fit$data$n))
  expect_identical(rows(), first)
  expect_identical(tail_years(river, peak = ~ max(flow)), tail_years(river, peak = ~ max(flow)))
})

test_that("a year's largest value agrees with the fit's return levels", {
  # A storm at the turn of the year would count twice, so these years start in summer.
  years <- tail_years(river, peak = ~ max(flow), year_start = "07-01")
  period <- c(20, 100, 1e4)
  levels <- tail_quantile(river, period = period)
  expect_within_factor(
    estimate_of(years, cbind(peak = levels$estimate)), -expm1(-1 / period), 1.05
  )
  own <- tail_quantile(years, period = period[2])
  expect_within_factor(own$upper - own$lower, levels$upper[2] - levels$lower[2], 1.3)
})

test_that("the interval of a year's mean total is about that of so many recorded years", {
  totals <- river_years$observed[, 1]
  answer <- tail_mean(river_years, "total")
  expect_within_factor(answer$estimate, mean(totals), 1.01)
  # True totals have a standard deviation of 40.6. The margin's own uncertainty comes on top.
  expect_between((answer$upper - answer$lower) / (3.92 * 40.6 / sqrt(40)), 0.9, 1.6)
  record <- seasonal_flow(40)
  expect_equal(totals, unname(c(tapply(record$flow, format(record$day, "%Y"), sum))))
})

test_that("whole years are the years that were summed, with their seasons", {
  rows <- simulate(river_years, 200, seed = 3, whole = TRUE)
  expect_named(rows, c("flow", "year", "day"))
  expect_identical(rows$year, rep(1:200, each = 365))
  expect_equal(rows$day, rep(1:365, 200))
  expect_equal(unname(c(rowsum(rows$flow, rows$year))), simulate(river_years, 200, seed = 3)$total)
  expect_within_factor(median(rows$flow[rows$day < 10]), exp(1), 1.15)
  expect_within_factor(median(rows$flow[abs(rows$day - 183) < 5]), exp(-1), 1.15)
  wet <- simulate(river_years, 5, 1, given = ~ peak > 30, parameters = "central", whole = TRUE)
  expect_gt(min(tapply(wet$flow, wet$year, max)), 30)
})

test_that("`year_start` turns the year", {
  winters <- tail_years(river, first = ~ mean(flow[1:10]), year_start = "07-01")
  expect_within_factor(level_of(winters, 0.5), exp(-1), 1.2)
  expect_identical(nrow(winters$observed), 39L)
  expect_match(printed(winters), "starting on 1 July")
  expect_refused(tail_years(river, a = ~ sum(flow), year_start = "02-29"), "every year has")
  expect_refused(
    tail_years(joint_tail(loss_alae), a = ~ sum(Loss), year_start = "07-01"),
    "needs a fit with `time`"
  )
})

test_that("a span is years end to end", {
  spans <- tail_years(
    river, total = ~ sum(flow), peak = ~ max(flow), size = ~ length(flow), years = 3
  )
  expect_identical(unique(spans$central$values[, 3]), 1095)
  spread <- \(years) diff(level_of(years, c(0.9, 0.1), of = "total"))
  expect_within_factor(spread(spans), sqrt(3) * spread(river_years), 1.1)
  level <- level_of(river_years, 1e-3, of = "peak")
  expect_within_factor(estimate_of(spans, c(peak = level)), 3e-3, 1.1)
  rows <- simulate(spans, 2, 1, whole = TRUE)
  expect_equal(rows$day, rep(1:1095, 2))
  expect_equal(unname(c(rowsum(rows$flow, rows$year))), simulate(spans, 2, 1)$total)
})

test_that("`newdata` moves every row, along a path too", {
  set.seed(1)
  table <- data.frame(day = fifty_years[1:7305], w = rep(rnorm(20), each = 366)[1:7305])
  table$x <- table$w + autoregression(7305, 0.6)
  fit <- silently(fit_margin(table, time = "day", covariates = ~w))
  withr::local_options(jointtail.precision = 0.03)
  halves <- silently(tail_years(
    fit, first = ~ mean(x[1:365]), second = ~ mean(x[366:730]), stated = ~ mean(w + 0 * x),
    years = 2, newdata = data.frame(w = c(-1, 1))
  ))
  expect_near(tail_mean(halves, c("first", "second", "stated"))$estimate, c(-1, 1, 0), 0.08)
})

test_that("a covariate that changes the share of dry days changes a year's count of them", {
  set.seed(1)
  table <- data.frame(day = fifty_years[1:7305], w = rep(rnorm(20), each = 366)[1:7305])
  table$rain <- rexp(7305) * (runif(7305) < stats::plogis(table$w - 0.5))
  fit <- silently(fit_margin(table, time = "day", covariates = ~w))
  years <- silently(tail_years(fit, wet = ~ sum(rain > 0), newdata = data.frame(w = 1)))
  expect_within_factor(tail_mean(years)$estimate, 365 * stats::plogis(0.5), 1.06)
})

test_that("two columns' yearly maximum of a sum is the law's", {
  set.seed(1)
  common <- autoregression(7305, 0.6)
  table <- data.frame(
    a = common + autoregression(7305, 0.6), b = common + autoregression(7305, 0.6)
  )
  fit <- silently(joint_tail(table, time = fifty_years[1:7305]))
  years <- tail_years(fit, peak = ~ max(a + b))
  levels <- level_of(fit, period = c(100, 1e4), of = ~ a + b)
  expect_within_factor(estimate_of(years, cbind(peak = levels)), c(0.01, 1e-4), 1.1)
})

test_that("gaps are filled, and weekends stay closed", {
  record <- seasonal_flow(10)
  gappy <- tail_data(record[-c(400:401, 900:1000), ], time = "day")
  cells <- record_calendar(gappy, 1, c(1, 1))$cells
  expect_identical(cells[33:36, 2], c(399L, 399L, 399L, 400L))
  expect_identical(format(gappy$time$stamps[cells[200, 3]], "%j"), "200")
  weekdays <- record[as.POSIXlt(record$day)$wday %in% 1:5, ]
  years <- tail_years(silently(fit_margin(weekdays, time = "day")), rows = ~ length(flow))
  expect_near(tail_mean(years)$estimate, 365 * 5 / 7, 0.5)
})

test_that("few years widen the interval, and too few say so", {
  width <- function(years) {
    fit <- silently(fit_margin(seasonal_flow(years), time = "day"))
    with(silently(tail_mean(tail_years(fit, total = ~ sum(pmin(flow, 5))))), upper - lower)
  }
  expect_gt(width(5), 1.8 * width(40))
  three <- silently(fit_margin(seasonal_flow(3), time = "day"))
  expect_noted(tail_years(three, total = ~ sum(flow)), "too few seasons")
  one <- silently(fit_margin(seasonal_flow(1), time = "day"))
  expect_noted(tail_years(one, total = ~ sum(flow)), "as if there were no seasons")
  expect_refused(tail_years(one, spread = ~ sd(flow)), "two years or more")
})

test_that("bad formulas and requests are named", {
  expect_refused(tail_years(river, a = ~ range(flow)), "one finite number.*gives")
  expect_refused(tail_years(river, a = ~ sd(flood)), "unknown name `flood`")
  expect_refused(tail_years(river, a = ~ sd(flow), years = 1000), "rows in a span")
  events <- tail_years(joint_tail(loss_alae), n = ~ sum(1), per_year = 50)
  expect_within_factor(tail_mean(events)$estimate, 50, 1.01)
  expect_refused(simulate(events, whole = TRUE), "no rows in time order")
})

test_that("a function that grows with a tail that has no mean has none", {
  set.seed(1)
  fit <- silently(fit_margin(1 / runif(3653)^1.5, time = fifty_years[1:3653]))
  years <- tail_years(fit, average = ~ mean(X), middle = ~ median(X))
  expect_identical(
    is.finite(silently(tail_mean(years, c("average", "middle")))$estimate), c(FALSE, TRUE)
  )
})

test_that("a season as a covariate leaves the winters as they were", {
  set.seed(1)
  day <- fifty_years[1:14610]
  record <- data.frame(
    day, tx = 20 - 10 * cospi(2 * 1:14610 / 365.25) + 3 * autoregression(14610, 0.75)
  )
  fit <- silently(fit_margin(record, time = "day", covariates = ~ yearly_cycle(day)))
  years <- silently(tail_years(fit, degree_days = ~ sum(pmax(18 - tx, 0))))
  expect_within_factor(level_of(years, c(0.9, 0.1)), quantile(years$observed, c(0.1, 0.9)), 1.06)
})

# ---- Gaps that favour a season, ensembles and catalogues

test_that("a record that lost most of its flood seasons is weighted, and says so", {
  record <- seasonal_flow(40)
  month <- as.integer(format(record$day, "%m"))
  winter <- as.integer(format(record$day, "%Y")) + (month > 6)
  lost <- winter %in% withr::with_seed(1, sample(1981:2019, 28)) & month %in% c(11, 12, 1:3)
  fit <- silently(fit_margin(record[!lost, ], time = "day"))
  answers <- rbind(silently(tail_prob(fit, 7)), tail_prob(river, 7))
  expect_within_factor(answers$return_period[1], answers$return_period[2], 1.4)
  # Copies add no knowledge: a third of the winters leave the interval wider.
  expect_gt(
    log(answers$upper[1] / answers$lower[1]), 1.3 * log(answers$upper[2] / answers$lower[2])
  )
  expect_match(printed(fit), paste(sum(!lost), "observations.*Gaps favour a season"))
  expect_equal(as.data.frame(fit$data)$flow, record$flow[!lost])
  expect_identical(coef(silently(update(fit, tail = "upper"))), coef(fit))
  expect_null(silently(fit_margin(record[winter %% 3 > 0, ], time = "day"))$data$filled)
})

test_that("an ensemble's remedy is named, and a long catalogue is read", {
  set.seed(1)
  maxima <- \(n) 50 - 10 * log(-log(runif(n)))
  expect_message(fit_margin(maxima(1000), time = rep(1981:2020, 25)), "ensemble.*`per_year = 1`")
  fit <- silently(fit_margin(maxima(20000), time = 1:20000))
  expect_within_factor(level_of(fit, period = 100), 96, 1.02)
})
