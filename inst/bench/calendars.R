# Return periods on records with recurring absences, and seasonal rain with dry days.
# Arguments: parts (any of periods, rain), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("periods", "rain"))
replicates <- setting("replicates", 200)
days <- as.Date("1970-01-01") + 0:18261
hours <- .POSIXct(3600 * 1:87660, "UTC")

# Each record is some `rows` of a Gaussian autoregression. With `slow`, a second column has only
# every sixth of them, and is the one asked about.
records <- list(
  "fifty summers" = list(
    time = days, rows = which(format(days, "%m") %in% c("06", "07", "08")), phi = 0.7, gap = 3
  ),
  "fifty years of weekdays" = list(
    time = days, rows = which(format(days, "%u") < "6"), phi = 0.7, gap = 4
  ),
  "hours and sixth hours" = list(
    time = hours, rows = 6 * 1:14610, phi = 0.97, gap = 48, slow = TRUE
  )
)

if ("periods" %in% parts) {
  rows <- over(records, function(record) {
    size <- length(record$time)
    step <- diff(record$time[1:2])
    years <- size * as.double(step, units = "days") / 365.25
    # The true level is that of an episode in a fifth of the record's length, from 400 records.
    set.seed(1)
    peaks <- unlist(replicate(400, simplify = FALSE, {
      x <- autoregression(size, record$phi)[record$rows]
      high <- x > 2.5
      tapply(x[high], cumsum(diff(c(-Inf, record$rows[high])) > record$gap), max)
    }))
    level <- sort(unname(peaks), TRUE)[400 * 5]
    replicated(replicates, function() {
      x <- autoregression(size, record$phi)
      fit <- if (is.null(record$slow)) {
        fit_margin(
          data.frame(b = x[record$rows]), time = record$time[record$rows], gap = record$gap * step
        )
      } else {
        both <- data.frame(
          a = 0.7 * (x + autoregression(size, record$phi)), b = replace(x, -record$rows, NA)
        )
        joint_tail(both, time = record$time, gap = record$gap * step, na = "keep")
      }
      answer <- tail_prob(fit, data.frame(b = level))[
        paste0("return_period", c("", "_lower", "_upper"))
      ]
      scored(stats::setNames(answer, c("estimate", "lower", "upper")), years / 5)
    })
  })
  show("Estimated over true return periods", tabulated(rows, "case"))
}

if ("rain" %in% parts) {
  wet <- function(day) 0.3 + 0.2 * cospi(2 * as.double(day) / 365.2425)
  scale <- function(day) 8 * exp(-0.2 * cospi(2 * as.double(day) / 365.2425))
  when <- data.frame(days = as.Date(c("2010-01-01", "2010-07-02")))
  truth <- scale(when$days) * stats::qgamma(1e-4 / wet(when$days), 0.8, lower.tail = FALSE)
  rows <- replicated(replicates, function() {
    rain <- (stats::runif(length(days)) < wet(days)) * scale(days) *
      stats::rgamma(length(days), 0.8)
    fit <- fit_margin(data.frame(days, rain), time = "days", covariates = ~ yearly_cycle(days))
    cbind(
      month = c("wettest", "driest"), scored(tail_quantile(fit, 1e-4, newdata = when), truth)[-1]
    )
  })
  show("The level of one day in 10,000, from fifty years", tabulated(rows, "month"))
}
# nolint end
