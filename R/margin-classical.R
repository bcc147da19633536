# The classical tail of one column: one model above one threshold. The functions
# that evaluate it also take the averaged margin of R/margin-average.R.
#
# Above `threshold`, P(X > x) = rate * exp(-stretch(x) / scale). The stretch
# is log(1 + ratio * y) / ratio at excess y, which covers the generalised
# Pareto, Pareto and exponential tails; for the Weibull tail it is
# (x / threshold)^ratio - 1. Below the threshold the margin is empirical.
# `rate`, `ratio`, `scale` and `noise` are vectors when a margin holds draws.
# `loading` maps three standard normal errors (of the rate, of the scale at a
# fixed ratio, and of the ratio) to errors of the coefficients.

margin_tail <- function(data, j, model = "gpd", threshold = default_threshold(data, j, model)) {
  margin <- list(column = j, model = model, threshold = threshold, noise = 0, converged = TRUE)
  margin$k <- as.integer(cpp_count_above(data, j, threshold))
  margin$rate <- cpp_observed_shares(data, j, threshold)
  y <- margin_excesses(data, margin)
  margin$rounding <- rounding_step(y)
  if (!is.null(margin$rounding)) {
    # The lowest value beyond the threshold stands for those that round to it.
    threshold <- margin$threshold <- top_values(data, j, margin$k) - margin$rounding / 2
    y <- margin_excesses(data, margin)
  }
  exact <- !margin_censored(data, margin)
  level <- paste0("the threshold ", number(data$signs[j] * threshold, 6))
  if (sum(exact) < 3 || y[1] == y[margin$k]) {
    abort(
      "The tail of ", ticked(data$names[j]), " cannot be fitted: ", level, " leaves ",
      counted(margin$k, "value"), " beyond it, ", length(unique(y)), " distinct. ",
      "Use a less extreme threshold or a larger `k`."
    )
  }
  if (model %in% c("pareto", "weibull")) check_positive_tail(data, j, threshold, model)
  if (model == "weibull" && !all(exact)) {
    abort("The \"weibull\" estimator cannot honour `censored`. Use \"gpd\", or leave `model` out.")
  }
  estimate <- switch(model,
    gpd = if (all(exact)) gpd_tail(y) else censored_gpd_tail(y, exact),
    pareto = pareto_tail(y, threshold, exact),
    exponential = list(ratio = 0, scale = mean(y)),
    weibull = weibull_tail(y, threshold, data$n)
  )
  margin[names(estimate)] <- estimate
  margin
}

check_positive_tail <- function(data, j, threshold, model) {
  if (threshold <= 0) {
    abort(
      "A \"", model, "\" tail needs a threshold beyond zero, but that of ", ticked(data$names[j]),
      " is ", number(data$signs[j] * threshold, 6), ". Use a smaller `k`, or another model."
    )
  }
}

# The step of the grid that falling values lie on, if it is coarse enough to matter.
rounding_step <- function(y) {
  if (length(y) < 10 || !anyDuplicated(y[length(y) - 0:5])) return(NULL)
  gaps <- -diff(unique(y))
  if (length(gaps) == 0 || min(gaps) < 0.02 * median(y)) return(NULL)
  step <- min(gaps)
  if (mean(abs(gaps / step - round(gaps / step)) < 0.01) > 0.9) step
}

# Rounded values are spread over their step as an exponential tail would spread
# them, which is close to fitting the likelihood of the intervals.
margin_excesses <- function(data, margin) {
  y <- top_values(data, margin$column, seq_len(margin$k)) - margin$threshold
  step <- margin$rounding
  if (is.null(step)) return(y)
  sizes <- rle(y)$lengths
  below <- 1 - (sequence(sizes) - 0.5) / rep(sizes, sizes)
  rate <- log1p(step / mean(y - step / 2))
  y - step / 2 - step * log1p(below * expm1(-rate)) / rate
}

margin_censored <- function(data, margin) {
  j <- margin$column
  data$censored[data$order[seq_len(margin$k), j], j] %||% logical(margin$k)
}

# The loading reproduces Corollary 5.1 of Di Bernardino et al. (2013).
gpd_tail <- function(y) {
  fit <- cpp_gpd(y, sample_plan())
  spread <- if (fit$shape > -0.5) sqrt(1 + 2 * fit$shape) else NA
  list(
    ratio = fit$shape / fit$scale, scale = fit$scale,
    coefficients = c(scale = fit$scale, shape = fit$shape),
    loading = rbind(fit$scale * c(0, 1, -spread), c(0, fit$shape, spread)) / sqrt(length(y)),
    deviance = fit$deviance, converged = fit$converged
  )
}

# A censored excess contributes its survival function. The covariance is the
# inverse of the observed information.
censored_gpd_tail <- function(y, exact) {
  grid <- gpd_profile(y, exact, sum(exact), drop = 2)
  around <- grid$s[clamp(which.max(grid$loglik) + c(-1, 1), 1, length(grid$s))]
  best <- stats::optimize(
    function(s) gpd_curve(y, exact, s)$loglik, around, maximum = TRUE, tol = 1e-10
  )
  fit <- gpd_curve(y, exact, best$maximum)
  shape <- fit$ratio * fit$scale
  minus_loglik <- function(theta) {
    logs <- log1p(pmax(nonzero(theta[2]) * y / (theta[1] * fit$scale), -1 + 1e-12))
    sum(exact) * log(theta[1] * fit$scale) + sum(logs) / nonzero(theta[2]) + sum(logs[exact])
  }
  covariance <- attempt(solve(stats::optimHess(c(1, shape), minus_loglik)))$value
  # The scale's error at a fixed ratio moves both coefficients; the rest is the ratio's.
  shared <- c(1, shape) / sqrt(sum(exact))
  rest <- if (is.null(covariance)) c(NA, NA) else sqrt(pmax(diag(covariance) - shared^2, 0))
  rest[1] <- rest[1] * sign((covariance[1, 2] %||% 0) - prod(shared))
  list(
    ratio = fit$ratio, scale = fit$scale, coefficients = c(scale = fit$scale, shape = shape),
    loading = c(fit$scale, 1) * cbind(0, shared, rest, deparse.level = 0),
    deviance = 2 * minus_loglik(c(1, shape))
  )
}

pareto_tail <- function(y, threshold, exact) {
  hill <- sum(log1p(y / threshold)) / sum(exact)
  list(
    ratio = 1 / threshold, scale = hill * threshold, coefficients = c(shape = hill),
    loading = rbind(c(0, hill, 0)) / sqrt(sum(exact))
  )
}

# Equation (33) of Fougeres and Soulier (2008).
weibull_tail <- function(y, threshold, n) {
  k <- length(y)
  if (k >= n) abort("A \"weibull\" tail needs a threshold inside the data.")
  hazard <- log(n / k)
  beta <- mean(log(log(n / seq_len(k)) / hazard)) / mean(log1p(y / threshold))
  constant <- hazard / threshold^beta
  list(
    ratio = beta, scale = 1 / hazard, coefficients = c(beta = beta, c = constant),
    loading = rbind(c(0, -beta, 0), constant * c(-1 / hazard, beta * log(threshold), 0)) / sqrt(k)
  )
}

k_threshold <- function(data, j, k) top_values(data, j, k + 1)

# A tied value stands for an interval of unrounded ones, so the threshold goes
# halfway to the next value up. A cap that fills the top k is stepped over.
rounded_threshold <- function(data, j, k) {
  k <- min(max(k, tie_end(data, j, 1) + 5), data$n - 1)
  threshold <- k_threshold(data, j, k)
  above <- cpp_count_above(data, j, threshold)
  if (above == 0 || tie_end(data, j, k + 1) == above + 1) return(threshold)
  (threshold + top_values(data, j, above)) / 2
}

default_threshold <- function(data, j, model = "gpd") {
  k <- candidate_k(rate_k(data, if (model == "gpd") 2 else 1, fewest = 20))
  path <- vapply(k, function(size) {
    margin <- attempt(margin_tail(data, j, model, rounded_threshold(data, j, size)))$value
    if (is.null(margin)) return(c(NA, NA))
    index <- margin$coefficients[[if (model == "gpd") 2 else 1]]
    c(index, (if (model == "gpd") max(1 + index, 0.5) else index) / sqrt(margin$k))
  }, numeric(2))
  rounded_threshold(data, j, stable_k(k, path[1, ], path[2, ]))
}

# A ratio of zero, the exponential limit, is replaced by one too small to matter.
nonzero <- function(ratio) ifelse(ratio == 0, 1e-100, ratio)

# P(X > x), with a row for each draw and a column for each x.
margin_survival <- function(data, margin, x) margin_values(data, margin, x, inverse = FALSE)

# The levels exceeded with the probabilities p, which `by_draw` keeps in that shape.
margin_level <- function(data, margin, p, by_draw = FALSE) {
  levels <- margin_values(data, margin, p, inverse = TRUE)
  if (by_draw) levels else drop(levels)
}

margin_values <- function(data, margin, x, inverse) {
  if (!is_averaged(margin)) {
    draws <- as_core_draws(margin)
    margin <- list(
      column = margin$column, draws = draws, centre = draws[1, , drop = FALSE], drawn = TRUE
    )
  }
  cpp_margin(data, margin, x, inverse, is.null(margin$drawn), sample_plan())
}

margin_end <- function(margin) {
  if (is_averaged(margin)) return(margin$end)
  ifelse(margin$ratio < 0, margin$threshold - 1 / margin$ratio, Inf)
}

margin_notes <- function(data, margin) {
  name <- ticked(data$names[margin$column])
  c(
    if (margin$k == data$n) low_threshold_note(data, margin),
    if (!margin$converged) paste0("The fit to the tail of ", name, " did not converge."),
    if (margin$model == "gpd" && margin$coefficients[["shape"]] <= -0.5) {
      paste0(
        "The shape of ", name, " is ", number(margin$coefficients[["shape"]], 2), ". Below -0.5 ",
        "standard errors are not regular, and intervals for this tail are only a rough guide."
      )
    }
  )
}

# The smallest of k excesses is about a k-th of their scale.
low_threshold_note <- function(data, margin) {
  y <- margin_excesses(data, margin)
  least <- y[margin$k]
  if (least < 15 * (median(y) - least) / margin$k) return(NULL)
  sign <- data$signs[margin$column]
  paste0(
    "`threshold` is ", number(sign * margin$threshold, 6), ", but the values only start at ",
    number(sign * (margin$threshold + least), 6), ". A tail fitted from so far short of the data ",
    "is distorted: use a threshold within them."
  )
}

describe_margin <- function(data, margin, peaks = FALSE) {
  j <- margin$column
  paste0(
    counted(margin$k, if (peaks) "peak" else "value"), " of ", data$names[j],
    if (data$signs[j] > 0) " above " else
      " below ", number(data$signs[j] * margin$threshold, 5)
  )
}

# For a fit that must not fail because of its margins: the `margins`, or else the `margin_problem`.
try_margins <- function(margins) {
  result <- attempt(margins)
  list(margins = result$value, margin_problem = result$error)
}

margin_terms <- function(data) paste0(c("scale_", "shape_"), rep(data$names, each = 2))
