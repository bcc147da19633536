#' Conditional excesses: one variable when the other is extreme
#'
#' Estimates the distribution of \eqn{Y} given \eqn{X > x}, for \eqn{x} beyond the data, by the
#' method of Fougères and Soulier (2008). It suits light-tailed, roughly elliptical data, and
#' warns of others.
#'
#' The model is \eqn{Y = \rho X + \sigma \sqrt{X \psi(X)} Z} for large \eqn{X},
#' where \eqn{X} has the Weibull-type tail \eqn{\exp(-c x^\beta)} with mean
#' excess \eqn{\psi(x) = x^{1 - \beta} / (c \beta)}, and the residual \eqn{Z} is
#' independent of \eqn{X}. The estimates use the \eqn{k}
#' rows with the largest \eqn{X}; rows tied at the threshold share the places
#' that remain. The default \eqn{k} is \eqn{n^{2/3} / 2}. Rows below the threshold
#' are counted, and the model supplies the rest.
#'
#' The `"conditional"` event of [tail_prob()] comes from this model alone.
#' `"both"` integrates the model over the averaged margin of \eqn{X}, and is held
#' within what the margin of \eqn{Y} allows.
#'
#' @section Departures from the paper:
#' `center = FALSE, correct = FALSE` is the paper exactly.
#' * `center = TRUE` subtracts each column's median, because the model has no
#'   intercept and otherwise depends on the origin.
#' * `correct = TRUE` averages over the overshoot of \eqn{X} beyond \eqn{x},
#'   which the paper ignores. It replaces the paper's biased estimates of
#'   \eqn{\beta} and \eqn{c} by a likelihood
#'   fit to the largest \eqn{5k} values of \eqn{X} (at most \eqn{n/4}), and
#'   scales each residual at its own \eqn{X}.
#'
#' @param k A whole number of rows with the largest \eqn{X}. `NULL` chooses it.
#' @param given The name or position of the column \eqn{X}.
#' @param center,correct `TRUE` or `FALSE`; see the departures below.
#' @param cone `NULL`, or two increasing slopes \eqn{c_1} and \eqn{c_2}. Only
#'   rows with \eqn{c_1 X \le Y \le c_2 X} are kept, after centring and after
#'   changing the sign of lower tails, and every answer then describes that cone.
#' @param residuals A string, the law of \eqn{Z}: `"gaussian"`, `"empirical"`,
#'   or `"h"`, the paper's family of limits, with density proportional to
#'   \eqn{|z|^{b - 1} \exp(-|z|^a / a)}, fitted by maximum likelihood at unit
#'   variance. Intervals hold this law fixed.
#' @param x A fit.
#' @inheritParams fit_pot
#' @return A [fit][jointtail_fit]. Its `estimates` are, on the centred scale, the
#'   `threshold`; \eqn{\psi} there, as the `mean_excess` and by the moment
#'   estimator (`psi_moment`); the mean `m` and standard deviation `a` of \eqn{Y}
#'   beyond it; `rho`; the residuals' standard deviation `a_product`; and `beta`,
#'   `c` and `sigma`. It
#'   also holds the `center` and the `residuals`.
#' @references Fougères, A.-L. and Soulier, P. (2008). Modeling and estimation of
#'   conditional excesses. Preprint hal-00288135v1.
#' @seealso [conditional_quantile()], [conditional_limit()],
#'   [conditional_gof_test()], [simulate.jointtail_joint()]
#' @examples
#' fit <- fit_conditional(wave_surge, given = "wave", block = 20)
#' conditional_quantile(fit, x = 12, p = c(0.05, 0.5, 0.95))
#' tail_prob(fit, c(wave = 12, surge = 0.8), event = "conditional")
#' plot(fit)
#' @order 1
#' @export
fit_conditional <- function(data, k = NULL, given = 1, center = TRUE, correct = TRUE, cone = NULL,
                            residuals = c("gaussian", "empirical", "h"), block = NULL, ...) {
  source <- fit_data(data, "fit_conditional", ...)
  given <- check_given(given, source$names)
  settings <- list(
    k = k, given = given, center = check_flag(center, "center"),
    correct = check_flag(correct, "correct"), cone = cone,
    residuals = check_choice(residuals, "residuals", c("gaussian", "empirical", "h"))
  )
  middle <- c(floor((source$n + 1) / 2), ceiling((source$n + 1) / 2))
  origin <- center * vapply(1:2, function(j) mean(top_values(source, j, middle)), 0)
  data <- if (is.null(cone)) source else within_cone(source, given, origin, cone)
  settings$block <- check_block(block, data)
  size <- if (is.null(k)) max(rank_k(data, 0.5), 10) else check_k(k, data, 5)
  model <- list(data = data, k = size, settings = settings, origin = origin)
  estimates <- conditional_estimates(model, sample_plan())
  check_conditional(model, estimates)
  z <- conditional_residuals(conditional_top(model), estimates, correct)
  new_fit(
    "conditional", "fit_conditional", data, size, settings, estimates[1, conditional_terms],
    source = if (!is.null(cone)) source, origin = origin,
    center = setNames(data$signs * origin, data$names), estimates = estimates[1, ], residuals = z,
    law = residual_law(z, settings$residuals), chosen = is.null(k),
    converged = !correct || estimates[1, "beta"] > 0.2001 && estimates[1, "beta"] < 9.999,
    notes = c(data_notes(data, size, settings$block), conditional_notes(model, z))
  )
}

conditional_terms <- c("rho", "sigma", "beta", "c")

check_given <- function(given, names) {
  position <- match(given, if (is.character(given)) names else 1:2)
  if (length(position) != 1 || is.na(position)) {
    abort("`given` must be 1, 2, ", listed(quoted(names), "or"), ", not ", found(given), ".")
  }
  position
}

# The given column, then the other.
given_first <- function(object) c(object$settings$given %||% 1, 3 - object$settings$given %||% 1)

within_cone <- function(data, given, origin, cone) {
  if (!is.numeric(cone) || length(cone) != 2 || !isTRUE(cone[1] < cone[2])) {
    abort("`cone` must be two increasing slopes, not ", found(cone), ".")
  }
  x <- data$values[, given] - origin[given]
  slope <- (data$values[, 3 - given] - origin[3 - given]) / x
  inside <- which(x > 0 & slope >= cone[1] & slope <= cone[2])
  if (length(inside) < 10) {
    abort("`cone` holds only ", counted(length(inside), "row"), ". Widen it.")
  }
  data[c("values", "n", "depths", "order")] <- ranked(data$values[inside, ])
  # The rows of a cone have lost their spacing in time.
  if (!is.null(data$time)) abort("fit_conditional() cannot honour `time` together with `cone`.")
  data
}

# The rows with the largest X, centred and with X first, in an order that does
# not depend on the data's. Blocks need every row, in time order.
conditional_sample <- function(object, depth, block = 1) {
  data <- object$data
  columns <- given_first(object)
  rows <- seq_len(data$n)
  if (block == 1) {
    rows <- data$order[seq_len(tie_end(data, columns[1], min(depth, data$n))), columns[1]]
    rows <- rows[order(data$depths[rows, columns[1]], data$depths[rows, columns[2]])]
  }
  ranked(data$values[rows, columns] - rep(object$origin[columns], each = length(rows)), data$n)
}

# A row for each replicate and, within it, each k.
conditional_estimates <- function(object, plan, k = object$k, sample = NULL) {
  sample <- sample %||% conditional_sample(object, 7 * max(k) + 200, plan$block)
  names <- c(
    "threshold", "mean_excess", "psi_moment", "m", "a", "rho", "a_product", "beta", "c", "sigma"
  )
  values <- cpp_conditional(sample, k, object$settings$correct, plan)
  matrix(t(values), ncol = length(names), byrow = TRUE, dimnames = list(NULL, names))
}

check_conditional <- function(object, estimates) {
  name <- ticked(object$data$names[object$settings$given])
  if (!(estimates[, "threshold"] > 0)) {
    abort(
      "The threshold of ", name, " must lie beyond ", if (object$settings$center) "its median" else
        "zero", ". Use a smaller `k`", if (!object$settings$center) ", or `center = TRUE`", "."
    )
  }
  if (!all(is.finite(estimates[, conditional_terms]))) {
    abort("The ", object$k, " most extreme values of ", name, " are all tied. Use a larger `k`.")
  }
}

# The centred rows whose X is beyond the threshold.
conditional_top <- function(object) {
  values <- conditional_sample(object, object$k + 1)$values
  values[values[, 1] > values[object$k + 1, 1], , drop = FALSE]
}

# sigma sqrt(x psi(x)). `x` may be a matrix with a row per row of estimates.
residual_scale <- function(estimates, x) {
  beta <- estimates[, "beta"]
  estimates[, "sigma"] * x / sqrt(beta * estimates[, "c"] * x^beta)
}

conditional_residuals <- function(top, estimates, correct) {
  scale <- if (correct) residual_scale(estimates, top[, 1]) else estimates[, "a_product"]
  errors <- top[, 2] - estimates[, "rho"] * top[, 1]
  unname(errors / pmax(scale, 1e-12 * max(abs(top[, 2]))))
}

conditional_notes <- function(object, z) {
  data <- object$data
  given <- object$settings$given
  size <- max(object$k, min(3 * object$k, data$n %/% 5))
  margin <- attempt(margin_tail(data, given, "gpd", k_threshold(data, given, size)))$value
  shape <- margin$coefficients[["shape"]]
  # Rank correlations of the residuals' size and sign with X, as z-scores.
  x <- rank(conditional_top(object)[, 1])
  trend <- suppressWarnings(stats::cor(x, cbind(rank(z), rank(abs(z))))) * sqrt(length(z) - 1)
  c(
    if (isTRUE(shape > max(0.1, 2 / sqrt(size)))) paste0(
      ticked(data$names[given]), " is heavy-tailed (shape ", number(shape, 2), "), but this ",
      "model assumes a light tail. Use joint_tail() or fit_stdf(), or take logarithms."
    ),
    if (isTRUE(max(abs(trend)) > 3.3)) paste0(
      "The residuals depend on the excess of ", ticked(data$names[given]), ", so the model ",
      "will extrapolate badly. Use joint_tail(), or a smaller `k`."
    )
  )
}

#' @export
coef_draws.jointtail_conditional <- function(object, replicates) {
  plan <- resample_plan(replicates, object$settings$block)
  conditional_estimates(object, plan)[, conditional_terms]
}

#' @export
path_terms.jointtail_conditional <- function(object, k, changes, std_error) {
  object <- quietly(refit(object, changes))
  by_term <- function(plan) {
    t(conditional_estimates(object, plan, k)[, conditional_terms, drop = FALSE])
  }
  estimate <- c(by_term(sample_plan()))
  error <- NA_real_
  if (std_error) {
    draws <- matrix(by_term(resample_plan(200, object$settings$block)), length(estimate))
    error <- apply(draws, 1, stats::sd, na.rm = TRUE)
  }
  list(
    k = rep(k, each = 4), term = rep(conditional_terms, length(k)), estimate = estimate,
    std.error = rep_len(error, length(estimate)), converged = is.finite(estimate),
    # The tail is fitted to 5 k rows, but to no more than a quarter of them.
    capped = object$settings$correct &
      c(outer(conditional_terms %in% c("beta", "c"), 5 * k > object$data$n / 4, `&`))
  )
}

#' @export
describe.jointtail_conditional <- function(object) {
  settings <- object$settings
  names <- object$data$names[given_first(object)]
  c(
    paste("Conditional excesses:", names[2], "given extreme", names[1]),
    describe_k(object),
    paste0(
      if (settings$center) "Centred at the medians" else "Not centred",
      if (settings$correct) ", corrected" else ", as published", ", ", settings$residuals,
      " residuals"
    ),
    if (!is.null(settings$cone)) paste("Within the cone of slopes", listed(number(settings$cone)))
  )
}

#' @export
explain.jointtail_conditional <- function(object) {
  columns <- given_first(object)
  names <- object$data$names[columns]
  paste0(
    "In the tail, each further unit of ", names[1], " moves ", names[2], " by ",
    number(prod(object$data$signs) * coef(object)[["rho"]]), " on average."
  )
}
