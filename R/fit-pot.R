#' Bivariate peaks over threshold
#'
#' The estimator of Di Bernardino, Maume-Deschamps and Prieur (2013):
#' generalised Pareto margins, joined by a nonparametric estimate of how joint
#' exceedances thin out above two thresholds. It allows either dependence
#' regime.
#'
#' Let \eqn{G(x, y)} be the limit of \eqn{P(U < tx, V < ty) / P(U < t, V < t)}
#' for marginal exceedance probabilities \eqn{U} and \eqn{V}. It is homogeneous
#' of order \eqn{\theta = 1/\eta}: 1 under asymptotic dependence and 2 under
#' independence. It is estimated by a ratio of counts; see [pot_dependence()].
#'
#' * `"published"` is the paper's estimator of the joint distribution function. `"ledford_tawn"`
#'   is the simpler one that it starts from, \eqn{\exp(-L(-\log F_X, -\log F_Y))} with the
#'   empirical \eqn{L}. Both are step functions, so beyond the data their joint probability is
#'   usually 0 or noise. [tail_prob()] keeps it within the Fréchet bounds, and warns.
#' * `"extended"` is this package's own. P(both) is the frequency of joint threshold exceedances
#'   times \eqn{G}, whose argument is moved out to \eqn{\max(x, y) = 1} and scaled back by
#'   homogeneity. There the count is raised where needed to keep the answer positive and
#'   monotone.
#'
#' The paper estimates \eqn{\theta} from a handful of points. The default is the reciprocal of
#' Hill's estimator on the \eqn{m} largest values of \eqn{\min(1/U, 1/V)}, where \eqn{m} counts
#' the rows beyond both thresholds and is at least 20. It is kept at or above 1, and has
#' standard error \eqn{\theta / \sqrt{m}}, with which every interval varies it. The default
#' \eqn{k} is the smaller of those that a classical [fit_margin()] picks for the two columns.
#' Only with that default does `"extended"` use the averaged margins of [joint_tail()].
#'
#' @param data Two columns, in any form that [tail_data()] accepts.
#' @param threshold One number, the threshold of the column that it names or else
#'   the first, to which the other is matched by rank; or two numbers.
#' @param k A whole number of largest observations in each column, or two, in
#'   place of `threshold`. `NULL` chooses it.
#' @param estimator A string: `"extended"`, `"published"` or `"ledford_tawn"`.
#' @param theta_at `NULL`, or a positive number other than 1 at which `theta`
#'   is estimated as `theta_x` is in [pot_dependence()].
#' @param k_n `NULL`, or a whole number of largest observations from which to estimate the
#'   dependence, apart from the thresholds. It should be small beside the number of excesses.
#' @param x A fit.
#' @inheritParams fit_margin
#' @inherit fit_margin references
#' @return A [fit][jointtail_fit], which also holds both `threshold`s.
#' @examples
#' fit <- fit_pot(loss_alae)
#' fit
#' tail_prob(fit, at = c(Loss = 3e6, ALAE = 6e5))
#' plot(fit)
#' @order 1
#' @export
fit_pot <- function(data, threshold = NULL, k = NULL,
                    estimator = c("extended", "published", "ledford_tawn"), theta_at = NULL,
                    block = NULL, k_n = NULL, ...) {
  data <- fit_data(data, "fit_pot", ...)
  estimator <- check_choice(estimator, "estimator", c("extended", "published", "ledford_tawn"))
  block <- check_block(block, data)
  chosen <- is.null(k) && is.null(threshold)
  tail <- pot_thresholds(data, threshold, k)
  counts <- pmin(tail$k, data$n - 1)
  ranks <- if (is.null(k_n)) {
    counts
  } else {
    pmin(check_count(k_n, "k_n", 3, data$n - 1) * (counts / counts[1]), data$n - 1)
  }
  tried <- try_margins(lapply(1:2, function(j) margin_tail(data, j, "gpd", tail$threshold[j])))
  margins <- tried$margins
  theta <- pot_theta(data, ranks, theta_at)
  covariance <- matrix(NA_real_, 5, 5)
  estimates <- rep(NA, 4)
  notes <- c(data_notes(data, counts, block), theta$note, pot_notes(data, pmin(counts, ranks)))
  if (is.list(margins)) {
    covariance[] <- 0
    covariance[-1, -1] <- margins_vcov(data, margins, block)
    estimates <- unlist(lapply(margins, `[[`, "coefficients"))
    notes <- c(notes, unlist(lapply(margins, margin_notes, data = data)))
  }
  covariance[1, 1] <- theta$variance
  new_fit(
    "pot", "fit_pot", data, counts[1],
    list(
      threshold = threshold, k = k, estimator = estimator, theta_at = theta_at, block = block,
      k_n = k_n
    ),
    setNames(c(theta$estimate, estimates), c("theta", margin_terms(data))),
    threshold = setNames(data$signs * tail$threshold, data$names), counts = counts,
    k_n = ranks, theta_variance = theta$variance, tails = margins,
    # A user's own thresholds, and the published estimators, keep the paper's margins.
    margins = if (!chosen || estimator != "extended") margins,
    margin_problem = tried$margin_problem,
    tail_share = if (estimator == "extended") counts / data$n,
    vcov = if (block == 1) covariance, chosen = chosen,
    converged = is.list(margins) && margins[[1]]$converged && margins[[2]]$converged,
    notes = c(notes, tried$margin_problem)
  )
}

# The oriented thresholds, and the ranks that they stand at.
pot_thresholds <- function(data, threshold, k) {
  check_k_or_threshold(k, threshold)
  above <- function(j, level) as.integer(cpp_count_above(data, j, level))
  if (!is.null(threshold)) {
    levels <- pot_levels(data, threshold)
    given <- which(!is.na(levels))
    k <- mapply(above, given, levels[given])
    if (length(given) == 1) levels[-given] <- k_threshold(data, 3 - given, min(k, data$n - 1))
  } else if (!is.null(k)) {
    k <- check_k(by_column(k, data$names, "k"), data, 3, 1:2)
    levels <- mapply(k_threshold, j = 1:2, k = k, MoreArgs = list(data = data))
  } else {
    k <- max(3, min(above(1, default_threshold(data, 1)), above(2, default_threshold(data, 2))))
    levels <- c(rounded_threshold(data, 1, k), rounded_threshold(data, 2, k))
  }
  list(threshold = levels, k = as.integer(rep_len(k, 2)))
}

# The oriented thresholds that the user gave, with NA for one that is left out.
pot_levels <- function(data, threshold) {
  if (!is.numeric(threshold) && !is.list(threshold) || !length(threshold) %in% 1:2) {
    abort("`threshold` must be one or two finite numbers, not ", found(threshold), ".")
  }
  if (length(threshold) == 1 && !any(nzchar(chosen_names(names(threshold))))) {
    return(c(check_threshold(threshold, data, 1), NA))
  }
  levels <- as_points(threshold, data, "threshold", partial = TRUE)
  vapply(1:2, function(j) if (is.na(levels[j])) NA else check_threshold(levels[j], data, j), 0)
}

pot_theta <- function(data, counts, theta_at) {
  hill <- cpp_pot_theta(data, counts, sample_plan())[1]
  result <- list(
    estimate = hill, variance = hill^2 / min(counts, max(count_both(data, counts), 20))
  )
  if (is.null(theta_at)) return(result)
  x <- check_numbers(theta_at, "theta_at", "positive and not 1", function(x) x > 0 & x != 1)
  ends <- count_each(data, cbind(c(x, 1 / x) * counts[1], counts[2]), strict = TRUE)
  if (min(ends) == 0) {
    result$note <- paste0(
      "No joint exceedance is left at `theta_at` = ", number(x), ", so theta falls back on ",
      "Hill's estimator. Move `theta_at` toward 1, or raise `k`."
    )
    return(result)
  }
  list(
    estimate = max(1, log(ends[1] / ends[2]) / log(x)),
    variance = (1 / min(ends) - 1 / max(ends)) / log(x)^2
  )
}

pot_notes <- function(data, counts) {
  joint <- count_both(data, counts)
  if (joint >= 3) return(NULL)
  paste0(
    "Only ", counted(joint, "row"), " exceeded both thresholds, so joint probabilities are ",
    "little more than a guess", if (joint == 0) " (half a row stands in)", ". Try a larger `k`."
  )
}

#' @export
describe.jointtail_pot <- function(object) {
  side <- ifelse(object$data$signs > 0, "above", "below")
  c(
    paste0("Bivariate peaks over threshold (", object$settings$estimator, " estimator)"),
    paste0("k = ", listed(unique(object$counts)), if (object$chosen) ", chosen from the data", ": ",
           listed(paste(object$data$names, side, number(object$threshold, 5)))),
    paste(counted(count_both(object$data, object$counts), "row"), "beyond both thresholds"),
    if (!is.null(object$settings$k_n)) paste("The dependence is estimated at k_n =", object$k_n[1])
  )
}

#' @export
explain.jointtail_pot <- function(object) {
  paste(
    "When both levels become ten times rarer, their joint probability falls by a factor of",
    paste0("10^theta = ", number(10^coef(object)[["theta"]], 2), "."),
    "The factor is 10 under asymptotic dependence and 100 under independence."
  )
}

# Under asymptotic dependence the bootstrap spread of Hill's estimator is no
# larger than its bias. The standard error leaves room for both, so draws have
# at least that spread.
theta_draws <- function(object, plan) {
  theta <- coef(object)[["theta"]]
  if (plan$replicates == 0) return(theta)
  error <- sqrt(object$theta_variance)
  if (plan$block > 1) {
    error <- max(error, stats::sd(cpp_pot_theta(object$data, object$k_n, plan)))
  }
  pmax(theta + error * lattice_normals(plan$replicates)[, 1], 1)
}

#' @export
coef_draws.jointtail_pot <- function(object, replicates) {
  theta <- theta_draws(object, resample_plan(replicates, object$settings$block))
  margins <- if (is.list(object$tails)) margin_coef_draws(object, object$tails, replicates) else NA
  cbind(theta, matrix(margins, replicates, 4))
}

#' @export
joint_model.jointtail_pot <- function(object, plan) {
  data <- object$data
  estimator <- object$settings$estimator
  if (estimator != "extended") {
    return(function(p) {
      depth <- max(object$counts, object$k_n, data$n * unlist(p))
      rows <- resampled_rows(data, plan, depth, ncol(p[[1]]))
      cpp_pot_published(rows, object$counts, object$k_n[1], estimator == "ledford_tawn", p, plan)
    })
  }
  rows <- resampled_rows(data, plan, max(object$k_n))
  theta <- theta_draws(object, plan)
  # G is estimated at k_n, and multiplies the frequency beyond the thresholds.
  frequency <- max(count_both(data, object$counts), 0.5) / max(count_both(data, object$k_n), 0.5)
  function(p) {
    frequency *
      cpp_pot_extended(rows, object$k_n, theta, Map(`*`, p, object$k_n / object$counts), plan)
  }
}

#' @export
stdf_values.jointtail_pot <- function(object, points, plan) {
  empirical <- quietly(fit_stdf(object$data, "empirical", object$k_n[1], block = 1))
  stdf_values(empirical, points, plan)
}
