# Under seed 1, the four largest X all have a Y far below its due. An answer that holds to the
# record then departs from the normal law that these tests compare it with.
x <- draw(3000, "gaussian", 0.6, seed = 2)
fit <- joint_tail(x)

test_that("a rectangle as a formula is the same as its levels, down to 1e-8", {
  many <- joint_tail(draw(2000, "student", 0.5, 4, dim = 4, margins = "exponential"))
  for (level in c(0, 2, 3.5, 5)) {
    expect_near(
      estimate_of(fit, ~ X > level & Y > level) / estimate_of(fit, c(level, level)), 1, 0.1
    )
    expect_near(
      estimate_of(fit, ~ X > level | Y > level) / estimate_of(fit, c(level, level), "any"), 1, 0.1
    )
    high <- 3 * level + 0.5
    expect_near(
      estimate_of(many, ~ pmin(X1, X3, X4) > high) /
        estimate_of(many, c(X1 = high, X3 = high, X4 = high)),
      1, 0.1
    )
  }
  expect_lt(estimate_of(fit, c(5, 5)), 1e-6)
  ends <- function(at) unlist(tail_prob(fit, at, given = c(X = 3))[c("estimate", "lower", "upper")])
  expect_equal(ends(~ Y > 2.5), ends(c(Y = 2.5)))
  set.seed(1)
  expect_identical(tail_prob(fit, ~ X + Y > 6), tail_prob(fit, ~ X + Y > 6))
  expect_identical(.Random.seed, withr::with_seed(1, .Random.seed))
})

test_that("sums, shortfalls and conditional means match the normal law", {
  sd <- sqrt(3.2)
  z <- qnorm(0.999)
  expect_true(covers(tail_prob(fit, ~ X + Y > sd * z), 1e-3))
  level <- tail_quantile(fit, 1e-3, of = ~ X + Y)
  expect_true(covers(level, sd * z))
  expect_near(estimate_of(fit, ~ X + Y > level$estimate) / 1e-3, 1, 0.08)
  shortfall <- tail_mean(fit, ~ X + Y, p = 1e-3)
  expect_true(covers(shortfall, sd * dnorm(z) / 1e-3))
  shares <- sapply(c("X", "Y"), function(of) {
    tail_mean(fit, of, given = ~ X + Y > level$estimate, level = NULL)$estimate
  })
  expect_near(sum(shares) / shortfall$estimate, 1, 0.04)
  expect_true(covers(tail_mean(fit, "Y", given = c(X = 2)), 0.6 * dnorm(2) / pnorm(-2)))
  covar <- tail_quantile(fit, 0.1, of = "Y", given = c(X = 3))
  expect_near(covar$estimate, conditional_quantile(fit, 3, 0.9, NULL)$estimate, 0.05)
  expect_true(
    covers(
      tail_prob(fit, ~ X > 2 & Y < 1), pnorm(-2) - estimate_of(tail_model("gaussian", 0.6), c(2, 1))
    )
  )
})

test_that("within the data, answers are plain averages with their standard errors", {
  values <- x[, 1] - x[, 2]
  answer <- tail_mean(fit, ~ abs(X - Y))
  expect_near(answer$estimate, mean(abs(values)), 0.03)
  # The parametric copula is fitted to the tails, so it knows the body less well than the rows do.
  expect_between((answer$upper - answer$lower) / (3.92 * sd(abs(values)) / sqrt(3000)), 0.7, 4.5)
  expect_near(tail_quantile(fit, 0.4, of = ~ X + Y)$estimate, quantile(x[, 1] + x[, 2], 0.6), 0.08)
  layer <- ~ pmin(pmax(Loss + ALAE - 1e5, 0), 1e5)
  expect_near(
    tail_mean(joint_tail(loss_alae), layer)$estimate / mean(eval(layer[[2]], loss_alae)), 1, 0.05
  )
  returns <- as.data.frame(diff(log(EuStockMarkets)))
  falls <- quietly(joint_tail(returns, tail = "lower"))
  expect_near(
    tail_mean(falls, "CAC", given = c(DAX = -0.02))$estimate,
    mean(returns$CAC[returns$DAX < -0.02]), 0.002
  )
  expect_near(tail_quantile(falls, 0.02, of = "DAX")$estimate, quantile(returns$DAX, 0.02), 0.002)
})

test_that("one column takes formulas too, by a classical or an averaged fit", {
  y <- qexp(ppoints(3000))
  for (margin in list(fit_margin(y), fit_margin(y, k = 400), fit_margin(y, "weibull", k = 400))) {
    expect_near(estimate_of(margin, ~ X > 10) / estimate_of(margin, 10), 1, 0.05)
    expect_near(tail_mean(margin, p = 0.01)$estimate, 1 + log(100), 0.15)
    expect_near(
      tail_quantile(margin, 1e-3, of = ~ X^2)$estimate / tail_quantile(margin, 1e-3)$estimate^2, 1,
      0.02
    )
    expect_near(estimate_of(margin, 6, given = 5), exp(-1), 0.04)
  }
})

test_that("a mean that may be infinite says so", {
  heavy <- quietly(
    joint_tail(
      draw(
        2000, "logistic", 0.6,
        margins = list(list(p = \(x) 1 - x^-1.2, q = \(p) (1 - p)^(-1 / 1.2)), "gamma")
      )
    )
  )
  answer <- expect_noted(tail_mean(heavy, ~ X + Y), "may be infinite")
  expect_identical(is.finite(unlist(answer[1:3], use.names = FALSE)), c(TRUE, TRUE, FALSE))
  expect_identical(expect_noted(tail_mean(heavy, ~ X^2), "infinite")$estimate, Inf)
  expect_identical(quietly(tail_mean(heavy, ~ -X))$lower, -Inf)
  expect_true(is.finite(expect_silent(tail_mean(heavy, ~ pmin(X, 1e3) + Y))$upper))
})

test_that("bad expressions are named for what is wrong with them", {
  expect_refused(tail_prob(fit, ~ X + Z > 1), "unknown name `Z`")
  expect_refused(tail_prob(fit, ~ max(X, Y) > 1), "length 1.*pmax")
  expect_refused(tail_prob(fit, ~ X > quantile(X, 0.99)), "row by row")
  expect_refused(tail_prob(fit, ~ X + Y), "logical condition")
  expect_refused(tail_mean(fit, ~ as.character(X)), "must give numbers")
  expect_refused(suppressWarnings(tail_mean(fit, ~ log(X))), "gives NA at X = -")
  expect_refused(tail_mean(fit, ~ X + stop("no such luck")), "fails: no such luck")
  expect_refused(tail_mean(fit, Y ~ X), "one-sided")
  expect_refused(tail_mean(fit), "`of` must say")
  expect_refused(tail_mean(fit, "X", given = ~ X > 1 & X < 0), "probability 0")
  expect_refused(tail_prob(fit_als(x), ~ X > 1), "joint_tail\\(\\) or fit_margin")
  expect_refused(tail_prob(fit, ~ X > 1, "any"), "drop `event`")
  expect_noted(tail_quantile(fit, 0.995, of = "X"), "exceedance probability.*p = 0.005")
  expect_noted(tail_prob(fit, ~ X + Y < -5.5), "lower tail of `X`")
  expect_noted(tail_prob(fit, ~ Y < -9), "lower tail of `Y`")
  expect_noted(tail_prob(fit, ~ X > 3 & abs(Y - 2) < 1e-6, level = NULL), "numerical error|is 0")
})

test_that("design points are where the normal density peaks", {
  point <- design_point(fit, 1e-3)
  expect_near(point$X, point$Y, 0.8)
  expect_near(point$estimate / 1e-3, 1, 0.05)
  point <- design_point(fit, 1e-3, of = ~ X + 0.3 * Y)
  expect_equal(point$X + 0.3 * point$Y, point$estimate, tolerance = 1e-6)
  # The dependence so far out is estimated, which gives Y a standard error of 0.2 between samples.
  expect_near(c(point$X, point$Y), point$estimate * c(1.18, 0.9) / 1.45, 0.45)
  expect_true("design point" %in% text_drawn(plot(return_curve(fit, 1e-3, level = NULL))))
  expect_true("X + Y" %in% text_drawn(plot(fit, of = ~ X + Y)))
})

test_that("central scenarios agree with the other verbs, and all meet their condition", {
  waves <- quietly(joint_tail(wave_surge))
  central <- simulate(waves, 5000, seed = 1, given = ~ wave > 11, parameters = "central")
  expect_near(median(central$surge), conditional_quantile(waves, 11, 0.5, NULL)$estimate, 0.03)
  expect_gt(min(central$wave), 11)
  expect_gt(length(unique(central$wave)), 4950)
  drawn <- simulate(waves, 5000, seed = 1, given = ~ wave > 11)
  expect_gt(quantile(drawn$wave, 0.99), quantile(central$wave, 0.99))
  expect_refused(simulate(waves, at = c(1, 1), given = ~ wave > 1), "not both")
})

test_that("several conditions in one call have the answers that they have alone", {
  fit <- joint_tail(friendly())
  levels <- c(2, 7)
  alone <- sapply(levels, \(level) level_of(fit, 0.5, of = "Y", given = c(X = level)))
  expect_within_factor(conditional_quantile(fit, levels, 0.5, level = NULL)$estimate, alone, 1.02)
})

test_that("a field of a list may bear a column's name", {
  fit <- joint_tail(friendly())
  point <- data.frame(X = 4, Y = 5)
  expect_within_factor(estimate_of(fit, ~ X > point$X & Y > point$Y), estimate_of(fit, point), 1.04)
  expect_setequal(variables_in(quote(X > point$X + point$Y)), c("X", "point"))
  table <- as.data.frame(friendly())
  expect_refused(tail_prob(fit, ~ Y > table$X), "length 1000")
})
