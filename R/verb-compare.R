#' All estimators side by side
#'
#' Answers one question with [joint_tail()], with the estimator of each of the five papers at
#' its default settings, and with the observed frequency and its exact binomial interval.
#' Disagreement usually means that the dependence regime matters.
#'
#' @param x A result of `tail_compare()`.
#' @param data Two or more columns, in any form that [tail_data()] accepts.
#' @param at Levels, as in [tail_prob()]. Beyond two columns, only [joint_tail()]
#'   and [fit_stdf()] apply.
#' @inheritParams fit_margin
#' @inheritParams tail_prob
#' @return A data frame of class `tail_compare`, with `estimator`, the levels,
#'   `estimate`, `lower`, `upper` and `note`. The note holds the estimator's
#'   warnings, or the reason why it has no answer.
#' @examples
#' comparison <- tail_compare(loss_alae, at = c(1e6, 2e5), replicates = 100)
#' comparison
#' plot(comparison)
#' @export
tail_compare <- function(data, at, event = c("both", "either", "conditional"), level = 0.95,
                         replicates = 500, block = NULL, ...) {
  data <- fit_data(data, "tail_compare", ..., dims = c(2, constant("columns")), general = TRUE)
  points <- named_points(at, data)
  # Two columns of many are a question that every estimator can answer.
  if (ncol(points) > 1) data <- select_columns(data, match(colnames(points), data$names))
  question <- new_question(data, event, level, replicates)
  check_draws(nrow(points), question)
  block <- check_block(block, data)
  fitters <- c("joint_tail", "fit_pot", "fit_stdf", "fit_eta", "fit_als", "fit_conditional")
  if (length(data$names) > 2) fitters <- c("joint_tail", "fit_stdf")
  results <- lapply(setNames(nm = fitters), function(fitter) {
    attempt({
      fit <- do.call(fitter, list(data, block = block))
      tail_prob(fit, points, event, level, replicates = replicates)
    })
  })
  levels <- flip(data, as_points(points, data, partial = TRUE))
  results$empirical <- list(value = empirical_prob(data, levels, question))
  rows <- Map(function(result, name) {
    answer <- as.list(result$value %||% with_interval(NA_real_, NULL, NULL))
    note <- paste(c(result$error, result$warnings), collapse = " ")
    columns <- c(list(estimator = name), answer[c("estimate", "lower", "upper")], note = note)
    table <- answer_table(points, colnames(points), columns)
    table[c("estimator", setdiff(names(table), "estimator"))]
  }, results, names(results))
  structure(list2DF(stack_columns(unname(rows))), class = c("tail_compare", "data.frame"))
}

empirical_prob <- function(data, levels, question) {
  check_size(as.double(data$n) * nrow(levels), 1e12, "rows times points")
  counts <- apply(
    levels, 1, observed_count, data = data, at_least = if (question$event == "either") 1 else NA,
    clock = NULL
  )
  count <- counts[1, ]
  trials <- if (question$event == "conditional") {
    counts[2, ] * cpp_observed_shares(data, 1, levels[, 1])
  } else {
    counts[2, ]
  }
  trials <- pmax(trials, count)
  outside <- (1 - question$level %||% NA) / 2
  list(
    estimate = ifelse(trials > 0, count / trials, NA),
    lower = stats::qbeta(outside, count, trials - count + 1),
    upper = stats::qbeta(1 - outside, count + 1, trials - count)
  )
}

#' @export
print.tail_compare <- function(x, ...) {
  table <- as.data.frame(x)
  notes <- unique(table$note[nzchar(table$note)])
  if (!is.null(table$note)) {
    table$note <- ifelse(nzchar(table$note), paste0("[", match(table$note, notes), "]"), "")
  }
  print(table, digits = 3, row.names = FALSE)
  if (length(notes) > 0) say(c("", paste0("[", seq_along(notes), "] ", notes)), exdent = 4)
  invisible(x)
}

#' @rdname tail_compare
#' @export
plot.tail_compare <- function(x, ...) {
  draw_panels(comparison_panels(x), ...)
  invisible(x)
}

comparison_panels <- function(x) {
  levels <- as.list(x)[seq(2, match("estimate", names(x)) - 1)]
  parts <- Map(function(name, values) paste(name, number(values, 5)), names(levels), levels)
  titles <- do.call(paste, c(unname(parts), sep = ", "))
  lapply(unique(titles), function(title) {
    comparison_panel(as.data.frame(x)[titles == title, ], title)
  })
}

comparison_panel <- function(x, title) {
  y <- rev(seq_len(nrow(x)))
  values <- c(x$estimate, x$lower, x$upper)
  # A bound far below the rest would squeeze them into a corner.
  values <- values[which(values > max(values, 0, na.rm = TRUE) / 1e6)]
  edge <- min(values, 1)
  noted <- nzchar(x$note)
  zero <- x$estimate < edge & !is.na(x$estimate)
  group <- function(rows, colour, label = NULL, shape = 16) {
    if (any(rows)) point_layer(pmax(x$estimate[rows], edge), y[rows], colour, label, shape, 1.1)
  }
  new_panel(title, "Probability", "", list(
    segment_layer(x$lower, y, x$upper, y, hues(1 + noted), width = 2), group(!noted & !zero, 1),
    group(noted & !zero, 2, "see its note"), group(zero, "black", "0, or off the scale", 1)
  ), x = values, y = c(0.5, nrow(x) + 0.5), log = "x", ticks = list(y = rev(x$estimator)),
  fixed = "xy")
}
