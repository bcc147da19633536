#' A report to sign
#'
#' Writes one self-contained HTML page about a fit. It has the record as it was read, the
#' assumptions and priors, return levels beside the record's own, the joint picture, the checks,
#' how the main level moves with the run length and without the largest event, every note and
#' warning, and the calls that reproduce it.
#'
#' The page is made by the package's public verbs, from the template
#' `system.file("report", "report.Rmd", package = "jointtail")`. To change it, copy that file and
#' give it to `rmarkdown::render()` with `params = list(fit = fit)`. It needs rmarkdown and pandoc.
#'
#' @param object A result of [joint_tail()] or [fit_margin()].
#' @param file A string, the path of the page.
#' @param of What to give levels of, as in [tail_quantile()]. `NULL` is the first six columns. The
#'   main level is that of the first.
#' @param period Return periods, as in [tail_quantile()], of which the main one is the nearest to
#'   100. `NULL` chooses some.
#' @return The page's path, invisibly.
#' @examples
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
#'   fit <- fit_margin(sea_states, columns = "hs", time = "time")
#'   tail_report(fit, tempfile(fileext = ".html"))
#' }
#' }
#' @export
tail_report <- function(object, file, of = NULL, period = NULL) {
  object <- opened(check_law(object))
  check_page_path(if (!missing(file)) file)
  # A bad question is refused in its own words, before any page is begun.
  for (one in if (!is.null(of)) several_responses(of)) as_response(one, object$data)
  period <- read_period(period, !is.null(object$data$time))
  if (!is.null(period)) check_rarity(NULL, period, object$data$time$per_year)
  if (!can_render()) {
    abort("tail_report() needs the rmarkdown package and pandoc. Run install.packages(",
          "\"rmarkdown\"). Pandoc comes with RStudio, or from https://pandoc.org.")
  }
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  file.copy(system.file("report", "report.Rmd", package = "jointtail"), folder)
  page <- rmarkdown::render(
    file.path(folder, "report.Rmd"), params = list(fit = object, of = of, period = period),
    envir = new.env(parent = globalenv()), quiet = TRUE
  )
  if (!file.copy(page, file, overwrite = TRUE)) {
    abort("The page could not be written to ", quoted(file), ".")
  }
  invisible(file)
}

check_page_path <- function(file) {
  if (!is.character(file) || length(file) != 1 || is.na(file) || !nzchar(file)) {
    abort("`file` must be the path of the page, such as \"report.html\".")
  }
  if (dir.exists(file) || file.access(dirname(file), 2) != 0) {
    abort("`file` must be a file in a folder that can be written to, not ", quoted(file), ".")
  }
}

can_render <- function() {
  requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
}

#' @rdname jointtail_fit
#' @importFrom stats getCall
#' @export
getCall.jointtail_fit <- function(x, ...) {
  x <- opened(x)
  data <- x$data
  tails <- setNames(tails_of(data), data$names)
  flags <- recorded_only(data$censored, data)
  rows <- data$rows %||% seq_len(recorded_size(data))
  levels <- if (is.null(data$truncated$history)) data$truncated$levels
  arguments <- list(
    columns = if (data$named) given_names(data),
    tail = if (length(unique(tails)) > 1) tails else setdiff(tails, "upper"),
    na = if (!is.null(data$sizes)) "keep",
    time = if (!is.null(data$time) && !is_events(data)) data$time$column %||% quote(time),
    gap = if (isFALSE(data$time$gap_chosen) && !is_events(data)) {
      paste(data$time$gap / 3600, "hours")
    },
    censored = if (any(flags)) Filter(length, lapply(setNames(nm = data$names), function(name) {
      attr(data$censored, "columns")[[name]] %||% sort(rows[flags[, data$names == name]])
    })),
    covariates = named_formulas(data), bounds = named_bounds(data),
    truncated = lapply(
      setNames(nm = names(levels)), \(name) data$truncated$columns[[name]] %||% quote(levels)
    ),
    exposure = data$time$exposure$column %||% data$time$exposure$given,
    history = lapply(
      data$truncated$history[c("from", "to", "level")], \(x) if (is.object(x)) format(x) else x
    ),
    constraint = data$constraint
  )
  settings <- x$settings
  if (settings$block == (data$time$block %||% 1)) settings$block <- NULL
  if (!is.null(settings$k)) settings$threshold <- NULL
  as.call(c(as.name(x$fitter), quote(data), Filter(length, c(arguments, settings))))
}

#' @rdname tail_data
#' @param subset A logical vector that says which rows of `as.data.frame(x)` to keep.
#' @export
subset.tail_data <- function(x, subset, ...) {
  check_no_dots(...)
  if (!is.logical(subset) || length(subset) != recorded_size(x) || anyNA(subset)) {
    abort("`subset` must be TRUE or FALSE for each of the ", recorded_size(x), " rows.")
  }
  if (is_events(x)) {
    own <- c("stamps", "at", "start", "end")
    x$time[own] <- frame_rows(x$time[own], subset)
    x$time$per_year <- x$time$per_year * mean(subset)
  }
  rank_record(reread(x, list(), kept = subset))
}
