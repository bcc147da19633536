#' Test for asymptotic independence
#'
#' Two tests of whether extremes occur together more often than by chance.
#'
#' The `"rank"` test counts the rows in the top `k` of both columns. If the columns are
#' independent, that count is hypergeometric whatever their margins and ties, so the p-value is
#' exact. It detects any association at that level, as of the Gaussian copula below, even if
#' that fades in the limit.
#'
#' The `"published"` test is that of Lescourret and Robert. Under asymptotic
#' independence, the number of rows above \eqn{x} or above \eqn{y} on the scale of
#' [fit_als()], divided by \eqn{k}, tends to \eqn{1/x + 1/y}. The statistic is
#' \eqn{k} times the squared difference, divided by \eqn{v(x) + v(y)} with
#' \eqn{v(x) = (1 + \log^2 x - x) / x^2}, and is referred to chi-squared on one
#' degree of freedom.
#'
#' @section The published test rejects too often:
#' It ignores joint exceedances that vanish only in the limit, and it relies on the assumed form
#' of each margin. It warns when either visibly matters. These are rejection rates at the 5%
#' level with \eqn{n = 736} and \eqn{k = 60}, from 2000 samples in `inst/bench/tests.R`.
#'
#' | Copula | True margins | `"published"` | `"rank"` |
#' |---|---|---|---|
#' | independence | Pareto | 0.10 | 0.05 |
#' | independence | lognormal | 0.69 | 0.04 |
#' | Gaussian 0.5 | Pareto | 0.63 | 1.00 |
#' | logistic 0.63 | Pareto | 0.88 | 1.00 |
#'
#' @param method A string: `"published"` or `"rank"`.
#' @param ... Arguments of [tail_data()].
#' @param point Two numbers between 0 and 1, the point \eqn{(x, y)}.
#' @param margins One string, or one per column: `"pareto"` or `"weibull"`.
#' @inheritParams fit_als
#' @return An object of class `htest`.
#' @examples
#' tail_independence_test(danish_fire[, 1:2], method = "rank")
#' @export
tail_independence_test <- function(data, k = NULL, point = c(0.5, 0.5), margins = "pareto",
                                   method = c("published", "rank"), ...) {
  data <- fit_data(data, "tail_independence_test", ...)
  method <- check_choice(method, "method", c("published", "rank"))
  if (most_clustered(data) > 1) {
    warn("Extremes cluster along the rows, but the test assumes independent rows and so ",
         "rejects too often. Test the storm peaks of tail_events() instead.")
  }
  if (method == "rank") return(rank_independence_test(data, k))
  point <- check_share(point, "point", 2)
  margins <- check_choice(
    by_column(margins, data$names, "margins"), "margins", als_margins[-1], each = 2
  )
  spec <- als_spec(data, k, rbind(c(point[1], 0), c(0, point[2]), point), margins)
  # A coordinate of zero lets every row pass, which leaves the other's own count.
  counts <- cpp_als_empirical(data, spec)
  own <- counts[1:2]
  variance <- (1 + log(point)^2 - point) / point^2 / spec$k
  for (j in which(abs(own - 1 / point) > 2.33 * sqrt(variance))) {
    warn(
      ticked(data$names[j]), " has ", round(own[j] * spec$k),
      " values above the test point, where ",
      "a \"", margins[j], "\" tail implies ", round(spec$k / point[j]), ". The test may reject ",
      "because of that margin alone; use method = \"rank\"."
    )
  }
  union <- sum(own) - counts[3]
  statistic <- (union - sum(1 / point))^2 / sum(variance)
  by_chance <- prod(own) * spec$k / data$n
  if (by_chance > 0.5 * sqrt(sum(variance))) {
    warn(
      "Independent columns would put ", number(by_chance * spec$k, 2),
      " rows above both levels, which the ",
      "statistic ignores, so it rejects too often. Use a smaller `k`, or method = \"rank\"."
    )
  }
  new_test(
    data, "Test of asymptotic independence", c("X-squared" = statistic),
    pchisq(statistic, 1, lower.tail = FALSE), parameter = c(df = 1), k = spec$k,
    estimate = c("union count / k" = union), null.value = c("union count / k" = sum(1 / point)),
    alternative = "two.sided"
  )
}

rank_independence_test <- function(data, k) {
  k <- if (is.null(k)) rank_k(data, 1) else check_k(k, data)
  own <- vapply(
    1:2, function(j) max(cpp_count_above(data, j, k_threshold(data, j, k)), tie_end(data, j, 1)), 0
  )
  joint <- count_both(data, own)
  new_test(
    data, "Exact rank test of independence in the tail", c("joint extremes" = joint),
    stats::phyper(joint - 1, own[1], data$n - own[1], own[2], lower.tail = FALSE),
    parameter = c(k = k), k = k,
    estimate = c(chi = joint / sqrt(prod(own))), null.value = c(chi = sqrt(prod(own)) / data$n),
    alternative = "greater"
  )
}
