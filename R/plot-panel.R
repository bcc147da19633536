# What a plot shows, as plain data. Base graphics (R/plot-draw.R) and ggplot2
# (R/plot-ggplot.R) both draw from this.

# The palette of Okabe and Ito, which suits colour-blind readers.
hues <- function(i) {
  palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  if (is.character(i)) i else palette[(i - 1) %% length(palette) + 1]
}

faint <- function(colour, alpha = 0.2) grDevices::adjustcolor(colour, alpha)

# `colour` is a name or a place in the palette. A layer with a `label` is in the
# key, and the axes make room for those that are `framed`.
new_layer <- function(kind, x, y, colour, label = NULL, framed = TRUE, ...) {
  size <- max(length(x), length(y))
  list(
    kind = kind, x = rep_len(unname(x), size), y = rep_len(unname(y), size), colour = hues(colour),
    label = label, framed = framed, ...
  )
}

line_layer <- function(x, y, colour = 1, label = NULL, width = 1, type = 1, framed = TRUE) {
  new_layer("line", x, y, colour, label, framed, width = width, type = type)
}

point_layer <- function(x, y, colour = 1, label = NULL, shape = 16, size = 0.6) {
  new_layer("point", x, y, colour, label, shape = shape, size = size)
}

area_layer <- function(x, y, colour = 1) {
  new_layer("area", x, y, faint(hues(colour)), framed = FALSE)
}

# A band, which runs to the edge of the panel where it has no finite end.
band_layer <- function(x, lower, upper, colour = 1) {
  kept <- !is.na(lower) & !is.na(upper)
  area_layer(c(x[kept], rev(x[kept])), c(lower[kept], rev(upper[kept])), colour)
}

# The part of a band that a panel makes room for: beyond its curve by `share` of that curve's range.
band_room <- function(curve, ends, share = 0.4) {
  room <- range(curve) + c(-share, share) * diff(range(curve))
  clamp(c(ends), room[1], room[2])
}

segment_layer <- function(x, y, x_end, y_end, colour = 1, width = 1) {
  new_layer("segment", x, y, colour, x_end = x_end, y_end = y_end, width = width)
}

# Dashed lines across the panel.
rule_layer <- function(x = NA, y = NA, colour = "grey30", label = NULL) {
  new_layer("rule", x, y, colour, label, framed = FALSE, width = 1, type = 2)
}

text_layer <- function(x, y, text, colour = "black", align = 0.5, size = 0.85) {
  new_layer("text", x, y, colour, framed = FALSE, text = text, align = align, size = size)
}

# Rectangles from (x, y) to (x_end, y_end).
tile_layer <- function(x, y, x_end, y_end, colour) {
  new_layer("tile", x, y, colour, x_end = x_end, y_end = y_end)
}

# `x` and `y` are values that the axes must also hold. `ticks` may hold, for "x"
# and "y", labels for the places 1, 2, ...; `fixed` axes hold `x` and `y` alone.
new_panel <- function(title, xlab, ylab, layers, x = NULL, y = NULL, log = "", ticks = list(),
                      fixed = "") {
  layers <- unname(Filter(length, layers))
  limits <- function(axis, extra) {
    framed <- if (!grepl(axis, fixed)) Filter(function(layer) layer$framed, layers)
    values <- c(
      extra,
      unlist(lapply(framed, function(layer) layer[paste0(axis, c("", "_end"))]), use.names = FALSE)
    )
    values <- values[is.finite(values) & (values > 0 | !grepl(axis, log))]
    if (length(values) > 0) range(values) else c(0.1, 1)
  }
  list(
    title = title, xlab = xlab, ylab = ylab, layers = layers, xlim = limits("x", x),
    ylim = limits("y", y), log = log, ticks = ticks
  )
}

# The panels that `which` names, from a named list of functions of the fit.
# Each function gives a panel, or a list of them.
chosen_panels <- function(x, which, makers) {
  which <- check_choice(which, "which", names(makers), each = max(length(which), 1))
  unlist(lapply(makers[which], function(make) {
    made <- make(x)
    if (is.null(made$layers)) made else list(made)
  }), recursive = FALSE)
}

# The makers of a fit's panels, with the names of the usual ones as `default`.
panel_makers <- function(x, of = NULL) UseMethod("panel_makers")

fit_panels <- function(x, which, of = NULL) {
  x <- opened(x)
  makers <- panel_makers(x, of)
  chosen_panels(x, which %||% if (is.null(of)) attr(makers, "default") else "return_level", makers)
}

plot_fit <- function(x, which, ..., of = NULL) {
  draw_panels(fit_panels(x, which, of), ...)
  invisible(x)
}

# Logarithmic axes for columns that are positive and very skewed.
skewed_axes <- function(data, columns = 1:2) {
  skewed <- vapply(columns, function(j) {
    size <- column_size(data, j)
    ends <- data$signs[j] * top_values(data, j, c(1, ceiling(size / 2), size))
    min(ends) > 0 && max(ends) > 20 * ends[2]
  }, NA)
  paste(c("x", "y")[skewed], collapse = "")
}

# Points, or for many of them the density in shades of grey with the lone points.
cloud_layers <- function(x, y, log = "") {
  kept <- !is.na(x + y)
  points <- function(rows) point_layer(x[rows], y[rows], faint("grey25", 0.45), size = 0.5)
  if (sum(kept) <= 2e4) return(list(points(kept)))
  cells <- 120
  grid <- function(values, logged) {
    scaled <- if (logged) log(values[kept]) else values[kept]
    edges <- seq(min(scaled), max(scaled), length.out = cells + 1)
    list(
      cell = findInterval(scaled, edges, all.inside = TRUE),
      edges = if (logged) exp(edges) else edges
    )
  }
  across <- grid(x, grepl("x", log))
  up <- grid(y, grepl("y", log))
  cell <- across$cell + cells * (up$cell - 1)
  counts <- tabulate(cell, cells^2)
  full <- which(counts > 3)
  i <- (full - 1) %% cells + 1
  j <- (full - 1) %/% cells + 1
  shade <- grDevices::grey(0.72 - 0.62 * log(counts[full] / 3) / log(max(counts)))
  list(
    points(which(kept)[counts[cell] <= 3]),
    tile_layer(across$edges[i], up$edges[j], across$edges[i + 1], up$edges[j + 1], shade)
  )
}

# Two columns on their own scale under `layers`, with room for the points in `extra`.
data_panel <- function(data, title, extra = NULL, layers = list(), columns = 1:2) {
  pair <- recorded_data(select_columns(data, columns))
  values <- as.matrix(pair)
  log <- skewed_axes(pair)
  capped <- if (any(pair$censored)) rowSums(pair$censored) > 0
  marks <- if (!is.null(capped)) {
    list(point_layer(values[capped, 1], values[capped, 2], 4, "censored", shape = 2, size = 0.7))
  }
  new_panel(
    title, pair$names[1], pair$names[2],
    c(cloud_layers(values[, 1], values[, 2], log), marks, layers),
    c(range(values[, 1], na.rm = TRUE), extra[, 1]),
    c(range(values[, 2], na.rm = TRUE), extra[, 2]),
    log, fixed = "xy"
  )
}

qq_layers <- function(fitted, observed) {
  ends <- range(fitted, observed, finite = TRUE)
  list(line_layer(ends, ends, 2, framed = FALSE), point_layer(fitted, observed))
}

# A matrix with equal names on both sides, in shades from its least value to its
# greatest, and with the numbers themselves if there is room.
heat_panel <- function(values, title) {
  d <- nrow(values)
  diag(values) <- NA
  ends <- if (all(is.na(values))) 0:1 else range(values, na.rm = TRUE) + c(0, 1e-9)
  share <- c(values - ends[1]) / diff(ends)
  shade <- function(share) grDevices::hcl.colors(21, "YlGnBu", rev = TRUE)[3 + round(16 * share)]
  x <- c(col(values))
  y <- d + 1 - c(row(values))
  key <- lapply(0:2 / 2, function(at) {
    point_layer(NA, NA, shade(at), number(ends[1] + at * diff(ends), 2), 15, 1.8)
  })
  new_panel(title, "", "", c(
    list(
      tile_layer(x - 0.5, y - 0.5, x + 0.5, y + 0.5, ifelse(is.na(share), "grey92", shade(share)))
    ),
    if (d <= 12) {
      list(
        text_layer(
          x, y, ifelse(is.na(share), "", sprintf("%.2f", values)),
          ifelse(share > 0.55 & !is.na(share), "white", "black")
        )
      )
    },
    key
  ), ticks = list(x = colnames(values), y = rev(rownames(values))))
}

# Whole numbers from `from` to `to`, evenly spread on a logarithmic scale.
log_steps <- function(from, to, count) {
  unique(round(exp(seq(log(from), log(to), length.out = count))))
}

# Lines with their bands, from the tables of edged_table(). Several bands would merge into a wash,
# so only a lone one is filled.
edged_layers <- function(tables, labels) {
  unlist(Map(function(table, i) {
    ring <- rbind(as.matrix(table[4:5]), as.matrix(table[rev(seq_len(nrow(table))), 6:7]))
    band <- if (length(tables) == 1) list(area_layer(ring[, 1], ring[, 2], i)) else
      lapply(
        c(4, 6), function(j) line_layer(table[[j]], table[[j + 1]], i, type = 3, framed = FALSE)
      )
    c(if (!anyNA(ring)) band, list(line_layer(table[[2]], table[[3]], i, labels[i], width = 2)))
  }, tables, seq_along(tables)), recursive = FALSE)
}

# Numbers written out, as 200,000 and 0.05, unless they have too many zeros to count. Years get no
# comma.
axis_labels <- function(at) {
  mark <- if (any(abs(at) >= 1e4, na.rm = TRUE)) "," else ""
  vapply(at, function(x) {
    far <- isTRUE(x != 0 && abs(log10(abs(x))) > 12.5)
    format(x, digits = 10, big.mark = mark, scientific = far, trim = TRUE)
  }, "")
}
