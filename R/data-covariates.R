#' A yearly cycle, for `covariates`
#'
#' Sines and cosines of the time of year, so that a margin can follow the
#' seasons: `covariates = ~ yearly_cycle(when)`.
#'
#' @param time A vector of dates, date-times, text stamps or decimal years.
#' @param harmonics A whole number from 1 to 6. Each adds a wave that is one
#'   cycle a year faster, and so a sharper season.
#' @return A numeric matrix with two columns for each harmonic.
#' @seealso [tail_data()]
#' @examples
#' yearly_cycle(as.Date(c("2020-01-01", "2020-07-01")))
#' @export
yearly_cycle <- function(time, harmonics = 1) {
  stamps <- as_stamps(time, "time")
  waves <- seq_len(check_count(harmonics, "harmonics", 1, 6))
  years <- if (is.object(stamps)) as_seconds(stamps) / (365.2425 * 86400) else stamps
  turns <- 2 * outer(years, waves)
  structure(
    cbind(cospi(turns), sinpi(turns)),
    dimnames = list(NULL, paste0(rep(c("cos", "sin"), each = length(waves)), waves))
  )
}

is_formula <- function(x) inherits(x, "formula")

check_formula <- function(x, arg, example) {
  if (!is_formula(x) || length(x) != 2) {
    abort("`", arg, "` must be a one-sided formula such as ", example, ", not ",
          if (is_formula(x)) formula_text(x) else found(x), ".")
  }
  x
}

formula_text <- function(formula) paste(trimws(deparse(formula, 500)), collapse = " ")

# The variables that the formulas use and that have a value for each row.
read_covariates <- function(covariates, table, time) {
  if (is.null(covariates)) return(NULL)
  frame <- list()
  for (formula in if (is.list(covariates)) Filter(length, covariates) else list(covariates)) {
    for (name in all.vars(check_formula(formula, "covariates", "~ year"))) {
      own <- match(name, table$names)
      value <- if (is.na(own)) get0(name, environment(formula)) else table_column(table, own)
      if (is.null(value) || is.function(value)) {
        abort("`covariates` uses ", ticked(name), ", which is not a column. The columns are ",
              listed(ticked(table$names)), ".")
      }
      if (identical(name, time$column)) value <- time$stamps
      if (NROW(value) == table$n) frame[[name]] <- as_covariate(value, name)
    }
  }
  if (length(frame) == 0) abort("`covariates` has no variable with a value for each row.")
  list(frame = frame)
}

as_covariate <- function(x, name) {
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  if (is.numeric(x) && is.null(dim(x))) as_numbers(x, name, unit_of(x)) else x
}

# A formula, or NULL, for each column.
column_formulas <- function(covariates, names) {
  if (is_formula(covariates)) return(rep(list(covariates), length(names)))
  if (is.null(names(covariates))) abort("A list of `covariates` must be named by column.")
  formulas <- vector("list", length(names))
  formulas[as_columns(names(covariates), names, "names(covariates)")] <- covariates
  formulas
}

frame_rows <- function(frame, rows) {
  lapply(frame, function(x) if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows])
}

covariate_models <- function(covariates, kept) {
  frame <- frame_rows(covariates$frame, kept)
  list(frame = frame, models = lapply(covariates$formulas, function(formula) {
    if (!is.null(formula)) covariate_model(formula, frame)
  }))
}

# What is needed to build a formula's columns again, centred and scaled.
covariate_model <- function(formula, frame) {
  built <- attempt({
    variables <- stats::model.frame(
      formula, frame, drop.unused.levels = TRUE, na.action = stats::na.pass
    )
    terms <- attr(variables, "terms")
    attr(terms, "intercept") <- 1L
    stats::model.matrix(terms, variables)[, -1, drop = FALSE]
  })
  design <- built$value
  text <- paste0("`covariates` (", formula_text(formula), ")")
  if (!is.null(built$error)) abort(text, " cannot be evaluated: ", built$error)
  if (ncol(design) == 0) abort(text, " has no term.")
  if (!all(is.finite(design))) abort(text, " gives values that are missing or infinite.")
  check_size(ncol(design), min(50, nrow(design) %/% 20), "terms in `covariates`, at 20 rows each")
  centre <- colMeans(design)
  centred <- sweep(design, 2, centre)
  scale <- sqrt(colMeans(centred^2))
  flat <- scale <= 1e-10 * abs(centre)
  parts <- qr(sweep(centred, 2, ifelse(flat, Inf, scale), "/"), tol = 1e-6)
  if (parts$rank < ncol(design)) {
    abort(text, " has collinear terms: ",
          listed(ticked(colnames(design)[parts$pivot[seq_len(ncol(design)) > parts$rank]])),
          " is constant or follows from the others. Leave it out.")
  }
  list(
    formula = formula, terms = terms, levels = stats::.getXlevels(terms, variables),
    ordered = lapply(variables, is.ordered), centre = centre, scale = scale
  )
}

covariate_design <- function(model, frame) {
  variables <- stats::model.frame(model$terms, frame, na.action = stats::na.pass)
  for (name in names(model$levels)) {
    value <- as.character(variables[[name]])
    unseen <- setdiff(value, model$levels[[name]])
    if (length(unseen) > 0) {
      abort("`newdata` has the level ", listed(quoted(unseen)), " of ", ticked(name),
            ", which the ",
            "fit has not seen. Its levels are ", listed(quoted(model$levels[[name]])), ".")
    }
    variables[[name]] <- factor(value, model$levels[[name]], ordered = model$ordered[[name]])
  }
  design <- stats::model.matrix(model$terms, variables)[, -1, drop = FALSE]
  if (!all(is.finite(design))) abort("`newdata` makes a term of `covariates` missing or infinite.")
  t((t(design) - model$centre) / model$scale)
}

# The covariates of `newdata`, in the classes that the record's have.
read_newdata <- function(newdata, data) {
  observed <- data$covariates$frame
  if (is.null(observed)) abort("`newdata` states covariates, but this fit has none.")
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  lacking <- setdiff(names(observed), names(newdata))
  if (length(lacking) > 0) abort("`newdata` lacks the covariate ", listed(ticked(lacking)), ".")
  frame <- Map(like_covariate, as.list(newdata)[names(observed)], observed, names(observed))
  rows <- max(vapply(frame, NROW, 0))
  if (rows == 0) abort("`newdata` has no rows.")
  lapply(frame, function(x) if (is.matrix(x)) x else rep(x, length.out = rows))
}

like_covariate <- function(x, observed, name) {
  if (anyNA(x)) abort("`newdata` has missing values of the covariate ", ticked(name), ".")
  dated <- inherits(observed, c("Date", "POSIXct"))
  if (dated && !is.numeric(x)) {
    seconds <- as_seconds(as_stamps(x, name))
    x <- if (inherits(observed, "Date")) {
      .Date(seconds / 86400)
    } else {
      .POSIXct(seconds, attr(observed, "tzone"))
    }
  } else if (dated || is.numeric(observed) && !is.numeric(x)) {
    abort("The covariate ", ticked(name), " in `newdata` must be ",
          if (dated) "a date" else "numeric",
          ", as it is in the data, not ", found(x), ".")
  }
  as_covariate(x, name)
}

# Warns of conditions at which a term lies outside its observed range by more
# than the whole of that range.
warn_of_extrapolation <- function(data, frame) {
  for (model in unique(Filter(length, data$covariates$models))) {
    ends <- apply(covariate_design(model, data$covariates$frame), 2, range)
    design <- t(covariate_design(model, frame))
    beyond <- pmax(design - ends[2, ], ends[1, ] - design) / (ends[2, ] - ends[1, ])
    if (max(beyond) <= 1) next
    return(warn(
      "`newdata` is far outside the record: ",
      ticked(rownames(design)[which.max(apply(beyond, 1, max))]),
      " is extrapolated by ", number(max(beyond), 2),
      " times its observed range. The answer assumes ",
      "that the fitted effect goes on that far."
    ))
  }
}

describe_covariates <- function(data) {
  texts <- vapply(data$covariates$models, function(model) {
    if (is.null(model)) "" else formula_text(model$formula)
  }, "")
  vapply(setdiff(texts, ""), function(text) {
    paste0("Covariates of ", listed(data$names[texts == text]), ": ", text)
  }, "", USE.NAMES = FALSE)
}
