#' jointtail: probabilities of joint extremes beyond the data
#'
#' Start with [joint_tail()], check it with [tail_check()], and ask it
#' [tail_prob()], [tail_quantile()] or [tail_mean()]. [return_contour()] gives design
#' contours, and [tail_years()] annual totals and design lives. The estimators of five papers
#' are fits of their own and answer [tail_prob()] too: [fit_pot()],
#' [fit_stdf()], [fit_eta()], [fit_als()] and [fit_conditional()].
#'
#' @section Options:
#' * `jointtail.precision`: the relative error of a probability that the sampler aims
#'   at; 0.01 by default. A smaller one raises its limits too.
#' * `jointtail.threads`: threads for resamples, paths, directions and pairs;
#'   1 by default. Results do not depend on it.
#' * `jointtail.progress`: whether work that takes over a second shows a
#'   progress bar; by default, only at the console.
#' * `jointtail.simd`: `FALSE` forces the portable `log` and `exp` loops on a
#'   processor that has AVX2.
#'
#' @section Conditions:
#' Errors inherit from `jointtail_error`, warnings from `jointtail_warning`
#' and messages from `jointtail_message`.
#'
#' @section Size limits:
#' A request beyond these limits is refused before any work starts.
#'
#' | Request | Limit |
#' |---|---|
#' | points in `at` | 1e6 |
#' | replicates of an interval or test | 1e5 |
#' | points times replicates | 5e7 |
#' | rows times points times replicates, where rows are counted | 1e12 |
#' | columns in [joint_tail()] | 100 |
#' | terms in `covariates` | 50 |
#' | rows of `newdata` | 1e4 |
#' | depth of a formula, such as the terms of a sum | 1500 |
#' | contours, or formulas in [tail_years()] | 20 |
#' | scenarios times columns in [simulate()] | 1e7 |
#' | fits on a path | 1e6 |
#' | columns in [tail_pairs()] | 1e4 |
#' | fits in [tail_study()] | 1e7 |
#' | simulated values | 5e8 |
#'
#' @keywords internal
#' @useDynLib jointtail, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom graphics abline axis box legend lines par points polygon
#' @importFrom graphics segments
#' @importFrom stats approx coef confint cov median nobs pchisq pnorm ppoints predict qnorm quantile
#' @importFrom stats rnorm runif setNames simulate update vcov
"_PACKAGE"
