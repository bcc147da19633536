# Tomorrow's 99% value at risk, rolling and out of sample, beside filtered historical simulation.
# Both use the same exponentially weighted volatility, and are fitted afresh every 250 days to the
# 2500 before. The loss is the quantile loss, over that of the peer.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))

stocks <- c("BA", "CAT", "DD", "DIS", "GE", "IBM", "KO", "XOM")
books <- list(
  "S&P 500" = function() cbind(index = c(unclass(cran_data("qrmdata", "SP500")))),
  "eight Dow stocks" = function() {
    stats::na.omit(unclass(cran_data("qrmdata", "DJ_const"))[, stocks])
  }
)

one_book <- function(load) {
  losses <- -100 * diff(log(load()))
  book <- rowMeans(losses)
  variance <- stats::filter(0.06 * book^2, 0.94, "recursive", init = stats::var(book))
  x <- data.frame(losses, vol = sqrt(c(variance[1], variance[-length(book)])))
  levels <- do.call(rbind, lapply(seq(2501, nrow(x) - 249, 250), function(first) {
    past <- first - 2500:1
    next_year <- first + 0:249
    fit <- suppressWarnings(if (ncol(losses) == 1) {
      fit_margin(x[past, ], covariates = ~vol)
    } else {
      joint_tail(x[past, ], covariates = ~vol, tail = "both")
    })
    ours <- suppressWarnings(tail_quantile(
      fit, 0.01, of = stats::setNames(rep(1 / ncol(losses), ncol(losses)), colnames(losses)),
      newdata = x[next_year, "vol", drop = FALSE], level = NULL
    ))
    filtered <- stats::quantile(book[past] / x$vol[past], 0.99) * x$vol[next_year]
    cbind(loss = book[next_year], jointtail = ours$estimate, filtered)
  }))
  excess <- levels[, 1] - levels[, -1]
  costs <- colMeans(excess * (0.99 - (excess < 0)))
  data.frame(
    days = nrow(levels), expected = nrow(levels) / 100, breaches = sum(excess[, 1] > 0),
    peer_breaches = sum(excess[, 2] > 0), loss = costs[[1]] / costs[[2]]
  )
}

show("Rolling value at risk", over(books, one_book))
# nolint end
