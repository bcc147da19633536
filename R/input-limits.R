# What the arguments of tail_data() say about each column: its tails, its bounds, and which of its
# values are censored.

read_tails <- function(tail, names) {
  tail <- by_column(tail, names, "tail", "upper")
  check_choice(tail, "tail", c("upper", "lower", "both"), each = length(names))
}

tails_of <- function(data) {
  ifelse(is_two_sided(data), "both", ifelse(data$signs > 0, "upper", "lower"))
}

# An argument that is a list named by column, or for one column may be just its element.
by_name <- function(given, names, arg, example) {
  if (length(names) == 1 && is.null(if (is.list(given)) names(given))) {
    given <- setNames(if (is.list(given)) given else list(given), names)
  }
  if (!is.list(given) || is.null(names(given))) {
    abort("`", arg, "` must be a list named by column, as in list(", names[1], " = ", example, ").")
  }
  structure(given, columns = as_columns(names(given), names, paste0("names(", arg, ")")))
}

# A pair of limits for each column.
read_bounds <- function(bounds, record) {
  if (is.null(bounds)) return(NULL)
  bounds <- by_name(bounds, record$names, "bounds", "c(0, Inf)")
  result <- rep(list(c(-Inf, Inf)), length(record$names))
  for (i in seq_along(bounds)) {
    j <- attr(bounds, "columns")[i]
    arg <- paste0("bounds$", record$names[j])
    ends <- as_levels(bounds[[i]], record, j, arg)
    if (!is.numeric(ends) || length(ends) != 2 || anyNA(ends) || ends[1] >= ends[2]) {
      abort("`", arg, "` must be a lower and then a higher limit, such as c(0, Inf), not ",
            found(ends), ".")
    }
    values <- record$values[, j]
    rounding <- 1e-12 * max(abs(values[is.finite(values)]), 0)
    outside <- which(values < ends[1] - rounding | values > ends[2] + rounding)
    if (length(outside) > 0) {
      abort(ticked(record$names[j]), " has ", counted(length(outside), "value"), " outside its ",
            "`bounds`, such as ", number(values[outside[1]], 15), " in row ", outside[1],
            ". Correct them, or set them to NA.")
    }
    result[[j]] <- ends
  }
  if (any(is.finite(unlist(result)))) result
}

named_bounds <- function(data) if (!is.null(data$bounds)) setNames(data$bounds, data$names)

# A logical matrix that is TRUE where a value is a lower bound.
read_censored <- function(censored, table, names) {
  if (is.null(censored)) return(NULL)
  censored <- by_name(censored, names, "censored", "capped")
  flags <- matrix(FALSE, table$n, length(names))
  columns <- attr(censored, "columns")
  for (i in seq_along(columns)) {
    arg <- paste0("censored$", names(censored)[i])
    given <- censored[[i]]
    named <- is_column_name(given)
    if (named) given <- table_column(table, as_columns(given, table$names, arg, 1))
    flags[censored_rows(given, !named, table$n, arg), columns[i]] <- TRUE
  }
  flags
}

is_column_name <- function(x) is.character(x) && length(x) == 1

# Flags as people type them. A blank is missing.
as_flags <- function(text, arg) {
  words <- tolower(trimws(as.character(text)))
  flags <- c(rep(TRUE, 5), rep(FALSE, 5))[
    match(words, c("true", "t", "yes", "y", "1", "false", "f", "no", "n", "0"))
  ]
  odd <- which(is.na(flags) & !is.na(words) & !words %in% c("", "na"))
  if (length(odd) > 0) {
    abort("`", arg, "` must be TRUE or FALSE, yes or no, or 1 or 0, but is ",
          quoted(strtrim(words[odd[1]], 40)), " in row ", odd[1], ".")
  }
  flags
}

censored_rows <- function(given, numbers_allowed, n, arg) {
  if (is.character(given) || is.factor(given)) given <- as_flags(given, arg)
  if (is.numeric(given) && length(given) == n && all(given %in% c(0, 1, NA))) given <- given == 1
  if (is.numeric(given) && numbers_allowed) {
    return(if (length(given) > 0) check_count(given, arg, 1, n, NULL))
  }
  if (!is.logical(given) || length(given) != n) {
    abort("`", arg, "` must be TRUE or FALSE for each of the ", n, " rows, or row numbers, not ",
          found(given), ".")
  }
  if (anyNA(given)) {
    inform(
      "`", arg, "` is missing in ", counted(sum(is.na(given)), "row"), ", taken as not censored."
    )
  }
  which(given)
}
