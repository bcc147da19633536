# The clock of a record: its step, the time observed, and what makes an episode.
#
# `at` is each row's time in seconds. Where part of each week has no rows, the rest is stretched to
# fill it, so that Monday follows Friday and a `gap` is still calendar time. Rows at most `reach`
# apart are in one episode; it is `gap`, with some slack for uneven stamps, and negative if every
# row is an episode of its own.

new_clock <- function(record, kept, data) {
  stamps <- if (isTRUE(kept)) record$time$stamps else record$time$stamps[kept]
  # Rows that were dropped for a missing value still show the step, and count in the rate.
  everything <- every_stamp(data, stamps)
  timing <- find_timing(everything)
  rows <- length(everything)
  if (data$n < 0.9 * rows && timing$regular) {
    # Values that are missing by a pattern of their own are absent by that pattern.
    own <- find_timing(stamps, quiet = TRUE)
    slower <- (own$finest %||% own$step) > 1.5 * (timing$finest %||% timing$step)
    if (own$regular && (
      slower || any(endsWith(setdiff(own$pattern, timing$pattern) %||% "", "only"))
    )) {
      timing <- own
      rows <- data$n
    }
  }
  per_year <- rows * seconds_a_year / timing$observed
  clock <- c(
    list(
      stamps = stamps, at = (timing$evenly %||% identity)(as_seconds(stamps)),
      column = record$time$column, per_year = per_year, years = data$n / per_year,
      gap = record$time$gap, gap_chosen = is.null(record$time$gap)
    ),
    timing[
      intersect(
        names(timing), c("step", "regular", "finest", "slowest", "pattern", "yearly", "shared")
      )
    ]
  )
  if (!timing$regular && data$n < rows) {
    # An event that was dropped takes its time with it, wherever the rate is high or low.
    at <- as_seconds(everything)
    clock$of_row <- (rows / per_year * time_shares(at))[match(as_seconds(stamps), at)]
  }
  # Of two tails, the one that the data turn upward sets the run length.
  if (any(is_two_sided(data))) data <- turned_data(data, turned_columns(data))
  with_episodes(clock, data, data$n / rows)
}

storm_share <- function(data) min(0.05, 0.15 / length(data$names))

# The levels above which a row is part of a storm.
storm_levels <- function(data, share = storm_share(data)) {
  vapply(seq_along(data$names), function(j) {
    levels_at_depths(data, j, ceiling(share * column_size(data, j)))
  }, 0)
}

# `present` is the share of the clock's rows that the data have.
with_episodes <- function(clock, data, present) {
  times_above <- function(share) clock$at[rows_beyond(data, storm_levels(data, share), 1)]
  at <- times_above(storm_share(data))
  if (clock$gap_chosen) {
    ordered <- is.null(clock$shared) && is.null(clock$yearly)
    clock$gap <- if (length(at) > 10 && ordered) chosen_gap(clock, data, at) else 0
  }
  clock$reach <- if (clock$gap > 0) clock$gap + clock$regular * clock$step / 4 else -1
  if (clock$regular && clock$gap >= min(clock$finest, 0.7 * clock$step)) {
    # A gap as long as a step joins rows that follow one another.
    clock$reach <- max(clock$reach, 1.25 * max(clock$step, clock$slowest))
  }
  storms <- find_episodes(at, clock$reach)
  clock$storms <- length(storms$first)
  rows <- 1
  if (clock$gap > 0 && length(at) > 0) {
    # Where storms are rare, most episodes at the storm level are brief noise, so
    # those of the most extreme rows are measured too.
    severe <- find_episodes(times_above(storm_share(data) / 5), clock$reach)
    weights <- prop.table(severe$last - severe$first + 1)
    rows <- 2 * present * (
      clock$gap + max(mean(storms$span), sum(weights * severe$span))
    ) / clock$step
  }
  clock$block <- as.integer(clamp(ceiling(rows - 1e-6), 1, max(data$n %/% 20, 1)))
  clock
}

# The run length of the stormy rows at the times `at`. One column's brief extremes must not cut
# another's long storms apart, so it is at least what most of the columns would have alone.
chosen_gap <- function(clock, data, at) {
  gap_of <- function(at) if (length(at) > 10) cpp_choose_gap(at, clock$step, data$n) else 0
  joint <- gap_of(at)
  # In a list of events, a busy spell brings extremes close in time without joining them.
  doubtful <- joint <= clock$step || !clock$regular
  if (joint == 0 || doubtful && most_clustered(data) == 1) return(0)
  if (length(data$names) == 1) return(joint)
  levels <- storm_levels(data, storm_share(list(names = 1)))
  own <- vapply(seq_along(levels), function(j) gap_of(clock$at[data$values[, j] > levels[j]]), 0)
  max(joint, quantile(own, 0.6, type = 1))
}

# Each episode's `first` and `last` position in `at`, and the `span` of time between.
find_episodes <- function(at, reach) {
  first <- which(episode_starts(at, reach))
  last <- c(first, length(at) + 1L)[-1] - 1L
  list(first = first, last = last, span = at[last] - at[first])
}

# Whether each of the increasing times `at` starts an episode.
episode_starts <- function(at, reach) c(TRUE, diff(at) > reach)[seq_along(at)]

is_events <- function(data) !is.null(data$time$start)

# The time that one row lasts.
row_time <- function(clock) {
  if (any(endsWith(clock$pattern %||% "", "only"))) clock$finest %||% clock$step else clock$step
}

describe_clock <- function(data) {
  clock <- data$time
  if (is.null(clock)) return(NULL)
  timing <- if (isTRUE(clock$trading)) "one row each weekday" else
    paste0("one row every ", time_text(row_time(clock)), if (!clock$regular) " on average")
  c(
    toString(c(
      paste(
        number(clock$exposure$observed %||% data$filled$years %||% clock$years), "years observed"
      ),
      clock$pattern,
      if (is_events(data)) paste(number(clock$per_year), "storms a year") else timing
    )),
    paste0(
      if (clock$gap > 0) paste("A calm of more than", time_text(clock$gap), "ends an episode") else
        "Every row is an episode of its own",
      if (clock$gap_chosen) " (chosen from the data)"
    )
  )
}

# The time that each row stands for, over its mean. It differs only where the step does.
row_spans <- function(data) {
  clock <- data$time
  if (!isTRUE(clock$slowest > 1.5 * clock$finest)) return(rep(1, data$n))
  waits <- diff(clock$at)
  waits[waits > 1.25 * clock$slowest] <- clock$finest
  spans <- c(waits[1], waits) + c(waits, waits[length(waits)])
  spans / mean(spans)
}

# The steps that a row covers on average. A gap too short to end a storm hides none, so for storms
# it is time observed.
row_cover <- function(data) {
  clock <- data$time
  if (!isTRUE(clock$regular) || isTRUE(clock$slowest > 1.5 * clock$finest)) return(1)
  steps <- diff(clock$at) / clock$step
  1 + sum(steps[steps > 1.5 & steps <= clock$reach / clock$step] - 1) / data$n
}
