# Installs what is missing. Sourced by the other scripts, from the repository's root.

is_missing <- function(packages) {
  packages[!nzchar(vapply(packages, function(package) system.file(package = package), ""))]
}

# Debian's packages come built, which saves minutes, but only root may install them.
install_from_debian <- function(packages) {
  if (Sys.info()[["effective_user"]] != "root" || !nzchar(Sys.which("apt-get"))) return()
  if (!startsWith(normalizePath(R.home()), "/usr/lib/R")) return()
  system2("apt-get", c("update", "-qq"))
  # mev itself is not in Debian, but its slowest dependencies are.
  if ("mev" %in% packages) packages <- c(packages, "RcppArmadillo", "Rsolnp", "nleqslv", "numDeriv")
  wanted <- paste0("r-cran-", tolower(packages))
  offered <- intersect(wanted, system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE))
  system2(
    "apt-get", c("install", "-y", "-qq", "--no-install-recommends", offered),
    env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE
  )
}

use_writable_library <- function() {
  if (file.access(.libPaths()[1], 2) == 0) return()
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]][1]
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(own, .libPaths()))
}

install_missing <- function(packages) {
  use_writable_library()
  if (length(is_missing(packages)) > 0) install_from_debian(is_missing(packages))
  if (length(is_missing(packages)) > 0) {
    repos <- getOption("repos")
    if (is.null(repos) || "@CRAN@" %in% repos) repos <- "https://cloud.r-project.org"
    utils::install.packages(is_missing(packages), repos = repos)
  }
  if (length(is_missing(packages)) > 0) stop("Could not install ", toString(is_missing(packages)))
}

declared <- function(fields) {
  entries <- unlist(strsplit(read.dcf("DESCRIPTION", fields), ","))
  unique(trimws(sub("[(].*", "", entries)))
}

# Objects are rebuilt every time, because make does not track the headers.
install_jointtail <- function() {
  install_missing(declared(c("Imports", "LinkingTo")))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  unlink(Sys.glob("src/core/*/*.o"))
  library <- paste0("--library=", shQuote(.libPaths()[1]))
  status <- system2(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", "--preclean", library, "."))
  if (status != 0) stop("jointtail did not install; see the messages above.")
}
