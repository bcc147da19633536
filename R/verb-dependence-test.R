#' Test for asymptotic dependence
#'
#' Tests the null hypothesis \eqn{\eta = 1} against \eqn{\eta < 1}. A small p-value is evidence
#' of asymptotic independence.
#'
#' Weak asymptotic dependence sets in slowly, so at any `k` its estimates of \eqn{\eta} lie well
#' below 1. The `"calibrated"` test therefore compares Hill's estimate with the value that it
#' has, at this `k`, in the logistic or the Student copula (4 degrees of freedom) with as many
#' joint extremes as the data, whichever is lower. No test can exclude every weak dependence, so
#' the null hypothesis has a limiting chi of at least 0.07. With `alpha` above 0 the robust
#' estimate of [fit_eta()] replaces Hill's. The `"asymptotic"` test compares that estimate with
#' 1, and rejects weak dependence far too often.
#'
#' At \eqn{\eta = 1} the ranks' own noise cancels part of the estimate's, so its variance is
#' multiplied by \eqn{(1 - l)(1 - 2 l c_x c_y)}. Here \eqn{l} is the share of each column's
#' extremes that are joint, and \eqn{c_x + c_y = 1} are the slopes of the tail copula. With
#' `block` above 1 the variance grows as that of a block bootstrap does.
#'
#' @section Size and power:
#' Rejection rates at the 5% level, from 400 samples in `inst/bench/tests.R`.
#'
#' | Copula | \eqn{\eta} | n = 500 | n = 2000 | n = 20000 | `"asymptotic"`, n = 20000 |
#' |---|---|---|---|---|---|
#' | logistic 0.5 | 1 | 0.03 | 0.01 | 0.00 | 0.05 |
#' | logistic 0.9 | 1 | 0.06 | 0.07 | 0.09 | 0.38 |
#' | Student, 4 df, correlation 0.5 | 1 | 0.09 | 0.09 | 0.06 | 0.28 |
#' | Student, 4 df, correlation 0 | 1 | 0.06 | 0.02 | 0.00 | 0.70 |
#' | Hüsler-Reiss 0.7 | 1 | 0.05 | 0.08 | 0.04 | 0.30 |
#' | Gaussian 0.5 | 0.75 | 0.31 | 0.75 | 1.00 | 1.00 |
#' | independence | 0.5 | 0.48 | 0.94 | 1.00 | 1.00 |
#'
#' @param k A whole number of largest joint values; `NULL` is \eqn{n^{2/3}}.
#' @param method A string: `"calibrated"` or `"asymptotic"`.
#' @param ... Arguments of [tail_data()].
#' @inheritParams fit_eta
#' @return An object of class `htest`.
#' @seealso [tail_independence_test()] for the opposite null hypothesis.
#' @examples
#' tail_dependence_test(loss_alae)
#' @export
tail_dependence_test <- function(data, k = NULL, alpha = 0, block = NULL,
                                 method = c("calibrated", "asymptotic"), ...) {
  data <- fit_data(data, "tail_dependence_test", ...)
  method <- check_choice(method, "method", c("calibrated", "asymptotic"))
  fit <- fit_eta(data, k %||% rate_k(data, 1), alpha, block = block)
  depth <- joint_depth(data, fit$k)
  share <- min(fit$k / depth, 0.98)
  gains <- count_each(data, depth * rbind(c(1.3, 1), c(1, 1.3))) -
    count_each(data, depth * rbind(c(0.7, 1), c(1, 0.7))) + 1
  slopes <- gains / sum(gains)
  by_hill <- method == "calibrated" && alpha == 0
  # The estimate from the depths that a copula expects. Even those of identical
  # columns fall short of a Pareto sample.
  expected <- function(depths) {
    ideal <- ranked(matrix(as.double(ranks), length(ranks), 2), data$n)
    ideal$depths[] <- depths
    eta_path(ideal, fit$k, fit$settings)[[if (by_hill) "hill" else "eta"]]
  }
  ranks <- seq_len(fit$k + 1)
  centre <- if (method == "asymptotic") expected(ranks) else
    min(vapply(slow_copulas(depth / data$n, fit$k / data$n), function(copula) {
      expected(diagonal_inverse(copula, ranks / data$n))
    }, 0))
  at <- if (method == "asymptotic") 1 else min(centre, 1)
  variance <- (if (by_hill) at^2 else eta_covariance(at, alpha, -1)[1]) *
    (1 - share) * (1 - 2 * share * prod(slopes)) / fit$k
  tested <- if (by_hill) fit$hill else coef(fit)[["eta"]]
  z <- (tested - centre) / sqrt(variance)
  if (fit$settings$block > 1 && z < 0) {
    unblocked <- replace(fit, "settings", list(replace(fit$settings, "block", 1L)))
    z <- z / sqrt(max(1, vcov(fit)[1, 1] / vcov(unblocked)[1, 1]))
  }
  compared <- if (method == "calibrated") {
    paste0(
      " (", if (by_hill) "Hill's estimate " else "estimate ", number(tested, 2), ", against ",
      number(centre, 2), " under the null)"
    )
  }
  new_test(
    data, paste0("Test of asymptotic dependence", compared), c(z = z), pnorm(z),
    parameter = c(k = fit$k), estimate = coef(fit)["eta"], null.value = c(eta = 1),
    alternative = "less"
  )
}

# The asymptotically dependent copulas that have the probability `joint` of both
# columns in their top `share`, or else the weakest of the null hypothesis.
slow_copulas <- function(share, joint, weakest = 0.07) {
  grid <- list(
    logistic = cbind(seq(0.99, 0.01, by = -0.01)), student = cbind(seq(-0.5, 0.99, by = 0.01), 4)
  )
  Map(function(family, theta) {
    members <- list(family = rep(family, nrow(theta)), theta = theta)
    at <- function(u, limit) {
      member_values(members, matrix(u, nrow(theta)), matrix(u, nrow(theta)), limit)[, 1]
    }
    allowed <- at(1, TRUE) >= weakest
    first <- approx(at(share, FALSE)[allowed], theta[allowed, 1], joint, rule = 2)$y
    list(family = family, theta = t(c(first, theta[1, -1])))
  }, names(grid), grid)
}

# The shares t at which a copula has the probabilities `joint` of both in the top t.
diagonal_inverse <- function(copula, joint) {
  t <- t(exp(seq(log(min(joint)), 0, length.out = 60)))
  exp(approx(log(member_values(copula, t, t)), log(t), log(joint), rule = 2)$y)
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
  d <- length(data$names)
  pairs <- if (d <= 6) {
    utils::combn(d, 2, simplify = FALSE)
  } else {
    lapply(seq_len(d), function(j) c(j, j %% d + 1))
  }
  for (pair in pairs) {
    test <- attempt(
      tail_dependence_test(select_columns(data, pair), block = 1, method = "asymptotic")
    )$value
    if (isTRUE(test$p.value < 0.02 / length(pairs))) {
      return(warn(
        listed(ticked(data$names[pair])), " look asymptotically independent (eta = ",
        number(test$estimate, 2), "), where ", object$fitter, "() says nothing reliable about ",
        "joint exceedances. Use joint_tail() or fit_eta()."
      ))
    }
  }
}
