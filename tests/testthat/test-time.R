# lintr does not see the helpers.
# nolint start: object_usage_linter.
# Storms of 12 hours, one every 120, whose peaks are logistic on exponential margins.
storm_record <- function(storms = 1500, seed = 1) {
  peaks <- draw(storms, "logistic", 0.5, margins = "exponential", seed = seed)
  withr::with_seed(seed, {
    x <- matrix(runif(240 * storms, -1, 0), ncol = 2)
    x[rep(1:120, storms) <= 12, ] <- peaks[rep(1:storms, each = 12), ] +
      rnorm(24 * storms, sd = 0.01)
    data.frame(when = hours(120 * storms), X = x[, 1], Y = x[, 2])
  })
}
record <- storm_record()
fit <- joint_tail(record, time = "when")
true_period <- function(at) {
  120 / 8766 / estimate_of(tail_model("logistic", 0.5, margins = "exponential"), at)
}
# nolint end
periods <- function(answer) {
  list(lower = answer$return_period_lower, upper = answer$return_period_upper)
}

test_that("stamps are read when they are unambiguous", {
  when <- as.POSIXct("2001-04-03 22:00", "UTC") + 3600 * 0:299
  formats <- c(
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%Y-%m-%d-%H", "%Y%m%d%H", "%d/%m/%Y %H:%M",
    "%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M"
  )
  for (format in formats) expect_equal(as_stamps(format(when, format), "time"), when)
  expect_equal(as_stamps(format(when + 19800, "%Y-%m-%dT%H:%M:%S+05:30"), "time"), when)
  expect_equal(as_stamps(sub(" 00:00", "", format(when, "%Y-%m-%d %H:%M")), "time"), when)
  expect_refused(as_stamps(c("03/04/2001", "04/04/2001"), "time"), "day or the month come first\\?")
  expect_refused(as_stamps("03/04/01", "time"), "Which part is the year")
  expect_refused(as_stamps(c("2001-01-01", "noon"), "time"), "\"noon\" in row 2")
  expect_refused(as_stamps(1e9, "time"), "read as years")
  expect_identical(
    sapply(list("48 hours", "2d", as.difftime(2, units = "days"), "2880 mins"), as_gap),
    rep(172800, 4)
  )
  expect_refused(as_gap(48), "with a unit")
  expect_refused(tail_data(friendly(), gap = "1 day"), "`gap` needs `time`")
})

test_that("the yearly rate comes from the time observed", {
  x <- friendly(3000)
  per_year <- function(time, data = x) suppressMessages(tail_data(data, time = time))$time$per_year
  expect_equal(per_year(c(hours(1000), hours(2000, 5000))), 8766)
  expect_equal(per_year(hours(3000), replace(x, seq(1, 3000, 3), NA)), 8766)
  days <- as.Date("2000-01-03") + 0:4199
  expect_equal(per_year(days[1:3000]), 365.25)
  expect_equal(per_year(days[!format(days, "%u") %in% 6:7]), 365.25 * 5 / 7)
  expect_equal(per_year(seq(days[1], by = "month", length.out = 3000)), 12, tolerance = 1e-3)
  expect_equal(per_year(TRUE, ts(x, frequency = 52)), 52)
  set.seed(1)
  expect_message(claims <- tail_data(x, time = sort(runif(3000, 2000, 2010))), "irregular")
  expect_equal(claims$time$per_year, 300, tolerance = 0.01)
  expect_noted(tail_data(x, time = .POSIXct(3600 * c(3 * 1:1000, 3000 + 1:2000))), "step changes")
  # Local clock times as text repeat an hour each autumn; with their zone they do not.
  local <- .POSIXct(as.double(as.POSIXct("2020-09-01", "UTC")) + 3600 * 1:3000, "Europe/Paris")
  expect_noted(tail_data(x, time = format(local)), "duplicate stamp.*clock change")
  expect_equal(expect_silent(tail_data(x, time = local))$time$per_year, 8766)
  skip_if_not_installed("xts")
  expect_equal(per_year(TRUE, xts::xts(x, days[1:3000])), 365.25)
})

test_that("unsorted rows are sorted, and the gap and block can be set", {
  set.seed(1)
  expect_message(shuffled <- joint_tail(record[sample(nrow(record)), ], time = "when"), "Sorted")
  expect_identical(tail_prob(shuffled, c(7, 7)), tail_prob(fit, c(7, 7)))
  expect_output(print(fit), "20.5 years observed.*ends an episode \\(chosen.*one of [0-9]+ storms")
  expect_output(print(update(fit, gap = "48 hours")), "48 hours ends an episode\n")
  expect_output(print(quietly(fit_eta(record, time = "when", block = 200))), "blocks of 200")
  expect_output(print(joint_tail(friendly(), time = hours(1000))), "Every row is an episode")
})

test_that("return periods count episodes, in every verb", {
  answer <- tail_prob(fit, c(7, 7))
  expect_true(covers(periods(answer), true_period(c(7, 7))))
  expect_near(answer$duration / 12, 1, 0.25)
  expect_equal(answer$return_period, answer$duration / (8766 * answer$estimate))
  expect_output(print(answer), "years between episodes; durations are in hours")
  expect_near(tail_prob(fit, ~ X > 7 & Y > 7)$return_period / answer$return_period, 1, 0.1)
  for (of in list("X", ~ X + 0.3 * Y)) {
    level <- tail_quantile(fit, period = 20, of = of)$estimate
    event <- if (is.character(of)) c(X = level) else ~ X + 0.3 * Y > level
    expect_near(tail_prob(fit, event, level = NULL)$return_period / 20, 1, 0.1)
  }
  curve <- as.data.frame(return_curve(fit, period = 20))
  expect_near(tail_prob(fit, curve[c(3, 13, 20), 2:3], level = NULL)$return_period / 20, 1, 0.1)
  expect_near(design_point(fit, period = 20)$return_period / 20, 1, 0.1)
  set.seed(1)
  expect_true(
    covers(
      periods(tail_prob(fit_als(record, time = "when"), c(7, 7), replicates = 40)),
      true_period(c(7, 7))
    )
  )
})

test_that("a block alone also makes periods count episodes", {
  ratios <- sapply(1:9, function(seed) {
    set.seed(seed)
    x <- rep(rexp(7300), each = 24) + rnorm(175200, sd = 0.01)
    tail_prob(fit_margin(x, block = 48), log(3650), per_year = 8760)$return_period / 10
  })
  expect_between(median(ratios), 1 / 1.5, 1.5)
})

test_that("episodes that shorten with the level are extrapolated so", {
  set.seed(1)
  x <- as.double(filter(sqrt(1 - 0.98^2) * rnorm(2e5), 0.98, "recursive"))
  durations <- tail_prob(fit_margin(x, time = hours(2e5)), c(2, 3, 4.5))$duration
  expect_true(all(diff(durations) < 0))
  expect_between(durations[3], 2, 6)
})

test_that("a flat storm is one piece of evidence, not an atom at an end point", {
  results <- sapply(1:8, function(seed) {
    set.seed(seed)
    peaks <- rtail(400, tail_model("logistic", 0.6, margins = "exponential"))
    x <- matrix(runif(320000, -1, 0), ncol = 2)
    x[rep(1:400, 400) <= 24, ] <- round(peaks[rep(1:400, each = 24), ], 2)
    flat <- expect_silent(joint_tail(x, time = hours(160000)))
    level <- max(x[, 1]) + 1.5
    ratio <- estimate_of(flat, c(level, -Inf)) / (0.06 * exp(-level))
    c(ratio = ratio, storms = flat$storms$severe)
  })
  expect_gt(min(results["ratio", ]), 0.1)
  expect_between(results["storms", ], 300, 400)
})

test_that("blocks span the severe storms where milder episodes are brief", {
  set.seed(1)
  x <- runif(100000, -1, 0)
  x[rep(1:2000, 50) <= 40] <- rep(rexp(50), each = 40) + runif(2000, 0, 0.01)
  expect_gte(tail_data(x, time = hours(100000), gap = "2 hours")$time$block, 60)
})

test_that("storms, worked by hand", {
  # Of 100 hours, a passes its level at 10, 12, 30, 50 and 70, and b at 13, 31, 50, 90 and 99.
  a <- replace(1:100 / 1000, c(10, 12, 30, 50, 70), c(5, 7, 3, 4, 2))
  b <- replace(100:1 / 1000, c(13, 31, 50, 90, 99), c(9, 8, 6, 5, 4))
  storms <- tail_events(cbind(a, b), hours(100, 1), "2 hours")
  table <- as.data.frame(storms)
  expect_equal(
    as.double(c(table$start, table$end)) / 3600, c(10, 30, 50, 70, 90, 99, 13, 31, 50, 70, 90, 99)
  )
  expect_equal(c(table$a, table$b), c(7, 3, 4, 2, 0.09, 0.099, 9, 8, 6, 0.031, 5, 4))
  expect_equal(storms$time$per_year, 6 * 87.66)
  expect_equal(
    as.data.frame(tail_events(cbind(a, b), hours(100, 1), "2 hours", by = "a"))$b[1:3],
    c(0.089, 0.071, 6)
  )
  expect_true("storm peak" %in% text_drawn(plot(storms)))
  expect_refused(tail_events(cbind(a, b), hours(100), "30 hours"), "only 1 storm")
  expect_refused(tail_events(cbind(a, b)), "needs `time`")
})

test_that("storm peaks give the same periods, with any estimator, and can be back-tested", {
  storms <- tail_events(record, "when")
  set.seed(1)
  for (fitter in fitters[c("joint_tail", "fit_pot", "fit_als")]) {
    expect_true(covers(periods(quietly(tail_prob(fitter(storms), c(7, 7)))), true_period(c(7, 7))))
  }
  later <- storm_record(seed = 2)
  for (one in list(fit, joint_tail(storms))) {
    check <- tail_check(one, later)
    own <- check[check$kind == "margin" & check$event == "X" & check$level > 3, ]
    expect_near(
      own$observed,
      sapply(own$level, \(level) sum(tapply(later$X, rep(1:1500, each = 120), max) > level)), 1
    )
    expect_true(all(check$ok))
  }
  expect_refused(tail_check(fit, later[-1]), "needs times")
})

test_that("the summary reports years, storms and the extremal index", {
  result <- summary(fit)
  expect_near(result$extremal_index, 1 / 12, 0.01)
  expect_match(
    result$details, "20.5 years observed, with [0-9.]+ storms a year. The extremal index",
    all = FALSE
  )
})
