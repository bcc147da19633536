#' @rdname fit_eta
#' @param which Strings that name the panels to draw: `"data"`; `"pareto"`, the
#'   ranks on a unit Pareto scale with the fitted rows marked; `"quantile"`, those
#'   rows against the fit; and `"path"`, \eqn{\eta} over `k` for several `alpha`.
#' @export
plot.jointtail_eta <- function(x, which = NULL, ...) plot_fit(x, which, ...)

#' @export
panel_makers.jointtail_eta <- function(x, of = NULL) {
  makers <- list(
    data = function(x) data_panel(x$data, "Data"), pareto = unit_pareto_panel,
    quantile = pareto_quantile_panel,
    path = function(x) {
      path <- quietly(tail_path(x, alpha = sort(unique(c(0, x$settings$alpha, 1)))))
      path_panel(path, "eta", band = FALSE, k = x$k)
    }
  )
  structure(makers, default = names(makers))
}

unit_pareto_panel <- function(x) {
  z <- (x$data$n + 1) / x$data$depths
  labels <- paste(x$data$names, "(unit Pareto)")
  fitted <- utils::head(eta_excesses(x)$rows, 1e4)
  layers <- c(
    cloud_layers(z[, 1], z[, 2], "xy"),
    list(point_layer(z[fitted, 1], z[fitted, 2], 2, "fitted rows"))
  )
  new_panel("Unit Pareto margins", labels[1], labels[2], layers, log = "xy")
}

pareto_quantile_panel <- function(x) {
  shown <- if (x$k > 2000) log_steps(1, x$k, 2000) else seq_len(x$k)
  e <- -log(shown / (x$k + 1))
  fitted <- log(qextpareto(-expm1(-e), coef(x)[["eta"]], coef(x)[["delta"]], x$settings$rho))
  new_panel("Pareto quantile plot", "Exponential quantile", "Log excess", list(
    point_layer(e, log(eta_excesses(x)$z[shown]), "black"),
    line_layer(e, fitted, 1, "this fit", width = 2),
    line_layer(e, x$hill * e, 2, "Hill", type = 2)
  ))
}
