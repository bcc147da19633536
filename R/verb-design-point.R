#' The most likely way to reach a return level
#'
#' Many combinations of levels share one return period. The design point is the
#' one with the highest density: on the [return_curve()] of two columns, or with
#' `of`, among all the values at which that response reaches its return level.
#'
#' The density is smoothed, so that the point moves steadily with the period, and each period is
#' found on its own. Heavy tails can have a mode for each column that is large alone. The highest
#' is given, with a message if another is nearly as high. An atom, such as the dry days, has no
#' density and is never chosen.
#'
#' For a [return_contour()], it is the point of each contour at which `of` is most
#' extreme. The interval holds the worst values on the edges of the band.
#'
#' @param object A result of [joint_tail()] or [return_contour()].
#' @param of `NULL`, or a response as in [tail_quantile()].
#' @param ... Without `of`, arguments of [return_curve()]: `event`, `columns`,
#'   `per_year`, `level` and `newdata`. With it, those of [tail_quantile()].
#' @inheritParams tail_quantile
#' @return A data frame with a row for each `p` or `period`: `p`, the levels, and
#'   `estimate`, `lower` and `upper`. Those are the probability of the event at the
#'   point, or with `of` the return level. Return periods are added as usual.
#' @examples
#' fit <- joint_tail(wave_surge, block = 20)
#' design_point(fit, p = 1e-4)
#' design_point(fit, p = 1e-4, of = ~ surge + 0.3 * wave)
#' @export
design_point <- function(object, p = NULL, period = NULL, of = NULL, ...) {
  if (inherits(object, "return_contour")) {
    do.call(check_no_dots, c(Filter(length, list(p = p, period = period)), list(...)))
    return(contour_design(object, of))
  }
  object <- opened(check_class(object, "jointtail_joint", "joint_tail()"))
  settings <- list(...)
  object <- under_newdata(with_block(object, settings$block), settings$newdata, "design_point")
  settings[c("newdata", "block")] <- NULL
  period <- read_period(period, !is.null(c(object$data$time$step, settings$per_year)))
  check_size(length(c(p, period)), 100, "design points")
  if (is.null(p) == is.null(period)) abort("Give either `p` or `period`.")
  find <- if (is.null(of)) curve_design else response_design
  tables <- once(slowly_apply(seq_along(c(p, period)), function(i) {
    find(object, p[i], period[i], of, settings)
  }))
  do.call(rbind, tables)
}

# A second mode is named if it has this much of the highest one's density.
rival_height <- 0.75

tell_of_rival <- function(data, point, height) {
  if (!isTRUE(height > rival_height)) return(invisible())
  inform(
    "There are two modes of about equal height. The other has ", percent(height), " of the ",
    "density, near ", listed(paste(data$names, "=", number(data$signs * point)), most = 6),
    ". Design for both."
  )
}

curve_design <- function(object, p, period, of, settings) {
  do.call(check_no_dots, settings[!names(settings) %in% c("event", "columns", "per_year", "level")])
  level <- if ("level" %in% names(settings)) settings$level else 0.95
  settings["level"] <- list(NULL)
  curve <- do.call(return_curve, c(list(object, p, period = period), settings))
  if (is.null(curve$design)) {
    abort("The curve does not exist throughout, so it has no design point.")
  }
  tell_of_rival(curve$data, curve$rivals[1:2], curve$rivals[3])
  point <- structure(flip(curve$data, curve$design), dimnames = list(NULL, curve$data$names))
  answer <- tail_prob(object, point, curve$event, level, settings$per_year)
  if (!is.null(period) && is.null(answer$return_period)) answer$return_period <- period
  results <- as.list(answer)[-(1:2)]
  results <- results[!names(results) %in% c("reach", "observed")]
  design_table(p %||% answer$estimate, as.matrix(answer[1:2]), results, curve$footer)
}

# `p` comes first, but gives way to a column of that name.
design_table <- function(p, points, results, footer) {
  table <- answer_table(points, colnames(points), c(list(p = p), results))
  with_footer(table[c(ncol(points) + 1, seq_along(table)[-(ncol(points) + 1)])], footer)
}

# The density at the oriented `points` of a curve, but for a factor. `axes` hold each column's
# levels at the probabilities exp(-e).
curve_density <- function(object, columns, points, e, axes) {
  data <- object$data
  # Steps of a fixed ratio in probability smooth over the rows.
  steps <- vapply(1:2, function(i) {
    own <- approx(axes[[i]], e, points[, i], rule = 2, ties = mean)$y
    axis <- function(at) approx(e, axes[[i]], at, rule = 2)$y
    (axis(own + 0.45) - axis(own - 0.45)) / 2
  }, points[, 1])
  # An atom, such as the dry days, has no density: the points on it are left out, and no step goes
  # into it.
  atoms <- rep(vapply(columns, atom_of, 0, data = data), each = nrow(points))
  low <- pmax(points - steps, atoms)
  high <- points + steps
  corners <- rbind(low, high, cbind(low[, 1], high[, 2]), cbind(high[, 1], low[, 2]))
  engine <- prob_engine(object, new_question(data, "both", NULL, guard_ends = FALSE))
  beyond <- quietly(engine(in_columns(corners, columns, data)))$estimate
  mass <- drop(matrix(beyond, ncol = 4) %*% c(1, 1, -1, -1))
  density <- mass / ((high - low)[, 1] * (high - low)[, 2])
  replace(density, rowSums(points <= atoms) > 0 | !is.finite(density) | density < 0, 0)
}

# The `place` of a curve's mode among its points, and the place and relative height of a `rival`
# beyond a clear dip. The top of a flat or ragged density is ill defined, so the mode is the centre
# of its own hill, weighted by a high power of the density.
curve_mode <- function(density) {
  places <- seq_along(density)
  best <- which.max(density)
  lowest_between <- vapply(places, function(i) min(density[i:best]), 0)
  apart <- places[density > 1.5 * lowest_between]
  hill <- places > max(apart[apart < best], 0) & places < min(apart[apart > best], Inf)
  rival <- c(apart[which.max(density[apart])], best)[1]
  list(
    place = stats::weighted.mean(places[hill], (density[hill] / density[best])^4), rival = rival,
    height = (rival != best) * density[rival] / density[best]
  )
}

response_design <- function(object, p, period, of, settings) {
  data <- object$data
  answer <- do.call(tail_quantile, c(list(object, p, of = of, period = period), settings))
  response <- as_response(of, data)
  condition <- as_condition(settings$given, data, "given")
  slab <- in_slab(object, condition, response, response$side * answer$estimate, design_slab)
  point <- structure(likeliest_scenario(object, slab), dimnames = list(NULL, data$names))
  design_table(
    answer$p, point, answer[!names(answer) %in% c("p", "observed")], attr(answer, "footer")
  )
}

# A wide slab has the shapes of many events, so its mode does not follow any one of them.
design_slab <- 0.8

# The mode of the scenarios that meet a pinned `condition`, moved onto its level.
likeliest_scenario <- function(object, condition) {
  drawn <- scenarios_of(object, condition, 10000, TRUE, sample_plan())
  modes <- density_modes(drawn$values)
  mode <- modes$points[, 1]
  tell_of_rival(object$data, modes$points[, ncol(modes$points)], modes$heights[2])
  nearest <- which.min(colSums(((t(drawn$values) - mode) / (abs(mode) + 1e-300))^2))
  seen <- function(values) {
    c(
      formula_values(object$data, values, condition$variables),
      covariates_at(object, condition$covariates, drawn$places[nearest])
    )
  }
  point <- pinned(t(mode), condition$pin, seen, seq_along(mode))
  # A mode may lie across a bay of the constraint, or on its edge.
  if (!is_allowed(object, point, drawn$places[nearest])) {
    point <- drawn$values[nearest, , drop = FALSE]
  }
  flip(object$data, point)
}

# The highest one or two peaks of a kernel density, by mean shifts from several starts: their
# `points` in columns, and their relative `heights`.
density_modes <- function(values) {
  kernel_width <- 0.6
  width <- kernel_width * pmax(apply(values, 2, stats::sd), 1e-12 * abs(colMeans(values)), 1e-300)
  scaled <- sweep(values, 2, colMeans(values)) / rep(width, each = nrow(values))
  squares <- rowSums(scaled^2)
  points <- t(scaled[ceiling(ppoints(10) * nrow(values)), , drop = FALSE])
  for (step in 1:100) {
    kernel <- exp(scaled %*% points - outer(squares, colSums(points^2), "+") / 2)
    moved <- sweep(crossprod(scaled, kernel), 2, colSums(kernel), "/")
    settled <- max(abs(moved - points)) < 2e-3
    points <- moved
    if (settled) break
  }
  best <- order(-colSums(kernel))
  apart <- colSums((points[, best, drop = FALSE] - points[, best[1]])^2) > 1
  best <- c(best[1], utils::head(best[apart], 1))
  list(
    points = width * points[, best, drop = FALSE] + colMeans(values),
    heights = colSums(kernel)[best] / max(colSums(kernel))
  )
}
