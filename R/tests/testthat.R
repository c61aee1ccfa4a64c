library(testthat)
library(evsips)

test_check("evsips")
