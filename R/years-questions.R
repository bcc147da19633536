# The verbs, for a posterior of years. Its years are already drawn, so a question only weighs them.

refuse_for_years <- function(...) {
  given <- names(Filter(length, list(...)))
  if (length(given) == 0) return(invisible())
  abort(listed(ticked(given)), " cannot be honoured for years. Give `per_year` and `newdata` to ",
        "tail_years(), and `block` to the fit.")
}

# An expression in each row of a matrix of years.
in_years <- function(object, expression, values) {
  defined(expression, formula_values(object$data, values, expression$variables))
}

# The weights of the central and the drawn years, which are 0 where `condition` fails.
year_weights <- function(object, condition) {
  weights <- lapply(object[c("central", "drawn")], function(years) {
    years$weights * if (is.null(condition)) 1 else in_years(object, condition, years$values)
  })
  if (sum(weights$central) == 0) refuse_impossible(condition)
  weights
}

# The estimate, its interval and the record's figure, for each p.
year_figures <- function(response, object, condition, kind, p, level) {
  if (any(p < 1e-6)) abort("Years reach a probability of 1e-6, not ", number(min(p)), ".")
  sets <- object[c("central", "drawn")[seq_len(1 + !is.null(level))]]
  values <- lapply(sets, function(years) in_years(object, response, years$values))
  weights <- year_weights(object, condition)
  figures <- cpp_weighted_figures(
    values, weights, new_measure(kind, p), infinite_years(object, response, condition),
    wanted_of(level)
  )
  warn_of_infinite(figures$caveats, response, level)
  # A year that matters by its weight alone shows how well the answer was sampled.
  highest <- max(figures$estimate)
  parts <- weights$central * if (kind == "mean") values$central != 0 else values$central >= highest
  if (is.finite(highest)) warn_of_error(list(error = sqrt(sum(parts^2)) / sum(parts)), 5)
  seen <- function(expression) {
    if (is.null(object$observed)) return(double())
    as.double(expression$of(formula_values(object$data, object$observed, expression$variables)))
  }
  inside <- if (is.null(condition)) TRUE else seen(condition) == 1
  c(figures[1:3], list(observed = seen_figures(seen(response)[inside], kind, p)))
}

# For each draw, the sign of an infinite mean, or 2 for both: that of a column's, if the response
# grows with it and the condition still holds.
infinite_years <- function(object, response, condition) {
  signs <- 0 * object$infinite[1, ]
  for (j in which(rowSums(object$infinite != 0) > 0)) {
    for (sign in c(-1, 1)) {
      far <- object$data$values[c(1, 1), , drop = FALSE]
      far[, j] <- sign * c(1e20, 1e40)
      at_far <- function(expression) {
        as.double(expression$of(formula_values(object$data, far, expression$variables)))
      }
      grown <- at_far(response) * if (is.null(condition)) 1 else at_far(condition)[2]
      if (!isTRUE(abs(grown[2]) > 1e19 * abs(grown[1]))) next
      open <- object$infinite[j, ] %in% c(sign, 2)
      signs[open] <- ifelse(signs[open] %in% c(0, sign(grown[2])), sign(grown[2]), 2)
    }
  }
  signs
}

years_note <- function(object) {
  paste0(
    "Probabilities are per ",
    if (object$span == 1) "year" else paste("span of", object$span, "years"), "."
  )
}

# The chance of at least one in `span` years, from the chance in each. A return period is one over
# the chance in a year, whatever the span.
span_probability <- function(p, span) -expm1(span * log1p(-p))

years_quantile <- function(object, p, period, of, given, level) {
  object <- opened_years(object)
  if (!is.null(period) && !is.null(given)) {
    abort("A conditional level of years has no return period: give `p`.")
  }
  rarities <- check_rarity(p, period, 1)
  if (!is.null(period)) rarities <- span_probability(rarities, object$span)
  check_size(length(rarities), 1e3, "quantiles")
  remind_of_p(p)
  figures <- figure_columns(year_figures(
    as_response(of, object$data), object, as_condition(given, object$data, "given"), "level",
    rarities, check_level(level)
  ))
  columns <- c(
    figures[1:3],
    if (is.null(given)) list(return_period = 1 / span_probability(rarities, 1 / object$span)),
    figures[4]
  )
  with_footer(answer_table(cbind(rarities), "p", columns), years_note(object))
}

#' @rdname tail_years
#' @export
tail_prob.tail_years <- function(object, at, event = c("both", "either", "conditional"),
                                 level = 0.95, per_year = NULL, ..., given = NULL,
                                     at_least = NULL) {
  refuse_for_years(per_year = per_year, newdata = list(...)$newdata)
  check_no_dots(...)
  object <- opened_years(object)
  data <- object$data
  asked <- read_event(data, at, NULL, given, at_least, new_question(data, event, level))
  question <- asked$question
  points <- if (is.matrix(asked$points)) asked$points else matrix(NA, 1, length(data$names))
  check_size(nrow(points), 1e3, "points")
  if (question$event == "conditional") asked$given <- cbind(points[, 1], NA)
  row_of <- function(x, i) if (is.matrix(x)) x[min(i, nrow(x)), , drop = FALSE] else x
  figures <- slowly_apply(seq_len(nrow(points)), function(i) {
    needed <- question$at_least %||% if (question$event == "either") 1
    event <- as_condition(row_of(asked$points, i), data, "at", needed)
    condition <- as_condition(row_of(asked$given, i), data, "given")
    year_figures(event, object, condition, "mean", NULL, question$level)
  })
  result <- stack_columns(figures)
  rates <- lapply(result[1:3], span_probability, 1 / object$span)
  periods <- if (is.null(asked$given)) return_periods(
    setNames(rates, c("episodes", "fewest", "most")), 1
  )
  with_footer(
    answer_table(points, data$names, c(result[1:3], periods, result[4])), years_note(object)
  )
}

#' @rdname tail_years
#' @export
simulate.tail_years <- function(object, nsim = 1, seed = NULL, ..., given = NULL,
                                parameters = c("posterior", "central")) {
  check_no_dots(...)
  object <- opened_years(object)
  nsim <- check_count(nsim, "nsim", 1, 1e6)
  central <- check_choice(parameters, "parameters", c("posterior", "central")) == "central"
  set <- if (central) "central" else "drawn"
  weights <- year_weights(object, as_condition(given, object$data, "given"))[[set]]
  simulated(seed, {
    rows <- findInterval(runif(nsim) * sum(weights), cumsum(weights), rightmost.closed = TRUE) + 1
    user_columns(object$data, object[[set]]$values[rows, , drop = FALSE])
  })
}

# The years beyond each column's levels: the record's own, or those of new rows.
#' @export
tail_check.tail_years <- function(object, newdata = NULL, of = NULL) {
  object <- opened_years(object)
  data <- object$data
  observed <- object$observed
  if (!is.null(newdata)) {
    columns <- lapply(object$formulas, read_summary, "newdata", object$record)
    observed <- observed_years(like_record(newdata, object$record, "newdata"), columns, object$span)
  }
  if (is.null(observed)) {
    abort("There is no whole year to check. That needs rows with `time`, and with no `truncated` ",
          "or `exposure`. After `per_year` or `newdata` in tail_years(), give such rows as ",
          "`newdata` here.")
  }
  count <- nrow(observed)
  shares <- c(0.9, 0.5, 0.25, 0.1, 0.02, 0.005)
  responses <- lapply(if (is.null(of)) as.list(data$names) else list(of), as_response, data = data)
  table <- stack_columns(lapply(responses, function(response) {
    levels <- unique(quietly(year_figures(response, object, NULL, "level", shares, NULL))$estimate)
    # New years meet the fit's uncertainty as well as chance.
    drawn <- in_years(object, response, object$drawn$values)
    draw <- rep(seq_len(ncol(object$infinite)), each = length(drawn) / ncol(object$infinite))
    weights <- object$drawn$weights
    chances <- rowsum(weights * outer(drawn, levels, ">"), draw) / c(rowsum(weights, draw))
    expected <- count * colMeans(chances)
    doubt <- if (is.null(newdata)) 0 else count^2 * apply(chances, 2, stats::var)
    seen <- colSums(outer(in_years(object, response, observed), levels, ">"))
    new_counts(
      "years", response$label, expected / count, seen, expected, expected + doubt, "year",
      level = levels
    )
  }))
  table <- judged(table)
  table$upper <- pmin(table$upper, count)
  new_check(table, "year", !is.null(newdata))
}
