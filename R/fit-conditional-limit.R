#' Nonparametric limits of conditional excesses
#'
#' The empirical estimators of Fougères and Soulier (2008), from the \eqn{k}
#' rows of a fit with the largest \eqn{X}. With the fit's `estimates`:
#'
#' * `K` is the share of rows with \eqn{X \le u + \psi x} and
#'   \eqn{Y \le m + a y}, where \eqn{\psi} is the mean excess;
#' * `Psi` is its margin, the share with \eqn{Y \le m + a y};
#' * `Psi_product` is the share with \eqn{Y \le \rho X + \check{a} y}, which
#'   is valid when the limit is a product measure.
#'
#' @param object A result of [fit_conditional()].
#' @param at Standardised points \eqn{(x, y)}: a numeric vector for one, or a
#'   matrix or data frame with a row for each.
#' @return A data frame with `x`, `y`, `K`, `Psi` and `Psi_product`.
#' @examples
#' conditional_limit(fit_conditional(wave_surge), cbind(1, c(-1, 0, 1)))
#' @export
conditional_limit <- function(object, at) {
  check_class(object, "jointtail_conditional", "fit_conditional()")
  points <- as_points(at, list(names = c("x", "y")))
  e <- as.list(object$estimates)
  top <- conditional_sample(object, object$k)$values
  last <- top[, 1] == top[object$k, 1]
  weight <- ifelse(last, (object$k - sum(!last)) / sum(last), 1) / object$k
  shares <- apply(points, 1, function(point) {
    below <- top[, 2] <= e$m + e$a * point[2]
    colSums(weight * cbind(
      K = below & top[, 1] <= e$threshold + e$mean_excess * point[1], Psi = below,
      Psi_product = top[, 2] <= e$rho * top[, 1] + e$a_product * point[2]
    ))
  })
  answer_table(points, c("x", "y"), lapply(asplit(shares, 1), c))
}
