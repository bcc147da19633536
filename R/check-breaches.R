# A back-test beyond its counts: whether breaches of a level come apart, and how deep they go.

# The shortfall is integrated over levels at these probabilities.
shortfall_shares <- 10^seq(-1.125, -6, by = -0.25)

# These tests need this many breaches. They fail at this level, shared among those of their kind.
fewest_breaches <- 3
breach_test_level <- 0.01

# The rows of the tests, for the oriented `values` of a response and its `levels` in each row. Those
# have a column for each of the falling probabilities `p`, which include the `shares` to test.
breach_tests <- function(object, response, values, levels, p, shares) {
  tests <- lapply(match(shares, p), function(i) {
    breached <- values > levels[, i]
    if (sum(breached, na.rm = TRUE) < fewest_breaches) return(NULL)
    own <- which(breached)
    fitted <- c(object$data$n * p[i], cluster_size(object))
    deep <- shortfall_test(
      values[own], levels[own, i:length(p), drop = FALSE], p[i:length(p)], fitted
    )
    deep[1:4] <- response$side * deep[c(1, 2, if (response$side > 0) 3:4 else 4:3)]
    cbind(share = p[i], rbind(independence_test(breached[!is.na(breached)]), deep))
  })
  tests <- do.call(rbind, tests)
  if (is.null(tests)) return(NULL)
  rownames(tests) <- NULL
  table <- new_counts(
    c("independence", "shortfall"), response$label, tests[, 1], tests[, 2], tests[, 3], NA_real_,
    "row", side = side_word(response$side)
  )
  table <- c(table, list(
    lower = tests[, 4], upper = tests[, 5], p.value = tests[, 6],
    ok = tests[, 6] > breach_test_level / (nrow(tests) / 2)
  ))
  frame_rows(table, order(table$kind))
}

# Christoffersen's likelihood ratio of a Markov chain to independent breaches. It depends on how
# many breaches follow another, whose law given their number is hypergeometric. That gives an exact
# mid-p value, where the usual chi-squared one is far off with few breaches.
independence_test <- function(breached) {
  n <- length(breached)
  count <- sum(breached)
  repeats <- seq(max(2 * count - n - 1, 0), count - 1)
  chances <- stats::dhyper(repeats, count - 1, n - count + 1, count)
  part <- function(hits, trials) {
    hits <- pmin(hits, trials)
    stats::dbinom(hits, trials, hits / max(trials, 1), log = TRUE) - lchoose(trials, hits)
  }
  ratios <- part(repeats, count) + part(count - repeats, n - count)
  seen <- sum(breached[-1] & breached[-n])
  own <- ratios[repeats == seen]
  c(
    seen, sum(chances * repeats), stats::qhyper(c(0.025, 0.975), count - 1, n - count + 1, count),
    sum(chances[ratios > own + 1e-9]) + sum(chances[abs(ratios - own) <= 1e-9]) / 2
  )
}

# The mean of the breaches against the fit's shortfall in those rows. Their total excess is taken as
# gamma, with the fit's mean and variance. The fit's own mean excess has the error of the rows that
# it had beyond the level, so the ratio is F. `fitted` is that number, and the size of a cluster.
shortfall_test <- function(values, levels, p, fitted) {
  excesses <- (levels[, -1, drop = FALSE] + levels[, -length(p), drop = FALSE]) / 2 - levels[, 1]
  weights <- -diff(p) / (p[1] - p[length(p)])
  means <- drop(excesses %*% weights)
  variation <- sum(excesses^2 %*% weights - means^2) / sum(means^2)
  free <- 2 * c(sum(means)^2 / sum(means^2), fitted[1]) / variation / fitted[2]
  base <- mean(levels[, 1])
  if (!isTRUE(variation > 0)) return(c(mean(values), base, base, base, 0))
  below <- stats::pf((mean(values) - base) / mean(means), free[1], free[2])
  c(
    mean(values), base + mean(means) * c(1, stats::qf(c(0.025, 0.975), free[1], free[2])),
    2 * min(below, 1 - below)
  )
}

# Every row's `value` and `levels` on the user's scale, and when it was.
back_test_series <- function(rows, response, values, levels, shares) {
  list(
    row = rows$rows[seq_len(rows$n)] %||% seq_len(rows$n), time = rows$time$stamps,
    value = response$side * values, levels = response$side * levels, shares = shares,
    breached = values > levels, label = response$label
  )
}

breaches_of <- function(series) {
  cells <- which(series$breached, arr.ind = TRUE)
  list2DF(c(
    frame_rows(Filter(length, series[c("time", "row")]), cells[, 1]),
    list(
      share = series$shares[cells[, 2]], level = series$levels[cells],
      value = series$value[cells[, 1]]
    )
  ))
}

breach_verdict <- function(table) {
  worst <- function(kind) {
    own <- which(table$kind == kind & !table$ok)
    frame_rows(table, own[which.min(table$p.value[own])])
  }
  runs <- worst("independence")
  deep <- worst("shortfall")
  c(
    if (length(runs$kind) == 0) "The breaches come independently." else paste0(
      "The breaches are not independent: at the ", percent(runs$share), " level ", runs$observed,
      " follow another, where ", number(runs$expected, 2), " would by chance. A covariate such as ",
      "the recent volatility lets the level move."
    ),
    if (length(deep$kind) == 0) "Their sizes agree with the fit's shortfall." else paste0(
      "Their sizes contradict the fit: beyond the ", percent(deep$share), " level they average ",
      number(deep$observed), ", and its shortfall is ", number(deep$expected), "."
    )
  )
}

# The losses in order, under the level that comes nearest to 1%.
breaches_panel <- function(series) {
  i <- which.min(abs(log(series$shares / 0.01)))
  at <- if (is.null(series$time)) series$row else as_years(series$time)
  breached <- which(series$breached[, i])
  new_panel("Back-test", if (is.null(series$time)) "Row" else "Year", series$label, c(
    cloud_layers(at, series$value),
    list(
      line_layer(at, series$levels[, i], label = paste(percent(series$shares[i]), "level")),
      if (length(breached) > 0) {
        point_layer(at[breached], series$value[breached], 2, "breach", size = 0.9)
      }
    )
  ))
}
