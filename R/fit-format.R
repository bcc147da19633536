# Fits saved by earlier versions. Every verb passes its fit through here.

check_format <- function(object) {
  if (identical(object$format, 1L)) object <- from_format_1(object)
  if (identical(object$format, 2L)) object <- from_format_2(object)
  if (identical(object$format, 3L)) object <- from_format_3(object)
  if (identical(object$format, 4L)) object <- from_format_4(object)
  if (!identical(object$format, 5L)) {
    abort("This fit has format ", found(object$format), ", which this version of jointtail ",
          "cannot read. Update the package, or fit again.")
  }
  object
}

# Format 1 had classical margins throughout. The fit keeps them, and its data and
# coefficients; update() fits the same data by today's method.
from_format_1 <- function(object) {
  object$format <- 2L
  data <- object$data
  if (inherits(object, "jointtail_joint")) return(joint_from_format_1(object))
  if (inherits(object, "jointtail_pot")) {
    object[c("tails", "k_n")] <- list(object$margins, object$counts)
  }
  if (inherits(object, "jointtail_als")) object$settings$extrapolate <- "published"
  if (inherits(object, "jointtail_stdf")) object$settings$r <- 0.4
  if (is.null(object[["margins"]])) {
    tried <- try_margins(lapply(seq_along(data$names), function(j) margin_tail(data, j)))
    object[names(tried)] <- tried
  }
  object
}

# Format 2 kept the reason for a failure in place of the margins, and had another name for contexts.
from_format_2 <- function(object) {
  object$format <- 3L
  names(object)[names(object) == "conditions"] <- "contexts"
  # It ignored an offset(), so its effects and residuals are those without one.
  for (part in intersect(c("data", "adjusted"), names(object))) {
    for (j in which(vapply(object[[part]]$covariates$models, has_offset, NA))) {
      attr(object[[part]]$covariates$models[[j]]$terms, "offset") <- NULL
    }
  }
  for (part in c("margins", "tails")) {
    if (!is.character(object[[part]])) next
    object$margin_problem <- object[[part]]
    object[part] <- list(NULL)
  }
  object
}

# Format 3 had no smoothed record, and fitted rows that cluster as they were. The fit keeps its data
# and coefficients, and gets a law.
from_format_3 <- function(object) {
  object$format <- 4L
  if (!has_law(object)) return(object)
  if (!any(has_far_tail(object$data))) object["opposite"] <- list(NULL)
  object$turned <- logical(length(object$data$names))
  clustered <- has_episodes(object) && is.null(object$margin_problem)
  if (clustered && is_averaged(object$margins[[1]])) {
    return(with_copula(with_margins(object), if (!object$chosen) object$k))
  }
  with_groups(object)
}

# Format 4 fitted the columns as they came, and kept a few contexts to stand for all.
from_format_4 <- function(object) {
  object$format <- 5L
  if (!has_law(object)) return(object)
  object$turned <- logical(length(object$data$names))
  if (!is.null(object$contexts)) object$contexts <- contexts_of(object)
  object
}

# Its draws become a posterior with a single threshold.
joint_from_format_1 <- function(object) {
  members <- object$members
  object$dependence <- c(members, list(
    thresholds = t(object$tail_share), threshold_weights = 1,
    threshold_of_draw = integer(length(members$family))
  ))
  if (is.list(object$margins)) {
    object$margins <- lapply(object$drawn, function(margin) {
      new_averaged(object$data, margin$column, as_core_draws(margin), margin$threshold)
    })
  }
  object[c("inflation", "legacy")] <- list(1, TRUE)
  object[setdiff(names(object), c("members", "drawn", "tail_share"))] |>
    structure(class = class(object))
}
