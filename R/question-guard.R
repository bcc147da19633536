# A formula is evaluated on simulated rows in no order, so it must work row by row.

# Each argument of these must work row by row too. A fault is plainer in a part than in the whole,
# which may be FALSE in nearly every row.
elementwise <- c(
  "(", "I", "!", "&", "|", "+", "-", "*", "/", "^", ">", ">=", "<", "<=", "==", "!=", "pmin",
  "pmax", "ifelse", "abs", "exp", "log", "sqrt", "rowSums", "rowMeans"
)

# `calls` are all those in the expression.
check_row_by_row <- function(expression, calls, data, condition) {
  refuse <- function(...) abort(expression$text, " must work row by row, but ", ...)
  probe <- probe_rows(data, expression)
  size <- NROW(probe[[1]])
  state <- function() globalenv()$.Random.seed
  with_seed(1, {
    before <- state()
    whole <- expression$of(probe)
    if (!identical(before, state())) {
      refuse("it draws random numbers. Add the noise to the table as a column, or to the rows ",
             "that simulate() gives.")
    }
  })
  check_result(whole, size, expression$text, condition)
  summary <- Find(function(call) summarises(call, c(data$names, ".")), calls)
  for (code in c(summary, Filter(Negate(is.numeric), innermost_parts(expression$code)))) {
    part <- new_expression(code, expression$env, data, expression$text)
    if (is.name(code) && !is_constant(part)) next
    value <- attempt(part$of(probe))$value
    shown <- shortened(deparse1(code), 40)
    if (is_constant(part) && length(value) > 1) {
      refuse(shown, " has length ", length(value), ", and would be recycled along the rows. Ask ",
             "about one level at a time, or give the levels as the rows of a matrix in `at`.")
    }
    if (!is_constant(part) && !is.null(value) && !follows_rows(part, probe, value)) {
      refuse(shown, " depends on the other rows. Compute summaries such as quantile() beforehand, ",
             "and use pmax() and pmin() for max() and min(). For a lag or a window, add it to the ",
             "table as a column, or ask tail_years().")
    }
  }
}

# Rows from all along the record, and those in which a column is highest or lowest.
probe_rows <- function(data, expression) {
  count <- nrow(data$values)
  ends <- data$order[unique(clamp(c(1:3, count - 0:1), 1, count)), expression$columns]
  rows <- c(round(seq(1, count, length.out = 40)), ends)
  c(
    formula_values(data, pmax(data$values[rows, , drop = FALSE], -1e150), expression$variables),
    frame_rows(data$covariates$frame, rows)
  )
}

# Whether a part has the same `value` in some of the rows, taken in another order.
follows_rows <- function(part, probe, value) {
  size <- NROW(probe[[1]])
  rows <- order(sin(seq_len(size)))[seq_len(size - 9)]
  length(value) %% size == 0 && isTRUE(all.equal(
    as.vector(part$of(frame_rows(probe, rows))), c(matrix(as.vector(value), size)[rows, ])
  ))
}

# What is left of `code` when the elementwise calls around it are taken off.
innermost_parts <- function(code) {
  found <- list()
  level <- list(code)
  while (length(level) > 0) {
    open <- vapply(level, call_name, "") %in% elementwise
    found <- c(found, level[!open])
    level <- unlist(lapply(level[open], function(x) as.list(x)[-1]), recursive = FALSE)
  }
  found
}

# Whether a call passes a column to a function that reduces it to one number.
summarises <- function(call, names) {
  reducers <- c("max", "min", "sum", "mean", "median", "quantile", "sd", "var", "any", "all")
  call_name(call) %in% reducers &&
    any(vapply(as.list(call)[-1], function(x) is.name(x) && as.character(x) %in% names, NA))
}
