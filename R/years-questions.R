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

# The central and the drawn years under a `condition`: their `values`, and `weights` that are 0
# where it fails.
years_given <- function(object, condition) {
  sets <- object[c("central", "drawn")]
  if (is.null(condition)) return(sets)
  pins <- pins_of(object, condition)
  which <- Filter(function(i) !is_whole(on_record(object, pins$found[[i]]$response)), pins$which)
  if (length(which) > 1) abort(condition$text, " may set only one expression equal to a level.")
  if (length(which) == 1) {
    others <- pins$leaves[-which]
    condition$of <- function(values) Reduce(`&`, lapply(others, event_holds, values), TRUE)
  }
  held <- lapply(sets, function(years) years$weights * in_years(object, condition, years$values))
  if (length(which) == 1) sets <- years_at_level(object, pins$found[[which]], held) else
    for (set in names(sets)) sets[[set]]$weights <- held[[set]]
  if (sum(sets$central$weights) == 0) refuse_impossible(condition)
  sets
}

# The years in which a response is near the `pin`'s level, moved onto it. Those above and those
# below are weighted to balance in each draw, so that the parts of a total still add up to it.
years_at_level <- function(object, pin, weights) {
  gaps <- lapply(object[names(weights)], function(years) {
    in_years(object, pin$response, years$values) - pin$value
  })
  central <- gaps$central
  p <- clamp(stats::weighted.mean(central > 0, object$central$weights), 1e-12, 1 - 1e-12)
  near <- new_measure("level", p + c(0.5, -0.5) * min(p, 1 - p))
  ends <- cpp_weighted_figures(
    list(central), list(object$central$weights), near, integer(), wanted_of(NULL)
  )$estimate
  Map(function(years, gaps, weights, draws) {
    weights <- weights * (gaps >= ends[1] & gaps <= ends[2]) * (ends[1] < 0 && ends[2] > 0)
    side <- 2 * rep(seq_len(draws), each = length(gaps) / draws) + (gaps > 0)
    pulls <- stats::ave(weights * abs(gaps), side, FUN = sum)
    years$weights <- ifelse(pulls > 0, weights / pulls, 0)
    inside <- which(years$weights > 0)
    years$values[inside, ] <- pinned(
      years$values[inside, , drop = FALSE], new_pin(object$data, pin$response, pin$value),
      function(x) formula_values(object$data, x, pin$response$variables),
      seq_len(ncol(years$values))
    )
    years
  }, object[names(weights)], gaps, weights, c(1, ncol(object$infinite)))
}

# The estimate, its interval and the record's figure, for each p.
year_figures <- function(response, object, condition, kind, p, level) {
  if (any(p < 1e-6)) abort("Years reach a probability of 1e-6, not ", number(min(p)), ".")
  sets <- years_given(object, condition)[seq_len(1 + !is.null(level))]
  values <- lapply(sets, function(years) in_years(object, response, years$values))
  weights <- lapply(sets, `[[`, "weights")
  measure <- new_measure(if (kind == "share") "mean" else kind, p)
  figures <- cpp_weighted_figures(
    values, weights, measure, infinite_years(object, response, condition), wanted_of(level)
  )
  warn_of_infinite(figures$caveats, response, level)
  # A year that matters by its weight alone shows how well the answer was sampled.
  highest <- max(figures$estimate)
  parts <- weights$central * if (is.null(p)) values$central != 0 else values$central >= highest
  if (is.finite(highest)) warn_of_error(list(error = sqrt(sum(parts^2)) / sum(parts)), 5)
  seen <- function(expression) {
    if (is.null(object$observed)) return(double())
    as.double(expression$of(formula_values(object$data, object$observed, expression$variables)))
  }
  recorded <- seen(response)[if (is.null(condition)) TRUE else which(seen(condition) == 1)]
  observed <- seen_figures(recorded, kind, p)
  compare_figures(object, recorded, kind, p, figures$estimate, observed)
  c(figures[1:3], list(observed = observed))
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
  if (!is.null(period) && !is.null(given)) {
    abort("A conditional level of years has no return period: give `p`.")
  }
  rarities <- check_rarity(p, period, 1)
  if (!is.null(period)) rarities <- span_probability(rarities, object$span)
  check_size(length(rarities), 1e3, "quantiles")
  remind_of_p(p)
  figures <- figure_columns(once(year_figures(
    as_response(of, object$data), object, as_condition(given, object$data, "given"), "level",
    rarities, check_level(level)
  )))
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
                                 at_least = NULL, by = NULL) {
  refuse_for_years(per_year = per_year, newdata = list(...)$newdata)
  check_no_dots(...)
  if (!is.null(by)) return(for_each_level(tail_prob, environment()))
  data <- object$data
  asked <- read_event(data, at, NULL, given, at_least, new_question(data, event, level))
  question <- asked$question
  points <- if (is.matrix(asked$points)) asked$points else matrix(NA, 1, length(data$names))
  check_size(nrow(points), 1e3, "points")
  if (question$event == "conditional") asked$given <- cbind(points[, 1], NA)
  row_of <- function(x, i) if (is.matrix(x)) x[min(i, nrow(x)), , drop = FALSE] else x
  figures <- once(slowly_apply(seq_len(nrow(points)), function(i) {
    needed <- question$at_least %||% if (question$event == "either") 1
    event <- as_condition(row_of(asked$points, i), data, "at", needed)
    condition <- as_condition(row_of(asked$given, i), data, "given")
    year_figures(event, object, condition, "share", NULL, question$level)
  }))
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
                                parameters = c("posterior", "central"), whole = FALSE) {
  check_no_dots(...)
  nsim <- check_count(nsim, "nsim", 1, 1e6)
  central <- check_choice(parameters, "parameters", c("posterior", "central")) == "central"
  if (check_flag(whole, "whole") && is.null(object$recipe)) {
    abort("These years have no rows in time order, so `whole` cannot be honoured. That needs ",
          "tail_years() of a series with `time`, two years or more of it, and no `per_year`.")
  }
  years <- years_given(object, as_condition(given, object$data, "given"))[[2 - central]]
  simulated(seed, {
    reached <- cumsum(years$weights)
    rows <- findInterval(runif(nsim) * max(reached), reached, rightmost.closed = TRUE) + 1
    if (whole) whole_years(object, rows, central) else
      user_columns(object$data, years$values[rows, , drop = FALSE])
  })
}

# The years beyond each column's levels: the record's own, or those of new rows.
#' @export
tail_check.tail_years <- function(object, newdata = NULL, of = NULL) {
  data <- object$data
  observed <- object$observed
  if (!is.null(newdata)) {
    rows <- like_record(newdata, object$record, "newdata")
    columns <- lapply(
      object$formulas, read_summary, "newdata", object$record, is_dated_series(rows)
    )
    observed <- observed_years(rows, columns, object$span, object$start %||% c(1, 1))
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
