test_that("the test of independence has the exact law of Christoffersen's statistic", {
  # Of the 20 ways to put 3 breaches in 6 rows, 4 have no repeat, 12 have one and 4 have two.
  result <- independence_test(c(FALSE, TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_equal(result[1:2], c(2, 1))
  # With no repeat, each state decides the next, so the likelihood is 1. One repeat and two both
  # have (4 / 27)^2, and the mid-p value counts half of such ties.
  expect_equal(result[5], 4 / 20 + (12 + 4) / 20 / 2)
})

test_that("the test of independence has its size, and finds clusters", {
  set.seed(1)
  rejected <- function(phi) {
    mean(replicate(1000, independence_test(autoregression(1000, phi) > qnorm(0.95))[5]) < 0.05)
  }
  expect_between(rejected(0), 0.03, 0.07)
  expect_gt(rejected(0.5), 0.9)
})

test_that("the test of the shortfall has its size, and finds deep breaches", {
  set.seed(1)
  p <- c(0.05, shortfall_shares)
  levels <- matrix(qt(1 - p, 5), 50, length(p), byrow = TRUE)
  test <- function(factor) {
    shortfall_test(
      levels[1] + factor * (qt(1 - 0.05 * runif(50), 5) - levels[1]), levels, p, c(1e6, 1)
    )
  }
  # The shortfall of Student's law, in closed form. The test's trapezoid rule is high by 1%, where
  # the mean of 50 breaches has a standard error of 5%.
  expect_within_factor(test(1)[2], (5 + levels[1]^2) / 4 * dt(levels[1], 5) / 0.05, 1.015)
  expect_between(mean(replicate(1000, test(1)[5]) < 0.05), 0.03, 0.07)
  expect_gt(mean(replicate(200, test(1.8)[5]) < 0.05), 0.9)
})

test_that("a back-test lists its breaches, and tells a level that moves from one that does not", {
  set.seed(1)
  book <- data.frame(day = fifty_years[1:6000], vol = exp(autoregression(6000, 0.97) / 1.5))
  book$gain <- book$vol * rt(6000, 6)
  early <- book[1:3000, ]
  late <- book[3001:6000, ]
  moving <- silently(fit_margin(early, time = "day", covariates = ~vol, tail = "lower"))
  check <- silently(tail_check(moving, late, of = "gain"))
  expect_setequal(check$kind, c("response", "independence", "shortfall"))
  expect_true(all(check$ok))
  breaches <- attr(check, "breaches")
  expect_equal(
    as.vector(table(-breaches$share)), Filter(\(n) n > 0, check$observed[check$kind == "response"])
  )
  expect_identical(breaches$value, late$gain[match(breaches$time, late$day)])
  expect_true(all(breaches$value < breaches$level))
  expect_equal(
    check$observed[check$kind == "shortfall"][1], mean(breaches$value[breaches$share == 0.1])
  )
  expect_true(all(c("1% level", "breach") %in% text_drawn(plot(check))))

  fixed <- silently(fit_margin(early, columns = "gain", time = "day", tail = "lower"))
  expect_match(
    printed(silently(tail_check(fixed, late, of = "gain"))), "breaches are not independent"
  )
})
