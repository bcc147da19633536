#' @rdname tail_prob
#' @export
tail_prob.tail_model <- function(object, at = NULL, event = c("both", "either", "conditional"),
                                 level = 0.95, per_year = NULL, marginal = NULL, ...) {
  check_no_dots(...)
  question <- new_question(object, event, level)
  per_year <- check_per_year(per_year, question$event)
  if (!is.null(marginal)) at <- model_levels(object, as_marginals(marginal, at, object))
  points <- as_points(at, object)
  exact <- model_prob(object, points, question$event)
  answer_table(
    points, object$names, with_return_periods(with_interval(exact, t(exact), level), per_year)
  )
}

# The levels that have the marginal exceedance probabilities in `p`.
model_levels <- function(model, p) {
  for (j in seq_len(ncol(p))) {
    p[, j] <- if (is.null(model$copula)) {
      radial_level(model, j, p[, j])
    } else {
      model$margins[[j]]$level(p[, j])
    }
  }
  p
}

model_prob <- function(model, points, event) {
  if (is.null(model$copula)) {
    both <- function(x, y) radial_prob(model, x, y)
    p <- list(both(points[, 1], -Inf), both(-Inf, points[, 2]))
    return(event_prob(p, event, both(points[, 1], points[, 2])))
  }
  p <- lapply(seq_len(ncol(points)), function(j) t(model$margins[[j]]$survival(points[, j])))
  if (length(p) == 2) {
    members <- list(family = model$copula$family, theta = t(model$copula$theta))
    return(event_prob(p, event, member_values(members, p[[1]], p[[2]]))[1, ])
  }
  hazards <- pmin(-log1p(-t(do.call(rbind, p))), 700)
  either <- function(kept) -expm1(-stdf_values(model, hazards * rep(kept, each = nrow(points))))
  if (event == "either") return(either(rep(TRUE, length(p)))[1, ])
  event_prob(p, "both", all_from_any(length(p), either, p))[1, ]
}

#' @export
stdf_values.tail_model <- function(object, points, plan) {
  # A radius with a Weibull tail gives asymptotic independence.
  if (is.null(object$copula)) return(t(rowSums(points)))
  t(cpp_copula_stdf(object$copula$family, object$copula$theta, points))
}
