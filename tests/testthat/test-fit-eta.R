test_that("the workers' compensation table is reproduced", {
  path <- tail_path(quietly(fit_eta(workers_comp(), 100)), c(50, 100, 200), alpha = c(0, 0.2, 0.5))
  expect_near(path$estimate, c(
    0.45614, -0.00102, 0.40429, -0.22356, 0.49932, -0.34168,
    0.53778, 0.13640, 0.40063, -0.22447, 0.52156, -0.33902,
    0.59712, 0.25340, 0.38393, -0.22896, 0.53914, -0.33674
  ), 1e-4)
})

test_that("the covariance is that of Theorem 3", {
  expect_near(eta_covariance(0.5, 0, -1), c(1, 1.5, 3), 1e-10)
  expect_near(eta_covariance(0.5, 0.5, -1), c(2.53893, 3.61726, 5.91376), 1e-5)
  fit <- fit_eta(friendly(), 200, alpha = 0)
  expect_equal(vcov(fit)[1, 1], 4 * coef(fit)[["eta"]]^2 / 200)
})

test_that("the objective is accurate to 1e-9, and its derivatives are right", {
  z <- literal_excesses(friendly(), 41)
  cases <- expand.grid(
    eta = c(0.1, 0.5, 2), delta = c(-0.9, 0, 5), alpha = c(0, 0.1, 2), rho = c(-0.5, -2)
  )
  for (case in split(cases, seq_len(nrow(cases)))) {
    theta <- c(
      case$eta, if (case$delta < 0) case$delta * min(1, -case$eta / case$rho) else case$delta
    )
    at <- function(theta) cpp_divergence(log(c(z, 1)), theta, case$alpha, case$rho, sample_plan())
    expect_equal(at(theta)[1], literal_divergence(theta, z, case$alpha, case$rho), tolerance = 1e-9)
    slopes <- apply(1e-6 * diag(2), 1, function(step) (at(theta + step) - at(theta - step)) / 2e-6)
    expect_equal(at(theta)[2:7], c(slopes[1, ], slopes[2:3, ]), tolerance = 1e-5)
  }
})

test_that("the optimum is never worse than a tight optim() on the literal objective", {
  set.seed(1)
  for (seed in 1:24) {
    x <- draw(300, "gaussian", runif(1, -0.5, 0.9), seed = seed)
    k <- sample(20:120, 1)
    alpha <- sample(c(0, 0.2, 0.5, 1), 1)
    omega <- runif(1, 0.3, 0.7)
    fit <- quietly(fit_eta(x, k, alpha, omega))
    z <- literal_excesses(x, k, omega)
    peer <- optim(c(mean(log(z)), 0), function(theta) {
      if (theta[1] > 10) {
        1e100
      } else {
        tryCatch(literal_divergence(theta, z, alpha), error = \(e) 1e100)
      }
    }, control = list(reltol = 1e-13))
    expect_lte(fit$objective, peer$value + 1e-6)
    expect_equal(fit$hill, mean(log(z)))
  }
})

test_that("the fit is continuous as alpha goes to zero", {
  x <- friendly()
  for (alpha in c(1e-12, 1e-7, 1e-5)) {
    expect_near(coef(fit_eta(x, 150, alpha)), coef(fit_eta(x, 150, 0)), 10 * alpha + 1e-8)
  }
})

test_that("a point on a path equals the same fit alone, and bad fits do not stop it", {
  x <- draw(400, "gaussian", 0.4)
  path <- expect_noted(
    tail_path(fit_eta(x, 100), 5:130, alpha = c(0, 1), omega = c(0.4, 0.5)), "fits on the path"
  )
  path <- path[path$term == "eta", ]
  alone <- Map(function(...) quietly(fit_eta(x, ...)), path$k, path$alpha, path$omega)
  expect_near(path$estimate, sapply(alone, coef)["eta", ], 1e-6)
  expect_identical(path$on_bound, sapply(alone, `[[`, "on_bound"))
  expect_true(any(path$on_bound))
  expect_noted(fit_eta(x, path$k[path$on_bound][1], 0, 0.4), "bound")
})

test_that("the default recovers eta under either regime", {
  eta <- function(...) {
    median(sapply(1:15, \(s) coef(quietly(fit_eta(draw(3000, ..., seed = s))))[1]))
  }
  expect_near(eta("independence"), 0.5, 0.06)
  expect_near(eta("inverted_logistic", 0.5), 2^-0.5, 0.08)
  expect_near(eta("logistic", 0.4), 1, 0.1)
})

test_that("outliers move the robust fit less, and the summary names them", {
  set.seed(1)
  errors <- sapply(1:30, function(seed) {
    x <- contaminate(draw(500, "fgm", -1, seed = seed), 0.02)
    sapply(c(0, 0.5), function(alpha) coef(quietly(fit_eta(x, 200, alpha)))[["eta"]] - 1 / 3)
  })
  expect_lt(mean(abs(errors[2, ])), mean(abs(errors[1, ])) / 2)
  x <- rbind(draw(500, "fgm", -1), 1e9)
  expect_match(summary(quietly(fit_eta(x, 200)))$details, "row's\\): 501 ")
})

test_that("a ray too tilted for the sample warns, and its default k stays usable", {
  x <- draw(2000, "independence")
  for (omega in c(0.05, 0.95)) {
    fit <- expect_noted(fit_eta(x, omega = omega), "`omega`")
    expect_near(fit$hill, 0.5, 0.15)
    expect_noted(fit_eta(x, k = 300, omega = omega), "pulled toward 1")
  }
  expect_silent(fit_eta(x, omega = 0.3))
})

test_that("probabilities follow the ray, under asymptotic independence", {
  fit <- fit_eta(draw(2e4, "inverted_logistic", 0.5), alpha = 0)
  p <- rbind(c(1e-3, 1e-3), c(2e-3, 2e-4))
  truth <- exp(-sqrt(rowSums(log(p)^2)))
  expect_between(estimate_of(fit, marginal = p) / truth, 0.5, 2)
  # On the diagonal this is the fitted survival function above the threshold.
  threshold <- sort(
    pmin(20001 / fit$data$depths[, 1], 20001 / fit$data$depths[, 2]), TRUE
  )[fit$k + 1]
  tail <- pextpareto(1e3 / threshold, coef(fit)[["eta"]], coef(fit)[["delta"]], lower.tail = FALSE)
  expect_equal(estimate_of(fit, marginal = p[1, ]), fit$k / 2e4 * tail)
})

test_that("the test of asymptotic dependence holds its size and has power", {
  rate <- function(...) {
    mean(
      sapply(1:100, \(s) quietly(tail_dependence_test(draw(2000, ..., seed = s)))$p.value < 0.05)
    )
  }
  expect_lte(rate("logistic", 0.5), 0.1)
  # Weak dependence sets in slowly, which lifts the test's size to about 0.08 here. A rate from 100
  # samples has a standard error of 0.027, and the bound is two of those above.
  expect_lte(rate("logistic", 0.9), 0.13)
  expect_lte(rate("student", 0, 4), 0.1)
  expect_gte(rate("independence"), 0.9)
  set.seed(1)
  expect_gte(
    tail_dependence_test(loss_alae, block = 10)$p.value, tail_dependence_test(loss_alae)$p.value
  )
})

test_that("the extended Pareto functions agree with the formula and each other", {
  z <- c(1, 1.5, 10, 1e4)
  expect_equal(dextpareto(z, 0.6, -0.2, -2), literal_density(z, 0.6, -0.2, -2))
  expect_equal(pextpareto(3, 0.6, 2), integrate(literal_density, 1, 3, 0.6, 2, -1)$value)
  expect_equal(qextpareto(pextpareto(z[1:3], 0.6, 2), 0.6, 2), z[1:3])
  expect_identical(
    c(dextpareto(0.5, 1), pextpareto(c(0, Inf), 1), qextpareto(1, 1)), c(0, 0, 1, Inf)
  )
  set.seed(1)
  expect_gt(ks.test(rextpareto(2000, 0.5, -0.3), pextpareto, 0.5, -0.3)$p.value, 0.01)
  expect_refused(dextpareto(2, 0.5, -0.6), "above -0.5")
})

test_that("settings out of range are refused", {
  expect_refused(fit_eta(loss_alae, alpha = -1), "`alpha`")
  expect_refused(fit_eta(loss_alae, omega = 1), "`omega`")
  expect_refused(fit_eta(loss_alae, rho = 0), "`rho`")
  expect_refused(fit_eta(cbind(rep(0:1, 50), rep(0:1, 50)), 10), "all tied")
})
