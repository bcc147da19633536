x <- friendly()
fit <- joint_tail(x)

test_that("plots with several panels or wide labels restore par()", {
  withr::local_pdf(NULL)
  par(mfrow = c(1, 2), mar = c(3, 3, 3, 1), cex = 0.9)
  before <- par(c("mfrow", "mar", "mgp", "cex"))
  for (object in list(
    fit, tail_pairs(x), tail_path(fit_als(x, "asymmetric_mixed"), c(80, 90)) |> quietly()
  )) {
    plot(object)
    expect_identical(par(names(before)), before)
  }
})

test_that("a large sample is drawn as its density, with every lone point", {
  big <- draw(5e4, "gaussian", 0.5)
  layers <- cloud_layers(big[, 1], big[, 2])
  tiles <- layers[[2]]
  darkest <- order(tiles$colour)[1]
  expect_near(c(tiles$x[darkest], tiles$y[darkest]), 0, 0.7)
  expect_true(max(big[, 1]) %in% layers[[1]]$x)
})

test_that("bands stay within a parameter's range, and capped paths are marked", {
  path <- quietly(tail_path(fit_als(draw(500, "logistic", 1)), c(20, 30, 40)))
  expect_gt(max(path$estimate + 1.96 * path$std.error), 1)
  expect_lte(max(path_panel(path, "theta")$layers[[1]]$y), 1)
  path <- tail_path(fit_conditional(x), c(30, 60, 90), std_error = FALSE)
  expect_identical(path$k[path$capped & path$term == "beta"], c(60L, 90L))
  expect_identical(length(unique(path$estimate[path$capped & path$term == "beta"])), 1L)
  expect_true("rows capped" %in% text_drawn(plot(path, "beta")))
})

test_that("small heat maps show their numbers, and titles are whole", {
  pairs <- tail_pairs(x)
  expect_true(sprintf("%.2f", pairs$chi[1, 2]) %in% text_drawn(plot(pairs)))
  expect_identical(tidy(pairs), as.data.frame(pairs))
  expect_true("X 4, Y 200000" %in% text_drawn(plot(tail_compare(x, c(4, 2e5), level = NULL))))
})

test_that("autoplot() draws the data of the base plots", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  curve <- return_curve(fit, 1e-3)
  expect_identical(tidy(curve), as.data.frame(curve))
  built <- ggplot2::ggplot_build(ggplot2::autoplot(curve))$data
  expect_true(any(sapply(built, \(layer) isTRUE(all.equal(layer$x, as.data.frame(curve)$X)))))
  objects <- c(
    lapply(fitters, \(fitter) quietly(fitter(x))),
    list(
      fit_margin(x[, 1]), tail_path(fit_eta(x)), tail_compare(x, c(4, 4), replicates = 20),
      tail_check(fit), tail_pairs(x)
    )
  )
  for (object in objects) expect_silent(print(ggplot2::autoplot(object)))
  expect_identical(ggplot2::autoplot(fit, "chi")$labels$title, "Chi by level")
})

test_that("axes are written out, and a return level reaches 1000 years", {
  expect_identical(axis_labels(c(0.05, 2e5)), c("0.05", "200,000"))
  expect_identical(axis_labels(c(1990, 2000)), c("1990", "2000"))
  labels <- text_drawn(plot(joint_tail(loss_alae)))
  expect_true("100,000" %in% labels)
  expect_false(any(grepl("[0-9]e[-+]", labels)))
  set.seed(1)
  panel <- fit_panels(fit_margin(rexp(2000), time = fifty_years[1:2000]), "return_level")[[1]]
  expect_equal(panel$xlim[2], 1000)
})

test_that("the effects plot shows every column, with a band throughout", {
  set.seed(1)
  x <- data.frame(assets(600, 9, 0.3), year = 1:600)
  panels <- fit_panels(quietly(joint_tail(x, covariates = ~year)), "effects")
  expect_length(panels, 9)
  band <- matrix(panels[[1]]$layers[[1]]$y, ncol = 2)
  expect_gt(min(rev(band[, 2]) - band[, 1]), 0.5)
})

test_that("an answer about many columns does not echo their levels", {
  answer <- tail_prob(quietly(joint_tail(draw(400, "logistic", 0.5, dim = 20))), rep(30, 20))
  expect_length(capture.output(answer), 3)
  expect_identical(answer$X20, 30)
})
