#' @rdname tail_path
#' @export
plot.tail_path <- function(x, term = NULL, band = TRUE, ...) {
  terms <- unique(x$term)
  if (!is.null(term)) terms <- check_choice(term, "term", terms, each = length(term))
  draw_panels(lapply(terms, function(one) function() draw_path(x[x$term == one, ], one, band, ...)))
  invisible(x)
}

draw_path <- function(path, term, band, ...) {
  path <- as.data.frame(path)[order(path$k), ]
  settings <- path[setdiff(names(path)[seq_len(match("term", names(path)) - 1)], "k")]
  labels <- do.call(paste, c(unname(Map(paste, names(settings), "=", settings)), sep = ", "))
  if (length(labels) == 0) labels <- rep("estimate", nrow(path))
  lower <- path[["lower"]] %||% (path$estimate - 1.96 * path$std.error)
  upper <- path[["upper"]] %||% (path$estimate + 1.96 * path$std.error)
  flagged <- path_flags(path)
  trusted <- if (all(flagged)) flagged else !flagged
  ends <- if (band) c(median(lower[trusted], TRUE), median(upper[trusted], TRUE))
  span <- c(path$estimate[trusted], ends, path[["hill"]])
  # Room for the key.
  keyed <- length(unique(labels)) + !all(is.na(path[["hill"]]))
  span <- span[is.finite(span)]
  if (keyed > 1 && length(span) > 0) span <- c(span, max(span) + 0.1 * keyed * diff(range(span)))
  new_panel(path$k, span, list(xlab = "k", ylab = term, main = paste(term, "over k")), ...)
  groups <- split(seq_along(labels), factor(labels, unique(labels)))
  for (i in seq_along(groups)) {
    rows <- groups[[i]]
    if (band) draw_band(path$k[rows], lower[rows], upper[rows], hues(i))
    lines(path$k[rows], path$estimate[rows], col = hues(i), lwd = 1.5)
  }
  points(path$k[flagged], path$estimate[flagged], pch = 4, cex = 0.7)
  hill <- !all(is.na(path[["hill"]]))
  if (hill) lines(path$k[groups[[1]]], path$hill[groups[[1]]], lty = 2)
  if (keyed > 1) {
    draw_key("topright", c(names(groups), if (hill) "Hill"), col = c(hues(seq_along(groups)), 1),
             lty = c(rep(1, length(groups)), 2))
  }
}
