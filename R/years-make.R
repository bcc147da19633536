#' From events to years
#'
#' Turns a fit to events, or to the rows of a series, into a posterior of whole
#' years: their totals and their largest values. The usual verbs then give the
#' 1-in-200 year, a layer's yearly cost, or the chance of failure in a design life.
#'
#' | For | Write |
#' |---|---|
#' | the aggregate curve (AEP) | `total = ~ sum(a + b)`, then [tail_quantile()] |
#' | the occurrence curve (OEP) | `largest = ~ max(a + b)` |
#' | a layer of 5 over 10 | `ceded = ~ sum(pmin(pmax(a + b - 10, 0), 5))` |
#' | its cost with two reinstatements | `tail_mean(years, ~ pmin(ceded, 15))` |
#' | the lines' shares of the shortfall | `tail_mean(years, c("a", "b"), given = ~ a + b > x)` |
#' | failure within 50 years | `peak = ~ max(level)` and `years = 50`, then [tail_prob()] |
#'
#' @section Counts:
#' For a list of events the count is Poisson, unless the record's years vary more, and intervals
#' include the uncertainty of the rate and of that variation. Rows at a regular step have a
#' fixed count. Where they cluster, a year is made of whole storms, so a sum adds up their rows.
#' Covariates that persist, such as a climate index, are drawn a year at a time.
#'
#' @section Accuracy:
#' Years are drawn from the fit's law by importance sampling. The numerical error is about 2% of
#' a probability, down to 1e-5, with a warning above 15%. Years are independent, and a year
#' without events has a largest value of 0.
#'
#' @param object A result of [joint_tail()] or [fit_margin()]; for `simulate()`, of
#'   `tail_years()`.
#' @param ... For `tail_years()`, up to 20 named formulas, each `~ sum(x)` or
#'   `~ max(x)` of any expression `x` of a row. Each becomes a column. For `plot()`,
#'   graphical parameters.
#' @param years A whole number: the length of the span that makes one row.
#' @param per_year A positive number of events a year, taken as known. A fit with
#'   `time` knows its own.
#' @param newdata A data frame of covariates, with one row or one for each year. Those left out
#'   are averaged as observed.
#' @param x A result of `tail_years()`.
#' @param of Names of the columns to draw; `NULL` is all of them.
#' @inheritParams tail_prob
#' @inheritParams simulate.jointtail_joint
#' @return An object for [tail_prob()], [tail_quantile()], [tail_mean()],
#'   [tail_check()], `simulate()` and `plot()`. Their probabilities are per year, or
#'   per span. `observed` is the figure among the record's whole calendar years.
#'   `simulate()` resamples the weighted years, so a long run repeats some.
#' @examples
#' fit <- suppressWarnings(joint_tail(danish_fire))
#' years <- tail_years(
#'   fit, per_year = 197,
#'   total = ~ sum(Building + Contents + Profits),
#'   ceded = ~ sum(pmin(pmax(Building + Contents + Profits - 50, 0), 50))
#' )
#' tail_quantile(years, 0.005, of = "total")
#' tail_mean(years, ~ pmin(ceded, 100))
#' plot(years)
#' @order 1
#' @export
tail_years <- function(object, ..., years = 1, per_year = NULL, newdata = NULL) {
  object <- opened(check_law(object))
  span <- check_count(years, "years", 1, 1e4)
  columns <- read_summaries(list(...), object)
  path <- if (!is.null(newdata)) stated_frame(object, newdata)
  counts <- span_counts(object, per_year, path, span)
  kinds <- if (is.null(path)) year_kinds(object, span) else list(under_path(object, path))
  made <- joined_years(lapply(seq_along(kinds), function(i) {
    question <- core_question(kinds[[i]], lapply(columns, `[[`, "amount"))
    counts$mean <- counts$mean * (kinds[[i]]$contexts$rate %||% 1)
    years <- cpp_years(
      question$handle, question, vapply(columns, `[[`, NA, "largest"), counts,
      c(i, length(kinds)), sample_plan()
    )
    if (i == 1) warn_of_unfitted(object$data, question$columns[years$caveats$from_bottom > 0.3])
    years
  }), vapply(kinds, function(kind) kind$contexts$share %||% 1, 0))
  source <- list(names = names(columns), named = TRUE, signs = rep(1, length(columns)))
  some <- which(evenly_spread(length(made$central$weights)) < 0.03)
  structure(
    c(made, list(
      format = 4L, data = c(ranked(made$central$values[some, , drop = FALSE]), source), span = span,
      counts = c(counts[c("mean", "fixed")], list(storms = has_storms(object))),
      formulas = lapply(columns, `[[`, "formula"), record = object$data, stated = names(path),
      observed = if (is.null(c(path, per_year))) observed_years(object$data, columns, span)
    )),
    class = "tail_years"
  )
}

# Years of several kinds as one set, in which each kind has its `shares` of the weight.
joined_years <- function(parts, shares) {
  joined <- function(set, draws) {
    sets <- lapply(parts, `[[`, set)
    weights <- Map(function(own, share) own$weights * share * length(parts), sets, shares)
    order <- order(rep(rep(seq_len(draws), each = length(weights[[1]]) / draws), length(parts)))
    values <- do.call(rbind, lapply(sets, `[[`, "values"))
    list(values = values[order, , drop = FALSE], weights = unlist(weights)[order])
  }
  made <- parts[[1]][c("central", "drawn", "infinite", "variation")]
  if (length(parts) > 1) {
    made[1:2] <- list(joined("central", 1), joined("drawn", ncol(made$infinite)))
  }
  made
}

# For each formula its `amount` of a row, and whether the `largest` is kept.
read_summaries <- function(formulas, object) {
  example <- paste0("total = ~ sum(", object$data$names[1], ")")
  given <- names(formulas) %||% ""
  if (!all(nzchar(given)) || anyDuplicated(given)) {
    abort("tail_years() needs formulas with names of their own, as in ", example, ".")
  }
  check_size(length(formulas), 20, "formulas")
  columns <- Map(read_summary, formulas, given, list(object$data))
  sums <- given[!vapply(columns, `[[`, NA, "largest")]
  if (length(sums) > 0 && is_by_runs(object)) {
    abort("`", sums[1], "` is a sum over rows that come in clusters, which a classical fit does ",
          "not describe. Fit again without `model`, `k` and `threshold`.")
  }
  columns
}

read_summary <- function(formula, name, data) {
  code <- unwrapped(check_formula(formula, name, "~ sum(a + b)")[[2]])
  if (!call_name(code) %in% c("sum", "max") || length(code) != 2) {
    abort("`", name, "` must be ~ sum() or ~ max() of one expression, as in ~ sum(", data$names[1],
          "). Put what is done to a year's total in the question, as in tail_mean(years, ~ ",
          "pmin(total, 10)), and write a minimum as ~ max(-x).")
  }
  formula <- portable_formula(formula, c(given_names(data), names(data$covariates$frame), "."))
  amount <- as_response(as_one_sided(code[[2]], environment(formula)), data, name)
  list(amount = amount, largest = call_name(code) == "max", formula = formula)
}

# What the core needs to know of the number of events in a span.
span_counts <- function(object, per_year, path, span) {
  data <- object$data
  if (!NROW(path[[1]]) %in% c(0, 1, span)) {
    abort("`newdata` must have one row, or one for each of the ", counted(span, "year"), ", not ",
          NROW(path[[1]]), ". Set `years` to match.")
  }
  if (is.null(c(per_year, data$time$per_year))) {
    abort("tail_years() needs the number of events a year: give `per_year`, or fit with `time`.")
  }
  rate <- if (is.null(per_year)) rate_under(data, path) else
    list(per_year = check_positive(per_year, "per_year"), error = 0)
  fixed <- !is.null(data$time) && !is_event_list(data) && !has_episodes(object)
  if (!is_event_list(data)) rate$error <- 0
  if (has_storms(object)) rate$error <- sqrt(rate$error^2 + 1 / object$peaks$n)
  rows <- if (is_by_runs(object)) {
    runs_duration(row_scores(data, 1), episode_clock(object), 0)[1]
  } else {
    event_span(object)
  }
  mean <- span * rate$per_year / rows
  check_size(mean, 1e9, "events in a span")
  if (fixed && mean < 0.5) {
    abort("A span of ", counted(span, "year"), " holds no row. Raise `years`.")
  }
  c(
    if (is_event_list(data) && !has_episodes(object)) yearly_counts(data) else
      list(observed = double(), expected = double(), parameters = 1),
    list(mean = mean, span = span, error = rate$error, fixed = fixed)
  )
}

# The fit to an event from anywhere along a `path` of covariates, which has a row for each year.
under_path <- function(object, path) {
  if (is.null(path)) return(object)
  years <- seq_len(NROW(path[[1]]))
  if (length(years) > 1) {
    rates <- vapply(
      years, function(i) rate_under(object$data, frame_rows(path, i))$per_year %||% 1, 0
    )
    places <- evenly_spread(max(object$data$n, 5000))
    # The rows of a storm are in one year.
    if (has_storms(object)) {
      places <- rep(places[seq_len(object$peaks$n)], diff(object$storms$starts))
    }
    path <- frame_rows(path, findInterval(places, cumsum(rates) / sum(rates)) + 1)
  }
  under_stated(object, path)
}

# The fit under each kind of span. Where covariates persist, as a climate index does, spans are made
# of the record's own years, and sorted into kinds by their effect. A kind has a `share` of the
# spans, and its own `rate` of events over the usual one.
year_kinds <- function(object, span) {
  data <- object$data
  of_row <- object$contexts$of_row
  if (is.null(of_row) || is.null(data$time) || isTRUE(data$time$yearly)) return(list(object))
  years <- record_years(data)
  rows <- Filter(length, split(seq_len(data$n), factor(years$of_row, years$whole)))
  pull <- object$contexts$pull[of_row]
  effects <- vapply(rows, function(own) mean(pull[own]), 0)
  # A year's mean effect would vary this much if the rows' were independent.
  chance <- stats::var(pull) / mean(lengths(rows))
  if (length(rows) < 4 || !isTRUE(stats::var(effects) > 4 * chance)) return(list(object))
  spans <- if (span == 1) {
    cbind(seq_along(rows))
  } else {
    matrix(ceiling(length(rows) * pnorm(cpp_lattice_normals(200, seq_len(min(span, 100))))), 200)
  }
  spans <- spans[order(rowMeans(matrix(effects[spans], nrow(spans)))), , drop = FALSE]
  # Twelve kinds at most, with the smallest at the ends.
  kind <- ceiling(12 * acos(1 - 2 * ppoints(nrow(spans), 0.5)) / pi)
  rates <- vapply(rows, function(own) 1 / mean(1 / (data$time$rate$of_row[own] %||% 1)), 0)
  # Where exposure has changed, a year's covariates count as often as its events do.
  sizes <- if (is.null(data$time$exposure)) rates^0 else lengths(rows) / rates
  lapply(unname(split(seq_along(kind), kind)), function(members) {
    own <- c(spans[members, ])
    object$contexts[c("places", "share", "rate")] <- list(
      unlist(rows[own[ceiling(ppoints(min(length(own), 60), 0.5) * length(own))]], use.names = FALSE),
      sum(sizes[own]) / sum(sizes[spans]),
      stats::weighted.mean(rates[own], sizes[own]) / stats::weighted.mean(rates[spans], sizes[spans])
    )
    object
  })
}

# The record's own whole spans, as a row for each; NULL if it cannot show them.
observed_years <- function(data, columns, span) {
  if (is.null(data$time) || !is.null(c(data$truncated, data$time$exposure))) return(NULL)
  years <- record_years(data)
  count <- length(years$whole) %/% span
  if (count == 0) return(NULL)
  of_row <- factor((match(years$of_row, years$whole) - 1) %/% span, seq_len(count) - 1)
  values <- matrix(vapply(columns, function(column) {
    amounts <- on_record(list(data = data), column$amount)
    # A year's missing amounts are taken to be like its others.
    keep <- if (column$largest) function(x) max(x, min(amounts, 0, na.rm = TRUE), na.rm = TRUE) else
      function(x) if (length(x) == 0) 0 else length(x) * mean(x, na.rm = TRUE)
    vapply(split(amounts, of_row), keep, 0)
  }, double(count)), count)
  values <- values[!is.na(rowSums(values)), , drop = FALSE]
  if (nrow(values) > 0) values
}
