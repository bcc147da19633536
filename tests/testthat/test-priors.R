extreme_level <- function(u, shape) ((-log(u))^-shape - 1) / shape
region <- function(shapes, years = 40, r = 0) {
  common <- rnorm(years)
  table <- sapply(
    shapes, \(shape) extreme_level(pnorm(sqrt(r) * common + sqrt(1 - r) * rnorm(years)), shape)
  )
  data.frame(table, year = 1980 + seq_len(years))
}
width_of <- function(answer) answer$upper - answer$lower

test_that("a fixed shape gives evd's fit of that shape", {
  skip_if_not_installed("evd")
  set.seed(1)
  site <- region(0.2, 200)
  fit <- fit_margin(site, time = "year", shape = c(0.2, 0))
  expect_near(coef(fit)[["shape"]], 0.2, 1e-5)
  peer <- evd::fgev(site[[1]], shape = 0.2, prob = 0.01)
  answer <- tail_quantile(fit, period = 100)
  expect_within_factor(answer$estimate, peer$estimate[["quantile"]], 1.02)
  expect_within_factor(width_of(answer), 3.92 * peer$std.err[["quantile"]], 1.15)
  expect_match(printed(fit), "prior of the shape of table is fixed at 0.2")
})

test_that("a right prior narrows the interval, and covers", {
  results <- sapply(1:40, function(seed) {
    set.seed(seed)
    shape <- rnorm(1, 0.1, 0.05)
    site <- region(shape)
    answers <- lapply(list(NULL, c(0.1, 0.05)), function(prior) {
      tail_quantile(silently(fit_margin(site, time = "year", shape = prior)), period = 100)
    })
    c(
      width_of(answers[[2]]) / width_of(answers[[1]]),
      covers(answers[[2]], extreme_level(0.99, shape))
    )
  })
  expect_lt(median(results[1, ]), 0.6)
  expect_gte(sum(results[2, ]), 35)
})

test_that("a prior holds with storms, censoring, covariates and history", {
  fit <- silently(update(fit_crossed(crossed(1, 2)), shape = list(X2 = c(-0.2, 0.01))))
  expect_near(coef(fit)[["shape_X2"]], -0.2, 0.02)
  expect_gt(diff(confint(fit)["shape_X1", ]), 0.15)
  set.seed(1)
  old <- fit_margin(
    region(0.1), time = "year", history = list(from = 1900, to = 1980, level = 9),
    shape = c(0.3, 0.01)
  )
  expect_near(coef(old)[["shape"]], 0.3, 0.02)
})

test_that("data that contradict a prior warn, and a bad prior is refused", {
  x <- withr::with_seed(1, runif(3000)^-0.5)
  expect_noted(fit_margin(x, shape = c(-0.1, 0.05)), "contradict the `shape` of `X`")
  expect_no_warning(fit_margin(x, shape = c(0.5, 0.05)))
  expect_refused(fit_margin(x, shape = c(0.1, -1)), "standard deviation from 0")
  expect_refused(fit_margin(x, shape = 0.1), "such as c[(]0.1, 0.05[)]")
  expect_refused(fit_margin(x, k = 100, shape = c(0.1, 0.1)), "classical fit cannot honour `shape`")
  expect_refused(fit_margin(x, bounds = c(0, 1e4), shape = c(0.1, 0.1)), "with a bound")
  expect_refused(joint_tail(loss_alae, shape = list(Los = c(0, 1))), "names[(]shape[)]")
  expect_refused(joint_tail(loss_alae, pool = "Loss"), "at least two")
  expect_refused(
    joint_tail(danish_fire, pool = 1:2, shape = list(Building = c(0, 1))), "cannot have a `shape`"
  )
})

test_that("pooling like sites cuts the error and the width", {
  results <- do.call(rbind, lapply(1:4, function(seed) {
    set.seed(seed)
    sites <- region(rep(0.1, 20))
    do.call(cbind, lapply(c(FALSE, TRUE), function(pool) {
      fit <- silently(joint_tail(sites, time = "year", pool = pool))
      answer <- tail_quantile(fit, period = 100, of = paste0("X", 1:20))
      truth <- extreme_level(0.99, 0.1)
      cbind(
        log(answer$estimate / truth)^2, width_of(answer),
        answer$lower < truth & truth < answer$upper
      )
    }))
  }))
  expect_lt(sqrt(mean(results[, 4]) / mean(results[, 1])), 0.8)
  expect_lt(median(results[, 5] / results[, 2]), 0.67)
  expect_gt(mean(results[, 6]), 0.9)
})

test_that("columns that move together count as fewer, and unlike ones teach nothing", {
  prior_of <- function(sites) {
    silently(joint_tail(sites, time = "year", pool = TRUE))$margins[[1]][["prior"]]
  }
  set.seed(1)
  apart <- prior_of(region(rep(0.1, 20)))
  expect_gt(prior_of(region(rep(0.1, 20), r = 0.9))$sd %||% Inf, 1.5 * apart$sd)
  expect_null(prior_of(region(seq(-0.4, 0.8, length.out = 20))))
})

test_that("a pooled prior is the other columns' mean, where their shapes are known to be alike", {
  draws <- outer(0.1 * qnorm(ppoints(400)), c(0.3, 0.2, 0.2, 0.2, 0.2, 0.2), "+")
  prior <- pooled_priors(draws, rep(40, 6), diag(6), pooled_means$peaks)[[1]]
  # Five estimates of 0.2, each with an error of 0.1, and a spread that is not known to be 0.
  expect_near(prior$mean, 0.2, 0.01)
  expect_between(prior$sd, 0.1 / sqrt(5), 0.1)
})

test_that("30 rows with gaps are enough for 30 columns, and say little of their dependence", {
  set.seed(1)
  x <- replace(assets(30, 30, 0.5), sample(900, 90), NA)
  answer <- silently(tail_prob(joint_tail(x, na = "keep", pool = TRUE), c(s1 = 2, s2 = 2)))
  expect_true(covers(answer, tail_prob(tail_model("student", rho = 0.5, df = 4), c(2, 2))$estimate))
  expect_gt(answer$upper / answer$lower, 20)
})

test_that("a trend in yearly maxima is found nearly as well as by its own likelihood", {
  skip_if_not_installed("evd")
  warming <- 1.2 * (0:73 / 73)^2
  errors <- sapply(1:60, function(seed) {
    set.seed(seed)
    table <- data.frame(
      year = 1950:2023, warming, heat = 34 + 2 * warming + 1.5 * extreme_level(runif(74), -0.2)
    )
    fit <- silently(fit_margin(table, columns = "heat", time = "year", covariates = ~warming))
    own <- diff(level_of(fit, period = 100, newdata = data.frame(warming = c(0, 1.2))))
    c(own, 1.2 * evd::fgev(table$heat, nsloc = warming, std.err = FALSE)$estimate[[2]]) - 2.4
  })
  expect_lt(sqrt(mean(errors[1, ]^2) / mean(errors[2, ]^2)), 1.25)
})

test_that("a column has one return level, alone or beside another", {
  alone <- silently(fit_margin(sea_states, columns = "hs", time = "time"))
  beside <- silently(joint_tail(sea_states, columns = c("hs", "tp"), time = "time", tail = "both"))
  expect_within_factor(
    level_of(beside, period = 100, of = "hs"), level_of(alone, period = 100), 1.05
  )
})

test_that("a lone lower tail is pooled with lower tails, so minus the data have the same fit", {
  # Pooling moves Y only in some samples, and this is one.
  x <- draw(1000, "gaussian", 0.7, margins = "normal", seed = 3)
  fit_to <- \(x, tail) silently(joint_tail(x, tail = c("both", tail), pool = c("X", "Y")))
  expect_equal(
    level_of(fit_to(x, "upper"), 1e-4, of = "Y"), -level_of(fit_to(-x, "lower"), 1e-4, of = "Y")
  )
})
