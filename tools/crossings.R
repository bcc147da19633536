# Crosses features with verbs at random, beyond the seeds of the tests.
#   Rscript tools/crossings.R FIRST COUNT [PROPERTY]
# runs COUNT seeds from FIRST on the installed package. A PROPERTY is checked on every seed, and
# alone. With REFUSALS=1 in the environment, refusals are shown too.
arguments <- commandArgs(TRUE)
if (length(arguments) < 2) stop("Usage: Rscript tools/crossings.R FIRST COUNT [PROPERTY]")
library(jointtail)
helpers <- new.env(parent = asNamespace("jointtail"))
invisible(testthat::source_test_helpers("tests/testthat", helpers))

seeds <- as.integer(arguments[1]) + seq_len(as.integer(arguments[2])) - 1L
only <- if (length(arguments) > 2) match.arg(arguments[3], names(helpers$crossing_properties))
wrong <- Filter(function(seed) {
  faults <- helpers$run_crossing(seed, only)
  writeLines(faults)
  length(faults) > 0
}, seeds)

if (length(wrong) > 0) {
  cat(
    "\nTo replay one:  Rscript tools/crossings.R", wrong[1], "1\nTo look at it, after",
    "pkgload::load_all():  case <- crossing_case(", wrong[1], "); fit <- crossing_fit(case)\n"
  )
}
cat(length(seeds), "crossings,", length(wrong), "wrong\n")
quit(status = as.integer(length(wrong) > 0))
