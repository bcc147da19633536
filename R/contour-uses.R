# What is done with a contour: drawing it, checking it, and finding a response's worst point.

# Each contour's vertices, with the first again at the end.
each_contour <- function(x) {
  lapply(split(x$contour, x$tangents$contour), function(table) table[c(seq_len(nrow(table)), 1), ])
}

contour_labels <- function(x) {
  if (is.null(x$period)) return(paste("p =", number(x$p, 2)))
  counted(x$period, sub("s$", "", period_unit(x$data$time$per_year)))
}

#' @export
print.return_contour <- function(x, ...) {
  say(
    paste0(
      "Contours of ", listed(x$data$names), ", with ", contour_directions,
      " vertices each. They reach:"
    )
  )
  table <- t(vapply(each_contour(x), function(table) {
    vapply(
      table[2:3], function(values) paste(number(zapsmall(range(values), 6)), collapse = " to "), ""
    )
  }, character(2)))
  print(
    noquote(structure(table, dimnames = list(paste0("  ", contour_labels(x)), x$data$names))),
    right = TRUE
  )
  if (length(x$footer) > 0) say(x$footer)
  invisible(x)
}

contour_panel <- function(x) {
  edges <- lapply(1:2, function(j) band_room(x$contour[[1 + j]], x$contour[[5 + j]], 0.25))
  if (!is.null(x$given)) {
    x$data[c("values", "n", "depths", "order")] <- ranked(x$data$values[x$given, , drop = FALSE])
  }
  data_panel(
    x$data, "Return contours", rbind(as.matrix(x$contour[2:3]), do.call(cbind, edges)),
    edged_layers(each_contour(x), contour_labels(x))
  )
}

#' @rdname return_contour
#' @export
plot.return_contour <- function(x, ...) {
  draw_panels(list(contour_panel(x)), ...)
  invisible(x)
}

#' @rdname return_contour
#' @export
lines.return_contour <- function(x, ...) {
  for (table in each_contour(x)) lines(table[2:3], ...)
  invisible(x)
}

# Every sixth tangent, since neighbours count the same storms.
#' @export
tail_check.return_contour <- function(object, newdata = NULL, of = NULL) {
  if (!is.null(of)) abort("A contour's check counts beyond its tangents, and takes no `of`.")
  if (!is.null(object$given) && !is.null(newdata)) {
    abort("A contour with `given` is checked on its own record alone, and takes no `newdata`.")
  }
  fitted <- object$data
  data <- if (is.null(newdata)) fitted else like_record(newdata, fitted, "newdata")
  clock <- episode_clock(list(settings = list(block = object$block)), data)
  timed <- !is.null(object$period) && clock$reach >= 0
  tangents <- object$tangents[object$tangents$direction %% 6 == 1, ]
  normals <- as.matrix(tangents[c("normal_1", "normal_2")])
  present <- rowSums(data$values == -Inf) == 0
  met <- present & object$given %||% TRUE
  values <- flip(data, data$values)
  observed <- vapply(seq_len(nrow(tangents)), function(i) {
    rows <- which(
      met & values %*% normals[i, ] > tangents$level[i] + 1e-9 * abs(tangents$level[i])
    )
    if (timed) sum(episode_starts(clock$at[rows], clock$reach)) else length(rows)
  }, 0)
  per_year <- (if (is_events(data)) data else fitted)$time$per_year
  rates <- check_rarity(object$p, object$period, per_year)[tangents$contour]
  expected <- sum(if (is.null(object$period)) met else present) * rates
  # A tangent is about as uncertain as the count of the fitted rows beyond it.
  doubt <- if (is.null(newdata)) 0 else expected^2 / pmax(fitted$n * rates, 1)
  cluster <- if (timed) 1 else object$cluster
  unit <- count_unit(object, timed)
  label <- paste0(
    contour_labels(object)[tangents$contour], ", at ", 5 * (tangents$direction - 1), " degrees"
  )
  table <- new_counts(
    "tangent", label, tangents$p, observed, expected,
    max(cluster, 1.5 * timed) * (expected + doubt), unit, cluster
  )
  # No row can be beyond a tangent that lies on a bound or an atom, and none is expected there.
  edge <- apply(normals, 1, function(normal) {
    own <- (flip(fitted, fitted$values) %*% normal)[rowSums(fitted$values == -Inf) == 0]
    sum(own == max(own)) > 5
  })
  new_check(judged(frame_rows(table, !edge)), unit, !is.null(newdata))
}

contour_design <- function(object, of) {
  data <- object$data
  response <- as_response(of, data)
  worst <- function(vertices) {
    if (anyNA(vertices)) return(rep(NA_real_, 3))
    along <- seq(1, nrow(vertices), by = 0.01)
    points <- apply(vertices, 2, function(x) approx(x, xout = along)$y)
    values <- defined(response, formula_values(data, flip(data, points), response$variables), FALSE)
    c(points[which.max(values), ], max(values))
  }
  found <- vapply(each_contour(object), function(table) {
    own <- worst(table[2:3])
    ends <- c(min(worst(table[4:5])[3], own[3]), max(worst(table[6:7])[3], own[3]))
    c(own, ends, table[which.min((table[[2]] - own[1])^2 + (table[[3]] - own[2])^2), 1])
  }, double(6))
  points <- structure(t(found[1:2, , drop = FALSE]), dimnames = list(NULL, data$names))
  results <- with_side(
    list(estimate = found[3, ], lower = found[4, ], upper = found[5, ]), response$side
  )
  design_table(
    object$p %||% found[6, ], points,
    c(results, Filter(length, list(return_period = object$period))), object$footer
  )
}
