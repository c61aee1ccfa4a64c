needs_python()

test_that("a function is run on its priors, and its batches survive saving", {
  model <- function(theta) list(nmb_old = 0, nmb_new = theta$a + theta$b)
  psa <- run_model(model, c(a = "normal(0, 1)", b = "beta(4, 96)"), seed = 1)
  expect_false("Warning" %in% psa$account$label)
  file <- tempfile()
  saveRDS(psa, file)
  result <- evppi(readRDS(file), pars = "a")
  expect_equal(result$evppi, dnorm(0.04) - 0.04 * pnorm(-0.04), tolerance = 0.002)
  expect_error(run_model(function(theta) stop("mine"), c(a = "normal(0, 1)")), "mine")
})

test_that("a workbook is run, and keeps its batches through a CSV file", {
  file <- system.file("python/evsi_ps/problems/model.xlsx", package = "evsips")
  expect_input_error(run_workbook(file), "Results!B2  Usual care, Cost")
  expect_input_error(run_workbook(file, "Results!B2:B3", "Results!C2:C3"), "overrides = list\\(.Inputs!C1. = 1\\)")
  psa <- run_workbook(
    file, c("Results!B2", "Results!B3"), "Results!C2:C3", c(psa_on = 1), c(alive = "New!B7"),
    runs = 1024, seed = 1, k = 20000
  )
  expect_identical(psa$strategies, c("Usual care", "New drug"))
  expect_identical(names(psa$parameters)[c(3, 9)], c("hazard_ratio", "alive"))
  net_benefit <- 20000 * psa$e - psa$c
  expect_equal(evpi(psa)$evpi, gain(net_benefit))
  expect_lt(evpi(psa)$se, evpi(net_benefit)$se / 3)
  saved <- tempfile(fileext = ".csv")
  utils::write.csv(as.data.frame(psa), saved)
  expect_equal(evpi(read_psa(saved), k = 20000)$se, evpi(psa)$se)
})
