als_models <- list(
  list("logistic", 0.6), list("husler_reiss", 1.3), list("mixed", 0.7), list("marshall_olkin", 0.5),
  list("asymmetric_mixed", 0.4, 0.15), list("asymmetric_logistic", 0.5, 0.8, 2.5)
)

test_that("Table 1 follows from 27 joint exceedances at k = 60", {
  # The top 27 rows of x are the top of y; the next 33 are at its bottom.
  x <- 736 / cbind(1:736, c(1:27, 736:28))
  for (margins in c("rank", "pareto", "weibull")) {
    table <- compare_als(x, c("mixed", "logistic", "husler_reiss"), 60, c(1, 1), margins = margins)
    expect_near(table$estimate, c(0.9, 0.632, 1.323), 1e-3)
    expect_near(table$std.error / c(0.113, 0.0526, 0.165), 1, 0.01)
  }
})

test_that("Omega has the check values", {
  points <- rbind(c(1, 1), c(0.5, 2), c(2, 0.5), c(0.5, 10))
  spec <- als_spec(tail_data(draw(100, "independence")), 10, points, "pareto")
  omega <- matrix(cpp_als_omega("logistic", 0.5, spec), 4)
  expect_near(omega[1, ], c(0.1716, 0.0590, 0.0590, -0.0021), 1e-4)
  expect_near(diag(omega), c(0.1716, 0.1364, 0.1364, 0.0372), 1e-4)
})

test_that("Omega for rank margins matches simulation", {
  set.seed(1)
  fits <- replicate(
    500, fit_als(rtail(4000, tail_model("logistic", 0.5)), k = 100), simplify = FALSE
  )
  expect_near(
    100 * cov(t(sapply(fits, `[[`, "empirical"))), rowMeans(sapply(fits, `[[`, "omega")), 0.03
  )
  thetas <- sapply(fits, coef)
  expect_equal(sd(thetas), mean(sqrt(sapply(fits, vcov))), tolerance = 0.15)
  expect_between(mean(sapply(fits, \(fit) overid_test(fit)$p.value) < 0.05), 0.02, 0.1)
})

test_that("the normalisations, both steps and the statistic are their formulas", {
  x <- draw(2000, "logistic", 0.6)
  points <- rbind(c(1, 1), c(0.6, 2), c(2, 0.6), c(0.5, 0.7))
  top <- apply(x, 2, sort, decreasing = TRUE)
  first <- (x[, 1] / top[100, 1])^(1 / mean(log(top[1:100, 1] / top[101, 1])))
  second <- exp((x[, 2] - top[100, 2]) / mean(top[1:100, 2] - top[101, 2]))
  empirical <- apply(points, 1, function(p) sum(first > p[1] & second > p[2])) / 100
  gap <- function(theta) empirical - (rowSums(1 / points) - rowSums(points^(-1 / theta))^theta)
  best <- function(w) optimize(\(t) drop(gap(t) %*% w %*% gap(t)), c(0.1, 1), tol = 1e-10)
  fit <- function(...) fit_als(x, k = 100, points = points, margins = c("pareto", "weibull"), ...)

  plain <- fit(weights = "identity")
  expect_equal(plain$empirical, empirical)
  expect_equal(als_normalised(plain, 1), first)
  expect_equal(als_normalised(plain, 2), second)
  expect_near(coef(plain), best(diag(4))$minimum, 1e-5)
  weighted <- best(solve(plain$omega))
  expect_near(coef(fit()), weighted$minimum, 1e-5)
  test <- overid_test(plain)
  expect_equal(
    unname(c(test$statistic, test$parameter)), c(100 * weighted$objective, 3), tolerance = 1e-4
  )
  iterated <- fit(iterate = TRUE)
  expect_near(coef(iterated), best(solve(iterated$omega))$minimum, 1e-4)
})

test_that("every family is recovered", {
  for (spec in als_models) {
    fit <- quietly(fit_als(do.call(draw, c(2e5, spec)), spec[[1]], 3000))
    expect_near(coef(fit) / pmax(unlist(spec[-1]), 1), pmin(unlist(spec[-1]), 1), 0.13)
    expect_true(fit$converged)
  }
})

test_that("constraints hold, and a bound is reported", {
  x <- draw(3000, "logistic", 0.2)
  fit <- expect_noted(fit_als(x, "asymmetric_mixed"), "on a bound")
  a <- coef(fit)[["alpha"]]
  b <- coef(fit)[["beta"]]
  expect_lte(max(-a, a + b - 1, a + 2 * b - 1, -a - 3 * b), 1e-9)
  expect_equal(coef(expect_noted(fit_als(x, "mixed"), "bound")), c(theta = 1))
  expect_noted(overid_test(fit), "approximate")
  expect_noted(compare_als(x, c("mixed", "logistic")), "Take care with \"mixed\"")
})

test_that("degenerate designs get a clear message", {
  x <- friendly()
  expect_refused(fit_als(x, "asymmetric_logistic", points = c(1, 1)), "3 parameters")
  expect_refused(overid_test(fit_als(x, points = c(1, 1))), "Nothing is left to test")
  expect_noted(fit_als(x, points = rbind(c(1, 1), c(1, 1), c(1, 2))), "nearly singular")
  expect_noted(fit_als(x, "asymmetric_mixed", points = cbind(1:3, 1:3)), "identify|singular|bound")
  expect_noted(fit_als(cbind(x[, 1], -x[, 1])), "no joint exceedances")
  expect_refused(fit_als(x, points = c(0, 1)), "positive")
})

test_that("the test rejects a symmetric family on asymmetric data", {
  x <- draw(2e4, "asymmetric_logistic", 0.4, 1, 5)
  expect_lt(overid_test(fit_als(x, k = 400))$p.value, 0.001)
})

test_that("the probability is the paper's, with a wider interval by default", {
  set.seed(1)
  x <- draw(736, "logistic", 0.63)
  fit <- fit_als(x, k = 60, margins = "pareto")
  top <- apply(x, 2, sort, decreasing = TRUE)
  p <- 60 / 736 * (2000 / top[60, ])^(-1 / colMeans(log(sweep(top[1:60, ], 2, top[61, ], "/"))))
  full <- tail_prob(fit, c(2000, 2000), per_year = 736 / 11)
  expect_equal(full$estimate, sum(p) - sum(p^(1 / coef(fit)))^coef(fit), ignore_attr = TRUE)
  expect_equal(full$return_period, 11 / 736 / full$estimate)
  paper <- tail_prob(fit, c(2000, 2000), interval = "dependence")
  expect_gt(full$upper - full$lower, 3 * (paper$upper - paper$lower))
  expect_equal(paper$estimate, full$estimate)
})

test_that("the test of asymptotic independence is Corollary 3.4", {
  x <- draw(736, "independence", margins = "pareto", seed = 2)
  top <- apply(x, 2, sort, decreasing = TRUE)
  level <- top[60, ] * 0.5^colMeans(log(sweep(top[1:60, ], 2, top[61, ], "/")))
  union <- sum(x[, 1] > level[1] | x[, 2] > level[2]) / 60
  test <- quietly(tail_independence_test(x, 60))
  expect_equal(unname(test$statistic), 60 * (union - 4)^2 / (8 * (0.5 + log(0.5)^2)))
  expect_lt(quietly(tail_independence_test(draw(3000, "logistic", 0.4), 200))$p.value, 1e-4)
  bounded <- draw(5000, "independence", margins = "uniform")
  expect_noted(tail_independence_test(bounded, 500, c(0.2, 0.2)), "values above the test point")
})
