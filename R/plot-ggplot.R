#' Plots with ggplot2
#'
#' `ggplot2::autoplot()` draws the same panels as `plot()`, one at a time.
#'
#' @param object A fit, or a result of [return_curve()], [return_contour()],
#'   [tail_years()], [tail_path()],
#'   [tail_compare()], [tail_check()] or [tail_pairs()].
#' @param which A string, the panel, as on the help page of the fit or of
#'   [tail_pairs()]. `NULL` is the first that `plot()` draws.
#' @param of For the `"return_level"` panel or for years, a column's name or a formula.
#' @param term A string, the term to draw; `NULL` is the first.
#' @param point A whole number: which of the points compared to draw.
#' @param ... Not used.
#' @return A ggplot object.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   ggplot2::autoplot(joint_tail(loss_alae), "chi") + ggplot2::theme_minimal()
#' }
#' @name jointtail_autoplot
NULL

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.jointtail_fit <- function(object, which = NULL, of = NULL, ...) {
  makers <- panel_makers(check_format(object), of)
  which <- which %||% if (is.null(of)) attr(makers, "default")[1] else "return_level"
  as_ggplot(fit_panels(object, check_choice(which, "which", names(makers)), of)[[1]], ...)
}

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.return_curve <- function(object, ...) as_ggplot(curve_panel(object), ...)

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.return_contour <- function(object, ...) as_ggplot(contour_panel(object), ...)

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.tail_years <- function(object, of = NULL, ...) {
  as_ggplot(years_panel(of %||% 1, object), ...)
}

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.tail_path <- function(object, term = NULL, ...) {
  as_ggplot(
    path_panel(object, check_choice(term %||% object$term[1], "term", unique(object$term))), ...
  )
}

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.tail_compare <- function(object, point = 1, ...) {
  panels <- comparison_panels(object)
  as_ggplot(panels[[check_count(point, "point", 1, length(panels))]], ...)
}

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.tail_check <- function(object, ...) {
  series <- attr(object, "series")
  as_ggplot(if (is.null(series)) check_panel(object) else breaches_panel(series), ...)
}

#' @rdname jointtail_autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.tail_pairs <- function(object, which = NULL, ...) {
  as_ggplot(pairs_panel(object, which %||% "chi"), ...)
}

as_ggplot <- function(panel, ...) {
  check_no_dots(...)
  keyed <- Filter(function(layer) !is.null(layer$label), panel$layers)
  labels <- vapply(keyed, `[[`, "", "label")
  kinds <- vapply(keyed, `[[`, "", "kind")
  part <- function(name, absent) {
    vapply(keyed, function(layer) as.double(layer[[name]] %||% absent), 0)
  }
  ggplot2::ggplot() +
    lapply(panel$layers, as_geom, panel = panel) +
    (if (length(keyed) > 0) {
      ggplot2::scale_colour_manual(
        NULL, values = setNames(vapply(keyed, function(layer) layer$colour[1], ""), labels),
        limits = labels,
        guide = ggplot2::guide_legend(override.aes = if (length(unique(kinds)) > 1) {
          list(linetype = part("type", 0), shape = part("shape", NA))
        } else {
          list()
        })
      )
    }) +
    axis_scale(panel, "x", ggplot2::scale_x_continuous) +
      axis_scale(panel, "y", ggplot2::scale_y_continuous) +
    ggplot2::coord_cartesian(panel$xlim, panel$ylim) +
    ggplot2::labs(title = panel$title, x = panel$xlab, y = panel$ylab)
}

axis_scale <- function(panel, axis, scale) {
  labels <- panel$ticks[[axis]]
  if (!is.null(labels)) return(scale(breaks = seq_along(labels), labels = labels))
  if (!grepl(axis, panel$log)) return(scale(labels = axis_labels))
  (if (axis == "x") ggplot2::scale_x_log10 else ggplot2::scale_y_log10)(labels = axis_labels)
}

as_geom <- function(layer, panel) {
  # As in base graphics, values past the panel are brought to just outside it.
  near <- function(values, axis) {
    logged <- grepl(axis, panel$log)
    ends <- panel[[paste0(axis, "lim")]]
    edges <- if (logged) {
      ends * (ends[2] / ends[1] + 1)^c(-3, 3)
    } else {
      ends + c(-3, 3) * (diff(ends) + 1e-9)
    }
    clamp(as.double(values), edges[1], edges[2])
  }
  # A layer that is only in the key is drawn outside the panel.
  if (layer$kind == "point" && all(is.na(layer$x))) layer[c("x", "y")] <- -Inf
  data <- data.frame(x = near(layer$x, "x"), y = near(layer$y, "y"))
  if (!is.null(layer$x_end)) {
    data[c("x_end", "y_end")] <- list(near(layer$x_end, "x"), near(layer$y_end, "y"))
  }
  data$text <- layer$text
  data$key <- layer$label
  geom <- function(maker, columns, ...) {
    if (!is.null(layer$label)) columns[["colour"]] <- "key"
    fixed <- c(
      list(...),
      if (is.null(layer$label) && !"fill" %in% names(list(...))) list(colour = layer$colour)
    )
    do.call(
      maker, c(list(do.call(ggplot2::aes, lapply(columns, as.name)), data, na.rm = TRUE), fixed)
    )
  }
  place <- c(x = "x", y = "y")
  switch(layer$kind,
    line = geom(ggplot2::geom_path, place, linewidth = layer$width / 2.5, linetype = layer$type),
    point = geom(ggplot2::geom_point, place, shape = layer$shape, size = 2 * layer$size),
    area = if (!all(is.na(data))) geom(ggplot2::geom_polygon, place, fill = layer$colour),
    segment = geom(
      ggplot2::geom_segment, c(place, xend = "x_end", yend = "y_end"), linewidth = layer$width / 2.5
    ),
    rule = list(
      if (!all(is.na(data$x))) geom(ggplot2::geom_vline, c(xintercept = "x"), linetype = 2),
      if (!all(is.na(data$y))) geom(ggplot2::geom_hline, c(yintercept = "y"), linetype = 2)
    ),
    text = geom(
      ggplot2::geom_text, c(place, label = "text"), hjust = layer$align, size = 4 * layer$size
    ),
    tile = geom(
      ggplot2::geom_rect, c(xmin = "x", xmax = "x_end", ymin = "y", ymax = "y_end"),
      fill = layer$colour
    )
  )
}
