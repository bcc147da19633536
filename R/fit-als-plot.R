#' @rdname fit_als
#' @param which Strings that name the panels to draw: `"dependence"`, the fitted
#'   Pickands function against the counts; `"data"`, the normalised rows and the
#'   points of the fit; and `"path"`, the first parameter over `k`.
#' @export
plot.jointtail_als <- function(x, which = NULL, ...) plot_fit(x, which, ...)

#' @export
panel_makers.jointtail_als <- function(x, of = NULL) {
  makers <- list(
    dependence = als_dependence_panel, data = als_data_panel,
    path = function(x) {
      path_panel(quietly(tail_path(x, std_error = FALSE)), names(coef(x))[1], k = x$k)
    }
  )
  structure(makers, default = names(makers))
}

als_dependence_panel <- function(x) {
  t <- seq(0.05, 0.95, by = 0.05)
  spec <- x$spec
  spec$points <- cbind(1 / t, 1 / (1 - t)) / 2
  pickands_panel(
    x,
    list(point_layer(t, 1 - cpp_als_empirical(x$data, spec) / 2, "black", "empirical", size = 0.7))
  )
}

# The scale on which k / x observations of column j are expected above x.
als_normalised <- function(object, j) {
  data <- object$data
  if (object$spec$margins[j] == 0) return(object$k / data$depths[, j])
  margin <- als_published_margin(object, j)
  ratio <- nonzero(margin$ratio)
  exp(log1p(pmax(ratio * (data$values[, j] - margin$threshold), -1)) / (ratio * margin$scale))
}

als_data_panel <- function(x) {
  z <- cbind(als_normalised(x, 1), als_normalised(x, 2))
  z <- z[z[, 1] > 0.01 & z[, 2] > 0.01, , drop = FALSE]
  labels <- paste(x$data$names, "(normalised)")
  new_panel("Normalised data", labels[1], labels[2], c(cloud_layers(z[, 1], z[, 2], "xy"), list(
    rule_layer(1, 1),
    point_layer(x$points[, 1], x$points[, 2], 2, "points of the fit", shape = 18, size = 1.4)
  )), log = "xy")
}
