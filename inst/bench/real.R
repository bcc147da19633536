# Accuracy on long real records. Each is a population: a random part is fitted, and the whole gives
# the truth. "alone" is fit_margin() of the question's own score, and "vine" a vine copula with this
# package's margins. Arguments: records, replicates, peers (TRUE or FALSE), workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
peers <- setting("peers", TRUE)
if (peers) need_peers("VineCopula")

mth_of_rows <- function(x, m) x[order(row(x), -x)][m + ncol(x) * (seq_len(nrow(x)) - 1)]

# Each question has a `score` of a matrix of rows, which is above 0 in about `share` of the record.
questions_for <- function(x, share) {
  d <- ncol(x)
  middle <- apply(x, 2, stats::median)
  unit <- apply(x, 2, stats::quantile, 0.99) - middle
  ranks <- apply(x, 2, rank, ties.method = "max")
  high <- function(values) stats::quantile(values, 1 - share, type = 1, names = FALSE)
  levels <- function(columns, m) {
    rank <- high(mth_of_rows(ranks[, columns], m))
    at <- apply(x[, columns], 2, function(column) sort(column)[rank])
    list(
      ask = function(fit) tail_prob(fit, at, at_least = m),
      score = function(x) mth_of_rows(scale(x[, columns], at, at - middle[columns]), m)
    )
  }
  weighted <- function(weights) {
    level <- high(x %*% weights) + 1e-9
    list(
      ask = function(fit) tail_prob(fit, ~ . %*% weights > level),
      score = function(x) drop(x %*% weights) - level
    )
  }
  questions <- c(
    list(pair = levels(1:2, 2), any = levels(1:d, 1), sum = weighted(1 / unit),
         spread = weighted(c(1, -1, numeric(d - 2)) / unit)),
    if (d > 2) list(all = levels(1:d, d), half = levels(1:d, d / 2))
  )
  questions <- lapply(questions, function(q) c(q, truth = mean(q$score(x) > 0)))
  Filter(function(q) q$truth > share / 2, questions)
}

vine_rows <- function(x, count = 2e4) {
  shares <- 1 - VineCopula::RVineSim(count, fit_vine(x))
  grid <- stats::plogis(seq(-14, 12, length.out = 400))
  for (j in seq_len(ncol(x))) {
    levels <- tail_quantile(fit_margin(x[, j]), grid, level = NULL)$estimate
    shares[, j] <- stats::approx(
      stats::qlogis(grid), levels, stats::qlogis(shares[, j]), rule = 2
    )$y
  }
  shares
}

one_record <- function(load) {
  record <- as.matrix(stats::na.omit(as.data.frame(load())))
  n <- max(500, min(2000, nrow(record) %/% 15))
  questions <- list(edge = questions_for(record, 1 / n), inside = questions_for(record, 20 / n))
  replicated(setting("replicates", 20), function() {
    x <- record[sample(nrow(record), n, TRUE), ]
    fit <- joint_tail(x)
    vine <- if (peers) vine_rows(x)
    do.call(rbind, Map(function(questions, where) {
      do.call(rbind, Map(function(q, kind) {
        rows <- rbind(
          scored(q$ask(fit), q$truth), scored(tail_prob(fit_margin(q$score(x)), 0), q$truth),
          scored(
            list(estimate = if (peers) mean(q$score(vine) > 0) else NA, lower = NA, upper = NA),
            q$truth
          )
        )
        if (where == "inside") rows$score <- (abs(log(rows$ratio)) < log(1.5)) %in% TRUE
        cbind(where, kind, method = c("joint_tail", "alone", "vine"), rows)
      }, questions, names(questions)))
    }, questions, names(questions)))
  })
}

rows <- over(real_records[setting("records", seq_along(real_records))], one_record)
figures <- c("score", "coverage", "width")
table <- tabulated(rows[c("case", "where", "method", figures)], c("case", "where", "method"))
show("Within a factor 3 at the edge, and 1.5 inside", table[table$case == "ALL", -1])
own <- rows[rows$method == "joint_tail", ]
for (by in c("case", "kind")) show(paste("joint_tail() by", by), tabulated(own[c(by, figures)], by))
# nolint end
