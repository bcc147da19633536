# Size and power of the tests, at the 5% level.
# Arguments: replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))
replicates <- setting("replicates", 400)

wide <- function(table) {
  table$n <- paste(table$test, table$n)
  stats::reshape(table[-3], direction = "wide", idvar = "model", timevar = "n")
}

models <- list(
  "logistic 0.5" = tail_model("logistic", 0.5), "logistic 0.8" = tail_model("logistic", 0.8),
  "logistic 0.9" = tail_model("logistic", 0.9),
  "survival Clayton 1" = tail_model("survival_clayton", 1),
  "Student 4, correlation 0.5" = tail_model("student", 0.5, 4),
  "Student 4, correlation 0" = tail_model("student", 0, 4),
  "Husler-Reiss 0.7" = tail_model("husler_reiss", 0.7),
  "Gaussian 0.5" = tail_model("gaussian", 0.5),
  "Frank 2" = tail_model("frank", 2), independence = tail_model("independence")
)
tests <- list(
  calibrated = tail_dependence_test,
  asymptotic = function(x) tail_dependence_test(x, method = "asymptotic")
)
show(
  "tail_dependence_test()", wide(rejection_rates(models, tests, c(500, 2000, 20000), replicates)), 2
)

models <- list(
  "independence, Pareto" = tail_model("independence", margins = "pareto"),
  "independence, lognormal" = tail_model("independence", margins = "lognormal"),
  "Gaussian 0.5, Pareto" = tail_model("gaussian", 0.5, margins = "pareto"),
  "logistic 0.63, Pareto" = tail_model("logistic", 0.63, margins = "pareto")
)
tests <- list(
  published = function(x) tail_independence_test(x, 60),
  rank = function(x) tail_independence_test(x, 60, method = "rank")
)
show(
  "tail_independence_test(), k = 60", wide(rejection_rates(models, tests, 736, 5 * replicates)), 2
)

test <- list(overid = function(x) overid_test(fit_als(x, "marshall_olkin", 200)))
show(
  "overid_test(), k = 200",
  rejection_rates(tail_model("marshall_olkin", 0.5), test, 1e4, replicates / 2), 2
)
