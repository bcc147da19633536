# One law is behind every verb, so its answers obey the rules of probability. Between calls they do
# so to the sampler's error, which is about 1%; 4% is three times that of a difference.

layer <- function(x, from, width) pmin(pmax(x - from, 0), width)
mean_of <- function(fit, ...) silently(tail_mean(fit, ..., level = NULL))$estimate
claims <- function(n) as.data.frame(exp(qnorm(pt(assets(n, 2, 0.5), 4))))

laws <- withr::with_seed(1, list(
  claims = joint_tail(claims(1500)),
  both = joint_tail(assets(1500, 3, 0.4), tail = "both"),
  zeros = quietly(joint_tail(pmax(assets(1500, 2, 0.6), 0))),
  storms = quietly(joint_tail(
    cbind(
      s1 = autoregression(8000, 0.9), s2 = autoregression(8000, 0.9)
    ) + autoregression(8000, 0.9),
    time = hours(8000)
  ))
))

for (name in names(laws)) {
  test_that(paste("a random event has one answer however it is written:", name), {
    fit <- laws[[name]]
    set.seed(2)
    for (i in 1:2) {
      w <- runif(2, 0.3, 2)
      p <- 10^runif(1, -4.5, -2.5)
      s <- level_of(fit, p, of = c(s1 = w[1], s2 = w[2]))
      own <- function(a, b) w[1] * a + w[2] * b > s
      curve <- approxfun(c(0, 2 * s), 0:1, rule = 2)
      events <- c(
        ~ w[1] * s1 + w[2] * s2 > s, ~ own(s1, s2), ~ curve(w[1] * s1 + w[2] * s2) > 0.5,
        ~ ifelse(s1 > (s - w[2] * s2) / w[1], TRUE, FALSE)
      )
      expect_within_factor(sapply(events, estimate_of, fit = fit), p, 1.04)
      expect_within_factor(mean_of(fit, ~ 7 * own(s1, s2)), 7 * p, 1.04)
      at <- c(s1 = level_of(fit, 3 * p, of = "s1"), s2 = level_of(fit, 9 * p, of = "s2"))
      both <- function(a, b) a > at[1] & b > at[2]
      expect_within_factor(estimate_of(fit, ~ both(s1, s2)), estimate_of(fit, at), 1.04)
      expect_within_factor(estimate_of(fit, at) + estimate_of(fit, at, "any"), 12 * p, 1.04)
    }
  })
}

test_that("a layer costs the same in brackets, in halves and in a user's function", {
  fit <- laws$claims
  whole <- mean_of(fit, ~ pmin(pmax(s1 + s2 - 60, 0), 40))
  expect_within_factor(mean_of(fit, ~ (layer(s1 + s2, 60, 40))), whole, 1.04)
  expect_within_factor(mean_of(fit, ~ 0.5 * layer(s1 + s2, 60, 40)), whole / 2, 1.04)
  parts <- mean_of(
    fit, c(~ layer(s1 + s2, 60, 15), ~ layer(s1 + s2, 75, 25), ~ layer(s1 + s2, 60, 40))
  )
  expect_equal(parts[1] + parts[2], parts[3])
  # A layer's cost is the integral of the survival function over it.
  survival <- sapply(c(60, 80, 100), \(s) estimate_of(fit, ~ s1 + s2 > s))
  expect_within_factor(whole, 40 * sum(c(1, 4, 1) * survival) / 6, 1.04)
})

test_that("a bounded response has a finite mean and interval, whatever the tail", {
  set.seed(1)
  fit <- quietly(joint_tail(1 / matrix(runif(2000), 1000)^1.3))
  answer <- quietly(tail_mean(fit, ~ 1 - exp(-(X + Y) / 1e4)))
  expect_between(unlist(answer[c("lower", "estimate", "upper")]), 1e-4, 0.1)
})

test_that("Bayes's rule holds, and scenarios have the law's probabilities", {
  for (fit in laws) {
    at <- c(s1 = level_of(fit, 1e-3, of = "s1"), s2 = level_of(fit, 1e-2, of = "s2"))
    conditional <- estimate_of(fit, at[2], given = at[1])
    expect_within_factor(conditional * 1e-3, estimate_of(fit, at), 1.04)
    scenarios <- simulate(fit, 2e4, 1, given = at[1], parameters = "central")
    expect_gt(min(scenarios$s1), at[1])
    expect_near(mean(scenarios$s2 > at[2]), conditional, 0.025)
  }
})

test_that("a payout that the record never triggered has its cost a year", {
  fit <- laws$claims
  years <- silently(tail_years(fit, payout = ~ sum(1e6 * (s1 > 60 & s2 > 60)), per_year = 100))
  expect_within_factor(mean_of(years, "payout"), 1e8 * estimate_of(fit, c(60, 60)), 1.1)
})

test_that("a condition may set an expression equal to a level", {
  set.seed(1)
  fit <- joint_tail(assets(4000, 2, 0.5), tail = "both")
  # The two are exchangeable, so each has half of their sum.
  expect_within_factor(mean_of(fit, "s1", given = ~ s1 + s2 == 6), 3, 1.12)
  scenarios <- simulate(fit, 50, 1, given = ~ s1 + s2 == 6)
  expect_near(scenarios$s1 + scenarios$s2, 6, 1e-3)
})

test_that("a call gives the same answer every time, and leaves the random seed alone", {
  ask <- function() tail_quantile(laws$both, 1e-3, of = c(1, -1, 1))
  set.seed(1)
  first <- ask()
  after <- runif(1)
  expect_identical(ask(), first)
  expect_identical(after, withr::with_seed(1, runif(1)))
})

test_that("the parametric copula has its weight where it fits, and none on a hedge", {
  set.seed(1)
  expect_match(printed(joint_tail(draw(2000, "logistic", 0.5))), "copula has weight >99%")
  x <- rt(2000, 4)
  expect_match(
    printed(quietly(joint_tail(cbind(x, y = rnorm(2000, -x, 0.3))))), "copula has weight <1%"
  )
})

test_that("scenarios keep the law's shape where a few rows lend it", {
  fit <- quietly(joint_tail(sea_states[c("hs", "tp")], tail = "both"))
  # No row is this high, so the margins' errors would move the mean of the draws away from the
  # central law. One draw of each margin stands for all.
  for (j in 1:2) fit$margins[[j]]$draws[] <- rep(fit$margins[[j]]$draws[200, ], each = 400)
  long <- estimate_of(fit, ~ tp > 15, given = c(hs = 6))
  for (parameters in c("posterior", "central")) {
    drawn <- simulate(fit, 4e4, 1, given = c(hs = 6), parameters = parameters)
    expect_within_factor(mean(drawn$tp > 15), long, 1.03)
  }
})
