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
  columns <- given_first(object)
  estimates <- conditional_estimates(object, plan)
  noise <- if (plan$replicates > 0) lattice_normals(plan$replicates)[, 1] else 0
  at_point <- function(point) {
    centred <- (point - object$origin)[columns]
    if (centred[1] == Inf) return(NA * noise)
    if (centred[1] >= object$estimates[["threshold"]]) {
      return(model_conditional(object, estimates, centred[1], centred[2]))
    }
    counts <- rows_short_of_threshold(object, point)
    modelled <- model_conditional(object, estimates, object$estimates[["threshold"]], centred[2])
    observed <- drop(perturb_share(counts[["both"]] / counts[["given"]], counts[["given"]], noise))
    observed + counts[["beyond"]] / counts[["given"]] * modelled
  }
  function(levels) matrix(apply(levels, 1, at_point), ncol = nrow(levels))
}

# For a point short of the threshold: the rows that pass its X, those `beyond` the
# threshold, and those between the two that pass its Y as well.
rows_short_of_threshold <- function(object, point) {
  data <- object$data
  j <- object$settings$given
  counts <- vapply(1:2, function(i) cpp_count_above(data, i, point[i]), 0)
  beyond <- min(cpp_count_above(data, j, top_values(data, j, object$k + 1)), counts[j])
  c(
    given = counts[j], beyond = beyond,
    both = count_both(data, counts) - count_both(data, replace(counts, j, beyond))
  )
}

# A function(p, levels) for P(both). Beyond the threshold, X is cut into fixed
# slices; each has its probability from the margin, and its chance that Y exceeds
# from the model. A higher level only drops slices, so the sum cannot rise.
conditional_both <- function(object, margins, plan) {
  data <- object$data
  columns <- given_first(object)
  origin <- object$origin[columns]
  estimates <- conditional_estimates(object, plan)
  start <- object$estimates[["threshold"]]
  hazards <- 4 * expm1(seq(0, 4, length.out = 121))
  cuts <- origin[1] + drop(overshoot(t(object$estimates), start, hazards))
  cuts <- c(cuts, max(cuts) + (max(cuts) - cuts[1]) * 2^(0:19))
  middles <- (cuts + c(cuts[-1], max(cuts))) / 2 - origin[1]
  reached <- matrix(middles, nrow(estimates), length(middles), byrow = TRUE)
  scale <- pmax(residual_scale(estimates, reached), 1e-12 * start)
  passing <- cbind(marginal_probs(data, margins[columns[1]], cbind(cuts), nrow(estimates))[[1]], 0)
  noise <- lattice_normals(nrow(estimates))[, 1] * (plan$replicates > 0)
  slices <- function(given, y, kept = seq_along(middles)) {
    edges <- pmin(passing[, c(kept, max(kept) + 1), drop = FALSE], given)
    z <- (y - origin[2] - estimates[, "rho"] * reached[, kept, drop = FALSE]) /
      scale[, kept, drop = FALSE]
    rowSums(
      (edges[, -ncol(edges), drop = FALSE] - edges[, -1, drop = FALSE]) *
        law_survival(object$law, z)
    )
  }
  at_point <- function(point, given) {
    x <- point[columns[1]]
    if (x >= cuts[1]) {
      return(slices(given, point[columns[2]], findInterval(x, cuts):length(middles)))
    }
    observed <- rows_short_of_threshold(object, point)[["both"]] / data$n
    slices(1, point[columns[2]]) + drop(perturb_share(observed, data$n, noise * (observed > 0)))
  }
  # The model's Y may fall faster than Y's own margin does. The probability of Y
  # without X must not then rise with its level, so it is at least its later values.
  later <- if (plan$replicates == 0) {
    margin_level(data, margins[[columns[2]]], exp(-expm1(seq(0.5, 3.6, by = 0.1))))
  }
  own <- if (plan$replicates == 0) margin_survival(data, margins[[columns[2]]], later)[1, ]
  function(p, levels) {
    both <- matrix(
      vapply(seq_len(nrow(levels)), function(i) at_point(levels[i, ], p[[columns[1]]][, i]), noise),
      length(noise)
    )
    for (i in seq_len(nrow(levels) * !is.null(later))) {
      further <- which(later > levels[i, columns[2]] & own > 1e-3 * p[[columns[2]]][i])
      if (length(further) == 0 || both[i] < p[[columns[2]]][i] - own[further[1]]) next
      alone <- own[further] - vapply(
        later[further],
        function(y) at_point(replace(levels[i, ], columns[2], y), p[[columns[1]]][i]), 0
      )
      both[i] <- min(both[i], p[[columns[2]]][i] - max(alone))
    }
    both
  }
}

#' @export
prob_engine.jointtail_conditional <- function(object, question) {
  if (question$known) abort("fit_conditional() works on levels: give `at`, not `marginal`.")
  if (question$event != "conditional") {
    return(margin_engine(object, question, function(plan, margins) {
      both <- conditional_both(object, margins, plan)
      function(p, levels) event_prob(p, question$event, both(p, levels))
    }))
  }
  central <- conditional_survival(object, sample_plan())
  drawn <- if (!is.null(question$level)) {
    conditional_survival(object, resample_plan(question$replicates, object$settings$block))
  }
  function(levels, given = NULL) with_interval(central(levels)[1, ], drawn(levels), question$level)
}
