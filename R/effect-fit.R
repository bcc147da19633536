# From a column's values to the residuals that its margin describes, and back: a known bound bends
# the scale, and covariates then shift and stretch it.
#
# A column's effect holds `coefficients`, with a row for the central estimate and one for each
# draw: the origin, then the terms of the location, of the scale, and of the scale in logarithms,
# and last whether the scale is linear.
# A column with an atom (`pile`) also has a regression of the odds of a value `above_pile`.

effect_forms <- c("additive", "multiplicative", "additive and multiplicative")

# The effects, and the `adjusted` data to which everything else is fitted.
remove_effects <- function(data, block) {
  if (is.null(data$covariates %||% data$bounds)) return(list())
  columns <- seq_along(data$names)
  bounded <- Filter(function(j) oriented_bounds(data, j)[2] < Inf, columns)
  if (is.null(data$covariates) && length(bounded) == 0) return(list())
  adjusted <- Reduce(with_bound, bounded, data)
  effects <- lapply(columns, function(j) {
    if (is.null(data$covariates$models[[j]])) return(NULL)
    fit_effect(adjusted, j, scale_origin(adjusted, j, is_bent(data, j)), block)
  })
  values <- adjusted$values
  for (j in which(lengths(effects) > 0)) {
    values[, j] <- residuals_of(effects[[j]], adjusted, j)
    at_atom <- effects[[j]]$pile > -Inf
    effects[[j]]$pile_residual <- if (at_atom) min(values[values[, j] > -Inf, j]) else -Inf
  }
  adjusted[c("values", "n", "depths", "order")] <- ranked(values)
  if (is.null(data$covariates)) return(list(adjusted = adjusted))
  list(effects = effects, adjusted = adjusted)
}

# The least and the greatest oriented value that column j can have.
oriented_bounds <- function(data, j) {
  if (is.null(data$bounds)) c(-Inf, Inf) else sort(data$signs[j] * data$bounds[[j]])
}

# A tail that approaches its bound is fitted to minus the log of the distance left. That is not
# done if values reach the bound, or if an offset moves them on their own scale.
is_bent <- function(data, j) {
  highest <- oriented_bounds(data, j)[2]
  highest < Inf && top_values(data, j, 1) < highest && !has_offset(data$covariates$models[[j]])
}

# Values at a bound stand for all that would have gone beyond it, as censored ones do.
with_bound <- function(data, j) {
  highest <- oriented_bounds(data, j)[2]
  if (is_bent(data, j)) {
    data$values[, j] <- -log(highest - data$values[, j])
    if (!is.null(data$truncated$history)) {
      levels <- data$signs * data$truncated$history$level
      data$truncated$history$bent <- -log(pmax(highest - levels, 1e-300))
    }
  } else if (any(data$values[, j] == highest)) {
    data$censored <- data$censored %||% matrix(FALSE, data$n, length(data$names))
    data$censored[, j] <- data$censored[, j] | data$values[, j] == highest
  }
  data
}

# The value that a large part of column j has at its bottom, or -Inf.
atom_of <- function(data, j) {
  size <- column_size(data, j)
  bottom <- tie_runs(data, j, size)
  if (is_atom(bottom, size)) bottom$value else -Inf
}

is_atom <- function(run, size) run$size >= max(0.02 * size, 5)

# The value that a multiplicative effect leaves in place: an atom or a bound, and otherwise zero.
# The zero of a `bent` scale depends on the units, so there the median stands in.
scale_origin <- function(data, j, bent) {
  if (bent) return(top_values(data, j, ceiling(column_size(data, j) / 2)))
  ends <- c(atom_of(data, j), oriented_bounds(data, j), 0)
  ends[is.finite(ends)][1]
}

fit_effect <- function(data, j, origin, block) {
  design <- column_design(data, j, data$covariates$frame)
  atom <- atom_of(data, j)
  if (ncol(design$terms) == 0) {
    return(list(coefficients = matrix(0, constant("draws") + 1, 1), pile = atom))
  }
  # Whatever the offset, the atom stays below every other value.
  values <- data$values[, j]
  free <- values > atom
  values[free] <- values[free] - design$offset[free] - origin
  floor <- if (atom > -Inf) min(values[free]) - diff(range(values[free])) else -Inf
  values[!free & values > -Inf] <- floor
  own <- c(ranked(cbind(values)), list(censored = data$censored[, j, drop = FALSE]))
  positive <- data$covariates$models[[j]]$positive
  proportional <- replace(double(ncol(design$terms)), positive$terms, positive$scale)
  fit <- cpp_fit_effect(
    own, 1, design$terms, design$logged, proportional, floor, block, sample_plan()
  )
  if (nrow(fit$coefficients) == 0) {
    abort("The effect of `covariates` on ", ticked(data$names[j]), " cannot be estimated: the ",
          "column has too few distinct values, or a term is constant where it is observed.")
  }
  fit$coefficients[, 1] <- fit$coefficients[, 1] + origin
  list(
    coefficients = fit$coefficients, pile = atom, weights = setNames(fit$weights, effect_forms),
    above_pile = if (atom > -Inf) fit$above_pile, share = sum(free) / column_size(data, j)
  )
}

moves_atom <- function(effect) any(utils::head(effect$above_pile[1, -1], -1) != 0)

# The design of column j under `frame`, with its offset oriented.
column_design <- function(data, j, frame) {
  design <- covariate_design(data$covariates$models[[j]], frame)
  design$offset <- data$signs[j] * design$offset
  design
}

# Under the central estimate, a value is image + stretch * (residual - origin), and `above_pile`
# multiplies the share of values above the atom. All but the origin differ with the row of `design`.
effect_at <- function(effect, design) {
  c(cpp_moves(core_regression(effect, design)), list(origin = effect$coefficients[1, 1]))
}

moved_values <- function(moved, residuals, rows = TRUE) {
  moved$image[rows] + moved$stretch[rows] * (residuals - moved$origin)
}

core_regression <- function(effect, design) {
  list(
    design = t(cbind(design$terms, design$logged)) + 0, terms = ncol(design$terms),
    offsets = as.double(design$offset), coefficients = effect$coefficients,
    above_pile = effect$above_pile %||% matrix(0, 0, 0), share = effect$share %||% 1
  )
}

residuals_of <- function(effect, data, j) {
  moved <- effect_at(effect, column_design(data, j, data$covariates$frame))
  values <- data$values[, j]
  residuals <- moved$origin + (values - moved$image) / moved$stretch
  free <- residuals[values > effect$pile]
  at_atom <- values == effect$pile & values > -Inf
  replace(residuals, at_atom, min(free) - 1e-9 * diff(range(free)))
}

# Column j's map from residuals to values under the fit's contexts, as the core takes it.
core_effect <- function(object, j) {
  data <- object$data
  effect <- object$effects[[j]]
  bounds <- oriented_bounds(data, j)
  c(
    if (!is.null(effect)) core_regression(effect, column_design(data, j, object$contexts$frame)),
    list(
      pile = if (isTRUE(effect$pile > -Inf)) atom_of(data, j) else -Inf,
      pile_residual = effect$pile_residual %||% -Inf,
      lowest = bounds[1], highest = bounds[2], bent = is_bent(data, j),
      whole = !has_offset(data$covariates$models[[j]]) && is_whole(top_values(data, j, 1:6)) &&
        is_whole(data$values[, j])
    )
  )
}

no_effect <- list(
  pile = -Inf, pile_residual = -Inf, lowest = -Inf, highest = Inf, bent = FALSE, whole = FALSE
)
