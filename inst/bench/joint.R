# Accuracy and coverage of joint_tail(), beside evd and texmex.
# Arguments: parts (any of accuracy, papers, holdout), replicates, sizes,
# peers (TRUE or FALSE), mex_up_to (the largest n for texmex), workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))
source(bench_file("distributions.R"))
replicates <- setting("replicates", 200)

# lintr sees neither the helpers of common.R nor the package's data sets.
# nolint start: object_usage_linter.
accuracy_table <- function(models, n, peers) {
  # At n = 20000, mex() takes hours over 200 replicates.
  if (n > setting("mex_up_to", 5000)) peers$mex <- NULL
  estimators <- c(joint_tail = joint_tail, peers)
  run <- study(models, estimators, n, replicates, targets)
  rows_of <- function(table, estimator) {
    rows <- table[table$estimator == estimator, ]
    rbind(rows, transform(rows, model = "ALL"))
  }
  scores <- transform(summary(run), score = within_3)
  table <- means_by(rows_of(scores, "joint_tail"), c("score", "coverage"), "model")
  # The median width pools both targets, so it needs the single replicates.
  own <- transform(rows_of(as.data.frame(run), "joint_tail"),
    warned = !is.na(warning), width = upper / lower
  )
  table$warned <- means_by(own, "warned", "model")$warned
  table$width <- means_by(own, "width", "model", function(x) median(x, na.rm = TRUE))$width
  for (peer in names(peers)) {
    table[[peer]] <- means_by(rows_of(scores, peer), "score", "model")$score
  }
  table
}

papers_table <- function() {
  fitters <- c("fit_pot", "fit_stdf", "fit_eta", "fit_als", "fit_conditional")
  estimators <- lapply(stats::setNames(nm = fitters), function(fitter) {
    function(x, at) tail_prob(do.call(fitter, list(x)), at, replicates = 200)
  })
  table <- summary(study(benchmark, estimators, 2000, replicates %/% 2, targets))
  table$regime <- ifelse(table$model %in% names(benchmark)[1:4], "dependent", "independent")
  means_by(table, c("within_3", "coverage"), c("estimator", "regime"))
}

# Fit a random fifth and predict the count of joint exceedances in the rest.
# The prediction interval adds binomial noise to the probability's spread.
holdout <- function(data, share) {
  at <- vapply(data, stats::quantile, 0, 1 - share)
  rows <- sample.int(nrow(data), nrow(data) %/% 5)
  answer <- tail_prob(joint_tail(data[rows, ]), at)
  z <- stats::rnorm(4000) / stats::qnorm(0.975)
  end <- ifelse(z > 0, answer$upper, answer$lower)
  p <- answer$estimate * pmax(end / answer$estimate, 1e-9)^abs(z)
  counts <- stats::rbinom(4000, nrow(data) - length(rows), pmin(replace(p, is.na(p), 0), 1))
  ends <- stats::quantile(counts, c(0.025, 0.975), type = 1)
  observed <- sum(data[-rows, 1] > at[1] & data[-rows, 2] > at[2])
  ends[1] <= observed && observed <= ends[2]
}

holdout_table <- function() {
  set.seed(setting("seed", 1))
  real <- list(loss_alae = loss_alae, wave_surge = wave_surge, danish_fire = danish_fire[1:2])
  shares <- c("top 5%" = 0.05, "top 1%" = 0.01, "top 0.5%" = 0.005)
  held <- vapply(shares, function(share) {
    vapply(real, function(data) {
      mean(suppressWarnings(replicate(replicates, holdout(data, share))))
    }, 0)
  }, numeric(3))
  data.frame(data = names(real), held, check.names = FALSE)
}
# nolint end

parts <- setting("parts", c("accuracy", "papers", "holdout"))
if ("accuracy" %in% parts) {
  peers <- if (setting("peers", TRUE)) list(fbvpot = evd_both, mex = texmex_all)
  if (length(peers) > 0) need_peers(c("evd", "texmex"))
  for (n in setting("sizes", c(2000, 500, 20000))) {
    for (set in c("benchmark", "further")) {
      show(
        paste0("The ", set, " distributions, n = ", n, " (score: share within a factor 3)"),
        accuracy_table(get(set), n, peers)
      )
    }
  }
}
if ("papers" %in% parts) {
  show("The papers' estimators on the benchmark, n = 2000, half the replicates", papers_table())
}
if ("holdout" %in% parts) show("How often the 95% prediction interval holds", holdout_table())
