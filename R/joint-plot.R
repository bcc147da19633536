#' @rdname joint_tail
#' @export
plot.jointtail_joint <- function(x, which = NULL, ..., of = NULL) plot_fit(x, which, ..., of = of)

#' @export
panel_makers.jointtail_joint <- function(x, of = NULL) {
  pair <- length(x$data$names) == 2
  structure(
    c(
      list(
        curves = curves_panel, chi = chi_panel, qq1 = qq_maker(1), qq2 = qq_maker(2),
        structure = structure_panel
      ),
      posterior_makers(of)
    ),
    default = c(
      if (pair) c("curves", "chi") else c("structure", "check"),
      if (!is.null(x$effects)) "effects" else if (pair) c("qq1", "qq2")
    )
  )
}

# The panels that joint_tail() and fit_margin() share.
posterior_makers <- function(of) {
  list(
    check = function(x) check_panel(tail_check(x)), effects = effect_panels,
    return_level = function(x) return_level_panel(x, of)
  )
}

curves_panel <- function(x) {
  curves <- return_curve(x, 10^-(floor(log10(x$data$n)) + -1:1), level = NULL, columns = 1:2)
  curve_panel(curves, design = FALSE)
}

chi_panel <- function(x) {
  n <- working_data(x)$n
  k <- max(round(n * x$dependence$thresholds[1, 1]), 4)
  p <- exp(seq(log(k / n), log(0.1 / n), length.out = 25))
  fitted <- fitted_chi(x, cbind(1, 2), p)
  share <- log_steps(3, k, 30) / n
  period <- paste0("Marginal return period (", count_noun(x), "s)")
  new_panel("Chi by level", period, "P(other exceeds | one does)", list(
    band_layer(1 / p, fitted$lower, fitted$upper),
    line_layer(1 / p, fitted$estimate, label = "fitted", width = 2),
    point_layer(1 / share, observed_chi(x, 1:2, share), "black", "observed")
  ), y = c(0, fitted$upper), log = "x")
}

structure_panel <- function(x) {
  share <- utils::head(rev(reported_shares(x)), 1)
  order <- group_order(x)
  heat_panel(chi_matrix(x, share)[order, order], paste("Fitted chi in the top", percent(share)))
}

effect_panels <- function(x) {
  if (is.null(x$effects)) abort("This fit has no `covariates`, so it has no effects to draw.")
  data <- x$data
  panels <- lapply(which(lengths(x$effects) > 0), function(j) {
    axes <- effect_axes(data, j)
    lapply(names(axes), function(name) {
      levels <- effect_profile(x, j, name, axes[[name]])
      ends <- column_quantiles(t(levels[, -1, drop = FALSE]), c(0.025, 0.975))
      smooth <- is.double(axes[[name]]) || is.integer(axes[[name]]) && !is.factor(axes[[name]])
      at <- if (smooth) as_years(axes[[name]]) else seq_along(axes[[name]])
      layers <- if (smooth) {
        list(band_layer(at, ends[1, ], ends[2, ]), line_layer(at, levels[, 1], width = 2))
      } else {
        list(
          segment_layer(at, ends[1, ], at, ends[2, ], width = 2),
          point_layer(at, levels[, 1], size = 1.2)
        )
      }
      new_panel(
        paste("Effect on", data$names[j]), if (smooth) name else "", "1-in-100 level", layers,
        x = if (!smooth) range(at) + c(-0.5, 0.5), y = ends,
        ticks = if (smooth) list() else list(x = as.character(axes[[name]]))
      )
    })
  })
  unlist(panels, recursive = FALSE)
}

return_level_panel <- function(x, of) {
  data <- x$data
  response <- as_response(of, data)
  values <- on_record(x, response)
  rows <- which(!is.na(values))
  clock <- episode_clock(x)
  rows <- rows[
    values[rows] > quantile(values[rows], 1 - min(x$k / data$n, if (clock$reach >= 0) 0.03))
  ]
  if (length(rows) < 3) abort("`of` has too few distinct large values to draw.")
  episode <- if (clock$reach >= 0) {
    cumsum(episode_starts(clock$at[rows], clock$reach))
  } else {
    seq_along(rows)
  }
  peaks <- sort(vapply(split(values[rows], episode), max, 0), decreasing = TRUE)
  span <- (sum(!is.na(values)) + 1) / (data$time$per_year %||% 1)
  longest <- max(10 * span, if (!is.null(data$time)) 1000)
  period <- exp(
    seq(log(1.5 * span / min(length(peaks), x[["peaks"]]$n)), log(longest), length.out = 30)
  )
  fitted <- tail_quantile(x, period = period, of = of)
  depth <- log_steps(1, length(peaks), 500)
  label <- response$label
  new_panel("Return level", paste0("Return period (", period_unit(data$time$per_year), ")"), label,
            list(
    band_layer(period, fitted$lower, fitted$upper),
    line_layer(period, fitted$estimate, label = "fitted", width = 2),
    point_layer(span / depth, response$side * peaks[depth], "black", "observed")
  ), y = band_room(fitted$estimate, c(fitted$lower, fitted$upper)), log = "x")
}
