als_tail <- function(object, theta, p) {
  members <- list(family = rep(object$settings$model, nrow(theta)), theta = theta)
  member_values(members, p[[1]], p[[2]], limit = TRUE)
}

#' @export
joint_model.jointtail_als <- function(object, plan) {
  theta <- als_draws(object, plan)
  function(p) als_tail(object, theta, p)
}

#' @export
stdf_values.jointtail_als <- function(object, points, plan) {
  p <- marginal_probs(NULL, NULL, points, max(plan$replicates, 1))
  p[[1]] + p[[2]] - joint_model(object, plan)(p)
}

#' @export
fitted_margins.jointtail_als <- function(object) {
  kinds <- als_margins[object$spec$margins + 1]
  published <- kinds == "pareto" | kinds == "weibull" & object$settings$extrapolate == "published"
  margins <- if (!all(published)) NextMethod() else list()
  margins[which(published)] <- lapply(which(published), als_published_margin, object = object)
  margins
}

# The paper's tails start from the k-th largest value.
als_published_margin <- function(object, j) {
  data <- object$data
  model <- if (als_margins[object$spec$margins[j] + 1] == "pareto") "pareto" else "exponential"
  margin <- margin_tail(data, j, model, k_threshold(data, j, object$k))
  anchor <- top_values(data, j, margin$k)
  stretch <- if (model == "pareto") anchor / margin$threshold else 1
  margin[c("threshold", "ratio", "scale")] <- list(
    anchor, margin$ratio / stretch, margin$scale * stretch
  )
  margin
}

#' @export
prob_engine.jointtail_als <- function(object, question) {
  warn_if_independent(object, question)
  if (question$interval == "full" || is.null(question$level) || is.null(object$vcov)) {
    return(NextMethod())
  }
  # The paper's interval, by the delta method.
  parts <- eigen(object$vcov, symmetric = TRUE)
  step <- 1e-5
  theta <- t(coef(object) + cbind(0, step * parts$vectors))
  margins <- if (!question$known) fitted_margins(object)
  function(levels, given = NULL) {
    if (!is.null(given)) abort("The paper's interval cannot take `given`. Leave `interval` out.")
    levels <- whole_levels(object, question, levels)
    within_ends(object$data, lapply(margins, margin_end), levels, question)
    p <- marginal_probs(object$data, margins, levels, nrow(theta))
    values <- event_prob(p, question$event, als_tail(object, theta, p))
    slopes <- sweep(values[-1, , drop = FALSE], 2, values[1, ]) / step
    half <- qnorm((1 + question$level) / 2) * sqrt(colSums(pmax(parts$values, 0) * slopes^2))
    p <- lapply(p, function(x) x[1, , drop = FALSE])
    estimate <- event_prob(
      p, question$event, tail_and_body(object, p, joint_model(object, sample_plan()))
    )[1, ]
    list(estimate = estimate, lower = pmax(estimate - half, 0), upper = pmin(estimate + half, 1))
  }
}
