# New rows, read as those of a fit were: for a back-test, or to fit again.

# `changes` are arguments of tail_data() that are to differ.
like_record <- function(newdata, fitted, arg, changes = list()) {
  if (!inherits(newdata, "tail_data")) {
    newdata <- rank_record(read_like(newdata, fitted, arg, changes))
  }
  if (!"tail" %in% names(changes) && !identical(
    newdata[c("names", "signs")], fitted[c("names", "signs")]
  )) {
    abort("`", arg, "` must have the fit's columns and tails.")
  }
  if (!is_events(fitted) || is_events(newdata)) return(newdata)
  storm_peaks(newdata, fitted$time$levels, fitted$time$by)
}

read_like <- function(newdata, fitted, arg, changes) {
  table <- read_table(newdata, arg)
  named <- all(fitted$names %in% table$names)
  if (!named && (table$named && fitted$named || length(table$names) != length(fitted$names))) {
    abort(
      "`", arg, "` must have the fit's columns, ", listed(ticked(fitted$names)), ", but it has ",
      listed(ticked(table$names)), "."
    )
  }
  time <- time_like(newdata, table, fitted$time, arg)
  unchanged <- function(name, value) if (!name %in% names(changes)) value
  settings <- list(
    columns = if (named) fitted$names, tail = tails_of(fitted),
    na = if (!is.null(fitted$sizes)) "keep", time = time, covariates = named_formulas(fitted),
    gap = if (!is.null(time)) as.difftime(fitted$time$gap, units = "secs"),
    censored = unchanged("censored", censored_like(table, fitted, arg)),
    truncated = unchanged("truncated", truncated_like(table, fitted, arg)),
    history = fitted$truncated$history[c("from", "to", "level")],
    constraint = if (arg != "newdata") fitted$constraint,
    exposure = if (arg != "newdata") unchanged("exposure", exposure_like(table, fitted, arg))
  )
  settings[names(changes)] <- changes
  record <- do.call(read_record, c(list(newdata, arg = arg), settings))
  for (j in which(lengths(record$units) > 0)) {
    own <- structure(record$values[, j], units = record$units[[j]], class = "units")
    record$values[, j] <- as_levels(own, fitted, j, arg)
  }
  record[c("names", "units")] <- list(fitted$names, fitted$units)
  if (arg != "newdata" && !"bounds" %in% names(changes)) {
    record$bounds <- read_bounds(named_bounds(fitted), record)
  }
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

truncated_like <- function(table, fitted, arg) {
  if (is.null(fitted$truncated) || !is.null(fitted$truncated$history)) return(NULL)
  columns <- Filter(function(name) name %in% table$names, fitted$truncated$columns)
  if (length(columns) == length(fitted$truncated$levels)) return(columns)
  abort("The fit is `truncated`, so `", arg, "` needs its levels too. Give it as tail_data(", arg,
        ", truncated = ...).")
}

# The formulas of ranked data, as `covariates` takes them.
named_formulas <- function(data) {
  if (is.null(data$covariates)) return(NULL)
  formulas <- Filter(length, setNames(lapply(data$covariates$models, `[[`, "formula"), data$names))
  if (length(formulas) > 0) formulas
}

# Ranked data again, with some of the arguments of tail_data() changed, and those `removed` unset.
# Only the `kept` rows are used, if any are named.
reread <- function(data, settings, removed = NULL, kept = NULL) {
  if (!is.null(settings$columns)) {
    data <- select_columns(data, as_columns(settings$columns, data$names, "columns"))
  }
  if (is.null(c(data$sizes, data$omitted$rows))) settings$na <- NULL
  if (all(c(names(settings), removed) == "columns") && is.null(kept)) return(data)
  if (is_events(data) && any(c("time", "gap") %in% c(names(settings), removed))) {
    abort("These rows are storms already. Give `time` and `gap` to tail_events().")
  }
  rows <- given_rows(data, !is.null(settings$na))
  if (!is.null(kept)) {
    own <- function(x) {
      if (is.list(x) && !is.object(x)) lapply(x, own) else frame_rows(list(x), kept)[[1]]
    }
    rows <- own(rows)
  }
  by_name <- function(x) if (!is.null(x)) setNames(asplit(x, 2), data$names)
  timed <- !is_events(data) && !"time" %in% removed
  before <- list(
    tail = tails_of(data), bounds = named_bounds(data), na = "keep", time = if (timed) rows$stamps,
    gap = if (timed && isFALSE(data$time$gap_chosen)) as.difftime(data$time$gap, units = "secs"),
    censored = by_name(rows$censored), covariates = named_formulas(data),
    truncated = if (is.null(data$truncated$history)) rows$truncated,
    history = data$truncated$history[c("from", "to", "level")], constraint = data$constraint,
    exposure = data$time$exposure$column %||% data$time$exposure$given
  )
  before[names(settings)] <- settings
  before$columns <- data$names
  table <- c(lapply(by_name(rows$values), as.double), rows$frame)
  table[[setdiff(c(data$time$column, "time"), names(table))[1]]] <- rows$stamps
  table[data$time$exposure$column] <- list(rows$exposure)
  record <- do.call(read_record, c(list(list2DF(table)), before[!names(before) %in% removed]))
  record[c("named", "units", "constants")] <- list(data$named, data$units, data$constants)
  if (is_events(data)) record$events <- data$time
  if (!is.null(record$time) && is.null(settings$time)) {
    record$time$column <- data$time$column
    record$time$dropped <- dropped_stamps(data, is.null(settings$na), kept)
  }
  record
}

# The stamps of the dropped rows, `with_omitted` ones if asked. Where only some rows are `kept`,
# each goes with the row before it.
dropped_stamps <- function(data, with_omitted, kept) {
  stamps <- merged_stamps(data$blanks, if (with_omitted) data$omitted$stamps)
  if (is.null(kept) || is.null(stamps)) return(stamps)
  before <- findInterval(as_seconds(stamps), recorded_only(as_seconds(data$time$stamps), data))
  stamps[kept[pmax(before, 1)]]
}

# The rows as the user gave them, `with_omitted` ones if asked.
given_rows <- function(data, with_omitted = FALSE) {
  rows <- list(
    values = as.matrix(data), censored = data$censored, stamps = data$time$stamps,
    frame = if (!is.null(data$covariates)) lapply(data$covariates$frame, recorded_only, data),
    exposure = if (!is.null(data$time$exposure$column)) data$time$exposure$given
  )
  rows[2:3] <- lapply(rows[2:3], recorded_only, data)
  if (!is.null(data$truncated)) {
    rows["exposure"] <- list(recorded_only(rows$exposure, data))
    return(c(rows, list(truncated = data$truncated$levels)))
  }
  other <- data$omitted
  if (!with_omitted || is.null(other)) return(rows)
  if (!is.null(other$censored)) rows$censored <- rows$censored %||% (is.na(rows$values) & FALSE)
  order <- order(c(data$rows, other$rows))
  join <- function(a, b) {
    if (is.list(a)) return(Map(join, a, b[names(a)]))
    if (!is.null(a)) frame_rows(list(if (is.matrix(a)) rbind(a, b) else c(a, b)), order)[[1]]
  }
  join(rows, other)
}
