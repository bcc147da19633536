# Flood history: periods in which only the values beyond a level were recorded.
#
# It is truncation with known periods, so a period without a row counts too. The periods are a list
# of `from`, `to` and `level` as given, and their `start` and `end` in decimal years.

# What read_truncated() would give, with the periods as `history`.
read_history <- function(settings, record) {
  if (is.null(settings$history)) return(NULL)
  if (is.null(record$time)) abort("`history` needs `time`, to tell which rows are in its periods.")
  if (length(record$names) > 1) {
    abort("`history` is for one column, since old floods say nothing of the others. For several, ",
          "give each row's level in `truncated`.")
  }
  if (!is.null(c(settings$truncated, settings$covariates)) || isTRUE(record$time$gap > 0)) {
    abort("`history` cannot be honoured together with `truncated`, `covariates` or a `gap`. Give ",
          "one row for each flood, in one year's terms.")
  }
  periods <- as_periods(settings$history, record)
  of_row <- history_period(record$time$stamps, periods)
  levels <- ifelse(is.na(of_row), -record$signs * Inf, periods$level[of_row])
  short <- which(record$signs * record$values[, 1] < record$signs * levels)
  if (length(short) > 0) {
    abort("A period of `history` holds only the values beyond its level, but row ", short[1],
          " is ", number(record$values[short[1], 1], 6), " where the level is ",
          number(levels[short[1]], 6), ". End the period before the gauged record starts.")
  }
  list(levels = setNames(list(levels), record$names), history = periods)
}

as_periods <- function(history, record) {
  parts <- c("from", "to", "level")
  if (!is.list(history) || !all(parts %in% names(history))) {
    abort("`history` must be a list or data frame of `from`, `to` and `level`, as in ",
          "list(from = 1800, to = 1950, level = 2500), not ", found(history), ".")
  }
  periods <- as.list(history)[parts]
  count <- max(lengths(periods))
  if (count == 0 || !all(lengths(periods) %in% c(1, count)) || anyNA(periods, recursive = TRUE)) {
    abort("`from`, `to` and `level` in `history` must have one value for each period.")
  }
  periods$level <- as_levels(periods$level, record, 1, "history$level")
  if (!is.numeric(periods$level) || any(record$signs * periods$level == -Inf)) {
    abort("`history$level` must be finite numbers, or ", record$signs * Inf, " where nothing is ",
          "known, not ", found(periods$level), ".")
  }
  periods <- lapply(periods, rep, length.out = count)
  ends <- Map(as_stamps, periods[c("from", "to")], c("history$from", "history$to"))
  # A whole year or a date is included to its end.
  periods[c("start", "end")] <- Map(function(stamps, included) {
    if (is.object(stamps)) return(decimal_years(as.Date(as.POSIXlt(stamps)) + included))
    stamps + (stamps == round(stamps)) * (included + year_shift(record$time$stamps))
  }, ends, 0:1)
  periods <- frame_rows(periods, order(periods$start))
  if (is.unsorted(rbind(periods$start, periods$end)) || any(periods$start == periods$end)) {
    abort("Each period of `history` must end after it starts, and none may overlap another.")
  }
  periods
}

# How much later than its calendar year a year of the record starts. Dated yearly maxima may be of
# water years, which are named for the year that holds most of them.
year_shift <- function(stamps) {
  years <- decimal_years(stamps[!is.na(stamps)])
  if (!is.object(stamps) || median(diff(sort(years))) > 1.5) return(0)
  starts <- as.POSIXlt(ISOdate(2001, c(1, 10, 9, 11, 4, 7, 2, 3, 5, 6, 8, 12), 1))$yday / 366
  start <- Find(function(start) !anyDuplicated(floor(years - start)), starts) %||% 0
  start - (start > 0.45)
}

decimal_years <- function(stamps) {
  if (!is.object(stamps)) return(stamps)
  date <- as.POSIXlt(stamps)
  1900 + date$year + date$yday / 366
}

# The period that holds each stamp, or NA.
history_period <- function(stamps, periods) {
  place <- findInterval(decimal_years(stamps), rbind(periods$start, periods$end))
  replace((place + 1L) %/% 2L, place %% 2 == 0, NA)
}

# The `years` of the whole record, whether its gauged rows are `yearly`, and the `copies` of each
# row: all the years, over those in which it would have been recorded. `strict` levels left out the
# values that equal them.
history_years <- function(periods, data, stamps, strict) {
  of_row <- history_period(stamps, periods)
  gauged <- is.na(of_row)
  timing <- if (sum(gauged) > 1) find_timing(stamps[gauged], quiet = TRUE)
  yearly <- if (is.null(timing)) !anyDuplicated(year_of(stamps)) else isTRUE(timing$yearly)
  if (isTRUE(timing$regular) && timing$step < 20 * 86400) {
    abort("`history` needs yearly maxima or a list of floods, but the gauged rows are a series, ",
          time_text(timing$step), " apart. Take their peaks first, as tail_events() does.")
  }
  spans <- periods$end - periods$start
  if (!is.null(timing) && !yearly) {
    # A period within the gauged record is no part of the time that was gauged.
    before <- c(0, cumsum(spans))[findInterval(decimal_years(stamps[gauged]), periods$end) + 1]
    timing <- find_timing(sort(as_years(stamps[gauged]) - before), quiet = TRUE)
  }
  own <- if (is.null(timing)) sum(gauged) else timing$observed / seconds_a_year
  if (!is.null(timing) && !yearly) {
    all <- every_stamp(data, stamps)
    own <- own * kept_share(stamps[gauged], all[is.na(history_period(all, periods))])
  }
  spans[is.infinite(periods$level)] <- 0
  levels <- data$signs * periods$level
  passes <- outer(data$values[, 1], if (strict) just_beyond(levels) else levels, ">=")
  copies <- (own + sum(spans)) / (own + drop(passes %*% spans))
  rate <- if (yearly) 1 else sum(copies) / (own + sum(spans))
  periods$recorded <- tabulate(of_row, length(spans))
  periods$unrecorded <- pmax(rate * spans - periods$recorded, 0)
  if (yearly) copies <- left_censored_copies(data$values[, 1], passes %*% periods$unrecorded)
  list(periods = periods, years = own + sum(spans), yearly = yearly, copies = copies)
}

# The years that each yearly maximum stands for, by the Kaplan-Meier estimate from the top down.
# `below` is the number of unrecorded years that are known to be below each.
left_censored_copies <- function(values, below) {
  order <- order(-values)
  at_risk <- rev(seq_along(values)) + below[order]
  shares <- cumprod(c(1, 1 - 1 / at_risk))[seq_along(values)] / at_risk
  replace(values, order, shares * at_risk[1])
}

# For each period of history, its level on the margin's scale and the events that stayed below it.
unrecorded_events <- function(data) {
  periods <- data$truncated$history
  if (is.null(periods)) return(matrix(0, 0, 2))
  cbind(periods$bent %||% (data$signs * periods$level), periods$unrecorded)[
    is.finite(periods$level), , drop = FALSE
  ]
}

describe_history <- function(data) {
  periods <- data$truncated$history
  if (is.null(periods)) return(NULL)
  known <- paste(
    counted(periods$recorded, "value"), side_word(data$signs), number(periods$level, 6)
  )
  known[is.infinite(periods$level)] <- "nothing known"
  paste("History:", listed(paste(known, "from", periods$from, "to", periods$to), most = 4))
}

# A few very large values, long before a continuous record, were remembered because of their size.
history_note <- function(data) {
  waits <- diff(data$time$at)
  early <- seq_len(max(which(utils::head(waits, min(data$n %/% 4, 20)) > 5 * median(waits)), 0))
  if (length(early) == 0 || data$time$at[max(early) + 1] - data$time$at[1] < 10 * seconds_a_year) {
    return(NULL)
  }
  # The chance that so many rows are all as near to the top.
  depths <- apply(data$depths[early, , drop = FALSE], 2, max)
  if (min(choose(depths, length(early))) / choose(data$n, length(early)) > 0.02) return(NULL)
  paste0(
    "The ", counted(length(early), "row"), " before ", format(data$time$stamps[max(early) + 1]),
    if (length(early) == 1) " is" else " are", " among the largest, and far apart from the rest. ",
    "If they are remembered for their size, state their period and its level in `history`. ",
    "Otherwise they count as ordinary rows, and the tail comes out too heavy."
  )
}
