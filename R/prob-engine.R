# From levels to probabilities: margins, then dependence, then the event.

# Returns a function from a matrix of oriented levels to their `estimate`,
# `lower` and `upper`. Margins and seeds are fixed once, so that the function
# can be searched for curves and quantiles.
prob_engine <- function(object, question) UseMethod("prob_engine")

#' @export
prob_engine.default <- function(object, question) {
  margin_engine(object, question, function(p, levels, plan) {
    event_prob(p, question$event, tail_and_body(object, p, plan))
  })
}

# `combine(p, levels, plan)` turns marginal probabilities into the event's.
margin_engine <- function(object, question, combine) {
  data <- object$data
  margins <- if (!question$known) fitted_margins(object)
  drawn <- margins
  if (!is.null(question$level)) {
    plan <- resample_plan(question$replicates, object$settings$block)
    if (!question$known && question$interval == "full") {
      z <- matrix(rnorm(3 * length(margins) * plan$replicates), plan$replicates)
      drawn <- draw_margins(data, margins, z, plan$block, power = likelihood_power)
    }
  }
  function(levels) {
    reachable <- within_ends(data, lapply(margins, margin_end), levels, question)
    estimate <- combine(marginal_probs(data, margins, levels), levels, sample_plan())
    if (is.null(question$level)) return(with_interval(estimate[1, ], NULL, NULL))
    p <- marginal_probs(data, drawn, reachable, plan$replicates)
    with_interval(estimate[1, ], combine(p, reachable, plan), question$level) |>
      open_below(reachable < levels, question$event)
  }
}

# A matrix for each column. Without margins, the levels are the probabilities.
marginal_probs <- function(data, margins, levels, rows = 1) {
  lapply(seq_len(ncol(levels)), function(j) {
    p <- if (is.null(margins)) t(levels[, j]) else margin_survival(data, margins[[j]], levels[, j])
    if (nrow(p) < rows) p[rep(1, rows), , drop = FALSE] else p
  })
}

# Warns of finite levels past a margin's end point, and moves them back to it.
within_ends <- function(data, ends, levels, question) {
  for (j in seq_along(ends)[question$guard_ends]) {
    past <- is.finite(levels[, j]) & levels[, j] > ends[[j]]
    if (!any(past)) next
    warn(
      "The fitted tail of ", ticked(data$names[j]), " has its end point at ",
      number(data$signs[j] * ends[[j]], 5), ", short of the level ",
      number(data$signs[j] * levels[past, j][1], 5), ", to which it gives probability 0. ",
      "The end point is itself an estimate: rely on the upper bound."
    )
    levels[past, j] <- ends[[j]]
  }
  levels
}

# The lower bound at an end point does not hold for the levels beyond it.
open_below <- function(result, moved, event) {
  if (event != "either") result$lower[rowSums(moved) > 0] <- 0
  result
}

# `both` is held within the bounds that the marginal probabilities set.
event_prob <- function(p, event, both) {
  total <- Reduce(`+`, p)
  least <- Reduce(pmin, p)
  most <- Reduce(pmax, p)
  # Written so that a certain margin returns the other to the last digit.
  floor <- if (length(p) == 2) least - (1 - most) else total - (length(p) - 1)
  both <- clamp(both, pmax(floor, 0), least)
  switch(event,
    both = both,
    either = pmin(most + (least - both), 1),
    conditional = ifelse(p[[1]] > 0, both / p[[1]], NA_real_)
  )
}

# A dependence model holds where both marginal probabilities are within the
# fit's `tail_share`. Past that edge, the probability that the model leaves in
# each tail is shared out as that tail's rows were, and the rows in neither
# tail are counted. The result is continuous and increasing.
tail_and_body <- function(object, p, plan) {
  edge <- object$tail_share
  if (is.null(edge)) return(joint_prob(object, p, plan))
  inner <- Map(pmin, p, edge)
  tail <- event_prob(inner, "both", joint_prob(object, inner, plan))
  typical <- vapply(p, colMeans, numeric(ncol(tail)))
  outside <- matrix(typical, ncol = 2) - rep(edge, each = ncol(tail))
  if (all(outside <= 0)) return(tail)
  data <- object$data
  z <- if (nrow(tail) > 1) lattice_normals(nrow(tail), 8:10) else matrix(0, 1, 3)
  both <- tail
  for (j in 1:2) {
    rows <- data$order[seq_len(tie_end(data, 3 - j, ceiling(data$n * edge[3 - j]))), 3 - j]
    depths <- data$depths[rows, j] / data$n - edge[j]
    depths <- sort(depths[depths > 0])
    share <- approx(c(0, depths, 1 - edge[j]), 0:(length(depths) + 1), outside[, j], rule = 2,
                    yleft = 0, ties = max)$y / (length(depths) + 1)
    share <- perturb_share(share, length(depths) + 1, z[, j]) * (col(tail) %in% which(share > 0))
    both <- both + (inner[[3 - j]] - tail) * share
  }
  body <- which(outside[, 1] > 0 & outside[, 2] > 0)
  if (length(body) > 0) {
    far <- data$n * matrix(typical, ncol = 2)[body, , drop = FALSE]
    near <- data$n * edge
    count <- count_each(data, far) - count_each(data, cbind(near[1], far[, 2])) -
      count_each(data, cbind(far[, 1], near[2])) + count_both(data, near)
    both[, body] <- both[, body] + perturb_share(count / data$n, data$n, z[, 3])
  }
  both
}
