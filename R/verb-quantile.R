#' Return levels and values at risk
#'
#' The level of a column, or of any expression in the columns, that is exceeded
#' with probability `p`, or once in `period`. The 99.5% value at risk has
#' `p = 0.005`. With `given` it is the CoVaR, or with `period` the return level of a
#' month or a sector, as in `given = ~ month == 6`.
#'
#' A column that is named in `of` keeps its own tail, so for a lower tail the
#' level is the one that it falls below. A formula is plain R, and its upper tail
#' is meant: write `~ -(a + b)` for the loss on two returns.
#'
#' [tail_prob()] has the rules for formulas and return periods.
#'
#' @param object A result of [joint_tail()], [fit_margin()] or [tail_years()].
#' @param p Numbers between 0 and 1, the probabilities of exceeding the level.
#' @param of A column's name or position; weights, named by column or one for each; or
#'   a one-sided formula such as `~ surge + 0.3 * wave`. A fit to one column needs none.
#'   Several names, or a named list of responses, get their own rows.
#' @param period Positive numbers, return periods in place of `p`: in years with `time` or
#'   `per_year`, and otherwise in rows. Or a difftime.
#' @param ... Not used.
#' @inheritParams fit_margin
#' @inheritParams tail_prob
#' @return A data frame of `p`, `estimate`, `lower`, `upper` and `observed`. With a period, a
#'   `per_year` or a `time` it has `return_period`, and with episodes their
#'   `duration`. Several responses are named in a first column, `of`. For a period, `observed` is
#'   the level that the record's episodes reach that often, and `NA` beyond the record's length.
#' @seealso [tail_mean()] for the expected shortfall, and [design_point()]. `plot(object,
#'   "return_level")` draws the levels.
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_quantile(fit, p = 0.005, of = ~ Loss + ALAE)
#' tail_quantile(fit, p = 0.05, of = "ALAE", given = c(Loss = 1e6))
#' tail_quantile(fit_margin(loss_alae$Loss), period = 10, per_year = 300)
#' @export
tail_quantile <- function(object, p = NULL, level = 0.95, method = NULL, block = NULL, ...,
                          of = NULL, given = NULL, period = NULL, per_year = NULL, newdata = NULL,
                          by = NULL) {
  check_no_dots(...)
  if (!is.null(by)) return(for_each_level(tail_quantile, environment()))
  if (is_several(of)) return(for_each_response(tail_quantile, environment()))
  yearly <- inherits(object, "tail_years")
  period <- read_period(period, yearly || !is.null(c(per_year, check_law(object)$data$time$step)))
  if (yearly) {
    refuse_for_years(method = method, block = block, per_year = per_year, newdata = newdata)
    return(years_quantile(object, p, period, of, given, level))
  }
  object <- with_method(with_block(check_law(object), block), method)
  data <- object$data
  rate_of <- function(object) {
    check_per_year(per_year, given = if (is.null(period)) given, data = object$data)
  }
  check_size(length(c(p, period)), if (is.null(c(of, given))) 5e3 else 1e3, "quantiles")
  if (is.null(data$time$rate)) check_rarity(p, period, rate_of(object))
  remind_of_p(p)
  level <- check_level(level)
  response <- as_response(of, data)
  condition <- as_condition(given, data, "given")
  timed <- !is.null(c(period, rate_of(object)))
  for_newdata(object, newdata, at_once = is.null(c(condition, method)), function(object) {
    aim <- rarity_aim(object, p, period, rate_of(object))
    figures <- response_levels(object, response, aim, level, condition, method)
    reached <- aim_reached(object, aim, figures)
    figures$observed <- observed_levels_of(object, response, condition, reached$p, figures$estimate)
    if (!is.null(period) && (has_episodes(object) || !is.null(condition))) {
      figures$observed <- observed_return_levels(
        object, response, condition, aim$rates, figures$estimate
      )
    }
    result <- figure_columns(figures, response$side)
    warn_of_crossing(data, response, result)
    periods <- if (timed) period_columns(object, reached, rate_of(object), figures$condition)
    table <- answer_table(cbind(reached$p), "p", c(result[1:3], periods, result[4]))
    with_footer(table, period_note(object, rate_of(object), timed))
  })
}

check_law <- function(object) {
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

# The core's figures for the oriented levels of a response, with one for each p of an `aim`.
response_levels <- function(object, response, aim, level, condition = NULL, method = NULL) {
  j <- response[["column"]]
  # A column's own levels are those of its margin, unless they are of the rows of storms.
  own <- !is.null(j) && is.null(condition) && !is_averaging(object, j) &&
    !is_constrained(object) && (aim$kind == "peak" || !has_storms(object))
  profiled <- own && is.null(object$adjusted) && !is_averaged(fitted_margins(object)[[j]]) &&
    all(aim$error == 0, aim$p <= 0.5 | !is_two_sided(object$data)[j])
  refuse_method(method, profiled)
  measure <- new_measure(aim$kind, aim$p)
  if (!own) {
    return(sampled_levels(object, list(response), condition, measure, wanted_of(level, aim$error)))
  }

  wanted <- wanted_of(if (!profiled) level, aim$error)
  figures <- cpp_column_levels(law_of(object, j), j, aim$p, wanted, sample_plan())
  if (profiled) {
    levels <- function(margin) margin_level(object$data, margin, aim$p, by_draw = TRUE)
    figures[c("estimate", "lower", "upper")] <- margin_interval(object, levels, level, method)
  }
  if (has_storms(object)) {
    sampled <- quietly(sampled_levels(object, list(response), NULL, measure, wanted_of(NULL)))
    figures[c("events", "rows")] <- sampled[c("events", "rows")]
  }
  figures
}

sampled_levels <- function(object, responses, condition, measure, wanted) {
  by_period <- measure$kind == new_measure("peak")$kind
  if (by_period && !is.null(condition) && length(pins_of(object, condition)$which) > 0) {
    abort(condition$text, " holds for no length of time, so it has no `period`. Give a range.")
  }
  figures <- given_figures(object, responses, condition, measure, wanted)
  if (any(figures$estimate == -Inf)) {
    abort("`period` is too short: ", condition$text, " itself does not hold that often.")
  }
  figures
}

# A column's own levels allow for its censoring.
observed_levels_of <- function(object, response, condition, p, estimates) {
  j <- response[["column"]]
  observed <- observed_figures(object, response, condition, "level", p, estimates)
  if (is.null(j) || !is.null(condition) || !is_as_observed(object)) return(observed)
  levels <- cpp_observed_levels(object$data, j, p)
  replace(levels, is.nan(levels), NA)
}

# A column that never crosses zero is unlikely to do so beyond the data.
warn_of_crossing <- function(data, response, result) {
  j <- response$columns
  plain <- length(j) == 1 && (!is.null(response[["column"]]) || is.name(response$code))
  if (!plain || !is.null(data$bounds) && any(is.finite(data$bounds[[j]]))) return(invisible())
  seen <- data$signs[j] * top_values(data, j, c(1, column_size(data, j)))
  side <- sign(sum(seen))
  # A contour's corner on the axis is only as exact as its tangents.
  rounding <- 1e-6 * abs(diff(seen))
  if (prod(seen) >= 0 && any(side * unlist(result[1:3]) < -rounding, na.rm = TRUE)) {
    warn(
      "This answer crosses zero, which ", ticked(data$names[j]), " never does. If it cannot, say ",
      "so with `bounds = list(", data$names[j], " = ", if (side > 0) "c(0, Inf)" else "c(-Inf, 0)",
      ")`."
    )
  }
}

# An interval of oriented values, on the user's scale.
with_side <- function(result, side) {
  turned <- rep_len(side < 0, length(result$estimate))
  list(
    estimate = side * result$estimate, lower = ifelse(turned, -result$upper, result$lower),
    upper = ifelse(turned, -result$lower, result$upper)
  )
}
