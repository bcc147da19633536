# lintr does not see the helpers.
# nolint start: object_usage_linter.
page_of <- function(fit, ...) {
  skip_if_not(can_render())
  file <- withr::local_tempfile(fileext = ".html")
  expect_identical(expect_invisible(tail_report(fit, file, ...)), file)
  gsub("\\s+", " ", paste(readLines(file), collapse = " "))
}
# nolint end

test_that("a report has the fit's own figures, and stands alone", {
  skip_on_cran()
  set.seed(1)
  floods <- data.frame(year = 1981:2020, flow = round(1000 - 300 * log(-log(runif(40)))))
  fit <- fit_margin(floods, time = "year", shape = c(0.1, 0.1))
  page <- page_of(fit, period = c(10, 100))
  cell <- function(fit) {
    paste0("<td> ?", format(level_of(fit, period = 100), digits = 3, big.mark = ","), " ?</td>")
  }
  expect_match(page, cell(fit))
  expect_match(page, cell(update(fit, data = floods[-which.max(floods$flow), ])))
  for (text in c("normal with mean 0.1", "agrees with all", format(packageVersion("jointtail")))) {
    expect_match(page, text, fixed = TRUE)
  }
  expect_match(page, "<img src=\"data:image/png")
  expect_no_match(page, "(src|href)=\"(http|[^d#])")
})

test_that("names stay text, and warnings and the run length reach the page", {
  skip_on_cran()
  table <- setNames(wave_surge[1:1500, ], c("<script>alert(1)</script>", "`r stop()` ``` *b*"))
  table[7, 1] <- 999
  fit <- silently(joint_tail(table, block = 20))
  page <- page_of(fit, period = 1000)
  expect_no_match(page, "<script>alert|<em>b")
  expect_match(page, "(&#60;|&lt;)script")
  expect_match(page, "<li>[^<]*999")
  expect_match(page, "A run length of 40 rows")
})

test_that("a report's bad arguments, and a missing rmarkdown, are named", {
  fit <- joint_tail(loss_alae)
  expect_refused(tail_report(fit), "`file` must be")
  expect_refused(tail_report(fit, file.path(tempfile(), "a.html")), "can be written")
  expect_refused(tail_report(fit, tempfile(), of = "loss"), "`of` must name")
  expect_refused(tail_report(fit_pot(loss_alae), tempfile()), "joint_tail")
  unable <- tail_report
  environment(unable) <- list2env(list(can_render = \() FALSE), parent = environment(tail_report))
  expect_refused(unable(fit, tempfile()), "needs the rmarkdown package and pandoc")
})

test_that("a fit's call gives the fit again", {
  data <- crossed(1, 2)
  fit <- silently(joint_tail(
    data, time = "when", gap = "6 hours", censored = list(X2 = "cap"),
    covariates = list(X1 = ~push), na = "keep", tail = c("both", "upper"),
    shape = list(X1 = c(0, 0.1)), constraint = ~ X1 < X2 + 50
  ))
  expect_identical(coef(silently(eval(str2lang(deparse1(getCall(fit)))))), coef(fit))
  expect_identical(
    deparse1(getCall(fit_margin(rexp(50), tail = "lower"))), "fit_margin(data, tail = \"lower\")"
  )
})

test_that("a subset of ranked data keeps what was said of them", {
  data <- tail_data(loss_alae, censored = list(Loss = attr(loss_alae, "capped")))
  kept <- seq_len(1500) > 700
  own <- subset(data, kept)
  expect_identical(own$censored[, 1], data$censored[kept, 1])
  expect_identical(own$values, data$values[kept, ])
  expect_refused(subset(data, TRUE), "each of the 1500 rows")
})

test_that("a fit with `time` is drawn in years, and a season in months", {
  sea <- function(...) silently(joint_tail(sea_states, columns = c("hs", "tp"), time = "time", ...))
  panels <- silently(fit_panels(sea(), NULL))
  expect_identical(panels[[1]]$xlab, "Return period (years)")
  expect_true("10 years" %in% silently(text_drawn(plot(sea(), "curves"))))
  expect_true("Jul" %in% text_drawn(plot(sea(covariates = ~ yearly_cycle(time)), "effects")))
})

test_that("a quantile plot's band is where the order statistics of the fit would lie", {
  x <- withr::with_seed(1, rexp(300))
  fit <- fit_margin(x)
  layers <- fit_panels(fit, "qq")[[1]]$layers
  ends <- matrix(layers[[1]]$y, ncol = 2)
  expect_identical(layers[[3]]$y[1:10], sort(x, TRUE)[1:10])
  expect_within_factor(ends[1:10, 1], level_of(fit, qbeta(0.025, 1:10, 300:291)), 1.001)
  expect_within_factor(rev(ends[, 2])[1:10], level_of(fit, qbeta(0.975, 1:10, 300:291)), 1.001)
})

test_that("a printout names no regime or family that is not in the law", {
  fit <- silently(joint_tail(wave_surge, block = 20, tail = "both"))
  expect_no_match(printed(summary(fit)), "asymptotic|Leading families|parametric copula")
  parametric <- joint_tail(draw(2000, "logistic", 0.6))
  expect_match(printed(summary(parametric)), "asymptotic.*Leading families")
})
