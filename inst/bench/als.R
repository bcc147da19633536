# Recovery, coverage and tests of fit_als(). Arguments: replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))

replicates <- setting("replicates", 500)
models <- list(
  tail_model("logistic", 0.6), tail_model("husler_reiss", 1.3), tail_model("mixed", 0.7),
  tail_model("marshall_olkin", 0.5), tail_model("asymmetric_mixed", 0.4, 0.15),
  tail_model("asymmetric_logistic", 0.5, 0.8, 2.5)
)
show("Parameters at n = 10000 and k = 200", do.call(rbind, lapply(models, function(model) {
  fit <- function(x) fit_als(x, model$family, 200)
  result <- study(model, function(x) as_interval(fit(x)), 1e4, replicates, truth = function(m) {
    m$parameters
  })
  estimates <- as.data.frame(result)
  data.frame(
    family = model$family, term = names(model$parameters), truth = model$parameters,
    median = tapply(estimates$estimate, estimates$target, median),
    summary(result)[c("rmse", "coverage")],
    rejected = rejection_rates(
      model, list(function(x) overid_test(fit(x))), 1e4, replicates
    )$rejected
  )
})))

show("Power against the logistic family", rejection_rates(
  list("asymmetric logistic (0.4, 1, 5)" = tail_model("asymmetric_logistic", 0.4, 1, 5)),
  list(overid = function(x) overid_test(fit_als(x, "logistic", 200))), 1e4, replicates
))

probability <- function(margins, ...) {
  function(x, at) tail_prob(fit_als(x, k = 60, margins = margins), at, ...)
}
show("P(both) for the logistic 0.63, n = 736, k = 60", summary(study(
  list(logistic = tail_model("logistic", 0.63)),
  list(
    "rank margins" = probability("rank"), "Pareto margins" = probability("pareto"),
    "the paper's interval" = probability("pareto", interval = "dependence")
  ),
  736, replicates, p = c(3e-4, 3e-4)
))[c("estimator", "within_3", "coverage", "width")])
