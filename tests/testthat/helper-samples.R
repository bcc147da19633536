draw <- function(n, ..., seed = 1) withr::with_seed(seed, rtail(n, tail_model(...)))

# A sample that suits every estimator: dependent, with light tails.
friendly <- function(n = 1000, seed = 1) draw(n, "logistic", 0.5, margins = "gumbel", seed = seed)

fitters <- list(
  joint_tail = joint_tail, fit_pot = fit_pot, fit_stdf = fit_stdf, fit_eta = fit_eta,
  fit_als = fit_als, fit_conditional = fit_conditional
)

estimate_of <- function(fit, ...) quietly(tail_prob(fit, ..., level = NULL))$estimate

# A function of data that fits them and estimates a probability.
answer_with <- function(fitter, ...) function(data) estimate_of(quietly(fitter(data)), ...)

workers_comp <- function() {
  testthat::skip_if_not_installed("insuranceData")
  utils::data("WorkersComp", package = "insuranceData", envir = environment())
  get("WorkersComp")[c("PR", "LOSS")]
}

expect_near <- function(object, expected, within) {
  testthat::expect_length(object, max(length(expected), length(object), 1))
  testthat::expect_lte(max(abs(unname(object) - expected)), within)
}

expect_between <- function(object, low, high) {
  testthat::expect_true(length(object) > 0 && all(object >= low & object <= high),
                        label = paste(toString(utils::head(signif(object, 4))), "in range"))
}

expect_refused <- function(object, pattern) {
  testthat::expect_error(quietly(object), pattern, class = "jointtail_error")
}

expect_noted <- function(object, pattern) {
  result <- attempt(object)
  testthat::expect_null(result$error)
  testthat::expect_match(c(result$warnings, ""), pattern, all = FALSE)
  invisible(result$value)
}

# The strings that a plot writes on its page.
text_drawn <- function(expr) {
  file <- withr::local_tempfile()
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  tryCatch(quietly(expr), finally = grDevices::dev.off())
  lines <- grep("Tj$", readLines(file, encoding = "latin1"), value = TRUE)
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", enc2utf8(lines)))
}

covers <- function(answer, truth) all(answer$lower <= truth & truth <= answer$upper)

# In how many of `seeds` the interval of `answer()` covers the truth.
times_covered <- function(seeds, truth, answer) {
  sum(vapply(seeds, function(seed) withr::with_seed(seed, covers(quietly(answer()), truth)), NA))
}

hours <- function(n, from = 0) .POSIXct(3600 * (from + seq_len(n) - 1), "UTC")
