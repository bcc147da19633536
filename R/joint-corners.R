# Fits of both tails. Such a fit holds its upper tails, and as `opposite` the same parts for minus
# its two-sided columns. Dependence differs from corner to corner, and there are too many corners
# to fit in advance, so a question's own corner is fitted when it is asked.

is_two_sided <- function(data) data$both %||% logical(length(data$names))

# Ranked data with some columns `turned` over. A censored value is no bound in that direction.
turned_data <- function(data, turned) {
  values <- data$values
  own <- values[, turned]
  values[, turned] <- ifelse(own == -Inf, -Inf, -own)
  data[c("values", "n", "depths", "order")] <- ranked(values)
  data$signs[turned] <- -data$signs[turned]
  if (!is.null(data$censored)) data$censored[, turned] <- FALSE
  data
}

# `fit_sides(data)` gives the effects and margins of the data as they are oriented.
fit_opposite <- function(data, fit_sides) {
  if (!any(is_two_sided(data))) return(NULL)
  data <- turned_data(data, is_two_sided(data))
  parts <- fit_sides(data)
  c(list(data = data), parts[intersect(names(parts), c("adjusted", "effects", "margins"))])
}

side_parts <- c("data", "adjusted", "effects", "margins")

opposite_of <- function(object) {
  if (!is.null(object$opposite)) object[side_parts] <- object$opposite[side_parts]
  object
}

# The signs of the columns in the rows with the highest `score`.
corner_of <- function(object, score) {
  data <- record_data(object)
  if (!any(is_two_sided(data))) return(data$signs)
  scores <- on_record(object, score, data = data)
  high <- which(scores > quantile(scores, 0.95, na.rm = TRUE))
  if (length(high) == 0) high <- which(scores == max(scores, na.rm = TRUE))
  low <- vapply(seq_along(data$names), function(j) {
    depths <- data$depths[high, j][data$values[high, j] > -Inf]
    isTRUE(mean(depths) > column_size(data, j) / 2)
  }, NA)
  ifelse(low, -data$signs, data$signs)
}

# The fit with its two-sided columns oriented by `signs`, where those are not NA.
in_corner <- function(object, signs) {
  turned <- which(is_two_sided(object$data) & signs != object$data$signs)
  if (length(turned) == 0) return(object)
  other <- object$opposite
  object$opposite <- with_sides_of(other, object, turned)
  object <- with_sides_of(object, other, turned)
  if (length(object$data$names) == 1) return(object)
  object$margins <- in_joint_order(object$margins, working_data(object), object$settings$block)
  object$dependence <- fit_dependence(object, object$k)
  object
}

# `fit`, with the `columns` of `other` in place of its own.
with_sides_of <- function(fit, other, columns) {
  mixed <- function(data, from) {
    for (part in c("values", "depths", "order")) data[[part]][, columns] <- from[[part]][, columns]
    data$signs[columns] <- from$signs[columns]
    if (!is.null(data$censored %||% from$censored)) {
      data$censored <- data$censored %||% (from$censored & FALSE)
      data$censored[, columns] <- from$censored[, columns] %||% FALSE
    }
    data
  }
  if (!is.null(fit$adjusted %||% other$adjusted)) {
    fit$adjusted <- mixed(working_data(fit), working_data(other))
  }
  fit$data <- mixed(fit$data, other$data)
  if (!is.null(fit$effects)) fit$effects[columns] <- other$effects[columns]
  fit$margins[columns] <- other$margins[columns]
  fit
}
