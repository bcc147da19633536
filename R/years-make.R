#' From events to years
#'
#' Turns a fit to events, or to the rows of a series, into a posterior of whole
#' years. The usual verbs then give the 1-in-200 year, a layer's yearly cost, the
#' longest drought, or the chance of failure in a design life.
#'
#' | For | Write |
#' |---|---|
#' | the aggregate curve (AEP) | `total = ~ sum(a + b)`, then [tail_quantile()] |
#' | the occurrence curve (OEP) | `largest = ~ max(a + b)` |
#' | the number of events | `count = ~ sum(1)` |
#' | a layer of 5 over 10 | `ceded = ~ sum(pmin(pmax(a + b - 10, 0), 5))` |
#' | its cost with two reinstatements | `tail_mean(years, ~ pmin(ceded, 15))` |
#' | the lines' shares of the shortfall | `tail_mean(years, c("a", "b"), given = ~ a + b > x)` |
#' | failure within 50 years | `peak = ~ max(level)` and `years = 50`, then [tail_prob()] |
#' | the wettest two days of a series | `two = ~ max(rain[-1] + rain[-length(rain)])` |
#'
#' @section A series:
#' A year of a series has a row for every step of 365 days, in order, so a formula may be any
#' function of its columns that gives one number. It is spliced from recorded years on three calm
#' dates, among years whose last weeks were alike, and its most severe storms take their peaks from
#' the fit. Intervals include how few years the record has. A short gap repeats the row before it,
#' and a long one is filled with the same dates of another year.
#'
#' Years are independent of one another, and swings that last a year or more come out about 30% too
#' small. A series needs two years of record, and warns below five.
#'
#' @section A list of events:
#' A year is a count of events in no order, so only sums and maxima are possible. The count is
#' Poisson, unless the record's years vary more, and intervals include the uncertainty of the rate
#' and of that variation. A year without events has a largest value of 0. Covariates that persist,
#' such as a climate index, are drawn a year at a time. Yearly maxima, classical fits, and any fit
#' that is given `per_year` have such years too.
#'
#' @section Accuracy:
#' Years are drawn by importance sampling. The numerical error is about 2% of a probability, down to
#' 1e-5, with a warning above 15%. For a series that holds of the years that a storm makes extreme.
#' Those that are extreme throughout, as in a drought, reach about 1e-3.
#'
#' @param object A result of [joint_tail()] or [fit_margin()]; for `simulate()`, of
#'   `tail_years()`.
#' @param ... For `tail_years()`, up to 20 named formulas, each of which becomes a column. For
#'   `plot()`, graphical parameters.
#' @param years A whole number: the length of the span that makes one row.
#' @param per_year A positive number of events a year, taken as known. A fit with
#'   `time` knows its own.
#' @param newdata A data frame of covariates, with one row or one for each year. Those left out
#'   are averaged as observed.
#' @param year_start A string: the month and day on which a year starts, such as `"10-01"` for
#'   water years.
#' @param whole `TRUE` for the rows of whole years of a series, with their covariates. The last
#'   columns are `year`, from 1 to `nsim`, and `day`, which is 1 at its start.
#' @param x A result of `tail_years()`.
#' @param of Names of the columns to draw; `NULL` is all of them.
#' @inheritParams tail_prob
#' @inheritParams simulate.jointtail_joint
#' @return An object for [tail_prob()], [tail_quantile()], [tail_mean()],
#'   [tail_check()], `simulate()` and `plot()`. Their probabilities are per year, or
#'   per span. `observed` is the figure among the record's whole years.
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
#'
#' sea <- fit_margin(sea_states, columns = "hs", time = "time")
#' winters <- tail_years(sea, stormy = ~ mean(hs > 4), year_start = "07-01")
#' tail_quantile(winters, period = 20)
#' head(simulate(winters, 2, whole = TRUE))
#' @order 1
#' @export
tail_years <- function(object, ..., years = 1, per_year = NULL, newdata = NULL,
                       year_start = "01-01") {
  object <- opened(check_law(object))
  data <- object$data
  span <- check_count(years, "years", 1, 1e4)
  start <- check_year_start(year_start, data)
  dated <- is.null(per_year) && is_dated_series(data)
  columns <- read_summaries(list(...), object, dated && !is_by_runs(object))
  calendar <- if (dated) years_calendar(object, used_columns(columns), start)
  if (is.null(calendar)) columns <- read_summaries(list(...), object, FALSE)
  path <- if (!is.null(newdata)) stated_frame(object, newdata)
  counts <- span_counts(object, per_year, path, span)
  if (dated) warn_of_few_seasons(data, calendar)
  if (!is.null(calendar)) {
    counts[c("mean", "fixed")] <- list(span * sum(calendar$cells > 0) / ncol(calendar$cells), TRUE)
  }
  made <- once(if (is.null(calendar)) {
    compound_years(object, columns, counts, path)
  } else {
    series_years(object, columns, span, path, start)
  })
  source <- list(names = names(columns), named = TRUE, signs = rep(1, length(columns)))
  some <- which(evenly_spread(length(made$central$weights)) < 0.03)
  structure(
    c(made, list(
      format = 5L, data = c(ranked(made$central$values[some, , drop = FALSE]), source), span = span,
      counts = c(counts[c("mean", "fixed")], list(storms = has_storms(object))),
      formulas = lapply(columns, `[[`, "formula"), record = data, stated = names(path),
      observed = if (is.null(c(path, per_year))) observed_years(data, columns, span, start),
      start = start, recorded_years = calendar$years
    )),
    class = "tail_years"
  )
}

check_year_start <- function(year_start, data) {
  start <- read_year_start(year_start)
  undated <- is.null(data$time) || isTRUE(data$time$yearly) || !is.null(data$time$exposure)
  if (any(start != 1) && undated) {
    abort("`year_start` needs a fit with `time` within the year, and with no `exposure`.")
  }
  start
}

# The record's own whole spans, as a row for each; NULL if it cannot show them.
observed_years <- function(data, columns, span, start) {
  if (is.null(data$time) || !is.null(c(data$truncated, data$time$exposure))) return(NULL)
  if (is_dated_series(data)) return(observed_series(data, columns, span, start))
  if (any(start != 1)) {
    places <- year_places(data$time$stamps, start)
    data$time$stamps <- places$year + places$seconds / (366 * 86400)
  }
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
