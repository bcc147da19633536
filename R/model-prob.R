#' @rdname tail_prob
#' @export
tail_prob.tail_model <- function(object, at = NULL, event = c("both", "either", "conditional"),
                                 level = 0.95, per_year = NULL, marginal = NULL, ..., given = NULL,
                                 at_least = NULL) {
  check_no_dots(...)
  if (is_formula(at) || is_formula(given)) abort("A tail_model() takes levels, not a formula.")
  question <- new_question(object, event, level, known = !is.null(marginal))
  per_year <- check_per_year(per_year, question$event, given)
  asked <- read_event(object, at, marginal, given, at_least, question)
  levels <- function(points) if (question$known) model_levels(object, points) else points
  points <- levels(asked$points)
  exact <- if (is.null(given)) {
    model_prob(object, points, asked$question$event, asked$question$at_least)
  } else {
    if (asked$question$event != "both" || !is.null(asked$question$at_least)) {
      abort("For a tail_model(), `given` goes with the event \"all\" only.")
    }
    given <- levels(asked$given)
    model_prob(object, pmax(points, given, na.rm = TRUE)) / model_prob(object, given)
  }
  result <- with_interval(exact, t(exact), level)
  result <- c(result, return_periods(result, per_year))
  with_footer(
    answer_table(points, object$names, result),
    if (!is.null(per_year)) "Return periods are in years."
  )
}

# The levels that have the marginal exceedance probabilities in `p`.
model_levels <- function(model, p) {
  for (j in which(!is.na(p[1, ]))) {
    p[, j] <- if (is.null(model$margins)) {
      radial_level(model, j, p[, j])
    } else {
      model$margins[[j]]$level(p[, j])
    }
  }
  p
}

# A level of NA leaves its column out.
model_prob <- function(model, points, event = "both", at_least = NULL) {
  asked <- !is.na(points)
  points[!asked] <- if (event == "either") Inf else -Inf
  if (is.null(model$margins)) {
    both <- function(x, y) radial_prob(model, x, y)
    p <- list(both(points[, 1], -Inf), both(-Inf, points[, 2]))
    return(event_prob(p, event, both(points[, 1], points[, 2])))
  }
  p <- lapply(seq_len(ncol(points)), function(j) t(model$margins[[j]]$survival(points[, j])))
  if (length(p) == 2) {
    both <- if (is.null(model$law)) {
      model_pair(model, p[[1]], p[[2]])
    } else {
      t(count_chances(model, p, asked | TRUE, 2))
    }
    return(event_prob(p, event, both)[1, ])
  }
  count_chances(model, p, asked, at_least %||% if (event == "either") 1)
}

model_pair <- function(model, u, v) {
  member_values(list(family = model$copula$family, theta = t(model$copula$theta)), u, v)
}

# For each point, the chance that at least so many of its `asked` columns exceed.
count_chances <- function(model, p, asked, at_least = NULL) {
  p <- do.call(rbind, p)
  vapply(seq_len(ncol(p)), function(i) {
    counts <- count_law(model, ifelse(asked[i, ], p[, i], NA))
    min(sum(counts[-seq_len(at_least %||% sum(asked[i, ]))]), 1)
  }, 0)
}

#' @export
stdf_values.tail_model <- function(object, points, plan) {
  # A radius with a Weibull tail gives asymptotic independence.
  if (is.null(object$margins)) return(t(rowSums(points)))
  if (is.null(object$law) || object$family == "logistic") {
    return(t(cpp_copula_stdf(object$copula$family, object$copula$theta, points)))
  }
  t(law_limits(object, points, 1))
}

#' @export
tail_copula_values.tail_model <- function(object, points, plan) {
  if (is.null(object$law)) NextMethod() else t(law_limits(object, points, NULL))
}

# The limits of the families for many columns, by going far enough out.
law_limits <- function(model, points, at_least) {
  far <- 1e-30
  if (model$law$kind %in% c("gaussian", "inverted_logistic", "independence")) {
    return(if (is.null(at_least)) 0 * points[, 1] else rowSums(points))
  }
  count_chances(model, marginal_probs(NULL, NULL, far * points), points >= 0, at_least) / far
}
