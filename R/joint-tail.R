#' The recommended model for joint extremes
#'
#' Averages over tail models from both dependence regimes, so that you need not
#' know whether the largest values occur together. It needs no tuning, and its
#' intervals carry the uncertainty of the margins, the parameters and the
#' regime. The method is this package's own, and is not from the five papers.
#'
#' @section Method:
#' 1. **Cells.** Each column is cut by rank at the exceedance probability
#'    \eqn{k/n}, and then at successive halves of it while three observations
#'    remain, ten times at most. Cuts never split ties. The rows are counted in
#'    the resulting two-way table.
#' 2. **Candidates.** Half the prior weight goes to asymptotically dependent
#'    copulas (logistic, asymmetric logistic, Student and survival Clayton), and
#'    half to independent ones (Gaussian with either sign, inverted logistic,
#'    inverted asymmetric logistic and Clayton), each on a grid of parameters.
#' 3. **Weights.** Each candidate's multinomial likelihood is raised to the
#'    power 0.7, because no family is exactly right. The power shrinks so that
#'    no more than 1000 extremes' worth of evidence counts, and further for
#'    clusters (`block`) and for lack of fit. If even the best candidate fits
#'    badly, the fit warns and its intervals are widened.
#' 4. **Margins.** Generalised Pareto tails of the \eqn{k} largest values are
#'    drawn from their posterior, with the same power 0.7 and a normal prior on
#'    the shape of mean 0.15 and standard deviation 0.35. The two margins'
#'    errors are correlated as their likelihood scores are.
#' 5. **Answers.** 1000 evenly spread draws each pair a candidate, moved within
#'    its step of the grid, with two margins.
#'    An estimate is their median, and an interval their percentiles.
#'    For dependence that no candidate captures, the log odds of "both" given
#'    the rarer exceedance get normal noise. Its standard deviation is 0.08
#'    (more, after a bad fit) for each factor \eqn{e} by which the milder level
#'    is rarer than \eqn{k/n}, and fades where the sample holds many such
#'    events. No random numbers are used.
#'
#' The default \eqn{k} is \eqn{3 n^{2/3}}, at most \eqn{n/4}, and short of any
#' atom. `vignette("accuracy-and-speed")` has the measured accuracy and coverage.
#'
#' @param k A whole number of largest observations, at least 10. `NULL` chooses it.
#' @param x A result of `joint_tail()`.
#' @inheritParams fit_pot
#' @return A [fit][jointtail_fit]. Its coefficients are posterior medians: `chi`,
#'   the limiting probability that one variable is extreme given that the other
#'   is; `eta`, as in [fit_eta()]; and each margin's scale and shape. It also
#'   holds the `weights` of the families and of the two `regimes`.
#' @seealso [tail_prob()], [return_curve()], [conditional_quantile()],
#'   [simulate.jointtail_joint()], [tail_compare()]
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5))
#' summary(fit)
#' plot(fit)
#' @order 1
#' @export
joint_tail <- function(data, k = NULL, block = 1) {
  data <- fit_data(data, "joint_tail")
  block <- check_block(block, data)
  size <- if (is.null(k)) rank_k(data, 3) else check_k(k, data, 10)
  margins <- try_margins(data, vapply(1:2, function(j) rounded_threshold(data, j, size), 0))
  z <- lattice_normals(1000, 1:6)
  drawn <- NULL
  inflation <- 1
  if (is.list(margins)) {
    prior <- function(shape) stats::dnorm(shape, 0.15, 0.35, log = TRUE)
    drawn <- draw_margins(data, margins, z, block, prior, likelihood_power)
    if (block > 1) inflation <- mean(margin_errors(data, margins, block)$inflation)
  }
  average <- average_families(data, size, inflation, nrow(z))
  draws <- cbind(
    cpp_copula_indices(average$members$family, average$members$theta),
    if (is.null(drawn)) {
      matrix(NA, nrow(z), 4)
    } else {
      do.call(cbind, lapply(drawn, margin_coefficients))
    }
  )
  new_fit(
    "joint", "joint_tail", data, size, list(k = k, block = block),
    setNames(column_quantiles(draws, 0.5)[1, ], c("chi", "eta", margin_terms(data))),
    margins = margins, drawn = drawn, members = average$members, draws = draws,
    weights = average$weights, regimes = average$regimes, misfit = average$misfit,
    tail_share = rep(size / data$n, 2), chosen = is.null(k), converged = is.list(margins),
    notes = c(
      tie_notes(data, size), average$note,
      if (is.list(margins)) unlist(lapply(margins, margin_notes, data = data)) else margins
    )
  )
}

#' @export
coef_draws.jointtail_joint <- function(object, replicates) object$draws

#' @export
joint_prob.jointtail_joint <- function(object, p, plan) {
  member_values(object$members, p[[1]], p[[2]])
}

#' @export
stdf_values.jointtail_joint <- function(object, points, plan) {
  p <- marginal_probs(NULL, NULL, points, nrow(object$draws))
  draws <- p[[1]] + p[[2]] - member_values(object$members, p[[1]], p[[2]], limit = TRUE)
  if (plan$replicates > 0) draws else column_quantiles(draws, 0.5)
}

#' @export
prob_engine.jointtail_joint <- function(object, question) {
  data <- object$data
  if (!question$known && is.character(object$margins)) abort(object$margins)
  drawn <- if (!question$known) object$drawn
  size <- nrow(object$draws)
  medians <- function(draws) column_quantiles(draws, 0.5)
  function(levels) {
    check_size(as.double(nrow(levels)) * size, 5e7, "points times posterior draws")
    reachable <- within_ends(
      data, lapply(drawn, function(m) median(margin_end(m))), levels, question
    )
    p <- marginal_probs(data, drawn, levels, size)
    both <- event_prob(p, "both", tail_and_body(object, p, NULL))
    central <- lapply(p, medians)
    estimate <- event_prob(central, question$event, medians(both))[1, ]
    if (!is.null(question$level) && (question$interval != "full" || any(reachable < levels))) {
      p <- if (question$interval == "full") marginal_probs(data, drawn, reachable, size) else
        lapply(central, function(x) x[rep(1, size), , drop = FALSE])
      both <- tail_and_body(object, p, NULL)
    }
    result <- with_interval(
      estimate, event_prob(p, question$event, widen(object, p, both)), question$level
    )
    if (!is.null(question$level)) result <- open_below(result, reachable < levels, question$event)
    joint <- if (question$event == "conditional") medians(both)[1, ] else estimate
    c(result, list(reach = 1 / (data$n * joint)))
  }
}

# Spreads the odds of "both", given the rarer exceedance, by a lognormal factor.
# The doubt grows with the distance from the cells' outer edge, and fades where
# the sample has many such events to hold the fit.
widen <- function(object, p, both) {
  distance <- clamp(log(object$tail_share[1] / pmax(p[[1]], p[[2]])), 0, 20)
  spread <- (0.08 + object$misfit / 4) * distance / sqrt(1 + object$data$n * both / 10)
  factor <- exp(spread * lattice_normals(nrow(both), 7)[, 1])
  both * factor / (1 + (factor - 1) * both / pmax(pmin(p[[1]], p[[2]]), both, 1e-300))
}

#' @export
describe.jointtail_joint <- function(object) {
  c(
    "Joint tail, averaged over both dependence regimes",
    describe_k(object),
    paste0(
      "Weight ", weight_text(object$regimes[["dependent"]]), " on asymptotic dependence, ",
      weight_text(object$regimes[["independent"]]), " on asymptotic independence"
    )
  )
}
