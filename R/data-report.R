# Ranked data as a table again, and in words.

#' @rdname tail_data
#' @export
as.matrix.tail_data <- function(x, ...) {
  values <- recorded_only(x$values, x)
  if (!is.null(x$sizes)) values[values == -Inf] <- NA
  structure(flip(x, values), dimnames = list(NULL, x$names))
}

#' @rdname tail_data
#' @export
as.data.frame.tail_data <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  times <- if (is_events(x)) x$time[c("start", "end")] else
    list(time = recorded_only(x$time$stamps, x))
  columns <- c(
    as.data.frame(as.matrix(x), optional = TRUE), Filter(length, times),
    lapply(x$covariates$frame, recorded_only, x)
  )
  list2DF(setNames(columns, make.unique(names(columns))))
}

describe_data <- function(data) {
  tails <- tails_of(data)
  alike <- length(tails) > 2 && all(tails == tails[1])
  remarks <- c(upper = "", lower = " (lower tail)", both = " (both tails)")[tails]
  labels <- paste0(data$names, if (!alike) remarks)
  bounded <- vapply(data$bounds, function(ends) any(is.finite(ends)), NA)
  censored <- if (!is.null(data$censored)) colSums(recorded_only(data$censored, data))
  c(
    paste0(
      counted(recorded_size(data), if (is_events(data)) "storm" else "observation"), " of ",
      listed(labels),
      if (alike) sub("tail)", "tails)", remarks[1], fixed = TRUE)
    ),
    if (any(bounded)) {
      ends <- vapply(data$bounds, function(ends) paste(number(ends, 6), collapse = " to "), "")
      paste("Bounds:", listed(paste(ends, "for", data$names)[bounded], most = 6))
    },
    describe_constants(data), describe_constraint(data),
    if (!is.null(data$sizes)) paste("Values present:", listed(paste(data$sizes, "of", data$names))),
    if (any(censored > 0)) {
      paste("Censored:", listed(paste(censored, "of", data$names)[censored > 0]))
    },
    describe_history(data), describe_truncation(data), describe_clock(data),
    describe_seasons(data),
    describe_covariates(data), describe_exposure(data), describe_rate(data)
  )
}

#' @export
print.tail_data <- function(x, ...) {
  lines <- describe_data(x)
  say(paste("Ranked data:", lines[1]))
  if (length(lines) > 1) say(lines[-1], indent = 2, exdent = 4)
  shown <- utils::head(seq_along(x$names), 20)
  at <- function(share) {
    number(vapply(shown, function(j) {
      x$signs[j] * top_values(x, j, max(ceiling(column_size(x, j) * share), 1))
    }, 0), 5)
  }
  print(data.frame(
    median = at(1 / 2), `1 in 20` = at(1 / 20), `most extreme` = at(0),
    row.names = x$names[shown], check.names = FALSE
  ))
  invisible(x)
}
