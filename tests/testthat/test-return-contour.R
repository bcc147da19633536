x <- draw(2e4, "gaussian", 0.6)
fit <- joint_tail(x, tail = "both")
contours <- return_contour(fit, c(1e-2, 1e-4))
vertices <- split(as.data.frame(contours), contours$tangents$contour)

test_that("the contour of a normal law is its ellipse", {
  tangents <- contours$tangents
  spread <- with(tangents, sqrt(normal_1^2 + 1.2 * normal_1 * normal_2 + normal_2^2))
  truth <- spread * qnorm(1 - tangents$p)
  expect_within_factor(tangents$level, truth, 1.1)
  expect_gt(mean(tangents$lower < truth & truth < tangents$upper), 0.85)
  expect_named(vertices[[1]], c("p", "X", "Y", "X_lower", "Y_lower", "X_upper", "Y_upper"))
})

test_that("contours are convex and nested, and reach the columns' own levels", {
  for (table in vertices) {
    steps <- diff(as.matrix(table[c(1:72, 1:2), 2:3]))
    expect_gt(min(steps[-73, 1] * steps[-1, 2] - steps[-73, 2] * steps[-1, 1]), -1e-9)
    expect_equal(
      range(table$Y), level_of(fit, c(1 - table$p[1], table$p[1]), of = "Y"), tolerance = 1e-3
    )
  }
  with(contours$tangents, {
    expect_true(all(level[contour == 2] > level[contour == 1], lower <= level, level <= upper))
  })
})

test_that("a tangent beyond the corner of its neighbours is drawn in to it", {
  expect_equal(cpp_tightened(pi * 0:7 / 4, c(2, rep(1, 7))), c(sqrt(2), rep(1, 7)))
})

test_that("units and other columns do not change a contour", {
  other <- joint_tail(
    data.frame(Z = sin(1:2e4), X = 1000 * x[, 1], Y = x[, 2]), tail = "both"
  ) |> quietly()
  table <- as.data.frame(quietly(return_contour(other, 1e-4, columns = c("X", "Y"), level = NULL)))
  # A third column changes the copula's fit, and so the sample. 2% in probability is 0.3% in level.
  expect_equal(
    c(range(table$X) / 1000, range(table$Y)), c(range(vertices[[2]]$X), range(vertices[[2]]$Y)),
    tolerance = 6e-3
  )
  expect_refused(return_contour(other, 1e-4), "Choose a pair")
  expect_refused(return_contour(fit, 0.4), "below 0.25")
  expect_refused(return_contour(fit_pot(x), 0.01), "joint_tail")
})

test_that("periods count storms, in new rows too, and bounds hold", {
  set.seed(1)
  sea <- function(n, from) {
    data.frame(
      when = hours(n, from), hs = exp(autoregression(n, 0.95) / 2), tz = 7 + autoregression(n, 0.95)
    )
  }
  fit <- quietly(
    joint_tail(sea(5e4, 0), time = "when", tail = "both", bounds = list(hs = c(0, Inf)))
  )
  contour <- expect_noted(return_contour(fit, period = c(0.5, 1000)), "crosses zero, which `tz`")
  expect_gte(min(as.data.frame(contour)$hs_upper), 0)
  check <- tail_check(contour, sea(2e5, 1e5))
  expect_within_factor(sum(check$observed[1:12]), 12 * 2e5 / 8766 / 0.5, 1.35)
  expect_true(all(check$ok))
  expect_false(all(tail_check(contour, transform(sea(2e5, 1e5), hs = 2 * hs))$ok))
  expect_true(all(c("0.5 years", "1000 years") %in% text_drawn(plot(contour))))
  expect_match(printed(contour), "1000 years")
})

test_that("a contour follows `newdata`, and ends at an atom", {
  set.seed(1)
  x <- data.frame(rise = runif(3000), rain = pmax(rnorm(3000), 0))
  fit <- quietly(
    joint_tail(transform(x, level = rnorm(3000) + rise), covariates = list(level = ~ offset(rise)))
  )
  at <- function(rise) as.data.frame(return_contour(fit, 1e-3, newdata = list(rise = rise)))
  expect_equal(at(2)$level, at(0)$level + 2, tolerance = 1e-3)
  expect_near(min(at(0)$rain), 0, 1e-4)
})

test_that("a linear response is worst where its own tangent touches", {
  point <- design_point(contours, of = ~ X + Y)
  expect_equal(
    point$estimate, sapply(vertices, \(table) max(table$X + table$Y)), ignore_attr = TRUE
  )
  expect_true(covers(point, sqrt(3.2) * qnorm(1 - c(1e-2, 1e-4))))
  skip_if_not_installed("ggplot2")
  expect_true("Return contours" %in% text_drawn(print(ggplot2::autoplot(contours))))
})
