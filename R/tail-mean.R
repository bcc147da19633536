#' Layer prices, expected shortfall and conditional means
#'
#' The mean of a column, or of any expression in the columns: overall, given a
#' condition, or beyond its own level of exceedance probability `p`.
#'
#' | For | Write |
#' |---|---|
#' | the cost of a layer | `tail_mean(fit, ~ pmin(pmax(a + b - 10, 0), 5))` |
#' | the expected shortfall | `tail_mean(fit, ~ a + b, p = 0.005)` |
#' | the marginal expected shortfall | `tail_mean(fit, "a", given = c(b = 10))` |
#' | a line's share of the shortfall | `tail_mean(fit, "a", given = ~ a + b > level)` |
#'
#' A heavy tail may have no mean. If the posterior gives that more weight than
#' the interval leaves out, the upper end is infinite, with a warning. If it
#' gives it more than half, so is the estimate.
#'
#' @inheritSection tail_prob Formulas
#' @param p `NULL`, or numbers between 0 and 1: the mean is then that of the values
#'   beyond the level that [tail_quantile()] gives.
#' @inheritParams tail_quantile
#' @inheritParams tail_prob
#' @return A data frame of `estimate`, `lower` and `upper`, after `p` if given.
#'   Means are per row of the data.
#' @examples
#' fit <- joint_tail(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
#' tail_mean(fit, ~ pmin(pmax(Loss + ALAE - 1e6, 0), 1e6))
#' tail_mean(fit, ~ pmin(ALAE, 1e6), given = c(Loss = 1e6))
#' @export
tail_mean <- function(object, of = NULL, given = NULL, p = NULL, level = 0.95, newdata = NULL) {
  object <- check_format(check_posterior(object))
  response <- as_response(of, object$data)
  condition <- as_condition(given, object$data, "given")
  if (!is.null(p)) p <- check_share(p, "p", NULL)
  check_size(length(p), 1e3, "means")
  remind_of_p(p)
  level <- check_level(level)
  for_conditions(object, newdata, function(object) {
    result <- stack_columns(slowly_apply(p %||% NA, function(share) {
      sampler <- new_sampler(object, response, condition, "tail_mean()")
      statistic <- if (is.na(share)) mean_statistic(sampler) else shortfall_statistic(share)
      sides <- if (is.na(share)) c(-1, 1) else 1
      answer <- scenario_answer(sampler, statistic, level, function(set) {
        infinite_means(sampler, set, sides)
      })
      with_infinite(answer, response, level)
    }))
    answer_table(cbind(p %||% NA), "p", with_side(result, response$side))
  })
}

with_infinite <- function(answer, response, level) {
  result <- answer[c("estimate", "lower", "upper")]
  weights <- c(lower = mean(answer$infinite < 0), upper = mean(answer$infinite > 0))
  open <- weights > (1 - (level %||% 0.95)) / 2 | is.infinite(c(result$lower, result$upper))
  if (!any(open)) return(result)
  ends <- c(lower = -Inf, upper = Inf)
  if (!is.null(level)) result[names(which(open))] <- ends[open]
  if (any(weights > 0.5)) result$estimate <- ends[[which.max(weights)]]
  warn(
    "The mean of ", response$text, " may be infinite: the fit gives that weight ",
    weight_text(sum(weights)), ". A capped amount, as in pmin(x, limit), or a quantile is finite."
  )
  result
}
