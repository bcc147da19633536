# Conditions, read for their structure: some have an exact sum, and some set a level.
#
# An event is a leaf, or holds where `needed` of its `parts` do. A leaf is a comparison, which holds
# where its `gap` is above 0 (or unless `strict`, at 0), or else any logical `test`.

# A formula, or one point of levels on the user's scale.
as_condition <- function(x, data, arg, at_least = NULL) {
  if (is.null(x)) return(NULL)
  if (!is_formula(x)) {
    point <- if (is.matrix(x) && anyNA(x)) x else as_points(x, data, arg, partial = TRUE)
    if (nrow(point) != 1) abort("`", arg, "` must be one point, not ", nrow(point), ".")
    parts <- lapply(which(!is.na(point)), function(j) {
      call(if (data$signs[j] > 0) ">" else "<", as.name(data$names[j]), point[j])
    })
    x <- as_one_sided(if (is.null(at_least)) Reduce(function(a, b) call("&", a, b), parts) else
      call(">=", Reduce(function(a, b) call("+", a, call("(", b)), parts), at_least))
  }
  condition <- as_expression(x, data, arg, condition = TRUE)
  part <- function(code) new_expression(code, condition$env, data, condition$text)
  c(condition, list(event = read_structure(condition$code, part, given_names(data))))
}

unwrapped <- function(code) {
  while (call_name(code) %in% c("(", "I") && length(code) == 2) code <- code[[2]]
  code
}

# The operands of a chain such as a + b + c.
operands <- function(code, operator) {
  found <- list()
  while (call_name(code) == operator && length(code) == 3) {
    found <- c(code[[3]], found)
    code <- code[[2]]
  }
  c(code, found)
}

comparisons <- c(">", ">=", "<", "<=")

read_structure <- function(code, part, names) {
  code <- unwrapped(code)
  operator <- call_name(code)
  again <- function(codes) lapply(codes, read_structure, part = part, names = names)
  if (operator == "!") return(complement(again(list(code[[2]]))[[1]]))
  if (operator %in% c("&", "|")) {
    parts <- again(operands(code, operator))
    return(joined(parts, if (operator == "&") length(parts) else 1))
  }
  if (!operator %in% comparisons) return(list(test = part(code), negated = FALSE))
  sides <- lapply(as.list(code)[if (startsWith(operator, ">")) 2:3 else 3:2], unwrapped)
  leaf <- list(gap = part(call("-", sides[[1]], sides[[2]])), strict = nchar(operator) == 1)
  fixed <- vapply(sides, function(side) is_constant(part(side)), NA)
  if (sum(fixed) != 1) return(leaf)
  bound <- part(sides[[which(fixed)]])$of(NULL)
  if (!is.numeric(bound) || length(bound) != 1) return(leaf)
  # With the constant first, the comparison is the complement of one that has it last.
  compound <- read_compound(
    sides[[which(!fixed)]], bound, leaf$strict == fixed[2], again, names, part
  )
  if (!is.null(compound)) return(if (fixed[2]) compound else complement(compound))
  c(leaf, list(subject = sides[[which(!fixed)]], bound = as.double(bound), rising = fixed[2]))
}

# The event that `code` passes `bound`, if it is the least or greatest of several values, or a
# count of comparisons. Otherwise NULL.
read_compound <- function(code, bound, strict, again, names, part) {
  if (call_name(code) %in% c("pmin", "pmax") && is.null(names(code))) {
    parts <- again(lapply(as.list(code)[-1], function(x) call(if (strict) ">" else ">=", x, bound)))
    return(joined(parts, if (call_name(code) == "pmin") length(parts) else 1))
  }
  terms <- lapply(operands(code, "+"), unwrapped)
  inner <- if (call_name(code) == "rowSums" && length(code) == 2) unwrapped(code[[2]])
  if (call_name(inner) %in% comparisons && identical(inner[[2]], quote(.)) &&
        is_constant(part(inner[[3]])) && length(part(inner[[3]])$of(NULL)) == 1) {
    terms <- lapply(names, function(name) call(call_name(inner), as.name(name), inner[[3]]))
  }
  if (all(vapply(terms, call_name, "") %in% comparisons)) {
    joined(again(terms), if (strict) floor(bound) + 1 else ceiling(bound))
  }
}

# Parts that are always or never true are settled, and nested ones of the same kind are merged.
joined <- function(parts, needed) {
  settled <- vapply(parts, function(event) {
    leaf <- event$gap %||% event$test
    if (is.null(leaf) || !is_constant(leaf)) NA else isTRUE(all(holds(event, leaf$of(NULL))))
  }, NA)
  left <- needed - sum(settled, na.rm = TRUE)
  if (left >= 1 && left <= sum(is.na(settled))) {
    parts <- parts[is.na(settled)]
    needed <- left
  }
  if (length(parts) == 1 && needed == 1) return(parts[[1]])
  all <- needed == length(parts)
  if (!all && needed != 1) return(list(parts = parts, needed = needed))
  parts <- unlist(lapply(parts, function(event) {
    if (isTRUE(event$needed == if (all) length(event$parts) else 1)) event$parts else list(event)
  }), recursive = FALSE)
  list(parts = parts, needed = if (all) length(parts) else 1)
}

complement <- function(event) {
  if (is.null(event$parts)) {
    event$negated <- !isTRUE(event$negated)
    return(event)
  }
  list(parts = lapply(event$parts, complement), needed = length(event$parts) - event$needed + 1)
}

# Whether a leaf holds, from the `result` of its gap or its test.
holds <- function(leaf, result) {
  truth <- if (is.null(leaf$gap)) result != 0 else if (leaf$strict) result > 0 else result >= 0
  truth != isTRUE(leaf$negated)
}

event_holds <- function(event, values) {
  if (is.null(event$parts)) return(c(holds(event, (event$gap %||% event$test)$of(values))))
  Reduce(`+`, lapply(event$parts, event_holds, values)) >= event$needed
}

is_whole <- function(x) {
  first <- x[seq_len(min(length(x), 20))]
  all(first == round(first), na.rm = TRUE) && all(x == round(x), na.rm = TRUE)
}

# An event as oriented `levels` that columns pass in their fitted tails, or NULL if it is not of
# that kind. `at_least` is NA for all of them.
as_box <- function(event, data) {
  leaves <- event$parts %||% list(event)
  needed <- event$needed %||% 1
  if (needed < 1 || needed > length(leaves)) return(NULL)
  box <- list(levels = NA * data$signs, at_least = if (needed < length(leaves)) needed else NA)
  for (leaf in leaves) {
    crossing <- leaf_crossing(leaf, data)
    j <- crossing$column
    if (is.null(j) || crossing$sign != data$signs[j]) return(NULL)
    if (!is.na(box$levels[j]) && !is.na(box$at_least)) return(NULL)
    box$levels[j] <- max(box$levels[j], crossing$level, na.rm = TRUE)
  }
  box
}

# A leaf that compares a column with a level: the `column`, the `sign` of the direction in which it
# holds, and the `level` times that sign.
leaf_crossing <- function(leaf, data) {
  j <- if (is.name(leaf$subject)) match(as.character(leaf$subject), data$names)
  if (!isTRUE(j > 0)) return(NULL)
  sign <- if (leaf$rising != isTRUE(leaf$negated)) 1 else -1
  slack <- if (holds(leaf, 0) && is.finite(leaf$bound)) max(abs(leaf$bound) * 3e-16, 1e-300) else 0
  list(column = j, sign = sign, level = sign * leaf$bound - slack)
}
