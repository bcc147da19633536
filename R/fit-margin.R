#' Fit the tail of one variable
#'
#' Fits a model to the \eqn{k} values beyond a threshold \eqn{u}, and uses the
#' empirical distribution for the rest.
#'
#' * `"gpd"`: \eqn{P(X > x) = (k/n) (1 + \xi (x - u) / \sigma)^{-1/\xi}} by
#'   maximum likelihood with \eqn{\xi \ge -1}. A positive `shape` \eqn{\xi} is
#'   a heavy tail; Di Bernardino et al. use the opposite sign. `vcov()` is their
#'   Corollary 5.1, which fails for shapes of -0.5 and below, where it is `NA`.
#' * `"pareto"`: \eqn{P(X > x) = (k/n) (x/u)^{-1/\xi}} with Hill's estimator.
#' * `"weibull"`: \eqn{P(X > x) = \exp(-c x^\beta)} with \eqn{\beta} from (33)
#'   of Fougères and Soulier. Unlike their (34), \eqn{c} is set so that the tail
#'   meets the data at \eqn{u}. Their estimator is biased when the Weibull form
#'   holds only in the limit, and the intervals do not allow for that.
#'
#' For a lower tail the model is that of \eqn{-X}. Values tied at the threshold
#' are not excesses, so the fit may use fewer than `k`. The default threshold
#' is the lowest at which the shape stays within two standard errors of its
#' estimates at higher ones. It keeps at most \eqn{2 n^{2/3}} values for
#' `"gpd"` and \eqn{n^{2/3}} otherwise, and at most a quarter of the sample.
#'
#' Intervals for probabilities and quantiles include the uncertainty of
#' \eqn{k/n}. They use the profile likelihood by default, because the Wald
#' intervals (Corollary 5.2 and Theorem 5.1) are too symmetric far in the tail.
#'
#' @param x A numeric vector, or one column in any form that [tail_data()]
#'   accepts. For `plot()`, a fit.
#' @param model A string: `"gpd"`, `"pareto"` or `"weibull"`.
#' @param k A whole number of largest observations to use. `NULL` chooses it.
#' @param threshold A number, in place of `k`.
#' @param block A whole number of consecutive rows that spans a cluster of
#'   extremes in serially dependent data. It widens all intervals.
#' @param object A result of `fit_margin()`.
#' @param p,at Numeric vectors of exceedance probabilities and of levels.
#' @param method A string: `"profile"` or `"wald"`.
#' @param event A string; for one variable, `"both"` and `"either"` agree.
#' @param which Strings that name the panels to draw.
#' @param ... For `plot()`, graphical parameters for each panel.
#' @inheritParams tail_prob
#' @return `fit_margin()` gives a [fit][jointtail_fit], which also holds the
#'   `threshold` and, for `"gpd"`, the `deviance`. `tail_quantile()` gives a
#'   data frame of `p`, `estimate`, `lower` and `upper`.
#' @references Di Bernardino, E., Maume-Deschamps, V. and Prieur, C. (2013).
#'   Estimating a bivariate tail: a copula based approach. *Journal of
#'   Multivariate Analysis* 119, 81-100.
#' @examples
#' fit <- fit_margin(loss_alae$Loss, threshold = 1e5)
#' summary(fit)
#' tail_prob(fit, at = c(1e6, 5e6))
#' tail_quantile(fit, p = 1e-4)
#' plot(fit)
#' @order 1
#' @export
fit_margin <- function(x, model = c("gpd", "pareto", "weibull"), k = NULL, threshold = NULL,
                       block = 1) {
  head <- ranked_head(x, k, threshold, block)
  data <- head %||% fit_data(x, "fit_margin", c(1, 1), "x")
  model <- check_choice(model, "model", c("gpd", "pareto", "weibull"))
  block <- check_block(block, data)
  check_k_or_threshold(k, threshold)
  level <- if (!is.null(threshold)) {
    check_threshold(threshold, data, 1)
  } else if (!is.null(k)) {
    k_threshold(data, 1, check_k(k, data, 3))
  } else {
    default_threshold(data, 1, model)
  }
  margin <- margin_tail(data, 1, model, level)
  covariance <- if (block > 1) {
    margins_vcov(data, list(margin), block)
  } else {
    tcrossprod(margin$loading)
  }
  new_fit(
    "margin", "fit_margin", data, margin$k,
    list(model = model, threshold = data$signs * level, block = block), margin$coefficients,
    margins = list(margin), threshold = data$signs * level, deviance = margin$deviance,
    source = if (!is.null(head)) x, vcov = covariance, converged = margin$converged,
    chosen = is.null(c(k, threshold)),
    notes = c(tie_notes(data, margin$k), margin_notes(data, margin))
  )
}

# Ranking a long vector costs more than fitting its tail, so only its largest
# values are ranked. NULL leaves every other input to the usual checks.
ranked_head <- function(x, k, threshold, block) {
  given <- c(k, threshold, block)
  plain <- is.double(x) && is.null(attributes(x)) && length(x) >= 1e4
  if (!plain || !is.numeric(given) || !all(is.finite(given), block == 1)) return(NULL)
  depth <- max(k, if (is.null(threshold)) rate_k(list(n = length(x)), 2), 0)
  values <- cpp_head(x, depth, min(threshold, Inf))
  if (length(values) == 0) return(NULL)
  head <- c(ranked(matrix(values), length(x)), names = "X", named = FALSE, signs = 1)
  if (tie_end(head, 1, 1) + 6 <= length(values)) head
}

# The fit with all its values ranked, for questions that reach below the head.
with_all_ranks <- function(object, needed = TRUE) {
  if (needed && !is.null(object$source)) object$data <- tail_data(object$source)
  object
}

#' @export
summary.jointtail_margin <- function(object, ...) {
  summary.jointtail_fit(with_all_ranks(object), ...)
}

check_k_or_threshold <- function(k, threshold) {
  if (!is.null(k) && !is.null(threshold)) abort("Give `k` or `threshold`, not both.")
}

# The oriented threshold of column j.
check_threshold <- function(threshold, data, j) {
  level <- data$signs[j] * check_numbers(threshold, "threshold", "a finite number")
  if (level >= top_values(data, j, 1)) {
    abort(
      "`threshold` is ", number(threshold, 6), ", but no value of ", ticked(data$names[j]),
      " lies beyond it: the most extreme is ", number(data$signs[j] * top_values(data, j, 1), 6),
      "."
    )
  }
  level
}

#' @export
describe.jointtail_margin <- function(object) {
  titles <- c(gpd = "Generalised Pareto tail", pareto = "Pareto tail", weibull = "Weibull tail")
  c(
    titles[[object$settings$model]],
    paste0("k = ", describe_margin(object$data, object$margins[[1]]),
           if (object$chosen) ", chosen from the data")
  )
}

margin_coefficients <- function(margin) {
  switch(margin$model,
    gpd = cbind(margin$scale, margin$ratio * margin$scale),
    pareto = cbind(margin$ratio * margin$scale),
    weibull = cbind(margin$ratio, -log(margin$rate) / margin$threshold^margin$ratio)
  )
}

margin_coef_draws <- function(object, replicates) {
  margins <- fitted_margins(object)
  z <- matrix(rnorm(3 * length(margins) * replicates), replicates)
  drawn <- draw_margins(object$data, margins, z, object$settings$block)
  do.call(cbind, lapply(drawn, margin_coefficients))
}

#' @export
coef_draws.jointtail_margin <- function(object, replicates) margin_coef_draws(object, replicates)

profile_coefficients <- function(object, level) {
  region <- likelihood_region(object$data, object$margins[[1]], level, object$settings$block)
  values <- rbind(margin_coefficients(region), coef(object))
  values[, 2] <- pmax(values[, 2], -1)
  asplit(column_quantiles(values, 0:1), 1)
}
