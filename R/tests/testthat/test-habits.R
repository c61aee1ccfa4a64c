# What R users do with results and functions, and the methods that they bring from voi.

needs_python()

test_that("changed values do not go on with their old errors", {
  toy <- toy()
  result <- quietly(evsi(toy$outputs, toy$inputs, "binary", pars = "p", n = c(20, 80), k = 20000, seed = 1))
  terms <- list(population = 100, horizon = 1, setup_cost = 0, cost_per_participant = 0.001)
  at_the_edge <- function(condition) if (grepl("edge", conditionMessage(condition))) invokeRestart("muffleWarning")
  net <- function(value) withCallingHandlers(do.call(enbs, c(list(value), terms)), warning = at_the_edge)
  whole <- quietly(net(result))
  for (factor in c(1 / 20000, 1.05)) {
    changed <- result
    changed$evsi <- changed$evsi * factor
    expect_warning(found <- net(changed), "changed after", class = "evsips_warning")
    expect_equal(found$population_evsi, whole$population_evsi * factor)
    expect_equal(found$se, c(0, 0))
    printed <- paste(utils::capture.output(print(changed[2, ])), collapse = " ")
    expect_match(printed, "changed after")
    expect_no_match(printed, "No problems|good to| se +lower")
    expect_warning(population_value(changed, 10, 1), "changed after")
  }
  scaled <- result
  scaled[c("evsi", "se", "lower", "upper")] <- lapply(result[c("evsi", "se", "lower", "upper")], `/`, 20000)
  expect_equal(quietly(net(scaled))$se, whole$se / 20000)
  rounded <- result
  rounded$evsi <- round(rounded$evsi, 1)
  expect_equal(quietly(net(rbind(rounded[2, ], result[1, ])))$se, whole$se[2:1])

  saved_before <- changed
  attr(saved_before, "about")$computed <- NULL
  saved_before$evsi <- saved_before$evsi / 20000
  expect_warning(net(saved_before), "changed after")
})

test_that("a function that sets its own seed is noticed, and so are too few draws", {
  draws <- function(n) data.frame(a = stats::rnorm(n), b = stats::rnorm(n))
  reseeded <- function(n) {
    set.seed(1)
    draws(n)
  }
  noisy <- function(a, b) {
    set.seed(1)
    c(0, a + b + stats::rnorm(1))
  }
  codes <- function(model, par_fn, size = 60) {
    notes <- attr(quietly(evppi_mc(model, par_fn, "a", size, size, seed = 1)), "about")$diagnostics
    notes$code[notes$serious]
  }
  plain_model <- function(a, b) c(0, a + b)
  expect_equal(codes(plain_model, draws), character())
  expect_true("reseeded" %in% codes(plain_model, reseeded))
  expect_true("reseeded" %in% codes(noisy, draws))
  expect_true("dominated" %in% codes(function(a, b) c(0, 2 + a + b), draws, 8))
})

test_that("a regression on a bcea object is over its first comparator, as in BCEA", {
  toy <- toy(300)
  he <- structure(c(toy$outputs, list(ref = 1, comp = 2:3)), class = "bcea")
  value <- function(outputs, ...) quietly(evppi(outputs, toy$inputs, c("p", "u"), method = "gam", ...))$evppi
  expect_equal(value(he), value(toy$outputs, ref = 2))
  expect_false(isTRUE(all.equal(value(he), value(toy$outputs))))
  expect_equal(value(he, ref = 1), value(toy$outputs))
})

test_that("a method that cannot see an interaction claims no limit, and takes the arguments that let it", {
  skip_if_not_installed("earth")
  inputs <- normal_runs(1000)$inputs
  outputs <- cbind(0, inputs$a * inputs$b)
  truth <- 1 / pi # half the mean of the product's size
  expect_warning(blind <- evppi(outputs, inputs, c("a", "b"), method = "earth"), "default finds")
  expect_true(blind$evppi < truth / 2 && truth < blind$upper)
  expect_equal(quietly(evppi(outputs, inputs, c("a", "b"), method = "earth", degree = 2))$evppi, truth, tolerance = 0.1)
  expect_gt(quietly(evppivar(outputs[, 2], inputs, c("a", "b"), method = "earth"))$upper, 0.9)
  expect_gt(quietly(evppivar(outputs[, 2], inputs, c("a", "b"), method = "earth", degree = 2))$evppi, 0.85)
  expect_input_error(evppi(outputs, inputs, "a", method = "earth", degre = 2), "does not support `degre`")
  expect_input_error(evppi(outputs, inputs, "a", degree = 2), "does not support `degree`")
})

test_that("gp and bart give the closed forms", {
  runs <- normal_runs(1000)
  value <- function(...) quietly(evppi(runs$outputs, runs$inputs, ...))$evppi
  expect_equal(value("a", method = "gp", gp_hyper_n = 100), normal_value(1), tolerance = 0.15)
  expect_equal(value(c("a", "b"), method = "GP"), normal_value(sqrt(2)), tolerance = 0.1)
  skip_if_not_installed("dbarts")
  expect_equal(value("a", method = "bart", ndpost = 200), normal_value(1), tolerance = 0.15)
})

test_that("every measure takes priors", {
  runs <- normal_runs()
  priors <- c(a = "normal(0, 1)", b = "normal(0, 1)")
  psa <- as_psa(runs$outputs, runs$inputs, priors = priors)
  same <- function(measure, ...) {
    found <- quietly(measure(runs$outputs, inputs = runs$inputs, priors = priors, ...))
    expect_equal(c(as.data.frame(found)), c(as.data.frame(quietly(measure(psa, ...)))))
    found
  }
  expect_equal(same(evppi, pars = "a")$evppi, normal_value(1), tolerance = 0.01)
  same(evpi)
  same(expected_loss)
  same(evsi, study = study_normal_mean("a", 2), n = 4, seed = 1)
  terms <- list(population = 100, horizon = 1, cost_per_participant = 1, n = c(2, 8), seed = 1)
  do.call(same, c(list(best_size, study = study_normal_mean("a", 2)), terms))
  cases <- scenarios(one = as_psa(runs$outputs, runs$inputs), two = as_psa(runs$outputs, runs$inputs))
  expect_equal(quietly(evpi(cases, priors = priors))$evpi, rep(normal_value(sqrt(2)), 2), tolerance = 0.01)
})

test_that("one option gives voi's shape to a whole script", {
  before <- options(evsips.voi_shape = TRUE)
  on.exit(options(before))
  runs <- normal_runs()
  expect_equal(sapply(list(runs$outputs, 2 * runs$outputs), evpi), c(1, 2) * gain(runs$outputs))
  expect_named(quietly(evppivar(runs$outputs[, 2], runs$inputs, "a")), c("pars", "evppi"))
  expect_named(quietly(evsivar(runs$outputs[, 2], runs$inputs, "normal_known", pars = "a")), c("n", "evsi"))
  draws <- function(n) data.frame(a = stats::rnorm(n), b = stats::rnorm(n))
  expect_named(quietly(evppi_mc(function(a, b) c(0, a + b), draws, "a", 9, 9)), "evppi")
  toy <- toy(300)
  value <- quietly(evsi(toy$outputs, toy$inputs, "binary", pars = "p", n = c(20, 80), seed = 1))
  best <- c("enbsmax", "nmax", "nlower", "nupper")
  expect_named(quietly(enbs(value, 100, 20, 100, 5)), c("n", "k", "enbs", "sd", "pce", "ind", best))
  expect_named(quietly(enbs(value, 100, 20, c(100, 200), 5)), c("n", "k", "enbs", "sd", "pce", "pop", best))
})
