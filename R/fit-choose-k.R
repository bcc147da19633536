# Default numbers of largest observations.

# A multiple of n^(2/3), the rate at which bias and variance balance when the
# second-order parameter is -1. It is at most `share` of the sample.
rate_k <- function(data, multiple, share = 0.25, fewest = 40) {
  if (data$n < fewest) {
    abort("The sample is too small to choose `k` from: it has ", data$n, " rows, and at least ",
          fewest, " are needed.")
  }
  as.integer(min(multiple * data$n^(2 / 3), if (data$n < 40) 10 else share * data$n))
}

# The same, kept short of an atom in any column.
rank_k <- function(data, multiple) {
  k <- rate_k(data, multiple)
  atom <- atom_depth(data, k)
  as.integer(if (atom >= 10) min(k, atom) else k)
}

candidate_k <- function(largest) {
  unique(as.integer(pmax(largest * 0.8^(7:0), min(largest, 20))))
}

# The end of the stable part of a path over increasing k (Lepski's rule): the
# last estimate before one leaves the band of two standard errors around an
# earlier one. Estimates that are NA are passed over.
stable_k <- function(k, estimate, std_error) {
  usable <- is.finite(estimate) & is.finite(std_error)
  if (!any(usable)) return(max(k))
  estimate <- estimate[usable]
  margin <- 2 * std_error[usable]
  stable <- estimate >= cummax(estimate - margin) & estimate <= cummin(estimate + margin)
  k[usable][sum(cumprod(stable))]
}

check_k <- function(k, data, low = 2, sizes = 1) check_count(k, "k", low, data$n - 1, sizes)
