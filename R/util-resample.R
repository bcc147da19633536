# The R side of the resampling engine.

# Settings for one call into the core that evaluates the sample itself.
sample_plan <- function() {
  threads <- getOption("jointtail.threads", 1L)
  if (!identical(threads, 1L)) threads <- check_count(threads, "jointtail.threads", 1, 256)
  precision <- getOption("jointtail.precision", 0.01)
  if (!identical(precision, 0.01)) {
    precision <- check_numbers(
      precision, "jointtail.precision", "a number from 0.001 to 0.1",
      function(x) x >= 0.001 & x <= 0.1
    )
  }
  list(
    replicates = 0L, block = 1L, seed = 0, threads = threads, precision = precision,
    simd = !isFALSE(getOption("jointtail.simd")), progress = show_progress
  )
}

# The same with a seed from R's generator.
random_plan <- function() {
  plan <- sample_plan()
  plan$seed <- sum(floor(runif(2) * 2^26) * c(1, 2^26))
  plan
}

resample_plan <- function(replicates, block = 1L) {
  replicates <- check_count(replicates, "replicates", 20, 1e5)
  plan <- random_plan()
  plan$replicates <- replicates
  plan$block <- block
  plan
}

check_block <- function(block, data) {
  check_count(block %||% data$time$block %||% 1, "block", 1, max(1, data$n %/% 10))
}

show_progress <- function(share, seconds) {
  if (seconds < 1 || !isTRUE(getOption("jointtail.progress", interactive()))) return(invisible())
  done <- floor(30 * share)
  bar <- sprintf("[%s%s] %3.0f%%", strrep("=", done), strrep(" ", 30 - done), 100 * share)
  message("\r", if (share < 1) bar else paste0(strrep(" ", nchar(bar)), "\r"), appendLF = FALSE)
}

# A function that shows how many of `count` steps are done.
progress_over <- function(count) {
  started <- Sys.time()
  function(done) show_progress(done / count, difftime(Sys.time(), started, units = "secs"))
}

# lapply() with a progress bar.
slowly_apply <- function(x, f) {
  progress <- progress_over(length(x))
  lapply(seq_along(x), function(i) {
    on.exit(progress(i))
    f(x[[i]])
  })
}

# The rows that `plan` draws from, for a statistic that looks at no more than
# the top `depth` of each column. They are put in an order of their own, so
# that a seed gives the same resamples however the data were sorted.
resampled_rows <- function(data, plan, depth = data$n, points = 1) {
  if (plan$replicates > 0 && plan$block == 1) {
    depth <- min(data$n, ceiling(depth + 6 * sqrt(depth) + 100))
    rows <- unique(unlist(lapply(seq_len(ncol(data$values)), function(j) {
      data$order[seq_len(tie_end(data, j, depth)), j]
    })))
    values <- data$values[rows, , drop = FALSE]
    data <- ranked(values[do.call(order, asplit(values, 2)), , drop = FALSE], data$n)
  }
  work <- as.double(nrow(data$values)) * max(plan$replicates, 1) * points
  check_size(work, 1e12, "rows times points times replicates")
  data
}

# Draws of a share estimated from `size` trials, by the arcsine transform: a
# row for each standard normal `z` and a column for each share.
perturb_share <- function(share, size, z) cpp_perturb_share(share, size, z)

# Evenly spread standard normal scores that use no random numbers. Each source
# of noise has axes of its own, so that no two move together; the core takes the rest.
lattice_axes <- list(own = 8, strips = 109:110, body = 111, classical = 112:114)

lattice_normals <- function(size, use = "own") cpp_lattice_normals(size, lattice_axes[[use]])

# Evaluates `expr` after set.seed(), and leaves R's generator as it was.
with_seed <- function(seed, expr, ...) {
  if (is.null(seed)) return(expr)
  seed <- check_count(seed, "seed", -.Machine$integer.max)
  before <- globalenv()$.Random.seed
  on.exit(if (is.null(before)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", before, envir = globalenv())
  })
  set.seed(seed, ...)
  expr
}
