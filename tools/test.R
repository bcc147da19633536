# Installs jointtail and what its tests use, and runs them in two processes.
source("tools/setup.R")
install_missing(setdiff(declared("Suggests"), c("knitr", "mev", "rmarkdown")))
install_jointtail()

Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "true")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "jointtail", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
cat(sum(!failed & !results$skipped), " passed, ", sum(failed), " failed\n", sep = "")
quit(status = as.integer(any(failed)))
