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
#' @inheritSection tail_prob Held to the record
#' @inheritSection tail_prob Formulas
#' @inheritSection tail_prob Return periods
#' @param object A result of [joint_tail()], [fit_margin()] or [tail_years()].
#' @param p Numbers between 0 and 1, the probabilities of exceeding the level.
#' @param of A column's name or position; weights, named by column or one for each; or
#'   a one-sided formula such as `~ surge + 0.3 * wave`. A fit to one column needs none.
#' @param period Positive numbers, return periods in place of `p`: in years if
#'   the fit has `time` or `per_year` is given, and otherwise in rows.
#' @param ... Not used.
#' @inheritParams fit_margin
#' @inheritParams tail_prob
#' @return A data frame of `p`, `estimate`, `lower`, `upper` and `observed`. With a period, a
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
  if (inherits(object, "tail_years")) {
    refuse_for_years(method = method, block = block, per_year = per_year, newdata = newdata)
    return(years_quantile(object, p, period, of, given, level))
  }
  object <- with_block(check_posterior(object), block)
  object <- with_method(object, method)
  data <- object$data
  rate_of <- function(object) check_per_year(per_year, given = given, data = object$data)
  if (!is.null(period) && !is.null(given)) {
    abort("A conditional level has no return period: give `p`.")
  }
  check_size(length(c(p, period)), if (is.null(c(of, given))) 5e3 else 1e3, "quantiles")
  if (is.null(data$time$rate)) check_rarity(p, period, rate_of(object))
  remind_of_p(p)
  level <- check_level(level)
  response <- as_response(of, data)
  condition <- as_condition(given, data, "given")
  timed <- !is.null(c(period, rate_of(object)))
  aim_of <- function(object) {
    rarities <- check_rarity(p, period, rate_of(object))
    aim <- if (timed && has_episodes(object)) {
      timed_aim(
        object, on_record(object, as_layer(response, data)$inner), rarities, !is.null(period)
      )
    } else {
      list(p = rarities, spread = 0 * rarities)
    }
    if (!is.null(period)) {
      aim$spread <- sqrt(aim$spread^2 + rate_error(object$data, rate_of(object))^2)
    }
    aim
  }
  table_of <- function(object, aim, figures) {
    result <- figure_columns(figures, response$side)
    warn_of_crossing(data, response, result)
    columns <- c(result[1:3], period_columns(aim, rate_of(object), data, timed), result[4])
    table <- answer_table(cbind(rep_len(aim$p, nrow(figures))), "p", columns)
    with_footer(table, period_note(object, rate_of(object), timed))
  }
  if (is.null(c(condition, method)) && is_own_column(object, response, newdata)) {
    # One column's levels under many rows of covariates come from one posterior.
    frame <- stated_frame(object, newdata)
    aim <- aim_of(under_stated(object, frame_rows(frame, 1)))
    table <- table_of(object, aim, levels_under(object, response$column, frame, aim, level))
    return(after_covariates(table, frame, object))
  }
  for_newdata(object, newdata, function(object) {
    aim <- aim_of(object)
    table_of(object, aim, response_levels(object, response, aim, level, condition, method))
  })
}

is_own_column <- function(object, response, newdata) {
  !is.null(response[["column"]]) && !is.null(object$contexts) && !is.null(newdata) &&
    is.null(object$data$time$rate) &&
    states_all(object, as.list(if (is.matrix(newdata)) as.data.frame(newdata) else newdata))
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

period_columns <- function(aim, per_year, data, timed) {
  if (!timed) return(NULL)
  period <- (aim$duration$rows %||% 1) / (aim$p * (per_year %||% 1))
  c(list(return_period = period), duration_column(aim$duration, data))
}

# A matrix of the oriented estimate, its interval and the record's figure, with a row for each p.
response_levels <- function(object, response, aim, level, condition = NULL, method = NULL) {
  j <- response[["column"]]
  own <- !is.null(j) && is.null(condition) && !is_averaging(object)
  profiled <- own && is.null(object$adjusted) && !is_averaged(fitted_margins(object)[[j]]) &&
    all(aim$spread == 0, aim$p <= 0.5 | !is_two_sided(object$data)[j])
  refuse_method(method, profiled)
  if (!is.null(condition)) {
    return(given_figures(object, list(response), condition, "level", aim, level))
  }
  if (!own) {
    figures <- response_figures(object, response, "level", aim, level)
    return(if (is_whole(on_record(object, response))) round(figures) else figures)
  }
  figures <- levels_under(object, j, object$contexts$frame, aim, if (!profiled) level)
  if (profiled) {
    levels <- function(margin) margin_level(object$data, margin, aim$p, by_draw = TRUE)
    figures[, 1:3] <- do.call(cbind, margin_interval(object, levels, level, method))
  }
  if (is.null(object$contexts$stated)) figures[, 4] <- cpp_observed_levels(object$data, j, aim$p)
  figures
}

# One column's own levels need no scenarios. There is a row for each p, under each row of `frame`.
levels_under <- function(object, j, frame, aim, level) {
  own <- single_column(object, j)
  if (!is.null(frame)) own$contexts <- list(frame = frame, weights = rep(1, NROW(frame[[1]])))
  cbind(
    cpp_column_levels(questions_of(own), 1, aim$p, aim$spread, level %||% NaN, sample_plan()), NA
  )
}

# A column that never crosses zero is unlikely to do so beyond the data.
warn_of_crossing <- function(data, response, result) {
  j <- response$columns
  plain <- length(j) == 1 && (!is.null(response[["column"]]) || is.name(response$code))
  if (!plain || !is.null(data$bounds) && any(is.finite(data$bounds[[j]]))) return(invisible())
  seen <- sign(data$signs[j] * top_values(data, j, c(1, column_size(data, j))))
  side <- sign(sum(seen))
  if (prod(seen) >= 0 && any(side * unlist(result[1:3]) < 0, na.rm = TRUE)) {
    warn(
      "This answer crosses zero, which ", ticked(data$names[j]), " never does. If it cannot, say ",
      "so with `bounds = list(", data$names[j], " = ", if (side > 0) "c(0, Inf)" else "c(-Inf, 0)",
      ")`."
    )
  }
}

# An interval of oriented values, on the user's scale.
with_side <- function(result, side) {
  if (side > 0) {
    result
  } else {
    list(estimate = -result$estimate, lower = -result$upper, upper = -result$lower)
  }
}
