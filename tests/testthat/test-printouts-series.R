test_that("storms", {
  expect_printouts({
    fit <- joint_tail(sea_states, columns = c("hs", "tp"), time = "time", tail = "both")
    summary(fit)
    tail_prob(fit, c(4, 14))
    tail_prob(fit, c(hs = 6))
    tail_quantile(fit, period = c(1, 50), of = ~ hs^2 * tp)
    tail_quantile(fit, 1e-3, of = "hs")
    return_contour(fit, period = 10)
    return_curve(fit, period = 10)
    head(simulate(fit, 1, 1, given = c(hs = 6), whole = TRUE), 3)
    counts_of(tail_check(fit))
    years <- tail_years(fit, down = ~ sum(3 * (hs > 3)), peak = ~ max(hs))
    years
    tail_quantile(years, 0.01, of = "down")
    storms <- tail_events(sea_states, "time", columns = c("hs", "tp"))
    storms
    head(as.data.frame(storms), 3)
    tail_prob(joint_tail(wave_surge, block = 20), c(10, 0.7))
    tail_prob(fit_pot(sea_states, columns = c("hs", "tp"), time = "time"), c(4, 14))
  })
})

test_that("covariates", {
  expect_printouts({
    table <- crossed(1, 3)
    fit <- fit_crossed(table)
    summary(fit)
    tail_prob(fit, c(4, 2, 2), newdata = data.frame(push = c(0.1, 0.9)))
    tail_quantile(fit, period = 1, of = ~ X1 + X3, given = ~ push > 0.5)
    counts_of(tail_check(fit, crossed(2, 3)))
    vol <- exp(autoregression(3000, 0.95) / 2)
    returns <- data.frame(vol * assets(3000, 2, 0.5), vol)
    book <- joint_tail(returns, covariates = ~vol, tail = "both")
    summary(book)
    tail_quantile(book, 0.01, of = c(1, -1), newdata = data.frame(vol = c(1, 30)))
    when <- fifty_years[1:5000]
    wave <- yearly_cycle(when)[, 1]
    rain <- data.frame(when, rain = (runif(5000) < 0.4 + wave / 5) * rexp(5000, exp(-wave / 2)))
    wet <- fit_margin(rain, time = "when", covariates = ~ yearly_cycle(when))
    wet
    tail_prob(wet, c(0, 10), newdata = data.frame(when = when[90]))
    tail_quantile(tail_years(wet, total = ~ sum(rain)), c(0.5, 0.01))
  })
})

test_that("events and years", {
  expect_printouts({
    counts <- rnbinom(20, 20, mu = 30 * 1.04^(1:20))
    claims <- data.frame(when = rep(2001:2020, counts) + runif(sum(counts)))
    claims$a <- rlnorm(nrow(claims), (claims$when - 2010) / 30)
    claims$b <- claims$a * rlnorm(nrow(claims))
    fit <- joint_tail(claims, time = "when", exposure = setNames(1.04^(1:20), 2001:2020))
    fit$data
    tail_prob(fit, c(20, 40))
    counts_of(tail_check(fit))
    years <- tail_years(fit, total = ~ sum(pmin(a + b, 500)), largest = ~ max(a))
    years
    tail_quantile(years, period = c(10, 200), of = "total")
    tail_prob(years, c(total = 600, largest = 50))
    tail_mean(years, "total", given = c(largest = 30))
    plain <- tail_years(joint_tail(claims[claims$when > 2011, ], time = "when"), n = ~ sum(a > 1))
    counts_of(tail_check(plain))
    trend <- fit_margin(claims[1:2], time = "when", covariates = ~when)
    trend
    life <- tail_years(trend, peak = ~ max(a), years = 10, newdata = data.frame(when = 2021:2030))
    tail_prob(life, 100)
    tail_quantile(tail_years(fit, total = ~ sum(sqrt(a)), per_year = 5000), 0.005)
    claims$level <- ifelse(claims$when < 2010, 1, 0.3)
    seen <- claims[claims$a > claims$level, c("when", "a", "level")]
    reported <- fit_margin(seen, time = "when", truncated = list(a = "level"))
    reported
    tail_quantile(reported, period = 100)
  })
})

test_that("yearly maxima and old floods", {
  expect_printouts({
    floods <- data.frame(year = 1821:2020, flow = 1000 - 300 * log(rexp(200)))
    gauged <- fit_margin(floods[166:200, ], time = "year")
    summary(gauged)
    tail_quantile(gauged, period = c(2, 100))
    old <- fit_margin(
      floods[floods$year > 1985 | floods$flow > 2100, ], time = "year",
      history = list(from = 1821, to = 1985, level = 2100)
    )
    old
    tail_quantile(old, period = 100)
    floods$rain <- floods$flow / 20 + rnorm(200, 0, 15)
    tail_prob(joint_tail(floods[1:20, ], time = "year"), c(2000, 110))
  })
})

test_that("calendars and troubled records", {
  expect_printouts({
    days <- fifty_years[1:4000]
    stamps <- hours(20000)
    for (time in list(
      days[!format(days, "%u") %in% 6:7], days[format(days, "%m") %in% c("06", "07", "08")],
      days[-(1000:1700)], days[runif(4000) < 0.3], stamps[c(seq(1, 9999, 3), 10000:20000)],
      stamps[as.POSIXlt(stamps)$hour %in% 9:16], rep(1991:2020, 12), format(days[1:400], "%d/%m/%Y")
    )) {
      print(tail_data(rexp(length(time)), time = time))
    }
    x <- friendly()
    for (table in list(
      replace(x, 1:8, 999), pmin(x, 3), x * (1 + 1:1000 / 300), round(x), contaminate(x, 0.01)
    )) {
      writeLines(summary(quietly(joint_tail(table)))$notes)
    }
  })
})
