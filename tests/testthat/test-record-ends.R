# The ends of a column: ties there, and covariates whose effect fades toward them.

test_that("a tail ends at a large atom, such as a cap that was not marked", {
  x <- pmin(withr::with_seed(1, rexp(2000)), 3)
  fit <- expect_noted(fit_margin(x), "tied at 3.*`censored`")
  expect_identical(level_of(fit, c(0.02, 1e-5)), c(3, 3))
  answer <- tail_prob(fit, c(2.9999, 3))
  expect_equal(answer$estimate, c(mean(x == 3), 0))
  expect_within_factor(
    c(answer$lower[1], answer$upper[1]), binom.test(sum(x == 3), 2000)$conf.int, 1.1
  )
  expect_gt(level_of(fit_margin(x, censored = x == 3), 1e-3), 5)
})

test_that("a few ties at the top, copies, or counts that are falling fast do not end a tail", {
  x <- withr::with_seed(1, rnorm(2000))
  expect_gt(estimate_of(quietly(fit_margin(pmin(x, sort(x, TRUE)[9]))), sort(x, TRUE)[9]), 0)
  expect_gt(estimate_of(quietly(fit_margin(sample(rep(x[1:200], 12)))), max(x[1:200])), 0)
  counts <- rep(0:4, c(900, 700, 300, 80, 15)) + 0.5
  expect_gt(estimate_of(quietly(fit_margin(counts)), 4.5), 0)
})

test_that("a tail that ends at an atom has no part in a pool", {
  x <- withr::with_seed(1, transform(as.data.frame(assets(1000, 3, 0)), s1 = pmin(s1, 2)))
  shapes <- \(pool) coef(quietly(joint_tail(x, pool = pool)))[c("shape_s2", "shape_s3")]
  expect_equal(shapes(c("s1", "s2", "s3")), shapes(c("s2", "s3")))
  expect_equal(shapes(c("s1", "s2")), shapes(NULL))
})

test_that("storms whose rounded peaks mostly tie at the top do not pass it", {
  set.seed(1)
  z <- replicate(2, autoregression(8000, 0.9))
  x <- data.frame(a = round(pnorm(z[, 1])^-0.25, 1), b = z[, 2])
  fit <- silently(joint_tail(x, tail = "lower", time = hours(8000)))
  expect_identical(level_of(fit, period = c(0.1, 10), of = "a"), c(1, 1))
})

test_that("a run of zeros is not taken for extremes that gaps have favoured", {
  days <- fifty_years[1:1900]
  kept <- seq_along(days) %% 365 > 60 | seq_along(days) %/% 365 %% 3 == 0
  x <- withr::with_seed(1, pmax(rnorm(1900), 0))[kept]
  for (sign in c(1, -1)) {
    expect_null(silently(fit_margin(sign * x, time = days[kept], tail = "both"))$data$filled)
  }
})

test_that("the order of the rows does not decide which of some tied values are censored", {
  set.seed(1)
  x <- round(rexp(500), 1)
  capped <- x > 2 & runif(500) < 0.4
  draws <- \(rows) quietly(fit_margin(x[rows], censored = capped[rows]))$margins[[1]]$draws
  expect_identical(draws(order(capped)), draws(order(!capped)))
})

# A covariate shifts the normal scores of a column, which no form of effect does exactly.
shifted_scores <- function(quantile, n = 6000) {
  w <- rnorm(n)
  data.frame(x = quantile(pnorm(0.5 * w + sqrt(0.75) * rnorm(n))), w)
}

test_that("an effect that fades toward the end of a column does not carry values past it", {
  set.seed(1)
  for (quantile in list(\(u) (1 - u)^-0.25, \(u) 7 + qgamma(u, 2), \(u) qbeta(u, 2, 3))) {
    fit <- quietly(fit_margin(shifted_scores(quantile), covariates = ~w, tail = "lower"))
    p <- c(0.5, 0.1, 0.02)
    expect_within_factor(estimate_of(fit, quantile(p)), p, 1.4)
    # Twelve rows pass this level, so three standard errors are a factor 2.4. A form that carried
    # values past the end would be 4 to 13 times too high.
    expect_within_factor(estimate_of(fit, quantile(0.002)), 0.002, 2.4)
    expect_gt(level_of(fit, 0.002, newdata = list(w = -2)), quantile(0))
  }
})

test_that("an atom at that end stays where it is, under any covariates", {
  table <- withr::with_seed(1, shifted_scores(\(u) round((1 - u)^-0.25, 2)))
  fit <- quietly(fit_margin(table, covariates = ~w, tail = "lower"))
  expect_identical(level_of(fit, 1e-3, newdata = list(w = c(-2, 0.3))), c(1, 1))
})

test_that("censored extremes still tell which form of effect to trust", {
  set.seed(2)
  table <- shifted_scores(\(u) pmax(qgamma(u, 2) - 1, 0), 9000)
  levels <- quantile(table$x, c(0.98, 0.998), names = FALSE)
  caps <- quantile(table$x, runif(9000, 0.9, 1))
  capped <- table$x > caps & runif(9000) < 0.5
  table$x[capped] <- caps[capped]
  fit <- quietly(fit_margin(table, covariates = ~w, censored = capped))
  expect_within_factor(estimate_of(fit, levels[1]), 0.02, 1.3)
  expect_within_factor(estimate_of(fit, levels[2]), 0.002, 2)
})

test_that("a covariate stretches a column about its end, wherever the datum of its scale is", {
  ratios <- vapply(1:8, function(seed) {
    table <- withr::with_seed(seed, shifted_scores(\(u) qlnorm(u, 0, 0.7), 500))
    fits <- lapply(c(0, 273), function(datum) {
      quietly(fit_margin(transform(table, x = x + datum), covariates = ~w))
    })
    expect_gt(fits[[2]]$effects[[1]]$weights[["multiplicative"]], 0.5)
    levels <- vapply(fits, level_of, 0, p = 0.01, newdata = list(w = 3))
    (levels[2] - 273) / levels[1]
  }, 0)
  # Without the true zero the end is estimated, which can move one record's level by a fifth.
  expect_within_factor(median(ratios), 1, 1.1)
})

test_that("the extremal index of a column whose top is one tie is that of the tied rows", {
  x <- withr::with_seed(1, rep(pmin(rexp(2000), 3), each = 5))
  fit <- silently(fit_margin(x, time = hours(1e4)))
  expect_near(summary(fit)$extremal_index, 1 / 5, 0.03)
})
