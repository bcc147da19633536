#' Check and rank data once
#'
#' Every fit calls `tail_data()` on its input. Call it yourself to study lower
#' tails, to refuse missing values, or to rank a large sample once for several
#' fits.
#'
#' Tied values share their mid-rank, so no estimate depends on the order of the
#' rows. Text, factor, date, constant and infinite columns are refused with the
#' likely cause, as are samples of fewer than six rows.
#'
#' @param data A numeric vector, matrix, data frame, tibble, data.table, ts,
#'   zoo or xts object with a row per observation, or a result of `tail_data()`.
#' @param tail `"upper"` or `"lower"`: one string, or one per column. With
#'   `"lower"`, levels and results stay on the data's own scale and "exceeds"
#'   reads "falls below".
#' @param na A string. `"omit"` drops rows with `NA` or `NaN` and says how
#'   many; `"fail"` makes them an error.
#' @param x A result of `tail_data()`.
#' @param ... Not used.
#' @return An object of class `tail_data`. `as.matrix()` gives back the rows
#'   that were kept.
#' @examples
#' tail_data(loss_alae)
#' tail_data(diff(log(EuStockMarkets)), tail = "lower")
#' @export
tail_data <- function(data, tail = "upper", na = c("omit", "fail")) {
  na <- check_choice(na, "na", c("omit", "fail"))
  if (inherits(data, "tail_data")) {
    if (missing(tail)) return(data)
    data <- as.matrix(data)
  }
  rank_columns(read_columns(data), tail, na)
}

rank_columns <- function(columns, tail = "upper", na = "omit") {
  names <- columns$names
  signs <- tail_signs(tail, names)
  warn_of_ids(columns)
  values <- columns$values
  rows <- complete_rows(values, names, na)
  if (!is.null(rows)) values <- values[rows, , drop = FALSE]
  if (nrow(values) < 6) {
    abort(
      "The sample is too small: ", listed(ticked(names)), " ", if (length(names) > 1) "have" else
        "has", " ", counted(nrow(values), "complete row"), ", and at least 6 are needed."
    )
  }
  for (j in which(signs < 0)) values[, j] <- -values[, j]
  data <- c(ranked(values), list(names = names, named = columns$named, signs = signs, rows = rows))
  for (j in seq_along(names)) check_range(signs[j] * top_values(data, j, c(1, data$n)), names[j])
  structure(data, class = "tail_data")
}

tail_signs <- function(tail, names) {
  if (setequal(names(tail), names)) tail <- tail[names]
  ifelse(check_choice(tail, "tail", c("upper", "lower"), each = length(names)) == "upper", 1, -1)
}

complete_rows <- function(values, names, na) {
  if (!anyNA(values)) return(NULL)
  missing <- is.na(values)
  rows <- which(rowSums(missing) == 0)
  counts <- colSums(missing)
  where <- paste0(
    counted(nrow(values) - length(rows), "row"), " of ", nrow(values), " with missing values (",
    listed(paste(counts, "in", ticked(names))[counts > 0]), ")"
  )
  if (na == "fail") abort("Found ", where, ". Remove them, or use na = \"omit\".")
  inform("Dropped ", where, ".")
  rows
}

check_range <- function(ends, name) {
  if (any(is.infinite(ends))) {
    abort("Column ", ticked(name), " has infinite values. Replace them, or set them to NA.")
  }
  if (ends[1] == ends[2]) {
    abort("Column ", ticked(name), " is constant at ", number(ends[1]), ", so it has no tail.")
  }
}

# The form that the core reads. Values are oriented so that larger is more
# extreme, and depths are mid-ranks from the top. `n` exceeds the number of
# rows when these are only the head of a sample.
ranked <- function(values, n = nrow(values)) {
  c(list(values = values, n = n), cpp_rank(values, sample_plan()))
}

# The input of a fit that takes from dims[1] to dims[2] columns.
fit_data <- function(data, fitter, dims = c(2, 2), arg = "data") {
  columns <- if (inherits(data, "tail_data")) data else read_columns(data, arg)
  d <- length(columns$names)
  if (d < dims[1] || d > dims[2]) {
    abort(
      fitter, "() takes ", if (dims[2] > dims[1]) "at least ", counted(dims[1], "column"),
      ", but `", arg, "` has ", d, ". ",
      if (d > dims[2]) how_to_choose(columns$names, utils::tail(columns$names, dims[2])),
      if (d < dims[1]) paste0("Its only column is ", ticked(columns$names), ".")
    )
  }
  if (inherits(data, "tail_data")) data else rank_columns(columns)
}

select_columns <- function(data, columns) {
  if (identical(columns, seq_along(data$names))) return(data)
  for (part in c("values", "depths", "order")) data[[part]] <- data[[part]][, columns, drop = FALSE]
  for (part in c("names", "signs")) data[[part]] <- data[[part]][columns]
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

#' @rdname tail_data
#' @export
as.matrix.tail_data <- function(x, ...) {
  structure(flip(x, x$values), dimnames = list(NULL, x$names))
}

describe_data <- function(data) {
  labels <- paste0(data$names, ifelse(data$signs < 0, " (lower tail)", ""))
  paste(counted(data$n, "observation"), "of", listed(labels))
}

#' @export
print.tail_data <- function(x, ...) {
  say(paste("Ranked data:", describe_data(x)))
  shown <- utils::head(seq_along(x$names), 20)
  at <- function(position) {
    number(vapply(shown, function(j) x$signs[j] * top_values(x, j, position), 0), 5)
  }
  print(data.frame(
    median = at(ceiling(x$n / 2)), `1 in 20` = at(ceiling(x$n / 20)), `most extreme` = at(1),
    row.names = x$names[shown], check.names = FALSE
  ))
  invisible(x)
}
