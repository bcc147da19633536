# The yearly rate of a list of events, and how it changes.

is_event_list <- function(data) !is.null(data$time) && (!data$time$regular || is_events(data))

# Whether `x` is the same in rows that share one of the rising times `at`, and moves slowly along
# them.
is_of_time <- function(x, at) {
  x <- rank(if (is.character(x)) match(x, unique(x)) else xtfrm(x))
  tied <- which(diff(at) == 0)
  if (any(x[tied] != x[tied + 1])) return(FALSE)
  x <- x[!duplicated(at)]
  sum(diff(x) != 0) <= 3 || sum(diff(x)^2) < 0.4 * sum((x - mean(x))^2)
}

# The years that each row stands for.
calendar_years <- function(data) {
  data$time[["of_row"]] %||% (data$time$years * time_shares(data$time$at))
}

# The share of the time observed that goes to each of the rising times `at`: half of the waits on
# either side of it.
time_shares <- function(at) {
  first <- !duplicated(at)
  waits <- diff(at[first])
  waits[is_outage(waits)] <- mean(waits[!is_outage(waits)])
  stamp <- cumsum(first)
  own <- ((c(waits[1], waits) + c(waits, waits[length(waits)])) / tabulate(stamp))[stamp]
  own / sum(own)
}

# The same, in years at the last year's exposure.
row_years <- function(data) data$time$exposure$of_row %||% calendar_years(data)

has_rate <- function(data) !is.null(data$time[["rate"]] %||% data$time$exposure)

with_rate <- function(data, exposure, kept) {
  if (!is.null(exposure)) data$time <- with_exposure(data, exposure, kept)
  if (!is.null(data$time)) data$time$rate <- fit_rate(data)
  data
}

# A Poisson regression of the rate on those terms of the covariates that are functions of time.
fit_rate <- function(data) {
  if (!is_event_list(data) || is.null(data$covariates)) return(NULL)
  frame <- data$covariates$frame
  timed <- names(Filter(function(x) !is.matrix(x) && is_of_time(x, data$time$at), frame))
  terms <- lapply(data$covariates$models, terms_within, timed)
  terms <- terms[[which.max(lengths(terms))]]
  if (length(terms) == 0) return(NULL)
  model <- covariate_model(as_one_sided(Reduce(function(a, b) call("+", a, b), terms)), frame)
  design <- cbind(1, covariate_design(model, frame)$terms)
  years <- row_years(data)
  fit <- suppressWarnings(stats::glm.fit(
    design, rep(1, data$n), start = c(log(data$time$per_year), 0 * model$centre),
    offset = log(years), family = stats::poisson()
  ))
  list(
    model = model, coefficients = fit$coefficients, of_row = fit$fitted.values / years,
    covariance = solve(crossprod(design, fit$fitted.values * design))
  )
}

# The terms of a model that use only some `variables`, as code.
terms_within <- function(model, variables) {
  factors <- attr(model$terms, "factors")
  if (length(factors) == 0) return(NULL)
  parts <- as.list(attr(model$terms, "variables"))[-1]
  terms <- lapply(asplit(factors > 0, 2), function(own) {
    Reduce(function(a, b) call(":", a, b), parts[own])
  })
  unname(Filter(function(term) all(all.vars(term) %in% variables), terms))
}

# The events `per_year` on average under the rows of `stated`, and the `error` of its logarithm if
# counts are Poisson. Covariates that are not stated are averaged over the time observed.
rate_under <- function(data, stated = NULL) {
  rate <- data$time$rate
  used <- all.vars(rate$model$formula)
  exposed <- relative_exposure(data, stated)
  if (!any(used %in% names(stated))) {
    return(list(
      per_year = data$time$per_year * mean(exposed),
      error = sqrt(sum(data$copies %||% data$n)) / data$n
    ))
  }
  if (!all(used %in% names(stated))) {
    years <- row_years(data)
    rows <- findInterval(evenly_spread(2000) * sum(years), cumsum(years)) + 1
    stated <- c(
      frame_rows(stated, rep_len(seq_len(NROW(stated[[1]])), 2000)),
      frame_rows(data$covariates$frame[setdiff(used, names(stated))], pmin(rows, data$n))
    )
    exposed <- rep_len(exposed, 2000)
  }
  design <- cbind(1, covariate_design(rate$model, stated)$terms)
  rates <- exposed * exp(drop(design %*% rate$coefficients))
  slopes <- colSums(rates * design) / sum(rates)
  list(per_year = mean(rates), error = sqrt(drop(slopes %*% rate$covariance %*% slopes)))
}

# Fractions that fill the unit interval evenly, in no order.
evenly_spread <- function(count) (seq_len(count) * (sqrt(5) - 1) / 2) %% 1

year_of <- function(stamps) {
  if (is.object(stamps)) 1900 + as.POSIXlt(stamps)$year else floor(stamps + 1e-9)
}

# The calendar year of each recorded row, and the `whole` years of the record.
record_years <- function(data) {
  clock <- data$time
  stamps <- recorded_only(clock$stamps, data)
  year <- year_of(stamps)
  if (isTRUE(clock$exposure$by_year)) {
    return(list(of_row = year, whole = setdiff(clock$exposure$years, clock$exposure$thinned)))
  }
  if (isTRUE(clock$yearly)) return(list(of_row = seq_along(year), whole = seq_along(year)))
  all <- seq(min(year), max(year))
  counts <- tabulate(year - min(year) + 1, length(all))
  if (!is_event_list(data)) return(list(of_row = year, whole = all[counts > 0.85 * clock$per_year]))
  # A year is whole unless the record's start, its end or an outage takes much of it.
  at <- unique(as_years(stamps))
  waits <- diff(at)
  outages <- which(is_outage(waits * seconds_a_year))
  from <- c(-Inf, at[outages], max(at) + 3 * mean(waits))
  to <- c(min(at) - 3 * mean(waits), at[outages + 1], Inf)
  lost <- vapply(all, function(y) sum(pmax(pmin(to, y + 1) - pmax(from, y), 0)), 0)
  # A season's events start and end as they do in the other years.
  usual <- counts > 0.8 * median(counts)
  list(of_row = year, whole = all[lost < 0.1 | usual & lost < 0.9 & max(waits) > 0.3])
}

# The events in each whole year, observed and expected.
yearly_counts <- function(data) {
  years <- record_years(data)
  observed <- tabulate(match(years$of_row, years$whole), length(years$whole))
  rates <- data$time$rate$of_row %||% data$truncated$passing %||% rep(1, length(years$of_row))
  # A year's rate is that of its rows, or else that of the nearest rows.
  means <- tapply(rates, years$of_row, function(rates) 1 / mean(1 / rates))
  expected <- means[pmax(findInterval(years$whole, as.double(names(means))), 1)]
  exposure <- data$time$exposure
  if (!is.null(exposure)) {
    expected <- expected * exposure$amounts[match(years$whole, exposure$years)]
  }
  list(
    observed = observed, expected = unname(c(expected * sum(observed) / sum(expected))),
    parameters = max(length(data$time$rate$coefficients), 1)
  )
}

# The factor by which the years vary more than Poisson counts do.
yearly_dispersion <- function(data) {
  counts <- yearly_counts(data)
  free <- length(counts$observed) - counts$parameters
  if (free < 2) 1 else max(sum((counts$observed - counts$expected)^2 / counts$expected) / free, 1)
}

rate_note <- function(data) {
  if (!is_event_list(data) || !is.null(c(data$time$rate$of_row, data$copies))) return(NULL)
  years <- row_years(data)
  ratio <- cpp_rate_drift((cumsum(years) - years / 2) / sum(years))
  if (ratio == 1) return(NULL)
  paste0(
    "The rate of events drifts: it is ", number(ratio, 2), " times as high in the last third of ",
    "the record as in the first. Return periods describe its average. Put the trend in ",
    "`covariates`, as in ~ year; or give `exposure` if a book grew, or `truncated` if a reporting ",
    "level changed."
  )
}

describe_rate <- function(data) {
  rates <- data$time$rate$of_row
  if (is.null(rates)) return(NULL)
  paste0(
    "The rate follows ", listed(all.vars(data$time$rate$model$formula)), ", between ",
    listed(number(range(rates))), " events a year"
  )
}
