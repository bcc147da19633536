#' Repeat a fit over k and other settings
#'
#' Shows how much an answer depends on the choice of `k`. A fit that fails, does not converge or
#' ends on a bound is flagged, and crossed in the plot.
#'
#' @param object A fit.
#' @param k Whole numbers. `NULL` takes up to 60 around the fit's own.
#' @param ... For `tail_path()`, other arguments of the function that made
#'   `object`, as named vectors (or lists); every combination is fitted. For
#'   `plot()`, graphical parameters.
#' @param at `NULL` for the coefficients, or levels as in [tail_prob()] for the
#'   probability.
#' @param level With `at`, `NULL` or the confidence level of `lower` and `upper`.
#' @param std_error `TRUE` or `FALSE`: whether to compute the standard errors
#'   that need a bootstrap.
#' @param x A result of `tail_path()`.
#' @param term Strings that name the terms to draw; `NULL` draws all.
#' @param band `TRUE` or `FALSE`: whether to shade 95% intervals.
#' @inheritParams tail_prob
#' @return A long data frame of class `tail_path`, with `k`, the settings,
#'   `term`, `estimate`, `std.error` and `converged`. Paths of [fit_eta()] and
#'   [fit_als()] add `on_bound`, and the former also Hill's estimate `hill`.
#'   Those of [fit_conditional()] add `capped`, where a coefficient no longer
#'   depends on `k` because its rows have reached a quarter of the sample.
#' @examples
#' fit <- fit_pot(loss_alae)
#' plot(tail_path(fit, k = seq(50, 400, by = 10)), term = "theta")
#' plot(tail_path(fit, seq(50, 400, by = 10),
#'   estimator = c("extended", "published"), at = c(2e5, 1e5)
#' ))
#' @order 1
#' @export
tail_path <- function(object, k = NULL, ..., at = NULL, event = c("both", "either", "conditional"),
                      level = NULL, std_error = TRUE) {
  object <- check_format(check_class(object, "jointtail_fit", "a jointtail fit"))
  data <- object$data
  k <- check_k(k %||% default_path_k(object), data, 1, NULL)
  settings <- check_path_settings(list(...), object)
  check_size(length(k) * prod(lengths(settings)), 1e6, "fits")
  check_flag(std_error, "std_error")
  if (!is.null(at)) {
    at <- named_points(at, data)
    new_question(data, event, level)
  }
  grid <- expand.grid(c(lapply(settings, seq_along), list(1)))
  parts <- lapply(seq_len(nrow(grid)), function(i) {
    changes <- Map(function(values, index) values[[index]], settings, grid[i, seq_along(settings)])
    terms <- if (is.null(at)) {
      path_terms(object, k, changes, std_error)
    } else {
      path_probabilities(object, k, changes, at, event, level)
    }
    labels <- lapply(changes, function(x) {
      rep(if (length(x) == 1) x else toString(x), length(terms$k))
    })
    c(terms[1], labels, terms[-1])
  })
  path <- list2DF(stack_columns(parts))
  warn_of_path(path, length(k) * nrow(grid))
  structure(
    path[names(path) != "note"], class = c("tail_path", "data.frame"), ranges = term_ranges(object)
  )
}

stack_columns <- function(parts) {
  do.call(Map, c(list(function(...) c(..., use.names = FALSE)), parts))
}

default_path_k <- function(object) {
  last <- min(3 * max(object$k), max(object$k, object$data$n %/% 3))
  unique(round(seq(min(last, max(10, last / 15)), last, length.out = 60)))
}

check_path_settings <- function(settings, object) {
  known <- setdiff(names(object$settings), c("k", "threshold"))
  given <- names(settings) %||% rep("", length(settings))
  if (!all(given %in% known) || any(lengths(settings) == 0)) {
    abort("A path of ", object$fitter, "() can vary ", listed(ticked(known)), ", each given by ",
          "name and with a value. Found ", listed(ticked(given)), ".")
  }
  lapply(settings, function(values) if (is.matrix(values)) list(values) else values)
}

# A list of columns: k, term, estimate, std.error, converged and any others.
path_terms <- function(object, k, changes, std_error) UseMethod("path_terms")

#' @export
path_terms.default <- function(object, k, changes, std_error) {
  refit_each(object, k, changes, function(fit) {
    variance <- fit$vcov %||% if (std_error) vcov(fit, replicates = 100)
    list(
      term = names(coef(fit)), estimate = coef(fit),
      std.error = if (is.null(variance)) NA_real_ else sqrt(diag(variance))
    )
  })
}

path_probabilities <- function(object, k, changes, at, event, level) {
  term <- paste0("P(", check_event(event), ")")
  if (nrow(at) > 1) term <- paste0(term, " at ", apply(at, 1, function(x) toString(number(x, 6))))
  refit_each(object, k, changes, function(fit) {
    answer <- tail_prob(fit, at, event, level)
    c(list(term = term, estimate = answer$estimate, std.error = NA_real_),
      if (!is.null(level)) answer[c("lower", "upper")])
  })
}

refit_on_path <- function(object, changes) UseMethod("refit_on_path")

#' @export
refit_on_path.default <- function(object, changes) refit(object, changes)

# `columns(fit)` gives the rows of one fit. A failed fit gets rows of NA.
refit_each <- function(object, k, changes, columns) {
  results <- slowly_apply(k, function(size) {
    attempt({
      fit <- refit_on_path(object, c(list(k = size), changes))
      c(columns(fit), fit[intersect(c("converged", "on_bound"), names(fit))])
    })
  })
  worked <- Find(function(result) is.null(result$error), results)
  if (is.null(worked)) abort("Every fit on the path failed. The first said: ", results[[1]]$error)
  blank <- lapply(worked$value, function(x) {
    if (is.logical(x)) FALSE else if (is.numeric(x)) NA else x
  })
  stack_columns(Map(function(result, size) {
    row <- c(
      list(k = size), result$value %||% blank, list(note = c(result$error, result$warnings, NA)[1])
    )
    lapply(row, rep_len, length(row$term))
  }, results, k))
}

path_flags <- function(path) !path$converged | (path[["on_bound"]] %||% FALSE)

warn_of_path <- function(path, fits) {
  noted <- !is.na(path[["note"]] %||% NA)
  flagged <- path_flags(path) | noted
  if (!any(flagged)) return(invisible())
  warn(
    round(fits * mean(flagged)), " of ", counted(fits, "fit"), " on the path failed, ended on a ",
    "bound or warned, first at k = ", path$k[flagged][1], ".",
    if (any(noted)) paste(" For example:", path$note[noted][1])
  )
}
