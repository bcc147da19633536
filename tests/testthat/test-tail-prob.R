x <- friendly()
fits <- lapply(fitters, function(fitter) quietly(fitter(x)))
levels <- c(-Inf, -5, 0, 1, 2, 3, 5, 8, 12)
grid <- unname(as.matrix(expand.grid(levels, levels)))

for (name in names(fits)) {
  fit <- fits[[name]]

  test_that(paste(name, "gives coherent answers from the body to beyond the data"), {
    both <- estimate_of(fit, grid)
    first <- estimate_of(fit, cbind(grid[, 1], -Inf))
    second <- estimate_of(fit, cbind(-Inf, grid[, 2]))
    expect_between(both, 0, pmin(first, second) * (1 + 1e-12))
    expect_near(both + estimate_of(fit, grid, "either"), first + second, 1e-12)
    expect_equal(estimate_of(fit, c(0, -Inf)), mean(x[, 1] > 0), tolerance = 1e-3)
    expect_near(estimate_of(fit, c(0, 0.5)), mean(x[, 1] > 0 & x[, 2] > 0.5), 0.015)
    expect_identical(estimate_of(fit, rbind(c(Inf, 1), c(-Inf, -Inf))), c(0, 1))
    expect_equal(estimate_of(fit, c(6, 7), "conditional"),
                 estimate_of(fit, c(6, 7)) / estimate_of(fit, c(6, -Inf)), tolerance = 0.1)
  })

  test_that(paste(name, "has an interval around its estimate and the truth"), {
    set.seed(1)
    truth <- tail_model("logistic", 0.5, margins = "gumbel")
    for (event in c("both", "either")) {
      answer <- quietly(tail_prob(fit, rbind(c(6, 6), c(0, 1)), event, 0.99, replicates = 200))
      expect_between(answer$estimate, answer$lower * 1.001, answer$upper / 1.001)
      expect_between(estimate_of(truth, answer[1:2], event), answer$lower, answer$upper)
    }
  })

  test_that(paste(name, "puts return curves and conditional quantiles at their probability"), {
    set.seed(1)
    for (event in c("both", "either")) {
      curve <- as.data.frame(quietly(return_curve(fit, 1e-3, event, level = NULL)))
      expect_near(median(estimate_of(fit, curve[c("X", "Y")], event)) / 1e-3, 1, 0.01)
    }
    q <- quietly(conditional_quantile(fit, 6, c(0.25, 0.5), replicates = 40))
    expect_near(estimate_of(fit, cbind(6, q$estimate), "conditional"), c(0.75, 0.5), 0.04)
    expect_between(q$estimate, q$lower, q$upper)
  })
}

test_that("points are matched by name, in any container", {
  fit <- joint_tail(loss_alae)
  expected <- tail_prob(fit, c(2e6, 5e5))
  expect_named(expected, c("Loss", "ALAE", "estimate", "lower", "upper", "reach", "observed"))
  frame <- data.frame(id = "a", ALAE = 5e5, Loss = 2e6)
  for (at in list(c(ALAE = 5e5, Loss = 2e6), frame, cbind(2e6, 5e5))) {
    expect_identical(tail_prob(fit, at), expected)
  }
  expect_identical(predict(fit, newdata = c(2e6, 5e5)), expected)
  expect_identical(
    tail_prob(fit, sapply(loss_alae, quantile, 0.99))$Loss, quantile(loss_alae$Loss, 0.99)[[1]]
  )
  expect_refused(tail_prob(fit, c(1, 2, 3)), "2 values for each point")
  expect_refused(tail_prob(fit, c(NA, 2)), "missing")
  expect_refused(tail_prob(fit, "a"), "numeric")
  expect_refused(tail_prob(fit, c(1, 2), levle = 0.9), "Unknown argument: `levle`")
  expect_refused(tail_prob(fit, c(1, 2), level = 95), "`level`")
  expect_refused(tail_prob(fit, c(1, 2), "conditional", per_year = 1), "no return period")
  expect_refused(tail_prob(fit, c(1, 2), marginal = c(0.1, 0.1)), "not both")
  expect_refused(tail_prob(fits$fit_conditional, marginal = c(0.1, 0.1)), "works on levels")
  expect_noted(
    conditional_quantile(fit_pot(wave_surge, k = 150), 30, 0.5, NULL), "nothing to condition on"
  )
  expect_refused(tail_prob(loss_alae, c(1, 2)), "must come from")
})

test_that("a return curve's band is where the interval's ends reach its probability", {
  fit <- fits$joint_tail
  curve <- return_curve(fit, period = 10, per_year = 100)
  table <- as.data.frame(curve)
  expect_equal(unique(table[c("p", "return_period")]), data.frame(p = 1e-3, return_period = 10))
  expect_near(tail_prob(fit, unname(as.matrix(table[4:5])))$lower / 1e-3, 1, 0.15)
  expect_near(quietly(tail_prob(fit, unname(as.matrix(table[6:7]))))$upper / 1e-3, 1, 0.15)
  expect_output(print(curve), "Return curves")
  expect_true("10 years" %in% text_drawn(lines(plot(curve))))
  expect_refused(return_curve(fit), "either `p` or `period`")
  expect_refused(return_curve(fit_margin(x[, 1]), 0.1), "two columns")
})

test_that("L is available from every fit that estimates it", {
  set.seed(1)
  for (fit in fits[c("joint_tail", "fit_pot", "fit_stdf", "fit_als")]) {
    l <- tail_stdf(fit, c(1, 1), 0.99, replicates = 200)
    expect_between(sqrt(2), l$lower, l$upper)
  }
})
