# New rows, read as those of a fit were: for a back-test, or to fit again.

like_record <- function(newdata, fitted, arg) {
  if (!inherits(newdata, "tail_data")) newdata <- rank_record(read_like(newdata, fitted, arg))
  if (!identical(newdata[c("names", "signs")], fitted[c("names", "signs")])) {
    abort("`", arg, "` must have the fit's columns and tails.")
  }
  if (!is_events(fitted) || is_events(newdata)) return(newdata)
  storm_peaks(newdata, fitted$time$levels, fitted$time$by)
}

read_like <- function(newdata, fitted, arg) {
  table <- read_table(newdata, arg)
  named <- all(fitted$names %in% table$names)
  if (!named && (table$named && fitted$named || length(table$names) != length(fitted$names))) {
    abort(
      "`", arg, "` must have the fit's columns, ", listed(ticked(fitted$names)), ", but it has ",
      listed(ticked(table$names)), "."
    )
  }
  time <- time_like(newdata, table, fitted$time, arg)
  record <- read_record(
    newdata, columns = if (named) fitted$names, tail = tails_of(fitted),
    na = if (!is.null(fitted$sizes)) "keep", time = time, covariates = named_formulas(fitted),
    gap = if (!is.null(time)) as.difftime(fitted$time$gap, units = "secs"),
    censored = censored_like(table, fitted, arg), arg = arg
  )
  for (j in which(lengths(record$units) > 0)) {
    own <- structure(record$values[, j], units = record$units[[j]], class = "units")
    record$values[, j] <- as_levels(own, fitted, j, arg)
  }
  record[c("names", "units")] <- list(fitted$names, fitted$units)
  if (arg != "newdata") record$bounds <- read_bounds(named_bounds(fitted), record)
  # A back-test uses the fit's own terms, which the new rows need not determine.
  if (arg == "newdata" && !is.null(record$covariates)) record$covariates$formulas <- NULL
  record
}

time_like <- function(newdata, table, clock, arg) {
  if (is.null(clock)) return(NULL)
  if (!is.null(clock$column) && all(clock$column %in% table$names)) return(clock$column)
  if (inherits(newdata, c("ts", "zoo"))) return(TRUE)
  abort("`", arg, "` needs times, as the fit has. Give it as tail_data(", arg, ", time = ...).")
}

censored_like <- function(table, fitted, arg) {
  if (is.null(fitted$censored)) return(NULL)
  flags <- Filter(function(name) name %in% table$names, attr(fitted$censored, "columns"))
  if (length(flags) > 0) return(flags)
  warn(
    "The fit has censored values, but none of `", arg, "` is marked as one. If some are capped, ",
    "give it as tail_data(", arg, ", censored = ...)."
  )
  NULL
}

# The formulas of ranked data, as `covariates` takes them.
named_formulas <- function(data) {
  if (is.null(data$covariates)) return(NULL)
  formulas <- Filter(length, setNames(lapply(data$covariates$models, `[[`, "formula"), data$names))
  if (length(formulas) > 0) formulas
}
