#' Robust, bias-corrected coefficient of tail dependence
#'
#' Estimates \eqn{\eta} in \eqn{P(U < t, V < t) \approx t^{1/\eta}}, for
#' marginal exceedance probabilities \eqn{U} and \eqn{V}, by the method of
#' Dutang, Goegebeur and Guillou (2014). It is 1 under asymptotic dependence,
#' 1/2 under independence, and below 1/2 under negative association.
#'
#' The \eqn{k} largest values of \eqn{\min(1/U, w/V)}, with
#' \eqn{w = \omega / (1 - \omega)}, are divided by the next. An
#' [extended Pareto][extpareto] density \eqn{h} is fitted to these ratios
#' \eqn{z_i} by minimising the density power divergence
#' \deqn{\int h^{1 + \alpha} - (1 + 1/\alpha) \frac{1}{k} \sum h^\alpha(z_i).}
#' \eqn{\alpha = 0} is maximum likelihood; larger values resist outliers at some
#' cost in variance. The search covers \eqn{0.01 \le \eta \le 10} and
#' \eqn{\delta \le 1000}. With a small `k` it often ends on a bound, which is
#' flagged. Estimates above 1 are reported as they are.
#'
#' `vcov()` is the paper's asymptotic covariance. It is conservative on ranks, and fails at
#' \eqn{\eta = 1}, where `confint(method = "bootstrap")` and [tail_dependence_test()] hold. The
#' default `k` is the largest, up to \eqn{2 n^{2/3}} and \eqn{n/4}, at which the estimate stays
#' within two standard errors of those at smaller `k`.
#'
#' It stops short of rows that are extreme in one column only, which a ray far from the diagonal
#' soon reaches.
#'
#' [tail_prob()] extrapolates the fitted distribution, with \eqn{\eta} capped at
#' 1; a Pareto tail with Hill's index stands in for a fit that ends on a bound.
#' Off the ray it averages over the directions of the \eqn{k} rows, so that a
#' probability falls with each level.
#'
#' @param k A whole number, the paper's \eqn{m}. `NULL` chooses it.
#' @param alpha A number from 0 to 20, the robustness.
#' @param omega A number between 0 and 1, the ray; 0.5 is the diagonal.
#' @param rho A negative number, the second-order parameter.
#' @param x A fit.
#' @inheritParams fit_pot
#' @return A [fit][jointtail_fit], which also holds Hill's estimate `hill`, the
#'   `objective` plus \eqn{1/\alpha}, and whether it is `on_bound`.
#' @references Dutang, C., Goegebeur, Y. and Guillou, A. (2014). Robust and
#'   bias-corrected estimation of the coefficient of tail dependence.
#'   *Insurance: Mathematics and Economics* 57, 46-57.
#' @examples
#' fit <- fit_eta(loss_alae)
#' summary(fit)
#' plot(tail_path(fit, k = 30:300, alpha = c(0, 0.5)))
#' @order 1
#' @export
fit_eta <- function(data, k = NULL, alpha = 0.5, omega = 0.5, rho = -1, block = NULL, ...) {
  data <- fit_data(data, "fit_eta", ...)
  settings <- c(
    list(k = k), eta_settings(alpha, omega, rho), list(block = check_block(block, data))
  )
  size <- if (is.null(k)) default_eta_k(data, settings) else check_k(k, data, 3)
  fit <- eta_path(data, size, settings)
  if (!is.finite(fit$objective)) {
    abort("The ", size, " largest joint values are all tied, so eta cannot be estimated. ",
          "Use a larger `k`, or data with fewer ties.")
  }
  new_fit(
    "eta", "fit_eta", data, size, settings, c(eta = fit$eta, delta = fit$delta),
    hill = fit$hill, objective = fit$objective, on_bound = fit$on_bound, tail_share = c(0.5, 0.5),
    vcov = if (settings$block == 1) {
      matrix(eta_covariance(fit$eta, alpha, rho)[c(1, 2, 2, 3)], 2) / size
    },
    converged = fit$converged, chosen = is.null(k),
    notes = c(
      data_notes(
        data, joint_depth(data, if (is.null(k)) rate_k(data, 2) else size), settings$block
      ),
      tilt_note(data, size, settings),
      if (!fit$converged) "The fit did not converge. Try a larger `k`.",
      if (fit$on_bound) paste(
        "The fit ended on a bound of its parameters, where standard errors do not apply.",
        "Try a larger `k`."
      )
    )
  )
}

eta_settings <- function(alpha, omega, rho) {
  list(
    alpha = check_numbers(alpha, "alpha", "a number from 0 to 20", function(x) x >= 0 & x <= 20),
    omega = check_share(omega, "omega"), rho = check_rho(rho)
  )
}

ray_weight <- function(settings) settings$omega / (1 - settings$omega)

# The number of rows on a tilted ray before its milder column stops mattering.
# Past that point the fit sees one column alone, whose eta is 1.
ray_capacity <- function(data, settings) {
  weight <- ray_weight(settings)
  if (weight == 1) Inf else count_both(data, 0.7 * data$n * pmin(c(1 / weight, weight), 1))
}

tilt_note <- function(data, k, settings) {
  most <- ray_capacity(data, settings)
  if (k < most && most >= 100) return(NULL)
  paste0(
    "`omega` = ", settings$omega, " tilts the ray so far that only ", counted(most, "row"),
    " on it are ",
    "extreme in both columns. Eta is ", if (k > most) "pulled toward 1" else "uncertain",
    "; use an `omega` nearer 0.5."
  )
}

# The fits at each increasing k.
eta_path <- function(data, k, settings) {
  fits <- cpp_eta_path(data, k, settings$alpha, ray_weight(settings), settings$rho, sample_plan())
  failed <- ifelse(is.finite(fits[, 3]), 0, NA)
  list(
    eta = fits[, 1] + failed, delta = fits[, 2] + failed, objective = fits[, 3],
    converged = fits[, 4] == 1, on_bound = fits[, 5] == 1, hill = fits[, 6]
  )
}

default_eta_k <- function(data, settings) {
  k <- min(rate_k(data, 2), max(ray_capacity(data, settings), 10))
  atom <- atom_depth(data, joint_depth(data, k))
  if (is.finite(atom)) k <- min(k, max(count_both(data, c(atom, atom)) - 1, 20))
  k <- candidate_k(k)
  path <- eta_path(data, k, settings)
  eta <- ifelse(path$converged & !path$on_bound, path$eta, NA)
  # Scaled by the last estimate, so that a low early one has no narrow band.
  scale <- pmax(eta, path$hill[length(k)])
  stable_k(k, eta, sqrt(eta_covariance(scale, settings$alpha, settings$rho)[, 1] / k))
}

# Theorem 3: the entries 11, 12 and 22 of k times the covariance, a row for
# each eta. Powers of eta common to B and C cancel.
eta_covariance <- function(eta, alpha, rho) {
  a <- alpha * (1 + eta)
  r <- 1 - rho
  c11 <- (1 + a^2) / (1 + a)^3
  c12 <- rho * (r * (1 + a + a^2) + a^3) / ((1 + a)^2 * (r + a)^2)
  c22 <- rho^2 * (r + a * (a - rho)) / ((1 + a) * (r + a) * (r - rho + a))
  d11 <- a^2 / ((1 + a)^2 * (1 + 2 * a))
  d21 <- a * (a - rho) / ((1 + a) * (r + a) * (r + 2 * a))
  d22 <- (a - rho)^2 / ((r + a)^2 * (r - rho + 2 * a))
  d31 <- 1 / (1 + 2 * a)^2 - 1 / (1 + a)^3
  d32 <- 1 / (r + 2 * a)^2 - 1 / ((1 + a)^2 * (r + a))
  d33 <- 2 / (1 + 2 * a)^3 - 1 / (1 + a)^4
  m11 <- d11 - 2 * d31 + d33
  m12 <- d11 - r * d21 - d31 + r * d32
  m22 <- d11 - 2 * r * d21 + r^2 * d22
  cbind(
    c22^2 * m11 - 2 * c22 * c12 * m12 + c12^2 * m22,
    -c22 * c12 * m11 + (c11 * c22 + c12^2) * m12 - c11 * c12 * m22,
    c12^2 * m11 - 2 * c11 * c12 * m12 + c11^2 * m22
  ) * eta^2 / (c11 * c22 - c12^2)^2
}

# The rows that can be among the k largest of a resample.
eta_rows <- function(object, plan) {
  weight <- ray_weight(object$settings)
  depth <- if (plan$replicates > 0) {
    joint_depth(object$data, 2 * object$k + 50) * max(weight, 1 / weight)
  }
  resampled_rows(object$data, plan, depth)
}

#' @export
coef_draws.jointtail_eta <- function(object, replicates) {
  settings <- object$settings
  plan <- resample_plan(replicates, settings$block)
  cpp_eta_resample(
    eta_rows(object, plan), object$k, settings$alpha, ray_weight(settings), settings$rho, plan
  )
}

#' @export
joint_model.jointtail_eta <- function(object, plan) {
  settings <- object$settings
  models <- cpp_eta_models(
    object$data, eta_rows(object, plan), object$k, settings$alpha, ray_weight(settings),
    settings$rho, plan
  )
  function(p) cpp_replicate_values(models, p, plan)
}

#' @export
describe.jointtail_eta <- function(object) {
  settings <- object$settings
  c(
    "Coefficient of tail dependence by minimum density power divergence",
    describe_k(object, "largest joint values"),
    paste0("alpha = ", settings$alpha, ", omega = ", settings$omega, ", rho = ", settings$rho),
    paste("Hill's estimate of eta, for comparison:", number(object$hill))
  )
}

# The rows behind the fit, from the largest, with their ratios to the threshold.
eta_excesses <- function(object) {
  depths <- object$data$depths
  depth <- pmax(depths[, 1], depths[, 2] / ray_weight(object$settings))
  rows <- order(depth)[seq_len(object$k + 1)]
  list(rows = rows[-length(rows)], z = depth[rows[length(rows)]] / depth[rows[-length(rows)]])
}

#' @export
explain.jointtail_eta <- function(object) {
  settings <- object$settings
  if (settings$alpha == 0) return("With alpha = 0 every row has the same weight.")
  excesses <- eta_excesses(object)
  density <- dextpareto(excesses$z, coef(object)[["eta"]], coef(object)[["delta"]], settings$rho)
  weight <- (density / median(density))^settings$alpha
  least <- utils::head(order(weight), 5)
  rows <- excesses$rows[least]
  paste0(
    "The fit down-weights these rows most (their weight beside a typical row's): ",
    listed(paste0(object$data$rows[rows] %||% rows, " (", number(weight[least], 2), ")")),
    ". The most extreme rows always weigh least; that alone does not make them outliers."
  )
}

#' @export
path_terms.jointtail_eta <- function(object, k, changes, std_error) {
  if (object$settings$block > 1 || !all(names(changes) %in% c("alpha", "omega", "rho"))) {
    return(NextMethod())
  }
  given <- utils::modifyList(object$settings, changes)
  settings <- eta_settings(given$alpha, given$omega, given$rho)
  sizes <- sort(unique(k))
  path <- lapply(eta_path(object$data, sizes, settings), `[`, match(k, sizes))
  variance <- eta_covariance(path$eta, settings$alpha, settings$rho) / k
  list(
    k = rep(k, each = 2), term = rep(c("eta", "delta"), length(k)),
    estimate = c(rbind(path$eta, path$delta)), std.error = sqrt(c(t(variance[, c(1, 3)]))),
    converged = rep(path$converged, each = 2), on_bound = rep(path$on_bound, each = 2),
    hill = c(rbind(path$hill, NA))
  )
}
