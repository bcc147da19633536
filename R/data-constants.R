# Columns that never change, such as cash in a book. They have no tail, so they are set aside as a
# record's `constants`: their `values`, and the `names` of all the columns in their given order.

without_constants <- function(record) {
  if (inherits(record, "tail_data")) return(record)
  constant <- vapply(seq_along(record$names), function(j) is_flat(record$values, j), NA)
  if (!any(constant) || sum(!constant) < 2) return(record)
  values <- setNames(record$values[1, constant], record$names[constant])
  inform(
    listed(paste(ticked(names(values)), "is constant at", number(values)), most = 4),
    ", so it has no tail. It is carried as a constant in formulas, weights and scenarios."
  )
  record$constants <- list(values = values, names = record$names)
  for (part in c("values", "censored")) record[[part]] <- record[[part]][, !constant, drop = FALSE]
  for (part in c("names", "signs", "units", "both", "bounds")) {
    record[[part]] <- record[[part]][!constant]
  }
  if (!is.null(record$covariates)) {
    record$covariates$formulas <- record$covariates$formulas[!constant]
  }
  record
}

# Most columns differ in their first few rows, which spares a pass over a long one.
is_flat <- function(values, j) {
  first <- values[1, j]
  same <- function(rows) isTRUE(all(values[rows, j] == first))
  is.finite(first) && same(seq_len(min(nrow(values), 20))) && same(TRUE)
}

# The names of the columns as they were given, with the constant ones.
given_names <- function(data) {
  names <- data$constants$names %||% data$names
  union(names[names %in% c(data$names, names(data$constants$values))], data$names)
}

# A list of columns, with the constant ones in their places.
with_constants <- function(columns, data) {
  if (is.null(data$constants)) return(columns)
  columns <- c(columns, lapply(data$constants$values, rep, length(columns[[1]])))
  columns[intersect(given_names(data), names(columns))]
}

describe_constants <- function(data) {
  values <- data$constants$values
  if (!is.null(values)) paste("Constant:", listed(paste(names(values), "at", number(values))))
}
