# From probabilities per row to the time between episodes.
#
# An event's episodes last a mean number of rows, its duration, so they come at
# its probability over that duration.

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

# Whether a question with `per_year` rows a year needs the durations of its episodes.
is_timed <- function(object, per_year) !is.null(per_year) && has_episodes(object)

# The columns that follow an interval of probabilities. `result` has the rate of `episodes` per row,
# with its ends `fewest` and `most`, and their duration in `rows`.
return_periods <- function(result, per_year, timed = FALSE, data = NULL, level = NULL) {
  if (is.null(per_year)) return(NULL)
  rates <- result[if (timed) c("episodes", "most", "fewest") else c("estimate", "upper", "lower")]
  # An event that never happens has no duration, and needs none.
  rates[[1]][result$estimate == 0] <- 0
  if (!is.null(level) && rate_error(data, per_year) > 0) {
    rates[3:2] <- asplit(cpp_widened(do.call(cbind, rates), rate_error(data, per_year), level), 2)
  }
  periods <- lapply(rates, function(rate) 1 / (per_year * as.double(rate)))
  c(
    setNames(periods, paste0("return_period", c("", "_lower", "_upper"))),
    duration_column(if (timed) result, data)
  )
}

# The standard error of the log of `per_year`, where that is a fitted rate under `newdata`.
rate_error <- function(data, per_year) {
  if (identical(per_year, data$time$per_year)) data$time$rate_error %||% 0 else 0
}

no_period_note <- function(periods) {
  if (anyNA(periods$return_period)) {
    paste(
      "An event has no return period where it holds most of the time, or where its episodes run",
      "into one another or were never seen."
    )
  }
}

duration_column <- function(duration, data) {
  if (!is.null(duration)) list(duration = duration$rows * (row_time(data$time) %||% 3600) / 3600)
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

# For the events in which `scores` pass a level, at some `rarities`: the probabilities `p` per row,
# their episodes' `duration`, and the standard error `spread` of log(p) where it comes from a
# period.
timed_aim <- function(object, scores, rarities, from_period) {
  found <- cpp_durations(questions_of(object, posterior = FALSE), scores, rarities, from_period)
  if (from_period && anyNA(found)) refuse_short_period()
  found[is.nan(found)] <- NA
  list(
    p = found[, 1], duration = list(rows = found[, 2]),
    spread = if (from_period) found[, 3] else 0 * rarities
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
      "The record has ", number(clock$years), " years observed, with ",
      number(clock$storms / clock$years),
      " storms a year."
    ),
    if (is.null(indices)) "Each row counts as an episode, so the extremal index is 1." else paste0(
      "The extremal index, or episodes per row among the top 2% of a column, is ",
      listed(paste(number(indices, 2), "for", data$names), most = 6), "."
    )
  ), collapse = " ")
}
