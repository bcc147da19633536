#' Does the fit expect what happened?
#'
#' Counts the rows beyond several levels, in each margin and in joint events, and
#' sets them against what the fit expects. With `newdata` it is a back-test on
#' rows that the fit has not seen.
#'
#' Levels are those that about 3, 10, 30, 100, ... of the fitted rows pass. With `time` or a
#' `block`, storms and yearly maxima are counted. A list of events has its `"rate"` checked in
#' each stretch of years. Censored values are made up for by weighting the others.
#'
#' A count's range allows for chance, and in a back-test for the fit's own uncertainty. A count
#' fails if its p-value is below 0.01 shared among all the counts, and it is also off by more
#' than a third. The rows of kind `"drift"` compare the last half of the record with the first,
#' after any covariates.
#'
#' Those of kind `"covariate"` count extremes along each covariate. With `of`, the counts are of
#' the rows beyond that response's levels, each under its own covariates: a back-test of value
#' at risk. For a [return_contour()] they are of the storms beyond twelve tangents, and for
#' [tail_years()] of the years beyond some levels.
#'
#' The verdict includes whatever made the fit warn.
#'
#' @section A back-test of value at risk:
#' With both `newdata` and `of`, each level that has three breaches gets two more tests. The row of
#' kind `"independence"` counts the breaches that follow another. Its p-value is that of
#' Christoffersen's likelihood ratio, from its exact law given the number of breaches. The row of
#' kind `"shortfall"` sets the mean of the breaches against the fit's expected shortfall in those
#' rows, and allows for the fit's own error. The attribute `"breaches"` lists each breach with its
#' `time`, `row`, `share`, `level` and `value`, and `plot()` draws the level against the values.
#'
#' @param object A fit, or a result of [return_contour()] or [tail_years()].
#' @param newdata `NULL`, or new rows with the fit's columns, and its time and
#'   covariates if it has any. For a fit to [tail_events()], the record itself.
#' @param of `NULL`, or a response as in [tail_quantile()].
#' @param x A result of `tail_check()`.
#' @param ... Graphical parameters.
#' @return A data frame of class `tail_check`, with a row per count: its `kind`
#'   (`"margin"`, `"joint"`, `"count"`, `"drift"`, `"covariate"`, `"rate"`, `"maxima"`,
#'   `"response"`, `"independence"`, `"shortfall"`, `"tangent"` or `"years"`), the `event`, its
#'   marginal exceedance probability `share`, a margin's `level`, the `observed` and `expected`
#'   counts, the 95% range from `lower` to `upper`, the `p.value`, and whether it is `ok`. The
#'   attribute `"verdict"` sums it up in words.
#' @examples
#' early <- seq(1, 1500, by = 2)
#' fit <- joint_tail(loss_alae[early, ])
#' tail_check(fit)
#' plot(tail_check(fit, newdata = loss_alae[-early, ]))
#' @export
tail_check <- function(object, newdata = NULL, of = NULL) {
  check_class(object, c("jointtail_fit", "return_contour", "tail_years"), "a jointtail fit")
  UseMethod("tail_check")
}

#' @export
tail_check.jointtail_fit <- function(object, newdata = NULL, of = NULL) {
  object <- opened(object)
  rows <- if (!is.null(newdata)) like_record(newdata, object$data, "newdata")
  if (!is.null(of)) return(response_check(check_law(object), rows, of))
  tested <- object
  if (!is.null(rows) && !is.null(object$effects)) {
    frame <- read_newdata(rows$covariates$frame, object$data)
    tested <- under_frame(object, frame)
  }
  counts <- function(fit, rows) {
    clock <- if (has_episodes(fit)) episode_clock(fit, rows %||% fit$data)
    if (is.null(rows) && has_storms(fit)) clock$starts <- fit$storms$starts
    if (has_storms(fit)) clock$cover <- row_cover(rows %||% fit$data)
    table <- event_counts(fit, check_events(object, TRUE), rows, clock)
    stack_tables(table, if (has_storms(fit)) yearly_maxima_counts(rows %||% fit$data, table))
  }
  table <- judged(stack_tables(
    counts(tested, rows),
    if (is.null(rows)) stack_tables(covariate_counts(object), rate_counts(object))
  ))
  if (is.null(rows)) {
    # Whatever made the fit warn is part of the verdict.
    table <- stack_tables(table, if (all(table$ok)) own_failures(object), drift_counts(object))
  }
  new_check(table, count_unit(object), !is.null(rows), if (is.null(rows)) object$notes)
}

stack_tables <- function(...) {
  tables <- Filter(length, list(...))
  if (length(tables) > 0) stack_columns(tables)
}

new_check <- function(table, unit, back_test, notes = NULL) {
  structure(
    list2DF(table[setdiff(names(table), c("side", "unit", "variance", "cluster", "family"))]),
    class = c("tail_check", "data.frame"),
    verdict = verdict_of(table), unit = unit, back_test = back_test, notes = notes
  )
}

# Adds each count's range, its p-value, and whether it passes.
judged <- function(table) {
  counts <- do.call(cbind, table[c("observed", "expected", "variance", "cluster")])
  verdicts <- cpp_judge(cbind(counts, match(table$family, unique(c("", table$family))) - 1))
  if (nrow(verdicts) == 0) verdicts <- matrix(0, 0, 4)
  c(table, list(
    lower = verdicts[, 1], upper = verdicts[, 2], p.value = verdicts[, 3], ok = verdicts[, 4] == 1
  ))
}

count_text <- function(i, table) {
  row <- frame_rows(table, i)
  if (row$kind == "margin" && row$unit == "row") row$unit <- "value"
  paste0(row$unit, "s ", switch(row$kind,
    margin = paste("of", ticked(row$event), row$side, number(row$level, 4)),
    response = paste("with", row$event, row$side, "its", percent(row$share), "level"),
    covariate = paste("of", row$event),
    rate = paste("in", row$event, "by its rate"),
    maxima = paste("in which", ticked(row$event), "goes", row$side, number(row$level, 4)),
    years = paste("with", row$event, "above", number(row$level, 4)),
    tangent = paste("beyond the tangent", row$event),
    drift = paste("of", row$event, "in the last half of the record"),
    joint = paste("with", row$event, "in the top", percent(row$share)),
    count = paste("with", row$event, "columns in the top", percent(row$share))
  ))
}

# What is wrong with the counts that fail, or NULL if none does.
contradiction <- function(table) {
  failed <- which(!table$ok)
  if (length(failed) == 0) return(NULL)
  worst <- utils::head(failed[order(table$p.value[failed])], 2)
  paste0(
    "The fit ", listed(paste0(
      "expects ", number(table$expected[worst], 2), " ",
      vapply(worst, count_text, "", table = table), "; there ",
      ifelse(table$observed[worst] == 1, "is ", "are "), table$observed[worst]
    ), "and it"), "."
  )
}

verdict_of <- function(table) {
  tests <- table$kind %in% c("independence", "shortfall")
  if (any(tests)) return(c(verdict_of(frame_rows(table, !tests)), breach_verdict(table)))
  drift <- table$kind == "drift"
  counts <- contradiction(frame_rows(table, !drift))
  drifting <- contradiction(frame_rows(table, drift))
  c(
    if (is.null(counts)) paste("The fit agrees with all", sum(!drift), "counts.") else
      paste(sum(!table$ok[!drift]), "of", sum(!drift), "counts contradict the fit.", counts),
    if (!is.null(drifting)) paste("Drift remains.", drifting) else
      if (any(drift)) "No drift is seen, in the margins or in the dependence."
  )
}

# The counts that a fit gets wrong in its own events, or NULL if there are none. These are a few of
# tail_check()'s. A law's joint counts have already set the weight of its parametric copula.
own_failures <- function(object) {
  if (!is.null(object$margin_problem)) return(NULL)
  own <- if (has_storms(object)) peaks_as_rows(object) else object
  events <- check_events(own, FALSE)
  if (has_law(object)) events <- frame_rows(events, events$kind == "margin")
  counts <- if (length(events$kind) > 0 && !plainly_fits(own)) {
    tryCatch(event_counts(own, events), jointtail_error = function(e) NULL)
  }
  if (has_storms(object) && !is.null(counts)) counts$unit[] <- "storm"
  table <- stack_tables(counts, covariate_counts(object), if (has_law(object)) rate_counts(object))
  if (!is.null(table)) table <- judged(table)
  if (!all(table$ok)) frame_rows(table, !table$ok)
}

peaks_as_rows <- function(object) {
  peaks <- object$peaks
  list(data = peaks, margins = object$margins, k = peaks$n, settings = list(block = 1L))
}

# Columns whose counts are all within two standard errors need no closer look.
plainly_fits <- function(object) {
  data <- object$data
  if (!is.null(c(object$adjusted[1], data$censored[1]))) return(FALSE)
  if (length(data$names) > 1 && !has_law(object)) return(FALSE)
  all(vapply(seq_along(data$names), function(j) {
    levels <- levels_at_depths(data, j, check_depths(object, FALSE))
    expected <- column_size(data, j) * margin_survival(data, object$margins[[j]], levels)
    all(abs(cpp_count_above(data, j, levels) - expected) < 2 * sqrt(expected))
  }, NA))
}

own_check_notes <- function(object) {
  failed <- own_failures(object)
  if (is.null(failed)) return(NULL)
  along <- failed$kind == "covariate"
  rate <- failed$kind == "rate"
  c(
    if (any(rate) && is.null(rate_note(object$data))) paste(
      contradiction(frame_rows(failed, rate)), "The rate has the wrong shape in time: give",
      "`exposure`, or a spline of time in `covariates`."
    ),
    if (!all(along | rate)) paste(
      contradiction(frame_rows(failed, !along & !rate)),
      "It contradicts its own data there; see tail_check()."
    ),
    if (any(along)) paste0(
      "`covariates` has the wrong shape in ", listed(ticked(unique(failed$side[along]))), ". ",
      contradiction(frame_rows(failed, along)), " Answers for such conditions are not to be ",
      "trusted: add harmonics, a spline or a factor, and see tail_check()."
    )
  )
}
