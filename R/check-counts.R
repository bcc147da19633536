# Which events a check counts, and how many of them happened and were expected.

count_unit <- function(object, timed = has_episodes(object)) {
  if (is_events(object$data) || timed && has_storms(object)) return("storm")
  if (timed) "episode" else "row"
}

# The numbers of rows that pass the levels of a check.
check_depths <- function(object, thorough) {
  data <- object$data
  deepest <- if (nrow(data$values) < data$n) object$k else
    max(min(data$n / 4, 3 * max(object$k)), 3)
  depths <- c(3, 10) * 10^rep(0:(2 + thorough), each = 2)
  depths[depths <= deepest]
}

# The events to count: a matrix of oriented `levels`, with NA for the columns that
# take no part, and vectors that describe its rows.
check_events <- function(object, thorough) {
  data <- object$data
  d <- length(data$names)
  shares <- check_depths(object, thorough) / data$n
  levels <- matrix(vapply(seq_len(d), function(j) {
    levels_at_depths(data, j, pmax(round(shares * column_size(data, j)), 1))
  }, shares), ncol = d)
  sets <- c(as.list(seq_len(d)), joint_sets(object, thorough))
  needed <- rep(NA, length(sets))
  if (d > 2 && has_law(object)) {
    counts <- unique(c(1, 2, if (d > 4) ceiling(d / 2), if (d > 3) d))
    sets <- c(sets, rep(list(seq_len(d)), length(counts)))
    needed <- c(needed, counts)
  }
  set <- rep(seq_along(sets), each = length(shares))
  depth <- rep(seq_along(shares), length(sets))
  points <- levels[depth, , drop = FALSE]
  for (i in seq_along(sets)) points[set == i, -sets[[i]]] <- NA
  names <- vapply(sets, function(columns) listed(data$names[columns]), "")
  kept <- !duplicated(paste(set, rowSums(points, na.rm = TRUE)))
  frame_rows(list(
    levels = points, at_least = needed[set], share = shares[depth],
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

# The counts of `events` in the fit's record or in new `rows`: observed and expected, with the
# variance of their difference. With a `clock` they are of episodes, and otherwise of rows.
event_counts <- function(object, events, rows = NULL, clock = NULL) {
  data <- rows %||% object$data
  level <- if (!is.null(rows)) 0.95
  rates <- check_rates(object, events, level, !is.null(clock))
  counts <- vapply(seq_along(events$kind), function(i) {
    observed_count(data, events$levels[i, ], events$at_least[i], clock)
  }, c(count = 0, exposure = 0, rows = 0))
  exposure <- counts["exposure", ]
  # An event that holds in most rows is no extreme, and has no episodes to count.
  kept <- exposure > 0 & counts["rows", ] <= exposure / 2 & !is.na(rates$estimate)
  if (is_events(data) && !is.null(rows)) {
    exposure <- exposure * object$data$time$per_year / data$time$per_year
  }
  expected <- exposure * rates$estimate
  doubt <- if (is.null(level)) 0 else exposure * (rates$upper - rates$lower) / 4
  cluster <- if (is.null(clock)) cluster_size(object) else 1
  # Seasons bunch episodes together.
  dispersion <- if (is.null(clock)) cluster else 1.5 + expected / 100
  own <- max.col(!is.na(events$levels), "first")
  level <- data$signs[own] * events$levels[cbind(seq_along(own), own)]
  frame_rows(new_counts(
    events$kind, events$event, events$share, counts["count", ], expected,
    dispersion * expected + doubt^2, count_unit(object, !is.null(clock)), cluster,
    level = ifelse(events$kind == "margin", level, NA), side = side_word(data$signs[own])
  ), kept)
}

new_counts <- function(kind, event, share, observed, expected, variance, unit, cluster = 1,
                       level = NA_real_, side = "", family = "") {
  lapply(list(
    kind = kind, event = event, share = share, level = level, observed = observed,
    expected = expected, variance = variance, cluster = cluster, side = side, unit = unit,
    family = family
  ), rep_len, length(observed))
}

side_word <- function(sign) ifelse(sign > 0, "above", "below")

cluster_size <- function(object) object$inflation %||% object$settings$block

# Each event's rate per row: of its episodes if `timed`, and otherwise of its rows.
check_rates <- function(object, events, level, timed) {
  alone <- all(events$kind == "margin") && !is.null(object[["margins"]])
  if (alone && is.null(c(object$adjusted, level)) && !timed) {
    own <- max.col(!is.na(events$levels), "first")
    estimate <- double(length(own))
    for (j in unique(own)) {
      estimate[own == j] <- margin_survival(
        object$data, object$margins[[j]], events$levels[own == j, j]
      )
    }
    return(list(estimate = estimate))
  }
  question <- new_question(object$data, "both", level, 200, guard_ends = FALSE, timed = timed)
  result <- quietly(recorded_engine(object, question)(events$levels, at_least = events$at_least))
  if (!timed) return(result)
  list(estimate = result$episodes, lower = result$fewest, upper = result$most)
}

# The count of an event, the number of rows in which it could have been seen, and its own rows.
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
  count <- if (is.null(clock)) {
    length(rows)
  } else if (is.null(clock$starts)) {
    sum(episode_starts(clock$at[rows], clock$reach))
  } else {
    length(unique(findInterval(rows, clock$starts)))
  }
  c(count, exposure * (clock$cover %||% 1), length(rows))
}

# For each count of a column's storms in a `table`, the whole years in which there is one.
yearly_maxima_counts <- function(data, table) {
  years <- if (!is.null(data$time)) record_years(data)
  count <- length(years$whole)
  own <- frame_rows(table, table$kind == "margin")
  if (count < 3 || length(own$kind) == 0) return(NULL)
  columns <- match(own$event, data$names)
  year <- factor(years$of_row, years$whole)
  rates <- own$expected / (data$time$years * column_size(data, columns) / data$n)
  counts <- vapply(seq_along(columns), function(i) {
    level <- in_columns(cbind(data$signs[columns[i]] * own$level[i]), columns[i], data)
    # A year counts for as much of it as the column was gauged.
    gauged <- tapply(data$values[, columns[i]] > -Inf, year, mean, default = 1)
    c(
      length(unique(stats::na.omit(year[rows_beyond(data, level)]))),
      -sum(expm1(-rates[i] * gauged))
    )
  }, c(0, 0))
  observed <- counts[1, ]
  expected <- counts[2, ]
  chance <- -expm1(-rates)
  frame_rows(new_counts(
    "maxima", own$event, own$share, observed, expected,
    expected * pmax(own$variance / own$expected * (1 - chance), 1), "year", level = own$level,
    side = own$side
  ), chance < 0.95)
}
