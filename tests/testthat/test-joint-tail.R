test_that("the regime, chi and eta are recovered", {
  fit <- joint_tail(draw(1e4, "logistic", 0.5))
  expect_gt(fit$regimes[["dependent"]], 0.9)
  expect_near(coef(fit)[c("chi", "eta")], c(2 - sqrt(2), 1), 0.06)
  expect_output(print(summary(fit)), "tend to occur together")
  fit <- joint_tail(draw(1e4, "gaussian", -0.4))
  expect_gt(fit$regimes[["independent"]], 0.9)
  expect_near(coef(fit)[c("chi", "eta")], c(0, 0.3), 0.06)
  expect_output(print(summary(fit)), "no longer occur together")
})

test_that("estimates and intervals hold in both regimes", {
  models <- list(
    tail_model("husler_reiss", 1.3, margins = c("lognormal", "burr")),
    tail_model("amh", 0.7, margins = c("burr", "gamma"))
  )
  table <- summary(quietly(tail_study(models, joint_tail, 2000, 30, c(2e-3, 2e-3), seed = 1)))
  expect_between(table$within_3, 0.7, 1)
  expect_between(table$coverage, 0.87, 1)
  expect_between(table$width, 2, 70)
})

test_that("a large sample's interval for chi keeps a width, and the truth", {
  for (theta in c(0.31, 0.5, 0.66)) {
    ends <- confint(quietly(joint_tail(draw(1e5, "logistic", theta))), "chi")
    expect_between(2 - 2^theta, ends[1], ends[2])
  }
})

test_that("asymmetry is followed", {
  model <- tail_model("asymmetric_logistic", 0.3, 1, 5)
  p <- rbind(c(1e-3, 1e-4), c(1e-4, 1e-3))
  fit <- quietly(joint_tail(draw(2e4, "asymmetric_logistic", 0.3, 1, 5)))
  expect_between(estimate_of(fit, marginal = p) / estimate_of(model, marginal = p), 0.75, 1.33)
})

test_that("a joint tail that no family fits is still followed", {
  fit <- joint_tail(draw(2000, "marshall_olkin", 0.3))
  expect_lt(fit$groups[[1]]$weight, 0.5)
  truth <- estimate_of(tail_model("marshall_olkin", 0.3), marginal = c(1e-3, 1e-3))
  expect_true(covers(tail_prob(fit, marginal = c(1e-3, 1e-3)), truth))
  expect_within_factor(estimate_of(fit, marginal = c(1e-3, 1e-3)), truth, 2)
})

test_that("the weights of thresholds and families are those of the literal method", {
  for (x in list(draw(800, "student", 0.4, 4), draw(800, "frank", 3, seed = 2))) {
    literal <- literal_pair_weights(x, 120)
    model <- joint_tail(x, k = 120)$dependence
    expect_near(model$threshold_weights, literal$thresholds, 1e-3)
    expect_near(model$family_weights, literal$families, 2e-3)
  }
})

test_that("an estimate and its interval are the literal summaries of the draws", {
  fit <- joint_tail(draw(800, "gaussian", 0.5))
  model <- fit$dependence
  both <- member_values(model, matrix(1e-4, 400), matrix(1e-3, 400))[, 1]
  # With no misfit, the smoothed record has no weight in any draw.
  fit$groups[[1]]$misfit <- 0
  answer <- tail_prob(fit, marginal = c(1e-4, 1e-3))
  # The central copula is the middle half of 32 draws, by their joint tails at 0.001.
  some <- floor((1:32 - 0.5) * 12.5) + 1
  tails <- member_values(model, matrix(1e-3, 400), matrix(1e-3, 400))[some, 1]
  expect_within_factor(answer$estimate, mean(both[some[order(tails)[9:24]]]), 1.001)
  expect_equal(
    c(answer$lower, answer$upper), sort(both[c(TRUE, FALSE)])[c(5, 196)], tolerance = 1e-3
  )
})

test_that("the answer hardly moves with k, and follows a rare second source", {
  answers <- sapply(c(100, 200, 300), \(k) estimate_of(joint_tail(loss_alae, k), c(2e6, 5e5)))
  # No claim is near these levels, and the 95% interval spans a factor 90: a standard error is a
  # factor 3.2. With k the copula's weight changes too, and the answers must be within 1.3 of those.
  expect_lt(max(answers) / min(answers), 3.2^1.3)
  covered <- sapply(1:6, function(seed) {
    set.seed(seed)
    x <- matrix(rnorm(4e4), 2e4) + (runif(2e4) < 0.005) * rexp(2e4, 1 / 3)
    fit <- quietly(joint_tail(x))
    # Below the second source, the columns are all but independent.
    expect_near(estimate_of(fit, c(1.5, 1.5)) / mean(x[, 1] > 1.5 & x[, 2] > 1.5), 1, 0.2)
    answer <- tail_prob(fit, c(10, 10))
    c(covers(answer, 1.53e-4), answer$estimate)
  })
  # The smoothed record dilutes a rare source with its neighbours, so it is low by about 2.
  expect_within_factor(median(covered[2, ]), 1.53e-4, 2.5)
  expect_gte(sum(covered[1, ]), 5)
})

test_that("dependence is reported at levels that the data reach, and without overclaiming", {
  text <- function(x) paste(capture.output(summary(joint_tail(x))), collapse = " ")
  expect_match(text(loss_alae), "top 10% +0.45 +0.4")
  expect_match(text(draw(2000, "logistic", 0.6)), "In the limit, chi fades to 0 with weight")
  normal <- text(draw(1e4, "gaussian", 0))
  expect_match(normal, "independent columns")
  expect_false(grepl("bounded|do not settle|end near", normal))
})

test_that("the README prints what the package does", {
  readme <- test_path("..", "..", "README.md")
  skip_if_not(file.exists(readme))
  lines <- readLines(readme, encoding = "UTF-8")
  block <- lines[seq(match("```r", lines) + 1, length(lines))]
  block <- block[seq_len(match("```", block) - 1)]
  withr::local_pdf(NULL)
  withr::local_options(digits = 7)
  printed <- capture.output(
    source(exprs = parse(text = block), local = new.env(), print.eval = TRUE)
  )
  expect_identical(trimws(printed), trimws(sub("^#>", "", grep("^#>", block, value = TRUE))))
})

test_that("the summary says what to distrust", {
  notes <- function(x) summary(quietly(joint_tail(x)))$notes
  set.seed(1)
  expect_match(notes(contaminate(draw(2000, "fgm", -1), 0.01)), "robust one", all = FALSE)
  expect_match(notes(draw(200, "gaussian", -0.3)), "few joint extremes", all = FALSE)
  expect_match(notes(wave_surge), "cluster", all = FALSE)
  expect_length(notes(friendly()), 0)
})

test_that("the margins' errors are correlated as the columns are", {
  correlation <- function(x) {
    fit <- joint_tail(x)
    far <- sapply(fit$margins, \(margin) margin_level(fit$data, c(margin, drawn = TRUE), 3e-4))
    cor(far, method = "spearman")[1, 2]
  }
  expect_gt(correlation(draw(3000, "logistic", 0.2)), 0.7)
  expect_near(correlation(draw(3000, "independence")), 0, 0.2)
})

test_that("reach counts the samples in which the event is expected once", {
  answer <- tail_prob(joint_tail(loss_alae), c(2e6, 5e5))
  expect_equal(answer$reach, 1 / (1500 * answer$estimate))
})

test_that("scenarios follow the fitted joint tail", {
  fit <- joint_tail(friendly(5000))
  scenarios <- simulate(fit, 5000, seed = 1, at = c(5, 4), parameters = "central")
  expect_true(all(scenarios$X >= 5 & scenarios$Y >= 4))
  share <- estimate_of(fit, c(6, 6)) / estimate_of(fit, c(5, 4))
  expect_near(mean(scenarios$X > 6 & scenarios$Y > 6), share, 0.04)
  silently(expect_identical(simulate(fit, 3, seed = 1), simulate(fit, 3, seed = 1)))
  expect_refused(simulate(fit, 1, at = c(Inf, 1)), "probability 0")
})

test_that("tail_compare() shows every estimator, or its reason", {
  set.seed(1)
  table <- tail_compare(loss_alae, c(2e5, 1e5), replicates = 50)
  expect_identical(table$estimator, c(names(fitters), "empirical"))
  expect_equal(table$estimate[2], estimate_of(fit_pot(loss_alae), c(2e5, 1e5)))
  expect_equal(unlist(table[7, 4:6]), c(0.006, binom.test(9, 1500)$conf.int), ignore_attr = TRUE)
  expect_match(table$note[6], "heavy-tailed")
  expect_output(print(table), "\\[1\\]")
  expect_true("joint_tail" %in% text_drawn(plot(table)))
  small <- tail_compare(friendly(20), c(1, 1), "either")
  expect_match(small$note[c(1, 3:6)], "too small")
  expect_false(is.na(small$estimate[7]))
})

test_that("eta and chi are those of the copula that made a long record", {
  limits <- function(...) coef(joint_tail(draw(5e4, ...)))[c("eta", "chi")]
  expect_near(limits("gaussian", 0.4), c(0.7, 0), 0.06)
  expect_near(limits("inverted_logistic", 0.6), c(2^-0.6, 0), 0.06)
  expect_near(limits("logistic", 0.6), c(1, 2 - 2^0.6), 0.06)
  expect_near(limits("survival_clayton", 1), c(1, 0.5), 0.06)
})
