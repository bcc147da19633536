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
#' | the lines' shares of the shortfall | `tail_mean(fit, c("a", "b"), given = ~ a + b > level)` |
#'
#' The shortfall is the coherent one: the mean of the worst share `p`, with the needed part of any
#' atom at the level. `actuar::CTE()` leaves that atom out.
#'
#' A heavy tail may have no mean. If the posterior gives that more weight than
#' the interval leaves out, the upper end is infinite, with a warning. If it
#' gives it more than half, so is the estimate.
#'
#' [tail_prob()] has the rules for formulas.
#'
#' @param of A response as in [tail_quantile()]; or several names, or a named list of
#'   responses, which get a row each. Given one condition, their means add up as they do.
#' @param p `NULL`, or numbers between 0 and 1: for the expected shortfall.
#' @inheritParams tail_quantile
#' @inheritParams tail_prob
#' @return A data frame of `estimate`, `lower`, `upper` and `observed`, after `of` if
#'   there are several and `p` if given.
#'   Means are per row of the data, or per year for [tail_years()].
#' @examples
#' fit <- joint_tail(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
#' tail_mean(fit, ~ pmin(pmax(Loss + ALAE - 1e6, 0), 1e6))
#' tail_mean(fit, ~ pmin(ALAE, 1e6), given = c(Loss = 1e6))
#' @export
tail_mean <- function(object, of = NULL, given = NULL, p = NULL, level = 0.95, newdata = NULL,
                      by = NULL) {
  if (!is.null(by)) return(for_each_level(tail_mean, environment()))
  yearly <- inherits(object, "tail_years")
  if (yearly) refuse_for_years(newdata = newdata)
  if (!yearly) object <- opened(check_law(object))
  several <- is_several(of)
  responses <- lapply(several_responses(of), as_response, data = object$data)
  labels <- if (several) response_labels(of, object$data)
  condition <- as_condition(given, object$data, "given")
  if (!is.null(p)) p <- check_share(p, "p", NULL)
  count <- max(length(p), 1)
  check_size(count * length(responses), 1e3, "means")
  remind_of_p(p)
  level <- check_level(level)
  kind <- if (is.null(p)) "mean" else "shortfall"
  sides <- rep(vapply(responses, `[[`, 0, "side"), each = count)
  for_newdata(object, newdata, at_once = is.null(condition), function(object) {
    figures <- if (yearly) {
      stack_columns(lapply(responses, year_figures, object, condition, kind, p, level))
    } else {
      mean_figures(object, unname(responses), condition, kind, p, level)
    }
    rows <- length(figures$estimate)
    result <- figure_columns(figures, rep_len(sides, rows))
    table <- answer_table(cbind(rep_len(p %||% NA, rows)), "p", result)
    if (!several) return(table)
    list2DF(c(list(of = rep_len(rep(labels, each = count), rows)), table))
  })
}

# The responses are evaluated on the same events, so their means add up as they do.
mean_figures <- function(object, responses, condition, kind, p, level) {
  figures <- given_figures(object, responses, condition, new_measure(kind, p), wanted_of(level))
  estimates <- matrix(figures$estimate, max(length(p), 1))
  observed <- lapply(seq_along(responses), function(i) {
    observed_figures(object, responses[[i]], condition, kind, p, estimates[, i])
  })
  c(figures, list(observed = unlist(observed)))
}
