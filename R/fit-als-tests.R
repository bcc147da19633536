#' Test and compare parametric tail models
#'
#' `overid_test()` asks whether a family can match the data at all the points
#' of its fit. With optimal weights, \eqn{k} times the minimised distance is
#' asymptotically chi-squared on \eqn{H - K} degrees of freedom, for \eqn{H}
#' points and \eqn{K} parameters. `compare_als()` fits and tests several
#' families, as Lescourret and Robert do.
#'
#' A fit with identity weights is first refitted with optimal ones. If \eqn{\Omega} is nearly
#' singular, its rank replaces \eqn{H}. The p-value is approximate on a bound, and it assumes
#' independent rows. The normal limit fails for `"marshall_olkin"`, whose p-value comes from 199
#' samples of the fitted model.
#'
#' @param fit A result of [fit_als()].
#' @param models Strings that name families; `NULL` is all six.
#' @param ... Further arguments of [fit_als()].
#' @inheritParams fit_als
#' @return `overid_test()` gives an object of class `htest`. `compare_als()`
#'   gives a data frame with a row per parameter: `model`, `term`, `estimate`,
#'   `std.error`, and the family's `statistic`, `df`, `p.value` and `on_bound`.
#' @examples
#' overid_test(fit_als(loss_alae))
#' compare_als(loss_alae, c("logistic", "husler_reiss", "mixed"))
#' @export
overid_test <- function(fit) {
  fit <- check_format(check_class(fit, "jointtail_als", "fit_als()", "fit"))
  if (fit$settings$weights == "identity") fit <- quietly(refit(fit, list(weights = "optimal")))
  df <- fit$rank - length(coef(fit))
  if (df < 1) {
    abort(
      "Nothing is left to test: the fit has ", counted(fit$rank, "usable point"), " for ",
      counted(length(coef(fit)), "parameter"), ". Fit again with more `points`."
    )
  }
  if (fit$on_bound) warn("The estimate is on a bound of the family, so the p-value is approximate.")
  if (fit$settings$block > 1) {
    warn("The test assumes independent rows, so it rejects too often on clusters.")
  }
  p_value <- if (fit$settings$model == "marshall_olkin") simulated_p_value(fit) else
    pchisq(fit$statistic, df, lower.tail = FALSE)
  new_test(
    fit$data, paste("Over-identification test of the", fit$settings$model, "family"),
    c("X-squared" = fit$statistic), p_value,
    parameter = c(df = df), estimate = coef(fit)
  )
}

# The share of samples from the fitted model whose statistic is larger. A large fit
# is scaled down, which changes little but the time.
simulated_p_value <- function(fit, samples = 199) {
  spec <- fit$spec
  spec$k <- min(spec$k, 100L)
  size <- round(spec$k * min(fit$data$n / fit$k, 50))
  margins <- ifelse(als_margins[spec$margins + 1] == "weibull", "exponential", "pareto")
  model <- tail_model(fit$settings$model, coef(fit)[[1]], margins = margins)
  null <- with_seed(1, "Mersenne-Twister", expr = vapply(seq_len(samples), function(b) {
    cpp_als(ranked(rtail(size, model)), fit$settings$model, spec)$statistic
  }, 0))
  (1 + sum(null >= fit$statistic, na.rm = TRUE)) / (1 + sum(!is.na(null)))
}

#' @rdname overid_test
#' @export
compare_als <- function(data, models = NULL, ...) {
  settings <- list(...)
  of_data <- (names(settings) %||% character(length(settings))) %in% data_arguments
  data <- do.call(fit_data, c(list(data, "compare_als"), settings[of_data]))
  fits <- lapply(models %||% names(als_families()), function(model) {
    quietly(do.call(fit_als, c(list(data, model), settings[!of_data])))
  })
  noted <- Filter(function(fit) length(fit$notes) > 0, fits)
  if (length(noted) > 0) {
    warn("Take care with ", listed(vapply(noted, function(fit) quoted(fit$settings$model), "")),
         ". The first note: ", noted[[1]]$notes[1])
  }
  do.call(rbind, lapply(fits, function(fit) {
    test <- attempt(overid_test(fit))$value
    data.frame(
      model = fit$settings$model, coef_table(fit)[1:3], statistic = test$statistic %||% NA,
      df = test$parameter %||% NA, p.value = test$p.value %||% NA, on_bound = fit$on_bound,
      row.names = NULL
    )
  }))
}
