x <- friendly(4000)
early <- x[1:2000, ]
late <- x[-(1:2000), ]

for (name in names(fitters)) {
  test_that(paste(name, "has a check whose counts are the plain ones"), {
    set.seed(1)
    fit <- quietly(fitters[[name]](early))
    for (rows in list(NULL, late)) {
      check <- tail_check(fit, rows)
      own <- check[check$kind == "margin" & check$event == "Y", ]
      expect_equal(own$observed, sapply(own$level, \(level) sum((rows %||% early)[, 2] > level)))
      expect_equal(own$expected, 2000 * estimate_of(fit, cbind(Y = own$level)))
      expect_between(check$expected, check$lower - 1, check$upper + 1)
    }
    expect_false(all(tail_check(fit, late + 1)$ok))
  })
}

test_that("a good fit passes, and a back-test fails on other dependence", {
  fit <- joint_tail(early)
  expect_output(print(tail_check(fit, late)), "agrees with all")
  check <- tail_check(fit, cbind(X = late[, 1], Y = rev(late[, 2])))
  expect_identical(unique(check$kind[!check$ok]), "joint")
  expect_match(attr(check, "verdict"), "expects .* rows with X and Y")
  expect_identical(class(tidy(check)), "data.frame")
  expect_true("fails" %in% text_drawn(plot(check)))
  expect_refused(tail_check(fit, data.frame(X = 1:50, Z = 1:50)), "must have the fit's columns")
})

test_that("fitting warns when a fit contradicts its own data", {
  set.seed(1)
  rain <- rgamma(5e4, 0.3) * (runif(5e4) < 0.07)
  expect_noted(
    fit_margin(rain, "pareto", k = 2000),
    "expects [0-9]+ values of `X` above [0-9.]+; there are [0-9]+"
  )
  notes <- summary(quietly(fit_als(draw(2e4, "gaussian", 0.4), k = 2000)))$notes
  expect_match(notes, "contradicts its own data", all = FALSE)
})

test_that("drift is found in the margins and in the dependence", {
  verdict <- function(x) paste(attr(tail_check(quietly(joint_tail(x))), "verdict"), collapse = " ")
  expect_match(verdict(x), "No drift")
  expect_match(verdict(rbind(early, late + 0.7)), "Drift remains.* extremes of [XY] in")
  expect_match(verdict(rbind(early, cbind(late[, 1], rev(late[, 2])))), "joint extremes of X and Y")
})

test_that("a back-test of a response counts at each share that its rows can show", {
  set.seed(1)
  fit <- joint_tail(assets(2000, 2, 0.5))
  shares <- function(n) tail_check(fit, assets(n, 2, 0.5), of = c(1, 1))$share
  expect_true(all(c(0.1, 0.01) %in% shares(100)))
  expect_gte(min(shares(100)), 0.2 / 100)
  expect_lt(min(shares(2000)), 0.2 / 100)
})
