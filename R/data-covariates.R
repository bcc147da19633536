#' Cycles of the year and of the compass, for `covariates`
#'
#' Sines and cosines of the time of year or of a direction, so that a margin can
#' follow the seasons, as in `covariates = ~ yearly_cycle(when)`, or the sector
#' that waves come from.
#'
#' More harmonics allow a sharper season or sector. The fit warns if there are too few.
#'
#' @param time A vector of dates, date-times, text stamps or decimal years.
#' @param degrees A numeric vector of directions, in degrees.
#' @param harmonics A whole number from 1 to 6, or for directions to 12.
#' @return A numeric matrix with two columns for each harmonic.
#' @seealso [tail_data()]
#' @examples
#' yearly_cycle(as.Date(c("2020-01-01", "2020-07-01")))
#' direction_cycle(c(0, 90, 225), harmonics = 2)
#' @export
yearly_cycle <- function(time, harmonics = 1) {
  stamps <- as_stamps(time, "time")
  waves <- seq_len(check_count(harmonics, "harmonics", 1, 6))
  years <- if (is.object(stamps)) as_seconds(stamps) / (365.2425 * 86400) else stamps
  cycle_terms(years, waves)
}

#' @rdname yearly_cycle
#' @export
direction_cycle <- function(degrees, harmonics = 1) {
  if (!is.numeric(degrees)) abort("`degrees` must be numbers, not ", found(degrees), ".")
  waves <- seq_len(check_count(harmonics, "harmonics", 1, 12))
  cycle_terms(as_numbers(degrees, "degrees", if (inherits(degrees, "units")) "degree") / 360, waves)
}

cycle_terms <- function(turns, waves) {
  angles <- 2 * outer(turns, waves)
  structure(
    cbind(cospi(angles), sinpi(angles)),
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
  frame <- units <- list()
  for (formula in if (is.list(covariates)) Filter(length, covariates) else list(covariates)) {
    code <- check_formula(formula, "covariates", "~ year")[[2]]
    for (name in variables_in(code)) {
      own <- match(name, table$names)
      value <- if (is.na(own)) get0(name, environment(formula)) else table_column(table, own)
      if (is.null(value) || is.function(value)) {
        abort("`covariates` uses ", ticked(name), ", which is not a column. The columns are ",
              listed(ticked(table$names)), ".")
      }
      if (identical(name, time$column)) value <- time$stamps
      if (NROW(value) != table$n) next
      if (is.data.frame(value)) {
        abort("`covariates` uses the whole table ", ticked(name), ". Name its columns directly.")
      }
      frame[[name]] <- as_covariate(value, name)
      units[[name]] <- unit_of(value)
    }
  }
  if (length(frame) == 0) abort("`covariates` has no variable with a value for each row.")
  list(frame = frame, units = units)
}

# A date-time without a zone of its own gets UTC, since the computer's may change.
as_covariate <- function(x, name, unit = unit_of(x)) {
  if (inherits(x, "POSIXt")) return(with_zone(as.POSIXct(x)))
  if (is.numeric(x) && is.null(dim(x))) as_numbers(x, name, unit) else x
}

# Stamps without a zone are in local time. It is named, so that a saved fit reads them alike
# anywhere.
with_zone <- function(stamps) {
  if (nzchar(attr(stamps, "tzone")[1] %||% "")) return(stamps)
  zone <- Sys.getenv("TZ")
  if (!nzchar(zone)) zone <- suppressWarnings(Sys.timezone())
  attr(stamps, "tzone") <- if (is.na(zone)) "" else zone
  stamps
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
  models <- lapply(covariates$formulas, function(formula) {
    if (!is.null(formula)) covariate_model(formula, frame)
  })
  c(list(frame = frame, models = models), Filter(length, covariates["units"]))
}

# The covariates that `newdata` has, in the classes and units of the record's.
read_newdata <- function(newdata, data) {
  observed <- data$covariates$frame
  if (is.null(observed)) {
    abort("`newdata` states covariates, but this fit has none.", if (has_rate(data)) {
      paste0(" Its exposure is called ", ticked(exposure_name(data)), ".")
    })
  }
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  given <- intersect(names(observed), names(newdata))
  lacking <- setdiff(names(observed), given)
  # Beside a covariate that is left out, a name that nearly matches it is a slip.
  near <- utils::adist(lacking, setdiff(names(newdata), c(given, data$names)), ignore.case = TRUE)
  if (length(given) == 0 || any(near <= 1)) {
    abort("`newdata` lacks the covariate ", listed(ticked(lacking)), ". It has ",
          listed(ticked(names(newdata) %||% "no names")), ".")
  }
  frame <- lapply(setNames(nm = given), function(name) {
    like_covariate(newdata[[name]], observed[[name]], name, data$covariates$units[[name]])
  })
  sizes <- vapply(frame, NROW, 0)
  if (min(sizes) == 0) abort("`newdata` has no rows.")
  if (!all(sizes %in% c(1, max(sizes)))) abort("The covariates in `newdata` differ in length.")
  lapply(frame, function(x) if (is.matrix(x)) x else rep(x, length.out = max(sizes)))
}

like_covariate <- function(x, observed, name, unit) {
  if (anyNA(x)) abort("`newdata` has missing values of the covariate ", ticked(name), ".")
  if (inherits(observed, "difftime")) {
    if (!inherits(x, "difftime")) abort("The covariate ", ticked(name), " must be a difftime.")
    return(`units<-`(x, units(observed)))
  }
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
  as_covariate(x, name, unit)
}

# Warns of conditions at which a term lies outside its observed range by more than the whole of that
# range, or by a quarter of it if the form of the effect matters there.
warn_of_extrapolation <- function(object, frame) {
  data <- object$data
  observed <- data$covariates$frame
  rows <- NROW(frame[[1]])
  frame <- c(frame, frame_rows(observed[setdiff(names(observed), names(frame))], rep(1, rows)))
  models <- data$covariates$models
  centres <- lapply(models, `[[`, "centre")
  for (j in which(lengths(centres) > 0 & !duplicated(centres))) {
    ends <- apply(covariate_design(models[[j]], observed)$terms, 2, range)
    design <- t(covariate_design(models[[j]], frame)$terms)
    beyond <- pmax(design - ends[2, ], ends[1, ] - design) / (ends[2, ] - ends[1, ])
    far <- arrayInd(which.max(beyond), dim(beyond))
    if (max(beyond) <= 0.25) next
    doubt <- scale_doubt(object, j, frame_rows(frame, far[2]))
    if (max(beyond) <= 1 && doubt < 2) next
    return(warn(
      "`newdata` is far outside the record: ", ticked(rownames(design)[far[1]]),
      " is extrapolated by ", number(max(beyond), 2), " times its observed range. The answer ",
      "assumes that the fitted effect goes on that far.", if (doubt >= 2) paste0(
        " Scales that differ by a factor ", number(doubt, 2), " there fit the record alike."
      )
    ))
  }
}

# The ratio of the ends of the 95% interval of column j's scale, under one row of covariates.
scale_doubt <- function(object, j, row) {
  effect <- object$effects[[j]]
  design <- column_design(object$data, j, row)
  stretch <- apply(effect$coefficients, 1, function(drawn) {
    effect_at(list(coefficients = t(drawn)), design)$stretch
  })
  exp(diff(quantile(log(stretch), c(0.025, 0.975), names = FALSE)))
}

describe_covariates <- function(data) {
  texts <- vapply(data$covariates$models, function(model) {
    if (is.null(model)) "" else attr(model$formula, "text") %||% formula_text(model$formula)
  }, "")
  vapply(setdiff(texts, ""), function(text) {
    paste0("Covariates of ", listed(data$names[texts == text]), ": ", text)
  }, "", USE.NAMES = FALSE)
}
