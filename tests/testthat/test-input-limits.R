test_that("flags are read as people type them", {
  capped <- c(TRUE, FALSE, TRUE)
  for (flags in list(c("yes", "no", "Y"), tolower(capped), paste0(" ", capped), factor(capped))) {
    expect_identical(censored_rows(flags, FALSE, 3, "censored"), c(1L, 3L))
  }
  expect_refused(censored_rows(c("yes", "maybe", "no"), FALSE, 3, "censored"), "maybe.* row 2")
})

test_that("a wrong separator and prices are recognised", {
  text <- c("date;a;b", paste(fifty_years[1:99], 1:99, 99:1, sep = ";"))
  expect_refused(joint_tail(read.csv(text = text), time = "date"), "semicolons")
  expect_noted(joint_tail(EuStockMarkets, tail = "lower", time = TRUE), "as prices do")
})

test_that("values that differ by rounding error alone are tied", {
  set.seed(1)
  x <- replace(round(rgamma(9000, 1.8, 1 / 80)), 1:20, 1e-16 * sample(8, 20, TRUE))
  expect_within_factor(level_of(quietly(fit_margin(x, tail = "lower")), 0.01), 8.5, 1.3)
})

test_that("limits are checked before memory is spent, and long formulas are safe", {
  x <- data.frame(a = seq_len(2e4) %% 977, g = paste0("id", 1:5000))
  before <- gc(reset = TRUE)[2, "used"]
  expect_refused(fit_margin(x, covariates = ~g), "4999 terms")
  # The design would have 1e8 cells.
  expect_lt(gc()[2, "max used"] - before, 2e7)
  fit <- fit_margin(withr::with_seed(1, rexp(2000)))
  long <- function(terms) as.formula(paste("~", paste(rep("X", terms), collapse = " + "), "> 3000"))
  # The formula is sampled, and the level is not.
  expect_equal(estimate_of(fit, long(500)) / estimate_of(fit, 6), 1, tolerance = 0.005)
  expect_refused(tail_prob(fit, long(3000)), "nested more than")
})

test_that("fit_stdf() keeps its value on many columns with ties", {
  coefficient <- function(x) coef(quietly(fit_stdf(x)))[["extremal_coefficient"]]
  rounded <- round(draw(700, "logistic", 0.62, dim = 22, margins = "gumbel"))
  expect_within_factor(coefficient(rounded), 22^0.62, 1.5)
  set.seed(1)
  x <- assets(700, 45, 0.36)
  expect_within_factor(coefficient(replace(x, abs(x) < 0.3, 0)), coefficient(x), 1.25)
})
