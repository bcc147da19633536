#' Return levels and values at risk
#'
#' The level of a column, or of any expression in the columns, that is exceeded
#' with probability `p`, or once in `period`. The 99.5% value at risk has
#' `p = 0.005`. With `given` it is the CoVaR.
#'
#' A column that is named in `of` keeps its own tail, so for a lower tail the
#' level is the one that it falls below. A formula is plain R, and its upper tail
#' is meant: write `~ -(a + b)` for the loss on two returns.
#'
#' @inheritSection tail_prob Formulas
#' @inheritSection tail_prob Return periods
#' @param object A result of [joint_tail()] or [fit_margin()].
#' @param p Numbers between 0 and 1, the probabilities of exceeding the level.
#' @param of A column's name or position, or a one-sided formula such as
#'   `~ surge + 0.3 * wave`. A fit to one column needs none.
#' @param period Positive numbers, return periods in place of `p`: in years if
#'   the fit has `time` or `per_year` is given, and otherwise in rows.
#' @param ... Not used.
#' @inheritParams fit_margin
#' @inheritParams tail_prob
#' @return A data frame of `p`, `estimate`, `lower` and `upper`. With a period, a
#'   `per_year` or a `time` it has `return_period`, and with episodes their
#'   `duration`.
#' @seealso [tail_mean()] for the expected shortfall, and [design_point()].
#'   `plot(object, "return_level", of = )` draws the levels with their band.
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_quantile(fit, p = 0.005, of = ~ Loss + ALAE)
#' tail_quantile(fit, p = 0.05, of = "ALAE", given = c(Loss = 1e6))
#' tail_quantile(fit_margin(loss_alae$Loss), period = 10, per_year = 300)
#' @export
tail_quantile <- function(object, p = NULL, level = 0.95, method = NULL, block = NULL, ...,
                          of = NULL, given = NULL, period = NULL, per_year = NULL, newdata = NULL) {
  check_no_dots(...)
  object <- with_block(check_posterior(object), block)
  object <- with_method(object, method)
  data <- object$data
  per_year <- check_per_year(per_year, given = given, data = data)
  if (!is.null(period) && !is.null(given)) {
    abort("A conditional level has no return period: give `p`.")
  }
  rarities <- check_rarity(p, period, per_year)
  check_size(length(rarities), if (is.null(c(of, given))) 5e3 else 1e3, "quantiles")
  remind_of_p(p)
  level <- check_level(level)
  response <- as_response(of, data)
  condition <- as_condition(given, data, "given")
  timed <- !is.null(c(period, per_year))
  for_conditions(object, newdata, function(object) {
    aim <- response_rarity(object, response, rarities, !is.null(period), timed)
    result <- response_levels(object, response, condition, aim, level, method)
    table <- answer_table(cbind(aim$p), "p", c(result, period_columns(aim, per_year, data, timed)))
    with_footer(table, period_note(object, per_year, timed))
  })
}

check_posterior <- function(object) {
  check_class(object, c("jointtail_joint", "jointtail_margin"), "joint_tail() or fit_margin()")
}

remind_of_p <- function(p) {
  if (length(p) > 0 && all(p >= 0.9)) {
    warn(
      "`p` is an exceedance probability, so p = ", number(p[1], 6),
      " asks for a level that nearly ",
      "every row passes. For the ", percent(p[1], 6), " quantile, use p = ", number(1 - p[1], 6),
      "."
    )
  }
}

# The probabilities `p` per row, their episodes' `duration`, and the standard
# error `spread` of log(p) where it comes from a period.
response_rarity <- function(object, response, rarities, from_period, timed) {
  if (!timed || !has_episodes(object)) return(list(p = rarities, spread = 0 * rarities))
  model <- duration_model(object, response$of(observed_columns(with_all_ranks(object)$data)))
  p <- if (from_period) rate_to_probability(rarities, model) else rarities
  duration <- model(p)
  list(p = p, duration = duration, spread = from_period * duration$error)
}

period_columns <- function(aim, per_year, data, timed) {
  if (!timed) return(NULL)
  period <- (aim$duration$rows %||% 1) / (aim$p * (per_year %||% 1))
  c(list(return_period = period), duration_column(aim$duration, data))
}

response_levels <- function(object, response, condition, aim, level, method = NULL) {
  result <- if (!is.null(response[["column"]]) && is.null(condition) && is.null(object$effects)) {
    column_levels(object, response[["column"]], aim, level, method)
  } else {
    stack_columns(slowly_apply(seq_along(aim$p), function(i) {
      sampler <- new_sampler(object, response, condition, "A formula")
      scenario_answer(sampler, quantile_statistic(aim$p[i], aim$spread[i]), level)[1:3]
    }))
  }
  with_side(result, response$side)
}

# An interval of oriented values, on the user's scale.
with_side <- function(result, side) {
  if (side > 0) {
    result
  } else {
    list(estimate = -result$estimate, lower = -result$upper, upper = -result$lower)
  }
}

# One column's own levels need no scenarios.
column_levels <- function(object, j, aim, level, method) {
  margin <- fitted_margins(object)[[j]]
  data <- with_all_ranks(object, any(nobs(object) * aim$p > object$k / 2 - 50))$data
  levels <- function(margin) {
    do.call(cbind, lapply(aim$p, margin_level, data = data, margin = margin))
  }
  if (!is_averaged(margin) && all(aim$spread == 0)) {
    return(margin_interval(object, levels, level, method))
  }
  drawn <- c(core_margin(margin, object), drawn = TRUE)
  draws <- if (!is.null(level)) {
    scores <- lattice_normals(nrow(drawn$draws))[, 1]
    do.call(cbind, Map(function(p, spread) {
      values <- averaged_values(
        data, drawn, if (spread > 0) p * exp(spread * scores) else p, inverse = TRUE
      )
      if (spread > 0) diag(values) else values
    }, aim$p, aim$spread))
  }
  with_interval(levels(margin)[1, ], draws, level)
}
