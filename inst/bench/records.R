# Censoring, gaps and covariates, on the bivariate benchmark at n = 3000.
# Arguments: parts (any of censored, gaps, covariates, real), replicates, workers, seed.
source(system.file("bench", "common.R", package = "jointtail"))
source(bench_file("distributions.R"))
parts <- setting("parts", c("censored", "gaps", "covariates", "real"))
n <- 3000

# Each variant takes a sample, the levels and a function for the true quantiles.
plain <- function(x, at, ...) tail_prob(joint_tail(x), at)
censored <- function(x, at, quantiles) {
  limits <- apply(quantiles(c(0.05, 0.02, 0.005, 0)), 2, sample, n, TRUE)
  flags <- list(X = x[, 1] > limits[, 1], Y = x[, 2] > limits[, 2])
  tail_prob(joint_tail(pmin(x, limits), censored = flags), at)
}
with_gap <- function(na) {
  function(x, at, ...) tail_prob(joint_tail(replace(x, cbind(seq_len(n / 2), 2), NA), na = na), at)
}
year <- seq(0, 30, length.out = n)
trends <- function(x, at, quantiles) {
  # The additive trend covers twice the distance between the quartiles.
  slope <- 2 * diff(quantiles(c(0.75, 0.25))[, 2]) / 30
  moved <- function(x, year) data.frame(X = x[, 1] * 1.05^year, Y = x[, 2] + slope * year)
  fit <- joint_tail(cbind(moved(x, year), year), covariates = ~ year)
  tail_prob(fit, moved(at, 35), newdata = data.frame(year = 35))
}
season <- function(x, at, ...) {
  scale <- function(year) exp(0.4 * cospi(2 * year))
  fit <- joint_tail(data.frame(x * scale(year), year), covariates = ~ yearly_cycle(year))
  tail_prob(fit, at * scale(35), newdata = data.frame(year = 35))
}
no_effect <- function(x, at, ...) {
  tail_prob(
    joint_tail(data.frame(x, year), covariates = ~ year), at, newdata = data.frame(year = 35)
  )
}
variants <- c(
  list(plain = plain), if ("censored" %in% parts) list(censored = censored),
  if ("gaps" %in% parts) {
    list("half missing, omit" = with_gap("omit"), "half missing, keep" = with_gap("keep"))
  },
  if ("covariates" %in% parts) list(trends = trends, season = season, "no effect" = no_effect)
)

if (length(variants) > 1) {
  rows <- over(benchmark, function(model) {
    exact <- tail_prob(model, marginal = targets)
    quantiles <- function(p) as.matrix(tail_prob(model, marginal = cbind(X = p, Y = p))[1:2])
    replicated(setting("replicates", 200), function() {
      x <- rtail(n, model)
      over(variants, function(variant) {
        scored(variant(x, as.matrix(exact[1:2]), quantiles), exact$estimate)
      })
    })
  })
  names(rows)[1:2] <- c("model", "variant")
  table <- tabulated(rows, c("model", "variant"))
  overall <- table[table$model == "ALL", -1]
  overall$lowest_coverage <- means_by(table, "coverage", "variant", min)$coverage
  show("Over the eight distributions", overall)
}

if ("real" %in% parts) {
  need_peers("mev")
  wind <- mev::frwind[c("date", "S1", "S2", "S3", "S4")]
  early <- wind$date < stats::median(wind$date)
  formulas <- list(
    none = NULL, season = ~ yearly_cycle(date), "season and trend" = ~ yearly_cycle(date) + date
  )
  show("Four French wind stations: the early years predict the late ones", over(formulas,
                                                                                function(formula) {
    fit <- suppressMessages(
      suppressWarnings(joint_tail(wind[early, ], time = "date", covariates = formula))
    )
    check <- as.data.frame(suppressMessages(tail_check(fit, wind[!early, ])))
    data.frame(
      counts = nrow(check),
      in_range = mean(check$observed >= check$lower & check$observed <= check$upper),
      failed = sum(!check$ok), observed = sum(check$observed), expected = sum(check$expected)
    )
  }))
}
