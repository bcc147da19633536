# How a posterior of years is printed and drawn.

#' @export
print.tail_years <- function(x, ...) {
  counts <- x$counts
  unit <- if (x$span == 1) "year" else "span"
  say(paste0(
    "A posterior of ", if (x$span == 1) "years" else paste("spans of", x$span, "years"), ", with ",
    if (counts$fixed) counted(round(counts$mean), "row") else
      paste(number(counts$mean), if (isTRUE(counts$storms)) "storms" else "events"),
    " in each",
    if (counts$fixed) "" else if (x$variation == 0) " on average (Poisson)" else
      paste0(" on average (the rate varies by ", percent(sqrt(x$variation)), " between them)")
  ))
  say(
    paste(x$data$names, "=", vapply(x$formulas, function(f) shortened(deparse1(f[[2]])), "")),
    indent = 2, exdent = 4
  )
  if (!is.null(x$recipe)) {
    say(indent = 2, paste0(
      "Spliced from ", number(x$recorded_years), " years of record, and starting on ", x$start[2],
      " ", month.name[x$start[1]]
    ))
  }
  if (!is.null(x$stated)) say(paste("Under the stated", listed(ticked(x$stated))), indent = 2)
  table <- t(vapply(x$data$names, function(name) {
    figures <- quietly(
      year_figures(as_response(name, x$data), x, NULL, "level", c(0.5, 0.1, 0.005), 0.95)
    )
    c(number(figures$estimate), paste(number(figures$lower[3]), "to", number(figures$upper[3])))
  }, character(4)))
  colnames(table) <- c("median", "1 in 10", paste0("1 in 200 ", unit, "s"), "its 95% interval")
  cat("\n")
  print(noquote(table), right = TRUE)
  invisible(x)
}

years_panel <- function(name, x) {
  response <- as_response(name, x$data)
  p <- exp(seq(log(0.8), log(1e-3), length.out = 40))
  figures <- quietly(year_figures(response, x, NULL, "level", p, 0.95))
  seen <- sort(if (!is.null(x$observed)) in_years(x, response, x$observed), decreasing = TRUE)
  new_panel(
    paste("Exceedance curve of", response$label),
    paste0(
      "Return period (", if (x$span == 1) "years" else paste("spans of", x$span, "years"), ")"
    ),
    response$label,
    list(
      band_layer(1 / p, figures$lower, figures$upper),
      line_layer(1 / p, figures$estimate, label = "fitted", width = 2),
      if (length(seen) > 0) {
        point_layer((length(seen) + 1) / seq_along(seen), seen, "black", "observed", size = 0.8)
      }
    ),
    y = band_room(figures$estimate, c(figures$lower, figures$upper)), log = "x"
  )
}

#' @rdname tail_years
#' @export
plot.tail_years <- function(x, of = NULL, ...) {
  columns <- if (is_formula(of)) list(of) else of %||% x$data$names
  draw_panels(lapply(columns, years_panel, x), ...)
  invisible(x)
}
