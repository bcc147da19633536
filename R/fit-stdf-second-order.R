#' The second-order behaviour of a fitted L
#'
#' The bias of the empirical estimator of \eqn{L} at \eqn{x} is about
#' \eqn{(k/n)^{-\rho} M(x)}. These are the estimates of Fougères, de Haan and
#' Mercadier (2015), in the notation of [fit_stdf()] and at the fit's `k_rho`. They
#' are meaningless for data that have no such bias.
#'
#' \eqn{M} is estimated up to a constant, by
#' \eqn{\Delta_{k,a}(x) / \Delta_{k,a}(1/2, \dots, 1/2)}, and \eqn{\rho} at each
#' point by \eqn{1 - \log|\Delta_{k,0.4}(rx) / \Delta_{k,0.4}(x)| / \log r}, or 0
#' if that is positive.
#'
#' `second_order_prob()` puts the bias back, to estimate P(either) where the
#' marginal probabilities sum to \eqn{s} and are in the proportions \eqn{w}:
#' \deqn{s L(w) + (k/n)^\rho s^{1 - \rho} \Delta_{k, 2^{-1/\rho}}(w).}
#'
#' @param object A result of [fit_stdf()].
#' @param at Points that are not negative: a numeric vector for one, or a matrix or
#'   data frame with a row for each. `NULL` is a line from the first column to the second.
#' @param marginal Marginal exceedance probabilities, in the same form.
#' @param k A whole number, the \eqn{k} of the second-order term. `NULL` is the
#'   fit's `k_rho`.
#' @param x A result of `second_order()`.
#' @param ... Graphical parameters.
#' @return `second_order()` gives a data frame with the points, the `estimate` of
#'   \eqn{M} and `rho`, which `plot()` draws. `second_order_prob()` gives the
#'   probabilities, the `estimate`, and its `first_order` part.
#' @examples
#' fit <- fit_stdf(loss_alae)
#' second_order(fit, rbind(c(0.2, 0.8), c(0.5, 0.5)))
#' plot(second_order(fit))
#' second_order_prob(fit, c(0.02, 0.01))
#' @export
second_order <- function(object, at = NULL) {
  object <- check_format(check_class(object, "jointtail_stdf", "fit_stdf()"))
  t <- seq(0, 1, length.out = 51)
  points <- as_directions(at %||% in_first_plane(object$data, t, 1 - t), object$data)
  ranks <- stdf_ranks(object)
  change <- cpp_stdf_difference(ranks, rbind(0.5, points), object$settings$a, object$k_rho)
  if (abs(change[1]) < 1e-12) {
    warn("The data show no bias at (1/2, ..., 1/2), so M is undefined.")
    change[1] <- NA
  }
  rho <- cpp_stdf_rho(ranks, points, object$settings$r, object$k_rho)[, 1]
  table <- answer_table(
    points, object$data$names, list(estimate = change[-1] / change[1], rho = rho)
  )
  structure(table, class = c("second_order", "data.frame"))
}

#' @rdname second_order
#' @export
second_order_prob <- function(object, marginal, k = NULL) {
  object <- check_format(check_class(object, "jointtail_stdf", "fit_stdf()"))
  data <- object$data
  p <- as_marginals(marginal, NULL, data)
  k <- check_count(k %||% object$k_rho, "k", 1, data$n)
  total <- pmax(rowSums(p), 1e-300)
  rho <- coef(object)[["rho"]]
  first <- homogeneous_stdf(object, list(p), sample_plan())[1, ]
  change <- cpp_stdf_difference(stdf_ranks(object), p / total, 2^(-1 / rho), k)
  second <- (k / data$n)^rho * total^(1 - rho) * change
  answer_table(p, data$names, list(estimate = clamp(first + second, 0, 1), first_order = first))
}

second_order_panel <- function(x, column = "estimate") {
  coordinates <- as.matrix(as.data.frame(x)[seq_len(ncol(x) - 2)])
  t <- coordinates[, 1] / rowSums(coordinates)
  values <- x[[column]][order(t)]
  new_panel(
    if (column == "rho") "Second-order parameter" else "Second-order function",
    weight_label(names(x)[1]),
    if (column == "rho") "rho" else "M, over its central value",
    list(
      line_layer(sort(t, na.last = TRUE), values, width = 2),
      point_layer(sort(t, na.last = TRUE), values)
    )
  )
}

#' @rdname second_order
#' @export
plot.second_order <- function(x, ...) {
  draw_panels(list(second_order_panel(x), second_order_panel(x, "rho")), ...)
  invisible(x)
}
