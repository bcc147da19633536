# Users' expressions: checked once, then evaluated on scenarios and on rows.

# R itself evaluates calls nested this deep, with room to spare.
deepest_formula <- 1500

# A list of the `code`, its `env` and `text`, the `columns` and `covariates` that it uses, and
# `of(values)`, which evaluates it on a list of them. A `condition` must be logical.
as_expression <- function(formula, data, arg, condition = FALSE) {
  check_formula(formula, arg, if (condition) "~ a + b > 10" else "~ a + b")
  calls <- calls_within(formula[[2]], arg)
  text <- paste0("`", arg, "` (", shortened(formula_text(formula)), ")")
  expression <- new_expression(formula[[2]], environment(formula) %||% globalenv(), data, text)
  refuse_dates(expression, data)
  check_row_by_row(expression, calls, data, condition)
  if (is_constant(expression)) {
    abort(text, " uses none of the columns, ", listed(ticked(data$names)), ".")
  }
  evaluate <- expression$of
  heard <- first_only()
  expression$of <- function(values) {
    check_result(evaluate(values, heard), NROW(values[[1]]), text, condition)
  }
  expression
}

refuse_dates <- function(expression, data) {
  known <- c(data$names, names(data$covariates$frame))
  for (name in setdiff(intersect(expression$variables, data$time$column), known)) {
    own <- get0(name, expression$env)
    if (length(own) == 1 && !is.function(own)) next
    abort(
      expression$text, " uses ", ticked(name), ", but the fit does not know how its extremes ",
      "depend on the date. Fit again with `covariates = ~ yearly_cycle(", name, ")`."
    )
  }
}

# The same without its checks, for the parts of an expression that has passed them. Its warnings go
# to the handler `heard`.
new_expression <- function(code, env, data, text) {
  variables <- variables_in(code)
  dotted <- "." %in% setdiff(variables, data$names)
  if (!is.null(data$constants)) env <- list2env(as.list(data$constants$values), parent = env)
  list(
    code = code, env = env, text = text, variables = variables,
    columns = which(dotted | data$names %in% variables),
    covariates = intersect(names(data$covariates$frame), variables),
    of = function(values, heard = muffle) {
      tryCatch(
        withCallingHandlers(eval(code, values, env), warning = heard),
        error = function(e) abort(text, formula_failure(variables, env, data, e))
      )
    }
  )
}

is_constant <- function(expression) {
  length(expression$columns) == 0 && length(expression$covariates) == 0
}

shortened <- function(text, most = 80) {
  if (nchar(text) > most) paste(strtrim(text, most - 4), "...") else text
}

# Every call in `code`, found level by level, since a long sum is deeply nested.
calls_within <- function(code, arg) {
  found <- list()
  level <- list(code)
  for (depth in seq_len(deepest_formula)) {
    level <- Filter(function(x) is.call(x) && !identical(x[[1]], quote(`function`)), level)
    if (length(level) == 0) return(found)
    found <- c(found, level)
    level <- unlist(lapply(level, function(x) as.list(x)[-1]), recursive = FALSE)
  }
  abort("The formula in `", arg, "` is nested more than ", deepest_formula, " deep. Write a long ",
        "sum as ~ . %*% weights.")
}

# The name after a `$` or an `@` is no variable, even if a column has it too.
variables_in <- function(code) {
  if (!any(c("$", "@") %in% all.names(code))) return(all.vars(code))
  names <- all.vars(code, unique = FALSE)
  for (call in calls_within(code, "formula")) {
    if (call_name(call) %in% c("$", "@") && is.name(call[[3]])) {
      names <- names[-match(as.character(call[[3]]), names)]
    }
  }
  unique(names)
}

call_name <- function(code) if (is.call(code) && is.name(code[[1]])) as.character(code[[1]]) else ""

formula_failure <- function(variables, env, data, error) {
  known <- function(name) !is.null(value <- get0(name, env)) && !is.function(value)
  own <- c(data$names, names(data$covariates$frame), ".")
  unknown <- Filter(Negate(known), setdiff(variables, own))
  if (length(unknown) == 0) return(paste(" fails:", conditionMessage(error)))
  paste0(
    " uses the unknown name ", listed(ticked(unknown)), ", and fails: ", conditionMessage(error),
    ". The columns are ", listed(ticked(data$names)), ". To ask about another variable of the ",
    "table, fit again with it in `covariates`."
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

# Oriented values of some `columns`, in a matrix or a list, as a list on the user's scale.
user_columns <- function(data, values, columns = seq_along(data$names), kept = seq_along(columns)) {
  lapply(setNames(kept, data$names[columns[kept]]), function(i) {
    own <- if (is.list(values)) values[[i]] else values[, i]
    if (data$signs[columns[i]] > 0) own else -own
  })
}

# What a formula in some `variables` sees of them: the columns that it names, and `.` if it is used.
formula_values <- function(data, values, variables, columns = seq_along(data$names)) {
  if (!"." %in% setdiff(variables, data$names)) {
    return(user_columns(data, values, columns, union(1, which(data$names[columns] %in% variables))))
  }
  all <- with_constants(user_columns(data, values, columns), data)
  c(all, list(. = do.call(cbind, all)))
}

# A column's name, weights, or a formula. A column's own lower tail changes its sign, so that
# large values are the extreme ones: `side` is then -1.
as_response <- function(of, data, arg = "of") {
  if (is.null(of) && length(data$names) == 1) of <- 1
  if (is.null(of)) {
    abort("`of` must say what to describe: a column's name, named weights, or a formula such as ~ ",
          paste(data$names[1:2], collapse = " + "), ".")
  }
  if (is_weights(of, data)) {
    return(replace(as_response(weighted_sum(of, data), data, arg), "label", "the weighted sum"))
  }
  if (is_formula(of)) {
    response <- c(as_expression(of, data, arg), side = 1)
    if (length(response$columns) == 0) abort(response$text, " uses none of the columns.")
    return(c(response, label = shortened(sub("^~", "", formula_text(of)), 40)))
  }
  j <- as_columns(of, data$names, arg, 1)
  code <- as.name(data$names[j])
  if (data$signs[j] < 0) code <- call("-", code)
  c(
    new_expression(code, baseenv(), data, ticked(data$names[j])),
    list(side = data$signs[j], column = j, label = data$names[j])
  )
}

# A single number without a name is a column's position.
is_weights <- function(of, data) {
  is.numeric(of) && (!is.null(names(of)) || length(of) > 1 && length(of) == length(
    given_names(data)
  ))
}

weighted_sum <- function(weights, data) {
  names <- given_names(data)
  columns <- as_columns(names(weights) %||% seq_along(weights), names, "names(of)")
  weights <- check_numbers(weights, "of", "finite weights", sizes = NULL)
  if (all(weights == 0)) abort("The weights in `of` are all 0.")
  terms <- Map(function(w, name) call("*", w, as.name(name)), weights, names[columns])
  as_one_sided(Reduce(function(a, b) call("+", a, b), terms[weights != 0]))
}

as_one_sided <- function(code, env = baseenv()) stats::as.formula(call("~", code), env)

# An expression in each row of the record, and NA where the row lacks one of its columns. With
# `raised`, censored values are put far beyond the rest.
on_record <- function(object, expression, raised = FALSE) {
  data <- object$data
  columns <- union(expression$columns, if (length(expression$columns) == 0) 1L)
  values <- data$values[, columns, drop = FALSE]
  if (!is.null(data$sizes)) values[values == -Inf] <- NA
  if (raised) {
    far <- apply(values, 2, function(x) max(x, na.rm = TRUE) + 100 * diff(range(x, na.rm = TRUE)))
    flags <- data$censored[, columns, drop = FALSE]
    values[flags] <- far[col(values)[flags]]
  }
  result <- as.double(expression$of(c(
    formula_values(data, values, expression$variables, columns),
    data$covariates$frame[expression$covariates]
  )))
  if (is.null(data$sizes)) result else replace(result, is.na(rowSums(values)), NA)
}
