x <- draw(3000, "logistic", 0.6, margins = "exponential")
takers <- c(fitters, fit_margin = function(data, ...) fit_margin(data[, 1], ...))

for (name in names(takers)) {
  taker <- takers[[name]]
  test_that(paste(name, "warns of codes, caps, drift and clusters"), {
    set.seed(1)
    expect_noted(taker(replace(x, 17, 999)), "1 value at 999")
    expect_noted(taker(replace(x, 1:60 * 7, -9999)), "60 values at or beyond -9999")
    capped <- cbind(pmin(x[, 1], sample(c(3, 4, 4.6, Inf), 3000, TRUE, 4:1)), x[, 2])
    expect_noted(taker(capped), "tied at 4.*tied at 3.*`censored`")
    expect_noted(taker(x + 1:3000 / 2000), "drifts")
    storms <- x[rep(1:600, each = 5), ] + rnorm(6000, sd = 0.01)
    expect_noted(taker(storms), "cluster.*`time`.*`block`")
    expect_false(any(grepl("cluster", quietly(taker(storms, block = 20))$notes)))
  })
}

test_that("rows sorted by a column are neither drift nor clusters", {
  expect_silent(joint_tail(loss_alae))
  expect_silent(joint_tail(x[order(-x[, 2]), ]))
})

test_that("clean samples, however heavy, seldom draw a warning", {
  noted <- sapply(1:60, function(seed) {
    length(
      quietly(
        joint_tail(draw(1000, "gaussian", 0.5, margins = c("pareto", "normal"), seed = seed))
      )$notes
    )
  })
  expect_lte(sum(noted > 0), 2)
})

test_that("one warning covers the ties of all columns", {
  expect_length(
    grep("tied", attempt(fit_stdf(pmin(draw(500, "logistic", 0.5, dim = 6), 8)))$warnings), 1
  )
})
