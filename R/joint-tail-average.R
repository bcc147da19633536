# The dependence half of joint_tail(): cells, candidates and weights.

# Each family's regime and prior weight, and its parameters as a function on
# the unit square, over which they are about evenly spread in strength of
# dependence. `steps` cuts that square into tiles.
candidate_families <- function() {
  logistic <- function(s, t) 0.01 + 0.99 * s
  clayton <- function(s, t) pmax(1.9 * s / (1 - 0.95 * s), 0.001)
  gaussian <- function(s, t) sinpi(0.495 * pmin(3 * s - 1, (3 * s - 1) / 2))
  student <- function(s, t) cbind(sinpi(0.75 * s - 0.26), 2^ceiling(3 * t))
  lopsided <- function(s, t) {
    weight <- 0.1 + 0.75 * abs(2 * t - 1)
    cbind(ifelse(t < 0.5, weight, 1), ifelse(t < 0.5, 1, weight), 1 / (0.1 + 0.85 * s))
  }
  family <- function(dependent, prior, steps, theta) as.list(environment())
  list(
    logistic = family(TRUE, 0.15, c(40, 1), logistic),
    asymmetric_logistic = family(TRUE, 0.1, c(8, 10), lopsided),
    student = family(TRUE, 0.15, c(24, 3), student),
    survival_clayton = family(TRUE, 0.1, c(40, 1), clayton),
    gaussian = family(FALSE, 0.2, c(60, 1), gaussian),
    inverted_logistic = family(FALSE, 0.1, c(40, 1), logistic),
    inverted_asymmetric_logistic = family(FALSE, 0.05, c(8, 10), lopsided),
    clayton = family(FALSE, 0.15, c(40, 1), clayton)
  )
}

# One candidate for each tile of each family.
candidate_tiles <- function(families) {
  stack_columns(unname(Map(function(family, name) {
    tile <- seq_len(prod(family$steps)) - 1
    each <- list(family = name, dependent = family$dependent, prior = family$prior / length(tile))
    c(
      lapply(each, rep, length(tile)),
      list(s = tile %% family$steps[1], t = tile %/% family$steps[1])
    )
  }, families, names(families))))
}

# The copulas at `place`, which has a row of two fractions within each tile.
tile_members <- function(families, tiles, place = matrix(0.5, length(tiles$family), 2)) {
  theta <- matrix(0, length(tiles$family), 3)
  for (name in unique(tiles$family)) {
    rows <- tiles$family == name
    steps <- families[[name]]$steps
    values <- families[[name]]$theta(
      (tiles$s + place[, 1])[rows] / steps[1], (tiles$t + place[, 2])[rows] / steps[2]
    )
    theta[rows, seq_len(NCOL(values))] <- values
  }
  list(family = tiles$family, theta = theta)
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
  families <- candidate_families()
  candidates <- candidate_tiles(families)
  cells <- tail_cells(data, k)
  probabilities <- cell_probabilities(tile_members(families, candidates), cells$cuts, data$n)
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
  # Draws fill their tiles, or a large sample's interval would shrink to one point.
  place <- pnorm(lattice_normals(draws, 11:12))
  list(
    members = tile_members(families, lapply(candidates, `[`, chosen), place),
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
