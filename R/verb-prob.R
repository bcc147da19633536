#' Probability that several variables are extreme
#'
#' Gives the probability that the variables exceed the levels in `at`, or meet
#' any condition that a formula states, within the data or beyond them.
#'
#' For [joint_tail()] and [fit_margin()], the interval is a credible interval. For the other
#' fits it pairs a bootstrap of the dependence with draws of the same margins, and takes the
#' fit's other assumptions as true. A level beyond a margin's apparent end point has an estimate
#' of zero and raises a warning, and its upper bound is the one at the end point.
#'
#' @section One law:
#' Every answer of [joint_tail()] or [fit_margin()] is read from one distribution, by exact sums
#' or importance sampling, and is the same at every call. Within a call, parts add up exactly.
#' Between calls, identities hold to the sampler's error, which is about 1%, with a warning
#' where it is large. `observed` is the record's own figure, or `NA`.
#'
#' @section Formulas:
#' [joint_tail()] and [fit_margin()] take a condition such as `~ a + b > 10` or
#' `~ a > 10 & b < 2`. It is plain R on the data's own scale, and must work row by
#' row: use `pmax()`, not `max()`. `.` is the matrix of the columns, as in
#' `~ . %*% w > 5` or `~ rowSums(. < -2) >= 25`. Names are columns first, then
#' covariates, then variables of the formula's environment. A covariate has its value
#' in `newdata`, or else is as observed, so the period of `~ hs > 4 & sector == "NW"`
#' counts only the time that the sector gets.
#'
#' A formula may call any function of yours: only its values count. Only the tails
#' named in `tail` are extrapolated, and an answer that rests on another one warns.
#'
#' @section Return periods:
#' `estimate` is always per row. With `time` or a `block` above 1, extreme rows come in
#' episodes, and `return_period` is the mean time between the episodes of this event. `duration`
#' is the mean time that an episode spends in the event. The papers' fits use the record's mean
#' duration, in place of whole storms. An event that holds most of the time has no return
#' period. With `newdata`, a period assumes that those conditions hold throughout.
#'
#' One over a year's chance of passing a level is also called a return period, and is that of
#' [tail_years()] and of yearly maxima. It is longer by about half a year.
#'
#' @param object A fit, a result of [tail_years()], or a [tail_model()], which gives
#'   exact values.
#' @param at Levels: a numeric vector for one point, or a matrix or data frame
#'   with a row per point. Names are matched to the data's columns, and may be
#'   some of them. `-Inf` leaves a column free in `"both"` (`Inf`, for a lower
#'   tail). Or a one-sided formula that states a condition.
#' @param event A string: `"both"` or `"all"` (every column in `at` exceeds), `"either"` or
#'   `"any"` (at least one does: 1 minus the joint distribution function), or `"conditional"`
#'   (the second of two does, given that the first does).
#' @param level The confidence level, between 0 and 1; or `NULL` for no interval.
#' @param per_year A positive number of rows a year, for a fit without `time`.
#' @param marginal In place of `at` and in the same form, marginal exceedance
#'   probabilities that you know, so that no margin is fitted.
#' @param interval A string. `"full"` includes the margins' uncertainty;
#'   `"dependence"` leaves it out, and for [fit_als()] is the paper's interval.
#' @param given A condition: named levels that are all exceeded, or a formula. It
#'   may set an expression equal to a level, as in `~ a + b == 5`.
#' @param at_least A whole number: how many of the columns in `at` must exceed.
#' @param newdata A data frame with a row for each setting of the covariates or `exposure`.
#'   Those left out are averaged as observed.
#' @param by A one-sided formula that gives a factor, such as `~ cut(direction, seq(0, 360, 45))`.
#'   Each of its levels has the answer that `given` would give, and is named in a last column, `by`.
#' @param ... Not used.
#' @inheritParams jointtail_fit
#' @return A data frame with the levels, `estimate`, `lower` and `upper`. With
#'   `time` or `per_year` it also has `return_period`, `return_period_lower` and
#'   `return_period_upper`, in years, and with episodes their `duration`, in hours
#'   or else rows. For [joint_tail()], `reach` is the number of samples of this
#'   size in which the event is expected once: above 1, the answer lies beyond
#'   the data. The last column is `observed`. A column of the data keeps its name,
#'   and a result of that name gets the suffix `.1`; only `estimate`, `lower` and
#'   `upper` always name the results.
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5))
#' tail_prob(fit, cbind(c(1e6, 3e6), 2e5), event = "any", per_year = 300)
#' tail_prob(fit, c(ALAE = 5e5), given = c(Loss = 2e6))
#' tail_prob(fit, ~ Loss + ALAE > 3e6)
#' @order 1
#' @export
tail_prob <- function(object, at, event = c("both", "either", "conditional"), level = 0.95,
                      per_year = NULL, ...) {
  check_class(
    object, c("jointtail_fit", "tail_model", "tail_years"), "a jointtail fit or tail_model()"
  )
  UseMethod("tail_prob")
}

#' @rdname tail_prob
#' @export
tail_prob.jointtail_fit <- function(object, at = NULL, event = c("both", "either", "conditional"),
                                    level = 0.95, per_year = NULL, replicates = 500, block = NULL,
                                    marginal = NULL, interval = c("full", "dependence"), ...,
                                    given = NULL, at_least = NULL, newdata = NULL, by = NULL) {
  check_no_dots(...)
  if (!is.null(by)) return(for_each_level(tail_prob, environment()))
  object <- with_block(object, block)
  question <- new_question(object$data, event, level, replicates, interval, !is.null(marginal))
  rate_of <- function(object) check_per_year(per_year, question$event, given, object$data)
  asked <- read_event(object$data, at, marginal, given, at_least, question)
  asked$question$timed <- is_timed(object, rate_of(object))
  for_newdata(object, newdata, function(object) {
    asked$question$rate_error <- rate_error(object, rate_of(object))
    result <- (if (is_formula(at) || is_formula(given)) formula_prob else box_prob)(object, asked)
    probability_table(object, asked, result, rate_of(object))
  })
}

box_prob <- function(object, asked) {
  data <- object$data
  question <- asked$question
  check_draws(nrow(asked$points), question)
  oriented <- function(points) if (question$known || is.null(points)) points else flip(data, points)
  if (question$known && (is_averaging(object) || has_storms(object))) {
    # A row's marginal probability is then not its event's. Its level is taken as known instead.
    question[c("known", "interval", "guard_ends")] <- list(FALSE, "dependence", FALSE)
    oriented <- function(points) {
      for (j in which(!is.na(points[1, ]))) points[, j] <- column_levels(object, j, points[, j])
      points
    }
  }
  result <- recorded_engine(object, question)(oriented(asked$points), oriented(asked$given))
  if (!is.null(asked$given) && anyNA(result$estimate)) {
    abort("`given` has probability 0 under the fit, so there is nothing to condition on.")
  }
  if (is_published(object) && is.null(asked$given)) {
    levels <- whole_levels(object, question, oriented(asked$points))
    p <- marginal_probs(data, if (!question$known) fitted_margins(object), levels)
    warn_if_degenerate(object, result, p, question)
  }
  result
}

formula_prob <- function(object, asked) {
  data <- object$data
  question <- asked$question
  if (question$known || question$interval != "full") {
    abort("A formula cannot be combined with `marginal` or `interval = \"dependence\"`.")
  }
  needed <- question$at_least %||% if (question$event == "either") 1
  question$event <- "both"
  given <- as_condition(asked$given, data, "given")
  events <- if (is_formula(asked$points)) list(asked$points) else asplit(asked$points, 1)
  stack_columns(slowly_apply(events, function(at) {
    event <- as_condition(if (is_formula(at)) at else t(at), data, "at", needed)
    answer <- condition_prob(object, event, given, question)
    answer[c("estimate", "lower", "upper", "episodes", "fewest", "most", "condition", "observed")]
  }))
}

probability_table <- function(object, asked, result, per_year) {
  data <- object$data
  periods <- return_periods(result, per_year, asked$question$timed, data)
  columns <- c(
    result[c("estimate", "lower", "upper")],
    if (inherits(object, "jointtail_joint")) {
      list(reach = 1 / (data$n * result$estimate * result$condition))
    },
    periods, result["observed"]
  )
  points <- if (is.matrix(asked$points)) asked$points else matrix(NA, 1, length(data$names))
  with_footer(
    answer_table(points, data$names, columns),
    c(period_note(object, per_year), no_period_note(periods)), data$names[!is.na(points[1, ])]
  )
}

# Everything about a probability except where it is evaluated. `guard_ends`
# asks for the warning and the bound that a margin's end point calls for. A `timed`
# question counts episodes.
new_question <- function(source, event, level, replicates = 500, interval = "full", known = FALSE,
                         guard_ends = TRUE, timed = FALSE) {
  event <- check_event(event)
  if (event == "conditional" && length(source$names) != 2) {
    abort("`event = \"conditional\"` needs two columns, not ", length(source$names), ". ",
          "Name the condition in `given`.")
  }
  list(
    event = event, level = check_level(level), known = known, guard_ends = guard_ends,
    timed = timed, rate_error = 0,
    replicates = check_count(replicates, "replicates", 20, 1e5),
    interval = check_choice(interval, "interval", c("full", "dependence"))
  )
}

# The `points` and the `given` levels, as matrices of equal size or as formulas,
# and the `question` with its `at_least`, unless that is simply all or any.
read_event <- function(source, at, marginal, given, at_least, question) {
  if (question$event == "conditional" && !is.null(given)) {
    abort("Give `given` or `event = \"conditional\"`, not both.")
  }
  if (is_formula(at) && (question$event != "both" || !is.null(at_least))) {
    abort("A formula states its whole event, so drop `event` and `at_least`.")
  }
  read <- function(x, arg) {
    if (question$known) as_marginals(x, NULL, source, arg, TRUE) else if (is_formula(x)) x else
      as_points(x, source, arg, partial = question$event != "conditional")
  }
  if (question$known && !is.null(at)) abort("Give `at` or `marginal`, not both.")
  points <- if (question$known) read(marginal, "marginal") else read(at, "at")
  if (!is.null(given)) given <- read(given, "given")
  if (is.matrix(points) && is.matrix(given)) {
    rows <- max(nrow(points), nrow(given))
    if (!all(c(nrow(points), nrow(given)) %in% c(1, rows))) {
      abort("`given` must be one point, or one for each of the ", nrow(points), " in `at`.")
    }
    points <- points[rep_len(seq_len(nrow(points)), rows), , drop = FALSE]
    given <- given[rep_len(seq_len(nrow(given)), rows), , drop = FALSE]
  }
  if (!is.null(at_least)) question <- with_at_least(question, at_least, sum(!is.na(points[1, ])))
  list(points = points, given = given, question = question)
}

with_at_least <- function(question, at_least, columns) {
  if (question$event != "both") abort("Give `at_least` or `event`, not both.")
  at_least <- check_count(at_least, "at_least", 1, columns)
  if (at_least == 1) {
    question$event <- "either"
  } else if (at_least < columns) {
    question$at_least <- at_least
  }
  question
}

check_draws <- function(points, question) {
  if (is.null(question$level)) return(invisible())
  check_size(as.double(points) * question$replicates, 5e7, "points times replicates")
}

# The rows a year, from the user or the record, or NULL for no return period.
check_per_year <- function(per_year, event = "both", given = NULL, data = NULL) {
  conditional <- event == "conditional" || !is.null(given)
  if (is.null(per_year)) return(if (!conditional) data$time$per_year)
  if (conditional) abort("A conditional probability has no return period: drop `per_year`.")
  check_positive(per_year, "per_year")
}

as_marginals <- function(marginal, at, source, arg = "marginal", partial = FALSE) {
  if (!is.null(at)) abort("Give `at` or `marginal`, not both.")
  p <- as_points(marginal, list(names = source$names, named = source$named), arg, partial)
  check_numbers(p[!is.na(p)], arg, "probabilities", function(p) p >= 0 & p <= 1, NULL)
  p
}
