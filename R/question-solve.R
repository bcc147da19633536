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
# `engines` answer without and with an interval, and `levels(x, which)` places
# problems `which` at x.
solve_with_band <- function(engines, levels, target, low, high, tolerance) {
  progress <- progress_over(3)
  solve <- function(engine, part, ...) {
    stage <- match(part, c("estimate", "lower", "upper"))
    on.exit(progress(if (is.null(engines$interval)) 3 else stage))
    solve_falling(function(x, which) {
      progress(stage - length(which) / length(target))
      engine(levels(x, which))[[part]]
    }, target, low, high, ...)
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

# Engines for two `columns` of a paper's fit. With `conditional`, the first is given.
search_engines <- function(object, columns, event, level, replicates, conditional = FALSE) {
  data <- object$data
  native <- conditional && length(data$names) == 2 && columns[1] == given_first(object)[1]
  engine <- function(level) {
    answer <- prob_engine(object, new_question(
      data, if (native) "conditional" else event, level, replicates, guard_ends = FALSE
    ))
    function(levels) {
      whole <- in_columns(levels, columns, data)
      if (!conditional || native) {
        answer(whole)
      } else {
        answer(whole, in_columns(levels[, 1, drop = FALSE], columns[1], data))
      }
    }
  }
  list(estimate = engine(NULL), interval = if (!is.null(level)) quietly(engine(level)))
}

# A rising function from e, about minus the log of a marginal probability, to the
# level of column j. It has no end, so that a band can pass a fitted end point.
search_axis <- function(object, j) {
  data <- object$data
  margin <- quietly(fitted_margins(object))[[j]]
  if (!is_averaged(margin)) {
    margin$ratio <- max(margin$ratio, 0)
    return(function(e) margin_level(data, margin, exp(-e)))
  }
  e <- expm1(seq(0, sqrt(log(201)), length.out = 60)^2)
  levels <- margin_level(data, margin, exp(-e))
  # Beyond the data the axis outruns the central curve, as the upper band does.
  levels <- levels + diff(range(levels[e < log(data$n)])) * pmax(e / log(data$n) - 1, 0)^2
  function(at) approx(e, pmin(levels, 1e150), at, rule = 2)$y
}
