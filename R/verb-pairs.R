#' Tail dependence between every pair of columns
#'
#' Screens many variables at once. A value is extreme if it is among the top \eqn{k/n} of its
#' column's observed values.
#'
#' `chi` is the share of one column's extremes that are extremes of the other
#' too, over the rows where both are observed. At a finite level it is about
#' \eqn{k/n} under independence, not zero. `eta` is Hill's estimator over the
#' rows that are extreme in both, and is `NA` where there are fewer than three.
#' Neither is corrected for bias: follow up with [joint_tail()].
#'
#' @param data Two or more columns, in any form that [tail_data()] accepts.
#'   Missing values are left out pair by pair.
#' @param k A whole number of largest observations; `NULL` is \eqn{n^{2/3}}.
#' @param x A result of `tail_pairs()`.
#' @param which A string: `"chi"` or `"eta"`.
#' @param row.names,optional Not used.
#' @param ... Arguments of [tail_data()], or graphical parameters.
#' @inheritParams tail_data
#' @return An object with the matrices `chi`, `eta` and `joint` (the number of
#'   joint extremes), and `k`. `plot()` draws a heat map with similar columns
#'   together; `as.data.frame()` and `tidy()` list the pairs
#'   from the largest `chi` down.
#' @examples
#' pairs <- tail_pairs(diff(log(EuStockMarkets)), tail = "lower")
#' pairs
#' plot(pairs)
#' @export
tail_pairs <- function(data, k = NULL, tail = "upper", ...) {
  columns <- read_record(data, tail = if (!missing(tail)) tail, ...)
  if (identical(columns$na, "fail")) kept_rows(columns)
  if (inherits(columns, "tail_data")) columns$values <- as.matrix(columns)
  refuse_extras(columns, "tail_pairs", allowed = "keep")
  names <- columns$names
  if (length(names) < 2) abort("tail_pairs() takes at least 2 columns, but `data` has 1.")
  check_size(length(names), 1e4, "columns")
  size <- list(n = nrow(columns$values))
  k <- if (is.null(k)) rate_k(size, 1) else check_k(k, size)
  result <- cpp_pairs(columns$values, columns$signs, k / size$n, sample_plan())
  check_pair_columns(result, names, k / size$n)
  result <- result[c("chi", "eta", "joint")]
  result$eta[result$joint < 3] <- NA
  for (part in names(result)) dimnames(result[[part]]) <- list(names, names)
  structure(c(result, list(k = k, n = size$n)), class = "tail_pairs")
}

check_pair_columns <- function(result, names, share) {
  observed <- result$columns[, 1]
  if (any(observed < 6)) {
    abort(
      "Column ", ticked(names[observed < 6][1]), " has fewer than 6 values that are not missing."
    )
  }
  ends <- result$columns[, 2:3]
  for (j in which(is.infinite(ends[, 1]) | is.infinite(ends[, 2]) | ends[, 1] == ends[, 2])) {
    check_range(ends[j, ], names[j])
  }
  tied <- result$columns[, 4] >= pmax(5, share * observed / 4) | diag(result$joint) == 0
  if (any(tied)) {
    warn("Many extremes of ", listed(ticked(names[tied])), " are tied, through a cap, an atom or ",
         "rounding, which can distort chi and eta. Try another `k`.")
  }
}

#' @rdname tail_pairs
#' @export
as.data.frame.tail_pairs <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  pairs <- which(upper.tri(x$chi), arr.ind = TRUE)
  pairs <- pairs[order(-x$chi[pairs]), , drop = FALSE]
  names <- rownames(x$chi)
  data.frame(
    first = names[pairs[, 1]], second = names[pairs[, 2]],
    chi = x$chi[pairs], eta = x$eta[pairs], joint = x$joint[pairs]
  )
}

#' @export
print.tail_pairs <- function(x, ...) {
  say(paste0(
    "Tail dependence among ", ncol(x$chi), " columns, from the top ", x$k, " of ", x$n, " rows. ",
    "Independence would give chi near ", number(x$k / x$n, 2), ". The strongest pairs:"
  ))
  print(utils::head(as.data.frame(x), 10), digits = 3, row.names = FALSE)
  invisible(x)
}

#' @rdname tail_pairs
#' @export
plot.tail_pairs <- function(x, which = c("chi", "eta"), ...) {
  draw_panels(list(pairs_panel(x, which)), ...)
  invisible(x)
}

pairs_panel <- function(x, which) {
  which <- check_choice(which, "which", c("chi", "eta"))
  distance <- stats::as.dist(1 - replace(x$chi, is.na(x$chi), 0))
  shown <- stats::hclust(distance, "average")$order
  heat_panel(pmin(x[[which]][shown, shown], 1), paste("Pairwise", which))
}

#' @rdname tail_pairs
#' @export
tidy.tail_pairs <- function(x, ...) {
  as.data.frame(x)
}
