# Solves many falling functions at once, each for its own probability.
#
# `f(x, which)` evaluates problems `which` at x. The search is regula falsi on
# the logarithm with the Illinois rule, and bisects where a value is zero. A
# target that is not passed between `low` and `high` gives the nearer end.
solve_falling <- function(f, target, low, high, tolerance = 1e-9, start = (low + high) / 2) {
  gap <- function(x, which) log(f(x, which) / target[which])
  x <- start
  above <- below <- rep(NA_real_, length(x))
  last <- numeric(length(x))
  width <- high - low
  open <- seq_along(x)
  for (step in 1:80) {
    value <- gap(x[open], open)
    x[open[is.na(value)]] <- NA
    unsolved <- !is.na(value) & abs(value) > tolerance
    open <- open[unsolved]
    value <- value[unsolved]
    up <- open[value > 0]
    down <- open[value < 0]
    below[up] <- below[up] / (1 + (last[up] > 0))
    above[down] <- above[down] / (1 + (last[down] < 0))
    low[up] <- x[up]
    high[down] <- x[down]
    above[up] <- value[value > 0]
    below[down] <- value[value < 0]
    last[open] <- value
    share <- above[open] / (above[open] - below[open])
    share[is.na(share) | share == 0] <- 0.5
    x[open] <- low[open] + share * (high[open] - low[open])
    open <- open[high[open] - low[open] > tolerance * width[open] / 10]
    if (length(open) == 0) break
  }
  x
}

# The roots of an engine's estimate, and of its interval if it has one.
# `engines` answer without and with an interval; `levels(x, which)` places
# problems `which` at x.
solve_with_band <- function(engines, levels, target, low, high, tolerance) {
  solve <- function(engine, part, ...) {
    solve_falling(function(x, which) engine(levels(x, which))[[part]], target, low, high, ...)
  }
  estimate <- solve(engines$estimate, "estimate", tolerance)
  if (is.null(engines$interval)) {
    return(list(estimate = estimate, lower = NA * low, upper = NA * low))
  }
  start <- ifelse(is.na(estimate), low, estimate)
  list(
    estimate = estimate,
    lower = pmin(solve(engines$interval, "lower", 20 * tolerance, start), estimate),
    upper = pmax(solve(engines$interval, "upper", 20 * tolerance, start), estimate)
  )
}

search_engines <- function(object, event, level, replicates) {
  engine <- function(level) {
    prob_engine(object, new_question(object$data, event, level, replicates, guard_ends = FALSE))
  }
  list(estimate = engine(NULL), interval = if (!is.null(level)) quietly(engine(level)))
}

# A function from e, minus the log of a marginal probability, to the level of
# column j. A bounded tail is replaced by an exponential one, so that a band
# can pass the fitted end point.
search_axis <- function(object, j) {
  margin <- quietly(fitted_margins(object))[[j]]
  margin$ratio <- max(margin$ratio, 0)
  function(e) margin_level(object$data, margin, exp(-e))
}
