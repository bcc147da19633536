#' Describe and rank a record once
#'
#' Every fit calls `tail_data()` on its input, and passes its `...` to it. Call
#' it yourself to rank a large sample once for several fits.
#'
#' Tied values share their mid-rank, so no estimate depends on the order of the rows. Columns
#' that are not finite, varying numbers are refused with the likely cause, and a wholly empty
#' one is dropped with a message. Levels with units are converted to the column's.
#'
#' Only [joint_tail()] and [fit_margin()] can use `censored`, `covariates`, `bounds`,
#' `truncated`, `history`, `constraint`, `tail = "both"` and `na = "keep"`; the other fits refuse
#' them. [joint_tail()] also carries a constant column, such as cash, for use in formulas.
#'
#' @section Time:
#' With `time`, rows are sorted, and return periods are in calendar years. Rows that are absent
#' by a pattern that recurs, such as nights, weekends or winters, are time that passed. Any
#' other absence is an outage, and is left out. The printout says what was found, and a message
#' where the stamps cannot tell. Where outages favour the season of the extremes, [joint_tail()] and
#' [fit_margin()] weight the record by how often each part of the year was seen.
#'
#' Rows at irregular times are a *list of events*. So are rows that share their stamps, as
#' claims share an accident year; their order within a stamp has no effect. A record with one
#' row a year is taken to be of yearly maxima.
#'
#' Text may have months' names in English, compact digits such as `20010131T0600`,
#' only a year and a month, or 00 for an unknown day or month. Years of 360 days are
#' recognised. Text is read as UTC unless it has an offset, and day-first and
#' month-first dates are read if the record tells which. A `POSIXct` with no zone is in local time,
#' as R prints it.
#'
#' In a regular series, rows that repeat both a stamp and its values are dropped with a message.
#' A row that is dropped for a missing value still counts in the rate, also after `update()`.
#'
#' Extreme rows form a cluster, or *episode*, until a calm longer than `gap` passes: this is
#' runs declustering. The default is the calm after which the top 5% of rows return no faster
#' than after a longer one, and 0 if they do not cluster. Without `time`, a fit's `block` is
#' that calm, in rows. [joint_tail()] and [fit_margin()] then fit whole storms, and the other
#' fits use a block bootstrap. [tail_prob()] defines return periods.
#'
#' @section Covariates:
#' Each column's location, scale or both follow the formula, whichever the data support, and the
#' tails and the dependence are fitted to what remains. Terms may be numbers, dates, factors,
#' [splines::ns()], [yearly_cycle()] and [direction_cycle()]. A scale may be exponential in a
#' term, or a power of a positive one, or in proportion to it, as to a volatility. `offset(x)`
#' is a known shift, such as a rise in sea level.
#'
#' An atom at the bottom of a column, such as dry days, stays where it is, and its
#' share follows the formula too. In a list of events, terms that are functions of
#' time also move the yearly rate.
#'
#' The formula's constants, functions and summaries, such as `mean(year)`, are frozen at the
#' fit.
#'
#' @section Bounds:
#' A tail that approaches a bound is fitted to the logarithm of the distance left, so
#' no answer, interval or scenario passes it. Values that reach a bound stand for all
#' that would have gone beyond it. Coefficients and quantile plots are on that scale.
#'
#' @section Constraint:
#' A `constraint` is a condition that every possible row meets, such as `~ part <= total`. Events of
#' the fit that break it have no weight, and the others are weighted so that each column keeps its
#' margin as far as it can. No answer, scenario or contour leaves it. It must be an inequality that
#' works row by row, and the record must meet it.
#'
#' @section Truncation:
#' With `truncated`, a row was recorded only because its value reached its level, and answers
#' describe the events beyond the lowest level. Each row has copies for the periods in which it
#' would have been missed, which [tail_check()] counts too. If no row equals its own level, such
#' values are taken to have been left out, which matters where they are rounded.
#'
#' If the levels change with `time`, the rate of events is taken as steady, and the record to
#' start one mean wait before its first row. Otherwise, as with deductibles, the levels must be
#' unrelated to the values. `truncated` cannot be combined with `covariates` or `gap`.
#'
#' @section Flood history:
#' `history` states periods in which every value beyond a `level` would have been
#' recorded, and no other. The rows in a period are those values, and a period
#' with none is evidence too. Rows outside the periods are the gauged record. It is for
#' one column of yearly maxima or of events, with `time`, and is a kind of truncation.
#'
#' A period may be an outage within the gauged record. A `level` of `Inf` states years of which
#' nothing is known. A flood that is known only to have passed the level is a row at that level,
#' marked in `censored`. Where dated yearly maxima are of water years, so are `from` and `to`, each
#' named for the calendar year that holds most of it.
#'
#' @section Exposure:
#' The rate of a list of events is taken to be in proportion to `exposure`, such as a
#' number of policies. Given by year, it says which years were observed, so those
#' with no event count. Answers are for the last year's exposure, unless `newdata` has
#' another under the column's name, or else as `exposure`.
#'
#' @param data A numeric vector, matrix, data frame, tibble, data.table, ts,
#'   zoo or xts object with a row per observation, or a result of `tail_data()`.
#' @param tail `"upper"`, `"lower"` or `"both"`: one string, one per column, or
#'   strings named by column. With `"lower"`, levels and results stay on the data's
#'   own scale and "exceeds" reads "falls below". With `"both"`, a level still means
#'   "above", and a formula may ask about either side.
#' @param na A string. `"omit"` drops rows with `NA` or `NaN` and says how many;
#'   `"fail"` makes them an error; with `"keep"` each margin uses all its values,
#'   and the dependence the rows that it can.
#' @param columns Names or positions of the columns to analyse. `NULL` is every
#'   column that no other argument uses.
#' @param time A column's name; several, such as `c("year", "month", "day")`; a
#'   vector of dates, date-times, text stamps or decimal years;
#'   or `TRUE` for the index of a ts, zoo or xts object.
#' @param gap The run length: a difftime, or text such as `"48 hours"`. `NULL` chooses it.
#' @param censored A list named by column. Each element is a logical vector, row
#'   numbers, or a logical column's name. A censored value is a lower bound on
#'   how extreme the true one was, and answers describe the uncapped amounts.
#' @param covariates A one-sided formula, or a list of them named by column.
#' @param bounds Known limits: a list named by column, each `c(lower, upper)`. For
#'   one column, just that pair.
#' @param truncated A list named by column. Each element is a number for each row, or
#'   a column's name. A missing level is none.
#' @param exposure For a list of events: a column's name, or a positive number for each
#'   calendar year, named by year.
#' @param history A list or data frame of `from`, `to` and `level`, with an element for
#'   each period. `from` and `to` are years, both included, or dates.
#' @param constraint A one-sided formula that is `TRUE` in every possible row.
#' @param x A result of `tail_data()`.
#' @param row.names,optional,... Not used.
#' @return An object of class `tail_data`. `as.matrix()` gives back the values
#'   that were kept, and `as.data.frame()` adds their times and covariates.
#' @examples
#' tail_data(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
#' tail_data(diff(log(EuStockMarkets)), tail = "lower", time = TRUE)
#' @export
tail_data <- function(data, tail = "upper", na = c("omit", "fail", "keep"), columns = NULL,
                      time = NULL, gap = NULL, censored = NULL, covariates = NULL,
                      bounds = NULL, truncated = NULL, exposure = NULL, history = NULL,
                      constraint = NULL) {
  given <- intersect(names(match.call()), data_arguments)
  rank_record(do.call(read_record, c(list(data), mget(given))))
}

data_arguments <- c(
  "tail", "na", "columns", "time", "gap", "censored", "covariates", "bounds", "truncated",
  "exposure", "history", "constraint"
)

# The input of a fit that takes from dims[1] to dims[2] columns. `general` fits
# can use censoring, covariates and missing values.
fit_data <- function(data, fitter, ..., dims = c(2, 2), arg = "data", general = FALSE) {
  record <- read_record(data, ..., arg = arg)
  if (general && dims[1] > 1) record <- without_constants(record)
  d <- length(record$names)
  if (d < dims[1] || d > dims[2]) {
    bound <- if (dims[1] == dims[2]) "" else if (d < dims[1]) "at least " else "at most "
    abort(
      fitter, "() takes ", bound, counted(clamp(d, dims[1], dims[2]), "column"),
      ", but `", arg, "` has ", d, ". ",
      if (d > dims[2]) how_to_choose(record$names, utils::tail(record$names, dims[2])),
      if (d < dims[1]) paste0("Its only column is ", ticked(record$names), ".")
    )
  }
  data <- rank_record(record)
  if (general) return(with_seasons_filled(data))
  refuse_extras(data, fitter)
  data
}

refuse_extras <- function(data, fitter, allowed = NULL) {
  used <- c(
    "`censored`" = !is.null(data$censored), "`covariates`" = !is.null(data$covariates),
    "`tail = \"both\"`" = any(is_two_sided(data)), "`bounds`" = !is.null(data$bounds),
    "`history`" = !is.null(data$truncated$history), "`constraint`" = !is.null(data$constraint),
    "`truncated`" = !is.null(data$truncated) && is.null(data$truncated$history),
    "`na = \"keep\"`" = !is.null(data$sizes) && !"keep" %in% allowed
  )
  if (any(used)) {
    abort(fitter, "() cannot honour ", listed(names(which(used))), ". Use joint_tail() or ",
          "fit_margin(), which can.")
  }
}

# From the record as it was read to the rows that are kept, in order and ranked.
rank_record <- function(record) {
  if (inherits(record, "tail_data")) return(record)
  record <- without_copies(record)
  names <- record$names
  rows <- kept_rows(record)
  values <- if (is.null(rows)) record$values else record$values[rows, , drop = FALSE]
  for (j in which(record$signs < 0)) values[, j] <- -values[, j]
  sizes <- if (anyNA(values)) check_overlap(values, names)
  if (!is.null(sizes)) values[is.na(values)] <- -Inf
  if (nrow(values) < 6) {
    abort(
      "The sample is too small: ", listed(ticked(names)), " ", if (length(names) > 1) "have" else
        "has", " ", counted(nrow(values), "complete row"), ", and at least 6 are needed."
    )
  }
  data <- c(ranked(values), record[c("names", "named", "signs")], list(rows = rows))
  data$sizes <- sizes
  for (j in seq_along(names)) {
    check_range(data$signs[j] * top_values(data, j, c(1, column_size(data, j))), names[j])
  }
  for (part in c("units", "both", "bounds", "constants")) data[[part]] <- record[[part]]
  kept <- rows %||% TRUE
  data$omitted <- if (!is.null(rows)) omitted_rows(record, rows)
  data$blanks <- blank_stamps(record, rows, data$omitted)
  if (!is.null(record$censored)) {
    flags <- record$censored[kept, , drop = FALSE] & values > -Inf
    data$censored <- if (any(flags)) check_uncensored(flags, data)
    # New rows for a back-test are looked for under the same names.
    if (any(flags) && length(record$flag_columns) > 0) {
      attr(data$censored, "columns") <- record$flag_columns
    }
  }
  if (!is.null(record$covariates)) data$covariates <- covariate_models(record$covariates, kept)
  data <- with_constraint(data, record$constraint)
  if (!is.null(record$truncated)) {
    return(structure(with_unrecorded(data, record, kept), class = "tail_data"))
  }
  data$time <- record$events %||% if (!is.null(record$time)) new_clock(record, kept, data)
  data <- with_rate(data, record$exposure, kept)
  structure(data, class = "tail_data")
}

# The number of values in each column of a record with gaps.
check_overlap <- function(values, names) {
  for (j in seq_along(names)) if (any(is.infinite(values[, j]))) check_range(Inf, names[j])
  shared <- crossprod(!is.na(values))
  few <- which(diag(shared) < 6)
  if (length(few) > 0) {
    abort("Column ", ticked(names[few[1]]), " has fewer than 6 values that are not missing.")
  }
  apart <- which(shared == 0 & upper.tri(shared), arr.ind = TRUE)
  if (nrow(apart) > 0) {
    say <- if (length(names) == 2) abort else warn
    say(
      listed(paste(ticked(names[apart[, 1]]), "and", ticked(names[apart[, 2]])), "and also", 4),
      " never overlap: no row has both, so ", if (length(names) == 2) {
        "nothing is known of their dependence."
      } else {
        "their dependence is inferred from the other columns alone."
      }
    )
  }
  as.integer(diag(shared))
}

check_range <- function(ends, name) {
  if (any(is.infinite(ends))) {
    abort("Column ", ticked(name), " has infinite values. Replace them, or set them to NA.")
  }
  if (ends[1] == ends[2]) {
    abort("Column ", ticked(name), " is constant at ", number(ends[1]), ", so it has no tail.")
  }
}

check_uncensored <- function(flags, data) {
  for (j in which(colSums(flags) > column_size(data, seq_along(data$names)) - 6)) {
    abort("`censored` marks nearly every value of ", ticked(data$names[j]), ". It should be TRUE ",
          "only for those that were capped.")
  }
  flags
}
