# The features of a record, for crossing at random. To cross a new one, give it a row here.
#
# A `case` grows as it goes down the table. It holds the `truth`, which is the amounts that the
# answers should describe; the `table` and the `arguments` of its fit; the `sign` of each column's
# first tail; its rows a year, `per_year`; and the number of independent rows, `effective`.

one_of <- function(x, weights = NULL) x[[sample.int(length(x), 1, prob = weights)]]

crossing_margins <- list(
  normal = list(quantile = qnorm),
  student = list(quantile = \(u) qt(u, 5)),
  lognormal = list(quantile = \(u) qlnorm(u, 0, 0.6), bounds = c(0, Inf)),
  weibull = list(quantile = \(u) qweibull(u, 1.5), bounds = c(0, Inf)),
  beta = list(quantile = \(u) qbeta(u, 3, 2), bounds = c(0, 1)),
  pareto = list(quantile = \(u) (1 - u)^-0.2, bounds = c(1, Inf))
)

# A feature comes with its `chance`, if the case so far `allows` it.
feature <- function(chance, make, allows = \(case) TRUE) {
  list(chance = chance, make = make, allows = allows)
}

has <- function(case, ...) any(c(...) %in% case$features)

# The feature's own word in a failure's description.
noting <- function(case, ...) replace(case, "notes", list(c(case$notes, ...)))

with_rows <- function(case, rows) {
  case$table <- case$table[rows, , drop = FALSE]
  case
}

with_first_column <- function(case, values) {
  case$truth$x1 <- case$table$x1 <- values
  case
}

crossing_features <- list(
  size = feature(1, function(case) {
    case$d <- one_of(c(1, 2, 3, 5), c(4, 5, 2, 1))
    case$clock <- one_of(
      c("none", "block", "hours", "days", "years", "events"), c(3, 1, 2, 3, 1, 2)
    )
    range <- if (case$clock == "years") c(30 + 10 * case$d, 150) else c(300, 10000)
    case$n <- round(exp(runif(1, log(range[1]), log(range[2]))))
    case$phi <- if (case$clock %in% c("block", "hours", "days")) one_of(c(0, 0.6, 0.9)) else 0
    case$effective <- case$n * (1 - case$phi) / (1 + case$phi)
    case$columns <- case$arguments$columns <- paste0("x", seq_len(case$d))
    case$table <- data.frame(row.names = seq_len(case$n))
    noting(case, paste0("d=", case$d), paste0("n=", case$n), case$clock, paste0("phi=", case$phi))
  }),
  dependence = feature(1, function(case) {
    rho <- one_of(c(0, 0.4, 0.8))
    common <- autoregression(case$n, case$phi)
    case$scores <- replicate(
      case$d, sqrt(rho) * common + sqrt(1 - rho) * autoregression(case$n, case$phi)
    )
    noting(case, paste0("rho=", rho))
  }),
  common_shocks = feature(0.4, allows = \(case) case$phi == 0, function(case) {
    case$scores <- qnorm(pt(case$scores / sqrt(stats::rchisq(case$n, 4) / 4), 4))
    case
  }),
  margins = feature(1, function(case) {
    kinds <- setNames(sample(crossing_margins, case$d, TRUE), case$columns)
    case$truth <- list2DF(Map(
      \(kind, j) kind$quantile(pnorm(case$scores[, j])), kinds, seq_len(case$d)
    ))
    case$table[case$columns] <- case$truth
    case$bounds <- Filter(length, lapply(kinds, `[[`, "bounds"))
    case
  }),
  tails = feature(1, function(case) {
    tails <- sample(
      c("upper", "lower", "both"), if (runif(1) < 0.2) case$d else 1, TRUE, c(2, 1, 2)
    )
    case$arguments$tail <- setNames(rep_len(tails, case$d), case$columns)
    case$sign <- ifelse(case$arguments$tail == "lower", -1, 1)
    noting(case, paste(tails, collapse = "/"))
  }),
  # A covariate shifts the first column, as the fit's own model has it.
  covariate = feature(0.3, allows = \(case) case$n > 60, function(case) {
    kind <- one_of(c("number", "factor", "trend"))
    w <- switch(kind,
      number = autoregression(case$n, case$phi), trend = seq(-1.7, 1.7, length.out = case$n),
      factor = sample(-1:1, case$n, TRUE)
    )
    case$table$w <- if (kind == "factor") factor(w, labels = c("A", "B", "C")) else w
    case$arguments$covariates <- ~w
    case$bounds$x1 <- NULL
    case$covariate <- kind
    noting(with_first_column(case, case$truth$x1 + 0.5 * stats::sd(case$truth$x1) * w), kind)
  }),
  zeros = feature(0.15, function(case) {
    turned <- case$sign[[1]] * case$truth$x1
    cut <- stats::quantile(turned, one_of(c(0.3, 0.7)), names = FALSE)
    case$bounds$x1 <- sort(case$sign[[1]] * c(0, Inf))
    with_first_column(case, case$sign[[1]] * pmax(turned - cut, 0))
  }),
  rounded = feature(0.2, function(case) {
    step <- 10^floor(log10(stats::sd(case$truth$x1) / 4))
    with_first_column(case, step * round(case$truth$x1 / step))
  }),
  bounds = feature(0.3, allows = \(case) length(case$bounds) > 0, function(case) {
    case$arguments$bounds <- case$bounds
    case
  }),
  missing = feature(0.25, allows = \(case) case$d > 1, function(case) {
    case$effective <- 0.75 * case$effective
    case$arguments$na <- "keep"
    case$truth$x2[seq_len(case$n %/% 6)] <- case$table$x2[seq_len(case$n %/% 6)] <- NA
    with_first_column(case, replace(case$truth$x1, sample(case$n, case$n %/% 10), NA))
  }),
  clock = feature(1, function(case) {
    if (case$clock == "block") case$arguments$block <- 10
    case$span <- one_of(c(8, 30))
    case$table$when <- switch(case$clock,
      hours = hours(case$n), days = as.Date("1970-01-01") + seq_len(case$n) - 1,
      years = 2020 - rev(seq_len(case$n)),
      events = sort(hours(1) + round(runif(case$n) * case$span * 365.25 * 86400))
    )
    if (!is.null(case$table$when)) case$arguments$time <- "when"
    case$per_year <- switch(case$clock,
      hours = 8766, days = 365.25, years = 1, events = case$n / case$span
    )
    case
  }),
  exposure = feature(0.4, allows = \(case) case$clock == "events", function(case) {
    book <- setNames(1 + 2 * seq_len(case$span) / case$span, 1969 + seq_len(case$span))
    year <- sample(names(book), case$n, TRUE, book)
    starts <- as.POSIXct(paste0(year, "-01-01"), "UTC")
    case$table$when <- sort(starts + round(runif(case$n) * 365 * 86400))
    case$arguments$exposure <- book
    case$per_year <- case$n * book[[case$span]] / sum(book)
    case
  }),
  censored = feature(0.2, allows = \(case) case$arguments$tail[[1]] != "both", function(case) {
    turned <- case$sign[[1]] * case$table$x1
    caps <- stats::quantile(turned, runif(case$n, 0.9, 1), TRUE, FALSE, type = 1)
    case$table$capped <- (turned > caps & runif(case$n) < 0.5) %in% TRUE
    case$table$x1[case$table$capped] <- case$sign[[1]] * caps[case$table$capped]
    case$arguments$censored <- list(x1 = "capped")
    case
  }),
  # Half of the rows were reported only beyond the first column's median.
  truncated = feature(0.3, function(case) {
    turned <- case$sign[[1]] * case$table$x1
    limit <- ifelse(runif(case$n) < 0.5, stats::median(turned), -Inf)
    case$table$limit <- ifelse(is.finite(limit), case$sign[[1]] * limit, NA)
    case$arguments$truncated <- list(x1 = "limit")
    case$effective <- case$effective / 2
    with_rows(case, turned > limit)
  }, function(case) {
    case$clock == "none" && case$arguments$tail[[1]] != "both" &&
      !has(case, "missing", "covariate")
  }),
  history = feature(0.5, function(case) {
    first <- case$table$when[1]
    old <- case$table[sample(case$n, 60, TRUE), ]
    old$when <- first - 60:1
    level <- stats::quantile(case$sign[[1]] * case$table$x1, 0.96, names = FALSE)
    case$table <- rbind(old[case$sign[[1]] * old$x1 > level, ], case$table)
    case$arguments$history <- list(
      from = first - 60, to = first - 1, level = case$sign[[1]] * level
    )
    case
  }, function(case) {
    case$d == 1 && case$clock == "years" && case$arguments$tail != "both" && !has(case, "covariate")
  }),
  copied_column = feature(0.1, allows = \(case) case$d > 1, function(case) {
    case$table$more <- if (runif(1) < 0.5) 3 else case$table$x2
    case$arguments$columns <- c(case$columns, "more")
    case$arguments$tail[["more"]] <- case$arguments$tail[["x2"]]
    case
  }),
  # A sixth of each year is lost in most years.
  lost_seasons = feature(0.5, allows = \(case) has_days(case, 1500), function(case) {
    kept <- seq_len(case$n) %% 365 > 60 | seq_len(case$n) %/% 365 %% 3 == 0
    case$truth <- case$truth[kept, , drop = FALSE]
    with_rows(case, kept)
  }),
  shape = feature(0.2, allows = \(case) !has(case, "bounds"), function(case) {
    case$arguments$shape <- list(x1 = c(0, 0.2))
    case
  }),
  pool = feature(0.3, allows = \(case) case$d > 1 && !has(case, "shape"), function(case) {
    case$arguments$pool <- case$columns
    case
  }),
  # The two columns are never much further apart than they have been.
  constraint = feature(0.15, allows = \(case) case$d > 1 && !has(case, "censored"), function(case) {
    gap <- sprintf(
      "x1 / %.17g - x2 / %.17g", stats::sd(case$truth$x1, TRUE), stats::sd(case$truth$x2, TRUE)
    )
    case$constraint <- paste(gap, "<", max(in_truth(case, gap), na.rm = TRUE) + 0.2)
    case$arguments$constraint <- one_sided(case$constraint)
    case
  }),
  saved = feature(0.25, identity),
  # A fifth of the rows lack the first column, and are dropped.
  dropped = feature(0.15, allows = \(case) !has(case, "missing", "history"), function(case) {
    lost <- runif(nrow(case$table)) < 0.2
    case$table$x1[lost] <- NA
    case$effective <- 0.8 * case$effective
    case
  })
)

# The case of one seed.
crossing_case <- function(seed) {
  withr::local_seed(seed)
  case <- list(seed = seed)
  for (name in names(crossing_features)) {
    row <- crossing_features[[name]]
    if (runif(1) > row$chance || !row$allows(case)) next
    case <- row$make(case)
    if (row$chance < 1) case$features <- c(case$features, name)
  }
  case
}

crossing_fit <- function(case) {
  fit <- do.call(if (case$d == 1) fit_margin else joint_tail, c(list(case$table), case$arguments))
  if (!has(case, "saved")) return(fit)
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  readRDS(file)
}

has_days <- function(case, fewest) case$clock == "days" && case$n > fewest
