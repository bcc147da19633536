#' @rdname fit_als
#' @export
plot.jointtail_als <- function(x, which = c("dependence", "data", "path"), ...) {
  panels <- list(dependence = draw_als_dependence, data = draw_als_data, path = draw_als_path)
  plot_chosen(x, which, panels, ...)
}

draw_als_dependence <- function(x, ...) {
  draw_pickands(x, ...)
  t <- seq(0.05, 0.95, by = 0.05)
  spec <- x$spec
  spec$points <- cbind(1 / t, 1 / (1 - t)) / 2
  points(t, 1 - cpp_als_empirical(x$data, spec) / 2, pch = 16, cex = 0.7)
  draw_key(
    "bottomright", c("fitted", "empirical"), col = hues(c(1, 7)), lty = c(1, NA), pch = c(NA, 16)
  )
}

# The scale on which k / x observations of column j are expected above x.
als_normalised <- function(object, j, rows) {
  data <- object$data
  if (object$spec$margins[j] == 0) return(object$k / data$depths[rows, j])
  margin <- fitted_margins(object)[[j]]
  y <- data$values[rows, j] - margin$threshold
  ratio <- nonzero(margin$ratio)
  exp(log1p(pmax(ratio * y, -1)) / (ratio * margin$scale))
}

draw_als_data <- function(x, ...) {
  rows <- plotted_rows(x$data)
  z <- cbind(als_normalised(x, 1, rows), als_normalised(x, 2, rows))
  z <- z[z[, 1] > 0.01 & z[, 2] > 0.01, , drop = FALSE]
  labels <- paste(x$data$names, "(normalised)")
  defaults <- list(xlab = labels[1], ylab = labels[2], main = "Normalised data", log = "xy")
  new_panel(c(z[, 1], x$points[, 1]), c(z[, 2], x$points[, 2]), defaults, ...)
  points(z, pch = 16, cex = 0.5, col = faint("grey25", 0.45))
  abline(h = 1, v = 1, lty = 3)
  points(x$points, pch = 3, col = hues(2), lwd = 2)
}

draw_als_path <- function(x, ...) {
  plot(quietly(tail_path(x, std_error = FALSE)), term = names(coef(x))[1], ...)
  abline(v = x$k, lty = 3)
}
