# Evenly spread sizes leave a fit no doubt.
known <- function(quantile, n = 5e4) {
  quietly(fit_margin(withr::with_seed(1, sample(quantile(ppoints(n))))))
}
exponential <- known(qexp)

claims <- function(counts, first = 2001) {
  year <- rep(first - 1 + seq_along(counts), counts)
  data.frame(
    when = year + runif(length(year)), year, a = rlnorm(length(year)), b = rexp(length(year))
  )
}

test_that("totals and maxima of exponential claims have their exact laws", {
  for (rate in c(0.5, 8, 5e4)) {
    years <- tail_years(exponential, total = ~ sum(X), largest = ~ max(X), per_year = rate)
    p <- c(0.2, 0.01, 0.001)
    counts <- seq(max(1, round(rate - 9 * sqrt(rate))), rate + 9 * sqrt(rate) + 20)
    exact <- sapply(
      level_of(years, p, of = "total"),
      \(x) sum(dpois(counts, rate) * pgamma(x, counts, lower.tail = FALSE))
    )
    # With 50,000 claims, a mean that is out by 0.1% moves a probability by half.
    expect_within_factor(exact, p, if (rate > 100) 2 else 1.2)
    expect_within_factor(tail_mean(years, "total")$estimate, rate, 1.02)
    largest <- level_of(years, p, of = "largest")
    expect_within_factor(-expm1(-rate * estimate_of(exponential, largest)), p, 1.1)
  }
})

test_that("a heavy total agrees with actuar's recursion", {
  skip_if_not_installed("actuar")
  sizes <- diff(plnorm(c(0, 0.05 * (0:20000 + 0.5))))
  exact <- actuar::aggregateDist(
    "recursive", model.freq = "poisson", model.sev = sizes, lambda = 40, x.scale = 0.05, maxit = 1e5
  )
  p <- c(0.5, 0.1, 0.005)
  years <- tail_years(known(qlnorm, 2e5), total = ~ sum(X), per_year = 40)
  expect_within_factor(level_of(years, p), quantile(exact, 1 - p), 1.02)
})

set.seed(1)
record <- claims(rpois(15, 60))
fit <- silently(joint_tail(record[-2], time = "when"))
years <- tail_years(
  fit, total = ~ sum(a + b), a = ~ sum(a), b = ~ sum(b), ceded = ~ sum(pmin(pmax(a + b - 8, 0), 5))
)

test_that("lines add up, layers cost what their events do, and the record's years are shown", {
  shares <- quietly(tail_mean(years, c("total", "a", "b"), given = ~ total > 220))$estimate
  expect_equal(shares[1], shares[2] + shares[3])
  per_event <- tail_mean(fit, ~ pmin(pmax(a + b - 8, 0), 5))$estimate
  expect_within_factor(tail_mean(years, "ceded")$estimate, nrow(record) / 15 * per_event, 1.05)
  expect_lt(tail_mean(years, ~ pmin(ceded, 5))$estimate, tail_mean(years, "ceded")$estimate)
  totals <- rowsum(record$a + record$b, record$year)
  expect_equal(tail_prob(years, c(total = 160))$observed, mean(totals > 160))
  expect_equal(quietly(tail_mean(years, "total"))$observed, mean(totals))
  level <- level_of(years, period = 200, of = "total")
  expect_within_factor(estimate_of(years, ~ total > level), 0.005, 1.02)
  drawn <- simulate(years, 2e4, 1, parameters = "central")
  expect_within_factor(mean(drawn$total > 190), estimate_of(years, c(total = 190)), 1.1)
  expect_true(all(tail_check(years)$ok))
  larger <- transform(claims(rpois(30, 60)), a = 2 * a)
  expect_false(all(silently(tail_check(years, larger, "total"))$ok))
  expect_true(all(c("observed", "Exceedance curve of ceded") %in% text_drawn(plot(years))))
  expect_match(printed(years), "Poisson")
})

test_that("counts vary as the record's do, and the rate is in doubt", {
  set.seed(1)
  count_of <- function(counts, ...) {
    tail_years(
      silently(fit_margin(claims(counts), columns = "b", time = "when")), n = ~ sum(b > -1), ...
    )
  }
  varied <- count_of(rnbinom(30, 5, mu = 100))
  expect_within_factor(
    sd(simulate(varied, 1e4, 1, parameters = "central")$n), sqrt(100 + 100^2 / 5), 1.3
  )
  # Five hundred events give the rate a standard error of 4.5%.
  mean <- tail_mean(count_of(rep(50, 10)), "n")
  expect_between(mean$upper / mean$lower, exp(3.3 * 0.045), exp(5 * 0.045))
})

test_that("busy years are not taken for clusters", {
  set.seed(1)
  gaps <- replicate(
    20, silently(tail_data(claims(rnbinom(20, 2, mu = 60))[-2], time = "when"))$time$gap
  )
  expect_identical(max(gaps), 0)
})

test_that("a design life follows its path, and a maximum counts episodes", {
  set.seed(1)
  storms <- data.frame(level = rep(rexp(3650), each = 5) * (1:5 <= 2), rise = 1:18250 / 18250)
  fit <- silently(fit_margin(
    transform(storms, level = level + rise + runif(18250, 0, 1e-3)), time = fifty_years[1:18250],
    gap = "1 day", covariates = ~ offset(rise)
  ))
  path <- data.frame(rise = seq(1, 2, length.out = 30))
  life <- tail_years(fit, peak = ~ max(level), years = 30, newdata = path)
  periods <- period_of(fit, 10, newdata = path)
  expect_within_factor(estimate_of(life, 10), -expm1(-sum(1 / periods)), 1.15)
  expect_true(covers(tail_prob(life, 10), -expm1(-sum(73 * exp(path$rise - 10)))))
  total <- tail_mean(tail_years(fit, total = ~ sum(level)))
  expect_within_factor(total$estimate, total$observed, 1.03)
  expect_refused(
    tail_years(fit, peak = ~ max(level), years = 50, newdata = path), "each of the 50 years"
  )
})

test_that("a mean that may be infinite says so, and bad requests are refused", {
  heavy <- tail_years(known(\(p) (1 - p)^(-1 / 0.9), 2000), total = ~ sum(X), per_year = 10)
  expect_identical(expect_noted(tail_mean(heavy), "may be infinite")$upper, Inf)
  expect_lt(expect_silent(tail_mean(heavy, ~ pmin(total, 1e4)))$upper, 1e4)
  expect_refused(tail_years(exponential, total = ~ sum(X)), "per_year")
  expect_refused(tail_years(fit, ~ sum(a)), "names of their own")
  expect_refused(tail_years(fit, total = ~ mean(a)), "sum\\(\\) or ~ max")
  expect_refused(tail_quantile(years, 1e-9, of = "a"), "1e-6")
  expect_refused(tail_quantile(years, 0.01, of = "a", per_year = 2), "cannot be honoured")
})

test_that("covariates of time move the rate, and a drifting one is noted", {
  set.seed(1)
  counts <- round(50 * 1.12^(0:19))
  x <- claims(counts)
  suppressMessages(
    expect_noted(fit_margin(x, columns = "b", time = "when"), "rate of events drifts")
  )
  fit <- silently(fit_margin(x, columns = "b", time = "when", covariates = ~year))
  ends <- list(year = c(2001, 2020))
  rates <- 1 / (period_of(fit, 3, newdata = ends) * estimate_of(fit, 3, newdata = ends))
  expect_within_factor(rates, counts[c(1, 20)], 1.1)
  expect_equal(
    period_of(fit, level_of(fit, period = 5, newdata = ends)[2], newdata = ends)[2], 5,
    tolerance = 0.01
  )
  next_year <- tail_years(fit, total = ~ sum(b), newdata = list(year = 2021))
  expect_within_factor(quietly(tail_mean(next_year))$estimate, 50 * 1.12^20, 1.1)
})
