#' Does the fit expect what happened?
#'
#' Counts the rows beyond several levels, in each margin and in joint events, and
#' sets them against what the fit expects. With `newdata` it is a back-test on
#' rows that the fit has not seen.
#'
#' Levels are those that about 3, 10, 30, 100, ... of the fitted rows pass. Beyond
#' two columns, the joint events are some pairs and triples, and counts of columns
#' that exceed together. With `time` or a `block` above 1, episodes are counted.
#' Censored values are made up for by weighting the others.
#'
#' A count's range allows for chance, and in a back-test for the fit's own
#' uncertainty. A count fails if its p-value is below 0.01 shared among all the
#' counts, and it is also off by more than a third. The rows of kind `"drift"`
#' compare the last half of the record with the first, after any covariates, for
#' each column's extremes and for their dependence.
#'
#' [joint_tail()] and [fit_margin()] run this check when they are fitted, and warn
#' if a count fails. The papers' fits run it in `summary()`.
#'
#' @param object A fit.
#' @param newdata `NULL`, or new rows with the fit's columns, and its time and
#'   covariates if it has any. For a fit to [tail_events()], the record itself.
#' @param x A result of `tail_check()`.
#' @param ... Graphical parameters.
#' @return A data frame of class `tail_check`, with a row per count: its `kind`
#'   (`"margin"`, `"joint"`, `"count"` or `"drift"`), the `event`, its marginal
#'   exceedance probability `share`, a margin's `level`, the `observed` and
#'   `expected` counts, the 95% range from `lower` to `upper`, the `p.value`, and
#'   whether it is `ok`. The attribute `"verdict"` sums it up in words.
#' @examples
#' early <- seq(1, 1500, by = 2)
#' fit <- joint_tail(loss_alae[early, ])
#' tail_check(fit)
#' plot(tail_check(fit, newdata = loss_alae[-early, ]))
#' @export
tail_check <- function(object, newdata = NULL) {
  object <- with_all_ranks(check_format(check_class(object, "jointtail_fit", "a jointtail fit")))
  rows <- if (!is.null(newdata)) like_record(newdata, object$data, "newdata")
  table <- check_counts(object, rows, thorough = TRUE)
  if (is.null(newdata)) table <- stack_columns(Filter(length, list(table, drift_counts(object))))
  table <- judged(table)
  structure(
    list2DF(table[setdiff(names(table), c("text", "variance"))]), class = c("tail_check", "data.frame"),
    verdict = verdict_of(table), unit = count_unit(object), back_test = !is.null(newdata)
  )
}

# New rows, read as the `fitted` ones were.
like_record <- function(newdata, fitted, arg) {
  if (!inherits(newdata, "tail_data")) {
    table <- read_table(newdata, arg)
    named <- all(fitted$names %in% table$names)
    if (!named && (table$named && fitted$named || length(table$names) != length(fitted$names))) {
      abort("`", arg, "` must have the fit's columns, ", listed(ticked(fitted$names)), ", but it has ",
            listed(ticked(table$names)), ".")
    }
    clock <- fitted$time
    time <- if (isTRUE(clock$column %in% table$names)) clock$column else
      if (!is.null(clock) && inherits(newdata, c("ts", "zoo"))) TRUE
    if (!is.null(clock) && is.null(time)) {
      abort("`", arg, "` needs times, as the fit has. Give it as tail_data(", arg, ", time = ...).")
    }
    formulas <- Filter(length, setNames(lapply(fitted$covariates$models, `[[`, "formula"), if (!is.null(fitted$covariates)) fitted$names))
    record <- read_record(
      newdata, columns = if (named) fitted$names, tail = ifelse(fitted$signs > 0, "upper", "lower"),
      na = if (!is.null(fitted$sizes)) "keep", time = time, covariates = if (length(formulas) > 0) formulas,
      gap = if (!is.null(time)) as.difftime(clock$gap, units = "secs"), arg = arg
    )
    record$names <- fitted$names
    for (j in which(lengths(record$units) > 0)) {
      own <- structure(record$values[, j], units = record$units[[j]], class = "units")
      record$values[, j] <- as_levels(own, fitted, j, arg)
    }
    record$units <- fitted$units
    # A back-test uses the fit's own terms, which the new rows need not determine.
    if (arg == "newdata" && length(formulas) > 0) record$covariates$formulas <- NULL
    newdata <- rank_record(record)
  }
  if (!identical(newdata[c("names", "signs")], fitted[c("names", "signs")])) {
    abort("`", arg, "` must have the fit's columns and tails.")
  }
  if (is_events(fitted) && !is_events(newdata)) storm_peaks(newdata, fitted$time$levels, fitted$time$by) else newdata
}

count_unit <- function(object) {
  if (has_episodes(object)) "episode" else if (is_events(object$data)) "storm" else "row"
}

# The events to count: a matrix of oriented `levels`, with NA for the columns that
# take no part, and vectors that describe its rows.
check_events <- function(object, thorough) {
  data <- object$data
  d <- length(data$names)
  deepest <- if (nrow(data$values) < data$n) object$k else max(min(data$n / 4, 3 * max(object$k)), 3)
  ladder <- c(outer(c(3, 10), 10^(0:6)))
  shares <- utils::head(ladder[ladder <= deepest], if (thorough) 8 else 6) / data$n
  levels <- matrix(vapply(seq_len(d), function(j) {
    levels_at_depths(data, j, pmax(round(shares * column_size(data, j)), 1))
  }, shares), ncol = d)
  sets <- c(as.list(seq_len(d)), joint_sets(object, thorough))
  needed <- rep(NA, length(sets))
  if (d > 2 && has_posterior(object)) {
    counts <- unique(c(1, 2, if (d > 4) ceiling(d / 2), if (d > 3) d))
    sets <- c(sets, rep(list(seq_len(d)), length(counts)))
    needed <- c(needed, counts)
  }
  set <- rep(seq_along(sets), each = length(shares))
  rung <- rep(seq_along(shares), length(sets))
  points <- levels[rung, , drop = FALSE]
  for (i in seq_along(sets)) points[set == i, -sets[[i]]] <- NA
  names <- vapply(sets, function(columns) listed(data$names[columns]), "")
  kept <- !duplicated(paste(set, rowSums(points, na.rm = TRUE)))
  frame_rows(list(
    levels = points, at_least = needed[set], share = shares[rung],
    kind = ifelse(lengths(sets) == 1, "margin", ifelse(is.na(needed), "joint", "count"))[set],
    event = ifelse(is.na(needed), names, paste("at least", needed, "of", d))[set]
  ), kept)
}

# Pairs and triples: neighbours in the order of the groups, and some far apart.
joint_sets <- function(object, thorough) {
  d <- length(object$data$names)
  if (d <= 2) return(if (d == 2) list(1:2))
  order <- group_order(object)
  some <- function(sets, most) unique(sets[unique(round(seq(1, length(sets), length.out = most)))])
  pairs <- if (d <= 5) utils::combn(d, 2, simplify = FALSE) else c(
    lapply(seq_len(d - 1), function(i) sort(order[i + 0:1])),
    lapply(seq_len(d %/% 2), function(i) sort(order[i + c(0, d %/% 2)]))
  )
  triples <- lapply(seq_len(d - 2), function(i) sort(order[i + 0:2]))
  c(some(pairs, if (thorough) 30 else 3), some(triples, if (thorough) 10 else 1))
}

# Observed and expected counts, with the variance of their difference.
check_counts <- function(object, rows = NULL, thorough = FALSE) {
  events <- check_events(object, thorough)
  data <- rows %||% object$data
  if (!is.null(rows) && !is.null(object$effects)) {
    frame <- read_newdata(rows$covariates$frame, object$data)
    object$conditions <- typical_conditions(object$data, object$effects, frame)
  }
  level <- if (!is.null(rows)) 0.95
  rates <- check_rates(object, events, level)
  clock <- if (has_episodes(object)) episode_clock(object, data)
  counts <- vapply(seq_along(events$kind), function(i) {
    observed_count(data, events$levels[i, ], events$at_least[i], clock)
  }, c(count = 0, exposure = 0))
  exposure <- counts["exposure", ]
  if (is_events(data) && !is.null(rows)) exposure <- exposure * object$data$time$per_year / data$time$per_year
  expected <- exposure * rates$estimate
  doubt <- if (is.null(level)) 0 else exposure * (rates$upper - rates$lower) / 4
  # An episode's duration is itself estimated, and seasons bunch episodes together.
  dispersion <- if (is.null(clock)) 1 else 1.5 + expected / 100
  own <- max.col(!is.na(events$levels), "first")
  level <- ifelse(events$kind == "margin", data$signs[own] * events$levels[cbind(seq_along(own), own)], NA)
  side <- ifelse(data$signs[own] > 0, "above", "below")
  unit <- count_unit(object)
  list(
    kind = events$kind, event = events$event, share = events$share, level = level,
    observed = counts["count", ], expected = expected, variance = dispersion * expected + doubt^2,
    text = function(i) {
      if (events$kind[i] == "margin") {
        return(paste0(if (unit == "row") "value" else unit, "s of ", ticked(events$event[i]), " ", side[i], " ", number(level[i], 4)))
      }
      paste0(unit, "s with ", events$event[i], if (events$kind[i] == "count") " columns", " in the top ", percent(events$share[i]))
    }
  ) |> with_texts(thorough)
}

# Each count's wording, which is made only where it may be needed.
with_texts <- function(table, thorough) {
  suspect <- thorough | off_by_much(table)
  table$text <- replace(character(length(suspect)), suspect, vapply(which(suspect), table$text, ""))
  table
}

# Each event's rate per row: of episodes if there are any, and otherwise of rows.
check_rates <- function(object, events, level) {
  question <- new_question(object$data, "both", level, 200, guard_ends = FALSE)
  margin <- object[["margins"]][[1]]
  result <- if (!has_posterior(object)) {
    quietly(prob_engine(object, question)(events$levels))
  } else if (is.null(object$effects) && is.null(level) && ncol(events$levels) == 1) {
    with_interval(margin_survival(object$data, margin, events$levels[, 1])[1, ], NULL, NULL)
  } else {
    prob_engine(object, question)(events$levels, at_least = events$at_least)
  }
  if (!has_episodes(object)) return(result)
  duration <- list(rows = result$estimate, error = result$estimate)
  for (own in split(seq_along(events$event), events$event)) {
    needed <- events$at_least[own[1]]
    diagonal <- events$levels[own[1], , drop = FALSE] * 0 + 0.01
    model <- box_durations(object, diagonal, list(event = "both", at_least = if (!is.na(needed)) needed))
    duration <- Map(replace, duration, list(own), model(result$estimate[own], rep(1, length(own))))
  }
  episode_rates(result, duration, level)
}

# The count of an event, and the number of rows in which it could have been seen.
observed_count <- function(data, levels, at_least, clock) {
  columns <- which(!is.na(levels))
  rows <- rows_beyond(data, levels, if (is.na(at_least)) length(columns) else at_least)
  exposure <- data$n
  if (!is.null(data$sizes)) {
    present <- rowSums(data$values[, columns, drop = FALSE] == -Inf) == 0
    rows <- rows[present[rows]]
    exposure <- sum(present)
  }
  if (!is.null(data$censored)) {
    # The chance that a value beyond the level was not capped short of it.
    seen <- vapply(columns, function(j) {
      cpp_count_above(data, j, levels[j]) / (column_size(data, j) * cpp_observed_shares(data, j, levels[j]))
    }, 0)
    exposure <- exposure * prod(seen, na.rm = TRUE)^(if (is.na(at_least)) 1 else at_least / length(columns))
  }
  c(if (is.null(clock)) length(rows) else sum(episode_starts(clock$at[rows], clock$reach)), exposure)
}

# Extremes in the last half of the record, against the share of them that it
# would have without drift. Joint extremes are judged within each half's own
# ranks, so that drift in the margins does not count again.
drift_counts <- function(object) {
  data <- working_data(object)
  d <- length(data$names)
  if (data$n < 200 || cpp_is_sorted(object$data)) return(NULL)
  sets <- c(as.list(seq_len(d)), utils::head(Filter(function(set) length(set) == 2, joint_sets(object, TRUE)), 10))
  counts <- vapply(sets, function(columns) {
    values <- data$values[, columns, drop = FALSE]
    values <- values[rowSums(values == -Inf) == 0, , drop = FALSE]
    late <- seq_len(nrow(values)) > nrow(values) / 2
    beyond <- function(x, share) x > quantile(x, 1 - share, names = FALSE)
    if (length(columns) == 1) return(tabulate(1 + late[beyond(values[, 1], 0.05)], 2))
    vapply(list(!late, late), function(half) sum(beyond(values[half, 1], 0.1) & beyond(values[half, 2], 0.1)), 0)
  }, c(0, 0))
  names <- vapply(sets, function(columns) listed(data$names[columns]), "")
  single <- lengths(sets) == 1
  list(
    kind = rep("drift", length(sets)), event = names, share = ifelse(single, 0.05, 0.1), level = NA * single,
    observed = counts[2, ], expected = colMeans(counts), variance = (object$inflation %||% 1) * colSums(counts) / 4,
    text = paste0(ifelse(single, "extremes", "joint extremes"), " of ", names, " in the last half of the record")
  )
}

off_by_much <- function(table) {
  ratio <- (table$observed + 0.5) / (table$expected + 0.5)
  pmax(ratio, 1 / ratio) > ifelse(table$kind == "drift", 1.15, 4 / 3)
}

# Adds each count's range and p-value, from the negative binomial law of its mean
# and variance. A split between two halves is less variable than that, and normal.
judged <- function(table) {
  mean <- pmax(table$expected, 1e-12)
  size <- mean^2 / pmax(table$variance - mean, 1e-8 * mean)
  sd <- sqrt(pmax(table$variance, 1e-12))
  drift <- table$kind == "drift"
  end <- function(p) ifelse(drift, round(mean + qnorm(p) * sd), stats::qnbinom(p, size, mu = mean))
  tails <- pmin(
    stats::pnbinom(table$observed, size, mu = mean),
    stats::pnbinom(table$observed - 1, size, mu = mean, lower.tail = FALSE)
  )
  p <- pmin(2 * ifelse(drift, pnorm(-abs(table$observed - mean) / sd), tails), 1)
  c(table, list(
    lower = pmax(end(0.025), 0), upper = end(0.975), p.value = p,
    ok = !(p < 0.01 / length(p) & off_by_much(table))
  ))
}

# What is wrong with the counts that fail, or NULL if none does.
contradiction <- function(table) {
  failed <- which(!table$ok)
  if (length(failed) == 0) return(NULL)
  worst <- utils::head(failed[order(table$p.value[failed])], 2)
  paste0(
    "The fit ", listed(paste0(
      "expects ", number(table$expected[worst], 2), " ", table$text[worst], "; there ",
      ifelse(table$observed[worst] == 1, "is ", "are "), table$observed[worst]
    ), "and it"), "."
  )
}

verdict_of <- function(table) {
  drift <- table$kind == "drift"
  counts <- contradiction(frame_rows(table, !drift))
  drifting <- contradiction(frame_rows(table, drift))
  c(
    if (is.null(counts)) paste("The fit agrees with all", sum(!drift), "counts.") else
      paste(sum(!table$ok[!drift]), "of", sum(!drift), "counts contradict the fit.", counts),
    if (!is.null(drifting)) paste("Drift remains.", drifting) else
      if (any(drift)) "No drift is seen, in the margins or in the dependence."
  )
}

check_note <- function(object) {
  if (is.character(object[["margins"]])) return(NULL)
  # Rows are counted even in a time series, since durations take long to find.
  inflation <- object$inflation %||% object$settings$block
  object$settings$block <- 1L
  object$data$time <- NULL
  table <- tryCatch(check_counts(object), jointtail_error = function(e) NULL)
  if (is.null(table) || !any(off_by_much(table))) return(NULL)
  table$variance <- inflation * table$variance
  found <- contradiction(judged(table))
  if (!is.null(found)) paste(found, "It contradicts its own data there; see tail_check().")
}

with_own_check <- function(fit) {
  note <- check_note(fit)
  if (!is.null(note)) warn(note)
  fit$notes <- c(fit$notes, note)
  fit
}
