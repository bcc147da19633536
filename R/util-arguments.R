# Checks of arguments at the boundary. Each returns the value to use.

`%||%` <- function(x, y) if (is.null(x)) y else x # nolint: object_name_linter.

clamp <- function(x, low, high) pmin(pmax(x, low), high)

# `valid` is a vectorised predicate, and `wanted` says what it accepts.
check_numbers <- function(x, arg, wanted, valid = function(x) TRUE, sizes = 1) {
  right_size <- if (is.null(sizes)) length(x) > 0 else length(x) %in% sizes
  if (!is.numeric(x) || !right_size) abort("`", arg, "` must be ", wanted, ", not ", found(x), ".")
  if (is.object(x)) x <- as_numbers(x, arg)
  bad <- !(is.finite(x) & valid(x))
  if (any(bad)) abort("`", arg, "` must be ", wanted, ", not ", found(x[bad]), ".")
  as.double(x)
}

check_count <- function(x, arg, low = 1, high = .Machine$integer.max, sizes = 1) {
  wanted <- function() paste("a whole number from", number(low, 15), "to", number(high, 15))
  valid <- function(x) abs(x - round(x)) < 1e-8 & x >= low & x <= high
  as.integer(round(check_numbers(x, arg, wanted(), valid, sizes)))
}

check_share <- function(x, arg, sizes = 1) {
  check_numbers(x, arg, "a number strictly between 0 and 1", function(x) x > 0 & x < 1, sizes)
}

check_positive <- function(x, arg, sizes = 1) {
  check_numbers(x, arg, "a positive number", function(x) x > 0, sizes)
}

check_level <- function(level) if (!is.null(level)) check_share(level, "level")

check_flag <- function(x, arg) {
  if (!isTRUE(x) && !isFALSE(x)) abort("`", arg, "` must be TRUE or FALSE, not ", found(x), ".")
  x
}

# With `each`, one value or one per column, recycled to that many. Without it,
# the whole vector of choices stands for the first.
check_choice <- function(x, arg, choices, each = NULL) {
  if (is.null(each) && identical(x, choices)) return(choices[1])
  chosen <- if (is.character(x)) pmatch(x, choices, duplicates.ok = TRUE) else NA
  if (anyNA(chosen) || !length(x) %in% c(1, each)) {
    abort(
      "`", arg, "` must be ", listed(quoted(choices), "or", most = 30),
      if (!is.null(each)) " (one value, or one per column)", ", not ", found(x), "."
    )
  }
  rep_len(choices[chosen], each %||% 1)
}

# "all" and "any" are the natural words beyond two columns.
check_event <- function(event, choices = c("both", "either", "conditional")) {
  if (identical(event, "all")) return("both")
  if (identical(event, "any")) return("either")
  check_choice(event, "event", choices)
}

check_class <- function(object, class, maker, arg = "object") {
  if (!inherits(object, class)) {
    abort("`", arg, "` must come from ", maker, ", not be ", found(object), ".")
  }
  object
}

check_no_dots <- function(...) {
  if (...length() == 0) return(invisible())
  given <- names(list(...)) %||% ""
  abort(
    "Unknown argument: ", listed(ifelse(nzchar(given), ticked(given), "one without a name")),
    ". Check its spelling against the help page."
  )
}

check_size <- function(size, limit, what) {
  if (size > limit) {
    abort(
      "This asks for ", number(size), " ", what, ", and the limit is ", number(limit),
      ". Ask for less, or split the request."
    )
  }
}
