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
  } else if (is.character(time) && length(time) == 1) {
    column <- table$names[as_columns(time, table$names, "time", 1)]
    time <- table_column(table, match(column, table$names))
  }
  if (length(time) != table$n) {
    abort("`time` must be a column's name or have a stamp for each of the ", table$n,
          " rows, but it has ", length(time), ".")
  }
  list(stamps = as_stamps(time, "time"), column = column, gap = if (!is.null(gap)) as_gap(gap))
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
  if (inherits(x, "POSIXt")) return(as.POSIXct(x))
  if (inherits(x, "Date")) return(as.Date(x))
  if (inherits(x, c("yearmon", "yearqtr"))) x <- unclass(x)
  if (!is.numeric(x)) {
    abort(
      "`", arg, "` must be dates, date-times, text stamps or decimal years, not ", found(x), "."
    )
  }
  x <- as_numbers(x, arg)
  if (any(abs(x) > 9999, na.rm = TRUE)) {
    abort("Numbers in `", arg, "` are read as years, but they reach ",
          number(max(abs(x), na.rm = TRUE), 10),
          ". Convert them with as.POSIXct() or as.Date(), or divide them by their number a year.")
  }
  x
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

parse_stamps <- function(text, arg) {
  text[!nzchar(text)] <- NA
  zoned <- "^(.*[0-9]:[0-9]{2}(?::[0-9.]+)?) ?(?:Z|UTC|GMT|([+-])([0-9]{2}):?([0-9]{2})?)$"
  offset <- numeric(length(text))
  rows <- grep(zoned, text, perl = TRUE)
  part <- function(i) sub(zoned, paste0("\\", i), text[rows], perl = TRUE)
  amount <- function(i) as.double(paste0("0", part(i), recycle0 = TRUE))
  offset[rows] <- ifelse(part(2) == "-", -1, 1) * (3600 * amount(3) + 60 * amount(4))
  plain <- replace(text, rows, part(1))
  date <- date_format(plain, arg)
  clocks <- c("%I:%M:%S %p", "%I:%M %p", "%H:%M:%OS", "%H:%M", "%H")
  if (!any(grepl("[AaPp][Mm]$", utils::head(plain, 1000)))) clocks <- clocks[-(1:2)]
  seconds <- rep(NA_real_, length(text))
  # The bar makes a format fail on text that it does not use up.
  for (format in paste0(c(outer(paste0(date, c(" ", "T", "-", "")), clocks, paste0), date), "|")) {
    open <- which(is.na(seconds) & !is.na(plain))
    probe <- open[unique(round(seq(1, length(open), length.out = min(length(open), 200))))]
    read <- function(rows) {
      as.double(as.POSIXct(paste0(plain[rows], "|", recycle0 = TRUE), "UTC", format = format))
    }
    if (!all(is.na(read(probe)))) seconds[open] <- read(open)
  }
  bad <- which(is.na(seconds) & !is.na(text))
  if (length(bad) > 0) {
    abort("`", arg, "` has the stamp ", quoted(strtrim(text[bad[1]], 40)), " in row ", bad[1],
          ", which cannot be read. Write stamps as 2001-04-03 15:00, or convert them with ",
          "as.POSIXct().")
  }
  .POSIXct(seconds - offset, "UTC")
}

# The order of day, month and year, if the stamps leave no doubt about it.
date_format <- function(text, arg) {
  first <- text[!is.na(text)][1]
  if (grepl("^[0-9]{8}", first)) return("%Y%m%d")
  mark <- sub("^[0-9]+([-/.]).*$|.*", "\\1", first)
  year_last <- "^([0-9]{1,2})[-/.]([0-9]{1,2})[-/.][0-9]{4}.*"
  if (grepl("^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}($|[^0-9])", first)) {
    abort("`", arg, "` has stamps such as ", quoted(first), ". Which part is the year? Convert ",
          "them with as.POSIXct() and a `format`.")
  }
  if (!grepl(year_last, first)) return(paste("%Y", "%m", "%d", sep = mark))
  text <- unique(grep(year_last, text, value = TRUE))
  is_day <- vapply(c("\\1", "\\2"), function(i) any(as.integer(sub(year_last, i, text)) > 12), NA)
  if (is_day[1] == is_day[2]) {
    abort(
      "`", arg, "` has stamps such as ", quoted(first), ". Does the day or the month come first? ",
      "Say which with as.POSIXct(x, tz = \"UTC\", format = \"", paste("%d", "%m", "%Y", sep = mark),
      "\") or \"", paste("%m", "%d", "%Y", sep = mark), "\"."
    )
  }
  paste(c(if (is_day[1]) c("%d", "%m") else c("%m", "%d"), "%Y"), collapse = mark)
}

time_units <- c(
  seconds = 1, minutes = 60, hours = 3600, days = 86400, weeks = 7 * 86400,
  months = seconds_a_year / 12, years = seconds_a_year
)

as_gap <- function(gap) {
  seconds <- NA
  if (inherits(gap, "difftime")) seconds <- as.double(gap, units = "secs")
  if (is.character(gap) && length(gap) == 1) {
    amount <- suppressWarnings(as.double(sub("^ *([0-9.]*).*", "\\1", gap)))
    word <- sub("^(sec|min)s$", "\\1", sub("^hrs?$", "h", tolower(gsub("[0-9. ]", "", gap))))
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
