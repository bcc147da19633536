#' @rdname joint_tail
#' @export
plot.jointtail_joint <- function(x, which = NULL, ..., of = NULL) plot_fit(x, which, ..., of = of)

#' @export
panel_makers.jointtail_joint <- function(x, of = NULL) {
  pair <- length(x$data$names) == 2
  timed <- !is.null(x$data$time) && is.null(x$margin_problem)
  structure(
    c(
      list(
        curves = curves_panel, chi = chi_panel, qq1 = qq_maker(1), qq2 = qq_maker(2),
        structure = structure_panel
      ),
      posterior_makers(of)
    ),
    default = c(
      if (timed) "return_level", if (pair) c("curves", "chi") else c("structure", "check"),
      if (!is.null(x$effects)) "effects" else if (pair && !timed) c("qq1", "qq2")
    )
  )
}

# The panels that joint_tail() and fit_margin() share.
posterior_makers <- function(of) {
  list(
    check = function(x) check_panel(tail_check(x)), effects = effect_panels,
    return_level = function(x) {
      first <- as.list(utils::head(x$data$names, 2))
      lapply(if (is.null(of)) first else several_responses(of), return_level_panel, x = x)
    }
  )
}

curves_panel <- function(x) {
  years <- x$data$time$years
  curves <- if (is.null(years)) {
    return_curve(x, 10^-(floor(log10(x$data$n)) + -1:1), level = NULL, columns = 1:2)
  } else {
    # The shortest period must hold a few events.
    periods <- 10^(ceiling(log10(years)) + -1:1)
    periods <- periods * if (periods[1] < 4 * years / working_data(x)$n) 10 else 1
    return_curve(x, period = periods, level = NULL, columns = 1:2)
  }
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
      ticks <- if (smooth) list() else list(x = as.character(axes[[name]]))
      if (isTRUE(attr(axes, "seasonal")[[name]])) {
        order <- order(at %% 1)
        at <- 0.5 + 12 * (at %% 1)[order]
        levels <- levels[order, , drop = FALSE]
        ends <- ends[, order, drop = FALSE]
        ticks <- list(x = month.abb)
      }
      layers <- if (smooth) {
        list(band_layer(at, ends[1, ], ends[2, ]), line_layer(at, levels[, 1], width = 2))
      } else {
        list(
          segment_layer(at, ends[1, ], at, ends[2, ], width = 2),
          point_layer(at, levels[, 1], size = 1.2)
        )
      }
      new_panel(
        paste("Effect of", name, "on", data$names[j]), if (length(ticks) == 0) name else "",
        "Level passed in 1 row of 100", layers, x = if (!smooth) range(at) + c(-0.5, 0.5), y = ends,
        ticks = ticks
      )
    })
  })
  unlist(panels, recursive = FALSE)
}

return_level_panel <- function(x, of) {
  data <- x$data
  response <- as_response(of, data)
  values <- on_record(x, response)
  peaks <- recorded_peaks(x, values, 20)
  if (!isTRUE(data$time$yearly) && !has_episodes(x)) peaks <- utils::head(peaks, max(x$k, 20))
  if (length(unique(values)) < 4) abort("`of` has too few distinct values to draw.")
  span <- (sum(!is.na(values)) + 1) / (data$time$per_year %||% 1)
  longest <- max(10 * span, if (!is.null(data$time)) 1000)
  period <- exp(
    seq(log(1.5 * span / min(length(peaks), x[["peaks"]]$n)), log(longest), length.out = 30)
  )
  fitted <- tail_quantile(x, period = period, of = of)
  depth <- log_steps(1, length(peaks), 500)
  seen <- response$side * peaks[depth]
  # A heavy tail would leave the record along the bottom of the panel.
  skewed <- min(seen, fitted$estimate) > 0 && max(fitted$estimate) > 5 * max(seen) ||
    min(seen) > 0 && max(seen) > 10 * min(seen)
  new_panel(
    paste("Return levels of", response$label),
    paste0("Return period (", period_unit(data$time$per_year), ")"), response$label,
    list(
      band_layer(period, fitted$lower, fitted$upper),
      line_layer(period, fitted$estimate, label = "fitted", width = 2),
      point_layer(span / depth, seen, "black", "observed")
    ),
    y = band_room(fitted$estimate, c(fitted$lower, fitted$upper)), log = if (skewed) "xy" else "x"
  )
}
