# Years of a series, on real daily records and on a simulated river. The peer is a normal law fitted
# to the yearly figures. Arguments: parts (any of real, river), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("real", "river"))
replicates <- setting("replicates", 10)

# Each is a list of whole years of daily values.
by_year <- function(x, year) {
  Filter(function(own) length(own) >= 365, split(x[!is.na(x)], year[!is.na(x)]))
}
series <- list(
  "Fort Collins heat" = function() with(cran_data("extRemes", "FCwx"), by_year(MxT, Year)),
  "Fort Collins rain" = function() with(cran_data("extRemes", "Fort"), by_year(Prec, year)),
  "Irish wind" = function() with(cran_data("gstat", "wind"), by_year(VAL, year)),
  "French wind" = function() with(cran_data("mev", "frwind"), by_year(S2, format(date, "%Y")))
)

# The range from the 10% to the 90% year, for years that are laid end to end.
deciles <- function(years, formulas) {
  x <- unlist(years, use.names = FALSE)
  fit <- fit_margin(data.frame(x, day = as.Date("1900-12-31") + seq_along(x)), time = "day")
  made <- do.call(tail_years, c(list(fit), formulas))
  tail_quantile(made, c(0.9, 0.1), of = names(formulas))
}

one_series <- function(load) {
  years <- load()
  high <- stats::quantile(unlist(years), c(0.9, 0.97), names = FALSE)
  formulas <- list(
    total = ~ sum(x), days = ~ sum(x > high[2]), excess = ~ sum(pmax(x - high[1], 0)),
    week = ~ max(diff(cumsum(x), 7))
  )
  figures <- sapply(formulas, function(formula) {
    vapply(years, function(x) eval(formula[[2]], list(x = x), environment(formula)), 0)
  })
  truth <- apply(figures, 2, stats::quantile, c(0.1, 0.9))
  whole <- matrix(suppressWarnings(deciles(years, formulas))$estimate, 2)
  spread <- rep(c(diff(whole) / diff(truth)), each = 2)
  count <- max(length(years) %/% 3, 8)
  replicated(replicates, function() {
    kept <- sort(sample(length(years), count))
    own <- deciles(years[kept], formulas)
    error <- apply(figures[kept, ], 2, stats::sd) * sqrt((1 + stats::qnorm(0.9)^2 / 2) / count)
    data.frame(
      figure = own$of, spread, within_25 = abs(log(spread)) < log(1.25),
      coverage = scored(own, c(truth))$coverage,
      width = (own$upper - own$lower) / rep(2 * stats::qt(0.975, count - 1) * error, each = 2)
    )
  })
}

if ("real" %in% parts) {
  show(
    "Spread over the record's, and from a third of the years, coverage and width over the peer's",
    tabulated(over(series, one_series), c("case", "figure"))
  )
}

if ("river" %in% parts) {
  flow <- function(years) {
    exp(cospi(2 * seq_len(365 * years) / 365) + autoregression(365 * years, 0.7) / 2)
  }
  set.seed(1)
  truth <- stats::quantile(colSums(matrix(flow(2e4), 365)), 0.99)
  rows <- replicated(2 * replicates, function() {
    fit <- fit_margin(data.frame(x = flow(40), day = as.Date("1980-12-31") + 1:14600), time = "day")
    scored(tail_quantile(tail_years(fit, total = ~ sum(x)), 0.01), truth)
  })
  show("The 1-in-100 total from 40 years", data.frame(
    within_10 = mean(abs(rows$ratio - 1) < 0.1), coverage = mean(rows$coverage),
    ratio = median(rows$ratio)
  ))
}
# nolint end
