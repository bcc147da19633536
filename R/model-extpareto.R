#' The extended Pareto distribution
#'
#' The distribution on \eqn{z \ge 1} with survival function
#' \eqn{[z (1 + \delta - \delta z^{-\tau})]^{-1/\eta}}, where
#' \eqn{\tau = -\rho / \eta}. With \eqn{\delta = 0} it is Pareto.
#'
#' @param x,q Numeric vectors of values.
#' @param p A numeric vector of probabilities.
#' @param n A whole number of draws.
#' @param eta A positive number, the tail index.
#' @param delta A number above \eqn{\max(-1, -1/\tau)}.
#' @param rho A negative number.
#' @param log,lower.tail `TRUE` or `FALSE`, as in [dnorm()] and [pnorm()].
#' @return A numeric vector: the density, distribution function, quantiles or draws.
#' @examples
#' pextpareto(qextpareto(0.99, eta = 0.5, delta = 0.2), eta = 0.5, delta = 0.2)
#' @name extpareto
NULL

# Returns tau.
check_extpareto <- function(values, eta, delta, rho) {
  if (!is.numeric(values)) abort("The first argument must be numeric, not ", found(values), ".")
  tau <- -check_rho(rho) / check_positive(eta, "eta")
  least <- max(-1, -1 / tau)
  check_numbers(delta, "delta", paste("above", number(least)), function(x) x > least)
  tau
}

# Minus eta times the log survival function, at u = log z.
extpareto_stretch <- function(u, delta, tau) u + log1p(-delta * expm1(-tau * u))

#' @rdname extpareto
#' @export
dextpareto <- function(x, eta, delta = 0, rho = -1, log = FALSE) {
  tau <- check_extpareto(x, eta, delta, rho)
  u <- log(pmax(x, 1))
  density <- log1p(delta * (1 - (1 - tau) * exp(-tau * u))) - log(eta) -
    (1 + 1 / eta) * extpareto_stretch(u, delta, tau)
  density[x < 1] <- -Inf
  if (check_flag(log, "log")) density else exp(density)
}

#' @rdname extpareto
#' @export
pextpareto <- function(q, eta, delta = 0, rho = -1, lower.tail = TRUE) { # nolint
  tau <- check_extpareto(q, eta, delta, rho)
  hazard <- extpareto_stretch(log(pmax(q, 1)), delta, tau) / eta
  stats::pexp(hazard, lower.tail = check_flag(lower.tail, "lower.tail"))
}

#' @rdname extpareto
#' @export
qextpareto <- function(p, eta, delta = 0, rho = -1, lower.tail = TRUE) { # nolint
  tau <- check_extpareto(p, eta, delta, rho)
  if (any(p < 0 | p > 1, na.rm = TRUE)) abort("`p` must lie between 0 and 1.")
  target <- eta * stats::qexp(p, lower.tail = check_flag(lower.tail, "lower.tail"))
  # The stretch differs from u by at most log(1 + delta).
  low <- pmax(target - max(log1p(delta), 0), 0)
  width <- abs(log1p(delta))
  for (step in 1:55) {
    width <- width / 2
    low <- low + width * (extpareto_stretch(low + width, delta, tau) < target)
  }
  exp(low)
}

#' @rdname extpareto
#' @export
rextpareto <- function(n, eta, delta = 0, rho = -1) {
  qextpareto(runif(check_count(n, "n", 0, 5e8)), eta, delta, rho)
}
