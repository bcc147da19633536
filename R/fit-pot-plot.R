#' @rdname fit_pot
#' @param which Strings that name the panels to draw: `"data"`, with the
#'   thresholds; `"dependence"`, \eqn{G} along the diagonal and both edges; and
#'   `"qq1"` and `"qq2"`, each tail against its generalised Pareto fit.
#' @export
plot.jointtail_pot <- function(x, which = NULL, ...) plot_fit(x, which, ...)

#' @export
panel_makers.jointtail_pot <- function(x, of = NULL) {
  makers <- list(
    data = pot_data_panel, dependence = pot_g_panel, qq1 = qq_maker(1), qq2 = qq_maker(2)
  )
  structure(makers, default = names(makers))
}

pot_data_panel <- function(x) {
  data_panel(
    x$data, "Data and thresholds", layers = list(rule_layer(x$threshold[1], x$threshold[2], 2))
  )
}

pot_g_panel <- function(x) {
  t <- seq(0, 1, length.out = 101)
  new_panel("Joint tail", "t", "Share of joint exceedances", list(
    line_layer(t, pot_g(x, t, t), 1, "G(t, t)", width = 2),
    line_layer(t, t^coef(x)[["theta"]], 1, "t^theta", type = 2),
    line_layer(t, pot_g(x, t, 1), 2, "G(t, 1)"), line_layer(t, pot_g(x, 1, t), 3, "G(1, t)")
  ))
}
