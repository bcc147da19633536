# The record's own figures, and a warning where an estimate contradicts them. Nothing here changes
# an answer.

# A count contradicts an estimate if chance would go as far less often than this, and it is also
# off by this factor. A long record would otherwise warn of trifles.
contradiction_level <- 5e-4
contradiction_factor <- 1.4

# A mean must be this many standard errors off, since a heavy tail makes the record's too small,
# and rest on this many independent values.
contradiction_errors <- 6
fewest_for_mean <- 15

# A response in the rows of the record that meet a condition. With `raised`, censored values are
# put far beyond the rest.
recorded_values <- function(object, response, condition, raised = FALSE) {
  values <- on_record(object, response, raised)
  if (!is.null(condition)) values <- values[which(on_record(object, condition, raised) == 1)]
  values[!is.na(values)]
}

# The record's own figure for each p. It is NA where the record is too short to show it, and where
# censored values would change it. The `estimates` are set beside it.
observed_figures <- function(object, response, condition, kind, p, estimates) {
  if (!is_as_observed(object)) return(rep(NA_real_, max(length(p), 1)))
  values <- recorded_values(object, response, condition)
  own <- seen_figures(values, kind, p)
  if (any(object$data$censored[, c(response$columns, condition$columns)])) {
    raised <- seen_figures(recorded_values(object, response, condition, TRUE), kind, p)
    own <- ifelse(own == raised, own, NA_real_)
  }
  compare_figures(object, values, kind, p, estimates, own, response$side %||% 1)
  own
}

# The peaks of the record's episodes, from the highest down. `values` are NA in rows that do not
# count. Episodes are those of the top 5% of the rows, or of more if `count` are needed.
recorded_peaks <- function(object, values, count = 1) {
  clock <- episode_clock(object)
  rows <- which(!is.na(values))
  if (clock$reach < 0 || length(rows) == 0) return(sort(values[rows], decreasing = TRUE))
  for (share in c(0.05, 0.1, 0.2, 0.4)) {
    own <- rows[values[rows] >= quantile(values[rows], 1 - share, type = 1)]
    peaks <- cpp_by_runs(values[own], find_episodes(clock$at[own], clock$reach)$last, TRUE)
    if (length(peaks) >= count) break
  }
  sort(peaks, decreasing = TRUE)
}

# The levels that the record's episodes reach at some `rates` a row. They are NA where that is less
# than once in the record, and where censored values would change them. An estimate that many
# episodes should have reached, and none did, contradicts the record.
observed_return_levels <- function(object, response, condition, rates, estimates) {
  if (!is_as_observed(object)) return(rep(NA_real_, length(rates)))
  figures_of <- function(raised) {
    values <- on_record(object, response, raised)
    met <- if (is.null(condition)) 1 else on_record(object, condition, raised)
    counts <- rates * sum(!is.na(values + met))
    values[!met %in% 1] <- NA
    mapply(function(count, estimate) {
      peaks <- if (count >= 1 - 1e-3) recorded_peaks(object, values, count)
      unreached <- isTRUE(peaks[1] < estimate)
      c(c(peaks, NA)[max(round(count), 1)], unreached * -count / log(contradiction_level))
    }, counts, estimates)
  }
  own <- figures_of(FALSE)
  levels <- own[1, ]
  if (!is.null(object$data$censored)) levels[!(levels == figures_of(TRUE)[1, ]) %in% TRUE] <- NA
  surprise <- replace(own[2, ], is.na(levels), 0)
  warn_of_contradiction(object, response$side * estimates, response$side * levels, surprise)
  levels
}

seen_figures <- function(values, kind, p) {
  measure <- new_measure(if (kind == "share") "mean" else kind, p, bounded = TRUE)
  weights <- list(rep(1, length(values)))
  own <- cpp_weighted_figures(list(values), weights, measure, integer(), wanted_of(NULL))$estimate
  ifelse((p %||% 1) * sum(!is.na(values)) >= 1 - 1e-9, own, NA_real_)
}

# Sets `estimates` of some `kind` beside the `observed` figures of the record's `values`.
compare_figures <- function(object, values, kind, p, estimates, observed, side = 1) {
  size <- length(values) / (cluster_size(object) %||% 1)
  surprise <- vapply(seq_along(observed), function(i) {
    if (!is.finite(observed[i] + estimates[i])) return(0)
    if (kind == "share") return(share_surprise(estimates[i], observed[i], size))
    if (kind == "level") {
      # Beside an atom, or a value that others were rounded to, any share between these is right.
      ends <- range(estimates[i], values[which.min(abs(values - estimates[i]))])
      seen <- clamp(p[i], mean(values > ends[2]), mean(values >= ends[1]))
      return(share_surprise(p[i], seen, size))
    }
    parts <- values
    if (kind == "shortfall") parts <- pmax(values - seen_figures(values, "level", p[i]), 0) / p[i]
    if (size * mean(parts != stats::median(parts)) < fewest_for_mean) return(0)
    abs(estimates[i] - observed[i]) /
      max(
        contradiction_errors * stats::sd(parts) / sqrt(size), 0.1 * mean(abs(parts - mean(parts)))
      )
  }, 0)
  warn_of_contradiction(object, side * estimates, side * observed, surprise)
}

# Above 1 where the share that was `seen` among `size` independent rows contradicts one `expected`.
share_surprise <- function(expected, seen, size) {
  turned <- expected > 0.5
  counts <- size * abs(turned - cbind(expected, seen))
  chance <- pmin(
    stats::pgamma(counts[, 1], counts[, 2], log.p = TRUE),
    stats::pgamma(counts[, 1], counts[, 2] + 1, lower.tail = FALSE, log.p = TRUE)
  )
  off <- abs(log(counts[, 1] / counts[, 2])) > log(contradiction_factor)
  ifelse(
    (off & pmax(counts[, 1], counts[, 2]) >= 5) %in% TRUE, chance / log(contradiction_level), 0
  )
}

# The same for the probabilities of passing `at_least` of some `levels`, perhaps `given` others.
compare_shares <- function(object, result, levels, at_least, given) {
  data <- object$data
  size <- data$n / cluster_size(object)
  if (!is.null(given)) size <- size * observed_shares(data, given, NA)
  surprise <- share_surprise(result$estimate, result$observed, size)
  # Missing and censored values leave fewer rows to judge by.
  for (i in utils::head(order(-surprise), min(sum(surprise > 1), 10))) {
    seen <- observed_count(data, levels[i, ], at_least[i], NULL)[2] / data$n
    own <- share_surprise(result$estimate[i], result$observed[i], seen * size[min(i, length(size))])
    warn_of_contradiction(object, result$estimate[i], result$observed[i], own)
  }
}

# A truncated record is not a sample of the rows that the answer is about.
warn_of_contradiction <- function(object, estimates, observed, surprise) {
  worst <- which.max(surprise)
  if (!isTRUE(surprise[worst] > 1) || !is.null(object$data$truncated)) return(invisible())
  warn(
    "The estimate ", number(estimates[worst]), " contradicts the record, which shows ",
    number(observed[worst]), ". ", likely_cause(object, observed[worst]), " See tail_check().",
    topic = "record", weight = surprise[worst]
  )
}

likely_cause <- function(object, observed) {
  data <- object$data
  several <- length(data$names) > 1
  if (inherits(object, "tail_years")) {
    "The record's years may follow a trend or a slow swing that the fit lacks."
  } else if (several && observed == 0 && has_law(object)) {
    "If no row can be like this, say so with `constraint`."
  } else if (length(uneven <- unevenly_missing(object)) > 0) {
    paste(
      "The rows that lack", listed(ticked(uneven)), "have other covariates than the rest. The",
      "estimate is for all rows, and the record's figure is not."
    )
  } else if (any(data$censored)) {
    "Censoring may depend on the values themselves."
  } else if (!is.null(object$effects)) {
    "`covariates` may have the wrong form."
  } else if (several) {
    "The dependence may be sharper than the fit can follow, or a tail that matters was not fitted."
  } else {
    "The record may mix several kinds of event, which one tail does not describe."
  }
}

# The columns whose gaps lie where the covariates pull more or less than elsewhere, as when a gauge
# starts late in a trend.
unevenly_missing <- function(object) {
  pull <- object$contexts$pull[object$contexts$of_row]
  if (is.null(pull)) return(NULL)
  missing <- object$data$values == -Inf
  errors <- colSums(missing * (pull - mean(pull))) /
    (stats::sd(pull) * sqrt(colSums(missing) * colMeans(!missing)))
  object$data$names[which(abs(errors) > contradiction_errors)]
}
