# What joint_tail() says and shows about itself.

weight_text <- function(weight) {
  ifelse(weight < 0.005, "<1%", ifelse(weight > 0.995, ">99%", paste0(round(100 * weight), "%")))
}

#' @export
explain.jointtail_joint <- function(object) {
  ends <- matrix(number(column_quantiles(object$draws, c(0.5, 0.025, 0.975)), 2), 3)
  value <- paste0(ends[1, ], " (95% interval ", ends[2, ], " to ", ends[3, ], ")")
  dependent <- object$regimes[["dependent"]]
  leading <- utils::head(object$weights[object$weights >= 0.01], 3)
  c(
    paste0(
      if (dependent > 0.9) {
        "The largest values tend to occur together, however far out."
      } else if (dependent < 0.1) {
        "Far enough out, the largest values no longer occur together."
      } else {
        "The data do not settle whether the largest values occur together; answers allow for both."
      },
      " Given that one variable is extreme, the limiting chance that the other is too is chi = ",
      value[1], ". The coefficient eta, which is 0.5 under independence and 1 under asymptotic ",
      "dependence, is ", value[2], ". Leading families: ",
      listed(paste(names(leading), weight_text(leading))), "."
    ),
    if (is.list(object$margins)) vapply(1:2, function(j) {
      shape <- quantile(object$draws[, 2 + 2 * j], c(0.025, 0.975))
      kind <- if (shape[1] > 0) "heavy" else if (shape[2] < 0) "bounded" else "near exponential"
      paste0("The tail of the ", describe_margin(object$data, object$margins[[j]]), " is ", kind,
             ", with shape ", value[2 + 2 * j], ".")
    }, "")
  )
}

#' @export
summary.jointtail_joint <- function(object, ...) {
  result <- NextMethod()
  result$notes <- c(result$notes, scarcity_note(object), outlier_note(object$data))
  result
}

#' @export
print.jointtail_joint <- function(x, ...) {
  shown <- x
  shown$notes <- c(x$notes, cluster_note(x$data, x$settings$block))
  print.jointtail_fit(shown)
  invisible(x)
}

scarcity_note <- function(object) {
  joint <- count_both(object$data, rep(object$k, 2))
  if (joint < 20) {
    paste0("There are few joint extremes: only ", counted(joint, "row"), " in the top ", object$k,
           " of both columns. Answers lean on the prior.")
  }
}

# Outliers pull the likelihood estimate of eta up, and leave the robust one.
outlier_note <- function(data) {
  k <- min(data$n %/% 4, ceiling(2 * data$n^(2 / 3)))
  path <- eta_path(data, k, list(alpha = c(0, 1), omega = 0.5, rho = -1))
  variance <- vapply(c(0, 1), function(alpha) eta_covariance(min(path$eta), alpha, -1)[1], 0) / k
  if (isTRUE(path$eta[1] - path$eta[2] > 2.5 * sqrt(diff(variance)))) {
    paste0(
      "The likelihood estimate of eta (", number(path$eta[1], 2),
      ") is well above the robust one (",
      number(path$eta[2], 2), "), so a few joint outliers may drive the fit. summary(fit_eta()) ",
      "names the rows."
    )
  }
}

#' @rdname joint_tail
#' @export
plot.jointtail_joint <- function(x, which = c("curves", "chi", "qq1", "qq2"), ...) {
  curves <- function(x, ...) {
    plot(return_curve(x, 10^-(floor(log10(x$data$n)) + -1:1), level = NULL), ...)
  }
  plot_chosen(
    x, which, list(curves = curves, chi = draw_chi, qq1 = qq_panel(1), qq2 = qq_panel(2)), ...
  )
}

draw_chi <- function(x, ...) {
  n <- x$data$n
  p <- exp(seq(log(x$k / n), log(0.1 / n), length.out = 25))
  fitted <- tail_prob(x, marginal = unname(cbind(p, p)), event = "conditional")
  depth <- log_steps(3, x$k, 40)
  observed <- cpp_count_path(x$data, c(1, 1), x$k, TRUE, FALSE, sample_plan())[depth + 1] / depth
  defaults <- list(
    xlab = "Marginal return period (observations)", ylab = "P(other exceeds | one does)",
    main = "Chi by level", log = "x"
  )
  new_panel(1 / p, c(0, fitted$upper, observed), defaults, ...)
  draw_band(1 / p, fitted$lower, fitted$upper)
  lines(1 / p, fitted$estimate, col = hues(1), lwd = 2)
  points(n / depth, observed, pch = 16, cex = 0.6)
}
