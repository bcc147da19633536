# How far a classical margin may be from the truth.

# The generalised Pareto likelihood per exact excess, at the best scale for each
# ratio (exp(s) - 1) / max(y).
gpd_curve <- function(y, exact, s) {
  ratio <- expm1(s) / max(y)
  own <- cpp_gpd_scales(y[exact], ratio, sample_plan())
  free <- if (all(exact)) own else cpp_gpd_scales(y, ratio, sample_plan()) / mean(exact)
  scale <- ifelse(ratio * free < -1, -1 / ratio, free)
  list(ratio = ratio, scale = scale, loglik = -(log(scale / max(y)) + free / scale + ratio * own))
}

# That curve on a grid that is narrowed until it just covers log-likelihoods
# within `drop` of the best. `size` is the effective number of exact excesses.
gpd_profile <- function(y, exact, size, drop, nodes = 48) {
  span <- pmax(c(-2, 6) * log(length(y) + 1), -30)
  for (pass in 1:10) {
    s <- seq(span[1], span[2], length.out = nodes)
    curve <- gpd_curve(y, exact, s)
    loglik <- size * curve$loglik
    inside <- range(which(loglik >= max(loglik) - drop))
    if (diff(inside) >= 0.6 * nodes) break
    span <- s[clamp(inside + c(-1, 1), 1, nodes)]
  }
  list(s = s, ratio = curve$ratio, scale = curve$scale, loglik = loglik - max(loglik))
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
    scores[match(tops[[i]], rows), errors_of(i)] <- cbind(1, e - 1, e^2 / 2 - 2 * e + 1)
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

# The columns that hold the three errors of the i-th margin.
errors_of <- function(i) 3 * (i - 1) + 1:3

margins_vcov <- function(data, margins, block) {
  errors <- margin_errors(data, margins, block)
  loading <- do.call(rbind, lapply(seq_along(margins), function(i) {
    rows <- matrix(0, nrow(margins[[i]]$loading), 3 * length(margins))
    rows[, errors_of(i)] <- margins[[i]]$loading * sqrt(errors$inflation[i])
    rows
  }))
  loading %*% errors$correlation %*% t(loading)
}

# Joint posterior draws of classical margins, from independent standard normal
# `z` with three columns for each. The likelihood is raised to `power`.
draw_classical <- function(data, margins, z, block, power = 1) {
  errors <- margin_errors(data, margins, block)
  root <- matrix_root(errors$correlation)
  z <- z %*% sweep(root, 2, sqrt(colSums(root^2)), "/")
  lapply(seq_along(margins), function(i) {
    draw_margin(data, margins[[i]], z[, errors_of(i), drop = FALSE], errors$inflation[i] / power)
  })
}

# `replicates` random draws of margins of either sort.
draw_margins <- function(data, margins, replicates, block, power = constant("margin_power")) {
  averaged <- vapply(margins, is_averaged, NA)
  if (any(averaged)) {
    rows <- rep_len(sample.int(nrow(margins[averaged][[1]]$draws)), replicates)
    margins[averaged] <- lapply(margins[averaged], function(margin) {
      margin[c("draws", "drawn")] <- list(margin$draws[rows, ], TRUE)
      margin
    })
  }
  if (!all(averaged)) {
    z <- matrix(rnorm(3 * sum(!averaged) * replicates), replicates)
    margins[!averaged] <- draw_classical(data, margins[!averaged], z, block, power)
  }
  margins
}

# Given the ratio, the scale has an inverse gamma posterior, so only the ratio
# needs a grid.
draw_margin <- function(data, margin, z, inflation) {
  exact <- !margin_censored(data, margin)
  size <- max(sum(exact) / inflation, 3)
  if (margin$model == "gpd") {
    y <- margin_excesses(data, margin)
    grid <- gpd_profile(y, exact, size, drop = 14)
    log_density <- grid$loglik + log(grid$scale) + grid$s
    density <- exp(log_density - max(log_density)) + 1e-12
    mass <- cumsum(c(0, density[-1] + density[-length(density)]))
    s <- approx(mass / max(mass), grid$s, pnorm(z[, 3]), ties = "ordered")$y
    margin$ratio <- expm1(s) / max(y)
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
  exact <- !margin_censored(data, margin)
  size <- sum(exact) / inflation
  room <- stats::qchisq(level, 1)
  angle <- 2 * pi * (1:64) / 64
  if (margin$model == "gpd") {
    grid <- gpd_profile(margin_excesses(data, margin), exact, size, room / 2, nodes = 200)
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

matrix_root <- function(covariance) {
  parts <- eigen(covariance, symmetric = TRUE)
  parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(parts$vectors))
}
