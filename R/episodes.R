# From probabilities per row to the time between episodes.
#
# An event's episodes last a mean number of rows, its duration, so they come at
# its probability over that duration.

has_episodes <- function(object) episode_clock(object)$reach >= 0

# The rows' times, and how far apart two rows of one episode may be.
episode_clock <- function(object, data = object$data) {
  block <- object$settings$block
  if (!is.null(data$time) && (data$time$reach >= 0 || block == 1 || !data$time$gap_chosen)) {
    return(data$time)
  }
  if (block == 1) return(list(reach = -1))
  list(at = as.double(data$rows %||% seq_len(data$n)) |> sort(), reach = block, step = 1)
}

# Durations fall as a power of minus the log probability. The power is near 0
# for storms of a fixed length, and near 1 for a smooth Gaussian process.
duration_prior <- c(mean = 0.5, sd = 0.6)
steepest_duration <- 2
# A duration is read off the record where it rests on this many episodes.
trusted_episodes <- 80
# The power may itself change beyond the record, by about this much.
duration_doubt <- 0.2

# The duration of the events in which `score` passes a level, as a function of
# their probability. It returns the `rows` and the standard error of their log.
duration_model <- function(object, score) {
  clock <- episode_clock(object)
  n <- sum(!is.na(score))
  ladder <- cpp_episode_ladder(clock$at, score, n %/% 2, clock$reach)
  rows <- ladder[, 1]
  episodes <- ladder[, 2]
  x <- log(-log(pmin(rows / n, 0.9)))
  y <- log(rows / episodes)
  # Milder episodes run into one another, which says nothing of rare ones.
  filled <- (rows + episodes * clock$reach / clock$step) / n
  apart <- filled < 1 / 3
  # By chance, that share of the episodes is joined to the one before.
  unjoined <- y + log1p(-pmin(filled, 0.5))
  if (!any(apart)) {
    abort("The episodes of this event cannot be measured: at every level they fill a third of ",
          "the record. Use a shorter `gap` or `block`, and write conditions as comparisons.")
  }
  anchor <- max(which(apart & episodes >= min(trusted_episodes, max(episodes[apart]))))
  unevenness <- pmax(ladder[, 3] * episodes / rows^2 - 1, 0.05)
  # Each step up the ladder has an error of its own, from the episodes that it loses.
  steps <- which(apart & seq_along(rows) >= anchor - 2 & c(episodes[-1], 0) >= 4)
  variance <- unevenness[anchor] *
    pmax(1 / episodes[steps + 1] - 1 / episodes[steps], 0.3 / episodes[steps])
  run <- x[steps + 1] - x[steps]
  precision <- 1 / duration_prior[["sd"]]^2 + sum(run^2 / variance)
  pull <- duration_prior[["mean"]] / duration_prior[["sd"]]^2 +
    sum(run * (unjoined[steps] - unjoined[steps + 1]) / variance)
  power <- clamp(pull / precision, 0, steepest_duration)
  error <- sqrt(unevenness / episodes)
  known <- seq_len(anchor)
  function(p) {
    at <- log(-log(clamp(p, 1e-300, 0.9)))
    along <- function(values) {
      approx(c(-9, x[known]), values[c(1, known)], at, rule = 2, ties = mean)$y
    }
    beyond <- pmax(at - x[anchor], 0)
    joined <- (y - unjoined)[anchor] * (1 - pmin(p * n / rows[anchor], 1))
    logs <- pmax(along(y) - joined - power * beyond, 0)
    spread <- sqrt(along(error)^2 + beyond^2 * (1 / precision + duration_doubt^2))
    # No episode is shorter than a row, which bounds the doubt about short ones.
    list(rows = exp(logs), error = pmin(spread, logs + y[anchor] / 2))
  }
}

# Minus the log of each row's share of values beyond it; NA where it is missing.
rarity <- function(data, j) {
  scores <- log(column_size(data, j) / data$depths[, j])
  if (!is.null(data$sizes)) scores[data$values[, j] == -Inf] <- NA
  scores
}

# The duration models of boxes with the marginal probabilities in the rows of
# `p`, as one function. Milder boxes lie along the same ray of rarities.
box_durations <- function(object, p, question) {
  columns <- which(!is.na(p[1, ]))
  rarities <- lapply(columns, rarity, data = with_all_ranks(object)$data)
  rays <- -log(clamp(p[, columns, drop = FALSE], 1e-300, 1))
  rays <- round(24 * rays / pmax(apply(rays, 1, max), 1e-9))
  keys <- apply(rays, 1, toString)
  needed <- question$at_least %||% if (question$event == "either") 1 else length(columns)
  models <- lapply(which(!duplicated(keys)), function(i) {
    scores <- Map(function(x, ray) (x + 1e-9) / max(ray, 1e-9), rarities, rays[i, ])
    duration_model(object, row_order_statistic(scores, needed))
  })
  model <- match(keys, unique(keys))
  function(probability, which = seq_along(keys)) {
    result <- list(rows = probability, error = probability)
    for (i in unique(model[which])) {
      own <- model[which] == i
      result <- Map(replace, result, list(own), models[[i]](probability[own]))
    }
    result
  }
}

# The m-th largest of several vectors, element by element.
row_order_statistic <- function(columns, m) {
  if (m == length(columns)) return(do.call(pmin, columns))
  largest <- rep(list(-Inf), m)
  for (x in columns) {
    for (i in seq_len(m)) {
      pushed <- pmin(largest[[i]], x)
      largest[[i]] <- pmax(largest[[i]], x)
      x <- pushed
    }
  }
  largest[[m]]
}

# Episodes per row, with the two errors added in squares on the log scale.
episode_rates <- function(result, duration, level) {
  if (is.null(duration)) return(result)
  extra <- qnorm((1 + (level %||% NA)) / 2) * duration$error
  moved <- function(end, side) {
    own <- ifelse(result$estimate > 0 & end > 0, abs(log(end / result$estimate)), Inf)
    end * exp(side * ifelse(own < Inf, sqrt(own^2 + extra^2) - own, 0)) / duration$rows
  }
  list(
    estimate = result$estimate / duration$rows, lower = moved(result$lower, -1),
    upper = moved(result$upper, 1)
  )
}

with_return_periods <- function(result, per_year, duration = NULL, level = NULL, data = NULL) {
  if (is.null(per_year)) return(result)
  rates <- episode_rates(result, duration, level)
  periods <- lapply(rates[c("estimate", "upper", "lower")], function(p) 1 / (per_year * p))
  c(
    result, setNames(periods, paste0("return_period", c("", "_lower", "_upper"))),
    duration_column(duration, data)
  )
}

duration_column <- function(duration, data) {
  if (!is.null(duration)) list(duration = duration$rows * (data$time$step %||% 3600) / 3600)
}

period_unit <- function(per_year) if (is.null(per_year)) "rows" else "years"

period_note <- function(object, per_year, asked = !is.null(per_year)) {
  if (!asked) return(NULL)
  paste0(
    "Return periods are in ", period_unit(per_year), if (has_episodes(object)) {
      paste0(
        " between episodes; durations are in ", if (is.null(object$data$time)) "rows" else "hours"
      )
    } else if (is_events(object$data)) {
      "; probabilities are per storm"
    }, "."
  )
}

# Probabilities from `p` or from `period`, where an episode is one row.
check_rarity <- function(p, period, per_year) {
  if (is.null(p) == is.null(period)) abort("Give either `p` or `period`.")
  if (!is.null(p)) return(check_share(p, "p", NULL))
  least <- 1 / (per_year %||% 1)
  wanted <- paste("longer than the time between rows,", number(least), period_unit(per_year))
  least / check_numbers(period, "period", wanted, function(x) x > least, NULL)
}

# The probability per row of an event whose episodes come at `rate` per row.
rate_to_probability <- function(rate, duration) {
  p <- rate
  for (step in 1:30) p <- pmin(rate * duration(p)$rows, 0.9)
  if (any(p >= 0.5)) {
    abort(
      "`period` is too short: at that rate the episodes run into one another. Ask for a longer one."
    )
  }
  p
}

# The extremal index of column j: episodes over rows among its largest values.
extremal_index <- function(object, j) {
  data <- with_all_ranks(object)$data
  clock <- episode_clock(object)
  depth <- ceiling(column_size(data, j) / 50)
  rows <- rows_beyond(data, in_columns(cbind(levels_at_depths(data, j, depth)), j, data))
  episodes <- sum(episode_starts(clock$at[rows], clock$reach))
  # Episodes that start within the calm after another are hidden by it.
  free <- 1 - (length(rows) + episodes * clock$reach / clock$step) / column_size(data, j)
  min(episodes / length(rows) / max(free, 0.5), 1)
}

extremal_indices <- function(object) {
  names <- object$data$names
  if (has_episodes(object)) {
    setNames(vapply(seq_along(names), extremal_index, 0, object = object), names)
  }
}

explain_episodes <- function(object, indices) {
  data <- object$data
  clock <- data$time
  if (is.null(clock) && !has_episodes(object)) return(NULL)
  paste(c(
    if (!is.null(clock)) paste0(
      "The record has ", number(clock$years), " years observed, with ",
      number(clock$storms / clock$years),
      " storms a year."
    ),
    if (is.null(indices)) "Each row counts as an episode, so the extremal index is 1." else paste0(
      "The extremal index, or episodes per row among the top 2% of a column, is ",
      listed(paste(number(indices, 2), "for", data$names), most = 6), "."
    )
  ), collapse = " ")
}
