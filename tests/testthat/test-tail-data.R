test_that("depths are mid-ranks from the top, for awkward values too", {
  set.seed(1)
  samples <- list(
    rnorm(2e4), round(rnorm(2e4), 1), 1 + runif(5000) * 1e-13, sort(rexp(300)),
    c(0, -0, 1e-320, -1e-320, 1e308, -1e308, 1, 1), rcauchy(1e4)^9
  )
  for (x in samples) {
    data <- tail_data(x)
    expect_identical(drop(data$depths), rank(-x))
    expect_identical(x[data$order], sort(x, decreasing = TRUE))
  }
})

test_that("incomplete rows are counted, and never ranked as large", {
  x <- cbind(a = c(1:8, NA, 9), b = c(NaN, 1:9))
  expect_message(data <- tail_data(x), "Dropped 2 rows of 10.*1 in `a` and 1 in `b`",
                 class = "jointtail_message")
  expect_equal(as.matrix(data), x[c(2:8, 10), ])
  expect_refused(tail_data(x, na = "fail"), "2 rows of 10")
})

test_that("unusable columns are refused by name", {
  expect_refused(tail_data(data.frame(a = 1:9, b = 2)), "`b` is constant at 2")
  expect_refused(tail_data(data.frame(a = c(1:8, -Inf), b = 1:9)), "`a` has infinite")
  expect_refused(tail_data(data.frame(a = 1:9, b = TRUE)), "`b` is of class logical")
  expect_refused(tail_data(data.frame(a = 1:9, b = NA), columns = 1:2), "`b` holds only missing")
  expect_refused(tail_data(cbind(a = 1:3, b = 3:1)), "too small.*3 complete rows")
  expect_refused(tail_data(cbind(a = 1:9, b = "x")), "`a` is text")
  expect_refused(tail_data(list(1, 2)), "must be a vector, matrix")
  expect_refused(tail_data(loss_alae, tail = "left"), "`tail` must be")
})

test_that("a lower tail is ranked from the bottom and keeps its scale", {
  data <- tail_data(wave_surge, tail = c(surge = "lower", wave = "upper"))
  expect_identical(data$depths[, 2], rank(wave_surge$surge))
  expect_equal(as.matrix(data), as.matrix(wave_surge), ignore_attr = TRUE)
  expect_identical(tail_data(data, "upper")$depths[, 2], rank(-wave_surge$surge))
  expect_output(print(data), "2894 observations of wave and surge \\(lower tail\\)")
})

test_that("one pass counts the whole path over k, in any dimension", {
  x <- draw(300, "logistic", 0.6, dim = 4)
  point <- c(0.29, 1, 2.5, 0.7)
  for (both in c(TRUE, FALSE)) {
    expected <- vapply(0:200, function(k) {
      inside <- t(apply(-x, 2, rank)) <= floor(k * point + 1e-9)
      sum(apply(inside, 2, if (both) all else any))
    }, 0)
    expect_equal(
      drop(cpp_count_path(tail_data(x), point, 200, both, FALSE, sample_plan())), expected
    )
  }
})

test_that("the data sets have their published sizes and frequencies", {
  expect_equal(mean(loss_alae$Loss <= 2e5 & loss_alae$ALAE <= 1e5), 0.9506667, tolerance = 1e-7)
  expect_equal(mean(loss_alae$Loss > 2e5 & loss_alae$ALAE > 1e5), 0.006)
  expect_equal(
    mean(wave_surge$wave <= 8.32 & wave_surge$surge <= 0.51), 0.9903248, tolerance = 1e-7
  )
  expect_near(mean(wave_surge$wave > 8.32 & wave_surge$surge > 0.51), 0.00069, 5e-6)
  expect_identical(dim(danish_fire), c(2167L, 3L))
})

test_that("a sample large enough for huge pages is ranked alike, and left as it was", {
  set.seed(8)
  x <- cbind(a = rnorm(6e5), b = round(rexp(6e5), 2))
  before <- x + 0
  data <- tail_data(x, tail = c("upper", "lower"))
  expect_identical(x, before)
  expect_identical(data$depths, cbind(rank(-x[, 1]), rank(x[, 2])))
  data <- tail_data(x)
  x[1, 1] <- 99
  expect_identical(as.matrix(data), before)
})

test_that("the depth that holds k joint extremes is the k-th least of the deeper ranks", {
  set.seed(9)
  for (correlation in c(0.8, 0, -0.6)) {
    x <- rtail(3000, tail_model("gaussian", correlation))
    deeper <- sort(pmax(rank(-x[, 1]), rank(-x[, 2])))
    for (k in c(60, 400, 3000)) expect_equal(joint_depth(tail_data(x), k), deeper[k])
  }
})

test_that("a large matrix is ranked without a copy of its values", {
  skip_if_not(capabilities("profmem"))
  x <- draw(1e5, "independence")
  log <- withr::local_tempfile()
  Rprofmem(log, threshold = 8 * length(x))
  data <- tail_data(x)
  Rprofmem(NULL)
  # The one allocation of that size holds the depths.
  expect_length(grep("^[0-9]", readLines(log)), 1)
  expect_identical(c(data$values), c(x))
})
