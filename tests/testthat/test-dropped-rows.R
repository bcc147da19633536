# A row that is dropped for a missing value still happened, so it counts in the rate.

rate_of <- function(fit) fit$data$time$per_year

# Ten years of 300 claims, of which some 30% have no `size`.
claims <- withr::with_seed(1, data.frame(
  when = sort(hours(1) + runif(3000) * 10 * 365.25 * 86400),
  size = replace(rexp(3000), runif(3000) < 0.3, NA), cost = rexp(3000)
))

test_that("update() keeps the rate, and the step of a series", {
  series <- transform(claims, when = fifty_years[1:3000])
  for (table in list(claims, series)) {
    one <- silently(fit_margin(table[1:2], time = "when"))
    two <- silently(joint_tail(table, time = "when"))
    both <- silently(update(two, tail = "both"))
    fits <- list(
      silently(update(one, tail = "lower")), two, both, silently(update(two, na = "keep")),
      silently(update(both, tail = "upper"))
    )
    expect_equal(vapply(fits, rate_of, 0), rep(rate_of(one), 5))
  }
  expect_equal(rate_of(one), 365.25)
})

test_that("a part of the record keeps its own dropped rows", {
  data <- silently(tail_data(claims[1:2], time = "when"))
  early <- silently(subset(data, seq_len(data$n) <= 1000))
  last <- max(early$time$stamps)
  alone <- silently(tail_data(claims[claims$when <= last, 1:2], time = "when"))
  expect_within_factor(early$time$per_year, alone$time$per_year, 1.002)
})

# Which rows are lost moves these rates by about 1%.
test_that("dropped rows count beside reporting levels and flood history", {
  old <- claims$when < as.POSIXct("1975-01-01", "UTC")
  claims$limit <- ifelse(old, 0.7, 0)
  reported <- claims[claims$cost > claims$limit, ]
  fit_to <- function(table) {
    silently(joint_tail(
      table, columns = c("size", "cost"), time = "when", truncated = list(cost = "limit")
    ))
  }
  full <- transform(reported, size = ifelse(is.na(size), rev(cost), size))
  expect_within_factor(rate_of(fit_to(reported)), rate_of(fit_to(full)), 1.04)

  known <- !old | claims$cost > 3
  recall <- function(table) {
    history <- list(from = 1970, to = 1974, level = 3)
    silently(fit_margin(table[known, c("when", "cost")], time = "when", history = history))
  }
  lost <- transform(claims, cost = replace(cost, is.na(size) & !old, NA))
  expect_within_factor(rate_of(recall(lost)), rate_of(recall(claims)), 1.04)
})
