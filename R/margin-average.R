# The margin that is averaged over thresholds and kinds of tail.
#
# It holds a matrix of `draws` in the core's form, the `weights` of its
# thresholds, its `end` point, and for reporting the `threshold` and `k` in the
# middle of those weights. With `drawn`, it answers from its draws instead of
# from its central curve.

constant <- function(name) cpp_constants()[[name]]

# The kinds count from 0.
tail_kinds <- c("pareto", "weibull", "extreme")
draw_columns <- c("kind", "scale", "shape", "base", "threshold", "rate", "noise")

is_averaged <- function(margin) margin$model == "averaged"

average_margin <- function(data, j, block, prior = NULL) {
  size <- column_size(data, j)
  maxima <- isTRUE(data$time$yearly) || isTRUE(data$maxima)
  fewest <- if (isTRUE(data$maxima)) 4 else if (maxima) 10 else 20
  if (size < fewest) {
    abort("The sample is too small: ", ticked(data$names[j]), " has ", counted(size, "value"),
          ", and at least ", fewest, " are needed to fit its tail.",
          if (!maxima && size >= 10) " If these are yearly maxima, give their years as `time`.")
  }
  inflation <- cpp_inflation(data, j, cpp_default_depth(size, 1), block)
  if (isTRUE(data$closed[j])) return(closed_margin(data, j, inflation))
  depth <- cpp_default_depth(size, inflation)
  fit <- cpp_fit_margin(data, j, depth, inflation, maxima, unrecorded_events(data), prior)
  if (nrow(fit$draws) == 0) {
    abort("The tail of ", ticked(data$names[j]), " cannot be fitted: its ", depth, " most extreme ",
          "values take fewer than three distinct values.")
  }
  if (stops_at_top(data, j, inflation)) return(closed_margin(data, j, inflation))
  colnames(fit$draws) <- draw_columns
  colnames(fit$weights) <- c("k", tail_kinds)
  thresholds <- sort(fit$draws[fit$draws[, "kind"] < 2, "threshold"])
  threshold <- thresholds[ceiling(length(thresholds) / 2)]
  margin <- new_averaged(
    data, j, fit$draws, threshold, weights = fit$weights, inflation = inflation
  )
  margin$prior <- prior
  margin
}

# Whether so many values tie at the top that a tail which went on would have had ten beyond them.
# No smooth tail can follow such an atom. Rounded values may fall twice as fast at a next step. Ties
# among values that are not evenly spaced may be copies, and count as one.
stops_at_top <- function(data, j, inflation) {
  ends <- top_tie_ends(data, j, 5, column_size(data, j))
  if (ends[1] < 10 || any(data$censored[data$order[seq_len(ends[1]), j], j])) return(FALSE)
  steps <- -diff(top_values(data, j, ends))
  rounded <- diff(range(steps)) < 1e-6 * steps[1]
  beyond <- ends[1] * if (rounded) min(ends[1] / diff(ends)[1], 1)^2 else 1 / median(diff(ends))
  beyond >= 10 * inflation * if (rounded) data$copies[data$order[1, j]] %||% 1 else 1
}

# The margin of a column that ends at an atom: the observed one, with a tail of no weight or length.
closed_margin <- function(data, j, inflation) {
  top <- tie_runs(data, j, 1)
  count <- constant("draws")
  draws <- cbind(0, 1e-300, 0, 1, top$value, 1e-300, sqrt(inflation) * qnorm(ppoints(count)))
  weights <- cbind(top$size, 1, 0, 0)
  colnames(draws) <- draw_columns
  colnames(weights) <- c("k", tail_kinds)
  margin <- new_averaged(data, j, draws, top$value, weights = weights, inflation = inflation)
  replace(margin, c("k", "rate", "end"), list(top$size, top$size / column_size(data, j), top$value))
}

# The factor by which clusters and copied rows raise the variance of a count of extremes.
tail_inflation <- function(data, j, block) {
  depth <- cpp_default_depth(column_size(data, j), 1)
  cpp_inflation(data, j, depth, block) * mean(data$copies[data$order[seq_len(depth), j]] %||% 1)
}

new_averaged <- function(data, j, draws, threshold, ...) {
  margin <- list(
    column = j, model = "averaged", draws = draws, threshold = threshold,
    k = as.integer(cpp_count_above(data, j, threshold)), converged = TRUE, ...
  )
  margin$rate <- cpp_observed_shares(data, j, threshold)
  margin$end <- cpp_margin_end(data, margin)
  margin
}

# Every column's margin, with draws that are light or heavy together as the columns of `joint` are.
# Draws come in pairs of neighbours, so that every second one is evenly spread too.
average_margins <- function(data, block, priors = list(NULL), joint = data) {
  margins <- Map(average_margin, list(data), seq_along(data$names), block, priors)
  if (length(margins) == 1) return(margins)
  count <- constant("draws") / 2
  depth <- cpp_default_depth(data$n, 1)
  tails <- cpp_joint_orders(joint, depth %/% 2, block, count, 8)
  bodies <- cpp_joint_orders(joint, min(data$n %/% 2, 4 * depth), block, count, 120)
  used <- 2 * seq_len(count) - seq_len(count) %% 2
  lapply(margins, function(margin) {
    # Among ten pairs with like tails, the errors of the columns' bodies go together too.
    pairs <- integer(count)
    pairs[order((tails[, margin$column] - 1) %/% 10, bodies[, margin$column])] <-
      order((seq_len(count) - 1) %/% 10, margin$draws[used, "noise"])
    margin$draws <- margin$draws[c(rbind(used[pairs], 4 * pairs - 1 - used[pairs])), ]
    margin
  })
}

# The generalised Pareto scale and shape that each draw has near the margin's
# threshold. A Weibull-type tail has its shape where a typical excess lies.
averaged_coefficients <- function(margin) {
  draws <- margin$draws
  further <- log(draws[, "rate"] / margin$rate)
  extreme <- draws[, 1] == 2
  further[extreme] <- log(draws[extreme, "base"] / -log1p(-margin$rate))
  hazard <- pmax(draws[, "base"] + further, 0.1)
  weibull <- draws[, 1] == 1
  growth <- ifelse(
    weibull, (draws[, "shape"] - 1) * log(hazard / draws[, "base"]), draws[, "shape"] * further
  )
  cbind(
    scale = draws[, "scale"] * exp(growth),
    shape = ifelse(weibull, (draws[, "shape"] - 1) / (hazard + 1), draws[, "shape"])
  )
}

# A classical margin, with one value or with draws, in the core's form.
as_core_draws <- function(margin) {
  weibull <- margin$model == "weibull"
  draws <- cbind(
    weibull, margin$scale * if (weibull) margin$threshold / margin$ratio else 1,
    if (weibull) 1 / margin$ratio else margin$ratio * margin$scale,
    if (weibull) 1 / margin$scale else 1,
    margin$threshold, margin$rate, margin$noise
  )
  structure(draws, dimnames = list(NULL, draw_columns))
}

# What can be said of a tail without claiming more than its interval does.
explain_margin <- function(data, margin) {
  if (margin$end == margin$threshold) {
    end <- number(data$signs[margin$column] * margin$end)
    return(paste0("The tail of ", data$names[margin$column], " ends at its atom, ", end, "."))
  }
  shapes <- averaged_coefficients(margin)[, "shape", drop = FALSE]
  ends <- unlist(with_interval(median(shapes), shapes, 0.95), use.names = FALSE)
  kind <- c(
    "is lighter", "may be lighter or heavier", "is heavier"
  )[1 + (ends[3] >= 0) + (ends[2] > 0)]
  paste0(
    "The tail of ", data$names[margin$column], " ", kind, " than exponential, with shape ",
    interval_text(ends), ".",
    if (is.finite(margin$end)) {
      paste0(" It appears to end near ", number(data$signs[margin$column] * margin$end, 4), ".")
    }
  )
}

describe_thresholds <- function(depths, weights) {
  depths <- round(depths)
  if (length(depths) == 1) return(paste("One threshold, at the top", depths))
  paste0(
    "Thresholds from the top ", max(depths), " to the top ", min(depths), ", with most weight (",
    weight_text(max(weights)), ") at ", depths[which.max(weights)]
  )
}
