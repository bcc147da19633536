# The covariates that an answer is for.
#
# A fit's `contexts` are a `frame` of the combinations of them that have distinct effects, with
# their `weights`, and for each row of the record its own, `of_row`. A context's `pull` is its
# effect on the extremes, in units of about a tenfold probability. `stated` holds what `newdata` has
# fixed.

contexts_of <- function(object, frame = object$data$covariates$frame) {
  pull <- key <- double(NROW(frame[[1]]))
  for (j in which(lengths(object$effects) > 0)) {
    side <- if (isTRUE(object$turned[j])) object$opposite else object
    data <- side$adjusted
    effect <- side$effects[[j]]
    design <- column_design(data, j, frame)
    moved <- effect_at(effect, design)
    size <- column_size(data, j) * (effect$share %||% 1)
    levels <- top_values(data, j, ceiling(size * c(0.01, 0.1)))
    unit <- max(levels[1] - levels[2], 1e-9 * abs(levels[1]), 1e-300)
    own <- moved_values(moved, levels[1]) / unit + log10(moved$above_pile)
    # Unequal weights keep two columns, or two terms, from cancelling.
    pull <- pull + sqrt(j) * own
    terms <- t(cbind(design$terms, design$offset / unit))
    key <- key + colSums(terms * sin(j + pi^2 * seq_len(nrow(terms))))
  }
  firsts <- which(!duplicated(key))
  of_row <- match(key, key[firsts])
  list(
    frame = frame_rows(frame, firsts), weights = tabulate(of_row) / length(key), of_row = of_row,
    pull = pull[firsts]
  )
}

# The record's rows, with like ones together: halved again and again by their pull and by each of
# some `covariates` in turn. The sampler can then favour a rare corner.
ordered_places <- function(object, covariates) {
  contexts <- object$contexts
  order <- seq_along(contexts$of_row)
  keys <- c(covariate_keys(object, covariates, order), list(contexts$pull[contexts$of_row]))
  for (depth in seq_len(if (length(keys) > 1) 10 else 1) - 1) {
    part <- floor((seq_along(order) - 0.5) / length(order) * 2^depth)
    order <- order[order(part, keys[[depth %% length(keys) + 1]][order])]
  }
  order
}

covariate_keys <- function(object, covariates, rows) {
  lapply(covariates_at(object, covariates, rows), function(x) as.double(xtfrm(x))[rows])
}

# Whether the pull, or one of some `covariates` that a formula names, changes enough within a storm
# to move its peak. Those count in their own standard deviations.
changes_within_storms <- function(object, covariates) {
  least_change <- 0.1
  rows <- seq_len(object$data$n)
  starts <- object$storms$starts
  storm <- rep(seq_along(starts[-1]), diff(starts))
  change <- function(x) sqrt(mean((x - (rowsum(x, storm) / diff(starts))[storm])^2))
  named <- vapply(covariate_keys(object, covariates, rows), function(x) change(x) / stats::sd(x), 0)
  pull <- object$contexts$pull[object$contexts$of_row[rows]]
  any(c(named, change(pull)) > least_change, na.rm = TRUE)
}

# Whether answers about some `columns` mix several contexts.
is_averaging <- function(object, columns = seq_along(object$effects)) {
  contexts <- object$contexts
  length(contexts$weights) > 1 && !isTRUE(contexts$each) && any(
    lengths(object$effects[columns]) > 0
  )
}

# Whether the record's own rows are a sample of what is asked about.
is_as_observed <- function(object) is.null(c(object$contexts$stated, object$contexts$elsewhere))

# Some covariates at some `rows` of the record, as stated or else as observed.
covariates_at <- function(object, names, rows) {
  stated <- object$contexts$stated
  lapply(setNames(nm = names), function(name) {
    own <- if (name %in% names(stated)) {
      stated[name]
    } else {
      object$data$covariates$frame[name]
    }
    frame_rows(own, (rows - 1L) %% NROW(own[[1]]) + 1L)[[1]]
  })
}

# The record under the fit's contexts: as observed, or with its rows moved to the stated covariates.
record_data <- function(object) {
  data <- object$data
  if (is.null(object$contexts$stated)) return(data)
  contexts <- object$contexts
  of_row <- rep_len(contexts$of_row, data$n)
  values <- data$values
  for (j in which(lengths(object$effects) > 0)) {
    moved <- effect_at(object$effects[[j]], column_design(data, j, contexts$frame))
    own <- moved_values(moved, object$adjusted$values[, j], of_row)
    bounds <- oriented_bounds(data, j)
    if (is_bent(data, j)) own <- bounds[2] - exp(-own)
    atom <- if (object$effects[[j]]$pile > -Inf) atom_of(data, j) else -Inf
    free <- values[, j] > atom
    values[free, j] <- clamp(own[free], max(atom, bounds[1]), bounds[2])
  }
  data[c("values", "n", "depths", "order")] <- ranked(values)
  data
}

stated_frame <- function(object, newdata) {
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  exposure <- stated_exposure(newdata, object$data)
  frame <- if (is.null(exposure) || any(names(object$data$covariates$frame) %in% names(newdata))) {
    read_newdata(newdata, object$data)
  }
  if (!is.null(frame)) warn_of_extrapolation(object, frame)
  frame[names(exposure)] <- exposure
  rows <- max(vapply(frame, NROW, 0))
  check_size(rows, 1e4, "rows of `newdata`")
  lapply(frame, function(x) if (NROW(x) == 1) frame_rows(list(x), rep(1, rows))[[1]] else x)
}

states_all <- function(object, frame) all(names(object$data$covariates$frame) %in% names(frame))

# The fit under one row of covariates, or under a mixture of many rows that are dealt out along the
# record. Those that it lacks are averaged as observed.
under_stated <- function(object, stated) {
  data <- object$data
  rows <- NROW(stated[[1]])
  moves <- any(names(data$covariates$frame) %in% names(stated))
  if (moves) object$contexts <- list(frame = stated, weights = 1, of_row = 1L, stated = stated)
  if (moves && (rows > 1 || !states_all(object, stated))) {
    frame <- covariates_at(object, names(data$covariates$frame), seq_len(max(data$n, rows)))
    object$contexts <- c(contexts_of(object, frame), list(stated = stated))
  }
  if (has_rate(data)) {
    rate <- rate_under(data, stated)
    object$data$time$per_year <- rate$per_year
    object$data$time$rate_error <- rate$error * sqrt(yearly_dispersion(data))
  }
  object
}

# The fit under the covariates of other rows, which the record says nothing about directly.
under_frame <- function(object, frame) {
  object$contexts <- c(contexts_of(object, frame), elsewhere = TRUE)
  object
}

# The fit under `newdata`, for a verb that takes a single row of it.
under_newdata <- function(object, newdata, verb) {
  if (is.null(newdata)) return(object)
  frame <- stated_frame(object, newdata)
  if (NROW(frame[[1]]) > 1) {
    abort(verb, "() takes one row of `newdata`, not ", NROW(frame[[1]]), ".")
  }
  under_stated(object, frame)
}

# The tables that `answer(fit)` gives under each row of `newdata`, after its covariates. Where it
# can answer for many contexts `at_once`, they share their events.
for_newdata <- function(object, newdata, answer, at_once = FALSE) {
  if (is.null(newdata)) return(with_footer(once(answer(object)), contexts_note(object)))
  frame <- stated_frame(object, newdata)
  rows <- seq_len(NROW(frame[[1]]))
  tables <- once(if (at_once && length(rows) > 1 && can_share(object, frame)) {
    slowly_apply(split(rows, (rows - 1) %/% 500), function(own) {
      answer(under_each(object, frame_rows(frame, own)))
    })
  } else {
    slowly_apply(rows, function(row) answer(under_stated(object, frame_rows(frame, row))))
  })
  after_covariates(do.call(rbind, tables), frame, object, tables[[1]])
}

# Whether the rows of `frame` differ only in how they shift and stretch each column.
can_share <- function(object, frame) {
  states_all(object, frame) && !has_rate(object$data) && !is_constrained(object) &&
    !any(vapply(c(object$effects, object$opposite$effects), moves_atom, NA))
}

# The fit under each row of `frame` in turn.
under_each <- function(object, frame) {
  weights <- rep(1, NROW(frame[[1]]))
  object$contexts <- list(frame = frame, weights = weights, stated = frame, each = TRUE)
  object
}

# `table` has the same number of rows for each of `frame`, and is printed `like` another.
after_covariates <- function(table, frame, object, like = table) {
  rows <- rep(seq_len(NROW(frame[[1]])), each = nrow(table) / NROW(frame[[1]]))
  stated <- frame_rows(Filter(Negate(is.matrix), frame), rows)
  object$contexts$stated <- frame
  with_footer(
    list2DF(c(stated[setdiff(names(stated), names(table))], table)),
    c(attr(like, "footer"), contexts_note(object, "return_period" %in% names(table))),
    attr(like, "echo")
  )
}

contexts_note <- function(object, timed = FALSE) {
  if (is.null(object$contexts)) return(NULL)
  stated <- names(object$contexts$stated)
  if (is.null(stated)) {
    return("Answers average over the observed covariates; `newdata` states conditions.")
  }
  rest <- setdiff(names(object$data$covariates$frame), stated)
  c(
    if (length(rest) > 0) paste0("Answers average over ", listed(ticked(rest)), " as observed."),
    if (timed) "A return period assumes that the conditions in `newdata` hold throughout."
  )
}
