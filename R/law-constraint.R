# A condition that every possible row meets.
#
# It is a factor in the weight of each event of the law: 0 if one of its rows breaks the condition,
# and otherwise a product of factors that give each of the condition's columns its margin back.
# Those are found by raking (iterative proportional fitting), in classes of the events' peaks. A
# negative `column` there stands for its lows.

raked_shares <- c(0.005, 0.02, 0.06, 0.15, 0.3, 0.5, 0.7, 0.85, 0.94, 0.98, 0.995)
raked_events <- 40000

# A class's factor stays within this of 1. One that can hardly meet the condition stays rare.
most_raking <- 10

# The law must meet its constraint this often before it is told of it.
least_allowed <- 0.05

# Ranked data with their `constraint`, which all of their rows must meet.
with_constraint <- function(data, constraint) {
  if (is.null(constraint)) return(data)
  check_formula(constraint, "constraint", "~ part <= total")
  data$constraint <- portable_formula(
    constraint, c(given_names(data), names(data$covariates$frame), ".")
  )
  condition <- as_expression(data$constraint, data, "constraint", condition = TRUE)
  if (length(condition$columns) == 0) abort(condition$text, " uses none of the columns.")
  met <- on_record(list(data = data), condition)
  # A censored value is only a bound.
  if (!is.null(data$censored)) {
    met[rowSums(data$censored[, condition$columns, drop = FALSE]) > 0] <- 1
  }
  broken <- which(recorded_only(met, data) == 0)
  if (length(broken) > 0) {
    own <- unlist(user_columns(data, data$values[broken[1], , drop = FALSE]))[condition$columns]
    abort(
      "The record breaks its ", condition$text, " in ", counted(length(broken), "row"), ", such ",
      "as row ", data$rows[broken[1]] %||% broken[1], ", where ",
      listed(paste(names(own), "is", number(own, 15)), most = 6), ". Correct them, or widen it."
    )
  }
  data
}

constraint_of <- function(data) {
  formula <- data$constraint
  if (is.null(formula)) return(NULL)
  text <- paste0("`constraint` (", shortened(formula_text(formula)), ")")
  new_expression(formula[[2]], environment(formula), data, text)
}

# Whether each row of the oriented `values` of some `columns` meets the constraint. Its covariates
# are those of the record's `places`.
is_allowed <- function(object, values, places, columns = seq_along(object$data$names)) {
  condition <- constraint_of(object$data)
  if (is.null(condition)) return(TRUE)
  met <- condition$of(c(
    formula_values(object$data, values, condition$variables, columns),
    covariates_at(object, condition$covariates, places)
  ))
  !is.na(met) & c(met)
}

# The same for events, whose rows run up to their `ends`.
allowed_events <- function(allowed, ends) {
  if (length(ends) == length(allowed)) allowed else cpp_by_runs(!allowed, ends, TRUE) == 0
}

with_raking <- function(fit) {
  condition <- constraint_of(fit$data)
  if (is.null(condition) || !is.null(fit$margin_problem)) return(fit)
  handle <- law_of(fit, covariates = condition$covariates)
  count <- min(raked_events, round(8e6 / length(fit$data$names) / min(event_span(fit), 20)))
  rows <- cpp_plain_events(handle, 0, count, sample_plan())
  values <- matrix(rows$values, ncol = length(fit$data$names))
  ends <- if (has_storms(fit)) rows$starts[-1] - 1L else seq_len(count)
  weights <- allowed_events(is_allowed(fit, values, rows$places), ends)
  allowed <- mean(weights)
  if (allowed < least_allowed) {
    abort(
      "Only ", percent(allowed), " of the fitted events meet the ", condition$text, ". It must ",
      "leave room on one side, as an inequality does. If a column follows from the others, leave ",
      "it out and write it as a formula in the question."
    )
  }
  # A storm has a low as well as a peak in each column with both tails.
  lows <- if (has_storms(fit)) intersect(condition$columns, which(is_two_sided(fit$data)))
  raking <- lapply(c(condition$columns, -1L * lows), function(track) {
    peaks <- cpp_by_runs(sign(track) * values[, abs(track)], ends, TRUE)
    breaks <- unique(quantile(peaks, raked_shares, names = FALSE, type = 1))
    classes <- findInterval(peaks, breaks, left.open = TRUE) + 1L
    list(
      column = track, breaks = breaks, classes = classes, order = order(classes),
      counts = tabulate(classes, length(breaks) + 1)
    )
  })
  factors <- lapply(raking, function(own) rep(1, length(own$breaks) + 1))
  for (i in rep(seq_along(raking), 12)) {
    own <- raking[[i]]
    totals <- diff(c(0, cumsum(weights[own$order]))[c(1, 1 + cumsum(own$counts))])
    wanted <- factors[[i]] * (own$counts + 1e-9) / (totals + 1e-9)
    wanted <- clamp(wanted, 1 / most_raking, most_raking / allowed)
    weights <- weights * (wanted / factors[[i]])[own$classes]
    factors[[i]] <- wanted
  }
  fit$raking <- Map(function(own, factors) c(own[1:2], list(factors = factors)), raking, factors)
  fit$allowed <- allowed
  fit
}

is_constrained <- function(object) !is.null(object[["raking"]])

# The constraint as the core takes it.
core_constraint <- function(object) {
  if (!is_constrained(object)) return(NULL)
  factors <- function(values, columns, places, ends) {
    result <- as.double(allowed_events(is_allowed(object, values, places, columns), ends))
    for (own in object$raking) {
      track <- sign(own$column) * values[[match(abs(own$column), columns)]]
      peaks <- cpp_by_runs(track, ends, TRUE)
      result <- result * own$factors[findInterval(peaks, own$breaks, left.open = TRUE) + 1L]
    }
    result
  }
  c(constraint_of(object$data)[c("columns", "covariates")], factors = factors)
}

describe_constraint <- function(data) {
  if (!is.null(data$constraint)) paste("Every row meets", deparse1(data$constraint[[2]]))
}
