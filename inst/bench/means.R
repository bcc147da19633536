# The intervals of means and shortfalls beside a bootstrap's, on samples of real records; and how
# often a right fit is said to contradict its record. Arguments: parts (any of real, clustered,
# alarms), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("real", "clustered", "alarms"))
replicates <- setting("replicates", 20)

shortfall <- function(x) mean(x[x >= stats::quantile(x, 0.975)])

if ("real" %in% parts) {
  rows <- over(real_records, function(load) {
    record <- as.matrix(stats::na.omit(as.data.frame(load())))
    weights <- 1 / apply(record, 2, stats::sd)
    figures <- function(x) c(mean(x[, 1]), shortfall(x %*% weights))
    truth <- figures(record)
    replicated(replicates, function() {
      x <- record[sample(nrow(record), 2000, TRUE), ]
      fit <- joint_tail(x)
      answers <- rbind(tail_mean(fit, colnames(x)[1]), tail_mean(fit, weights, p = 0.025)[-1])
      again <- replicate(400, figures(x[sample(2000, replace = TRUE), ]))
      widths <- apply(again, 1, function(own) diff(stats::quantile(own, c(0.025, 0.975))))
      data.frame(
        figure = c("mean", "shortfall"), coverage = scored(answers, truth)$coverage,
        width = (answers$upper - answers$lower) / widths, infinite = answers$upper == Inf
      )
    })
  })
  show("Width over a bootstrap's, from 2000 rows", tabulated(rows, c("case", "figure")))
}

if ("clustered" %in% parts) {
  rows <- replicated(4 * replicates, function() {
    fit <- fit_margin(exp(autoregression(7305, 0.9) / 2), time = as.Date("2000-01-01") + 1:7305)
    scored(tail_mean(fit), exp(1 / 8))["coverage"]
  })
  show("The mean of a clustered series", data.frame(coverage = mean(rows$coverage)))
}

if ("alarms" %in% parts) {
  alarmed <- function(answer) {
    said <- FALSE
    withCallingHandlers(answer, warning = function(w) {
      said <<- said || grepl("contradicts the record", conditionMessage(w))
    })
    said
  }
  models <- list(
    logistic = tail_model("logistic", 0.6, margins = "burr"),
    gaussian = tail_model("gaussian", 0.5, margins = "lognormal"),
    student = tail_model("student", rho = 0.5, df = 4)
  )
  rows <- over(models, function(model) {
    replicated(replicates, function() {
      x <- rtail(sample(c(200, 1000, 5000), 1), model)
      fit <- joint_tail(x)
      high <- apply(x, 2, stats::quantile, 0.95)
      data.frame(alarm = c(
        alarmed(tail_prob(fit, high)), alarmed(tail_prob(fit, ~ X + Y > sum(high), level = NULL)),
        alarmed(tail_quantile(fit, 0.02, of = ~ X - Y, level = NULL)),
        alarmed(tail_mean(fit, ~ X + Y, p = 0.05, level = NULL)),
        alarmed(tail_mean(fit, "X", given = high[2], level = NULL))
      ))
    })
  })
  show("The share of answers that are said to contradict the record", tabulated(rows, "case"))
}
# nolint end
