# From whatever holds the user's data to a record: a numeric matrix with column
# names, and what the other arguments of tail_data() say about its rows.

read_record <- function(data, ..., arg = "data") {
  settings <- list(...)
  unknown <- !(names(settings) %||% rep("", length(settings))) %in% data_arguments
  do.call(check_no_dots, settings[unknown])
  settings <- Filter(Negate(is.null), settings)
  if (inherits(data, "tail_data")) return(reread(data, settings))
  table <- read_table(data, arg)
  record <- list(
    named = table$named,
    na = check_choice(settings$na %||% "omit", "na", c("omit", "fail", "keep")),
    time = read_time(settings$time, settings$gap, table, data)
  )
  record$covariates <- read_covariates(settings$covariates, table, record$time)
  flags <- unlist(
    Filter(is_column_name, c(as_elements(settings$censored), as_elements(settings$truncated)))
  )
  record$exposure <- read_exposure(settings, table, record$time)
  used <- c(record$time$column, names(record$covariates$frame), flags, record$exposure$column)
  record <- c(record, read_values(table, chosen_columns(table, settings$columns, used, arg)))
  if (is.null(settings$columns)) warn_of_ids(record)
  tails <- read_tails(settings$tail %||% "upper", record$names)
  record$signs <- ifelse(tails == "lower", -1, 1)
  record$both <- if (any(tails == "both")) tails == "both"
  record$constraint <- settings$constraint
  record$bounds <- read_bounds(settings$bounds, record)
  for (j in seq_along(record$bounds)) {
    # What passes a bound by its rounding error is on it.
    record$values[, j] <- clamp(record$values[, j], record$bounds[[j]][1], record$bounds[[j]][2])
  }
  record$censored <- read_censored(settings$censored, table, record$names)
  record$flag_columns <- if (is.list(settings$censored)) Filter(is_column_name, settings$censored)
  record$truncated <- read_history(settings, record) %||%
    read_truncated(settings$truncated, table, record)
  if (!is.null(record$covariates)) {
    record$covariates$formulas <- column_formulas(settings$covariates, record$names)
  }
  record
}

as_elements <- function(x) if (is.list(x)) x else list(x)

# The columns, as a plain numeric matrix or else as a list, and their names.
read_table <- function(data, arg) {
  if (inherits(data, c("zoo", "ts"))) data <- strip_series(data)
  plain <- is.matrix(data) && is.numeric(data) && !is.object(data)
  if (!plain) data <- as_column_list(data, arg)
  size <- if (plain) dim(data) else c(max(0, vapply(data, NROW, 0)), length(data))
  if (any(size == 0)) {
    abort("`", arg, "` is empty: it has ", counted(size[1], "row"), " and ",
          counted(size[2], "column"), ".")
  }
  given <- if (plain) colnames(data) else names(data)
  list(columns = data, n = size[1], names = column_names(given, size[2]), named = !is.null(given))
}

table_column <- function(table, j) {
  if (is.matrix(table$columns)) table$columns[, j] else table$columns[[j]]
}

chosen_columns <- function(table, columns, used, arg) {
  if (!is.null(columns)) return(as_columns(columns, table$names, "columns"))
  chosen <- which(!table$names %in% used)
  is_empty <- function(j) {
    first <- if (is.matrix(table$columns)) table$columns[1, j] else table$columns[[j]][1]
    is.atomic(first) && is.na(first) && all(is.na(table_column(table, j)))
  }
  empty <- Filter(is_empty, chosen)
  if (length(chosen) == length(empty)) abort("`", arg, "` has no column of values to analyse.")
  if (length(empty) > 0) {
    inform("Dropped ", listed(ticked(table$names[empty])), ", which is empty. A separator at the ",
           "end of each line leaves such a column.")
  }
  setdiff(chosen, empty)
}

read_values <- function(table, chosen) {
  names <- table$names[chosen]
  values <- table$columns
  units <- NULL
  if (!is.matrix(values)) {
    units <- unname(lapply(values[chosen], unit_of))
    values <- bind_numeric(values[chosen], names)
  } else if (!identical(chosen, seq_along(table$names))) {
    values <- values[, chosen]
  }
  if (!is.double(values)) storage.mode(values) <- "double"
  # Called so, it shares the numbers with the caller; as an assignment, it copies them.
  values <- `attributes<-`(values, list(dim = as.integer(c(table$n, length(chosen)))))
  list(values = values, names = names, units = if (any(lengths(units) > 0)) units)
}

as_column_list <- function(data, arg) {
  if (is.matrix(data)) {
    return(setNames(lapply(seq_len(ncol(data)), function(j) data[, j]), colnames(data)))
  }
  if (is.data.frame(data)) return(as.list(data))
  if (is.null(data)) return(list())
  if (is.atomic(data) && length(dim(data)) < 2) return(list(data))
  abort("`", arg, "` must be a vector, matrix, data frame or time series, not ", found(data), ".")
}

default_names <- function(d) if (d <= 2) c("X", "Y")[seq_len(d)] else paste0("X", seq_len(d))

column_names <- function(given, d) {
  if (is.null(given)) return(default_names(d))
  make.unique(ifelse(is.na(given) | !nzchar(given), default_names(d), given))
}

bind_numeric <- function(columns, names) {
  problems <- unlist(Map(column_problem, columns, names))
  if (length(problems) > 0) {
    usable <- names[vapply(columns, is_numeric_column, NA)]
    # Beside a single numeric column, a text one is more likely damaged than unwanted.
    dated <- any(vapply(columns, inherits, NA, c("Date", "POSIXt")))
    abort(
      paste(utils::head(problems, 5), collapse = "\n"),
      if (length(usable) + dated > 1) paste0("\n", how_to_choose(names, usable))
    )
  }
  numbers <- Map(function(x, name) as_numbers(x, name, unit_of(x)), columns, names)
  if (length(numbers) == 1) numbers[[1]] else unlist(numbers, use.names = FALSE)
}

is_numeric_column <- function(x) is.numeric(x) && NCOL(x) == 1
