#' Add outliers to a sample
#'
#' Appends rows that are extreme in every column, as in the study of Dutang,
#' Goegebeur and Guillou (2014): each value is its column's maximum plus an
#' independent unit Fréchet draw.
#'
#' @param data Numeric columns, in any form that [tail_data()] accepts.
#' @param fraction A number from 0 to 1. For \eqn{n} rows, the whole part of
#'   \eqn{n} times `fraction` are added.
#' @return A numeric matrix with the outliers last, or ranked data if `data` is.
#' @examples
#' x <- rtail(500, tail_model("fgm", theta = 1))
#' coef(fit_eta(contaminate(x, 0.02), k = 150, alpha = 0))
#' coef(fit_eta(contaminate(x, 0.02), k = 150, alpha = 1))
#' @export
contaminate <- function(data, fraction) {
  check_numbers(fraction, "fraction", "a number from 0 to 1", function(x) x >= 0 & x <= 1)
  clean <- tail_data(data)
  added <- floor(clean$n * fraction + 1e-9)
  maxima <- vapply(seq_along(clean$names), function(j) top_values(clean, j, 1), 0)
  outliers <- rep(maxima, each = added) + 1 / stats::rexp(added * length(maxima))
  values <- rbind(as.matrix(clean), flip(clean, matrix(outliers, added, length(maxima))))
  if (!inherits(data, "tail_data")) return(values)
  tail_data(values, ifelse(clean$signs > 0, "upper", "lower"))
}
