#' Tail dependence between every pair of columns
#'
#' Screens many variables at once. A value is extreme if it is among the top
#' \eqn{k/n} of its column's observed values; each column is ranked once.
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
#' @param ... Arguments of [image()].
#' @inheritParams tail_data
#' @return An object with the matrices `chi`, `eta` and `joint` (the number of
#'   joint extremes), and `k`. `plot()` draws a heat map with similar columns
#'   together; `as.data.frame()` lists the pairs from the largest `chi` down.
#' @examples
#' pairs <- tail_pairs(diff(log(EuStockMarkets)), tail = "lower")
#' pairs
#' plot(pairs)
#' @export
tail_pairs <- function(data, k = NULL, tail = "upper") {
  if (inherits(data, "tail_data")) {
    if (missing(tail)) tail <- ifelse(data$signs > 0, "upper", "lower")
    data <- as.matrix(data)
  }
  columns <- read_columns(data)
  names <- columns$names
  if (length(names) < 2) abort("tail_pairs() takes at least 2 columns, but `data` has 1.")
  check_size(length(names), 1e4, "columns")
  warn_of_ids(columns)
  size <- list(n = nrow(columns$values))
  k <- if (is.null(k)) rate_k(size, 1) else check_k(k, size)
  result <- cpp_pairs(columns$values, tail_signs(tail, names), k / size$n, sample_plan())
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
  which <- check_choice(which, "which", c("chi", "eta"))
  distance <- stats::as.dist(1 - replace(x$chi, is.na(x$chi), 0))
  shown <- stats::hclust(distance, "average")$order
  d <- length(shown)
  before <- par(mar = c(6, 6, 3, 5))
  on.exit(par(before))
  colours <- grDevices::hcl.colors(20, "viridis")
  image(
    1:d, 1:d, pmin(x[[which]][shown, rev(shown)], 1), zlim = 0:1, col = colours, axes = FALSE,
    ann = FALSE, ...
  )
  graphics::title(paste("Pairwise", which))
  labels <- colnames(x$chi)[shown]
  axis(1, 1:d, labels, las = 2, tick = FALSE, cex.axis = 0.8)
  axis(2, d:1, labels, las = 2, tick = FALSE, cex.axis = 0.8)
  box()
  legend(
    par("usr")[2], par("usr")[4], 5:0 / 5, fill = colours[c(20, 16, 12, 8, 4, 1)], bty = "n",
    xpd = TRUE
  )
  invisible(x)
}
