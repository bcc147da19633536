# The distributions of three or more columns that several benchmarks share.
many <- function(margins, d, ...) tail_model(..., margins = rep_len(margins, d))
many_benchmark <- list(
  "logistic, 3" = many(c("burr", "lognormal", "gamma"), 3, "logistic", 0.6, dim = 3),
  "nested logistic, 5" = many(
    c("lognormal", "burr", "gamma"), 5, "nested_logistic", theta = 0.75, within = c(0.4, 0.5),
    groups = c(1, 1, 2, 2, 2)
  ),
  "Student, 4" = many("burr", 4, "student", df = 4, loadings = c(0.9, 0.8, 0.7, 0.6)),
  "Gaussian, 3" = many(
    c("normal", "gamma", "lognormal"), 3, "gaussian", loadings = c(0.9, 0.8, 0.6)
  ),
  "Gaussian, 8" = many(c("lognormal", "burr"), 8, "gaussian", loadings = rep(c(0.9, 0.8), 4)),
  "inverted logistic, 4" = many(c("gamma", "lognormal"), 4, "inverted_logistic", 0.4, dim = 4),
  "independent pairs, 4" = many(
    c("burr", "gamma"), 4, "blocks", tail_model("logistic", 0.5), tail_model("gaussian", 0.81)
  )
)
