# What the effects of covariates are, for summaries and plots.

# Column j's level that is passed by one row in `rarity`, as one covariate runs
# over `values` and the others are averaged: a column for the estimate, and one for each draw.
effect_profile <- function(object, j, name, values, rarity = 100) {
  data <- object$data
  rows <- unique(round(seq(1, data$n, length.out = 12)))
  frame <- frame_rows(data$covariates$frame, rep(rows, length(values)))
  frame[[name]] <- rep(values, each = length(rows))
  # Where events are storms, it is the level of their peaks that comes as often as those rows.
  share <- if (has_storms(object)) {
    cpp_observed_shares(
      object$peaks, j, cpp_observed_levels(row_data(object), j, max(1 / rarity, 2 / data$n))
    )
  }
  levels <- cpp_context_levels(law_of(under_each(object, frame), j), j, max(share, 1 / rarity))
  levels <- rowsum(levels, rep(seq_along(values), each = length(rows)))
  data$signs[j] * levels / length(rows)
}

# The covariates of column j, each with the values over which to show its effect.
effect_axes <- function(data, j) {
  model <- data$covariates$models[[j]]
  frame <- data$covariates$frame[intersect(all.vars(model$formula), names(data$covariates$frame))]
  terms <- lapply(attr(model$terms, "term.labels"), str2lang)
  cyclic <- vapply(terms, function(term) "yearly_cycle" %in% all.names(term), NA)
  trending <- unlist(lapply(terms[!cyclic], all.vars))
  frame <- Filter(Negate(is.matrix), frame)
  axes <- Map(x = frame, name = names(frame), f = function(x, name) {
    # One year shows all of a yearly cycle.
    if (!name %in% trending) {
      years <- as_years(as_stamps(x, name))
      x <- x[years > max(years) - 1]
    }
    distinct <- sort(unique(x))
    if (length(distinct) <= 100 || length(model$levels) > 0 && !is.double(x)) return(distinct)
    distinct[round(seq(1, length(distinct), length.out = min(length(distinct), 401)))]
  })
  structure(axes, seasonal = setNames(!names(axes) %in% trending, names(axes)))
}

explain_effects <- function(object) {
  data <- object$data
  unlist(lapply(which(lengths(object$effects) > 0), function(j) {
    axes <- effect_axes(data, j)
    changes <- vapply(names(axes), function(name) {
      levels <- effect_profile(object, j, name, axes[[name]])
      ends <- sort(c(which.min(levels[, 1]), which.max(levels[, 1])))
      change <- levels[ends[2], ] - levels[ends[1], ]
      bounds <- number(quantile(change[-1], c(0.025, 0.975)))
      where <- format(axes[[name]][ends], digits = 6, trim = TRUE)
      paste0(
        "From ", name, " = ", where[1], " to ", where[2],
        ", the level passed in 1 row of 100 goes ",
        "from ", number(levels[ends[1], 1]), " to ", number(levels[ends[2], 1]), ", a change of ",
        number(change[1]), " (95% interval ", bounds[1], " to ", bounds[2], ")."
      )
    }, "")
    weights <- object$effects[[j]]$weights
    paste(c(paste0(
      "The effect of the covariates on ", data$names[j], " is ", if (is.null(weights)) "known" else
        paste0("taken as ", names(which.max(weights)), " (weight ", weight_text(max(weights)), ")"),
      if (moves_atom(object$effects[[j]])) ", and they change how often it is at its least value",
      "."
    ), changes), collapse = " ")
  }))
}
