# The formulas of tail_years(), and their values in some years' rows.
#
# Each has its `whole` expression in a year's rows. A sum or a maximum of what works row by row also
# has that `amount`, which is evaluated for many years at once, and says if the `largest` is kept.

# Only rows that are `ordered` in time can have any function.
read_summaries <- function(formulas, object, ordered) {
  example <- paste0("total = ~ sum(", object$data$names[1], ")")
  given <- names(formulas) %||% ""
  if (!all(nzchar(given)) || anyDuplicated(given)) {
    abort("tail_years() needs formulas with names of their own, as in ", example, ".")
  }
  check_size(length(formulas), 20, "formulas")
  columns <- Map(read_summary, formulas, given, list(object$data), ordered)
  sums <- given[!vapply(columns, `[[`, NA, "largest")]
  if (length(sums) > 0 && is_by_runs(object)) {
    abort("`", sums[1], "` is a sum over rows that come in clusters, which a classical fit does ",
          "not describe. Fit again without `model`, `k` and `threshold`.")
  }
  columns
}

read_summary <- function(formula, name, data, ordered) {
  check_formula(formula, name, "~ sum(a + b)")
  formula <- portable_formula(formula, c(given_names(data), names(data$covariates$frame), "."))
  code <- counting_rows(unwrapped(formula[[2]]), as.name(data$names[1]))
  text <- paste0("`", name, "` (", shortened(formula_text(formula)), ")")
  whole <- c(new_expression(code, environment(formula), data, text), heard = first_only())
  refuse_dates(whole, data)
  simple <- call_name(code) %in% c("sum", "max") && length(code) == 2
  if (!simple && !ordered) refuse_unordered(name, data)
  if (is_constant(whole) && !simple) {
    in_each_year(whole, list(), 1L, data)
    abort(text, " uses none of the columns.")
  }
  read <- function() as_response(as_one_sided(code[[2]], environment(formula)), data, name)
  amount <- if (!ordered) read() else if (simple) tryCatch(read(), jointtail_error = \(e) NULL)
  list(amount = amount, whole = whole, largest = call_name(code) == "max", formula = formula)
}

refuse_unordered <- function(name, data) {
  abort(
    "`", name, "` must be ~ sum() or ~ max() of one expression, as in ~ sum(", data$names[1], "). ",
    "Put what is done to a year's total in the question, as in tail_mean(years, ~ pmin(total, ",
    "10)), and write a minimum as ~ max(-x). Other functions need years in time order: a series ",
    "with `time`, two years or more of it, and no `per_year`."
  )
}

# `code`, in which the sum of a number, as in sum(1), is over the rows of a `column`.
counting_rows <- function(code, column) {
  if (!is.call(code) || !"sum" %in% all.names(code)) return(code)
  if (call_name(code) == "sum" && length(code) == 2 && is.numeric(code[[2]])) {
    return(bquote(sum(.(code[[2]]) + 0 * .(column))))
  }
  as.call(lapply(code, counting_rows, column))
}

summary_parts <- function(columns, part) {
  sort(unique(unlist(lapply(columns, function(column) column$whole[[part]]))))
}

used_columns <- function(columns) {
  used <- summary_parts(columns, "columns")
  if (length(used) == 0) 1L else used
}

# A row for each year of some `rows`: the oriented `values` of the columns that are used, the
# `sources` of their covariates, and the `ends` of the years.
summaries_of <- function(object, columns, rows) {
  matrix(vapply(columns, function(column) {
    seen <- c(
      formula_values(object$data, rows$values, column$whole$variables, used_columns(columns)),
      rows$covariates[column$whole$covariates]
    )
    if (is.null(column$amount)) return(in_each_year(column$whole, seen, rows$ends, object$data))
    cpp_by_runs(defined(column$amount, seen), rows$ends, column$largest)
  }, double(length(rows$ends))), length(rows$ends))
}

in_each_year <- function(expression, values, ends, data) {
  starts <- c(0L, ends) + 1L
  one_year <- function(i) {
    eval(expression$code, frame_rows(values, starts[i]:ends[i]), expression$env)
  }
  results <- tryCatch(
    withCallingHandlers(lapply(seq_along(ends), one_year), warning = expression$heard),
    error = function(e) {
      abort(expression$text, formula_failure(expression$variables, expression$env, data, e))
    }
  )
  is_number <- function(x) length(x) == 1 && (is.numeric(x) || is.logical(x)) && is.finite(x)
  wrong <- Position(Negate(is_number), results)
  if (!is.na(wrong)) {
    abort(expression$text, " must give one finite number for a year's rows, but in one year it ",
          "gives ", found(results[[wrong]]), ".")
  }
  as.double(unlist(results))
}
