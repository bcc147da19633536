#' @rdname fit_stdf
#' @param which Strings that name the panels to draw: `"pickands"`, \eqn{L} on the
#'   simplex; `"q_curve"`, see [q_curve()]; `"path"`, the three estimators over
#'   \eqn{k}; and `"second_order"`, see [second_order()]. With more than two
#'   columns the curves are those of the first two.
#' @export
plot.jointtail_stdf <- function(x, which = NULL, ...) plot_fit(x, which, ...)

#' @export
panel_makers.jointtail_stdf <- function(x, of = NULL) {
  structure(
    list(
      pickands = pickands_panel, q_curve = function(x) q_curve_panel(q_curve(x)),
      path = stdf_path_panel,
      second_order = function(x) second_order_panel(second_order(x))
    ),
    default = c("pickands", "q_curve", "path")
  )
}

# Points in the plane of the first two columns.
in_first_plane <- function(source, x, y) {
  unname(cbind(x, y, matrix(0, length(x), length(source$names) - 2)))
}

weight_label <- function(name) paste("t, the weight of", name)

pickands_panel <- function(x, layers = NULL) {
  t <- seq(0, 1, length.out = 101)
  fitted <- tail_stdf(x, in_first_plane(x$data, t, 1 - t))$estimate
  new_panel("Pickands function", weight_label(x$data$names[1]), "L(t, 1 - t)", c(
    list(
      line_layer(c(0, 0.5, 1, 0), c(1, 0.5, 1, 1), "grey60", type = 3),
      line_layer(t, fitted, label = if (!is.null(layers)) "fitted", width = 2)
    ),
    layers
  ))
}

stdf_path_panel <- function(x) {
  d <- length(x$data$names)
  last <- min(x$data$n - 1, x$atom %||% Inf, max(x$k, 10 * x$data$n^(2 / 3)))
  k <- unique(round(seq(1, last, length.out = 500)))
  paths <- lapply(1:3, function(i) {
    path <- cpp_stdf_path(
      stdf_ranks(x), stdf_spec(x, stdf_methods[i], k), rep(1 / d, d), sample_plan()
    )
    line_layer(k, path[1, ], i, stdf_methods[i])
  })
  fit <- rule_layer(y = coef(x)[["extremal_coefficient"]] / d, label = "this fit")
  new_panel(
    "Three estimators", "k", "L at the centre of the simplex", c(paths, list(fit)), y = c(1 / d, 1)
  )
}
