# From levels to probabilities: margins, then dependence, then the event.

# Returns a function from a matrix of oriented levels to their `estimate`,
# `lower` and `upper`. Margins and seeds are fixed once, so that the function
# can be searched for curves and quantiles. A level of NA leaves its column out,
# and a second matrix holds the levels that are given.
prob_engine <- function(object, question) UseMethod("prob_engine")

#' @export
prob_engine.default <- function(object, question) {
  margin_engine(object, question, function(plan, margins) {
    model <- joint_model(object, plan)
    function(p, levels) event_prob(p, question$event, tail_and_body(object, p, model))
  })
}

# `combiner(plan, margins)` gives a function(p, levels) that turns marginal probabilities
# into the event's.
margin_engine <- function(object, question, combiner) {
  data <- object$data
  margins <- if (!question$known) fitted_margins(object)
  drawn <- margins
  if (!is.null(question$level)) {
    plan <- resample_plan(question$replicates, object$settings$block)
    if (!question$known && question$interval == "full") {
      drawn <- draw_margins(data, margins, plan$replicates, plan$block)
    }
    resampled <- combiner(plan, drawn)
  }
  central <- combiner(sample_plan(), margins)
  function(levels, given = NULL) {
    levels <- whole_levels(object, question, levels, given)
    reachable <- within_ends(data, lapply(margins, margin_end), levels, question)
    # The rows of `levels` are the events, and then any conditions.
    events <- seq_len(nrow(levels) / (1 + !is.null(given)))
    values <- function(combine, margins, levels, rows) {
      all <- combine(marginal_probs(data, margins, levels, rows), levels)
      if (is.null(given)) {
        all
      } else {
        ifelse(all[, -events, drop = FALSE] > 0, pmin(all[, events] / all[, -events], 1), NA)
      }
    }
    estimate <- values(central, margins, levels, 1)[1, ]
    if (is.null(question$level)) return(with_interval(estimate, NULL, NULL))
    draws <- values(resampled, drawn, reachable, plan$replicates)
    result <- with_interval(estimate, draws, question$level)
    open_below(result, (reachable < levels)[events, , drop = FALSE], question$event)
  }
}

# Levels for every column, for the papers' fits, which know only "all" and "any".
whole_levels <- function(object, question, levels, given = NULL) {
  if (!is.null(question$at_least) || !is.null(given) && question$event != "both") {
    abort(object$fitter, "() cannot answer this `at_least` or `given`. Use joint_tail().")
  }
  free <- if (question$known) c(1, 0) else c(-Inf, Inf)
  levels[is.na(levels)] <- free[1 + (question$event == "either")]
  if (is.null(given)) return(levels)
  given[is.na(given)] <- free[1]
  rbind((if (question$known) pmin else pmax)(levels, given), given)
}

# The published variants can give answers that say nothing about the dependence.
warn_if_degenerate <- function(object, result, p, question) {
  bounds <- if (question$event == "both") list(Reduce(pmin, p)) else
    if (question$event == "either") list(Reduce(pmax, p), Reduce(`+`, p)) else list(1)
  at_bound <- Reduce(`|`, lapply(c(bounds, 0), function(x) abs(result$estimate - x) <= 1e-3 * x))
  open <- Reduce(`+`, lapply(p, function(x) x > 0 & x < 1)) > 1
  if (any(open & (at_bound | result$lower == result$upper), na.rm = TRUE)) {
    warn(
      "This published variant of ", object$fitter,
      "() gives a degenerate answer here: 0, a value set by ",
      "the margins alone, or an interval of no width. It rests on counts where no row is left. ",
      "Use the default settings, or joint_tail()."
    )
  }
}

is_published <- function(object) {
  settings <- object$settings
  isTRUE(settings$estimator != "extended") || identical(settings$method, "published")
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
  if (event != "either") {
    for (end in intersect(c("lower", "fewest"), names(result))) {
      result[[end]][rowSums(moved, na.rm = TRUE) > 0] <- 0
    }
  }
  result
}

# `both` is kept within the bounds that the marginal probabilities set.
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
tail_and_body <- function(object, p, model) {
  edge <- object$tail_share
  if (is.null(edge)) return(model(p))
  inner <- Map(pmin, p, edge)
  tail <- event_prob(inner, "both", model(inner))
  typical <- vapply(p, colMeans, numeric(ncol(tail)))
  outside <- matrix(typical, ncol = 2) - rep(edge, each = ncol(tail))
  if (all(outside <= 0)) return(tail)
  data <- object$data
  noise <- function(use) lattice_normals(nrow(tail), use) * (nrow(tail) > 1)
  both <- tail
  for (j in 1:2) {
    rows <- data$order[seq_len(tie_end(data, 3 - j, ceiling(data$n * edge[3 - j]))), 3 - j]
    depths <- data$depths[rows, j] / data$n - edge[j]
    depths <- sort(depths[depths > 0])
    share <- approx(c(0, depths, 1 - edge[j]), 0:(length(depths) + 1), outside[, j], rule = 2,
                    yleft = 0, ties = max)$y / (length(depths) + 1)
    share <- perturb_share(share, length(depths) + 1, noise("strips")[, j]) *
      (col(tail) %in% which(share > 0))
    both <- both + (inner[[3 - j]] - tail) * share
  }
  body <- which(outside[, 1] > 0 & outside[, 2] > 0)
  if (length(body) > 0) {
    far <- data$n * matrix(typical, ncol = 2)[body, , drop = FALSE]
    near <- data$n * edge
    count <- count_each(data, far) - count_each(data, cbind(near[1], far[, 2])) -
      count_each(data, cbind(far[, 1], near[2])) + count_both(data, near)
    both[, body] <- both[, body] + perturb_share(count / data$n, data$n, noise("body")[, 1])
  }
  both
}
