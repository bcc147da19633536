#' Closed design contours
#'
#' The closed, convex curve around two columns that a design must withstand. The
#' half-plane beyond each of its tangents has probability `p` per row, or is entered
#' once in `period` years. So whatever fails beyond a straight line, or in a convex
#' region, that lies outside the contour fails at most that often.
#'
#' Each of 72 tangents is a quantile of the fit's law, and the band's edges come from the ends
#' of their intervals. Fit with `tail = "both"`: a tail that was not fitted stops at the data.
#'
#' @section Other contours:
#' This is the direct-sampling definition, in the variables' own units. An **IFORM** contour is
#' a circle in normal scores, so its tangents have the stated probability only there. A
#' **highest-density** contour leaves the stated probability outside it in all directions
#' together, and so is larger. Being convex, this one spans any bay in the record, as between
#' wind sea and swell.
#'
#' virocon counts sea states, and not storms. For its contour, give `p` as a state's duration over
#' the return period.
#'
#' @param object A result of [joint_tail()].
#' @param p Numbers between 0 and 0.25, the probabilities per row.
#' @param columns Names or positions of two columns, for a larger fit.
#' @param newdata `NULL`, or a data frame with one row of covariates.
#' @param period Positive numbers, return periods in place of `p`: in years if the
#'   fit has `time`, and otherwise in rows.
#' @param given `NULL`, or a condition as in [tail_quantile()], such as a month or a sector.
#' @param x A result of `return_contour()`.
#' @param row.names,optional Not used.
#' @param ... Graphical parameters.
#' @inheritParams tail_prob
#' @return An object for `plot()`, `lines()`, `autoplot()`, [tail_check()] and
#'   [design_point()]. `as.data.frame()` and `tidy()` give each contour's vertices in
#'   order: `p`, the two columns, and the vertices of the band's inner and outer
#'   edge, with the suffixes `_lower` and `_upper`. With `period` it also has
#'   `return_period`, and `p` varies with the length of the storms in each direction.
#'   The element `tangents` has each tangent's `normal_1`, `normal_2` and `level`, with
#'   its `lower` and `upper` ends.
#' @seealso [return_curve()], for the levels that two columns pass together.
#' @examples
#' contours <- return_contour(joint_tail(wave_surge, block = 20), p = c(1e-3, 1e-5))
#' plot(contours)
#' design_point(contours, of = ~ surge + 0.3 * wave)
#' tail_check(contours)
#' @export
return_contour <- function(object, p = NULL, period = NULL, columns = NULL, level = 0.95,
                           newdata = NULL, given = NULL) {
  object <- opened(check_class(object, "jointtail_joint", "joint_tail()"))
  object <- under_newdata(object, newdata, "return_contour")
  data <- record_data(object)
  columns <- check_pair(columns, data, "return_contour")
  level <- check_level(level)
  period <- read_period(period, !is.null(data$time))
  rarities <- check_rarity(p, period, data$time$per_year)
  check_size(length(rarities), 20, "contours")
  if (max(rarities) >= 0.25) abort("A contour needs a probability below 0.25 per row.")
  condition <- as_condition(given, data, "given")
  pair <- select_columns(data, columns)
  fan <- contour_fan(pair)
  tangents <- contour_tangents(
    object, columns, fan, rarity_aim(object, p, period, data$time$per_year), level, condition
  )
  tangents[c("normal_1", "normal_2")] <- flip(pair, fan$normals)[tangents$direction, ]
  pair$covariates <- NULL
  contour <- contour_table(tangents, fan, pair, period, allowed_pairs(object, columns))
  for (j in 1:2) {
    levels <- as.list(contour[c(1, 3, 5) + j])
    warn_of_crossing(pair, as_response(j, pair), levels)
  }
  structure(
    list(
      contour = contour, tangents = tangents, data = pair,
      given = if (!is.null(given)) on_record(list(data = data), condition) %in% 1,
      p = p, period = period, clock = episode_clock(object), cluster = cluster_size(object),
      block = object$settings$block,
      footer = c(
        if (!is.null(period)) {
          paste0("Return periods are in ", period_unit(data$time$per_year), ".")
        },
        if (!is.null(given)) paste0("They are for the rows that meet ", condition$text, "."),
        contexts_note(object, !is.null(period)), unfitted_note(pair)
      )
    ),
    class = "return_contour"
  )
}

contour_directions <- 72

# Directions that are evenly spread once the columns are made uncorrelated. They include the `axes`:
# up the first column, up the second, and down each. `normals` act on the oriented values.
contour_fan <- function(pair) {
  values <- pair$values[rowSums(pair$values == -Inf) == 0, , drop = FALSE]
  spread <- apply(values, 2, stats::sd)
  r <- suppressWarnings(stats::cor(values)[1, 2])
  if (!isTRUE(abs(r) < 0.99999)) abort("The two columns lie on a line, so they have no contour.")
  half <- contour_directions / 2
  first <- clamp(round(half * acos(r) / pi), 2, half - 2)
  angles <- c(
    acos(r) * (seq_len(first) - 1) / first,
    seq(acos(r), pi, length.out = half - first + 1)[-(half - first + 1)]
  )
  angles <- c(angles, angles + pi)
  normals <- cbind(cos(angles) - r * sin(angles) / sqrt(1 - r^2), sin(angles) / sqrt(1 - r^2))
  axes <- 1 + c(0, first, half, half + first)
  normals[axes, ] <- rbind(diag(2), -diag(2))
  list(angles = angles, normals = sweep(normals, 2, spread, "/"), axes = axes)
}

# A row for each tangent of each contour. A contour is the set that lies within all of its
# half-planes, so a tangent is where that set ends.
contour_tangents <- function(object, columns, fan, aim, level, condition) {
  figures <- if (is.null(condition)) {
    fan_levels(object, columns, c(0, 0), fan$normals, "projection", aim, level)
  } else {
    data <- object$data
    projections <- lapply(asplit(fan$normals, 1), function(normal) {
      weights <- setNames(c(normal) * data$signs[columns], data$names[columns])
      new_expression(weighted_sum(weights, data)[[2]], baseenv(), data, "A tangent")
    })
    measure <- new_measure(aim$kind, aim$p)
    sampled_levels(object, projections, condition, measure, wanted_of(level, aim$error))
  }
  p <- aim_reached(object, aim, figures)$p
  contour <- rep_len(seq_along(aim$p), length(p))
  do.call(rbind, lapply(seq_along(aim$p), function(i) {
    edges <- lapply(figures[c("estimate", "lower", "upper")], function(levels) {
      if (anyNA(levels)) NA_real_ else cpp_tightened(fan$angles, levels[contour == i])
    })
    data.frame(
      contour = i, direction = seq_len(contour_directions), p = p[contour == i],
      level = edges$estimate, edges[c("lower", "upper")]
    )
  }))
}

unfitted_note <- function(pair) {
  open <- vapply(1:2, function(j) atom_of(pair, j) == -Inf, NA) & !is_two_sided(pair)
  if (!any(open)) return(NULL)
  paste0(
    "Only one tail of ", listed(ticked(pair$names[open])), " was fitted, so on the other side a ",
    "contour stops at the data. `tail = \"both\"` goes further."
  )
}

# A function that says which points of two `columns` a constraint on those alone allows; or NULL.
allowed_pairs <- function(object, columns) {
  constraint <- constraint_of(object$data)
  within <- all(constraint$columns %in% columns) && length(constraint$covariates) == 0
  if (is.null(constraint) || !within) return(NULL)
  function(points) {
    is_allowed(object, flip(list(signs = object$data$signs[columns]), points), NULL, columns)
  }
}

# Where the lines from the record's middle to some `points` leave what is `allowed`.
allowed_ends <- function(points, pair, allowed) {
  rows <- stats::na.omit(as.matrix(pair))
  middle <- rows[which.min(stats::mahalanobis(rows, colMeans(rows), stats::cov(rows))), ]
  outside <- which(!is.na(points[, 1]) & !allowed(points))
  along <- function(parts) t(middle + t(parts * sweep(points[outside, , drop = FALSE], 2, middle)))
  parts <- double(length(outside))
  for (step in 2^-(1:30)) parts <- parts + step * allowed(along(parts + step))
  points[outside, ] <- along(parts)
  points
}

# Each vertex is where a tangent meets the next. A contour is the part of that polygon that its
# bounds and its constraint allow.
contour_table <- function(tangents, fan, pair, period, allowed) {
  following <- seq_len(nrow(tangents)) + ifelse(
    tangents$direction == contour_directions, 1 - contour_directions, 1
  )
  a <- as.matrix(tangents[c("normal_1", "normal_2")])
  b <- a[following, ]
  vertices <- lapply(tangents[c("level", "lower", "upper")], function(h) {
    points <- cbind(h * b[, 2] - h[following] * a[, 2], h[following] * a[, 1] - h * b[, 1]) /
      (a[, 1] * b[, 2] - a[, 2] * b[, 1])
    for (j in seq_along(pair$bounds)) {
      points[, j] <- clamp(points[, j], pair$bounds[[j]][1], pair$bounds[[j]][2])
    }
    unname(if (is.null(allowed)) points else allowed_ends(points, pair, allowed))
  })
  periods <- if (!is.null(period)) list(return_period = period[tangents$contour])
  edged_table(tangents$p, vertices, periods, pair$names)
}

#' @rdname return_contour
#' @export
as.data.frame.return_contour <- function(x, row.names = NULL, optional = FALSE, ...) {
  x$contour # nolint
}

#' @rdname return_contour
#' @export
tidy.return_contour <- function(x, ...) x$contour
