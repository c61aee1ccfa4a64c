needs_python()
data <- toy()

test_that("gam is mgcv, in this process", {
  skip_if_not_installed("mgcv")
  fit <- function(z) fitted(mgcv::gam(z ~ te(p, u, bs = "cr"), data = cbind(z, data$inputs)))
  fitted <- apply(data$nb[, -1] - data$nb[, 1], 2, fit)
  expect_equal(evppi(data$nb, data$inputs, c("p", "u"), method = "GAM")$evppi, gain(cbind(0, fitted)), tolerance = 1e-8)
  expect_false(reticulate::py_eval("'rpy2' in __import__('sys').modules"))
  expect_input_error(
    evppi(data$nb, data$inputs, "y", method = "gam", gam_formula = "s(y, k = 300)"), "mgcv could not fit"
  )
  expect_equal(compare(data$nb, data$inputs, "p")$method, c("ps_auto", "ps", "ps_reg", "gam"))
})

test_that("an R function can be the smoother, or the f of a nested expectation", {
  line <- function(x, y) stats::lm.fit(cbind(1, y), x)$fitted.values
  expect_equal(evsi(data$nb, data$inputs, summaries = "y", method = line)$evsi, gain(line(data$nb, data$inputs$y)))
  best <- nested_expectation(data$nb, data$inputs$y, function(mean) apply(mean, 1, max), method = line)
  expect_equal(best$nested_expectation, mean(apply(line(data$nb, data$inputs$y), 1, max)))
})

test_that("voi's studies, our designs and a datagen_fn agree with a closed form", {
  set.seed(2)
  inputs <- data.frame(mu = rnorm(10000, 0.2, 0.5))
  nb <- cbind(0, inputs$mu)
  spread <- 0.25 / sqrt(0.5)
  exact <- spread * dnorm(0.2 / spread) - 0.2 * pnorm(-0.2 / spread)
  own <- function(inputs, n = 100, sd = 1) data.frame(mean = rnorm(nrow(inputs), inputs$mu, sd / sqrt(n)))
  for (result in list(
    evsi(nb, inputs, study = "normal_known", pars = "mu", n = 16, aux_pars = list(sd = 2)),
    evsi(nb, inputs, datagen_fn = own, n = 16L, aux_pars = list(sd = 2)),
    evsi(nb, inputs, study = study_two_arm_normal(difference = "mu", sd = 2), n = 32),
    evsi(nb, inputs, study = study_normal_mean("mu", 2) + study_custom(own, "mu", aux_pars = list(sd = 2)), n = 8)
  )) {
    expect_lt(abs(result$evsi - exact), 3 * result$se)
  }
})

test_that("every design runs", {
  designs <- list(
    binary = study_binary("p"), trial = study_two_arm_binary("p", odds_ratio = 0.5), counts = study_poisson("p"),
    survival = study_survival("p", follow_up = 2), moves = study_multinomial("p"),
    test = study_diagnostic("p", 0.9, 0.2)
  )
  result <- evsi(data$nb, data$inputs, designs, n = 1e6, seed = 1, repeats = 1)
  expect_equal(result$study, names(designs))
  expect_equal(result$evsi, attr(result, "about")$ceilings$evppi, tolerance = 0.03)
})

test_that("set.seed makes a run repeatable", {
  own <- function(inputs, n) data.frame(y = rbinom(nrow(inputs), n, inputs$p))
  run <- function(seed) {
    set.seed(seed)
    c(evsi(data$nb, data$inputs, "binary", pars = "p")$evsi, evsi(
      data$nb, data$inputs, datagen_fn = own
    )$evsi, runif(1))
  }
  expect_identical(run(3), run(3))
  expect_true(all(run(3) != run(4)))
})

test_that("an error in the user's function arrives as it was raised", {
  fail <- function(inputs, n) stop(errorCondition("no data", class = "my_error"))
  expect_error(evsi(data$nb, data$inputs, datagen_fn = fail), "^no data$", class = "my_error")
  expect_input_error(evsi(data$nb, data$inputs, datagen_fn = function(inputs, n) 1:3), "`datagen_fn`.*600 rows")
})

test_that("ENBS counts participants, or with voi's arguments n", {
  result <- evsi(data$outputs, data$inputs, "trial_binary", pars = c("p", "u"), n = c(10, 50, 400), seed = 1)
  ours <- quietly(
    enbs(result, population = 100, horizon = 2, discount = 0.25, setup_cost = 7, cost_per_participant = 30)
  )
  expect_equal(ours$enbs, 180 * result$evsi - 7 - 60 * result$n)
  theirs <- quietly(enbs(result, 7, 30, 100, 2, 0.25))
  expect_equal(theirs$enbs, 400 * (1 - exp(-0.5)) * result$evsi - 7 - 30 * result$n)
  expect_equal(theirs$participants, 2 * result$n)
  expect_equal(attr(theirs, "enbsmax")$enbsmax, as.vector(tapply(theirs$enbs, theirs$k, max)))
  expect_equal(quietly(enbs(subset(result, k == 20000), 7, 30, 100, 2, 0.25))$enbs, theirs$enbs[theirs$k == 20000])
  expect_input_error(enbs(result, 7, 30, population = 100, horizon = 2), "Use one set")
  expect_input_error(enbs(result, 7, 30, 100, 2, 3.5), "`dis` is a yearly fraction")
  expect_equal(population_value(population = 40000, horizon = 10, discount = 0.06), 312067.69, tolerance = 1e-8)
  expect_equal(population_value(result, 3, 1)$upper, 3 * result$upper)
})

test_that("information gain and the error bound match their closed forms", {
  set.seed(1)
  theta <- data.frame(mean = rnorm(5000))
  result <- eig(theta, rnorm(5000, theta$mean), function(theta, y) dnorm(y, theta$mean, log = TRUE))
  expect_lt(abs(result$eig - log(2) / 2), 3 * result$se)
  expect_equal(mse_bound(100, 1, alpha = 1, beta = 3, variance = 2), 2 * 9 / 100 + 2 * (3 + 2) / 10)
})
