# Exposure, and the rate of a list of events.

book <- function(policies, rate = 0.1) {
  year <- rep(seq_along(policies), rpois(length(policies), rate * policies))
  data.frame(year = 2004 + year, policies = policies[year], size = rlnorm(length(year)))
}
events_a_year <- function(fit, ...) {
  answer <- suppressWarnings(tail_prob(fit, 5, ..., level = NULL))
  1 / (answer$estimate * answer$return_period)
}

test_that("the rate is in proportion to exposure, as a column or by year", {
  set.seed(1)
  policies <- round(500 * 1.15^(1:15))
  x <- book(policies)
  each <- nrow(x) / sum(policies)
  expect_no_warning(
    by_column <- suppressMessages(fit_margin(x, time = "year", exposure = "policies"))
  )
  by_year <- silently(fit_margin(x[-2], time = "year", exposure = setNames(policies, 2005:2019)))
  for (fit in list(by_column, by_year, silently(update(by_column, tail = "both")))) {
    expect_within_factor(events_a_year(fit), each * policies[15], 1.001)
  }
  expect_within_factor(
    events_a_year(by_column, newdata = data.frame(policies = c(10, 8000))), each * c(10, 8000),
    1.001
  )
  expect_within_factor(events_a_year(by_year, newdata = list(exposure = 50)), each * 50, 1.001)
  # Growth is not taken for volatility: the counts are Poisson.
  years <- tail_years(by_column, n = ~ sum(size > 0), newdata = data.frame(policies = 8000))
  expect_within_factor(level_of(years, c(0.5, 0.01)), qpois(c(0.5, 0.99), each * 8000), 1.02)
  path <- tail_years(by_year, n = ~ sum(size > 0), years = 3, newdata = list(exposure = 1:3 * 1e3))
  expect_within_factor(quietly(tail_mean(path))$estimate, each * 6000, 1.01)
  expect_true(all(tail_check(by_column)$ok))
  expect_match(printed(by_column), "15 years observed.*in proportion to policies")
})

test_that("years with exposure and no claim count", {
  set.seed(1)
  x <- data.frame(year = sample(2003:2008, 40, TRUE), size = rlnorm(40))
  fit <- silently(fit_margin(x, time = "year", exposure = setNames(rep(7, 10), 2001:2010)))
  expect_within_factor(events_a_year(fit), 4, 1.001)
})

test_that("exposure and a trend in the rate are told apart", {
  set.seed(1)
  policies <- rep(c(500, 3000), length.out = 16)
  x <- book(policies, 0.1 * exp(0.05 * 1:16))
  fit <- silently(fit_margin(x, time = "year", exposure = "policies", covariates = ~year))
  rate <- events_a_year(fit, newdata = data.frame(year = 2020, policies = 1000))
  expect_within_factor(rate, 100 * exp(0.8), 1.06)
})

test_that("exposure that cannot be honoured is refused", {
  set.seed(1)
  x <- book(rep(300, 8))
  refused <- function(pattern, ...) expect_refused(suppressMessages(fit_margin(x, ...)), pattern)
  refused("needs `time`", exposure = "policies")
  refused("named by year", time = "year", exposure = 1:8)
  refused("no number for 2012", time = "year", columns = 3, exposure = setNames(1:7, 2005:2011))
  refused("positive", time = "year", columns = 3, exposure = setNames(0:7, 2005:2012))
  refused("together with", time = "year", exposure = "policies", truncated = 0)
  refused("list of events", time = hours(nrow(x)), columns = 3, exposure = "policies")
})

test_that("a rate that rose and fell is named, and one that only varies by year is not", {
  set.seed(1)
  fit_counts <- function(rates) {
    year <- rep(2001:2020, rpois(20, rates))
    x <- data.frame(year, size = rlnorm(length(year)))
    suppressMessages(fit_margin(x, time = "year", covariates = ~year))
  }
  humped <- expect_noted(fit_counts(60 * (1 + 4 * exp(-(1:20 - 14)^2 / 18))), "by its rate")
  check <- tail_check(humped)
  expect_identical(unique(check$kind[!check$ok]), "rate")
  expect_equal(sum(check$observed[check$kind == "rate"]), nobs(humped))
  expect_true(all(tail_check(quietly(fit_counts(100 * rgamma(20, 10, 10))))$ok))
})

test_that("years draw a persistent covariate a year at a time", {
  set.seed(1)
  state <- rnorm(50)
  x <- data.frame(day = fifty_years, index = state[as.integer(format(fifty_years, "%Y")) - 1969])
  x$y <- rexp(18262) * exp(0.3 * x$index)
  years <- silently(tail_years(fit_margin(x, time = "day", covariates = ~index), total = ~ sum(y)))
  expect_within_factor(
    level_of(years, c(0.9, 0.1)), 365.25 * exp(0.3 * quantile(state, c(0.1, 0.9))), 1.1
  )
})

test_that("a saved fit or result holds nothing of its caller's", {
  size <- function(n) {
    unrelated <- runif(n)
    x <- withr::with_seed(1, data.frame(x = rexp(500), c = runif(500)))
    fit <- fit_margin(x, covariates = ~c)
    length(serialize(list(fit, tail_years(fit, total = ~ sum(x), per_year = 20)), NULL))
  }
  expect_equal(size(1e6), size(1), tolerance = 0.01)
})

test_that("a rate under one covariate of time is averaged over the other", {
  set.seed(1)
  year <- rep(2001:2020, rpois(20, 100 * exp(0.03 * 1:20) * rep(c(1, 3), each = 10)))
  x <- data.frame(year, late = as.double(year > 2010), size = rlnorm(length(year)))
  fit <- silently(fit_margin(x, time = "year", covariates = ~ year + late))
  rate <- events_a_year(fit, newdata = list(late = 1))
  expect_within_factor(rate, mean(300 * exp(0.03 * 1:20)), 1.1)
})

test_that("events that are dropped for a missing size still count in the rate", {
  set.seed(1)
  policies <- setNames(round(500 * 1.25^(1:12)), 2005:2016)
  x <- book(policies)
  x$when <- ISOdate(x$year, 1, 1, 0) + runif(nrow(x)) * 365 * 86400
  rate <- nrow(x) / sum(policies) * policies[[12]]
  for (lost in list(runif(nrow(x)) < 0.3, x$year < 2011, x$year %in% 2012:2013)) {
    y <- transform(x, size = replace(size, lost, NA))
    fit_with <- \(...) suppressMessages(fit_margin(y, columns = "size", time = "when", ...))
    expect_no_warning(by_year <- fit_with(exposure = policies))
    # Over 1,800 events are kept, and the rate of those alone is within 2% of that of all.
    expect_within_factor(events_a_year(by_year), rate, 1.04)
    expect_lt(yearly_dispersion(by_year$data), 2)
    expect_within_factor(events_a_year(quietly(fit_with(exposure = "policies"))), rate, 1.04)
    trend <- quietly(fit_with(covariates = ~year))
    expect_within_factor(events_a_year(trend, newdata = list(year = 2016)), rate, 1.06)
  }
})
