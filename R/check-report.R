# How a check is printed and drawn.

#' @export
print.tail_check <- function(x, ...) {
  table <- as.data.frame(x)
  if (is.null(attr(x, "verdict")) || !all(c("ok", "kind", "p.value") %in% names(x))) {
    return(print(table, ...))
  }
  say(
    paste0(
      if (attr(x, "back_test")) "Back-test" else "Check", " of the fit, counting ", attr(x, "unit"),
      "s"
    )
  )
  most <- 30
  shown <- table[sort(utils::head(order(table$p.value), most)), ]
  remarks <- c(
    other = "", drift = ", last half", maxima = ", years", rate = ", events",
    independence = ", repeats", shortfall = ", shortfall"
  )
  remarks <- remarks[match(shown$kind, names(remarks), 1)]
  figures <- function(x) ifelse(shown$kind == "shortfall", number(x), as.character(x))
  print(data.frame(
    event = paste0(strtrim(shown$event, 34), remarks),
    level = replace(
      ifelse(is.na(shown$level), paste("top", percent(shown$share)), number(shown$level, 4)),
      shown$kind == "rate", ""
    ),
    observed = figures(shown$observed), expected = number(shown$expected),
    `95% range` = paste(figures(shown$lower), "to", figures(shown$upper)),
    ` ` = ifelse(shown$ok, "", "fails"),
    check.names = FALSE
  ), row.names = FALSE)
  if (nrow(table) > most) {
    say(paste("These are the", most, "least likely of", nrow(table), "counts."))
  }
  say(c("", attr(x, "verdict")))
  print_notes(attr(x, "notes"))
  invisible(x)
}

#' @rdname tail_check
#' @export
tidy.tail_check <- function(x, ...) list2DF(lapply(x, identity))

check_panel <- function(x) {
  counts <- x[!x$kind %in% c("drift", "independence", "shortfall"), ]
  # Zeros are drawn at the edge of the logarithmic axes.
  shown <- function(count) pmax(count, 0.3)
  expected <- shown(counts$expected)
  labels <- c(
    margin = "one column", joint = "joint", count = "several columns", response = "response",
    covariate = "by covariate", tangent = "tangents", maxima = "yearly maxima",
    years = "years", rate = "rate"
  )
  kinds <- lapply(intersect(names(labels), counts$kind), function(kind) {
    own <- counts$kind == kind
    point_layer(
      expected[own], shown(counts$observed[own]), match(kind, names(labels)), labels[[kind]],
      size = 0.9
    )
  })
  failed <- !counts$ok
  new_panel("Counts against the fit", paste0("Expected ", attr(x, "unit"), "s"), "Observed", c(
    list(
      segment_layer(expected, shown(counts$lower), expected, shown(counts$upper), "grey75"),
      line_layer(range(expected), range(expected), "grey40")
    ),
    kinds,
    if (any(failed)) {
      list(
        point_layer(
          expected[failed], shown(counts$observed[failed]), "black", "fails", shape = 1, size = 1.8
        )
      )
    }
  ), log = "xy")
}

#' @rdname tail_check
#' @export
plot.tail_check <- function(x, ...) {
  series <- attr(x, "series")
  draw_panels(c(if (!is.null(series)) list(breaches_panel(series)), list(check_panel(x))), ...)
  invisible(x)
}
