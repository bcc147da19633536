# Questions in levels, as the core takes them.

#' @export
prob_engine.jointtail_joint <- function(object, question) {
  data <- object$data
  question$held <- question$held && is.null(object$margin_problem)
  handle <- questions_of(object, margins = question$held || !question$known)
  ends <- if (!question$known && question$guard_ends) level_ends(object)
  function(levels, given = NULL, at_least = question$at_least) {
    if (question$event == "conditional") given <- cbind(levels[, 1], NA)
    ask <- function(levels) {
      cpp_boxes(handle, as_boxes(levels, given, at_least, question), list(
        known = question$known, confidence = question$level %||% NaN, held = question$held,
        vary_margins = question$interval == "full", timed = question$timed
      ), sample_plan())
    }
    result <- ask(levels)
    reachable <- within_ends(data, ends, levels, question)
    if (!is.null(question$level) && any(reachable < levels, na.rm = TRUE)) {
      further <- c("upper", "most")
      result[further] <- Map(pmax, result[further], ask(reachable)[further], na.rm = TRUE)
      result <- open_below(result, reachable < levels, question$event)
    }
    result
  }
}

#' @export
prob_engine.jointtail_margin <- prob_engine.jointtail_joint

# Any fit's engine, with the record's own shares and, if the question is timed, its episodes.
recorded_engine <- function(object, question) {
  engine <- prob_engine(object, question)
  if (has_posterior(object)) engine else with_record(engine, object, question)
}

with_record <- function(engine, object, question) {
  handle <- questions_of(object, posterior = FALSE)
  plain <- replace(question, "known", FALSE)
  function(levels, given = NULL, at_least = question$at_least) {
    found <- engine(levels, given)
    if (question$event == "conditional") {
      given <- levels
      given[, given_first(object)[2]] <- NA
    }
    in_data <- function(x) if (question$known && !is.null(x)) observed_levels(object$data, x) else x
    cpp_boxes_in_record(
      handle, as_boxes(in_data(levels), in_data(given), at_least, plain),
      cbind(found$estimate, found$lower, found$upper), question$timed, question$level %||% NaN,
      sample_plan()
    )
  }
}

# The levels that the shares `p` of each column pass.
observed_levels <- function(data, p) {
  for (j in which(!is.na(p[1, ]))) {
    depths <- round(p[, j] * column_size(data, j))
    p[, j] <- ifelse(p[, j] < 1, top_values(data, j, pmin(depths + 1, column_size(data, j))), -Inf)
  }
  p
}

# Each column's fitted end point on its own oriented scale. A stated bound is no estimate, and
# needs no warning.
level_ends <- function(object) {
  lapply(seq_along(object$data$names), function(j) {
    end <- margin_end(fitted_margins(object)[[j]])
    if (end == Inf || oriented_bounds(object$data, j)[2] < Inf) return(Inf)
    effect <- core_effect(object, j)
    if (is.null(effect$shift)) end else max(effect$shift[, 1] + effect$stretch[, 1] * end)
  })
}

# Levels, with NA for the columns that take no part, as the core's boxes. An
# `at_least` of NA asks for all of them.
as_boxes <- function(levels, given, at_least, question) {
  always <- if (question$known) 1 else -Inf
  never <- if (question$known) 0 else Inf
  filled <- function(x, value) replace(x, is.na(x), value)
  at_least <- rep_len(at_least %||% if (question$event == "either") 1 else NA, nrow(levels))
  all <- is.na(at_least)
  required <- counted <- levels
  required[!all, ] <- NA
  counted[all, ] <- NA
  boxes <- list(
    required = filled(required, always), counted = filled(counted, never),
    at_least = filled(at_least, 0)
  )
  if (!is.null(given)) {
    boxes$given <- filled(given, always)
    boxes$required <- (if (question$known) pmin else pmax)(boxes$required, boxes$given)
  }
  boxes
}

# The probability that column j passes each of its oriented levels `x`.
column_probs <- function(object, j, x) {
  engine <- prob_engine(object, new_question(object$data, "both", NULL, guard_ends = FALSE))
  engine(in_columns(cbind(x), j, object$data))$estimate
}

# The oriented levels that column j passes with the probabilities `p`.
column_levels <- function(object, j, p) {
  inside <- p > 0 & p < 1
  levels <- ifelse(p > 0, -Inf, Inf)
  if (any(inside)) {
    aim <- list(p = p[inside], spread = 0 * p[inside])
    levels[inside] <- quietly(response_levels(object, as_response(j, object$data), aim, NULL))[, 1]
  }
  levels
}

# Points of some `columns` as points of all the columns of `source`.
in_columns <- function(points, columns, source) {
  whole <- matrix(NA_real_, nrow(points), length(source$names))
  whole[, columns] <- points
  whole
}
