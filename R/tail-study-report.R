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
    function() {
      defaults <- list(
        xlab = "", ylab = if (relative) "Estimate / truth" else "Error", main = title,
        log = if (relative) "y" else "", xaxt = "n"
      )
      new_panel(c(0.5, nlevels(estimator) + 0.5), c(error, relative), defaults, ...)
      abline(h = as.numeric(relative), lty = 2)
      groups <- split(error[titles == title], estimator[titles == title])
      graphics::boxplot(groups, add = TRUE, col = faint(hues(seq_along(groups)), 0.5), yaxt = "n")
    }
  }))
  invisible(x)
}
