# Which events a check counts, and how many of them happened and were expected.

count_unit <- function(object) {
  if (has_episodes(object)) "episode" else if (is_events(object$data)) "storm" else "row"
}

# The events to count: a matrix of oriented `levels`, with NA for the columns that
# take no part, and vectors that describe its rows.
check_events <- function(object, thorough) {
  data <- object$data
  d <- length(data$names)
  deepest <- if (nrow(data$values) < data$n) {
    object$k
  } else {
    max(min(data$n / 4, 3 * max(object$k)), 3)
  }
  ladder <- c(outer(c(3, 10), 10^(0:6)))
  shares <- utils::head(ladder[ladder <= deepest], if (thorough) 8 else 6) / data$n
  levels <- matrix(vapply(seq_len(d), function(j) {
    levels_at_depths(data, j, pmax(round(shares * column_size(data, j)), 1))
  }, shares), ncol = d)
  sets <- c(as.list(seq_len(d)), joint_sets(object, thorough))
  needed <- rep(NA, length(sets))
  if (d > 2 && has_posterior(object)) {
    counts <- unique(c(1, 2, if (d > 4) ceiling(d / 2), if (d > 3) d))
    sets <- c(sets, rep(list(seq_len(d)), length(counts)))
    needed <- c(needed, counts)
  }
  set <- rep(seq_along(sets), each = length(shares))
  rung <- rep(seq_along(shares), length(sets))
  points <- levels[rung, , drop = FALSE]
  for (i in seq_along(sets)) points[set == i, -sets[[i]]] <- NA
  names <- vapply(sets, function(columns) listed(data$names[columns]), "")
  kept <- !duplicated(paste(set, rowSums(points, na.rm = TRUE)))
  frame_rows(list(
    levels = points, at_least = needed[set], share = shares[rung],
    kind = ifelse(lengths(sets) == 1, "margin", ifelse(is.na(needed), "joint", "count"))[set],
    event = ifelse(is.na(needed), names, paste("at least", needed, "of", d))[set]
  ), kept)
}

# Pairs and triples: neighbours in the order of the groups, and some far apart.
joint_sets <- function(object, thorough) {
  d <- length(object$data$names)
  if (d <= 2) return(if (d == 2) list(1:2))
  order <- group_order(object)
  some <- function(sets, most) unique(sets[unique(round(seq(1, length(sets), length.out = most)))])
  pairs <- if (d <= 5) utils::combn(d, 2, simplify = FALSE) else c(
    lapply(seq_len(d - 1), function(i) sort(order[i + 0:1])),
    lapply(seq_len(d %/% 2), function(i) sort(order[i + c(0, d %/% 2)]))
  )
  triples <- lapply(seq_len(d - 2), function(i) sort(order[i + 0:2]))
  c(some(pairs, if (thorough) 30 else 3), some(triples, if (thorough) 10 else 1))
}

# Observed and expected counts, with the variance of their difference.
check_counts <- function(object, rows = NULL, thorough = FALSE) {
  events <- check_events(object, thorough)
  data <- rows %||% object$data
  if (!is.null(rows) && !is.null(object$effects)) {
    frame <- read_newdata(rows$covariates$frame, object$data)
    object$conditions <- typical_conditions(object$data, object$effects, frame)
  }
  level <- if (!is.null(rows)) 0.95
  rates <- check_rates(object, events, level)
  clock <- if (has_episodes(object)) episode_clock(object, data)
  counts <- vapply(seq_along(events$kind), function(i) {
    observed_count(data, events$levels[i, ], events$at_least[i], clock)
  }, c(count = 0, exposure = 0))
  exposure <- counts["exposure", ]
  if (is_events(data) && !is.null(rows)) {
    exposure <- exposure * object$data$time$per_year / data$time$per_year
  }
  expected <- exposure * rates$estimate
  doubt <- if (is.null(level)) 0 else exposure * (rates$upper - rates$lower) / 4
  # An episode's duration is itself estimated, and seasons bunch episodes together.
  dispersion <- if (is.null(clock)) 1 else 1.5 + expected / 100
  own <- max.col(!is.na(events$levels), "first")
  level <- ifelse(
    events$kind == "margin", data$signs[own] * events$levels[cbind(seq_along(own), own)], NA
  )
  table <- list(
    kind = events$kind, event = events$event, share = events$share, level = level,
    observed = counts["count", ], expected = expected, variance = dispersion * expected + doubt^2,
    side = ifelse(data$signs[own] > 0, "above", "below"),
    unit = rep(count_unit(object), length(own))
  )
  frame_rows(table, exposure > 0)
}

# Each event's rate per row: of episodes if there are any, and otherwise of rows.
check_rates <- function(object, events, level) {
  question <- new_question(object$data, "both", level, 200, guard_ends = FALSE)
  margin <- object[["margins"]][[1]]
  result <- if (!has_posterior(object)) {
    quietly(prob_engine(object, question)(events$levels))
  } else if (is.null(object$effects) && is.null(level) && ncol(events$levels) == 1) {
    with_interval(margin_survival(object$data, margin, events$levels[, 1])[1, ], NULL, NULL)
  } else {
    prob_engine(object, question)(events$levels, at_least = events$at_least)
  }
  if (!has_episodes(object)) return(result)
  duration <- list(rows = result$estimate, error = result$estimate)
  for (own in split(seq_along(events$event), events$event)) {
    needed <- events$at_least[own[1]]
    diagonal <- events$levels[own[1], , drop = FALSE] * 0 + 0.01
    model <- box_durations(
      object, diagonal, list(event = "both", at_least = if (!is.na(needed)) needed)
    )
    duration <- Map(replace, duration, list(own), model(result$estimate[own], rep(1, length(own))))
  }
  episode_rates(result, duration, level)
}

# The count of an event, and the number of rows in which it could have been seen.
observed_count <- function(data, levels, at_least, clock) {
  columns <- which(!is.na(levels))
  rows <- rows_beyond(data, levels, if (is.na(at_least)) length(columns) else at_least)
  exposure <- data$n
  if (!is.null(data$sizes)) {
    present <- rowSums(data$values[, columns, drop = FALSE] == -Inf) == 0
    rows <- rows[present[rows]]
    exposure <- sum(present)
  }
  if (!is.null(data$censored)) {
    # The chance that a value beyond the level was not capped short of it.
    seen <- vapply(columns, function(j) {
      cpp_count_above(data, j, levels[j]) /
        (column_size(data, j) * cpp_observed_shares(data, j, levels[j]))
    }, 0)
    seen[is.nan(seen)] <- 1
    # A count of columns has no such weight, and is made only short of the caps.
    exposure <- exposure *
      if (is.na(at_least) || at_least == length(columns)) prod(seen) else all(seen > 0.98)
  }
  c(
    if (is.null(clock)) length(rows) else sum(episode_starts(clock$at[rows], clock$reach)), exposure
  )
}

# Extremes in the last half of the record, against the share of them that it
# would have without drift. Joint extremes are judged within each half's own
# ranks, so that drift in the margins does not count again.
drift_counts <- function(object) {
  data <- working_data(object)
  d <- length(data$names)
  if (data$n < 200 || cpp_is_sorted(object$data)) return(NULL)
  sets <- c(
    as.list(seq_len(d)),
    utils::head(Filter(function(set) length(set) == 2, joint_sets(object, TRUE)), 10)
  )
  counts <- vapply(sets, function(columns) {
    values <- data$values[, columns, drop = FALSE]
    values <- values[rowSums(values == -Inf) == 0, , drop = FALSE]
    late <- seq_len(nrow(values)) > nrow(values) / 2
    beyond <- function(x, share) x > quantile(x, 1 - share, names = FALSE)
    if (length(columns) == 1) return(tabulate(1 + late[beyond(values[, 1], 0.05)], 2))
    vapply(
      list(!late, late),
      function(half) sum(beyond(values[half, 1], 0.1) & beyond(values[half, 2], 0.1)), 0
    )
  }, c(0, 0))
  names <- vapply(sets, function(columns) listed(data$names[columns]), "")
  single <- lengths(sets) == 1
  list(
    kind = rep("drift", length(sets)), event = names, share = ifelse(single, 0.05, 0.1),
    level = NA * single,
    observed = counts[2, ], expected = colMeans(counts),
    variance = (object$inflation %||% 1) * colSums(counts) / 4,
    side = rep("", length(sets)), unit = ifelse(single, "extreme", "joint extreme")
  )
}
