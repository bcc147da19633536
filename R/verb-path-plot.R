#' @rdname tail_path
#' @export
plot.tail_path <- function(x, term = NULL, band = TRUE, ...) {
  terms <- unique(x$term)
  if (!is.null(term)) terms <- check_choice(term, "term", terms, each = length(term))
  draw_panels(lapply(terms, path_panel, path = x, band = check_flag(band, "band")), ...)
  invisible(x)
}

# `k` is marked. Bands stay within the range that the term can take.
path_panel <- function(path, term, band = TRUE, k = NA) {
  limits <- attr(path, "ranges")[[term]] %||% if (startsWith(term, "P(")) 0:1 else c(-Inf, Inf)
  path <- as.data.frame(path)[path$term == term, ]
  path <- path[order(path$k), ]
  settings <- path[setdiff(names(path)[seq_len(match("term", names(path)) - 1)], "k")]
  labels <- do.call(paste, c(unname(Map(paste, names(settings), "=", settings)), sep = ", "))
  if (length(labels) == 0) labels <- rep("estimate", nrow(path))
  lower <- pmax(path[["lower"]] %||% (path$estimate - 1.96 * path$std.error), limits[1])
  upper <- pmin(path[["upper"]] %||% (path$estimate + 1.96 * path$std.error), limits[2])
  flagged <- path_flags(path)
  capped <- path[["capped"]] %||% logical(nrow(path))
  trusted <- if (all(flagged)) flagged else !flagged
  hill <- !all(is.na(path[["hill"]]))
  groups <- split(seq_along(labels), factor(labels, unique(labels)))
  keyed <- length(groups) > 1 || hill || any(capped)
  layers <- unlist(Map(function(rows, i) {
    open <- rows[!capped[rows]]
    list(
      if (band) band_layer(path$k[rows], lower[rows], upper[rows], i),
      line_layer(path$k[open], path$estimate[open], i, if (keyed) names(groups)[i], width = 1.5),
      if (any(capped)) {
        line_layer(
          path$k[setdiff(rows, open)], path$estimate[setdiff(rows, open)], "grey50",
          if (i == 1) "rows capped", type = 3
        )
      }
    )
  }, groups, seq_along(groups)), recursive = FALSE)
  wide <- if (band) c(quantile(lower[trusted], 0.1, TRUE), quantile(upper[trusted], 0.9, TRUE))
  new_panel(paste(term, "over k"), "k", term, c(layers, list(
    if (any(flagged)) {
      point_layer(path$k[flagged], path$estimate[flagged], "black", shape = 4, size = 0.7)
    },
    if (hill) line_layer(path$k[groups[[1]]], path$hill[groups[[1]]], "black", "Hill", type = 2),
    rule_layer(k)
  )), y = c(path$estimate[trusted], wide, path[["hill"]]), fixed = "y")
}

# The ranges of the coefficients that have one, by name.
term_ranges <- function(object) {
  terms <- names(coef(object))
  ranges <- list(chi = 0:1, eta = c(0, if (inherits(object, "jointtail_joint")) 1 else Inf))
  ranges[grep("^(scale|sigma$|beta$|c$)", terms, value = TRUE)] <- list(c(0, Inf))
  if (inherits(object, "jointtail_pot")) ranges$theta <- c(1, Inf)
  if (inherits(object, "jointtail_stdf")) {
    ranges[c("rho", "extremal_coefficient")] <- list(c(-Inf, 0), c(1, length(object$data$names)))
  }
  if (inherits(object, "jointtail_als")) {
    bounds <- cpp_families()[[object$settings$model]]$constraints
    for (i in seq_along(terms)) {
      own <- bounds[
        rowSums(bounds[, seq_along(terms), drop = FALSE] != 0) == 1 & bounds[, i] != 0, ,
        drop = FALSE
      ]
      ends <- own[, ncol(own)] / own[, i]
      ranges[[terms[i]]] <- c(max(ends[own[, i] < 0], -Inf), min(ends[own[, i] > 0], Inf))
    }
  }
  ranges
}
