# Models of the form R (u(T), v(T)), after Fougeres and Soulier (2008).

radial_defaults <- list(
  elliptical = c(rho = NA, beta = 2), radial = c(rho = 0, beta = 2),
  gaussian_mixture = c(rho = NA, tau = NA, p = NA), lp_dirichlet = c(rho = NA, p = NA, beta = 2)
)

radial_model <- function(model, given, margins) {
  if (!is.null(margins)) abort("The ", quoted(model$family), " family has margins of its own.")
  model$parameters <- match_parameters(model$family, given, radial_defaults[[model$family]])
  for (name in names(model$parameters)) {
    value <- model$parameters[[name]]
    if (name %in% c("rho", "tau")) {
      check_numbers(value, name, "between -1 and 1", function(x) abs(x) < 1)
    } else if (model$family == "gaussian_mixture") {
      check_share(value, name)
    } else {
      check_positive(value, name)
    }
  }
  model$beta <- c(model$parameters, beta = 2)[["beta"]]
  structure(model, class = "tail_model")
}

# The point of the curve at each uniform `s`.
radial_curve <- function(model, s) {
  a <- as.list(model$parameters)
  ellipse <- function(angle, rho) cbind(cos(angle), rho * cos(angle) + sqrt(1 - rho^2) * sin(angle))
  switch(model$family,
    elliptical = ellipse(2 * pi * s, a$rho),
    radial = ellipse(2 * pi * sin(asin(2 * s - 1) / 3), a$rho),
    gaussian_mixture = ellipse(
      2 * pi * ifelse(s < a$p, s / a$p, (s - a$p) / (1 - a$p)), ifelse(s < a$p, a$rho, a$tau)
    ),
    lp_dirichlet = {
      split <- stats::qbeta((4 * s) %% 1, 1 / a$p, 1 / a$p)
      x <- sign(0.5 - s) * split^(1 / a$p)
      cbind(
        x, a$rho * x + sign(0.5 - (2 * s) %% 1) * ((1 - abs(a$rho)^a$p) * (1 - split))^(1 / a$p)
      )
    }
  )
}

radial_draw <- function(model, n) {
  (model$beta * stats::rexp(n))^(1 / model$beta) * radial_curve(model, runif(n))
}

# P(X > x, Y > y). At each point of the curve the event is an interval of radii.
radial_prob <- function(model, x, y, curve = radial_curve(model, ppoints(2e4, 0.5))) {
  rising <- curve > 0
  survival <- function(radius) exp(-pmax(radius, 0)^model$beta / model$beta)
  mapply(function(...) {
    radius <- rep(c(...), each = nrow(curve)) / curve
    from <- ifelse(rising, radius, 0)
    to <- ifelse(rising, Inf, radius)
    mean(pmax(survival(pmax(from[, 1], from[, 2])) - survival(pmin(to[, 1], to[, 2])), 0))
  }, x, y)
}

radial_level <- function(model, j, p) {
  curve <- radial_curve(model, ppoints(2e4, 0.5))
  reach <- rep((700 * model$beta)^(1 / model$beta), length(p))
  solve_falling(function(x, which) {
    if (j == 1) radial_prob(model, x, -Inf, curve) else radial_prob(model, -Inf, x, curve)
  }, p, -reach, reach)
}
