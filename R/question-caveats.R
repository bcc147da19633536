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
warn_of_none <- function(data, event) {
  crossings <- lapply(event$event$parts %||% list(event$event), leaf_crossing, data = data)
  warn_of_unfitted(data, unlist(lapply(crossings, function(crossing) {
    j <- crossing$column
    if (!is.null(j) && crossing$sign != data$signs[j] &&
          -crossing$level <= top_values(data, j, column_size(data, j))) j
  })))
  warn("The estimate for ", event$text, " is 0: no scenario meets it, however extreme.")
}

warn_of_caveats <- function(data, columns, caveats, expression, level) {
  if (caveats$infinite == 0) warn_of_error(caveats)
  warn_of_unfitted(data, columns[which(caveats$from_bottom > 0.3)])
  warn_of_infinite(caveats, expression, level)
}

# The sampler aims at the precision, and a draw at six times that. It stops short only at its
# limits. The draws' error is that of the worst response in a hard draw, and an interval's end has
# under half of it. `slack` is for answers that can bear more.
warn_of_error <- function(caveats, slack = 1) {
  errors <- c(caveats$error, caveats$drawn_error %||% 0)
  over <- errors / (slack * sample_plan()$precision * c(3, 45))
  if (!isTRUE(max(over, 0, na.rm = TRUE) > 1)) return(invisible())
  worst <- which.max(over)
  warn(
    "The sampler reached its limit. ", c("This answer has", "The ends of its interval have")[worst],
    " a numerical standard error of up to ", percent(min(errors[worst], 1), 1), " in probability. ",
    "A smaller `options(jointtail.precision = )` raises the limit, and takes longer.",
    topic = "precision", weight = over[worst]
  )
}

warn_of_infinite <- function(caveats, expression, level) {
  if (caveats$infinite >= (1 - (if (isTRUE(level > 0)) level else 0.95)) / 2 - 1e-9) {
    warn(
      "The mean of ", expression$text, " may be infinite, with posterior probability ",
      weight_text(caveats$infinite), ". A capped amount, as in pmin(x, limit), or a quantile ",
      "is finite.", topic = "infinite", weight = caveats$infinite
    )
  }
}
