# Return periods on long real series. A tenth of the years are fitted, and all of them give the
# truth. The peer is evd::fpot() of storm peaks. Arguments: replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
need_peers("evd")

# Each is a table of daily values after their `day`, with the calm days that end a storm.
daily <- function(day, values, gap) {
  structure(stats::na.omit(data.frame(day = as.integer(day), values)), gap = gap)
}
series <- list(
  "French wind" = function() {
    wind <- cran_data("mev", "frwind")
    daily(wind$date, wind[c("S1", "S2")], 2)
  },
  "Fort Collins rain" = function() {
    rain <- cran_data("extRemes", "Fort")
    daily(as.Date(ISOdate(rain$year, rain$month, rain$day)), rain["Prec"], 2)
  },
  "Nikkei falls" = function() {
    index <- cran_data("qrmdata", "NIKKEI")
    daily(attr(index, "index")[-1] %/% 86400, list(fall = -diff(log(c(unclass(index))))), 14)
  }
)

storm_maxima <- function(score, day, level, gap) {
  rows <- which(score > level)
  if (length(rows) == 0) return(double())
  c(tapply(score[rows], cumsum(c(TRUE, diff(day[rows]) > gap)), max))
}

# The questions are each column, and for two their minimum and their sum, in like units.
scores_of <- function(x) {
  names <- names(x)[-1]
  units <- vapply(x[-1], stats::quantile, 0, 0.999)
  parts <- paste(names, "/", units)
  code <- c(
    parts, if (length(parts) == 2) sprintf(c("pmin(%s, %s)", "%s + %s"), parts[1], parts[2])
  )
  lapply(code, str2lang)
}

one_series <- function(load) {
  x <- load()
  gap <- attr(x, "gap")
  year <- (x$day - x$day[1]) %/% 364
  whole <- seq(0, max(year) - 1)
  x <- x[year %in% whole, ]
  year <- year[year %in% whole]
  fitted <- max(5, round(length(whole) / 10))
  periods <- c(inside = 0.2, edge = 1) * fitted
  questions <- lapply(scores_of(x), function(code) {
    score <- eval(code, x)
    peaks <- sort(storm_maxima(score, x$day, stats::quantile(score, 0.98), gap), TRUE)
    levels <- unname(peaks[round(length(whole) / periods) + 1]) + 1e-9
    counts <- vapply(levels, function(level) length(storm_maxima(score, x$day, level, gap)), 0)
    list(code = code, levels = levels, truth = length(whole) * 364 / 365.25 / counts)
  })
  replicated(setting("replicates", 40), function() {
    rows <- lapply(sample(whole, fitted), function(one) which(year == one))
    part <- x[unlist(rows), ]
    part$day <- part$day + 364 * (rep(seq_len(fitted), lengths(rows)) - year[unlist(rows)])
    fit <- (if (ncol(x) == 2) fit_margin else joint_tail)(
      part[-1], time = .Date(part$day), gap = paste(gap, "days")
    )
    do.call(rbind, lapply(questions, function(q) {
      ours <- do.call(rbind, lapply(q$levels, function(level) {
        answer <- tail_prob(fit, stats::as.formula(call("~", call(">", q$code, level))))
        stats::setNames(
          answer[grep("^return_period", names(answer))], c("estimate", "lower", "upper")
        )
      }))
      score <- eval(q$code, part)
      threshold <- stats::quantile(score, 0.97, names = FALSE)
      peaks <- storm_maxima(score, part$day, threshold, gap)
      theta <- evd::fpot(peaks, threshold, std.err = FALSE)$estimate
      rates <- length(peaks) / fitted * evd::pgpd(q$levels, threshold, theta[1], theta[2], FALSE)
      rows <- rbind(
        scored(ours, q$truth), scored(list(estimate = 1 / rates, lower = NA, upper = NA), q$truth)
      )
      rows <- cbind(where = names(periods), method = rep(c("jointtail", "evd"), each = 2), rows)
      inside <- rows$where == "inside"
      rows$score[inside] <- abs(log(rows$ratio[inside])) < log(2)
      rows
    }))
  })
}

show(
  "Within a factor 3 at the edge, and 2 inside",
  tabulated(over(series, one_series), c("case", "where", "method"))
)
# nolint end
