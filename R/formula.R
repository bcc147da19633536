# Users' expressions: checked once, then evaluated on scenarios and on rows.

# A list of the `formula`, its `arg`, the `columns` that it uses, and `of(values)`,
# which evaluates it on a list of columns. A `condition` must be logical.
as_expression <- function(formula, data, arg, condition = FALSE) {
  check_formula(formula, arg, if (condition) "~ a + b > 10" else "~ a + b")
  text <- paste0("`", arg, "` (", formula_text(formula), ")")
  variables <- all.vars(formula)
  columns <- which(data$names %in% variables)
  of <- function(values) {
    result <- tryCatch(
      suppressWarnings(eval(formula[[2]], values, environment(formula) %||% globalenv())),
      error = function(e) abort(text, formula_failure(formula, data, e))
    )
    check_result(result, length(values[[1]]), text, condition)
  }
  rows <- unique(c(round(seq(1, nrow(data$values), length.out = 40)), data$order[1, columns]))
  probe <- user_columns(
    data, pmax(data$values[rows, , drop = FALSE], -1e150), seq_along(data$names)
  )
  whole <- of(probe)
  if (length(columns) == 0) {
    abort(text, " uses none of the columns, ", listed(ticked(data$names)), ".")
  }
  part <- seq(2, length(rows), by = 3)
  if (!isTRUE(all.equal(of(lapply(probe, `[`, part)), whole[part])) ||
        summarises(formula[[2]], data$names)) {
    abort(text, " must work row by row, but its value depends on the other rows. Compute ",
          "summaries such as quantile() beforehand, and use pmax() and pmin() for max() and min().")
  }
  list(formula = formula, text = text, columns = columns, of = of)
}

# Whether a column is passed to a function that reduces it to one number.
summarises <- function(code, names) {
  if (!is.call(code) || identical(code[[1]], quote(`function`))) return(FALSE)
  reducers <- c("max", "min", "sum", "mean", "median", "quantile", "sd", "var", "any", "all")
  direct <- vapply(as.list(code)[-1], function(x) is.name(x) && as.character(x) %in% names, NA)
  (deparse(code[[1]])[1] %in% reducers && any(direct)) ||
    any(vapply(as.list(code)[-1], summarises, NA, names))
}

formula_failure <- function(formula, data, error) {
  known <- function(name) !is.null(value <- get0(name, environment(formula))) && !is.function(value)
  unknown <- Filter(Negate(known), setdiff(all.vars(formula), data$names))
  if (length(unknown) == 0) return(paste(" fails:", conditionMessage(error)))
  paste0(
    " uses the unknown name ", listed(ticked(unknown)), ", and fails: ", conditionMessage(error),
    ". The columns are ", listed(ticked(data$names)), "."
  )
}

check_result <- function(result, size, text, condition) {
  if (length(result) != size) {
    abort(text, " gives a result of length ", length(result), " for ", size,
          " rows. It must give one ",
          "value for each: use pmax(), pmin(), `&` and `|`, not max(), min(), `&&` and `||`.")
  }
  if (!is.logical(result) && (condition || !is.numeric(result))) {
    abort(text, " must give ", if (condition) "a logical condition, TRUE or FALSE" else "numbers",
          ", not values of class ", class(result)[1], ".")
  }
  if (condition) as.vector(result) else as.double(result)
}

# Oriented values of some `columns`, as a list on the user's scale.
user_columns <- function(data, values, columns) {
  setNames(
    lapply(seq_along(columns), function(i) data$signs[columns[i]] * values[, i]),
    data$names[columns]
  )
}

# A column's name, or a formula. A column's own lower tail changes its sign, so
# that large values are the extreme ones: `side` is then -1.
as_response <- function(of, data) {
  if (is.null(of) && length(data$names) == 1) of <- 1
  if (is.null(of)) {
    abort("`of` must say what to describe: a column's name, or a formula such as ~ ",
          paste(data$names[1:2], collapse = " + "), ".")
  }
  if (is_formula(of)) return(c(as_expression(of, data, "of"), side = 1))
  j <- as_columns(of, data$names, "of", 1)
  code <- as.name(data$names[j])
  if (data$signs[j] < 0) code <- call("-", code)
  c(as_expression(as_one_sided(code), data, "of"), side = data$signs[j], column = j)
}

as_one_sided <- function(code, env = baseenv()) stats::as.formula(call("~", code), env)

# A condition from a formula, or from one point of levels on the user's scale.
as_condition <- function(x, data, arg, at_least = NULL) {
  if (is.null(x)) return(NULL)
  if (!is_formula(x)) {
    point <- if (is.matrix(x) && anyNA(x)) x else as_points(x, data, arg, partial = TRUE)
    if (nrow(point) != 1) abort("`", arg, "` must be one point, not ", nrow(point), ".")
    parts <- lapply(which(!is.na(point)), function(j) {
      call(if (data$signs[j] > 0) ">" else "<", as.name(data$names[j]), point[j])
    })
    x <- as_one_sided(if (is.null(at_least)) Reduce(function(a, b) call("&", a, b), parts) else
      call(">=", Reduce(function(a, b) call("+", a, call("(", b)), parts, 0), at_least))
  }
  as_expression(x, data, arg, condition = TRUE)
}

observed_columns <- function(data) {
  setNames(asplit(as.matrix(data), 2) |> lapply(as.vector), data$names)
}

# A score for each row that is above 1 where `code` holds and that falls as the
# row is further from it. Each comparison's rarity is set against its own
# `probability(code)`, so that milder events keep the event's direction.
condition_scores <- function(code, columns, env, probability) {
  again <- function(part) condition_scores(part, columns, env, probability)
  operator <- if (is.call(code)) deparse(code[[1]])[1] else ""
  if (operator == "(") return(again(code[[2]]))
  if (operator == "&") return(pmin(again(code[[2]]), again(code[[3]])))
  if (operator == "|") return(pmax(again(code[[2]]), again(code[[3]])))
  value <- function(part) suppressWarnings(as.double(eval(part, columns, env)))
  if (!operator %in% c(">", ">=", "<", "<=")) return(ifelse(value(code) > 0, Inf, 0))
  margin <- (value(code[[2]]) - value(code[[3]])) * if (startsWith(operator, ">")) 1 else -1
  present <- !is.na(margin)
  depths <- ranked(cbind(margin[present]))$depths
  replace(margin, present, log(sum(present) / depths) / max(-log(probability(code)), 1e-9) + 1e-12)
}
