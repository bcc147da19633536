#' Methods shared by every fit
#'
#' A fit is a plain list, so [saveRDS()] and parallel workers carry it whole.
#' It holds its `format` version, `data`, `k`, `settings`, `coefficients`,
#' whether it `converged`, and the `notes` that it raised as warnings. A fit
#' saved by an earlier version keeps its data, coefficients and margins;
#' `update(fit)` fits its data by today's method.
#'
#' Standard errors come from the formula on the fit's help page. Where there is none, or `block`
#' is above 1, they come from a bootstrap.
#'
#' @param object,x A fit.
#' @param parm Names or positions of coefficients; all by default.
#' @param level A number between 0 and 1, the intervals' confidence level.
#' @param method A string. `"wald"` uses `vcov()`; `"bootstrap"` takes
#'   percentiles of resampled coefficients (of posterior draws, for margins
#'   and for [joint_tail()]); `"profile"` is the profile likelihood of
#'   [fit_margin()]. `NULL` picks the profile for a generalised Pareto margin,
#'   Wald where a formula for the variance holds, and otherwise the bootstrap.
#' @param replicates A whole number of resamples, at least 20.
#' @param block `NULL`, or a whole number in place of the fit's `block`.
#' @param at,newdata Levels, as for [tail_prob()]; give either. If both are given,
#'   `newdata` holds covariates. Alone, its rows may hold levels and covariates too.
#' @param data `NULL`, or other data to fit with the same settings.
#' @param conf.int `TRUE` or `FALSE`: whether to include the interval.
#' @param conf.level The same as `level`.
#' @param row.names,optional Not used.
#' @param ... For `predict()`, arguments of [tail_prob()]. For `as.data.frame()`
#'   and `summary()`, arguments of `confint()`. For `update()`, the arguments of the
#'   fit or of [tail_data()] to change; `NULL` removes one.
#' @return `as.data.frame()` and `tidy()` give a row per coefficient, with `term`, `estimate`,
#'   `std.error`, `conf.low` and `conf.high`. `glance()` gives one row, with `estimator`,
#'   `nobs`, `k` and `converged`. `predict()` is [tail_prob()].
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
nobs.jointtail_fit <- function(object, ...) recorded_size(object$data)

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
  labels <- format(50 + c(-50, 50) * level, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(ends) <- list(table$term, paste(labels, "%"))
  if (missing(parm)) return(ends)
  if (!all(parm %in% if (is.numeric(parm)) seq_along(table$term) else table$term)) {
    abort("`parm` must be among ", listed(ticked(table$term)), ", not ", found(parm), ".")
  }
  ends[parm, , drop = FALSE]
}

coef_table <- function(object, level = 0.95, method = NULL, replicates = 500, block = NULL) {
  object <- with_block(object, block)
  level <- check_share(level, "level")
  if (identical(method, "profile") && inherits(object, "jointtail_margin")) {
    object <- with_method(object, method)
  }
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
  if (is.null(newdata)) return(tail_prob(object, at, ...))
  if (!missing(at)) return(tail_prob(object, at, ..., newdata = newdata))
  covariates <- names(object$data$covariates$frame)
  newdata <- if (length(covariates) > 0 && is.matrix(newdata)) as.data.frame(newdata) else newdata
  stated <- names(newdata) %in% covariates
  if (!any(stated)) return(tail_prob(object, newdata, ...))
  # Each row holds its own levels and its own covariates.
  if (all(stated)) abort("`newdata` holds only covariates. Give the levels in it too, or in `at`.")
  newdata <- list2DF(as.list(newdata))
  tables <- slowly_apply(seq_len(nrow(newdata)), function(i) {
    tail_prob(
      object, newdata[i, !stated, drop = FALSE], ..., newdata = newdata[i, stated, drop = FALSE]
    )
  })
  with_footer(list2DF(do.call(rbind, tables)), attr(tables[[1]], "footer"))
}

#' @rdname jointtail_fit
#' @export
update.jointtail_fit <- function(object, ..., data = NULL) {
  object <- check_format(object)
  changes <- list(...)
  if (length(changes) > 0 && !all(nzchar(names(changes) %||% ""))) {
    abort(
      "update() takes the arguments of ", object$fitter, "() by name, as in update(fit, k = 100)."
    )
  }
  # A block that came from the record's clock is chosen afresh with the clock.
  renewed <- !is.null(data) || any(c("time", "gap") %in% names(changes))
  if (renewed && object$settings$block == (object$data$time$block %||% 1)) {
    object$settings$block <- NULL
  }
  about_data <- names(changes) %in% data_arguments
  if (is.null(data)) {
    if (!any(about_data)) return(refit(object, changes))
    data <- opened(object)$data
  } else if (!inherits(data, "tail_data")) {
    if (any(names(changes) %in% c("columns", "time"))) return(refit(object, changes, data))
    return(
      refit(
        object, changes[!about_data], like_record(data, object$data, "data", changes[about_data])
      )
    )
  }
  removed <- about_data & vapply(changes, is.null, NA)
  data <- rank_record(reread(data, changes[about_data & !removed], names(changes)[removed]))
  refit(object, changes[!about_data], data)
}

#' @rdname jointtail_fit
#' @export
as.data.frame.jointtail_fit <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  # data.frame() passes arguments of its own.
  given <- list(...)
  do.call(tidy, c(list(x), given[!names(given) %in% c("stringsAsFactors", "check.names")]))
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @rdname jointtail_fit
#' @export
tidy.jointtail_fit <- function(x, conf.int = TRUE, conf.level = 0.95, ..., level = conf.level,
                               method = NULL, replicates = 500, block = NULL) {
  level <- check_share(level, if (missing(conf.level)) "level" else "conf.level")
  table <- coef_table(x, level, method, replicates, block)
  if (check_flag(conf.int, "conf.int")) table else table[c("term", "estimate", "std.error")]
}

#' @rdname jointtail_fit
#' @export
glance.jointtail_fit <- function(x, ...) {
  data.frame(estimator = x$fitter, nobs = nobs(x), k = max(x$k), converged = x$converged)
}

print_heading <- function(object) {
  lines <- describe(object)
  block <- object$settings$block
  say(lines[1])
  say(
    c(
      describe_data(object$data), describe_storms(object), describe_priors(object),
      if (block > 1 && !has_storms(object)) paste("Intervals use blocks of", block, "rows"),
      lines[-1], contexts_note(object)
    ),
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
  fit <- check_format(x)
  print_heading(fit)
  print_findings(fit)
  print_notes(x$notes)
  invisible(x)
}

# The body of a printout. `table` holds the coefficients of a summary.
print_findings <- function(object, table = NULL) UseMethod("print_findings")

#' @export
print_findings.default <- function(object, table = NULL) {
  print(noquote(table %||% setNames(number(coef(object), 4), names(coef(object)))), right = TRUE)
}

#' @rdname jointtail_fit
#' @export
summary.jointtail_fit <- function(object, level = 0.95, ...) {
  object <- opened(object)
  indices <- extremal_indices(object)
  structure(
    list(
      fit = object, level = level, coefficients = coef_table(object, level, ...),
      details = c(explain(object), explain_episodes(object, indices)), extremal_index = indices,
      # joint_tail() and fit_margin() check themselves when they are fitted.
      notes = c(object$notes, if (!has_law(object)) own_check_notes(object))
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
  print_findings(x$fit, table)
  for (paragraph in x$details) say(c("", paragraph))
  print_notes(x$notes)
  invisible(x)
}
