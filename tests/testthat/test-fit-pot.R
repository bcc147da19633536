test_that("default fits reproduce the paper's empirical probabilities", {
  fit <- fit_pot(loss_alae)
  expect_near(1 - estimate_of(fit, c(2e5, 1e5), "either"), 0.9507, 0.01)
  expect_between(estimate_of(fit, c(2e5, 1e5)), 0.003, 0.012)
  expect_near(1 - estimate_of(fit_pot(wave_surge), c(8.32, 0.51), "either"), 0.9903, 0.004)
})

test_that("G, its margins and theta are (18) to (20)", {
  x <- friendly()
  fit <- fit_pot(x, k = 100)
  g <- function(a, b) literal_count(x, 100, a, b) / literal_count(x, 100, 1, 1)
  found <- pot_dependence(fit, c(0.5, 0.25))
  expect_equal(
    unlist(found[c("G", "g_x", "g_y")]), c(G = g(0.5, 0.25), g_x = g(0.5, 1), g_y = g(1, 0.25))
  )
  expect_equal(found$theta, log(g(0.5, 0.25) / g(1, 0.5)) / log(0.5))
  expect_equal(found$theta_x, log(g(0.5, 1) / g(2, 1)) / log(0.5))
  expect_equal(found$theta_y, log(g(1, 0.25) / g(1, 4)) / log(0.25))
  expect_true(is.na(pot_dependence(fit, c(1, 1))$theta_x))
  expect_equal(coef(fit_pot(x, k = 100, theta_at = 0.5))[["theta"]], max(1, found$theta_x))
  expect_noted(fit_pot(x, k = 100, theta_at = 1e-4), "falls back")
})

test_that("the published and Ledford-Tawn estimators are (31) and (4)", {
  x <- friendly()
  p <- c(0.033, 0.021)
  tawn <- function(p1, p2) exp(-literal_count(x, 100, -log(1 - p1), -log(1 - p2), `|`))
  g <- function(a, b) literal_count(x, 100, a, b) / literal_count(x, 100, 1, 1)
  u <- apply(x, 2, function(column) sort(column)[900])
  published <- mean(x[, 1] > u[1] & x[, 2] > u[2]) *
    (1 - g(10 * p[1], 1) - g(1, 10 * p[2]) + g(10 * p[1], 10 * p[2])) +
    tawn(0.1, p[2]) + tawn(p[1], 0.1) - mean(x[, 1] <= u[1] & x[, 2] <= u[2])
  # The formulas alone, before answers are held within their coherent bounds.
  raw <- function(estimator) {
    both <- joint_model(fit_pot(x, k = 100, estimator = estimator), sample_plan())(
      lapply(p, matrix)
    )
    1 - sum(p) + drop(both)
  }
  expect_equal(raw("published"), published)
  expect_equal(raw("ledford_tawn"), tawn(p[1], p[2]))
  for (estimator in c("published", "ledford_tawn")) {
    answer <- quietly(tail_prob(fit_pot(x, k = 100, estimator = estimator), c(3, 3), "either"))
    expect_between(mean(x[, 1] > 3 | x[, 2] > 3), answer$lower, answer$upper)
  }
})

test_that("theta is 1 for the logistic copula and 2 for Clayton 0.05", {
  theta <- function(...) {
    mean(sapply(1:20, \(seed) coef(quietly(fit_pot(draw(2000, ..., seed = seed))))[["theta"]]))
  }
  expect_near(theta("logistic", 0.5), 1, 0.1)
  expect_near(theta("clayton", 0.05), 2, 0.15)
})

test_that("the extended estimator is positive, monotone and homogeneous beyond the data", {
  fit <- fit_pot(loss_alae)
  levels <- 10^seq(4.5, 8, length.out = 30)
  p <- matrix(estimate_of(fit, as.matrix(expand.grid(levels, levels))), 30)
  expect_true(all(p > 0) && all(diff(p) <= 1e-15) && all(diff(t(p)) <= 1e-15))
  far <- estimate_of(fit, marginal = rbind(c(1e-4, 3e-4), c(1e-5, 3e-5)))
  expect_equal(far[1] / far[2], 10^coef(fit)[["theta"]])
})

test_that("a second threshold is matched by rank, or taken as given", {
  x <- friendly()
  fit <- fit_pot(x, threshold = 2.5)
  expect_identical(sum(x[, 2] > fit$threshold[2]), sum(x[, 1] > 2.5))
  fit <- fit_pot(x, threshold = c(Y = 2, X = 3))
  expect_equal(fit$threshold, c(X = 3, Y = 2))
  expect_equal(unname(coef(fit)[4:5]), unname(coef(fit_margin(x[, 2], threshold = 2))))
})

test_that("the upper-tail copula of survival Clayton data is survival Clayton", {
  fit <- fit_pot(draw(4e4, "survival_clayton", 2), k = 4000)
  at <- rbind(c(0.5, 0.5), c(0.8, 0.3), c(1, 0.4))
  truth <- rowSums(at) - 1 + (rowSums((1 - at)^-2) - 1)^-0.5
  expect_near(upper_tail_copula(fit, at)$estimate, truth, 0.015)
  expect_refused(upper_tail_copula(fit, c(2, 1)), "between 0 and 1")
})

test_that("a level beyond an end point warns and keeps a useful upper bound", {
  set.seed(1)
  answer <- expect_noted(
    tail_prob(fit_pot(wave_surge, k = 150), c(30, 0.6)), "`wave` has its end point"
  )
  expect_identical(answer$estimate, 0)
  expect_between(answer$upper, 1e-9, 1e-3)
})

test_that("intervals cover the truth, thanks to the margins' uncertainty", {
  set.seed(1)
  model <- tail_model("logistic", 0.5, margins = "burr")
  covered <- replicate(60, {
    fit <- quietly(fit_pot(rtail(1000, model)))
    sapply(c("full", "dependence"), function(interval) {
      answer <- quietly(tail_prob(fit, c(30, 30), replicates = 100, interval = interval))
      truth <- estimate_of(model, c(30, 30))
      answer$lower < truth && truth < answer$upper
    })
  })
  expect_gte(mean(covered["full", ]), 0.85)
  expect_lt(mean(covered["dependence", ]), 0.7)
})
