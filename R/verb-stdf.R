#' The stable tail dependence function and the tail copula
#'
#' At marginal exceedance probabilities \eqn{t x_1, \dots, t x_d} with small
#' \eqn{t}, the probability that at least one variable exceeds is about
#' \eqn{t L(x)}, and that all do about \eqn{t R(x)}. For two variables,
#' \eqn{R(x, y) = x + y - L(x, y)}; for more, it is estimated directly, from the
#' rows that are extreme in every column. Under asymptotic independence \eqn{R} is zero.
#'
#' @param object A result of [fit_stdf()], [fit_als()], [fit_pot()] (which gives
#'   the empirical estimator), [joint_tail()] or [tail_model()].
#' @param at Points that are not negative: a numeric vector for one, or a
#'   matrix or data frame with a row for each.
#' @param level `NULL`, or the confidence level of a percentile interval.
#' @inheritParams jointtail_fit
#' @return A data frame with the points and `estimate`, and with a `level` also
#'   `lower` and `upper`.
#' @examples
#' tail_stdf(fit_stdf(danish_fire), at = c(1, 1, 1), level = 0.95)
#' tail_copula(tail_model("logistic", theta = 0.5), at = c(1, 1))
#' @export
tail_stdf <- function(object, at, level = NULL, replicates = 500, block = NULL) {
  dependence_table(object, at, level, replicates, block, stdf_values)
}

#' @rdname tail_stdf
#' @export
tail_copula <- function(object, at, level = NULL, replicates = 500, block = NULL) {
  dependence_table(object, at, level, replicates, block, tail_copula_values)
}

dependence_table <- function(object, at, level, replicates, block, values) {
  check_class(object, c("jointtail_fit", "tail_model"), "a jointtail fit or tail_model()")
  exact <- inherits(object, "tail_model")
  if (!exact) object <- with_block(object, block)
  source <- if (exact) object else object$data
  points <- as_directions(at, source)
  question <- new_question(source, "both", level, replicates)
  check_draws(nrow(points), question)
  result <- list(estimate = values(object, points, sample_plan())[1, ])
  if (!is.null(level)) {
    plan <- if (exact) sample_plan() else interval_plan(object, replicates)
    result <- with_interval(result$estimate, values(object, points, plan), level)
  }
  answer_table(points, source$names, result)
}

# joint_tail() holds its draws, so it needs no seed.
interval_plan <- function(object, replicates) {
  if (!has_law(object)) return(resample_plan(replicates, object$settings$block))
  utils::modifyList(sample_plan(), list(replicates = NROW(object$draws)))
}
