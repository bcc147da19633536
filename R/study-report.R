#' @rdname tail_study
#' @export
as.data.frame.tail_study <- function(x, row.names = NULL, optional = FALSE, ...) x$results # nolint

#' @rdname tail_study
#' @export
summary.tail_study <- function(object, ...) {
  results <- object$results
  keys <- lapply(results[c("estimator", "target", "n", "model")], function(x) factor(x, unique(x)))
  list2DF(stack_columns(unname(lapply(split(results, keys, drop = TRUE), function(part) {
    error <- part$estimate - part$truth
    ratio <- part$estimate / part$truth
    covered <- part$lower <= part$truth & part$truth <= part$upper
    c(part[1, c("model", "n", "target", "estimator", "truth")], list(
      bias = mean(error, na.rm = TRUE), rmse = sqrt(mean(error^2, na.rm = TRUE)),
      within_3 = mean((ratio >= 1 / 3 & ratio <= 3) %in% TRUE),
      coverage = if (all(is.na(covered))) NA_real_ else mean(covered %in% TRUE),
      width = median(part$upper / part$lower, na.rm = TRUE), failed = sum(is.na(part$estimate))
    ))
  }))))
}

#' @export
print.tail_study <- function(x, ...) {
  say(paste("Simulation study with", counted(x$replicates, "replicate")))
  print(summary(x), digits = 2, row.names = FALSE)
  invisible(x)
}

#' @rdname tail_study
#' @export
plot.tail_study <- function(x, ...) {
  results <- x$results
  relative <- all(results$truth > 0)
  error <- if (relative) {
    clamp(results$estimate / results$truth, 1e-3, 1e3)
  } else {
    results$estimate - results$truth
  }
  estimator <- factor(results$estimator, unique(results$estimator))
  titles <- paste0(results$model, ", n = ", results$n)
  draw_panels(lapply(unique(titles), function(title) {
    groups <- split(error[titles == title], estimator[titles == title])
    at <- seq_along(groups)
    five <- vapply(groups, quantile, numeric(5), c(0.025, 0.25, 0.5, 0.75, 0.975), na.rm = TRUE)
    new_panel(title, "", if (relative) "Estimate / truth" else "Error", list(
      rule_layer(y = as.numeric(relative)), segment_layer(at, five[1, ], at, five[5, ], at),
      tile_layer(at - 0.25, five[2, ], at + 0.25, five[4, ], faint(hues(at), 0.5)),
      segment_layer(at - 0.25, five[3, ], at + 0.25, five[3, ], "black", width = 2)
    ), x = c(0.5, max(at) + 0.5), y = c(error, relative), log = if (relative) "y" else "",
    ticks = list(x = names(groups)))
  }), ...)
  invisible(x)
}
