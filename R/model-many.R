# The families of tail_model() for many columns. Their `law` says what the columns
# are independent given, so that probabilities are sums over a grid of that.

exchangeable_families <- c("logistic", "inverted_logistic", "independence", "gaussian", "student")

exchangeable_law <- function(copula, dim) {
  theta <- copula$theta
  if (!copula$family %in% c("gaussian", "student")) {
    return(list(kind = copula$family, theta = theta))
  }
  if (theta[1] < 0) {
    abort("With more than two columns `rho` must be at least 0. Use `loadings` for mixed signs.")
  }
  list(kind = copula$family, loadings = rep(sqrt(theta[1]), dim), df = theta[2])
}

many_column_model <- function(family, given, margins, dim) {
  law <- switch(family,
    nested_logistic = nested_law(given), blocks = blocks_law(given), gaussian = ,
    student = factor_law(family, given),
    abort("The ", quoted(family), " family takes no `loadings`.")
  )
  d <- length(c(law$loadings, law$groups))
  if (d < 2 || !is.null(dim) && !identical(check_count(dim, "dim"), d)) {
    abort(
      "These parameters describe ", counted(d, "column"),
      ". `dim` must match that, and be at least 2."
    )
  }
  model <- list(
    family = family, names = default_names(d), law = c(law, kind = family),
    parameters = if (family != "blocks") unlist(law[names(law) != "groups"])
  )
  own <- if (family == "blocks") {
    unlist(lapply(given, `[[`, "margins"), recursive = FALSE)
  } else {
    list(usual_margin(model))
  }
  model$margins <- model_margins(margins %||% unname(own), d)
  structure(model, class = "tail_model")
}

factor_law <- function(family, given) {
  loadings <- check_numbers(
    given$loadings, "loadings", "between -1 and 1", function(x) abs(x) < 1, NULL
  )
  given$loadings <- NULL
  rest <- match_parameters(family, given, if (family == "student") c(df = NA) else numeric())
  c(list(loadings = loadings), if (family == "student") {
    list(df = check_numbers(rest[["df"]], "df", "from 0.5 to 100", function(x) x >= 0.5 & x <= 100))
  })
}

nested_law <- function(given) {
  within <- given$within
  groups <- check_count(given$groups, "groups", 1, max(length(within), 1), NULL)
  given[c("within", "groups")] <- NULL
  theta <- match_parameters("nested_logistic", given, c(theta = NA))[["theta"]]
  check_numbers(theta, "theta", "from 0.01 to 1", function(x) x >= 0.01 & x <= 1)
  within <- check_numbers(
    within, "within", "from 0.01 to `theta`", function(x) x >= 0.01 & x <= theta, NULL
  )
  list(theta = theta, within = within, groups = groups)
}

blocks_law <- function(given) {
  if (length(given) == 0 ||
        !all(vapply(given, function(x) inherits(x, "tail_model") && !is.null(x$margins), NA))) {
    abort("The \"blocks\" family takes results of tail_model(), other than the radial ones.")
  }
  list(
    blocks = unname(given),
    groups = rep(seq_along(given), vapply(given, function(x) length(x$names), 0))
  )
}

# The logarithm of a positive stable variable, by Kanter's representation.
kanter <- function(theta, angle, rest = pi - angle) {
  theta * log(sin(theta * angle)) + (1 - theta) * log(sin((1 - theta) * angle)) -
    log(sin(pmin(angle, rest)))
}

draw_log_stable <- function(n, theta) {
  if (theta == 1) return(numeric(n))
  (kanter(theta, pi * runif(n)) - (1 - theta) * log(stats::rexp(n))) / theta
}

# A grid `x` for that logarithm up to `top`, with trapezoid weights `w`. The
# density is a series in the upper tail, and an integral over the angle before it.
log_stable_nodes <- function(theta, top) {
  if (theta > 0.999) return(list(x = 0, w = 1))
  width <- (1 - theta) / theta
  step <- min(0.25, width / 4)
  x <- seq(-8 * width - 3, max(top, 0) + 25 / theta, by = step)
  far <- theta * x > 1
  k <- 1:40
  terms <- (-1)^(k + 1) * exp(lgamma(k * theta + 1) - lgamma(k + 1)) * sinpi(k * theta) / pi
  logit <- seq(-16, 10, by = 0.2 * (1 - theta))
  share <- stats::plogis(logit)
  log_e <- outer(kanter(theta, pi * share, pi * stats::plogis(-logit)), theta * x[!far], "-") /
    (1 - theta)
  near <- colSums(exp(log_e - exp(log_e)) * share * (1 - share)) * 0.2 * theta
  list(x = x, w = step * c(near, exp(-theta * outer(x[far], k)) %*% terms))
}

# The chances that 0, 1, ... of the columns exceed, where `p` holds their marginal
# probabilities, and NA for those that are left out.
count_law <- function(model, p) {
  law <- model$law
  if (all(is.na(p))) return(1)
  if (is.null(law)) {
    if (anyNA(p)) return(c(1 - sum(p, na.rm = TRUE), sum(p, na.rm = TRUE)))
    both <- drop(model_pair(model, t(p[1]), t(p[2])))
    return(c(1 - sum(p) + both, sum(p) - 2 * both, both))
  }
  drop(switch(law$kind,
    independence = independent_counts(t(p)),
    blocks = Reduce(
      add_counts,
      Map(function(block, own) t(count_law(block, own)), law$blocks, split(p, law$groups))
    ),
    gaussian = , student = elliptical_counts(law, p),
    inverted_logistic = inverted_counts(law$theta, p[!is.na(p)]),
    nested_counts(law$theta, law$within %||% law$theta, law$groups %||% rep(1, length(p)), p)
  ))
}

# The law of a sum of two counts, with a row for each node of a grid.
add_counts <- function(a, b) {
  total <- matrix(0, nrow(a), ncol(a) + ncol(b) - 1)
  for (i in seq_len(ncol(b))) {
    total[, i - 1 + seq_len(ncol(a))] <- total[, i - 1 + seq_len(ncol(a))] + a * b[, i]
  }
  total
}

independent_counts <- function(chances) {
  parts <- lapply(which(!is.na(chances[1, ])), function(j) cbind(1 - chances[, j], chances[, j]))
  Reduce(add_counts, parts, matrix(1, nrow(chances)))
}

rarest <- function(p) max(min(p[p > 0], 1, na.rm = TRUE), 1e-300)

elliptical_counts <- function(law, p) {
  own <- sqrt(1 - law$loadings^2)
  step <- min(0.15, 0.6 / sqrt(sum((law$loadings / own)^2)))
  if (law$kind == "gaussian") {
    grid <- list(z = seq(-25, 25, by = step), scale = 1, w = 1)
    levels <- qnorm(p, lower.tail = FALSE)
  } else {
    # The columns are normal over a scale, whose square is chi-squared over df.
    stride <- min(0.15, 0.4 / sqrt(law$df))
    scale <- exp(seq((log(rarest(p)) - 25) / law$df, 3, by = stride))
    w <- stride * 2 * law$df * scale^2 * stats::dchisq(law$df * scale^2, law$df)
    grid <- expand.grid(z = seq(-10, 10, by = step), node = seq_along(scale))
    grid[c("scale", "w")] <- list(scale[grid$node], w[grid$node])
    levels <- stats::qt(p, law$df, lower.tail = FALSE)
  }
  chances <- vapply(
    seq_along(p), function(j) pnorm((law$loadings[j] * grid$z - levels[j] * grid$scale) / own[j]),
    grid$z
  )
  (step * stats::dnorm(grid$z) * grid$w) %*% independent_counts(chances)
}

inverted_counts <- function(theta, p) {
  nodes <- log_stable_nodes(theta, 0)
  counts <- nodes$w %*% independent_counts(exp(-exp(outer(nodes$x, log(-log(p)) / theta, "+"))))
  # That all exceed may be too rare for the grid, and has a closed form.
  replace(counts, length(counts), exp(-sum((-log(p))^(1 / theta))^theta))
}

# A group's frailty is the common one, to the power theta / within, times its own.
nested_counts <- function(theta, within, groups, p) {
  top <- -log(rarest(p))
  common <- log_stable_nodes(theta, top / theta)
  parts <- lapply(unique(groups[!is.na(p)]), function(g) {
    ratio <- within[g] / theta
    own <- log_stable_nodes(ratio, top / within[g])
    hazards <- log(-log1p(-p[groups == g & !is.na(p)])) / within[g]
    check_size(
      length(common$x) * length(own$x) * length(hazards), 1e8, "nodes of this model's integral"
    )
    frailty <- c(outer(common$x / ratio, own$x, "+"))
    counts <- independent_counts(-expm1(-exp(outer(frailty, hazards, "+"))))
    apply(counts, 2, function(chance) matrix(chance, length(common$x)) %*% own$w) |>
      matrix(length(common$x))
  })
  common$w %*% Reduce(add_counts, parts)
}

# `n` rows of exceedance probabilities.
model_shares <- function(model, n) {
  law <- model$law
  d <- length(model$names)
  if (is.null(law) || law$kind %in% c("logistic", "inverted_logistic")) {
    return(t(cpp_copula_draw(model$copula$family, model$copula$theta, n, d, random_plan())))
  }
  if (law$kind == "independence") return(matrix(runif(n * d), n))
  if (law$kind == "blocks") return(do.call(cbind, lapply(law$blocks, model_shares, n = n)))
  if (law$kind == "nested_logistic") {
    common <- draw_log_stable(n, law$theta)
    frailty <- matrix(
      vapply(
        law$within / law$theta, function(ratio) common / ratio + draw_log_stable(n, ratio), common
      ),
      n
    )
    logs <- log(stats::rexp(n * d)) - frailty[, law$groups, drop = FALSE]
    return(-expm1(-exp(logs * rep(law$within[law$groups], each = n))))
  }
  z <- outer(rnorm(n), law$loadings) + rnorm(n * d) * rep(sqrt(1 - law$loadings^2), each = n)
  if (law$kind == "gaussian") {
    pnorm(-z)
  } else {
    stats::pt(-z / sqrt(stats::rchisq(n, law$df) / law$df), law$df)
  }
}
