# Probabilities from a fit of L.

# A function from a list of each column's argument to R (with `all`) or L, by replicate.
spectral_model <- function(object, plan, all) {
  n <- object$data$n
  depth <- max(min(n^(2 / 3), 1500, max(object$k), object$atom), tie_depth(stdf_ranks(object)))
  k <- object$k
  # Joint counts vanish at the smallest k, and their bias is no power of k at the largest.
  if (all && object$chosen) {
    k <- unique(round(seq(0.25, 1, length.out = 50) * min(max(k), 2 * n^(2 / 3), n / 4)))
  }
  job <- stdf_job(
    object, plan, max(if (all) 1 else 1 / length(object$data$names), depth / max(k)), k = pmax(k, 1)
  )
  models <- cpp_spectral_models(job$rows, job$spec, all, depth, plan)
  function(x) cpp_replicate_values(models, x, plan)
}

# The least depth that some row is within.
tie_depth <- function(data) min(data$depths[cbind(data$order[1, ], seq_len(ncol(data$depths)))])

#' @export
tail_copula_values.jointtail_stdf <- function(object, points, plan) {
  if (ncol(points) == 2) return(NextMethod())
  spectral_model(object, plan, TRUE)(marginal_probs(NULL, NULL, points, max(plan$replicates, 1)))
}

# The paper's P(either) is L at the marginal probabilities.
published_either <- function(object, p, plan) {
  sets <- lapply(seq_len(nrow(p[[1]])), function(b) do.call(cbind, lapply(p, function(x) x[b, ])))
  homogeneous_stdf(object, sets, plan)
}

#' @export
joint_model.jointtail_stdf <- function(object, plan) {
  if (is_published(object)) return(function(p) p[[1]] + p[[2]] - published_either(object, p, plan))
  spectral_model(object, plan, TRUE)
}

#' @export
prob_engine.jointtail_stdf <- function(object, question) {
  warn_if_independent(object, question)
  if (length(object$data$names) == 2) return(NextMethod())
  all <- question$event == "both"
  margin_engine(object, question, function(plan, margins) {
    if (!all && is_published(object)) {
      return(function(p, levels) pmin(published_either(object, p, plan), 1))
    }
    model <- spectral_model(object, plan, all)
    # As hazards, the probability of a column that is left free is infinite.
    function(p, levels) {
      value <- -expm1(-model(lapply(p, function(x) -log1p(-x))))
      if (all) event_prob(p, "both", value) else pmax(value, Reduce(pmax, p))
    }
  })
}
