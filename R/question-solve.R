# Solves many falling functions at once, each for its own probability.
#
# `f(x, which)` evaluates problems `which` at x. The search is regula falsi on
# the logarithm with the Illinois rule, and bisects where a value is zero. A
# target that is not passed between `low` and `high` gives the nearer end. With a
# guess at the `slope` of the logarithm, it first follows secants until it has passed the root, and
# the result has the last slopes as an attribute.
solve_falling <- function(f, target, low, high, tolerance = 1e-9, start = (low + high) / 2,
                          slope = NULL) {
  gap <- function(x, which) log(f(x, which) / target[which])
  x <- start
  above <- below <- rep(NA_real_, length(x))
  last <- numeric(length(x))
  width <- high - low
  open <- seq_along(x)
  before <- NA * x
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
    if (!is.null(slope)) {
      secant <- (value - last[open]) / (x[open] - before[open])
      slope[open] <- ifelse(is.finite(secant) & secant < 0, secant, slope[open])
      before[open] <- x[open]
    }
    last[open] <- value
    share <- above[open] / (above[open] - below[open])
    if (!is.null(slope)) {
      guess <- (x[open] - value / slope[open] - low[open]) / (high[open] - low[open])
      share <- ifelse(step <= 5 & guess > 0 & guess < 1, guess, share)
    }
    share[is.na(share) | share == 0] <- 0.5
    x[open] <- low[open] + share * (high[open] - low[open])
    open <- open[high[open] - low[open] > tolerance * width[open] / 10]
    if (length(open) == 0) break
  }
  structure(x, slope = slope)
}

# The roots of an engine's estimate, and of its interval if it has one.
# `engines` answer without and with an interval, and `levels(x, which)` places
# problems `which` at x. With `timed`, the target is a rate of episodes.
solve_with_band <- function(engines, levels, target, low, high, tolerance, timed = FALSE,
                            slope = NULL, start = (low + high) / 2) {
  progress <- progress_over(3)
  solve <- function(engine, part, ...) {
    stage <- match(part, c("estimate", "lower", "upper"))
    on.exit(progress(if (is.null(engines$interval)) 3 else stage))
    solve_falling(function(x, which) {
      progress(stage - length(which) / length(target))
      result <- engine(levels(x, which))
      if (!timed) return(result[[part]])
      # Where episodes have no duration, they are far too frequent.
      rates <- result[[c("episodes", "fewest", "most")[stage]]]
      ifelse(is.na(rates), result[[part]], rates)
    }, target, low, high, ...)
  }
  estimate <- solve(engines$estimate, "estimate", tolerance, start, slope)
  slope <- attr(estimate, "slope")
  estimate <- c(estimate)
  if (is.null(engines$interval)) {
    return(list(estimate = estimate, lower = NA * low, upper = NA * low))
  }
  start <- ifelse(is.na(estimate), low, estimate)
  list(
    estimate = estimate,
    lower = pmin(solve(engines$interval, "lower", 20 * tolerance, start, slope), estimate) |> c(),
    upper = pmax(solve(engines$interval, "upper", 20 * tolerance, start, slope), estimate) |> c()
  )
}

# Engines for two `columns` of a fit. With `conditional`, the first is given.
search_engines <- function(object, columns, event, level, replicates, conditional = FALSE,
                           timed = FALSE, held = TRUE) {
  data <- object$data
  native <- conditional && length(data$names) == 2 && columns[1] == given_first(object)[1]
  engine <- function(level) {
    question <- new_question(
      data, if (native) "conditional" else event, level, replicates, guard_ends = FALSE,
      timed = timed, held = held
    )
    answer <- (if (timed) recorded_engine else prob_engine)(object, question)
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
  data <- working_data(object)
  margin <- quietly(fitted_margins(object))[[j]]
  if (!is_averaged(margin) && is.null(object$adjusted)) {
    margin$ratio <- max(margin$ratio, 0)
    return(function(e) margin_level(data, margin, exp(-e)))
  }
  e <- expm1(seq(0, sqrt(log(201)), length.out = 60)^2)
  levels <- margin_level(data, margin, exp(-e))
  # Beyond the data the axis outruns the central curve, as the upper band does.
  levels <- levels + diff(range(levels[e < log(data$n)])) * pmax(e / log(data$n) - 1, 0)^2
  if (!is.null(object$adjusted)) {
    effect <- core_effect(object, j)
    if (!is.null(effect$shift)) {
      each <- effect$shift[, 1] + outer(effect$stretch[, 1], levels)
      levels <- c(min(each[, 1]), colSums(object$contexts$weights * each)[-1])
    }
    if (effect$bent) levels <- effect$highest - exp(-levels)
    levels <- clamp(levels, max(effect$pile, effect$lowest), effect$highest)
  }
  levels <- pmin(levels, 1e150)
  function(at) approx(e, levels, at, rule = 2)$y
}
