#' All estimators side by side
#'
#' Answers one question with [joint_tail()], with the estimator of each of the
#' five papers at its default settings, and with the observed frequency and
#' its exact binomial interval. Agreement is reassuring; disagreement usually
#' means that the dependence regime matters.
#'
#' @param x A result of `tail_compare()`.
#' @param ... Graphical parameters.
#' @inheritParams fit_pot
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
                         replicates = 500, block = 1) {
  data <- fit_data(data, "tail_compare")
  points <- as_points(at, data)
  question <- new_question(data, event, level, replicates)
  check_draws(nrow(points), question)
  block <- check_block(block, data)
  fitters <- c("joint_tail", "fit_pot", "fit_stdf", "fit_eta", "fit_als", "fit_conditional")
  results <- lapply(setNames(nm = fitters), function(fitter) {
    attempt({
      fit <- do.call(fitter, list(data, block = block))
      tail_prob(fit, points, event, level, replicates = replicates)
    })
  })
  results$empirical <- list(value = empirical_prob(data, flip(data, points), question))
  rows <- Map(function(result, name) {
    answer <- as.list(result$value %||% with_interval(NA_real_, NULL, NULL))
    note <- paste(c(result$error, result$warnings), collapse = " ")
    columns <- c(list(estimator = name), answer[c("estimate", "lower", "upper")], note = note)
    answer_table(points, data$names, columns)[c(3, 1:2, 4:7)]
  }, results, names(results))
  structure(list2DF(stack_columns(unname(rows))), class = c("tail_compare", "data.frame"))
}

empirical_prob <- function(data, levels, question) {
  own <- cbind(cpp_count_above(data, 1, levels[, 1]), cpp_count_above(data, 2, levels[, 2]))
  count <- count_each(data, own)
  if (question$event == "either") count <- rowSums(own) - count
  trials <- if (question$event == "conditional") own[, 1] else data$n
  outside <- (1 - question$level %||% NA) / 2
  list(
    estimate = ifelse(trials + count > 0, count / trials, NA),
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
  titles <- paste0(names(x)[2], " ", number(x[[2]], 5), ", ", names(x)[3], " ", number(x[[3]], 5))
  draw_panels(lapply(unique(titles), function(title) {
    function() draw_comparison(x[titles == title, ], title, ...)
  }))
  invisible(x)
}

draw_comparison <- function(x, title, ...) {
  y <- rev(seq_len(nrow(x)))
  values <- c(x$estimate, x$lower, x$upper)
  # A bound far below the rest would squeeze them into a corner.
  values <- values[values > max(values, 0, na.rm = TRUE) / 1e6]
  defaults <- list(xlab = "Probability", ylab = "", main = title, log = "x", yaxt = "n")
  new_panel(values, c(0.8, nrow(x) + 0.6), defaults, ...)
  edge <- graphics::grconvertX(0, "npc")
  colour <- ifelse(nzchar(x$note), hues(2), hues(1))
  segments(pmax(x$lower, edge), y, pmax(x$upper, edge), y, col = colour, lwd = 2)
  points(
    pmax(x$estimate, edge), y, pch = ifelse(x$estimate > edge, 16, 1), col = colour, xpd = TRUE
  )
  graphics::text(
    edge, y + 0.3, paste0(x$estimator, ifelse(nzchar(x$note), " (see note)", "")), pos = 4,
    cex = 0.85
  )
}
