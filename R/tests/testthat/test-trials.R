# A gain of N(300, 1000^2), at evenly spaced quantiles.
normal_trial <- function(draws = 4000) {
  set.seed(1)
  gain <- sample(stats::qnorm(stats::ppoints(draws), 300, 1000))
  list(outputs = cbind(Old = 0, New = gain), inputs = data.frame(d = gain))
}

exact_evsi <- function(error_variance) {
  spread <- 1000^2 / sqrt(1000^2 + error_variance)
  spread * stats::dnorm(300 / spread) - 300 * stats::pnorm(-300 / spread)
}

test_that("a design's further options reach the core", {
  needs_python()
  psa <- normal_trial()
  trial <- study_two_arm_normal(difference = "d", sd = 1e4, heterogeneity = 700)
  result <- evsi(psa$outputs, psa$inputs, study = trial, n = 200, seed = 1)
  expect_equal(result$evsi, exact_evsi(1e6 + 700^2), tolerance = 0.03)
  expect_equal(attr(result, "about")$ceilings$limit, exact_evsi(700^2), tolerance = 0.03)
  effective <- evsi(psa$outputs, psa$inputs, study = study_effective_size("d", 200), n = 200, seed = 1)
  expect_equal(effective$evsi, exact_evsi(1e6), tolerance = 0.03)
  found <- prior_sample_size(psa$outputs, psa$inputs, study_normal_mean("d", 1e4), seed = 1)
  expect_equal(found$prior_n, 100, tolerance = 0.05)
  expect_input_error(evsi(psa$outputs, psa$inputs, study = study_normal_mean("d", 1, inform = "x")), "It takes")
  expect_input_error(study_binary("p", 0, "effect"), "by name")
})

test_that("a saved result keeps what the timing and the arms need", {
  needs_python()
  psa <- normal_trial()
  trial <- study_two_arm_normal(difference = "d", sd = 1e4)
  file <- tempfile()
  saveRDS(evsi(psa$outputs, psa$inputs, study = trial, n = c(125, 175, 250), seed = 1), file)
  terms <- list(
    population = 2000, horizon = 10, setup_cost = 5e5, cost_per_participant = 1500, recruitment_rate = 300, delay = 1,
    arms = c("Old", "New")
  )
  net <- do.call(enbs, c(list(readRDS(file)), terms))
  expect_equal(net$forgone, 300 * net$n, tolerance = 1e-6)
  expect_equal(net$years_to_results, 1 + 2 * net$n / 300)
  expect_equal(attr(net, "about")$choices$net_benefit[2], 847452, tolerance = 0.05)
  found <- do.call(best_size, c(list(psa$outputs, psa$inputs, study = trial, seed = 1), terms))
  expect_equal(summary(found)$enbs, 847452, tolerance = 0.05)
  page <- do.call(report, c(list(psa$outputs, psa$inputs, file = tempfile(), study = trial, seed = 1), terms))
  expect_match(paste(readLines(page, warn = FALSE), collapse = ""), paste(summary(found)$n, "in each arm"))
})

test_that("a result without plans or means can still be weighed", {
  needs_python()
  psa <- normal_trial(500)
  result <- evsi(psa$outputs, psa$inputs, study = study_two_arm_normal(difference = "d", sd = 1e4), n = 100, seed = 1)
  older <- result
  attr(older, "about")[c("plans", "assumptions", "strategies", "means", "means_covariance")] <- NULL
  weigh <- function(x, ...) quietly(enbs(x, population = 2000, horizon = 10, cost_per_participant = 100, ...))
  expect_equal(weigh(older, recruitment_rate = 100)$enbs, weigh(result, recruitment_rate = 100)$enbs)
  expect_input_error(weigh(older, meanwhile = "Old"), "Run evsi again")
})

test_that("designs nest, and an ongoing trial has a follow-up in place of n", {
  needs_python()
  set.seed(1)
  inputs <- data.frame(rate = stats::rgamma(2000, 20, 500), p = stats::rbeta(2000, 5, 5))
  outputs <- cbind(Old = 0, New = 1e6 * (0.042 - inputs$rate))
  ongoing <- study_ongoing_trial(study_exponential("rate"), at_risk = 80, elapsed = 12)
  expect_match(format(ongoing), "control = Exponential(rate = rate)", fixed = TRUE)
  result <- evsi(outputs, inputs, study = ongoing, follow_up = c(6, 24.5, 90), seed = 1)
  afresh <- evsi(outputs, inputs, study = study_survival("rate", follow_up = 24.5), n = 80, seed = 1)
  expect_equal(result$evsi[2], afresh$evsi, tolerance = 0.05) # a constant hazard has no memory
  net <- enbs(result, population = 500, horizon = 10, cost_per_time = 1e4, time_unit = "months")
  expect_equal(net$cost, 1e4 * net$follow_up)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  drawn <- plot(net)
  expect_equal(c(drawn$along_label, drawn$best$n), c("Further follow-up", summary(net)$follow_up))

  own <- study_custom(function(inputs, n) data.frame(y = stats::rbinom(nrow(inputs), n, inputs$p)))
  arms <- study_multi_arm(study_two_arm_binary(0.5, "p"), study_two_arm_binary(0.5, "rate"), informs = "effect")
  joined <- study_separate(arms, own, study_among(study_binary("rate"), study_binary("p")))
  expect_equal(attr(quietly(evsi(outputs, inputs, study = joined, n = 10)), "about")$designs$participants, 50)
})

test_that("market shares, a reversal and a population by year reach the ledger", {
  needs_python()
  psa <- normal_trial()
  result <- evsi(psa$outputs, psa$inputs, study = study_effective_size("d", 25), n = 100, seed = 1)
  expect_equal(attr(result, "about")$decisions$probability, c(0.3687, 0.6313), tolerance = 0.02)
  weigh <- function(...) quietly(enbs(result, delay = 1, setup_cost = 1e5, ...))
  steady <- function(...) weigh(population = 1000, horizon = 10, discount = 0, ...)
  shared <- steady(market_shares = c(Old = 0.6, New = 0.4))
  expect_equal(c(shared$enbs, shared$full_adoption), c(1760391, 1.8e6), tolerance = 0.02)
  expect_equal(steady(reversal = 0.8)$enbs, 1532313, tolerance = 0.02)
  expect_equal(weigh(population_by_year = c(500, 1000, 2000))$enbs, 542316, tolerance = 0.02)
  expect_equal(population_value(1, population_by_year = c(500, 1000, 2000), delay = 1), 2833.2, tolerance = 1e-4)
  expect_input_error(steady(market_shares = c(Old = 0.6, New = 0.3)), "add up to 1")
  expect_input_error(steady(market_shares = c(0.6, 0.4)), "their shares")
})

test_that("each size is simulated on its timeline, and a saved result that was not says so", {
  needs_python()
  set.seed(1)
  inputs <- data.frame(lhr = stats::rnorm(2000, -0.1, 0.2))
  outputs <- cbind(Old = 0, New = -5e4 * inputs$lhr - 5000)
  trial <- study_time_to_event(study_exponential(0.015), log_hazard_ratio = "lhr", follow_up = 3, informs = "effect")
  terms <- list(population = 2000, horizon = 10, cost_per_time = 1e5, recruitment_rate = 300, time_unit = "months")
  found <- do.call(best_size, c(list(outputs, inputs, study = trial, n = 200, seed = 1), terms))
  expect_equal(found$evsi, 2400, tolerance = 0.06)
  expect_equal(found$cost, 1.9e6)
  at_once <- older <- evsi(outputs, inputs, study = trial, n = 200, seed = 1)
  attr(older, "about")[c("timing", "decisions", "covariances")] <- NULL
  for (result in list(at_once, older)) {
    expect_warning(do.call(enbs, c(list(result), terms)), "accrual of 0 months.*takes 16", class = "evsips_warning")
  }
})
