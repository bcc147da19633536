#' Probability that several variables are extreme
#'
#' Gives the probability that the variables exceed the levels in `at`, within
#' the data or beyond them.
#'
#' Each level is turned into a marginal probability, from a generalised Pareto
#' tail above that margin's threshold and from the empirical distribution below
#' it. The fit's dependence model then joins them. Where a level is too mild
#' for that model, the observed frequencies supply the rest. Answers lie in
#' \[0, 1\], `"both"` is at most each marginal probability, and for two columns
#' `"both"` plus `"either"` is their sum. The joint distribution function is 1
#' minus `"either"`.
#'
#' The interval takes percentiles over draws that pair a bootstrap of the
#' dependence with a posterior draw of the margins, whose errors are correlated.
#' The margins' likelihood is raised to the power 0.7, since their model is only
#' a limit. The fit's other assumptions are taken as true; only [joint_tail()]
#' also doubts the dependence regime. [joint_tail()] and [fit_margin()] need no
#' random numbers.
#'
#' A tail with a negative shape has an end point. A level beyond it has an
#' estimate of zero and raises a warning, and its upper bound is the one at the
#' end point, which holds for every higher level too.
#'
#' @param object A fit, or a [tail_model()], which gives exact values.
#' @param at Levels: a numeric vector for one point, or a matrix or data frame
#'   with a row per point. Names are matched to the data's columns. `-Inf`
#'   leaves a column free in `"both"` (`Inf`, for a lower tail).
#' @param event A string: `"both"` (all columns exceed), `"either"` (at least
#'   one does), or `"conditional"` (the second does, given that the first does).
#' @param level A number between 0 and 1, the confidence level. `NULL` skips the
#'   interval and its cost.
#' @param per_year A positive number of observations a year, to get return
#'   periods.
#' @param marginal In place of `at` and in the same form, marginal exceedance
#'   probabilities that you know, so that no margin is fitted.
#' @param interval A string. `"full"` includes the margins' uncertainty;
#'   `"dependence"` leaves it out, and for [fit_als()] is the paper's interval.
#' @param ... Not used.
#' @inheritParams jointtail_fit
#' @return A data frame with the levels, `estimate`, `lower` and `upper`. With
#'   `per_year` it also has `return_period`, `return_period_lower` and
#'   `return_period_upper`, in years. For [joint_tail()], `reach` is the number
#'   of samples of this size in which the event is expected once: above 1, the
#'   answer lies beyond the data.
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5))
#' tail_prob(fit, cbind(c(1e6, 3e6), 2e5), event = "either", per_year = 300)
#' @order 1
#' @export
tail_prob <- function(object, at, event = c("both", "either", "conditional"), level = 0.95,
                      per_year = NULL, ...) {
  check_class(object, c("jointtail_fit", "tail_model"), "a jointtail fit or tail_model()")
  UseMethod("tail_prob")
}

#' @rdname tail_prob
#' @export
tail_prob.jointtail_fit <- function(object, at = NULL, event = c("both", "either", "conditional"),
                                    level = 0.95, per_year = NULL, replicates = 500, block = NULL,
                                    marginal = NULL, interval = c("full", "dependence"), ...) {
  check_no_dots(...)
  object <- with_block(object, block)
  data <- object$data
  question <- new_question(data, event, level, replicates, interval, !is.null(marginal))
  per_year <- check_per_year(per_year, question$event)
  points <- if (question$known) as_marginals(marginal, at, data) else as_points(at, data)
  check_draws(nrow(points), question)
  result <- prob_engine(object, question)(if (question$known) points else flip(data, points))
  answer_table(points, data$names, with_return_periods(result, per_year))
}

# Everything about a probability except where it is evaluated. `guard_ends`
# asks for the warning and the bound that a margin's end point calls for.
new_question <- function(source, event, level, replicates = 500, interval = "full", known = FALSE,
                         guard_ends = TRUE) {
  event <- check_event(event)
  if (event == "conditional" && length(source$names) != 2) {
    abort("`event = \"conditional\"` needs two columns, not ", length(source$names), ".")
  }
  list(
    event = event, level = check_level(level), known = known, guard_ends = guard_ends,
    replicates = check_count(replicates, "replicates", 20, 1e5),
    interval = check_choice(interval, "interval", c("full", "dependence"))
  )
}

check_draws <- function(points, question) {
  if (is.null(question$level)) return(invisible())
  check_size(as.double(points) * question$replicates, 5e7, "points times replicates")
}

check_per_year <- function(per_year, event) {
  if (is.null(per_year)) return(NULL)
  if (event == "conditional") {
    abort("A conditional probability has no return period: drop `per_year`.")
  }
  check_positive(per_year, "per_year")
}

with_return_periods <- function(result, per_year) {
  if (is.null(per_year)) return(result)
  periods <- lapply(result[c("estimate", "upper", "lower")], function(p) 1 / (per_year * p))
  c(result, setNames(periods, paste0("return_period", c("", "_lower", "_upper"))))
}

as_marginals <- function(marginal, at, source) {
  if (!is.null(at)) abort("Give `at` or `marginal`, not both.")
  p <- as_points(marginal, source, "marginal")
  check_numbers(p, "marginal", "probabilities", function(p) p >= 0 & p <= 1, NULL)
  p
}
