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
  inflations <- function(rows) {
    vapply(seq_along(rows$names), tail_inflation, 0, data = rows, block = block)
  }
  fit$inflation <- mean(c(
    inflations(rows), if (!is.null(fit$opposite)) inflations(row_data(fit$opposite))
  ))
  if (has_episodes(fit) && is.null(rows$truncated)) {
    fit <- with_storms(fit)
    block <- 1L
  }
  closed <- is_closed(fit)
  fit <- on_each_side(fit, function(side) {
    events <- working_data(side)
    own <- closed & !is.null(side$opposite)
    open <- if (any(own)) with_lower_tails(fit, closed) else events
    events$closed <- own
    side$margins <- average_margins(events, block, shape_priors(open, fit$settings, block), open)
    side
  })
  # A column with only a lower tail is pooled with the others' lower tails.
  lows <- if (!is.null(fit$opposite)) which(fit$data$signs < 0)
  fit$margins[lows] <- fit$opposite$margins[lows]
  fit
}

# The fit with the parametric copula of its events, above the level of the k-th largest row, and the
# `groups` in which that is mixed with the smoothed record.
with_copula <- function(fit, k = fit$settings$k) {
  if (length(fit$data$names) == 1) return(if (has_storms(fit)) with_groups(fit) else fit)
  storms <- has_storms(fit)
  events <- if (storms) fit$peaks else law_events(fit)
  inflation <- if (storms) 1 else fit$inflation
  depth <- if (is.null(k)) dependence_depth(events, inflation) else event_depth(fit, k)
  order <- fitting_order(events)
  two_sided <- has_far_tail(fit$data) & !storms
  mirrored <- all(two_sided & has_open_tails(fit))
  events <- with_columns(events, order)
  if (mirrored) events <- with_mirror_images(events)
  settings <- list(events, depth * (1L + mirrored), inflation, any(two_sided))
  fit$dependence <- if (length(order) == 2) {
    do.call(cpp_fit_pair, settings)
  } else {
    do.call(cpp_fit_tree, c(settings, list(sample_plan())))
  }
  fit <- with_groups(fit, order)
  fit$dependence <- in_table_frame(fit$dependence, order, fit$turned & two_sided)
  fit
}

# `order` is that of the columns in the fit's parametric copula.
with_groups <- function(fit, order = seq_along(fit$data$names)) {
  if (is.null(fit$dependence) && !has_storms(fit)) return(fit)
  events <- law_events(fit)
  if (is.null(law_dependence(fit))) {
    open <- setdiff(seq_along(events$names), closed_tracks(fit))
    order <- open[fitting_order(with_columns(events, open))]
  }
  two_sided <- has_open_tails(fit)[order] & !has_storms(fit)
  groups <- cpp_fit_groups(
    with_columns(events, order), law_dependence(fit), two_sided, has_storms(fit)
  )
  fit$groups <- lapply(
    groups, function(group) replace(group, "columns", list(order[group$columns]))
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
  members <- vapply(groups, function(group) {
    listed(object$data$names[sort(group$columns)], most = 3)
  }, "")
  paste0(
    "The columns fall into ", length(object$groups), " independent groups. Beside the smoothed ",
    "record, the parametric copula has weight ",
    listed(paste0(weight_text(weights), " (", members, ")"), most = 5)
  )
}
