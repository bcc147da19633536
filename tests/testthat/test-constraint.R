set.seed(1)
shares <- data.frame(total = rlnorm(2000))
shares$part <- shares$total * runif(2000, 0.7, 1)
bounded <- joint_tail(shares, constraint = ~ part <= total)

test_that("no answer, scenario or contour leaves a constraint", {
  expect_gt(estimate_of(joint_tail(shares), ~ part > total), 0.01)
  expect_identical(silently(tail_prob(bounded, ~ part > total))$upper, 0)
  expect_identical(estimate_of(bounded, c(part = 10), given = ~ total < 10), 0)
  levels <- tail_quantile(bounded, 10^-(1:6), of = c("part", "total"))
  expect_true(all(levels[1:6, 3:5] <= 1.02 * levels[7:12, 3:5]))
  for (given in c(~ part > 5, ~ part == 20)) {
    expect_true(with(simulate(bounded, 2000, 1, given = given), all(part <= total)))
  }
  contour <- as.data.frame(silently(return_contour(bounded, 1e-4)))
  expect_true(
    with(contour, all(part <= total, part_upper <= total_upper, part_lower <= total_lower))
  )
  expect_true(with(silently(design_point(bounded, 1e-3, of = "part")), part <= total))
  years <- tail_years(bounded, over = ~ max(part - total), per_year = 100)
  expect_lte(level_of(years, 1e-4), 0)
  expect_match(printed(bounded), "Every row meets part <= total")
})

test_that("the margins still match the record, where the constraint takes much of the law", {
  set.seed(1)
  x <- data.frame(a = rexp(6000), b = rexp(6000))
  x <- x[x$a + x$b > 1.5 & abs(x$a - x$b) %% 0.5 < 0.3, ]
  fit <- silently(joint_tail(x, constraint = ~ a + b > 1.5 & abs(a - b) %% 0.5 < 0.3))
  expect_lt(fit$allowed, 0.8)
  levels <- quantile(x$a, c(0.1, 0.5, 0.9))
  expect_near(estimate_of(fit, cbind(a = levels)), c(0.9, 0.5, 0.1), 0.01)
  expect_gt(level_of(fit, 0.9999, of = ~ a + b), 1.5)
})

test_that("whole storms, years and the events on a curve keep a limit of steepness", {
  limit <- with(sea_states, 1.001 * max(hs / tp^2))
  fit <- silently(
    joint_tail(sea_states, columns = c("hs", "tp"), time = "time", constraint = ~ hs < limit * tp^2)
  )
  keeps <- function(rows) expect_true(all(rows$hs < limit * rows$tp^2))
  keeps(simulate(fit, 100, 1, given = ~ hs > 7, whole = TRUE))
  keeps(simulate(quietly(return_curve(fit, period = 50, level = NULL)), 50, 1, whole = TRUE))
  keeps(simulate(silently(tail_years(fit, peak = ~ max(hs))), 20, 1, whole = TRUE))
})

test_that("a constraint survives update() and a saved fit, with its variables", {
  most <- 1
  fit <- joint_tail(shares, constraint = ~ part <= most * total)
  most <- 0
  again <- unserialize(serialize(silently(update(fit, tail = "both")), NULL))
  expect_identical(estimate_of(again, ~ part > total), 0)
  expect_gt(estimate_of(silently(update(fit, constraint = NULL)), ~ part > total), 0.01)
})

test_that("a bad constraint is refused with its cause", {
  broken <- replace(shares, cbind(17, 2), 100)
  expect_refused(
    joint_tail(broken, constraint = ~ part <= total), "breaks its.*1 row, such as row 17"
  )
  expect_refused(joint_tail(shares, constraint = ~ part <= max(total)), "row by row")
  expect_refused(joint_tail(shares, constraint = ~ part - total), "logical condition")
  expect_refused(joint_tail(shares, constraint = ~ parts <= total), "unknown name `parts`")
  expect_refused(joint_tail(shares, constraint = "part <= total"), "`constraint` must be")
  expect_refused(fit_pot(shares, constraint = ~ part <= total), "cannot honour `constraint`")
  parts <- transform(shares, rest = total - part)
  expect_refused(joint_tail(parts, constraint = ~ rest == total - part), "leave it out")
})

test_that("storms with both tails get back the margins of their lows, as of their peaks", {
  set.seed(1)
  x <- data.frame(a = autoregression(6000, 0.8), b = autoregression(6000, 0.8))
  x$a <- pmax(x$a, pmin(x$b, 0) - 1.2 + 0.1 * runif(6000))
  fit_to <- \(...) silently(joint_tail(x, time = hours(6000), tail = "both", ...))
  held <- fit_to(constraint = ~ a > pmin(b, 0) - 1.2)
  expect_within_factor(period_of(held, ~ a < -2), period_of(fit_to(), ~ a < -2), 1.1)
})
