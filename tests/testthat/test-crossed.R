# Properties that must hold where features meet, on records whose rows arrive shuffled.
figures <- function(answer) {
  unlist(quietly(answer)[c("estimate", "lower", "upper")], use.names = FALSE)
}

for (d in c(2, 4)) {
  table <- crossed(d, d)
  fit <- fit_crossed(table)

  test_that(paste("the order of the rows changes nothing, with", d, "columns"), {
    shuffled <- fit_crossed(table[sample(4000), ])
    expect_identical(coef(shuffled), coef(fit))
    expect_identical(shuffled$data$censored[, 2], table$cap)
    expect_identical(as.data.frame(shuffled$data)$push, table$push)
    expect_identical(
      quietly(tail_prob(shuffled, c(X1 = 4, X2 = 3))), quietly(tail_prob(fit, c(X1 = 4, X2 = 3)))
    )
  })

  test_that(paste("a lower tail mirrors an upper one, with", d, "columns"), {
    mirror <- fit_crossed(transform(table, X2 = -X2)[sample(4000), ], c(X2 = "lower"))
    expect_equal(
      figures(tail_prob(mirror, c(X1 = 4, X2 = -3))), figures(tail_prob(fit, c(X1 = 4, X2 = 3)))
    )
    for (ask in list(
      \(fit) tail_quantile(fit, period = 5, of = "X2"), \(fit) tail_mean(fit, "X2", p = 0.001),
      \(fit) tail_mean(fit, "X2", given = c(X1 = 4), newdata = list(push = 1))
    )) {
      expect_equal(
        figures(quietly(ask(mirror))), -figures(quietly(ask(fit)))[c(1, 3, 2)], tolerance = 1e-6
      )
    }
  })

  test_that(paste("\"any\" has the episodes of any, with", d, "columns"), {
    at <- c(X1 = 3, X2 = 1.7)
    present <- !is.na(table$X1)
    for (event in c("any", "all")) {
      rows <- which(present & (table$X1 > 3) + (table$X2 > 1.7) >= if (event == "any") 1 else 2)
      episodes <- sum(diff(c(-Inf, rows)) > 6)
      expect_within_factor(period_of(fit, at, event), 4000 / 8766 / episodes, 1.25)
    }
  })

  test_that(paste("`|` and `&` are scored as what they are, with", d, "columns"), {
    parts <- c(estimate_of(fit, ~ X1 + X2 > 6), estimate_of(fit, ~ X1 - X2 > 3.5))
    expect_within_factor(estimate_of(fit, ~ X1 + X2 > 6 | X1 - X2 > 3.5), sum(parts), 1.4)
    expect_lt(estimate_of(fit, ~ X1 + X2 > 6 & X1 - X2 > 3.5), min(parts) / 3)
  })
}

test_that("\"any\" and \"all\" last as long as their own episodes", {
  # One column passes its level for hours on end, and the other for single ones.
  set.seed(1)
  x <- data.frame(slow = rep(rnorm(2000), each = 10), quick = rnorm(2e4))
  fit <- silently(joint_tail(x, time = hours(2e4), gap = "1 hour"))
  rows <- which(x$slow > 2 | x$quick > 3)
  duration <- tail_prob(fit, c(slow = 2, quick = 3), "any")$duration
  expect_within_factor(duration, length(rows) / sum(diff(c(-Inf, rows)) > 1), 1.2)
  expect_lt(tail_prob(fit, c(slow = 1, quick = 2))$duration, 1.3)
})

test_that("a conditional shortfall is divided by its condition", {
  # Y is independent of X, so the condition changes nothing.
  fit <- joint_tail(draw(4000, "gaussian", 0))
  answer <- tail_mean(fit, "Y", given = c(X = 1.5), p = 0.1)
  expect_near(answer$estimate, dnorm(qnorm(0.9)) / 0.1, 0.25)
})

test_that("a back-test allows for the fit's own uncertainty", {
  fit <- joint_tail(friendly(300))
  check <- tail_check(fit, friendly(3e4, seed = 2))
  # A hundred times the rows make chance small beside the error of the fit.
  expect_gt(min((check$upper - check$lower) / (4 * sqrt(check$expected))), 3)
})

test_that("a tree that fails its counts gives way to the smoothed record", {
  # The third column is the larger of two independent ones, which no common factor explains.
  set.seed(1)
  x <- matrix(rexp(6000), 3000)
  fit <- quietly(joint_tail(cbind(x, pmax(x[, 1], x[, 2]) + rnorm(3000, 0, 0.1))))
  expect_match(printed(fit), "copula has weight <1%")
  expect_true(covers(tail_prob(fit, c(X1 = 4, X2 = 4)), exp(-8)))
  expect_within_factor(estimate_of(fit, c(X1 = 5, X3 = 5)), exp(-5), 1.3)
})
