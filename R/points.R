# The `at` argument, and the tables that answer it.

# A matrix with a row per point and the columns of `source`, which is ranked
# data or a model.
as_points <- function(at, source, arg = "at") {
  names <- source$names
  if (is.list(at)) at <- points_from_list(at, names)
  if (!is.numeric(at) || length(at) == 0) {
    abort("`", arg, "` must be a numeric vector, matrix or data frame, not ", found(at), ".")
  }
  if (!is.matrix(at)) at <- if (length(names) == 1) matrix(at) else t(at)
  if (ncol(at) != length(names)) {
    abort(
      "`", arg, "` must have ", counted(length(names), "value"), " for each point (",
      listed(ticked(names)), "), but has ", ncol(at), ". Give several points as rows of a matrix."
    )
  }
  if (anyNA(at)) abort("`", arg, "` has missing values. Use -Inf or Inf to leave a column free.")
  check_size(nrow(at), 1e6, "points")
  matrix(as.double(at[, match_columns(colnames(at), source, arg)]), nrow(at))
}

points_from_list <- function(at, names) {
  if (all(names %in% names(at))) at <- as.list(at)[names]
  usable <- all(vapply(at, is.numeric, NA)) && length(unique(lengths(at))) == 1
  if (usable) do.call(cbind, lapply(at, as_double)) else at
}

match_columns <- function(given, source, arg) {
  names <- source$names
  position <- match(given %||% rep("", length(names)), names)
  if (is.null(given) || !anyNA(position) && !anyDuplicated(position)) {
    return(order(position))
  }
  # quantile(), expand.grid() and as.data.frame() add names that nobody chose.
  given <- sub("(^|[.])[0-9.]+%$|^(Var|V)[0-9]+$", "", given)
  position <- ifelse(is.na(position), match(given, names), position)
  unknown <- given[is.na(position)]
  if (anyDuplicated(stats::na.omit(position)) || isTRUE(source$named) && all(nzchar(given))
      && length(unknown) > 0) {
    abort(
      "The names of `", arg, "` (", listed(ticked(given)), ") do not match the columns (",
      listed(ticked(names)), "). Correct them, or leave them off to match by position."
    )
  }
  position[is.na(position)] <- setdiff(seq_along(names), position)
  order(position)
}

# Arguments of L and R, which are finite and not negative.
as_directions <- function(at, source) {
  points <- as_points(at, source)
  check_numbers(points, "at", "finite and not negative", function(x) x >= 0, NULL)
  points
}

# A data column called `estimate` must not hide the result of that name.
answer_table <- function(points, names, results) {
  names <- utils::tail(make.unique(c(names(results), names)), length(names))
  columns <- setNames(lapply(seq_along(names), function(j) points[, j]), names)
  list2DF(c(columns, lapply(results, function(x) rep_len(unname(x), nrow(points)))))
}

column_quantiles <- function(draws, probs) {
  matrix(apply(draws, 2, quantile, probs, na.rm = TRUE, names = FALSE), length(probs))
}

# A percentile interval from a matrix with a row per draw, stretched if need
# be to hold the estimate.
with_interval <- function(estimate, draws, level) {
  if (is.null(level)) return(list(estimate = estimate, lower = NA_real_, upper = NA_real_))
  ends <- column_quantiles(draws, (1 + c(-1, 1) * level) / 2)
  list(
    estimate = estimate,
    lower = pmin(ends[1, ], estimate, na.rm = TRUE), upper = pmax(ends[2, ], estimate, na.rm = TRUE)
  )
}
