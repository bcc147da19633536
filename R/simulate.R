#' Simulate extreme scenarios
#'
#' Draws rows that are extreme, for stress tests and for sums that no verb covers.
#'
#' For [joint_tail()] and [fit_margin()], each scenario by default has a posterior
#' draw of its own, so the scenarios include the fit's uncertainty. They are then
#' more spread out than [conditional_quantile()] and [tail_quantile()] say, and a
#' few come from tails that are heavy enough to be absurd. With
#' `parameters = "central"` the fit is held at its centre, and they agree.
#'
#' Scenarios are resampled from weighted ones and then moved by a Metropolis
#' step, so they are distinct but not quite independent. Where no column is
#' extreme they are observed rows. For [fit_conditional()] they come from the
#' estimated model.
#'
#' @param object A result of [joint_tail()], [fit_margin()] or [fit_conditional()].
#' @param nsim A whole number of scenarios.
#' @param seed `NULL`, or a whole number for [set.seed()]; R's generator is then
#'   left as it was.
#' @param at Levels that all the variables exceed, as in [tail_prob()]; `-Inf`
#'   leaves one free. Without it or `given`, they are the margins' thresholds, of
#'   which at least one is exceeded if there are more than two columns.
#' @param given In place of `at`, named levels or a formula such as `~ a + b > 10`.
#' @param parameters A string: `"posterior"` or `"central"`.
#' @param newdata A data frame with one row of covariates. `NULL` draws them from
#'   those observed.
#' @param x A number at or beyond the fit's threshold, which the given variable
#'   exceeds. `NULL` is that threshold.
#' @param ... Not used.
#' @return A data frame with the data's columns and a row per scenario, and the
#'   attribute `"seed"` of [stats::simulate()].
#' @examples
#' fit <- joint_tail(loss_alae)
#' simulate(fit, nsim = 5, at = c(1e6, 2e5))
#' simulate(fit, nsim = 5, given = ~ Loss + ALAE > 3e6, parameters = "central")
#' simulate(fit_conditional(wave_surge, block = 20), nsim = 5, x = 12)
#' @export
simulate.jointtail_joint <- function(object, nsim = 1, seed = NULL, at = NULL, ..., given = NULL,
                                     parameters = c("posterior", "central"), newdata = NULL) {
  check_no_dots(...)
  object <- under_condition(check_format(object), newdata, "simulate")
  data <- object$data
  nsim <- check_count(nsim, "nsim", 1, min(1e6, 1e7 / length(data$names)))
  central <- check_choice(parameters, "parameters", c("posterior", "central")) == "central"
  if (!is.null(at) && !is.null(given)) abort("Give `at` or `given`, not both.")
  condition <- if (is.null(given %||% at)) {
    thresholds <- data$signs * vapply(fitted_margins(object), `[[`, 0, "threshold")
    as_condition(thresholds, data, "at", if (length(thresholds) > 2) 1)
  } else {
    as_condition(given %||% at, data, if (is.null(given)) "at" else "given")
  }
  sampler <- new_sampler(object, NULL, condition, "simulate()", seq_along(data$names))
  steer(sampler, list(value = condition_mass, influence = function(set, value) function(f) 0))
  simulated(data, seed, equal_scenarios(sampler, nsim, central))
}

#' @rdname simulate.jointtail_joint
#' @export
simulate.jointtail_margin <- simulate.jointtail_joint

# `nsim` equally likely rows that meet the sampler's condition. Each posterior
# draw has the same share of them, whatever probability it gives the condition.
equal_scenarios <- function(sampler, nsim, central) {
  draws <- sampler$central
  draws <- if (central) {
    draws[abs(ppoints(length(draws)) - 0.5) < 0.25]
  } else {
    seq_along(sampler$model$threshold_of_draw)
  }
  size <- 2 * ceiling(clamp(nsim / 2, 4e4, 2e5) / length(draws) / 2)
  set <- draw_set(sampler, draws, size, random_plan()$seed, central)
  mass <- condition_mass(set)
  if (!any(mass > 0)) {
    abort(sampler$condition$text, " has probability 0 under the fit. Use less extreme levels.")
  }
  scale <- ifelse(mass > 0, 1 / mass, 0)
  by_threshold <- vapply(
    seq_len(ncol(set$body$weights)), function(t) sum((set$mass * scale)[set$threshold == t]), 0
  )
  chances <- c(
    set$w * set$g * rep(scale, each = size), set$body$g * set$body$weights %*% by_threshold
  )
  targets <- runif(nsim) * sum(chances)
  # The search is much quicker for sorted targets.
  rising <- order(targets)
  chosen <- integer(nsim)
  chosen[rising] <- findInterval(targets[rising], cumsum(chances)) + 1L
  values <- rbind(set$values, set$body$values)[chosen, , drop = FALSE]
  # Copies are moved apart by steps that leave their distribution as it is.
  open <- which(chosen <= length(set$w) & duplicated(chosen))
  for (step in 0.2 / 2^(0:9)) {
    if (length(open) == 0) break
    rows <- chosen[open]
    z <- sqrt(1 - step^2) * set$z[rows, , drop = FALSE] + step * rnorm(length(rows) * ncol(set$z))
    made <- cpp_realise(
      sampler$handle, z, draws[(rows - 1) %/% size + 1], set$condition[rows], central,
      sampler$columns, sample_plan()
    )
    kept <- made$in_tail & evaluate_scenarios(sampler, made$values, numeric(length(rows)))$g
    values[open[kept], ] <- made$values[kept, ]
    open <- open[!kept]
  }
  values
}

#' @rdname simulate.jointtail_joint
#' @export
simulate.jointtail_conditional <- function(object, nsim = 1, seed = NULL, x = NULL, ...) {
  check_no_dots(...)
  object <- check_format(object)
  nsim <- check_count(nsim, "nsim", 1, 1e8)
  columns <- given_first(object)
  origin <- object$origin[columns]
  sign <- object$data$signs[columns[1]]
  estimates <- t(object$estimates)
  threshold <- sign * (origin[1] + estimates[, "threshold"])
  wanted <- paste("a number at or beyond the threshold", number(threshold, 5))
  if (!is.null(x)) x <- read_given(object, x, NULL, NULL)$x
  x <- check_numbers(x %||% threshold, "x", wanted, function(x) sign * x >= sign * threshold)
  x <- sign * x - origin[1]
  simulated(object$data, seed, {
    reached <- drop(overshoot(estimates, x, stats::rexp(nsim)))
    base <- if (object$settings$correct) reached else x
    z <- law_quantile(object$law, runif(nsim))
    y <- estimates[, "rho"] * base + residual_scale(estimates, base) * z
    cbind(origin[1] + reached, origin[2] + y)[, order(columns), drop = FALSE]
  })
}

# Evaluates the oriented `values` under `seed`, and labels them as stats does.
simulated <- function(data, seed, values) {
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) runif(1)
  state <- if (is.null(seed)) {
    globalenv()$.Random.seed
  } else {
    structure(seed, kind = as.list(RNGkind()))
  }
  values <- with_seed(seed, values)
  structure(list2DF(user_columns(data, values, seq_along(data$names))), seed = state)
}
