test_that("events lie on each curve, in proportion to their density", {
  x <- draw(4000, "gaussian", 0.6, margins = "normal")
  fit <- joint_tail(x)
  events <- simulate(return_curve(fit, c(0.01, 0.001), level = NULL), 1500, seed = 1)
  expect_named(events, c("X", "Y", "p"))
  expect_identical(events$p, rep(c(0.01, 0.001), each = 1500))
  some <- c(1:100, 1501:1600)
  expect_within_factor(estimate_of(fit, events[some, 1:2]), events$p[some], 1.08)
  # The true law's rows whose joint probability is near 0.01.
  truth <- draw(2e5, "gaussian", 0.6, margins = "normal", seed = 2)
  truth <- truth[rowSums(truth) > 1.5, ]
  near <- abs(tail_prob(tail_model("gaussian", 0.6), truth)$estimate / 0.01 - 1) < 0.15
  expect_within_factor(sd(with(events[1:1500, ], X - Y)), sd(truth[near, 1] - truth[near, 2]), 1.15)
})

test_that("whole storms just reach their curve", {
  fit <- silently(joint_tail(wave_surge, block = 20))
  storms <- simulate(return_curve(fit, 1e-3, level = NULL), 20, seed = 1, whole = TRUE)
  expect_named(storms, c("wave", "surge", "p", "event", "hours"))
  peaks <- storms[storms$hours == 0, ]
  expect_identical(peaks$event, 1:20)
  expect_within_factor(estimate_of(fit, peaks[1:2]), 1e-3, 1.15)
  expect_gt(min(estimate_of(fit, storms[storms$event < 4, 1:2])), 0.85e-3)
  expect_refused(simulate(return_curve(fit_pot(wave_surge), 1e-3, level = NULL)), "joint_tail")
})

test_that("each row of `newdata` has its own curves and events", {
  table <- data.frame(friendly(), rise = seq(0, 0.1, length.out = 1000))
  fit <- joint_tail(table, covariates = list(Y = ~ offset(rise)))
  curves <- silently(return_curve(fit, 1e-3, level = NULL, newdata = data.frame(rise = c(0, 2))))
  points <- as.data.frame(curves)
  expect_identical(points$rise, rep(c(0, 2), each = 25))
  expect_near(points$Y[26:50] - points$Y[1:25], 2, 0.05)
  events <- simulate(curves, 500, seed = 1)
  expect_near(diff(tapply(events$Y, events$rise, mean)), 2, 0.2)
  expect_true("p = 0.001, rise 2" %in% text_drawn(plot(curves)))
})

test_that("events follow a curve's bends where the columns go against each other", {
  fit <- joint_tail(draw(2000, "gaussian", -0.5, margins = "normal"))
  events <- simulate(return_curve(fit, 1e-3, level = NULL), 100, seed = 1)
  expect_within_factor(quantile(estimate_of(fit, events[1:2]), c(0.1, 0.9)), 1e-3, 1.1)
})
