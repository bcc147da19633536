# Runs crossings: a random case of helper-crossing-features.R against some of the properties of
# helper-crossing-properties.R.
# lintr does not see the other helpers.
# nolint start: object_usage_linter.

# What a property says when it does not hold.
must <- function(holds, what, ...) {
  if (isTRUE(all(holds))) return(invisible())
  text <- paste(what, paste(signif(as.double(unlist(list(...))), 4), collapse = " "))
  signalCondition(structure(class = c("crossing_fault", "condition"), list(message = text)))
}

# The faults of some `code`. A refusal is none, but an error or a warning from R itself is.
faults_of <- function(code) {
  faults <- character()
  keep <- function(...) faults <<- c(faults, paste0(...))
  tryCatch(
    withCallingHandlers(
      suppressMessages(code),
      crossing_fault = \(fault) keep(fault$message),
      warning = function(w) {
        if (!inherits(w, "jointtail_warning")) keep("R's warning: ", conditionMessage(w))
        invokeRestart("muffleWarning")
      }
    ),
    jointtail_error = \(e) if (nzchar(Sys.getenv("REFUSALS"))) message(conditionMessage(e)),
    error = \(e) keep("R's error: ", conditionMessage(e))
  )
  faults
}

# The faults of one seed, each after its property's name. `only` names the properties to check.
run_crossing <- function(seed, only = NULL) {
  case <- crossing_case(seed)
  withr::local_seed(seed)
  chances <- vapply(crossing_properties, `[[`, 0, "chance")
  chosen <- only %||% names(chances)[runif(length(chances)) < chances]
  fit <- NULL
  faults <- sprintf("fit: %s", faults_of(fit <- crossing_fit(case)))
  for (name in if (!is.null(fit)) chosen) {
    row <- crossing_properties[[name]]
    if (!row$allows(case)) next
    found <- withr::with_seed(seed, faults_of(row$make(case, fit)))
    faults <- c(faults, sprintf("%s: %s", name, found))
  }
  if (length(faults) == 0) return(character())
  paste0(
    "seed ", seed, " (", paste(c(case$notes, case$features), collapse = " "), ")\n",
    paste0("    ", unique(faults), collapse = "\n")
  )
}
# nolint end
