# The parts of the papers beyond each estimator's core formulas.

test_that("fit_stdf() finds P(all) in many columns", {
  for (d in c(5, 10, 20)) {
    model <- tail_model("logistic", 0.8, dim = d)
    truth <- estimate_of(model, marginal = rep(1e-3, d))
    ratios <- sapply(1:10, function(seed) {
      estimate_of(
        quietly(fit_stdf(draw(2000, "logistic", 0.8, dim = d, seed = seed))),
        marginal = rep(1e-3, d)
      ) / truth
    })
    expect_gte(sum(ratios > 0.5 & ratios < 2), 9)
  }
})

test_that("rounding hardly moves the extremal coefficient", {
  coefficient <- function(x) coef(quietly(fit_stdf(x)))[["extremal_coefficient"]]
  changes <- sapply(1:10, function(seed) {
    x <- draw(672, "logistic", 0.6, dim = 5, margins = "gumbel", seed = seed)
    coefficient(round(4 * x) / 4) / coefficient(x) - 1
  })
  expect_lt(mean(abs(changes)), 0.05)
})

test_that("the published aggregate has rho at each point, with a settable r", {
  x <- draw(150, "student", 0.5, 2)
  for (point in list(c(0.5, 0.5), c(0.3, 0.7))) {
    rho <- min(
      0,
      1 - log(abs(literal_delta(x, 148, 0.5 * point, 0.4) / literal_delta(x, 148, point, 0.4))) /
        log(0.5)
    )
    fit <- fit_stdf(x, "published", r = 0.5)
    expect_equal(second_order(fit, point)$rho, rho)
    each <- sapply(1:149, \(k) literal_corrected(x, k, point, 0.4, if (rho < -0.1) rho else -1))
    expect_equal(tail_stdf(fit, point)$estimate, median(clamp(each, max(point), 1)))
    expect_equal(
      estimate_of(fit, marginal = point / 1e4, event = "either"),
      tail_stdf(fit, point)$estimate / 1e4
    )
  }
  expect_true("Second-order parameter" %in% text_drawn(plot(second_order(fit))))
})

test_that("the second-order probability is the paper's formula", {
  x <- draw(1000, "pareto2", 3)
  fit <- fit_stdf(x, rho = -1)
  first <- 0.03 * tail_stdf(fit, c(2, 1) / 3)$estimate
  answer <- second_order_prob(fit, c(0.02, 0.01), k = 400)
  expect_equal(answer$estimate, first + 0.03^2 / 0.4 * literal_delta(x, 400, c(2, 1) / 3, 2))
  expect_equal(answer$first_order, first)
})

test_that("k_n sets the dependence apart from the thresholds", {
  x <- friendly(2000)
  fit <- fit_pot(x, k = 300, k_n = 100)
  expect_identical(coef(fit)[-1], coef(fit_pot(x, k = 300))[-1])
  expect_identical(coef(fit)[1], coef(fit_pot(x, k = 100))[1])
  g <- function(a, b) literal_count(x, 100, a, b) / literal_count(x, 100, 1, 1)
  expect_equal(pot_dependence(fit, c(0.5, 0.3))$G, g(0.5, 0.3))
  for (estimator in c("extended", "published")) {
    both <- estimate_of(update(fit, estimator = estimator), marginal = c(0.06, 0.06))
    expect_near(both / estimate_of(tail_model("logistic", 0.5), marginal = c(0.06, 0.06)), 1, 0.4)
  }
  expect_output(print(fit), "k_n = 100")
})

test_that("the Benth-Kettler copulas are their formula, with theta 2 and 3", {
  for (weight in c(1 / 9, -1 / 8)) {
    model <- tail_model("benth_kettler", weight, margins = "uniform")
    u <- c(0.3, 0.8)
    v <- c(0.9, 0.4)
    expect_equal(
      1 - estimate_of(model, cbind(u, v), "either"),
      u * v + weight * (1 - abs(2 * u - 1)) * (1 - (2 * v - 1)^2)
    )
    order <- -diff(log10(estimate_of(model, marginal = cbind(c(1e-5, 1e-6), c(1e-5, 1e-6)))))
    expect_near(order, if (weight > 0) 2 else 3, 1e-4)
  }
  theta <- sapply(1:5, function(seed) {
    coef(quietly(fit_pot(draw(1e4, "benth_kettler", -1 / 8, seed = seed), k = 2500)))[[1]]
  })
  expect_near(mean(theta), 3, 0.25)
})

test_that("Weibull margins extrapolate the fitted tail, or on request the paper's", {
  weibull <- list(p = function(x) pweibull(x, 0.5), q = function(p) qweibull(p, 0.5))
  model <- tail_model("logistic", 0.6, margins = weibull)
  covered <- function(extrapolate) {
    times_covered(1:10, estimate_of(model, c(85, 85)), function() {
      tail_prob(
        fit_als(rtail(2000, model), margins = "weibull", extrapolate = extrapolate), c(85, 85),
        replicates = 200
      )
    })
  }
  expect_gte(covered("fitted"), 9)
  expect_lte(covered("published"), 2)
})

test_that("the rank test of independence is Fisher's, ties included", {
  x <- round(draw(500, "gaussian", 0.3), 1)
  top <- sweep(x, 2, apply(x, 2, \(column) sort(column, TRUE)[41]), ">")
  fisher <- fisher.test(table(top[, 1], top[, 2]), alternative = "greater")
  expect_equal(tail_independence_test(x, 40, method = "rank")$p.value, fisher$p.value)
  expect_noted(tail_independence_test(wave_surge, method = "rank"), "cluster")
  expect_noted(
    tail_independence_test(draw(500, "independence", margins = "pareto"), 100), "ignores"
  )
})

test_that("the Marshall-Olkin test holds its size and leaves the seed alone", {
  skip_on_cran()
  p <- sapply(1:30, function(seed) {
    quietly(
      overid_test(fit_als(draw(600, "marshall_olkin", 0.5, seed = seed), "marshall_olkin"))
    )$p.value
  })
  expect_lte(sum(p < 0.05), 4)
  expect_near(mean(p), 0.5, 0.15)
  fit <- fit_als(draw(3000, "logistic", 0.6), "marshall_olkin")
  set.seed(1)
  expect_lt(overid_test(fit)$p.value, 0.05)
  expect_identical(.Random.seed, withr::with_seed(1, .Random.seed))
})

test_that("Student's copula keeps its limit however small df and the probabilities", {
  for (df in c(0.5, 1, 3)) {
    model <- tail_model("student", 0.5, df, margins = "pareto")
    chi <- 2 * pt(-sqrt((df + 1) / 3), df + 1)
    for (level in c(1e16, 1e100, 1e250)) {
      expect_near(level * estimate_of(model, c(level, level)), chi, 1e-4)
    }
  }
})
