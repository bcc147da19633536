# Answers must agree with the record that they come from, and with one another.

test_that("where many rows pass, the answer and its interval are about those of the count", {
  set.seed(1)
  x <- steep_sea(5000)
  fit <- quietly(joint_tail(x))
  for (event in c(~ hs > 3.5 & tp > 13, ~ tp - 2 * hs > 12, ~ hs > 4 | tp > 16)) {
    count <- sum(eval(event[[2]], x))
    answer <- quietly(tail_prob(fit, event))
    expect_equal(answer$observed, count / 5000)
    expect_near(5000 * answer$estimate, count, 1.5 * sqrt(count))
    expect_within_factor(c(answer$lower, answer$upper), binom.test(count, 5000)$conf.int, 1.15)
  }
  # Two standard errors of a count of 20 are a factor 1.56.
  expect_within_factor(2167 * estimate_of(quietly(joint_tail(danish_fire)), c(3, 3, 3)), 20, 1.5)
})

test_that("`observed` is the record's own figure, and NA where it has none", {
  fit <- joint_tail(loss_alae)
  total <- sort(rowSums(loss_alae), TRUE)
  levels <- tail_quantile(fit, c(0.01, 1e-5), of = ~ Loss + ALAE, level = NULL)$observed
  expect_between(levels[1], total[16], total[15])
  expect_identical(levels[2], NA_real_)
  expect_equal(quietly(tail_mean(fit, ~ Loss + ALAE, p = 0.01))$observed, mean(total[1:15]))
  expect_equal(
    tail_prob(fit, c(ALAE = 5e4), given = c(Loss = 2e5))$observed,
    with(loss_alae, mean(ALAE[Loss > 2e5] > 5e4))
  )
})

test_that("a hedge, a butterfly and a limit are not lost to the model", {
  set.seed(1)
  x <- rt(2000, 4)
  hedge <- quietly(joint_tail(data.frame(x, y = rnorm(2000, -x, 0.3))))
  expect_within_factor(level_of(hedge, c(0.1, 0.01), of = ~ x + y), 0.3 * qnorm(c(0.9, 0.99)), 1.15)
  # Where two rows pass, the errors of the two margins alone make a hedge a tenth looser.
  expect_within_factor(level_of(hedge, 0.001, of = ~ x + y), 0.3 * qnorm(0.999), 1.3)
  terms <- log(c(2, 5, 7, 10, 20, 30))
  covariance <- exp(-outer(terms, terms, "-")^2 / 8) + diag(5e-4, 6)
  yields <- matrix(rnorm(24000), 4000) %*% chol(covariance) / sqrt(rchisq(4000, 4) / 4)
  fly <- c(0, -1, 2, -1, 0, 0)
  # This butterfly has a thirteenth of one leg's spread, so small errors in the margins, which are
  # fitted one by one, loosen it much. The interval allows for that, and the answer says so.
  answer <- expect_noted(
    tail_quantile(quietly(joint_tail(yields)), 0.01, of = fly), "contradicts the record"
  )
  truth <- sqrt(drop(fly %*% covariance %*% fly)) * qt(0.99, 4)
  expect_within_factor(answer$estimate, truth, 1.3)
  expect_true(covers(answer, truth))
  x <- rlnorm(2000)
  limited <- joint_tail(data.frame(x, y = x * runif(2000, 0.7, 1)))
  # The margins' errors, of a few percent, blur a sharp limit by as much.
  expect_lt(estimate_of(limited, ~ y > x), 0.03)
  expect_lt(estimate_of(limited, ~ y > 1.1 * x), 1e-3)
  expect_within_factor(
    level_of(quietly(joint_tail(steep_sea(2e4))), 1e-5, of = resonance), 23.8, 1.12
  )
})

test_that("the value at risk of twenty assets is covered, long and long-short", {
  skip_on_cran()
  for (weights in list(rep(0.05, 20), rep(c(0.1, -0.1), 10))) {
    truth <- sqrt(0.4 * sum(weights)^2 + 0.6 * sum(weights^2)) * qt(0.99, 4)
    covered <- times_covered(
      1:5, truth, \() tail_quantile(joint_tail(assets(2000, 20, 0.4)), 0.01, of = weights)
    )
    expect_gte(covered, 4)
  }
})

test_that("a third column does not break a negative dependence", {
  set.seed(1)
  uppers <- replicate(6, {
    x <- rnorm(2000)
    fit <- joint_tail(
      data.frame(x, y = rnorm(2000, -0.7 * x, sqrt(0.51)), z = rnorm(2000))
    ) |> quietly()
    tail_prob(fit, c(x = 1.5, y = 1.5))$upper
  })
  expect_lt(max(uppers), 4e-3)
})

test_that("an event has one answer however it is written, and complements add up", {
  fit <- quietly(joint_tail(draw(2000, "marshall_olkin", 0.3, margins = "gumbel")))
  figures <- function(event) unlist(tail_prob(fit, event)[c("estimate", "lower", "upper")])
  for (event in c(~ X > 6 & Y > 6, ~ pmin(X, Y) > 6, ~ rowSums(. > 6) >= 2)) {
    expect_equal(figures(event), figures(c(6, 6)), tolerance = 1e-6)
  }
  # These are sampled, since nothing shows them to be rectangles. The end of an interval rests on a
  # few draws, each with a sample of its own.
  for (event in c(~ !(X <= 6 | exp(Y) <= exp(6)), ~ X + Y - abs(X - Y) > 12)) {
    expect_within_factor(figures(event)[1], figures(c(6, 6))[1], 1.02)
    expect_within_factor(figures(event)[-1], figures(c(6, 6))[-1], 1.1)
  }
  expect_equal(estimate_of(fit, ~ X + Y > 9) + estimate_of(fit, ~ X + Y <= 9), 1)
  expect_equal(estimate_of(fit, ~ . %*% c(2, 1) > 15), estimate_of(fit, ~ 2 * X + Y > 15))
  expect_equal(level_of(fit, 0.001, of = c(Y = 1, X = 2)), level_of(fit, 0.001, of = ~ 2 * X + Y))
  set.seed(1)
  series <- quietly(fit_margin(data.frame(a = autoregression(2e4, 0.9)), time = hours(2e4)))
  periods <- sapply(c(~ !(a <= 4.6), ~ I(a > 4.6), ~ pmax(a - 4.6, 0) > 0), period_of, fit = series)
  expect_within_factor(periods, period_of(series, 4.6), 1.01)
})

test_that("shares of a shortfall add up exactly, and a layer's is at most its mean over p", {
  fit <- joint_tail(loss_alae)
  shares <- quietly(tail_mean(
    fit, list(loss = "Loss", cost = "ALAE", all = ~ Loss + ALAE), given = ~ Loss + ALAE > 1e6,
    level = NULL
  ))
  expect_identical(shares$of, c("loss", "cost", "all"))
  expect_equal(sum(shares$estimate[1:2]), shares$estimate[3])
  layer <- ~ pmin(pmax(Loss + ALAE - 1e6, 0), 1e6)
  ratio <- tail_mean(fit, layer, p = 0.01)[-1] / tail_mean(fit, layer) * 0.01
  expect_lte(ratio$estimate, 1.02)
  expect_lte(ratio$upper, 1.05)
  expect_silent(tail_prob(fit, ~ Loss > 1e5, given = ~ Loss > 2e5))
})

test_that("a condition may set a column equal to a level", {
  set.seed(1)
  fit <- joint_tail(assets(4000, 2, 0.8), tail = "lower")
  expect_near(level_of(fit, 0.5, of = "s1", given = ~ s2 == -2), -1.6, 0.25)
  expect_identical(unique(simulate(fit, 20, 1, given = ~ s2 == -2)$s2), -2)
  expect_message(simulate(fit, 2), "extreme rows only")
})

test_that("zeros stay zeros, counts stay whole, and shapes are off the grid", {
  fires <- quietly(joint_tail(danish_fire))
  expect_within_factor(estimate_of(fires, ~ Building > 0), mean(danish_fire$Building > 0), 1.01)
  expect_gt(mean(simulate(fires, 500, 1, given = c(Building = 5))$Profits == 0), 0.3)
  set.seed(1)
  rate <- rgamma(2000, 2)
  counts <- quietly(joint_tail(data.frame(a = rpois(2000, rate), b = rpois(2000, rate))))
  expect_equal(estimate_of(counts, ~ a >= 9), estimate_of(counts, ~ a > 8))
  expect_true(all(simulate(counts, 50, 1, given = c(a = 6)) %% 1 == 0))
  shapes <- replicate(30, coef(quietly(fit_margin(-log(rexp(65)))))[["shape"]])
  expect_gte(length(unique(round(shapes, 4))), 28)
})

test_that("no return period falls as a level rises, and no upper end passes a milder event's", {
  set.seed(1)
  for (i in 1:3) {
    z <- autoregression(2e4, 0.98)
    x <- data.frame(
      a = 0.84 * z + 0.55 * autoregression(2e4, 0.98), b = 0.84 * z + 0.55 * rnorm(2e4)
    )
    answer <- quietly(
      tail_prob(joint_tail(x, time = hours(2e4)), cbind(a = 4, b = c(-Inf, 6:12 / 4)))
    )
    expect_gte(min(answer$return_period[-1] / answer$return_period[-8]), 0.98)
    expect_lte(max(answer$upper), answer$upper[1])
  }
})

test_that("a column keeps its name, and a curve is monotone", {
  set.seed(1)
  x <- data.frame(duration = rlnorm(2000), p = rlnorm(2000))
  curve <- as.data.frame(
    quietly(return_curve(joint_tail(x, time = fifty_years[1:2000], gap = "2 days"), period = 50))
  )
  expect_gt(diff(range(curve$duration)), 10)
  expect_false(is.unsorted(curve$p) || is.unsorted(-curve$duration))
})

test_that("the check gives one verdict on drift, and back-tests a response", {
  fit <- expect_noted(joint_tail(danish_fire), "drifts")
  expect_match(attr(tail_check(fit), "verdict"), "Drift remains", all = FALSE)
  set.seed(1)
  book <- c(s1 = 1, s2 = -1, s3 = 0.5)
  fit <- joint_tail(assets(3000, 3, 0.5))
  fresh <- assets(3000, 3, 0.5)
  check <- tail_check(fit, fresh, of = book)
  counts <- check[check$kind == "response", ]
  expect_equal(counts$observed, colSums(outer(drop(fresh %*% book), counts$level, ">")))
  expect_true(all(check$ok))
  expect_false(all(tail_check(fit, 1.6 * fresh, of = book)$ok))
})

test_that("independent groups multiply, each with the shape of its own record", {
  skip_on_cran()
  set.seed(1)
  group <- function(n) matrix(rnorm(5 * n), n) + (runif(n) < 0.05) * rexp(n, 1 / 4)
  x <- cbind(group(3000), group(3000), group(3000))
  fit <- quietly(joint_tail(x))
  shares <- sapply(0:2, \(g) mean(rowSums(x[, 5 * g + 1:5] > 4) == 5))
  expect_true(covers(tail_prob(fit, rep(4, 15)), prod(shares)))
  expect_true(covers(tail_prob(fit, rep(4, 15)), mean(rowSums(group(1e6) > 4) == 5)^3))
  groups <- ifelse(outer(1:3, rep(1:3, each = 5), "=="), 4, -Inf)
  # Each share is a count of about 45, whose two standard errors are a factor 1.35.
  expect_within_factor(estimate_of(fit, groups), shares, 1.4)
  expect_within_factor(estimate_of(fit, rep(4, 15)), prod(estimate_of(fit, groups)), 1.001)
})

test_that("a few very heavy draws do not make the estimate of a mean absurd", {
  set.seed(4)
  x <- rlnorm(3000)
  expect_within_factor(
    quietly(tail_mean(fit_margin(pmin(x, 8), censored = x > 8)))$estimate, exp(0.5), 1.2
  )
})

test_that("`observed` under a condition is that of the rows that meet it", {
  fit <- joint_tail(loss_alae)
  costs <- loss_alae$ALAE[loss_alae$Loss > 1e5]
  answer <- quietly(tail_mean(fit, ~ pmin(ALAE, 1e5), given = ~ Loss > 1e5))
  expect_equal(answer$observed, mean(pmin(costs, 1e5)))
  middle <- tail_quantile(fit, 0.5, of = "ALAE", given = ~ Loss > 1e5, level = NULL)$observed
  expect_within_factor(middle, median(costs), 1.03)
})
