# Formulas: probabilities, quantiles, layers and shortfall of weighted sums.
# Arguments: parts (any of sums, real), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
source(bench_file("distributions.R"))
source(bench_file("many-distributions.R"))
parts <- setting("parts", c("sums", "real"))
replicates <- setting("replicates", 200)
models <- c(benchmark, many_benchmark)
as_formula <- function(...) stats::as.formula(paste0("~ ", ...))

# Each column is weighted by the inverse of its 99% level. The truth is from 4e6 rows.
sum_case <- function(model) {
  set.seed(1)
  d <- length(model$names)
  weights <- 1 / unlist(tail_prob(model, marginal = rep(0.01, d))[model$names])
  size <- 4e6
  top <- sort(
    unlist(lapply(1:4, function(i) sort(rtail(size / 4, model) %*% weights, TRUE)[1:3000])), TRUE
  )
  p <- c(1e-3, 2e-4)
  levels <- top[size * p]
  list(
    model = model, weights = weights, p = p, levels = levels,
    shortfall = mean(top[seq_len(size * p[1])]),
    layer = sum(pmin(pmax(top - levels[1], 0), levels[2] - levels[1])) / size,
    text = paste(format(weights, digits = 15), "*", model$names, collapse = " + ")
  )
}

sum_replicate <- function(case) {
  x <- rtail(2000, case$model)
  fit <- joint_tail(x)
  total <- as_formula(case$text)
  own <- do.call(
    rbind, lapply(case$levels, function(level) tail_prob(fit, as_formula(case$text, " > ", level)))
  )
  layer <- as_formula(
    "pmin(pmax(", case$text, " - ", case$levels[1], ", 0), ", diff(case$levels), ")"
  )
  data.frame(
    score = scored(own, case$p)$score,
    fit_margin = scored(tail_prob(fit_margin(drop(x %*% case$weights)), case$levels), case$p)$score,
    probability = scored(own, case$p)$coverage,
    quantile = scored(tail_quantile(fit, case$p, of = total), case$levels)$coverage,
    layer = scored(tail_mean(fit, layer), case$layer)$coverage,
    shortfall = scored(tail_mean(fit, total, p = case$p[1]), case$shortfall)$coverage
  )
}

if ("sums" %in% parts) {
  chosen <- models[setting("models", seq_along(models))]
  rows <- over(lapply(chosen, sum_case), function(case) {
    replicated(replicates, function() sum_replicate(case))
  })
  show("Weighted sums: two scores, then four coverages", tabulated(rows, "case"))
}
if ("real" %in% parts) {
  returns <- as.data.frame(diff(log(EuStockMarkets)))
  beside <- function(data, of, given = NULL, ...) {
    suppressWarnings(tail_mean(joint_tail(data, ...), of, given))
  }
  show("Within the data, beside the plain average", over(list(
    "Loss-ALAE, 1e5 over 1e5" = beside(loss_alae, ~ pmin(pmax(Loss + ALAE - 1e5, 0), 1e5)),
    "Loss-ALAE, 5e5 over 5e5" = beside(loss_alae, ~ pmin(pmax(Loss + ALAE - 5e5, 0), 5e5)),
    "Danish total" = beside(danish_fire, ~ Building + Contents + Profits),
    "Danish total, 20 over 10" = beside(
      danish_fire, ~ pmin(pmax(Building + Contents + Profits - 10, 0), 20)
    ),
    "CAC when DAX falls 2%" = beside(returns, ~ CAC, ~ DAX < -0.02, tail = "lower")
  ), identity))
}
# nolint end
