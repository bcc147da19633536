#' Return curves
#'
#' The pairs of levels that are exceeded with a given probability. The band runs
#' between the curves on which the lower and upper ends of [tail_prob()]'s
#' interval equal that probability. Curves are found along 25 rays, to within
#' about half a percent of the probability.
#'
#' @param object A fit to two columns.
#' @param p Numbers between 0 and 1, the probabilities.
#' @param event A string: `"both"` or `"either"`.
#' @param period Positive numbers, return periods in place of `p`: in years if
#'   `per_year` is given, and otherwise in observations.
#' @param x A result of `return_curve()`.
#' @param row.names,optional Not used.
#' @param ... Graphical parameters.
#' @inheritParams tail_prob
#' @return An object with `plot()`, `lines()` and `as.data.frame()` methods. The
#'   data frame has `p`, the two levels, and their values on the inner and outer
#'   edge of the band, with the suffixes `_lower` and `_upper`. It has
#'   `return_period` when `period` or `per_year` is given.
#' @examples
#' fit <- joint_tail(loss_alae)
#' plot(return_curve(fit, p = c(1e-3, 1e-4)))
#' lines(return_curve(fit, period = 10, per_year = 300, level = NULL), lty = 2)
#' @export
return_curve <- function(object, p = NULL, event = "both", level = 0.95, period = NULL,
                         per_year = NULL, replicates = 200, block = NULL) {
  object <- with_block(check_bivariate(object, "return_curve"), block)
  data <- object$data
  event <- check_choice(event, "event", c("both", "either"))
  if (is.null(p) == is.null(period)) abort("Give either `p` or `period`.")
  rate <- check_per_year(per_year, event) %||% 1
  p <- check_share(p %||% (1 / (rate * check_positive(period, "period", NULL))), "p", NULL)
  check_size(length(p), 100, "curves")

  # Rays in minus the log of the marginal probabilities. Both marginal
  # probabilities are at least p for "both", and at most p for "either".
  turn <- seq(-1, 1, length.out = 25)
  slope <- if (event == "both") 1 - abs(turn) else 1 + 0.75 * turn^2
  rays <- cbind(ifelse(turn < 0, 1, slope), ifelse(turn < 0, slope, 1))[rep(1:25, length(p)), ]
  target <- rep(p, each = 25)
  axes <- lapply(1:2, search_axis, object = object)
  levels <- function(radius, which = TRUE) {
    cbind(axes[[1]](radius * rays[which, 1]), axes[[2]](radius * rays[which, 2]))
  }
  engines <- search_engines(object, event, check_level(level), replicates)
  radii <- solve_with_band(engines, levels, target, 0 * target, 2 * (1 - log(target)), 0.005)

  place <- function(radius) if (anyNA(radius)) NA * rays else flip(data, levels(radius))
  curve <- data.frame(target, place(radii$estimate), place(radii$lower), place(radii$upper))
  names(curve) <- make.unique(c("p", data$names, outer(data$names, c("_lower", "_upper"), paste0)))
  if (!is.null(c(period, per_year))) curve$return_period <- 1 / (rate * target)
  structure(list(curve = curve, event = event, data = data), class = "return_curve")
}

check_bivariate <- function(object, verb) {
  check_class(object, "jointtail_fit", "a jointtail fit")
  d <- length(object$data$names)
  if (d != 2) abort(verb, "() needs a fit to two columns, not ", d, ".")
  object
}

#' @rdname return_curve
#' @export
as.data.frame.return_curve <- function(x, row.names = NULL, optional = FALSE, ...) x$curve # nolint

#' @export
print.return_curve <- function(x, ...) {
  say(paste0("Return curves for \"", x$event, "\", at 5 of the 25 points on each"))
  shown <- x$curve[seq_len(nrow(x$curve)) %% 25 %in% c(3, 8, 13, 18, 23), ]
  print(shown[colSums(!is.na(shown)) > 0], digits = 3, row.names = FALSE)
  invisible(x)
}

each_curve <- function(x) split(x$curve, (seq_len(nrow(x$curve)) - 1) %/% 25)

#' @rdname return_curve
#' @export
plot.return_curve <- function(x, ...) {
  # The arms of an "either" curve have no end, so only its corner is sure of room.
  ray <- seq_len(nrow(x$curve)) %% 25
  shown <- x$curve[x$event == "both" | ray %in% 6:20, 2:3]
  draw_data(x$data, paste0("Return curves (", x$event, ")"), as.matrix(shown), ...)
  curves <- each_curve(x)
  for (i in seq_along(curves)) {
    edges <- rbind(as.matrix(curves[[i]][4:5]), as.matrix(curves[[i]][25:1, 6:7]))
    polygon(edges, col = faint(hues(i), 0.15), border = NA)
    lines(curves[[i]][2:3], col = hues(i), lwd = 2)
  }
  labels <- vapply(curves, function(curve) {
    period <- curve$return_period[1]
    if (is.null(period)) paste("p =", number(curve$p[1], 2)) else paste("period", number(period))
  }, "")
  corner <- if (x$event == "both") "bottomleft" else "bottomright"
  draw_key(corner, labels, col = hues(seq_along(curves)), lwd = 2)
  invisible(x)
}

#' @rdname return_curve
#' @export
lines.return_curve <- function(x, ...) {
  for (curve in each_curve(x)) lines(curve[2:3], ...)
  invisible(x)
}
