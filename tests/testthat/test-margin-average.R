test_that("the averaged margin is the literal posterior", {
  set.seed(1)
  for (x in list(rlnorm(1000), rnorm(1000), c(rexp(960), 4 + 3 * rexp(40)))) {
    level <- max(x)
    literal <- literal_margin(x, level)
    fit <- quietly(fit_margin(x))
    weights <- tapply(literal$weight, list(-literal$k, literal$kind), sum)
    expect_equal(fit$margins[[1]]$weights[, "k"], -as.double(rownames(weights)))
    expect_near(fit$margins[[1]]$weights[, 2:3], weights, 0.012)
    sorted <- literal[order(literal$p), ]
    expect_near(estimate_of(fit, level) / sorted$p[which(cumsum(sorted$weight) > 0.5)[1]], 1, 0.08)
  }
})

test_that("dry spells, tides and rounding do not mislead it", {
  rain <- function(u) qgamma(pmax(u - 0.85, 0) / 0.15, 0.5)
  expect_gte(times_covered(1:10, 9.7e-6, function() {
    x <- rain(rtail(1e4, tail_model("logistic", 0.6, margins = "uniform")))
    tail_prob(joint_tail(x), rep(rain(1 - 2e-5), 2))
  }), 9)
  expect_gte(times_covered(1:10, 4e-6, function() {
    tail_prob(fit_margin(rgamma(5e4, 0.3) * (runif(5e4) < 0.07)), qgamma(1 - 4e-6 / 0.07, 0.3))
  }), 9)
  tide <- c(outer(sinpi(2 * ppoints(200)), sinpi(2 * ppoints(200)) / 2, "+"))
  expect_gte(times_covered(1:10, mean(pexp(2.1 - tide, 10, FALSE)), function() {
    tail_prob(fit_margin(sample(tide, 2e4, TRUE) + rexp(2e4, 10)), 2.1)
  }), 9)
  for (settings in list(list(), list(k = 2500), list(threshold = 15))) {
    expect_gte(times_covered(1:10, exp(-11.5), function() {
      tail_prob(do.call(fit_margin, c(list(round(rexp(5e4, 1 / 5))), settings)), 57.5)
    }), 8)
  }
})

test_that("a classical fit to coarsely rounded values has the unrounded coefficients", {
  x <- qexp(ppoints(2e4))
  expect_near(coef(fit_margin(round(x), threshold = 1)), c(1, 0), 0.03)
  expect_identical(fit_margin(round(x), threshold = 1)$threshold, 1.5)
})

test_that("a light tail never gets 0, and a sharp end point does", {
  for (seed in 1:20) {
    x <- draw(500, "gaussian", 0, seed = seed)[, 1]
    expect_gt(estimate_of(fit_margin(x), 7), 0)
  }
  set.seed(1)
  beyond <- expect_noted(tail_prob(fit_margin(sample(ppoints(2e4))), 1.5), "end point")
  expect_identical(c(beyond$estimate, beyond$lower), c(0, 0))
  expect_between(beyond$upper, 1e-9, 1e-3)
})

test_that("one margin serves every fit", {
  x <- friendly()
  alone <- estimate_of(fit_margin(x[, 2]), c(1, 6, 11))
  for (fitter in fitters) {
    expect_equal(estimate_of(quietly(fitter(x)), cbind(Y = c(1, 6, 11))), alone, tolerance = 1e-6)
  }
  expect_named(coef(fit_margin(x[, 2])), c("scale", "shape"))
  expect_equal(
    estimate_of(fit_margin(x[, 2]), tail_quantile(fit_margin(x[, 2]), 1e-4)$estimate), 1e-4,
    tolerance = 1e-3
  )
  expect_identical(
    tail_prob(fit_margin(x[, 2]), 9, method = "wald"),
    tail_prob(fit_margin(x[, 2], "gpd"), 9, method = "wald")
  )
})

test_that("its coefficients are those of a generalised Pareto tail", {
  set.seed(1)
  fit <- fit_margin((runif(1e5)^-0.3 - 1) / 0.3)
  expect_near(coef(fit) / c(1 + 0.3 * fit$threshold, 0.3), 1, 0.12)
})

test_that("twenty values are enough", {
  expect_gte(times_covered(1:20, 0.01, \() tail_prob(fit_margin(rexp(20)), log(100))), 18)
  for (model in c("gpd", "pareto")) {
    expect_true(all(is.finite(coef(quietly(fit_margin(exp(qexp(ppoints(25))), model))))))
  }
})

test_that("a threshold far below the data is named, but data that are all excesses fit", {
  set.seed(1)
  expect_noted(
    fit_margin(10 + rexp(1000), threshold = 0), "`threshold` is 0, but the values only start at 10"
  )
  expect_near(coef(expect_silent(fit_margin(rexp(1000), threshold = 0))), c(1, 0), 0.12)
})
