# Counts that show whether extremes still follow time, or a covariate, once the fit has had its say.

# Extremes in the last half of the record, for each column and for some pairs. They are judged by
# the trend through the whole record, in the test that warns when a fit is made.
drift_counts <- function(object) {
  data <- row_data(object)
  if (cpp_is_sorted(object$data) || !is.null(data$truncated)) return(NULL)
  columns <- seq_along(data$names)
  pairs <- rbind(cbind(columns, columns), drift_pairs(data))
  drift <- cpp_drift(data, pairs)
  single <- pairs[, 1] == pairs[, 2]
  table <- new_counts(
    "drift", apply(pairs, 1, function(pair) listed(data$names[unique(pair)])),
    ifelse(single, 0.05, 0.1), drift[, 2], drift[, 1] / 2, drift[, 3],
    ifelse(single, "extreme", "joint extreme")
  )
  half <- qnorm(0.975) * sqrt(drift[, 3])
  table <- c(table, list(
    lower = pmax(round(table$expected - half), 0), upper = round(table$expected + half),
    p.value = drift[, 4], ok = drift[, 5] == 1
  ))
  if (any(drift[, 1] > 0)) frame_rows(table, drift[, 1] > 0)
}

# The pairs of columns whose dependence is tested for drift: some neighbours.
drift_pairs <- function(data) {
  first <- seq_len(min(length(data$names) - 1, 5))
  cbind(first, first + 1L)
}

# For each column with covariates, its extreme residuals in each stretch of each of them. A formula
# of the right shape leaves them evenly spread.
covariate_counts <- function(object) {
  data <- object$adjusted
  frame <- data$covariates$frame
  tables <- lapply(which(lengths(object$effects) > 0), function(j) {
    model <- data$covariates$models[[j]]
    moved <- effect_at(object$effects[[j]], column_design(data, j, frame))
    chance <- (data$values[, j] > -Inf) * moved$above_pile
    shares <- c(0.25, 0.03) * (object$effects[[j]]$share %||% 1)
    levels <- levels_at_depths(data, j, ceiling(shares * column_size(data, j)))
    beyond <- outer(data$values[, j], levels, ">")
    names <- intersect(all.vars(model$formula), names(Filter(Negate(is.matrix), frame)))
    lapply(names, function(name) {
      stack_columns(lapply(covariate_stretches(frame[[name]], name, model), function(stretch) {
        counts <- rowsum(cbind(chance, beyond), stretch$of_row)
        expected <- outer(counts[, 1] / sum(chance), colSums(counts[, -1, drop = FALSE]))
        cluster <- stretch_clusters(object, stretch$of_row)
        labels <- stretch$labels[as.integer(rownames(counts))]
        new_counts(
          "covariate", paste(data$names[j], "where", labels), rep(shares, each = nrow(counts)),
          c(counts[, -1]), c(expected), cluster * c(expected), "extreme", cluster, side = name,
          family = paste(j, toString(labels), rep(shares, each = nrow(counts)))
        )
      }))
    })
  })
  tables <- unlist(tables, recursive = FALSE)
  if (length(tables) > 0) stack_columns(tables)
}

# The rows that come together in each stretch. A cluster there lasts only while the covariate stays.
stretch_clusters <- function(object, of_row) {
  block <- object$settings$block
  if (block == 1) return(cluster_size(object))
  visits <- table((seq_along(of_row) - 1) %/% block, of_row)
  stay <- unname(colSums(visits^2) / colSums(visits))
  pmax(1 / (1 / stay + 1 / cluster_size(object) - 1 / block), 1)
}

# Ways to cut a covariate, each with the stretch `of_row` and the stretches' `labels`.
covariate_stretches <- function(x, name, model) {
  by_value <- function(x, name) {
    values <- sort(unique(x), method = "radix")
    list(of_row = match(x, values), labels = paste(name, "is", values))
  }
  cyclic <- "yearly_cycle" %in% all.names(model$formula) && !is.numeric(x)
  if (cyclic) x <- as_stamps(x, name)
  if (!is.numeric(unclass(x)) || is.factor(x) || length(unique(x)) <= 12) {
    return(list(by_value(x, name)))
  }
  x <- as.double(if (inherits(x, c("Date", "POSIXct"))) as_years(x) else x)
  by_edges <- function(edges) {
    edges <- unique(edges)
    ends <- number(edges, 4)
    list(
      of_row = findInterval(x, edges, all.inside = TRUE),
      labels = paste(name, "is", ends[-length(ends)], "to", ends[-1])
    )
  }
  c(
    list(by_edges(seq(min(x), max(x), length.out = 9)), by_edges(quantile(x, 0:5 / 5))),
    if (cyclic) {
      list(list(of_row = 1 + floor(12 * (x %% 1)), labels = paste(name, "is in", month.name)))
    }
  )
}

# The events of a list in each stretch of its whole years, against its rate. Years may vary more
# than Poisson counts do, by as much as neighbouring years differ: it is a slow swing that fails.
rate_counts <- function(object) {
  data <- object$data
  if (!is_event_list(data) || !is.null(data$truncated)) return(NULL)
  counts <- yearly_counts(data)
  years <- record_years(data)$whole
  size <- length(years)
  if (size < 6) return(NULL)
  residuals <- (counts$observed - counts$expected) / sqrt(counts$expected)
  # The last factor allows for the error of a variance that so few years give.
  dispersion <- max(mean(diff(residuals)^2) / 2, 1) * (1 + 4 / size)
  stretch <- ceiling(seq_len(size) * min(size %/% 2, 5) / size)
  sums <- rowsum(cbind(counts$observed, counts$expected), stretch)
  new_counts(
    "rate", vapply(split(years, stretch), function(own) paste(min(own), "to", max(own)), ""),
    NA_real_, sums[, 1], sums[, 2], dispersion * sums[, 2], "event", dispersion, family = "rate"
  )
}
