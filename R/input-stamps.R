# Time stamps as text, digits or separate parts. They are taken apart by pattern and put together by
# arithmetic, so that neither the computer's language nor its time zone has any say.

month_pattern <- paste0("(", paste(toupper(month.abb), collapse = "|"), ")[A-Z]*[.]?")

parse_stamps <- function(text, arg) {
  text[!nzchar(text)] <- NA
  plain <- toupper(iconv(text, to = "ASCII", sub = "#"))
  if (all(is.na(plain) | grepl("^[0-9]{4}([.][0-9]+)?$", plain, perl = TRUE))) {
    return(as.double(plain))
  }
  zone <- captured(paste0(
    "^(.*[0-9](?::[0-9]{2}(?::[0-9.]+)?|T[0-9]{4,6})) ?",
    "(?:Z|UTC|GMT|([+-])([0-9]{2}):?([0-9]{2})?)$"
  ), plain)
  zoned <- which(!is.na(zone[, 1]))
  plain[zoned] <- zone[zoned, 1]
  amount <- function(x) as.double(replace(x, is.na(x) | !nzchar(x), "0"))
  offset <- ifelse(zone[, 2] %in% "-", -1, 1) * (3600 * amount(zone[, 3]) + 60 * amount(zone[, 4]))
  parts <- captured(paste0(
    "^([0-9]{1,4})(?:[-/.]([0-9]{1,4}|[?X]+))?(?:[-/.]([0-9]{1,4}|[?X]+))?",
    "(?:[ T_,-]+([0-9]{1,2})(?::?([0-9]{2})(?::?([0-9]{2}(?:[.][0-9]+)?))?)?)? ?([AP]M)?$"
  ), with_separators(plain))
  date <- parts[, date_order(parts, text, arg), drop = FALSE]
  date[grepl("[?X]", date)] <- "0"
  hour <- amount(parts[, 4])
  twelve <- which(parts[, 7] %in% c("AM", "PM"))
  hour[twelve] <- ifelse(
    hour[twelve] > 12, NA, hour[twelve] %% 12 + 12 * (parts[twelve, 7] == "PM")
  )
  year <- ifelse(nchar(date[, 1]) == 4, as.double(date[, 1]), NA)
  day <- ifelse(nzchar(date[, 3]) | !nzchar(date[, 2]), amount(date[, 3]), 1)
  seconds <- calendar_seconds(
    list(year, amount(date[, 2]), day, hour, amount(parts[, 5]), amount(parts[, 6]))
  )
  refuse_stamp(which(is.na(seconds) & !is.na(text)), function(row) text[row], arg)
  .POSIXct(seconds - offset, "UTC")
}

refuse_stamp <- function(rows, shown, arg) {
  if (length(rows) == 0) return(invisible())
  abort("`", arg, "` has the stamp ", quoted(strtrim(shown(rows[1]), 40)), " in row ", rows[1],
        ", which cannot be read. Write stamps as 2001-04-03 15:00, or convert them with ",
        "as.POSIXct().")
}

# A column for each group of `pattern`, with NA in the rows that do not match.
captured <- function(pattern, text) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  parts <- matrix("", length(text), ncol(start))
  for (i in which(colSums(start > 0, na.rm = TRUE) > 0)) {
    parts[, i] <- substring(text, start[, i], start[, i] + attr(found, "capture.length")[, i] - 1)
  }
  parts[is.na(found) | found < 0, ] <- NA
  parts
}

# Compact digits, quarters and months' names, rewritten as year-month-day.
with_separators <- function(text) {
  rewrite <- function(pattern, to) text <<- sub(pattern, to, text, perl = TRUE)
  rewrite("^([0-9]{4})([0-9]{2})$", "\\1-\\2")
  rewrite("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3")
  rewrite("^([0-9]{4})([0-9]{2})([0-9]{2})[ T_-]?(?=[0-9])", "\\1-\\2-\\3 ")
  if (!any(grepl("[A-Z]{3}|Q", text, perl = TRUE))) return(text)
  for (quarter in 1:4) rewrite(paste0("[- ]?Q", quarter, "$"), paste0("-", 3 * quarter - 2))
  rewrite("^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*[.,]* ", "")
  day <- "([0-9]{1,2})(?:ST|ND|RD|TH)?"
  mark <- "[-/., ]*"
  rewrite(paste0("^", day, mark, month_pattern, mark, "([0-9]{4}):?"), "\\3-\\2-\\1 ")
  rewrite(paste0("^", month_pattern, mark, day, "[-/., ]+([0-9]{4})"), "\\3-\\1-\\2")
  rewrite(paste0("^", month_pattern, mark, "([0-9]{4})$"), "\\2-\\1")
  rewrite(paste0("^([0-9]{4})", mark, month_pattern, mark, "(?=[0-9])"), "\\1-\\2-")
  for (month in 1:12) rewrite(paste0(toupper(month.abb[month]), "[A-Z]*"), month)
  trimws(text)
}

# The places of year, month and day among the first three `parts`, if they leave no doubt.
date_order <- function(parts, text, arg) {
  row <- which(!is.na(parts[, 1]))[1]
  year <- match(4, nchar(parts[row, 1:3]))
  if (is.na(row) || identical(year, 1L)) return(1:3)
  if (identical(year, 2L)) return(c(2, 1, 3))
  if (is.na(year)) {
    abort("`", arg, "` has stamps such as ", quoted(text[row]),
          ". Which part is the year? Convert ",
          "them with as.POSIXct() and a `format`.")
  }
  is_day <- vapply(
    1:2, function(i) any(suppressWarnings(as.double(parts[, i])) > 12, na.rm = TRUE), NA
  )
  if (is_day[1] == is_day[2]) {
    mark <- sub("^[0-9]+(.).*$", "\\1", text[row])
    abort(
      "`", arg, "` has stamps such as ", quoted(text[row]),
      ". Does the day or the month come first? ",
      "Say which with as.POSIXct(x, tz = \"UTC\", format = \"", paste("%d", "%m", "%Y", sep = mark),
      "\") or \"", paste("%m", "%d", "%Y", sep = mark), "\"."
    )
  }
  if (is_day[1]) 3:1 else c(3, 1, 2)
}

# Seconds since 1970 from a list of the year, month, day, hour, minute and second, and NA where they
# make no time. A month or day of 0 is unknown, and becomes the middle of its year or month. A
# record with a 30th of February and no 31st is in a climate model's year of 360 days.
calendar_seconds <- function(parts) {
  year <- parts[[1]]
  day <- ifelse(parts[[2]] == 0, 1, ifelse(parts[[3]] == 0, 15, parts[[3]]))
  month <- ifelse(parts[[2]] == 0, 7, parts[[2]])
  month[!month %in% 1:12 | !day %in% 1:31 | year != round(year)] <- NA
  clock <- 3600 * parts[[4]] + 60 * parts[[5]] + parts[[6]]
  clock[clock < 0 | clock > 86400 | parts[[5]] >= 60 | parts[[6]] > 60] <- NA
  if (any(month == 2 & day == 30, na.rm = TRUE) && !any(day == 31, na.rm = TRUE)) {
    return(seconds_a_year * (year - 1970 + (30 * (month - 1) + day - 1 + clock / 86400) / 360))
  }
  leap_days <- function(year) year %/% 4 - year %/% 100 + year %/% 400
  leap <- leap_days(year) - leap_days(year - 1)
  lengths <- c(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
  day[day > lengths[month] + leap * (month == 2)] <- NA
  days <- 365 * (year - 1970) + leap_days(year - 1) - leap_days(1969) +
    (cumsum(lengths) - lengths)[month] + leap * (month > 2) + day - 1
  86400 * days + clock
}

# Several columns: the year, month, day, hour and so on, or a date and a time of day.
joined_stamps <- function(columns, arg) {
  first <- columns[[1]]
  if (!is.numeric(first) || inherits(first, "dates") || any(first > 9999, na.rm = TRUE)) {
    if (length(columns) > 2) abort("After a date, `", arg, "` takes one column, the time of day.")
    clock <- columns[[2]]
    # hms and ITime count seconds, and chron days.
    if (inherits(clock, "difftime")) {
      clock <- as.difftime(unclass(clock), units = attr(clock, "units"))
    }
    if (inherits(clock, "difftime")) clock <- as.double(clock, units = "hours")
    if (inherits(clock, "ITime")) clock <- unclass(clock) / 3600
    if (inherits(clock, "times")) clock <- 24 * as.double(unclass(clock))
    if (is.numeric(clock) && all(clock <= 24, na.rm = TRUE)) {
      return(.POSIXct(as_seconds(as_stamps(first, arg)) + round(3600 * clock, 3), "UTC"))
    }
    if (is.numeric(clock)) clock <- ifelse(is.na(clock), NA, sprintf("%04.0f", clock))
    return(parse_stamps(ifelse(is.na(first) | is.na(clock), NA, paste(first, trimws(clock))), arg))
  }
  parts <- list(NA, 1, 1, 0, 0, 0)
  parts[seq_along(columns)] <- lapply(seq_along(columns), function(i) {
    x <- columns[[i]]
    named <- match(toupper(substr(x, 1, 3)), toupper(month.abb))
    numbers <- if (i == 2 && !all(is.na(named))) named else
      suppressWarnings(as.double(as.character(x)))
    if (i %in% 2:3) replace(numbers, is.na(x), 0) else numbers
  })
  parts[[1]] <- with_century(parts[[1]], arg)
  seconds <- calendar_seconds(lapply(parts, rep_len, length(first)))
  stated <- Reduce(`&`, lapply(columns[setdiff(seq_along(columns), 2:3)], Negate(is.na)))
  refuse_stamp(
    which(is.na(seconds) & stated), function(row) toString(frame_rows(columns, row)), arg
  )
  .POSIXct(seconds, "UTC")
}

# Numbers such as 20010131 or 200101310600, or NULL if they are not all of that kind.
compact_stamps <- function(x, arg) {
  text <- ifelse(is.na(x), NA, sprintf("%.0f", x))
  pattern <- "^(1[5-9]|2[0-5])[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9]([0-2][0-9]([0-5][0-9]){0,2})?)?$"
  known <- grepl(pattern, text, perl = TRUE)
  unknown <- grepl("^(1[5-9]|20)[0-9]{2}0000$", text, perl = TRUE)
  if (is_whole(x) && any(known) && all(is.na(x) | known | unknown)) parse_stamps(text, arg)
}

# Years of two digits that wrap from 99 to 00, with their centuries. Others are left as they are,
# since a model's years may count from 1.
with_century <- function(year, arg) {
  seen <- sort(unique(year))
  if (length(seen) < 2 || !all(seen %in% 0:99)) return(year)
  widest <- which.max(diff(seen))
  if (diff(seen)[widest] > 100 - diff(range(seen)) + 5) {
    inform(
      "The years in `", arg, "` have two digits, and are read as ", 1900 + seen[widest + 1], " to ",
      2000 + seen[widest], "."
    )
    return(year + ifelse(year > seen[widest], 1900, 2000))
  }
  if (any(diff(year) == -99, na.rm = TRUE) && sum(diff(year) < 0, na.rm = TRUE) < 3) {
    abort("The years in `", arg, "` have two digits and wrap from 99 to 00, over a century or ",
          "more. Give them four digits.")
  }
  year
}
