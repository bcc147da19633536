# Return periods of joint events in 20 years of hours, a fifth of them missing.
# Arguments: parts (any of periods, index), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("periods", "index"))
hours <- 8766
years <- 20

# Each process gives two columns of n hours. Episodes end after `gap` calm hours.
processes <- list(
  "separate storms" = list(gap = 24, draw = function(n) {
    count <- ceiling(n / 150)
    lengths <- 3 + stats::rpois(count, stats::rgamma(count, 3, 1 / 7))
    starts <- cumsum(lengths + 30 + round(stats::rexp(count, 1 / 150)))
    peaks <- rtail(count, tail_model("logistic", 0.6, margins = "gamma"))
    storm <- rep(seq_len(count), lengths)
    rows <- sequence(lengths, starts)
    x <- matrix(stats::runif(2 * n, 0, 0.3), n)
    shape <- sinpi(sequence(lengths) / (lengths[storm] + 1))
    x[rows[rows <= n], ] <- (0.3 + shape * peaks[storm, ])[rows <= n, ]
    x
  }),
  "rare, flat storms" = list(gap = 24, draw = function(n) {
    count <- n %/% 400
    peaks <- rtail(count, tail_model("logistic", 0.6, margins = "exponential"))
    x <- matrix(stats::runif(2 * n, -1, 0), n)
    x[sequence(rep(24, count), 400 * seq_len(count) - 200), ] <- rep(peaks, each = 24)
    x
  }),
  "Gaussian, 0.97" = list(gap = 96, draw = function(n) {
    noise <- matrix(stats::rnorm(2 * n), n) %*% chol(matrix(c(1, 0.7, 0.7, 1), 2))
    matrix(stats::filter(sqrt(1 - 0.97^2) * noise, 0.97, "recursive"), n)
  }),
  "max-autoregression, 0.9" = list(gap = 24, draw = function(n) {
    shocks <- log(0.1 * rtail(n, tail_model("logistic", 0.6)))
    decay <- seq_len(n) * log(0.9)
    apply(shocks - decay, 2, cummax) + decay
  })
)

episodes_of <- function(rows, gap) sum(diff(c(-Inf, rows)) > gap)

# The equal levels whose joint episodes come every 20 and every 100 years, from
# 20,000 years. `same_storm` is the rate of storms in which each column passes,
# at any time, over that.
with_truth <- function(process, span = 20000) {
  set.seed(1)
  chunks <- parallel::mclapply(seq_len(span / 100), function(i) {
    set.seed(i)
    x <- process$draw(100 * hours)
    high <- stats::quantile(pmin(x[1:2e5, 1], x[1:2e5, 2]), 0.995)
    rows <- which(x[, 1] > high | x[, 2] > high)
    cbind(rows + i * 200 * hours, x[rows, ])
  }, mc.cores = setting("workers", 1))
  x <- do.call(rbind, chunks)
  least <- pmin(x[, 2], x[, 3])
  process$periods <- c(20, 100)
  process$levels <- vapply(process$periods, function(period) {
    gap <- function(level) episodes_of(x[least > level, 1], process$gap) - span / period
    stats::uniroot(gap, range(least), tol = 1e-6)$root
  }, 0)
  storm <- cumsum(diff(c(-Inf, x[, 1])) > process$gap)
  process$storm_periods <- vapply(process$levels, function(level) {
    span / length(intersect(storm[x[, 2] > level], storm[x[, 3] > level]))
  }, 0)
  process
}

# Eight gaps of half a year.
record_of <- function(process) {
  x <- process$draw(years * hours)
  kept <- !((seq_len(nrow(x)) - 1) %/% (hours / 2)) %in% sample(0:(2 * years - 1), 8)
  data.frame(when = .POSIXct(3600 * which(kept), "UTC"), x = x[kept, 1], y = x[kept, 2])
}

period_scores <- function(fit, levels, truth) {
  answer <- tail_prob(fit, unname(cbind(levels, levels)))
  periods <- stats::setNames(
    answer[paste0("return_period", c("", "_lower", "_upper"))], c("estimate", "lower", "upper")
  )
  scored(periods, truth)
}

if ("periods" %in% parts) {
  rows <- over(lapply(processes, with_truth), function(process) {
    replicated(setting("replicates", 200), function() {
      record <- record_of(process)
      rbind(
        cbind(route = "rows", period = process$periods,
              period_scores(joint_tail(record, time = "when"), process$levels, process$periods)),
        cbind(route = "storms", period = process$periods,
              period_scores(
                joint_tail(tail_events(record, "when")), process$levels, process$storm_periods
              ))
      )
    })
  })
  show(
    "Estimated over true return periods, with the gap chosen",
    tabulated(rows, c("case", "route", "period"))
  )
}

if ("index" %in% parts) {
  need_peers("exdex")
  rows <- over(processes, function(process) {
    replicated(ceiling(setting("replicates", 200) / 10), function() {
      x <- process$draw(years * hours)
      fit <- fit_margin(x[, 1], time = .POSIXct(3600 * seq_len(nrow(x)), "UTC"))
      own <- summary(fit)$extremal_index
      peer <- exdex::kgaps(
        x[, 1], stats::quantile(x[, 1], 0.98), k = round(fit$data$time$gap / 3600)
      )
      ends <- stats::confint(peer)$cis[1, ]
      data.frame(ours = own, exdex = peer$theta, inside = own >= ends[1] & own <= ends[2])
    })
  })
  show("The extremal index at the top 2%, beside exdex::kgaps()", tabulated(rows, "case"))
}
# nolint end
