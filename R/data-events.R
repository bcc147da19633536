#' One row for each storm
#'
#' Cuts a time series into storms and keeps each one's peaks. The result knows
#' its storms a year, and any fit accepts it.
#'
#' A storm lasts while some column is among its top `share` of values, and until
#' a calm longer than `gap` follows. Levels milder than that are not described.
#'
#' @section In the same storm, or in the same hour:
#' A fit to storm peaks asks whether each column passes its level *at some time in the same
#' storm*. A fit to the rows themselves, with `time`, asks whether they pass *in the same row*.
#' The first suits damage that adds up over a storm, and the second a load, such as waves on top
#' of a water level. `by` misses the worst moments of the other columns.
#'
#' @param time The rows' times, as in [tail_data()].
#' @param by `NULL` for each column's own peak, or a column's name or position for
#'   the values at its peak.
#' @param share A number between 0 and 1. `NULL` is 5%, or less beyond three columns.
#' @param x A result of `tail_events()`, or of [tail_data()] with `time`.
#' @param ... Arguments of [tail_data()], or graphical parameters.
#' @inheritParams tail_data
#' @return A [tail_data()] object with a row per storm. `as.data.frame()` adds each
#'   storm's `start` and `end`, and `plot()` shows the record with its storms marked.
#' @examples
#' falls <- tail_events(diff(log(EuStockMarkets)), time = TRUE, gap = "10 days", tail = "lower")
#' falls
#' head(as.data.frame(falls))
#' plot(falls)
#' @export
tail_events <- function(data, time, gap = NULL, by = NULL, ..., share = NULL) {
  if (missing(time)) time <- NULL
  record <- rank_record(read_record(data, time = time, gap = gap, ...))
  if (is.null(record$time)) abort("tail_events() needs `time`, to tell where a storm ends.")
  if (!is.null(record$truncated)) abort("Rows that are `truncated` are events already.")
  if (is_events(record)) abort("These rows are storms already.")
  levels <- if (is.null(share)) {
    storm_levels(record)
  } else {
    storm_levels(record, check_share(share, "share"))
  }
  storm_peaks(record, levels, if (!is.null(by)) as_columns(by, record$names, "by", 1))
}

storm_peaks <- function(record, levels, by) {
  clock <- record$time
  stormy <- rows_beyond(record, levels, 1)
  episodes <- find_episodes(clock$at[stormy], clock$reach)
  first <- stormy[episodes$first]
  last <- stormy[episodes$last]
  if (length(first) < 6) {
    abort(
      "The record has only ", counted(length(first), "storm"),
      ". Use a shorter `gap`, or a larger `share`."
    )
  }
  rows <- sequence(last - first + 1, first)
  storm <- rep(seq_along(first), last - first + 1)
  columns <- seq_along(record$names)
  peaks <- vapply(columns, function(j) {
    rows[order(storm, -record$values[rows, by %||% j])][!duplicated(storm)]
  }, first)
  cells <- cbind(c(peaks), rep(columns, each = length(first)))
  values <- matrix(record$values[cells], length(first))
  # A peak is a lower bound if any value that it was chosen from is one.
  censored <- if (is.null(by) && !is.null(record$censored)) {
    rowsum(record$censored[rows, , drop = FALSE] + 0, storm) > 0
  } else if (!is.null(record$censored)) {
    matrix(record$censored[cells], length(first))
  }
  leading <- peaks[, by %||% 1]
  clock[c("start", "end", "stamps", "at")] <-
    list(clock$stamps[first], clock$stamps[last], clock$stamps[leading], clock$at[leading])
  clock[c("per_year", "storms", "block", "reach", "levels", "by", "peaks", "record")] <- list(
    length(first) / clock$years, length(first), 1L, -1, levels, by,
    lapply(columns, function(j) record$time$stamps[peaks[, j]]), outline(record)
  )
  rank_record(c(record[c("names", "named", "signs")], list(
    values = flip(record, replace(values, values == -Inf, NA)), na = "keep", units = record$units,
    bounds = record$bounds, both = record$both,
    censored = unname(censored), events = clock,
    covariates = if (!is.null(record$covariates)) {
      list(
        frame = frame_rows(record$covariates$frame, leading),
        formulas = lapply(record$covariates$models, `[[`, "formula")
      )
    }
  )))
}

# Each column's least and greatest value in at most 1500 stretches of time, which
# is all that a plot can show. A stretch without rows is NA.
outline <- function(data) {
  at <- recorded_only(data$time$at, data)
  count <- min(1500, ceiling(length(at) / 2))
  stretch <- factor(
    pmin(floor(count * (at - at[1]) / (max(at) - at[1])) + 1, count), seq_len(count)
  )
  stamps <- data$time$stamps[rep(match(levels(stretch), stretch), each = 2)]
  values <- apply(as.matrix(data), 2, function(x) {
    vapply(
      split(x, stretch),
      function(part) if (all(is.na(part))) c(NA, NA) else range(part, na.rm = TRUE), c(0, 0)
    )
  })
  list(stamps = stamps, values = values)
}

#' @rdname tail_events
#' @export
plot.tail_data <- function(x, ...) {
  if (is.null(x$time)) {
    abort("Only a record with `time` can be drawn. Plot as.matrix() of this one.")
  }
  record <- x$time$record %||% outline(x)
  peaks <- as.matrix(x)
  panels <- lapply(utils::head(seq_along(x$names), 4), function(j) {
    name <- x$names[j]
    layers <- list(line_layer(as_years(record$stamps), record$values[, name], "grey60"))
    if (is_events(x)) {
      own <- match(name, colnames(record$values))
      layers <- c(layers, list(
        rule_layer(y = x$signs[j] * x$time$levels[own]),
        point_layer(as_years(x$time$peaks[[own]]), peaks[, j], 2, if (j == 1) "storm peak")
      ))
    }
    new_panel(name, "Year", name, layers)
  })
  draw_panels(panels, ..., stacked = TRUE)
  invisible(x)
}
