# The level that is passed one time in 100 is 4.6 in 1990, and 7.6 in 2020.
trend <- withr::with_seed(1, {
  year <- seq(1990, 2020, length.out = 3000)
  data.frame(year, y = rexp(3000) + 0.1 * (year - 1990))
})
ends <- data.frame(year = c(1990, 2020))

test_that("a term keeps the constants of the fit, or is refused", {
  plain <- level_of(fit_margin(trend, covariates = ~year), 0.01, newdata = ends)
  expect_within_factor(plain, c(4.6, 7.6), 1.1)
  for (formula in c(~ I(year - mean(year)), ~ scale(year), ~ I((year - max(year)) / sd(year)))) {
    expect_equal(level_of(fit_margin(trend, covariates = formula), 0.01, newdata = ends), plain)
  }
  expect_refused(fit_margin(trend, covariates = ~ rank(year)), "depends on the other rows")
})

test_that("a fit carries no workspace, and opens in a new process", {
  origin <- 2000
  since <- function(x) x - origin
  unrelated <- numeric(1e6)
  fit <- fit_margin(trend, covariates = ~ since(year) + I((year - origin)^2))
  before <- level_of(fit, 0.01, newdata = ends)
  origin <- 1980
  since <- sqrt
  expect_identical(level_of(fit, 0.01, newdata = ends), before)
  expect_lt(length(serialize(fit, NULL)), length(unrelated))
  skip_on_cran()
  file <- withr::local_tempfile()
  saveRDS(withr::with_package("splines", fit_margin(trend, covariates = ~ ns(year, 3))), file)
  code <- "cat(tail_quantile(readRDS('%s'), 0.01, newdata = list(year = 2005))$estimate)"
  expect_within_factor(as.double(in_new_r(sprintf(code, file))), 6.1, 1.1)
})

test_that("contrasts and units are those of the fit", {
  set.seed(1)
  site <- sample(c("a", "b", "c"), 3000, TRUE)
  x <- data.frame(y = rexp(3000) + c(a = 0, b = 3, c = 6)[site], site)
  fit <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")), fit_margin(x, covariates = ~site)
  )
  expect_within_factor(
    level_of(fit, 0.01, newdata = list(site = c("a", "b", "c"))), c(4.6, 7.6, 10.6), 1.1
  )
  x <- data.frame(y = trend$y, age = as.difftime(365 * (trend$year - 1990), units = "days"))
  at <- function(n, units) {
    level_of(
      fit_margin(x, covariates = ~age), 0.01, newdata = list(age = as.difftime(n, units = units))
    )
  }
  expect_equal(at(7000, "days"), at(1000, "weeks"))
})

test_that("an offset is a known shift, in either tail", {
  x <- data.frame(y = trend$y, rise = 0.1 * (trend$year - 1990))
  for (tail in c("upper", "lower")) {
    fit <- quietly(fit_margin(x, covariates = ~ offset(rise), tail = tail))
    known <- level_of(quietly(fit_margin(x$y - x$rise, tail = tail)), 0.01)
    expect_equal(level_of(fit, 0.01, newdata = list(rise = 0:1)), known + 0:1)
  }
})

test_that("the share of zeros follows the seasons", {
  set.seed(1)
  days <- fifty_years
  wet <- 0.3 + 0.2 * cospi(2 * as.double(days) / 365.2425)
  x <- data.frame(days, rain = (runif(18262) < wet) * rexp(18262, 1 / 8))
  fit <- fit_margin(x, time = "days", covariates = ~ yearly_cycle(days))
  when <- list(days = c("2010-01-01", "2010-07-02"))
  expect_within_factor(estimate_of(fit, 0, newdata = when), c(0.5, 0.1), 1.15)
  expect_within_factor(estimate_of(fit, 40, newdata = when), c(0.5, 0.1) * exp(-5), 1.5)
  expect_match(printed(tail_prob(fit, 40, newdata = when)), "hold throughout")
})

test_that("a scale may be in proportion to a covariate", {
  set.seed(1)
  x <- transform(data.frame(vol = rlnorm(4000, 0, 0.5)), r = vol * rt(4000, 5))
  expect_within_factor(
    level_of(fit_margin(x, covariates = ~vol), 0.01, newdata = list(vol = 4)), 4 * qt(0.99, 5), 1.2
  )
})

test_that("a formula of the wrong shape is named, and a sector counts only its own time", {
  set.seed(1)
  from <- ifelse(runif(2e4) < 0.92, rnorm(2e4, 255, 8), runif(2e4, 0, 200))
  x <- data.frame(
    from, hs = rweibull(2e4, 1.6) * ifelse(from > 215, 1.6 * exp((255 - from) / 60), 0.7)
  )
  fit <- expect_noted(fit_margin(x, covariates = ~ direction_cycle(from)), "wrong shape in `from`")
  expect_false(all(tail_check(fit)$ok))
  # Real storms last for days, but pass through a sheltered sector in hours.
  expect_noted(
    fit_margin(sea_states, columns = "hs", time = "time", covariates = ~ direction_cycle(dp)),
    "wrong shape in `dp`"
  )
  expect_equal(unname(direction_cycle(c(0, 90), 2)), rbind(c(1, 1, 0, 0), c(0, -1, 1, 0)))
  x <- data.frame(sector = sample(c("NW", "SE"), 2e4, TRUE, c(0.2, 0.8)), hs = rexp(2e4))
  fit <- fit_margin(x, time = hours(2e4), gap = "0 hours", covariates = ~sector)
  always <- period_of(fit, 7, newdata = list(sector = "NW"))
  expect_within_factor(period_of(fit, ~ hs > 7 & sector == "NW"), 5 * always, 1.5)
})

test_that("a covariate that newdata lacks is averaged as observed", {
  set.seed(1)
  x <- transform(trend, high = rep(0:1, 1500), y = y + rep(c(0, 2), 1500))
  fit <- fit_margin(x, covariates = ~ year + high)
  each <- estimate_of(fit, 11, newdata = data.frame(year = 2020, high = 0:1))
  expect_within_factor(estimate_of(fit, 11, newdata = list(year = 2020)), mean(each), 1.1)
})

test_that("predict(), formulas and `marginal` honour the covariates", {
  fit <- fit_margin(trend, covariates = ~year)
  expect_equal(
    predict(fit, newdata = cbind(ends, y = 7))$estimate, estimate_of(fit, 7, newdata = ends)
  )
  year <- 1990
  late <- list(year = 2020)
  expect_within_factor(
    estimate_of(fit, ~ y > 0.1 * (year - 1990) + 4.6, newdata = late),
    estimate_of(fit, 7.6, newdata = late), 1.1
  )
  set.seed(1)
  fit <- joint_tail(
    transform(data.frame(u = runif(4000)), a = rnorm(4000, 4 * u), b = rnorm(4000, 4 * u)),
    covariates = ~u
  )
  levels <- c(level_of(fit, 0.01, of = "a"), level_of(fit, 0.01, of = "b"))
  expect_within_factor(estimate_of(fit, marginal = c(0.01, 0.01)), estimate_of(fit, levels), 1.02)
})

test_that("an interval under `newdata` stays in proportion when the model is out", {
  returns <- as.data.frame(100 * diff(log(EuStockMarkets)))
  returns$vol <- sqrt(
    stats::filter(0.06 * c(1, rowMeans(returns^2)[-1859]), 0.94, "recursive", init = 1)
  )
  fit <- joint_tail(returns, tail = "both", covariates = ~vol)
  width <- function(...) with(tail_quantile(fit, 0.01, of = c(-6, -4, 5, 3), ...), upper / lower)
  expect_between(quietly(width(newdata = list(vol = 1.5)) / width()), 1, 2)
  shortfall <- quietly(tail_mean(fit, c(-6, -4, 5, 3), p = 0.025, newdata = list(vol = 1.5)))
  level <- level_of(fit, 0.025, of = c(-6, -4, 5, 3), newdata = list(vol = 1.5))
  # The ratio is 1.19 for a normal law, and 1.58 for Student's with 3 degrees of freedom.
  expect_between(shortfall$estimate / level, 1.19, 1.58)
})

test_that("update() removes covariates, and brings back omitted rows", {
  bare <- quietly(update(fit_margin(trend, covariates = ~year), covariates = NULL))
  expect_identical(coef(bare), coef(quietly(fit_margin(trend$y))))
  set.seed(1)
  x <- data.frame(
    when = sample(hours(2000)), a = rexp(2000), b = replace(rexp(2000), 1:900, NA),
    cap = runif(2000) < 0.02
  )
  fit <- function(...) silently(joint_tail(x, time = "when", censored = list(a = "cap"), ...))
  kept <- silently(update(fit(), na = "keep"))
  expect_identical(as.data.frame(kept$data), as.data.frame(fit(na = "keep")$data))
  expect_identical(coef(kept), coef(fit(na = "keep")))
  expect_refused(update(fit(), na = "fail"), "900 rows")
})
