# Cutting a record into storms, by runs declustering.
#
# Each storm has a core, in which some column is beyond its storm level. The calm between two cores
# is split between them, so that every row is in one storm. A fit's `storms` hold their `starts`,
# the `calm` rows, each track's `peak_rows`, and the `outline` of rows that stand for each storm.
# A track is a column, or minus a column that has both tails.

# Rows this far down a column may still make a mild storm of their own.
mildest_share <- 0.25

# With fewer storms than this, they are fitted as block maxima are.
few_storms <- 20

# With fewer than this, the errors of their usual outlines would not average out.
fewest_thinned <- 50

with_storms <- function(fit) {
  clock <- episode_clock(fit)
  cores <- storm_cores(fit, clock)
  n <- fit$data$n
  middles <- (clock$at[cores$last[-length(cores$last)]] + clock$at[cores$first[-1]]) / 2
  starts <- c(1L, findInterval(middles, clock$at) + 1L, n + 1L)
  fit$storms <- list(starts = starts, severe = sum(cores$severe), share = cores$share)
  if (length(cores$first) < 6) fit$storms <- equal_blocks(fit, clock)
  fit$storms$cover <- row_cover(fit$data)
  severe <- frame_rows(cores[c("first", "last")], cores$severe)
  fit$storms$calm <- replace(
    rep(TRUE, n), sequence(severe$last - severe$first + 1L, severe$first), FALSE
  )

  starts <- fit$storms$starts
  sides <- Filter(length, list(row_data(fit), if (!is.null(fit$opposite)) row_data(fit$opposite)))
  by_side <- function(f) c(on_tracks(fit, lapply(sides, function(rows) t(f(rows)))))
  at_share <- function(share) {
    by_side(function(rows) {
      columns <- seq_along(rows$names)
      mapply(top_values, list(rows), columns, ceiling(share * column_size(rows, columns)))
    })
  }
  tracks <- storm_tracks(fit)
  fit$storms[c("middles", "least")] <- list(at_share(0.5), at_share(1))
  fit$storms$peak_rows <- cpp_peak_rows(tracks, starts)
  fit$storms$outline <- thinned_outline(fit, tracks, dense = FALSE)
  on_each_side(fit, function(side) {
    side$peaks <- peaks_of(row_data(side), starts)
    side
  })
}

# The `first` and `last` row of each core, in order. The `severe` ones are the episodes beyond a
# `share` of the rows. The others are episodes of milder levels that hold none of those.
storm_cores <- function(fit, clock) {
  episodes_at <- function(share) {
    rows <- stormy_rows(fit, share)
    found <- find_episodes(clock$at[rows], clock$reach)
    list(first = rows[found$first], last = rows[found$last])
  }
  # Beside a long gap, the usual level leaves few calms, and a higher one finds more storms.
  share <- storm_share(fit$data) / (1 + any(has_open_tails(fit)))
  cores <- episodes_at(share)
  while (length((higher <- episodes_at(share / 2))$first) > length(cores$first)) {
    cores <- higher
    share <- share / 2
  }
  severe <- cores$first
  for (milder in share * 2^seq_len(max(log2(mildest_share / share), 0))) {
    found <- episodes_at(milder)
    alone <- findInterval(found$last, cores$first) == findInterval(found$first - 1, cores$first)
    cores <- lapply(Map(c, cores, frame_rows(found, alone)), sort)
  }
  c(cores, list(severe = cores$first %in% severe, share = share))
}

# The rows in which some track is in its top `share`. An atom makes no storms, at either end.
stormy_rows <- function(fit, share) {
  beyond <- function(rows, columns) {
    rows_beyond(rows, ifelse(columns, storm_levels(rows, share), NA), 1)
  }
  upper <- beyond(row_data(fit), !is_closed(fit))
  if (is.null(fit$opposite)) return(upper)
  sort(union(upper, beyond(row_data(fit$opposite), has_far_tail(fit$data))))
}

# Where extremes are too slow to make storms, each year is one, cut in the season farthest from
# them. A record of few years, or without `time`, is cut into eight equal blocks.
equal_blocks <- function(fit, clock) {
  n <- fit$data$n
  years <- clock$at / seconds_a_year
  if (is.null(clock$years) || clock$years < 4.5) {
    starts <- as.integer(round(seq(1, n + 1, length.out = min(n, 8) + 1)))
    return(list(starts = starts, blocks = "equal blocks"))
  }
  turns <- 2 * years[stormy_rows(fit, mildest_share)]
  season <- atan2(sum(sinpi(turns)), sum(cospi(turns))) / (2 * pi)
  year <- round(years - season)
  # A short end joins its neighbour.
  year <- clamp(year, round(years[1] + 0.5 - season), round(years[n] - 0.5 - season))
  list(starts = c(which(!duplicated(year)), n + 1L), blocks = "years")
}

# Matrices for each side, as one with a column for each track.
on_tracks <- function(fit, sides) {
  if (length(sides) == 1) return(sides[[1]])
  cbind(sides[[1]], sides[[2]][, has_far_tail(fit$data), drop = FALSE])
}

storm_tracks <- function(fit) {
  sides <- Filter(length, list(fit, fit$opposite))
  on_tracks(fit, lapply(sides, function(side) filled_values(row_data(side), fit$storms$starts)))
}

# Each storm's peaks, as ranked data. A peak is a lower bound where a censored row could have been
# higher: where that is likelier than not, by the record's own shares beyond the two.
peaks_of <- function(rows, starts) {
  count <- length(starts) - 1L
  cells <- cbind(cpp_peak_rows(rows$values, starts), rep(seq_along(rows$names), each = count))
  values <- matrix(rows$values[cells], count)
  peaks <- c(ranked(values), rows[c("names", "named", "signs")], list(maxima = count < few_storms))
  peaks$copies <- rows$copies[cells[seq_len(count), 1]]
  if (any(values == -Inf)) peaks$sizes <- as.integer(colSums(values > -Inf))
  if (!is.null(rows$censored)) {
    storm <- rep(seq_len(count), diff(starts))
    peaks$censored <- matrix(vapply(seq_along(rows$names), function(j) {
      own <- which(rows$censored[, j])
      beyond <- function(levels) cpp_observed_shares(rows, j, levels)
      could <- rows$values[own, j] == values[storm[own], j] |
        beyond(values[storm[own], j]) > beyond(rows$values[own, j]) / 2
      seq_len(count) %in% storm[own[which(could)]]
    }, logical(count)), count)
  }
  peaks
}

# Every row of every storm.
whole_outline <- function(fit) {
  spans <- fit$storms$cover * row_spans(fit$data)
  list(starts = fit$storms$starts, rows = seq_len(fit$data$n), spans = spans)
}

# The rows that stand for each storm. A `dense` outline has many more of its high rows.
thinned_outline <- function(fit, tracks, dense) {
  own <- framed_tracks(fit)
  cpp_thinned_outline(
    tracks[, own, drop = FALSE], length(fit$data$names), fit$storms$middles[own],
    whole_outline(fit), dense
  )
}

describe_storms <- function(object) {
  storms <- object[["storms"]]
  if (is.null(storms)) return(NULL)
  count <- object$peaks$n
  if (!is.null(storms$blocks)) {
    return(paste("Too few storms were found, so the law is one of", count, storms$blocks))
  }
  years <- object$data$time$years
  paste0(
    "The law is one of ", counted(count, "storm"),
    if (!is.null(years)) paste0(", or ", number(count / years), " a year"), ": ", storms$severe,
    " episodes in the ", if (is.null(object$opposite)) "top " else "outer ", percent(storms$share),
    " of ", if (length(object$data$names) > 1) "some column" else "the rows",
    if (count > storms$severe) paste(", and", count - storms$severe, "milder ones between them")
  )
}
