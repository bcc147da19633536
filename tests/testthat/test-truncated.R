set.seed(1)
events <- data.frame(when = 2000 + sort(runif(8000, 0, 20)), x = runif(8000)^(-1 / 1.5))
events <- transform(events, y = x * rlnorm(8000), mark = ifelse(when < 2010, 5, 1))
reported <- events[events$x > events$mark, ]

test_that("margins, dependence and the rate allow for a reporting level", {
  fit <- expect_silent(joint_tail(reported, time = "when", truncated = list(x = "mark")))
  expect_identical(nobs(fit), nrow(reported))
  expect_equal(as.matrix(fit$data), as.matrix(reported[2:3]), ignore_attr = TRUE)
  for (event in c(~ x > 2, ~ x > 20, ~ y > 10, ~ x > 3 & y > 8)) {
    expect_within_factor(period_of(fit, event), 20 / sum(eval(event[[2]], events)), 1.12)
  }
  expect_match(printed(fit), "Truncated: about 3[0-9]{3} more.*x above 1")
  expect_true(all(tail_check(fit)$ok))
  expect_gt(length(text_drawn(plot(fit))), 0)
  expect_identical(coef(update(fit, tail = "upper")), coef(fit))
  years <- tail_years(fit, total = ~ sum(pmin(x, 50)))
  expect_within_factor(tail_mean(years)$estimate, sum(pmin(events$x, 50)) / 20, 1.05)
})

test_that("copied rows do not narrow an interval", {
  x <- transform(events[1:2], mark = ifelse(when < 2018, 30, 1))
  x <- x[x$x > x$mark, ]
  width <- function(fit) with(tail_prob(fit, 4), log(upper / lower))
  all <- fit_margin(x, time = "when", truncated = "mark")
  expect_within_factor(width(all), width(fit_margin(x$x[x$mark == 1])), 1.35)
})

test_that("without times it is Lynden-Bell's estimate", {
  # Two rows could have been seen at 2, and one stops there. Of the two left, one stops at 3.
  copies <- self_consistent(passing_sums(cbind(2:4), cbind(c(1, 1, 2.5))), 3)
  expect_equal(copies / sum(copies), c(1 / 2, 1 / 4, 1 / 4), tolerance = 1e-6)
  set.seed(1)
  x <- data.frame(
    a = rexp(6000), b = rexp(6000), low_a = sample(0:2, 6000, TRUE), low_b = sample(0:1, 6000, TRUE)
  )
  fit <- joint_tail(x[x$a > x$low_a & x$b > x$low_b, ], truncated = list(a = "low_a", b = "low_b"))
  expect_within_factor(
    estimate_of(fit, rbind(c(1, 0), c(3, 0), c(1.5, 1.5))), exp(-c(1, 3, 3)), 1.25
  )
})

test_that("historical floods count with the years that had none", {
  set.seed(2)
  floods <- data.frame(year = 1881:2020, x = -log(rexp(140)), mark = rep(c(2.6, NA), c(100, 40)))
  noted <- floods[!(floods$x < floods$mark) %in% TRUE, ]
  fit <- silently(fit_margin(noted, time = "year", truncated = "mark"))
  expect_within_factor(fit$data$n, 140, 1.2)
  level <- tail_quantile(fit, period = 100)
  gauged <- tail_quantile(fit_margin(floods$x[101:140], time = 1981:2020), period = 100)
  expect_true(covers(level, -log(-log(0.99))))
  expect_lt(level$upper - level$lower, 0.8 * (gauged$upper - gauged$lower))
})

test_that("a smallest value that jumps is noted, and what cannot be honoured is refused", {
  suppressMessages({
    expect_noted(
      fit_margin(reported[1:2], time = "when"), "below 5[.0-9]* up to 20(09|10).*`truncated`"
    )
    expect_length(fit_margin(events[1:2], time = "when")$notes, 0)
  })
  expect_refused(fit_margin(events$x, truncated = events$mark), "falls short")
  expect_refused(fit_margin(reported$x, truncated = 1:2), "a number for each")
  expect_refused(fit_margin(reported$x, k = 100, truncated = reported$mark), "cannot honour")
  expect_refused(fit_eta(reported[2:4], truncated = list(x = "mark")), "cannot honour")
  expect_refused(
    joint_tail(reported, covariates = ~when, truncated = list(x = "mark")), "together with"
  )
})

test_that("yearly maxima use an extreme-value law of all the years, where it fits", {
  law <- function(p) 3.87 + 2 * (1 - (-log(p))^0.1)
  set.seed(1)
  errors <- replicate(
    100, level_of(quietly(fit_margin(law(runif(65)), time = 1951:2015)), period = 100) - law(0.99)
  )
  expect_lt(sqrt(mean(errors^2)), 0.135)
  x <- law(ppoints(400))[sample(400)]
  fit <- fit_margin(x, time = 1601:2000)
  expect_match(printed(fit), "extreme-value law of all the years has weight 85%")
  expect_near(level_of(fit, c(0.5, 0.01, 0.001)), law(c(0.5, 0.99, 0.999)), 0.04)
  expect_equal(estimate_of(fit, level_of(fit, 0.003)), 0.003, tolerance = 1e-3)
  mixed <- quietly(fit_margin(x + 3 * (runif(400) < 0.3), time = 1601:2000))
  expect_no_match(printed(mixed), "extreme-value")
  pair <- quietly(joint_tail(friendly(25), time = 1991:2015))
  expect_between(period_of(pair, c(3, 3)), 5, 500)
  # The largest of twenty years passes a level unless each of them stays below it.
  expect_within_factor(
    estimate_of(tail_years(fit, peak = ~ max(X), years = 20), 4.5),
    1 - (1 - estimate_of(fit, 4.5))^20, 1.05
  )
})

test_that("rounded values at a level count as left out or as reported, whichever the rows show", {
  set.seed(1)
  x <- round(2 * rexp(6000)) / 2
  limit <- rep(c(NA, 1, 1), 2000)
  for (reported in list(`>`, `>=`)) {
    kept <- is.na(limit) | reported(x, limit)
    fit <- silently(fit_margin(x[kept], truncated = limit[kept]))
    # The 2,000 rows without a level leave errors of about 4%.
    expect_within_factor(estimate_of(fit, c(0.75, 1.25, 2.25)), exp(-c(0.75, 1.25, 2.25)), 1.1)
  }
})
