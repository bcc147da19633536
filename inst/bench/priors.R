# What `shape` and `pool` gain for the 100-year level of 40 yearly maxima. The peer of `pool` is an
# index-flood fit by L-moments. Then the error of a trend, beside that of its own model.
# Arguments: parts (any of shape, pool, trend), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("shape", "pool", "trend"))
replicates <- setting("replicates", 200)

beside <- function(answer, plain, truth) {
  data.frame(
    error = (answer$estimate / truth - 1)^2, plain_error = (plain$estimate / truth - 1)^2,
    width = (answer$upper - answer$lower) / (plain$upper - plain$lower),
    coverage = scored(answer, truth)$coverage
  )
}
summed_up <- function(rows) {
  errors <- sqrt(colMeans(rows[grep("error", names(rows))]))
  data.frame(t(errors), width = median(rows$width), coverage = mean(rows$coverage))
}

if ("shape" %in% parts) {
  show("A right prior of sd 0.05: relative errors, and the width over that without it", over(
    list("about -0.1" = -0.1, "about 0.1" = 0.1, "about 0.3" = 0.3),
    function(mean) {
      summed_up(replicated(replicates, function() {
        shape <- stats::rnorm(1, mean, 0.05)
        x <- 3 + gev(stats::runif(40), shape)
        level <- function(...) tail_quantile(fit_margin(x, time = 1981:2020, ...), period = 100)
        beside(level(shape = c(mean, 0.05)), level(), 3 + gev(0.99, shape))
      }))
    }
  ))
}

# Each site's mean times one growth curve, which has the sites' mean ratios of L-moments.
index_flood <- function(x) {
  moments <- apply(x, 2, l_moments)
  variation <- mean(moments[2, ] / moments[1, ])
  moments[1, ] * l_moment_level(c(1, variation, variation * mean(moments[3, ] / moments[2, ])))
}

if ("pool" %in% parts) {
  region <- function(spread, r = 0, places = 3) list(spread = spread, r = r, places = places)
  regions <- list(
    "one growth curve" = region(0), "like shapes" = region(0.05, places = c(2, 5)),
    "the same, moving together" = region(0.05, 0.6, c(2, 5)), "unlike" = region(0.25, 0, c(2, 5))
  )
  show("Pooling 20 sites: the same figures", over(regions, function(region) {
    summed_up(replicated(ceiling(replicates / 10), function() {
      shapes <- stats::rnorm(20, 0.1, region$spread)
      places <- stats::runif(20, min(region$places), max(region$places))
      scores <- sqrt(region$r) * stats::rnorm(40) + sqrt(1 - region$r) * matrix(
        stats::rnorm(800), 40
      )
      x <- sapply(1:20, function(j) j * (places[j] + gev(stats::pnorm(scores[, j]), shapes[j])))
      truth <- 1:20 * (places + vapply(shapes, gev, 0, p = 0.99))
      level <- function(pool) {
        fit <- joint_tail(x, time = 1981:2020, pool = pool)
        tail_quantile(fit, period = 100, of = fit$data$names)
      }
      cbind(beside(level(TRUE), level(FALSE), truth), peer_error = (index_flood(x) / truth - 1)^2)
    }))
  }))
}

if ("trend" %in% parts) {
  need_peers("evd")
  warming <- 1.2 * (0:73 / 73)^2
  rows <- replicated(replicates, function() {
    heat <- 34 + 2 * warming + 1.5 * gev(stats::runif(74), -0.2)
    fit <- fit_margin(
      data.frame(heat, warming, year = 1950:2023), time = "year", covariates = ~warming
    )
    levels <- tail_quantile(fit, period = 100, level = NULL, newdata = list(warming = c(0, 1.2)))
    slope <- evd::fgev(heat, nsloc = warming, std.err = FALSE)$estimate[[2]]
    data.frame(own = diff(levels$estimate), evd = 1.2 * slope)
  })
  show(
    "The error of a rise of 2.4 in the 100-year level",
    data.frame(t(sqrt(colMeans((rows - 2.4)^2))))
  )
}
# nolint end
