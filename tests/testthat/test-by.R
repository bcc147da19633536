set.seed(1)
sectors <- data.frame(day = fifty_years[1:5000], dir = runif(5000, 0, 360))
sectors$hs <- exp(0.4 * cospi(sectors$dir / 180) + autoregression(5000, 0.6) / 3)
sectors$tp <- 4 * sqrt(sectors$hs) + rexp(5000)
sea <- silently(joint_tail(sectors, time = "day", covariates = ~ direction_cycle(dir)))

test_that("each level of `by` has the answer of `given`, in the last column", {
  table <- tail_quantile(sea, period = 5, of = "hs", level = NULL, by = ~ cut(dir, c(0, 90, 360)))
  expect_identical(names(table)[ncol(table)], "by")
  expect_identical(as.character(table$by), c("(0,90]", "(90,360]"))
  alone <- tail_quantile(sea, period = 5, of = "hs", level = NULL, given = ~ dir > 90)
  expect_equal(table[2, -ncol(table)], alone, ignore_attr = TRUE)
  least <- 5
  means <- tail_mean(sea, "hs", given = ~ tp > least, by = ~ dir > 180, level = NULL)
  expect_equal(
    means$estimate[2], tail_mean(sea, "hs", given = ~ tp > 5 & dir > 180, level = NULL)$estimate
  )
})

test_that("the sectors' probabilities add up to the whole's", {
  table <- tail_prob(sea, c(hs = 3), level = NULL, by = ~ floor(dir / 90))
  shares <- prop.table(table(floor(sectors$dir / 90)))
  expect_within_factor(sum(table$estimate * shares), estimate_of(sea, c(hs = 3)), 1.03)
})

test_that("a fit that lacks the covariate says which to add", {
  plain <- silently(fit_margin(sectors, columns = "hs", time = "day"))
  expect_refused(
    tail_quantile(plain, 0.01, by = ~ months(day)), "covariates = ~ yearly_cycle[(]day[)]"
  )
  expect_refused(tail_prob(plain, 3, given = ~ months(day) == "July"), "yearly_cycle[(]day[)]")
  expect_refused(tail_mean(plain, by = ~ cut(heading, 4)), "`heading`.*`covariates`")
  expect_refused(tail_mean(sea, "hs", by = "dir"), "`by` must be")
  expect_noted(tail_mean(sea, "hs", level = NULL, by = ~ cut(dir, c(0, 90))), "NA in [0-9]+ rows")
})

test_that("a contour `given` a sector has that sector's levels", {
  contour <- silently(return_contour(sea, period = 5, level = NULL, given = ~ abs(dir - 180) < 45))
  level <- level_of(sea, period = 5, of = "hs", given = ~ abs(dir - 180) < 45)
  expect_within_factor(max(contour$contour$hs), level, 1.02)
  expect_lt(level, 0.7 * level_of(sea, period = 5, of = "hs"))
  expect_lt(max(tail_check(contour)$observed), 12)
})

test_that("several responses get their own rows", {
  table <- tail_quantile(sea, c(0.1, 0.01), of = list(height = "hs", ~ hs + tp), level = NULL)
  expect_identical(table$of, rep(c("height", "hs + tp"), each = 2))
  expect_identical(table$estimate[3:4], level_of(sea, c(0.1, 0.01), of = ~ hs + tp))
})

test_that("for a period, `observed` is the level that the record's episodes reach that often", {
  x <- withr::with_seed(1, runif(3652))
  x[c(100:102, 900, 2000:2001, 3000)] <- c(5, 9, 8, 7, 6, 6.5, 4)
  fit <- silently(fit_margin(x, time = fifty_years[1:3652], gap = "3 days"))
  observed <- function(fit) {
    silently(tail_quantile(fit, period = c(2.5, 3.33, 5, 9.99, 11), level = NULL))$observed
  }
  expect_identical(observed(fit), c(4, 6.5, 7, 9, NA))
  expect_identical(observed(silently(update(fit, shape = c(1, 0)))), observed(fit))
})

test_that("a condition on covariates alone is worked out once for each of the record's rows", {
  rows <- 0
  east <- function(dir) {
    rows <<- rows + length(dir)
    dir < 180
  }
  looked_up <- level_of(sea, 0.01, of = "hs", given = ~ east(dir))
  # The check of the formula and `observed` see the record too.
  expect_lt(rows, 5 * nrow(sectors))
  evaluated <- level_of(sea, 0.01, of = "hs", given = ~ dir + 0 * hs < 180)
  expect_within_factor(looked_up, evaluated, 1.01)
})
