# What every fit holds, and the generics that an estimator implements.

# `settings` are the arguments with which `fitter` repeats the fit. A `vcov`
# of NULL means that it comes from coef_draws(). Each note is also a warning.
new_fit <- function(kind, fitter, data, k, settings, coefficients, ...,
                    vcov = NULL, converged = TRUE, chosen = FALSE, notes = NULL) {
  if (!is.null(vcov)) dimnames(vcov) <- rep(list(names(coefficients)), 2)
  fit <- structure(
    list(
      format = 5L, fitter = fitter, data = data, k = k, chosen = chosen, settings = settings,
      coefficients = coefficients, vcov = vcov, converged = converged,
      notes = character(), ...
    ),
    class = c(paste0("jointtail_", kind), "jointtail_fit")
  )
  with_notes(fit, notes)
}

with_notes <- function(fit, notes) {
  for (note in notes) warn(note)
  fit$notes <- c(fit$notes, notes)
  fit
}

# The fit again, with some settings changed.
refit <- function(object, changes, data = object$source %||% object$data) {
  settings <- object$settings
  if ("k" %in% names(changes)) settings$threshold <- NULL
  if ("threshold" %in% names(changes)) settings$k <- NULL
  settings[names(changes)] <- changes
  do.call(object$fitter, c(list(data), settings))
}

# The ranked rows, less the effects of bounds and covariates.
row_data <- function(object) object$adjusted %||% object$data

# The ranked events that the margins and the dependence describe.
working_data <- function(object) object[["peaks"]] %||% row_data(object)

# A fit as the verbs take it: in today's format, and with all of its rows ranked. A classical fit to
# a long vector ranks only its top, and keeps the vector as its `source`.
opened <- function(object) {
  object <- check_format(object)
  if (nrow(object$data$values) < object$data$n) object$data <- tail_data(object$source)
  object
}

# The fit that a verb answers from, given the verb's own `block`.
with_block <- function(object, block) {
  object <- opened(object)
  if (is.null(block) || check_block(block, object$data) == object$settings$block) return(object)
  quietly(refit(object, list(block = block)))
}

# A title, then lines about the settings.
describe <- function(object) UseMethod("describe")

# Paragraphs that only the summary shows.
explain <- function(object) UseMethod("explain")

#' @export
explain.default <- function(object) NULL

# Draws of the coefficients, a row for each.
coef_draws <- function(object, replicates) UseMethod("coef_draws")

# A function from a list with each column's marginal probabilities to P(all
# exceed). Those and the result have a row per replicate of `plan` and a column
# per point. Whatever is costly and does not depend on the points is done once.
joint_model <- function(object, plan) UseMethod("joint_model")

# L at the rows of `points`, with a row per replicate of `plan`.
stdf_values <- function(object, points, plan) UseMethod("stdf_values")

# The tail copula R, in the same way.
tail_copula_values <- function(object, points, plan) UseMethod("tail_copula_values")

#' @export
tail_copula_values.default <- function(object, points, plan) {
  l <- stdf_values(object, points, plan)
  clamp(rowSums(points)[col(l)] - l, 0, pmin(points[, 1], points[, 2])[col(l)]) |> matrix(nrow(l))
}

#' @export
stdf_values.default <- function(object, points, plan) {
  abort(object$fitter, "() does not estimate the stable tail dependence function. ",
        "Use fit_stdf(), fit_als() or joint_tail().")
}

# The averaged margins, fitted when first needed, unless the fit holds its own.
fitted_margins <- function(object) UseMethod("fitted_margins")

#' @export
fitted_margins.default <- function(object) {
  if (!is.null(object$margin_problem)) abort(object$margin_problem)
  object[["margins"]] %||% average_margins(object$data, object$settings$block)
}

describe_k <- function(object, what = "largest observations") {
  paste0("k = ", object$k, " ", what, if (object$chosen) ", chosen from the data")
}
