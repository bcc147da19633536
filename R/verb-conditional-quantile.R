#' Quantiles of one variable when the other is extreme
#'
#' The level \eqn{y} with \eqn{P(Y \le y \mid X > x) = p}. \eqn{X} is the column
#' that `x` names, or else the first (the `given` one of [fit_conditional()]). The
#' interval holds the levels at which [tail_prob()]'s conditional interval
#' includes \eqn{1 - p}.
#' If \eqn{X} has a lower tail the condition is \eqn{X < x}; `p` keeps its
#' meaning whichever tail \eqn{Y} has.
#'
#' @param object A fit to two or more columns, or a [tail_model()].
#' @param x A numeric vector of levels of \eqn{X}, perhaps named by its column.
#' @param p A numeric vector of probabilities between 0 and 1.
#' @param columns Names or positions of \eqn{X} and \eqn{Y}, for a larger fit.
#' @param of The name or position of \eqn{Y}, in place of `columns`.
#' @inheritParams tail_prob
#' @return A data frame with a row for each `x` and `p`, and the columns `x`,
#'   `p`, `estimate`, `lower` and `upper`.
#' @examples
#' conditional_quantile(joint_tail(loss_alae), x = 2e6, p = c(0.5, 0.9))
#' @export
conditional_quantile <- function(object, x, p, level = 0.95, replicates = 500, block = NULL,
                                 columns = NULL, of = NULL, newdata = NULL) {
  check_class(object, c("jointtail_fit", "tail_model"), "a jointtail fit or tail_model()")
  exact <- inherits(object, "tail_model")
  if (!exact) object <- with_block(object, block)
  given <- read_given(object, x, columns, of)
  x <- check_numbers(given$x, "x", "finite levels", sizes = NULL)
  p <- check_share(p, "p", NULL)
  check_size(as.double(length(x)) * length(p), 1e4, "quantiles")
  grid <- cbind(rep(x, each = length(p)), p)
  for_newdata(object, newdata, function(object) {
    result <- if (exact) {
      model_quantile(object, given$columns, grid[, 1], grid[, 2], check_level(level))
    } else if (has_law(object)) {
      law_quantiles(object, given$columns, x, p, check_level(level))
    } else {
      fitted_quantile(object, given$columns, grid[, 1], grid[, 2], check_level(level), replicates)
    }
    if (anyNA(result$estimate)) {
      warn("`x` = ", number(grid[is.na(result$estimate), 1][1]),
           " lies beyond the end point of its ",
           "margin, so there is nothing to condition on. fit_conditional() has no end point.")
    }
    answer_table(grid, c("x", "p"), result)
  })
}

# The levels `x`, and the `columns` of X and of Y.
read_given <- function(object, x, columns, of) {
  source <- object[["data"]] %||% object
  names <- source$names
  if (length(names) < 2) abort("conditional_quantile() needs a fit to two columns, not 1.")
  labels <- ifelse(names(x) %in% names, names(x), chosen_names(names(x)))
  # c(surge = c(1, 2)) numbers its names.
  labels <- unique(ifelse(labels %in% names, labels, sub("[0-9]+$", "", labels)))
  named <- if (any(nzchar(labels))) as_columns(labels, names, "names(x)", 1)
  if (is.list(x) && length(x) == 1) x <- x[[1]]
  columns <- if (!is.null(columns)) as_columns(columns, names, "columns", 2)
  second <- if (!is.null(of)) as_columns(of, names, "of", 1)
  pool <- columns %||% if (length(names) == 2) given_first(object)
  first <- named %||% setdiff(pool, second)[1]
  columns <- c(first, second %||% setdiff(pool, first))
  if (length(unique(columns)) != 2 || length(columns) != 2) {
    abort("Say which two columns are meant: name `x` by the given one and the other in `of`, or ",
          "give both in `columns`. The columns are ", listed(ticked(names)), ".")
  }
  if (inherits(object, "jointtail_conditional") && first != object$settings$given) {
    abort("This fit is given ", ticked(names[object$settings$given]), ", not ",
          ticked(names[first]),
          ". Fit again with `given = ", quoted(names[first]), "`.")
  }
  list(x = as_levels(x, source, first, "x"), columns = columns)
}

# As many conditions share a sample as can guide it.
law_quantiles <- function(object, columns, x, p, confidence) {
  data <- object$data
  response <- as_response(columns[2], data)
  measure <- new_measure("level", if (response$side > 0) 1 - p else p)
  figures <- slowly_apply(split(x, (seq_along(x) - 1) %/% 6), function(levels) {
    conditions <- lapply(levels, function(level) {
      as_condition(in_columns(cbind(level), columns[1], data), data, "x")
    })
    responses <- rep(list(response), length(levels))
    sampled_figures(object, responses, conditions, measure, wanted_of(confidence))[1:3]
  })
  with_side(stack_columns(figures), response$side)
}

fitted_quantile <- function(object, columns, x, p, level, replicates) {
  signs <- object$data$signs[columns]
  x <- signs[1] * x
  axis <- quantile_axis(object, columns[2], x)
  roots <- solve_with_band(
    search_engines(object, columns, "both", level, replicates, conditional = TRUE),
    function(s, which) cbind(x[which], axis$level(s, which)),
    if (signs[2] > 0) 1 - p else p, axis$low + 0 * x, axis$high + 0 * x, axis$tolerance
  )
  with_side(lapply(roots, function(s) {
    known <- which(!is.na(s))
    replace(s, known, axis$level(s[known], known))
  }), signs[2])
}

# How to search for Y: `level(s, which)` for s from `low` to `high`.
quantile_axis <- function(object, j, x) {
  if (!inherits(object, "jointtail_conditional")) {
    axis <- search_axis(object, j)
    return(list(level = function(s, which) axis(s^2), low = 0, high = 7, tolerance = 1e-4))
  }
  origin <- object$origin[given_first(object)]
  reached <- pmax(x - origin[1], object$estimates[["threshold"]])
  centre <- origin[2] + coef(object)[["rho"]] * reached
  scale <- residual_scale(t(object$estimates), reached) + abs(centre - origin[2]) / 10
  list(
    level = function(s, which) centre[which] + scale[which] * sinh(s),
    low = -6, high = 6, tolerance = 1e-9
  )
}

model_quantile <- function(model, columns, x, p, level) {
  # Y is searched on the normal scale of its own margin, or of a radial model's unit.
  axis <- if (is.null(model$margins)) {
    sinh
  } else {
    function(s) model$margins[[columns[2]]]$level(pnorm(-s))
  }
  chance <- function(x, y) model_prob(model, in_columns(cbind(x, y), columns, model))
  given <- chance(x, -Inf)
  survival <- function(s, which) chance(x[which], axis(s)) / given[which]
  exact <- axis(solve_falling(survival, 1 - p, -8 + 0 * x, 12 + 0 * x))
  with_interval(exact, t(exact), level)
}
