#' @rdname fit_margin
#' @export
plot.jointtail_margin <- function(x, which = NULL, ..., of = NULL) plot_fit(x, which, ..., of = of)

#' @export
panel_makers.jointtail_margin <- function(x, of = NULL) {
  structure(
    c(list(qq = qq_maker(1), mean_excess = mean_excess_panel), posterior_makers(of)),
    default = c(
      c("qq", "mean_excess", "return_level")[if (is.null(x$data$time)) 1:3 else c(3, 1, 2)],
      if (is.null(x$effects)) "check" else "effects"
    )
  )
}

# Makes the panel that compares the j-th fitted margin with its largest values.
qq_maker <- function(j) {
  function(x) {
    data <- working_data(x)
    margin <- if (is.list(x$tails)) x$tails[[j]] else fitted_margins(x)[[j]]
    depth <- if (margin$k > 300) log_steps(1, margin$k, 300) else seq_len(margin$k)
    observed <- top_values(data, j, depth)
    capped <- margin_censored(data, margin)[depth]
    # Censored values raise the share that each rank stands for.
    counts <- pmax(cpp_count_above(data, j, observed), 1)
    weight <- pmax(cpp_observed_shares(data, j, observed) * column_size(data, j) / counts, 1)
    size <- column_size(data, j)
    level_at <- function(p) data$signs[j] * margin_level(data, margin, pmin(p, 1))
    fitted <- level_at(weight * depth / (size + 1))
    # Where 95% of such order statistics would lie, if the fit were right.
    ranks <- sort(pmin(weight * depth, size))
    band <- lapply(c(0.025, 0.975), function(p) level_at(stats::qbeta(p, ranks, size + 1 - ranks)))
    observed <- data$signs[j] * observed
    new_panel(
      paste0("Tail of ", data$names[j], if (!is.null(x$effects[[j]])) ", less its effects"),
      "Fitted quantile", "Observed",
      c(
        list(band_layer(level_at(ranks / (size + 1)), band[[1]], band[[2]])),
        qq_layers(fitted[!capped], observed[!capped]),
        if (any(capped)) {
          list(point_layer(fitted[capped], observed[capped], 4, "censored", shape = 2, size = 0.7))
        }
      )
    )
  }
}

mean_excess_panel <- function(x) {
  data <- working_data(x)
  top <- top_values(data, 1, seq_len(min(data$n, 3 * x$margins[[1]]$k)))
  k <- log_steps(3, length(top) - 1, 200)
  centred <- top - top[length(top)]
  means <- cumsum(centred)[k] / k
  half <- 1.96 * sqrt(pmax(cumsum(centred^2)[k] / k - means^2, 0) / k)
  excess <- means - centred[k + 1]
  level <- data$signs * top[k + 1]
  lower <- pmax(excess - half, 0)
  new_panel("Mean excess", paste("Threshold of", data$names), "Mean excess", list(
    band_layer(level, lower, excess + half), line_layer(level, excess),
    rule_layer(x$threshold, label = "threshold")
  ), y = c(lower, excess + half))
}
