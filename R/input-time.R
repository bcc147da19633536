# Time stamps and lengths of time, as users write them.

seconds_a_year <- 365.25 * 86400

# The stamps, the column that they came from if any, and the gap in seconds.
read_time <- function(time, gap, table, data) {
  if (is.null(time) || isFALSE(time)) {
    if (!is.null(gap)) {
      abort("`gap` needs `time`. Without stamps, give a number of rows as `block`.")
    }
    return(NULL)
  }
  column <- NULL
  if (isTRUE(time)) {
    time <- series_index(data)
  } else if (is.character(time) && length(time) <= 6 && (
    length(time) != table$n || all(time %in% table$names)
  )) {
    if (length(table$names) == 1) bind_numeric(list(table_column(table, 1)), table$names)
    positions <- as_columns(time, table$names, "time")
    column <- table$names[positions]
    parts <- lapply(positions, table_column, table = table)
    time <- if (length(parts) == 1) parts[[1]] else joined_stamps(parts, "time")
  }
  if (length(time) != table$n) {
    abort("`time` must be a column's name or have a stamp for each of the ", table$n,
          " rows, but it has ", length(time), ".")
  }
  stamps <- as_stamps(time, "time")
  if (!is.object(stamps)) stamps <- with_century(stamps, "time")
  warn_of_day_numbers(stamps)
  list(stamps = stamps, column = column, gap = if (!is.null(gap)) as_gap(gap))
}

warn_of_day_numbers <- function(stamps) {
  if (is.object(stamps) || all(is.na(stamps))) return(invisible())
  ends <- range(stamps, na.rm = TRUE)
  # Decimal years that start near 0 are usual in a simulation, but not hundreds of them.
  if (ends[1] >= 1000 && ends[2] <= 2500 || !is_whole(stamps) && diff(ends) < 500) {
    return(invisible())
  }
  warn(
    "The numbers in `time`, from ", number(ends[1], 10), " to ", number(ends[2], 10), ", are ",
    "taken as years. If they count days or seconds, convert them with as.Date() or as.POSIXct()."
  )
}

series_index <- function(data) {
  owner <- if (inherits(data, "xts")) "xts" else "zoo"
  if (inherits(data, "zoo") && requireNamespace(owner, quietly = TRUE)) return(zoo::index(data))
  if (!inherits(data, "ts")) {
    abort("`time = TRUE` needs a ts, zoo or xts object. Give a column's name or the stamps.")
  }
  as.double(stats::time(data))
}

# Dates, date-times or decimal years.
as_stamps <- function(x, arg) {
  if (is.character(x) || is.factor(x)) return(parse_stamps(trimws(as.character(x)), arg))
  if (inherits(x, "POSIXt")) return(with_zone(as.POSIXct(x)))
  if (inherits(x, "Date")) return(as.Date(x))
  if (inherits(x, "dates")) return(from_chron(x))
  if (inherits(x, c("times", "difftime", "ITime"))) {
    abort("`", arg, "` has times of day or lengths of time, but no dates. Give the date's column ",
          "too, as in c(\"date\", \"clock\"), or add them to a POSIXct start.")
  }
  if (inherits(x, c("yearmon", "yearqtr"))) x <- unclass(x)
  if (!is.numeric(x)) {
    abort(
      "`", arg, "` must be dates, date-times, text stamps or decimal years, not ", found(x), "."
    )
  }
  x <- as_numbers(x, arg)
  if (any(abs(x) > 9999, na.rm = TRUE) && !is_catalogue(x)) {
    stamps <- compact_stamps(x, arg)
    if (!is.null(stamps)) return(stamps)
    abort("Numbers in `", arg, "` are read as years, but they reach ",
          number(max(abs(x), na.rm = TRUE), 10),
          ". Convert them with as.POSIXct() or as.Date(), or divide them by their number a year.")
  }
  x
}

# chron counts days from an origin of its own.
from_chron <- function(x) {
  origin <- attr(x, "origin") %||% c(month = 1, day = 1, year = 1970)
  start <- calendar_seconds(list(origin[["year"]], origin[["month"]], origin[["day"]], 0, 0, 0))
  days <- start / 86400 + as.double(unclass(x))
  if (is_whole(days)) .Date(days) else .POSIXct(round(86400 * days, 3), "UTC")
}

# Whether numbers are simulated years, which count up from the start with few left out.
is_catalogue <- function(x) {
  years <- unique(x[!is.na(x)])
  is_whole(years) && min(years) %in% 0:20 && length(years) > 0.1 * max(years)
}

as_seconds <- function(stamps) {
  unit <- if (inherits(stamps, "POSIXct")) {
    1
  } else if (inherits(stamps, "Date")) {
    86400
  } else {
    seconds_a_year
  }
  if (unit == 1) as.double(stamps) else unit * as.double(stamps)
}

as_years <- function(stamps) {
  if (is.object(stamps)) 1970 + as_seconds(stamps) / seconds_a_year else stamps
}

time_units <- c(
  seconds = 1, minutes = 60, hours = 3600, days = 86400, weeks = 7 * 86400,
  months = seconds_a_year / 12, years = seconds_a_year
)

as_gap <- function(gap) {
  seconds <- NA
  if (inherits(gap, "difftime")) seconds <- as.double(gap, units = "secs")
  if (is.character(gap) && length(gap) == 1) {
    parts <- captured("^ *([0-9]*[.]?[0-9]+) *([a-z]+) *$", tolower(gap))
    amount <- as.double(parts[1])
    word <- sub("^(sec|min)s$", "\\1", sub("^hrs?$", "h", sub("^yrs?$", "y", parts[2])))
    seconds <- amount * time_units[pmatch(word, names(time_units))]
  }
  if (length(seconds) != 1 || !is.finite(seconds) || seconds < 0) {
    abort(
      "`gap` must be a difftime, or text with a unit such as \"48 hours\", not ", found(gap), "."
    )
  }
  unname(seconds)
}

time_text <- function(seconds) {
  units <- time_units[c("seconds", "minutes", "hours", "days", "years")]
  unit <- units[max(1, which(seconds >= 0.99 * units))]
  if (names(unit) == "days" && seconds > 86400 && seconds < 4 * 86400) unit <- units["hours"]
  counted(signif(seconds / unit, 3), sub("s$", "", names(unit)))
}
