# The study of section 5.2 in Fougeres, de Haan and Mercadier (2015).
# Arguments: replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))

models <- list(
  Cauchy = tail_model("cauchy"), "Student 2" = tail_model("student", 0.5, 2),
  "BPII(3)" = tail_model("pareto2", 3), "logistic 1/3" = tail_model("logistic", 1 / 3),
  "Archimax logistic" = tail_model("archimax_logistic"),
  "Archimax mixed" = tail_model("archimax_mixed")
)
grid <- cbind(1 - (1:30) / 30, (1:30) / 30)
fixed <- c(10, 20, 30, 50, 75, 100, 150, 200, 300, 400, 600)
estimators <- c(
  default = function(x) tail_stdf(fit_stdf(x), grid, level = 0.95, replicates = 200),
  ratio = function(x) tail_stdf(fit_stdf(x, "ratio"), grid),
  lapply(stats::setNames(nm = fixed), function(k) {
    function(x) tail_stdf(fit_stdf(x, "empirical", k), grid)
  })
)
results <- as.data.frame(study(
  models, estimators, 1000, setting("replicates", 200),
  truth = function(model) tail_stdf(model, grid)$estimate
))

table <- do.call(rbind, lapply(names(models), function(name) {
  part <- results[results$model == name, ]
  error <- tapply(abs(part$estimate - part$truth), part$estimator, mean) * 30 / 31
  best <- which.min(error[as.character(fixed)])
  own <- part[part$estimator == "default" & part$target < 30, ]
  data.frame(
    model = name, default = error[["default"]], ratio_estimator = error[["ratio"]],
    best_k = fixed[best], empirical = error[[names(best)]],
    relative = error[["default"]] / error[[names(best)]],
    coverage = mean(own$lower <= own$truth & own$truth <= own$upper)
  )
}))
show("L1 error at n = 1000, and coverage of 95% intervals", table)
cat("Mean relative error:", round(mean(table$relative), 3), "\n")
