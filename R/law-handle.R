# A law as the core holds it while a verb puts questions to it.

# A handle for questions about some `columns`. Without any, it answers only at known marginal
# probabilities. A formula may name some `covariates`, and storms may be `whole`, with all their
# rows, or have a `dense` outline.
law_of <- function(object, columns = seq_along(object$data$names), covariates = NULL,
                   whole = FALSE, dense = FALSE) {
  constraint <- if (length(columns) > 0) core_constraint(object)
  columns <- union(columns, constraint$columns)
  covariates <- union(covariates, constraint$covariates)
  moved <- any(lengths(object$effects[columns]) > 0)
  contexts <- if (length(covariates) > 0 || moved || isTRUE(object$contexts$each)) object$contexts
  of_row <- contexts$of_row %||% 1L
  all <- if (length(columns) > 0) seq_along(object$data$names)
  sides <- function(fit, wanted) {
    lapply(all, function(j) if (wanted[j]) core_side(fit, j, j %in% columns))
  }
  two_sided <- has_far_tail(object$data)
  events <- law_events(object)
  cpp_law(list(
    events = events, turned = object$turned %||% two_sided, closed = is_closed(object),
    dependence = law_dependence(object),
    constraint = constraint, groups = all_groups(object, events),
    sides = sides(object, two_sided | TRUE),
    opposites = sides(if (any(two_sided)) opposite_of(object), two_sided),
    context_weights = contexts$weights %||% 1, context_of_row = of_row,
    places = if (length(of_row) > 1) ordered_places(object, covariates) else 1L,
    storms = if (has_storms(object) && length(columns) > 0) {
      dense <- dense || !is.null(object$data$constraint) || object$peaks$n < fewest_thinned ||
        length(of_row) > 1 && changes_within_storms(object, covariates)
      storm_parts(object, whole, dense)
    }
  ), sample_plan())
}

# A track of the `events` that has no copula is a group to itself.
all_groups <- function(object, events) {
  lone <- setdiff(seq_along(events$names), unlist(lapply(object$groups, `[[`, "columns")))
  c(object$groups, lapply(lone, function(track) {
    list(
      columns = track, df = Inf, shape = diag(1), bandwidth = 1, members = integer(), misfit = Inf,
      strays = integer()
    )
  }))
}

storm_parts <- function(object, whole, dense) {
  storms <- c(object$storms, list(tracks = storm_tracks(object)))
  if (whole) {
    storms$outline <- whole_outline(object)
  } else if (dense) {
    storms$outline <- thinned_outline(object, storms$tracks, dense)
  }
  storms
}

core_side <- function(object, j, used) {
  list(
    data = working_data(object), margin = core_margin(fitted_margins(object)[[j]], object),
    effect = if (used) core_effect(object, j) else no_effect
  )
}

# A classical margin is centred on its estimate, with draws from its likelihood.
core_margin <- function(margin, object) {
  if (is_averaged(margin)) return(margin)
  z <- lattice_normals(constant("draws"), "classical")
  drawn <- draw_classical(working_data(object), list(margin), z, object$settings$block)[[1]]
  list(column = margin$column, draws = as_core_draws(drawn), centre = as_core_draws(margin))
}

# What the core is to find beside the estimates.
wanted_of <- function(level, rate_error = 0, vary_margins = TRUE, draws = FALSE) {
  if (isTRUE(level > 0.99)) {
    warn(
      "The interval rests on ", constant("draws") / 2, " posterior draws, which cannot show a ",
      "`level` above 0.99. It is the 99% interval."
    )
  }
  list(
    confidence = level %||% NaN, rate_error = rate_error, vary_margins = vary_margins, draws = draws
  )
}
