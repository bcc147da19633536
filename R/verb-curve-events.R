#' Design events along a return curve
#'
#' An ensemble of events that lie on each curve of a [return_curve()], in proportion to their
#' density there. They are scenarios of the central law that pass the curve by little, and are
#' scaled onto it. A whole storm is scaled so that it just reaches the curve. The curve is first
#' found along more rays where the events lie, so they follow its bends between the plotted points.
#'
#' @param object A result of [return_curve()], for a fit from [joint_tail()].
#' @param nsim A whole number of events for each curve.
#' @param whole `TRUE` for all the rows of each event's storm.
#' @param ... Not used.
#' @inheritParams simulate.jointtail_joint
#' @return A data frame with every column of the fit, and then the curve's `p`. A curve of one
#'   period has its `return_period` too, and `p` is then its median along the curve. Several rows
#'   of `newdata` add their covariates. With `whole`, the last columns are `event` and the `hours`
#'   from the row that is on the curve.
#' @examples
#' curve <- return_curve(joint_tail(wave_surge, block = 20), p = 1e-3)
#' plot(curve)
#' points(simulate(curve, 100, seed = 1)[c("wave", "surge")])
#' @export
simulate.return_curve <- function(object, nsim = 1, seed = NULL, whole = FALSE, ...) {
  check_no_dots(...)
  if (length(object$aims) == 0) {
    abort("simulate() needs a return_curve() of a fit from joint_tail(), made by this version.")
  }
  nsim <- check_count(nsim, "nsim", 1, 1e5)
  whole <- check_flag(whole, "whole")
  curves <- each_curve(object)
  simulated(seed, once({
    tables <- lapply(seq_along(curves), function(i) {
      stated <- frame_rows(object$stated, object$settings_of_curve[i])
      fit <- if (length(stated) > 0) under_stated(object$fit, stated) else object$fit
      line <- finer_curve(fit, object$columns, curves[[i]], object$event, object$aims[[i]])
      events <- curve_events(fit, object$columns, line, nsim, whole)
      labels <- c(list(p = median(curves[[i]][[1]])), curves[[i]][1, object$labelled, drop = FALSE])
      places <- if (whole) list(event = events$event + (i - 1L) * nsim, hours = events$hours)
      c(events$values, lapply(labels, rep, length(events$event)), places)
    })
    table <- do.call(Map, c(list(c), tables))
    setNames(table, make.unique(names(table)))
  }))
}

# This many scenarios beyond a curve are drawn for each that is kept, and those nearest to it are.
curve_surplus <- 3

# The rays that are added to those of a curve.
finer_rays <- 50

# A function of two oriented columns that is 1 on a `curve`, and grows along each line from
# `origin`.
curve_radius <- function(curve, origin) {
  points <- sweep(curve, 2, origin)
  units <- apply(points, 2, max)
  angles <- atan2(points[, 2] / units[2], points[, 1] / units[1])
  order <- order(angles)
  points <- points[order, ] / rep(units, each = nrow(points))
  function(x, y) {
    x <- pmax(x - origin[1], 0) / units[1]
    y <- pmax(y - origin[2], 0) / units[2]
    side <- findInterval(atan2(y, x), angles[order] + c(-1e-9, rep(0, length(order) - 2), 1e-9))
    own <- clamp(side, 1, length(order) - 1)
    from <- points[own, , drop = FALSE]
    to <- points[own + 1, , drop = FALSE]
    (side == own) * (x * (to[, 2] - from[, 2]) - y * (to[, 1] - from[, 1])) /
      (from[, 1] * to[, 2] - from[, 2] * to[, 1])
  }
}

# The condition of lying beyond the oriented points of a `line`, with the `radius` that tells it.
beyond_curve <- function(fit, columns, line) {
  data <- fit$data
  radius <- curve_radius(line, least_values(fit, columns))
  list(
    columns = columns, variables = data$names[columns], text = "The far side of the curve",
    radius = radius, of = function(values) {
      own <- Map(`*`, data$signs[columns], values[data$names[columns]])
      radius(own[[1]], own[[2]]) > 1
    }
  )
}

# The oriented points of a `curve`, and more on rays that are evenly spread among the scenarios
# beyond it. Where the columns go against each other, most lie along its two longest sides.
finer_curve <- function(fit, columns, curve, event, aim) {
  if (anyNA(curve[2:3])) abort("The curve does not exist throughout, so it has no events.")
  line <- t(fit$data$signs[columns] * t(curve[2:3]))
  origin <- least_values(fit, columns)
  beyond <- beyond_curve(fit, columns, line)
  values <- scenarios_of(fit, beyond, 20 * finer_rays, TRUE, sample_plan(), FALSE)$values[, columns]
  steps <- sweep(values, 2, origin) / beyond$radius(values[, 1], values[, 2])
  slopes <- signif(steps[, 1] / steps[, 2], 6)
  chosen <- quantile(slopes, ppoints(finer_rays), na.rm = TRUE, type = 1)
  steps <- steps[match(setdiff(chosen, c(0, Inf)), slopes), , drop = FALSE]
  if (nrow(steps) == 0) return(line)
  gone <- quietly(fan_levels(fit, columns, origin, steps, event, aim, NULL))$estimate
  rbind(line, sweep(gone * steps, 2, origin, "+")[gone > 0 & gone < 1e100, , drop = FALSE])
}

# The `values` of `count` events on the oriented points of a `line`, with each row's `event` and
# `hours`.
curve_events <- function(fit, columns, line, count, whole) {
  data <- fit$data
  origin <- least_values(fit, columns)
  beyond <- beyond_curve(fit, columns, line)
  storms <- whole && has_storms(fit)
  tried <- curve_surplus * max(count, 50)
  if (storms) check_whole(fit, beyond, tried)
  drawn <- scenarios_of(fit, beyond, tried, TRUE, random_plan(), storms)
  values <- drawn$values
  starts <- if (storms) drawn$starts else seq_len(tried + 1)
  radii <- beyond$radius(values[, columns[1]], values[, columns[2]])
  peaks <- cpp_peak_rows(cbind(radii), starts)
  for (i in 1:2) {
    over <- values[, columns[i]] - origin[i]
    values[, columns[i]] <- origin[i] + pmin(over, over / rep(radii[peaks], diff(starts)))
  }
  allowed <- rep_len(is_allowed(fit, values, drawn$places), nrow(values))
  kept <- intersect(order(radii[peaks]), which(allowed_events(allowed, starts[-1] - 1L)))
  if (length(kept) < count) abort("Too few events on this curve meet the fit's `constraint`.")
  kept <- sort(utils::head(kept, tried / curve_surplus))[seq_len(count)]
  rows <- sequence(diff(starts)[kept], starts[kept])
  event <- rep(seq_len(count), diff(starts)[kept])
  hours <- if (storms) row_hours(fit)[drawn$sources] else double(nrow(values))
  list(
    values = with_constants(user_columns(data, values[rows, , drop = FALSE]), data), event = event,
    hours = hours[rows] - hours[peaks[kept]][event]
  )
}
