copulas <- list(
  list("independence"), list("logistic", 0.4), list("asymmetric_logistic", 0.4, 0.9, 3),
  list("marshall_olkin", 0.5), list("husler_reiss", 1.3), list("mixed", 0.8),
  list("asymmetric_mixed", 0.3, 0.25), list("archimax_logistic"), list("archimax_mixed"),
  list("student", 0.5, 4), list("student", -0.3, 2.5), list("cauchy"), list("gaussian", 0.6),
  list("gaussian", -0.6), list("clayton", 2), list("survival_clayton", 1), list("pareto2", 4),
  list("inverted_logistic", 0.5), list("inverted_asymmetric_logistic", 0.4, 0.9, 3),
  list("frank", 2), list("frank", -5), list("fgm", -1), list("amh", 0.7)
)
radials <- list(
  list("elliptical", 0.5, 1), list("radial"), list("gaussian_mixture", 0.7, -0.4, 0.4),
  list("lp_dirichlet", 0.5, 3)
)

test_that("every sampler agrees with its exact probabilities", {
  set.seed(1)
  p <- rbind(c(0.5, 0.5), c(0.05, 0.3), c(0.3, 0.05), c(0.02, 0.02), c(0.1, 0.999), c(0.999, 0.1))
  for (spec in c(copulas, radials)) {
    model <- do.call(tail_model, spec)
    x <- rtail(4e4, model)
    exact <- tail_prob(model, marginal = p)
    observed <- mapply(function(a, b) sum(x[, 1] > a & x[, 2] > b), exact$X, exact$Y)
    expect_lt(
      max(abs(observed - 4e4 * exact$estimate) / sqrt(4e4 * exact$estimate + 1)), 4,
      label = spec[[1]]
    )
  }
})

test_that("every tail copula is valid, and is the limit of its probabilities", {
  t <- 0:40 / 40
  for (spec in copulas) {
    model <- do.call(tail_model, spec)
    a <- tail_stdf(model, cbind(t, 1 - t))$estimate
    expect_between(a, pmax(t, 1 - t) - 1e-12, 1 + 1e-12)
    expect_gte(min(diff(a, differences = 2)), -1e-12)
    expect_near(
      tail_copula(model, c(1, 3))$estimate, estimate_of(model, marginal = c(1, 3) * 1e-12) * 1e12,
      0.002
    )
  }
})

test_that("copulas match their textbook formulas", {
  u <- 0.9
  v <- 0.97
  cdf <- function(...) 1 - estimate_of(tail_model(..., margins = "uniform"), c(u, v), "either")
  expect_equal(cdf("logistic", 0.5), exp(-sqrt(log(u)^2 + log(v)^2)))
  expect_equal(cdf("clayton", 2), (u^-2 + v^-2 - 1)^-0.5)
  expect_equal(cdf("survival_clayton", 1), u + v - 1 + 1 / (1 / (1 - u) + 1 / (1 - v) - 1))
  expect_equal(cdf("frank", 2), -log1p(expm1(-2 * u) * expm1(-2 * v) / expm1(-2)) / 2)
  expect_equal(cdf("fgm", 0.5), u * v * (1 + 0.5 * (1 - u) * (1 - v)))
  expect_equal(cdf("amh", 0.5), u * v / (1 - 0.5 * (1 - u) * (1 - v)))
  expect_equal(cdf("archimax_logistic"), 1 / (1 + sqrt((1 / u - 1)^2 + (1 / v - 1)^2)))
  expect_equal(tail_stdf(tail_model("archimax_mixed"), c(1, 2))$estimate, (1 + 4 + 2) / 3)
})

test_that("extreme value families agree with evd", {
  skip_if_not_installed("evd")
  cdf <- function(...) 1 - estimate_of(tail_model(..., margins = "gumbel"), c(1, 2), "either")
  expect_equal(cdf("husler_reiss", 1.3), evd::pbvevd(c(1, 2), 1.3, model = "hr"))
  expect_equal(
    cdf("asymmetric_logistic", 0.4, 0.9, 4), evd::pbvevd(c(1, 2), 0.25, c(0.9, 0.4), model = "alog")
  )
  expect_equal(cdf("mixed", 0.7), evd::pbvevd(c(1, 2), alpha = 0.7, beta = 0, model = "amix"))
})

test_that("elliptical probabilities agree with mvtnorm, and hold far out", {
  skip_if_not_installed("mvtnorm")
  sigma <- matrix(c(1, 0.6, 0.6, 1), 2)
  normal <- mvtnorm::pmvnorm(upper = -c(3, 2), corr = sigma)[1]
  expect_equal(estimate_of(tail_model("gaussian", 0.6), c(3, 2)), normal, tolerance = 1e-6)
  expect_equal(estimate_of(tail_model("elliptical", 0.6), c(3, 2)), normal, tolerance = 1e-6)
  expect_equal(estimate_of(tail_model("student", 0.6, 4), c(9, 5)),
               mvtnorm::pmvt(upper = -c(9, 5), corr = sigma, df = 4)[1], tolerance = 1e-6)
  far <- integrate(\(x) dnorm(x) * pnorm((0.6 * x - 7) / 0.8), 7, 20, abs.tol = 0)$value
  expect_near(estimate_of(tail_model("gaussian", 0.6), c(7, 7)) / far, 1, 1e-4)
})

test_that("the logistic family has any dimension", {
  model <- tail_model("logistic", 0.5, dim = 4)
  expect_equal(tail_stdf(model, 1:4)$estimate, sqrt(30))
  x <- draw(4e4, "logistic", 0.5, dim = 4)
  expect_near(mean(rowSums(x > 10) == 4), estimate_of(model, rep(10, 4)), 0.004)
  expect_near(mean(rowSums(x > 10) > 0), estimate_of(model, rep(10, 4), "either"), 0.006)
})

test_that("margins are named or the user's own", {
  own <- list(p = \(x) pweibull(x, 2), q = \(p) qweibull(p, 2))
  model <- tail_model("independence", margins = list("burr", own))
  expect_equal(estimate_of(model, c(3, 1)), 0.1 * exp(-1))
  expect_output(print(model), "burr and custom")
  for (margin in named_margins()) expect_equal(margin$survival(margin$level(1e-6)), 1e-6)
  q <- conditional_quantile(tail_model("independence", margins = "normal"), 3, 0.9)
  expect_equal(q$estimate, qnorm(0.9), tolerance = 1e-6)
})

test_that("impossible models are refused", {
  expect_refused(tail_model("gumbel"), "`family` must be")
  expect_refused(tail_model("logistic", 2), "outside the range.*0.01 to 1")
  expect_refused(tail_model("logistic"), "takes `theta`")
  expect_refused(tail_model("asymmetric_mixed", 0.9, 0.3), "outside the range")
  expect_refused(tail_model("frank", 2, dim = 3), "`dim` must be 2")
  expect_refused(tail_model("elliptical", 2), "between -1 and 1")
  expect_refused(tail_model("radial", margins = "burr"), "margins of its own")
  expect_refused(tail_model("independence", margins = list(list(1))), "two functions")
})

test_that("contamination appends rows beyond every column's maximum", {
  x <- friendly(100)
  y <- contaminate(x, 0.029)
  expect_identical(y[1:100, ], x)
  expect_true(nrow(y) == 102 && all(t(y[101:102, ]) > apply(x, 2, max)))
  expect_identical(contaminate(x, 0), x)
  expect_lt(as.matrix(contaminate(tail_data(x, "lower"), 0.01))[101, 1], min(x[, 1]))
})

test_that("a nested logistic has its closed form, even near independence", {
  p <- c(0.01, 0.02, 0.005)
  for (theta in c(0.5, 0.97)) {
    model <- tail_model("nested_logistic", theta = theta, within = c(0.3, 0.4), groups = c(1, 1, 2))
    h <- -log1p(-p)
    exponent <- (sum(h[1:2]^(1 / 0.3))^(0.3 / theta) + h[3]^(1 / theta))^theta
    expect_within_factor(estimate_of(model, marginal = p, event = "any"), -expm1(-exponent), 1.0001)
  }
})
