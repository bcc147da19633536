# Rows that were recorded only because they passed a level.
#
# A row could have been recorded in only part of the time, so it stands for more than one event. It
# is copied that many times, after the recorded rows, and the whole is then a fair sample of the
# events beyond the lowest level. `copies` tells the core how much is really known.

# A level for each row, in a list named by column.
read_truncated <- function(truncated, table, record) {
  if (is.null(truncated)) return(NULL)
  if (!is.null(record$covariates) || isTRUE(record$time$gap > 0)) {
    abort("`truncated` cannot be honoured together with `covariates` or a `gap`. Give one row for ",
          "each event, and bring the values and their levels to one year's terms first.")
  }
  truncated <- by_name(truncated, record$names, "truncated", "reporting_level")
  columns <- attr(truncated, "columns")
  levels <- Map(function(given, j) {
    arg <- paste0("truncated$", record$names[j])
    if (is_column_name(given)) given <- table_column(table, as_columns(given, table$names, arg, 1))
    check_truncation(as_levels(given, record, j, arg), record, j, arg)
  }, truncated, columns)
  names(levels) <- record$names[columns]
  list(levels = levels, columns = Filter(is_column_name, setNames(truncated, names(levels))))
}

check_truncation <- function(levels, record, j, arg) {
  n <- nrow(record$values)
  if (!is.numeric(levels) || !length(levels) %in% c(1, n)) {
    abort("`", arg, "` must be a number for each of the ", n, " rows, or a column's name, not ",
          found(levels), ".")
  }
  levels <- rep_len(levels, n)
  if (anyNA(levels)) {
    inform("`", arg, "` is missing in ", counted(sum(is.na(levels)), "row"), ", taken as no level.")
    levels[is.na(levels)] <- -record$signs[j] * Inf
  }
  short <- which(record$signs[j] * record$values[, j] < record$signs[j] * levels)
  if (length(short) > 0) {
    abort(ticked(record$names[j]), " falls short of its `truncated` level in ",
          counted(length(short), "row"), ": it is ", number(record$values[short[1], j], 6),
          " in row ", short[1], ", where the level is ", number(levels[short[1]], 6), ".")
  }
  if (record$na == "keep" && anyNA(record$values[, j])) {
    abort("The `truncated` column ", ticked(record$names[j]), " must have no missing values.")
  }
  levels
}

# Ranked data, with copies for the events that went unrecorded.
with_unrecorded <- function(data, record, kept) {
  levels <- frame_rows(record$truncated$levels, kept)
  columns <- match(names(levels), data$names)
  marks <- flip(list(signs = data$signs[columns]), do.call(cbind, levels))
  stamps <- record$time$stamps[kept]
  values <- data$values[, columns, drop = FALSE]
  # Values that equal a level were left out, unless some row shows that they were not.
  strict <- colSums(values < just_beyond(marks)) == 0
  marks[, strict] <- just_beyond(marks[, strict])
  passing <- passing_sums(values, marks)
  history <- if (!is.null(record$truncated$history)) {
    history_years(record$truncated$history, data, stamps, strict)
  }
  years <- history$years %||% if (follows_time(marks, stamps)) years_of_marks(marks, stamps)
  copies <- history$copies %||%
    if (is.null(years)) self_consistent(passing, data$n) else sum(years) / passing$marks(years)
  if (!isTRUE(sum(copies) <= max(200 * data$n, 1e5))) {
    abort("The lowest `truncated` level holds in too little of the record to say how many events ",
          "went unrecorded. Keep only the rows beyond a higher one, and raise their levels to it.")
  }
  order <- order(-data$values[, columns[1]])
  rows <- c(seq_len(data$n), rep(order, diff(c(0, floor(cumsum(copies[order] - 1) + 0.5)))))
  data$truncated <- list(
    levels = levels, columns = record$truncated$columns, size = data$n,
    passing = passing$values(copies) / sum(copies)
  )
  data$truncated$history <- history$periods
  data$copies <- copies[rows]
  if (!is.null(stamps)) {
    share <- if (is.null(history)) kept_share(stamps, every_stamp(data, stamps)) else 1
    data$time <- filled_clock(record$time, stamps, rows, years, history$yearly, share)
  }
  if (!is.null(data$censored)) {
    data$censored <- structure(
      data$censored[rows, , drop = FALSE], columns = attr(data$censored, "columns")
    )
  }
  data[c("values", "n", "depths", "order")] <- ranked(data$values[rows, , drop = FALSE])
  if (!is.null(data$sizes)) data$sizes <- as.integer(colSums(data$values > -Inf))
  data
}

# The least oriented values that differ from some `levels` by more than rounding error.
just_beyond <- function(levels) levels * (1 + 1e-12 * sign(levels)) + 1e-300

# Functions that sum weights of the rows: for each row, over the `marks` that its values pass, and
# over the `values` that pass its marks.
passing_sums <- function(values, marks) {
  if (ncol(marks) == 1) {
    up_to <- function(x, limits) {
      order <- order(x)
      places <- findInterval(limits, x[order]) + 1
      function(weights) c(0, cumsum(weights[order]))[places]
    }
    return(list(marks = up_to(marks, values), values = up_to(-values, -marks)))
  }
  key <- do.call(paste, as.data.frame(marks))
  group <- match(key, unique(key))
  check_size(as.double(max(group)) * nrow(marks), 2e7, "rows times sets of `truncated` levels")
  passes <- apply(marks[!duplicated(group), , drop = FALSE], 1, function(levels) {
    colSums(t(values) < levels) == 0
  })
  list(
    marks = function(weights) drop(passes %*% rowsum(weights, group)),
    values = function(weights) drop(weights %*% passes)[group]
  )
}

# Without times, each level's share of the events is found from the rows themselves, which gives
# Lynden-Bell's product-limit estimate.
self_consistent <- function(passing, n) {
  copies <- rep(1, n)
  for (step in 1:2000) {
    shares <- 1 / passing$values(copies)
    before <- copies
    copies <- sum(shares) / passing$marks(shares)
    if (max(abs(copies / before - 1)) < 1e-8) break
  }
  copies
}

# Whether the levels change with time, and not from row to row as deductibles do.
follows_time <- function(marks, stamps) {
  !is.null(stamps) && all(apply(marks, 2, is_of_time, as_seconds(stamps)))
}

# The years that each row's levels stand for. The wait between two runs of one level goes to the
# higher level, whose events are the rarer, except for the lower one's usual wait.
years_of_marks <- function(marks, stamps) {
  at <- as_seconds(stamps) / seconds_a_year
  first <- which(!duplicated(at))
  waits <- diff(at[first])
  if (length(waits) == 0) abort("Every row has the same `time`.")
  height <- rowSums(apply(marks, 2, rank))[first]
  changes <- diff(height) != 0
  run <- cumsum(c(TRUE, changes))
  inner <- split(waits[!changes], factor(run[-1][!changes], seq_len(max(run))))
  inner <- lapply(inner, function(own) replace(own, is_outage(own * seconds_a_year), median(own)))
  # Rows at a fixed step reach half of it beyond their run, and random ones a whole mean wait.
  reach <- vapply(inner, function(own) {
    mean(own) / if (isTRUE(mean(abs(own / median(own) - 1) < 0.4) > 0.75)) 2 else 1
  }, 0)
  between <- waits[changes]
  falls <- diff(height)[changes] < 0
  lower <- pmin(reach[seq_along(between) + falls], between / 2, na.rm = TRUE)
  later <- ifelse(falls, lower, between - lower)
  ends <- ifelse(
    is.na(reach[c(1, max(run))]), waits[c(1, length(waits))] / 2, reach[c(1, max(run))]
  )
  years <- vapply(inner, sum, 0) + c(ends[1], later) + c(between - later, ends[2])
  of_row <- run[cumsum(!duplicated(at))]
  unname(years / tabulate(of_row))[of_row]
}

# The `rows` stand for a `share` of the `years`, and those that were dropped for the rest.
filled_clock <- function(time, stamps, rows, years, yearly, share) {
  at <- as_seconds(stamps)
  yearly <- yearly %||% is_yearly(at, diff(at))
  years <- if (yearly) length(rows) else
    share * sum(years %||% (find_timing(stamps, quiet = TRUE)$observed / seconds_a_year))
  list(
    stamps = stamps[rows], at = at[rows], column = time$column, per_year = length(rows) / years,
    years = years, gap = 0, gap_chosen = TRUE, step = years * seconds_a_year / length(rows),
    regular = yearly, yearly = if (yearly) TRUE, reach = -1, storms = length(rows), block = 1L
  )
}

recorded_size <- function(data) {
  data$truncated$size %||% if (is.null(data$filled)) data$n else length(data$filled$recorded)
}

# A vector or matrix with an element or row for each row of `data`, without the copies.
recorded_only <- function(x, data) {
  if (is.null(data$copies) || is.null(x)) return(x)
  frame_rows(list(x), data$filled$recorded %||% seq_len(data$truncated$size))[[1]]
}

recorded_data <- function(data) {
  if (is.null(data$truncated)) return(data)
  data$censored <- recorded_only(data$censored, data)
  data[c("values", "n", "depths", "order")] <- ranked(recorded_only(data$values, data))
  if (!is.null(data$sizes)) data$sizes <- as.integer(colSums(data$values > -Inf))
  data[c("truncated", "copies", "time")] <- NULL
  data
}

describe_truncation <- function(data) {
  if (is.null(data$truncated) || !is.null(data$truncated$history)) return(NULL)
  levels <- data$truncated$levels
  signs <- data$signs[match(names(levels), data$names)]
  lowest <- signs * mapply(function(x, sign) min(sign * x), levels, signs)
  known <- is.finite(lowest)
  paste0(
    "Truncated: about ", data$n - recorded_size(data), " more went unrecorded",
    if (any(known)) paste0(
      ", and answers describe the events with ",
      listed(paste(names(levels), side_word(signs), number(lowest, 6))[known])
    )
  )
}

# In a list of events, a smallest value that jumps along the record suggests a reporting level.
truncation_notes <- function(data) {
  if (!is_event_list(data) && !isTRUE(data$time$yearly) || !is.null(data$truncated)) return(NULL)
  history_note(data) %||% unlist(lapply(seq_along(data$names), function(j) {
    present <- data$values[, j] > -Inf
    jump <- floor_jump(data$values[present, j])
    if (is.null(jump)) return(NULL)
    paste0(
      "No value of ", ticked(data$names[j]), " is ", side_word(-data$signs[j]), " ",
      number(data$signs[j] * jump$level, 4), " ", jump$side, " ",
      format(data$time$stamps[present][jump$row]), ", though ", jump$count, " others are. If only ",
      "values beyond some level were recorded then, give each row's level in `truncated`."
    )
  }))
}

floor_jump <- function(x) {
  n <- length(x)
  sorted <- sort(x)
  jumps <- lapply(c(`up to` = FALSE, from = TRUE), function(backward) {
    own <- if (backward) rev(x) else x
    counts <- findInterval(cummin(own), sorted, left.open = TRUE)
    # The log chance that the first k rows all avoid that many values.
    chance <- lchoose(n - counts, seq_len(n)) - lchoose(n, seq_len(n))
    k <- which.min(chance)
    level <- min(own[seq_len(k)])
    # A trend lowers the smallest value by degrees, so the next rows must be as low as the rest.
    rest <- own[-seq_len(k)] < level
    abrupt <- mean(utils::head(rest, max(20, length(rest) / 10))) > 0.5 * mean(rest)
    if (chance[k] < -13 && counts[k] >= max(10, 0.15 * (n - k)) && abrupt) {
      list(level = level, row = if (backward) n + 1 - k else k, count = counts[k])
    }
  })
  side <- names(Filter(length, jumps))[1]
  if (!is.na(side)) c(jumps[[side]], side = side)
}
