# Tables by month, by sector, or by any other factor.

# The answers of a `verb` given each level of `by`. `call` is the frame of its own call, which has
# its arguments.
for_each_level <- function(verb, call) {
  given <- Filter(function(name) !eval(bquote(missing(.(as.name(name)))), call), ls(call))
  arguments <- mget(setdiff(given, "by"), call)
  yearly <- inherits(call$object, "tail_years")
  object <- if (yearly) opened_years(call$object) else opened(check_law(call$object))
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
