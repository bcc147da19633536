# Shared by the benchmarks. Each takes name=value arguments, such as
#   Rscript inst/bench/joint.R replicates=50 workers=4
library(jointtail)
options(width = 120, scipen = 3)

setting <- function(name, default) {
  given <- grep(paste0("^", name, "="), commandArgs(TRUE), value = TRUE)
  if (length(given) == 0) return(default)
  utils::type.convert(strsplit(sub(".*=", "", given[1]), ",")[[1]], as.is = TRUE)
}

need_peers <- function(packages) {
  missing <- packages[!nzchar(vapply(packages, function(p) system.file(package = p), ""))]
  if (length(missing) > 0) utils::install.packages(missing)
}

if (setting("workers", 1) > 1) future::plan("multicore", workers = setting("workers", 1))

bench_file <- function(name) system.file("bench", name, package = "jointtail")

# Stacks the data frames of `one()` over replicates, each with a seed of its own.
replicated <- function(replicates, one) {
  rows <- parallel::mclapply(seq_len(replicates), function(i) {
    set.seed(1e4 * setting("seed", 1) + i)
    suppressMessages(suppressWarnings(one()))
  }, mc.cores = setting("workers", 1))
  failed <- Filter(function(x) inherits(x, "try-error"), rows)
  if (length(failed) > 0) stop(failed[[1]])
  do.call(rbind, rows)
}

# How each row of an answer stands to the `truth`.
scored <- function(answer, truth) {
  ratio <- answer$estimate / truth
  data.frame(
    score = !is.na(ratio) & ratio >= 1 / 3 & ratio <= 3,
    coverage = (answer$lower <= truth & truth <= answer$upper) %in% TRUE,
    ratio = ratio, width = answer$upper / answer$lower
  )
}

# Means of the logical columns and medians of the others, by `groups`, with a last
# row for all of the first group together.
tabulated <- function(rows, groups) {
  rows <- rbind(rows, replace(rows, groups[1], "ALL"))
  means_by(rows, setdiff(names(rows), groups), groups, function(x) {
    if (all(x %in% c(0, 1, NA))) mean(x, na.rm = TRUE) else median(x, na.rm = TRUE)
  })
}

# The rows of `one(case)` for each of the named `cases`, after a column of names.
over <- function(cases, one) {
  do.call(rbind, Map(function(case, name) cbind(case = name, one(case)), cases, names(cases)))
}

show <- function(title, table, digits = 3) {
  cat("\n", title, "\n", sep = "")
  print(table, digits = digits, row.names = FALSE)
}

# The mean of each of `columns` within groups, in order of appearance.
means_by <- function(table, columns, groups, summarise = mean) {
  keys <- lapply(table[groups], function(x) factor(x, unique(x)))
  stats::aggregate(table[columns], rev(keys), summarise)[c(groups, columns)]
}

study <- function(...) suppressWarnings(tail_study(..., seed = setting("seed", 1)))

# How often a p-value falls below 0.05; `tests` are functions of a sample.
rejection_rates <- function(models, tests, n, replicates) {
  rejects <- lapply(tests, function(test) function(x) as.numeric(test(x)$p.value < 0.05))
  table <- summary(study(models, rejects, n, replicates, truth = function(model) 0))
  data.frame(table[c("model", "n")], test = table$estimator, rejected = table$bias)
}

as_interval <- function(fit) {
  table <- as.data.frame(fit)
  data.frame(estimate = table$estimate, lower = table$conf.low, upper = table$conf.high)
}

# Peers' estimates of P(both), with generalised Pareto margins on the top 10%.
evd_both <- function(x, at) {
  unit <- apply(x, 2, stats::IQR)
  x <- sweep(x, 2, unit, "/")
  u <- apply(x, 2, stats::quantile, 0.9)
  theta <- evd::fbvpot(x, u, model = "log", std.err = FALSE)$estimate
  p <- vapply(1:2, function(j) {
    0.1 * evd::pgpd(at[, j] / unit[j], u[j], theta[2 * j - 1], theta[2 * j], lower.tail = FALSE)
  }, numeric(nrow(at)))
  tail_prob(tail_model("logistic", theta[["dep"]]), marginal = matrix(p, ncol = 2))$estimate
}

# It conditions on the column whose level is rarest, which suits it best.
texmex_all <- function(x, at) {
  margins <- texmex::migpd(as.data.frame(x), mqu = 0.9, penalty = "none")
  theta <- stats::coef(margins)
  apply(at, 1, function(levels) {
    p <- 0.1 * mapply(evd::pgpd, levels, theta[1, ], theta[3, ], theta[4, ], lower.tail = FALSE)
    j <- which.min(p)
    if (p[j] < 1e-12) return(0)
    fit <- texmex::mexDependence(margins, which = j, dqu = 0.9)
    others <- stats::predict(fit, pqu = 1 - p[j], nsim = 5000)$data$simulated[, -1, drop = FALSE]
    p[j] * mean(colSums(t(others) > levels[-j]) == ncol(others))
  })
}

# A data set of a CRAN package, read from its source without installing it.
cran_data <- function(package, name) {
  folder <- tools::R_user_dir("jointtail", "cache")
  if (!dir.exists(file.path(folder, package))) {
    file <- utils::download.packages(package, tempdir(), type = "source", quiet = TRUE)[2]
    utils::untar(file, paste0(package, "/data"), exdir = folder)
  }
  found <- new.env()
  file <- dir(file.path(folder, package, "data"), paste0("^", name, "[.]"), full.names = TRUE)
  load(file, found)
  found[[name]]
}

# Long real records, each as a function that loads it.
real_records <- list(
  "London air, 4" = function() cran_data("openair", "mydata")[c("nox", "no2", "pm10", "co")],
  "Irish wind, 6" = function() {
    cran_data("gstat", "wind")[c("VAL", "BEL", "MAL", "DUB", "KIL", "ROS")]
  },
  "French wind, 4" = function() cran_data("mev", "frwind")[c("S1", "S2", "S3", "S4")],
  "Fort Collins weather, 2" = function() cran_data("extRemes", "FCwx")[c("MxT", "MnT")],
  "Newlyn waves, 2" = function() wave_surge,
  "Dow stocks, 8" = function() {
    prices <- unclass(cran_data("qrmdata", "DJ_const"))
    -100 * diff(log(prices[, c("BA", "CAT", "DD", "DIS", "GE", "IBM", "KO", "XOM")]))
  }
)

# A Gaussian autoregression with standard normal margins.
autoregression <- function(n, phi) {
  c(stats::filter(sqrt(1 - phi^2) * stats::rnorm(n), phi, "recursive", init = stats::rnorm(1)))
}

# A vine on all the ranks, as VineCopula selects it.
fit_vine <- function(x) {
  VineCopula::RVineStructureSelect(VineCopula::pobs(x), familyset = 1:6, method = "itau")
}

# The quantile function of the generalised extreme-value law.
gev <- function(p, shape) if (shape == 0) -log(-log(p)) else ((-log(p))^-shape - 1) / shape

# The mean, and the second and third L-moments.
l_moments <- function(x) {
  place <- seq_along(x) - 1
  n <- length(x)
  b <- colMeans(sort(x) * cbind(1, place / (n - 1), place * (place - 1) / (n - 1) / (n - 2)))
  unname(c(b[1], 2 * b[2] - b[1], 6 * b[3] - 6 * b[2] + b[1]))
}

# The 100-year level of the extreme-value law with those, by Hosking's approximation to the shape.
l_moment_level <- function(moments) {
  z <- 2 / (3 + moments[3] / moments[2]) - log(2) / log(3)
  k <- 7.859 * z + 2.9554 * z^2
  scale <- moments[2] * k / gamma(1 + k) / (1 - 2^-k)
  moments[1] + scale * (gamma(1 + k) - 1) / k + scale * gev(0.99, -k)
}
