#' Does the fit expect what happened?
#'
#' Counts the rows beyond several levels, in each margin and in joint events, and
#' sets them against what the fit expects. With `newdata` it is a back-test on
#' rows that the fit has not seen.
#'
#' Levels are those that about 3, 10, 30, 100, ... of the fitted rows pass. Beyond
#' two columns, the joint events are some pairs and triples, and counts of columns
#' that exceed together. With `time` or a `block` above 1, episodes are counted.
#' Censored values are made up for by weighting the others.
#'
#' A count's range allows for chance, and in a back-test for the fit's own
#' uncertainty. A count fails if its p-value is below 0.01 shared among all the
#' counts, and it is also off by more than a third. The rows of kind `"drift"`
#' compare the last half of the record with the first, after any covariates, for
#' each column's extremes and for their dependence.
#'
#' [joint_tail()] and [fit_margin()] run this check when they are fitted, and warn
#' if a count fails. The papers' fits run it in `summary()`.
#'
#' @param object A fit.
#' @param newdata `NULL`, or new rows with the fit's columns, and its time and
#'   covariates if it has any. For a fit to [tail_events()], the record itself.
#' @param x A result of `tail_check()`.
#' @param ... Graphical parameters.
#' @return A data frame of class `tail_check`, with a row per count: its `kind`
#'   (`"margin"`, `"joint"`, `"count"` or `"drift"`), the `event`, its marginal
#'   exceedance probability `share`, a margin's `level`, the `observed` and
#'   `expected` counts, the 95% range from `lower` to `upper`, the `p.value`, and
#'   whether it is `ok`. The attribute `"verdict"` sums it up in words.
#' @examples
#' early <- seq(1, 1500, by = 2)
#' fit <- joint_tail(loss_alae[early, ])
#' tail_check(fit)
#' plot(tail_check(fit, newdata = loss_alae[-early, ]))
#' @export
tail_check <- function(object, newdata = NULL) {
  object <- with_all_ranks(check_format(check_class(object, "jointtail_fit", "a jointtail fit")))
  rows <- if (!is.null(newdata)) like_record(newdata, object$data, "newdata")
  table <- check_counts(object, rows, thorough = TRUE)
  if (is.null(newdata)) table <- stack_columns(Filter(length, list(table, drift_counts(object))))
  table <- judged(table)
  structure(
    list2DF(table[setdiff(names(table), c("side", "unit", "variance"))]),
    class = c("tail_check", "data.frame"),
    verdict = verdict_of(table), unit = count_unit(object), back_test = !is.null(newdata)
  )
}

count_level <- function(table) 0.01 / length(table$observed)

off_by_much <- function(table) {
  ratio <- (table$observed + 0.5) / (table$expected + 0.5)
  pmax(ratio, 1 / ratio) > ifelse(table$kind == "drift", 1.15, 4 / 3)
}

# Adds each count's range and p-value, from the negative binomial law of its mean
# and variance. A split between two halves is less variable than that, and normal.
judged <- function(table) {
  mean <- pmax(table$expected, 1e-12)
  size <- mean^2 / pmax(table$variance - mean, 1e-8 * mean)
  sd <- sqrt(pmax(table$variance, 1e-12))
  drift <- table$kind == "drift"
  end <- function(p) ifelse(drift, round(mean + qnorm(p) * sd), stats::qnbinom(p, size, mu = mean))
  tails <- pmin(
    stats::pnbinom(table$observed, size, mu = mean),
    stats::pnbinom(table$observed - 1, size, mu = mean, lower.tail = FALSE)
  )
  p <- pmin(2 * ifelse(drift, pnorm(-abs(table$observed - mean) / sd), tails), 1)
  c(table, list(
    lower = pmax(end(0.025), 0), upper = end(0.975), p.value = p,
    ok = !(p < count_level(table) & off_by_much(table))
  ))
}

count_text <- function(i, table) {
  row <- frame_rows(table, i)
  if (row$kind == "margin" && row$unit == "row") row$unit <- "value"
  paste0(row$unit, "s ", switch(row$kind,
    margin = paste("of", ticked(row$event), row$side, number(row$level, 4)),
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

# The counts that a fit gets wrong in its own data, or NULL if there are none.
failed_counts <- function(object) {
  if (is.character(object[["margins"]])) return(NULL)
  # Rows are counted even in a time series, since durations take long to find.
  inflation <- object$inflation %||% object$settings$block
  object$settings$block <- 1L
  object$data$time <- NULL
  table <- tryCatch(check_counts(object), jointtail_error = function(e) NULL)
  if (is.null(table) || !any(off_by_much(table))) return(NULL)
  table$variance <- inflation * table$variance
  table <- judged(table)
  # Many rows may be missing for want of a few clusters, whose number is Poisson.
  so_few <- stats::ppois(table$observed / inflation, table$expected / inflation)
  table$ok <- table$ok | (table$observed < table$expected & so_few >= count_level(table))
  if (!all(table$ok)) frame_rows(table, !table$ok)
}

check_note <- function(failed) {
  if (is.null(failed)) return(NULL)
  paste(contradiction(failed), "It contradicts its own data there; see tail_check().")
}

with_own_check <- function(fit) {
  failed <- failed_counts(fit)
  if (is.null(failed)) return(fit)
  # A tree has no deviance to widen its intervals by, so its joint counts stand in.
  joint <- frame_rows(failed, failed$kind != "margin")
  if (!is.null(fit$dependence$parents) && length(joint$kind) > 0) {
    fit$dependence$misfit <- min(
      max(abs(log((joint$observed + 0.5) / (joint$expected + 0.5)))), 1.5
    )
  }
  warn(check_note(failed))
  fit$notes <- c(fit$notes, check_note(failed))
  fit
}
