# A classical fit's interval of `value(margin)`, a matrix with a row per draw.
margin_interval <- function(object, value, level, method) {
  method <- check_choice(method %||% "profile", "method", c("profile", "wald"))
  data <- object$data
  margin <- object$margins[[1]]
  estimate <- value(margin)[1, ]
  if (is.null(check_level(level))) return(with_interval(estimate, NULL, NULL))
  if (method == "profile") {
    check_size(length(estimate), 5e3, "points with a profile interval")
    region <- likelihood_region(data, margin, level, object$settings$block)
    return(with_interval(estimate, value(region), 1))
  }
  # The delta method, by a small step along each of the three errors.
  step <- 1e-4
  moved <- vary_margin(data, margin, c(step, 0, 0), 1 + c(0, step, 0) / sqrt(margin$k))
  if (margin$model == "gpd") {
    changed <- margin$coefficients + step * margin$loading[, 3]
    moved$scale[3] <- changed[["scale"]]
    moved$ratio[3] <- changed[["shape"]] / changed[["scale"]]
  }
  inflation <- margin_errors(data, list(margin), object$settings$block)$inflation
  error <- sqrt(inflation * colSums(sweep(value(moved), 2, estimate)^2)) / step
  half <- qnorm((1 + level) / 2) * error
  list(estimate = estimate, lower = estimate - half, upper = estimate + half)
}

#' @rdname fit_margin
#' @export
tail_prob.jointtail_margin <- function(object, at, event = c("both", "either", "conditional"),
                                       level = 0.95, per_year = NULL, method = NULL, block = NULL,
                                       ..., given = NULL, newdata = NULL) {
  check_no_dots(...)
  object <- with_method(with_block(object, block), method)
  plain <- is.null(c(object$adjusted, given, newdata)) && !is_formula(at)
  refuse_method(method, plain)
  if (is_averaged(object$margins[[1]]) || !plain) {
    return(
      tail_prob.jointtail_fit(object, at, event, level, per_year, given = given, newdata = newdata)
    )
  }
  data <- object$data
  per_year <- check_per_year(per_year, data = data)
  question <- new_question(data, event, level, timed = is_timed(object, per_year))
  asked <- read_event(data, at, NULL, NULL, NULL, question)
  engine <- function(levels, ...) {
    reachable <- within_ends(data, lapply(object$margins, margin_end), levels, question)
    result <- margin_interval(
      object, function(m) margin_survival(data, m, reachable[, 1]), level, method
    )
    result <- lapply(open_below(result, reachable < levels, "both"), clamp, 0, 1)
    result$estimate[reachable < levels] <- 0
    if (is.null(level)) result$lower <- NA_real_
    result
  }
  result <- recorded_engine(object, question, engine)(flip(data, asked$points))
  probability_table(object, asked, result, per_year)
}

refuse_method <- function(method, plain) {
  if (!is.null(method) && !plain) {
    abort("`method` cannot be honoured with a formula, a condition, covariates, bounds or the ",
          "period of clustered rows, whose intervals come from draws. Leave it out.")
  }
}
