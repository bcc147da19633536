# What is known of the tails' shapes: stated in `shape`, or learnt from like columns by `pool`.
#
# A prior is the `mean` and `sd` of a normal law, and whether it is `stated`.

# This wide prior shows what a column's own values say of its shape.
wide_prior <- list(mean = 0.1, sd = 0.4)

# The data contradict a prior if they give its side of them less than this probability.
prior_conflict <- 0.005

# Like columns' shapes have a mean with one of these priors, and a spread whose prior is half
# Cauchy. For yearly maxima it is that of a single column, so that few sites are never worse than
# one.
pooled_means <- list(peaks = list(mean = 0.1, sd = 0.3), maxima = list(mean = 0.05, sd = 0.18))
pooled_spread <- 0.1

# A pooled prior that is wider than this says no more than the usual one, which is then kept.
widest_pooled <- 0.2

# The fit's `shape` setting, as a list named by column.
read_shape <- function(shape, data) {
  if (is.null(shape)) return(NULL)
  shape <- by_name(shape, data$names, "shape", "c(0.1, 0.05)")
  columns <- attr(shape, "columns")
  setNames(Map(function(prior, j) {
    arg <- paste0("shape$", data$names[j])
    wanted <- "a mean from -1 to 2 and a standard deviation from 0 to 2, such as c(0.1, 0.05)"
    if (is_bent(data, j)) {
      abort("`", arg, "` cannot be honoured with a bound on that tail, which is fitted to the ",
            "logarithm of the distance to it. Give one of the two.")
    }
    if (setequal(names(prior), c("mean", "sd"))) prior <- prior[c("mean", "sd")]
    check_numbers(prior, arg, wanted, function(x) x >= c(-1, 0) & x <= 2, 2)
  }, shape, columns), data$names[columns])
}

# The fit's `pool` setting, as the names of the columns.
read_pool <- function(pool, data, shape) {
  if (is.null(pool) || isFALSE(pool)) return(NULL)
  if (isTRUE(pool)) pool <- setdiff(data$names, names(shape))
  if (length(pool) > 0) pool <- data$names[as_columns(pool, data$names, "pool")]
  if (length(pool) < 2) abort("`pool` needs at least two columns that have no `shape`.")
  if (any(pool %in% names(shape))) {
    abort(listed(ticked(intersect(pool, names(shape)))), " cannot have a `shape` and be in `pool` ",
          "too. Leave it out of one.")
  }
  pool
}

# Each column's prior, or NULL for the usual one. A stated one keeps the data's `own` shape and
# whether that is in `conflict` with it.
shape_priors <- function(data, settings, block) {
  priors <- vector("list", length(data$names))
  own_shapes <- function(j, stated) {
    averaged_coefficients(average_margin(data, j, block, c(wide_prior, stated = stated)))[, "shape"]
  }
  for (name in names(settings$shape)) {
    j <- match(name, data$names)
    prior <- list(mean = settings$shape[[name]][1], sd = settings$shape[[name]][2], stated = TRUE)
    own <- own_shapes(j, TRUE)
    above <- mean(pnorm(own, prior$mean, prior$sd))
    priors[[j]] <- c(prior, list(
      own = quantile(own, c(0.5, 0.025, 0.975), names = FALSE),
      conflict = min(above, 1 - above) < prior_conflict
    ))
  }
  pooled <- match(settings$pool, data$names)
  if (length(pooled) == 0) return(priors)
  draws <- vapply(pooled, own_shapes, double(constant("draws")), stated = FALSE)
  # A tail that ends at an atom has no shape.
  open <- colSums(draws != 0) > 0
  pooled <- pooled[open]
  if (length(pooled) > 1) {
    priors[pooled] <- pooled_priors(
      draws[, open], column_size(data, pooled), shape_correlations(data, pooled),
      pooled_means[[1 + isTRUE(data$time$yearly)]]
    )
  }
  priors
}

# The correlations of the columns' errors in their shapes. They are about those of the parts of the
# values that a shape rests on: here, the squared excesses on an exponential scale.
shape_correlations <- function(data, columns) {
  scores <- vapply(columns, function(j) {
    size <- column_size(data, j)
    excess <- pmax(-log(data$depths[, j] / min(size + 1, 3 * size^(2 / 3))), 0)
    replace(excess^2 / 2 - excess, data$values[, j] == -Inf, 0)
  }, double(data$n))
  correlations <- suppressWarnings(stats::cor(scores))
  correlations[is.na(correlations)] <- 0
  # A short record shows only their mean well.
  common <- max(mean(correlations[upper.tri(correlations)]), 0)
  trust <- data$n^(2 / 3) / (data$n^(2 / 3) + 10 * length(columns))
  trust * correlations + (1 - trust) * (common + diag(0.999 - common, length(columns)))
}

# A normal hierarchical model. Each column's estimate is its shape plus an error, and the shapes
# scatter about their mean. A column's prior is its posterior less what its own values say.
pooled_priors <- function(draws, sizes, correlations, pooled_mean) {
  count <- ncol(draws)
  precision <- pmax(1 / apply(draws, 2, stats::var) - 1 / wide_prior$sd^2, 1)
  estimates <- colMeans(draws) + (colMeans(draws) - wide_prior$mean) / wide_prior$sd^2 / precision
  # A heavy sample's error looks larger, which must not take away its weight.
  errors <- sqrt(mean(sizes^(2 / 3) / precision) / sizes^(2 / 3))
  noise <- correlations * tcrossprod(errors)
  spreads <- pooled_spread * tanpi(ppoints(60) / 2)
  fits <- lapply(spreads, function(spread) {
    prior <- pooled_mean$sd^2 + diag(spread^2, count)
    root <- chol(prior + noise)
    gaps <- backsolve(root, estimates - pooled_mean$mean, transpose = TRUE)
    gains <- backsolve(root, prior, transpose = TRUE)
    means <- pooled_mean$mean + drop(gaps %*% gains)
    c(-sum(gaps^2) / 2 - sum(log(diag(root))), means, means^2 + diag(prior) - colSums(gains^2))
  })
  fits <- do.call(rbind, fits)
  weights <- prop.table(exp(fits[, 1] - max(fits[, 1])))
  moments <- matrix(weights %*% fits[, -1], count)
  variances <- moments[, 2] - moments[, 1]^2
  learnt <- 1 / variances - 1 / errors^2
  lapply(seq_len(count), function(j) {
    if (learnt[j] < max(1 / widest_pooled, 0.5 / errors[j])^2) return(NULL)
    list(
      mean = (moments[j, 1] / variances[j] - estimates[j] / errors[j]^2) / learnt[j],
      sd = 1 / sqrt(learnt[j]), stated = FALSE, spread = spreads[which(cumsum(weights) > 0.5)[1]]
    )
  })
}

prior_notes <- function(fit) {
  unique(unlist(lapply(c(fit$margins, fit$opposite$margins), function(margin) {
    prior <- margin[["prior"]]
    if (!isTRUE(prior$conflict)) return(NULL)
    paste0(
      "The data contradict the `shape` of ", ticked(fit$data$names[margin$column]), ": its prior ",
      "is ", prior_text(prior), ", and alone they give ", interval_text(prior$own), ". Check the ",
      "prior's sign, which is positive for a heavy tail, or widen it."
    )
  })))
}

prior_text <- function(prior) {
  if (prior$sd == 0) return(paste("fixed at", number(prior$mean)))
  paste("normal with mean", number(prior$mean), "and sd", number(prior$sd))
}

describe_priors <- function(object) {
  settings <- object$settings
  if (is.null(c(settings$shape, settings$pool))) return(NULL)
  priors <- setNames(lapply(object$margins, `[[`, "prior"), object$data$names)
  pooled <- Filter(length, priors[settings$pool])
  middle <- function(part) number(median(vapply(pooled, `[[`, 0, part)), 2)
  c(
    sprintf(
      "The prior of the shape of %s is %s", names(settings$shape),
      vapply(priors[names(settings$shape)], prior_text, "")
    ),
    if (!is.null(settings$pool)) paste0(
      "The shapes of ", listed(settings$pool, most = 4), " are pooled", if (length(pooled) == 0) {
        ", but they differ or move together too much to learn from one another"
      } else {
        paste0(
          ". They spread by about ", middle("spread"), ", and the others give each a prior near ",
          middle("mean"), " with sd ", middle("sd")
        )
      }
    )
  )
}
