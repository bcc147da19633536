# A formula of covariates, frozen at the fit: nothing in it refers to the workspace afterwards.

# What is needed to build a formula's columns again, centred and scaled.
covariate_model <- function(formula, frame) {
  shown <- attr(formula, "text") %||% formula_text(formula)
  text <- paste0("`covariates` (", shown, ")")
  calls_within(formula[[2]], "covariates")
  built <- attempt({
    formula <- as_one_sided(self_contained(formula[[2]], environment(formula), names(frame)))
    terms <- stats::terms(formula)
    attr(terms, "intercept") <- 1L
    attr(terms, "predvars") <- as.call(c(
      quote(list), lapply(as.list(attr(terms, "variables"))[-1], frozen, frame = frame)
    ))
    stats::model.frame(terms, frame, drop.unused.levels = TRUE, na.action = stats::na.pass)
  })
  if (!is.null(built$error)) abort(text, " cannot be evaluated: ", built$error)
  variables <- built$value
  categories <- Filter(function(x) is.factor(x) || is.character(x), variables)
  model <- list(
    formula = structure(formula, text = shown), terms = attr(variables, "terms"),
    levels = lapply(categories, function(x) levels(x) %||% sort(unique(x), method = "radix")),
    ordered = lapply(variables, is.ordered)
  )
  check_size(
    count_terms(model, variables), min(50, nrow(variables) %/% 20),
    "terms in `covariates`, at 20 rows each"
  )
  check_frozen(model, frame, variables, text)
  built <- attempt(raw_design(model, variables))
  if (!is.null(built$error)) abort(text, " cannot be evaluated: ", built$error)
  c(model, design_scales(built$value, text, has_offset(model)))
}

# `code` with the workspace's constants written in, and its functions named by package or copied.
self_contained <- function(code, env, variables) {
  if (is.name(code)) {
    name <- as.character(code)
    if (!nzchar(name) || name %in% variables || !exists(name, env)) return(code)
    value <- get(name, env)
    return(if (is.function(value)) portable_function(name, env) else value)
  }
  if (!is.call(code) || call_name(code) %in% c("::", ":::")) return(code)
  if (call_name(code) %in% c("$", "@", "function") && !any(all.vars(code) %in% variables)) {
    value <- eval(code, env)
    return(if (is.function(value)) copied_function(value) else value)
  }
  parts <- lapply(as.list(code)[-1], self_contained, env = env, variables = variables)
  own <- call_name(code)
  as.call(c(if (own %in% c("", "offset")) code[[1]] else portable_function(own, env), parts))
}

portable_function <- function(name, env, seen = NULL) {
  found <- get(name, env, mode = "function")
  home <- environment(found)
  if (identical(found, get0(name, baseenv(), inherits = FALSE))) return(as.name(name))
  if (isNamespace(home) && name %in% getNamespaceExports(home)) {
    return(call("::", as.name(getNamespaceName(home)[[1]]), as.name(name)))
  }
  copied_function(found, c(seen, name))
}

# A function of the user's own, with copies of what it uses and nothing else.
copied_function <- function(original, seen = NULL) {
  home <- environment(original)
  if (is.null(home) || isNamespace(home)) return(original)
  original <- utils::removeSource(original)
  used <- c(all.names(body(original)), unlist(lapply(formals(original), all.names)))
  kept <- new.env(parent = baseenv())
  for (name in setdiff(used, c(names(formals(original)), seen))) {
    value <- get0(name, home)
    if (is.null(value) || identical(value, get0(name, baseenv()))) next
    kept[[name]] <- if (is.function(value)) copied_function(value, c(seen, name)) else value
  }
  environment(original) <- kept
  if (length(seen) > 0) kept[[seen[length(seen)]]] <- original
  original
}

# A variable of the formula, with each summary of the rows replaced by its value, and with the
# knots, centres and scales that functions such as ns() and scale() take from them.
frozen <- function(code, frame) {
  if (!is.call(code) || call_name(code) == "::") return(code)
  if (call_name(code) == "offset") return(frozen(code[[2]], frame))
  value <- eval(code, frame, baseenv())
  rows <- NROW(frame[[1]])
  if (NROW(value) != rows) return(value)
  code <- as.call(c(code[[1]], lapply(as.list(code)[-1], frozen, frame = frame)))
  stats::makepredictcall(value, code)
}

# Some of the rows, in another order, must get the values that they had among all of them.
check_frozen <- function(model, frame, variables, text) {
  n <- nrow(variables)
  for (rows in list(rev(unique(round(seq(n %/% 3, n %/% 2, length.out = 40)))), c(n, 2, n))) {
    again <- attempt(stats::model.frame(model$terms, frame_rows(frame, rows), na.action = NULL))
    same <- function(x, name) {
      plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
      isTRUE(all.equal(plain(frame_rows(list(x), rows)[[1]]), plain(again$value[[name]])))
    }
    moving <- names(variables)[!unlist(Map(same, variables, names(variables)))]
    if (length(moving) == 0) next
    abort(
      text, " has a term whose value depends on the other rows",
      if (is.null(again$error)) paste0(", ", ticked(moving[1])), ", so it cannot be evaluated ",
      "for `newdata`. Give it fixed breaks or levels, or compute it as a column first."
    )
  }
}

# The columns of the design, counted without building it.
count_terms <- function(model, variables) {
  widths <- vapply(names(variables), function(name) {
    if (name %in% names(model$levels)) length(model$levels[[name]]) - 1 else NCOL(variables[[name]])
  }, 0)
  factors <- attr(model$terms, "factors")
  if (length(factors) == 0) 0 else sum(apply(factors > 0, 2, function(own) prod(widths[own])))
}

has_offset <- function(model) !is.null(attr(model$terms, "offset"))

# The contrasts are only a basis, so they are always the same, whatever R's options say.
raw_design <- function(model, variables) {
  for (name in names(model$levels)) {
    value <- as.character(variables[[name]])
    unseen <- setdiff(value, model$levels[[name]])
    if (length(unseen) > 0) {
      abort("`newdata` has the level ", listed(quoted(unseen)), " of ", ticked(name),
            ", which the fit has not seen. Its levels are ", listed(
              quoted(model$levels[[name]])
            ), ".")
    }
    variables[[name]] <- factor(value, model$levels[[name]], ordered = model$ordered[[name]])
  }
  contrasts <- lapply(Filter(function(x) is.factor(x) || is.logical(x), variables), function(x) {
    if (is.ordered(x)) stats::contr.poly else stats::contr.treatment
  })
  design <- stats::model.matrix(model$terms, variables, if (length(contrasts) > 0) contrasts)
  structure(design[, -1, drop = FALSE], offset = as.double(stats::model.offset(variables) %||% 0))
}

# How to centre and scale each term, and which are `positive` over so wide a range that a scale may
# be in proportion to them.
design_scales <- function(design, text, offset) {
  if (ncol(design) == 0 && !offset) abort(text, " has no term.")
  if (!all(is.finite(design), is.finite(attr(design, "offset")))) {
    abort(text, " gives values that are missing or infinite.")
  }
  if (ncol(design) == 0) return(list(centre = double(), scale = double()))
  scales <- function(x) {
    centre <- colMeans(x)
    list(centre = centre, scale = sqrt(colMeans(sweep(x, 2, centre)^2)))
  }
  own <- scales(design)
  flat <- own$scale <= 1e-10 * abs(own$centre)
  parts <- qr(scale(design, own$centre, ifelse(flat, Inf, own$scale)), tol = 1e-6)
  if (parts$rank < ncol(design)) {
    abort(text, " has collinear terms: ",
          listed(ticked(colnames(design)[parts$pivot[seq_len(ncol(design)) > parts$rank]])),
          " is constant or follows from the others. Leave it out.")
  }
  least <- vapply(seq_len(ncol(design)), function(i) min(design[, i]), 0)
  positive <- which(least > 0 & own$centre > 1.25 * least)
  if (length(positive) == 0) return(own)
  c(own, list(positive = c(
    list(terms = positive, least = least[positive]), scales(log(design[, positive, drop = FALSE]))
  )))
}

# The `terms` under `frame`, the same with positive ones `logged`, and the `offset`.
covariate_design <- function(model, frame) {
  built <- attempt(stats::model.frame(model$terms, frame, na.action = stats::na.pass))
  if (!is.null(built$error)) abort("`covariates` cannot be evaluated on `newdata`: ", built$error)
  design <- raw_design(model, built$value)
  offset <- rep_len(attr(design, "offset"), nrow(design))
  if (!all(is.finite(design), is.finite(offset))) {
    abort("`newdata` makes a term of `covariates` missing or infinite.")
  }
  terms <- t((t(design) - model$centre) / model$scale)
  positive <- model$positive
  logged <- terms[, seq_len(ncol(terms) * !is.null(positive)), drop = FALSE]
  if (!is.null(positive)) {
    # A term that is 0 or less has no logarithm, and is taken as far below any that was seen.
    logs <- log(pmax(t(design[, positive$terms, drop = FALSE]), positive$least / 100))
    logged[, positive$terms] <- t((logs - positive$centre) / positive$scale)
  }
  list(terms = terms, logged = logged, offset = offset)
}

# A formula whose environment has copies of what it uses, but for some `variables`, and no more.
portable_formula <- function(formula, variables) {
  holder <- function() NULL
  formals(holder) <- setNames(rep(list(NULL), length(variables)), variables)
  body(holder) <- formula[[2]]
  environment(holder) <- environment(formula) %||% globalenv()
  as_one_sided(formula[[2]], environment(copied_function(holder)))
}
