# tail_years(), truncated records and yearly maxima.
# Arguments: parts (any of lines, actuar, life, truncated, maxima, real), replicates, workers, seed.
# lintr does not see the helpers of common.R.
# nolint start: object_usage_linter.
source(system.file("bench", "common.R", package = "jointtail"))
parts <- setting("parts", c("lines", "actuar", "life", "truncated", "maxima", "real"))
replicates <- setting("replicates", 200)

if ("lines" %in% parts) {
  # Thirty events a year, whose rate varies by `cv` between years.
  book <- function(d, margins, years, cv) {
    list(model = tail_model("logistic", 0.6, dim = d, margins = margins), years = years, cv = cv)
  }
  books <- list(
    "2 light lines, Poisson, 10 years" = book(2, "gamma", 10, 0),
    "2 heavy lines, overdispersed, 20 years" = book(2, "burr", 20, 0.3),
    "5 light lines, overdispersed, 10 years" = book(5, "gamma", 10, 0.3),
    "5 heavy lines, Poisson, 15 years" = book(5, "burr", 15, 0)
  )
  events <- function(book, years) {
    rates <- 30 * if (book$cv > 0) stats::rgamma(years, book$cv^-2, book$cv^-2) else rep(1, years)
    year <- rep(seq_len(years), stats::rpois(years, rates))
    list(x = rtail(length(year), book$model), year = year)
  }
  rows <- over(books, function(book) {
    set.seed(1)
    long <- events(book, 1e5)
    size <- rowSums(long$x)
    layer <- stats::quantile(size, 1 - 1 / c(100, 600), names = FALSE)
    truth <- c(
      stats::quantile(rowsum(size, long$year), 0.995), sort(size, TRUE)[500],
      sum(pmin(pmax(size - layer[1], 0), diff(layer))) / 1e5
    )
    replicated(replicates, function() {
      own <- events(book, book$years)
      fit <- joint_tail(own$x, time = 2000 + own$year + stats::runif(length(own$year)))
      years <- tail_years(
        fit, total = ~ sum(rowSums(.)), largest = ~ max(rowSums(.)),
        ceded = ~ sum(pmin(pmax(rowSums(.) - layer[1], 0), layer[2] - layer[1]))
      )
      ends <- c("estimate", "lower", "upper")
      answers <- rbind(
        tail_quantile(years, 0.005, of = "total")[ends],
        tail_quantile(years, 0.005, of = "largest")[ends],
        tail_mean(years, "ceded")[ends]
      )
      cbind(figure = c("total", "largest", "layer"), scored(answers, truth)[-1])
    })
  })
  show(
    "The 1-in-200 total and largest event, and a layer's cost", tabulated(rows, c("case", "figure"))
  )
}

if ("actuar" %in% parts) {
  need_peers("actuar")
  # A million evenly spread sizes leave the fit no doubt.
  p <- c(0.5, 0.1, 0.01, 0.005)
  show("Levels over actuar's recursion, and seconds beside its simulation of 1e5 years", over(
    list(
      "gamma, 5 a year" = c(5, 0), "gamma, 100" = c(100, 0), "lognormal, 5" = c(5, 1),
      "lognormal, 100" = c(100, 1)
    ),
    function(case) {
      law <- function(letter) match.fun(paste0(letter, if (case[2] == 1) "lnorm" else "gamma"))
      set.seed(1)
      fit <- fit_margin(sample(law("q")(stats::ppoints(2e5), 2)))
      own <- system.time(years <- tail_years(fit, total = ~ sum(X), per_year = case[1]))[[3]]
      step <- law("q")(0.5, 2) / 20
      sizes <- diff(law("p")(c(0, step * (0:20000 + 0.5)), 2))
      exact <- actuar::aggregateDist(
        "recursive", model.freq = "poisson", model.sev = sizes, lambda = case[1], x.scale = step,
        maxit = 1e5, tol = 1e-4
      )
      models <- lapply(
        list(call("rpois", case[1]), call(if (case[2] == 1) "rlnorm" else "rgamma", 2)),
        function(x) as.expression(list(y = x))
      )
      peer <- system.time(
        actuar::aggregateDist(
          "simulation", nb.simul = 1e5, model.freq = models[[1]], model.sev = models[[2]]
        )
      )[[3]]
      ratios <- tail_quantile(years, p, level = NULL)$estimate / stats::quantile(exact, 1 - p)
      data.frame(t(ratios), seconds = own, actuar = peer, check.names = FALSE)
    }
  ))
}

if ("life" %in% parts) {
  # Storms of a fixed shape, a hundred a year, on a level that rises by 0.02 a year.
  records <- list("20 years of hours" = c(20, 8766), "40 years of days" = c(40, 365))
  rows <- over(records, function(record) {
    path <- data.frame(rise = 0.02 * (record[1] + 1:50 - 0.5))
    truth <- 1 - prod((1 - exp(-(10.5 - path$rise)))^100)
    n <- prod(record)
    shape <- if (record[2] > 365) sinpi(1:11 / 12) else c(1, 0.7)
    replicated(replicates, function() {
      year <- seq_len(n) / record[2]
      level <- stats::runif(n, -1, 0)
      starts <- floor((seq_len(100 * record[1]) - 1) * record[2] / 100)
      level[outer(seq_along(shape), starts, "+")] <- outer(shape, stats::rexp(length(starts)))
      fit <- fit_margin(
        data.frame(level = level + 0.02 * year, rise = 0.02 * year), time = 2000 + year,
        covariates = ~ offset(rise), gap = if (record[2] > 365) "12 hours" else "1 day"
      )
      scored(
        tail_prob(tail_years(fit, peak = ~ max(level), years = 50, newdata = path), 10.5), truth
      )
    })
  })
  show("The chance of failure in 50 years", tabulated(rows, "case"))
}

if ("truncated" %in% parts) {
  records <- list(
    "claims, three levels" = list(truth = stats::qlnorm(
      1 / 20000, 0, 1.2, FALSE
    ), draw = function() {
      x <- data.frame(year = 2000 + sort(stats::runif(stats::rpois(1, 4200), 0, 21)))
      transform(
        x, x = stats::rlnorm(nrow(x), 0, 1.2), mark = c(10, 5, 2)[1 + (x$year - 2000) %/% 7]
      )
    }),
    "a century of floods, then 40 gauged" = list(truth = 10 + gev(0.99, 0.1), draw = function() {
      data.frame(
        year = 1881:2020, x = 10 + gev(stats::runif(140), 0.1),
        mark = rep(c(10 + gev(0.93, 0.1), 0), c(100, 40))
      )
    })
  )
  rows <- over(records, function(record) {
    replicated(replicates, function() {
      x <- record$draw()
      x <- x[x$x > x$mark, ]
      level <- function(...) {
        scored(tail_quantile(fit_margin(..., time = "year"), period = 100), record$truth)[-1]
      }
      cbind(
        rows = c("all", "complete only"),
        rbind(level(x, truncated = list(x = "mark")), level(x[x$mark == min(x$mark), 1:2]))
      )
    })
  })
  table <- tabulated(rows, c("case", "rows"))
  show("The 100-year level", table[table$case != "ALL", ])
}

if ("maxima" %in% parts) {
  need_peers("evd")
  cases <- expand.grid(n = c(30, 65, 100), shape = c(-0.2, -0.1, 0, 0.1, 0.2, 0.3))
  rows <- do.call(rbind, Map(function(n, shape) {
    truth <- gev(0.99, shape)
    replicated(replicates, function() {
      x <- gev(stats::runif(n), shape)
      own <- tail_quantile(fit_margin(x, time = 1900 + seq_len(n)), period = 100)
      theta <- evd::fgev(x, std.err = FALSE)$estimate
      estimates <- c(
        ours = own$estimate, likelihood = theta[[1]] + theta[[2]] * gev(0.99, theta[[3]]),
        l_moments = l_moment_level(l_moments(x))
      )
      data.frame(n, shape, t((estimates - truth)^2), coverage = scored(own, truth)$coverage)
    })
  }, cases$n, cases$shape))
  for (by in c("n", "shape")) {
    table <- means_by(rbind(rows, replace(rows, by, "ALL")), names(rows)[3:6], by)
    table[2:4] <- sqrt(table[2:4])
    show("Root mean squared error of the 100-year level, in scales", table)
  }
}

if ("real" %in% parts) {
  within <- function(years, of, observed) {
    set.seed(1)
    ranks <- stats::ecdf(simulate(years, 1e5)[[of]])(observed)
    data.frame(
      years = length(ranks), in_50 = sum(abs(ranks - 0.5) < 0.25),
      in_80 = sum(abs(ranks - 0.5) < 0.4), in_95 = sum(abs(ranks - 0.5) < 0.475)
    )
  }
  danish <- cran_data("fitdistrplus", "danishmulti")
  years <- tail_years(
    suppressWarnings(joint_tail(danish[1:4], time = "Date")), total = ~ sum(rowSums(.))
  )
  # Each Norwegian year is predicted from those before it, with a trend in sizes and rate.
  fires <- cran_data("ReIns", "norwegianfire")
  fires$year <- fires$year + 1900
  ahead <- lapply(1982:1992, function(next_year) {
    fit <- suppressMessages(
      suppressWarnings(
        fit_margin(fires[fires$year < next_year, ], time = "year", covariates = ~year)
      )
    )
    layer <- ~ sum(pmin(pmax(size - 5000, 0), 15000))
    within(
      tail_years(fit, ceded = layer, newdata = data.frame(year = next_year)), "ceded",
      eval(layer[[2]], fires[fires$year == next_year, ])
    )
  })
  show("Years within their central predicted ranges", over(list(
    "Danish totals" = within(
      years, "total", rowsum(rowSums(danish[2:4]), format(danish$Date, "%Y"))
    ),
    "Norwegian layer, a year ahead" = Reduce(`+`, ahead)
  ), identity))
}
# nolint end
