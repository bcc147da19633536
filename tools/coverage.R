# Line coverage of the R and C++ code by the tests.
source("tools/setup.R")
install_missing(c(declared(c("Imports", "LinkingTo", "Suggests")), "covr"))
unlink(Sys.glob("src/core/*/*.o"))
Sys.setenv(NOT_CRAN = "true", MAKEFLAGS = "-j2")

# Unoptimised code with atomic counters would take half an hour.
invisible(loadNamespace("covr"))
flags <- getOption("covr.flags")
flags[c("CXXFLAGS", "CXX17FLAGS")] <- "-O1 --coverage -fprofile-update=single"
options(covr.flags = flags)

lines <- covr::tally_coverage(covr::package_coverage(), by = "line")
unlink(Sys.glob(c("src/core/*/*.o", "src/core/*/*.gc*")))
covered <- tapply(lines$value > 0, dirname(lines$filename), mean)
print(round(100 * covered, 1))
quit(status = as.integer(any(covered < 0.9)))
