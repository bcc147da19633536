# Years of a list of events: a count of them, in no order.

compound_years <- function(object, columns, counts, path) {
  kinds <- if (is.null(path)) year_kinds(object, counts$span) else list(under_path(object, path))
  joined_years(lapply(seq_along(kinds), function(i) {
    question <- core_question(kinds[[i]], lapply(columns, `[[`, "amount"))
    counts$mean <- counts$mean * (kinds[[i]]$contexts$rate %||% 1)
    years <- cpp_years(
      question$handle, question, vapply(columns, `[[`, NA, "largest"), counts,
      c(i, length(kinds)), sample_plan()
    )
    if (i == 1) warn_of_unfitted(object$data, question$columns[years$caveats$from_bottom > 0.3])
    years
  }), vapply(kinds, function(kind) kind$contexts$share %||% 1, 0))
}

# Years of several kinds as one set, in which each kind has its `shares` of the weight.
joined_years <- function(parts, shares) {
  joined <- function(set, draws) {
    sets <- lapply(parts, `[[`, set)
    weights <- Map(function(own, share) own$weights * share * length(parts), sets, shares)
    order <- order(rep(rep(seq_len(draws), each = length(weights[[1]]) / draws), length(parts)))
    values <- do.call(rbind, lapply(sets, `[[`, "values"))
    list(values = values[order, , drop = FALSE], weights = unlist(weights)[order])
  }
  made <- parts[[1]][c("central", "drawn", "infinite", "variation")]
  if (length(parts) > 1) {
    made[1:2] <- list(joined("central", 1), joined("drawn", ncol(made$infinite)))
  }
  made
}

# What the core needs to know of the number of events in a span.
span_counts <- function(object, per_year, path, span) {
  data <- object$data
  if (!NROW(path[[1]]) %in% c(0, 1, span)) {
    abort("`newdata` must have one row, or one for each of the ", counted(span, "year"), ", not ",
          NROW(path[[1]]), ". Set `years` to match.")
  }
  if (is.null(c(per_year, data$time$per_year))) {
    abort("tail_years() needs the number of events a year: give `per_year`, or fit with `time`.")
  }
  rate <- if (is.null(per_year)) rate_under(data, path) else
    list(per_year = check_positive(per_year, "per_year"), error = 0)
  fixed <- !is.null(data$time) && !is_event_list(data) && !has_episodes(object)
  if (!is_event_list(data)) rate$error <- 0
  if (has_storms(object)) rate$error <- sqrt(rate$error^2 + 1 / object$peaks$n)
  rows <- if (is_by_runs(object)) {
    runs_duration(row_scores(data, 1), episode_clock(object), 0)[1]
  } else {
    event_span(object)
  }
  mean <- span * rate$per_year / rows
  check_size(mean, 1e9, "events in a span")
  if (fixed && mean < 0.5) {
    abort("A span of ", counted(span, "year"), " holds no row. Raise `years`.")
  }
  c(
    if (is_event_list(data) && !has_episodes(object)) yearly_counts(data) else
      list(observed = double(), expected = double(), parameters = 1),
    list(mean = mean, span = span, error = rate$error, fixed = fixed)
  )
}

# The fit to an event from anywhere along a `path` of covariates, which has a row for each year.
under_path <- function(object, path) {
  if (is.null(path)) return(object)
  years <- seq_len(NROW(path[[1]]))
  if (length(years) > 1) {
    rates <- vapply(
      years, function(i) rate_under(object$data, frame_rows(path, i))$per_year %||% 1, 0
    )
    places <- evenly_spread(max(object$data$n, 5000))
    # The rows of a storm are in one year.
    if (has_storms(object)) {
      places <- rep(places[seq_len(object$peaks$n)], diff(object$storms$starts))
    }
    path <- frame_rows(path, findInterval(places, cumsum(rates) / sum(rates)) + 1)
  }
  under_stated(object, path)
}

# The fit under each kind of span. Where covariates persist, as a climate index does, spans are made
# of the record's own years, and sorted into kinds by their effect. A kind has a `share` of the
# spans, and its own `rate` of events over the usual one.
year_kinds <- function(object, span) {
  data <- object$data
  of_row <- object$contexts$of_row
  if (is.null(of_row) || is.null(data$time) || isTRUE(data$time$yearly)) return(list(object))
  years <- record_years(data)
  rows <- Filter(length, split(seq_len(data$n), factor(years$of_row, years$whole)))
  pull <- object$contexts$pull[of_row]
  effects <- vapply(rows, function(own) mean(pull[own]), 0)
  # A year's mean effect would vary this much if the rows' were independent.
  chance <- stats::var(pull) / mean(lengths(rows))
  if (length(rows) < 4 || !isTRUE(stats::var(effects) > 4 * chance)) return(list(object))
  spans <- if (span == 1) {
    cbind(seq_along(rows))
  } else {
    matrix(ceiling(length(rows) * pnorm(cpp_lattice_normals(200, seq_len(min(span, 100))))), 200)
  }
  spans <- spans[order(rowMeans(matrix(effects[spans], nrow(spans)))), , drop = FALSE]
  # Twelve kinds at most, with the smallest at the ends.
  kind <- ceiling(12 * acos(1 - 2 * ppoints(nrow(spans), 0.5)) / pi)
  rates <- vapply(rows, function(own) 1 / mean(1 / (data$time$rate$of_row[own] %||% 1)), 0)
  # Where exposure has changed, a year's covariates count as often as its events do.
  sizes <- if (is.null(data$time$exposure)) rates^0 else lengths(rows) / rates
  lapply(unname(split(seq_along(kind), kind)), function(members) {
    own <- c(spans[members, ])
    mean_rate <- function(years) stats::weighted.mean(rates[years], sizes[years])
    some <- own[ceiling(ppoints(min(length(own), 60), 0.5) * length(own))]
    object$contexts[c("places", "share", "rate")] <- list(
      unlist(rows[some], use.names = FALSE), sum(sizes[own]) / sum(sizes[spans]),
      mean_rate(own) / mean_rate(spans)
    )
    object
  })
}
