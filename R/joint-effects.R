# The effects of covariates on the margins, and the conditions that answers are for.
#
# A column's effect holds a matrix with a row for the central estimate and one
# for each draw: the origin, then the location's and the scale's coefficients.

effect_forms <- c("additive", "multiplicative", "additive and multiplicative")

# The effects, and the data less them, to which everything else is fitted.
remove_effects <- function(data, block) {
  if (is.null(data$covariates)) return(list())
  effects <- lapply(seq_along(data$names), function(j) {
    model <- data$covariates$models[[j]]
    if (!is.null(model)) fit_effect(data, j, covariate_design(model, data$covariates$frame), block)
  })
  values <- data$values
  for (j in which(lengths(effects) > 0)) {
    values[, j] <- residuals_of(effects[[j]], data, j)
    effects[[j]]$pile_residual <- if (effects[[j]]$pile > -Inf) {
      min(values[values[, j] > -Inf, j])
    } else {
      -Inf
    }
  }
  adjusted <- data
  adjusted[c("values", "n", "depths", "order")] <- ranked(values)
  list(effects = effects, adjusted = adjusted, conditions = typical_conditions(data, effects))
}

fit_effect <- function(data, j, design, block) {
  size <- column_size(data, j)
  bottom <- tie_runs(data, j, size)
  pile <- if (bottom$size >= max(0.02 * size, 5)) bottom$value else -Inf
  fits <- lapply(seq_along(effect_forms), function(form) {
    cpp_fit_effect(data, j, design, pile, form, sample_plan())
  })
  misfit <- vapply(fits, `[[`, 0, "misfit")
  if (!any(is.finite(misfit))) {
    abort("The effect of `covariates` on ", ticked(data$names[j]), " cannot be estimated: the ",
          "column has too few distinct values, or a term is constant where it is observed.")
  }
  central <- function(fit) list(coefficients = t(c(fit$origin, fit$effects)), pile = pile)
  left <- ranked(cbind(residuals_of(central(fits[[which.min(misfit)]]), data, j)))
  inflation <- cpp_inflation(left, 1, size %/% 2, block)
  score <- misfit / inflation + constant("effect_price") * vapply(fits, `[[`, 0, "parameters")
  weights <- exp((min(score) - score) / 2)
  weights <- setNames(weights / sum(weights), effect_forms)
  count <- constant("draws")
  form <- findInterval(pnorm(lattice_normals(count, "form")[, 1]), cumsum(weights)[1:2]) + 1
  noise <- with_seed(
    j, matrix(rnorm(count * 2 * ncol(design)), count), "Mersenne-Twister", "Inversion"
  )
  draws <- t(vapply(seq_len(count), function(b) {
    c(fits[[form[b]]]$origin, fits[[form[b]]]$effects)
  }, numeric(1 + ncol(noise))))
  for (i in unique(form)) {
    spread <- matrix_root(inflation * fits[[i]]$covariance)
    draws[form == i, -1] <- draws[form == i, -1] + noise[form == i, , drop = FALSE] %*% spread
  }
  list(
    coefficients = rbind(central(fits[[which.min(score)]])$coefficients, draws), pile = pile,
    weights = weights
  )
}

matrix_root <- function(covariance) {
  parts <- eigen(covariance, symmetric = TRUE)
  parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(parts$vectors))
}

# A value is shift + stretch * residual. Both have a row for each row of
# `design`, and a column for each of the effect's `rows`.
effect_at <- function(effect, design, rows = TRUE) {
  coefficients <- effect$coefficients[rows, , drop = FALSE]
  terms <- seq_len(ncol(design))
  stretch <- exp(tcrossprod(design, coefficients[, 1 + ncol(design) + terms, drop = FALSE]))
  location <- tcrossprod(design, coefficients[, 1 + terms, drop = FALSE])
  list(
    shift = location + (1 - stretch) * rep(coefficients[, 1], each = nrow(design)),
    stretch = stretch
  )
}

residuals_of <- function(effect, data, j) {
  moved <- effect_at(
    effect, covariate_design(data$covariates$models[[j]], data$covariates$frame), 1
  )
  values <- data$values[, j]
  residuals <- drop((values - moved$shift) / moved$stretch)
  free <- residuals[values > effect$pile]
  piled <- values == effect$pile & values > -Inf
  replace(residuals, piled, min(free) - 1e-9 * diff(range(free)))
}

# Rows of `frame` that stand for all of it: each distinct one if they are few,
# and otherwise the middles of equal groups in order of their effect.
typical_conditions <- function(data, effects, frame = data$covariates$frame, most = 48) {
  pull <- 0
  spread <- 0
  for (j in which(lengths(effects) > 0)) {
    moved <- effect_at(effects[[j]], covariate_design(data$covariates$models[[j]], frame), 1)
    levels <- top_values(data, j, ceiling(column_size(data, j) * c(0.01, 0.1)))
    unit <- max(levels[1] - levels[2], 1e-9 * abs(levels[1]))
    own <- drop(moved$shift + moved$stretch * levels[1]) / unit
    # Unequal weights keep the effects on two columns from cancelling.
    pull <- pull + sqrt(j) * own
    spread <- spread + diff(range(own))
  }
  # A unit is about a tenfold change in probability, so weak effects need few groups.
  most <- clamp(ceiling(12 * spread), 6, most)
  group <- match(pull, sort(unique(pull)))
  if (max(group) > max(most, 12)) {
    group[order(pull)] <- ceiling(most * seq_along(pull) / length(pull))
  }
  sizes <- tabulate(group)
  middles <- order(pull)[cumsum(sizes) - sizes %/% 2]
  list(frame = frame_rows(frame, middles), weights = sizes / sum(sizes), of_row = group)
}

# Each column's effect under the fit's conditions, as the core takes it.
effects_in_force <- function(object) {
  lapply(seq_along(object$data$names), function(j) {
    effect <- object$effects[[j]]
    if (is.null(effect)) return(NULL)
    design <- covariate_design(object$data$covariates$models[[j]], object$conditions$frame)
    c(effect_at(effect, design), effect[c("pile", "pile_residual")])
  })
}

# The fit under each row of `newdata`.
under_conditions <- function(object, newdata) {
  frame <- read_newdata(newdata, object$data)
  check_size(NROW(frame[[1]]), 1e4, "rows of `newdata`")
  warn_of_extrapolation(object$data, frame)
  lapply(seq_len(NROW(frame[[1]])), function(row) {
    object$conditions <- list(
      frame = frame_rows(frame, row), weights = 1, of_row = 1L, stated = TRUE
    )
    object
  })
}

# The same for a verb that takes a single condition.
under_condition <- function(object, newdata, verb) {
  if (is.null(newdata)) return(object)
  fits <- under_conditions(object, newdata)
  if (length(fits) > 1) abort(verb, "() takes one row of `newdata`, not ", length(fits), ".")
  fits[[1]]
}

# The tables that `answer(fit)` gives under each row of `newdata`, after its covariates.
for_conditions <- function(object, newdata, answer) {
  if (is.null(newdata)) return(with_footer(answer(object), conditions_note(object)))
  fits <- under_conditions(object, newdata)
  tables <- slowly_apply(fits, answer)
  table <- do.call(rbind, Map(function(fit, table) {
    stated <- frame_rows(Filter(Negate(is.matrix), fit$conditions$frame), rep(1, nrow(table)))
    list2DF(c(stated[setdiff(names(stated), names(table))], table))
  }, fits, tables))
  with_footer(table, attr(tables[[1]], "footer"))
}

conditions_note <- function(object) {
  if (!is.null(object$conditions) && is.null(object$conditions$stated)) {
    "Answers average over the observed covariates; `newdata` states conditions."
  }
}

# Column j's level that is passed by one row in `rarity`, as one covariate runs
# over `values` and the others are averaged: a column for each row of the effect.
effect_profile <- function(object, j, name, values, rarity = 100) {
  data <- object$data
  residual <- margin_level(object$adjusted, object$margins[[j]], 1 / rarity)
  rows <- unique(round(seq(1, data$n, length.out = 12)))
  frame <- frame_rows(data$covariates$frame, rep(rows, length(values)))
  frame[[name]] <- rep(values, each = length(rows))
  moved <- effect_at(object$effects[[j]], covariate_design(data$covariates$models[[j]], frame))
  levels <- rowsum(
    moved$shift + moved$stretch * residual, rep(seq_along(values), each = length(rows))
  )
  data$signs[j] * levels / length(rows)
}

# The covariates of column j, each with the values over which to show its effect.
effect_axes <- function(data, j) {
  model <- data$covariates$models[[j]]
  frame <- data$covariates$frame[intersect(all.vars(model$formula), names(data$covariates$frame))]
  terms <- lapply(attr(model$terms, "term.labels"), str2lang)
  cyclic <- vapply(terms, function(term) "yearly_cycle" %in% all.names(term), NA)
  trending <- unlist(lapply(terms[!cyclic], all.vars))
  frame <- Filter(Negate(is.matrix), frame)
  Map(x = frame, name = names(frame), f = function(x, name) {
    # One year shows all of a yearly cycle.
    if (!name %in% trending) {
      years <- as_years(as_stamps(x, name))
      x <- x[years > max(years) - 1]
    }
    distinct <- sort(unique(x))
    if (length(distinct) <= 100 || length(model$levels) > 0 && !is.double(x)) return(distinct)
    distinct[round(seq(1, length(distinct), length.out = min(length(distinct), 401)))]
  })
}

explain_effects <- function(object) {
  data <- object$data
  unlist(lapply(which(lengths(object$effects) > 0), function(j) {
    axes <- effect_axes(data, j)
    changes <- vapply(names(axes), function(name) {
      levels <- effect_profile(object, j, name, axes[[name]])
      ends <- sort(c(which.min(levels[, 1]), which.max(levels[, 1])))
      change <- levels[ends[2], ] - levels[ends[1], ]
      bounds <- number(quantile(change[-1], c(0.025, 0.975)))
      where <- format(axes[[name]][ends], digits = 6, trim = TRUE)
      paste0(
        "From ", name, " = ", where[1], " to ", where[2], ", its 1-in-100 level goes from ",
        number(levels[ends[1], 1]), " to ", number(levels[ends[2], 1]), ", a change of ",
        number(change[1]), " (95% interval ", bounds[1], " to ", bounds[2], ")."
      )
    }, "")
    weights <- object$effects[[j]]$weights
    paste(c(paste0(
      "The effect of the covariates on ", data$names[j], " is taken as ", names(which.max(weights)),
      " (weight ", weight_text(max(weights)), ")."
    ), changes), collapse = " ")
  }))
}
