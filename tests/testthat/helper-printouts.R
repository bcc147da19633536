# Snapshots are no evidence that an answer is right: the other tests are. They show every change in
# one, for review. Last digits depend on the compiler, so they are kept for Debian's R 4.2 alone.
expect_printouts <- function(code) {
  testthat::skip_on_cran()
  testthat::skip_if_not(grepl("^x86_64.*linux", R.version$platform) && getRversion() < "4.3")
  withr::local_options(digits = 4)
  withr::local_seed(1)
  env <- new.env(parent = parent.frame())
  # Conditions are printed here, since versions of testthat lay them out differently.
  report <- function(condition) {
    writeLines(strwrap(conditionMessage(condition), 80, initial = "! ", prefix = "  "))
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  steps <- as.list(substitute(code))[-1]
  testthat::expect_snapshot_output(for (step in steps) {
    writeLines(paste(">", trimws(deparse(step, 500)[1])))
    withCallingHandlers({
      result <- withVisible(eval(step, env))
      if (inherits(result$value, "htest")) {
        print(unlist(result$value[c("statistic", "p.value", "estimate")]))
      } else if (result$visible) {
        print(result$value)
      }
    }, warning = report, message = report)
  })
}

# A check's counts, added up by kind.
counts_of <- function(check) {
  check <- as.data.frame(check)
  rowsum(cbind(check[c("observed", "expected", "lower", "upper", "p.value")], n = 1), check$kind)
}
