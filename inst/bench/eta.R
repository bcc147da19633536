# The study of section 4 in Dutang, Goegebeur and Guillou (2014).
# Arguments: replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))

replicates <- setting("replicates", 1024)
models <- list(
  "FGM -1" = tail_model("fgm", -1), "FGM 1" = tail_model("fgm", 1),
  "Frank 2" = tail_model("frank", 2)
)
k <- seq(20, 80, by = 10)
alpha <- c(0, 0.5, 1)
paths <- lapply(c("0%" = 0, "1%" = 0.01, "2%" = 0.02), function(fraction) {
  function(x) {
    path <- tail_path(fit_eta(contaminate(x, fraction), 50), k, alpha = alpha)
    path$estimate[path$term == "eta"]
  }
})
true_eta <- function(model) {
  rep(if (model$parameters == -1) 1 / 3 else 1 / 2, length(k) * length(alpha))
}
results <- as.data.frame(study(models, paths, 100, replicates, truth = true_eta))
results <- transform(results,
  contamination = estimator, alpha = alpha[(target - 1) %/% length(k) + 1],
  bias = estimate - truth, mae = abs(estimate - truth), mse = (estimate - truth)^2
)
table <- means_by(results, c("bias", "mae", "mse"), c("model", "contamination", "alpha"))
show(
  "Bias, mean absolute and mean squared error of eta at n = 100, averaged over k = 20, 30, ..., 80",
  stats::reshape(
    table, idvar = c("model", "contamination"), timevar = "alpha", direction = "wide", sep = " "
  )
)
