# Years of a series, which keep their calendar.
#
# The core makes a weighted pool of years, and each draw has a small sample of that pool. Where
# `newdata` changes along a span, each stage of it has a pool of its own.

# The years of each draw, and more for each formula. The most extreme are favoured by this power of
# their rarity.
drawn_years <- c(least = 120, each = 40, most = 400)
rarity_power <- 0.8

most_stages <- 10

# Storms that reach this share of a column's rows follow the fitted tail, and not the record.
replaced_share <- 0.025

# The calendar of a fit's years, or NULL if they have no order.
years_calendar <- function(object, used, start) {
  data <- object$data
  if (!is_dated_series(data) || is_by_runs(object)) return(NULL)
  calendar <- record_calendar(data, used, start)
  rows <- sum(calendar$cells > 0) / length(calendar$coverage)
  if (!isTRUE(calendar$years > 1.9 && abs(rows / data$time$per_year - 1) < 0.1)) return(NULL)
  calendar
}

warn_of_few_seasons <- function(data, calendar) {
  years <- calendar$years %||% data$time$years
  if (years > 4.5) return(invisible())
  warn(
    "The record has ", number(years, 2), " years, which is too few seasons to show how years ",
    "differ. ", if (is.null(calendar)) {
      "These years are made of storms in no order, as if there were no seasons."
    } else {
      "Totals and their intervals may vary too little."
    }
  )
}

# What the core needs of a calendar, under the fit's contexts.
series_parts <- function(object, calendar, used, size) {
  data <- object$data
  starts <- object$storms$starts %||% seq_len(data$n + 1)
  values <- moved_record(object, filled_values(record_data(object), starts))
  event_of_row <- rep(seq_along(starts[-1]), diff(starts))
  values <- uncensored_values(object, values, used, event_of_row)
  list(
    cells = calendar$cells, values = values, event_of_row = event_of_row,
    extremes = length(unique(event_of_row[extreme_rows(object, values, used, starts)])),
    splices = calendar_splices(calendar, values[, used, drop = FALSE], has_far_tail(data)[used]),
    seen = min(calendar$years / ncol(calendar$cells), 1), columns = used, size = size,
    rate = data$time$per_year / event_span(object)
  )
}

# The rows whose storms must take their peaks from the law: those in a tail of some `used` column.
# The tails reach down to the lowest censored peak, since the true one could rank anywhere above it.
extreme_rows <- function(object, values, used, starts) {
  censored <- working_data(object)$censored
  shares <- vapply(if (!is.null(censored)) used, function(j) {
    peaks <- cpp_by_runs(values[, j], starts[-1] - 1L, TRUE)
    mean(values[, j] >= min(peaks[censored[, j]], Inf))
  }, 0)
  tracks <- cbind(values[, used], -values[, used[has_far_tail(object$data)[used]]])
  share <- max(shares, replaced_share)
  rowSums(apply(tracks, 2, function(x) x > quantile(x, 1 - share))) > 0
}

# Where stated covariates change the share of an atom, such as the dry days, rows take the law's
# levels at their own ranks. Of the rows on the atom, those among wet ones rank highest.
moved_record <- function(object, values) {
  if (is_as_observed(object)) return(values)
  for (j in which(vapply(object$effects, moves_atom, NA))) {
    near <- stats::filter(rank(values[, j]), stats::dnorm(-30:30, sd = 2) + 0.01, circular = TRUE)
    shares <- ppoints(nrow(values))[order(order(-values[, j], -near))]
    grid <- share_grid(min(shares))
    values[, j] <- approx(log(grid), column_levels(object, j, grid), log(shares), rule = 2)$y
  }
  values
}

share_grid <- function(least) stats::plogis(seq(stats::qlogis(least), 5, length.out = 300))

# A censored value in some `used` column takes one of the law's beyond it, unless that breaks the
# constraint. The rows of one event go equally far.
uncensored_values <- function(object, values, used, event_of_row) {
  censored <- object$data$censored
  for (j in Filter(function(j) any(censored[, j]), used)) {
    rows <- which(censored[, j])
    events <- match(event_of_row[rows], unique(event_of_row[rows]))
    grid <- share_grid(0.01 / nrow(values))
    levels <- column_levels(object, j, grid)
    beyond <- grid[pmax(findInterval(-values[rows, j], sort(-levels), left.open = TRUE), 1)]
    raised <- values[rows, , drop = FALSE]
    raised[, j] <- levels[findInterval(beyond * evenly_spread(max(events))[events], grid) + 1]
    kept <- raised[, j] > values[rows, j] & is_allowed(object, raised, rows)
    values[rows[kept], j] <- raised[kept, j]
  }
  values
}

# The core's series for each stage of a `recipe`, which years keep so that they can be made again.
staged_series <- function(recipe, columns) {
  used <- used_columns(columns)
  calendar <- years_calendar(recipe$fit, used, recipe$start)
  data <- recipe$fit$data
  tracks <- lapply(c(used, -used[has_far_tail(data)[used]]), function(j) {
    code <- call("*", sign(j) * data$signs[abs(j)], as.name(data$names[abs(j)]))
    new_expression(code, baseenv(), data, ticked(data$names[abs(j)]))
  })
  guides <- c(Filter(length, lapply(columns, `[[`, "amount")), tracks)
  size <- min((0.01 / recipe$plan$precision)^2, 25) / sqrt(max(recipe$stages))
  lapply(split(seq_along(recipe$stages), recipe$stages), function(years) {
    path <- recipe$path
    if (NROW(path[[1]]) > 1) path <- frame_rows(path, years)
    object <- under_path(recipe$fit, path)
    guide <- core_question(object, unname(guides), columns = seq_along(data$names))
    parts <- series_parts(object, calendar, used, size)
    c(cpp_series(guide$handle, guide, parts, recipe$plan), list(object = object, tracks = tracks))
  })
}

# The stage of each year of a span.
path_stages <- function(path, span) {
  if (NROW(path[[1]]) <= 1) return(rep(1L, span))
  keys <- do.call(paste, lapply(path, function(x) apply(as.matrix(x), 1, toString)))
  stages <- match(keys, unique(keys))
  if (max(stages) <= most_stages) stages else ceiling(seq_len(span) * most_stages / span)
}

# For the central law and then each draw: the `years` of one stage, their `weights` and their
# `values`.
year_pools <- function(series, columns) {
  pool <- function(years, weights, draw) {
    values <- matrix(0, length(years), 0)
    if (length(columns) > 0) values <- span_values(list(series), 1, t(years), draw, columns)
    if (is_constrained(series$object)) weights <- weights * allowed_years(series, years, draw)
    list(years = years, weights = weights / mean(weights), values = values)
  }
  weights <- cpp_series_weights(series$handle, 0)
  central <- pool(seq_along(weights), weights, 0)
  # A year's rarity is that of its most unusual figure, or else that of its storms.
  above <- apply(cbind(central$values, -weights), 2, cpp_shares_beyond, weights / sum(weights))
  if (length(columns) > 0) above <- above[, seq_along(columns), drop = FALSE]
  main <- cbind(seq_along(weights), max.col(-pmin(above, 1 - above), "first"))
  favour <- (pmin(above[main], 1 - above[main]) + 1e-7)^-rarity_power
  order <- order(main[, 2], above[main])
  count <- min(
    drawn_years[["least"]] + drawn_years[["each"]] * length(columns), drawn_years[["most"]]
  )
  offsets <- evenly_spread(constant("draws") / 2)
  c(list(central), slowly_apply(seq_along(offsets), function(draw) {
    sizes <- cpp_series_weights(series$handle, draw) * favour
    years <- order[systematic_sample(sizes[order], count, offsets[draw])]
    pool(years, 1 / favour[years], draw)
  }))
}

# A stretched storm may break a constraint, and its year then has no weight.
allowed_years <- function(series, years, draw) {
  broken <- series$object$data$constraint
  broken[[2]] <- call("max", call("!", call("(", broken[[2]])))
  column <- read_summary(broken, "constraint", series$object$data, TRUE)
  span_values(list(series), 1, t(years), draw, list(column))[, 1] == 0
}

systematic_sample <- function(sizes, count, offset) {
  findInterval((seq_len(count) - offset) / count * sum(sizes), cumsum(sizes), left.open = TRUE) + 1L
}

# The central and the drawn spans of a series, and the `recipe` from which they were made.
series_years <- function(object, columns, span, path, start) {
  recipe <- list(
    fit = object, path = path, start = start, stages = path_stages(path, span),
    plan = sample_plan(),
    sizes = span_sizes(span, object$data$time$per_year, columns)
  )
  stages <- recipe$stages
  series <- staged_series(recipe, columns)
  if (is_simple(columns)[1]) {
    warn_of_unfitted(object$data, which(series[[1]]$caveats$from_bottom > 0.3))
  }
  pooled <- span == 1 | is_simple(columns)
  pools <- lapply(series, year_pools, columns[pooled])
  sets <- lapply(seq_along(pools[[1]]) - 1, function(draw) {
    own <- lapply(pools, `[[`, draw + 1)
    spans <- spans_from(own, stages, recipe$sizes[[1 + (draw > 0)]], draw)
    values <- matrix(0, length(spans$weights), length(columns))
    for (i in seq_len(sum(pooled))) {
      yearly <- lapply(seq_len(span), function(y) own[[stages[y]]]$values[spans$members[y, ], i])
      values[, which(pooled)[i]] <- Reduce(if (columns[pooled][[i]]$largest) pmax else `+`, yearly)
    }
    if (!all(pooled)) {
      years <- pool_years(own, stages, spans$members)
      values[, !pooled] <- span_values(series, stages, years, draw, columns[!pooled])
    }
    list(values = values, weights = spans$weights)
  })
  recipe$pools <- lapply(pools, lapply, `[`, c("years", "weights"))
  drawn <- list(
    values = do.call(rbind, lapply(sets[-1], `[[`, "values")),
    weights = unlist(lapply(sets[-1], `[[`, "weights"))
  )
  list(
    central = sets[[1]], drawn = drawn, infinite = infinite_summaries(series[[1]], columns),
    variation = 0, recipe = recipe
  )
}

# For each formula and draw, the sign of an infinite mean. A sum's or a maximum's is its amount's.
# Any other formula has that of a column, if it grows with one value of that column.
infinite_summaries <- function(series, columns) {
  simple <- is_simple(columns)
  ways <- matrix(0, length(columns), ncol(series$infinite))
  ways[simple, ] <- series$infinite[seq_len(sum(simple)), ]
  largest <- vapply(columns, `[[`, NA, "largest")
  ways[largest, ] <- ways[largest, ] > 0
  used <- used_columns(columns)
  rows <- span_rows(list(series), 1, t(c(1, 1)), 0, used, summary_parts(columns, "covariates"))
  for (i in seq_along(series$tracks)) {
    open <- series$infinite[sum(simple) + i, ] > 0
    if (!any(open) || all(simple)) next
    far <- rows
    j <- match(series$tracks[[i]]$columns, used)
    way <- if (i > length(used)) -1 else 1
    far$values[[j]][rows$ends - rows$ends[1] %/% 2] <- way * c(1e20, 1e40)
    grown <- attempt(summaries_of(series$object, columns, far))$value
    growing <- which(!simple & abs(grown[2, ]) > 1e19 * abs(grown[1, ]))
    ways[growing, open] <- sign(grown[2, growing])
  }
  ways
}
