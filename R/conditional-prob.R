# Probabilities from a fit of conditional excesses.

# The X whose Weibull hazard passes that of x by e; a row per row of estimates.
overshoot <- function(estimates, x, e) {
  beta <- estimates[, "beta"]
  x * (1 + outer(1 / (estimates[, "c"] * x^beta), e))^(1 / beta)
}

# P(Y > y | X > x) at one centred point, for each row of estimates. The
# exponential overshoot is integrated by the trapezoid rule in its logarithm.
model_conditional <- function(object, estimates, x, y) {
  e <- if (object$settings$correct) exp(seq(-10, 3.75, by = 0.25)) else 0
  weight <- if (object$settings$correct) e * exp(-e) else 1
  reached <- overshoot(estimates, x, e)
  z <- (y - estimates[, "rho"] * reached) / pmax(residual_scale(estimates, reached), 1e-12 * x)
  pmin(drop(law_survival(object$law, z) %*% (weight / sum(weight))), 1)
}

# A function from oriented levels to P(Y > y | X > x), a row per replicate.
conditional_survival <- function(object, plan) {
  data <- object$data
  columns <- given_first(object)
  estimates <- conditional_estimates(object, plan)
  noise <- if (plan$replicates > 0) lattice_normals(plan$replicates, 1)[, 1] else 0
  at_point <- function(point) {
    centred <- (point - object$origin)[columns]
    if (centred[1] == Inf) return(NA * noise)
    if (centred[1] >= object$estimates[["threshold"]]) {
      return(model_conditional(object, estimates, centred[1], centred[2]))
    }
    counts <- vapply(1:2, function(j) cpp_count_above(data, j, point[j]), 0)
    given <- counts[columns[1]]
    drop(perturb_share(count_both(data, counts) / given, given, noise))
  }
  function(levels) matrix(apply(levels, 1, at_point), ncol = nrow(levels))
}

#' @export
prob_engine.jointtail_conditional <- function(object, question) {
  if (question$known) abort("fit_conditional() works on levels: give `at`, not `marginal`.")
  central <- conditional_survival(object, sample_plan())
  drawn <- if (!is.null(question$level)) {
    conditional_survival(object, resample_plan(question$replicates, object$settings$block))
  }
  if (question$event == "conditional") {
    return(function(levels) with_interval(central(levels)[1, ], drawn(levels), question$level))
  }
  margin_engine(object, question, function(p, levels, plan) {
    given <- p[[object$settings$given]]
    survival <- if (plan$replicates > 0) drawn(levels) else central(levels)
    event_prob(p, question$event, ifelse(given > 0, given * survival, 0))
  })
}
