#' Parametric tail models by asymptotic least squares
#'
#' Fits a parametric tail copula by matching it to the frequency of joint
#' exceedances at a few points (Lescourret and Robert). It assumes asymptotic
#' dependence.
#'
#' Each margin is normalised so that \eqn{k/x} observations are expected above
#' \eqn{x}. The number of rows above \eqn{(x, y)}, divided by \eqn{k}, estimates
#' \eqn{\Phi(x, y) = R(1/x, 1/y)}, and the fit minimises a weighted sum of
#' squared differences from it. [tail_model()] gives each family's \eqn{R},
#' with three misprints of the paper corrected. For one parameter and
#' `points = c(1, 1)` this is the paper's closed-form estimator.
#'
#' Optimal weights invert the covariance \eqn{\Omega} of those counts at a
#' first estimate; directions in which it is nearly singular get no weight.
#' `vcov()` is the usual sandwich formula. The normal limit fails on a
#' bound, and for `"marshall_olkin"`, which has no derivative on the diagonal;
#' there `vcov()` and `confint()` use the bootstrap.
#'
#' The default \eqn{k} is \eqn{0.75 n^{2/3}}. The default points are
#' \eqn{(1, 1)} and pairs whose coordinates are in the ratio 3, or 2, 4 and 10
#' for the asymmetric families, in both directions.
#'
#' The paper's interval for a probability, `interval = "dependence"` in [tail_prob()], ignores
#' the margins' uncertainty and covers far too rarely.
#'
#' @param model A string: `"logistic"`, `"asymmetric_logistic"`,
#'   `"marshall_olkin"`, `"husler_reiss"`, `"mixed"` or `"asymmetric_mixed"`.
#' @param k A whole number of largest observations. `NULL` chooses it.
#' @param points A two-column numeric matrix of positive points \eqn{(x, y)}, at
#'   least as many as there are parameters and at most 100.
#' @param weights A string: `"optimal"` (two steps) or `"identity"`.
#' @param margins One string, or one per column: `"rank"`, valid for any data,
#'   or the paper's normalisations for `"pareto"` and `"weibull"` tails.
#' @param extrapolate A string: how [tail_prob()] extends a `"weibull"` margin.
#'   `"fitted"` uses the averaged margin, as `"rank"` does. `"published"` is the
#'   paper's exponential tail, which is right only for a Weibull exponent of 1. A
#'   `"pareto"` margin is always extended as a Pareto tail.
#' @param iterate `TRUE` or `FALSE`: whether to update optimal weights until the
#'   estimate settles.
#' @param x A fit.
#' @inheritParams fit_pot
#' @return A [fit][jointtail_fit], which also holds the `points`, the `empirical`
#'   values there, their covariance `omega`, and whether it is `on_bound`.
#' @references Lescourret, L. and Robert, C. Estimating the probability of two
#'   dependent catastrophic events. Working paper, CREST.
#' @seealso [overid_test()], [compare_als()], [tail_independence_test()]
#' @examples
#' fit <- fit_als(loss_alae, "husler_reiss")
#' summary(fit)
#' tail_prob(fit, at = c(1e6, 2e5), per_year = 300)
#' plot(fit)
#' @order 1
#' @export
fit_als <- function(data, model = "logistic", k = NULL, points = NULL,
                    weights = c("optimal", "identity"), margins = "rank", iterate = FALSE,
                    block = NULL, extrapolate = c("fitted", "published"), ...) {
  data <- fit_data(data, "fit_als", ...)
  families <- als_families()
  model <- check_choice(model, "model", names(families))
  parameters <- families[[model]]$parameters
  settings <- list(
    model = model, k = k, points = points,
    weights = check_choice(weights, "weights", c("optimal", "identity")),
    margins = margins, iterate = check_flag(iterate, "iterate"), block = check_block(block, data),
    extrapolate = check_choice(extrapolate, "extrapolate", c("fitted", "published"))
  )
  spec <- als_spec(data, k, als_points(points, length(parameters)), margins)
  spec$weighting <- if (settings$weights == "identity") 0L else 1L + iterate
  fit <- cpp_als(data, model, spec)
  regular <- !fit$on_bound && !anyNA(fit$covariance) && model != "marshall_olkin" &&
    settings$block == 1
  new_fit(
    "als", "fit_als", data, spec$k, settings, setNames(fit$estimate, parameters),
    spec = spec, points = spec$points, empirical = fit$empirical,
    omega = matrix(fit$omega, nrow(spec$points)), statistic = fit$statistic, rank = fit$rank,
    on_bound = fit$on_bound, tail_share = rep(max(0.2, spec$k / data$n), 2),
    vcov = if (regular) matrix(fit$covariance, length(parameters)),
    converged = fit$converged, chosen = is.null(k),
    notes = c(data_notes(data, spec$k, settings$block), als_notes(fit, spec))
  )
}

# The table never changes, and takes a tenth of a small fit's time to convert.
als_families <- local({
  kept <- NULL
  function() kept <<- kept %||% Filter(function(family) family$least_squares, cpp_families())
})

als_margins <- c("rank", "pareto", "weibull")

als_spec <- function(data, k, points, margins) {
  k <- if (is.null(k)) rank_k(data, 0.75) else check_k(k, data, 3)
  margins <- check_choice(
    by_column(margins, data$names, "margins", "rank"), "margins", als_margins, each = 2
  )
  for (j in which(margins == "pareto")) {
    check_positive_tail(data, j, k_threshold(data, j, k), "pareto")
  }
  list(k = k, points = points, margins = match(margins, als_margins) - 1L, weighting = 0L)
}

als_points <- function(points, parameters) {
  if (is.null(points)) {
    ratio <- if (parameters == 1) 3 else c(2, 4, 10)
    near <- ratio^-0.3
    return(unname(rbind(c(1, 1), cbind(near, near * ratio), cbind(near * ratio, near))))
  }
  points <- as_points(points, list(names = c("x", "y")), "points")
  check_positive(points, "points", NULL)
  check_size(nrow(points), 100, "points")
  if (nrow(unique(points)) < parameters) {
    abort("The model has ", counted(parameters, "parameter"), " but `points` has only ",
          counted(nrow(unique(points)), "distinct point"), ". Add points, or use the default.")
  }
  points
}

als_notes <- function(fit, spec) {
  if (all(fit$empirical == 0)) {
    return(paste(
      "There are no joint exceedances, so the estimate is the family's weakest dependence.",
      "Use a larger `k`, or joint_tail() if the data are asymptotically independent."
    ))
  }
  c(
    if (!fit$converged) "The fit did not converge. Try identity weights, or a simpler family.",
    if (fit$on_bound) paste(
      "The estimate is on a bound of the family, where the normal limit fails:",
      "standard errors come from the bootstrap, and are a rough guide."
    ),
    if (anyNA(fit$covariance) && !fit$on_bound) {
      "These points do not identify every parameter. Add points off the diagonal."
    },
    if (spec$weighting > 0 && fit$rank < nrow(spec$points)) paste0(
      "Omega is nearly singular: only ", fit$rank, " of ", nrow(spec$points), " restrictions ",
      "can be weighted", if (is.na(fit$statistic)) ", so the weights fall back on the identity",
      ". Points may repeat one another, or dependence may be almost complete."
    )
  )
}

als_draws <- function(object, plan) {
  if (plan$replicates == 0) return(t(coef(object)))
  spec <- object$spec
  depth <- if (all(spec$margins == 0)) spec$k / min(spec$points, 1) else object$data$n
  cpp_als_resample(resampled_rows(object$data, plan, depth), object$settings$model, spec, plan)
}

#' @export
coef_draws.jointtail_als <- function(object, replicates) {
  als_draws(object, resample_plan(replicates, object$settings$block))
}

#' @export
describe.jointtail_als <- function(object) {
  settings <- object$settings
  c(
    paste0("Asymptotic least squares, ", settings$model, " family"),
    describe_k(object),
    paste0(
      counted(nrow(object$points), "point"), ", ", if (settings$iterate) "iterated ",
      settings$weights, " weights, ", listed(unique(als_margins[object$spec$margins + 1])),
      " margins"
    )
  )
}

#' @export
explain.jointtail_als <- function(object) {
  test <- attempt(overid_test(object))$value
  c(
    paste0(
      "If one variable is extreme, so is the other with probability chi = ",
      number(tail_copula(object, c(1, 1))$estimate, 2), "."
    ),
    if (!is.null(test)) paste0(
      "The test of the family gives ", number(test$statistic), " on ", test$parameter,
      " degrees of freedom, with p-value ", format.pval(test$p.value, 2), "."
    )
  )
}
