# The timing of a record: how much calendar time its rows stand for.
#
# There is one rule. Rows that are absent by a pattern that recurs, within the week or within the
# year, are time that passed. Any other absence is an outage, of which nothing is known.

# For rising `stamps`: the calendar time `observed`, the `step` from row to row, whether that is
# `regular`, and remarks on the `pattern`. `evenly(seconds)` gives times without the week's pattern.
find_timing <- function(stamps, quiet = FALSE) {
  at <- as_seconds(stamps)
  n <- length(at)
  if (at[n] == at[1]) abort("Every row has the same `time`.")
  spacing <- at[-1L] - at[-n]
  repeated <- which(spacing == 0)
  say <- if (quiet) function(...) NULL else inform
  if (length(repeated) > 0.05 * n) {
    if (!quiet) warn_of_overlap(stamps, spacing)
    sizes <- tabulate(cumsum(c(TRUE, spacing > 0)))
    return(shared_timing(stamps[-repeated], n, mean(sizes == median(sizes)) > 0.8, say))
  }
  if (is_yearly(at, spacing)) {
    return(
      list(observed = n * seconds_a_year, step = seconds_a_year, regular = TRUE, yearly = TRUE)
    )
  }
  logger <- logger_timing(spacing, say)
  if (!is.null(logger)) return(logger)
  grid <- find_grid(spacing)
  if (is.null(grid)) return(irregular_timing(spacing, say))
  if (length(repeated) > 0 && !quiet) warn_of_repeats(stamps[repeated], n)
  timing <- regular_timing(stamps, at, grid, quiet)
  if (timing$scattered < 0.1) return(timing)
  # Days that are absent here and there are more often dry than lost, and hours the other way round.
  passed <- timing$scattered > 0.25 && grid$step > 0.9 * 86400
  events <- irregular_timing(spacing, function(...) NULL)
  rate <- function(timing) number(n * seconds_a_year / timing$observed)
  say(
    "Of the steps of ", time_text(grid$step), ", ", percent(timing$scattered),
    " have no row, here and there. They are taken as ", if (passed) {
      "time in which nothing happened, as in a list of wet days. If they were not observed, give "
    } else {
      "not observed. If nothing happened then, as in a list of wet days, give "
    }, "`per_year = ", rate(if (passed) timing else events), "` with each question."
  )
  if (passed) events else timing
}

# Whether the rising times `at` have a row at nearly every step, and seldom two.
is_series <- function(at) {
  spacing <- diff(at)
  length(at) > 5 && mean(spacing == 0) <= 0.05 && (
    is_yearly(at, spacing) || mean(abs(spacing / median(spacing) - 1) < 0.15) > 0.7
  )
}

# Rows that arrive at random leave many steps empty if most steps hold one or two. Without empty
# steps, the repeats are two versions of one series, or two sites.
warn_of_overlap <- function(stamps, spacing) {
  sizes <- tabulate(cumsum(c(TRUE, spacing > 0)))
  steps <- spacing[spacing > 0]
  if (length(sizes) < 100 || mean(sizes > 2) > 0.02) return(invisible())
  if (mean(abs(steps / median(steps) - 1) < 0.15) < 0.7) return(invisible())
  warn(
    "`time` is regular, but ", counted(sum(sizes > 1), "stamp"),
    " have rows that differ, first at ",
    format(stamps[match(0, spacing)]), ". They are taken as a list of events. If two downloads ",
    "overlap or two sites are stacked, keep one row for each stamp."
  )
}

# Stamps that several rows share, as claims share a year or a day. They are no order among those.
# If they are `alike`, nearly all have as many rows.
shared_timing <- function(distinct, n, alike, say) {
  count <- length(distinct)
  timing <- if (n > 5 * count && count > 2) {
    # With so many rows to a stamp, a stamp that has none was not observed.
    find_timing(distinct, quiet = TRUE)
  } else {
    irregular_timing(diff(as_seconds(distinct)), function(...) NULL)
  }
  say(
    "Rows share their stamps, ", number(n / count), " to each on average, so they are taken as ",
    "events with no order within a stamp.", if (alike) paste0(
      " If they are the members of an ensemble, each is a record of its own: give `per_year = ",
      number(count * seconds_a_year / timing$observed),
      "` with each question, or lay them end to end."
    )
  )
  list(
    observed = timing$observed, step = timing$observed / n, regular = FALSE, shared = TRUE,
    pattern = timing$pattern
  )
}

# Whether there is one row to a year, which may start in any month, as a water year does.
is_yearly <- function(at, spacing) {
  if (any(spacing == 0) || median(spacing) < 0.4 * seconds_a_year) return(FALSE)
  if (length(at) > 1e4) return(abs(median(spacing) / seconds_a_year - 1) < 0.01)
  dates <- as.POSIXlt(.POSIXct(at, "UTC"))
  months <- 12 * dates$year + dates$mon
  starts <- c(
    lapply(0:11, function(start) (months - start) %/% 12),
    lapply(0:23, function(start) floor(at / seconds_a_year - start / 24))
  )
  any(vapply(starts, function(year) !anyDuplicated(year) && median(diff(year)) == 1, NA))
}

# A logger that switches to and fro between a slow step and fast ones, as in floods; or NULL.
logger_timing <- function(spacing, say) {
  probe <- spacing[unique(ceiling(length(spacing) * evenly_spread(min(length(spacing), 2000))))]
  ends <- quantile(probe, c(0.02, 0.95), type = 1, names = FALSE)
  if (ends[1] == 0 || ends[2] < 1.9 * ends[1]) return(NULL)
  slow <- abs(spacing / ends[2] - 1) < 0.02
  fast <- abs(spacing / ends[1] - 1) < 0.02
  switches <- sum(diff(slow) == 1)
  if (switches < 10 || sum(slow) < 5 * switches || mean(slow | fast) < 0.7) return(NULL)
  say(
    "The time step switches between ", time_text(ends[1]), " and ", time_text(ends[2]), ", as a ",
    "logger's does. joint_tail() and fit_margin() weigh each row by the time that it stands for."
  )
  step <- mean(spacing[spacing < 1.25 * ends[2]])
  list(
    observed = step * (length(spacing) + 1), step = step, regular = TRUE, finest = ends[1],
    slowest = ends[2]
  )
}

# The usual `step`, and the `odd` spacings with their lengths in `steps`; NULL if there is none.
find_grid <- function(spacing) {
  count <- length(spacing)
  probe <- spacing[unique(ceiling(count * evenly_spread(min(count, 2000))))]
  probe <- c(probe[probe > 0], if (!any(probe > 0)) max(spacing))
  usual <- probe[abs(probe / quantile(probe, 0.3, type = 1) - 1) < 0.15]
  step <- mean(usual)
  odd <- which(abs(spacing - step) > 0.15 * step)
  steps <- spacing[odd] / step
  lasting <- lasting_steps(odd, steps)
  off_grid <- abs(steps - round(steps)) > 0.15 & steps < 20 & !lasting
  # Readings at two fixed times of the hour or the day repeat, though they are on no grid.
  second <- if (count > 100) spacing[-1] + spacing[-count]
  paired <- !is.null(second) && sum(off_grid) > 0.3 * count &&
    mean(abs(second / median(second) - 1) < 0.01) > 0.8
  if (paired) return(list(step = median(second) / 2, odd = integer(), paired = TRUE))
  if (length(usual) < 0.35 * length(probe) || sum(steps == 0 | off_grid) > 0.05 * count) {
    return(NULL)
  }
  # Months and years are uneven, so the step is the mean of all the usual spacings.
  if (length(odd) < count) step <- (sum(spacing) - sum(spacing[odd])) / (count - length(odd))
  list(step = step, odd = odd, steps = steps, lasting = lasting)
}

# Which odd spacings belong to a long run of equal ones, and so are not gaps.
lasting_steps <- function(odd, steps) {
  if (length(odd) < 30) return(logical(length(odd)))
  run <- cumsum(c(TRUE, diff(odd) > 1 | abs(diff(steps)) > 0.05 * steps[-1]))
  tabulate(run)[run] >= 30 & steps > 0
}

regular_timing <- function(stamps, at, grid, quiet) {
  n <- length(at)
  step <- grid$step
  if (length(grid$odd) == 0) {
    return(list(observed = n * step, step = step, regular = TRUE, scattered = 0))
  }
  slow <- grid$steps[grid$lasting]
  if (length(slow) > 0 && !quiet) {
    warn(
      "The time step changes: ", percent(length(slow) / n), " of the rows are ",
      time_text(step * median(slow)), " apart, and the rest ", time_text(step), ". Each row ",
      "counts once, so the denser part weighs more. Thin the record to one step to avoid that."
    )
  }
  week <- if (length(slow) == 0) weekly_pattern(at, step)
  year <- yearly_pattern(at, step * max(slow, 1))
  covered <- step * (n + sum(ifelse(grid$lasting, grid$steps, pmin(grid$steps, 1)) - 1))
  even <- covered / n / (week$share %||% 1)
  waits <- if (is.null(week)) grid$steps[!grid$lasting] else diff(week$evenly(at)) / even
  absent <- sum(round(waits[waits > 1.5 & waits < 10.5]) - 1)
  list(
    observed = n * even / (year$share %||% 1), step = even, regular = TRUE, evenly = week$evenly,
    finest = step, slowest = step * max(slow, 1), scattered = absent / (n + absent),
    pattern = c(describe_week(week, stamps, step), year$text)
  )
}

# The `share` of each week, or in a short record of each day or hour, in which there are rows.
weekly_pattern <- function(at, step) {
  span <- at[length(at)] - at[1]
  cycle <- Filter(function(cycle) span >= 4 * cycle, c(7 * 86400, 86400, 3600))[1]
  slots <- round(cycle / step)
  if (is.na(cycle) || slots < 2 || slots > 1e6 || abs(cycle / step / slots - 1) > 1e-3) return(NULL)
  place <- function(seconds) (seconds - at[1]) / (cycle / slots)
  rows <- tabulate(round(place(at)) %% slots + 1, slots)
  open <- rows / quantile(rows[rows > 0], 0.75, names = FALSE)
  # Summer time leaves some slots open for half of the year.
  open <- ifelse(open < 0.1, 0, ifelse(open > 0.75 | span < 300 * 86400, 1, open))
  if (all(open > 0)) return(NULL)
  before <- cumsum(open) - open
  list(share = mean(open), cycle = cycle, evenly = function(seconds) {
    slot <- round(place(seconds))
    at[1] + cycle * (slot %/% slots + before[slot %% slots + 1] / sum(open))
  })
}

describe_week <- function(week, stamps, step) {
  if (is.null(week)) return(NULL)
  days <- c("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
  sample <- stamps[seq_len(min(length(stamps), 5e4))]
  rows <- if (is.object(stamps)) tabulate(as.POSIXlt(sample)$wday + 1, 7) else 1
  open <- rows > 0.1 * max(rows) | week$cycle < 7 * 86400
  share <- week$share / mean(open)
  c(
    if (!all(open)) paste(open_stretches(open, days), "only"),
    if (share < 0.95 && step < 86400) paste(number(share * 86400 / step), "rows a day")
  )
}

# The `share` of each year in which there are rows, if the rest is absent year after year.
yearly_pattern <- function(at, step) {
  slots <- min(round(seconds_a_year / step), 365)
  slot <- round((at - at[1]) / (365.2425 * 86400 / slots))
  slot <- slot[c(TRUE, diff(slot) > 0)]
  if (slots < 2 || max(slot) < slots + 1) return(NULL)
  passes <- tabulate(seq(0, max(slot)) %% slots + 1, slots)
  seen <- tabulate(slot %% slots + 1, slots) / passes
  closed <- passes >= 2 & seen < 0.25 * quantile(seen[seen > 0], 0.75)
  # A few days are holidays or weekends, and no season.
  runs <- rle(closed)
  closed <- rep(runs$values & runs$lengths / slots > 6 / 365, runs$lengths)
  if (!any(closed)) return(NULL)
  phase <- (at[1] / (365.2425 * 86400) + (seq_len(slots) - 1) / slots + 0.5 / 365) %% 1
  month <- factor(floor(12 * phase + if (slots <= 12) 0.2 else 0) %% 12, 0:11)
  open <- tapply(!closed, month, mean, default = 0) > 0.4
  text <- if (all(open) || !any(open)) paste(percent(mean(!closed)), "of each year") else
    open_stretches(open, month.name)
  list(share = mean(!closed), text = paste(text, "only"))
}

# The runs of `open` places in a cycle, in words.
open_stretches <- function(open, labels) {
  count <- length(open)
  first <- which(open & !open[c(count, seq_len(count - 1))])
  last <- which(open & !open[c(2:count, 1)])
  if (last[1] < first[1]) last <- c(last[-1], last[1])
  listed(ifelse(first == last, labels[first], paste(labels[first], "to", labels[last])))
}

# Among the waits of rows that arrive at random, those far beyond any that chance would give.
is_long_wait <- function(spacing) {
  waits <- spacing[spacing > 0]
  spacing > 3 * (log(max(length(waits), 1)) + 5) * mean(
    waits[waits <= quantile(waits, 0.99, type = 1)]
  )
}

# A long wait is an outage, unless such waits come every year or oftener, as between seasons.
is_outage <- function(spacing) {
  long <- is_long_wait(spacing)
  brief <- long & spacing < seconds_a_year
  recurs <- sum(brief) >= max(2, 0.7 * sum(spacing[!long | brief]) / seconds_a_year)
  long & !(recurs & brief)
}

# For rows that arrive at random, such as claims.
irregular_timing <- function(spacing, say) {
  is_gap <- is_outage(spacing)
  step <- mean(spacing[!is_gap])
  say(
    "The time steps are irregular, so the rows are taken as events, one every ", time_text(step),
    " on average", if (any(is_gap)) paste(" outside", counted(sum(is_gap), "long gap")), "."
  )
  between_seasons <- spacing[is_long_wait(spacing) & !is_gap]
  observed <- step * (length(spacing) + 1) +
    if (length(between_seasons) > 0) median(between_seasons) else 0
  list(observed = observed, step = step, regular = FALSE)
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
