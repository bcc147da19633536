# The margins of tail_model(). Each maps levels to exceedance probabilities and
# back, so that nothing is lost to rounding far in the tail.

stats_margin <- function(p, q, ...) {
  parameters <- list(..., lower.tail = FALSE)
  list(
    survival = function(x) do.call(p, c(list(x), parameters)),
    level = function(u) do.call(q, c(list(u), parameters))
  )
}

named_margins <- function() {
  list(
    frechet = list(
      survival = function(x) -expm1(-1 / pmax(x, 0)), level = function(u) -1 / log1p(-u)
    ),
    pareto = list(survival = function(x) 1 / pmax(x, 1), level = function(u) 1 / u),
    uniform = stats_margin(stats::punif, stats::qunif),
    exponential = stats_margin(stats::pexp, stats::qexp),
    normal = stats_margin(stats::pnorm, stats::qnorm),
    lognormal = stats_margin(stats::plnorm, stats::qlnorm),
    gumbel = list(survival = function(x) -expm1(-exp(-x)), level = function(u) -log(-log1p(-u))),
    gamma = stats_margin(stats::pgamma, stats::qgamma, shape = 2),
    burr = list(survival = function(x) 1 / (1 + pmax(x, 0)^2), level = function(u) sqrt(1 / u - 1))
  )
}

usual_margin <- function(model) {
  theta <- model$copula$theta %||% c(NA, model$law$df)
  switch(model$family,
    gaussian = "normal",
    student = ,
    cauchy = c(stats_margin(stats::pt, stats::qt, df = theta[2]), name = "Student"),
    pareto2 = list(
      survival = function(x) (1 + pmax(x, 0))^(-1 / theta), level = function(u) u^-theta - 1,
      name = "Pareto II"
    ),
    "frechet"
  )
}

model_margins <- function(margins, dim) {
  if (is.list(margins) && setequal(names(margins), c("p", "q"))) margins <- list(margins)
  if (!length(margins) %in% c(1, dim)) abort("`margins` must be one margin, or one per column.")
  rep_len(lapply(margins, as_model_margin), dim)
}

as_model_margin <- function(margin) {
  if (!is.list(margin)) {
    name <- check_choice(margin, "margins", names(named_margins()))
    return(c(named_margins()[[name]], name = name))
  }
  if (is.function(margin$survival)) return(margin)
  if (!is.function(margin$p) || !is.function(margin$q)) {
    abort("A margin of your own must be list(p = , q = ), with two functions.")
  }
  list(
    survival = function(x) 1 - margin$p(x), level = function(u) margin$q(1 - u), name = "custom",
    own = margin[c("p", "q")]
  )
}
