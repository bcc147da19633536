#' @rdname fit_conditional
#' @export
plot.jointtail_conditional <- function(x, which = c("quantiles", "qq", "rho", "sigma", "beta", "c"),
                                       ...) {
  path <- quietly(tail_path(x, std_error = FALSE))
  paths <- lapply(setNames(nm = conditional_terms), function(term) {
    function(x, ...) {
      plot(path, term = term, ...)
      abline(v = x$k, lty = 3)
    }
  })
  plot_chosen(
    x, which, c(list(quantiles = draw_conditional_quantiles, qq = draw_residual_qq), paths), ...
  )
}

draw_conditional_quantiles <- function(x, ...) {
  data <- x$data
  columns <- given_first(x)
  ends <- top_values(data, columns[1], c(x$k, 1))
  levels <- data$signs[columns[1]] * seq(ends[1], ends[2] + 0.6 * diff(ends), length.out = 12)
  p <- c(0.95, 0.5, 0.05)
  curves <- matrix(
    conditional_quantile(x, levels, p, level = NULL)$estimate, ncol = 3, byrow = TRUE
  )
  draw_data(data, "Quantiles given an exceedance", cbind(levels, c(curves)), columns, ...)
  matlines(levels, curves, col = hues(c(2, 1, 3)), lty = 1, lwd = 2)
  draw_key("topleft", percent(p), col = hues(c(2, 1, 3)), lwd = 2)
}

draw_residual_qq <- function(x, ...) {
  law <- if (x$law$kind == "h") x$law else list(kind = "gaussian")
  draw_qq(law_quantile(law, ppoints(length(x$residuals))), sort(x$residuals), "Residuals", ...)
}
