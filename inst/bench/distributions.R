# The bivariate distributions that several benchmarks share, and their targets:
# the levels with these true marginal probabilities.
model <- function(first, second, ...) tail_model(..., margins = c(first, second))
benchmark <- list(
  "logistic 0.5" = model("burr", "lognormal", "logistic", 0.5),
  "logistic 0.8" = model("gamma", "burr", "logistic", 0.8),
  "Student 4" = model("burr", "burr", "student", 0.5, 4),
  "survival Clayton 1" = model("lognormal", "gamma", "survival_clayton", 1),
  "Gaussian 0.5" = model("normal", "normal", "gaussian", 0.5),
  "Gaussian 0.8" = model("lognormal", "burr", "gaussian", 0.8),
  "inverted logistic 0.5" = model("gamma", "lognormal", "inverted_logistic", 0.5),
  "Frank 2" = model("burr", "gamma", "frank", 2)
)
# None of these copulas is among the families that joint_tail() averages.
further <- list(
  "Husler-Reiss 1.3" = model("lognormal", "exponential", "husler_reiss", 1.3),
  "Marshall-Olkin 0.3" = model("pareto", "gamma", "marshall_olkin", 0.3),
  "asymmetric mixed" = model("gumbel", "burr", "asymmetric_mixed", 0.3, 0.2),
  "Archimax mixed" = model("frechet", "normal", "archimax_mixed", 0.5),
  "FGM 0.8" = model("exponential", "lognormal", "fgm", 0.8),
  "Ali-Mikhail-Haq 0.7" = model("burr", "gumbel", "amh", 0.7),
  "Gaussian mixture" = tail_model("gaussian_mixture", 0.7, -0.4, 0.4),
  "elliptical, exponential radius" = tail_model("elliptical", 0.5, beta = 1)
)
targets <- rbind(c(1e-3, 1e-3), c(1e-2, 5e-4))
