# Flood history, and short records of yearly maxima.

gev_level <- function(p, shape) ((-log1p(-p))^-shape - 1) / shape
floods <- function(years, shape = 0.1) {
  data.frame(year = years, flow = 1000 + 300 * gev_level(runif(length(years)), shape))
}

# The 2.5%, 50% and 97.5% points of the 100-year level, from a literal censored likelihood on a grid
# of location, scale and shape, with the package's prior for the shape.
literal_level <- function(flows, level, below) {
  grid <- expand.grid(
    location = seq(800, 1300, 10), scale = exp(seq(log(150), log(600), length.out = 40)),
    shape = seq(-0.405, 0.6, 0.02)
  )
  peaks <- function(x) pmax(1 + grid$shape * (x - grid$location) / grid$scale, 0)^(-1 / grid$shape)
  logs <- -below * peaks(level) + dnorm(grid$shape, 0.05, 0.18, log = TRUE)
  for (x in flows) logs <- logs + (1 + grid$shape) * log(peaks(x)) - peaks(x) - log(grid$scale)
  weights <- exp(replace(logs, !is.finite(logs), -Inf) - max(logs[is.finite(logs)]))
  levels <- grid$location + grid$scale * gev_level(0.01, grid$shape)
  order <- order(levels)
  levels[order][findInterval(c(0.025, 0.5, 0.975), cumsum(weights[order]) / sum(weights)) + 1]
}

test_that("history gives the posterior of a literal censored likelihood, with floods or none", {
  set.seed(3)
  all <- floods(1821:2020)
  for (level in c(2300, 1.02 * max(all$flow[1:165]))) {
    x <- all[all$year > 1985 | all$flow > level, ]
    fit <- fit_margin(x, time = "year", history = list(from = 1821, to = 1985, level = level))
    answer <- unlist(tail_quantile(fit, period = 100)[c("lower", "estimate", "upper")])
    # The fit also gives 15% of its weight to other tails, which moves the ends.
    expect_within_factor(answer, literal_level(x$flow, level, 200 - nrow(x)), 1.1)
    expect_within_factor(answer[2], literal_level(x$flow, level, 200 - nrow(x))[2], 1.03)
  }
  expect_match(printed(fit), "History: 0 values above .* from 1821 to 1985")
})

test_that("history shrinks the interval, in either tail, with bounds, and with dates", {
  set.seed(1)
  x <- floods(1981:2020)
  quiet <- list(from = 1780, to = 1980, level = 1.1 * max(x$flow))
  ends <- function(fit) unlist(tail_quantile(fit, period = 200)[c("lower", "upper")])
  fit <- fit_margin(x, time = "year", history = quiet)
  expect_lt(diff(ends(fit)), 0.6 * diff(ends(fit_margin(x, time = "year"))))
  turned <- fit_margin(
    -x$flow, time = x$year, tail = "lower", history = replace(quiet, 3, -quiet$level)
  )
  expect_equal(-rev(ends(turned)), ends(fit), ignore_attr = TRUE)
  dated <- data.frame(from = as.Date("1780-01-01"), to = as.Date("1980-12-31"), level = quiet$level)
  expect_equal(
    ends(fit_margin(x$flow, time = as.Date(paste0(x$year, "-03-01")), history = dated)), ends(fit)
  )
  expect_equal(ends(update(fit, bounds = c(0, Inf))), ends(fit))
  expect_within_factor(ends(update(fit, bounds = c(0, 1e5))), ends(fit), 1.05)
})

test_that("a list of floods has its rate from the gauge, and its tail from history too", {
  set.seed(1)
  all <- data.frame(when = sort(runif(600, 1820, 2020)), flow = 100 + rexp(600, 1 / 50))
  x <- all[all$when >= 1980 | all$flow > 330, ]
  fit <- silently(fit_margin(x, time = "when", history = list(from = 1820, to = 1979, level = 330)))
  expect_within_factor(period_of(fit, 150), 40 / sum(x$when >= 1980 & x$flow > 150), 1.15)
  expect_within_factor(period_of(fit, 330), 200 / sum(x$flow > 330), 1.5)
})

test_that("remembered floods are pointed to history, and history that cannot hold is refused", {
  set.seed(1)
  x <- rbind(data.frame(year = c(1824, 1869, 1913), flow = c(4200, 3900, 4600)), floods(1961:2020))
  expect_noted(fit_margin(x, time = "year"), "3 rows before 1961.*`history`")
  expect_no_warning(fit_margin(floods(x$year), time = "year"))
  refused <- function(pattern, history, ...) {
    expect_refused(fit_margin(x, time = "year", history = history, ...), pattern)
  }
  refused("`from`, `to` and `level`", list(from = 1800, level = 3000))
  refused("row 4 is", list(from = 1800, to = 1970, level = 3000))
  refused("overlap", list(from = c(1800, 1850), to = c(1860, 1900), level = 3000))
  refused("together with", list(from = 1800, to = 1950, level = 3000), covariates = ~year)
  old <- list(from = 1800, to = 1950, level = 3000)
  expect_refused(joint_tail(cbind(x, v = rexp(63)), time = "year", history = old), "one column")
})

test_that("ten yearly maxima give an interval that is wide, and covers", {
  skip_on_cran()
  for (shape in c(-0.2, 0.3)) {
    truth <- 1000 + 300 * gev_level(0.01, shape)
    covered <- times_covered(
      1:40, truth,
      \() tail_quantile(fit_margin(floods(2011:2020, shape), time = "year"), period = 100)
    )
    # A true coverage of 0.92 gives 33 or more with probability 0.99.
    expect_gte(covered, 33)
  }
  set.seed(1)
  expect_refused(fit_margin(floods(2012:2020), time = "year"), "at least 10")
  two <- silently(joint_tail(draw(20, "logistic", 0.5, margins = "gumbel"), time = 2001:2020))
  truth <- tail_prob(tail_model("logistic", 0.5, margins = "gumbel"), c(3, 3))$estimate
  expect_true(covers(quietly(tail_prob(two, c(3, 3))), truth))
})

test_that("yearly maxima of two populations give the extreme-value law no weight", {
  set.seed(1)
  one <- fit_margin(floods(1921:2020), time = "year")
  expect_match(printed(one), "extreme-value law of all the years has weight 85%")
  two <- quietly(fit_margin(c(rnorm(75), rnorm(25, 6))[sample(100)], time = 1921:2020))
  expect_false(grepl("extreme-value law", printed(two)))
})

test_that("the years of a history add up, and the gauged ones fill those below its level", {
  # Four floods above 100 in 80 years, and none in 20 gauged years. So 4 of 100 years pass 100, and
  # each gauged year stands for 96 / 20.
  floods <- data.frame(
    year = c(1905, 1920, 1950, 1970, 1981:2000), flow = c(110, 130, 150, 105, 41:60)
  )
  data <- tail_data(floods, time = "year", history = list(from = 1901, to = 1980, level = 100))
  expect_match(printed(data), "100 years observed")
  expect_equal(colSums(outer(data$values[, 1], c(100, 50), ">")), c(4, 4 + 48))
})

test_that("rounded floods at its level count as left out or as recalled, whichever the rows show", {
  set.seed(1)
  floods <- data.frame(
    when = sort(hours(1) + runif(4000) * 80 * 365.25 * 86400), stage = round(2 * rexp(4000)) / 2
  )
  old <- floods$when < as.POSIXct("2030-01-01", "UTC")
  for (recalled in list(`>`, `>=`)) {
    fit <- silently(fit_margin(
      floods[!old | recalled(floods$stage, 2), ], time = "when",
      history = list(from = 1970, to = 2029, level = 2)
    ))
    # At least 70 floods stand behind the step at the level, for an error of 5% in all beyond it.
    expect_within_factor(estimate_of(fit, c(1.75, 2.25)), exp(-c(1.75, 2.25)), 1.15)
  }
})
