# A series laid out by year and by step.
#
# A calendar's `cells` have a column for each year, and in it the record's row at each step. A cell
# is 0 where the series has no row by its own pattern, as on a Sunday. Every year has 365 days.

# A year is used if this much of it was observed, and is set beside the fit if this much was.
used_coverage <- 0.5
whole_coverage <- 0.85

# A gap of this many steps repeats the row before it. A longer one is filled from another year.
longest_held <- 3

# The month and the day of a year's start.
read_year_start <- function(year_start) {
  parts <- if (is.character(year_start) && length(year_start) == 1) {
    as.double(captured("^([0-9]{1,2})-([0-9]{1,2})$", year_start))
  }
  if (length(parts) != 2 || is.na(ISOdate(2001, parts[1], parts[2]))) {
    abort("`year_start` must be a month and a day that every year has, such as \"10-01\", not ",
          found(year_start), ".")
  }
  parts
}

# Each stamp's `year`, named for the one in which it starts, and its `seconds` from that start.
year_places <- function(stamps, start) {
  starts_of <- function(years) {
    calendar_seconds(lapply(list(years, start[1], start[2], 0, 0, 0), rep_len, length(years)))
  }
  if (!is.object(stamps)) {
    shifted <- stamps - starts_of(1970) / (365 * 86400)
    year <- floor(shifted + 1e-6)
    return(list(year = year, seconds = (shifted - year) * seconds_a_year))
  }
  first <- as.POSIXlt(stamps[1])
  local <- calendar_seconds(
    list(1900 + first$year, 1 + first$mon, first$mday, first$hour, first$min, first$sec)
  )
  seconds <- as_seconds(stamps) + round(local - as_seconds(stamps[1]))
  years <- seq(year_of(min(stamps)) - 1, year_of(max(stamps)))
  own <- findInterval(seconds, starts_of(years))
  list(year = years[own], seconds = seconds - starts_of(years)[own])
}

# Whether the record is a series of rows that follow one another within a year.
is_dated_series <- function(data) {
  !is.null(data$time) && !is_event_list(data) && data$time$step < 0.6 * seconds_a_year &&
    is.null(c(data$truncated, data$time$exposure))
}

# The calendar of the rows that have some `columns`, with each year's `coverage` before its gaps
# were filled, and its own `rows`.
record_calendar <- function(data, columns, start) {
  clock <- data$time
  step <- clock$finest %||% clock$step
  steps <- round(365 * 86400 / step)
  if (steps > 10 * data$n) return(NULL)
  places <- year_places(clock$stamps, start)
  year <- match(places$year, unique(places$year))
  first <- places$seconds[!duplicated(year)][year]
  slot <- floor(first / step + 0.1) + round((places$seconds - first) / step) + 1
  # Stamps may stand at the ends of their steps.
  slot <- slot - (min(slot) > 1 && max(slot) > steps)
  present <- which(rowSums(data$values[, columns, drop = FALSE] == -Inf) == 0)
  if (!is.null(data$filled)) present <- intersect(present, data$filled$recorded)
  cells <- matrix(NA_integer_, steps, max(year))
  placed <- present[slot[present] <= steps]
  cells[cbind(slot[placed], year[placed])] <- placed

  seen <- rowMeans(!is.na(cells))
  patterned <- clock$per_year < 0.97 * steps
  runs <- rle(is.na(c(cells)))
  longest <- if (patterned) 5 * 86400 / step else longest_held
  short <- which(rep(runs$values & runs$lengths <= longest, runs$lengths))
  known <- which(!is.na(cells))
  cells[short] <- if (patterned) 0L else cells[known[pmax(findInterval(short, known), 1)]]
  closed <- seen <= if (patterned) quantile(seen[seen > 0], 0.75) / 4 else 0
  coverage <- colMeans(!is.na(cells[!closed, , drop = FALSE]))
  cells[closed & is.na(cells)] <- 0L
  used <- coverage >= min(used_coverage, 0.75 * max(coverage))
  list(
    cells = filled_years(cells, used), coverage = coverage[used], step = step,
    years = sum(coverage) * if (patterned) 1 else mean(!closed),
    rows = split(present, factor(year[present], which(used)))
  )
}

# The `used` years, with each gap filled by the same dates of the year that has lent least so far.
filled_years <- function(cells, used) {
  lent <- as.double(used)
  matrix(vapply(which(used), function(year) {
    own <- cells[, year]
    while (anyNA(own)) {
      from <- which.max(is.na(own))
      gap <- from + seq_len(match(FALSE, c(is.na(own[from:length(own)]), FALSE)) - 1) - 1
      cover <- colMeans(!is.na(cells[gap, , drop = FALSE]))
      lender <- which.max((cover > 0) + cover - 0.2 * lent / max(lent))
      own[gap] <- cells[gap, lender]
      lent[lender] <<- lent[lender] + length(gap) / length(own)
    }
    own
  }, cells[, 1]), nrow(cells))
}

# Years are spliced at up to this many dates, among those that were alike over about this long.
splice_dates <- 73
splice_memory <- 45 * 86400

# For each date, its `step` and the `years` that are then calm, in the order of their last weeks.
calendar_splices <- function(calendar, values, two_sided) {
  cells <- calendar$cells
  shares <- apply(values, 2, rank) / nrow(values) - 0.5
  heights <- c(0, shares %*% ifelse(crossprod(shares, shares[, 1]) < 0, -1, 1))
  decay <- exp(-calendar$step / splice_memory)
  state <- matrix(stats::filter(heights[cells + 1], decay, "recursive"), nrow(cells))
  shares[, two_sided] <- abs(shares[, two_sided])
  calm <- c(TRUE, rowSums(shares > 0.5 - 0.1 / sqrt(ncol(shares))) == 0)
  lapply(unique(ceiling(ppoints(splice_dates) * (nrow(cells) - 1))), function(step) {
    years <- which(calm[cells[step, ] + 1] & calm[cells[step + 1, ] + 1])
    list(step = step, years = years[order(state[step, years])])
  })
}

# The rows of each year that the record shows well: its own, with any gaps filled.
shown_years <- function(calendar) {
  lapply(which(calendar$coverage > whole_coverage), function(year) {
    filled <- calendar$cells[calendar$cells[, year] > 0, year]
    if (length(calendar$rows[[year]]) >= length(filled)) calendar$rows[[year]] else filled
  })
}
