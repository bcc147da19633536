# What every fit holds, and the generics that an estimator implements.

# `settings` are the arguments with which `fitter` repeats the fit. A `vcov`
# of NULL means that it comes from coef_draws(). Each note is also a warning.
new_fit <- function(kind, fitter, data, k, settings, coefficients, ...,
                    vcov = NULL, converged = TRUE, chosen = FALSE, notes = NULL) {
  if (!is.null(vcov)) dimnames(vcov) <- rep(list(names(coefficients)), 2)
  for (note in notes) warn(note)
  structure(
    list(
      format = 1L, fitter = fitter, data = data, k = k, chosen = chosen, settings = settings,
      coefficients = coefficients, vcov = vcov, converged = converged,
      notes = as.character(notes), ...
    ),
    class = c(paste0("jointtail_", kind), "jointtail_fit")
  )
}

check_format <- function(object) {
  if (!identical(object$format, 1L)) {
    abort("This fit has format ", found(object$format), ", which this version of jointtail ",
          "cannot read. Update the package, or fit again.")
  }
  object
}

# The fit again, with some settings changed.
refit <- function(object, changes) {
  settings <- object$settings
  if ("k" %in% names(changes)) settings$threshold <- NULL
  settings[names(changes)] <- changes
  do.call(object$fitter, c(list(object$source %||% object$data), settings))
}

# The fit that a verb answers from, given the verb's own `block`.
with_block <- function(object, block) {
  check_format(object)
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

# P(all exceed), given a list with each column's marginal probabilities. Those
# and the result have a row per replicate of `plan` and a column per point.
joint_prob <- function(object, p, plan) UseMethod("joint_prob")

# L at the rows of `points`, with a row per replicate of `plan`.
stdf_values <- function(object, points, plan) UseMethod("stdf_values")

#' @export
stdf_values.default <- function(object, points, plan) {
  abort(object$fitter, "() does not estimate the stable tail dependence function. ",
        "Use fit_stdf(), fit_als() or joint_tail().")
}

# Margins are fitted when first needed, unless the fit holds its own.
fitted_margins <- function(object) UseMethod("fitted_margins")

#' @export
fitted_margins.default <- function(object) {
  margins <- object[["margins"]]
  if (is.character(margins)) abort(margins)
  if (!is.null(margins)) return(margins)
  data <- object$data
  margins <- lapply(seq_along(data$names), function(j) margin_tail(data, j))
  ties <- tie_notes(data, vapply(margins, `[[`, 0, "k"))
  for (note in c(setdiff(ties, object$notes), unlist(lapply(margins, margin_notes, data = data)))) {
    warn(note)
  }
  margins
}

describe_k <- function(object, what = "largest observations") {
  paste0("k = ", object$k, " ", what, if (object$chosen) ", chosen from the data")
}
