# Plants small random faults in a copy of the package, one at a time, runs the related tests, and
# lists the survivors. Read each: a change that cannot alter behaviour is no fault.
#   Rscript tools/mutate.R [count] [seed] [pattern of files]
# With TESTS_PASS=1 in the environment, the tests are not first run without a fault.
source("tools/setup.R")
arguments <- c(commandArgs(TRUE), NA, NA, NA)[1:3]
arguments[is.na(arguments)] <- c(60, 1, ".")[is.na(arguments)]
set.seed(as.integer(arguments[2]))

# Each change is a pattern and what takes its place.
changes <- rbind(
  c(" \\+ ", " - "), c(" - ", " + "), c(" \\* ", " / "), c(" / ", " * "), c(" <=? ", " > "),
  c(" >=? ", " < "), c(" == ", " != "), c(" != ", " == "), c(" && ", " || "), c(" \\|\\| ", " && "),
  c("\\b(p?)max\\(", "\\1min("), c("\\b(p?)min\\(", "\\1max("), c("\\bsqrt\\(", "("),
  c("\\b([0-9]*[.][0-9]*[1-9])\\b", "(2 * \\1)"), c("\\b1 - ", ""), c(" [-+] 1\\b(?![.])", ""),
  c("if \\(!", "if ("), c(", [a-z_]+ = (TRUE|FALSE)\\)", ")")
)

# The tests for each part of the source, with the likeliest to notice first.
related <- list(
  "pairs" = "tail-pairs",
  "input-|data-(make|rows|ranks|notes|const)|sample/" =
    "tail-data|input-|data-notes|calendars|messy|arguments|resample",
  "data-(timing|clock|events)|storms|episodes" = "storms|calendars|time",
  "data-(rate|exposure|history|trunc)" = "exposure|history|truncated|arguments",
  "effect|covariates|design[.]" = "covariates|record-ends|arguments|both-tails|records",
  "series|calendar[.]|coupling|spans" = "series-years|interval-parts",
  "years" = "tail-years|arguments|interval|exposure|storms",
  "contour|design-point|verb-curve" = "return-contour|tail-prob|both-tails|intervals",
  "check" = "tail-check|exposure|storms|covariates|law-record",
  "margin" = "margin|history|intervals|records",
  "fit-als|papers/als" = "fit-als|papers", "fit-eta|mdpd|divergence" = "fit-eta|papers",
  "fit-pot|papers/(pot|gpd)" = "fit-pot|fit-margin|papers",
  "stdf|rays|spectral|q-curve" = "fit-stdf|papers",
  "conditional" = "fit-conditional|tail-prob|papers", "model-|families" = "tail-model|joint-many",
  "study" = "tail-study",
  "dependence|joint-" = "joint-tail|joint-many|fit-methods",
  "priors" = "priors", "constraint" = "constraint",
  "." = "storms|interval|plain-twin|features-meeting|steady|law-|formulas|tail-prob|both-tails"
)

work <- file.path(tempdir(), "jointtail")
library <- file.path(tempdir(), "library")
invisible(lapply(c(work, library), dir.create))
invisible(file.copy(
  c("DESCRIPTION", "NAMESPACE", "R", "data", "src", "tests"), work, recursive = TRUE,
  copy.date = TRUE
))
installs <- function() {
  flags <- c("--no-docs", "--no-byte-compile", "--no-test-load", "--no-staged-install")
  system2("R", c("CMD INSTALL", flags, "-l", library, work), stdout = FALSE, stderr = FALSE) == 0
}

# The first tests to fail, or NA. A crash or a hang is a failure too. Snapshots come last, so that
# the report tells which faults nothing else would have noticed.
noticed_by <- function(file) {
  filters <- strsplit(related[[which(vapply(names(related), grepl, NA, file))[1]]], "[|]")[[1]]
  for (filter in c(filters, paste0("printouts-", c("series", "rows", "papers")))) {
    code <- sprintf(paste(
      "options(testthat.progress.max_fails = 1); testthat::test_dir('%s', '%s',",
      "package = 'jointtail', load_package = 'installed', reporter = 'progress')"
    ), file.path(work, "tests", "testthat"), filter)
    status <- suppressWarnings(system2(
      "Rscript", c("-e", shQuote(code)), stdout = FALSE, stderr = FALSE, timeout = 240,
      env = c("NOT_CRAN=true", paste0("R_LIBS=", library))
    ))
    if (status != 0) return(filter)
  }
  NA_character_
}

# Every line of code that some change applies to. Messages, comments and pictures are left alone.
files <- c(dir("R", full.names = TRUE), dir("src", "[.]cpp$", full.names = TRUE, recursive = TRUE))
files <- grep(
  "RcppExports|plot", grep(arguments[3], files, value = TRUE), value = TRUE, invert = TRUE
)
sites <- do.call(rbind, lapply(files, function(file) {
  lines <- readLines(file)
  code <- !grepl("^\\s*(#|//)|\"|reserve\\(|poll\\(", lines)
  fits <- which(code & sapply(changes[, 1], grepl, lines, perl = TRUE), arr.ind = TRUE)
  if (length(fits) > 0) data.frame(file, line = fits[, 1], change = fits[, 2])
}))

stopifnot(installs())
if (!nzchar(Sys.getenv("TESTS_PASS")) && !is.na(failing <- noticed_by("any file"))) {
  stop("The tests of '", failing, "' fail with no fault planted.")
}
noticed <- character()
for (i in sample(nrow(sites))) {
  site <- sites[i, ]
  copy <- file.path(work, site$file)
  lines <- original <- readLines(copy)
  lines[site$line] <- sub(
    changes[site$change, 1], changes[site$change, 2], lines[site$line], perl = TRUE
  )
  writeLines(lines, copy)
  if (installs()) {
    by <- noticed_by(site$file)
    noticed <- c(noticed, by)
    cat(
      if (is.na(by)) "SURVIVED" else paste("noticed by", by), ": ", site$file, ":", site$line,
      "\n    ", trimws(original[site$line]), "\n    ", trimws(lines[site$line]), "\n", sep = ""
    )
  }
  writeLines(original, copy)
  if (length(noticed) >= as.integer(arguments[1])) break
}
cat(
  sum(!is.na(noticed)), "of", length(noticed), "noticed,", sum(grepl("printouts", noticed)),
  "of them by snapshots alone\n"
)
