# For every default fit: no probability rises with a level, none falls when a
# column is freed, and none jumps.
samples <- list(
  dependent = friendly(), heavy = draw(800, "gaussian", 0.4, margins = c("gumbel", "burr")),
  waves = as.matrix(wave_surge), three = draw(800, "student", 0.5, 4, dim = 3),
  six = draw(800, "logistic", 0.7, dim = 6, margins = "lognormal")
)

for (kind in names(samples)) {
  x <- samples[[kind]]
  d <- ncol(x)
  # Levels from the body to far beyond the data.
  axes <- apply(x, 2, function(column) {
    inside <- quantile(column, 1 - exp(-seq(0.2, 5.2, by = 0.1)), names = FALSE)
    c(inside, max(inside) + (max(inside) - inside[29]) * seq(0.05, 3, by = 0.05))
  })
  for (name in if (d == 2) names(fitters) else c("joint_tail", "fit_stdf")) {
    test_that(paste(name, "is coherent on the sample", kind), {
      fit <- quietly(fitters[[name]](x))
      slack <- 1e-9
      for (j in unique(c(1, d))) {
        for (others in c(8, 35, 70)) {
          points <- matrix(axes[others, ], nrow(axes), d, byrow = TRUE)
          points[, j] <- axes[, j]
          all <- estimate_of(fit, points)
          any <- estimate_of(fit, points, "any")
          expect_lte(max(diff(all) / all[-1], 0, na.rm = TRUE), slack)
          expect_lte(max(diff(any) / any[-1]), if (name == "joint_tail") slack else 0.02)
          freed <- estimate_of(fit, replace(points[1, ], j, -Inf))
          expect_lte(all[1], freed * (1 + slack))
          # No step loses more than its own margin does, but for single rows. The factor is
          # above 1 because a joint probability may fall as a power of a margin's, 1 / eta, and the
          # papers' estimates of eta go down to about a quarter.
          own <- estimate_of(fit, matrix(axes[, j], dimnames = list(NULL, colnames(x)[j])))
          has_rows <- diff(findInterval(axes[, j], sort(x[, j]))) > 0
          expect_lte(max(-diff(all) + 4 * diff(own) - 2 / nrow(x) * has_rows), 1e-12)
        }
      }
    })
  }
}

test_that("published variants say when their answer is degenerate", {
  set.seed(1)
  x <- draw(2000, "independence")
  for (estimator in c("published", "ledford_tawn")) {
    expect_noted(
      tail_prob(fit_pot(x, estimator = estimator), marginal = c(1e-4, 1e-4)), "degenerate"
    )
  }
  expect_silent(
    tail_prob(fit_pot(friendly(2000), k = 300, estimator = "published"), marginal = c(0.08, 0.08))
  )
})
