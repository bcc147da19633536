# How return curves are shown.

#' @rdname return_curve
#' @export
as.data.frame.return_curve <- function(x, row.names = NULL, optional = FALSE, ...) x$curve # nolint

#' @rdname return_curve
#' @export
tidy.return_curve <- function(x, ...) x$curve

#' @export
print.return_curve <- function(x, ...) {
  say(paste0("Return curves for \"", x$event, "\", at 5 of the ", curve_points, " points on each"))
  shown <- x$curve[seq_len(nrow(x$curve)) %% 5 == 3, ]
  print(shown[colSums(!is.na(shown)) > 0], digits = 3, row.names = FALSE)
  if (length(x$footer) > 0) say(x$footer)
  invisible(x)
}

each_curve <- function(x) split(x$curve, (seq_len(nrow(x$curve)) - 1) %/% curve_points)

curve_panel <- function(x, design = TRUE) {
  curves <- each_curve(x)
  # The arms of an "either" curve have no end, so only its corner is sure of room.
  shown <- x$event == "both" | seq_len(nrow(x$curve)) %% curve_points %in% 6:20
  labels <- vapply(curves, function(curve) {
    rarity <- if (is.null(x$unit)) paste("p =", number(curve[1, 1], 2)) else
      counted(signif(curve[1, 8], 3), sub("s$", "", x$unit))
    stated <- curve[1, setdiff(x$labelled, if (!is.null(x$unit)) 8), drop = FALSE]
    toString(c(rarity, sprintf("%s %s", names(stated), vapply(stated, format, "", digits = 3))))
  }, "")
  layers <- edged_layers(curves, labels)
  if (design && !is.null(x$design)) {
    marks <- flip(x$data, x$design)
    layers <- c(
      layers,
      list(point_layer(marks[, 1], marks[, 2], "black", "design point", shape = 18, size = 1.5))
    )
  }
  data_panel(
    x$data, paste0("Return curves (", x$event, ")"), as.matrix(x$curve[shown, 2:3]), layers
  )
}

#' @rdname return_curve
#' @export
plot.return_curve <- function(x, ..., design = TRUE) {
  draw_panels(list(curve_panel(x, check_flag(design, "design"))), ...)
  invisible(x)
}

#' @rdname return_curve
#' @export
lines.return_curve <- function(x, ...) {
  for (curve in each_curve(x)) lines(curve[2:3], ...)
  invisible(x)
}
