# A back-test of value at risk: the rows beyond a response's fitted levels.

# The levels are those of each row's own covariates, so they move as a daily value at risk does.
response_check <- function(object, rows, of) {
  data <- rows %||% object$data
  response <- as_response(of, object$data)
  values <- on_record(list(data = data), response)
  present <- !is.na(values)
  shares <- c(0.1, 0.05, 0.01, 0.005, 0.001, 1e-4)
  shares <- shares[shares * sum(present) >= 0.2 | shares == 0.1]
  p <- sort(c(shares, if (!is.null(rows)) shortfall_shares), decreasing = TRUE)
  all <- levels_by_row(object, data, response, new_aim(p))
  levels <- all[, match(shares, p), drop = FALSE]
  expected <- shares * sum(present)
  # A fitted level is about as uncertain as the count of the fitted rows beyond it.
  doubt <- if (is.null(rows)) 0 else expected^2 / pmax(shares * object$data$n, 1)
  table <- judged(new_counts(
    "response", response$label, shares, colSums(values > levels, na.rm = TRUE), expected,
    cluster_size(object) * (expected + doubt), count_unit(object, FALSE), cluster_size(object),
    level = if (is.null(object$contexts)) response$side * levels[1, ] else NA,
    side = side_word(response$side)
  ))
  unit <- count_unit(object, FALSE)
  if (is.null(rows)) return(new_check(table, unit, FALSE))
  table <- stack_tables(table, breach_tests(object, response, values, all, p, shares))
  series <- back_test_series(rows, response, values, levels, shares)
  structure(new_check(table, unit, TRUE), breaches = breaches_of(series), series = series)
}

# A row of oriented levels for each row of `data`.
levels_by_row <- function(object, data, response, aim) {
  levels_of <- function(object) response_levels(object, response, aim, NULL)$estimate
  if (is.null(object$contexts)) {
    return(matrix(levels_of(object), data$n, length(aim$p), byrow = TRUE))
  }
  frame <- read_newdata(data$covariates$frame, object$data)
  contexts <- contexts_of(object, frame)
  if (!can_share(object, frame) || length(contexts$weights) > 1e4) contexts <- thinned(contexts)
  levels <- if (can_share(object, frame)) {
    levels_of(under_each(object, contexts$frame))
  } else {
    unlist(slowly_apply(seq_along(contexts$weights), function(i) {
      levels_of(under_stated(object, frame_rows(contexts$frame, i)))
    }))
  }
  matrix(levels, ncol = length(aim$p), byrow = TRUE)[contexts$of_row, , drop = FALSE]
}

# At `most` so many contexts, in order of their pull, each of which stands for those near it.
thinned <- function(contexts, most = 48) {
  count <- length(contexts$weights)
  if (count <= most) return(contexts)
  part <- ceiling(most * rank(contexts$pull, ties.method = "first") / count)
  middles <- order(contexts$pull)[ceiling((seq_len(most) - 0.5) / most * count)]
  list(
    frame = frame_rows(contexts$frame, middles), weights = c(rowsum(contexts$weights, part)),
    of_row = part[contexts$of_row]
  )
}
