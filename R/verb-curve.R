#' Return curves
#'
#' The pairs of levels that are exceeded with a given probability, or once in a
#' given period. The band runs between the curves on which the lower and upper
#' ends of [tail_prob()]'s interval reach that value. Curves are found along 25
#' rays, to within about half a percent of the probability.
#'
#' @inheritSection tail_prob Return periods
#' @param object A fit to two or more columns.
#' @param p Numbers between 0 and 1, the probabilities.
#' @param event A string: `"both"` or `"either"`.
#' @param columns Names or positions of two columns, for a larger fit.
#' @param newdata A data frame with one row of covariates. `NULL` averages over
#'   those observed.
#' @param x A result of `return_curve()`.
#' @param design `TRUE` or `FALSE`: whether to mark each curve's [design_point()].
#' @param row.names,optional Not used.
#' @param ... Graphical parameters.
#' @inheritParams tail_quantile
#' @inheritParams tail_prob
#' @return An object with `plot()`, `lines()`, `as.data.frame()` and `tidy()`
#'   methods. The data frame has `p`, the two levels, and their values on the inner
#'   and outer edge of the band, with the suffixes `_lower` and `_upper`. It has
#'   `return_period` when `period`, `per_year` or `time` is given, and with
#'   episodes their `duration`; `p` then varies along a curve of one period.
#' @examples
#' fit <- joint_tail(loss_alae)
#' plot(return_curve(fit, p = c(1e-3, 1e-4)))
#' lines(return_curve(fit, period = 10, per_year = 300, level = NULL), lty = 2)
#' @export
return_curve <- function(object, p = NULL, event = "both", level = 0.95, period = NULL,
                         per_year = NULL, replicates = 200, block = NULL, columns = NULL,
                         newdata = NULL) {
  object <- with_block(check_class(object, "jointtail_fit", "a jointtail fit"), block)
  object <- under_newdata(object, newdata, "return_curve")
  data <- object$data
  columns <- check_pair(columns, data, "return_curve")
  event <- check_event(event, c("both", "either"))
  per_year <- check_per_year(per_year, data = data)
  rarities <- check_rarity(p, period, per_year)
  check_size(length(rarities), 100, "curves")
  timed <- !is.null(c(period, per_year))

  target <- rep(rarities, each = curve_points)
  search <- curve_search(object, columns, event, check_level(level), replicates, !is.null(period))
  found <- search(target, rays = curve_rays(event)[rep(seq_len(curve_points), length(rarities)), ])
  aim <- list(p = target)
  if (timed && has_episodes(object)) {
    engine <- search_engines(object, columns, event, NULL, 20, timed = TRUE)$estimate
    there <- engine(found$estimate)
    aim <- list(p = if (is.null(period)) target else target * there$rows, duration = there)
  }
  pair <- select_columns(data, columns)
  place <- function(points) flip(pair, as_monotone(points, event))
  periods <- period_columns(aim, per_year, data, timed)
  curve <- edged_table(aim$p, lapply(found, place), periods, pair$names)
  by_period <- timed && (!is.null(period) || is.null(aim$duration))
  structure(
    list(
      curve = curve, event = event, data = pair, unit = if (by_period) period_unit(per_year),
      design = if (inherits(object, "jointtail_joint")) {
        likeliest_points(object, columns, found$estimate)
      },
      footer = c(period_note(object, per_year, timed), contexts_note(object, timed))
    ),
    class = "return_curve"
  )
}

# A table of `p`, of the `points` of a line and of its band's two edges, and of any `periods`. The
# columns of the data keep their `names`.
edged_table <- function(p, points, periods, names) {
  table <- do.call(data.frame, c(list(p), points, periods))
  names <- make.unique(c(names, "p", outer(names, c("_lower", "_upper"), paste0), names(periods)))
  setNames(table, names[c(3, 1:2, seq_along(names)[-(1:3)])])
}

# A function that finds, for each `target`, the oriented points at which the estimate and the ends
# of its interval reach it. The targets are probabilities, or `from_period` rates of episodes.
#
# The model alone is searched along `rays` of rarity. The record is then consulted along the
# straight line of milder levels through each point, or through each `start`, since one line needs
# only one ladder.
curve_search <- function(object, columns, event, level, replicates, from_period) {
  timed <- from_period && has_episodes(object)
  engines <- search_engines(object, columns, event, level, replicates, timed = timed)
  middles <- cpp_middles(questions_of(object, posterior = FALSE))[columns]
  located <- function(roots, levels) {
    lapply(roots, function(x) if (anyNA(x)) matrix(NA_real_, length(x), 2) else levels(x, TRUE))
  }
  function(target, rays = NULL, start = NULL) {
    if (is.null(start)) {
      axes <- lapply(columns, search_axis, object = object)
      on_ray <- function(radius, which) {
        cbind(axes[[1]](radius * rays[which, 1]), axes[[2]](radius * rays[which, 2]))
      }
      p <- target
      if (timed) {
        p <- timed_aim(object, on_record(object, as_response(columns[1], object$data)), p, TRUE)$p
      }
      along_rays <- function(engines, tolerance, target, timed) {
        roots <- solve_with_band(
          engines, on_ray, target, 0 * p, 2.5 * (1 - log(p)), tolerance, timed
        )
        located(roots, on_ray)
      }
      if (!timed && !has_posterior(object) || max(p) > 0.1) {
        return(along_rays(engines, 0.005, target, timed))
      }
      model <- search_engines(object, columns, event, NULL, 20, held = FALSE)
      start <- along_rays(model, 0.1, p, FALSE)$estimate
    }
    moving <- pmax(start - rep(middles, each = nrow(start)), 0)
    on_line <- function(x, which) {
      start[which, , drop = FALSE] + moving[which, , drop = FALSE] * expm1(x)
    }
    # A line's probability falls about exponentially, from a half at its start.
    none <- 0 * target
    roots <- solve_with_band(
      engines, on_line, target, none - 6, none + 8, 0.005, timed, log(2 * target), none
    )
    located(roots, on_line)
  }
}

# Along each curve one column falls as the other rises. Points are held to the record one by one,
# so their noise is smoothed away where it breaks that.
as_monotone <- function(points, event) {
  rising <- function(x) (cummax(x) + rev(cummin(rev(x)))) / 2
  curve <- (seq_len(nrow(points)) - 1) %/% curve_points
  sides <- if (event == "both") c(-1, 1) else c(1, -1)
  vapply(
    1:2, function(i) sides[i] * stats::ave(sides[i] * points[, i], curve, FUN = rising), points[, 1]
  )
}

curve_points <- 25

# Rays in minus the log of the marginal probabilities. Both marginal
# probabilities are at least p for "both", and at most p for "either".
curve_rays <- function(event) {
  turn <- seq(-1, 1, length.out = curve_points)
  slope <- if (event == "both") 1 - abs(turn) else 1 + 0.75 * turn^2
  cbind(ifelse(turn < 0, 1, slope), ifelse(turn < 0, slope, 1))
}

check_pair <- function(columns, data, verb) {
  d <- length(data$names)
  if (d < 2 || d > 2 && is.null(columns)) {
    abort(verb, "() needs two columns, not ", d, ".", if (d > 2) " Choose a pair with `columns`.")
  }
  as_columns(columns %||% 1:2, data$names, "columns", 2)
}

#' @rdname return_curve
#' @export
as.data.frame.return_curve <- function(x, row.names = NULL, optional = FALSE, ...) x$curve # nolint

#' @rdname return_curve
#' @export
tidy.return_curve <- function(x, ...) {
  check_no_dots(...)
  x$curve
}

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
    if (is.null(x$unit)) {
      paste("p =", number(curve[1, 1], 2))
    } else {
      paste(number(curve[1, 8]), x$unit)
    }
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
