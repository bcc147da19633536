#' Test for asymptotic dependence
#'
#' Tests the null hypothesis \eqn{\eta = 1} against \eqn{\eta < 1}, with the
#' bias-corrected estimate of [fit_eta()]. A small p-value is evidence of
#' asymptotic independence, under which fits of \eqn{L} overstate joint risk.
#'
#' At \eqn{\eta = 1} the ranks' own noise cancels part of the estimate's, so
#' the variance of Theorem 3 is multiplied by \eqn{(1 - l)(1 - 2 l c_x c_y)}
#' (Draisma et al., 2004). Here \eqn{l} is the share of each column's extremes
#' that are joint, and \eqn{c_x + c_y = 1} are the slopes of the tail copula.
#' With `block` above 1 the variance is at least that of a block bootstrap.
#'
#' @section Size and power:
#' Rejection rates at the 5% level with default settings, from 1024 samples in
#' `inst/bench/eta.R`. The size is too high where asymptotic dependence is weak
#' and sets in slowly.
#'
#' | Copula | \eqn{\eta} | n = 500 | n = 2000 |
#' |---|---|---|---|
#' | logistic 0.5 | 1 | 0.03 | 0.02 |
#' | survival Clayton 1 | 1 | 0.02 | 0.02 |
#' | logistic 0.8 | 1 | 0.05 | 0.10 |
#' | Student, 4 df, correlation 0.5 | 1 | 0.08 | 0.15 |
#' | Gaussian 0.5 | 0.75 | 0.33 | 0.73 |
#' | independence | 0.5 | 0.79 | 0.99 |
#'
#' @param k A whole number of largest joint values; `NULL` is \eqn{n^{2/3}}.
#' @inheritParams fit_eta
#' @return An object of class `htest`.
#' @references Draisma, G., Drees, H., Ferreira, A. and de Haan, L. (2004).
#'   Bivariate tail estimation: dependence in asymptotic independence.
#'   *Bernoulli* 10, 251-280.
#' @seealso [tail_independence_test()] for the opposite null hypothesis.
#' @examples
#' tail_dependence_test(loss_alae)
#' @export
tail_dependence_test <- function(data, k = NULL, alpha = 0, block = 1) {
  data <- fit_data(data, "tail_dependence_test")
  fit <- fit_eta(data, k %||% rate_k(data, 1), alpha, block = block)
  depth <- joint_depth(data, fit$k)
  share <- min(fit$k / depth, 0.98)
  gains <- count_each(data, depth * rbind(c(1.3, 1), c(1, 1.3))) -
    count_each(data, depth * rbind(c(0.7, 1), c(1, 0.7))) + 1
  slopes <- gains / sum(gains)
  variance <- eta_covariance(1, alpha, -1)[1] * (1 - share) * (1 - 2 * share * prod(slopes)) / fit$k
  if (block > 1) variance <- max(variance, vcov(fit)[1, 1])
  # Depths 1, ..., k fall short of a Pareto sample even for identical columns.
  identical_columns <- ranked(matrix(as.double(seq_len(fit$k + 1)), fit$k + 1, 2))
  centre <- eta_path(identical_columns, fit$k, fit$settings)$eta
  z <- (coef(fit)[["eta"]] - centre) / sqrt(variance)
  new_test(
    data, "Test of asymptotic dependence", c(z = z), pnorm(z),
    parameter = c(k = fit$k), estimate = coef(fit)["eta"], null.value = c(eta = 1),
    alternative = "less"
  )
}

new_test <- function(data, method, statistic, p_value, ...) {
  structure(
    list(
      method = method, data.name = listed(data$names), statistic = statistic,
      p.value = unname(p_value), ...
    ),
    class = "htest"
  )
}

# For fits of L, which is silent on joint events under asymptotic independence.
# One such pair is enough, so the level is shared among the pairs.
warn_if_independent <- function(object, question) {
  data <- object$data
  if (question$event == "either") return(invisible())
  pairs <- utils::combn(min(length(data$names), 12), 2, simplify = FALSE)
  for (pair in pairs) {
    test <- attempt(tail_dependence_test(select_columns(data, pair)))$value
    if (isTRUE(test$p.value < 0.02 / length(pairs))) {
      return(warn(
        listed(ticked(data$names[pair])), " look asymptotically independent (eta = ",
        number(test$estimate, 2), "), where ", object$fitter, "() says nothing reliable about ",
        "joint exceedances. Use joint_tail() or fit_eta()."
      ))
    }
  }
}
