#' Methods shared by every fit
#'
#' A fit is a plain list, so [saveRDS()] and parallel workers carry it whole.
#' It holds its `format` version, `data`, `k`, `settings`, `coefficients`,
#' whether it `converged`, and the `notes` that it raised as warnings.
#'
#' Standard errors come from the formula on the fit's help page. Where there is
#' none ([fit_stdf()], [fit_conditional()]), or it fails because `block` is
#' above 1, they come from a bootstrap and vary a little with the random seed.
#'
#' @param object,x A fit.
#' @param parm Names or positions of coefficients; all by default.
#' @param level A number between 0 and 1, the intervals' confidence level.
#' @param method A string. `"wald"` uses `vcov()`; `"bootstrap"` takes
#'   percentiles of resampled coefficients (of posterior draws, for margins
#'   and for [joint_tail()]); `"profile"` is the profile likelihood of
#'   [fit_margin()]. `NULL` picks the profile for a generalised Pareto margin,
#'   Wald where a formula for the variance holds, and otherwise the bootstrap.
#' @param replicates A whole number of resamples, from 20 to 1e5.
#' @param block A whole number of consecutive rows that are resampled
#'   together, for serially dependent data; `NULL` keeps the fit's own.
#' @param at,newdata Levels, as for [tail_prob()]; give either.
#' @param row.names,optional Not used.
#' @param ... For `predict()`, arguments of [tail_prob()]. For `tidy()`,
#'   `as.data.frame()` and `summary()`, arguments of `confint()`.
#' @return `as.data.frame()` and `tidy()` give a row per coefficient, with
#'   `term`, `estimate`, `std.error`, `conf.low` and `conf.high`. `glance()`
#'   gives one row, with `estimator`, `nobs`, `k` and `converged`. `predict()`
#'   is [tail_prob()]. The rest return what their generics usually do.
#' @examples
#' fit <- fit_pot(loss_alae)
#' summary(fit)
#' confint(fit, "theta", method = "bootstrap")
#' glance(fit)
#' @name jointtail_fit
NULL

#' @rdname jointtail_fit
#' @export
coef.jointtail_fit <- function(object, ...) check_format(object)$coefficients

#' @rdname jointtail_fit
#' @export
nobs.jointtail_fit <- function(object, ...) object$data$n

#' @rdname jointtail_fit
#' @export
vcov.jointtail_fit <- function(object, replicates = 500, block = NULL, ...) {
  object <- with_block(object, block)
  object$vcov %||% draws_vcov(named_draws(object, replicates))
}

named_draws <- function(object, replicates) {
  draws <- coef_draws(object, check_count(replicates, "replicates", 20, 1e5))
  structure(draws, dimnames = list(NULL, names(object$coefficients)))
}

draws_vcov <- function(draws) cov(draws, use = "pairwise.complete.obs")

#' @rdname jointtail_fit
#' @export
confint.jointtail_fit <- function(object, parm, level = 0.95, method = NULL, replicates = 500,
                                  block = NULL, ...) {
  check_no_dots(...)
  table <- coef_table(object, level, method, replicates, block)
  ends <- cbind(table$conf.low, table$conf.high)
  dimnames(ends) <- list(table$term, paste(number(50 + c(-50, 50) * level), "%"))
  if (missing(parm)) return(ends)
  if (!all(parm %in% if (is.numeric(parm)) seq_along(table$term) else table$term)) {
    abort("`parm` must be among ", listed(ticked(table$term)), ", not ", found(parm), ".")
  }
  ends[parm, , drop = FALSE]
}

coef_table <- function(object, level = 0.95, method = NULL, replicates = 500, block = NULL) {
  object <- with_block(object, block)
  level <- check_share(level, "level")
  methods <- c(
    if (identical(object$settings$model, "gpd")) "profile",
    if (is.null(object$vcov)) c("bootstrap", "wald") else c("wald", "bootstrap")
  )
  method <- check_choice(method %||% methods, "method", methods)
  estimate <- coef(object)
  draws <- if (method == "bootstrap" || is.null(object$vcov)) named_draws(object, replicates)
  error <- sqrt(diag(if (is.null(draws)) object$vcov else draws_vcov(draws)))
  ends <- switch(method,
    wald = lapply(c(-1, 1) * qnorm((1 + level) / 2), function(z) estimate + z * error),
    bootstrap = with_interval(estimate, draws, level)[-1],
    profile = profile_coefficients(object, level)
  )
  data.frame(
    term = names(estimate), estimate = estimate, std.error = error,
    conf.low = ends[[1]], conf.high = ends[[2]], row.names = NULL
  )
}

#' @rdname jointtail_fit
#' @export
predict.jointtail_fit <- function(object, at = newdata, ..., newdata = NULL) {
  tail_prob(object, at, ...)
}

#' @rdname jointtail_fit
#' @export
as.data.frame.jointtail_fit <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  tidy(x, ...)
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @rdname jointtail_fit
#' @export
tidy.jointtail_fit <- function(x, ...) {
  # broom's users write conf.level, and data.frame() passes arguments of its own.
  given <- list(...)
  names(given)[names(given) == "conf.level"] <- "level"
  do.call(coef_table, c(list(x), given[names(given) %in% names(formals(coef_table))]))
}

#' @rdname jointtail_fit
#' @export
glance.jointtail_fit <- function(x, ...) {
  data.frame(estimator = x$fitter, nobs = nobs(x), k = max(x$k), converged = x$converged)
}

print_heading <- function(object) {
  lines <- describe(check_format(object))
  block <- object$settings$block
  say(lines[1])
  say(
    c(describe_data(object$data), lines[-1], if (block > 1) paste("Blocks of", block, "rows")),
    indent = 2, exdent = 4
  )
  cat("\n")
}

print_notes <- function(notes) {
  if (length(notes) == 0) return(invisible())
  cat("\nTake care:\n")
  say(paste("*", notes), exdent = 2)
}

#' @export
print.jointtail_fit <- function(x, ...) {
  print_heading(x)
  print(noquote(setNames(number(coef(x), 4), names(coef(x)))), right = TRUE)
  print_notes(x$notes)
  invisible(x)
}

#' @rdname jointtail_fit
#' @export
summary.jointtail_fit <- function(object, level = 0.95, ...) {
  structure(
    list(
      fit = object, level = level, coefficients = coef_table(object, level, ...),
      details = explain(object),
      notes = c(object$notes, cluster_note(object$data, object$settings$block))
    ),
    class = "summary.jointtail_fit"
  )
}

#' @export
print.summary.jointtail_fit <- function(x, ...) {
  print_heading(x$fit)
  table <- matrix(number(unlist(x$coefficients[-1]), 4), ncol = 4, dimnames = list(
    x$coefficients$term,
    c("estimate", "std. error", paste(c("lower", "upper"), percent(x$level, 4)))
  ))
  print(noquote(table), right = TRUE)
  for (paragraph in x$details) say(c("", paragraph))
  print_notes(x$notes)
  invisible(x)
}
