# The papers' formulas, as slowly and literally as they can be written.

# Fougeres, de Haan and Mercadier (2015): (2), the difference, (15), (17) and (22).
literal_l <- function(data, k, x) {
  n <- nrow(data)
  above <- sapply(seq_along(x), function(j) {
    top <- min(floor(k * x[j] + 1e-9), n)
    if (top == 0) logical(n) else data[, j] >= sort(data[, j])[n - top + 1]
  })
  sum(apply(above, 1, any)) / k
}

literal_delta <- function(data, k, x, a) literal_l(data, k, a * x) / a - literal_l(data, k, x)

literal_corrected <- function(data, k, x, a, rho) {
  literal_l(data, k, a * x) / a - literal_delta(data, k, x, (a^-rho + 1)^(-1 / rho))
}

literal_ratio <- function(data, k, x, a, k_rho) {
  inner <- literal_delta(data, k_rho, a * x, a)
  outer <- literal_delta(data, k_rho, x, a)
  (literal_l(data, k, x) * inner - literal_l(data, k, a * x) * outer) / (inner - a * outer)
}

literal_rho <- function(data, k, x, a = 0.4, r = 0.4) {
  min(1 - log(abs(literal_delta(data, k, r * x, a) / literal_delta(data, k, x, a))) / log(r), 0)
}

# Di Bernardino, Maume-Deschamps and Prieur (2013): (16) with `|`, and (17) with `&`.
literal_count <- function(data, k, x, y, join = `&`) {
  n <- nrow(data)
  sum(join(rank(data[, 1]) > n - k * x + 1, rank(data[, 2]) > n - k * y + 1)) / k
}

literal_gpd_deviance <- function(y, scale, shape) {
  if (scale <= 0 || any(1 + shape * y / scale <= 0)) return(1e100)
  2 * sum(log(scale) + (1 + 1 / shape) * log1p(shape * y / scale))
}

# Dutang, Goegebeur and Guillou (2014).
literal_excesses <- function(data, m, omega = 0.5) {
  pareto <- (nrow(data) + 1) / (nrow(data) + 1 - apply(data, 2, rank))
  z <- sort(pmin(pareto[, 1], omega / (1 - omega) * pareto[, 2]), decreasing = TRUE)
  z[1:m] / z[m + 1]
}

literal_density <- function(z, eta, delta, rho) {
  tau <- -rho / eta
  z^(-1 / eta - 1) * (1 + delta * (1 - z^-tau))^(-1 / eta - 1) *
    (1 + delta * (1 - (1 - tau) * z^-tau)) / eta
}

# The divergence plus 1 / alpha, which is continuous at alpha = 0.
literal_divergence <- function(theta, z, alpha, rho = -1) {
  if (theta[1] < 0.01 || theta[2] <= max(-1, theta[1] / rho)) return(1e100)
  h <- function(z) literal_density(z, theta[1], theta[2], rho)
  if (alpha == 0) return(-mean(log(h(z))))
  integrand <- function(t) h(t^-theta[1])^(1 + alpha) * theta[1] * t^(-theta[1] - 1)
  integrate(integrand, 0, 1, rel.tol = 1e-11)$value - (1 + 1 / alpha) * mean(h(z)^alpha) + 1 / alpha
}

# Fougeres and Soulier (2008), with the moment estimator of the index in (22).
literal_conditional <- function(data, k) {
  n <- nrow(data)
  rows <- order(data[, 1], decreasing = TRUE)
  x <- data[rows[1:k], 1]
  y <- data[rows[1:k], 2]
  u <- data[[rows[k + 1], 1]]
  index <- 1 - 0.5 / (1 - mean(x - u)^2 / mean((x - u)^2))
  m <- sum(y * (x - u)) / sum(x - u)
  rho <- sum(y * (x - u)) / sum(x * (x - u))
  a_product <- sqrt(mean((y - rho * x)^2))
  beta <- (mean(log(log(n / 1:k))) - log(log(n / k))) / (mean(log(x)) - log(u))
  c <- mean(log(n / 1:k) / x^beta)
  list(
    x = x, y = y, threshold = u, mean_excess = mean(x - u), psi_moment = (1 - index) * mean(x - u),
    m = m, a = sqrt(mean((y - m)^2)), rho = rho, a_product = a_product, beta = beta, c = c,
    sigma = a_product / sqrt(u * u^(1 - beta) / (c * beta))
  )
}
