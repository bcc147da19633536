# Fitting the law: its events, their margins, and their copula.

has_law <- function(object) inherits(object, c("jointtail_joint", "jointtail_margin"))

has_storms <- function(object) !is.null(object[["storms"]])

# The mean number of rows in an event.
event_span <- function(object) {
  if (has_storms(object)) object$storms$cover * object$data$n / object$peaks$n else 1
}

# The fit with its storms, if its rows cluster, and the averaged margins of its events.
with_margins <- function(fit) {
  block <- fit$settings$block
  rows <- row_data(fit)
  fit$inflation <- mean(
    vapply(seq_along(rows$names), tail_inflation, 0, data = rows, block = block)
  )
  if (has_episodes(fit) && is.null(rows$truncated)) {
    fit <- with_storms(fit)
    block <- 1L
  }
  on_each_side(fit, function(side) {
    side$margins <- average_margins(working_data(side), block)
    side
  })
}

# The fit with the parametric copula of its events, above the level of the k-th largest row, and the
# `groups` in which that is mixed with the smoothed record.
with_copula <- function(fit, k = fit$settings$k) {
  events <- working_data(fit)
  d <- length(events$names)
  inflation <- if (has_storms(fit)) 1 else fit$inflation
  depth <- if (is.null(k)) dependence_depth(events, inflation) else event_depth(fit, k)
  fit$dependence <- if (d == 2) {
    cpp_fit_pair(events, depth, inflation)
  } else if (d > 2) {
    cpp_fit_tree(events, depth, inflation, sample_plan())
  }
  with_groups(fit)
}

with_groups <- function(fit) {
  if (is.null(fit$dependence) && !has_storms(fit)) return(fit)
  fit$groups <- cpp_fit_groups(
    law_events(fit), law_dependence(fit), has_far_tail(fit$data), has_storms(fit)
  )
  fit
}

# With gaps, the share of extremes is set by the shortest column.
dependence_depth <- function(data, inflation) {
  shortest <- min(column_size(data, seq_along(data$names)))
  as.integer(round(cpp_default_depth(shortest, inflation) * (data$n / shortest)))
}

# The number of events that pass the level of the k-th largest row.
event_depth <- function(fit, k) {
  if (!has_storms(fit)) return(k)
  rows <- row_data(fit)
  counts <- vapply(seq_along(rows$names), function(j) {
    cpp_count_above(fit$peaks, j, levels_at_depths(rows, j, k))
  }, 0)
  min(max(round(mean(counts)), 10), floor(0.8 * fit$peaks$n))
}

# What the copula is of. A storm has a low as well as a peak in each column with both tails.
law_events <- function(object) {
  if (!has_storms(object) || is.null(object$opposite)) return(working_data(object))
  sides <- list(object$peaks, object$opposite$peaks)
  bound <- function(part) on_tracks(object, lapply(sides, `[[`, part))
  c(
    lapply(setNames(nm = c("values", "depths", "order")), bound),
    list(n = object$peaks$n, censored = if (!is.null(object$peaks$censored)) bound("censored"))
  )
}

# The parametric copula knows nothing of storms' lows, so a law that has them does without it.
law_dependence <- function(object) {
  if (!has_storms(object) || is.null(object$opposite)) object$dependence
}

# The weight of the parametric copula in each group, in words.
describe_weights <- function(object) {
  groups <- Filter(function(group) length(group$columns) > 1, object$groups)
  weights <- vapply(groups, `[[`, 0, "weight")
  if (length(object$groups) == 1) {
    return(paste0(
      "The parametric copula has weight ", weight_text(weights), ", and the smoothed record ",
      weight_text(1 - weights)
    ))
  }
  members <- vapply(groups, function(group) listed(object$data$names[group$columns], most = 3), "")
  paste0(
    "The columns fall into ", length(object$groups), " independent groups. Beside the smoothed ",
    "record, the parametric copula has weight ",
    listed(paste0(weight_text(weights), " (", members, ")"), most = 5)
  )
}
