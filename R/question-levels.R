# Questions in levels, as the core takes them.

#' @export
prob_engine.jointtail_joint <- function(object, question) {
  data <- object$data
  ends <- if (!question$known && question$guard_ends) level_ends(object)
  wanted <- wanted_of(question$level, question$rate_error, question$interval == "full")
  function(levels, given = NULL, at_least = question$at_least) {
    if (question$event == "conditional") given <- cbind(levels[, 1], NA)
    columns <- if (!question$known) which(colSums(!is.na(rbind(levels, given))) > 0)
    handle <- law_of(object, columns, dense = length(columns) > 1)
    ask <- function(levels) {
      boxes <- as_boxes(levels, given, at_least, question)
      cpp_boxes(handle, boxes, question$known, wanted, sample_plan())
    }
    result <- ask(levels)
    warn_of_error(result$caveats)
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

# Any fit's engine, with the record's own shares and the rates of episodes.
recorded_engine <- function(object, question, engine = prob_engine(object, question)) {
  force(engine)
  data <- object$data
  function(levels, given = NULL, at_least = question$at_least) {
    result <- if (has_law(object)) engine(levels, given, at_least) else engine(levels, given)
    if (question$event == "conditional") {
      given <- levels
      given[, given_first(object)[2]] <- NA
    }
    if (question$known) {
      levels <- observed_levels(data, levels)
      if (!is.null(given)) given <- observed_levels(data, given)
    }
    at_least <- rep_len(at_least %||% if (question$event == "either") 1 else NA, nrow(levels))
    result$observed <- NA_real_
    if (is_as_observed(object)) {
      result$observed <- observed_shares(data, levels, at_least, given)
      compare_shares(object, result, levels, at_least, given)
    }
    with_episodes_of(result, object, question, function(i) {
      level_scores(data, levels[i, ], at_least[i])
    })
  }
}

# The share of the rows that pass `at_least` of each row of `levels`, or all where that is NA.
observed_shares <- function(data, levels, at_least, given = NULL) {
  if (!is.null(given)) {
    whole <- observed_shares(data, given, NA)
    if (all(is.na(at_least))) {
      return(observed_shares(data, pmax(levels, given, na.rm = TRUE), NA) / whole)
    }
    return(vapply(seq_len(nrow(levels)), function(i) {
      rows <- rows_beyond(data, given[i, ])
      mean(rows %in% rows_beyond(data, levels[i, ], at_least[i]))
    }, 0))
  }
  levels[levels == -Inf & is.na(at_least)] <- NA
  taking_part <- rowSums(!is.na(levels))
  at_least <- ifelse(is.na(rep_len(at_least, nrow(levels))), taking_part, at_least)
  if (is.null(c(data$sizes, data$censored[1]))) {
    return(cpp_counts_beyond(data, levels, at_least, sample_plan()) / data$n)
  }
  vapply(seq_len(nrow(levels)), function(i) {
    j <- which(!is.na(levels[i, ]))
    if (length(j) < 2) return(if (length(j) == 0) 1 else cpp_observed_shares(data, j, levels[i, j]))
    count <- observed_count(data, levels[i, ], at_least[i], NULL)
    if (count[2] > 0) count[1] / count[2] else NA
  }, 0)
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
    if (is.null(object$effects[[j]])) return(end)
    moved <- effect_at(object$effects[[j]], column_design(object$data, j, object$contexts$frame))
    max(moved_values(moved, end))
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

# The oriented levels that the rows of column j pass with the probabilities `p`.
column_levels <- function(object, j, p) {
  inside <- p > 0 & p < 1
  levels <- ifelse(p > 0, -Inf, Inf)
  if (any(inside)) {
    response <- as_response(j, object$data)
    levels[inside] <- quietly(response_levels(object, response, new_aim(p[inside]), NULL))$estimate
  }
  levels
}

# Points of some `columns` as points of all the columns of `source`.
in_columns <- function(points, columns, source) {
  whole <- matrix(NA_real_, nrow(points), length(source$names))
  whole[, columns] <- points
  whole
}

# The levels of two columns' rows `along` each of some `steps` from an `origin`, in units of those
# steps: of their "projection", of "both" columns, or of "either". There is one for each of `aim`.
fan_levels <- function(object, columns, origin, steps, along, aim, level) {
  fan <- list(
    columns = columns, origin = origin, steps = steps,
    along = match(along, c("projection", "both", "either"))
  )
  result <- cpp_fan_figures(
    law_of(object, columns, dense = along != "projection"), fan, new_measure(aim$kind, aim$p),
    wanted_of(level, aim$error), sample_plan()
  )
  warn_of_error(result$caveats)
  result
}
