x <- friendly()
fits <- c(lapply(fitters, \(fitter) quietly(fitter(x))), list(fit_margin = fit_margin(x[, 1])))

for (name in names(fits)) {
  fit <- fits[[name]]

  test_that(paste(name, "has methods that agree with one another"), {
    set.seed(1)
    table <- as.data.frame(fit)
    expect_identical(setNames(table$estimate, table$term), coef(fit))
    expect_equal(table$std.error, sqrt(diag(vcov(fit))), tolerance = 0.2, ignore_attr = TRUE)
    expect_between(table$estimate, table$conf.low, table$conf.high)
    narrow <- tidy(fit, conf.level = 0.5)
    expect_lt(sum(narrow$conf.high - narrow$conf.low), sum(table$conf.high - table$conf.low))
    ends <- confint(fit, names(coef(fit))[1], method = "bootstrap", replicates = 50)
    expect_between(coef(fit)[1], ends[, "2.5 %"], ends[, "97.5 %"])
    expect_equal(
      glance(fit), data.frame(estimator = name, nobs = 1000L, k = max(fit$k), converged = TRUE)
    )
    expect_output(print(fit), "1000 observations")
    expect_output(print(summary(fit)), "std. error")
    expect_refused(confint(fit, "nothing", replicates = 20), "`parm`")
  })

  test_that(paste(name, "has a path whose rows equal the fits made alone"), {
    path <- quietly(tail_path(fit, c(60, 120), std_error = FALSE))
    alone <- quietly(do.call(name, list(fit$data, k = 120)))
    expect_equal(path$estimate[path$k == 120], unname(coef(alone)), tolerance = 1e-6)
    at <- rep(6, length(fit$data$names))
    expect_equal(quietly(tail_path(fit, c(60, 120), at = at))$estimate[2], estimate_of(alone, at))
    expect_true(paste(path$term[1], "over k") %in% text_drawn(plot(path)))
  })

  test_that(paste(name, "changes neither par(), options() nor the seed"), {
    withr::local_pdf(NULL)
    set.seed(1)
    state <- function() {
      list(par(no.readonly = TRUE)[c("mfrow", "mar", "mgp", "cex", "xpd")], options(), .Random.seed)
    }
    quietly(plot(fit))
    before <- state()
    again <- quietly(do.call(name, list(fit$data)))
    quietly(plot(again))
    capture.output(again, estimate_of(again, rep(6, length(fit$data$names))))
    expect_identical(state(), before)
    expect_identical(before[[1]]$mfrow, c(1L, 1L))
    expect_identical(.Random.seed, withr::with_seed(1, .Random.seed))
  })
}

test_that("a path records a failed fit and warns once", {
  capped <- pmin(x[, 1], sort(x[, 1], TRUE)[20])
  result <- attempt(
    tail_path(fit_margin(x[, 1]) |> replace("data", list(tail_data(capped))), c(10, 15, 100))
  )
  expect_length(result$warnings, 1)
  expect_identical(result$value$converged, rep(c(FALSE, TRUE), c(4, 2)))
  expect_refused(tail_path(fits$fit_pot, 50, alpha = 1), "can vary")
  expect_refused(tail_path(fits$fit_als, 50, model = "none"), "Every fit on the path failed")
})

test_that("a path of probabilities carries intervals and settings", {
  set.seed(1)
  path <- tail_path(
    fits$fit_pot, c(80, 120), estimator = c("extended", "published"), at = c(3, 3), level = 0.9
  )
  expect_named(
    path, c("k", "estimator", "term", "estimate", "std.error", "lower", "upper", "converged")
  )
  expect_true("estimator = published" %in% text_drawn(plot(path)))
})

test_that("fits saved in format 1 open and give the answers they gave", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  for (case in saved) {
    expect_equal(estimate_of(case$fit, case$at), case$estimate, tolerance = 1e-6)
    expect_output(print(quietly(summary(case$fit))), "observations")
    expect_gt(length(text_drawn(plot(case$fit))), 0)
    answer <- quietly(tail_prob(case$fit, case$at))
    expect_lt(answer$lower, answer$upper)
  }
  expect_setequal(sapply(saved, \(case) case$fit$fitter), names(fits))
  expect_refused(coef(replace(fits$fit_pot, "format", 99L)), "format 99")
})
