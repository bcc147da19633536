# How far a fitted margin may be from the truth.

# No tail model is exactly right, so a likelihood behind a joint probability is
# raised to this power.
likelihood_power <- 0.7

# The generalised Pareto profile likelihood on a grid that is narrowed until
# it just covers log-likelihoods within `drop` of the best. `size` is the
# effective number of excesses.
gpd_profile <- function(y, size, drop, nodes = 48) {
  span <- pmax(c(-2, 6) * log(length(y) + 1), -30)
  for (pass in 1:10) {
    s <- seq(span[1], span[2], length.out = nodes)
    ratio <- expm1(s) / y[1]
    free <- cpp_gpd_scales(y, ratio, sample_plan())
    scale <- ifelse(ratio * free < -1, -1 / ratio, free)
    loglik <- -size * (log(scale / y[1]) + free / scale + ratio * free)
    inside <- range(which(loglik >= max(loglik) - drop))
    if (diff(inside) >= 0.6 * nodes) break
    span <- s[clamp(inside + c(-1, 1), 1, nodes)]
  }
  list(s = s, ratio = ratio, scale = scale, loglik = loglik - max(loglik))
}

# The errors of different margins are correlated through rows that are extreme
# in several columns, and inflated by clusters. Both are estimated from the
# three scores of each margin, which at an exponential excess e are the
# Laguerre polynomials 1, e - 1 and e^2 / 2 - 2 e + 1.
margin_errors <- function(data, margins, block) {
  tops <- lapply(margins, function(margin) data$order[seq_len(margin$k), margin$column])
  rows <- unique(unlist(tops))
  scores <- matrix(0, length(rows), 3 * length(margins))
  for (i in seq_along(margins)) {
    e <- log((margins[[i]]$k + 0.5) / data$depths[tops[[i]], margins[[i]]$column])
    scores[match(tops[[i]], rows), 3 * i - 2:0] <- cbind(1, e - 1, e^2 / 2 - 2 * e + 1)
  }
  spread <- function(x, groups) crossprod(x) - tcrossprod(colSums(x)) / (groups + 1e-6)
  single <- spread(scores, data$n)
  total <- if (block > 1) spread(rowsum(scores, (rows - 1) %/% block), data$n / block) else single
  diag(total) <- pmax(diag(total), 1e-9)
  correlation <- stats::cov2cor(total)
  owner <- rep(seq_along(margins), each = 3)
  correlation[outer(owner, owner, "==")] <- 0
  diag(correlation) <- 1
  inflation <- colMeans(matrix(diag(total) / pmax(diag(single), 1e-9), 3))
  list(correlation = correlation, inflation = pmax(inflation, 1))
}

margins_vcov <- function(data, margins, block) {
  errors <- margin_errors(data, margins, block)
  loading <- do.call(rbind, lapply(seq_along(margins), function(i) {
    rows <- matrix(0, nrow(margins[[i]]$loading), 3 * length(margins))
    rows[, 3 * i - 2:0] <- margins[[i]]$loading * sqrt(errors$inflation[i])
    rows
  }))
  loading %*% errors$correlation %*% t(loading)
}

# Joint posterior draws of several margins, from independent standard normal
# `z` with three columns for each. `prior` is the log density of the shape,
# and the likelihood is raised to `power`.
draw_margins <- function(data, margins, z, block, prior = function(shape) 0, power = 1) {
  errors <- margin_errors(data, margins, block)
  parts <- eigen(errors$correlation, symmetric = TRUE)
  root <- parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(parts$vectors))
  z <- z %*% sweep(root, 2, sqrt(colSums(root^2)), "/")
  lapply(seq_along(margins), function(i) {
    draw_margin(
      data, margins[[i]], z[, 3 * i - 2:0, drop = FALSE], errors$inflation[i] / power, prior
    )
  })
}

# Given the ratio, the scale has an inverse gamma posterior, so only the ratio
# needs a grid.
draw_margin <- function(data, margin, z, inflation, prior) {
  size <- max(margin$k / inflation, 3)
  if (margin$model == "gpd") {
    y <- margin_excesses(data, margin)
    grid <- gpd_profile(y, size, drop = 14)
    log_density <- grid$loglik + log(grid$scale) + grid$s + prior(grid$ratio * grid$scale)
    density <- exp(log_density - max(log_density)) + 1e-12
    mass <- cumsum(c(0, density[-1] + density[-length(density)]))
    s <- approx(mass / max(mass), grid$s, pnorm(z[, 3]), ties = "ordered")$y
    margin$ratio <- expm1(s) / y[1]
    margin$scale <- exp(approx(grid$s, log(grid$scale), s, rule = 2)$y)
  }
  factor <- size / stats::qgamma(pnorm(-z[, 2]), size - (margin$model == "gpd"))
  vary_margin(data, margin, z[, 1] * sqrt(inflation), factor)
}

# Moves the rate by `noise` standard errors, and the tail's length by `factor`.
vary_margin <- function(data, margin, noise, factor) {
  margin$noise <- noise
  margin$rate <- drop(perturb_share(margin$rate, data$n, noise))
  margin$ratio <- rep_len(margin$ratio, length(noise))
  if (margin$model == "weibull") {
    margin$ratio <- margin$ratio / factor
  } else {
    margin$scale <- margin$scale * factor
  }
  margin
}

# Points on the edge of the likelihood-ratio region for one degree of freedom.
# The range of any quantity over them is its profile likelihood interval.
likelihood_region <- function(data, margin, level, block) {
  inflation <- margin_errors(data, list(margin), block)$inflation
  size <- margin$k / inflation
  room <- stats::qchisq(level, 1)
  angle <- 2 * pi * (1:64) / 64
  if (margin$model == "gpd") {
    grid <- gpd_profile(margin_excesses(data, margin), size, room / 2, nodes = 200)
    keep <- rep(which(room + 2 * grid$loglik >= 0), each = length(angle))
    room <- room + 2 * grid$loglik[keep]
    margin[c("ratio", "scale")] <- list(grid$ratio[keep], grid$scale[keep])
  }
  # Solves 2 size (exp(-t) - 1 + t) = z^2 for t = log(factor) by Newton's method.
  root <- sqrt(room / size) * sin(angle)
  t <- root
  for (step in 1:20) t <- t - (expm1(-t) + t - root^2 / 2) / nonzero(-expm1(-t))
  t[abs(root) < 1e-6] <- 0
  vary_margin(data, margin, sqrt(room * inflation) * cos(angle), exp(t))
}
