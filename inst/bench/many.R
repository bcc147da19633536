# joint_tail() on three or more columns, beside texmex and VineCopula.
# Arguments: parts (any of benchmark, further, wide, real), replicates, peers
# (TRUE or FALSE), workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
source(bench_file("many-distributions.R"))
parts <- setting("parts", c("benchmark", "further", "wide", "real"))
peers <- setting("peers", TRUE)
if (peers) need_peers(c("evd", "texmex", "VineCopula"))
n <- 2000

# A case has a sampler, two targets as rows of `at`, and their `truth`.
shares_of <- function(d) rbind(rep(1e-3, d), c(5e-4, rep(1e-2, d - 1)))
from_model <- function(model) {
  exact <- tail_prob(model, marginal = shares_of(length(model$names)))
  list(
    draw = function() rtail(n, model), at = as.matrix(exact[model$names]), truth = exact$estimate
  )
}

# The levels and the truth of any sampler, from ten million rows.
from_sampler <- function(draw) {
  set.seed(1)
  chunks <- 20
  shares <- shares_of(ncol(draw(10)))
  tops <- do.call(rbind, lapply(seq_len(chunks), function(i) {
    x <- draw(5e5)
    x[rowSums(x > rep(apply(x[1:1e5, ], 2, stats::quantile, 0.985), each = nrow(x))) > 0, ]
  }))
  size <- chunks * 5e5
  at <- vapply(seq_len(ncol(tops)), function(j) sort(tops[, j], TRUE)[size * shares[, j]], c(0, 0))
  truth <- apply(at, 1, function(levels) sum(colSums(t(tops) >= levels) == ncol(tops))) / size
  list(draw = function() draw(n), at = at, truth = truth)
}

normals <- function(n, correlation) {
  matrix(stats::rnorm(n * nrow(correlation)), n) %*% chol(correlation)
}
chain <- function(d, rho) rho^abs(outer(1:d, 1:d, "-"))
equal <- function(d, rho) rho + (1 - rho) * diag(d)
frechet <- function(n, d) matrix(1 / stats::rexp(n * d), n)
sites <- as.matrix(stats::dist(expand.grid(1:3, 1:2)))

# None of these is a tree of the links that joint_tail() fits.
further <- list(
  "Student chain, 5" = function(n) normals(n, chain(5, 0.8)) / sqrt(stats::rchisq(n, 5) / 5),
  "Gaussian field, 6" = function(n) exp(normals(n, exp(-sites / 6))),
  "max-linear, 4" = function(n) {
    shocks <- frechet(n, 3)
    weights <- rbind(c(0.3, 0.5, 0.1), c(0.4, 0.3, 0), c(0.2, 0, 0.6), c(0.35, 0.1, 0.3))
    sqrt(pmax(
      outer(shocks[, 1], weights[, 1]), outer(shocks[, 2], weights[, 2]),
      outer(shocks[, 3], weights[, 3]), 0.25 * frechet(n, 4)
    ))
  },
  "rare common source, 4" = function(n) {
    normals(n, equal(4, 0.2)) + (stats::runif(n) < 0.03) * stats::rexp(n, 1 / 2)
  },
  "dependent body, weak tail, 3" = function(n) {
    wild <- stats::runif(n) < 0.2
    wild * 2 * normals(n, equal(3, 0.6)) + (1 - wild) * normals(n, equal(3, 0.95))
  },
  "two regimes of volatility, 10" = function(n) {
    wild <- stats::runif(n) < 0.1
    wild * 2.5 * normals(n, equal(10, 0.8)) + (1 - wild) * normals(n, equal(10, 0.3))
  }
)
wide <- list(
  "logistic, 50" = many("gumbel", 50, "logistic", 0.6, dim = 50),
  "Student, 30" = many("burr", 30, "student", df = 4, loadings = seq(0.7, 0.9, length.out = 30)),
  "Gaussian, 50" = many("lognormal", 50, "gaussian", loadings = rep(c(0.9, 0.85), 25)),
  "nested logistic, 20" = many(
    "gamma", 20, "nested_logistic", theta = 0.7, within = c(0.3, 0.4, 0.5, 0.6),
    groups = rep(1:4, 5)
  )
)

# A vine on all the ranks, with this package's margins, sampled given its rarest column.
vine_all <- function(x, at) {
  d <- ncol(x)
  vine <- fit_vine(x)
  p <- vapply(
    1:d, function(j) tail_prob(fit_margin(x[, j]), at[, j], level = NULL)$estimate, at[, 1]
  )
  first <- vine$Matrix[d, d]
  apply(p, 1, function(shares) {
    inputs <- matrix(stats::runif(2e4 * d), 2e4)
    inputs[, first] <- 1 - shares[first] * inputs[, first]
    shares[first] * mean(colSums(1 - t(VineCopula::RVineSim(2e4, vine, inputs)) < shares) == d)
  })
}

one_replicate <- function(case, peers) {
  x <- case$draw()
  fit <- joint_tail(x)
  rows <- scored(tail_prob(fit, unname(case$at)), case$truth)
  pair <- stats::setNames(case$at[1, 1:2], fit$data$names[1:2])
  own <- tail_prob(joint_tail(x[, 1:2]), unname(pair), level = NULL)$estimate
  rows$pair <- exp(abs(log(tail_prob(fit, pair, level = NULL)$estimate / own)))
  rows$warned <- length(fit$notes) > 0
  for (peer in if (peers) c("texmex_all", "vine_all")) {
    estimate <- tryCatch(match.fun(peer)(x, case$at), error = function(e) NA)
    rows[[peer]] <- scored(list(estimate = estimate, lower = NA, upper = NA), case$truth)$score
  }
  rows
}

accuracy_table <- function(cases, replicates, peers) {
  tabulated(
    over(cases, function(case) replicated(replicates, function() one_replicate(case, peers))),
    "case"
  )
}

# Fit one half of the rows, and count the joint events in the other.
back_test <- function(fit, rest) {
  check <- as.data.frame(tail_check(fit, rest))
  check <- check[check$kind != "margin", ]
  data.frame(
    counts = nrow(check),
    in_range = mean(check$observed >= check$lower & check$observed <= check$upper),
    failed = sum(!check$ok), observed = sum(check$observed), expected = sum(check$expected)
  )
}

replicates <- setting("replicates", 100)
if ("benchmark" %in% parts) {
  show("The benchmark", accuracy_table(lapply(many_benchmark, from_model), replicates, peers))
}
if ("further" %in% parts) {
  show("Further distributions", accuracy_table(lapply(further, from_sampler), replicates, peers))
}
if ("wide" %in% parts) {
  show(
    "Many columns, half the replicates",
    accuracy_table(lapply(wide, from_model), replicates %/% 2, FALSE)
  )
}
if ("real" %in% parts) {
  real <- list(stocks = as.data.frame(-diff(log(EuStockMarkets))), fire = danish_fire)
  show("Back-tests", over(real, function(data) {
    rows <- seq_len(nrow(data))
    over(list(`odd rows` = rows %% 2 == 1, `first half` = rows <= nrow(data) / 2), function(early) {
      back_test(suppressWarnings(joint_tail(data[early, ])), data[!early, ])
    })
  }))
}
# nolint end
