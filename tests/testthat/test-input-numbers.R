x <- friendly()
frame <- as.data.frame(x)

test_that("a class's own missing values, integer64 and units are honoured everywhere", {
  for (package in c("haven", "bit64", "units", "zoo")) skip_if_not_installed(package)
  coded <- transform(
    frame, X = haven::labelled_spss(replace(X, 1:3, 997:999), na_range = c(997, 999))
  )
  expect_message(data <- tail_data(coded), "Dropped 3 rows")
  expect_identical(as.matrix(data), x[-(1:3), ])

  whole <- round(1e9 * x[, 1])
  long <- bit64::as.integer64
  fit <- fit_margin(whole, threshold = 2e9)
  expect_identical(coef(fit_margin(zoo::zoo(long(whole)), threshold = long(2e9))), coef(fit))
  expect_identical(tail_prob(fit, long(6e9)), tail_prob(fit, 6e9))
  pair <- joint_tail(round(1e9 * x))
  expect_identical(estimate_of(pair, long(c(6e9, 5e9))), estimate_of(pair, c(6e9, 5e9)))

  m <- function(value, unit = "m") units::set_units(value, unit, mode = "standard")
  fit <- joint_tail(data.frame(X = m(x[, 1]), Y = m(x[, 2], "s")))
  expect_equal(
    estimate_of(fit, list(X = m(0.006, "km"), Y = m(0.1, "min"))), estimate_of(fit, c(6, 6))
  )
  expect_equal(
    conditional_quantile(fit, m(600, "cm"), 0.5, NULL), conditional_quantile(fit, 6, 0.5, NULL)
  )
  expect_equal(
    coef(fit_margin(m(x[, 1]), threshold = m(200, "cm"))), coef(fit_margin(x[, 1], threshold = 2))
  )
  expect_refused(tail_prob(fit, m(c(6, 6))), "cannot be converted")
  expect_refused(tail_prob(joint_tail(x), m(c(6, 6))), "no unit to convert")
})

test_that("names are never ignored", {
  for (fitter in fitters[1:5]) {
    swapped <- quietly(conditional_quantile(fitter(x[, 2:1]), 6, 0.5, NULL))
    expect_equal(
      quietly(conditional_quantile(fitter(x), c(Y = 6), 0.5, NULL)), swapped, tolerance = 0.05
    )
  }
  expect_refused(conditional_quantile(fit_conditional(x), c(Y = 6), 0.5), "`given = \"Y\"`")
  expect_refused(conditional_quantile(joint_tail(x), c(Z = 6), 0.5), "`names\\(x\\)`")
  expect_identical(tail_data(x, c(Y = "lower"))$signs, c(1, -1))
  expect_refused(tail_data(x, c(Z = "lower")), "`names\\(tail\\)`")
  expect_identical(fit_pot(x, threshold = c(Y = 3))$threshold[["Y"]], 3)
  expect_equal(fit_pot(x, k = c(Y = 80, X = 120))$counts, c(120L, 80L))
  expect_identical(fit_als(x, margins = c(Y = "weibull"))$spec$margins, c(0L, 2L))
})

test_that("every fit passes its other arguments to tail_data(), or refuses them", {
  wide <- data.frame(label = "a", frame, Z = 1:1000 %% 7)
  for (taker in c(fitters, tail_pairs, tail_dependence_test, compare_als)) {
    set.seed(1)
    direct <- quietly(taker(wide, columns = c("X", "Y"), tail = "lower"))
    set.seed(1)
    expect_equal(direct, quietly(taker(tail_data(frame, "lower"))))
    expect_refused(taker(x, tails = "lower"), "Unknown argument: `tails`")
  }
  for (taker in c(fitters[-1], tail_pairs)) {
    expect_refused(taker(x, censored = list(X = 1:3)), "cannot honour `censored`")
    expect_refused(taker(wide[-1], covariates = ~ Z), "cannot honour `covariates`")
  }
  expect_refused(fit_eta(replace(x, 1, NA), na = "keep"), "cannot honour `na")
  expect_identical(tail_data(tail_data(wide[-1]), columns = 2:1), tail_data(frame[2:1]))
  expect_refused(tail_data(x, columns = "Z"), "`columns` must name")
})

test_that("an empty column is dropped, and messages blame the argument that was given", {
  expect_message(data <- tail_data(cbind(frame, X.1 = NA)), "`X.1`, which is empty")
  expect_identical(data, tail_data(frame))
  fit <- joint_tail(x)
  expect_refused(return_curve(fit, period = 0.5, per_year = 1), "`period`")
  expect_refused(tail_quantile(fit, period = 0.5, of = "X"), "`period`")
  expect_refused(tail_prob(fit, c(X = 3), given = c(Z = 1)), "`given`")
})

test_that("text that would be numbers but for one character has it named", {
  text <- c("1.5", "-2", "3", "-4.25", "5", "6", "7")
  expect_refused(tail_data(data.frame(x = sub("-", "\u2212", text))), "typographic minus.*2212")
  expect_refused(tail_data(data.frame(x = sub("-", "\u2013", text))), "en dash")
  expect_refused(tail_data(data.frame(x = paste0("\u200b", text))), "zero-width space")
})

test_that("a title row is blamed only for text that is all at the top", {
  values <- as.character(1:50)
  expect_refused(tail_data(data.frame(a = replace(values, 1:2, "flow"))), "title, header or units")
  expect_refused(tail_data(data.frame(a = replace(values, c(1, 50), "flow"))), "row of totals")
})
