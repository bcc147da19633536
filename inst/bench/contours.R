# Contours, a resonant response and its design point on simulated seas; and low flows with a bound.
# Arguments: parts (any of seas, flows), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("seas", "flows"))
replicates <- setting("replicates", 200)
n <- 5000

# `possible` says whether a sea state can occur, with 5% of slack on a limit.
seas <- list(
  "Weibull and lognormal" = list(possible = function(x) x$hs > 0 & x$tp > 0, draw = function(n) {
    hs <- 0.9 + stats::rweibull(n, 1.5, 2.8)
    data.frame(hs, tp = stats::rlnorm(n, 0.1 + 1.49 * hs^0.19, 0.04 + 0.17 * exp(-0.22 * hs)))
  }),
  "a steepness limit" = list(possible = function(x) x$tp > 0.95 * 3.6 * sqrt(x$hs),
      draw = function(n) {
    hs <- 1 + stats::rweibull(n, 1.7, 1.7)
    least <- 3.6 * sqrt(hs)
    data.frame(hs, tp = least + 1.2 * pmax(17 - least, 2) * stats::rbeta(n, 2.5, 2.5))
  }),
  "wind sea and swell" = list(possible = function(x) x$hs > 0 & x$tp > 3 * sqrt(x$hs),
      draw = function(n) {
    swell <- stats::runif(n) < 0.3
    hs <- 0.2 + ifelse(swell, stats::rweibull(n, 2.2, 1.5), stats::rweibull(n, 1.4, 1.8))
    data.frame(hs, tp = ifelse(swell, 13, 4.2 * sqrt(hs)) * stats::rlnorm(n, 0, 0.09))
  })
)
resonance <- ~ hs / sqrt((1 - (8 / tp)^2)^2 + (1.6 / tp)^2)

if ("seas" %in% parts) {
  rows <- over(seas, function(sea) {
    set.seed(1)
    whole <- sea$draw(2e6)
    level <- stats::quantile(eval(resonance[[2]], whole), 1 - 1 / n)
    # Only rows near the edge of the cloud can be beyond a tangent.
    scaled <- scale(as.matrix(whole)) %*% solve(chol(stats::cor(whole)))
    edge <- Reduce(`|`, lapply(1:36 / 18, function(turn) {
      along <- scaled %*% c(cospi(turn), sinpi(turn))
      along > stats::quantile(along[1:1e5], 0.995)
    }))
    edge <- as.matrix(whole[edge, ])
    replicated(replicates, function() {
      fit <- joint_tail(sea$draw(n), tail = "both")
      tangents <- return_contour(fit, 1 / n)$tangents[seq(1, 72, by = 3), ]
      along <- tcrossprod(as.matrix(tangents[c("normal_1", "normal_2")]), edge)
      beyond <- function(levels) n * rowSums(along > levels) / nrow(whole)
      point <- design_point(fit, 1 / n, of = resonance)
      data.frame(
        factor = stats::median(exp(abs(log(beyond(tangents$level))))),
        band = beyond(tangents$lower) >= 1 & beyond(tangents$upper) <= 1,
        response = scored(point, level)$coverage, possible = sea$possible(point)
      )
    })
  })
  show(
    "At p = 1 / n: the tangents' typical factor, two coverages, and possible design points",
    tabulated(rows, "case")
  )
}

if ("flows" %in% parts) {
  laws <- list(
    gamma = function(p) stats::qgamma(p, 3, 1 / 4),
    lognormal = function(p) stats::qlnorm(p, 2, 0.6),
    Weibull = function(p) stats::qweibull(p, 1.5, 10),
    shifted = function(p) 3 + stats::qweibull(p, 2.5, 10)
  )
  rows <- over(laws, function(law) {
    replicated(replicates, function() {
      answer <- tail_quantile(
        fit_margin(law(stats::runif(50)), tail = "lower", bounds = c(0, Inf)), 0.01
      )
      cbind(scored(answer, law(0.01))[-1], negative = answer$lower < 0)
    })
  })
  show("The 100-year low flow from 50 years, with a bound at zero", tabulated(rows, "case"))
}
# nolint end
