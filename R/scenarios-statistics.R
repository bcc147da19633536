# What can be computed from weighted scenarios; R/scenarios.R says what a statistic is.

# Without a condition, the weights are known to sum to 1, and the response's usual
# value is taken out so that their noise does not enter.
mean_statistic <- function(sampler) {
  usual <- if (length(sampler$body$f) > 0) median(sampler$body$f) else 0
  list(
    value = function(set) {
      mass <- if (set$conditional) condition_mass(set) else 1
      value <- usual + expectation(set, function(f) f - usual) / mass
      centre <- clamp(middle_of(value), min(set$body$f, usual), max(set$body$f, usual))
      value + body_error(set, function(f) f - centre) / mass
    },
    influence = function(set, value) {
      centre <- if (set$conditional && is.finite(value)) value else usual
      function(f) f - centre
    }
  )
}

# The level that each draw exceeds with probability p, which may differ by draw.
draw_levels <- function(set, p) {
  mass <- if (set$conditional || max(p) > 0.2) condition_mass(set) else 1
  solve <- function(wanted) {
    levels <- cpp_weighted_levels(
      set$f, set$w * set$g, set$body$f, set$body$weights * set$body$g, set$threshold, set$mass,
      rep_len(wanted, ncol(set$f))
    )
    replace(levels, is.nan(levels), NA)
  }
  levels <- solve(p * mass)
  if (all(set$noise == 0)) return(levels)
  centre <- middle_of(levels)
  error <- body_error(set, function(f) (f >= centre) - p[1])
  solve(pmax(p * mass - error, p * mass / 10))
}

# `spread` is the standard error of log(p), where p comes from a return period.
quantile_statistic <- function(p, spread = 0) {
  list(
    value = function(set) {
      noise <- if (all(set$noise == 0)) 0 else lattice_normals(ncol(set$f))[, 1]
      draw_levels(set, p * exp(spread * noise))
    },
    influence = function(set, value) function(f) if (p > 0.5) f <= value else f >= value,
    estimate = function(set, values) central_level(set, values, p)
  )
}

# The level whose estimated probability is p, so that a quantile inverts
# tail_prob(). It lies between the quartiles of the draws' own `levels`.
central_level <- function(set, levels, p) {
  grid <- unique(quantile(levels, seq(0.25, 0.75, by = 0.125), na.rm = TRUE, names = FALSE))
  mass <- if (set$conditional || p > 0.2) condition_mass(set) else 1
  logs <- log(vapply(grid, function(level) {
    middle_of(expectation(set, function(f) f >= level) / mass)
  }, 0))
  if (!all(is.finite(c(grid, logs))) || length(unique(logs)) < 2) return(middle_of(levels))
  approx(logs, grid, log(p), rule = 2, ties = mean)$y
}

# The mean beyond the level of probability p is that level plus the mean excess.
shortfall_statistic <- function(p) {
  list(
    value = function(set) {
      levels <- draw_levels(set, p)
      mass <- if (set$conditional) condition_mass(set) else 1
      excess <- colSums(set$w * set$g * pmax(set$f - rep(levels, each = nrow(set$f)), 0))
      body <- set$body
      rows <- which(body$g & body$f > min(levels, Inf, na.rm = TRUE))
      observed <- vapply(seq_along(levels), function(b) {
        sum(body$weights[rows, set$threshold[b]] * pmax(body$f[rows] - levels[b], 0))
      }, 0)
      centre <- middle_of(levels)
      error <- body_error(set, function(f) pmax(f - centre, 0))
      levels + pmax(excess + set$mass * observed + error, 0) / (p * mass)
    },
    influence = function(set, value) {
      level <- middle_of(draw_levels(set, p))
      function(f) (f >= level) * (f - level + value - level)
    }
  )
}

# For each posterior draw, 1 or -1 if the mean is infinite with that sign, and
# otherwise 0. It is if the response grows as fast as its probability falls, out
# along one column from a typical scenario, or along all of them together.
infinite_means <- function(sampler, set, sides = c(-1, 1)) {
  object <- sampler$object
  shares <- c(1e-20, 1e-40)
  far <- lapply(fitted_margins(object)[sampler$columns], function(margin) {
    margin <- c(core_margin(margin, object), drawn = TRUE)
    pmin(averaged_values(working_data(object), margin, shares, inverse = TRUE), 1e150)
  })
  count <- nrow(far[[1]])
  typical <- set$values[which.max(set$w * set$g), ]
  sign <- numeric(count)
  all <- seq_along(sampler$columns)
  for (moved in unique(c(as.list(all), list(all)))) {
    values <- matrix(typical, 2 * count, length(all), byrow = TRUE)
    for (i in moved) values[, i] <- far[[i]]
    probe <- evaluate_scenarios(sampler, values, numeric(2 * count))
    f <- matrix(probe$f * probe$g, count)
    growth <- log(abs(f[, 2] / f[, 1])) / log(shares[1] / shares[2])
    growth[abs(f[, 2]) >= 1e149] <- Inf
    # Joint extremes are rarer than one column's, by the power 1 / eta.
    if (length(moved) > 1) growth <- growth * object$draws[, 2]
    wild <- which(growth >= 1 & f[, 1] != 0 & sign(f[, 2]) %in% sides)
    sign[wild] <- sign(f[wild, 2])
  }
  sign
}

formula_prob <- function(object, asked, per_year) {
  data <- object$data
  question <- asked$question
  if (question$known || question$interval != "full") {
    abort("A formula cannot be combined with `marginal` or `interval = \"dependence\"`.")
  }
  if (is.matrix(asked$points) && nrow(asked$points) > 1) {
    return(do.call(rbind, lapply(seq_len(nrow(asked$points)), function(i) {
      formula_prob(
        object, replace(asked, "points", list(asked$points[i, , drop = FALSE])), per_year
      )
    })))
  }
  needed <- question$at_least %||% if (question$event == "either") 1
  event <- as_condition(asked$points, data, "at", needed)
  answer <- condition_prob(object, event, as_condition(asked$given, data, "given"), question$level)
  result <- answer[c("estimate", "lower", "upper")]
  if (inherits(object, "jointtail_joint")) result$reach <- 1 / (data$n * answer$joint)
  duration <- if (!is.null(per_year) && has_episodes(object)) {
    condition_durations(object, event)(result$estimate)
  }
  result <- with_return_periods(result, per_year, duration, question$level, data)
  points <- if (is.matrix(asked$points)) asked$points else matrix(NA, 1, length(data$names))
  with_footer(answer_table(points, data$names, result), period_note(object, per_year))
}

condition_prob <- function(object, event, given, level) {
  sampler <- new_sampler(object, event, given, "A formula")
  answer <- scenario_answer(sampler, mean_statistic(sampler), level)
  answer[1:3] <- lapply(answer[1:3], clamp, 0, 1)
  if (answer$estimate == 0) {
    warn("The estimate of ", event$text, " is 0: hardly any scenario meets it, however extreme.")
  }
  c(
    answer,
    joint = answer$estimate * if (is.null(given)) 1 else middle_of(condition_mass(answer$set))
  )
}

condition_durations <- function(object, event) {
  data <- with_all_ranks(object)$data
  env <- environment(event$formula)
  probability <- function(code) {
    if (identical(code, event$formula[[2]]) || !any(all.vars(code) %in% data$names)) return(exp(-1))
    quietly(
      condition_prob(object, as_condition(as_one_sided(code, env), data, "at"), NULL, NULL)
    )$estimate
  }
  duration_model(
    object, condition_scores(event$formula[[2]], observed_columns(data), env, probability)
  )
}
