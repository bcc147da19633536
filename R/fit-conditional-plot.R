#' @rdname fit_conditional
#' @param which Strings that name the panels to draw: `"quantiles"`, those of
#'   \eqn{Y} given \eqn{X > x} over the data; `"qq"`, the residuals against their
#'   law; and `"rho"`, `"sigma"`, `"beta"` and `"c"`, each coefficient over `k`.
#' @export
plot.jointtail_conditional <- function(x, which = NULL, ...) plot_fit(x, which, ...)

#' @export
panel_makers.jointtail_conditional <- function(x, of = NULL) {
  paths <- lapply(setNames(nm = conditional_terms), function(term) {
    function(x) path_panel(quietly(tail_path(x, std_error = FALSE)), term, k = x$k)
  })
  makers <- c(list(quantiles = conditional_quantile_panel, qq = residual_panel), paths)
  structure(makers, default = names(makers))
}

conditional_quantile_panel <- function(x) {
  data <- x$data
  columns <- given_first(x)
  ends <- top_values(data, columns[1], c(x$k, 1))
  levels <- data$signs[columns[1]] * seq(ends[1], ends[2] + 0.6 * diff(ends), length.out = 12)
  p <- c(0.95, 0.5, 0.05)
  curves <- matrix(
    conditional_quantile(x, levels, p, level = NULL)$estimate, ncol = 3, byrow = TRUE
  )
  layers <- lapply(1:3, function(i) {
    line_layer(levels, curves[, i], c(2, 1, 3)[i], percent(p[i]), width = 2)
  })
  data_panel(data, "Quantiles given an exceedance", cbind(levels, c(curves)), layers, columns)
}

residual_panel <- function(x) {
  law <- if (x$law$kind == "h") x$law else list(kind = "gaussian")
  layers <- qq_layers(law_quantile(law, ppoints(length(x$residuals))), sort(x$residuals))
  new_panel("Residuals", "Fitted quantile", "Observed", layers)
}
