# What to distrust in the data, whichever estimator is fitted.

# The last position from the top of column j that is tied with `position`.
tie_end <- function(data, j, position) {
  row <- data$order[position, j]
  2 * data$depths[row, j] - cpp_count_above(data, j, data$values[row, j]) - 1
}

# The runs of equal values that reach into the top `depth` of column j.
tie_runs <- function(data, j, depth) {
  depth <- min(depth, data$n)
  runs <- rle(top_values(data, j, seq_len(depth)))
  last <- length(runs$lengths)
  runs$lengths[last] <- runs$lengths[last] + tie_end(data, j, depth) - depth
  runs
}

# Warnings of caps, atoms and coarse rounding in the top `depth` of each column.
tie_notes <- function(data, depth) {
  depth <- rep_len(depth, length(data$names))
  unlist(lapply(seq_along(depth), function(j) {
    runs <- tie_runs(data, j, depth[j] + 1)
    sizes <- runs$lengths
    tied <- function(i) {
      paste0(ticked(data$names[j]), " has ", sizes[i], " values tied at ",
             number(data$signs[j] * runs$values[i], 6))
    }
    largest <- which.max(sizes)
    if (sizes[1] >= 3 && (length(sizes) == 1 || sizes[1] > 2 * median(sizes[-1][1:3], TRUE))) {
      paste0(tied(1), ", its most extreme value. If that is a cap, such as a policy limit, ",
             "the fit describes the capped values and understates the tail beyond it.")
    } else if (sizes[largest] >= max(5, depth[j] / 4)) {
      paste0(tied(largest), ", within the tail that is fitted. An atom or coarse rounding ",
             "like this can bias the fit; a smaller `k` may avoid it.")
    }
  }))
}

# The depth at which the first atom of any column begins: a run of ties that
# is large beside the sample, and beside the number of values above it.
atom_depth <- function(data, depth) {
  starts <- lapply(seq_along(data$names), function(j) {
    sizes <- tie_runs(data, j, depth)$lengths
    above <- cumsum(sizes) - sizes
    above[sizes >= pmax(0.05 * data$n, above / 4, 5)]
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
