#' The recommended model for joint extremes
#'
#' Fits the tails of 2 to 100 columns and their dependence, with no tuning. It
#' averages over thresholds, kinds of tail and both dependence regimes, so its
#' intervals carry the doubt about all of them. The method is this package's
#' own; `vignette("method")` states it in full.
#'
#' The fit has two parts. Each column's **margin** says how often that column alone
#' is extreme. The **dependence** says how often columns are extreme together, and
#' whether that lasts or fades as the levels rise. Three or more columns share common
#' factors, in groups that are found from the data. Every answer is then compared
#' with what the record shows of the same question, and corrected. No random numbers
#' are used.
#'
#' With `tail = "both"`, dependence may differ from corner to corner. The fit reports
#' the upper tails, and fits another corner when a question points to it.
#'
#' Fitting makes a quick part of [tail_check()], and warns if the fit contradicts its
#' own data. It also warns of stray codes such as 999, caps, drift and clusters.
#'
#' @param data Two to 100 columns, in any form that [tail_data()] accepts. Two columns
#'   need 25 rows. More need 40, and 10 for each column.
#' @param k A whole number, at least 10, of largest observations beyond the
#'   lowest threshold of the dependence. `NULL` is \eqn{3 n^{2/3}}, at most \eqn{n/4}.
#' @param ... For `joint_tail()`, arguments of [tail_data()], such as `columns`,
#'   `tail`, `time`, `censored` and `covariates`. For `plot()`, graphical
#'   parameters for each panel.
#' @param x A result of `joint_tail()`.
#' @param which Strings that name the panels to draw; `NULL` picks a few.
#'   * `"curves"`: the first two columns, with their return curves.
#'   * `"chi"`: by level, the chance that the second column is extreme given that
#'     the first is, fitted and observed.
#'   * `"qq1"`, `"qq2"`: the first or second column's tail against its fit.
#'   * `"structure"`: fitted chi for every pair, with groups side by side.
#'   * `"check"`: the counts of [tail_check()], observed against expected.
#'   * `"effects"`: each covariate's effect on each column's 1-in-100 level.
#'   * `"return_level"`: the level of `of` by return period, with its band.
#' @param of For the `"return_level"` panel, a column's name or a formula, as in
#'   [tail_quantile()].
#' @inheritParams fit_margin
#' @return A [fit][jointtail_fit]. Its coefficients are posterior medians: `chi`,
#'   the limiting chance that all the other columns are extreme given that one
#'   is; `eta`, which is 1 under asymptotic dependence and \eqn{1/d} for \eqn{d}
#'   independent columns; and each margin's generalised Pareto scale and shape
#'   near its threshold. The limits mix two regimes, so prefer the printout's
#'   values of chi at finite levels. The fit also holds the `weights` of the
#'   families and of the two `regimes`.
#' @seealso [tail_prob()], [tail_quantile()], [tail_mean()], [tail_check()],
#'   [return_curve()], [return_contour()], [design_point()], [tail_years()],
#'   [simulate.jointtail_joint()]
#' @examples
#' fit <- joint_tail(loss_alae)
#' tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5))
#' summary(fit)
#' plot(fit)
#'
#' falls <- joint_tail(diff(log(EuStockMarkets)), tail = "lower", time = TRUE)
#' tail_prob(falls, rep(-0.04, 4), at_least = 3)
#' @order 1
#' @export
joint_tail <- function(data, k = NULL, block = NULL, ...) {
  data <- fit_data(data, "joint_tail", ..., dims = c(2, constant("columns")), general = TRUE)
  check_rows(data)
  block <- check_block(block, data)
  if (!is.null(k)) k <- check_k(k, data, 10)
  fit_sides <- function(data) {
    parts <- remove_effects(data, block)
    c(parts, try_margins(average_margins(parts$adjusted %||% data, block)))
  }
  fit <- c(fit_sides(data), list(opposite = fit_opposite(data, fit_sides)))
  fitted <- is.null(fit$margin_problem)
  if (fitted && !is.null(fit$opposite) && is.null(fit$opposite$margins)) {
    abort("A lower tail has too few distinct values to be fitted. Set `tail` to \"upper\" for it.")
  }
  adjusted <- fit$adjusted %||% data
  fit$inflation <- mean(vapply(seq_along(data$names), function(j) {
    tail_inflation(adjusted, j, block)
  }, 0))
  size <- k %||% dependence_depth(data, fit$inflation)
  settings <- list(k = k, block = block)
  parts <- dependence_parts(c(fit, list(data = data, k = size, settings = settings)), size)
  notes <- c(
    data_notes(data, size, block, adjusted, binned = fitted), fit$margin_problem,
    misfit_note(parts$dependence), twin_note(data)
  )
  heading <- list(
    "joint", "joint_tail", data, size, settings, chosen = is.null(k), converged = fitted,
    notes = notes
  )
  fit <- do.call(new_fit, c(heading, fit, parts), quote = TRUE)
  with_notes(fit, own_check_notes(fit))
}

fit_dependence <- function(fit, k) {
  data <- working_data(fit)
  if (length(data$names) == 2) return(cpp_fit_pair(data, k, fit$inflation))
  fit$dependence <- cpp_fit_tree(data, k, fit$inflation, sample_plan())
  replace(fit$dependence, "misfit", tree_misfit(structure(fit, class = "jointtail_joint")))
}

# A tree has no deviance to widen its intervals by, so its worst joint count stands in.
tree_misfit <- function(fit) {
  if (!is.null(fit$margin_problem)) return(0)
  # A corner may be fitted for a question under `newdata`, but its counts are the record's.
  if (!is.null(c(fit$contexts$stated, fit$contexts$elsewhere))) {
    fit$contexts <- typical_contexts(fit$adjusted, fit$effects)
  }
  counts <- judged(event_counts(fit, check_events(fit, FALSE), held = FALSE))
  failed <- !counts$ok & counts$kind != "margin"
  min(max(abs(log((counts$observed + 0.5) / (counts$expected + 0.5)))[failed], 0), 1.5)
}

# Everything in a fit that depends on k.
dependence_parts <- function(fit, k) {
  data <- working_data(fit)
  fit$dependence <- fit_dependence(fit, k)
  fit$draws <- coefficient_draws(fit)
  medians <- setNames(column_quantiles(fit$draws, 0.5)[1, ], c("chi", "eta", margin_terms(data)))
  c(fit[c("dependence", "draws")], list(coefficients = medians), family_weights(fit))
}

# Along a path over k alone, the margins and the notes on the data stay as they are.
#' @export
refit_on_path.jointtail_joint <- function(object, changes) {
  if (length(changes) > 1 || !is.null(object$legacy)) return(NextMethod())
  parts <- dependence_parts(object, check_k(changes$k, object$data, 10))
  for (note in misfit_note(parts$dependence)) warn(note)
  replace(object, c(names(parts), "k"), c(parts, changes))
}

check_rows <- function(data) {
  needed <- if (length(data$names) == 2) 25 else max(40, 10 * length(data$names))
  if (recorded_size(data) < needed) {
    abort("The sample is too small: it has ", recorded_size(data), " rows, and ",
          length(data$names),
          " columns need at least ", needed, ". Use more rows, or fewer columns.")
  }
}

# With gaps, the share of extremes is set by the shortest column.
dependence_depth <- function(data, inflation) {
  shortest <- min(column_size(data, seq_along(data$names)))
  as.integer(round(cpp_default_depth(shortest, inflation) * (data$n / shortest)))
}

# chi, eta and each margin's scale and shape, with a row per draw.
coefficient_draws <- function(fit) {
  handle <- questions_of(fit, margins = FALSE, posterior = TRUE)
  d <- length(fit$data$names)
  count <- length(fit$dependence$threshold_of_draw)
  # The limits of a tree are costly, so the central draws stand for the rest.
  draws <- if (d == 2) seq_len(count) else cpp_central_draws(handle)
  limits <- cbind(
    cpp_limits(handle, t(rep(1, d)), TRUE, draws, sample_plan()), cpp_etas(handle, draws)
  )
  margins <- if (is.null(fit$margin_problem)) lapply(fit$margins, averaged_coefficients) else NA
  cbind(
    limits[ceiling(seq_len(count) * length(draws) / count), ], matrix(unlist(margins), count, 2 * d)
  )
}

family_weights <- function(fit) {
  model <- fit$dependence
  weights <- setNames(model$family_weights, model$families)
  dependent <- if (is.null(model$parents)) {
    sum(weights[model$dependent])
  } else {
    mean(fit$draws[, 1] > 0)
  }
  list(
    weights = sort(weights[names(weights) != "same"], decreasing = TRUE),
    regimes = c(dependent = dependent, independent = 1 - dependent)
  )
}

misfit_note <- function(model) {
  if (model$misfit < 0.2 || !is.null(model$parents)) return(NULL)
  paste0(
    "None of the dependence families fits the joint tail (the best has ",
    number(exp(model$misfit), 2),
    " times the expected deviance), so the intervals are widened. Look at plot() and ",
    "tail_compare(); outliers or a mixture of sources can cause this."
  )
}

# A tree's factors come in classes, which cannot make two columns quite the same.
twin_note <- function(data) {
  if (length(data$names) == 2) return(NULL)
  rows <- unique(round(seq(1, data$n, length.out = 500)))
  alike <- suppressWarnings(stats::cor(data$depths[rows, ])) > 0.9995
  twins <- which(alike & upper.tri(alike), arr.ind = TRUE)
  if (nrow(twins) == 0) return(NULL)
  paste0(
    listed(
      paste(ticked(data$names[twins[, 1]]), "and", ticked(data$names[twins[, 2]])), "and also", 4
    ),
    " are duplicates, or nearly so. Their joint probability may come out about a tenth too low, ",
    "and they count twice in `at_least`. Leave one out with `columns`."
  )
}

#' @export
coef_draws.jointtail_joint <- function(object, replicates) object$draws

#' @export
stdf_values.jointtail_joint <- function(object, points, plan) {
  joint_limits(object, points, plan, FALSE)
}

#' @export
tail_copula_values.jointtail_joint <- function(object, points, plan) {
  joint_limits(object, points, plan, TRUE)
}

joint_limits <- function(object, points, plan, all) {
  handle <- questions_of(object, margins = FALSE)
  draws <- cpp_limits(handle, points, all, seq_len(nrow(object$draws)), plan)
  if (plan$replicates > 0) draws else column_quantiles(draws, 0.5)
}
