# The exposure of a list of events, to which their rate is in proportion.
#
# A clock with `exposure` runs in years at the `last` year's exposure: its `years` and `per_year`
# are in those, and so is the time that each row stands for, `of_row`.

# The numbers as `given`, and the `column` that held them if any.
read_exposure <- function(settings, table, time) {
  exposure <- settings$exposure
  if (is.null(exposure)) return(NULL)
  if (is.null(time)) abort("`exposure` needs `time`, to tell each event's year.")
  if (!is.null(c(settings$truncated, settings$history))) {
    abort("`exposure` cannot be honoured together with `truncated` or `history`. Keep only the ",
          "events beyond the highest level.")
  }
  if (is_column_name(exposure)) {
    j <- as_columns(exposure, table$names, "exposure", 1)
    given <- check_exposure(table_column(table, j), table$names[j])
    return(list(column = table$names[j], given = given))
  }
  years <- suppressWarnings(as.double(names(exposure)))
  if (length(years) == 0 || anyNA(years) || anyDuplicated(years) || !is_whole(years)) {
    abort("`exposure` must be a column's name, or numbers named by year as in ",
          "c(\"2019\" = 900, \"2020\" = 950), not ", found(exposure), ".")
  }
  list(given = setNames(check_exposure(exposure, "exposure"), years)[order(years)])
}

check_exposure <- function(x, name) {
  check_numbers(x, name, "positive numbers", function(x) x > 0, sizes = NULL)
}

# The clock of ranked `data`, in years of exposure.
with_exposure <- function(data, exposure, kept) {
  clock <- data$time
  if (!is_event_list(data)) {
    abort("`exposure` is for a list of events, but these rows come at regular times. Use it as a ",
          "covariate, or divide the values by it.")
  }
  year <- year_of(clock$stamps)
  exposure <- if (is.null(exposure$column)) {
    yearly_exposure(exposure$given, year, year_of(every_stamp(data, clock$stamps)))
  } else {
    row_exposure(exposure$given[kept], exposure$column, year, calendar_years(data))
  }
  exposure$last <- exposure$amounts[length(exposure$amounts)]
  exposure$of_row <- exposure$of_row / exposure$last
  clock$exposure <- exposure
  clock$years <- sum(exposure$of_row)
  clock$per_year <- data$n / clock$years
  clock
}

# Each of these gives the `amounts` of the calendar `years`, the years `observed`, and `of_row`.
# The kept rows have a `year`, and share its exposure with the dropped ones, which `every` has too.
# A year is `thinned` if it lost so many of them that its count says nothing of the rate.
yearly_exposure <- function(given, year, every) {
  years <- as.double(names(given))
  if (!all(year %in% years)) {
    abort("`exposure` has no number for ", listed(setdiff(year, years), most = 4),
          ", in which there are events.")
  }
  counts <- tabulate(match(every, years), length(years))
  silent <- counts == 0 & given * sum(counts) / sum(given) > 10
  if (any(silent)) {
    warn("There is no event in ", listed(years[silent], most = 4), ", though its `exposure` ",
         "would bring many. It counts as observed; leave it out if it was not.")
  }
  # A year without an event adds its exposure to the nearest year before it that has one.
  seen <- years[counts > 0]
  totals <- rowsum(unname(given), pmax(findInterval(years, seen), 1))
  kept <- tabulate(match(year, years), length(years))
  usual <- median((kept / counts)[kept > 0])
  list(
    given = given, by_year = TRUE, years = years, amounts = unname(given), observed = length(years),
    of_row = (c(totals) / counts[counts > 0])[match(year, seen)],
    thinned = years[stats::pbinom(kept, counts, min(usual, 0.95)) < 1e-3]
  )
}

row_exposure <- function(given, column, year, spans) {
  sums <- rowsum(cbind(given * spans, spans), year)
  years <- seq(min(year), max(year))
  list(
    given = given, column = column, years = years, observed = sum(spans), of_row = given * spans,
    amounts = unname(sums[, 1] / sums[, 2])[findInterval(years, unique(year))]
  )
}

exposure_name <- function(data) data$time$exposure$column %||% "exposure"

# The exposure in `newdata`, as a list of one column, or NULL.
stated_exposure <- function(newdata, data) {
  name <- intersect(c(exposure_name(data), "exposure"), names(newdata))[1]
  if (is.null(data$time$exposure) || is.na(name)) return(NULL)
  setNames(list(check_exposure(newdata[[name]], name)), exposure_name(data))
}

# The exposure in each row of `stated`, over the last year's.
relative_exposure <- function(data, stated) {
  exposure <- data$time$exposure
  if (is.null(exposure)) 1 else (stated[[exposure_name(data)]] %||% exposure$last) / exposure$last
}

# The `exposure` argument for new rows that are to be fitted as these were.
exposure_like <- function(table, fitted, arg) {
  exposure <- fitted$time$exposure
  if (is.null(exposure$column)) return(exposure$given)
  if (exposure$column %in% table$names) return(exposure$column)
  abort("The fit has an `exposure`, so `", arg, "` needs the column ", ticked(exposure$column), ".")
}

describe_exposure <- function(data) {
  exposure <- data$time$exposure
  if (is.null(exposure)) return(NULL)
  paste0(
    "The rate is in proportion to ", exposure_name(data), ". Answers are for its last year's ",
    number(exposure$last, 6), if (is.null(data$time[["rate"]])) {
      paste0(", or ", number(data$time$per_year), " events a year")
    }
  )
}
