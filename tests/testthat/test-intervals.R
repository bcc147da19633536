# Every verb's interval against one that owes nothing to the package, and its `level`.

# The widths of an answer's intervals, and that each holds its estimate.
widths <- function(answer, scale = identity) {
  testthat::expect_true(all(answer$lower < answer$estimate & answer$estimate < answer$upper))
  scale(answer$upper) - scale(answer$lower)
}
z <- qnorm(0.975)

x <- withr::with_seed(1, as.data.frame(assets(4000, 2, 0.6)))
fit <- joint_tail(x, tail = "both")
sizes <- withr::with_seed(1, data.frame(when = sort(runif(400, 2001, 2021)), size = rgamma(400, 9)))
events <- silently(fit_margin(sizes, time = "when"))

# Inside the record, the law's intervals are wider than a count's by design: its likelihoods are
# tempered, and its bootstrap allows for the kernel's bias. They are never twice as wide.
test_that("a probability's interval is near the binomial one", {
  for (event in c(~ s1 > 2, ~ s1 > 2 & s2 > 2, ~ s1 + s2 > 4, ~ s1 - s2 > 2)) {
    ends <- binom.test(sum(eval(event[[2]], x)), 4000)$conf.int
    expect_between(widths(tail_prob(fit, event), log) / diff(log(ends)), 0.8, 1.9)
  }
  ends <- binom.test(sum(x$s1 > 2 & x$s2 > 2), sum(x$s1 > 2))$conf.int
  # With both tails the copula is symmetric, so the opposite corner doubles the count.
  conditional <- widths(tail_prob(fit, c(s2 = 2), given = c(s1 = 2)))
  expect_between(conditional / diff(ends), 0.8 / sqrt(2), 2)
})

test_that("a quantile's and a mean's intervals are near those of the delta method", {
  density <- dt(qt(0.97, 4), 4) / sqrt(3.2)
  error <- sqrt(0.03 * 0.97 / 4000) / density
  expect_between(widths(tail_quantile(fit, 0.03, of = ~ s1 + s2)) / (2 * z * error), 0.75, 1.6)
  paid <- ~ pmin(pmax(s1 + s2 - 2, 0), 3)
  error <- sd(eval(paid[[2]], x)) / sqrt(4000)
  expect_between(widths(tail_mean(fit, paid)) / (2 * z * error), 0.8, 1.6)
})

test_that("a period's and a year's intervals carry the Poisson error of the rate", {
  # Nearly every event passes this level, so only their rate is in doubt.
  answer <- tail_prob(events, 2)
  expect_within_factor(
    log(answer$return_period_upper / answer$return_period_lower), 2 * z / sqrt(400), 1.2
  )
  years <- tail_years(events, n = ~ sum(size > 0), total = ~ sum(size))
  expect_within_factor(widths(tail_mean(years, "n"), log), 2 * z / sqrt(400), 1.25)
  known <- tail_years(events, total = ~ sum(size), per_year = 20)
  # A draw moves all the shares of a margin's body one way, which overstates the error of its mean.
  expect_between(widths(tail_mean(known)) / (20 * 2 * z * sd(sizes$size) / sqrt(400)), 0.9, 2.2)
  given <- tail_mean(years, "total", given = ~ n > 28)
  expect_gt(given$lower, tail_mean(years, "total")$upper)
  expect_within_factor(given$estimate, 9 * weighted.mean(29:60, dpois(29:60, 20)), 1.05)
})

test_that("a Wald interval is the estimate and 1.96 standard errors", {
  for (one in list(fit_margin(x$s1, k = 300), fit_als(friendly()), fit_eta(friendly()))) {
    for (level in c(0.8, 0.95)) {
      ends <- confint(one, level = level, method = "wald")
      error <- sqrt(diag(vcov(one)))[1]
      expect_within_factor(ends[1, 2] - ends[1, 1], 2 * qnorm((1 + level) / 2) * error, 1.03)
    }
  }
})

test_that("a contour's band is that of its tangent's quantile", {
  band <- sapply(as.data.frame(return_contour(fit, 0.03))[c("s1", "s1_lower", "s1_upper")], max)
  own <- tail_quantile(fit, 0.03, of = "s1")
  expect_within_factor(sort(band), unlist(own[c("lower", "estimate", "upper")]), 1.04)
})

test_that("a higher level nests a lower one, about as the normal quantiles do", {
  years <- tail_years(events, total = ~ sum(size))
  classical <- fit_margin(x$s1, k = 300)
  edges <- function(contour) {
    with(
      as.data.frame(contour), list(estimate = max(s1), lower = max(s1_lower), upper = max(s1_upper))
    )
  }
  verbs <- list(
    \(level) tail_prob(fit, c(3, 3), level = level),
    \(level) tail_prob(fit, ~ s1 + s2 > 6, level = level),
    \(level) tail_quantile(fit, 0.01, of = c(1, -1), level = level),
    \(level) tail_mean(fit, ~ s1 + s2, p = 0.05, level = level),
    \(level) tail_quantile(events, period = 2, level = level),
    \(level) tail_quantile(classical, 0.005, level = level),
    \(level) tail_prob(classical, 4, level = level),
    \(level) tail_quantile(years, 0.1, level = level),
    \(level) tail_prob(years, 230, level = level),
    \(level) tail_mean(years, level = level),
    \(level) edges(return_contour(fit, 0.01, level = level)),
    \(level) withr::with_seed(1, tail_prob(fit_stdf(friendly()), c(3, 3), level = level)),
    \(level) withr::with_seed(1, tail_prob(fit_pot(friendly()), c(3, 3), level = level))
  )
  for (verb in verbs) {
    answers <- lapply(c(0.5, 0.95), \(level) quietly(verb(level)))
    expect_equal(answers[[1]]$estimate, answers[[2]]$estimate, tolerance = 0.01)
    expect_true(answers[[2]]$lower < answers[[1]]$lower && answers[[1]]$upper < answers[[2]]$upper)
    spans <- sapply(answers, \(answer) answer$upper - answer$lower)
    expect_within_factor(spans[2] / spans[1], z / qnorm(0.75), 1.45)
  }
})

# Levels have exact sums in every draw, where a formula has a sample of events.
test_that("a formula's interval is that of the exact sums, whichever copula has the weight", {
  for (one in list(fit, quietly(joint_tail(danish_fire[1:2])), quietly(joint_tail(wave_surge)))) {
    lesser <- as.formula(sprintf("~ pmin(%s, 10 * %s)", one$data$names[1], one$data$names[2]))
    for (p in c(5e-3, 2e-4)) {
      ends <- tail_quantile(one, p, of = lesser)
      exact <- tail_prob(one, outer(c(ends$lower, ends$upper), c(1, 0.1)))
      expect_within_factor(c(exact$lower[1], exact$upper[2]), p, 1.25)
    }
  }
})

test_that("a level inside a record of storms has the interval of their count", {
  sea <- joint_tail(sea_states, columns = c("hs", "tp"), time = "time", tail = "both")
  lower <- tail_quantile(sea, period = 1, of = ~ hs^2 * tp)$lower
  apart <- diff(c(-Inf, which(sea_states$hs^2 * sea_states$tp > lower)))
  storms <- sum(3 * 3600 * apart > sea$data$time$gap)
  # Six are expected. A Poisson count of 12 would just allow that.
  expect_between(storms, 9, 20)
})

test_that("a condition on one level has about the interval of a range", {
  book <- joint_tail(diff(log(EuStockMarkets)), tail = "both")
  relative <- function(given) {
    with(tail_mean(book, ~ DAX / (DAX + SMI + CAC + FTSE), given = given), upper - lower)
  }
  expect_within_factor(relative(~ rowSums(.) == -0.2), relative(~ rowSums(.) < -0.17), 2)
})

test_that("rows that come four times give the profile interval of the rows themselves", {
  once <- x$s1[1:1500]
  ends <- function(fit, at) widths(quietly(tail_prob(fit, at)), log)
  # Just above the threshold the error is that of the rate, and far out that of the shape.
  for (at in c(1.7, 6)) {
    expect_within_factor(
      ends(quietly(fit_margin(rep(once, each = 4), threshold = 1.6, block = 4)), at),
      ends(fit_margin(once, threshold = 1.6), at), 1.15
    )
  }
})

test_that("copies of truncated rows add nothing to what is known of the dependence", {
  table <- transform(x, level = ifelse(seq_len(4000) > 400, 2, -Inf))
  seen <- silently(joint_tail(table[table$s1 > table$level, ], truncated = list(s1 = "level")))
  seen$groups[[1]]$misfit <- Inf
  # Only the 400 complete rows have a low `s1`.
  low <- x[1:400, ][x$s1[1:400] < 0, ]
  answer <- quietly(tail_prob(seen, ~ s2 > 0, given = ~ s1 < 0))
  expect_between(widths(answer) / diff(binom.test(sum(low$s2 > 0), nrow(low))$conf.int), 0.7, 1.6)
})

test_that("the courses of storms are in doubt too, where the parametric copula has the weight", {
  set.seed(1)
  common <- autoregression(2000, 0.9)
  table <- replicate(2, sqrt(0.6) * common + sqrt(0.4) * autoregression(2000, 0.9))
  series <- silently(joint_tail(table, time = fifty_years[1:2000]))
  series$groups[[1]][c("misfit", "strays")] <- list(0, integer())
  # The signs of a normal series have the correlations 2 asin(r) / pi.
  error <- sqrt(0.25 * (1 + 4 / pi * sum(asin(0.9^(1:200)))) / 2000)
  expect_between(widths(tail_prob(series, c(X = 0))) / (2 * z * error), 0.6, 1.4)
  # Yet each draw keeps the law of its peaks, which has an exact sum.
  periods <- function(event) {
    unlist(tail_prob(series, event)[c("return_period_lower", "return_period_upper")])
  }
  expect_within_factor(periods(~ X + 0 * Y > 2), periods(c(X = 2)), 1.08)
})
