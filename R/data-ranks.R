# Ranked data, and counts on them.

# The form that the core reads. Values are oriented so that larger is more
# extreme, and depths are mid-ranks from the top. `n` exceeds the number of
# rows when these are only the head of a sample.
ranked <- function(values, n = nrow(values)) {
  c(list(values = values, n = n), cpp_rank(values, sample_plan()))
}

# The number of values that column j has.
column_size <- function(data, j) data$sizes[j] %||% rep(data$n, length(j))

select_columns <- function(data, columns) {
  if (identical(columns, seq_along(data$names))) return(data)
  for (part in c("values", "depths", "order", "censored")) {
    data[[part]] <- data[[part]][, columns, drop = FALSE]
  }
  for (part in c("names", "signs", "sizes", "units", "both", "bounds")) {
    data[[part]] <- data[[part]][columns]
  }
  for (part in intersect(c("values", "censored"), names(Filter(length, data$omitted)))) {
    data$omitted[[part]] <- data$omitted[[part]][, columns, drop = FALSE]
  }
  if (!is.null(data$covariates)) data$covariates$models <- data$covariates$models[columns]
  data
}

# The values of column j at the given positions from the top.
top_values <- function(data, j, positions) data$values[data$order[positions, j], j]

# The number of rows within the top limits[j] of every column j.
count_both <- function(data, limits, strict = FALSE) {
  cpp_count_path(data, limits, 1L, TRUE, strict, sample_plan())[2]
}

# For each row of `points`, the number of rows for which that holds.
count_each <- function(data, points, strict = FALSE) {
  check_size(as.double(data$n) * nrow(points), 1e12, "rows times points")
  depth <- ceiling(max(points[, 1], 1))
  if (depth < data$n / 4) {
    rows <- data$order[seq_len(tie_end(data, 1, depth)), 1]
    for (part in c("values", "depths", "order")) data[[part]] <- data[[part]][rows, , drop = FALSE]
  }
  vapply(seq_len(nrow(points)), function(i) count_both(data, points[i, ], strict), 0)
}

# The least depth at which k rows are extreme in both columns. Under
# independence it is near sqrt(k n), so a short path is tried first.
joint_depth <- function(data, k) {
  for (depth in pmin(data$n, ceiling(c(1.1, 4) * ceiling(sqrt(k) * sqrt(data$n))))) {
    counts <- cpp_count_path(data, c(1, 1), depth, TRUE, FALSE, sample_plan())
    if (counts[depth + 1] >= k) return(sum(counts < k))
  }
  data$n
}

# Between the user's scale and the oriented one, in either direction.
flip <- function(data, points) points * rep(data$signs, each = nrow(points))

# The rows that pass at least `at_least` of the oriented `levels`, in their order.
# A column whose level is NA takes no part.
rows_beyond <- function(data, levels, at_least = sum(!is.na(levels))) {
  cpp_rows_beyond(data, levels, at_least)
}

# Levels of column j that about `depths` values pass, midway between two
# distinct values.
levels_at_depths <- function(data, j, depths) {
  below <- top_values(data, j, pmin(depths + 1, column_size(data, j)))
  below / 2 + top_values(data, j, pmax(cpp_count_above(data, j, below), 1)) / 2
}
