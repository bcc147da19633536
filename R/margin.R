# The tail of one column, as every fit uses it.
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
  margin$rate <- margin$k / data$n
  y <- margin_excesses(data, margin)
  level <- paste0("the threshold ", number(data$signs[j] * threshold, 6))
  if (margin$k < 3 || y[1] == y[margin$k]) {
    abort(
      "The tail of ", ticked(data$names[j]), " cannot be fitted: ", level, " leaves ",
      counted(margin$k, "value"), " beyond it, ", length(unique(y)), " distinct. ",
      "Use a less extreme threshold or a larger `k`."
    )
  }
  if (model %in% c("pareto", "weibull")) check_positive_tail(data, j, threshold, model)
  estimate <- switch(model,
    gpd = gpd_tail(y),
    pareto = pareto_tail(y, threshold),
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

margin_excesses <- function(data, margin) {
  top_values(data, margin$column, seq_len(margin$k)) - margin$threshold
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

pareto_tail <- function(y, threshold) {
  hill <- mean(log1p(y / threshold))
  list(
    ratio = 1 / threshold, scale = hill * threshold, coefficients = c(shape = hill),
    loading = rbind(c(0, hill, 0)) / sqrt(length(y))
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
  k <- candidate_k(rate_k(data, if (model == "gpd") 2 else 1))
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
margin_survival <- function(data, margin, x) {
  y <- pmax(x - margin$threshold, 0)
  ratio <- nonzero(margin$ratio)
  stretch <- if (margin$model == "weibull") {
    expm1(outer(ratio, log1p(y / margin$threshold)))
  } else {
    log1p(pmax(outer(ratio, y), -1)) / ratio
  }
  p <- margin$rate * exp(-stretch / margin$scale)
  inside <- x < margin$threshold
  if (any(inside)) {
    share <- cpp_count_above(data, margin$column, x[inside]) / data$n
    p[, inside] <- perturb_share(share, data$n, margin$noise)
    p[, which(inside)[share == 1]] <- 1
  }
  p
}

# The level exceeded with probability p; draws and p are recycled together.
margin_level <- function(data, margin, p) {
  stretch <- margin$scale * log(margin$rate / p)
  ratio <- nonzero(margin$ratio)
  level <- if (margin$model == "weibull") {
    margin$threshold * pmax(1 + stretch, 0)^(1 / ratio)
  } else {
    margin$threshold + expm1(ratio * stretch) / ratio
  }
  inside <- stretch < 0
  share <- sin(pmin(asin(sqrt(p)) - margin$noise / (2 * sqrt(data$n)), pi / 2))^2
  position <- clamp(data$n * share[inside] + 1, 1, data$n)
  below <- top_values(data, margin$column, ceiling(position))
  above <- top_values(data, margin$column, floor(position))
  level[inside] <- pmin(above + (position %% 1) * (below - above), margin$threshold)
  level
}

margin_end <- function(margin) {
  ifelse(margin$ratio < 0, margin$threshold - 1 / margin$ratio, Inf)
}

margin_notes <- function(data, margin) {
  name <- ticked(data$names[margin$column])
  c(
    if (!margin$converged) paste0("The fit to the tail of ", name, " did not converge."),
    if (margin$model == "gpd" && margin$coefficients[["shape"]] <= -0.5) {
      paste0(
        "The shape of ", name, " is ", number(margin$coefficients[["shape"]], 2), ". Below -0.5 ",
        "standard errors are not regular, and intervals for this tail are only a rough guide."
      )
    }
  )
}

describe_margin <- function(data, margin) {
  j <- margin$column
  paste0(
    counted(margin$k, "value"), " of ", data$names[j], if (data$signs[j] > 0) " above " else
      " below ", number(data$signs[j] * margin$threshold, 5)
  )
}

# Margins for a fit that reports them but must not fail because of them: the
# reason for a failure takes the place of the list.
try_margins <- function(data, thresholds) {
  result <- attempt(lapply(1:2, function(j) margin_tail(data, j, "gpd", thresholds[j])))
  result$value %||% result$error
}

margin_terms <- function(data) paste0(c("scale_", "shape_"), rep(data$names, each = 2))
