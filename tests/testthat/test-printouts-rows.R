test_that("two columns", {
  expect_printouts({
    fit <- joint_tail(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
    summary(fit)
    fit$weights
    tail_prob(fit, rbind(c(2e4, 1e4), c(2e6, 5e5)), per_year = 300)
    tail_prob(fit, c(1e6, 2e5), "either", interval = "dependence")
    tail_prob(fit, c(ALAE = 5e5), given = c(Loss = 2e6))
    tail_prob(fit, marginal = c(1e-3, 1e-4))
    tail_prob(fit, ~ Loss + ALAE > 3e6)
    tail_prob(fit, ~ ALAE > 1e5, given = ~ Loss + ALAE == 1e6)
    tail_quantile(fit, c(0.6, 0.005), of = ~ Loss + ALAE)
    tail_quantile(fit, 0.05, of = "ALAE", given = c(Loss = 1e6))
    tail_mean(fit, ~ Loss + ALAE, p = 0.01)
    tail_mean(fit, ~ pmin(ALAE, 1e6), given = c(Loss = 1e6))
    conditional_quantile(fit, 2e6, c(0.5, 0.9))
    return_curve(fit, 1e-3)
    return_curve(fit, period = 10, per_year = 300, event = "either")
    design_point(fit, 1e-3)
    tail_stdf(fit, c(1, 2), level = 0.9)
    simulate(fit, 3, 1)
    counts_of(tail_check(fit))
  })
})

test_that("both tails, bounds and a shape that no family has", {
  expect_printouts({
    fit <- joint_tail(steep_sea(12000), tail = "both", bounds = list(tp = c(0, 25)))
    fit
    tail_prob(fit, c(6, 15))
    tail_prob(fit, ~ hs > 5 & tp < 9)
    contour <- return_contour(fit, c(1e-2, 1e-4))
    contour
    design_point(contour, of = resonance)
    design_point(fit, 1e-3, of = resonance)
    simulate(fit, 3, 1, given = ~ hs == 6, parameters = "central")
    counts_of(tail_check(contour))
  })
})

test_that("many columns", {
  expect_printouts({
    fires <- joint_tail(danish_fire)
    summary(fires)
    tail_prob(fires, c(20, 20, 5), at_least = 2)
    tail_mean(fires, list(a = ~ pmin(Building, 9), b = ~ pmin(Profits, 9)), given = c(Contents = 9))
    book <- joint_tail(diff(log(EuStockMarkets)), tail = "both")
    book
    tail_quantile(book, c(0.01, 1e-3), of = c(1, 1, -1, -1))
    tail_prob(book, ~ rowSums(. < -0.04) >= 3)
    counts_of(tail_check(book, of = c(DAX = -1)))
    x <- cbind(rtail(1500, tail_model(
      "nested_logistic", theta = 0.8, within = c(0.3, 0.5), groups = c(1, 1, 1, 2, 2, 2)
    )), assets(1500, 2, 0.7))
    x[1:300, 2] <- NA
    groups <- joint_tail(x, na = "keep")
    tail_prob(groups, c(rep(200, 6), 3, 3), level = NULL)
    tail_prob(groups, rep(c(200, -Inf), c(6, 2)))
    tail_prob(groups, c(rep(200, 6), 6, 6), "any")
    tail_quantile(groups, 0.01, of = ~ log(X1 + X4) + s1)
    tail_pairs(x)
  })
})

test_that("one column", {
  expect_printouts({
    for (model in list(NULL, "gpd", "pareto", "weibull")) {
      fit <- fit_margin(sample(loss_alae$ALAE), model)
      print(summary(fit))
      print(tail_prob(fit, c(1e4, 1e6)))
      print(tail_quantile(fit, 1e-4, method = if (!is.null(model)) "wald"))
      print(tail_mean(fit, ~ pmin(X, 1e6)))
    }
    summary(fit_margin(round(wave_surge$wave * 2) / 2, "gpd", block = 20))
    tail_quantile(fit_margin(rbeta(2000, 2, 3)), c(1e-3, 1e-6))
    tail_quantile(fit_margin(rpois(2000, 30)), 1e-4)
    summary(fit_margin(loss_alae[1], k = 200, censored = list(Loss = attr(loss_alae, "capped"))))
  })
})
