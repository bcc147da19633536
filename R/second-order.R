#' The second-order function of a fitted L
#'
#' The bias of the empirical estimator of \eqn{L} at \eqn{x} is proportional to
#' a function \eqn{M(x)}. As in section 6.2 of Fougères, de Haan and Mercadier
#' (2015), it is estimated up to a constant by
#' \eqn{\Delta_{k,a}(x) / \Delta_{k,a}(1/2, \dots, 1/2)}, here at the fit's
#' `k_rho`. It is meaningless for data that have no such bias. Draw it with
#' `plot(object, "second_order")`.
#'
#' @param object A result of [fit_stdf()].
#' @inheritParams tail_stdf
#' @return A data frame with the points and `estimate`.
#' @inherit fit_stdf references
#' @examples
#' second_order(fit_stdf(loss_alae), rbind(c(0.2, 0.8), c(0.5, 0.5)))
#' @export
second_order <- function(object, at) {
  check_class(object, "jointtail_stdf", "fit_stdf()")
  points <- as_directions(at, object$data)
  change <- cpp_stdf_difference(object$data, rbind(0.5, points), object$settings$a, object$k_rho)
  if (abs(change[1]) < 1e-12) {
    warn("The data show no bias at (1/2, ..., 1/2), so M is undefined.")
    change[1] <- NA
  }
  answer_table(points, object$data$names, list(estimate = change[-1] / change[1]))
}
