test_that("chi and eta are their formulas for every pair", {
  x <- draw(500, "logistic", 0.6, dim = 5)
  pairs <- tail_pairs(x, 50)
  depths <- apply(-x, 2, rank)
  expect_equal(pairs$chi, crossprod(depths <= 50) / 50)
  deeper <- pmax(depths[, 2], depths[, 4])
  expect_equal(pairs$eta[2, 4], mean(log(50.5 / deeper[deeper <= 50])), tolerance = 1e-6)
  expect_identical(tail_pairs(tail_data(-x, "lower"), 50), pairs)
  expect_identical(as.data.frame(pairs)$chi[1], max(pairs$chi[upper.tri(pairs$chi)]))
  expect_output(print(pairs), "among 5 columns")
  expect_true(all(colnames(x) %in% text_drawn(plot(pairs, "eta"))))
})

test_that("missing values are left out pair by pair", {
  x <- draw(4000, "logistic", 0.5, dim = 3)
  gappy <- replace(x, cbind(1:2000, 3), NA)
  expect_identical(tail_pairs(gappy)$chi[1:2, 1:2], tail_pairs(x)$chi[1:2, 1:2])
  expect_near(tail_pairs(gappy)$chi[1, 3], tail_pairs(x[2001:4000, ], 126)$chi[1, 3], 0.04)
})

test_that("unusable columns are named", {
  x <- friendly(200)
  expect_refused(tail_pairs(cbind(x, z = 1)), "`z` is constant")
  expect_refused(tail_pairs(cbind(x, z = c(Inf, 2:200))), "`z` has infinite")
  expect_refused(tail_pairs(cbind(x, z = c(1:3, rep(NA, 197)))), "`z` has fewer than 6")
  expect_refused(tail_pairs(x[, 1]), "at least 2 columns")
  expect_noted(tail_pairs(cbind(x, z = pmin(x[, 1], 1))), "`z` are tied")
})
