# Questions in formulas. The core samples and answers; R evaluates the formulas for it.

# The law's `handle`, and the `question` of some `responses`. Each is wanted where its own of the
# `conditions` holds, or the only one.
core_question <- function(object, responses, conditions = NULL, columns = NULL,
                          verb = "A formula") {
  if (!has_law(object)) {
    abort(verb, " needs a fit from joint_tail() or fit_margin(), not ", object$fitter, "().")
  }
  data <- object$data
  gathered <- function(part) unique(unlist(lapply(c(responses, conditions), `[[`, part)))
  columns <- columns %||% sort(gathered("columns"))
  if (length(columns) == 0) columns <- 1L
  variables <- gathered("variables")
  covariates <- gathered("covariates")
  lookups <- lapply(conditions, by_place, object = object)
  evaluated <- c(responses, conditions[lengths(lookups) == 0])
  shown <- unique(unlist(lapply(evaluated, `[[`, "covariates")))
  on <- function(values, places, weights) {
    seen <- function(values, rows = TRUE) {
      c(
        formula_values(data, values, variables, columns),
        covariates_at(object, shown, places[rows] + 1L)
      )
    }
    named <- seen(values)
    inside <- NULL
    function(i) {
      if (is.null(conditions)) return(defined(responses[[i]], named, weights))
      if (is.null(inside) || length(conditions) > 1) {
        condition <- conditions[[min(i, length(conditions))]]
        lookup <- lookups[[min(i, length(conditions))]]
        holds <- if (is.null(lookup)) defined(condition, named, weights) else lookup(places + 1L)
        rows <- which(holds == 1)
        own <- do.call(cbind, frame_rows(values, rows))
        own <- pinned(own, condition$pin, function(x) seen(x, rows), columns)
        inside <<- list(rows = rows, named = seen(own, rows))
      }
      result <- rep(NaN, length(weights))
      if (length(inside$rows) == 0) return(result)
      replace(result, inside$rows, defined(responses[[i]], inside$named, weights[inside$rows]))
    }
  }
  constraint <- constraint_of(data)
  observed <- length(object$contexts$of_row) > 1 && (
    length(c(covariates, constraint$covariates)) > 0 ||
      is_averaging(object, c(columns, constraint$columns))
  )
  list(
    handle = law_of(object, columns, covariates, dense = cuts_storms(responses, conditions)),
    columns = columns, responses = length(responses), on = on,
    covariates = if (isTRUE(object$contexts$each)) 3L else 1L + observed
  )
}

# Whether a question may cut through a storm, as a sector of one column does while another is high.
# The usual outline holds the peaks of smooth formulas, but can miss the rows in such a corner.
cuts_storms <- function(responses, conditions) {
  columns <- function(expressions) unique(unlist(lapply(expressions, `[[`, "columns")))
  calls <- unlist(lapply(responses, function(response) all.names(response$code)))
  length(columns(c(responses, conditions))) > 1 &&
    (length(columns(conditions)) > 0 || any(c("&", "ifelse", "pmin", "pmax", "abs") %in% calls))
}

# A condition on covariates alone, as a function of places that works each out once. To format()
# the date of every sampled row would take most of an answer's time. Any other condition gives NULL.
by_place <- function(object, condition) {
  if (length(condition$columns) > 0 || length(condition$covariates) == 0) return(NULL)
  known <- double()
  function(places) {
    new <- if (anyNA(known[places])) unique(places[is.na(known[places])])
    if (length(new) > 0) {
      known[new] <<- defined(condition, covariates_at(object, condition$covariates, new))
    }
    known[places]
  }
}

# An expression's values, which must exist in all but the rows of negligible `weights`.
defined <- function(expression, values, weights = 1) {
  result <- as.double(expression$of(values))
  if (is.finite(sum(result))) return(result)
  row <- which(is.na(result) & weights > 1e-30)[1]
  if (!is.na(row)) {
    point <- unlist(lapply(frame_rows(values, row)[intersect(names(values), expression$variables)],
                           function(x) if (is.matrix(x)) drop(x) else format(x, digits = 3)))
    abort(expression$text, " gives NA at ", listed(paste(names(point), "=", point), most = 6),
          ", which the fit allows. Make it defined there.")
  }
  clamp(result, -1e250, 1e250)
}

refuse_impossible <- function(condition) {
  abort(condition$text, " has probability 0 under the fit, so there is nothing to condition on. ",
        "Use less extreme levels, in the tails that were fitted.")
}

# What is wanted of a response: its "mean"; at each p its "level" or its "shortfall"; or the level
# that its "peak" passes in that share of the events. Only the mean of a probability is `bounded`.
new_measure <- function(kind, p = NULL, bounded = FALSE) {
  list(
    kind = match(kind, c("mean", "level", "shortfall", "peak")), p = as.double(p),
    unbounded = !bounded && kind %in% c("mean", "shortfall")
  )
}

# The core's figures for each response in turn, with one for each p.
sampled_figures <- function(object, responses, conditions, measure, wanted) {
  question <- core_question(object, responses, conditions)
  result <- cpp_figures(question$handle, question, measure, wanted, sample_plan())
  warn_of_caveats(object$data, question$columns, result$caveats, responses[[1]], wanted$confidence)
  result
}

# The same under one condition or none, which must be possible.
given_figures <- function(object, responses, condition, measure, wanted) {
  conditions <- if (!is.null(condition)) list(with_pin(object, condition))
  result <- sampled_figures(object, responses, conditions, measure, wanted)
  if (any(result$condition == 0)) refuse_impossible(condition)
  result
}

# The probability of a condition, perhaps `given` another, as an engine gives it. Levels that are
# written as a formula have their exact sum.
condition_prob <- function(object, event, given, question) {
  data <- object$data
  box <- as_box(event$event, data)
  outer <- if (!is.null(given)) as_box(given$event, data)
  if (has_law(object) && !is.null(box) && (is.null(given) || isTRUE(is.na(outer$at_least)))) {
    engine <- recorded_engine(object, question)
    answer <- engine(t(box$levels), if (!is.null(outer)) t(outer$levels), box$at_least)
    if (is.na(answer$estimate)) refuse_impossible(given)
    return(answer)
  }
  wanted <- wanted_of(question$level, question$rate_error)
  answer <- given_figures(object, list(event), given, new_measure("mean", bounded = TRUE), wanted)
  answer$observed <- observed_figures(object, event, given, "share", NULL, answer$estimate)
  if (answer$estimate == 0) warn_of_none(data, event)
  with_episodes_of(answer, object, question, function(i) row_scores(data, event$columns))
}

# The columns of a table of figures, on the user's scale.
figure_columns <- function(figures, side = 1) {
  c(
    with_side(figures[c("estimate", "lower", "upper")], side),
    list(observed = side * figures$observed)
  )
}
