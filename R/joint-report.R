# What joint_tail() says about itself.

weight_text <- function(weight) {
  ifelse(weight < 0.005, "<1%", ifelse(weight > 0.995, ">99%", paste0(round(100 * weight), "%")))
}

# From an estimate and the two ends of its 95% interval.
interval_text <- function(values) {
  values <- number(unlist(values), 2)
  paste0(values[1], " (95% interval ", values[2], " to ", values[3], ")")
}

#' @export
describe.jointtail_joint <- function(object) {
  model <- law_dependence(object)
  if (is.null(model)) {
    return(c(
      "Joint tail, averaged over thresholds and tails",
      "The dependence of the storms' highs and lows is that of the smoothed record"
    ))
  }
  c(
    "Joint tail, averaged over thresholds, tails and dependence regimes",
    paste0(
      describe_thresholds(
        working_data(object)$n * rowMeans(model$thresholds), model$threshold_weights
      ),
      if (!object$chosen) paste0(" (k = ", object$k, ")")
    ),
    describe_weights(object)
  )
}

# For each row of `pairs` and its `share`, the chance that the second column is
# in its top `share` given that the first is.
fitted_chi <- function(object, pairs, share, level = 0.95) {
  count <- max(nrow(pairs), length(share))
  share <- rep_len(share, count)
  both <- matrix(NA_real_, count, length(object$data$names))
  for (i in 1:2) both[cbind(seq_len(count), pairs[, i])] <- share
  question <- new_question(object$data, "both", level, known = TRUE)
  answer <- prob_engine(object, question)(both)
  lapply(answer[c("estimate", "lower", "upper")], `/`, share)
}

observed_chi <- function(object, pair, share) {
  data <- working_data(object)
  vapply(share, function(one) {
    levels <- vapply(
      pair, function(j) levels_at_depths(data, j, round(one * column_size(data, j))), 0
    )
    count <- observed_count(data, in_columns(t(levels), pair, data), NA, NULL)
    own <- mapply(cpp_observed_shares, list(data), pair, levels)
    count[1] / count[2] / sqrt(prod(own))
  }, 0)
}

chi_matrix <- function(object, share) {
  names <- object$data$names
  pairs <- t(utils::combn(length(names), 2))
  chi <- diag(length(names))
  chi[pairs] <- chi[pairs[, 2:1, drop = FALSE]] <- fitted_chi(object, pairs, share, NULL)$estimate
  structure(chi, dimnames = list(names, names))
}

# The shares at which dependence is reported: those that the data reach.
reported_shares <- function(object) {
  shares <- c(0.1, 0.01, 0.001)
  shares[shares * working_data(object)$n >= 10 | shares == 0.1]
}

# For each factor of the tree, from the lowest up, the columns below it.
tree_groups <- function(object) {
  parents <- object$dependence$parents + 1
  groups <- as.list(seq_along(object$data$names))
  for (node in seq_along(parents)[-seq_along(groups)]) {
    groups[[node]] <- unlist(groups[which(parents == node)])
  }
  groups[-seq_along(object$data$names)]
}

# The columns in an order that keeps each group together.
group_order <- function(object) {
  if (is.null(object$dependence$parents)) {
    seq_along(object$data$names)
  } else {
    rev(tree_groups(object))[[1]]
  }
}

# A row for each factor: its columns, chi between two of its followers, and the
# weight of asymptotic dependence between them.
group_table <- function(object, share) {
  model <- object$dependence
  names <- object$data$names
  groups <- tree_groups(object)
  members <- c(as.list(seq_along(names)), groups)
  rows <- lapply(seq_along(groups), function(i) {
    followers <- members[which(model$parents + 1 == length(names) + i)]
    ends <- vapply(followers, `[`, 0, 1)
    pairs <- utils::head(cbind(ends[-length(ends)], ends[-1]), 20)
    chi <- fitted_chi(object, pairs, share, NULL)$estimate
    pair <- pairs[order(chi)[ceiling(length(chi) / 2)], , drop = FALSE]
    c(
      fitted_chi(object, pair, share), observed = observed_chi(object, pair, share),
      lasting = mean(path_is_dependent(model, pair))
    )
  })
  labels <- vapply(groups, function(group) listed(names[group], most = 4), "")
  labels[length(labels)] <- if (length(labels) == 1) "all the columns" else "across the groups"
  c(list(label = labels), stack_columns(rows))
}

# For each draw, whether every link between two columns is asymptotically dependent.
path_is_dependent <- function(model, pair) {
  above <- function(node) {
    if (model$parents[node] < 0) NULL else c(node, above(model$parents[node] + 1))
  }
  links <- setdiff(c(above(pair[1]), above(pair[2])), intersect(above(pair[1]), above(pair[2])))
  family <- model$family[, links, drop = FALSE] + 1
  lasting <- model$families[family] == "same" |
    model$dependent[family] & model$step[, links, drop = FALSE] > 0
  rowSums(!lasting) == 0
}

chi_rows <- function(chi, labels) {
  fixed <- function(x) ifelse(is.na(x), "", sprintf("%.2f", x))
  structure(
    cbind(
      fixed(chi$observed), fixed(chi$estimate), paste(fixed(chi$lower), "to", fixed(chi$upper))
    ),
    dimnames = list(paste0("  ", labels), c("observed", "fitted", "95% interval"))
  )
}

# Whether the parametric copula, which has the regimes and the families, is a part of the law.
has_regimes <- function(object) {
  !is.null(law_dependence(object)) && any(vapply(object$groups, function(group) {
    length(group$columns) > 1 && group$weight >= 0.005
  }, NA))
}

print_pair <- function(object) {
  shares <- reported_shares(object)
  chi <- c(
    fitted_chi(object, cbind(1, 2), shares), list(observed = observed_chi(object, 1:2, shares))
  )
  say(paste0(
    "The chance that one column", if (has_storms(object)) "'s peak", " is extreme, given that the ",
    if (has_storms(object)) "other's" else "other", " is (chi):"
  ))
  print(noquote(chi_rows(chi, paste("top", percent(shares)))), right = TRUE)
  if (!has_regimes(object)) return(invisible())
  lasting <- object$draws[object$draws[, 1] > 0, 1]
  weight <- object$regimes[["dependent"]]
  say(paste0(
    "In the limit, chi fades to 0 with weight ", weight_text(1 - weight),
    " (asymptotic independence)",
    if (length(lasting) > 0) {
      paste0(
        ", and stays near ", number(median(lasting), 2), " with weight ", weight_text(weight),
        " (asymptotic dependence)"
      )
    }, "."
  ))
}

print_groups <- function(object) {
  n <- working_data(object)$n
  share <- utils::tail(reported_shares(object), 2)[1 + (n < 1e4 && n >= 1e3)]
  table <- group_table(object, share)
  # A group is shown if it is extreme together clearly more often than by chance.
  together <- intersect(order(-table$estimate), which(table$estimate > 1.5 * share))
  shown <- sort(union(utils::head(together, 11), length(table$label)))
  say(paste0(
    "For a typical pair in each group of columns, the chance that one is in its top ",
    percent(share), " given that the other is (chi)",
    if (has_regimes(object)) ", and the weight on chi lasting in the limit", ":"
  ))
  rows <- chi_rows(table, strtrim(table$label, 36))
  if (has_regimes(object)) rows <- cbind(rows, lasting = weight_text(table$lasting))
  print(noquote(rows[shown, , drop = FALSE]), right = TRUE)
  if (length(shown) < nrow(rows)) {
    say(paste("And", nrow(rows) - length(shown), "weaker groups; see plot()."))
  }
}

#' @export
print_findings.jointtail_joint <- function(object, table = NULL) {
  names <- object$data$names
  if (length(names) == 2) print_pair(object) else print_groups(object)
  if (!is.null(object$margin_problem)) return(invisible())
  shapes <- 2 + 2 * seq_along(names)
  cat("\n")
  if (length(names) > 8) {
    heaviest <- utils::head(order(-coef(object)[shapes]), 5)
    say(paste0(
      "The tails' shapes run from ", listed(number(range(coef(object)[shapes]), 2), "to"),
      ", and coef() has them all. The heaviest are those of ", listed(names[heaviest]), "."
    ))
    if (!is.null(table)) print(noquote(table[shapes[heaviest], ]), right = TRUE)
  } else if (is.null(table)) {
    margins <- matrix(
      number(coef(object)[-(1:2)], 3), ncol = 2, byrow = TRUE,
      dimnames = list(paste0("  ", names), c("scale", "shape"))
    )
    say("The tails:")
    print(noquote(margins), right = TRUE)
  } else {
    print(noquote(table[-(1:2), ]), right = TRUE)
  }
}

#' @export
explain.jointtail_joint <- function(object) {
  leading <- utils::head(object$weights[object$weights >= 0.01], 3)
  few <- length(object$data$names) <= 8
  c(
    if (has_regimes(object)) paste0(
      regime_text(object), " Leading families: ",
      listed(paste(names(leading), weight_text(leading))), "."
    ),
    if (few && is.list(object$margins)) {
      paste(vapply(object$margins, explain_margin, "", data = object$data), collapse = " ")
    },
    utils::head(explain_effects(object), 8)
  )
}

regime_text <- function(object) {
  dependent <- object$regimes[["dependent"]]
  if (length(object$data$names) > 2) {
    return(
      paste0(
        "The weight on all the columns being extreme together, however far out, is ",
        weight_text(dependent), "."
      )
    )
  }
  share <- utils::tail(reported_shares(object), 1)
  chi <- fitted_chi(object, cbind(1, 2), c(0.1, share))
  if (all(chi$lower < 1.15 * c(0.1, share) & chi$upper > 0.85 * c(0.1, share))) {
    paste(
      "As far as the data reach, the extremes occur together no more often than those of",
      "independent columns would. Intervals allow for a weak dependence that the data could miss."
    )
  } else if (dependent > 0.95) {
    "The largest values tend to occur together, however far out."
  } else if (dependent < 0.05) {
    "Far enough out, the largest values no longer occur together."
  } else {
    paste0(
      "The data ", if (abs(dependent - 0.5) < 0.3) "do not settle whether" else "suggest that",
      " the largest values ", if (dependent <= 0.2) "stop" else "go on",
      " occurring together far beyond the record; answers allow for both cases."
    )
  }
}
