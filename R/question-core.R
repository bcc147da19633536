# A fit as the core holds it while a verb puts questions to it.

has_posterior <- function(object) inherits(object, c("jointtail_joint", "jointtail_margin"))

# A handle that lasts for one call of a verb. The papers' fits give it only their record. Without
# `margins`, it answers only at known marginal probabilities.
questions_of <- function(object, margins = TRUE, posterior = has_posterior(object)) {
  parts <- list(record = record_of(object))
  if (posterior) {
    columns <- if (margins) seq_along(object$data$names)
    other <- if (margins) opposite_of(object)
    parts$model <- list(
      data = working_data(object), dependence = dependence_of(object),
      sides = lapply(columns, core_side, object = object),
      opposites = lapply(
        columns, function(j) if (is_two_sided(object$data)[j]) core_side(other, j)
      ),
      inflation = object$inflation %||% 1,
      context_weights = (if (margins) object$contexts$weights) %||% 1
    )
  }
  cpp_questions(parts, sample_plan())
}

# The rows that answers are held to, and their clock.
record_of <- function(object) {
  clock <- episode_clock(object)
  stated <- !is.null(object$contexts$stated)
  unlike <- isTRUE(object$contexts$elsewhere) || stated &&
    any(vapply(object$effects, moves_pile, NA))
  witness <- if (unlike) "none" else if (stated) "moved" else "observed"
  list(
    data = record_data(object), at = clock$at, reach = clock$reach, step = clock$step %||% 1,
    regular = isTRUE(clock$regular), block = object$settings$block %||% 1L,
    witness = match(witness, c("none", "observed", "moved")), averaged = is_averaging(object)
  )
}

# A single column is in its own tail everywhere.
dependence_of <- function(object) {
  object$dependence %||%
    list(thresholds = matrix(1), threshold_of_draw = integer(constant("draws")), misfit = 0)
}

core_side <- function(object, j) {
  list(
    data = working_data(object), margin = core_margin(fitted_margins(object)[[j]], object),
    effect = core_effect(object, j)
  )
}

# A classical margin is centred on its estimate, with draws from its likelihood.
core_margin <- function(margin, object) {
  if (is_averaged(margin)) return(margin)
  z <- lattice_normals(constant("draws"), "classical")
  drawn <- draw_classical(working_data(object), list(margin), z, object$settings$block)[[1]]
  list(column = margin$column, draws = as_core_draws(drawn), centre = as_core_draws(margin))
}

# The fit to column j alone, which is all that a question about that column needs.
single_column <- function(object, j) {
  if (length(object$data$names) == 1) return(object)
  narrowed <- function(fit) {
    fit$margins <- list(replace(fitted_margins(fit)[[j]], "column", 1L))
    fit$data <- select_columns(fit$data, j)
    if (!is.null(fit$adjusted)) fit$adjusted <- select_columns(fit$adjusted, j)
    if (!is.null(fit$effects)) fit$effects <- fit$effects[j]
    fit
  }
  object$opposite <- if (is_two_sided(object$data)[j]) narrowed(object$opposite)
  object$dependence <- NULL
  narrowed(object)
}
