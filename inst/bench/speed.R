# Each job beside its fastest peer, then growth with n, memory, threads and AVX2.
# Arguments: parts (any of peers, verbs, many, scale, kernels), seed.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("peers", "verbs", "many", "scale", "kernels"))
set.seed(setting("seed", 1))

# Seconds for one call: the median of five batches that each take a tenth of a
# second or more, or a single call if that is slow.
seconds <- function(job) {
  batch <- function(size) {
    invisible(gc())
    started <- Sys.time()
    suppressMessages(suppressWarnings(for (i in seq_len(size)) job()))
    as.double(Sys.time() - started, units = "secs") / size
  }
  first <- batch(1)
  if (first > 5) return(first)
  size <- ceiling(0.1 / if (first < 0.1) batch(1) else first)
  median(replicate(if (first > 0.5) 3 else 5, batch(size)))
}

race <- function(job, peer, ours, theirs) {
  times <- c(seconds(ours), seconds(theirs))
  data.frame(job, peer, ours_ms = 1e3 * times[1], peer_ms = 1e3 * times[2],
             times_faster = times[2] / times[1])
}

sample_of <- function(n) rtail(n, tail_model("logistic", 0.6, margins = c("burr", "lognormal")))
order_both <- function(x) function() list(order(x[, 1]), order(x[, 2]))

race_margin <- function() {
  x <- sample_of(1e5)[, 2]
  u <- stats::quantile(x, 0.9)
  ours <- function() fit_margin(x, threshold = u)
  rbind(
    race("fit_margin, 1e5 values", "evd::fpot", ours, function() evd::fpot(x, u)),
    race("fit_margin, 1e5 values", "mev::fit.gpd", ours, function() mev::fit.gpd(x, u))
  )
}

race_ranks <- function() {
  x <- sample_of(2e6)
  grid <- cbind(0:30, 30:0) / 30
  rbind(
    race("tail_data, 2e6 rows", "order", function() tail_data(x), order_both(x)),
    race("fit_stdf, 2e6 rows, 31 directions", "order",
         function() tail_stdf(fit_stdf(x), grid), order_both(x))
  )
}

# The peer is given rho, and evaluates (15) at the same values of k.
race_stdf <- function() {
  x <- sample_of(1000)
  grid <- cbind(0:30, 30:0) / 30
  fit <- fit_stdf(x)
  b <- (0.4^-coef(fit)[["rho"]] + 1)^(-1 / coef(fit)[["rho"]])
  assembled <- function(point) {
    median(vapply(fit$k, function(k) {
      l <- function(scale) ReIns::stdf(scale * point, k, x) / scale
      l(0.4) - l(b) + l(1)
    }, 0))
  }
  race("fit_stdf, 1000 rows, 31 directions", "ReIns::stdf",
       function() tail_stdf(fit_stdf(x), grid), function() apply(grid, 1, assembled))
}

race_eta <- function() {
  utils::data("WorkersComp", package = "insuranceData", envir = environment())
  x <- as.matrix(get("WorkersComp")[c("PR", "LOSS")])
  alpha <- c(0, 0.1, 0.2)
  race("fit_eta path, 543 fits", "RTDE::fitRTDE",
       function() tail_path(fit_eta(x, 100), 20:200, alpha = alpha),
       function() RTDE::fitRTDE(x, nbpoint = 20:200, alpha = alpha, omega = 0.5))
}

race_als <- function() {
  x <- rtail(2000, tail_model("logistic", 0.6, margins = "gumbel"))
  u <- apply(x, 2, stats::quantile, 0.9)
  race("fit_als, 2000 rows", "evd::fbvpot",
       function() fit_als(x, k = 200), function() evd::fbvpot(x, u, model = "log"))
}

# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
# The verbs at n = 2000, beside texmex's fit, bootstrap and prediction.
verb_table <- function() {
  x <- rtail(2000, tail_model("logistic", 0.6, margins = "gumbel"))
  unit <- seconds(function() {
    fit <- texmex::mex(as.data.frame(x), which = 1, mqu = 0.9, dqu = 0.9)
    utils::capture.output(boot <- texmex::bootmex(fit, R = 100, trace = 1000))
    stats::predict(boot, pqu = 0.999, trace = 1000)
  })
  fit <- joint_tail(x)
  points <- matrix(stats::runif(2000, 4, 10), 1000)
  stocks <- joint_tail(rtail(4000, tail_model("student", df = 4, loadings = rep(0.65, 26))))
  trend <- fit_margin(data.frame(y = x[, 1] + 1:2000 / 1000, day = 1:2000), covariates = ~day)
  sea <- cbind(hs = exp(autoregression(87660, 0.98) / 2), tz = 7 + autoregression(87660, 0.95))
  buoy <- joint_tail(sea, time = .POSIXct(3600 * 1:87660, "UTC"), tail = "both")
  assets <- rtail(2000, tail_model("student", df = 4, loadings = rep(0.65, 5)))
  vol <- exp(autoregression(2000, 0.98) / 3)
  book <- joint_tail(data.frame(vol * assets, vol), covariates = ~vol, tail = "both")
  ten <- rtail(2000, tail_model("student", df = 4, loadings = rep(0.65, 10)))
  fund <- joint_tail(data.frame(vol * ten, vol), covariates = ~vol, tail = "both")
  flow <- exp(cospi(2 * 1:14610 / 365.25) + autoregression(14610, 0.7) / 2)
  river <- fit_margin(data.frame(flow, day = as.Date("1980-01-01") + 0:14609), time = "day")
  jobs <- alist(
    tail_quantile(book, 0.01, of = c(1, 1, 1, -1, -1), newdata = list(vol = vol[1:250])),
    tail_quantile(fund, 0.01, of = rep(c(1, -1), 5), newdata = list(vol = vol), level = NULL),
    tail_prob(buoy, ~ hs^2 * tz > 400),
    tail_quantile(tail_years(river, total = ~ sum(flow)), 0.01),
    tail_quantile(tail_years(river, two = ~ max(flow[-1] + flow[-365])), 0.01),
    tail_quantile(stocks, c(0.05, 0.01, 0.001), of = rep(1, 26)),
    tail_quantile(trend, 0.01, newdata = data.frame(day = 8 * 1:250)),
    return_contour(buoy, period = c(1, 50)), tail_years(fit, total = ~ sum(X + Y), per_year = 100),
    tail_prob(joint_tail(x), c(7, 7)), return_curve(fit, c(1e-3, 1e-4)), tail_prob(fit, points),
    tail_path(fit), return_curve(fit_eta(x), 1e-3), return_curve(fit_stdf(x), 1e-3),
    tail_prob(fit, ~ X + Y > 14), tail_prob(fit, ~ X + Y > 37), simulate(fit, 1e5)
  )
  times <- vapply(jobs, function(job) seconds(function() eval(job)), 0)
  data.frame(
    job = strtrim(vapply(jobs, deparse1, ""), 80), ms = 1e3 * times, times_faster = unit / times,
    texmex_s = unit
  )
}

many_table <- function() {
  columns <- function(n, d) {
    rtail(n, tail_model("student", df = 4, loadings = seq(0.6, 0.9, length.out = d)))
  }
  ours <- function(x) function() tail_prob(joint_tail(x), rep(6, ncol(x)))
  x <- columns(2000, 6)
  vine <- function() fit_vine(x)
  long <- sample_of(1e6)
  stamps <- .POSIXct(3600 * seq_len(1e6), "UTC")
  wide <- columns(1e4, 50)
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(wide, file)
  cat(
    "Peak memory at 50 columns:",
    round(peak_bytes("tail_prob(joint_tail(x), rep(6, 50))", file) / 1e6), "MB\n"
  )
  rbind(
    race("6 columns, 2000 rows", "RVineStructureSelect", ours(x), vine),
    race("5 columns, 1e4 rows", "50 columns", ours(columns(1e4, 5)), ours(wide)),
    race("1e6 rows", "with time", function() joint_tail(long), function() {
      joint_tail(long, time = stamps)
    })
  )
}

# nolint end

race_pairs <- function() {
  x <- matrix(stats::rnorm(5000 * 500), 5000) + stats::rnorm(5000)
  race("tail_pairs, 5000 by 500", "rank, crossprod", function() tail_pairs(x, 250),
       function() crossprod(apply(x, 2, rank) > 5000 - 250) / 250)
}

# The peak resident memory of a fresh R that runs `call` on the saved x, less
# that of an idle one. It includes x itself, and needs Linux.
peak_bytes <- function(call, file) {
  if (!file.exists("/proc/self/status")) return(NA)
  peak <- function(code) {
    report <- "cat(gsub('[^0-9]', '', grep('VmHWM', readLines('/proc/self/status'), value = TRUE)))"
    code <- paste("library(jointtail);", code, ";", report)
    1024 * as.double(system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)), TRUE))
  }
  peak(sprintf("x <- readRDS('%s'); y <- suppressWarnings(%s)", file, call)) - peak("y <- 1")
}

scale_table <- function() {
  calls <- c(
    "tail_prob(joint_tail(x), c(8, 8))", "fit_pot(x)", "fit_stdf(x)", "fit_eta(x)", "fit_als(x)",
    "fit_conditional(x)", "fit_margin(x[, 1])", "list(order(x[, 1]), order(x[, 2]))"
  )
  time_all <- function(x) vapply(calls, function(call) seconds(function() eval(str2lang(call))), 0)
  x <- rtail(1e7, tail_model("gaussian", 0.7, margins = "gumbel"))
  small <- time_all(x[1:1e6, ])
  large <- time_all(x)
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(x, file, compress = FALSE)
  data.frame(
    call = calls, s_1e6 = small, s_1e7 = large, growth = large / small,
    times_order = large / large[length(calls)],
    memory_over_input = vapply(calls, peak_bytes, 0, file) / (8 * length(x))
  )
}

# The gain from changing one option.
gain <- function(job, option, values, work) {
  before <- options(stats::setNames(values[1], option))
  on.exit(options(before))
  times <- vapply(values, function(value) {
    options(stats::setNames(list(value), option))
    seconds(work)
  }, 0)
  data.frame(job, option, to = format(values[[2]]), times_faster = times[1] / times[2])
}

kernel_table <- function() {
  x <- tail_data(sample_of(2e4))
  eta <- fit_eta(x, 1000)
  stdf <- fit_stdf(x)
  y <- tail_data(sample_of(1e5)[, 1])
  rbind(
    gain("fit_eta bootstrap", "jointtail.threads", list(1L, 2L),
         function() confint(eta, method = "bootstrap")),
    gain("fit_stdf bootstrap", "jointtail.threads", list(1L, 2L),
         function() tail_stdf(stdf, c(1, 1), 0.95)),
    gain("fit_eta path", "jointtail.simd", list(FALSE, TRUE), function() tail_path(eta, 500:1500)),
    gain("fit_margin", "jointtail.simd", list(FALSE, TRUE), function() fit_margin(y, k = 1e4))
  )
}

cpu <- if (file.exists("/proc/cpuinfo")) {
  grep("model name", readLines("/proc/cpuinfo"), value = TRUE)
}
cat(R.version.string, "on", parallel::detectCores(), "cores of", sub(".*: ", "", cpu[1]), "\n")
cat("BLAS:", basename(extSoftVersion()[["BLAS"]]), "\n")
if ("peers" %in% parts) {
  need_peers(c("evd", "insuranceData", "mev", "ReIns", "RTDE"))
  races <- list(race_margin, race_ranks, race_stdf, race_eta, race_als, race_pairs)
  show("Beside peers, on one thread", do.call(rbind, lapply(races, function(race) race())))
}
if ("verbs" %in% parts) {
  need_peers("texmex")
  show("With texmex as a yardstick, on one thread", verb_table())
}
if ("many" %in% parts) {
  need_peers("VineCopula")
  show("More columns, and time stamps", many_table())
}
if ("scale" %in% parts) show("From 1e6 to 1e7 rows", scale_table())
if ("kernels" %in% parts) show("Threads and AVX2", kernel_table())
