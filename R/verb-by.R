# Tables of answers: by month, by sector or by any other factor, and for several responses.

# The arguments that were given to a verb, from the frame of its `call`.
given_arguments <- function(call) {
  mget(Filter(function(name) !eval(bquote(missing(.(as.name(name)))), call), ls(call)), call)
}

is_several <- function(of) is.list(of) || is.character(of) && length(of) > 1

several_responses <- function(of) {
  if (length(of) == 0 && !is.null(of)) abort("`of` is empty.")
  if (is_several(of)) as.list(of) else list(of)
}

response_labels <- function(of, data) {
  labels <- vapply(of, function(one) as_response(one, data)$label, "", USE.NAMES = FALSE)
  if (is.null(names(of))) labels else ifelse(nzchar(names(of)), names(of), labels)
}

for_each_response <- function(verb, call) {
  arguments <- given_arguments(call)
  of <- several_responses(call$of)
  check_size(length(of), 1e3, "responses")
  tables <- once(slowly_apply(of, function(one) do.call(verb, replace(arguments, "of", list(one)))))
  labels <- rep(response_labels(of, call$object$data), vapply(tables, nrow, 0L))
  with_footer(list2DF(c(list(of = labels), do.call(rbind, tables))), attr(tables[[1]], "footer"))
}

# The answers of a `verb` given each level of `by`.
for_each_level <- function(verb, call) {
  arguments <- given_arguments(call)
  arguments$by <- NULL
  yearly <- inherits(call$object, "tail_years")
  object <- if (yearly) call$object else opened(check_law(call$object))
  data <- object$data
  by <- check_formula(call$by, "by", "~ cut(direction, seq(0, 360, 45))")
  text <- paste0("`by` (", shortened(formula_text(by)), ")")
  groups <- new_expression(by[[2]], environment(by), data, text)
  refuse_dates(groups, data)
  levels <- levels_of(object, groups)
  # The factor keeps its own environment, and `given` its own.
  env <- new.env(parent = if (is_formula(call$given)) environment(call$given) else baseenv())
  variables <- intersect(groups$variables, c(data$names, names(data$covariates$frame), "."))
  env$by <- function(...) as.character(eval(groups$code, list(...), groups$env))
  factor <- as.call(c(quote(by), lapply(setNames(nm = variables), as.name)))
  outer <- if (!is.null(call$given)) as_condition(call$given, data, "given")$code
  tables <- once(slowly_apply(levels, function(level) {
    code <- Reduce(function(a, b) call("&", call("(", a), b), c(outer, call("%in%", factor, level)))
    do.call(verb, replace(arguments, "given", list(as_one_sided(code, env))))
  }))
  table <- do.call(rbind, tables)
  names <- make.unique(c(names(table), "by"))
  table[[names[length(names)]]] <- factor(rep(levels, vapply(tables, nrow, 0L)), levels)
  table
}

# The levels that the record has.
levels_of <- function(object, groups) {
  data <- object$data
  values <- groups$of(c(
    formula_values(data, data$values, groups$variables), data$covariates$frame[groups$covariates]
  ))
  if (length(values) != nrow(data$values) || is.list(values)) {
    abort(groups$text, " must give a factor, with a value for each row.")
  }
  levels <- levels(factor(values))
  check_size(length(levels), 100, "levels of `by`")
  outside <- is.na(values) & rowSums(data$values[, groups$columns, drop = FALSE] == -Inf) == 0
  if (all(outside)) abort(groups$text, " is NA in every row.")
  if (any(outside)) {
    warn(groups$text, " is NA in ", counted(sum(outside), "row"), ", which no level includes.")
  }
  levels
}
