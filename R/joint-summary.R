# What the summary of joint_tail() says to distrust.

#' @export
summary.jointtail_joint <- function(object, ...) {
  result <- NextMethod()
  object <- result$fit
  complete <- is.null(object$data$sizes)
  if (length(object$data$names) == 2) {
    result$notes <- c(
      result$notes, scarcity_note(object), if (complete) outlier_note(working_data(object))
    )
  } else {
    result$notes <- c(result$notes, pair_misfit_note(object))
  }
  result
}

count_noun <- function(object) if (has_storms(object)) "storm" else "row"

scarcity_note <- function(object) {
  data <- working_data(object)
  joint <- count_both(data, object$dependence$thresholds[1, ] * column_size(data, 1:2))
  if (joint < 20) {
    paste0("There are few joint extremes: only ", counted(joint, count_noun(object)),
           " in the top ",
           round(object$dependence$thresholds[1, 1] * data$n),
           " of both columns. Answers lean on the prior.")
  }
}

# The pairs whose dependence the law misses are named.
pair_misfit_note <- function(object) {
  data <- working_data(object)
  depth <- ceiling(data$n^(2 / 3))
  observed <- cpp_pairs(
    replace(data$values, data$values == -Inf, NA), abs(data$signs), depth / data$n, sample_plan()
  )$chi
  fitted <- chi_matrix(object, depth / data$n)
  z <- (sqrt(observed) - sqrt(fitted)) * 2 * sqrt(
    depth / if (has_storms(object)) 1 else object$inflation
  )
  off <- which(
    upper.tri(z) & abs(z) > qnorm(1 - 0.01 / length(z)) & abs(log(observed / fitted)) > 0.25,
    arr.ind = TRUE
  )
  if (nrow(off) == 0) return(NULL)
  off <- off[order(-abs(z[off])), , drop = FALSE]
  paste0(
    "The fit misjudges ", counted(nrow(off), "pair"), ": ", listed(paste0(
      data$names[off[, 1]], " with ", data$names[off[, 2]], " (chi ", number(fitted[off], 2),
      ", observed ",
      number(observed[off], 2), ")"
    ), most = 4), ". For questions about such a pair, fit it alone with `columns`."
  )
}

# Outliers pull the likelihood estimate of eta up, and leave the robust one.
outlier_note <- function(data) {
  k <- min(data$n %/% 4, ceiling(2 * data$n^(2 / 3)))
  path <- eta_path(data, k, list(alpha = c(0, 1), omega = 0.5, rho = -1))
  variance <- vapply(c(0, 1), function(alpha) eta_covariance(min(path$eta), alpha, -1)[1], 0) / k
  if (isTRUE(path$eta[1] - path$eta[2] > 2.5 * sqrt(diff(variance)))) {
    paste0(
      "The likelihood estimate of eta (", number(path$eta[1], 2),
      ") is well above the robust one (",
      number(path$eta[2], 2), "), so a few joint outliers may drive the fit. summary(fit_eta()) ",
      "names the rows."
    )
  }
}
