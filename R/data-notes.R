# What to distrust in the data, whichever estimator is fitted.

# The runs of equal values that hold `positions` from the top of column j: each
# one's value, its size, and the number of values above it.
tie_runs <- function(data, j, positions) {
  rows <- data$order[positions, j]
  above <- cpp_count_above(data, j, data$values[rows, j])
  list(value = data$values[rows, j], above = above, size = 2 * (data$depths[rows, j] - above) - 1)
}

# The last position from the top of column j that is tied with `position`.
tie_end <- function(data, j, position) {
  run <- tie_runs(data, j, position)
  run$above + run$size
}

# The runs of `size` or more that reach into the top `depth`. Probes that far
# apart cannot miss one.
long_runs <- function(data, j, depth, size) {
  depth <- min(depth, data$n)
  runs <- tie_runs(data, j, c(seq.int(1, depth, by = ceiling(size)), depth))
  lapply(runs, `[`, runs$size >= size)
}

# Whether the most extreme value is tied far more often than the next three.
looks_capped <- function(data, j, depth) {
  ends <- tie_end(data, j, 1)
  if (ends < 3) return(FALSE)
  while (length(ends) < 4 && max(ends) <= min(depth, data$n - 1)) {
    ends <- c(ends, tie_end(data, j, max(ends) + 1))
  }
  length(ends) == 1 || ends[1] > 2 * median(diff(ends))
}

# Warnings of caps, atoms and coarse rounding in the top `depth` of each column.
tie_notes <- function(data, depth) {
  depth <- rep_len(depth, length(data$names))
  unlist(lapply(seq_along(depth), function(j) {
    largest <- function(runs) {
      paste0(ticked(data$names[j]), " has ", counted(max(runs$size), "value"), " tied at ",
             number(data$signs[j] * runs$value[which.max(runs$size)], 6))
    }
    if (looks_capped(data, j, depth[j])) {
      return(paste0(
        largest(tie_runs(data, j, 1)), ", its most extreme value. If that is a cap, such as a ",
        "policy limit, the fit describes the capped values and understates the tail beyond it."
      ))
    }
    runs <- long_runs(data, j, depth[j] + 1, max(5, depth[j] / 4))
    if (length(runs$size) > 0) {
      paste0(largest(runs), ", in or next to the tail that is fitted. An atom or coarse ",
             "rounding like this can bias the fit, and limits how large `k` may be.")
    }
  }))
}

# The depth at which the first atom of any column begins: a run of ties that
# is large beside the sample, and beside the number of values above it.
atom_depth <- function(data, depth) {
  starts <- lapply(seq_along(data$names), function(j) {
    runs <- long_runs(data, j, depth, max(0.05 * data$n, 5))
    runs$above[runs$size >= runs$above / 4]
  })
  min(unlist(starts), Inf)
}

# Compares how often one extreme row follows another with chance. Rows that are
# sorted by a column are not in time order.
cluster_note <- function(data, block) {
  k <- data$n %/% 20
  is_sorted <- function(j) {
    x <- data$values[round(seq(1, data$n, length.out = 1000)), j]
    !is.unsorted(x) || !is.unsorted(-x)
  }
  if (block > 1 || k < 10 || any(vapply(seq_along(data$names), is_sorted, NA))) return(NULL)
  rows <- unique(unlist(lapply(seq_along(data$names), function(j) {
    data$order[seq_len(cpp_count_above(data, j, top_values(data, j, k + 1))), j]
  })))
  followed <- sum((rows + 1L) %in% rows)
  expected <- length(rows)^2 / data$n
  if (followed <= max(1.5 * expected, expected + 4 * sqrt(expected))) return(NULL)
  paste0(
    "Extremes cluster: they follow one another ", number(followed / expected, 2), " times as ",
    "often as chance would have it. If the rows are in time order, the intervals are too narrow; ",
    "set `block` to a length that spans a cluster."
  )
}
