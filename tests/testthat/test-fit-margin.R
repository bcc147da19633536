test_that("generalised Pareto fits match the check values", {
  expect_near(
    coef(quietly(fit_margin(wave_surge$wave, threshold = 6.08))), c(1.3249, -0.1830), 2e-4
  )
  expect_near(
    coef(quietly(fit_margin(wave_surge$surge, threshold = 0.322))), c(0.09280, -0.0394), 1e-4
  )
  fit <- fit_margin(loss_alae$Loss, threshold = 1e5)
  expect_identical(fit$k, 131L)
  expect_near(coef(fit) / c(128215, 0.24650), 1, 5e-5)
  expect_near(fit$deviance, 3408.087, 1e-3)
})

test_that("the optimum is found for shapes from -1 to 3, in any unit", {
  set.seed(1)
  for (shape in c(-0.9, -0.5, -0.1, 1e-9, 0.3, 1, 3)) {
    y <- expm1(-shape * log(runif(300))) / shape
    fit <- quietly(fit_margin(y, threshold = 0))
    peer <- optim(c(1, shape), function(p) literal_gpd_deviance(y, p[1], max(p[2], -1)),
                  control = list(reltol = 1e-14))
    expect_lte(fit$deviance, peer$value + 1e-7)
    expect_near(coef(fit)[["shape"]], shape, 0.25 * (1.3 + shape))
    for (unit in c(1e-8, 1e10)) {
      expect_near(coef(quietly(fit_margin(unit * y, threshold = 0))) / c(unit, 1), coef(fit), 1e-7)
    }
  }
})

test_that("the fit is smooth through shape zero", {
  # The exponential law is the optimum exactly when mean(y^2) is 2 mean(y)^2.
  e <- qexp(ppoints(200))
  power <- uniroot(\(a) mean(e^(2 * a)) - 2 * mean(e^a)^2, c(0.5, 2), tol = 1e-14)$root
  shapes <- sapply(power + -2:2 * 1e-5, \(a) coef(fit_margin(e^a, threshold = 0))[["shape"]])
  expect_near(shapes[3], 0, 1e-8)
  expect_near(diff(shapes) / mean(diff(shapes)), 1, 1e-2)
})

test_that("standard errors and profile intervals agree with evd", {
  skip_if_not_installed("evd")
  peer <- evd::fpot(wave_surge$wave, 6.08)
  fit <- quietly(fit_margin(wave_surge$wave, threshold = 6.08))
  expect_equal(sqrt(diag(vcov(fit))), peer$std.err, tolerance = 0.1)
  capture.output(ends <- confint(profile(peer, mesh = c(0.005, 0.002))))
  expect_near(confint(fit), ends, 0.005)
})

test_that("the covariance is that of Corollary 5.1", {
  fit <- fit_margin(loss_alae$Loss, threshold = 1e5)
  s <- coef(fit)[["scale"]]
  xi <- coef(fit)[["shape"]]
  expect_equal(c(vcov(fit)), (1 + xi) * c(2 * s^2, -s, -s, 1 + xi) / 131)
})

test_that("Wald intervals are the delta method on the rate, the scale and the shape", {
  fit <- fit_margin(loss_alae$Loss, threshold = 1e5)
  theta <- c(131 / 1500, coef(fit))
  covariance <- rbind(c(theta[1] * (1 - theta[1]) / 1500, 0, 0), cbind(0, vcov(fit)))
  half_width <- function(f) {
    slope <- apply(diag(1e-6 * theta), 1, \(step) f(theta + step) - f(theta)) / (1e-6 * theta)
    qnorm(0.975) * sqrt(drop(slope %*% covariance %*% slope))
  }
  q <- tail_quantile(fit, 1e-3, method = "wald")
  expect_near(
    half_width(\(t) t[2] * ((t[1] / 1e-3)^t[3] - 1) / t[3]) / (q$upper - q$estimate), 1, 1e-3
  )
  p <- tail_prob(fit, 1e6, method = "wald")
  expect_near(
    half_width(\(t) t[1] * (1 + t[3] * 9e5 / t[2])^(-1 / t[3])) / (p$upper - p$estimate), 1, 1e-3
  )
})

test_that("Hill's and the Weibull-tail estimators are their formulas", {
  x <- draw(500, "independence", margins = "pareto")[, 1]
  top <- sort(x, decreasing = TRUE)
  hill <- mean(log(top[1:50] / top[51]))
  fit <- fit_margin(x, "pareto", k = 50)
  expect_equal(c(coef(fit), sqrt(vcov(fit))), c(hill, hill / sqrt(50)), ignore_attr = TRUE)
  expect_equal(estimate_of(fit, 1e4), 0.1 * (1e4 / top[51])^(-1 / hill))
  # Weissman's quantile has relative variance hill^2 (1 + log(k / np)^2) / k.
  q <- quietly(tail_quantile(fit, 1e-4, method = "wald"))
  expect_equal((q$upper / q$estimate - 1) / qnorm(0.975), hill * sqrt((1 + log(1e3)^2) / 50),
               tolerance = 0.01)
  weibull <- fit_margin(x, "weibull", k = 50)
  expect_equal(coef(weibull)[["beta"]], literal_conditional(cbind(x, x), 50)$beta)
  expect_equal(estimate_of(weibull, 50), exp(-coef(weibull)[["c"]] * 50^coef(weibull)[["beta"]]))
  expect_refused(fit_margin(-x, "pareto", k = 50), "threshold beyond zero")
})

test_that("quantiles invert probabilities, and mild levels are empirical", {
  for (model in c("gpd", "pareto", "weibull")) {
    fit <- quietly(fit_margin(loss_alae$ALAE, model))
    q <- tail_quantile(fit, c(1e-2, 1e-5))
    expect_equal(estimate_of(fit, q$estimate), c(1e-2, 1e-5))
    expect_true(all(q$lower < q$estimate & q$estimate < q$upper))
    expect_equal(estimate_of(fit, 5000), mean(loss_alae$ALAE > 5000))
    expect_between(coef(fit), confint(fit, method = "bootstrap")[, 1], confint(fit)[, 2])
  }
})

test_that("profile intervals cover a far quantile and a far probability", {
  set.seed(1)
  truth <- (1e-4^-0.2 - 1) / 0.2
  covered <- replicate(200, {
    fit <- fit_margin((runif(1000)^-0.2 - 1) / 0.2, k = 100)
    q <- tail_quantile(fit, 1e-4)
    p <- quietly(tail_prob(fit, truth))
    c(q$lower < truth & truth < q$upper, p$lower < 1e-4 & 1e-4 < p$upper)
  })
  expect_between(rowMeans(covered), 0.89, 0.99)
})

test_that("ties at the threshold are not excesses", {
  x <- c(rep(1, 50), 1 + qexp(ppoints(40)))
  expect_identical(quietly(fit_margin(x, k = 45))$k, 40L)
  expect_equal(coef(quietly(fit_margin(x, k = 45))), coef(quietly(fit_margin(x, threshold = 1))))
})

test_that("a bounded tail says so, and bounds what lies beyond its end", {
  fit <- expect_noted(fit_margin(c(ppoints(500), 1), k = 100), "not regular")
  expect_true(all(is.na(vcov(fit))))
  answer <- expect_noted(tail_prob(fit, 2), "end point")
  expect_identical(c(answer$estimate, answer$lower), c(0, 0))
  expect_between(answer$upper, 1e-6, 0.02)
})

test_that("ranking only the head of a long vector changes no answer", {
  x <- round(draw(2e4, "independence", margins = "lognormal")[, 1], 2)
  for (settings in list(list(model = "gpd"), list(k = 500), list(threshold = 4))) {
    quick <- do.call(fit_margin, c(list(x), settings))
    whole <- do.call(fit_margin, c(list(tail_data(x)), settings))
    expect_lt(nrow(quick$data$values), 1e4)
    for (ask in list(
      \(fit) capture.output(summary(fit)), \(fit) tail_prob(fit, 80), \(fit) tail_prob(fit, 0.5),
      \(fit) tail_quantile(fit, 1e-3), \(fit) tail_quantile(fit, 0.5),
      \(fit) vcov(fit, block = 5), \(fit) tail_path(fit, c(100, 9000)), \(fit) text_drawn(plot(fit))
    )) {
      expect_equal(ask(quick), ask(whole))
    }
  }
  expect_refused(fit_margin(c(x, -Inf)), "infinite")
  expect_message(fit_margin(c(x, NA)), "Dropped 1 row")
  expect_noted(fit_margin(pmin(x, 5)), "policy limit")
})

test_that("bad thresholds are refused", {
  expect_refused(fit_margin(loss_alae$Loss, threshold = 1e9), "no value of `X` lies beyond")
  expect_refused(fit_margin(loss_alae$Loss, threshold = 2e6), "leaves 1 value")
  expect_refused(fit_margin(loss_alae$Loss, k = 50, threshold = 1), "not both")
  expect_refused(fit_margin(loss_alae), "takes 1 column")
  expect_refused(fit_margin(1:19), "at least 20")
})

test_that("a threshold is too low once the gap is fifteen times the usual spacing", {
  # The median of these 20 values is 0.69 above the least, so the limit is a gap of 0.5.
  x <- 10 + qexp(ppoints(20))
  expect_noted(fit_margin(x, threshold = min(x) - 0.6), "only start at")
  expect_false(any(grepl("only start", attempt(fit_margin(x, threshold = min(x) - 0.4))$warnings)))
})

test_that("below its threshold, a classical fit has the binomial interval", {
  fit <- quietly(fit_margin(loss_alae$ALAE, "gpd"))
  ends <- binom.test(sum(loss_alae$ALAE > 1e4), 1500)$conf.int
  for (method in c("profile", "wald")) {
    expect_near(unlist(tail_prob(fit, 1e4, method = method)[c("lower", "upper")]), ends, 0.001)
  }
})
