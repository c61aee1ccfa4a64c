needs_python()

test_that("priors as text or a table give the closed forms, and survive saveRDS", {
  runs <- normal_runs()
  psa <- as_psa(list(c = 0 * runs$outputs, e = runs$outputs, k = 1), runs$inputs,
    priors = c(a = "normal(0, 1)", b = "normal(0, 1)")
  )
  expect_equal(evpi(psa)$evpi, normal_value(sqrt(2)), tolerance = 0.003)
  expect_output(print(psa), "a ~ normal")
  file <- tempfile()
  saveRDS(psa, file)
  result <- evppi(readRDS(file), pars = "a")
  expect_equal(result$evppi, normal_value(1), tolerance = 0.005)
  expect_gt(attr(result, "about")$equivalent_runs, 50000)

  table <- priors_template(psa)
  table[c("distribution", "mean", "se")] <- list("normal", 0, 1)
  expect_equal(evppi(as_psa(psa, priors = table), pars = "a")$evppi, result$evppi)
  table$se <- 2
  expect_error(as_psa(psa, priors = table), "do not come from its prior", class = "evsips_input_error")
})

test_that("more draws may come from a function of n", {
  runs <- normal_runs()
  psa <- as_psa(list(c = 0 * runs$outputs, e = runs$outputs, k = 1), runs$inputs,
    more_draws = function(n) cbind(a = rnorm(n), b = rnorm(n))
  )
  result <- evsi(psa, study = study_normal_mean("a", sd = 5), n = 100, seed = 1)
  expect_equal(result$evsi, normal_value(sqrt(0.8)), tolerance = 0.04)
  expect_lt(result$upper - result$lower, 0.02)
  expect_output(print(psa), "100,000 of a, b")
})

test_that("a datagen_fn is given the further draws too", {
  runs <- normal_runs()
  psa <- as_psa(runs$outputs, runs$inputs, priors = c(a = "normal(0, 1)", b = "normal(0, 1)"))
  datagen_fn <- function(inputs, n) data.frame(mean = rnorm(nrow(inputs), inputs$a, 5 / sqrt(n)))
  expect_equal(evsi(psa, datagen_fn = datagen_fn, n = 100, seed = 1)$evsi, normal_value(sqrt(0.8)), tolerance = 0.03)
})

test_that("a sheet and a Cholesky factor give the closed form, and survive saveRDS", {
  set.seed(1)
  covariance <- matrix(c(4, -3, -3, 9), 2, dimnames = list(c("a", "b"), c("a", "b")))
  inputs <- matrix(rnorm(2000), ncol = 2) %*% chol(covariance)
  sheet <- data.frame(name = c("a", "b"), distribution = "multivariate normal", mean = 0)
  psa <- as_psa(cbind(old = 0, new = rowSums(inputs)), inputs, priors = list(sheet, chol(covariance)))
  expect_output(print(psa), "as a Cholesky factor")
  file <- tempfile()
  saveRDS(psa, file)
  expect_equal(evpi(readRDS(file))$evpi, sqrt(7) * dnorm(0), tolerance = 0.003)
})

test_that("rounded priors are doubted until they are said to be exact", {
  set.seed(1)
  inputs <- data.frame(slope = rnorm(1000, 0.0367, 0.005))
  outputs <- cbind(old = 0, new = 600 * inputs$slope - 21)
  psa <- as_psa(outputs, inputs, priors = c(slope = "normal(0.037, 0.005)"))
  expect_warning(evpi(psa), "exact_priors = TRUE")
  expect_no_warning(evpi(as_psa(psa, exact_priors = TRUE)))
})
