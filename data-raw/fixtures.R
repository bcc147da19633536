# Saves one fit of each kind, in the current format, for the tests of later versions.
# Run it once for each new format. An existing file must never be replaced.
library(jointtail)
set.seed(1)
x <- rtail(300, tail_model("logistic", 0.5, margins = "gumbel"))
fits <- list(
  joint_tail(x), fit_pot(x), fit_stdf(x), fit_eta(x), fit_als(x), fit_conditional(x),
  fit_margin(x[, 1]), fit_margin(x[, 1], k = 60),
  joint_tail(
    data.frame(x, Z = replace(rowSums(x) + rnorm(300), 1:30, NA), year = 2000 + 1:300 / 12),
    time = "year", censored = list(X = 1:5), covariates = list(Y = as.formula("~ year", baseenv())),
    na = "keep"
  ),
  joint_tail(exp(x / 3), tail = "both", bounds = list(X = c(0, Inf))),
  fit_margin(x[1:60, 1], time = 1951:2010),
  fit_margin(x[, 1] + 2 * (1:300 <= 50), truncated = ifelse(1:300 <= 50, 0, -Inf)),
  fit_margin(x[1:40, 1], time = 1981:2020, history = list(from = 1900, to = 1980, level = 6)),
  fit_margin(x[, 1], time = rep(2001:2010, 30), exposure = setNames(11:20, 2001:2010)),
  joint_tail(
    cbind(apply(x, 2, stats::filter, c(1, 1, 1) / 2, circular = TRUE), cash = 1), block = 4
  ),
  joint_tail(cbind(x, Z = rev(x[, 1])), shape = list(X = c(0, 0.1)), pool = c("Y", "Z")),
  joint_tail(x, constraint = as.formula("~ X < Y + 5", baseenv()))
)
cases <- lapply(fits, function(fit) {
  at <- rep(5, length(fit$data$names))
  list(fit = fit, at = at, estimate = tail_prob(fit, at, level = NULL)$estimate)
})
file <- sprintf("tests/testthat/fixtures/format-%d.rds", fits[[1]]$format)
stopifnot(!file.exists(file))
saveRDS(cases, file, compress = "xz")
