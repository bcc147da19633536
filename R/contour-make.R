#' Closed design contours
#'
#' The closed, convex curve around two columns that a design must withstand. The
#' half-plane beyond each of its tangents has probability `p` per row, or is entered
#' once in `period` years. So whatever fails beyond a straight line, or in a convex
#' region, that lies outside the contour fails at most that often.
#'
#' The record is projected on 72 directions, and each projection's own tail gives
#' its level and interval, as in [fit_margin()]. Periods count storms. The contour is
#' the convex set nearest to those levels, where the less certain ones give way. Along
#' the axes it reaches the columns' own levels from [tail_quantile()], and it stays
#' within `bounds`. The band's edges are the same for the ends of the intervals. Any
#' fit serves, whichever tails it has.
#'
#' @section Other contours:
#' This is the direct-sampling definition, in the variables' own units. An **IFORM**
#' contour is a circle in normal scores, mapped back through a fitted model: its
#' tangents have the stated probability only in those scores, and it changes with the
#' order of the variables. A **highest-density** contour leaves the stated
#' probability outside it in all directions together, and so is larger. Several
#' times `p` lies outside this one. Being convex, it spans any bay in the record,
#' such as that between wind sea and swell, or along a steepness limit.
#'
#' @param object A result of [joint_tail()].
#' @param p Numbers between 0 and 0.25, the probabilities per row.
#' @param columns Names or positions of two columns, for a larger fit.
#' @param newdata A data frame with one row of covariates. `NULL` averages over
#'   those observed.
#' @param period Positive numbers, return periods in place of `p`: in years if the
#'   fit has `time`, and otherwise in rows.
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
                           newdata = NULL) {
  object <- opened(check_class(object, "jointtail_joint", "joint_tail()"))
  object <- under_newdata(object, newdata, "return_contour")
  data <- record_data(object)
  columns <- check_pair(columns, data, "return_contour")
  level <- check_level(level)
  rarities <- check_rarity(p, period, data$time$per_year)
  check_size(length(rarities), 20, "contours")
  if (max(rarities) >= 0.25) abort("A contour needs a probability below 0.25 per row.")
  pair <- select_columns(data, columns)
  fan <- contour_fan(pair)
  reach <- contour_reach(object, columns, fan, rarities, period, level)
  tangents <- convex_tangents(reach, fan, rarities, !is.null(level))
  tangents[c("normal_1", "normal_2")] <- flip(pair, fan$normals)[tangents$direction, ]
  pair$covariates <- NULL
  structure(
    list(
      contour = contour_table(tangents, fan, pair, period), tangents = tangents, data = pair,
      p = p, period = period, clock = episode_clock(object), cluster = cluster_size(object),
      block = object$settings$block,
      footer = c(
        if (!is.null(period)) {
          paste0("Return periods are in ", period_unit(data$time$per_year), ".")
        },
        contexts_note(object, !is.null(period))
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

# An array by contour, direction, and the estimate, its two ends, its spread and its p.
contour_reach <- function(object, columns, fan, rarities, period, level) {
  reach <- cpp_projection_reach(
    questions_of(object, posterior = FALSE), columns, fan$normals, rarities,
    !is.null(period) && has_episodes(object), level %||% 0.95, sample_plan()
  )
  if (anyNA(reach)) refuse_short_period()
  reach <- array(reach, c(length(rarities), contour_directions, 5))
  widths <- function(i) reach[, i, 3] - reach[, i, 2]
  doubt <- matrix(0, length(rarities), 2)
  for (axis in 1:4) {
    i <- fan$axes[axis]
    j <- columns[2 - axis %% 2]
    if (axis > 2 && !is_two_sided(object$data)[j]) next
    own <- in_corner(single_column(object, j), object$data$signs[j] * if (axis > 2) -1 else 1)
    asked <- if (is.null(period)) list(p = rarities) else list(period = period)
    fitted <- quietly(do.call(tail_quantile, c(list(own, level = level %||% 0.95), asked)))
    before <- widths(i)
    unit <- sum(abs(fan$normals[i, ]))
    reach[, i, 1:3] <- unit * do.call(
      cbind, with_side(fitted, own$data$signs)[c("estimate", "lower", "upper")]
    )
    doubt[, 2 - axis %% 2] <- pmax(
      doubt[, 2 - axis %% 2], pmax(widths(i)^2 - before^2, 0) / (2 * unit)^2
    )
  }
  if (!is.null(object$contexts$stated)) {
    # Moved rows do not show the doubt about the effects that moved them, which the axes do.
    extra <- doubt %*% t(fan$normals^2 * !seq_len(contour_directions) %in% fan$axes)
    for (end in 2:3) {
      reach[, , end] <- reach[, , 1] + (2 * end - 5) *
        sqrt((reach[, , end] - reach[, , 1])^2 + extra)
    }
  }
  limits <- vapply(columns, function(j) oriented_bounds(object$data, j), c(0, 0))
  furthest <- apply(fan$normals, 1, function(normal) {
    sum((normal * limits[cbind(1 + (normal > 0), 1:2)])[normal != 0])
  })
  reach[, , 1:3] <- pmin(reach[, , 1:3], rep(furthest, each = length(rarities)))
  reach
}

# A row for each tangent of each contour. Rarer contours, and outer edges, enclose the others.
convex_tangents <- function(reach, fan, rarities, banded) {
  inner <- matrix(-Inf, contour_directions, 3)
  tables <- list()
  for (i in order(-rarities)) {
    spreads <- pmax(reach[i, , 4], 0.01 * max(reach[i, , 4]), 1e-9)
    spreads[fan$axes] <- 1e-4 * max(spreads)
    levels <- apply(reach[i, , 1:3], 2, cpp_nearest_convex, angles = fan$angles, spreads = spreads)
    levels[, 2] <- cpp_tightened(fan$angles, pmin(levels[, 2], levels[, 1]))
    levels[, 3] <- pmax(levels[, 3], levels[, 1])
    inner <- pmax(levels, inner)
    tables[[i]] <- data.frame(
      contour = i, direction = seq_len(contour_directions), p = reach[i, , 5], level = inner[, 1],
      lower = if (banded) inner[, 2] else NA_real_, upper = if (banded) inner[, 3] else NA_real_
    )
  }
  do.call(rbind, tables)
}

# Each vertex is where a tangent meets the next.
contour_table <- function(tangents, fan, pair, period) {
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
    unname(points)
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
tidy.return_contour <- function(x, ...) {
  check_no_dots(...)
  x$contour
}
