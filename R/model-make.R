#' Distributions with known tails
#'
#' `tail_model()` describes a distribution and `rtail()` draws from it.
#' [tail_prob()], [tail_stdf()], [tail_copula()], [q_curve()] and
#' [conditional_quantile()] give its exact values.
#'
#' @section Copulas:
#' Extreme value copulas, by their tail copula \eqn{R(a, b)}:
#' * `"logistic"`, with `theta` in \[0.01, 1\]:
#'   \eqn{a + b - (a^{1/\theta} + b^{1/\theta})^\theta}.
#' * `"asymmetric_logistic"`, with `alpha` and `beta` in \[0, 1\] and `gamma` in
#'   \[1, 50\]: the logistic with \eqn{\theta = 1/\gamma} at \eqn{(\beta a, \alpha b)}.
#' * `"marshall_olkin"`, with `theta` in \[0, 1\]: \eqn{\theta \min(a, b)}.
#' * `"husler_reiss"`, with `theta` in \[0.2, 100\]:
#'   \eqn{a \Phi(-1/\theta - s) + b \Phi(-1/\theta + s)}, where
#'   \eqn{s = \theta \log(a/b) / 2}.
#' * `"mixed"`, with `theta` in \[0, 1\]: \eqn{\theta a b / (a + b)}.
#' * `"asymmetric_mixed"`, with `alpha` and `beta`:
#'   \eqn{a t (\alpha + \beta (1 + t))}, where \eqn{t = b / (a + b)}. It needs
#'   \eqn{\alpha \ge 0}, \eqn{\alpha + \beta \le 1}, \eqn{\alpha + 2\beta \le 1}
#'   and \eqn{\alpha + 3\beta \ge 0}.
#'
#' Other asymptotically dependent copulas:
#' * `"archimax_logistic"` and `"archimax_mixed"`, with `theta` (by default 1/2
#'   and 1): those two families, with the generator \eqn{1 / (1 + t)}.
#' * `"student"`, with `rho` and `df`; and `"cauchy"`, with `rho` (by default 0).
#' * `"survival_clayton"`, with `theta` in \[0.001, 50\].
#' * `"pareto2"`, with `beta` above 2 (by default 3): the bivariate Pareto II
#'   law, whose joint survival function is \eqn{(1 + x + y)^{2 - \beta}}.
#'
#' Asymptotically independent copulas:
#' * `"independence"`; and `"gaussian"`, with `rho`.
#' * `"clayton"`, with `theta` in \[0.001, 50\]; and `"frank"`, with `theta` in \[-20, 20\].
#' * `"fgm"` (Farlie-Gumbel-Morgenstern) and `"amh"` (Ali-Mikhail-Haq), with
#'   `theta` in \[-1, 1\].
#' * `"benth_kettler"`, with `theta` in \[-1/8, 1/8\]:
#'   \eqn{uv + \theta (1 - |2u - 1|)(1 - (2v - 1)^2)}. Di Bernardino et al. use 1/9,
#'   and -1/8, at which their \eqn{\theta = 1/\eta} is 3.
#' * `"inverted_logistic"` and `"inverted_asymmetric_logistic"`: those families
#'   seen from their lower corner.
#'
#' @section Many columns:
#' `"logistic"`, `"inverted_logistic"`, `"independence"`, `"gaussian"` and
#' `"student"` take any `dim`; the last two then need `rho` of at least 0. These
#' set their own:
#' * `"gaussian"` or `"student"` with `loadings` in place of `rho`: one for each
#'   column, between -1 and 1. Correlations are their products.
#' * `"nested_logistic"`, with `groups`, a whole number for each column; `within`,
#'   each group's logistic parameter; and `theta` between groups, which is larger.
#' * `"blocks"`, with models in place of parameters: they are independent of one
#'   another, and keep their margins unless `margins` is given.
#'
#' @section Radial models:
#' These are the examples of Fougères and Soulier (2008). Each is a radius with
#' \eqn{P(R > t) = \exp(-t^\beta / \beta)} times a random point on a curve, and
#' has margins of its own. `beta` is 2 by default.
#' * `"elliptical"`, with `rho` and `beta`: the point
#'   \eqn{(\cos T, \rho \cos T + \sqrt{1 - \rho^2} \sin T)} for a uniform angle
#'   \eqn{T}. It is the normal law if \eqn{\beta = 2}.
#' * `"radial"`, with `rho` (by default 0) and `beta`: the same, with the density
#'   of \eqn{T} proportional to \eqn{\pi^2 - t^2} on \eqn{(-\pi, \pi)}.
#' * `"gaussian_mixture"`, with `rho`, `tau` and `p`: normal with correlation
#'   `rho` with probability `p`, and otherwise with correlation `tau`.
#' * `"lp_dirichlet"`, with `rho`, `p` and `beta`: the curve
#'   \eqn{|x|^p + |y - \rho x|^p / (1 - |\rho|^p) = 1}, whose two terms are
#'   Dirichlet(1/p, 1/p).
#'
#' @param family A string from the lists below.
#' @param ... The family's parameters, by name or in order.
#' @param margins One margin, or a list or vector of one per column. A margin
#'   is `"frechet"` (unit), `"pareto"` (unit), `"uniform"`, `"exponential"`,
#'   `"normal"`, `"lognormal"`, `"gumbel"`, `"gamma"` (shape 2), `"burr"`
#'   (survival \eqn{1 / (1 + x^2)}), or `list(p = , q = )` with a distribution
#'   function and its inverse. `NULL` gives the Gaussian, Student, Cauchy and
#'   Pareto II families their usual margins, and the rest unit Fréchet.
#' @param dim A whole number of columns; see the families for many columns.
#' @param n A whole number of rows to draw.
#' @param model A result of `tail_model()`.
#' @return `tail_model()` gives an object of class `tail_model`, and `rtail()` a
#'   numeric matrix.
#' @examples
#' model <- tail_model("student", rho = 0.5, df = 4, margins = c("burr", "gamma"))
#' x <- rtail(2000, model)
#' tail_prob(model, at = c(30, 9))
#' tail_prob(joint_tail(x), at = c(30, 9))
#' tail_prob(tail_model("gaussian", loadings = c(0.9, 0.8, 0.6)), c(3, 3, 3), at_least = 2)
#' @export
tail_model <- function(family, ..., margins = NULL, dim = 2) {
  copulas <- cpp_families()
  family <- check_choice(
    family, "family",
    c(names(copulas), "cauchy", "pareto2", names(radial_defaults), "nested_logistic", "blocks")
  )
  given <- list(...)
  if (family %in% c("nested_logistic", "blocks") || "loadings" %in% names(given)) {
    return(many_column_model(family, given, margins, if (!missing(dim)) dim))
  }
  dim <- check_count(dim, "dim", 2, 1e4)
  if (dim > 2 && !family %in% exchangeable_families) {
    abort("The ", quoted(family), " family has two columns, so `dim` must be 2.")
  }
  model <- list(family = family, names = default_names(dim))
  if (family %in% names(radial_defaults)) return(radial_model(model, list(...), margins))
  wanted <- copulas[[family]]$parameters
  model$parameters <- match_parameters(
    family, list(...), model_defaults[[family]] %||% setNames(rep(NA, length(wanted)), wanted)
  )
  first <- unname(model$parameters[1])
  model$copula <- switch(family,
    cauchy = list(family = "student", theta = c(first, 1)),
    pareto2 = list(family = "survival_clayton", theta = 1 / (first - 2)),
    list(family = family, theta = unname(model$parameters))
  )
  check_region(model, copulas[[model$copula$family]]$constraints)
  if (dim > 2) model$law <- exchangeable_law(model$copula, dim)
  model$margins <- model_margins(margins %||% list(usual_margin(model)), dim)
  structure(model, class = "tail_model")
}

model_defaults <- list(
  cauchy = c(rho = 0), pareto2 = c(beta = 3),
  archimax_logistic = c(theta = 0.5), archimax_mixed = c(theta = 1)
)

# `defaults` names every parameter, with NA for those that must be given.
match_parameters <- function(family, given, defaults) {
  labels <- names(given) %||% rep("", length(given))
  labels[!nzchar(labels)] <- setdiff(names(defaults), labels)[seq_len(sum(!nzchar(labels)))]
  if (!all(labels %in% names(defaults)) || !all(names(which(is.na(defaults))) %in% labels)) {
    abort("The ", quoted(family), " family takes ",
          if (length(defaults) > 0) listed(ticked(names(defaults))) else "no parameter", ".")
  }
  defaults[labels] <- vapply(seq_along(given), function(i) {
    check_numbers(given[[i]], labels[i], "a finite number")
  }, 0)
  defaults
}

# Each row of `constraints` is a normal vector and then a limit.
check_region <- function(model, constraints) {
  if (nrow(constraints) == 0 || all(constraints %*% c(model$copula$theta, -1) <= 1e-12)) return()
  range <- if (ncol(constraints) == 2 && model$family == model$copula$family) {
    paste(", which is", paste(number(sort(constraints[, 2] / constraints[, 1])), collapse = " to "))
  }
  abort(describe_parameters(model), " is outside the range of the ", quoted(model$family),
        " family", range, ". See ?tail_model.")
}

describe_parameters <- function(model) {
  toString(paste(names(model$parameters), "=", number(model$parameters, 4), recycle0 = TRUE))
}

#' @export
print.tail_model <- function(x, ...) {
  say(paste0("Tail model: ", x$family, if (length(x$parameters) > 0) ", ", describe_parameters(x)))
  if (!is.null(x$margins)) {
    say(paste(counted(length(x$names), "column"), "with",
              listed(unique(vapply(x$margins, `[[`, "", "name"))), "margins"), indent = 2)
  }
  invisible(x)
}

# Each member's joint probability, or its tail copula, at its row of u and v.
member_values <- function(members, u, v, limit = FALSE) {
  cpp_copula(members$family, members$theta, u, v, limit, sample_plan())
}

#' @rdname tail_model
#' @export
rtail <- function(n, model) {
  check_class(model, "tail_model", "tail_model()", "model")
  n <- check_count(n, "n")
  d <- length(model$names)
  check_size(as.double(n) * d, 5e8, "simulated values")
  if (is.null(model$margins)) {
    draws <- radial_draw(model, n)
  } else {
    draws <- model_shares(model, n)
    for (j in seq_len(d)) draws[, j] <- model$margins[[j]]$level(draws[, j])
  }
  dimnames(draws) <- list(NULL, model$names)
  draws
}
