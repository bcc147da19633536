# Questions in formulas. The core samples and answers; R evaluates the formulas for it.

# The fit and its `handle` for questions about some `expressions`, whose first is a score: turned to
# the corner that the score points to, and narrowed if a single column is all that they use.
sampled_fit <- function(object, expressions, verb, columns = NULL) {
  if (!has_posterior(object)) {
    abort(verb, " needs a fit from joint_tail() or fit_margin(), not ", object$fitter, "().")
  }
  object <- in_corner(object, corner_of(object, expressions[[1]]))
  columns <- columns %||% sort(unique(unlist(lapply(expressions, `[[`, "columns"))))
  if (length(columns) == 0) columns <- 1L
  model <- if (length(columns) == 1) single_column(object, columns) else object
  list(object = object, columns = columns, handle = questions_of(model))
}

# What the core needs to sample a `score`, and any `responses` where the score is above 1.
core_formulas <- function(fit, score, responses = list()) {
  object <- fit$object
  data <- record_data(object)
  expressions <- c(list(score), responses)
  gathered <- function(part) unique(unlist(lapply(expressions, `[[`, part)))
  variables <- gathered("variables")
  covariates <- gathered("covariates")
  least <- on_record(object, score, data = data)
  most <- if (any(data$censored[, score$columns])) on_record(object, score, TRUE, data)
  in_core <- function(columns) if (length(fit$columns) == 1) 1L else columns
  list(
    columns = in_core(fit$columns), used = in_core(sort(gathered("columns"))),
    context = if (length(covariates) > 0 || is_averaging(object)) {
      rep_len(object$contexts$of_row %||% 1L, max(data$n, length(object$contexts$of_row)))
    } else {
      1L
    },
    least = if (is.null(most)) least else pmin(least, most), most = as.double(pmax(least, most)),
    evaluate = function(values, rows, weights) {
      seen <- function(values) {
        c(
          formula_values(data, values, variables, fit$columns),
          covariates_at(object, covariates, rows + 1L)
        )
      }
      named <- seen(values)
      scores <- defined(score, named, weights > 1e-30)
      if (!is.null(score$pin)) named <- seen(pinned(values, score$pin, data, fit$columns))
      c(list(scores), lapply(responses, defined, named, weights > 1e-30 & scores > 1))
    }
  )
}

# An expression's values, which must exist where they are `needed`. Overflow in scenarios that are
# all but impossible does no harm.
defined <- function(expression, values, needed) {
  result <- as.double(expression$of(values))
  if (!anyNA(result) && all(is.finite(range(result, 0)))) return(result)
  row <- which(is.na(result) & needed)[1]
  if (!is.na(row)) {
    point <- unlist(lapply(frame_rows(values, row)[intersect(names(values), expression$variables)],
                           function(x) if (is.matrix(x)) drop(x) else format(x, digits = 3)))
    abort(expression$text, " gives NA at ", listed(paste(names(point), "=", point), most = 6),
          ", which the fit allows. Make it defined there.")
  }
  clamp(replace(result, is.na(result), -certain), -1e250, 1e250)
}

pinned <- function(values, pin, data, columns) {
  values[, match(pin$column, columns)] <- data$signs[pin$column] * pin$value
  values
}

# A condition as a score. If it says that a column equals a level, at which the column has no atom,
# it becomes a thin slab of scores up to a `cap`, in which the column is then set to its `pin`.
given_score <- function(object, condition) {
  data <- object$data
  event <- condition$event
  leaves <- if (isTRUE(event$needed == length(event$parts))) event$parts else list(event)
  pins <- lapply(leaves, as_pin, data = data)
  which <- which(lengths(pins) > 0)
  if (length(which) == 0) return(c(as_score(object, condition), cap = Inf))
  if (length(which) > 1) abort(condition$text, " may set only one column equal to a level.")
  pin <- pins[[which]]
  j <- pin$column
  below <- data$signs[j] * pin$value < top_values(data, j, column_size(data, j) %/% 2)
  side <- if (below && is_two_sided(data)[j]) -data$signs[j] else data$signs[j]
  own <- in_corner(single_column(object, j), side)
  p <- column_probs(own, 1, side * pin$value)
  if (p %in% 0:1) refuse_impossible(condition)
  ends <- column_levels(own, 1, p + c(0.15, -0.15) * min(p, 1 - p))
  unit <- mean(abs(top_values(own$data, 1, seq_len(column_size(data, j))) - ends[1]))
  others <- if (length(leaves) > 1) {
    as_score(object, replace(condition, "event", list(joined(leaves[-which], length(leaves) - 1))))
  }
  condition$of <- function(values) {
    score <- 1 + (side * values[[data$names[j]]] - ends[1]) / unit
    if (is.null(others)) score else ifelse(others$of(values) > 1, score, -certain)
  }
  c(condition, list(cap = 1 + diff(ends) / unit, pin = pin))
}

as_pin <- function(leaf, data) {
  code <- leaf$test$code
  j <- leaf$test$columns
  if (call_name(code) != "==" || isTRUE(leaf$negated) || length(j) != 1) return(NULL)
  own <- vapply(as.list(code)[-1], identical, NA, as.name(data$names[j]))
  if (sum(own) != 1 || data$names[j] %in% all.vars(code[[1 + which(!own)]])) return(NULL)
  value <- eval(code[[1 + which(!own)]], leaf$test$env)
  value <- check_numbers(as_levels(value, data, j, "given"), "given", "a single level")
  ties <- sum(data$values[, j] == data$signs[j] * value)
  if (ties < max(0.02 * data$n, 5)) list(column = j, value = value)
}

refuse_impossible <- function(condition) {
  abort(condition$text, " has probability 0 under the fit, so there is nothing to condition on. ",
        "Use less extreme levels, in the tails that were fitted.")
}

# What is wanted of a response: its "level" at each p, its "shortfall" there, or its "mean".
new_measure <- function(kind, aim = NULL, layer = NULL) {
  list(
    kind = match(kind, c("level", "shortfall", "mean")), p = as.double(aim$p),
    spread = as.double(aim$spread %||% (0 * aim$p)), floor = layer$floor %||% -Inf,
    cap = layer$cap %||% Inf
  )
}

# A matrix of the estimate, its interval and the record's figure, with a row for each p.
response_figures <- function(object, response, kind, aim, level) {
  layer <- as_layer(response, object$data)
  fit <- sampled_fit(object, list(layer$inner), "A formula")
  answer <- cpp_response(
    fit$handle, core_formulas(fit, layer$inner), new_measure(kind, aim, layer), level %||% NaN,
    sample_plan()
  )
  warn_of_caveats(fit, answer$caveats, response, level)
  answer$figures
}

# The same for each of several responses in turn, under a condition.
given_figures <- function(object, responses, condition, kind, aim, level) {
  score <- given_score(object, condition)
  fit <- sampled_fit(object, c(list(score), responses), "A condition")
  observed <- lapply(responses, function(response) on_record(fit$object, response))
  answer <- cpp_given(
    fit$handle, core_formulas(fit, score, responses), score$cap, observed,
    new_measure(kind, aim), level %||% NaN, sample_plan()
  )
  if (nrow(answer$figures) == 0) refuse_impossible(condition)
  warn_of_caveats(fit, answer$caveats, responses[[1]], level)
  # No row of the record is exactly at a pinned level.
  if (!is.null(score$pin)) answer$figures[, 4] <- NA
  answer$figures
}

# `count` rows of all the columns on the user's scale, which meet a condition's `score`.
scenarios_of <- function(object, score, count, central, plan, verb) {
  fit <- sampled_fit(object, list(score), verb, seq_along(object$data$names))
  values <- cpp_scenarios(fit$handle, core_formulas(fit, score), score$cap, count, central, plan)
  if (length(values) == 0) refuse_impossible(score)
  values <- matrix(values, count)
  if (!is.null(score$pin)) values <- pinned(values, score$pin, fit$object$data, fit$columns)
  flip(fit$object$data, values)
}

# The probability of a condition, perhaps `given` another, as an engine gives it. Levels that are
# written as a formula are answered as levels.
condition_prob <- function(object, event, given, question) {
  if (!has_posterior(object)) sampled_fit(object, NULL, "A formula")
  box <- as_box(event$event, object$data)
  outer <- if (!is.null(given)) as_box(given$event, object$data)
  if (!is.null(box) && (is.null(given) || is_within_corner(outer, box))) {
    signs <- Reduce(function(a, b) ifelse(is.na(a), b, a), list(box$signs, outer$signs %||% NA))
    if (anyNA(signs[is_two_sided(object$data)]) && any(signs != object$data$signs, na.rm = TRUE)) {
      signs <- ifelse(is.na(signs), corner_of(object, as_score(object, event)), signs)
    }
    engine <- prob_engine(in_corner(object, signs), question)
    answer <- engine(t(box$levels), if (!is.null(outer)) t(outer$levels), box$at_least)
    if (is.na(answer$estimate)) refuse_impossible(given)
    return(answer)
  }
  if (is.null(given) && mean(on_record(object, event), na.rm = TRUE) > 0.5) {
    return(usual_prob(object, event, question))
  }
  if (!is.null(given) && !is.null(given_score(object, given)$pin)) {
    figures <- clamp(given_figures(object, list(event), given, "mean", NULL, question$level), 0, 1)
    return(c(figure_columns(figures), joint = NA_real_))
  }
  sampled_prob(object, event, given, question)
}

is_within_corner <- function(given, box) {
  !is.null(given) && is.na(given$at_least) && !any(given$signs != box$signs, na.rm = TRUE)
}

# An event that usually holds is known through its complement, and has no episodes.
usual_prob <- function(object, event, question) {
  of <- event$of
  event[c("event", "of")] <- list(complement(event$event), function(values) !of(values))
  rare <- condition_prob(object, event, NULL, replace(question, "timed", FALSE))
  ends <- list(1 - rare$estimate, 1 - rare$upper, 1 - rare$lower)
  c(
    setNames(ends, c("estimate", "lower", "upper")),
    list(joint = ends[[1]], observed = 1 - rare$observed, rows = NA_real_),
    setNames(if (question$timed) rep(list(NA_real_), 3) else ends, c("episodes", "fewest", "most"))
  )
}

sampled_prob <- function(object, event, given, question) {
  if (!is.null(given)) {
    event$event <- joined(list(event$event, given$event), 2)
    for (part in c("columns", "covariates", "variables")) {
      event[[part]] <- sort(union(event[[part]], given[[part]]))
    }
  }
  score <- as_score(object, event)
  fit <- sampled_fit(object, list(score), "A formula")
  answer <- cpp_event(
    fit$handle, core_formulas(fit, score),
    if (!is.null(given)) core_formulas(fit, as_score(object, given)), question$level %||% NaN,
    question$timed, sample_plan()
  )
  if (is.na(answer$estimate)) refuse_impossible(given)
  warn_of_caveats(fit, answer$caveats, event, question$level)
  if (answer$estimate == 0) warn_of_far_side(fit$object$data, event)
  if (answer$estimate == 0 && is.null(question$level)) {
    warn("The estimate for ", event$text, " is 0: hardly any scenario meets it, however extreme.")
  }
  answer
}

figure_columns <- function(figures, side = 1) {
  figures[is.nan(figures)] <- NA
  figures <- side * figures[, if (side > 0) 1:4 else c(1, 3, 2, 4), drop = FALSE]
  setNames(lapply(1:4, function(i) figures[, i]), c("estimate", "lower", "upper", "observed"))
}
