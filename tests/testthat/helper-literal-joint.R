# Slow, literal versions of the method of joint_tail(), for continuous data.

# The posterior of a margin on a plain grid: a row for each threshold, kind,
# shape and scale, with its weight and its probability of passing `level`.
literal_margin <- function(x, level) {
  n <- length(x)
  top <- sort(x, decreasing = TRUE)
  deepest <- floor(min(3 * n^(2 / 3), n / 4))
  depths <- deepest * 2^-(0:60 / 2)
  depths <- unique(c(floor(depths[depths >= 1] + 0.5), 1))
  edges <- c((top[depths] + top[depths + 1]) / 2, top[1] + 1.5 * (top[1] - top[8]))
  passed <- c(depths[-1], 0)
  stopped <- depths - passed
  saturated <- stopped * log(stopped / depths) + passed * log(pmax(passed, 1) / depths)
  firsts <- Filter(function(i) depths[i] >= 25, seq(1, length(depths), 2))
  grid <- do.call(rbind, Map(function(first, kind) {
    score <- if (kind == "pareto") seq(-1.45 / 0.33, 8, 0.05) else seq(-2.5, 2.5, 0.05)
    unit <- edges[first + 2] - edges[first]
    g <- expand.grid(score = score, scale = unit * exp(seq(-3, 3, 0.02)))
    base <- log(n / depths[first])
    shape <- if (kind == "pareto") 0.25 + 0.33 * g$score + 1e-9 else exp(0.7 * g$score)
    hazard <- function(at) {
      z <- (at - edges[first]) / g$scale
      if (kind == "pareto") {
        log1p(pmax(shape * z, -1)) / shape
      } else {
        base * ((1 + shape * z / base)^(1 / shape) - 1)
      }
    }
    loglik <- sum(saturated[seq_len(first - 1)])
    for (i in first:length(depths)) {
      step <- hazard(edges[i + 1]) - hazard(edges[i])
      loglik <- loglik + stopped[i] * log(1 - exp(-step)) -
        if (passed[i] > 0) passed[i] * step else 0
    }
    prior <- exp(-g$score^2 / 2) + 0.08 * (kind == "pareto")
    log_weight <- ifelse(hazard(top[1]) < Inf, 0.75 * loglik - (first - 1) + log(prior), -Inf)
    data.frame(k = depths[first], kind, log_weight, p = depths[first] / n * exp(-hazard(level)))
  }, rep(firsts, each = 2), c("pareto", "weibull")))
  grid$weight <- prop.table(exp(grid$log_weight - max(grid$log_weight)))
  grid
}

literal_candidates <- function() {
  middle <- function(steps) (seq_len(steps) - 0.5) / steps
  logistic <- cbind(0.01 + 0.99 * middle(40))
  clayton <- cbind(1.9 * middle(40) / (1 - 0.95 * middle(40)))
  share <- 0.1 + 0.75 * abs(2 * middle(10) - 1)
  lopsided <- cbind(
    rep(ifelse(middle(10) < 0.5, share, 1), each = 8),
    rep(ifelse(middle(10) < 0.5, 1, share), each = 8),
    1 / (0.1 + 0.85 * middle(8))
  )
  signed <- 3 * middle(60) - 1
  list(
    logistic = list(0.15, logistic), asymmetric_logistic = list(0.1, lopsided),
    student = list(0.15, cbind(sinpi(0.75 * middle(24) - 0.26), rep(c(2, 4, 8), each = 24))),
    survival_clayton = list(0.1, clayton),
    gaussian = list(0.17, cbind(sinpi(0.495 * pmin(signed, signed / 2)))),
    inverted_logistic = list(0.07, logistic), inverted_asymmetric_logistic = list(0.03, lopsided),
    clayton = list(0.04, clayton), frank = list(0.19, cbind(10 * middle(40) - 2))
  )
}

# The weights of the thresholds k, k / 2 and k / 4, and of the families.
literal_pair_weights <- function(x, k) {
  n <- nrow(x)
  families <- literal_candidates()
  sizes <- vapply(families, function(family) nrow(family[[2]]), 0)
  prior <- rep(vapply(families, `[[`, 0, 1) / sizes, sizes)
  all_cuts <- floor(k / 2^(floor(log2(k / 3)):0) + 0.5)
  deviance <- function(count, mean) 2 * (count * log(pmax(count, 1) / mean) - count + mean)
  tables <- lapply(0:2, function(left_out) {
    cuts <- c(0, utils::head(all_cuts, length(all_cuts) - left_out), n)
    counts <- table(cut(rank(-x[, 1]), cuts), cut(rank(-x[, 2]), cuts))
    corners <- expand.grid(cuts / n, cuts / n)
    cells <- unlist(Map(function(family, name) {
      lapply(asplit(family[[2]], 1), function(theta) {
        joint <- member_values(
          list(family = name, theta = t(theta)), t(corners[[1]]), t(corners[[2]])
        )
        pmax(
          t(diff(t(diff(matrix(joint, length(cuts)))))), 1e-4 * outer(diff(cuts), diff(cuts)) / n^2
        )
      })
    }, families, names(families)), recursive = FALSE)
    loglik <- vapply(cells, function(p) sum(counts * log(p)), 0)
    expected <- n * cells[[which.max(loglik)]]
    means <- vapply(
      expected, function(m) if (m > 20) 1 else sum(dpois(0:90, m) * deviance(0:90, m)), 0
    )
    df <- max(sum(means) - 2 * nrow(counts), 2)
    list(loglik = loglik - max(loglik), dispersion = max(sum(deviance(counts, expected)) / df, 1))
  })
  loglik <- cbind(vapply(tables, `[[`, prior, "loglik"), 0)
  run <- function(from, to) sum(prior * exp(0.7 * (loglik[, from] - loglik[, to])))
  odds <- 0.05
  thresholds <- prop.table(c(
    run(1, 4), odds * run(1, 2) * run(2, 4),
    odds * (run(1, 3) + odds * run(1, 2) * run(2, 3)) * run(3, 4)
  ))
  within <- vapply(
    tables, function(table) prop.table(prior * exp(0.7 * table$loglik / table$dispersion)), prior
  )
  list(
    thresholds = thresholds,
    families = rowsum(within %*% thresholds, rep(seq_along(sizes), sizes))[, 1]
  )
}
