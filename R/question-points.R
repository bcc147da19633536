# The `at` argument, and the tables that answer it.

# A matrix with a row per point and the columns of `source`, which is ranked
# data or a model. With `partial`, names may leave columns out, which are NA.
as_points <- function(at, source, arg = "at", partial = FALSE) {
  names <- source$names
  columns <- point_columns(at, names, arg)
  position <- match_columns(names(columns), length(columns), source, arg, partial)
  check_size(length(columns[[1]]), 1e6, "points")
  points <- matrix(NA_real_, length(columns[[1]]), length(names))
  for (i in seq_along(position)) {
    points[, position[i]] <- as_levels(columns[[i]], source, position[i], arg)
  }
  if (anyNA(points[, position])) {
    abort("`", arg, "` has missing values. Use -Inf or Inf to leave a column free.")
  }
  points
}

# The same with names, and without the columns that are left out.
named_points <- function(at, source) {
  points <- structure(as_points(at, source, partial = TRUE), dimnames = list(NULL, source$names))
  points[, !is.na(points[1, ]), drop = FALSE]
}

# A list of equally long numeric vectors, which keep their classes.
point_columns <- function(at, names, arg) {
  if (inherits(at, c("zoo", "ts"))) at <- strip_series(at)
  columns <- if (is.list(at)) {
    # A table may carry labels beside the levels.
    labels <- !vapply(at, is.numeric, NA) & any(names %in% names(at)) & !names(at) %in% names
    if (all(names %in% names(at))) {
      as.list(at)[names]
    } else {
      as.list(at)[setdiff(seq_along(at), which(labels))]
    }
  } else if (is.matrix(at)) {
    as_column_list(at, arg)
  } else if (length(names) == 1) {
    list(at)
  } else {
    setNames(lapply(seq_along(at), function(i) at[i]), names(at))
  }
  sizes <- unique(lengths(columns))
  if (length(sizes) != 1 || sizes == 0 || !all(vapply(columns, is.numeric, NA))) {
    abort("`", arg, "` must be a numeric vector, matrix or data frame, not ", found(at), ".")
  }
  columns
}

# The column of `source` that each of `count` given ones refers to.
match_columns <- function(given, count, source, arg, partial) {
  names <- source$names
  given <- given %||% rep("", count)
  position <- match(given, names)
  if (anyNA(position)) {
    given <- ifelse(is.na(position), chosen_names(given), given)
    position <- match(given, names)
  }
  whole <- count == length(names)
  unknown <- is.na(position) & nzchar(given)
  misnamed <- any(unknown) && (!whole || isTRUE(source$named) && all(nzchar(given)))
  if (anyDuplicated(position, incomparables = NA) || misnamed && (whole || partial)) {
    abort(
      "The names of `", arg, "` (", listed(ticked(given)), ") do not match the columns (",
      listed(ticked(names)), "). Correct them, or leave them off to match by position."
    )
  }
  if (!whole && (!partial || anyNA(position))) {
    abort(
      "`", arg, "` must have ", counted(length(names), "value"), " for each point (",
      listed(ticked(names)), "), but has ", count, ". ",
      if (partial) "Name the columns to ask about some of them. ",
      "Give several points as rows of a matrix."
    )
  }
  replace(
    position, is.na(position), setdiff(seq_along(names), position)[seq_len(sum(is.na(position)))]
  )
}

# Arguments of L and R, which are finite and not negative.
as_directions <- function(at, source) {
  points <- as_points(at, source)
  check_numbers(points, "at", "finite and not negative", function(x) x >= 0, NULL)
  points
}

# A column of the data keeps its name, and a result of that name gets a suffix. The exceptions are
# the three results that every answer has.
answer_table <- function(points, names, results) {
  asked <- !is.na(points[1, ])
  points <- points[, asked, drop = FALSE]
  fixed <- names(results) %in% c("estimate", "lower", "upper")
  unique <- make.unique(c(names(results)[fixed], names[asked], names(results)[!fixed]))
  names <- unique[sum(fixed) + seq_len(sum(asked))]
  names(results)[!fixed] <- utils::tail(unique, sum(!fixed))
  columns <- setNames(lapply(seq_along(names), function(j) unname(points[, j])), names)
  list2DF(c(columns, lapply(results, function(x) rep_len(unname(x), nrow(points)))))
}

# An answer whose printout ends with `notes`, such as the units of its periods, and leaves out the
# columns that `echo` a question's many levels.
with_footer <- function(table, notes, echo = NULL) {
  if (length(echo) > 6) {
    notes <- c(
      notes, paste("The levels of the", length(echo), "columns are in the table, but not shown.")
    )
    attr(table, "echo") <- echo
  }
  if (length(notes) == 0) return(table)
  structure(
    table, footer = unique(c(attr(table, "footer"), notes)),
    class = c("jointtail_answer", "data.frame")
  )
}

#' @export
print.jointtail_answer <- function(x, ...) {
  print(as.data.frame(x)[!names(x) %in% attr(x, "echo")], ...)
  if (!is.null(attr(x, "footer"))) say(attr(x, "footer"))
  invisible(x)
}

column_quantiles <- function(draws, probs) {
  cpp_column_quantiles(draws, probs)
}

# An interval from a matrix with a row per draw. It holds the estimate.
with_interval <- function(estimate, draws, level) {
  if (is.null(level)) return(list(estimate = estimate, lower = NA_real_, upper = NA_real_))
  wanted <- replace(wanted_of(NULL), "confidence", level)
  replace(cpp_intervals(estimate, draws, wanted)[1:3], "estimate", list(estimate))
}
