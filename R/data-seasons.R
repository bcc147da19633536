# Gaps that favour a season.
#
# Where a series has lost much of the season of its extremes, each gap takes the rows of the same
# dates in another year. That weights the record by how often each part of the year was seen. As for
# truncation, `copies` tells the core how much is really known.

# A record of this many years is weighted if one month was seen this much less often than another,
# and if that changes the share of some column's extremes by this factor.
seasonal_years <- 3
uneven_months <- 0.7
seasonal_bias <- 1.15

with_seasons_filled <- function(data) {
  clock <- data$time
  if (!is_dated_series(data) || !is.null(c(clock$pattern, data$filled))) return(data)
  step <- clock$finest %||% clock$step
  steps <- seconds_a_year / step
  place <- round((clock$at - clock$at[1]) / step) + 1
  if (max(place) < seasonal_years * steps || max(place) > 20 * data$n || steps < 11) return(data)
  month <- floor((12 * (place - 0.5) / steps) %% 12) + 1
  seen <- tabulate(month, 12)
  if (min(seen) > uneven_months * max(seen) || !favours_extremes(data, 1 / seen[month])) {
    return(data)
  }

  row_at <- replace(integer(max(place)), place, seq_len(data$n))
  lent <- double(data$n)
  years <- ceiling(max(place) / steps)
  shifts <- round(steps * seq(-years, years))
  filled <- row_at
  for (before in which(diff(place) > longest_held + 1)) {
    # Whole years that are missing favour no season.
    missing <- round((place[before + 1] - place[before] - 1) %% steps) %% round(steps)
    gap <- place[before] + seq_len(missing)
    places <- clamp(outer(gap, shifts, "+"), 0, max(place) + 1)
    rows <- matrix(c(0L, row_at, 0L)[places + 1], length(gap))
    if (length(gap) == 0 || all(rows == 0)) next
    costs <- colMeans(matrix(c(max(lent) + 5, lent)[rows + 1], length(gap)))
    filled[gap] <- rows[, which.min(costs + 1e-6 * abs(shifts) / steps)]
    lent[filled[gap]] <- lent[filled[gap]] + 1
  }
  with_filled_rows(data, filled, row_at > 0, step, min(seen) / max(seen))
}

# Whether some `weights` of the rows change the share of a column's extremes.
favours_extremes <- function(data, weights) {
  any(vapply(seq_along(data$names), function(j) {
    size <- column_size(data, j)
    rows <- data$order[seq_len(size), j]
    # Ties are in the order of time, so they are taken whole.
    values <- data$values[rows, j]
    depth <- ceiling(size / 20)
    ends <- list(values >= values[depth], values <= values[size + 1 - depth])
    ratios <- vapply(ends[c(TRUE, is_two_sided(data)[j])], function(end) {
      mean(weights[rows[end]]) / mean(weights[rows])
    }, 0)
    any(abs(log(ratios)) > log(seasonal_bias))
  }, NA))
}

# `filled` has the row of each step, or 0, and says where it is the step's `own`.
with_filled_rows <- function(data, filled, own, step, least) {
  rows <- filled[filled > 0]
  clock <- data$time
  at <- clock$at[1] + step * (which(filled > 0) - 1)
  own <- own[filled > 0]
  at[own] <- clock$at[rows[own]]
  unit <- as_seconds(clock$stamps[1] + 1) - as_seconds(clock$stamps[1])
  data$time[c("stamps", "at", "years")] <- list(
    clock$stamps[rows] + (at - clock$at[rows]) / unit, at, length(rows) / clock$per_year
  )
  data$filled <- list(recorded = which(own), years = clock$years, least = least)
  data$copies <- as.double(tabulate(rows)[rows])
  data[c("values", "n", "depths", "order")] <- ranked(data$values[rows, , drop = FALSE])
  if (!is.null(data$sizes)) data$sizes <- as.integer(colSums(data$values > -Inf))
  if (!is.null(data$censored)) {
    data$censored <- structure(
      data$censored[rows, , drop = FALSE], columns = attr(data$censored, "columns")
    )
  }
  if (!is.null(data$covariates)) data$covariates$frame <- frame_rows(data$covariates$frame, rows)
  data
}

describe_seasons <- function(data) {
  if (is.null(data$filled)) return(NULL)
  paste0(
    "Gaps favour a season: one month was seen only ", percent(data$filled$least), " as often as ",
    "another. The record is weighted to make up for that, with ", data$n - recorded_size(data),
    " rows lent by the same dates of other years"
  )
}
