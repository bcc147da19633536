# The R side of the sampler: steer it toward a question, then answer from
# weighted scenarios and the observed rows.
#
# A `set` holds matrices with a column for each posterior draw: the scenarios'
# weights `w`, the response `f` and the condition `g`. Scenarios that fall in the
# body have no weight but `w_body`, because the observed rows stand for them. The
# set's `body` holds those, with a column of weights for each threshold.
#
# A `statistic` is a list of two functions. `value(set)` gives the answer of
# each draw. `influence(set, value)` gives a function of f that is large where a
# scenario matters to that answer. A third, `estimate(set, values)`, may replace
# the middle of the draws' answers.

# Scenarios for each draw: to steer, for the estimate and for the interval.
scenario_counts <- c(steer = 80, estimate = 600, interval = 300)
most_inputs <- 2e7

new_sampler <- function(object, response, condition, verb, columns = NULL) {
  if (!has_posterior(object)) {
    abort(verb, " needs a fit from joint_tail() or fit_margin(), not ", object$fitter, "().")
  }
  object <- with_all_ranks(object)
  model <- dependence_of(object)
  handle <- posterior_of(object)
  used <- sort(unique(c(response$columns, condition$columns)))
  sampler <- list(
    object = object, handle = handle, model = model, response = response, condition = condition,
    used = used, columns = columns %||% used, central = cpp_central_draws(handle),
    proposal = cpp_proposal(handle, relevant_inputs(model, used, length(object$data$names)))
  )
  body <- cpp_body(
    handle, nrow(model$thresholds), object$conditions$of_row %||% 1L, sampler$columns
  )
  sampler$body <- c(body, evaluate_scenarios(sampler, body$values, body$all))
  sampler
}

# The inputs that move the `used` columns: their own, and their factors'.
relevant_inputs <- function(model, used, d) {
  if (is.null(model$parents)) return(seq_len(d))
  for (node in seq_along(model$parents)) {
    if (node %in% used && model$parents[node] >= 0) used <- union(used, model$parents[node] + 1)
  }
  used
}

evaluate_scenarios <- function(sampler, values, weight) {
  values <- user_columns(sampler$object$data, values, sampler$columns)
  checked <- function(expression, needed) {
    result <- expression$of(values)
    if (!anyNA(result) && all(is.finite(range(result, 0)))) return(result)
    # Overflow in scenarios that are all but impossible does no harm.
    bad <- which(!is.finite(result) & needed & weight > 1e-30)
    if (length(bad) > 0 && anyNA(result[bad])) {
      row <- bad[is.na(result[bad])][1]
      point <- vapply(values[sampler$object$data$names[expression$columns]], `[`, 0, row)
      abort(expression$text, " gives NA at ", toString(paste(names(point), "=", number(point))),
            ", which the fit allows. Make it defined there.")
    }
    if (is.logical(result)) {
      result & !is.na(result)
    } else {
      clamp(replace(result, is.na(result), 0), -1e250, 1e250)
    }
  }
  if (length(weight) == 0) return(list(f = numeric(), g = logical()))
  g <- if (is.null(sampler$condition)) {
    rep(TRUE, length(weight))
  } else {
    checked(sampler$condition, TRUE)
  }
  list(
    f = if (is.null(sampler$response)) as.double(g) else as.double(checked(sampler$response, g)),
    g = g
  )
}

# `size` scenarios for each of `draws`, in two independent halves.
draw_set <- function(sampler, draws, size, seed, central = TRUE) {
  plan <- sample_plan()
  plan$seed <- seed
  # A draw's own margins move the region nearer or further.
  set <- cpp_propose(
    sampler$handle, sampler$proposal, 2 * length(draws), size / 2, if (central) 0 else 0.3, plan
  )
  made <- cpp_realise(
    sampler$handle, set$z, rep(draws, each = size), set$condition, central, sampler$columns, plan
  )
  weight <- set$weight / size
  parts <- evaluate_scenarios(sampler, made$values, weight)
  parts[c("w", "w_body")] <- list(weight * made$in_tail, weight * !made$in_tail)
  if (!central) {
    # The body's scenarios again on the central margins, to show how a draw moves them.
    rows <- which(!made$in_tail)
    again <- cpp_realise(
      sampler$handle, set$z[rows, , drop = FALSE], draws[(rows - 1) %/% size + 1],
      set$condition[rows], TRUE,
      sampler$columns, plan
    )
    parts[c("f_central", "g_central")] <- Map(
      replace, parts[c("f", "g")], list(rows),
      evaluate_scenarios(sampler, again$values, weight[rows])
    )
  }
  parts <- lapply(parts, `dim<-`, c(size, length(draws)))
  c(parts, list(
    z = set$z, condition = set$condition, values = made$values, draws = draws, body = sampler$body,
    mass = sampler$body$mass[draws], threshold = sampler$model$threshold_of_draw[draws] + 1L,
    conditional = !is.null(sampler$condition), noise = 0
  ))
}

half_of <- function(set, first) {
  rows <- (seq_len(nrow(set$w)) <= nrow(set$w) / 2) == first
  parts <- intersect(c("f", "g", "w", "w_body", "f_central", "g_central"), names(set))
  set[parts] <- lapply(set[parts], function(x) x[rows, , drop = FALSE])
  set[c("w", "w_body")] <- list(2 * set$w, 2 * set$w_body)
  set
}

# Each draw's expectation of h(f) over the rows and scenarios that meet the condition.
expectation <- function(set, h) {
  colSums(set$w * set$g * h(set$f)) + body_expectation(set, h)
}

body_expectation <- function(set, h) {
  set$mass * drop(crossprod(set$body$weights, set$body$g * h(set$body$f)))[set$threshold]
}

condition_mass <- function(set) expectation(set, function(f) 1)

# What each draw adds to the observed rows' part in the expectation of h(f): the
# move of its margins and effects, and a sampling error. About half of a count's
# variance is already in the margins.
body_error <- function(set, h) {
  if (is.null(set$f_central)) return(0)
  moved <- colSums(set$w_body * (set$g * h(set$f) - set$g_central * h(set$f_central)))
  moved + set$noise * sqrt(body_expectation(set, function(f) h(f)^2) / 2)
}

middle_of <- function(values) {
  if (all(is.na(values))) NA_real_ else cpp_midmean(values[!is.na(values)])
}

# Adapts the proposal a few times. Every draw counts about equally, and the
# condition as much as the response.
steer <- function(sampler, statistic) {
  evenly <- function(x) {
    totals <- colSums(x)
    if (!any(totals > 0)) return(x)
    x / rep(pmax(totals, quantile(totals[totals > 0], 0.4)), each = nrow(x))
  }
  for (round in seq_len(3 + (length(sampler$used) > 2) + (length(sampler$used) > 10))) {
    size <- scenario_counts[["steer"]] * if (length(sampler$used) > 10) 2 else 1
    set <- draw_set(sampler, sampler$central, size, round)
    if (round == 1 && !any(set$w * set$g > 0)) {
      set <- draw_set(sampler, sampler$central, 10 * size, round)
    }
    influence <- statistic$influence(set, middle_of(statistic$value(set)))
    met <- (set$w + set$w_body) * set$g
    importance <- evenly(met * abs(influence(set$f)))
    if (set$conditional) importance <- importance + evenly(met)
    cpp_adapt(sampler$proposal, set$z, replace(importance, !is.finite(importance), 0))
  }
}

# The statistic for each of `draws`, from more scenarios while `enough(values,
# noise)` is false. `noise` is the typical numerical error of one draw's value.
refined <- function(sampler, statistic, draws, size, central, enough) {
  for (round in 1:3) {
    set <- draw_set(sampler, draws, size, 10 * round + central, central)
    if (!central) {
      object <- sampler$object
      set$noise <- lattice_normals(length(draws), "body")[, 1] *
        sqrt((object$inflation %||% 1) / object$data$n)
    }
    values <- statistic$value(set)
    gaps <- abs(statistic$value(half_of(set, TRUE)) - statistic$value(half_of(set, FALSE)))
    # Half the gap between two halves has median 0.67 standard errors.
    noise <- 0.75 * median(gaps, na.rm = TRUE)
    if (!isFALSE(enough(values, noise)) || 4 * length(set$z) > most_inputs) break
    size <- 4 * size
  }
  list(set = set, values = values, noise = noise)
}

# The estimate and interval of a statistic. `unbounded(set, draws)` may mark the
# draws whose value is infinite, by its sign.
scenario_answer <- function(sampler, statistic, level, unbounded = NULL) {
  steer(sampler, statistic)
  count <- length(sampler$central)
  error_of <- function(noise) 1.2 * noise / sqrt(count)
  centre <- refined(sampler, statistic, sampler$central, scenario_counts[["estimate"]], TRUE,
                    function(values, noise) {
    error_of(noise) <= 0.02 * abs(middle_of(values))
  })
  if (!is.null(sampler$condition) && !any(condition_mass(centre$set) > 0)) {
    abort(sampler$condition$text, " has probability 0 under the fit, so there is nothing to ",
          "condition on. Use less extreme levels, in the tails that were fitted.")
  }
  estimate <- if (is.null(statistic$estimate)) {
    middle_of(centre$values)
  } else {
    statistic$estimate(centre$set, centre$values)
  }
  warn_of_other_tail(sampler, centre$set, statistic$influence(centre$set, estimate))
  all_draws <- seq_along(sampler$model$threshold_of_draw)
  infinite <- if (is.null(unbounded)) 0 * all_draws else unbounded(centre$set)
  values <- NULL
  if (!is.null(level)) {
    draws <- all_draws[all_draws %% 2 == 1]
    values <- refined(sampler, statistic, draws, scenario_counts[["interval"]], FALSE,
                      function(values, noise) {
      noise <= 0.4 * stats::IQR(values, na.rm = TRUE)
    })$values
    values <- cbind(ifelse(infinite[draws] == 0, values, infinite[draws] * Inf))
  }
  result <- with_interval(estimate, values, level)
  allowed <- if (is.null(level)) 0.1 * abs(estimate) else 0.1 * (result$upper - result$lower)
  if (isTRUE(error_of(centre$noise) > allowed && allowed > 0)) {
    warn("The numerical error of this answer is about ", number(error_of(centre$noise), 2),
         ", which is ",
         "not small beside it. The region is hard to sample; levels in `at` need no sampling.")
  }
  c(result, list(infinite = infinite, set = centre$set))
}

# Only one tail of each column is extrapolated; the other stops at the data.
warn_of_other_tail <- function(sampler, set, influence) {
  data <- sampler$object$data
  own <- set$w * set$g * abs(influence(set$f))
  weights <- drop(set$body$weights %*% vapply(seq_len(ncol(set$body$weights)), function(t) {
    sum(set$mass[set$threshold == t])
  }, 0))
  rows <- weights * set$body$g * abs(influence(set$body$f))
  total <- sum(own) + sum(rows)
  if (isTRUE(total == 0)) return(warn_of_no_effect(sampler))
  for (i in which(sampler$columns %in% sampler$used)) {
    j <- sampler$columns[i]
    size <- column_size(data, j)
    edge <- top_values(data, j, size - min(size %/% 50, 20))
    if (!is.null(sampler$object$effects[[j]])) {
      edge <- quantile(set$body$values[, i], min(0.02, 20 / size))
    }
    low <- sum(own[set$values[, i] < edge]) + sum(rows[set$body$values[, i] < edge])
    if (isTRUE(low > 0.3 * total)) warn(other_tail_note(data, j))
  }
}

# Nothing that the fit allows moves the response, but values past the far end of
# a column might.
warn_of_no_effect <- function(sampler) {
  data <- sampler$object$data
  body <- sampler$body
  for (i in which(sampler$columns %in% sampler$response$columns)) {
    moved <- body$values
    # A column that is never negative is not suspected of going below zero.
    moved[, i] <- if (min(moved[, i]) >= 0) 0 else moved[, i] - 1e6 * max(abs(moved[, i]))
    response <- sampler$response$of(user_columns(data, moved, sampler$columns))
    if (any(response != body$f, na.rm = TRUE)) warn(other_tail_note(data, sampler$columns[i]))
  }
}

other_tail_note <- function(data, j) {
  side <- if (data$signs[j] > 0) "lower" else "upper"
  paste0(
    "This answer depends on the ", side, " tail of ", ticked(data$names[j]),
    ", which was not fitted ",
    "and so stops at the data. Fit again with `tail` set to \"", side,
    "\" for that column, or check ",
    "the formula's sign."
  )
}
