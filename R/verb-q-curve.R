#' The Q-curve
#'
#' The curve \eqn{L(x, y) = 1}, at distance \eqn{1 / L(\cos t, \sin t)} from the
#' origin. It is the line \eqn{x + y = 1} under asymptotic independence, and
#' bulges to the corner \eqn{(1, 1)} as dependence grows. With more than two
#' columns it is the curve of the first two.
#'
#' @inheritParams tail_stdf
#' @param x A result of `q_curve()`.
#' @param row.names,optional Not used.
#' @param ... Graphical parameters.
#' @return An object with `plot()`, `lines()` and `as.data.frame()` methods. The
#'   data frame has `angle`, `radius`, `x` and `y`, and with a `level` the radii
#'   `lower` and `upper`.
#' @examples
#' plot(q_curve(fit_stdf(loss_alae), level = 0.95))
#' lines(q_curve(tail_model("logistic", theta = 0.7)), lty = 2)
#' @export
q_curve <- function(object, level = NULL, replicates = 500, block = NULL) {
  check_class(object, c("jointtail_fit", "tail_model"), "a jointtail fit or tail_model()")
  source <- object[["data"]] %||% object
  if (length(source$names) < 2) abort("A Q-curve needs two columns, not 1.")
  turn <- seq(0, 0.5, length.out = 61)
  at <- in_first_plane(source, cospi(turn), sinpi(turn))
  l <- tail_stdf(object, at, level, replicates, block)
  curve <- data.frame(
    angle = pi * turn, radius = 1 / l$estimate, x = at[, 1] / l$estimate, y = at[, 2] / l$estimate
  )
  if (!is.null(level)) curve[c("lower", "upper")] <- 1 / l[c("upper", "lower")]
  structure(list(curve = curve, names = source$names[1:2]), class = "q_curve")
}

#' @rdname q_curve
#' @export
as.data.frame.q_curve <- function(x, row.names = NULL, optional = FALSE, ...) x$curve # nolint

#' @export
print.q_curve <- function(x, ...) {
  say(paste("Q-curve of", listed(x$names), "at every tenth of its", nrow(x$curve), "angles"))
  print(x$curve[seq(1, nrow(x$curve), 10), ], digits = 3, row.names = FALSE)
  invisible(x)
}

#' @rdname q_curve
#' @export
plot.q_curve <- function(x, ...) {
  draw_panels(list(q_curve_panel(x)), ...)
  invisible(x)
}

q_curve_panel <- function(x) {
  angle <- c(x$curve$angle, rev(x$curve$angle))
  radius <- c(x$curve$lower, rev(x$curve$upper))
  new_panel("Q-curve", x$names[1], x$names[2], list(
    line_layer(c(0, 1, 1, 0), c(1, 1, 0, 1), "grey60", type = 3),
    if (!is.null(radius)) area_layer(radius * cos(angle), radius * sin(angle)),
    line_layer(x$curve$x, x$curve$y, width = 2)
  ))
}

#' @rdname q_curve
#' @export
lines.q_curve <- function(x, ...) {
  lines(x$curve$x, x$curve$y, ...)
  invisible(x)
}
