# The clock of a record: its step, the time observed, and what makes an episode.
#
# `at` is each row's time in seconds, without weekends if the record has none.
# Rows at most `reach` apart are in one episode; it is `gap`, with some slack for
# uneven stamps, and negative if every row is an episode of its own.

new_clock <- function(record, kept, data) {
  stamps <- record$time$stamps
  # Rows that were dropped for a missing value still show the step.
  everything <- if (isTRUE(kept)) stamps else sort(stamps)
  trading <- skips_weekends(everything)
  on_clock <- function(stamps) if (trading) without_weekends(stamps) else as_seconds(stamps)
  at <- on_clock(everything)
  pace <- find_pace(at, everything)
  per_year <- length(at) * seconds_a_year * (if (trading) 5 / 7 else 1) / pace$observed
  if (!isTRUE(kept)) stamps <- stamps[kept]
  clock <- list(
    stamps = stamps, at = if (isTRUE(kept)) at else on_clock(stamps), column = record$time$column,
    step = pace$step, regular = pace$regular, trading = trading, per_year = per_year,
    years = data$n / per_year, gap = record$time$gap, gap_chosen = is.null(record$time$gap)
  )
  with_episodes(clock, data)
}

day_numbers <- function(stamps) {
  if (inherits(stamps, "Date")) return(floor(as.double(stamps)))
  as.double(as.Date(as.POSIXlt(stamps)))
}

skips_weekends <- function(stamps) {
  if (!is.object(stamps) || length(stamps) < 30) return(FALSE)
  step <- median(diff(as_seconds(stamps[1:30])))
  # Day 0 was a Thursday.
  abs(step / 86400 - 1) < 0.1 && !any(day_numbers(stamps) %% 7 %in% 2:3)
}

without_weekends <- function(stamps) {
  days <- day_numbers(stamps) + 3
  86400 * (days - 2 * (days %/% 7))
}

# The usual time between rows, and the total time that the rows stand for.
find_pace <- function(at, stamps) {
  n <- length(at)
  if (at[n] == at[1]) abort("Every row has the same `time`.")
  spacing <- at[-1L] - at[-n]
  probe <- spacing[unique(round(seq(1, n - 1, length.out = min(n - 1, 2000))))]
  probe <- c(probe[probe > 0], if (!any(probe > 0)) max(spacing))
  usual <- probe[abs(probe / quantile(probe, 0.3, type = 1) - 1) < 0.15]
  step <- mean(usual)
  odd <- which(abs(spacing - step) > 0.15 * step)
  steps <- spacing[odd] / step
  repeated <- odd[steps == 0]
  if (length(repeated) > 0) warn_of_repeats(stamps[repeated], n)
  lasting <- lasting_steps(odd, steps)
  off_grid <- abs(steps - round(steps)) > 0.15 & steps < 20 & !lasting
  if (length(usual) < 0.35 * length(probe) || sum(steps == 0 | off_grid) > 0.05 * n) {
    return(irregular_pace(spacing))
  }
  if (any(lasting)) {
    warn(
      "The time step changes: ", percent(mean(c(lasting, logical(n - length(odd))))),
      " of the rows are ",
      time_text(step * median(steps[lasting])), " apart, and the rest ", time_text(step),
      ". Each row ",
      "counts once, so the denser part weighs more. Thin the record to one step to avoid that."
    )
  }
  # Months and years are uneven, so the step is the mean of all the usual spacings.
  if (length(odd) < n - 1) step <- (at[n] - at[1] - sum(spacing[odd])) / (n - 1 - length(odd))
  list(
    step = step, regular = TRUE,
    observed = step * (n + sum(ifelse(lasting, steps, pmin(steps, 1)) - 1))
  )
}

# Which odd spacings belong to a long run of equal ones, and so are not gaps.
lasting_steps <- function(odd, steps) {
  if (length(odd) < 30) return(logical(length(odd)))
  run <- cumsum(c(TRUE, diff(odd) > 1 | abs(diff(steps)) > 0.05 * steps[-1]))
  tabulate(run)[run] >= 30 & steps > 0
}

# For rows that arrive at random, such as claims. A wait far beyond any that
# chance would give is a gap in the record.
irregular_pace <- function(spacing) {
  waits <- spacing[spacing > 0]
  is_gap <- spacing >
    3 * (log(length(waits)) + 5) * mean(waits[waits <= quantile(waits, 0.99, type = 1)])
  step <- mean(spacing[!is_gap])
  inform(
    "The time steps are irregular, so the rows are taken as events, one every ", time_text(step),
    " on average", if (any(is_gap)) paste(" outside", counted(sum(is_gap), "long gap")), "."
  )
  list(step = step, regular = FALSE, observed = step * (length(spacing) + 1))
}

warn_of_repeats <- function(stamps, n) {
  when <- if (inherits(stamps, "POSIXct")) as.POSIXlt(stamps)
  autumn <- !is.null(when) && all(when$hour %in% 0:3 & when$mon %in% c(2:3, 8:10)) &&
    length(stamps) < n / 1000
  warn(
    "`time` has ", counted(length(stamps), "duplicate stamp"), ", first at ", format(stamps[1]),
    ". ",
    if (autumn) "That looks like a clock change; convert the stamps with their time zone. ",
    "The rows are kept as separate observations; remove any that are copies."
  )
}

storm_share <- function(data) min(0.05, 0.15 / length(data$names))

# The levels above which a row is part of a storm.
storm_levels <- function(data, share = storm_share(data)) {
  vapply(seq_along(data$names), function(j) {
    levels_at_depths(data, j, ceiling(share * column_size(data, j)))
  }, 0)
}

with_episodes <- function(clock, data) {
  times_above <- function(share) clock$at[rows_beyond(data, storm_levels(data, share), 1)]
  at <- times_above(storm_share(data))
  if (clock$gap_chosen) {
    clock$gap <- if (length(at) > 10) cpp_choose_gap(at, clock$step, data$n) else 0
    if (clock$gap <= clock$step && most_clustered(data) == 1) clock$gap <- 0
  }
  clock$reach <- if (clock$gap > 0) clock$gap + clock$regular * clock$step / 4 else -1
  storms <- find_episodes(at, clock$reach)
  clock$storms <- length(storms$first)
  rows <- 1
  if (clock$gap > 0 && length(at) > 0) {
    # Where storms are rare, most episodes at the storm level are brief noise, so
    # those of the most extreme rows are measured too.
    severe <- find_episodes(times_above(storm_share(data) / 5), clock$reach)
    weights <- prop.table(severe$last - severe$first + 1)
    rows <- 2 * (clock$gap + max(mean(storms$span), sum(weights * severe$span))) / clock$step
  }
  clock$block <- as.integer(clamp(ceiling(rows - 1e-6), 1, max(data$n %/% 20, 1)))
  clock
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

describe_clock <- function(data) {
  clock <- data$time
  if (is.null(clock)) return(NULL)
  pace <- if (clock$trading) "one row each weekday" else
    paste0("one row every ", time_text(clock$step), if (!clock$regular) " on average")
  c(
    paste0(
      number(clock$years), " years observed, ",
      if (is_events(data)) paste(number(clock$per_year), "storms a year") else pace
    ),
    paste0(
      if (clock$gap > 0) paste("A calm of more than", time_text(clock$gap), "ends an episode") else
        "Every row is an episode of its own",
      if (clock$gap_chosen) " (chosen from the data)"
    )
  )
}
