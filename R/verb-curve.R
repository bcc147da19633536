#' Return curves
#'
#' The pairs of levels that are exceeded with a given probability, or once in a
#' given period. The band runs between the curves on which the lower and upper
#' ends of [tail_prob()]'s interval reach that value. Curves are found along 25
#' rays, to within about half a percent of the probability.
#'
#' @param object A fit to two or more columns.
#' @param p Numbers between 0 and 1, the probabilities.
#' @param event A string: `"both"` or `"either"`.
#' @param columns Names or positions of two columns, for a larger fit.
#' @param newdata `NULL`, or a data frame of covariates. Each of its rows has its own curves.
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
#'   episodes their `duration`; `p` then varies along a curve of one period. Several rows of
#'   `newdata` add their covariates as the last columns.
#' @seealso [simulate.return_curve()] for events along a curve, and [design_point()] for the
#'   likeliest one.
#' @examples
#' fit <- joint_tail(loss_alae)
#' plot(return_curve(fit, p = c(1e-3, 1e-4)))
#' lines(return_curve(fit, period = 10, per_year = 300, level = NULL), lty = 2)
#' @export
return_curve <- function(object, p = NULL, event = "both", level = 0.95, period = NULL,
                         per_year = NULL, replicates = 200, block = NULL, columns = NULL,
                         newdata = NULL) {
  object <- with_block(check_class(object, "jointtail_fit", "a jointtail fit"), block)
  if (is.null(newdata)) {
    return(once(curves_under(object, p, event, level, period, per_year, replicates, columns)))
  }
  frame <- stated_frame(object, newdata)
  rows <- seq_len(NROW(frame[[1]]))
  check_size(length(rows) * length(c(p, period)), 100, "curves")
  curves <- once(slowly_apply(rows, function(row) {
    own <- under_stated(object, frame_rows(frame, row))
    curves_under(own, p, event, level, period, per_year, replicates, columns)
  }))
  result <- curves[[1]]
  if (length(rows) == 1) return(result)
  parts <- function(name) lapply(curves, `[[`, name)
  result$settings_of_curve <- rep(rows, each = length(c(p, period)))
  stated <- frame_rows(
    Filter(Negate(is.matrix), frame), rep(result$settings_of_curve, each = curve_points)
  )
  table <- c(do.call(rbind, parts("curve")), stated)
  result$curve <- list2DF(setNames(table, make.unique(names(table))))
  result$labelled <- c(result$labelled, utils::tail(seq_along(table), length(stated)))
  result$design <- if (all(lengths(parts("design")) > 0)) do.call(rbind, parts("design"))
  result$aims <- do.call(c, parts("aims"))
  result$stated <- frame
  result$fit <- if (has_law(object)) object
  result
}

# The curves of a fit under its own contexts. The columns that are `labelled` tell them apart.
curves_under <- function(object, p, event, level, period, per_year, replicates, columns) {
  data <- object$data
  columns <- check_pair(columns, data, "return_curve")
  event <- check_event(event, c("both", "either"))
  per_year <- check_per_year(per_year, data = data)
  period <- read_period(period, !is.null(per_year))
  check_size(length(check_rarity(p, period, per_year)), 100, "curves")
  timed <- !is.null(c(period, per_year))
  level <- check_level(level)
  aims <- lapply(if (has_law(object)) seq_along(c(p, period)), function(i) {
    rarity_aim(object, p[i], period[i], per_year)
  })
  found <- if (has_law(object)) {
    stacked_curves(slowly_apply(aims, function(aim) law_curve(object, columns, event, level, aim)))
  } else {
    searched_curves(object, columns, event, level, replicates, p, period, per_year)
  }
  pair <- select_columns(data, columns)
  periods <- if (timed) period_columns(object, found$reached, per_year)
  by_period <- timed && (!is.null(period) || !has_episodes(object))
  structure(
    list(
      curve = edged_table(
        found$reached$p, lapply(found$points, flip, data = pair), periods, pair$names
      ),
      event = event, data = pair, unit = if (by_period) period_unit(per_year),
      design = found$design, rivals = found$rivals, fit = if (has_law(object)) object,
      columns = columns, aims = aims, labelled = if (!is.null(period)) 8L,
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

# A curve crosses a line from the columns' least values where the rows' steps along that line have
# their quantile. It gives the oriented `points` of the estimate and of the band's edges, the
# probability and rate that are `reached` there, the `design` point, and its `rivals`' place and
# height.
law_curve <- function(object, columns, event, level, aim) {
  rarity <- -log(aim$p / if (aim$kind == "peak") event_span(object) else 1)
  e <- seq(0, 2 * rarity + 1, length.out = 40)
  origin <- least_values(object, columns)
  axes <- lapply(1:2, function(i) {
    pmax(c(origin[i], column_levels(object, columns[i], exp(-e[-1]))), origin[i])
  })
  rays <- rarity * curve_rays(event)
  steps <- vapply(1:2, function(i) approx(e, axes[[i]], rays[, i])$y - origin[i], rays[, 1])
  along <- function(steps, gone) {
    replace(gone, gone <= 0 | gone > 1e100, NA) * steps + rep(origin, each = length(gone))
  }
  figures <- fan_levels(object, columns, origin, steps, event, aim, level)
  points <- lapply(figures[c("estimate", "lower", "upper")], along, steps = steps)
  curve <- list(points = points, reached = aim_reached(object, aim, figures))
  density <- if (!anyNA(points$estimate)) curve_density(object, columns, points$estimate, e, axes)
  if (!any(density > 0)) return(curve)
  # The mode lies between two points of the curve, and is moved onto it.
  mode <- curve_mode(density)
  step <- t(apply(points$estimate, 2, function(x) approx(x, xout = mode$place)$y) - origin)
  gone <- quietly(fan_levels(object, columns, origin, step, event, aim, NULL))$estimate
  c(curve, list(design = along(step, gone), rivals = c(points$estimate[mode$rival, ], mode$height)))
}

stacked_curves <- function(curves) {
  parts <- function(name) lapply(curves, `[[`, name)
  list(
    points = do.call(Map, c(list(rbind), parts("points"))),
    reached = stack_columns(parts("reached")),
    design = if (all(lengths(parts("design")) > 0)) do.call(rbind, parts("design")),
    rivals = do.call(rbind, parts("rivals"))
  )
}

least_values <- function(object, columns) {
  data <- record_data(object)
  vapply(columns, function(j) top_values(data, j, column_size(data, j)), 0)
}

# The same for a paper's fit, by a search along rays of rarity.
searched_curves <- function(object, columns, event, level, replicates, p, period, per_year) {
  rarities <- rep(check_rarity(p, period, per_year), each = curve_points)
  rays <- curve_rays(event)[rep_len(seq_len(curve_points), length(rarities)), ]
  axes <- lapply(columns, search_axis, object = object)
  on_ray <- function(radius, which) {
    cbind(axes[[1]](radius * rays[which, 1]), axes[[2]](radius * rays[which, 2]))
  }
  search <- function(p, level) {
    engines <- search_engines(object, columns, event, level, replicates)
    roots <- solve_with_band(engines, on_ray, p, 0 * p, 2.5 * (1 - log(p)), 0.005)
    lapply(roots, function(x) if (anyNA(x)) matrix(NA_real_, length(x), 2) else on_ray(x, TRUE))
  }
  rows <- 1
  for (pass in seq_len(has_episodes(object) * if (is.null(period)) length(per_year) else 2)) {
    p <- if (is.null(period)) rarities else rarities * rows
    if (max(p) > most_storms) refuse_short_period()
    levels <- in_columns(search(p, NULL)$estimate, columns, object$data)
    rows <- vapply(seq_along(p), function(i) {
      scores <- level_scores(object$data, levels[i, ], if (event == "either") 1 else NA)
      runs_duration(scores, episode_clock(object), p[i])[1]
    }, 0)
  }
  p <- if (is.null(period)) rarities else rarities * rows
  if (max(p) >= 1) refuse_short_period()
  list(points = search(p, level), reached = list(p = p, episodes = p / rows))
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
