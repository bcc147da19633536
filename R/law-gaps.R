# Filling the missing values in the course of a storm.

# A gap of one value takes that of a like row. A longer one takes the nearest value before it in its
# storm, or else after it. A column that is missing throughout a storm takes the rank that the other
# columns have, each the way up in which it rises with that column.
filled_values <- function(rows, starts) {
  values <- rows$values
  if (is.null(rows$sizes)) return(values)
  storm <- rep(seq_along(starts[-1]), diff(starts))
  present <- values > -Inf
  ranks <- centred_ranks(rows)
  scores <- qnorm(0.5 + ranks)
  shared <- ranks %*% sign(crossprod(ranks)) / rowSums(present)
  for (j in which(rows$sizes < rows$n)) {
    lone <- which(diff(present[, j], 2) == 0 & diff(present[-rows$n, j]) < 0) + 1L
    values[lone, j] <- values[like_rows(scores, present[, j], j, lone), j]
    seen <- which(present[, j])
    gaps <- which(values[, j] == -Inf)
    before <- seen[pmax(findInterval(gaps, seen), 1)]
    nearest <- ifelse(
      storm[before] == storm[gaps], before, seen[pmin(findInterval(gaps, seen) + 1, length(seen))]
    )
    values[gaps, j] <- ifelse(
      storm[nearest] == storm[gaps], values[nearest, j],
      top_values(rows, j, ceiling((0.5 - shared[gaps, j]) * rows$sizes[j]))
    )
  }
  values
}

# For each of some `lone` gaps in column j, the row in which it is `present` and has the nearest
# prediction, from its two neighbours and the other columns. That is predictive mean matching.
like_rows <- function(scores, present, j, lone) {
  own <- which(present & c(FALSE, utils::head(present, -1)) & c(present[-1], FALSE))
  if (length(lone) == 0 || length(own) < 10 * ncol(scores)) return(lone - 1L)
  terms <- function(rows) {
    cbind(1, scores[rows - 1L, j] + scores[rows + 1L, j], scores[rows, -j, drop = FALSE])
  }
  known <- terms(own)
  slopes <- solve(crossprod(known) + diag(1e-6, ncol(known)), crossprod(known, scores[own, j]))
  predicted <- drop(known %*% slopes)
  order <- order(predicted)
  middles <- (predicted[order][-1] + utils::head(predicted[order], -1)) / 2
  own[order][findInterval(terms(lone) %*% slopes, middles) + 1L]
}
