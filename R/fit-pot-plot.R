#' @rdname fit_pot
#' @export
plot.jointtail_pot <- function(x, which = c("data", "dependence", "qq1", "qq2"), ...) {
  panels <- list(
    data = draw_pot_data, dependence = draw_pot_g, qq1 = qq_panel(1), qq2 = qq_panel(2)
  )
  plot_chosen(x, which, panels, ...)
}

draw_pot_data <- function(x, ...) {
  draw_data(x$data, "Data and thresholds", ...)
  abline(v = x$threshold[1], h = x$threshold[2], col = hues(2), lty = 2)
}

draw_pot_g <- function(x, ...) {
  t <- seq(0, 1, length.out = 101)
  defaults <- list(xlab = "t", ylab = "Share of joint exceedances", main = "Joint tail")
  new_panel(t, t, defaults, ...)
  curves <- cbind(pot_g(x, t, t), t^coef(x)[["theta"]], pot_g(x, t, 1), pot_g(x, 1, t))
  matlines(t, curves, col = hues(c(1, 1, 2, 3)), lty = c(1, 2, 1, 1), lwd = c(2, 1, 1, 1))
  draw_key("topleft", c("G(t, t)", "t^theta", "G(t, 1)", "G(1, t)"),
           col = hues(c(1, 1, 2, 3)), lty = c(1, 2, 1, 1))
}
