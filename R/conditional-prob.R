# Probabilities from a fit of conditional excesses.

# A law is kept as plain numbers, so that saved fits hold no functions.
residual_law <- function(z, kind) {
  switch(kind,
    gaussian = list(kind = kind),
    empirical = list(kind = kind, values = sort(z)),
    h = {
      size <- pmax(abs(z), 1e-3)
      loss <- function(log_shapes) {
        law <- h_law(exp(log_shapes))
        t <- (size / law$unit)^law$a
        -sum(stats::dgamma(t, law$b / law$a, log = TRUE) + log(law$a * t / size))
      }
      h_law(exp(stats::optim(log(c(2, 1)), loss, method = "L-BFGS-B", lower = -1, upper = 2)$par))
    }
  )
}

# (|Z| / unit)^a is gamma with shape b / a, and Z has variance 1.
h_law <- function(shapes) {
  a <- shapes[1]
  b <- shapes[2]
  list(kind = "h", a = a, b = b, unit = exp((lgamma(b / a) - lgamma((b + 2) / a)) / 2))
}

law_survival <- function(law, z) {
  z[] <- switch(law$kind,
    gaussian = pnorm(-z),
    empirical = 1 - findInterval(z, law$values) / length(law$values),
    h = {
      beyond <- stats::pgamma((abs(z) / law$unit)^law$a, law$b / law$a, lower.tail = FALSE) / 2
      ifelse(z < 0, 1 - beyond, beyond)
    }
  )
  z
}

law_quantile <- function(law, p) {
  switch(law$kind,
    gaussian = qnorm(p),
    empirical = law$values[ceiling(p * length(law$values))],
    h = sign(p - 0.5) * law$unit * stats::qgamma(abs(2 * p - 1), law$b / law$a)^(1 / law$a)
  )
}

# The X whose Weibull hazard passes that of x by e; a row per row of estimates.
overshoot <- function(estimates, x, e) {
  beta <- estimates[, "beta"]
  x * (1 + outer(1 / (estimates[, "c"] * x^beta), e))^(1 / beta)
}

# P(Y > y | X > x) at one centred point, for each row of estimates. The
# exponential overshoot is integrated by the trapezoid rule in its logarithm.
model_conditional <- function(object, estimates, x, y) {
  e <- if (object$settings$correct) exp(seq(-10, 3.75, by = 0.25)) else 0
  weight <- if (object$settings$correct) e * exp(-e) else 1
  reached <- overshoot(estimates, x, e)
  z <- (y - estimates[, "rho"] * reached) / pmax(residual_scale(estimates, reached), 1e-12 * x)
  pmin(drop(law_survival(object$law, z) %*% (weight / sum(weight))), 1)
}

# A function from oriented levels to P(Y > y | X > x), a row per replicate.
conditional_survival <- function(object, plan) {
  data <- object$data
  columns <- given_first(object)
  estimates <- conditional_estimates(object, plan)
  noise <- if (plan$replicates > 0) lattice_normals(plan$replicates, 1)[, 1] else 0
  at_point <- function(point) {
    centred <- (point - object$origin)[columns]
    if (centred[1] == Inf) return(NA * noise)
    if (centred[1] >= object$estimates[["threshold"]]) {
      return(model_conditional(object, estimates, centred[1], centred[2]))
    }
    counts <- vapply(1:2, function(j) cpp_count_above(data, j, point[j]), 0)
    given <- counts[columns[1]]
    drop(perturb_share(count_both(data, counts) / given, given, noise))
  }
  function(levels) matrix(apply(levels, 1, at_point), ncol = nrow(levels))
}

#' @export
prob_engine.jointtail_conditional <- function(object, question) {
  if (question$known) abort("fit_conditional() works on levels: give `at`, not `marginal`.")
  central <- conditional_survival(object, sample_plan())
  drawn <- if (!is.null(question$level)) {
    conditional_survival(object, resample_plan(question$replicates, object$settings$block))
  }
  if (question$event == "conditional") {
    return(function(levels) with_interval(central(levels)[1, ], drawn(levels), question$level))
  }
  margin_engine(object, question, function(p, levels, plan) {
    given <- p[[object$settings$given]]
    survival <- if (plan$replicates > 0) drawn(levels) else central(levels)
    event_prob(p, question$event, ifelse(given > 0, given * survival, 0))
  })
}

#' Nonparametric limits of conditional excesses
#'
#' The empirical estimators of Fougères and Soulier (2008), from the \eqn{k}
#' rows of a fit with the largest \eqn{X}. With the fit's `estimates`:
#'
#' * `K` (26) is the share of rows with \eqn{X \le u + \psi x} and
#'   \eqn{Y \le m + a y}, where \eqn{\psi} is the mean excess (23);
#' * `Psi` (27) is its margin, the share with \eqn{Y \le m + a y};
#' * `Psi_product` (32) is the share with \eqn{Y \le \rho X + \check{a} y}, which
#'   is valid when the limit is a product measure.
#'
#' @param object A result of [fit_conditional()].
#' @param at Standardised points \eqn{(x, y)}: a numeric vector for one, or a
#'   matrix or data frame with a row for each.
#' @return A data frame with `x`, `y`, `K`, `Psi` and `Psi_product`.
#' @inherit fit_conditional references
#' @examples
#' conditional_limit(fit_conditional(wave_surge), cbind(1, c(-1, 0, 1)))
#' @export
conditional_limit <- function(object, at) {
  check_class(object, "jointtail_conditional", "fit_conditional()")
  points <- as_points(at, list(names = c("x", "y")))
  e <- as.list(object$estimates)
  top <- conditional_sample(object, object$k)$values
  last <- top[, 1] == top[object$k, 1]
  weight <- ifelse(last, (object$k - sum(!last)) / sum(last), 1) / object$k
  shares <- apply(points, 1, function(point) {
    below <- top[, 2] <= e$m + e$a * point[2]
    colSums(weight * cbind(
      K = below & top[, 1] <= e$threshold + e$mean_excess * point[1], Psi = below,
      Psi_product = top[, 2] <= e$rho * top[, 1] + e$a_product * point[2]
    ))
  })
  answer_table(points, c("x", "y"), lapply(asplit(shares, 1), c))
}

#' Test the residual law of conditional excesses
#'
#' The Kolmogorov-Smirnov type test of Remark 14 in Fougères and Soulier (2008):
#' the largest gap between the residuals' distribution function and the fitted
#' law. Because the parameters are estimated, the usual tables do not apply. The
#' null distribution comes from redrawing \eqn{Y} under the fit, at the observed
#' \eqn{X}, and fitting again. It assumes independent rows.
#'
#' @param fit A result of [fit_conditional()] with Gaussian or `"h"` residuals.
#' @inheritParams jointtail_fit
#' @return An object of class `htest`.
#' @inherit fit_conditional references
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
