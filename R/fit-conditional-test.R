#' Test the residual law of conditional excesses
#'
#' The Kolmogorov-Smirnov type test that Fougères and Soulier (2008) propose: the largest gap
#' between the residuals' distribution function and the fitted law. The null distribution comes
#' from redrawing \eqn{Y} under the fit, at the observed \eqn{X}, and fitting again. It assumes
#' independent rows.
#'
#' @param fit A result of [fit_conditional()] with Gaussian or `"h"` residuals.
#' @inheritParams jointtail_fit
#' @return An object of class `htest`.
#' @examples
#' conditional_gof_test(fit_conditional(wave_surge), replicates = 199)
#' @export
conditional_gof_test <- function(fit, replicates = 499) {
  check_class(fit, "jointtail_conditional", "fit_conditional()", "fit")
  replicates <- check_count(replicates, "replicates", 20, 1e5)
  if (fit$law$kind == "empirical") {
    abort("The empirical law fits by construction. Fit again with Gaussian or \"h\" `residuals`.")
  }
  gap <- function(z) {
    fitted <- 1 - law_survival(residual_law(z, fit$law$kind), sort(z))
    max(abs(fitted - ppoints(length(z), 0.5))) + 0.5 / length(z)
  }
  sample <- conditional_sample(fit, 5 * fit$k + 1)
  plan <- sample_plan()
  rows <- seq_len(sum(sample$values[, 1] >= fit$estimates[["threshold"]]))
  x <- sample$values[rows, 1]
  scale <- if (fit$settings$correct) {
    residual_scale(t(fit$estimates), x)
  } else {
    fit$estimates[["a_product"]]
  }
  null <- vapply(seq_len(replicates), function(b) {
    z <- law_quantile(fit$law, runif(length(x)))
    sample$values[rows, 2] <- coef(fit)[["rho"]] * x + scale * z
    estimates <- conditional_estimates(fit, plan, sample = sample)
    top <- sample$values[seq_along(fit$residuals), , drop = FALSE]
    gap(conditional_residuals(top, estimates, fit$settings$correct))
  }, 0)
  observed <- gap(fit$residuals)
  new_test(
    fit$data, paste("Kolmogorov-Smirnov type test of", fit$law$kind, "residuals"), c(D = observed),
    (1 + sum(null >= observed)) / (replicates + 1),
    parameter = c(k = fit$k, replicates = replicates)
  )
}
