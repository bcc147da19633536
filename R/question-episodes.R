# Return periods and durations.
#
# A law of storms counts them. The papers' fits and a classical margin are fitted to rows, so their
# episodes come at the probability over a mean duration, which the runs estimator finds.

has_episodes <- function(object) episode_clock(object)$reach >= 0

# The rows' times, and how far apart two rows of one episode may be.
episode_clock <- function(object, data = object$data) {
  block <- object$settings$block %||% 1
  if (!is.null(data$time) && (data$time$reach >= 0 || block == 1 || !data$time$gap_chosen)) {
    return(data$time)
  }
  if (block == 1) return(list(reach = -1))
  list(at = as.double(data$rows %||% seq_len(data$n)) |> sort(), reach = block, step = 1)
}

# Whether a question with `per_year` rows a year is about episodes.
is_timed <- function(object, per_year) !is.null(per_year) && has_episodes(object)

# Whether episodes are counted by the runs estimator.
is_by_runs <- function(object) has_episodes(object) && !has_storms(object)

# The standard error of the log of the events a year, beyond what the margins' draws have.
rate_error <- function(object, per_year) {
  data <- object$data
  own <- identical(per_year, data$time$per_year)
  fitted <- if (own) data$time$rate_error
  if (has_storms(object)) return(sqrt((fitted %||% 0)^2 + 1 / object$peaks$n))
  fitted %||% if (own && is_event_list(data)) rate_under(data)$error else 0
}

# A storm is counted once, so a level that nearly every storm passes has no return period.
most_storms <- 0.9

# A `result` with the rate of `episodes` per row, and its ends `fewest` and `most`. `scores(i)`
# ranks the record's rows for its i-th event.
with_episodes_of <- function(result, object, question, scores) {
  if (is.null(result$events)) {
    result[c("events", "fewest", "most")] <- result[c("estimate", "lower", "upper")]
  }
  rows <- event_span(object)
  if (question$timed && is_by_runs(object)) {
    runs <- vapply(seq_along(result$estimate), function(i) {
      runs_duration(scores(i), episode_clock(object), result$estimate[i])
    }, c(rows = 0, error = 0))
    rows <- runs["rows", ]
    more <- qnorm((1 + (question$level %||% NA)) / 2) * runs["error", ]
    widening <- function(end) {
      own <- abs(log(end / result$events))
      ifelse(is.finite(own), exp(sqrt(own^2 + more^2) - own), 1)
    }
    result$fewest <- result$fewest / widening(result$fewest)
    result$most <- result$most * widening(result$most)
  }
  if (question$timed) {
    usual <- result$estimate > 0.5 | has_storms(object) & result$events > most_storms
    rows <- ifelse(usual, NA, rows)
  }
  result[c("episodes", "fewest", "most")] <- lapply(
    result[c("events", "fewest", "most")], `/`, rows
  )
  result
}

# The mean `rows` of the episodes in which `scores` are in their top share p, with the `error` of
# its logarithm. A rarer event takes those of the highest level that has enough episodes.
# Lower levels have longer ones, so a record with few storms must make do with fewer.
runs_duration <- function(scores, clock, p) {
  # The clock of a `block` has no count of storms.
  enough <- if (is.null(clock$storms)) 30 else clamp(clock$storms %/% 5, 10, 30)
  size <- sum(scores > -Inf, na.rm = TRUE)
  depth <- min(max(p * size, enough, na.rm = TRUE), size)
  repeat {
    level <- -sort(-scores, partial = ceiling(depth))[ceiling(depth)]
    starts <- episode_starts(clock$at[which(scores >= level)], clock$reach)
    if (sum(starts) >= enough || depth > size / 20) break
    depth <- depth * min(enough / sum(starts) + 0.1, 2)
  }
  sizes <- tabulate(cumsum(starts))
  error <- if (length(sizes) > 1) stats::sd(sizes) / mean(sizes) / sqrt(length(sizes)) else 1
  c(mean(sizes), error)
}

# How far each row goes from the columns' medians toward passing `at_least` of some `levels`.
level_scores <- function(data, levels, at_least) {
  columns <- which(is.finite(levels))
  if (length(columns) < 2) return(row_scores(data, columns))
  parts <- lapply(columns, function(j) {
    middle <- top_values(data, j, ceiling(column_size(data, j) / 2))
    own <- data$values[, j]
    if (levels[j] > middle) return((own - middle) / (levels[j] - middle))
    ifelse(own > levels[j], 1e9, -Inf)
  })
  Reduce(if (is.na(at_least) || at_least > 1) pmin else pmax, parts)
}

row_scores <- function(data, columns) data$values[, c(columns, 1)[1]]

# The columns that follow an interval of probabilities.
return_periods <- function(result, per_year, timed = FALSE, data = NULL) {
  if (is.null(per_year)) return(NULL)
  rates <- result[c("episodes", "most", "fewest")]
  periods <- lapply(rates, function(rate) 1 / (per_year * as.double(rate)))
  c(
    setNames(periods, paste0("return_period", c("", "_lower", "_upper"))),
    if (timed) duration_column(result$estimate, result$episodes, data)
  )
}

no_period_note <- function(periods) {
  if (anyNA(periods$return_period)) {
    "An event has no return period where it holds most of the time, or in nearly every storm."
  }
}

duration_column <- function(p, episodes, data) {
  rows <- ifelse(episodes > 0, p / episodes, NA_real_)
  list(duration = rows * (row_time(data$time) %||% 3600) / 3600)
}

period_unit <- function(per_year) if (is.null(per_year)) "rows" else "years"

period_note <- function(object, per_year, asked = !is.null(per_year)) {
  if (!asked) return(NULL)
  paste0(
    "Return periods are in ", period_unit(per_year), if (has_episodes(object)) {
      paste0(
        " between episodes; durations are in ", if (is.null(object$data$time)) "rows" else "hours"
      )
    } else if (is_events(object$data)) {
      "; probabilities are per storm"
    }, "."
  )
}

# Probabilities from `p` or from `period`, where an episode is one row.
check_rarity <- function(p, period, per_year) {
  if (is.null(p) == is.null(period)) abort("Give either `p` or `period`.")
  if (!is.null(p)) return(check_share(p, "p", NULL))
  least <- 1 / (per_year %||% 1)
  wanted <- paste("longer than the time between rows,", number(least), period_unit(per_year))
  least / check_numbers(period, "period", wanted, function(x) x > least, NULL)
}

# What a level is to have: a probability `p` per row, or as the `kind` "peak" per event. `error` is
# that of the log of p.
new_aim <- function(p, kind = "level", error = 0) list(p = p, kind = kind, error = error)

# The aim for `p` or `period`. Where the runs estimator serves, it has the episodes' `rows`.
rarity_aim <- function(object, p, period, per_year) {
  rarities <- check_rarity(p, period, per_year)
  aim <- new_aim(rarities)
  if (!is.null(period)) {
    aim <- new_aim(rarities * event_span(object), "peak", rate_error(object, per_year))
    aim$rates <- rarities
  }
  if (is_by_runs(object) && !is.null(c(period, per_year))) {
    scores <- row_scores(object$data, 1)
    durations <- function(p) {
      vapply(p, runs_duration, c(0, 0), scores = scores, clock = episode_clock(object))
    }
    runs <- durations(rarities)
    for (step in seq_len(3 * !is.null(period))) runs <- durations(rarities * runs[1, ])
    aim$rows <- runs[1, ]
    if (!is.null(period)) {
      aim[c("p", "error")] <- list(rarities * aim$rows, max(runs[2, ], aim$error))
    }
  }
  if (!is.null(period) && has_episodes(object) && max(aim$p) > most_storms) refuse_short_period()
  aim
}

# The probability `p` per row, and the rate of `episodes`, at the levels that `figures` found.
aim_reached <- function(object, aim, figures) {
  count <- length(figures$estimate)
  if (aim$kind == "peak") {
    rows <- if (has_storms(object)) figures$rows * figures$condition / figures$events else 1
    rows[!is.finite(rows)] <- 1 / event_span(object)
    p <- rep_len(aim$p, count) * rows / figures$condition
    return(list(p = p, episodes = rep_len(aim$rates, count)))
  }
  p <- rep_len(aim$p, count)
  if (!has_storms(object)) return(list(p = p, episodes = p / (aim$rows %||% 1)))
  usual <- p > 0.5 | figures$events > most_storms
  list(p = p, episodes = ifelse(usual, NA, figures$events / event_span(object)))
}

period_columns <- function(object, reached, per_year, condition = 1) {
  c(
    list(return_period = 1 / (reached$episodes * (per_year %||% 1))),
    if (has_episodes(object)) duration_column(reached$p * condition, reached$episodes, object$data)
  )
}

refuse_short_period <- function() {
  abort("`period` is too short: at that rate the episodes run into one another. Ask for a longer ",
        "one, or use a shorter `gap` or `block`.")
}

# The extremal index of column j: episodes over rows among its largest values.
extremal_index <- function(object, j) {
  data <- object$data
  clock <- episode_clock(object)
  depth <- ceiling(column_size(data, j) / 50)
  rows <- rows_beyond(data, in_columns(cbind(levels_at_depths(data, j, depth)), j, data))
  # None is beyond a tie that fills the top.
  if (length(rows) == 0) rows <- which(data$values[, j] == top_values(data, j, 1))
  episodes <- sum(episode_starts(clock$at[rows], clock$reach))
  # Episodes that start within the calm after another are hidden by it.
  free <- 1 - (length(rows) + episodes * clock$reach / clock$step) / column_size(data, j)
  min(episodes / length(rows) / max(free, 0.5), 1)
}

extremal_indices <- function(object) {
  names <- object$data$names
  if (has_episodes(object)) {
    setNames(vapply(seq_along(names), extremal_index, 0, object = object), names)
  }
}

explain_episodes <- function(object, indices) {
  data <- object$data
  clock <- data$time
  if (is.null(clock) && !has_episodes(object)) return(NULL)
  paste(c(
    if (!is.null(clock)) paste0(
      "The record has ", number(clock$years), " years observed",
      if (has_episodes(object)) paste0(
        ", with ", number((object$peaks$n %||% clock$storms) / clock$years), " storms a year"
      ), "."
    ),
    if (is.null(indices)) "Each row counts as an episode, so the extremal index is 1." else paste0(
      "The extremal index, or episodes per row among the top 2% of a column, is ",
      listed(paste(number(indices, 2), "for", data$names), most = 6), "."
    )
  ), collapse = " ")
}

# A `period` that is a difftime, in years.
read_period <- function(period, timed) {
  if (!inherits(period, "difftime")) return(period)
  if (!timed) abort("A `period` that is a length of time needs a fit with `time`, or `per_year`.")
  as.double(period, units = "secs") / seconds_a_year
}
