#' @rdname fit_stdf
#' @export
plot.jointtail_stdf <- function(x, which = c("pickands", "q_curve", "path"), ...) {
  panels <- list(
    pickands = draw_pickands, q_curve = function(x, ...) plot(q_curve(x), ...),
    path = draw_stdf_path, second_order = draw_second_order
  )
  plot_chosen(x, which, panels, ...)
}

# Points in the plane of the first two columns.
in_first_plane <- function(source, x, y) {
  unname(cbind(x, y, matrix(0, length(x), length(source$names) - 2)))
}

weight_label <- function(data) paste("t, the weight of", data$names[1])

draw_pickands <- function(x, ...) {
  t <- seq(0, 1, length.out = 101)
  defaults <- list(xlab = weight_label(x$data), ylab = "L(t, 1 - t)", main = "Pickands function")
  new_panel(t, c(0.5, 1), defaults, ...)
  polygon(c(0, 0.5, 1), c(1, 0.5, 1), border = "grey60", lty = 3)
  lines(t, tail_stdf(x, in_first_plane(x$data, t, 1 - t))$estimate, col = hues(1), lwd = 2)
}

draw_stdf_path <- function(x, ...) {
  d <- length(x$data$names)
  last <- min(x$data$n - 1, x$atom %||% Inf, max(x$k, 10 * x$data$n^(2 / 3)))
  k <- unique(round(seq(1, last, length.out = 500)))
  paths <- vapply(stdf_methods, function(method) {
    cpp_stdf_path(x$data, stdf_spec(x, method, k), rep(1 / d, d), sample_plan())[1, ]
  }, numeric(length(k)))
  defaults <- list(xlab = "k", ylab = "L at the centre of the simplex", main = "Three estimators")
  new_panel(k, c(1 / d, 1), defaults, ...)
  matlines(k, paths, col = hues(1:3), lty = 1)
  abline(h = coef(x)[["extremal_coefficient"]] / d, lty = 2)
  draw_key("bottomright", c(stdf_methods, "this fit"), col = hues(c(1:3, 7)), lty = c(1, 1, 1, 2))
}

draw_second_order <- function(x, ...) {
  t <- seq(0, 1, length.out = 51)
  m <- second_order(x, in_first_plane(x$data, t, 1 - t))$estimate
  defaults <- list(
    xlab = weight_label(x$data), ylab = "M(t, 1 - t)", main = "Second-order function"
  )
  new_panel(t, m, defaults, ...)
  lines(t, m, col = hues(1), lwd = 2)
}
