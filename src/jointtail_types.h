// Rcpp puts this header first in the file that it generates. No Eigen type
// crosses into R, so that file skips RcppEigen.h, which is slow to compile and
// prints pages of warnings.
#pragma once

// NOLINTNEXTLINE(bugprone-reserved-identifier)
#define RcppEigen__RcppEigen__h
