#' @rdname fit_margin
#' @export
plot.jointtail_margin <- function(x, which = c("qq", "mean_excess", "return_level"), ...) {
  panels <- list(qq = qq_panel(1), mean_excess = draw_mean_excess, return_level = draw_return_level)
  plot_chosen(with_all_ranks(x), which, panels, ...)
  invisible(x)
}

# The panel that compares the j-th fitted margin with its excesses.
qq_panel <- function(j) {
  function(x, ...) {
    data <- x$data
    margin <- fitted_margins(x)[[j]]
    depth <- if (margin$k > 2000) log_steps(1, margin$k, 2000) else seq_len(margin$k)
    fitted <- margin_level(data, margin, margin$rate * depth / (margin$k + 1))
    sign <- data$signs[j]
    draw_qq(sign * fitted, sign * top_values(data, j, depth), paste("Tail of", data$names[j]), ...)
  }
}

draw_mean_excess <- function(x, ...) {
  data <- x$data
  top <- top_values(data, 1, seq_len(min(data$n, 3 * x$k)))
  k <- log_steps(3, length(top) - 1, 200)
  centred <- top - top[length(top)]
  means <- cumsum(centred)[k] / k
  half <- 1.96 * sqrt(pmax(cumsum(centred^2)[k] / k - means^2, 0) / k)
  excess <- means - centred[k + 1]
  level <- data$signs * top[k + 1]
  defaults <- list(
    xlab = paste("Threshold of", data$names), ylab = "Mean excess", main = "Mean excess"
  )
  new_panel(level, c(excess - half, excess + half), defaults, ...)
  draw_band(level, excess - half, excess + half)
  lines(level, excess, col = hues(1))
  abline(v = x$threshold, lty = 2)
}

draw_return_level <- function(x, ...) {
  data <- x$data
  period <- exp(seq(log(1.05 * (data$n + 1) / x$k), log(10 * data$n), length.out = 40))
  fitted <- tail_quantile(x, 1 / period)
  depth <- log_steps(1, x$k, 500)
  observed <- data$signs * top_values(data, 1, depth)
  defaults <- list(
    xlab = "Return period (observations)", ylab = data$names, main = "Return level", log = "x"
  )
  new_panel(period, c(fitted$estimate, observed), defaults, ...)
  draw_band(period, fitted$lower, fitted$upper)
  lines(period, fitted$estimate, col = hues(1), lwd = 2)
  points((data$n + 1) / depth, observed, pch = 16, cex = 0.6)
}
