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
  path <- quietly(tail_path(
    fits$fit_pot, c(80, 120), estimator = c("extended", "published"), at = c(3, 3), level = 0.9
  ))
  expect_named(
    path, c("k", "estimator", "term", "estimate", "std.error", "lower", "upper", "converged")
  )
  expect_true("estimator = published" %in% text_drawn(plot(path)))
})

test_that("update() refits with other settings, columns or data", {
  for (name in names(fits)) {
    expect_identical(
      quietly(update(fits[[name]], k = 90)), quietly(do.call(name, list(fits[[name]]$data, k = 90)))
    )
  }
  expect_identical(update(fits$joint_tail, data = x[1:500, ]), joint_tail(x[1:500, ]))
  expect_identical(coef(quietly(update(fits$fit_als, tail = "lower"))), coef(quietly(fit_als(-x))))
  expect_refused(update(fits$fit_als, 90), "by name")
  expect_refused(update(fits$fit_als, kk = 90), "Unknown argument: `kk`")
})

test_that("tidy(), confint() and simulate() follow R's conventions", {
  fit <- fits$joint_tail
  expect_named(tidy(fit, conf.int = FALSE), c("term", "estimate", "std.error"))
  expect_refused(tidy(fit, conf.level = 90), "`conf.level`")
  expect_identical(data.frame(fit), tidy(fit))
  for (level in c(0.9, 0.95, 0.999)) {
    expect_identical(
      colnames(confint(fit, level = level)), colnames(confint(lm(x[, 1] ~ 1), level = level))
    )
  }
  for (one in fits[c("joint_tail", "fit_conditional", "fit_margin")]) {
    expect_identical(
      attr(silently(simulate(one, 2, seed = 3)), "seed"),
      attr(simulate(lm(x[, 1] ~ 1), seed = 3), "seed")
    )
    set.seed(1)
    before <- .Random.seed
    expect_identical(attr(silently(simulate(one, 2)), "seed"), before)
  }
})
