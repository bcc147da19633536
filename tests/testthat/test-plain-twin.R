# Every verb against unweighted events of the same law: no importance sampling and no exact sums.

# lintr does not see the helpers.
# nolint start: object_usage_linter.
twin_fit <- function(storms, covariate, tail = "upper") {
  set.seed(2)
  phi <- 0.6 * storms
  common <- autoregression(3000, phi)
  table <- data.frame(
    a = exp((common + autoregression(3000, phi)) / 3), b = common + autoregression(3000, phi),
    w = autoregression(3000, phi), day = fifty_years[1:3000]
  )
  table$b <- table$b + covariate * table$w
  silently(joint_tail(
    table, columns = c("a", "b"), tail = tail, time = if (storms) "day",
    covariates = if (covariate) list(b = ~w)
  ))
}
# nolint end

twins <- list(
  rows = list(FALSE, FALSE), `rows with a covariate` = list(FALSE, TRUE),
  `rows with both tails` = list(FALSE, FALSE, "both"), storms = list(TRUE, FALSE),
  `storms with a covariate` = list(TRUE, TRUE), `storms with both tails` = list(TRUE, FALSE, "both")
)

# Some 2,000 independent events pass each level, so the twin's own error is about 2%. The bounds
# allow three times that, and 2% more for the sampler.
for (name in names(twins)) {
  test_that(paste("the verbs agree with plain events, on", name), {
    fit <- do.call(twin_fit, twins[[name]])
    rows <- plain_rows(fit, count = if (has_storms(fit)) 4e4 else 2e5)
    total <- rows$a + rows$b
    top <- quantile(total, 0.99, names = FALSE)
    at <- c(a = quantile(rows$a, 0.96, names = FALSE), b = quantile(rows$b, 0.96, names = FALSE))
    both <- rows$a > at[1] & rows$b > at[2]
    expect_within_factor(estimate_of(fit, at), mean(both), 1.08)
    expect_within_factor(
      estimate_of(fit, at, "either"), mean(rows$a > at[1] | rows$b > at[2]), 1.05
    )
    expect_within_factor(estimate_of(fit, at[1], given = at[2]), mean(both[rows$b > at[2]]), 1.08)
    expect_within_factor(estimate_of(fit, ~ a + b > top), 0.01, 1.08)
    expect_within_factor(mean(total > level_of(fit, 0.01, of = ~ a + b)), 0.01, 1.08)
    mean_of <- function(...) silently(tail_mean(fit, ..., level = NULL))$estimate
    expect_within_factor(mean_of(~ a + b, p = 0.01), mean(total[total > top]), 1.02)
    expect_near(mean_of(c("a", "b")), colMeans(rows[1:2]), 0.03)
    expect_within_factor(mean_of("a", given = ~ a + b > top), mean(rows$a[total > top]), 1.04)
    scenarios <- silently(simulate(fit, 4000, 1, given = ~ a + b > top, parameters = "central"))
    expect_within_factor(mean(scenarios$b), mean(rows$b[total > top]), 1.03)
    curve <- silently(as.data.frame(return_curve(fit, 0.01, level = NULL)))[13, ]
    expect_within_factor(mean(rows$a > curve$a & rows$b > curve$b), 0.01, 1.08)
    if (!has_storms(fit)) return()
    years <- nrow(rows) / 365.25
    expect_within_factor(
      period_of(fit, ~ a + b > top), years / length(unique(rows$event[total > top])), 1.08
    )
  })

  # A draw has six times the estimate's error, here 3%, and its twin up to 6%.
  test_that(paste("single draws agree with their plain events, on", name), {
    fit <- do.call(twin_fit, twins[[name]])
    top <- level_of(fit, 0.01, of = ~ a + b)
    withr::local_options(jointtail.precision = 0.005)
    event <- as_condition(~ a + b > top, fit$data, "at")
    wanted <- wanted_of(0.95, draws = TRUE)
    draws <- sampled_figures(
      fit, list(event), NULL, new_measure("mean", bounded = TRUE), wanted
    )$draws
    chosen <- order(draws)[c(3, 20, 100, 180, 198)]
    plain <- vapply(chosen, function(draw) {
      with(plain_rows(fit, draw, if (has_storms(fit)) 2e4 else 1e5), mean(a + b > top))
    }, 0)
    expect_within_factor(draws[chosen], plain, 1.2)
    expect_gt(plain[5] / plain[1], 1.5)
  })
}

test_that("the exact sums' interval is that of the draws' plain events", {
  fit <- twin_fit(FALSE, FALSE)
  answer <- tail_prob(fit, c(a = 2, b = 2), level = 0.8)
  plain <- vapply(1:200, \(draw) with(plain_rows(fit, draw, 2e4), mean(a > 2 & b > 2)), 0)
  expect_within_factor(c(answer$lower, answer$upper), quantile(plain, c(0.1, 0.9)), 1.06)
})
