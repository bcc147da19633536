test_that("each paper's fit", {
  expect_printouts({
    for (fitter in fitters[-1]) {
      fit <- fitter(wave_surge, block = 20)
      print(summary(fit))
      print(tail_prob(fit, rbind(c(7, 0.4), c(11, 0.8)), replicates = 50))
      fit <- fitter(friendly())
      print(as.data.frame(fit))
      print(tail_prob(fit, c(8, 6), "either", replicates = 50))
      print(conditional_quantile(fit, 8, 0.5, replicates = 50))
    }
    return_curve(fit_als(friendly()), 1e-3, replicates = 50)
    tail_compare(loss_alae, c(1e6, 2e5), replicates = 50)
  })
})

test_that("the papers' variants and tests", {
  expect_printouts({
    x <- friendly()
    for (estimator in c("published", "ledford_tawn")) {
      print(tail_prob(fit_pot(x, estimator = estimator), c(3, 3), replicates = 50))
    }
    pot_dependence(fit_pot(x), rbind(c(0.5, 0.2), c(0.2, 0.7)))
    upper_tail_copula(fit_pot(x), c(0.5, 0.3))
    for (method in c("ratio", "empirical", "published")) {
      print(tail_stdf(fit_stdf(x, method), c(0.3, 0.7), level = 0.9, replicates = 50))
    }
    tail_stdf(fit_stdf(x, convex = TRUE), c(0.3, 0.7))
    second_order(fit_stdf(x), c(0.2, 0.8))
    second_order_prob(fit_stdf(x), c(0.02, 0.01))
    tail_prob(fit_stdf(danish_fire), c(50, 50, 20), replicates = 50)
    tail_path(fit_eta(x, omega = 0.4), c(50, 100), alpha = c(0, 1))
    compare_als(x)
    tail_prob(fit_als(loss_alae, margins = "pareto"), c(1e6, 2e5), interval = "dependence")
    published <- fit_conditional(x, center = FALSE, correct = FALSE, residuals = "h")
    tail_prob(published, c(8, 7), "conditional", replicates = 50)
    conditional_limit(published, c(1, 0.5))
    conditional_gof_test(published, replicates = 49)
    simulate(fit_conditional(x), 2, 1)
    tail_dependence_test(loss_alae)
    tail_dependence_test(wave_surge, alpha = 0.5, block = 20)
    tail_independence_test(loss_alae)
    tail_independence_test(loss_alae, method = "rank")
    tail_study(tail_model("frank", 3), list(als = fit_als), 500, 3, seed = 1)
  })
})
