x <- draw(2000, "logistic", 0.5, margins = "gamma")
whole <- round(1000 * x)
frame <- as.data.frame(whole)
takers <- c(fitters, tail_pairs = tail_pairs, tail_dependence_test = tail_dependence_test)

csv <- function(...) read.csv(text = c(...))
rows <- function(format) sprintf(format, 1:50, 1:50)

test_that("every container gives the matrix's result", {
  for (package in c("tibble", "data.table", "zoo", "xts", "bit64")) skip_if_not_installed(package)
  days <- as.Date("2000-01-01") + 1:2000
  containers <- list(
    frame, tibble::as_tibble(frame), data.table::as.data.table(frame), ts(whole),
    zoo::zoo(whole, days), xts::xts(whole, days), list2DF(lapply(frame, as.integer)),
    list2DF(lapply(frame, bit64::as.integer64))
  )
  for (taker in takers) {
    for (data in containers) expect_identical(quietly(taker(data)), quietly(taker(whole)))
  }
  expect_identical(fit_margin(bit64::as.integer64(frame$X)), fit_margin(frame$X))
})

test_that("dates, ids and extra columns are listed, with a way to choose", {
  for (taker in takers) {
    expect_refused(
      taker(cbind(day = Sys.Date() + 1:2000, frame)),
      "`day` holds dates.*data\\[, c\\(\"X\", \"Y\"\\)\\]"
    )
    expect_refused(taker(cbind(id = paste0("c", 1:2000), frame)), "`id` is text.*an id")
    expect_match(unlist(attempt(taker(cbind(id = 1:2000, frame)))[c("error", "warnings")]),
                 "`id`, `X` and `Y`. Choose", all = FALSE)
  }
})

test_that("text columns get their likely cause, and factors are never codes", {
  cases <- list(
    "`a` is a factor" = data.frame(a = factor(1:50), b = 1:50),
    "\"1,5\".*decimal commas" = csv("a,b", rows("\"%d,5\",%d")),
    "\"1,000\".*thousands" = csv("a,b", rows("\"%d,000\",%d")),
    "\"\\$1\".*currency" = csv("a,b", rows("$%d,%d")),
    "\"1;1\".*semicolons" = csv("a;b", rows("%d;%d")),
    "title" = csv("Claims,", "a,b", rows("%d,%d")),
    "\"n/a\" in row 51.*missing" = csv("a,b", rows("%d,%d"), "n/a,3")
  )
  for (taker in c(takers, fit_margin)) {
    for (pattern in names(cases)) expect_refused(taker(cases[[pattern]]), pattern)
  }
})

for (name in names(fitters)) {
  fitter <- fitters[[name]]
  answer <- answer_with(fitter, c(9, 9))
  clean <- answer(x)

  test_that(paste(name, "names the cause of bad input"), {
    expect_message(
      expect_identical(answer(rbind(x, c(NA, 99), c(99, NaN))), clean), "Dropped 2 rows"
    )
    expect_refused(fitter(rbind(x, c(1, Inf))), "`Y` has infinite")
    for (empty in list(NULL, x[0, ], data.frame())) expect_refused(fitter(empty), "empty")
    for (k in list(0, 2000, 50.5, NA, "50")) expect_refused(fitter(x, k = k), "`k` must be")
    expect_refused(tail_prob(quietly(fitter(x)), c(X = 1, Z = 2)), "`Z`.*do not match")
  })

  test_that(paste(name, "is close on rounded, capped or zero-filled data, or warns"), {
    damaged <- list(
      round(x, 1), round(2 * x) / 2, round(x), pmin(x, 7), pmin(x, 5), x * (x > 2), x * (x > 5),
      cbind(x[, 1], round(x[, 2]))
    )
    for (data in damaged) {
      result <- attempt(tail_prob(fitter(data), c(9, 9), level = NULL)$estimate)
      close <- isTRUE(abs(log(result$value / clean)) < log(2))
      expect_true(close || any(grepl("tied", c(result$warnings, result$error))))
    }
  })

  test_that(paste(name, "gives the limits for duplicate and opposed columns"), {
    same <- quietly(fitter(x[, c(1, 1)]))
    expect_between(estimate_of(same, c(9, 9)) / estimate_of(same, c(9, -Inf)), 0.7, 1)
    opposed <- quietly(fitter(cbind(x[, 1], sort(x[, 1])[rank(-x[, 1])])))
    expect_between(estimate_of(opposed, c(9, 9)) / estimate_of(opposed, c(9, -Inf)), 0, 0.02)
    for (fit in list(same, opposed)) {
      expect_false(anyNA(quietly(tail_prob(fit, c(9, 9), replicates = 30))))
      expect_output(print(quietly(summary(fit, replicates = 30))), "estimate")
    }
  })

  test_that(paste(name, "follows units, origins and tails"), {
    for (unit in c(1e-8, 1e10)) {
      expect_near(answer_with(fitter, unit * c(-91, -91))(unit * (x - 100)) / clean, 1, 1e-5)
    }
    expect_equal(answer_with(fitter, c(-9, -9))(tail_data(-x, "lower")), clean)
    mixed <- quietly(fitter(tail_data(cbind(x[, 1], -x[, 2]), c("upper", "lower"))))
    expect_equal(estimate_of(mixed, c(9, -9)), clean)
    quantile <- function(fit, p) quietly(conditional_quantile(fit, 9, p, level = NULL))$estimate
    expect_equal(quantile(mixed, 0.3), -quantile(quietly(fitter(x)), 0.7), tolerance = 1e-6)
  })

  test_that(paste(name, "copes with a bounded margin"), {
    set.seed(1)
    bounded <- rbind(cbind(pgamma(x[, 1], 2), x[, 2]), c(1, 8))
    fit <- quietly(fitter(bounded))
    inside <- estimate_of(tail_model("logistic", 0.5, margins = c("uniform", "gamma")), c(0.99, 5))
    expect_between(estimate_of(fit, c(0.99, 5)) / inside, 0.2, 2)
    beyond <- quietly(tail_prob(fit, c(1.5, 5), replicates = 100))
    expect_lt(beyond$estimate, 1e-12)
    expect_between(beyond$upper, beyond$estimate, 0.005)
  })

  test_that(paste(name, "does not depend on row order, intervals included"), {
    tied <- round(x, 1)
    answers <- lapply(list(1:2000, 2000:1, order(tied[, 2])), function(rows) {
      set.seed(1)
      quietly(tail_prob(fitter(tied[rows, ]), rbind(c(9, 9), c(1, 6)), replicates = 30))
    })
    expect_equal(answers[[2]], answers[[1]], tolerance = 1e-10)
    expect_equal(answers[[3]], answers[[1]], tolerance = 1e-10)
  })

  test_that(paste(name, "keeps odd column names plain"), {
    odd <- c("co\u00fbt {net}", "100% of %s")
    fit <- quietly(fitter(setNames(frame, odd)))
    expect_identical(names(quietly(tail_prob(fit, c(1, 1), level = NULL)))[1:2], odd)
    expect_error(tail_prob(fit, 1), odd[2], fixed = TRUE)
    expect_match(text_drawn(plot(fit)), "t {net}", fixed = TRUE, all = FALSE)
  })
}

test_that("rank-based fits ignore increasing transformations", {
  for (fitter in fitters[c("joint_tail", "fit_pot", "fit_stdf", "fit_eta", "fit_als")]) {
    first <- function(data) coef(quietly(fitter(data, k = 200)))[1]
    expect_identical(first(cbind(exp(x[, 1]), -1 / x[, 2])), first(x))
  }
})

test_that("a margin that cannot be fitted stops only the probability", {
  awkward <- cbind(x[, 1], x[, 2] > 4)
  for (fitter in fitters[c("joint_tail", "fit_pot", "fit_stdf", "fit_als")]) {
    fit <- expect_noted(fitter(awkward), "tied")
    expect_true(is.finite(coef(fit)[1]))
    expect_refused(tail_prob(fit, c(9, 2)), "cannot be fitted")
  }
})
