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
  # A PDF has a line of binary bytes, which is no text in any encoding.
  bytes <- readBin(file, "raw", file.size(file))
  lines <- strsplit(rawToChar(bytes[bytes > 0 & bytes < 128]), "\n", fixed = TRUE)[[1]]
  lines <- grep("Tj$", lines, value = TRUE)
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines))
}

covers <- function(answer, truth) all(answer$lower <= truth & truth <= answer$upper)

# In how many of `seeds` the interval of `answer()` covers the truth.
times_covered <- function(seeds, truth, answer) {
  sum(vapply(seeds, function(seed) withr::with_seed(seed, covers(quietly(answer()), truth)), NA))
}

hours <- function(n, from = 0) .POSIXct(3600 * (from + seq_len(n) - 1), "UTC")

expect_within_factor <- function(object, expected, factor) {
  expect_near(log(unname(object) / expected), 0, log(factor))
}

silently <- function(expr) suppressMessages(quietly(expr))

level_of <- function(fit, ...) silently(tail_quantile(fit, ..., level = NULL))$estimate

period_of <- function(fit, ...) silently(tail_prob(fit, ..., level = NULL))$return_period

printed <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))

autoregression <- function(n, phi) {
  c(stats::filter(sqrt(1 - phi^2) * rnorm(n), phi, "recursive", init = rnorm(1)))
}

# Student assets with 4 degrees of freedom, and one correlation `r`.
assets <- function(n, d, r) {
  x <- (sqrt(r) * rnorm(n) + sqrt(1 - r) * matrix(rnorm(n * d), n)) / sqrt(stats::rchisq(n, 4) / 4)
  structure(x, dimnames = list(NULL, paste0("s", seq_len(d))))
}

# Waves that are never steeper than tp = 3.6 sqrt(hs), and a structure that resonates at 8 seconds.
steep_sea <- function(n) {
  hs <- 1 + stats::rweibull(n, 1.7, 1.7)
  least <- 3.6 * sqrt(hs)
  data.frame(hs, tp = least + 1.2 * pmax(17 - least, 2) * stats::rbeta(n, 2.5, 2.5))
}
resonance <- ~ hs / sqrt((1 - (8 / tp)^2)^2 + (1.6 / tp)^2)

fifty_years <- as.Date("1970-01-01") + 0:18261

in_new_r <- function(code, env = character(), attach = "library(jointtail);") {
  system2(
    file.path(R.home("bin"), "Rscript"), c("-e", shQuote(paste(attach, code))), stdout = TRUE,
    env = c(env, paste0("R_LIBS=", paste(.libPaths(), collapse = ":"))), timeout = 60
  )
}

# The years that a record is taken to span: its 100th largest value comes 100 times in them.
years_spanned <- function(time) {
  x <- withr::with_seed(1, rexp(length(time)))
  100 * period_of(silently(fit_margin(x, time = time, gap = "0 days")), sort(x, TRUE)[101])
}
described <- function(time) printed(silently(tail_data(seq_along(time) %% 97, time = time)))

# A record of d columns with time, a covariate, caps and gaps.
crossed <- function(seed, d) {
  set.seed(seed)
  n <- 4000
  common <- autoregression(n, 0.8)
  x <- sapply(seq_len(d), \(j) 0.75 * common + 0.66 * autoregression(n, 0.8))
  table <- data.frame(x, when = hours(n), push = runif(n))
  table$X1 <- table$X1 + 2 * table$push
  table$cap <- table$X2 > 1.8 & runif(n) < 0.3
  table$X2[table$cap] <- 1.8
  table$X1[runif(n) < 0.05] <- NA
  table
}
fit_crossed <- function(table, tail = "upper") {
  silently(joint_tail(
    table, time = "when", gap = "6 hours", censored = list(X2 = "cap"),
    covariates = list(X1 = ~push),
    na = "keep", tail = tail
  ))
}

# The rows of `count` events under a draw, or at 0 the central law, with their `event`. Storms have
# all their rows, and not the few that stand for them.
plain_rows <- function(fit, draw = 0, count = 1e5) {
  handle <- law_of(fit, covariates = names(fit$data$covariates$frame), whole = TRUE)
  rows <- cpp_plain_events(handle, draw, count, sample_plan())
  table <- list2DF(c(
    user_columns(fit$data, matrix(rows$values, ncol = length(fit$data$names))),
    covariates_at(fit, names(fit$data$covariates$frame), rows$places)
  ))
  table$event <- if (has_storms(fit)) rep(seq_len(count), diff(rows$starts)) else seq_len(count)
  table
}
