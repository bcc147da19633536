#' Simulate extreme scenarios
#'
#' Draws extreme rows, or whole storms, for stress tests and for your own models.
#'
#' For [joint_tail()] and [fit_margin()], each scenario by default has a posterior draw of its
#' own, so the scenarios include the fit's uncertainty. They are then more spread out than
#' [tail_quantile()] says, and a few come from absurdly heavy tails. With `parameters =
#' "central"` they come from the law that gives the estimates.
#'
#' Scenarios are resampled from an importance sample of that law, and then moved a little,
#' so they are distinct but not quite independent. Zeros stay zeros and counts stay
#' whole. For [fit_conditional()] they come from the estimated model.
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
#' @param newdata `NULL`, or a data frame with one row of covariates.
#' @param whole `TRUE` or `FALSE`: whether each scenario is a whole storm in which some
#'   row meets the condition. It is an observed storm, stretched to new peaks.
#' @param x A number at or beyond the fit's threshold, which the given variable
#'   exceeds. `NULL` is that threshold.
#' @param ... Not used.
#' @return A data frame with the data's columns and a row per scenario, and the
#'   attribute `"seed"` of [stats::simulate()]. With `whole`, a scenario has many rows,
#'   with its number in `event` and the `hours` from its peak (rows, without `time`).
#' @examples
#' fit <- joint_tail(loss_alae)
#' simulate(fit, nsim = 5, at = c(1e6, 2e5))
#' simulate(fit, nsim = 5, given = ~ Loss + ALAE > 3e6, parameters = "central")
#' simulate(fit_conditional(wave_surge, block = 20), nsim = 5, x = 12)
#' @export
simulate.jointtail_joint <- function(object, nsim = 1, seed = NULL, at = NULL, ..., given = NULL,
                                     parameters = c("posterior", "central"), newdata = NULL,
                                     whole = FALSE) {
  check_no_dots(...)
  object <- under_newdata(opened(object), newdata, "simulate")
  data <- object$data
  nsim <- check_count(nsim, "nsim", 1, min(1e6, 1e7 / length(data$names)))
  central <- check_choice(parameters, "parameters", c("posterior", "central")) == "central"
  if (!is.null(at) && !is.null(given)) abort("Give `at` or `given`, not both.")
  condition <- if (is.null(given %||% at)) {
    default_condition(object)
  } else {
    as_condition(given %||% at, data, if (is.null(given)) "at" else "given")
  }
  condition <- with_pin(object, condition)
  storms <- check_flag(whole, "whole") && has_storms(object)
  if (storms) check_whole(object, condition, nsim)
  simulated(seed, {
    drawn <- scenarios_of(object, condition, nsim, central, random_plan(), storms)
    values <- with_constants(user_columns(data, drawn$values), data)
    if (whole) c(values, storm_columns(object, drawn, condition, nsim)) else values
  })
}

check_whole <- function(object, condition, nsim) {
  if (!is.null(condition$pin)) {
    abort("No row of a whole storm is exactly at a level. Give a range in ", condition$text, ".")
  }
  check_size(nsim * event_span(object) * length(object$data$names), 2e7, "values in whole storms")
}

# The oriented `values` of `count` rows that meet a condition, or of as many whole `storms`. Rows
# that the core has not seen may break a constraint, and their scenarios are rejected.
scenarios_of <- function(object, condition, count, central, plan, storms = FALSE) {
  draw <- function(count) drawn_scenarios(object, condition, count, central, plan, storms)
  if (!is_constrained(object) || !storms && is.null(condition$pin)) return(draw(count))
  for (tried in ceiling(count * c(1.5, 4, 20)) + 20) {
    drawn <- draw(tried)
    starts <- if (storms) drawn$starts else seq_len(tried + 1)
    kept <- which(allowed_events(is_allowed(object, drawn$values, drawn$places), starts[-1] - 1L))
    if (length(kept) < count) next
    sizes <- diff(starts)[kept[seq_len(count)]]
    rows <- sequence(sizes, starts[kept[seq_len(count)]])
    events <- frame_rows(drawn[c("values", "places", "sources")], rows)
    return(c(events, list(starts = cumsum(c(1, sizes)))))
  }
  abort("Hardly any scenario meets both ", condition$text, " and the fit's `constraint`.")
}

drawn_scenarios <- function(object, condition, count, central, plan, storms) {
  columns <- seq_along(object$data$names)
  nothing <- list(of = function(values) double(NROW(values[[1]])))
  question <- core_question(
    object, list(nothing), list(condition[names(condition) != "pin"]), columns
  )
  whole <- if (storms) law_of(object, covariates = condition$covariates, whole = TRUE)
  drawn <- cpp_scenarios(question$handle, question, count, central, whole, plan)
  if (length(drawn$values) == 0) refuse_impossible(condition)
  warn_of_error(drawn, 5)
  seen <- function(values) {
    c(
      formula_values(object$data, values, condition$variables),
      covariates_at(object, condition$covariates, drawn$places)
    )
  }
  drawn$values <- pinned(matrix(drawn$values, ncol = length(columns)), condition$pin, seen, columns)
  drawn
}

# Each row's `event`, and its `hours` from the storm's peak: the row in which one of the condition's
# columns is furthest out, in units of its own spread.
storm_columns <- function(object, drawn, condition, count) {
  data <- object$data
  event <- seq_len(count)
  hours <- double(count)
  if (has_storms(object)) {
    event <- rep(event, diff(drawn$starts))
    heights <- lapply(c(condition$columns, if (length(condition$columns) == 0) 1), function(j) {
      levels <- top_values(data, j, ceiling(c(0.5, 0.001) * column_size(data, j)))
      height <- (drawn$values[, j] - levels[1]) / max(diff(levels), 1e-300)
      if (has_far_tail(data)[j]) abs(height) else height
    })
    peaks <- cpp_peak_rows(cbind(Reduce(pmax, heights)), drawn$starts)
    at <- row_hours(object)
    hours <- at[drawn$sources] - at[drawn$sources[peaks]][event]
  }
  setNames(list(event, hours), utils::tail(make.unique(c(data$names, "event", "hours")), 2))
}

# Without `time`, hours are rows.
row_hours <- function(object) {
  clock <- object$data$time
  if (is.null(clock)) episode_clock(object)$at else as_seconds(clock$stamps) / 3600
}

default_condition <- function(object) {
  data <- object$data
  levels <- data$signs * vapply(fitted_margins(object), function(margin) {
    if (is.null(object$adjusted)) return(margin$threshold)
    j <- margin$column
    column_levels(object, j, cpp_observed_shares(object$adjusted, j, margin$threshold))
  }, 0)
  some <- length(levels) > 2
  inform(
    "These are extreme rows only, not a sample of the whole record: in each, ",
    if (some) "at least one column passes its threshold" else listed(paste(
      ticked(data$names), ifelse(data$signs > 0, "is above", "is below"), number(levels)
    )), ". `given` chooses others."
  )
  as_condition(unname(levels), data, "at", if (some) 1)
}

#' @rdname simulate.jointtail_joint
#' @export
simulate.jointtail_margin <- simulate.jointtail_joint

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
  simulated(seed, {
    reached <- drop(overshoot(estimates, x, stats::rexp(nsim)))
    base <- if (object$settings$correct) reached else x
    z <- law_quantile(object$law, runif(nsim))
    y <- estimates[, "rho"] * base + residual_scale(estimates, base) * z
    values <- cbind(origin[1] + reached, origin[2] + y)[, order(columns), drop = FALSE]
    user_columns(object$data, values)
  })
}

# Evaluates the list of columns `values` under `seed`, and labels them as stats does.
simulated <- function(seed, values) {
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) runif(1)
  state <- if (is.null(seed)) {
    globalenv()$.Random.seed
  } else {
    structure(seed, kind = as.list(RNGkind()))
  }
  values <- with_seed(seed, values)
  structure(list2DF(values), seed = state)
}
