nested <- tail_model(
  "nested_logistic", theta = 0.8, within = c(0.35, 0.5), groups = c(1, 2, 1, 2, 2),
  margins = "gumbel"
)
x <- withr::with_seed(1, rtail(3000, nested))
fit <- joint_tail(x)

test_that("the models for many columns have the published probabilities, and their samplers agree",
          {
  published <- list(
    list(tail_model("logistic", 0.6, dim = 3), c(3.9e-4, 4.5e-4)),
    list(
      tail_model("nested_logistic", theta = 0.75, within = c(0.4, 0.5), groups = c(1, 1, 2, 2, 2)),
      c(2.2e-4, 3.4e-4)
    ),
    list(tail_model("student", df = 4, loadings = 9:6 / 10), c(9.4e-5, 2.4e-4)),
    list(tail_model("gaussian", loadings = c(0.9, 0.8, 0.6)), c(2.0e-5, 1.1e-4)),
    list(tail_model("inverted_logistic", 0.4, dim = 4), c(6.0e-6, 5.9e-5)),
    list(
      tail_model("blocks", tail_model("logistic", 0.5), tail_model("gaussian", 0.81)),
      c(1.6e-7, 1.9e-6)
    )
  )
  set.seed(1)
  for (case in published) {
    model <- case[[1]]
    d <- length(model$names)
    expect_near(
      estimate_of(model, marginal = rbind(rep(1e-3, d), c(5e-4, rep(1e-2, d - 1)))) / case[[2]], 1,
      0.035
    )
    levels <- unlist(tail_prob(model, marginal = rep(0.2, d))[1:d])
    counts <- colSums(t(rtail(2e4, model)) > levels)
    exact <- sapply(1:d, \(m) estimate_of(model, levels, at_least = m))
    expect_near(sapply(1:d, \(m) mean(counts >= m)), exact, 0.012)
    expect_equal(sum(exact), 0.2 * d, tolerance = 1e-6)
  }
  # Inclusion and exclusion, where it does not cancel.
  expect_equal(
    estimate_of(tail_model("logistic", 0.7, dim = 4), marginal = rep(0.01, 4)),
    sum((-1)^(0:4) * choose(4, 0:4) * 0.99^((0:4)^0.7)), tolerance = 1e-7
  )
  expect_equal(estimate_of(tail_model("independence", dim = 25), marginal = rep(0.1, 25)), 1e-25)
  expect_equal(
    tail_stdf(nested, rep(1, 5))$estimate, (2^(0.35 / 0.8) + 3^(0.5 / 0.8))^0.8, tolerance = 1e-6
  )
  expect_refused(tail_model("gaussian", -0.3, dim = 3), "`loadings`")
  expect_refused(
    tail_model("nested_logistic", theta = 0.5, within = 0.7, groups = c(1, 1)), "`within`"
  )
})

test_that("groups are found, and every kind of event is near the truth", {
  expect_setequal(lapply(tree_groups(fit), sort), list(c(1L, 3L), c(2L, 4L, 5L), 1:5))
  p <- setNames(rep(1e-3, 5), colnames(x))
  questions <- list(
    list(marginal = p), list(marginal = p, event = "any"), list(marginal = p, at_least = 3),
    list(marginal = p[c(1, 3)]), list(marginal = p[1:2], given = p[4:5])
  )
  for (question in questions) {
    answer <- do.call(tail_prob, c(list(fit), question))
    truth <- do.call(estimate_of, c(list(nested), question))
    expect_near(answer$estimate / truth, 1, 0.3)
    expect_true(covers(answer, truth))
  }
  expect_true(covers(tail_stdf(fit, rep(1, 5), 0.99), tail_stdf(nested, rep(1, 5))$estimate))
  expect_near(coef(fit)[["chi"]], tail_copula(nested, rep(1, 5))$estimate, 0.05)
})

test_that("answers are those of one distribution, and repeat exactly", {
  at <- c(6, 5, 7, 4, 6)
  counts <- sapply(1:5, \(m) estimate_of(fit, at, at_least = m))
  own <- sapply(1:5, \(j) estimate_of(fit, replace(rep(-Inf, 5), j, at[j])))
  expect_near(sum(counts) / sum(own), 1, 1e-3)
  expect_equal(estimate_of(fit, c(X1 = 6), given = c(X2 = 5, X4 = 4)),
               estimate_of(fit, c(X1 = 6, X2 = 5, X4 = 4)) / estimate_of(fit, c(X2 = 5, X4 = 4)))
  expect_identical(tail_prob(joint_tail(x[3000:1, ]), at), tail_prob(fit, at))
  expect_near(estimate_of(fit, rep(0.5, 5)), mean(rowSums(x > 0.5) == 5), 0.02)
  scenarios <- simulate(fit, 4000, seed = 1, given = c(X2 = 6), parameters = "central")
  expect_near(
    mean(scenarios$X4 > 6 & scenarios$X1 > 4),
    estimate_of(fit, c(X4 = 6, X1 = 4), given = c(X2 = 6)), 0.04
  )
})

test_that("pairs may differ in regime and in sign, and tails may be mixed", {
  model <- tail_model(
    "blocks", tail_model("logistic", 0.5), tail_model("gaussian", loadings = c(0.8, 0.8, -0.7)),
    margins = "normal"
  )
  y <- withr::with_seed(1, rtail(5000, model))
  mixed <- joint_tail(y)
  for (pair in list(
    c(X1 = 0.01, X2 = 0.01), c(X3 = 0.01, X4 = 0.01), c(X1 = 0.01, X3 = 0.01), c(X3 = 0.1, X5 = 0.1)
  )) {
    expect_between(
      estimate_of(mixed, marginal = pair) / estimate_of(model, marginal = pair), 0.6, 1.6
    )
  }
  y[, 2] <- -y[, 2]
  expect_equal(
    estimate_of(joint_tail(y, tail = c(X2 = "lower")), c(X1 = 3, X2 = -3)),
    estimate_of(mixed, c(X1 = 3, X2 = 3))
  )
})

test_that("fifty columns give a tiny probability, and a short summary", {
  skip_on_cran()
  model <- tail_model("gaussian", 0.15, dim = 50)
  wide <- quietly(joint_tail(withr::with_seed(1, rtail(2000, model))))
  truth <- estimate_of(model, marginal = rep(1e-3, 50))
  answer <- tail_prob(wide, marginal = rep(1e-3, 50))
  expect_lt(truth, 1e-19)
  expect_true(covers(answer, truth))
  expect_near(log10(answer$estimate / truth), 0, 1.5)
  expect_lt(length(capture.output(summary(wide))), 50)
})

test_that("curves, quantiles, checks and comparisons work on a larger fit", {
  curve <- as.data.frame(return_curve(fit, 1e-3, level = NULL, columns = c("X4", "X1")))
  expect_near(estimate_of(fit, curve[c("X4", "X1")]) / 1e-3, 1, 0.03)
  q <- conditional_quantile(fit, c(X4 = 6), 0.5, of = "X1")
  expect_near(estimate_of(fit, c(X1 = q$estimate), given = c(X4 = 6)), 0.5, 0.01)
  expect_true(covers(q, conditional_quantile(nested, 6, 0.5, columns = c(4, 1))$estimate))
  check <- tail_check(fit)
  expect_true(
    all(
      c("at least 3 of 5", "X1 and X2") %in% check$event, any(grepl(", .* and ", check$event)),
      check$ok
    )
  )
  set.seed(1)
  expect_identical(
    tail_compare(x, rep(4, 5), replicates = 20)$estimator, c("joint_tail", "fit_stdf", "empirical")
  )
  expect_output(print(summary(fit)), "X1 and X3|X3 and X1")
  expect_true("Fitted chi in the top 1%" %in% text_drawn(plot(fit)))
  expect_refused(return_curve(fit, 1e-3), "`columns`")
  expect_refused(conditional_quantile(fit, 6, 0.5), "which two columns")
  expect_refused(tail_prob(fit, rep(4, 5), at_least = 6), "`at_least`")
  expect_refused(tail_prob(quietly(fit_stdf(x)), rep(4, 5), at_least = 2), "Use joint_tail")
})

test_that("duplicates reach their limit, and too many columns or too few rows are refused", {
  twins <- expect_noted(joint_tail(x[, c(1, 1, 2)]), "duplicates")
  expect_between(estimate_of(twins, marginal = c(1e-3, 1e-3, 1)) / 1e-3, 0.8, 1)
  expect_refused(joint_tail(matrix(1:202, 2)), "at most 100 columns")
  expect_refused(joint_tail(x[1:25, ]), "5 columns need at least 30")
})

test_that("a tree that fails its counts loses its weight", {
  # The third column is the larger of two independent ones, which no common factor explains.
  set.seed(1)
  x <- matrix(rexp(6000), 3000)
  fit <- quietly(joint_tail(cbind(x, pmax(x[, 1], x[, 2]) + rnorm(3000, 0, 0.1))))
  expect_identical(fit$groups[[1]]$weight, 0)
})
