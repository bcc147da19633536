old_floods <- function() {
  gauged <- withr::with_seed(1, 1000 - 300 * log(-log(runif(60))))
  data.frame(year = c(1850, 1890, 1920, 1961:2020), q = c(2600, 2900, 2500, gauged))
}
# lintr does not see the helpers.
# nolint start: object_usage_linter.
with_history <- function(table, from = 1800, to = 1960, level = 2400, ...) {
  silently(
    fit_margin(table, time = "year", history = list(from = from, to = to, level = level), ...)
  )
}
# nolint end

test_that("an outage that has a perception level is counted once", {
  set.seed(1)
  peaks <- data.frame(
    year = as.Date("1981-01-01") + sort(sample(14610, 120)), q = 1000 + rexp(120, 1 / 300)
  )
  kept <- peaks[!format(peaks$year, "%Y") %in% 1995:2002 | peaks$q > 1800, ]
  whole <- silently(tail_data(peaks, time = "year"))$time$years
  expect_near(with_history(kept, 1995, 2002, 1800)$data$time$years, whole, 0.1)
})

test_that("a history may have water years, unknown years and dates in any zone", {
  floods <- old_floods()
  water <- transform(
    floods, year = as.Date(paste0(year - 1, "-10-01")) + (seq_along(q) * 137) %% 365
  )
  water$year[4] <- as.Date("1960-11-15")
  expect_near(with_history(water)$data$time$years, 221, 0.01)
  unknown <- with_history(
    floods[!floods$year %in% 1980:1989, ], c(1800, 1980), c(1960, 1989), c(2400, Inf)
  )
  expect_near(unknown$data$time$years, 211, 0.01)
  expect_identical(coef(unknown), coef(with_history(floods[!floods$year %in% 1980:1989, ])))
  expect_match(printed(unknown), "nothing known from 1980 to 1989")
  berlin <- \(text) as.POSIXct(text, tz = "Europe/Berlin")
  dated <- transform(floods, year = berlin(paste0(replace(year, 3, 1960), "-12-31 12:00")))
  fit <- with_history(dated, berlin("1800-01-01"), berlin("1960-12-31"))
  expect_identical(fit$data$truncated$history$recorded, 3L)
  expect_refused(with_history(floods, k = 30), "cannot honour `history`")
})

test_that("floods known only to have passed a level say nearly as much as their sizes would", {
  floods <- old_floods()
  known <- tail_quantile(with_history(floods), period = 100)
  floods$q[1:3] <- 2400
  passed <- tail_quantile(with_history(floods, censored = list(q = 1:3)), period = 100)
  expect_within_factor(unlist(passed[2:3]), unlist(known[2:3]), 1.03)
  # Nothing then says how large they were, which only the upper end feels.
  expect_between(passed$upper / known$upper, 1, 1.2)
})

test_that("stamps with no zone keep their local hour and year, wherever the fit is opened", {
  withr::local_timezone("America/Los_Angeles")
  table <- data.frame(time = as.POSIXct("2001-01-01") + 3600 * (0:4999))
  table$x <- withr::with_seed(1, rnorm(5000)) + 5 * (format(table$time, "%H") == "15")
  fit <- silently(fit_margin(table, time = "time", covariates = ~ I(format(time, "%H") == "15")))
  afternoon <- data.frame(time = as.POSIXct("2002-01-10 15:00", tz = "America/Los_Angeles"))
  expect_near(withr::with_timezone("Asia/Tokyo", level_of(fit, 0.5, newdata = afternoon)), 5, 0.2)
  withr::local_timezone("Europe/Berlin")
  claims <- data.frame(time = as.POSIXct(paste0(rep(2011:2020, each = 60), "-01-01")), x = 1:600)
  data <- silently(tail_data(claims, time = "time", exposure = setNames(rep(1, 10), 2011:2020)))
  expect_equal(data$time$per_year, 60)
})

test_that("hms, ITime and chron columns give their times", {
  for (package in c("hms", "data.table", "chron")) skip_if_not_installed(package)
  time <- hours(400, 270000)
  days <- as.double(time) / 86400
  tables <- list(
    data.frame(as.Date(time), hms::as_hms(time)), data.table::IDateTime(time),
    data.frame(chron::dates(floor(days)), chron::times(days %% 1)),
    data.frame(chron::chron(days - 1096, origin. = c(month = 1, day = 1, year = 1973)))
  )
  for (table in tables) {
    data <- silently(tail_data(data.frame(table, x = sin(1:400)), time = make.names(names(table))))
    expect_equal(as.double(data$time$stamps), as.double(time))
  }
  expect_refused(tail_data(1:400, time = hms::as_hms(time)), "no dates")
})

test_that("rounding at a bound is forgiven, and a real excess is shown in full", {
  x <- pmin(withr::with_seed(1, 70 + 15 * rnorm(500)), 100)
  expect_identical(max(as.matrix(tail_data(x + 1.5e-14 * (x == 100), bounds = c(0, 100)))), 100)
  expect_refused(tail_data(x + 1e-7 * (x == 100), bounds = c(0, 100)), "100.0000001")
  expect_refused(simulate(joint_tail(loss_alae), seed = 1798143738.25), "not 1798143738.25")
})

test_that("a period may be a difftime, and seconds that look like years warn", {
  x <- withr::with_seed(1, autoregression(14400, 0.9))
  fit <- silently(fit_margin(x, time = hours(1) + 1:14400 / 4))
  expect_identical(
    level_of(fit, period = as.difftime(3, units = "hours")), level_of(fit, period = 3 / 8766)
  )
  expect_refused(
    tail_quantile(fit_margin(x), period = as.difftime(3, units = "hours")),
    "needs a fit with `time`"
  )
  expect_noted(tail_data(x, time = 1:14400 / 4), "are taken as years")
})

test_that("points as thousands marks are named, among decimal commas", {
  expect_refused(
    tail_data(data.frame(flow = c(rep("986,6", 300), "1.204,5"))),
    "\"1.204,5\".*points as thousands"
  )
})

test_that("a model's own margins find the workspace's variables on a worker", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  printed <- in_new_r(paste(
    "k <- 1.5; own <- list(p = function(x) pweibull(x, k), q = function(p) qweibull(p, k));",
    "run <- function() tail_study(tail_model('logistic', 0.6, margins = own), mean, 50, 2,",
    "truth = function(m) 1, seed = 1); alone <- run();",
    "future::plan(future::multisession, workers = I(1)); cat(identical(run(), alone))"
  ))
  expect_identical(printed, "TRUE")
})
