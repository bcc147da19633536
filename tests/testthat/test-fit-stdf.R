l_of <- function(data, x, ...) tail_stdf(quietly(fit_stdf(data, ...)), x)$estimate

test_that("the estimators are (2), (15), (17) and (22), in 2 and 5 dimensions", {
  for (x in list(c(0.29, 0.71), c(1, 0.3, 2, 0.8, 0.57))) {
    data <- draw(600, "logistic", 0.6, dim = length(x))
    bounded <- function(l) min(max(l, max(x)), sum(x))
    for (k in c(37, 100, 400)) {
      expect_near(l_of(data, x, "empirical", k), bounded(literal_l(data, k, x)), 1e-10)
      expect_near(l_of(data, x, k = k, a = 0.3, rho = -0.7),
                  bounded(literal_corrected(data, k, x, 0.3, -0.7)), 1e-10)
      expect_near(l_of(data, x, "ratio", k, k_rho = 550),
                  bounded(literal_ratio(data, k, x, 0.4, 550)), 1e-10)
    }
    expect_near(fit_stdf(data)$rho_raw, literal_rho(data, 594, x^0), 1e-10)
    each <- sapply(50:59, function(k) bounded(literal_corrected(data, k, x, 0.4, -1)))
    expect_near(l_of(data, x, k = 50:59, rho = -1), median(each), 1e-10)
    expect_near(second_order(fit_stdf(data), x)$estimate,
                literal_delta(data, 594, x, 0.4) / literal_delta(data, 594, x^0 / 2, 0.4), 1e-10)
  }
})

test_that("a case with ties, a missing value and unsorted rows, worked by hand", {
  # row       1  2    3    4  5  6  7  8
  # depth x   7  2.5  2.5  1  6  5  4  -
  # depth y   1  4    6    2  7  3  5  -
  # At k = 2 the top of x is row 4, and of y rows 1 and 4: 2 rows, so L = 1.
  # At k = 3 they are rows 2, 3 and 4, and rows 1, 4 and 6: 5 rows, so L = 5/3.
  x <- cbind(c(1, 8, 8, 9, 2, 3, 4, NA), c(70, 40, 20, 60, 10, 50, 30, 99))
  data <- suppressMessages(tail_data(x))
  expect_equal(l_of(data, c(1, 1), "empirical", 2), 1)
  expect_equal(l_of(data, c(1, 1), "empirical", 3), 5 / 3)
})

test_that("the default is homogeneous, bounded and near the truth", {
  model <- tail_model("student", 0.5, 2)
  fit <- fit_stdf(draw(5000, "student", 0.5, 2))
  at <- cbind(0:20, 20:0) / 20
  l <- tail_stdf(fit, at)$estimate
  expect_equal(tail_stdf(fit, 37 * at)$estimate, 37 * l)
  expect_between(l, pmax(at[, 1], at[, 2]), 1)
  expect_near(l, tail_stdf(model, at)$estimate, 0.025)
  expect_equal(tail_copula(fit, at)$estimate, 1 - l)
  expect_identical(tail_stdf(fit, c(0, 0))$estimate, 0)
  set.seed(1)
  ends <- tail_copula(fit, c(1, 1), 0.99)
  expect_between(tail_copula(model, c(1, 1))$estimate, ends$lower, ends$upper)
  expect_lt(ends$upper - ends$lower, 0.15)
})

test_that("resampling only the head gives the spread of resampling every row", {
  set.seed(1)
  fit <- fit_stdf(friendly(2e4), k = seq(100, 2000, 20))
  at <- list(cbind(0.5, 0.5))
  plan <- resample_plan(400)
  whole <- cpp_stdf(fit$data, stdf_spec(fit), at, plan)[, 2]
  head <- stdf_medians(fit, at, plan)[, 2]
  expect_near(sd(head) / sd(whole), 1, 0.15)
  expect_near(mean(head), mean(whole), sd(whole) / 4)
})

test_that("the correction removes most of the bias at a large k", {
  errors <- sapply(1:20, function(seed) {
    x <- draw(1000, "pareto2", 3, seed = seed)
    c(l_of(x, c(0.5, 0.5), "empirical", 600), l_of(x, c(0.5, 0.5), k = 600)) - 0.75
  })
  expect_lt(abs(mean(errors[2, ])), abs(mean(errors[1, ])) / 3)
})

test_that("convex = TRUE gives a valid Pickands function", {
  t <- 0:50 / 50
  a <- l_of(friendly(300), cbind(X = t, Y = 1 - t), convex = TRUE)
  expect_gte(min(diff(a, differences = 2)), -1e-12)
  expect_between(a, pmax(t, 1 - t) - 1e-12, 1)
  expect_equal(a[c(1, 51)], c(1, 1))
  expect_refused(fit_stdf(danish_fire, convex = TRUE), "two columns")
})

test_that("the range of k stops short of an atom, and the printout says so", {
  fit <- quietly(fit_stdf(danish_fire))
  expect_lte(1.4 * max(fit$k), sum(danish_fire$Profits > 0))
  expect_output(print(fit), "stops short of an atom")
  expect_true("Second-order function" %in% text_drawn(plot(fit, "second_order")))
})

test_that("a degenerate rho falls back with a warning", {
  x <- friendly(500)[, 1]
  fit <- expect_noted(fit_stdf(cbind(x, x), k_rho = 100), "falls back on -1")
  expect_identical(coef(fit)[["rho"]], -1)
  expect_noted(second_order(fit, c(1, 1)), "undefined")
})

test_that("the failure probability of section 5.4 is recovered", {
  expect_near(estimate_of(tail_model("pareto2", 3), c(1e4, 2e4), "either"), 0.00011665, 1e-8)
  fit <- fit_stdf(draw(5000, "pareto2", 3))
  known <- estimate_of(fit, marginal = 1 / c(1e4 + 1, 2e4 + 1), event = "either")
  expect_near(known / 0.00011665, 1, 0.05)
})

test_that("probabilities work in more than two dimensions", {
  set.seed(1)
  model <- tail_model("logistic", 0.5, dim = 3, margins = "exponential")
  fit <- fit_stdf(rtail(5000, model))
  for (event in c("either", "both")) {
    answer <- tail_prob(fit, c(6, 6, 6), event, replicates = 100)
    expect_between(estimate_of(model, c(6, 6, 6), event), answer$lower, answer$upper)
  }
  expect_near(tail_copula(fit, c(1, 1, 1))$estimate, 3 - 3 * sqrt(2) + sqrt(3), 0.05)
  expect_refused(tail_prob(fit, c(6, 6, 6), "conditional"), "two columns")
})

test_that("asking for \"both\" under asymptotic independence warns", {
  fit <- quietly(fit_stdf(draw(4000, "gaussian", 0.2, margins = "pareto")))
  expect_noted(tail_prob(fit, c(500, 500), level = NULL), "asymptotically independent")
  expect_silent(tail_prob(fit, c(500, 500), "either", level = NULL))
  fit <- fit_stdf(draw(4000, "logistic", 0.3, dim = 3))
  expect_silent(tail_prob(fit, c(500, 500, 500), level = NULL))
  fit <- quietly(fit_stdf(draw(4000, "logistic", 1, dim = 3)))
  expect_noted(tail_prob(fit, c(500, 500, 500), level = NULL), "asymptotically independent")
})

test_that("the Q-curve is where L is 1", {
  curve <- as.data.frame(q_curve(tail_model("logistic", 0.5)))
  expect_equal(curve$x^2 + curve$y^2, rep(1, 61))
  set.seed(1)
  curve <- q_curve(fit_stdf(friendly()), 0.95, replicates = 50)
  expect_between(curve$curve$radius, curve$curve$lower, curve$curve$upper)
  expect_near(curve$curve$radius, 1, 0.07)
  expect_output(print(curve), "Q-curve of X and Y")
  expect_true("Q-curve" %in% text_drawn(plot(curve)))
  expect_refused(q_curve(fit_eta(friendly())), "does not estimate")
})
