# The study of section 4 in Fougeres and Soulier (2008), and the size of
# conditional_gof_test(). Arguments: replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))

replicates <- setting("replicates", 400)
normal <- tail_model("gaussian", 0.7)
cases <- list(
  normal = list(model = normal, target = normal),
  radial = list(model = tail_model("radial"), target = tail_model("radial")),
  # The cone isolates the component with correlation 0.7, which is the target.
  mixture = list(
    model = tail_model("gaussian_mixture", 0.7, -0.4, 0.4), target = normal, cone = c(0, Inf)
  )
)
design <- expand.grid(chance = c(0.1, 0.5, 0.9), p = c(1e-3, 1e-5, 1e-7))

table <- do.call(rbind, Map(function(case, name) {
  x <- tail_prob(case$target, marginal = cbind(unique(design$p), 0.5))$X
  at <- as.matrix(conditional_quantile(case$target, x, 1 - unique(design$chance))[c(1, 3)])
  estimator <- function(...) {
    function(x) {
      tail_prob(
        fit_conditional(x, 50, cone = case$cone, ...), unname(at), "conditional", replicates = 200
      )
    }
  }
  estimators <- list(published = estimator(center = FALSE, correct = FALSE), default = estimator())
  results <- as.data.frame(
    study(case$model, estimators, 1000, replicates, truth = function(m) design$chance)
  )
  results <- transform(results,
    model = name, p = design$p[target], error = estimate - truth,
    covered = lower <= truth & truth <= upper
  )
  groups <- c("model", "p", "estimator")
  middle <- results[results$truth == 0.5, ]
  spread <- function(prob) {
    means_by(middle, "error", groups, function(x) stats::quantile(x, prob))$error
  }
  data.frame(
    means_by(results, "covered", groups), median = spread(0.5), q2.5 = spread(0.025),
    q97.5 = spread(0.975)
  )
}, cases, names(cases)))
show("Coverage at three conditional quantiles, and error at the conditional median", table, 2)

show("conditional_gof_test() at the 5% level (the last is not Gaussian)", rejection_rates(
  list(normal = normal, radial = cases$radial$model, mixture = cases$mixture$model),
  list(
    published = function(x) {
      conditional_gof_test(fit_conditional(x, 50, center = FALSE, correct = FALSE), 199)
    },
    default = function(x) conditional_gof_test(fit_conditional(x, 50), 199)
  ),
  1000, replicates
))
