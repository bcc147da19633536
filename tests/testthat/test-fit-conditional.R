normal <- draw(1000, "gaussian", 0.7)

test_that("center = FALSE, correct = FALSE is the paper", {
  for (k in c(20, 50, 150)) {
    e <- literal_conditional(normal, k)
    fit <- fit_conditional(normal, k, center = FALSE, correct = FALSE)
    expect_near(fit$estimates, unlist(e[names(fit$estimates)]), 1e-8)
    psi <- 4^(1 - e$beta) / (e$c * e$beta)
    expect_near(1 - estimate_of(fit, c(4, 3), "conditional"),
                pnorm((3 - e$rho * 4) / (e$sigma * sqrt(4 * psi))), 1e-8)
    below <- e$y <= e$m + 0.3 * e$a
    expect_near(unlist(conditional_limit(fit, c(1, 0.3))[3:5]), c(
      mean(below & e$x <= e$threshold + e$mean_excess), mean(below),
      mean(e$y <= e$rho * e$x + 0.3 * e$a_product)
    ), 1e-8)
  }
})

test_that("a path equals the fits made alone", {
  set.seed(1)
  path <- tail_path(fit_conditional(normal), c(30, 80), correct = c(FALSE, TRUE))
  alone <- Map(
    \(k, correct) coef(fit_conditional(normal, k, correct = correct)), c(30, 80),
    c(FALSE, FALSE, TRUE, TRUE)
  )
  expect_near(path$estimate, unlist(alone), 1e-8)
  expect_true(all(path$std.error > 0))
})

test_that("the default ignores origin, unit and the order of the columns", {
  p <- estimate_of(fit_conditional(normal), c(4, 3), "conditional")
  moved <- cbind(a = 1e-6 * normal[, 2] + 10, b = 1e5 * normal[, 1] - 7e6)
  fit <- fit_conditional(moved, given = "b")
  expect_equal(estimate_of(fit, c(10 + 3e-6, 4e5 - 7e6), "conditional"), p, tolerance = 1e-6)
  expect_refused(fit_conditional(moved, given = "c"), "`given` must be")
  expect_refused(fit_conditional(moved, given = 2, center = FALSE), "beyond zero")
})

test_that("ties at the threshold do not make the result depend on row order", {
  x <- cbind(round(normal[, 1], 1), normal[, 2])
  for (correct in c(FALSE, TRUE)) {
    fits <- lapply(
      list(x, x[1000:1, ]), \(rows) quietly(fit_conditional(rows, 55, correct = correct))
    )
    expect_identical(fits[[1]]$estimates, fits[[2]]$estimates)
    expect_identical(conditional_limit(fits[[1]], c(1, 0)), conditional_limit(fits[[2]], c(1, 0)))
  }
})

test_that("the default is right at the true conditional median of the normal", {
  at <- unname(
    as.matrix(
      conditional_quantile(tail_model("gaussian", 0.7), -qnorm(10^-c(3, 5, 7)), 0.5)[c(1, 3)]
    )
  )
  p <- sapply(1:100, function(seed) {
    estimate_of(
      quietly(fit_conditional(draw(1000, "gaussian", 0.7, seed = seed), 50)), at, "conditional"
    )
  })
  expect_near(apply(p, 1, median), 0.5, 0.06)
})

test_that("a cone isolates one component of a mixture", {
  x <- draw(2e4, "gaussian_mixture", 0.8, -0.8, 0.5)
  expect_near(coef(quietly(fit_conditional(x, cone = c(0, Inf))))[["rho"]], 0.8, 0.05)
  expect_near(coef(quietly(fit_conditional(x, cone = c(-Inf, 0))))[["rho"]], -0.8, 0.05)
  expect_refused(fit_conditional(x, cone = c(1, 0)), "increasing")
  expect_refused(fit_conditional(x, cone = c(1e6, 1e6 + 1)), "Widen")
})

test_that("quantiles, probabilities and scenarios agree for every residual law", {
  set.seed(1)
  for (law in c("gaussian", "empirical", "h")) {
    fit <- fit_conditional(normal, 100, residuals = law)
    q <- conditional_quantile(fit, 5, c(0.1, 0.5, 0.9), replicates = 50)
    expect_near(estimate_of(fit, cbind(5, q$estimate), "conditional"), c(0.9, 0.5, 0.1), 0.01)
    expect_between(q$estimate, q$lower + 1e-3, q$upper - 1e-3)
    scenarios <- simulate(fit, 2e4, x = 5)
    expect_gt(min(scenarios$X), 5)
    expect_near(ecdf(scenarios$Y)(q$estimate), c(0.1, 0.5, 0.9), 0.02)
  }
  expect_refused(simulate(fit, 1, x = 0), "beyond the threshold")
})

test_that("the family H finds the Gaussian law", {
  law <- residual_law(qnorm(ppoints(2000)), "h")
  expect_near(c(law$a, law$b), c(2, 1), 0.05)
  expect_equal(law_survival(h_law(c(2, 1)), c(-1, 2)), pnorm(c(1, -2)))
})

test_that("the test holds its size and rejects two-sided residuals", {
  set.seed(1)
  p <- sapply(1:60, function(seed) {
    conditional_gof_test(
      quietly(fit_conditional(draw(1000, "gaussian", 0.7, seed = seed), 50)), 39
    )$p.value
  })
  expect_lte(mean(p <= 0.05), 0.12)
  split <- cbind(normal[, 1], normal[, 1] + sample(c(-1, 1), 1000, TRUE))
  expect_lt(conditional_gof_test(quietly(fit_conditional(split, 100)), 99)$p.value, 0.02)
  expect_refused(
    conditional_gof_test(fit_conditional(normal, residuals = "empirical")), "construction"
  )
})

test_that("a heavy tail or dependent residuals name a better estimator", {
  expect_noted(fit_conditional(draw(2000, "logistic", 0.5)), "heavy-tailed.*joint_tail")
  curved <- cbind(normal[, 1], exp(2 * normal[, 1]) + normal[, 2])
  expect_noted(fit_conditional(curved, 100), "residuals depend.*joint_tail")
})
