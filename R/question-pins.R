# Conditions that set a continuous expression equal to a level.
#
# The condition becomes a slab about the level, and the rows in it are then moved onto the level.

# The slab holds this share of the probability beyond the level, on either side of it.
slab_share <- 0.25

# The condition as the sampler takes it, with its `pin` if it has one.
with_pin <- function(object, condition) {
  pins <- pins_of(object, condition)
  which <- pins$which
  if (length(which) == 0) return(condition)
  if (length(which) > 1) abort(condition$text, " may set only one expression equal to a level.")
  others <- pins$leaves[-which]
  condition$of <- function(values) Reduce(`&`, lapply(others, event_holds, values), TRUE)
  in_slab(object, condition, pins$found[[which]]$response, pins$found[[which]]$value)
}

# The `leaves` that must all hold, `which` of them are pins, and what was `found` of each.
pins_of <- function(object, condition) {
  event <- condition$event
  leaves <- if (isTRUE(event$needed == length(event$parts))) event$parts else list(event)
  found <- lapply(leaves, as_pin, object = object)
  list(leaves = leaves, found = found, which = which(lengths(found) > 0))
}

# A leaf that sets a `response` equal to a `value` at which it has no atom, or else NULL.
as_pin <- function(leaf, object) {
  test <- leaf$test
  if (call_name(test$code) != "==" || isTRUE(leaf$negated) || length(test$columns) == 0) {
    return(NULL)
  }
  data <- object$data
  sides <- lapply(as.list(test$code)[-1], function(code) {
    new_expression(unwrapped(code), test$env, data, test$text)
  })
  fixed <- vapply(sides, is_constant, NA)
  if (sum(fixed) != 1) {
    gap <- new_expression(call("-", test$code[[2]], test$code[[3]]), test$env, data, test$text)
    sides <- list(gap, list(of = function(values) 0))
    fixed <- c(FALSE, TRUE)
  }
  response <- sides[[which(!fixed)]]
  value <- sides[[which(fixed)]]$of(NULL)
  if (!is.numeric(value)) return(NULL)
  if (is.name(response$code)) value <- as_levels(value, data, response$columns, "given")
  value <- check_numbers(value, "given", "a single level")
  seen <- on_record(object, response)
  # A flag or a count of few values is compared as it is.
  discrete <- length(unique(seen)) <= 10 && is_whole(seen)
  if (discrete || sum(seen == value, na.rm = TRUE) >= max(0.02 * data$n, 5)) return(NULL)
  list(response = response, value = value)
}

# The `condition`, which may be NULL, and also that a `response` is at a `value`.
in_slab <- function(object, condition, response, value, share = slab_share) {
  passed <- replace(response, "of", list(function(values) response$of(values) > value))
  ask <- function(response, measure) {
    quietly(sampled_figures(object, list(response), NULL, measure, wanted_of(NULL)))$estimate
  }
  p <- ask(passed, new_measure("mean", bounded = TRUE))
  if (p <= 0 || p >= 1 - 1e-12) refuse_impossible(condition %||% response)
  ends <- ask(response, new_measure("level", p + c(1, -1) * share * min(p, 1 - p)))
  slab <- condition %||% response
  for (part in c("columns", "covariates", "variables")) {
    slab[[part]] <- sort(union(slab[[part]], response[[part]]))
  }
  slab$of <- function(values) {
    own <- c(response$of(values))
    own >= ends[1] & own <= ends[2] & (if (is.null(condition)) TRUE else condition$of(values))
  }
  slab$pin <- new_pin(object$data, response, value)
  slab
}

new_pin <- function(data, response, value) {
  at <- function(share) {
    vapply(
      response$columns, function(j) top_values(data, j, ceiling(share * column_size(data, j))), 0
    )
  }
  limits <- vapply(response$columns, function(j) {
    c(max(atom_of(data, j), oriented_bounds(data, j)[1]), oriented_bounds(data, j)[2])
  }, c(0, 0))
  list(
    response = response, value = value, signs = data$signs, middles = at(0.5),
    spreads = at(0.01) - at(0.99), limits = limits
  )
}

# Oriented `values` of some `columns`, moved onto a pin's level by Newton steps along the gradient.
# A value moves in proportion to its own size, and not at all from an atom or a bound.
# `seen(values)` is what a formula sees of them.
pinned <- function(values, pin, seen, columns) {
  if (is.null(pin) || nrow(values) == 0) return(values)
  own <- match(pin$response$columns, columns)
  if (is.name(pin$response$code)) {
    values[, own] <- pin$signs[pin$response$columns] * pin$value
    return(values)
  }
  gap_of <- function(values) as.double(pin$response$of(seen(values))) - pin$value
  x <- t(values[, own, drop = FALSE])
  units <- t(
    pmin(abs(x - pin$middles) + pin$spreads / 10, x - pin$limits[1, ], pin$limits[2, ] - x)
  )
  gap <- gap_of(values)
  slopes <- matrix(vapply(seq_along(own), function(i) {
    values[, own[i]] <- values[, own[i]] + 1e-6 * units[, i]
    (gap_of(values) - gap) / 1e-6
  }, gap), nrow(values))
  # Secant steps along that one direction.
  direction <- units * slopes / rowSums(slopes^2)
  direction[!is.finite(direction)] <- 0
  speed <- 1
  for (step in 1:8) {
    if (!any(abs(gap) > 1e-10 * abs(pin$value), na.rm = TRUE)) break
    moved <- values
    moved[, own] <- values[, own] - speed * gap * direction
    left <- gap_of(moved)
    nearer <- which(abs(left) < abs(gap))
    values[nearer, ] <- moved[nearer, ]
    speed <- replace(speed / 2 + 0 * gap, nearer, (speed * gap / (gap - left))[nearer])
    gap[nearer] <- left[nearer]
  }
  values
}
