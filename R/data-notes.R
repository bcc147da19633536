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

# The last positions of the top `count` runs, or of those that start within the top `depth`.
top_tie_ends <- function(data, j, count, depth) {
  ends <- tie_end(data, j, 1)
  while (length(ends) < count && max(ends) < depth) ends <- c(ends, tie_end(data, j, max(ends) + 1))
  ends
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
  ends <- top_tie_ends(data, j, 4, min(depth + 1, data$n))
  ends[1] >= 3 && (length(ends) == 1 || ends[1] > 2 * median(diff(ends)))
}

# Every warning about the record, for a fit to the top `depth` of each column.
# Time, drift and clusters are judged on `adjusted`, the data less any effects.
# Estimators that are `binned` need no warning of atoms or rounding.
data_notes <- function(data, depth, block, adjusted = data, binned = FALSE) {
  columns <- seq_along(data$names)
  # The extremes of a truncated record drift with its levels, which is allowed for.
  in_order <- is.null(data$truncated)
  depth <- rep_len(ceiling(depth * (recorded_size(data) / data$n)), length(columns))
  data <- recorded_data(data)
  signs <- lapply(columns, function(j) cpp_screen(data, j, max(depth[j], data$n %/% 10)))
  left <- if (is.null(data$covariates)) {
    signs
  } else {
    lapply(columns, cpp_screen, data = adjusted, depth = 0)
  }
  c(
    tie_notes(data, depth, signs, binned), unlist(Map(outlier_notes, list(data), columns, signs)),
    censoring_notes(data), if (in_order) c(
      truncation_notes(adjusted), rate_note(data), drift_note(data, left),
      joint_drift_note(adjusted), wandering_note(data, left),
      if (block == 1 && is.null(data$time)) cluster_note(left)
    )
  )
}

# Caps, atoms and coarse rounding, in one warning for all the columns.
tie_notes <- function(data, depth, signs, binned) {
  found <- lapply(seq_along(depth), function(j) tie_finding(data, j, depth[j], signs[[j]]$atoms))
  found <- Filter(function(text) !is.null(text) && !(binned && names(text) == "atom"), found)
  if (length(found) == 0) return(NULL)
  kinds <- vapply(found, names, "")
  paste0(
    listed(unlist(found), most = 4), ".",
    if ("cap" %in% kinds) paste(
      " If that is a cap, such as a policy limit, the fit describes the capped values and",
      "understates the tail beyond it: mark them in `censored`, for joint_tail() or fit_margin()."
    ),
    if ("atom" %in% kinds) {
      " An atom or coarse rounding like this can bias the fit, and limits how large `k` may be."
    }
  )
}

tie_finding <- function(data, j, depth, atoms) {
  text <- function(size, value) {
    paste0(ticked(data$names[j]), " has ", listed(paste(
      counted(size, "value"), "tied at", number(data$signs[j] * value, 6)
    ), most = 4))
  }
  if (NROW(atoms) > 1) return(c(cap = text(atoms[, 1], atoms[, 2])))
  if (!is.null(data$censored) && any(data$censored[, j])) {
    return(if (NROW(atoms) == 1) c(cap = text(atoms[, 1], atoms[, 2])))
  }
  if (looks_capped(data, j, depth)) {
    top <- tie_runs(data, j, 1)
    return(c(cap = paste0(text(top$size, top$value), ", its most extreme value")))
  }
  if (NROW(atoms) == 1) return(c(cap = text(atoms[, 1], atoms[, 2])))
  runs <- long_runs(data, j, min(depth + 1, column_size(data, j)), max(5, depth / 4))
  if (length(runs$size) > 0) {
    largest <- which.max(runs$size)
    c(
      atom = paste0(
        text(runs$size[largest], runs$value[largest]), ", in or next to the tail that is fitted"
      )
    )
  }
}

outlier_notes <- function(data, j, signs) {
  outliers <- signs$outliers
  if (NROW(outliers) == 0) return(NULL)
  paste0(
    ticked(data$names[j]), " has ", counted(outliers[, 1], "value"), " at ",
    ifelse(outliers[, 1] > 1, "or beyond ", ""), number(data$signs[j] * outliers[, 2], 6),
    ", far beyond what the rest allows: the next is ", number(data$signs[j] * outliers[, 3], 4),
    ". If that is a code for missing values or an error, set it to NA."
  )
}

censoring_notes <- function(data) {
  unlist(lapply(seq_len(NCOL(data$censored) * !is.null(data$censored)), function(j) {
    flags <- data$censored[, j]
    last <- max(data$values[!flags, j])
    beyond <- sum(data$values[flags, j] >= last)
    if (beyond < 5) return(NULL)
    paste0(
      "Every value of ", ticked(data$names[j]), " beyond ", number(data$signs[j] * last, 5),
      " is censored (", beyond, " of them). Little is known past that level: answers there ",
      "continue the shape of the tail before it."
    )
  }))
}

drift_note <- function(data, signs) {
  drift <- vapply(signs, function(sign) sign$drift %||% 1, 0)
  if (all(drift == 1)) return(NULL)
  paste0(
    "The rate of extremes drifts along the rows: it is ",
    listed(paste(number(drift, 2), "times as high for", ticked(data$names))[drift != 1], most = 4),
    " in the last third as in the first. If the rows are in time order, ",
    if (is.null(data$covariates)) {
      "answers describe their average; put the trend in `covariates`."
    } else {
      "the covariates leave part of the trend unexplained."
    }
  )
}

joint_drift_note <- function(data) {
  if (length(data$names) < 2 || cpp_is_sorted(data)) return(NULL)
  pairs <- drift_pairs(data)
  ratio <- cpp_drift(data, pairs)[, 5]
  if (all(ratio == 1)) return(NULL)
  paste0(
    "The dependence drifts along the rows: joint extremes are ", listed(paste(
      number(ratio, 2), "times as frequent for", ticked(data$names[pairs[, 1]]), "with",
      ticked(data$names[pairs[, 2]])
    )[ratio != 1], most = 3), " in the last third as in the first. Answers describe their average."
  )
}

wandering_note <- function(data, signs) {
  wanders <- vapply(signs, function(sign) isTRUE(sign$wanders), NA)
  if (!any(wanders)) return(NULL)
  paste0(
    listed(ticked(data$names[wanders]), most = 4), if (sum(wanders) > 1) " wander" else " wanders",
    " along the rows as prices do, seldom crossing the median, so past levels say little of ",
    "future ones. Fit the returns or differences, as in diff(log(x)), or put a trend in ",
    "`covariates`."
  )
}

clustering_of <- function(signs) max(vapply(signs, function(sign) sign$clustering %||% 1, 0))

most_clustered <- function(data) {
  clustering_of(lapply(seq_along(data$names), cpp_screen, data = data, depth = 0))
}

cluster_note <- function(signs) {
  ratio <- clustering_of(signs)
  if (ratio == 1) return(NULL)
  paste0(
    "Extremes cluster: they follow one another ", number(ratio, 2), " times as often as chance ",
    "would have it. If the rows are in time order, intervals are too narrow and return periods ",
    "too short. Give `time`, or set `block` to a number of rows that spans a cluster."
  )
}

# The depth at which the first atom of any column begins: a run of ties that
# is large beside the sample, and beside the number of values above it.
# With `alone`, it must also dwarf the run before it, which rounding does not.
atom_depth <- function(data, depth, alone = FALSE) {
  starts <- lapply(seq_along(data$names), function(j) {
    runs <- long_runs(data, j, depth, max(0.05 * data$n, 5))
    before <- if (alone) tie_runs(data, j, pmax(runs$above, 1))$size * (runs$above > 0) else 0
    runs$above[runs$size >= pmax(runs$above / 4, 4 * before)]
  })
  min(unlist(starts), Inf)
}
