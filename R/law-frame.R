# The frame in which a copula is fitted: an order of the columns, and a way up for each that has
# both tails. The data choose both, so the law does not depend on how the table was laid out, and
# minus the data have its mirror image. What is fitted is then put back in the table's own frame.

# Ranks from -1/2 at the bottom to 1/2 at the top, and `missing` where there is no value.
centred_ranks <- function(data, missing = 0) {
  sizes <- rep(colSums(data$values > -Inf), each = nrow(data$values))
  ranks <- ((sizes + 1) / 2 - data$depths) / sizes
  replace(ranks, data$values == -Inf, missing)
}

# The columns with both tails that are turned over, so that the columns tend to rise together: with
# those that have one tail, or else toward their longer tails. An atom is put at the bottom.
turned_columns <- function(data) {
  two_sided <- has_far_tail(data)
  if (!any(two_sided)) return(two_sided)
  closed <- two_sided & ends_at_atom(data)
  if (any(closed)) return(closed | turned_columns(turned_data(data, closed)))
  loadings <- eigen(crossprod(centred_ranks(data)), symmetric = TRUE)$vectors[, 1]
  leaning <- if (!all(two_sided)) !two_sided else apply(data$values, 2, function(x) {
    x <- x[x > -Inf]
    (mean(x) - stats::median(x)) / stats::sd(x)
  })
  two_sided & loadings * sum(loadings * leaning) < 0
}

# Rounding keeps the order of the rows from breaking a tie.
fitting_order <- function(events) {
  ranks <- centred_ranks(events)
  order(round(crossprod(ranks^2, rowSums(ranks)), 9))
}

# Ranked `events` with only some `columns`, in that order.
with_columns <- function(events, columns) {
  for (part in intersect(c("values", "depths", "order", "censored"), names(events))) {
    events[[part]] <- events[[part]][, columns, drop = FALSE]
  }
  events$names <- events$names[columns]
  events$sizes <- events$sizes[columns]
  events
}

# What the copula is of. A turned column has the events of its lower tail, and a storm has a low as
# well as a peak in each column with both tails.
law_events <- function(object) {
  if (!has_storms(object)) return(with_lower_tails(object, object$turned))
  own <- seq_along(object$turned)
  from_both_sides(object, c(own, length(own) + which(has_far_tail(object$data))))
}

# The fit's events, in which some `columns` are those of their lower tails.
with_lower_tails <- function(object, columns) {
  from_both_sides(object, seq_along(columns) + length(columns) * columns)
}

# The events of some `tails`, which count the upper ones and then the lower ones.
from_both_sides <- function(object, tails) {
  events <- working_data(object)
  if (all(tails <= length(events$names))) return(events)
  lows <- working_data(object$opposite)
  parts <- c(
    "values", "depths", "order", if (!is.null(events$censored %||% lows$censored)) "censored"
  )
  for (part in parts) {
    events[[part]] <- do.call(cbind, lapply(list(events, lows), function(side) {
      side[[part]] %||% array(FALSE, dim(side$values))
    }))
  }
  events[c("names", "sizes")] <- list(rep(events$names, 2), rep(events$sizes, 2))
  with_columns(events, tails)
}

# The events and their mirror images, so that a symmetric copula learns from both tails.
with_mirror_images <- function(events) {
  ranks <- centred_ranks(events, NA)
  ranks <- rbind(ranks, -ranks)
  ranked(replace(ranks, is.na(ranks), -Inf))
}

# A parametric copula that was fitted to the columns in some `order`, and with some `turned`.
in_table_frame <- function(model, order, turned) {
  own <- seq_along(order)
  model$thresholds[, order] <- model$thresholds
  # Only symmetric copulas have turned columns, and turning all of them changes nothing.
  if (mean(turned) > 0.5) turned <- !turned
  if (is.null(model$parents)) {
    swapped <- order[1] == 2 & grepl("asymmetric", model$family)
    model$theta[swapped, own] <- model$theta[swapped, 2:1]
    if (any(turned)) model$theta[, 1] <- -model$theta[, 1]
    return(model)
  }
  model$parents[order] <- model$parents[own]
  model$family[, order] <- model$family[, own]
  model$step[, order] <- model$step[, own]
  model$step[, which(turned)] <- -model$step[, which(turned)]
  model
}

# The tracks of storms in that frame: the columns, and then their other tails.
framed_tracks <- function(fit) {
  two_sided <- has_far_tail(fit$data)
  uppers <- seq_along(two_sided)
  lowers <- length(uppers) + cumsum(two_sided)
  order <- fitting_order(turned_data(fit$data, fit$turned))
  c(
    ifelse(fit$turned, lowers, uppers)[order],
    setdiff(ifelse(fit$turned, uppers, lowers)[order[two_sided[order]]], closed_tracks(fit))
  )
}

# A tail that ends in an atom is left out of the storms' copula, whichever way up it is.
closed_tracks <- function(fit) if (has_storms(fit)) which(is_closed(fit))
