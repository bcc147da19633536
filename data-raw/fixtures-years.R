# Saves years of a series and of a list of events, for the tests of later versions. Run it under
# each release, with its format as the argument. An existing file must never be replaced.
library(jointtail)
set.seed(1)
x <- c(stats::filter(rexp(3000), 0.5, "recursive"))
fits <- list(
  # Version 0.3.0 had no sums of rows that cluster.
  fit_margin(
    x, time = as.Date("2000-01-01") + 0:2999, gap = if (commandArgs(TRUE)[1] == 3) "0 days"
  ),
  fit_margin(x[10 * 1:300], time = 2000 + sort(runif(300, 0, 10)))
)
cases <- lapply(fits, function(fit) {
  years <- tail_years(fit, total = ~ sum(X), peak = ~ max(X))
  # A few of the years, to four digits, keep the file small.
  each <- length(years$drawn$weights) / ncol(years$infinite)
  kept <- list(
    central = seq(1, length(years$central$weights), 20),
    drawn = which((seq_along(years$drawn$weights) - 1) %% each %% 31 == 0)
  )
  for (set in names(kept)) {
    years[[set]]$values <- signif(years[[set]]$values[kept[[set]], ], 4)
    years[[set]]$weights <- signif(years[[set]]$weights[kept[[set]]], 2)
  }
  list(years = years, levels = tail_quantile(years, c(0.5, 0.01), of = "total")$estimate)
})
file <- sprintf("tests/testthat/fixtures/years-%s.rds", commandArgs(TRUE)[1])
stopifnot(!file.exists(file))
saveRDS(cases, file, compress = "xz")
