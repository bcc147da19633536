for (format in 1:5) {
  test_that(paste("fits saved in format", format, "open whole"), {
    saved <- readRDS(test_path("fixtures", paste0("format-", format, ".rds")))
    expect_setequal(sapply(saved, \(case) case$fit$fitter), c(names(fitters), "fit_margin"))
    set.seed(1)
    for (case in saved) {
      fit <- case$fit
      expect_identical(coef(fit), fit$coefficients)
      expect_identical(check_format(fit)$data, fit$data)
      # These four had answers that were not coherent, and the rest keep theirs.
      mended <- format == 1 &&
        fit$fitter %in% c("joint_tail", "fit_stdf", "fit_eta", "fit_conditional")
      # Older fits answer from today's law and margins, which moves an answer by a few percent.
      moved <- format == 2 && fit$fitter != "fit_margin" || format %in% 3:4 && has_law(fit)
      expect_near(
        estimate_of(fit, case$at) / case$estimate, 1,
        if (mended) 0.25 else if (moved) 0.05 else 1e-6
      )
      expect_output(print(quietly(summary(fit))), "observations")
      expect_gt(length(text_drawn(plot(fit))), 0)
      answer <- quietly(tail_prob(fit, case$at))
      expect_lt(answer$lower, answer$upper)
      expect_gt(nrow(quietly(tail_check(fit))), 0)
      expect_identical(quietly(update(fit))$format, 5L)
    }
  })
}

test_that("a format 1 fit answers the new verbs, and a later format is refused", {
  fit <- readRDS(test_path("fixtures", "format-1.rds"))[[1]]$fit
  expect_near(estimate_of(fit, ~ X > 5 & Y > 5) / estimate_of(fit, c(5, 5)), 1, 0.1)
  expect_identical(nrow(silently(simulate(fit, 3))), 3L)
  expect_refused(coef(replace(fit, "format", 99L)), "format 99")
})

test_that("an offset that a format 2 fit ignored is not added to its answers", {
  fit <- readRDS(test_path("fixtures", "format-2.rds"))[[9]]$fit
  before <- estimate_of(fit, c(Y = 5))
  fit$data$covariates$models[[2]]$terms <- terms(~ year + offset(year))
  expect_identical(estimate_of(fit, c(Y = 5)), before)
})

test_that("years saved by earlier releases give the answers that they gave", {
  for (format in 3:4) {
    for (case in readRDS(test_path("fixtures", paste0("years-", format, ".rds")))) {
      expect_equal(level_of(case$years, c(0.5, 0.01), of = "total"), case$levels)
      answer <- silently(tail_mean(case$years, "peak", given = ~ total > case$levels[1]))
      expect_true(answer$lower < answer$estimate && answer$estimate < answer$upper)
      expect_match(printed(case$years), "A posterior of years")
      expect_identical(nrow(simulate(case$years, 3)), 3L)
      expect_gt(nrow(tail_check(case$years)), 0)
      expect_refused(simulate(case$years, whole = TRUE), "no rows in time order")
    }
  }
})
