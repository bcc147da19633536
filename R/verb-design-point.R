#' The most likely way to reach a return level
#'
#' Many combinations of levels share one return period. The design point is the
#' one with the highest density: on the [return_curve()] of two columns, or with
#' `of`, among all the values at which that response reaches its return level.
#'
#' With `of` the point is a mode of simulated scenarios, found to within a few percent. Heavy
#' tails can have a mode for each column that is large alone, on an arm of the curve; the
#' highest is given. An atom, such as the dry days, has no density and is never chosen.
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
  (if (is.null(of)) curve_design else response_design)(object, p, period, of, settings)
}

curve_design <- function(object, p, period, of, settings) {
  do.call(check_no_dots, settings[!names(settings) %in% c("event", "columns", "per_year", "level")])
  level <- if ("level" %in% names(settings)) settings$level else 0.95
  settings["level"] <- list(NULL)
  curve <- do.call(return_curve, c(list(object, p, period = period), settings))
  # The peak lies between two points of the curve, and is moved onto it.
  columns <- match(curve$data$names, object$data$names)
  if (is.null(curve$design)) {
    abort("The curve does not exist throughout, so it has no design point.")
  }
  aim <- rarity_aim(object, p, period, check_per_year(settings$per_year, data = object$data))
  origin <- least_values(object, columns)
  steps <- sweep(curve$design, 2, origin)
  gone <- fan_levels(object, columns, origin, steps, curve$event, aim, NULL)$estimate
  points <- flip(curve$data, sweep(diag(matrix(gone, nrow(steps))) * steps, 2, origin, "+"))
  answer <- tail_prob(
    object, structure(points, dimnames = list(NULL, curve$data$names)), curve$event, level,
    settings$per_year
  )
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

# For each curve among the oriented `points`, the place of highest density. `axes` hold each
# column's levels at the probabilities exp(-e).
likeliest_points <- function(object, columns, points, e, axes) {
  if (anyNA(points)) return(NULL)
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
  density <- log(pmax(mass, 1e-300) / ((high - low)[, 1] * (high - low)[, 2]))
  density[rowSums(points <= atoms) > 0] <- -Inf
  density[!is.finite(density)] <- -Inf
  t(vapply(seq_len(nrow(points) / curve_points), function(i) {
    rows <- (i - 1) * curve_points + seq_len(curve_points)
    best <- which.max(density[rows])
    # The top of a parabola through the best point and its neighbours.
    near <- density[rows[clamp(best + -1:1, 1, curve_points)]]
    shift <- (near[1] - near[3]) / (2 * (near[1] - 2 * near[2] + near[3]))
    place <- best + if (is.finite(shift)) shift else 0
    apply(points[rows, ], 2, function(x) approx(x, xout = place, rule = 2)$y)
  }, numeric(2)))
}

response_design <- function(object, p, period, of, settings) {
  data <- object$data
  answer <- do.call(tail_quantile, c(list(object, p, of = of, period = period), settings))
  response <- as_response(of, data)
  condition <- as_condition(settings$given, data, "given")
  points <- t(vapply(response$side * answer$estimate, function(level) {
    likeliest_scenario(object, in_slab(object, condition, response, level))
  }, numeric(length(data$names))))
  points <- matrix(points, nrow(answer), dimnames = list(NULL, data$names))
  design_table(
    answer$p, points, answer[!names(answer) %in% c("p", "observed")], attr(answer, "footer")
  )
}

# The mode of the scenarios that meet a pinned `condition`, moved onto its level.
likeliest_scenario <- function(object, condition) {
  drawn <- scenarios_of(object, condition, 3000, TRUE, sample_plan())
  mode <- highest_mode(drawn$values)
  nearest <- which.min(colSums(((t(drawn$values) - mode) / (abs(mode) + 1e-300))^2))
  seen <- function(values) {
    c(
      formula_values(object$data, values, condition$variables),
      covariates_at(object, condition$covariates, drawn$places[nearest])
    )
  }
  flip(object$data, pinned(t(mode), condition$pin, seen, seq_along(mode)))
}

# The highest peak of a kernel density, by mean shifts from several starts.
highest_mode <- function(values) {
  spread <- pmax(apply(values, 2, stats::sd), 1e-12 * abs(colMeans(values)), 1e-300)
  width <- spread * 1.2 * nrow(values)^(-1 / (ncol(values) + 6))
  scaled <- t(values) / width
  starts <- ceiling(ppoints(12) * nrow(values))
  peaks <- lapply(starts, function(start) {
    point <- scaled[, start]
    for (step in 1:30) {
      kernel <- exp(-colSums((scaled - point)^2) / 2)
      point <- drop(scaled %*% kernel) / sum(kernel)
    }
    list(point = point, height = sum(kernel))
  })
  width * peaks[[which.max(vapply(peaks, `[[`, 0, "height"))]]$point
}
