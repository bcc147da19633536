# Fits of both tails. Such a fit holds its upper tails, and as `opposite` the same parts for minus
# its two-sided columns.

is_two_sided <- function(data) data$both %||% logical(length(data$names))

# A column that has an atom at its far end, as rainfall has, ends there.
has_far_tail <- function(data) {
  two_sided <- is_two_sided(data)
  for (j in which(two_sided)) two_sided[j] <- atom_of(data, j) == -Inf
  two_sided
}

# With both tails, so does a column that has an atom at its top, unless that is a censored cap.
ends_at_atom <- function(data) {
  vapply(seq_along(data$names), function(j) {
    is_atom(tie_runs(data, j, 1), column_size(data, j)) && !any(data$censored[, j])
  }, NA)
}

# Whether each column has both tails, but ends in an atom at the top. It is turned over for the fit,
# and its lower tail describes all of it.
is_closed <- function(fit) {
  if (any(fit$turned)) fit$turned & ends_at_atom(fit$data) else logical(length(fit$data$names))
}

# Whether each column has two tails that go on beyond the record.
has_open_tails <- function(fit) has_far_tail(fit$data) & !is_closed(fit)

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

# The start of a fit: its data less the effects of bounds and covariates, on each side.
new_sides <- function(data, settings) {
  side <- function(data) c(list(data = data), remove_effects(data, settings$block))
  opposite <- if (any(has_far_tail(data))) side(turned_data(data, has_far_tail(data)))
  fit <- c(side(data), list(settings = settings, opposite = opposite))
  fit$turned <- turned_columns(data)
  if (!is.null(fit$effects)) fit$contexts <- contexts_of(fit)
  fit
}

# The fit with `change(side)` made to each of its sides.
on_each_side <- function(fit, change) {
  if (!is.null(fit$opposite)) fit$opposite <- change(fit$opposite)
  change(fit)
}

opposite_of <- function(object) {
  parts <- c("data", "adjusted", "effects", "peaks", "margins")
  object[parts] <- object$opposite[parts]
  object
}
