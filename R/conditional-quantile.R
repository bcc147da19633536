#' Quantiles of one variable when the other is extreme
#'
#' The level \eqn{y} with \eqn{P(Y \le y \mid X > x) = p}. \eqn{X} is the first
#' column, or the `given` one of [fit_conditional()]. The interval holds the
#' levels at which [tail_prob()]'s conditional interval includes \eqn{1 - p}.
#' If \eqn{X} has a lower tail the condition is \eqn{X < x}; `p` keeps its
#' meaning whichever tail \eqn{Y} has.
#'
#' @param object A fit to two columns, or a [tail_model()].
#' @param x A numeric vector of levels of \eqn{X}.
#' @param p A numeric vector of probabilities between 0 and 1.
#' @inheritParams tail_prob
#' @return A data frame with a row for each `x` and `p`, and the columns `x`,
#'   `p`, `estimate`, `lower` and `upper`.
#' @examples
#' conditional_quantile(joint_tail(loss_alae), x = 2e6, p = c(0.5, 0.9))
#' @export
conditional_quantile <- function(object, x, p, level = 0.95, replicates = 500, block = NULL) {
  x <- check_numbers(x, "x", "finite levels", sizes = NULL)
  p <- check_share(p, "p", NULL)
  check_size(as.double(length(x)) * length(p), 1e4, "quantiles")
  grid <- cbind(rep(x, each = length(p)), p)
  result <- if (inherits(object, "tail_model")) {
    model_quantile(object, grid[, 1], grid[, 2], check_level(level))
  } else {
    object <- with_block(check_bivariate(object, "conditional_quantile"), block)
    fitted_quantile(object, grid[, 1], grid[, 2], check_level(level), replicates)
  }
  if (anyNA(result$estimate)) {
    warn("`x` = ", number(grid[is.na(result$estimate), 1][1]), " lies beyond the end point of its ",
         "margin, so there is nothing to condition on. fit_conditional() has no end point.")
  }
  answer_table(grid, c("x", "p"), result)
}

fitted_quantile <- function(object, x, p, level, replicates) {
  columns <- given_first(object)
  signs <- object$data$signs[columns]
  x <- signs[1] * x
  axis <- quantile_axis(object, x)
  levels <- function(s, which) cbind(x[which], axis$level(s, which))[, order(columns), drop = FALSE]
  roots <- solve_with_band(
    search_engines(object, "conditional", level, replicates), levels,
    if (signs[2] > 0) 1 - p else p, axis$low + 0 * x, axis$high + 0 * x, axis$tolerance
  )
  result <- lapply(roots, function(s) {
    known <- which(!is.na(s))
    replace(s, known, signs[2] * axis$level(s[known], known))
  })
  if (signs[2] < 0) result[c("lower", "upper")] <- result[c("upper", "lower")]
  result
}

# How to search for Y: `level(s, which)` for s from `low` to `high`.
quantile_axis <- function(object, x) {
  if (!inherits(object, "jointtail_conditional")) {
    axis <- search_axis(object, 2)
    return(list(level = function(s, which) axis(s^2), low = 0, high = 7, tolerance = 1e-4))
  }
  origin <- object$origin[given_first(object)]
  reached <- pmax(x - origin[1], object$estimates[["threshold"]])
  centre <- origin[2] + coef(object)[["rho"]] * reached
  scale <- residual_scale(t(object$estimates), reached) + abs(centre - origin[2]) / 10
  list(
    level = function(s, which) centre[which] + scale[which] * sinh(s),
    low = -6, high = 6, tolerance = 1e-9
  )
}

model_quantile <- function(model, x, p, level) {
  new_question(model, "conditional", level)
  # Y is searched on the normal scale of its own margin, or of a radial model's unit.
  axis <- if (is.null(model$copula)) sinh else function(s) model$margins[[2]]$level(pnorm(-s))
  survival <- function(s, which) model_prob(model, cbind(x[which], axis(s)), "conditional")
  exact <- axis(solve_falling(survival, 1 - p, -8 + 0 * x, 12 + 0 * x))
  with_interval(exact, t(exact), level)
}
