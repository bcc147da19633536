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

# P(all) where every marginal probability is 0.001, and the effect of rounding.
cases <- expand.grid(theta = c(0.5, 0.8), d = c(5, 10))
show("The logistic in more columns, n = 2000", do.call(rbind, Map(function(theta, d) {
  model <- tail_model("logistic", theta, dim = d, margins = "gumbel")
  exact <- tail_prob(model, marginal = rep(1e-3, d))
  rows <- replicated(setting("replicates", 200), function() {
    x <- rtail(2000, model)
    fit <- fit_stdf(x)
    known <- scored(tail_prob(fit, marginal = rep(1e-3, d), replicates = 200), exact$estimate)
    fitted <- scored(tail_prob(fit, exact[seq_len(d)], replicates = 200), exact$estimate)
    coefficient <- function(fit) coef(fit)[["extremal_coefficient"]]
    data.frame(
      within_2 = abs(log(known$ratio)) < log(2), coverage = known$coverage,
      margins_fitted_within_2 = abs(log(fitted$ratio)) < log(2), its_coverage = fitted$coverage,
      rounding = abs(coefficient(fit_stdf(round(4 * x) / 4)) / coefficient(fit) - 1)
    )
  })
  data.frame(theta, d, t(colMeans(rows)))
}, cases$theta, cases$d)))
