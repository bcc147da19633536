# The sampler's error, on samples of real records. An event of levels has exact sums, and the same
# event in a spelling that hides its levels is sampled. Arguments: replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))

rows <- over(real_records, function(load) {
  record <- stats::na.omit(as.data.frame(load()))
  names(record)[1:2] <- c("a", "b")
  replicated(setting("replicates", 3), function() {
    fit <- joint_tail(record[sample(nrow(record), 2000, TRUE), ])
    do.call(rbind, lapply(c(1e-2, 1e-3, 1e-4), function(p) {
      at <- tail_quantile(fit, p, of = c("a", "b"), level = NULL)$estimate
      exact <- tail_prob(fit, c(a = at[1], b = at[2]))
      sampled <- tail_prob(fit, ~ (a > at[1]) + 2 * (b > at[2]) > 2.5)
      ends <- c("estimate", "lower", "upper")
      far <- abs(log(unlist(exact[ends]) / exact$estimate)) > log(100)
      data.frame(
        figure = ifelse(far, "an end 100 times away", c("estimate", "end", "end")),
        factor = exp(abs(log(unlist(sampled[ends] / exact[ends]))))
      )
    }))
  })
})
show("Factors between the two", means_by(rows, "factor", "figure", function(x) {
  stats::quantile(x, c(0.5, 0.9, 1), na.rm = TRUE)
}))
# nolint end
