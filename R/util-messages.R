# Conditions, and the wording they share. Text is pasted and never used as a
# format, so column names stay plain whatever they contain.

abort <- function(...) {
  stop(errorCondition(paste0(...), class = "jointtail_error"))
}

# Of the warnings on one `topic`, a verb gives only that with the greatest `weight`.
warn <- function(..., topic = NULL, weight = 0) {
  warning(
    warningCondition(paste0(...), topic = topic, weight = weight, class = "jointtail_warning")
  )
}

muffle <- function(warning) invokeRestart("muffleWarning")

# A handler that lets each warning pass the first time.
first_only <- function() {
  said <- character()
  function(warning) {
    if (conditionMessage(warning) %in% said) muffle(warning)
    said <<- c(said, conditionMessage(warning))
  }
}

# Evaluates `expr`, and gives each of its warnings and each topic once.
once <- function(expr) {
  held <- list()
  pass <- first_only()
  value <- withCallingHandlers(expr, warning = function(warning) {
    if (is.null(warning$topic)) return(pass(warning))
    if (!isTRUE(held[[warning$topic]]$weight >= warning$weight)) held[[warning$topic]] <<- warning
    muffle(warning)
  })
  for (kept in held) warning(kept)
  value
}

inform <- function(...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c("jointtail_message", class(condition))
  message(condition)
}

# Evaluates `expr` and returns its value or error, and its warnings' text.
attempt <- function(expr) {
  warnings <- character()
  keep <- function(w) {
    warnings <<- c(warnings, conditionMessage(w))
    invokeRestart("muffleWarning")
  }
  result <- tryCatch(
    list(value = withCallingHandlers(expr, warning = keep)),
    error = function(e) list(error = conditionMessage(e))
  )
  c(result, list(warnings = unique(warnings)))
}

quietly <- function(expr) suppressWarnings(expr, classes = "jointtail_warning")

ticked <- function(x) paste0("`", x, "`")

quoted <- function(x) paste0("\"", x, "\"")

listed <- function(x, last = "and", most = 12) {
  if (length(x) > most) x <- c(x[seq_len(most - 1)], paste(length(x) - most + 1, "more"))
  if (length(x) < 2) return(paste(x, collapse = ""))
  paste(paste(x[-length(x)], collapse = ", "), last, x[length(x)])
}

number <- function(x, digits = 3) {
  vapply(x, format, "", digits = digits, scientific = 3, USE.NAMES = FALSE)
}

percent <- function(x, digits = 2) paste0(number(100 * x, digits), "%")

counted <- function(n, noun) paste0(number(n, 15), " ", noun, ifelse(n == 1, "", "s"))

# What the user passed, short enough for a message.
found <- function(x) {
  if (is.null(x)) return("NULL")
  if (!is.atomic(x) || is.object(x)) return(paste("an object of class", class(x)[1]))
  if (length(x) == 0) return("an empty vector")
  listed(if (is.character(x)) quoted(x) else number(utils::head(x, 50), 15), most = 5)
}

say <- function(text, ...) writeLines(strwrap(text, ...))
