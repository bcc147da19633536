#' @rdname fit_eta
#' @export
plot.jointtail_eta <- function(x, which = c("data", "pareto", "quantile", "path"), ...) {
  panels <- list(
    data = function(x, ...) draw_data(x$data, "Data", ...), pareto = draw_unit_pareto,
    quantile = draw_pareto_quantiles, path = draw_eta_path
  )
  plot_chosen(x, which, panels, ...)
}

draw_unit_pareto <- function(x, ...) {
  data <- x$data
  z <- (data$n + 1) / data$depths
  labels <- paste(data$names, "(unit Pareto)")
  defaults <- list(xlab = labels[1], ylab = labels[2], main = "Unit Pareto margins", log = "xy")
  new_panel(z[, 1], z[, 2], defaults, ...)
  points(z[plotted_rows(data), ], pch = 16, cex = 0.5, col = faint("grey25", 0.45))
  points(z[utils::head(eta_excesses(x)$rows, 1e4), ], pch = 16, cex = 0.6, col = hues(2))
}

draw_pareto_quantiles <- function(x, ...) {
  shown <- if (x$k > 2000) log_steps(1, x$k, 2000) else seq_len(x$k)
  observed <- log(eta_excesses(x)$z[shown])
  p <- shown / (x$k + 1)
  fitted <- log(qextpareto(1 - p, coef(x)[["eta"]], coef(x)[["delta"]], x$settings$rho))
  defaults <- list(
    xlab = "Exponential quantile", ylab = "Log excess", main = "Pareto quantile plot"
  )
  new_panel(-log(p), c(observed, fitted), defaults, ...)
  points(-log(p), observed, pch = 16, cex = 0.6)
  lines(-log(p), fitted, col = hues(1), lwd = 2)
  abline(0, x$hill, col = hues(2), lty = 2)
  draw_key("topleft", c("this fit", "Hill"), col = hues(1:2), lty = 1:2)
}

draw_eta_path <- function(x, ...) {
  path <- quietly(tail_path(x, alpha = sort(unique(c(0, x$settings$alpha, 1)))))
  plot(path, term = "eta", band = FALSE, ...)
  abline(v = x$k, lty = 3)
}
