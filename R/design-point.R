#' The most likely way to reach a return level
#'
#' Many combinations of levels share one return period. The design point is the
#' one with the highest density: on the [return_curve()] of two columns, or with
#' `of`, among all the values at which that response reaches its return level.
#'
#' The density along a curve is flat near its peak, so neighbouring points are
#' nearly as likely. With `of` the point is a mode of simulated scenarios, found to
#' within a few percent. Heavy tails can have several modes, one for each column
#' that is large alone; the highest is given. On a curve, that puts the point on an arm.
#'
#' @param object A result of [joint_tail()].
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
  object <- check_format(check_class(object, "jointtail_joint", "joint_tail()"))
  settings <- list(...)
  object <- under_condition(with_block(object, settings$block), settings$newdata, "design_point")
  settings[c("newdata", "block")] <- NULL
  (if (is.null(of)) curve_design else response_design)(object, p, period, of, settings)
}

curve_design <- function(object, p, period, of, settings) {
  do.call(check_no_dots, settings[!names(settings) %in% c("event", "columns", "per_year", "level")])
  level <- if ("level" %in% names(settings)) settings$level else 0.95
  settings["level"] <- list(NULL)
  curve <- do.call(return_curve, c(list(object, p, period = period), settings))
  points <- structure(flip(curve$data, curve$design), dimnames = list(NULL, curve$data$names))
  answer <- tail_prob(object, points, curve$event, level, settings$per_year)
  if (!is.null(period) && is.null(answer$return_period)) answer$return_period <- period
  table <- list2DF(c(list(p = p %||% answer$estimate), answer[names(answer) != "reach"]))
  with_footer(table, curve$footer)
}

# For each curve among the oriented `points`, the place of highest density.
likeliest_points <- function(object, columns, points) {
  if (anyNA(points)) return(NULL)
  data <- object$data
  at_levels <- search_engines(object, columns, "both", NULL, 20)$estimate
  # Steps of a fixed ratio in probability smooth over the rows and the draws.
  steps <- vapply(1:2, function(i) {
    axis <- search_axis(object, columns[i])
    e <- -log(
      pmax(
        column_probs(object, in_columns(points[, i, drop = FALSE], columns[i], data))[, columns[i]],
        1e-80
      )
    )
    (axis(e + 0.3) - axis(pmax(e - 0.3, 0))) / 2
  }, points[, 1])
  corner <- function(a, b) at_levels(points + steps * rep(c(a, b), each = nrow(points)))$estimate
  mass <- corner(-1, -1) - corner(-1, 1) - corner(1, -1) + corner(1, 1)
  density <- log(pmax(mass, 1e-300) / (steps[, 1] * steps[, 2]))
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
  points <- vapply(seq_len(nrow(answer)), function(i) {
    sampler <- new_sampler(object, response, condition, "design_point()", seq_along(data$names))
    likeliest_scenario(sampler, answer$p[i], response$side * answer$estimate[i])
  }, numeric(length(data$names)))
  table <- answer_table(flip(data, t(points)), data$names, answer)
  with_footer(table[c("p", setdiff(names(table), "p"))], attr(answer, "footer"))
}

# The mode of the scenarios just beyond `level`, moved onto it.
likeliest_scenario <- function(sampler, p, level) {
  steer(sampler, quantile_statistic(p))
  set <- draw_set(sampler, sampler$central, 2000, 1)
  outer <- middle_of(draw_levels(set, 0.6 * p))
  inner <- middle_of(draw_levels(set, min(1.5 * p, 0.99)))
  values <- rbind(set$values, set$body$values)
  f <- c(set$f, set$body$f)
  weights <- c(set$w * set$g, set$body$g * set$body$weights[, set$threshold] %*% set$mass)
  shell <- which(f >= inner & f <= outer & weights > 0)
  shell <- shell[order(-weights[shell])[seq_len(min(length(shell), 6000))]]
  point <- weighted_mode(values[shell, , drop = FALSE], weights[shell])
  # Out or in along the line from the middle of the data.
  middle <- apply(set$body$values, 2, median)
  along <- function(t) middle + t * (point - middle)
  gap <- function(t) evaluate_scenarios(sampler, rbind(along(t)), 0)$f - level
  root <- attempt(stats::uniroot(gap, c(0.9, 1.1), extendInt = "yes", tol = 1e-9))$value$root
  along(root %||% 1)
}

# The highest peak of a kernel density, by mean shifts from several starts.
weighted_mode <- function(values, weights) {
  weights <- weights / sum(weights)
  centre <- colSums(weights * values)
  spread <- sqrt(colSums(weights * sweep(values, 2, centre)^2))
  width <- pmax(spread, 1e-12 * abs(centre), 1e-300) * 1.2 * sum(weights^2)^(1 / (ncol(values) + 6))
  scaled <- t(values) / width
  starts <- findInterval(ppoints(12), cumsum(weights)) + 1
  peaks <- lapply(starts, function(start) {
    point <- scaled[, start]
    for (step in 1:30) {
      kernel <- weights * exp(-colSums((scaled - point)^2) / 2)
      point <- drop(scaled %*% kernel) / sum(kernel)
    }
    list(point = point, height = sum(kernel))
  })
  width * peaks[[which.max(vapply(peaks, `[[`, 0, "height"))]]$point
}
