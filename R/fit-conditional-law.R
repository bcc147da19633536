# A law is kept as plain numbers, so that saved fits hold no functions.
residual_law <- function(z, kind) {
  switch(kind,
    gaussian = list(kind = kind),
    empirical = list(kind = kind, values = sort(z)),
    h = {
      size <- pmax(abs(z), 1e-3)
      loss <- function(log_shapes) {
        law <- h_law(exp(log_shapes))
        t <- (size / law$unit)^law$a
        -sum(stats::dgamma(t, law$b / law$a, log = TRUE) + log(law$a * t / size))
      }
      h_law(exp(stats::optim(log(c(2, 1)), loss, method = "L-BFGS-B", lower = -1, upper = 2)$par))
    }
  )
}

# (|Z| / unit)^a is gamma with shape b / a, and Z has variance 1.
h_law <- function(shapes) {
  a <- shapes[1]
  b <- shapes[2]
  list(kind = "h", a = a, b = b, unit = exp((lgamma(b / a) - lgamma((b + 2) / a)) / 2))
}

law_survival <- function(law, z) {
  z[] <- switch(law$kind,
    gaussian = pnorm(-z),
    empirical = 1 - findInterval(z, law$values) / length(law$values),
    h = {
      beyond <- stats::pgamma((abs(z) / law$unit)^law$a, law$b / law$a, lower.tail = FALSE) / 2
      ifelse(z < 0, 1 - beyond, beyond)
    }
  )
  z
}

law_quantile <- function(law, p) {
  switch(law$kind,
    gaussian = qnorm(p),
    empirical = law$values[ceiling(p * length(law$values))],
    h = sign(p - 0.5) * law$unit * stats::qgamma(abs(2 * p - 1), law$b / law$a)^(1 / law$a)
  )
}
