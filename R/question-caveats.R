# What a sampled answer should be read with.

warn_of_unfitted <- function(data, columns) {
  for (j in columns[!is_two_sided(data)[columns]]) {
    warn(
      "This answer depends on the ", if (data$signs[j] > 0) "lower" else "upper", " tail of ",
      ticked(data$names[j]), ", which was not fitted and so stops at the data. Fit again with ",
      "`tail` set to \"both\" for that column, or check the formula's sign."
    )
  }
}

# An event that no scenario meets may lie past the end of a column that was not fitted.
warn_of_far_side <- function(data, event) {
  crossings <- lapply(event$event$parts %||% list(event$event), leaf_crossing, data = data)
  warn_of_unfitted(data, unlist(lapply(crossings, function(crossing) {
    j <- crossing$column
    if (!is.null(j) && crossing$sign != data$signs[j] &&
          -crossing$level <= top_values(data, j, column_size(data, j))) j
  })))
}

warn_of_caveats <- function(fit, caveats, expression, level) {
  warn_of_error(caveats$error, "; levels in `at` need no sampling")
  warn_of_unfitted(fit$object$data, fit$columns[which(caveats$from_bottom > 0.3)])
  warn_of_infinite(caveats, expression, level)
}

warn_of_error <- function(error, advice = "") {
  if (isTRUE(error > 0.15)) {
    warn("The numerical error of this answer is about ", percent(min(error, 1), 1),
         " in probability. The region is hard to sample", advice, ".")
  }
}

warn_of_infinite <- function(caveats, expression, level) {
  if (any(caveats$infinite > (1 - (level %||% 0.95)) / 2)) {
    warn(
      "The mean of ", expression$text, " may be infinite: the fit gives that weight ",
      weight_text(sum(caveats$infinite)), ". A capped amount, as in pmin(x, limit), or a quantile ",
      "is finite."
    )
  }
}
