# What must hold of any fit, without a known truth. To check a new verb, give it a row here. Rows
# have the form of features: a chance, a function of the case and its fit, and what they apply to.
# lintr does not see the other helpers, and takes the table for one function.
# nolint start: object_usage_linter, cyclocomp_linter.

# ---- Writing questions about a case

one_sided <- function(...) stats::as.formula(paste("~", ...), globalenv())
exactly <- function(x) sprintf("(%.17g)", x)
in_truth <- function(case, text) eval(str2lang(text), case$truth)

# Column j with its first tail turned upward, and the sum of all of them in standard units.
upward <- function(case, j = 1) paste0("(", case$sign[[j]], " * x", j, ")")
total_of <- function(case) {
  spreads <- vapply(case$truth, stats::sd, 0, na.rm = TRUE)
  paste0("(", paste(exactly(case$sign / spreads), "*", case$columns, collapse = " + "), ")")
}

# A level between two of the record's values, which about a `share` of them pass.
level_between <- function(case, text, share) {
  values <- sort(unique(in_truth(case, text)))
  cut <- stats::quantile(in_truth(case, text), 1 - share, TRUE, type = 1)
  mean(values[min(findInterval(cut, values), length(values) - 1) + 0:1])
}
passing <- function(case, text, share) paste(text, ">", exactly(level_between(case, text, share)))

# The smallest share that the record shows well.
seen_share <- function(case) clamp(25 / case$effective, 0.02, 0.3)

chance_of <- function(fit, ..., given = NULL) {
  tail_prob(fit, one_sided(...), given = given, level = NULL)$estimate
}

# ---- Judging answers

within_factor <- function(a, b, factor) a == b | a * b > 0 & abs(log(abs(a / b))) < log(factor)

must_agree <- function(a, b, factor, what) must(within_factor(a, b, factor), what, a, b)

# The record's own share may be 3.5 standard errors off, or 40% where it is long.
must_match_record <- function(case, share, seen, what) {
  error <- sqrt(pmax(share, seen) / case$effective)
  must(within_factor(share, seen, 1.4) | abs(share - seen) < 3.5 * error, what, share, seen)
}

# Returns the answer, whose interval must hold its estimate.
in_order <- function(answer) {
  slack <- 1e-9 * abs(ifelse(is.finite(answer$estimate), answer$estimate, 0))
  must(
    answer$lower <= answer$estimate + slack & answer$estimate <= answer$upper + slack,
    "interval", answer[c("lower", "estimate", "upper")]
  )
  answer
}

must_keep_bounds <- function(case, rows) {
  must(is.finite(as.matrix(rows[case$columns])), "values are finite")
  if (has(case, "constraint")) must(eval(str2lang(case$constraint), rows), "constraint")
  for (j in names(case$arguments$bounds)) {
    ends <- case$arguments$bounds[[j]]
    must(rows[[j]] >= ends[1] & rows[[j]] <= ends[2], paste("bounds of", j), range(rows[[j]]))
  }
}

# A question in the columns, for columns that were mapped to a x + b.
unscaled <- function(text, a, b) {
  gsub("(x[0-9])", paste0("((\\1 - ", exactly(b), ") / ", exactly(a), ")"), text)
}

# The same case with its values mapped to a x + b.
rescaled <- function(case, a, b = 0) {
  columns <- case$arguments$columns
  case$table[columns] <- a * case$table[columns] + b
  if (has(case, "truncated")) case$table$limit <- a * case$table$limit + b
  if (has(case, "history")) case$arguments$history$level <- a * case$arguments$history$level + b
  if (has(case, "bounds")) case$arguments$bounds <- lapply(case$bounds, \(x) sort(a * x + b))
  if (has(case, "constraint")) {
    case$arguments$constraint <- one_sided(unscaled(case$constraint, a, b))
  }
  if (a < 0) {
    case$arguments$tail[] <- c(upper = "lower", lower = "upper", both = "both")[case$arguments$tail]
  }
  case
}

several <- function(case) case$d > 1
continuous <- function(case) !has(case, "rounded", "zeros")

crossing_properties <- list(
  probabilities = feature(0.5, function(case, fit) {
    events <- c(
      passing(case, upward(case), seen_share(case)), passing(case, upward(case), 0.5),
      passing(case, total_of(case), seen_share(case)),
      if (several(case)) {
        paste(passing(case, upward(case), 0.2), "&", passing(case, upward(case, 2), 0.2))
      }
    )
    for (event in events) {
      estimate <- in_order(tail_prob(fit, one_sided(event)))$estimate
      must_match_record(case, estimate, mean(in_truth(case, event), na.rm = TRUE), event)
    }
  }),
  quantiles = feature(0.5, function(case, fit) {
    p <- c(seen_share(case), 0.5 / case$n, 0.05 / case$n)
    answer <- in_order(tail_quantile(fit, p, of = "x1"))
    levels <- case$sign[[1]] * answer$estimate
    must(!is.unsorted(levels), "levels rise", levels)
    values <- stats::na.omit(in_truth(case, upward(case)))
    seen <- clamp(p[1], mean(values > levels[1] + 1e-9), mean(values >= levels[1] - 1e-9))
    must_match_record(case, p[1], seen, "level inside the record")
    if (has(case, "rounded")) return()
    must_agree(chance_of(fit, upward(case), ">", exactly(levels[2])), p[2], 1.05, "probability")
    must_agree(chance_of(fit, upward(case), "+ 0 >", exactly(levels[2])), p[2], 1.08, "spelling")
  }),
  periods = feature(0.5, allows = \(case) !is.null(case$per_year), function(case, fit) {
    period <- case$n / case$per_year * c(1, 10)
    levels <- case$sign[[1]] * in_order(tail_quantile(fit, period = period, of = "x1"))$estimate
    must(!is.unsorted(levels), "levels rise", levels)
    back <- tail_prob(fit, one_sided(upward(case), ">", exactly(levels[1])))
    ends <- unlist(back[c("return_period_lower", "return_period", "return_period_upper")])
    must(!is.unsorted(ends), "interval of a period", ends)
    if (!has(case, "rounded")) must_agree(back$return_period, period[1], 1.12, "period")
  }),
  conditions = feature(0.3, allows = several, function(case, fit) {
    event <- passing(case, upward(case), 0.1)
    given <- passing(case, upward(case, 2), 0.2)
    ratio <- chance_of(fit, event, "&", given) / chance_of(fit, given)
    must_agree(chance_of(fit, event, given = one_sided(given)), ratio, 1.08, "ratio")
  }),
  at_least = feature(0.4, allows = \(case) case$d > 2, function(case, fit) {
    levels <- vapply(1:3, \(j) level_between(case, upward(case, j), 0.03), 0)
    two <- tail_prob(fit, setNames(case$sign[1:3] * levels, case$columns[1:3]), at_least = 2)
    count <- paste0("(", vapply(1:3, upward, "", case = case), ">", exactly(levels), ")")
    written <- chance_of(fit, "1.5 *", paste(count, collapse = " + 1.5 * "), "> 2")
    must_agree(in_order(two)$estimate, written, 1.1, "two of three")
  }),
  means = feature(0.5, function(case, fit) {
    values <- stats::na.omit(case$truth$x1)
    estimate <- in_order(tail_mean(fit, "x1"))$estimate
    allowed <- stats::sd(values) * (0.05 + 3.5 / sqrt(case$effective))
    must(abs(estimate - mean(values)) < allowed, "mean", estimate, mean(values))
    # A layer's cost is the integral of the probability across it.
    p <- exp(seq(log(0.05), log(0.001), length.out = 30))
    levels <- case$sign[[1]] * tail_quantile(fit, p, of = "x1", level = NULL)$estimate
    layer <- one_sided(
      "pmin(pmax(", upward(case), "-", exactly(levels[1]), ", 0),", exactly(levels[30] - levels[1]),
      ")"
    )
    area <- sum(diff(levels) * sqrt(p[-1] * p[-30]))
    must_agree(in_order(tail_mean(fit, layer))$estimate, area, 1.1, "layer")
  }),
  mirrored_means = feature(0.4, function(case, fit) {
    mirror <- crossing_fit(rescaled(case, -1))
    book <- paste(
      total_of(case), "- 2 *", upward(case), "/", exactly(stats::sd(case$truth$x1, TRUE))
    )
    for (p in list(NULL, 0.05)) {
      own <- tail_mean(fit, one_sided(book), p = p)[c("lower", "estimate", "upper")]
      other <- tail_mean(mirror, one_sided("-(", book, ")"), p = p)[names(own)]
      # The book has a spread of about 1. The sampler's error in an end is a part of the width.
      allowed <- 0.03 * (1 + abs(own[[2]])) + c(0.15, 0, 0.15) * (own[[3]] - own[[1]])
      must(
        own == other | abs(own - other) < replace(allowed, is.nan(allowed), 0.1), "book", own, other
      )
    }
  }),
  newdata = feature(0.8, allows = \(case) identical(case$covariate, "factor"), function(case, fit) {
    event <- one_sided(passing(case, upward(case), 0.1))
    stated <- in_order(tail_prob(fit, event, newdata = data.frame(w = c("A", "B", "C"))))$estimate
    given <- tail_prob(fit, event, given = ~ w == "B", level = NULL)$estimate
    must(abs(stated[2] - given) < 0.002 + 0.15 * given, "stated and given", stated[2], given)
    if (has(case, "exposure")) return()
    whole <- tail_prob(fit, event, level = NULL)$estimate
    must_agree(sum(stated * prop.table(table(case$table$w))), whole, 1.12, "average")
  }),
  by = feature(0.5, allows = \(case) identical(case$covariate, "factor"), function(case, fit) {
    table <- tail_quantile(fit, 0.1, of = "x1", level = NULL, by = ~w)
    given <- tail_quantile(fit, 0.1, of = "x1", level = NULL, given = ~ w == "C")
    must(table$estimate[table$by == "C"] == given$estimate, "level", table$estimate, given$estimate)
  }),
  scenarios = feature(0.4, function(case, fit) {
    given <- passing(case, upward(case), 0.05)
    event <- passing(case, upward(case, min(2, case$d)), if (several(case)) 0.15 else 0.02)
    rows <- simulate(fit, 3000, 1, given = one_sided(given), parameters = "central")
    must_keep_bounds(case, rows)
    must(eval(str2lang(given), rows), "condition")
    shares <- c(mean(eval(str2lang(event), rows)), chance_of(fit, event, given = one_sided(given)))
    must(abs(diff(shares)) < 0.05, "share", shares)
    storms <- simulate(fit, 100, 1, given = one_sided(given), whole = TRUE)
    must_keep_bounds(case, storms)
    must(tapply(eval(str2lang(given), storms), storms$event, any), "condition of whole storms")
  }),
  curves = feature(0.15, allows = \(case) several(case) && continuous(case), function(case, fit) {
    curve <- return_curve(fit, 2 / case$n, columns = 1:2, level = NULL)
    points <- as.data.frame(curve)[c(8, 13, 18), c("x1", "x2")]
    must_agree(estimate_of(fit, points), 2 / case$n, 1.1, "on the curve")
    # Between its points a curve is taken as straight.
    events <- simulate(curve, 9, 1)
    must_keep_bounds(case, events)
    must_agree(median(estimate_of(fit, events[c("x1", "x2")])), 2 / case$n, 1.2, "its events")
  }),
  contours = feature(0.1, allows = several, function(case, fit) {
    p <- min(seen_share(case), 0.1)
    lines <- return_contour(fit, p, columns = 1:2, level = NULL)$tangents
    heights <- as.matrix(case$truth[1:2]) %*% rbind(lines$normal_1, lines$normal_2)
    seen <- max(rowMeans(t(heights) > lines$level + 1e-9, na.rm = TRUE))
    must_match_record(case, p, seen, "tangents")
  }),
  design_points = feature(0.1, allows = several, function(case, fit) {
    point <- design_point(fit, 1 / case$n, of = one_sided(total_of(case)), level = NULL)
    at <- eval(str2lang(total_of(case)), point)
    must(abs(at - point$estimate) < 0.1, "on its level", at, point$estimate)
  }),
  years = feature(0.25, function(case, fit) {
    event <- passing(case, upward(case), seen_share(case))
    per_year <- if (is.null(case$per_year)) 100
    years <- tail_years(
      fit, count = one_sided("sum(", event, ")"), rows = ~ sum(1),
      peak = one_sided("max(", upward(case), ")"), per_year = per_year
    )
    means <- in_order(tail_mean(years, c("count", "rows")))$estimate
    must_match_record(case, means[1] / means[2], chance_of(fit, event), "count")
    if (has(case, "rounded")) return()
    level <- tail_quantile(
      fit, period = 100, of = one_sided(upward(case)), level = NULL, per_year = per_year
    )$estimate
    # A year without events has a largest value of 0.
    if (level > 0 || means[2] > 10) {
      must_agree(estimate_of(years, c(peak = level)), 0.01, 1.2, "peak")
    }
  }),
  calendars = feature(0.5, allows = \(case) has_days(case, 800), function(case, fit) {
    years <- tail_years(fit, fast = ~ sum(x1), slow = ~ mean(x1) * sum(1), year_start = "10-01")
    figures <- simulate(years, 5, 1)
    rows <- simulate(years, 5, 1, whole = TRUE)
    must_keep_bounds(case, rows)
    must(abs(cbind(figures$slow, rowsum(rows$x1, rows$year)) - figures$fast) < 1e-6, "totals")
  }),
  papers = feature(0.3, function(case, fit) {
    fitter <- one_of(fitters[-1])
    fit_to <- function(case) {
      arguments <- case$arguments[intersect(names(case$arguments), c("tail", "time", "block"))]
      do.call(fitter, c(list(case$table, columns = c("x1", "x2")), arguments))
    }
    at <- case$sign * vapply(1:2, \(j) level_between(case, upward(case, j), 0.02), 0)
    own <- in_order(tail_prob(fit_to(case), at))$estimate
    must_agree(own, estimate_of(fit_to(rescaled(case, -1)), -at), 1.001, "mirror")
    either <- estimate_of(fit_to(case), at, "either")
    must(own >= 0 & own <= either & either <= 1, "both and either", own, either)
  }, function(case) {
    case$d == 2 && !any(case$arguments$tail == "both") && !has(
      case, "copied_column", "missing", "truncated"
    )
  }),
  reports = feature(0.2, function(case, fit) {
    check <- tail_check(fit)
    must(is.finite(check$expected), "expected counts")
    lines <- utils::capture.output(print(fit), print(summary(fit)), print(check))
    must(!grepl("NaN", lines), "printouts")
    must(length(text_drawn(plot(fit))) > 0, "plot")
  }),
  invariance = feature(0.7, function(case, fit) {
    how <- one_of(
      c("mirror", "units", if (case$clock != "block") "rows", if (several(case)) "columns")
    )
    a <- switch(how, mirror = -1, units = one_of(c(1e-5, 1e7)), 1)
    # A covariate may multiply the values, and then their zero has a meaning.
    b <- if (how == "units" && !has(case, "covariate")) a * one_of(c(0, 273.15)) else 0
    other <- rescaled(case, a, b)
    if (how == "rows") other <- with_rows(other, sample(nrow(other$table)))
    if (how == "columns") other$arguments$columns <- rev(other$arguments$columns)
    other <- crossing_fit(other)
    for (text in c(upward(case), total_of(case))) {
      level <- tail_quantile(fit, 1 / case$n, of = one_sided(text), level = NULL)$estimate
      event <- paste(text, ">", exactly(level + 1e-7))
      must_agree(chance_of(fit, event), chance_of(other, unscaled(event, a, b)), 1.12, how)
    }
  }),
  # A thousand plain storms pass the level, so their own error is 3%.
  whole_storms = feature(0.5, allows = \(case) !has(case, "constraint"), function(case, fit) {
    if (!has_storms(fit)) return()
    rows <- plain_rows(fit, count = 1e4)
    peaks <- tapply(eval(str2lang(total_of(case)), rows), rows$event, max)
    level <- stats::quantile(peaks, 0.9, names = FALSE) + 1e-7
    per_year <- if (is.null(case$per_year)) 100
    rate <- (per_year %||% fit$data$time$per_year) / event_span(fit) * mean(peaks > level)
    period <- period_of(fit, one_sided(total_of(case), ">", exactly(level)), per_year = per_year)
    must_agree(period, 1 / rate, 1.15, "period")
  }),
  rates = feature(1, allows = \(case) !is.null(case$per_year), function(case, fit) {
    must_agree(fit$data$time$per_year, case$per_year, 1.03 + 3 / sqrt(case$n), "rows a year")
  }),
  updates = feature(0.3, function(case, fit) {
    event <- one_sided(passing(case, total_of(case), seen_share(case) / 5))
    answers <- lapply(list(fit, stats::update(fit, tail = case$arguments$tail)), function(fit) {
      unlist(Filter(is.numeric, tail_prob(fit, event, level = NULL)))
    })
    same <- is.na(answers[[1]]) | within_factor(answers[[1]], answers[[2]], 1.001)
    must(same, "answer", answers)
  })
)
# nolint end
