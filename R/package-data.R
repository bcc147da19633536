#' General liability claims
#'
#' The indemnity payment and the allocated loss adjustment expense of 1500
#' claims, in US dollars. 34 payments were capped at their policy limit, and
#' many are round numbers. The rows are sorted by `Loss`, so their order says
#' nothing about time.
#'
#' @format A data frame with 1500 rows and the numeric columns `Loss` and `ALAE`.
#'   Its attribute `"capped"` holds the row numbers of the capped payments, for
#'   `censored` in [tail_data()].
#' @source `lossalae` in the evd package by Alec Stephenson, licence GPL-3.
#'   Frees, E. W. and Valdez, E. A. (1998). Understanding relationships using
#'   copulas. *North American Actuarial Journal* 2, 1-25.
#' @examples
#' plot(loss_alae, log = "xy")
"loss_alae"

#' Wave and surge heights
#'
#' Heights in metres at one site off south-west England. Successive rows are
#' dependent, because a storm lasts for several; see `block` in [fit_margin()].
#'
#' @format A data frame with 2894 rows and the numeric columns `wave` and `surge`.
#' @source `wavesurge` in the ismev package by Janet Heffernan and Alec
#'   Stephenson, licence GPL (>= 2). Coles, S. G. (2001). *An Introduction to
#'   Statistical Modeling of Extreme Values*. Springer.
#' @examples
#' plot(wave_surge)
"wave_surge"

#' Danish fire losses
#'
#' Fire claims from 1980 to 1990, collected at Copenhagen Reinsurance, in
#' millions of 1985 Danish kroner. Each is split into three covers. Only claims
#' with a total of at least one million are included, and many parts are zero.
#'
#' @format A data frame with 2167 rows and the numeric columns `Building`,
#'   `Contents` and `Profits`.
#' @source `danishmulti` in the fitdistrplus package by Marie-Laure
#'   Delignette-Muller and Christophe Dutang, licence GPL (>= 2). Embrechts, P.,
#'   Klüppelberg, C. and Mikosch, T. (1997). *Modelling Extremal Events for
#'   Insurance and Finance*. Springer.
#' @examples
#' colMeans(danish_fire == 0)
"danish_fire"

#' Sea states from a hindcast
#'
#' Waves at node 123456 of the Resourcecode hindcast, from 1994 to 1999. This is
#' every third hour of the source, rounded. A hindcast is a wave model's account of
#' past weather, and not a measurement.
#'
#' @format A data frame with 17,528 rows and the columns `time` (UTC), `hs` (the
#'   significant wave height, in metres), `tp` (the peak period, in seconds) and `dp`
#'   (the direction that the waves come from, in degrees clockwise from north).
#' @source `rscd_data_example` in the resourcecode package by Nicolas Raillard,
#'   licence GPL (>= 3).
#' @examples
#' plot(sea_states[c("hs", "tp")], pch = ".")
"sea_states"
