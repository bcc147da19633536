#' The dependence functions of a bivariate POT fit
#'
#' The estimators of Di Bernardino et al. (2013) exactly as published. With
#' \eqn{N(x, y)} the number of rows whose ranks pass \eqn{n - kx + 1} and
#' \eqn{n - ky + 1}, where \eqn{k} is the fit's `k_n`, they are
#' \eqn{G(x, y) = N(x, y) / N(1, 1)},
#' \eqn{g_X(x) = G(x, 1)} and \eqn{g_Y(y) = G(1, y)}.
#'
#' For \eqn{y \le x}, `theta` is
#' \eqn{\log(G(x, y) / g_Y(y/x)) / \log x}. `theta_x` and `theta_y` are
#' \eqn{\log(g(x) / g(1/x)) / \log x}. They are `NA` at 1, and where a count is
#' zero. The limiting upper-tail copula is
#' \eqn{x + y - 1 + G(g_X^{-1}(1 - x), g_Y^{-1}(1 - y))}: the copula of the rows
#' that exceed both thresholds.
#'
#' @param object A result of [fit_pot()].
#' @param at Points \eqn{(x, y)}: a numeric vector for one, or a matrix or data
#'   frame with a row for each. They are not negative, and for
#'   `upper_tail_copula()` at most 1.
#' @return A data frame with the points and either `G`, `g_x`, `g_y`, `theta`,
#'   `theta_x` and `theta_y`, or the copula's `estimate`.
#' @examples
#' fit <- fit_pot(loss_alae, k = 150)
#' pot_dependence(fit, rbind(c(0.5, 0.5), c(0.2, 0.7)))
#' upper_tail_copula(fit, c(0.5, 0.5))
#' @export
pot_dependence <- function(object, at) {
  object <- check_format(check_class(object, "jointtail_pot", "fit_pot()"))
  points <- as_directions(at, object$data)
  x <- points[, 1]
  y <- points[, 2]
  g <- function(x, y) pot_g(object, x, y)
  order_of <- function(ratio, scale) {
    theta <- log(ratio) / log(scale)
    ifelse(is.finite(theta), theta, NA)
  }
  out <- pmax(x, y)
  answer_table(points, object$data$names, list(
    G = g(x, y), g_x = g(x, 1), g_y = g(1, y),
    theta = order_of(g(x, y) / g(x / out, y / out), out),
    theta_x = order_of(g(x, 1) / g(1 / x, 1), x), theta_y = order_of(g(1, y) / g(1, 1 / y), y)
  ))
}

# Equation (18).
pot_g <- function(object, x, y) {
  limits <- rbind(1, cbind(x, y)) * rep(object$k_n, each = max(length(x), length(y)) + 1)
  limits <- ifelse(is.na(limits), 0, pmin(limits, 2 * object$data$n))
  counts <- count_each(object$data, limits, strict = TRUE)
  counts[-1] / if (counts[1] > 0) counts[1] else NA
}

#' @rdname pot_dependence
#' @export
upper_tail_copula <- function(object, at) {
  object <- check_format(check_class(object, "jointtail_pot", "fit_pot()"))
  data <- object$data
  points <- as_directions(at, data)
  check_numbers(points, "at", "between 0 and 1", function(x) x <= 1, NULL)
  depths <- data$depths[
    data$order[seq_len(tie_end(data, 1, ceiling(object$k_n[1]))), 1], , drop = FALSE
  ]
  depths <- depths[depths[, 1] < object$k_n[1] & depths[, 2] < object$k_n[2], , drop = FALSE]
  if (nrow(depths) == 0) abort("No row exceeds both thresholds. Use a larger `k`.")
  inverse <- function(j) {
    c(0, sort(depths[, j]))[ceiling(nrow(depths) * (1 - points[, j]) - 1e-9) + 1] + 0.25
  }
  g <- count_each(data, cbind(inverse(1), inverse(2)), strict = TRUE) / nrow(depths)
  p <- list(points[, 1], points[, 2])
  answer_table(points, data$names, list(estimate = event_prob(p, "both", rowSums(points) - 1 + g)))
}
