#' Simulate extreme scenarios
#'
#' Draws pairs that are extreme, for stress tests. For [joint_tail()] each
#' scenario comes from its own posterior draw, chosen in proportion to the
#' probability that it gives the event, so the scenarios include the fit's
#' uncertainty. For [fit_conditional()] they come from the estimated model.
#'
#' @param object A result of [joint_tail()] or [fit_conditional()].
#' @param nsim A whole number of scenarios.
#' @param seed `NULL`, or a whole number for [set.seed()]; R's generator is then
#'   left as it was.
#' @param at Two numbers, the levels that both variables exceed; `-Inf` leaves
#'   one free. `NULL` is the fit's thresholds.
#' @param x A number at or beyond the fit's threshold, which the given variable
#'   exceeds. `NULL` is that threshold.
#' @param ... Not used.
#' @return A data frame with the data's columns and a row per scenario.
#' @examples
#' simulate(joint_tail(loss_alae), nsim = 5, at = c(1e6, 2e5))
#' simulate(fit_conditional(wave_surge), nsim = 5, x = 12)
#' @export
simulate.jointtail_joint <- function(object, nsim = 1, seed = NULL, at = NULL, ...) {
  check_no_dots(...)
  data <- object$data
  nsim <- check_count(nsim, "nsim", 1, 1e6)
  thresholds <- vapply(fitted_margins(object), `[[`, 0, "threshold")
  levels <- if (is.null(at)) t(thresholds) else flip(data, as_points(at, data))
  if (nrow(levels) != 1) abort("`at` must be one point, not ", nrow(levels), ".")
  p <- marginal_probs(data, object$drawn, levels)
  chance <- joint_prob(object, p)
  if (!any(chance > 0)) abort("The fit gives `at` probability 0. Use less extreme levels.")
  with_seed(seed, {
    chosen <- sample.int(length(chance), nsim, replace = TRUE, prob = chance)
    members <- object$members
    u <- cpp_copula_draw_within(
      members$family[chosen], members$theta[chosen, , drop = FALSE],
      cbind(p[[1]][chosen], p[[2]][chosen]), random_plan()
    )
  })
  scenarios(data, vapply(1:2, function(j) {
    margin <- object$drawn[[j]]
    varying <- c("rate", "ratio", "scale", "noise")
    margin[varying] <- lapply(margin[varying], `[`, chosen)
    pmax(margin_level(data, margin, u[, j]), levels[j])
  }, numeric(nsim)))
}

#' @rdname simulate.jointtail_joint
#' @export
simulate.jointtail_conditional <- function(object, nsim = 1, seed = NULL, x = NULL, ...) {
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim", 1, 1e8)
  columns <- given_first(object)
  origin <- object$origin[columns]
  sign <- object$data$signs[columns[1]]
  estimates <- t(object$estimates)
  threshold <- sign * (origin[1] + estimates[, "threshold"])
  wanted <- paste("a number at or beyond the threshold", number(threshold, 5))
  x <- check_numbers(x %||% threshold, "x", wanted, function(x) sign * x >= sign * threshold)
  x <- sign * x - origin[1]
  with_seed(seed, {
    reached <- drop(overshoot(estimates, x, stats::rexp(nsim)))
    z <- law_quantile(object$law, runif(nsim))
  })
  base <- if (object$settings$correct) reached else x
  y <- estimates[, "rho"] * base + residual_scale(estimates, base) * z
  scenarios(object$data, cbind(origin[1] + reached, origin[2] + y)[, order(columns)])
}

scenarios <- function(data, values) {
  answer_table(flip(data, matrix(values, ncol = 2)), data$names, list())
}
