# The dependence half of joint_tail(): cells, candidates and weights.

# Parameters on grids that are about evenly spread in strength of dependence,
# and the prior weight of each grid.
candidate_grids <- function() {
  unit <- ppoints(40, 0.5)
  tau <- 0.95 * unit
  correlation <- sinpi(c(-rev(unit[c(FALSE, TRUE)]), unit) * 0.495)
  lopsided <- cbind(rep(c(0.2, 0.35, 0.5, 0.7), each = 8), 1, 1 / (0.1 + 0.85 * ppoints(8, 0.5)))
  lopsided <- rbind(lopsided, lopsided[, c(2, 1, 3)])
  student <- function(df) cbind(sinpi(seq(-0.25, 0.475, length.out = 24)), df)
  grid <- function(family, dependent, prior, theta) {
    theta <- cbind(theta, 0, 0)[, 1:3]
    list(family = rep(family, nrow(theta)), dependent = rep(dependent, nrow(theta)),
         prior = rep(prior / nrow(theta), nrow(theta)), theta = theta)
  }
  grids <- list(
    grid("logistic", TRUE, 0.15, 0.01 + 0.99 * unit),
    grid("asymmetric_logistic", TRUE, 0.1, lopsided),
    grid("student", TRUE, 0.15, rbind(student(2), student(4), student(8))),
    grid("survival_clayton", TRUE, 0.1, 2 * tau / (1 - tau)),
    grid("gaussian", FALSE, 0.2, correlation),
    grid("inverted_logistic", FALSE, 0.1, 0.01 + 0.99 * unit),
    grid("inverted_asymmetric_logistic", FALSE, 0.05, lopsided),
    grid("clayton", FALSE, 0.15, 2 * tau / (1 - tau))
  )
  c(stack_columns(lapply(grids, `[`, 1:3)), list(theta = do.call(rbind, lapply(grids, `[[`, 4))))
}

# For each column the increasing depths at which it is cut, ending with n, and
# the table of counts between them.
tail_cells <- function(data, k) {
  wanted <- round(k / 2^(min(9, floor(log2(k / 3))):0))
  cuts <- lapply(1:2, function(j) {
    above <- cpp_count_above(data, j, k_threshold(data, j, wanted))
    unique(c(above[above > 0], if (all(above == 0)) tie_end(data, j, 1), data$n))
  })
  rows <- unique(unlist(lapply(1:2, function(j) data$order[seq_len(rev(cuts[[j]])[2]), j])))
  bin <- function(j) findInterval(data$depths[rows, j], cuts[[j]], left.open = TRUE)
  counts <- tabulate(1 + bin(1) + length(cuts[[1]]) * bin(2), prod(lengths(cuts)))
  counts[length(counts)] <- data$n - length(rows)
  list(cuts = cuts, counts = counts)
}

# The probability of each cell, a row per candidate.
cell_probabilities <- function(candidates, cuts, n) {
  size <- length(candidates$family)
  corners <- as.matrix(expand.grid(cuts)) / n
  at <- marginal_probs(NULL, NULL, corners, size)
  below <- member_values(candidates, at[[1]], at[[2]])
  steps <- lapply(lengths(cuts), function(m) diag(m) - (col(diag(m)) == row(diag(m)) + 1))
  pmax(below %*% kronecker(steps[[2]], steps[[1]]), 1e-300)
}

average_families <- function(data, k, inflation, draws) {
  candidates <- candidate_grids()
  cells <- tail_cells(data, k)
  probabilities <- cell_probabilities(candidates, cells$cuts, data$n)
  loglik <- drop(log(probabilities) %*% cells$counts)
  evidence <- min(1, 1000 / (likelihood_power * k)) / inflation
  lack <- lack_of_fit(cells, data$n * probabilities[which.max(loglik), ], evidence)
  power <- likelihood_power * evidence / lack$dispersion
  weight <- candidates$prior * exp(power * (loglik - max(loglik)))
  weight <- weight / sum(weight)

  # Candidates in order of their joint probability in the last cell, so that
  # evenly spread draws are evenly spread in what matters.
  ranking <- order(probabilities[, 1])
  chosen <- ranking[findInterval(ppoints(draws, 0.5), cumsum(weight[ranking])) + 1]
  list(
    members = list(family = candidates$family[chosen], theta = unname(candidates$theta[chosen, ])),
    weights = sort(rowsum(weight, candidates$family)[, 1], decreasing = TRUE),
    regimes = c(
      dependent = sum(weight[candidates$dependent]),
      independent = sum(weight[!candidates$dependent])
    ),
    misfit = lack$misfit, note = lack$note
  )
}

# Compares the best candidate with the table by the deviance. Its mean and
# variance under Poisson counts allow for sparse cells, less the degrees of
# freedom that the fixed margins and the fit take up.
lack_of_fit <- function(cells, expected, evidence) {
  deviance <- function(count, mean) 2 * (count * log(pmax(count, 1) / mean) - count + mean)
  means <- vapply(
    pmin(expected, 20), function(mean) sum(stats::dpois(0:60, mean) * deviance(0:60, mean)), 0
  )
  df <- max(sum(means) - sum(lengths(cells$cuts)), 2)
  excess <- evidence * max(sum(deviance(cells$counts, expected)) - df, 0)
  # Counting fewer extremes' worth of evidence scales down the excess alone.
  poor <- pchisq(df + excess, df, lower.tail = FALSE) < 0.001
  list(
    dispersion = 1 + excess / df, misfit = if (poor) min(log1p(excess / df), 1.5) else 0,
    note = if (poor) paste0(
      "None of the dependence families fits the joint tail (the best has ",
      number(1 + excess / df, 2), " times the expected deviance), so the intervals are widened. ",
      "Look at plot() and tail_compare(); outliers or a mixture of sources can cause this."
    )
  )
}
