#' Test for asymptotic independence
#'
#' The test of Corollary 3.4 in Lescourret and Robert. Under its null hypothesis
#' the number of rows above \eqn{x} or above \eqn{y} on the normalised scale,
#' divided by \eqn{k}, tends to \eqn{1/x + 1/y}. The statistic is \eqn{k} times
#' the squared difference, divided by \eqn{v(x) + v(y)} with
#' \eqn{v(x) = (1 + \log^2 x - x) / x^2}, and is referred to chi-squared on one
#' degree of freedom.
#'
#' @section This test rejects too often:
#' It ignores joint exceedances that vanish only in the limit, and it relies on
#' the assumed form of each margin. A warning says when a margin's own count at
#' `point` contradicts that form. Prefer [tail_dependence_test()].
#'
#' These are rejection rates at the 5% level with \eqn{n = 736}, \eqn{k = 60} and
#' `margins = "pareto"`, from 2000 samples in `inst/bench/als.R`.
#'
#' | Copula | True margins | Null hypothesis | Rejected |
#' |---|---|---|---|
#' | independence | Pareto | true | 0.10 |
#' | Gaussian 0.5 | Pareto | true | 0.63 |
#' | independence | lognormal | true | 0.68 |
#' | logistic 0.63 | Pareto | false | 0.88 |
#'
#' @param point Two numbers between 0 and 1, the point \eqn{(x, y)}.
#' @param margins One string, or one per column: `"pareto"` or `"weibull"`.
#' @inheritParams fit_als
#' @return An object of class `htest`.
#' @inherit fit_als references
#' @examples
#' tail_independence_test(danish_fire[, 1:2])
#' @export
tail_independence_test <- function(data, k = NULL, point = c(0.5, 0.5), margins = "pareto") {
  data <- fit_data(data, "tail_independence_test")
  point <- check_share(point, "point", 2)
  margins <- check_choice(margins, "margins", als_margins[-1], each = 2)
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
      "because of that margin alone; use tail_dependence_test()."
    )
  }
  union <- sum(own) - counts[3]
  statistic <- (union - sum(1 / point))^2 / sum(variance)
  new_test(
    data, "Test of asymptotic independence", c("X-squared" = statistic),
    pchisq(statistic, 1, lower.tail = FALSE), parameter = c(df = 1), k = spec$k,
    estimate = c("union count / k" = union), null.value = c("union count / k" = sum(1 / point)),
    alternative = "two.sided"
  )
}
