# The fit as the core holds it, and the boxes that are put to it.

has_posterior <- function(object) inherits(object, c("jointtail_joint", "jointtail_margin"))

# A handle that lasts for one question. Without `margins`, it answers only at
# known marginal probabilities.
posterior_of <- function(object, margins = TRUE) {
  cpp_posterior(list(
    data = working_data(object), dependence = dependence_of(object),
    margins = if (margins) lapply(fitted_margins(object), core_margin, object = object) else list(),
    effects = if (margins) effects_in_force(object) else list(),
    inflation = object$inflation %||% 1,
    condition_weights = (if (margins) object$conditions$weights) %||% 1
  ), sample_plan())
}

# A single column is in its own tail everywhere.
dependence_of <- function(object) {
  object$dependence %||%
    list(thresholds = matrix(1), threshold_of_draw = integer(constant("draws")), misfit = 0)
}

# A classical margin is centred on its estimate, with draws from its likelihood.
core_margin <- function(margin, object) {
  if (is_averaged(margin)) return(margin)
  z <- lattice_normals(constant("draws"), "classical")
  drawn <- draw_classical(working_data(object), list(margin), z, object$settings$block)[[1]]
  list(column = margin$column, draws = as_core_draws(drawn), centre = as_core_draws(margin))
}

#' @export
prob_engine.jointtail_joint <- function(object, question) {
  data <- object$data
  handle <- posterior_of(object, margins = !question$known)
  ends <- if (!question$known) level_ends(object)
  function(levels, given = NULL, at_least = question$at_least) {
    if (question$event == "conditional") given <- cbind(levels[, 1], NA)
    ask <- function(levels, level) {
      cpp_boxes(
        handle, as_boxes(levels, given, at_least, question), question$known, level %||% NaN,
        question$interval == "full", sample_plan()
      )
    }
    answer <- ask(levels, question$level)
    answer[is.nan(answer)] <- NA
    result <- list(estimate = answer[, 1], lower = answer[, 2], upper = answer[, 3])
    reachable <- within_ends(data, ends, levels, question)
    if (!is.null(question$level) && any(reachable < levels, na.rm = TRUE)) {
      result$upper <- pmax(result$upper, ask(reachable, question$level)[, 3], na.rm = TRUE)
      result <- open_below(result, reachable < levels, question$event)
    }
    c(result, if (length(data$names) > 1) list(reach = 1 / (data$n * answer[, 4])))
  }
}

#' @export
prob_engine.jointtail_margin <- prob_engine.jointtail_joint

# Each column's end point on its own oriented scale, under the fit's conditions.
level_ends <- function(object) {
  Map(function(margin, effect) {
    end <- margin_end(margin)
    if (is.null(effect)) end else max(effect$shift[, 1] + effect$stretch[, 1] * end)
  }, fitted_margins(object), effects_in_force(object))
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

# Each column's own probability of passing its level, and NA where it has none.
column_probs <- function(object, levels) {
  if (is.null(object$effects)) {
    margins <- quietly(fitted_margins(object))
    own <- function(j, x) margin_survival(object$data, margins[[j]], x)[1, ]
  } else {
    engine <- prob_engine(object, new_question(object$data, "both", NULL, guard_ends = FALSE))
    own <- function(j, x) engine(in_columns(cbind(x), j, object$data))$estimate
  }
  for (j in which(!is.na(levels[1, ]))) levels[, j] <- own(j, levels[, j])
  levels
}

# Points of some `columns` as points of all the columns of `source`.
in_columns <- function(points, columns, source) {
  whole <- matrix(NA_real_, nrow(points), length(source$names))
  whole[, columns] <- points
  whole
}
