# What the plots share.

# The palette of Okabe and Ito, which suits colour-blind readers.
hues <- function(i) {
  palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  palette[(i - 1) %% length(palette) + 1]
}

faint <- function(colour, alpha = 0.2) grDevices::adjustcolor(colour, alpha)

# Calls each function of a list on one page. A single panel leaves the layout
# alone, so that users can add to it or place it among their own.
draw_panels <- function(panels) {
  count <- length(panels)
  if (count > 1) {
    before <- par(c("mfrow", "cex", "mex", "mar", "mgp"))
    on.exit(par(before))
    rows <- if (count <= 3) 1 else floor(sqrt(count))
    par(mfrow = c(rows, ceiling(count / rows)), mar = c(3.6, 3.6, 2.2, 1), mgp = c(2.3, 0.8, 0))
  }
  for (panel in panels) panel()
}

# The body of a plot method: `panels` is a named list of function(x, ...).
plot_chosen <- function(x, which, panels, ...) {
  which <- check_choice(which, "which", names(panels), each = max(length(which), 1))
  check_format(x)
  draw_panels(lapply(panels[which], function(panel) function() panel(x, ...)))
  invisible(x)
}

# Opens a panel around x and y. The user's `...` override `defaults`.
new_panel <- function(x, y, defaults, ...) {
  given <- list(...)
  defaults[names(given)] <- given
  logged <- defaults$log %||% ""
  span <- function(values, axis) {
    values <- values[is.finite(values) & (values > 0 | !grepl(axis, logged))]
    if (length(values) > 0) range(values) else c(0.1, 1)
  }
  defaults$type <- "n"
  do.call(plot, c(list(span(x, "x"), span(y, "y")), defaults))
}

# A band that runs to the edge of the panel where it has no finite end.
draw_band <- function(x, lower, upper, colour = hues(1)) {
  edges <- graphics::grconvertY(c(-0.1, 1.1), "npc")
  keep <- !is.na(lower + upper)
  ends <- clamp(c(lower[keep], rev(upper[keep])), min(edges), max(edges))
  polygon(c(x[keep], rev(x[keep])), ends, col = faint(colour), border = NA)
}

draw_key <- function(where, labels, ...) {
  legend(
    where, legend = labels, bg = faint("white", 0.8), box.lty = 0, inset = 0.01, cex = 0.85, ...
  )
}

# At most `most` rows, which include the extremes, so that a huge sample plots
# quickly.
plotted_rows <- function(data, most = 2e4) {
  if (data$n <= most) return(seq_len(data$n))
  unique(c(data$order[c(seq_len(most / 4), round(seq(1, data$n, length.out = most / 4))), 1:2]))
}

# Logarithmic axes for columns that are positive and very skewed.
skewed_axes <- function(data, columns = 1:2) {
  skewed <- vapply(columns, function(j) {
    ends <- top_values(data, j, c(1, ceiling(data$n / 2), data$n))
    ends[3] > 0 && ends[1] > 20 * ends[2]
  }, NA)
  paste(c("x", "y")[skewed], collapse = "")
}

# The data on their own scale, with room for the points in `extra`.
draw_data <- function(data, title, extra = NULL, columns = 1:2, ...) {
  values <- flip(data, data$values[plotted_rows(data), , drop = FALSE])[, columns]
  defaults <- list(
    xlab = data$names[columns[1]], ylab = data$names[columns[2]], main = title,
    log = skewed_axes(data, columns)
  )
  new_panel(c(values[, 1], extra[, 1]), c(values[, 2], extra[, 2]), defaults, ...)
  points(values, pch = 16, cex = 0.5, col = faint("grey25", 0.45))
}

draw_qq <- function(fitted, observed, title, ...) {
  defaults <- list(xlab = "Fitted quantile", ylab = "Observed", main = title)
  new_panel(fitted, observed, defaults, ...)
  abline(0, 1, col = hues(2), untf = TRUE)
  points(fitted, observed, pch = 16, cex = 0.6, col = hues(1))
}

# Whole numbers from `from` to `to`, evenly spread on a logarithmic scale.
log_steps <- function(from, to, count) {
  unique(round(exp(seq(log(from), log(to), length.out = count))))
}
