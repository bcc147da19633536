#' Fit the tail of one variable
#'
#' With no `model`, `k` or `threshold`, this is the margin of [joint_tail()]: an average of
#' generalised Pareto and generalised Weibull tails over several thresholds, by Bayesian model
#' averaging. It needs 20 values, or 10 yearly maxima. Where extremes cluster, it is fitted to
#' the peaks of storms.
#'
#' With one row a year, a generalised extreme-value law of all the rows has most of the weight,
#' as long as it fits and few values are censored.
#'
#' With `model`, `k` or `threshold` it is the classical fit of one model to the \eqn{k} values
#' beyond a threshold \eqn{u}, with the empirical distribution for the rest.
#'
#' * `"gpd"`: \eqn{P(X > x) = (k/n) (1 + \xi (x - u) / \sigma)^{-1/\xi}} by maximum likelihood
#'   with \eqn{\xi \ge -1}. A positive `shape` \eqn{\xi} is a heavy tail; Di Bernardino et al.
#'   use the opposite sign. `vcov()` inverts the expected information (with censoring, the
#'   observed), and is `NA` for shapes of -0.5 and below.
#' * `"pareto"`: \eqn{P(X > x) = (k/n) (x/u)^{-1/\xi}} with Hill's estimator.
#' * `"weibull"`: \eqn{P(X > x) = \exp(-c x^\beta)}, where \eqn{\beta} is the ratio of the mean
#'   log hazard to the mean log value beyond the threshold, as in Fougères and Soulier (2008).
#'   Here \eqn{c} is set so that the tail meets the data at \eqn{u}. Intervals ignore the bias
#'   where this form holds only in the limit.
#'
#' For a lower tail the model is that of \eqn{-X}. Values tied at the threshold
#' are not excesses, so the fit may use fewer than `k`. If the values are rounded
#' to more than 2% of their median excess, the threshold moves to the edge of a
#' rounding step and each value is spread over its step. With a `model` alone, the
#' threshold is the lowest at which the shape stays within two standard errors of
#' its estimates at higher ones. It keeps at most \eqn{2 n^{2/3}} values for
#' `"gpd"` and \eqn{n^{2/3}} otherwise, and at most a quarter of the sample.
#'
#' A classical fit's intervals include the uncertainty of \eqn{k/n}, and use the profile
#' likelihood by default, since Wald intervals are too symmetric. Formulas and covariates use
#' draws from the likelihood.
#'
#' @param x One column, in any form that [tail_data()] accepts; or a fit.
#' @param model A string: `"gpd"`, `"pareto"` or `"weibull"`.
#' @param k A whole number of largest observations to use.
#' @param threshold A number, in place of `k`.
#' @param block A whole number of rows that spans a cluster of extremes; see [tail_data()].
#' @param shape `c(mean, sd)` of a normal prior on the shape of the generalised Pareto or
#'   extreme-value law, which is positive for a heavy tail. An `sd` of 0 fixes it. For several
#'   columns, a list named by column. With `tail = "both"` it is that of both tails. The fit warns
#'   if the data contradict it.
#' @param object A result of `fit_margin()`.
#' @param at A numeric vector of levels, or a formula as in [tail_prob()].
#' @param method `NULL`, or `"profile"` or `"wald"` for the interval of a classical fit
#'   (`"gpd"`, in place of an averaged one).
#' @param event A string; for one variable, `"both"` and `"either"` agree.
#' @param which Strings that name the panels to draw: `"qq"`, the tail against its fit;
#'   `"mean_excess"`, by threshold; `"return_level"`, the level of `of` by return period;
#'   `"check"`, the counts of [tail_check()]; and `"effects"`, those of the covariates. `NULL`
#'   picks a few.
#' @param of For the `"return_level"` panel, `NULL` or a formula.
#' @param ... Arguments of [tail_data()], or graphical parameters.
#' @inheritParams tail_prob
#' @return A [fit][jointtail_fit], which also holds the `threshold` and, unless the
#'   model is `"pareto"` or `"weibull"`, the `deviance`. An averaged fit reports the
#'   middle threshold by weight, and the generalised Pareto scale and shape there.
#' @seealso [tail_quantile()], [tail_mean()], [tail_check()]
#' @references Di Bernardino, E., Maume-Deschamps, V. and Prieur, C. (2013).
#'   Estimating a bivariate tail: a copula based approach. *Journal of
#'   Multivariate Analysis* 119, 81-100.
#' @examples
#' fit <- fit_margin(loss_alae$Loss)
#' summary(fit)
#' tail_prob(fit, at = c(1e6, 5e6))
#' tail_quantile(fit, p = 1e-4)
#' plot(fit)
#' fit_margin(loss_alae$Loss, threshold = 1e5)
#' @order 1
#' @export
fit_margin <- function(x, model = c("gpd", "pareto", "weibull"), k = NULL, threshold = NULL,
                       block = NULL, ..., shape = NULL) {
  if (missing(model)) model <- NULL
  averaged <- is.null(model) && is.null(k) && is.null(threshold)
  head <- if (!averaged && ...length() == 0) ranked_head(x, k, threshold, block)
  data <- head %||% fit_data(x, "fit_margin", ..., dims = c(1, 1), arg = "x", general = TRUE)
  block <- check_block(block, data)
  check_k_or_threshold(k, threshold)
  if (!is.null(threshold) && any(is_two_sided(data))) {
    abort("One `threshold` cannot serve both tails. Give `k`, or fit each tail alone.")
  }
  if (!averaged) refuse_for_classical(data, shape)
  settings <- list(model = NULL, threshold = NULL, block = block)
  settings$shape <- read_shape(shape, data)
  parts <- new_sides(data, settings)
  parts <- if (averaged) averaged_fit(parts) else on_each_side(parts, function(side) {
    own <- classical_fit(row_data(side), model, k, bent_threshold(threshold, side$data), block)
    replace(side, names(own), own)
  })
  margin <- parts$margins[[1]]
  adjusted <- row_data(parts)
  size <- as.integer(cpp_count_above(adjusted, 1, margin$threshold))
  level <- if (is_bent(data, 1)) oriented_bounds(data, 1)[2] - exp(-margin$threshold) else
    margin$threshold
  if (!averaged && !is.null(c(data$both, data$bounds))) {
    parts$settings <- list(model = margin$model, k = k, threshold = threshold, block = block)
  }
  fit <- do.call(new_fit, c(
    list(
      "margin", "fit_margin", k = size, threshold = data$signs * level,
      source = if (!is.null(head)) x, converged = margin$converged,
      chosen = is.null(c(k, threshold)),
      notes = c(
        data_notes(data, size, block, adjusted, binned = averaged || !is.null(margin$rounding)),
        if (averaged) prior_notes(parts) else margin_notes(adjusted, margin)
      )
    ),
    parts
  ), quote = TRUE)
  fit <- with_raking(fit)
  with_notes(fit, own_check_notes(fit))
}

refuse_for_classical <- function(data, shape) {
  history <- !is.null(data$truncated$history)
  given <- c(
    history = history, truncated = !history && !is.null(data$truncated), shape = !is.null(shape),
    constraint = !is.null(data$constraint)
  )
  if (!any(given)) return(invisible())
  abort("A classical fit cannot honour ", listed(ticked(names(which(given)))), ". Leave out ",
        "`model`, `k` and `threshold`.")
}

bent_threshold <- function(threshold, data) {
  if (is.null(threshold) || !is_bent(data, 1)) return(threshold)
  -data$signs * log(oriented_bounds(data, 1)[2] - check_threshold(threshold, data, 1))
}

averaged_fit <- function(fit) {
  fit <- with_groups(with_margins(fit))
  data <- working_data(fit)
  margin <- fit$margins[[1]]
  coefficients <- setNames(
    column_quantiles(averaged_coefficients(margin), 0.5)[1, ], c("scale", "shape")
  )
  shape <- nonzero(coefficients[["shape"]])
  logs <- log1p(pmax(shape * margin_excesses(data, margin) / coefficients[["scale"]], -1))
  exact <- !margin_censored(data, margin)
  deviance <- 2 * sum(exact * log(coefficients[["scale"]]) + logs * (exact + 1 / shape))
  c(fit, list(coefficients = coefficients, deviance = deviance))
}

classical_fit <- function(data, model, k, threshold, block) {
  model <- check_choice(model %||% "gpd", "model", c("gpd", "pareto", "weibull"))
  level <- if (!is.null(threshold)) {
    check_threshold(threshold, data, 1)
  } else if (!is.null(k)) {
    k_threshold(data, 1, check_k(k, data, 3))
  } else {
    default_threshold(data, 1, model)
  }
  margin <- margin_tail(data, 1, model, level)
  list(
    settings = list(model = model, threshold = data$signs * level, block = block),
    coefficients = margin$coefficients, margins = list(margin), deviance = margin$deviance,
    inflation = cpp_inflation(data, 1, margin$k, block),
    vcov = if (block > 1) margins_vcov(data, list(margin), block) else tcrossprod(margin$loading)
  )
}

# The profile likelihood and Wald's interval belong to a single model.
with_method <- function(object, method) {
  if (is.null(method)) return(object)
  check_choice(method, "method", c("profile", "wald"))
  if (!inherits(object, "jointtail_margin")) {
    abort("`method` is for fit_margin(); leave it out here.")
  }
  if (is_averaged(object$margins[[1]])) quietly(refit(object, list(model = "gpd"))) else object
}

# Ranking a long vector costs more than fitting its tail, so only its largest
# values are ranked. NULL leaves every other input to the usual checks.
ranked_head <- function(x, k, threshold, block) {
  plain <- is.double(x) && is.null(attributes(x)) && length(x) >= 1e4
  if (!plain || is.object(k) || is.object(threshold)) return(NULL)
  given <- c(k, threshold, block, 1)
  if (!is.numeric(given) || !all(is.finite(given), block == 1)) return(NULL)
  depth <- max(k, if (is.null(threshold)) rate_k(list(n = length(x)), 2), 0)
  values <- cpp_head(x, depth, min(threshold, Inf))
  if (length(values) == 0) return(NULL)
  head <- c(ranked(matrix(values), length(x)), names = "X", named = FALSE, signs = 1)
  if (tie_end(head, 1, 1) + 6 <= length(values)) head
}

check_k_or_threshold <- function(k, threshold) {
  if (!is.null(k) && !is.null(threshold)) abort("Give `k` or `threshold`, not both.")
}

# The oriented threshold of column j.
check_threshold <- function(threshold, data, j) {
  threshold <- as_levels(threshold, data, j, "threshold")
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
  margin <- object$margins[[1]]
  if (is_averaged(margin)) {
    whole <- sum(margin$weights[, -(1:3)])
    weights <- margin$weights[seq_len(nrow(margin$weights)) > (whole > 0), , drop = FALSE]
    return(c(
      "Tail averaged over thresholds and kinds",
      if (whole > 0) {
        paste(
          "An extreme-value law of all the", if (has_storms(object)) "peaks" else "years",
          "has weight", weight_text(whole)
        )
      },
      describe_thresholds(weights[, "k"], rowSums(weights[, -1, drop = FALSE])),
      paste(
        "Scale and shape are those of the",
        describe_margin(working_data(object), margin, has_storms(object))
      )
    ))
  }
  titles <- c(gpd = "Generalised Pareto tail", pareto = "Pareto tail", weibull = "Weibull tail")
  c(
    titles[[object$settings$model]],
    paste0(
      "k = ", describe_margin(object$data, margin), if (object$chosen) ", chosen from the data"
    ),
    if (!is.null(margin$rounding)) {
      paste("Values are taken as rounded to steps of", number(margin$rounding))
    }
  )
}

#' @export
explain.jointtail_margin <- function(object) {
  margin <- object$margins[[1]]
  c(if (is_averaged(margin)) explain_margin(object$data, margin), explain_effects(object))
}

margin_coefficients <- function(margin) {
  switch(margin$model,
    gpd = cbind(margin$scale, margin$ratio * margin$scale),
    pareto = cbind(margin$ratio * margin$scale),
    weibull = cbind(margin$ratio, -log(margin$rate) / margin$threshold^margin$ratio)
  )
}

margin_coef_draws <- function(object, margins, replicates) {
  drawn <- draw_margins(working_data(object), margins, replicates, object$settings$block, power = 1)
  do.call(cbind, lapply(drawn, margin_coefficients))
}

#' @export
coef_draws.jointtail_margin <- function(object, replicates) {
  margin <- object$margins[[1]]
  if (is_averaged(margin)) {
    averaged_coefficients(margin)
  } else {
    margin_coef_draws(object, list(margin), replicates)
  }
}

profile_coefficients <- function(object, level) {
  region <- likelihood_region(
    working_data(object), object$margins[[1]], level, object$settings$block
  )
  values <- rbind(margin_coefficients(region), coef(object))
  values[, 2] <- pmax(values[, 2], -1)
  asplit(column_quantiles(values, 0:1), 1)
}
