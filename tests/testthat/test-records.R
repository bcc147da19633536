# Censoring, records of unequal length, and covariates.
model <- tail_model("logistic", 0.6, margins = c("lognormal", "gamma"))
x <- withr::with_seed(1, rtail(3000, model))
at <- unlist(tail_prob(model, marginal = c(1e-3, 1e-3))[1:2])
truth <- estimate_of(model, at)

capped_fit <- function(x, fitter = joint_tail) {
  limits <- matrix(sample(c(5, 7.8, 13, Inf), length(x), TRUE), nrow(x))
  flags <- setNames(asplit(x > limits, 2), colnames(x))
  fitter(pmin(x, limits), censored = flags)
}

test_that("a censored classical fit maximises the literal censored likelihood", {
  set.seed(1)
  limit <- sample(c(5, 8, 13, Inf), 3000, TRUE)
  seen <- pmin(x[, 1], limit)
  exact <- (x[, 1] <= limit)[seen > 3]
  y <- seen[seen > 3] - 3
  peer <- optim(c(2, 0.2), function(p) {
    logs <- log(1 + p[2] * y / p[1])
    sum(exact * (log(p[1]) + logs) + logs / p[2])
  }, control = list(reltol = 1e-14), hessian = TRUE)
  fit <- fit_margin(seen, threshold = 3, censored = x[, 1] > limit)
  expect_near(coef(fit), peer$par, 1e-5)
  expect_equal(fit$deviance, 2 * peer$value)
  expect_equal(vcov(fit), solve(peer$hessian), tolerance = 0.01, ignore_attr = TRUE)
  expect_true(covers(tail_prob(fit, at[[1]]), 1e-3))
  expect_equal(
    coef(fit_margin(seen, "pareto", threshold = 3, censored = x[, 1] > limit))[[1]],
    sum(log1p(y / 3)) / sum(exact)
  )
  expect_refused(fit_margin(seen, "weibull", censored = x[, 1] > limit), "cannot honour")
})

test_that("observed shares are the Kaplan-Meier estimate, worked by hand", {
  # 2 and 5 are censored: S is 7/8 after 1, then 7/8 * 5/6 after 3, and halves again at 7 and 8.
  data <- tail_data(c(1:8, rep(0, 8)), censored = c(2, 5))
  expect_equal(
    2 * cpp_observed_shares(data, 1, c(1, 2, 3, 5, 6)), 7 / 8 * c(1, 1, 5 / 6, 4 / 6, 4 / 9)
  )
})

test_that("censored values count as lower bounds in the margins and the dependence", {
  expect_gte(times_covered(1:15, truth, \() tail_prob(capped_fit(rtail(3000, model)), at)), 13)
  set.seed(1)
  fit <- expect_silent(capped_fit(x))
  expect_near(
    estimate_of(fit, marginal = c(0.01, 0.01)) / estimate_of(model, marginal = c(0.01, 0.01)), 1,
    0.2
  )
  expect_true(covers(tail_mean(fit, ~ pmin(X, 30)), mean(pmin(x[, 1], 30))))
  expect_true(all(tail_check(fit)$ok))
  expect_true("censored" %in% text_drawn(plot(fit)))
  three <- tail_model("logistic", 0.6, dim = 3, margins = "lognormal")
  fit <- capped_fit(rtail(3000, three))
  expect_near(
    estimate_of(fit, marginal = rep(1e-3, 3)) / estimate_of(three, marginal = rep(1e-3, 3)), 1, 0.25
  )
})

test_that("censoring is given in three ways, for either tail, and says what is unknown", {
  rows <- attr(loss_alae, "capped")
  expect_length(rows, 34)
  flags <- seq_len(1500) %in% rows
  data <- tail_data(loss_alae, censored = list(Loss = rows))
  expect_identical(tail_data(loss_alae, censored = list(Loss = flags)), data)
  named <- tail_data(cbind(loss_alae, flags), censored = list(Loss = "flags"))
  expect_equal(named, data, ignore_attr = "columns")
  expect_equal(
    tail_check(joint_tail(named), cbind(loss_alae, flags))$expected,
    tail_check(joint_tail(data))$expected
  )
  expect_noted(tail_check(joint_tail(named), loss_alae), "none of `newdata` is marked")
  lower <- joint_tail(-loss_alae, tail = "lower", censored = list(Loss = rows))
  expect_equal(estimate_of(lower, c(-2e6, -5e5)), estimate_of(joint_tail(data), c(2e6, 5e5)))
  expect_gt(
    estimate_of(joint_tail(data), c(Loss = 2e6)),
    1.5 * estimate_of(joint_tail(loss_alae), c(Loss = 2e6))
  )
  fit <- expect_noted(
    fit_margin(pmin(x[, 1], 8), censored = x[, 1] > 8),
    "Every value .* beyond 7.9.* Little is known"
  )
  expect_true(covers(tail_prob(fit, at[[1]]), 1e-3))
  expect_refused(tail_data(loss_alae, censored = flags), "list named by column")
  expect_refused(tail_data(loss_alae, censored = list(Loss = flags[-1])), "each of the 1500 rows")
  expect_refused(tail_data(loss_alae, censored = list(Loss = 1501)), "`censored\\$Loss`")
  expect_refused(tail_data(loss_alae, censored = list(loss = 1)), "`names\\(censored\\)`")
  expect_refused(tail_data(loss_alae, censored = list(Loss = 1:1500)), "nearly every")
})

test_that("with na = \"keep\" each margin uses all its values, and the dependence the overlap", {
  short <- replace(x, cbind(1:1500, 2), NA)
  expect_message(omitted <- joint_tail(short), "na = \"keep\"")
  kept <- expect_silent(joint_tail(short, na = "keep"))
  expect_equal(estimate_of(kept, at[1]), estimate_of(fit_margin(x[, 1]), at[[1]]))
  expect_equal(estimate_of(kept, at[2]), estimate_of(omitted, at[2]))
  expect_near(
    estimate_of(kept, marginal = c(1e-3, 1e-3)) / estimate_of(omitted, marginal = c(1e-3, 1e-3)), 1,
    0.2
  )
  expect_identical(as.matrix(kept$data), short)
  expect_true(covers(tail_mean(kept, ~ pmin(X + Y, 20)), mean(pmin(rowSums(x), 20))))
  expect_true(all(tail_check(kept)$ok))
  expect_output(print(summary(kept)), "3000 of X and 1500 of Y")
  expect_gt(length(text_drawn(plot(kept))), 0)
  expect_refused(
    joint_tail(replace(short, cbind(1501:3000, 1), NA), na = "keep"), "`X` and `Y` never overlap"
  )
  three <- draw(3000, "logistic", 0.5, dim = 3)
  three[cbind(1:3000, rep(c(1, 3), each = 1500))] <- NA
  fit <- expect_noted(joint_tail(three, na = "keep"), "`X1` and `X3` never overlap")
  expect_between(estimate_of(fit, marginal = c(X1 = 1e-3, X3 = 1e-3)) / 1e-3, 0.3, 0.75)
})

year <- seq(1990, 2020, length.out = 3000)
trended <- data.frame(X = x[, 1] * 1.05^(year - 1990), Y = x[, 2] + 0.1 * (year - 1990), year)
fit <- joint_tail(trended, covariates = ~ year)

test_that("a multiplicative and an additive trend are both found and extrapolated", {
  expect_identical(
    sapply(fit$effects, \(effect) names(which.max(effect$weights))), c("multiplicative", "additive")
  )
  later <- c(X = at[[1]] * 1.05^35, Y = at[[2]] + 3.5)
  answer <- tail_prob(fit, later, newdata = data.frame(year = 2025))
  expect_near(answer$estimate / estimate_of(joint_tail(x), at), 1, 0.35)
  expect_true(covers(answer, truth))
  expect_true(covers(tail_quantile(fit, 1e-3, of = "Y", newdata = list(year = 2025)), later[["Y"]]))
  expect_near(
    diff(tail_mean(fit, "Y", newdata = data.frame(year = c(2000, 2020)))$estimate), 2, 0.2
  )
  expect_near(
    estimate_of(fit, ~ X > later[1] & Y > later[2], newdata = list(year = 2025)) / answer$estimate,
    1, 0.1
  )
  curve <- as.data.frame(return_curve(fit, 1e-3, level = NULL, newdata = list(year = 2025)))
  expect_near(median(estimate_of(fit, curve[2:3], newdata = list(year = 2025))) / 1e-3, 1, 0.01)
  expect_gt(median(simulate(fit, 200, 1, given = c(Y = 0), newdata = list(year = 2025))$Y), 4.5)
  expect_match(
    summary(fit)$details, "From year = 1990 to 2020, .* a change of (2\\.[89]|3\\.[0-2])",
    all = FALSE
  )
  expect_true("Effect of year on Y" %in% text_drawn(plot(fit)))
  expect_match(attr(tail_check(fit), "verdict"), "No drift", all = FALSE)
})

test_that("without newdata, answers average over the observed covariates", {
  each <- estimate_of(fit, c(40, 9), newdata = data.frame(year = seq(1990.25, 2020, 0.5)))
  answer <- tail_prob(fit, c(40, 9))
  expect_near(answer$estimate / mean(each), 1, 0.03)
  expect_output(print(answer), "average over the observed covariates")
  expect_near(estimate_of(fit, ~ X + Y > 12), mean(trended$X + trended$Y > 12), 0.012)
})

test_that("the effects' uncertainty widens intervals away from the record's middle", {
  width <- function(year) {
    with(tail_quantile(fit, 0.3, of = "Y", newdata = list(year = year)), upper - lower)
  }
  expect_gt(width(2045), 2 * width(2005))
})

test_that("seasons, factors, splines and zeros work untuned", {
  set.seed(1)
  when <- as.Date("2000-01-01") + 1:6000
  scale <- exp(0.5 * yearly_cycle(when)[, 1])
  rain <- data.frame(rain = rexp(6000) * scale * (runif(6000) < 0.3), when)
  wet <- fit_margin(rain, covariates = ~ yearly_cycle(when))
  days <- data.frame(when = c("2020-01-01", "2020-07-01"))
  expect_true(covers(tail_quantile(wet, 0.003, newdata = days), log(100) * exp(c(0.5, -0.5))))
  expect_near(estimate_of(wet, 0, newdata = days), 0.3, 0.03)
  expect_true("Effect of when on rain" %in% text_drawn(plot(wet)))
  site <- sample(c("north", "south"), 3000, TRUE)
  curved <- data.frame(y = x[, 2] + 3 * (site == "south") + (year - 2005)^2 / 100, site, year)
  bent <- fit_margin(curved, covariates = ~ site + splines::ns(year, 3))
  medians <- tail_quantile(
    bent, 0.4, newdata = data.frame(site = c("north", "south"), year = c(2005, 2018))
  )
  expect_near(medians$estimate, qgamma(0.6, 2) + c(0, 4.69), 0.25)
  expect_true(all(tail_check(bent, curved[1:900, ])$ok))
  expect_refused(
    tail_prob(bent, 9, newdata = list(site = "east", year = 2000)), "level \"east\" of `site`"
  )
})

test_that("trouble with covariates is named", {
  expect_message(
    tail_data(replace(trended, cbind(5, 3), NA), covariates = ~ year), "1 in the covariate `year`"
  )
  expect_refused(tail_data(trended, covariates = ~ yaer), "`yaer`, which is not a column")
  expect_refused(tail_data(trended, covariates = ~ year + I(2 * year)), "collinear")
  expect_refused(tail_prob(fit, at, newdata = list(yr = 1)), "lacks the covariate `year`")
  expect_refused(tail_prob(fit, at, newdata = list(year = NA)), "missing values of the covariate")
  expect_refused(tail_prob(joint_tail(x), at, newdata = list(year = 1)), "has none")
  expect_noted(tail_prob(fit, at, newdata = list(year = 2200)), "far outside")
  expect_noted(joint_tail(trended, covariates = list(X = ~ year)), "`Y`.*unexplained")
})
