# Value at risk and shortfall of books of many assets, and many columns in groups.
# Arguments: parts (any of student, hedges, both, sides, groups, hundred), replicates, workers,
# seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
source(bench_file("distributions.R"))
parts <- setting("parts", c("student", "hedges", "both", "sides", "groups", "hundred"))
replicates <- setting("replicates", 200)
n <- 2000

correlations <- list(
  equal = function(d) 0.4 + 0.6 * diag(d), decaying = function(d) 0.8^abs(outer(1:d, 1:d, "-"))
)
students <- function(n, correlation) {
  x <- matrix(stats::rnorm(n * nrow(correlation)), n) %*% chol(correlation) /
    sqrt(stats::rchisq(n, 4) / 4)
  structure(x, dimnames = list(NULL, paste0("s", seq_len(ncol(x)))))
}
books <- function(d) {
  list(
    long = rep(1, d) / d, "long-short" = rep(c(1, -1), d / 2) / d,
    hedged = c(1, rep(-1 / (d - 1), d - 1))
  )
}

if ("student" %in% parts) {
  p <- c(0.01, 0.001)
  z <- stats::qt(1 - p, 4)
  rows <- over(correlations, function(correlation) {
    replicated(replicates, function() {
      d <- sample(c(10, 20, 50), 1)
      fit <- joint_tail(students(n, correlation(d)))
      book <- sample(3, 1)
      weights <- books(d)[[book]]
      scale <- sqrt(drop(weights %*% correlation(d) %*% weights))
      level <- scored(tail_quantile(fit, p, of = weights), scale * z)
      shortfall <- scored(
        tail_mean(fit, weights, p = p), scale * stats::dt(z, 4) * (4 + z^2) / 3 / p
      )
      data.frame(
        book = names(books(d))[book], p, level = level$coverage, ratio = level$ratio,
        shortfall = shortfall$coverage
      )
    })
  })
  show(
    "Student assets: coverage, and the median of estimate over truth",
    tabulated(rows, c("case", "book", "p"))
  )
}

if ("hedges" %in% parts) {
  p <- c(0.01, 0.001)
  terms <- log(c(2, 5, 7, 10, 20, 30))
  curve <- exp(-outer(terms, terms, "-")^2 / 8) + diag(5e-4, 6)
  fly <- c(0, -1, 2, -1, 0, 0)
  rows <- replicated(replicates, function() {
    x <- stats::rt(n, 4)
    pair <- joint_tail(cbind(x, y = stats::rnorm(n, -x, 0.3)), tail = "both")
    cbind(case = rep(c("hedge", "butterfly"), each = 2), p, rbind(
      scored(tail_quantile(pair, p, of = c(1, 1)), 0.3 * stats::qnorm(1 - p)),
      scored(
        tail_quantile(joint_tail(students(2 * n, curve)), p, of = fly),
        sqrt(drop(fly %*% curve %*% fly)) * stats::qt(1 - p, 4)
      )
    ))
  })
  show("Tight books", tabulated(rows[c("case", "p", "ratio", "coverage")], c("case", "p"))[1:4, ])
}

if ("both" %in% parts) {
  skewed <- function(x) ifelse(x < 0, 1.6 * x, x)
  rows <- over(list(Student = identity, skewed = skewed), function(shape) {
    draw <- function(n) shape(students(n, correlations$equal(6)))
    weights <- list("long-short" = rep(c(1, -1), 3), "short only" = rep(-1, 6))
    set.seed(1)
    truth <- apply(draw(5e6) %*% do.call(cbind, weights), 2, stats::quantile, 1 - 0.4 / n)
    replicated(replicates, function() {
      fit <- joint_tail(draw(n), tail = "both")
      levels <- do.call(rbind, lapply(weights, function(w) tail_quantile(fit, 0.4 / n, of = w)))
      cbind(book = names(weights), scored(levels, truth)[-1])
    })
  })
  show("Both tails, at probability 0.4 / n", tabulated(rows, c("case", "book")))
}

if ("sides" %in% parts) {
  rows <- over(benchmark, function(model) {
    exact <- tail_prob(model, marginal = targets)
    replicated(ceiling(replicates / 8), function() {
      x <- rtail(n, model)
      score <- function(tail) {
        scored(tail_prob(joint_tail(x, tail = tail), exact[1:2]), exact$estimate)$score
      }
      data.frame(one_sided = score("upper"), two_sided = score("both"))
    })
  })
  show("Scores of one-sided answers", utils::tail(tabulated(rows, "case"), 1))
}

if ("groups" %in% parts) {
  # The last two groups are outside the model. The truth is a product of five.
  trees <- list(
    tail_model("logistic", 0.5, dim = 10, margins = "gumbel"),
    tail_model("gaussian", loadings = rep(0.9, 10), margins = "normal"),
    tail_model("inverted_logistic", 0.3, dim = 10, margins = "gamma")
  )
  samplers <- c(lapply(trees, function(model) function(n) rtail(n, model)), list(
    function(n) students(n, 0.95^abs(outer(1:10, 1:10, "-"))),
    function(n) matrix(stats::rnorm(10 * n), n) + (stats::runif(n) < 0.05) * stats::rexp(n, 1 / 4)
  ))
  set.seed(1)
  exact <- lapply(samplers, function(draw) {
    x <- draw(1e6)
    at <- apply(x, 2, stats::quantile, 0.99)
    list(at = at, p = mean(colSums(t(x) > at) == 10))
  })
  rows <- replicated(replicates, function() {
    fit <- joint_tail(unname(do.call(cbind, lapply(samplers, function(draw) draw(n)))))
    answer <- tail_prob(fit, unname(unlist(lapply(exact, `[[`, "at"))))
    cbind(case = "five groups", scored(answer, prod(vapply(exact, `[[`, 0, "p"))))
  })
  show("P(all) of 50 columns in five independent groups", tabulated(rows, "case")[1, ])
}

if ("hundred" %in% parts) {
  models <- list(
    logistic = tail_model("logistic", 0.6, dim = 100, margins = "gumbel"),
    Gaussian = tail_model("gaussian", loadings = rep(c(0.9, 0.85), 50), margins = "lognormal")
  )
  rows <- over(models, function(model) {
    exact <- tail_prob(model, marginal = rbind(rep(1e-3, 100), c(5e-4, rep(1e-2, 99))))
    replicated(ceiling(replicates / 8), function() {
      scored(tail_prob(joint_tail(rtail(n, model)), exact[model$names]), exact$estimate)
    })
  })
  show("P(all) of 100 columns, an eighth of the replicates", tabulated(rows, "case"))
}
# nolint end
