# A return period is in calendar years, whatever the record leaves out by its nature.
days <- fifty_years
weekday <- as.integer(format(days, "%u"))


test_that("absences that recur are time that passed, and an outage is not", {
  trading <- rep(as.POSIXct(format(days[weekday < 6][1:2609]), "UTC"), each = 8) + 3600 * 9:16
  records <- list(
    list(
      days[format(days, "%m") %in% c("06", "07", "08")], 50,
      "50 years observed, June to August only"
    ),
    list(days[format(days, "%m") %in% c("11", "12", "01", "02")], 50, "November to February only"),
    list(days[!weekday %in% 5:6], 50, "Sunday to Thursday only"),
    list(days[weekday < 6 | days == as.Date("2005-01-08")], 50, "Monday to Friday only"),
    list(trading, 10, "8 rows a day"),
    list(days[-(5001:8652)], 40, "40 years observed")
  )
  for (record in records) {
    expect_within_factor(years_spanned(record[[1]]), record[[2]], 1.1)
    expect_match(described(record[[1]]), record[[3]])
  }
})

test_that("where the stamps cannot tell, the reading is stated", {
  set.seed(1)
  wet <- days[runif(length(days)) < 0.5]
  expect_message(tail_data(rexp(length(wet)), time = wet), "wet days.*per_year = 365")
  expect_within_factor(years_spanned(wet), 50, 1.1)
  expect_noted(tail_data(rexp(3652), time = 1:3652), "taken as years")
})

test_that("the computer's time zone has no say", {
  tokyo <- .POSIXct(as.double(as.POSIXct(format(days[weekday < 6]), tz = "Asia/Tokyo")))
  spans <- sapply(
    c("UTC", "America/Denver"), \(zone) withr::with_timezone(zone, years_spanned(tokyo))
  )
  expect_identical(spans[[1]], spans[[2]])
  expect_within_factor(spans, 50, 1.1)
})

test_that("uneven and slower steps have the right durations", {
  set.seed(1)
  x <- autoregression(17532, 0.98)
  period <- function(x, time, ...) {
    period_of(silently(fit_margin(x, time = time, gap = "48 hours", ...)), 2.5)
  }
  expect_within_factor(
    period(rep(x, each = 2), rep(hours(17532), each = 2) + c(600, 1200)), period(x, hours(17532)),
    1.2
  )
  expect_within_factor(
    period(replace(x, runif(17532) < 0.3, NA), hours(17532)), period(x, hours(17532)), 1.25
  )
  expect_within_factor(
    period(ts(x, start = 2001, frequency = 8766), TRUE), period(x, hours(17532)), 1.001
  )
  both <- data.frame(
    time = hours(87660), a = autoregression(87660, 0.97), b = autoregression(87660, 0.97)
  )
  both$b[1:87660 %% 6 != 0] <- NA
  period <- function(x, ...) {
    period_of(silently(joint_tail(x, time = "time", gap = "48 hours", ...)), c(b = 3))
  }
  expect_within_factor(c(period(both), period(both, na = "keep")), period(na.omit(both)), 1.2)
})

test_that("stamps that rows share are no order", {
  set.seed(1)
  x <- data.frame(year = rep(2011:2020, each = 400), x = runif(4000)^(-1 / 1.5))
  fits <- lapply(list(x, x[order(x$year, x$x), ]), \(x) silently(fit_margin(x, time = "year")))
  expect_identical(level_of(fits[[1]], period = 1), level_of(fits[[2]], period = 1))
  expect_within_factor(period_of(fits[[2]], 3), 10 / sum(x$x > 3), 1.02)
})

test_that("a level that is nearly always passed has no period", {
  set.seed(1)
  answer <- tail_prob(fit_margin(autoregression(18262, 0.85), time = days), -9)
  expect_identical(answer$return_period, NA_real_)
  expect_match(printed(answer), "no return period")
})

test_that("ordinary spellings of time are read as base R reads them", {
  seconds <- function(x) as_seconds(as_stamps(x, "time"))
  day <- days[c(1, 60, 790, 11017, 18262)]
  named <- paste(
    format(day, "%d"), month.abb[as.integer(format(day, "%m"))], format(day, "%Y"), sep = "-"
  )
  for (x in list(named, as.integer(format(day, "%Y%m%d")), format(day, "%Y/%m/%d"))) {
    expect_equal(seconds(x), seconds(day))
  }
  hour <- hours(5, 3e5)
  for (form in c("%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y-%m-%d-%H")) {
    expect_equal(seconds(format(hour, form)), seconds(hour))
  }
  expect_equal(seconds(c("2001-02", "March 2001")), seconds(as.Date(c("2001-02-01", "2001-03-01"))))
  expect_equal(
    seconds(c("1948-00-00", "1949-03-00")), seconds(as.Date(c("1948-07-01", "1949-03-15")))
  )
  parts <- with(
    as.POSIXlt(hours(60)),
    data.frame(x = sin(1:60), year = 1900 + year, month = mon + 1, day = mday, hour)
  )
  expect_equal(as.data.frame(tail_data(parts, time = names(parts)[-1]))$time, hours(60))
  expect_refused(seconds(c("2001-01-31", "2001-02-31")), "2001-02-31.* row 2")
})

test_that("climate models' calendars have whole years", {
  expect_within_factor(
    years_spanned(sprintf("%d-%02d-%02d", rep(2001:2030, each = 360), rep(1:12, each = 30), 1:30)),
    30, 1.1
  )
  expect_match(described(format(days[format(days, "%m%d") != "0229"])), "50 years observed")
})

test_that("a gap is understood whole, or refused", {
  for (gap in c("1 000 hours", "2 days 6 hours", "1e3", "1,5 days")) {
    expect_refused(as_gap(gap), "`gap`")
  }
  expect_identical(as_gap("1.5 Days"), 129600)
})

test_that("stamps are read as R reads them, over four centuries and at every hour", {
  set.seed(1)
  stamps <- as.POSIXct("1700-01-01", tz = "UTC") + 60 * round(runif(3000, 0, 401 * 525960))
  leaps <- paste0(rep(c(1700, 1800, 1900, 2000, 2100), each = 2), c("-02-28 00:30", "-03-01 12:30"))
  stamps <- sort(unique(c(stamps, as.POSIXct(c(leaps, "2000-02-29 00:00"), tz = "UTC"))))
  parts <- as.POSIXlt(stamps)
  read <- function(time, table = data.frame(x = seq_along(stamps))) {
    as.double(as.data.frame(silently(tail_data(table, time = time)))$time)
  }
  twelve <- paste0(format(stamps, "%Y-%m-%d %I:%M "), ifelse(parts$hour < 12, "AM", "PM"))
  named <- paste(parts$mday, month.name[parts$mon + 1], format(stamps, "%Y %H:%M"))
  compact <- format(stamps, "%Y%m%dT%H%M")
  for (text in list(compact, format(stamps, "%d/%m/%Y %H:%M"), twelve, named)) {
    expect_identical(read(text), as.double(stamps))
  }
  expect_identical(read(format(stamps + 5400, "%Y-%m-%dT%H:%M+01:30")), as.double(stamps))
  table <- with(unclass(parts), data.frame(y = 1900 + year, m = mon + 1, mday, hour, min, x = yday))
  expect_identical(read(names(table)[1:5], table), as.double(stamps))
  expect_refused(tail_data(1:7, time = paste0("1900-02-", 23:29)), "1900-02-29")
})

test_that("years of two digits that wrap are put in order", {
  days <- fifty_years[seq(1, 18262, 5)]
  x <- data.frame(lapply(c(YY = "%y", MM = "%m", DD = "%d"), \(f) as.integer(format(days, f))))
  x$y <- seq_along(days)
  expect_message(data <- tail_data(x, time = c("YY", "MM", "DD")), "1970 to 2019")
  expect_equal(as.Date(as.data.frame(data)$time), days)
  expect_equal(as.data.frame(silently(tail_data(1:20, time = c(90:99, 0:9))))$time, 1990:2009)
  expect_refused(tail_data(1:120, time = (1900:2019) %% 100), "four digits")
})

test_that("a series has most of its steps within 15% of the usual one", {
  jittered <- function(by) 3600 * cumsum(rep(c(1 - by, 1, 1 + by), 30))
  expect_true(is_series(jittered(0.1)))
  expect_false(is_series(jittered(0.2)))
})

test_that("a list of events that starts or ends in midyear has no whole year there", {
  whole <- function(from, to) {
    when <- withr::with_seed(1, sort(runif(1000, from, to)))
    record_years(silently(tail_data(seq_along(when) %% 97, time = when)))$whole
  }
  expect_equal(whole(2001, 2006), 2001:2005)
  expect_equal(whole(2001.5, 2005.5), 2002:2004)
})
