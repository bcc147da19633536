#' Bias-corrected stable tail dependence function
#'
#' Estimates \eqn{L(x) = \lim t^{-1} P(\cup_j \{U_j < t x_j\})}, for marginal
#' exceedance probabilities \eqn{U_j}, in any dimension and without a choice of
#' `k` (Fougères, de Haan and Mercadier, 2015).
#'
#' The `"empirical"` estimator \eqn{L_k(x)} counts the rows in the top \eqn{\lfloor k x_j
#' \rfloor} of some column and divides by \eqn{k}. With \eqn{\Delta_{k,a}(x) = L_k(ax)/a -
#' L_k(x)}, the `"corrected"` estimator is \eqn{L_k(ax)/a - \Delta_{k,b}(x)}, where \eqn{b =
#' (a^{-\rho} + 1)^{-1/\rho}}. The `"ratio"` estimator is \deqn{\frac{L_k(x) \Delta(ax) -
#' L_k(ax) \Delta(x)}{\Delta(ax) - a \Delta(x)}} with \eqn{\Delta} taken at `k_rho`. Every
#' estimate is kept between \eqn{\max x} and \eqn{\sum x}. The correction assumes a bias that is
#' a power \eqn{\rho} of \eqn{k/n}; under asymptotic independence it removes little of it.
#'
#' `"published"` is the paper's aggregated estimator: the median of the corrected
#' one over \eqn{k = 1, \dots, n - 1}, with \eqn{\rho} estimated at each point
#' (-1 where that is undefined or above -0.1). Its probabilities are \eqn{L} at the
#' marginal ones, which may rise with a level; they warn when they are degenerate.
#'
#' @section How the default departs from the paper:
#' * \eqn{\rho} is estimated once, at \eqn{(1, \dots, 1)}, because estimates at
#'   each point triple the error. The fit holds that value as `rho_raw`. If it is
#'   undefined or above -0.1, -1 is used with a warning. Otherwise it is moved
#'   halfway to -1 and kept above -2, since it is noisy.
#' * The usable range of \eqn{k} ends at \eqn{n - 1}, at \eqn{10 n^{2/3}}, and
#'   before an atom of any column, whichever comes first.
#' * The corrections break ties at random, whatever the seed or the order of the rows.
#' * Probabilities come from the directions of the most extreme rows, sharpened until they agree
#'   with the corrected estimate on the diagonal. For "all exceed" that estimate counts the rows
#'   in the top of every column. Answers are then positive, and fall with each level.
#' * Intervals come from the bootstrap, because the paper's variances are smaller than
#'   simulation shows. Noise of the size \eqn{1/k} is added to \eqn{L}, since counts resolve it
#'   no finer. Except in very large samples, each resample estimates \eqn{\rho} again.
#'
#' @param data Two or more columns, in any form that [tail_data()] accepts.
#' @param method A string: `"corrected"`, `"ratio"`, `"empirical"` or
#'   `"published"`.
#' @param k Whole numbers. One gives the estimator at that `k`, and several the
#'   median over them. `NULL` gives the median over the usable range, evaluated
#'   on the simplex and rescaled, so that it is exactly homogeneous.
#' @param a A number between 0 and 1.
#' @param rho A negative number, the second-order parameter. `NULL` estimates it.
#' @param k_rho A whole number, the `k` at which \eqn{\rho} and the ratio's \eqn{\Delta}
#'   are estimated.
#'   `NULL` is \eqn{0.99 n}, or less before an atom.
#' @param convex `TRUE` or `FALSE`: whether to use the greatest convex function
#'   below the estimated Pickands function, which is a valid one. Two columns only.
#' @param x A fit.
#' @param r A number between 0 and 1, the ratio of the two points from which
#'   \eqn{\rho} is estimated.
#' @inheritParams fit_margin
#' @return A [fit][jointtail_fit] with the coefficients `rho` and
#'   `extremal_coefficient`, which is \eqn{L(1, \dots, 1)}: 1 for complete
#'   dependence and \eqn{d} for none.
#' @references Fougères, A.-L., de Haan, L. and Mercadier, C. (2015). Bias
#'   correction in multivariate extremes. *The Annals of Statistics* 43, 903-934.
#' @seealso [tail_stdf()], [q_curve()], [second_order()]
#' @examples
#' fit <- fit_stdf(loss_alae)
#' fit
#' tail_stdf(fit, at = c(0.5, 0.5), level = 0.95)
#' tail_prob(fit, marginal = c(1e-4, 5e-5), event = "either")
#' plot(fit)
#' @order 1
#' @export
fit_stdf <- function(data, method = c("corrected", "ratio", "empirical", "published"), k = NULL,
                     a = 0.4, rho = NULL, k_rho = NULL, convex = FALSE, block = NULL, r = 0.4,
                     ...) {
  data <- fit_data(data, "fit_stdf", ..., dims = c(2, Inf))
  d <- length(data$names)
  settings <- list(
    method = check_choice(method, "method", stdf_methods),
    k = if (!is.null(k)) check_k(k, data, 1, NULL), a = check_share(a, "a"),
    rho = if (!is.null(rho)) check_rho(rho),
    k_rho = if (!is.null(k_rho)) check_count(k_rho, "k_rho", 1, data$n),
    convex = check_flag(convex, "convex"), block = check_block(block, data), r = check_share(r, "r")
  )
  if (convex && d > 2) abort("`convex = TRUE` needs two columns, not ", d, ".")
  range <- stdf_range(data, settings)
  untied <- if (settings$method %in% c("corrected", "ratio")) break_ties(data)
  raw <- cpp_stdf_rho(untied %||% data, t(rep(1, d)), settings$r, range$k_rho)
  degenerate <- is.null(rho) && settings$method == "corrected" && !isTRUE(raw[1] < -0.1)
  fit <- new_fit(
    "stdf", "fit_stdf", data, range$k, settings, c(rho = settings$rho %||% raw[2]),
    k_rho = range$k_rho, rho_raw = raw[1], atom = range$atom, tail_share = if (d == 2) c(0.2, 0.2),
    untied = untied, chosen = is.null(k),
    notes = c(data_notes(data, range$depth, settings$block), if (degenerate) paste0(
      "The estimate of rho is degenerate (", number(raw[1], 2), "), so rho falls back on -1. ",
      "Set `rho` to choose another value."
    ))
  )
  fit$coefficients[["extremal_coefficient"]] <- stdf_values(fit, t(rep(1, d)), sample_plan())[1]
  fit
}

stdf_methods <- c("corrected", "ratio", "empirical", "published")

# The ranks with ties broken, or NULL if no run of ties is long enough to matter.
# Rows get their random numbers in an order of their own.
break_ties <- function(data) {
  columns <- seq_along(data$names)
  least <- max(3, sqrt(data$n) / 20)
  probes <- unique(round(seq(1, data$n, length.out = 200)))
  if (!any(vapply(columns, function(j) any(tie_runs(data, j, probes)$size >= least), NA))) {
    return(NULL)
  }
  jitter <- with_seed(1, runif(length(data$depths), -0.25, 0.25), "Mersenne-Twister")
  sorted <- do.call(order, asplit(data$depths, 2))
  ranked(matrix(jitter, data$n)[order(sorted), ] - data$depths)
}

stdf_ranks <- function(object) object$untied %||% object$data

check_rho <- function(rho) check_numbers(rho, "rho", "a negative number", function(x) x < 0)

# The values of k, and how deep into the data the default ones reach.
stdf_range <- function(data, settings) {
  n <- data$n
  atom <- atom_depth(data, n, alone = TRUE)
  if (atom < 10) atom <- Inf
  k_rho <- settings$k_rho %||% as.integer(min(floor(0.99 * n), atom))
  if (!is.null(settings$k)) return(list(k = settings$k, k_rho = k_rho, depth = max(settings$k)))
  if (settings$method == "published") {
    return(list(k = seq_len(n - 1), k_rho = k_rho, depth = n %/% 4))
  }
  most <- min(n - 1, rate_k(data, if (settings$method == "empirical") 2 else 10, share = 1))
  # The corrected estimator also counts at b * k, and b is 1 + a where rho is -1.
  clear <- floor(atom / if (settings$method == "corrected") 1 + settings$a else 1)
  # With d columns each is counted only to the depth k / d, and a few rows of each are needed.
  d <- length(data$names)
  if (d > 2) clear <- max(clear, 30 * d, floor(clear * d / 4))
  k <- seq_len(min(most, clear))
  list(k = k, k_rho = k_rho, depth = min(max(k), n %/% 4), atom = if (clear < most) atom)
}

stdf_spec <- function(object, method = object$settings$method, k = object$k) {
  list(
    method = match(method, stdf_methods) - 1L, a = object$settings$a,
    rho = object$settings$rho %||% NaN, k_rho = object$k_rho, k = k, r = object$settings$r
  )
}

# The settings and the rows for counts that reach `largest` times k.
stdf_job <- function(object, plan, largest, points = 1, k = object$k) {
  spec <- stdf_spec(object, k = k)
  rho <- coef(object)[["rho"]]
  reach <- switch(
    object$settings$method, empirical = 1, corrected = (spec$a^-rho + 1)^(-1 / rho), Inf
  )
  depth <- max(k) * largest * reach
  # Where rho rests on four times the rows that L does, its error is negligible.
  # It is then held fixed, and only the head of the sample is resampled.
  if (depth < object$k_rho / 4) spec$rho <- rho else if (is.nan(spec$rho)) depth <- Inf
  list(spec = spec, rows = resampled_rows(stdf_ranks(object), plan, depth, points))
}

# rho and then the estimates. `sets` holds one matrix of points for all
# replicates, or one for each.
stdf_medians <- function(object, sets, plan) {
  job <- stdf_job(object, plan, max(unlist(sets), 1e-9), nrow(sets[[1]]))
  cpp_stdf(job$rows, job$spec, sets, plan)
}

# L on the simplex, scaled back out.
homogeneous_stdf <- function(object, sets, plan) {
  totals <- lapply(sets, rowSums)
  sets <- Map(function(x, total) x / ifelse(total > 0, total, 1), sets, totals)
  values <- if (object$settings$convex) {
    t <- seq(0, 1, length.out = 101)
    raw <- stdf_medians(object, list(cbind(t, 1 - t)), plan)[, -1, drop = FALSE]
    do.call(rbind, Map(function(a, x) convex_minorant(t, a, x[, 1]), asplit(raw, 1), sets))
  } else {
    stdf_medians(object, sets, plan)[, -1, drop = FALSE]
  }
  values * do.call(rbind, rep_len(totals, nrow(values)))
}

# The greatest convex function below points that lie on or under their chord.
convex_minorant <- function(t, a, at) {
  corners <- setdiff(grDevices::chull(c(t, 0.5), c(a, 2)), length(t) + 1)
  approx(t[corners], a[corners], at, rule = 2)$y
}

#' @export
stdf_values.jointtail_stdf <- function(object, points, plan) {
  scaled <- object$chosen || object$settings$convex
  values <- if (scaled) {
    homogeneous_stdf(object, list(points), plan)
  } else {
    stdf_medians(object, list(points), plan)[, -1, drop = FALSE]
  }
  if (plan$replicates == 0) return(values)
  # Counts resolve L only to about 1 / k. Without that noise every resample
  # would agree on a bound that the truth is merely close to.
  total <- rowSums(points)
  noise <- lattice_normals(nrow(values)) %*% (total^scaled / median(object$k))
  clamp(values + noise, apply(points, 1, max)[col(values)], total[col(values)])
}

#' @export
coef_draws.jointtail_stdf <- function(object, replicates) {
  plan <- resample_plan(replicates, object$settings$block)
  ones <- t(rep(1, length(object$data$names)))
  l <- stdf_values(object, ones, plan)
  # Each draw of rho resamples every row, so a huge sample gets fewer of them.
  plan$replicates <- min(replicates, max(30L, 2e7 %/% object$data$n))
  nowhere <- list(ones[0, , drop = FALSE])
  rho <- cpp_stdf(
    resampled_rows(stdf_ranks(object), plan), stdf_spec(object, "corrected"), nowhere, plan
  )
  cbind(rep_len(rho, replicates), l)
}

#' @export
describe.jointtail_stdf <- function(object) {
  settings <- object$settings
  k <- object$k
  c(
    paste0("Stable tail dependence function (", settings$method, " estimator",
           if (settings$convex) ", made convex", ")"),
    if (length(k) == 1) describe_k(object) else
      paste0("Median over ", length(k), " values of k from ", min(k), " to ", max(k)),
    if (!is.null(object$atom)) {
      paste(
        "The range of k stops short of an atom: a block of ties starts at rank", object$atom + 1
      )
    },
    if (is.null(settings$rho) && settings$method == "corrected") {
      paste0(
        "rho is stabilised from its estimate ", number(object$rho_raw), " at k = ", object$k_rho
      )
    }
  )
}

#' @export
explain.jointtail_stdf <- function(object) {
  paste0(
    "In the tail, the ", length(object$data$names), " columns behave like ",
    number(coef(object)[["extremal_coefficient"]]), " independent ones."
  )
}
