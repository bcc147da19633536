library(testthat)
library(jointtail)

test_check("jointtail")
