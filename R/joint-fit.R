#' The recommended model for joint extremes
#'
#' Fits the tails of 2 to 100 columns and their dependence, with no tuning. It is a Bayesian
#' model average over thresholds, kinds of tail and both dependence regimes, which
#' `vignette("method")` states in full.
#'
#' The fit is one probability law. It joins each column's margin by a copula, which mixes
#' parametric families with a smoothed copy of the record, and the printout gives the weight
#' that the families earned. With `time` or a `block`, the law is one of whole storms, found by
#' runs declustering. No random numbers are used.
#'
#' Fitting makes a quick part of [tail_check()], and warns if the fit contradicts its
#' own data. It also warns of missing-value codes such as 999, caps, drift and clusters.
#'
#' @section Pooling:
#' With `pool`, like columns learn their shapes from one another, as in regional frequency analysis.
#' The shapes are taken to scatter normally about a common mean, by an amount that is estimated.
#' Columns that move together count as fewer. Each keeps its own level and scale, and columns that
#' turn out to be unlike are fitted as if alone.
#'
#' @param data Two to 100 columns, in any form that [tail_data()] accepts. Two columns
#'   need 25 rows, or 15 yearly maxima. More need 30 rows, or 20 yearly maxima.
#' @param k A whole number, at least 10, of largest observations beyond the
#'   lowest threshold of the dependence. `NULL` is \eqn{3 n^{2/3}}, at most \eqn{n/4}.
#' @param ... Arguments of [tail_data()], or graphical parameters.
#' @param pool `TRUE`, or the names of the columns whose tails have like shapes.
#' @param x A fit.
#' @param which Strings that name the panels to draw; `NULL` picks a few.
#'   * `"curves"`: the first two columns, with their return curves.
#'   * `"chi"`: by level, the chance that the second column is extreme given that
#'     the first is, fitted and observed.
#'   * `"qq1"`, `"qq2"`: the first or second column's tail against its fit.
#'   * `"structure"`: fitted chi for every pair, with groups side by side.
#'   * `"check"`: the counts of [tail_check()], observed against expected.
#'   * `"effects"`: each covariate's effect on the level that 1 row in 100 passes.
#'   * `"return_level"`: the level of `of`, or of the first two columns, by return period.
#' @param of For the `"return_level"` panel, a column's name or a formula, as in
#'   [tail_quantile()].
#' @inheritParams fit_margin
#' @return A [fit][jointtail_fit]. Its coefficients are posterior medians. Those of the
#'   parametric copula are `chi`, the limiting chance that all the other columns are extreme
#'   given that one is, and `eta`, which is 1 under asymptotic dependence and \eqn{1/d} for
#'   \eqn{d} independent columns. Each margin has a generalised Pareto scale and shape near its
#'   threshold, for the storms' peaks if there are storms. The limits mix two regimes, so prefer
#'   the printout's values of chi at finite levels. The fit also holds the `weights` of the
#'   families and of the two `regimes`.
#' @seealso [tail_prob()], [tail_quantile()], [tail_mean()], [tail_check()],
#'   [return_curve()], [return_contour()], [design_point()], [tail_years()],
#'   [simulate.jointtail_joint()]
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5))
#' summary(fit)
#' plot(fit)
#'
#' falls <- joint_tail(diff(log(EuStockMarkets)), tail = "lower", time = TRUE)
#' tail_prob(falls, rep(-0.04, 4), at_least = 3)
#' @order 1
#' @export
joint_tail <- function(data, k = NULL, block = NULL, ..., shape = NULL, pool = NULL) {
  data <- fit_data(data, "joint_tail", ..., dims = c(2, constant("columns")), general = TRUE)
  check_rows(data)
  block <- check_block(block, data)
  if (!is.null(k)) k <- check_k(k, data, 10)
  settings <- list(k = k, block = block)
  settings$shape <- read_shape(shape, data)
  settings$pool <- read_pool(pool, data, settings$shape)
  fit <- new_sides(data, settings)
  # Without margins, a fit still answers at known marginal probabilities.
  tried <- attempt(with_margins(fit))
  fit <- tried$value %||% c(fit, list(margin_problem = tried$error, inflation = 1))
  needs_margins <- !is.null(c(fit$opposite, settings$shape, settings$pool, data$constraint))
  if (!is.null(tried$error) && needs_margins) abort(tried$error)
  size <- k %||% dependence_depth(data, fit$inflation)
  notes <- c(
    data_notes(data, size, block, row_data(fit), binned = is.null(tried$error)), tried$error,
    twin_note(data), prior_notes(fit)
  )
  heading <- list(
    "joint", "joint_tail", k = size, chosen = is.null(k), converged = is.null(tried$error),
    notes = notes
  )
  fit <- do.call(new_fit, c(heading, with_coefficients(with_copula(fit))), quote = TRUE)
  fit <- with_raking(fit)
  with_notes(fit, own_check_notes(fit))
}

with_coefficients <- function(fit) {
  fit$draws <- coefficient_draws(fit)
  fit$coefficients <- setNames(
    column_quantiles(fit$draws, 0.5)[1, ], c("chi", "eta", margin_terms(fit$data))
  )
  fit[c("weights", "regimes")] <- family_weights(fit)
  fit
}

# Along a path over k alone, the margins and the notes on the data stay as they are.
#' @export
refit_on_path.jointtail_joint <- function(object, changes) {
  if (length(changes) > 1 || !is.null(object$legacy)) return(NextMethod())
  object$k <- check_k(changes$k, object$data, 10)
  object$raking <- NULL
  with_raking(with_coefficients(with_copula(object, object$k)))
}

check_rows <- function(data) {
  needed <- (if (length(data$names) == 2) 25 else 30) - 10 * isTRUE(data$time$yearly)
  if (recorded_size(data) < needed) {
    abort("The sample is too small: it has ", recorded_size(data), " rows, and ",
          length(data$names), " columns need at least ", needed, ".")
  }
}

# chi, eta and each margin's scale and shape, with a row per draw.
coefficient_draws <- function(fit) {
  d <- length(fit$data$names)
  count <- length(fit$dependence$threshold_of_draw)
  # The limits of a tree are costly, so every eighth draw stands for the rest.
  draws <- if (d == 2) seq_len(count) else seq(5, count, 8)
  limits <- cbind(
    cpp_limits(fit$dependence, t(rep(1, d)), TRUE, draws, sample_plan()),
    cpp_etas(fit$dependence, draws)
  )
  margins <- if (is.null(fit$margin_problem)) lapply(fit$margins, averaged_coefficients) else NA
  cbind(
    limits[ceiling(seq_len(count) * length(draws) / count), ], matrix(unlist(margins), count, 2 * d)
  )
}

family_weights <- function(fit) {
  model <- fit$dependence
  weights <- setNames(model$family_weights, model$families)
  dependent <- if (is.null(model$parents)) {
    sum(weights[model$dependent])
  } else {
    mean(fit$draws[, 1] > 0)
  }
  list(
    weights = sort(weights[names(weights) != "same"], decreasing = TRUE),
    regimes = c(dependent = dependent, independent = 1 - dependent)
  )
}

twin_note <- function(data) {
  if (length(data$names) == 2) return(NULL)
  rows <- unique(round(seq(1, data$n, length.out = 500)))
  alike <- suppressWarnings(stats::cor(data$depths[rows, ])) > 0.9995
  twins <- which(alike & upper.tri(alike), arr.ind = TRUE)
  if (nrow(twins) == 0) return(NULL)
  paste0(
    listed(
      paste(ticked(data$names[twins[, 1]]), "and", ticked(data$names[twins[, 2]])), "and also", 4
    ),
    " are duplicates, or nearly so. They count twice in `at_least`. Leave one out with ",
    "`columns`."
  )
}

#' @export
coef_draws.jointtail_joint <- function(object, replicates) object$draws

#' @export
stdf_values.jointtail_joint <- function(object, points, plan) {
  joint_limits(object, points, plan, FALSE)
}

#' @export
tail_copula_values.jointtail_joint <- function(object, points, plan) {
  joint_limits(object, points, plan, TRUE)
}

joint_limits <- function(object, points, plan, all) {
  draws <- cpp_limits(object$dependence, points, all, seq_len(nrow(object$draws)), plan)
  if (plan$replicates > 0) draws else column_quantiles(draws, 0.5)
}
