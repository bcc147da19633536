# Spans of a series: a few years of its pools, end to end.

# Spans for the estimate and for each draw, and the years and the rows that they may have in all.
most_spans <- c(central = 60000, drawn = 900)
most_span_years <- 4e7
most_span_rows <- 3e8

# Years and spans are evaluated in parts of about this many values.
values_at_once <- 1e6

# Spans from the `pools` of one draw: their `members`, as positions in those pools, and `weights`.
# Half of the spans have one year that is drawn without its weight, and so is often a rare one.
spans_from <- function(pools, stages, count, draw) {
  if (length(stages) == 1) {
    return(list(members = t(seq_along(pools[[1]]$years)), weights = pools[[1]]$weights))
  }
  with_seed(draw, kind = "Mersenne-Twister", sample.kind = "Rejection", {
    forced <- rep_len(c(rbind(0, seq_along(stages))), count)
    members <- matrix(0L, length(stages), count)
    favoured <- 0
    shuffled <- function(sizes, count) systematic_sample(sizes, count, runif(1))[sample.int(count)]
    for (year in seq_along(stages)) {
      weights <- pools[[stages[year]]]$weights
      members[year, ] <- shuffled(weights, count)
      members[year, forced == year] <- shuffled(weights > 0, sum(forced == year))
      favoured <- favoured + mean(forced == year) / mean(weights > 0) / weights[members[year, ]]
    }
    list(members = members, weights = 1 / (mean(forced == 0) + favoured))
  })
}

# Positions in the pools as the core's years.
pool_years <- function(pools, stages, members) {
  for (stage in seq_along(pools)) {
    members[stages == stage, ] <- pools[[stage]]$years[members[stages == stage, ]]
  }
  members
}

# The spans of the central law and of each draw, within the limits of work.
span_sizes <- function(span, rows, columns) {
  years <- most_span_years
  if (span > 1 && !all(is_simple(columns))) {
    check_size(span * rows, most_span_rows / 2e4, "rows in a span, for a formula of their order")
    years <- most_span_rows / rows
  }
  pmin(most_spans, ceiling(years / span / c(2, constant("draws"))))
}

is_simple <- function(columns) !vapply(columns, function(column) is.null(column$amount), NA)

# The rows of spans, whose years are the columns of `members`: numbers in their stages' pools.
span_rows <- function(series, stages, members, draw, columns, covariates, placed = FALSE) {
  parts <- lapply(seq_along(series), function(stage) {
    own <- stages == stage
    placed <- placed || length(covariates) > 0
    rows <- cpp_series_rows(series[[stage]]$handle, members[own, ], draw, columns, placed)
    rows$covariates <- covariates_at(series[[stage]]$object, covariates, rows$sources)
    rows$years <- which(matrix(own, nrow(members), ncol(members)))
    rows
  })
  rows <- parts[[1]]
  if (length(parts) > 1) {
    years <- unlist(lapply(parts, function(part) rep(part$years, diff(c(0, part$ends)))))
    joined <- function(...) {
      whole <- do.call(if (is.matrix(..1)) rbind else c, list(...))
      frame_rows(list(whole), order(years))[[1]]
    }
    each <- function(name) lapply(parts, `[[`, name)
    rows <- list(
      values = do.call(Map, c(joined, each("values"))), ends = cumsum(tabulate(years)),
      covariates = do.call(Map, c(joined, each("covariates"))),
      steps = do.call(joined, each("steps"))
    )
  }
  rows$year_ends <- rows$ends
  rows$ends <- rows$ends[seq_len(ncol(members)) * nrow(members)]
  rows
}

# The formulas' values in those spans.
span_values <- function(series, stages, members, draw, columns) {
  object <- series[[1]]$object
  used <- used_columns(columns)
  each <- nrow(members) * object$data$time$per_year * length(used)
  parts <- split(seq_len(ncol(members)), seq_len(ncol(members)) %/% ceiling(values_at_once / each))
  do.call(rbind, lapply(parts, function(own) {
    covariates <- summary_parts(columns, "covariates")
    rows <- span_rows(series, stages, members[, own, drop = FALSE], draw, used, covariates)
    summaries_of(object, columns, rows)
  }))
}

# The record's own spans, as a row for each; NULL if it has none.
observed_series <- function(data, columns, span, start) {
  used <- used_columns(columns)
  calendar <- record_calendar(data, used, start)
  years <- if (isTRUE(calendar$years > whole_coverage)) shown_years(calendar)
  years <- years[seq_len(length(years) %/% span * span)]
  if (length(years) == 0) return(NULL)
  rows <- unlist(years)
  summaries_of(list(data = data), columns, list(
    values = lapply(used, function(j) data$values[rows, j]),
    covariates = frame_rows(data$covariates$frame, rows),
    ends = cumsum(lengths(years))[seq_len(length(years) / span) * span]
  ))
}

# The rows of some of the central or the drawn spans, which are `picked` by their positions.
whole_years <- function(object, picked, central) {
  recipe <- object$recipe
  data <- object$record
  check_size(
    length(picked) * object$span * data$time$per_year * length(data$names), 1e8,
    "values in whole years"
  )
  columns <- read_summaries(object$formulas, recipe$fit, TRUE)
  series <- staged_series(recipe, columns)
  step <- (data$time$finest %||% data$time$step) / 86400
  each <- length(object$drawn$weights) / ncol(object$infinite)
  draws <- if (central) 0 * picked else ceiling(picked / each)
  covariates <- names(Filter(Negate(is.matrix), data$covariates$frame))
  parts <- lapply(split(seq_along(picked), draws), function(own) {
    draw <- draws[own[1]]
    pools <- lapply(recipe$pools, `[[`, draw + 1)
    spans <- spans_from(pools, recipe$stages, recipe$sizes[[1 + (draw > 0)]], draw)
    members <- spans$members[, picked[own] - max(draw - 1, 0) * each, drop = FALSE]
    years <- pool_years(pools, recipe$stages, members)
    rows <- span_rows(series, recipe$stages, years, draw, seq_along(data$names), covariates, TRUE)
    before <- rep((seq_along(years) - 1) %% object$span, diff(c(0, rows$year_ends)))
    c(
      with_constants(user_columns(data, rows$values), data), rows$covariates,
      list(year = rep(own, diff(c(0, rows$ends))), day = 365 * before + (rows$steps - 1) * step + 1)
    )
  })
  table <- do.call(Map, c(list(c), unname(parts)))
  # The data's own columns give way to the last two names.
  ranked <- c(length(table) - 1:0, seq_len(length(table) - 2))
  names(table)[ranked] <- make.unique(names(table)[ranked])
  frame_rows(table, order(table$year))
}
