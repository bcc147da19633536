# The averaged margin on awkward distributions, which joint_tail() shares.
# Arguments: sets (any of awkward, further), sizes, replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))

# A margin is a sampler and a survival function.
margin <- function(draw, survival) list(draw = draw, survival = survival)
standard <- function(name, ...) {
  margin(
    function(n) match.fun(paste0("r", name))(n, ...),
    function(x) match.fun(paste0("p", name))(x, ..., lower.tail = FALSE)
  )
}
mixture <- function(share, common, rare) {
  margin(
    function(n) ifelse(stats::runif(n) < share, rare$draw(n), common$draw(n)),
    function(x) (1 - share) * common$survival(x) + share * rare$survival(x)
  )
}
zero <- margin(numeric, function(x) as.numeric(x < 0))
# A sum of a tide, which takes each of `heights` equally often, and a surge.
with_tide <- function(heights, surge) {
  margin(
    function(n) sample(heights, n, TRUE) + surge$draw(n),
    function(x) mean(surge$survival(x - heights))
  )
}
waves <- sinpi(2 * stats::ppoints(300, 0.5))
joint <- stats::qlnorm(0.96, 0, 0.5)

awkward <- list(
  "rain: 85% zeros" = mixture(0.15, zero, standard("gamma", 0.5)),
  "tide and surge" = with_tide(c(outer(waves, waves / 2, "+")), standard("exp", 10)),
  "1% second population" = mixture(0.01, standard("norm"), standard("gamma", 2, 0.5)),
  "Pareto on the top 4%" = margin(
    function(n) {
      u <- stats::runif(n)
      ifelse(u < 0.04, joint * (u / 0.04)^-0.6, stats::qlnorm(1 - u, 0, 0.5))
    },
    function(x) if (x > joint) 0.04 * (x / joint)^(-1 / 0.6) else stats::plnorm(x, 0, 0.5, FALSE)
  ),
  "Student, 3 df" = standard("t", 3),
  "lognormal(0, 2)" = standard("lnorm", 0, 2),
  "normal" = standard("norm"),
  "beta(2, 3)" = standard("beta", 2, 3)
)
further <- list(
  "Weibull 0.6, 95% zeros" = mixture(0.05, zero, standard("weibull", 0.6)),
  "gamma, rounded" = c(
    margin(function(n) round(stats::rgamma(n, 3, 0.5)), standard("gamma", 3, 0.5)$survival),
    step = 1
  ),
  "two scales" = mixture(0.03, standard("exp"), standard("exp", 0.25)),
  "two modes" = mixture(0.1, standard("norm"), standard("norm", 5, 0.7)),
  "tapered Pareto" = margin(
    function(n) pmin(1 / stats::runif(n), 1 + stats::rexp(n, 1 / 150)),
    function(x) min(exp((1 - x) / 150) / x, 1)
  ),
  "season and Gumbel" = with_tide(2 * waves, margin(
    function(n) -log(stats::rexp(n)), function(x) -expm1(-exp(-x))
  ))
)

# The levels of true probability 2 / n and 0.2 / n, between steps for rounded values.
level_at <- function(margin, p) {
  gap <- function(x) log(max(margin$survival(exp(x)), 1e-300) / p)
  level <- exp(stats::uniroot(gap, c(-3, 20), tol = 1e-12)$root)
  if (is.null(margin$step)) level else floor(level) + 0.5
}

margin_table <- function(margins, n) {
  rows <- over(margins, function(margin) {
    levels <- vapply(c(2, 0.2) / n, level_at, 0, margin = margin)
    truth <- vapply(levels, margin$survival, 0)
    replicated(setting("replicates", 200), function() {
      answer <- tail_prob(fit_margin(margin$draw(n)), levels)
      transform(scored(answer, truth), width = c(width[1], NA), zero = answer$estimate == 0)
    })
  })
  tabulated(rows, "case")
}

for (n in setting("sizes", c(2000, 20000))) {
  for (set in setting("sets", c("awkward", "further"))) {
    show(paste0("The ", set, " margins, n = ", n, " (width at 2 / n)"), margin_table(get(set), n))
  }
}
# nolint end
