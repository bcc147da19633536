# Panels in base graphics.

# Draws a list of panels on one page. A single panel leaves the layout alone, so
# that users can add to it or place it among their own. `...` are graphical
# parameters for each panel.
draw_panels <- function(panels, ..., stacked = FALSE) {
  count <- length(panels)
  before <- par(c("mfrow", "cex", "mex", "mar", "mgp"))
  if (count > 1) {
    on.exit(par(before))
    # The layout whose panels are nearest to a little wider than tall.
    across <- seq_len(count)
    shapes <- par("din")[1] / par("din")[2] * ceiling(count / across) / across
    waste <- ceiling(count / across) * across / count
    columns <- if (stacked) 1 else which.min(abs(log(shapes / 1.1)) + log(waste))
    par(
      mfrow = c(ceiling(count / columns), columns), mar = c(3.6, 3.6, 3.4, 1), mgp = c(2.3, 0.8, 0)
    )
  }
  for (panel in panels) draw_panel(panel, ...)
}

draw_panel <- function(panel, ...) {
  settings <- list(
    xlim = panel$xlim, ylim = panel$ylim, xlab = panel$xlab, ylab = panel$ylab, log = panel$log,
    main = panel$title
  )
  settings[names(list(...))] <- list(...)
  if (length(panel$ticks) > 0) {
    before <- par(
      mar = pmax(par("mar"), c(label_lines(panel$ticks$x), label_lines(panel$ticks$y), 0, 0))
    )
    on.exit(par(before))
  }
  do.call(plot, c(
    list(panel$xlim, panel$ylim, type = "n", xaxt = "n", yaxt = "n"),
    settings[!names(settings) %in% c("main", "type", "xaxt", "yaxt")]
  ))
  for (side in which(!c("x", "y") %in% names(panel$ticks) & !isFALSE(settings$axes))) {
    at <- graphics::axTicks(side)
    do.call(axis, c(
      list(side, at, axis_labels(at)),
      settings[grepl("^(las|[xy]axt|.*[.]axis)$", names(settings))]
    ))
  }
  for (side in which(c("x", "y") %in% names(panel$ticks))) {
    labels <- panel$ticks[[c("x", "y")[side]]]
    axis(
      side, seq_along(labels), labels, las = 2, tick = FALSE, cex.axis = label_size(labels),
      gap.axis = 0
    )
  }
  for (layer in panel$layers) draw_layer(layer)
  box()
  keyed <- Filter(function(layer) !is.null(layer$label), panel$layers)
  if (length(keyed) > 0) draw_key(keyed)
  # A long title shrinks until it fits.
  width <- graphics::strwidth(settings$main, "inches", cex = par("cex.main"), font = 2)
  size <- par("cex.main") * min(1, 0.92 * (par("pin")[1] + 2 * par("mai")[4]) / width)
  graphics::title(
    settings$main, line = if (length(keyed) > 0) min(1.9, par("mar")[3] - 1.1) else NA,
    cex.main = size
  )
}

label_size <- function(labels) min(0.85, 25 / length(labels))

label_lines <- function(labels) {
  if (length(labels) == 0) 0 else min(1.5 + 0.55 * label_size(labels) * max(nchar(labels)), 9)
}

# Values past the panel are brought to just outside it, which also deals with
# infinities and with zeros on a logarithmic axis.
draw_layer <- function(layer) {
  near <- function(values, convert) {
    edges <- convert(c(-3, 4), "npc")
    if (!is.null(values)) clamp(values, min(edges), max(edges))
  }
  x <- near(layer$x, graphics::grconvertX)
  y <- near(layer$y, graphics::grconvertY)
  x_end <- near(layer$x_end, graphics::grconvertX)
  y_end <- near(layer$y_end, graphics::grconvertY)
  switch(layer$kind,
    line = lines(x, y, col = layer$colour, lwd = layer$width, lty = layer$type),
    point = points(x, y, col = layer$colour, pch = layer$shape, cex = layer$size),
    area = polygon(x, y, col = layer$colour, border = NA),
    segment = segments(x, y, x_end, y_end, col = layer$colour, lwd = layer$width),
    rule = abline(v = x, h = y, col = layer$colour, lty = layer$type),
    text = graphics::text(
      x, y, layer$text, col = layer$colour, adj = layer$align, cex = layer$size
    ),
    tile = graphics::rect(x, y, x_end, y_end, col = layer$colour, border = layer$colour, lwd = 0.3)
  )
}

# The key is one row above the panel, where it can hide nothing.
draw_key <- function(layers) {
  part <- function(name) vapply(layers, function(layer) as.double(layer[[name]] %||% NA), 0)
  labels <- vapply(layers, `[[`, "", "label")
  key <- function(size, plot) {
    legend(
      graphics::grconvertX(0.5, "npc"), graphics::grconvertY(1, "npc"), labels, xjust = 0.5,
      yjust = 0.1,
      col = vapply(layers, function(layer) layer$colour[1], ""), lty = part("type"),
      lwd = part("width"),
      pch = part("shape"), pt.cex = size * clamp(part("size"), 1, 1.8), horiz = TRUE, bty = "n",
      xpd = NA,
      cex = size, seg.len = 1.3, x.intersp = 0.5, plot = plot,
      text.width = graphics::strwidth(paste0(labels, "  "), cex = size)
    )
  }
  key(0.85 * min(1, 1.05 * abs(diff(par("usr")[1:2]) / key(0.85, FALSE)$rect$w)), TRUE)
}
