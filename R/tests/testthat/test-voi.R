# Calls of the kinds that voi's users write, against closed forms.
needs_python()
runs <- normal_runs(4000)
nb <- runs$outputs
inputs <- runs$inputs
model_fn <- function(a, b, shift = 0.3) c(0, shift + a + b)
par_fn <- function(n) data.frame(a = rnorm(n), b = rnorm(n), unused = 1)
datagen_fn <- function(inputs, n = 100) data.frame(mean = rnorm(nrow(inputs), inputs$a, 5 / sqrt(n)))
of_a_study <- function(n) normal_value(sqrt(n / (n + 25)))

expect_covers <- function(result, truth, within = 0.15) {
  testthat::expect_true(all(result$lower <= truth & truth <= result$upper))
  testthat::expect_equal(as.numeric(result), truth, tolerance = within)
}

test_that("every column of net benefit is a strategy", {
  table <- data.frame(no_treatment = 0, NMB_a = inputs$a - 1, NMB_b = inputs$b - 1)
  for (x in list(table, as.matrix(table), as_psa(table), read_psa(table), as_psa(table, inputs))) {
    expect_equal(expect_silent(evpi(x))$evpi, gain(table))
  }
  table$no_treatment <- rnorm(4000)
  expect_warning(found <- evpi(table), "Every column of `outputs` was taken as a strategy")
  expect_equal(found$evpi, gain(table))
  export <- data.frame(NMB_a = 1e4 * inputs$a, NMB_b = 1e4 * inputs$b, p = plogis(inputs$a))
  expect_equal(evpi(export)$evpi, gain(export[1:2]))
  expect_warning(expect_equal(evpi(read_psa(data.frame(t1 = 0, t2 = nb[, 2])))$evpi, gain(nb)), "No header names")
})

test_that("one value acts as a number", {
  x <- evpi(nb)
  value <- gain(nb)
  expect_equal(c(sum(x * 1000), max(x, 0), mean(x)), c(1000 * value, value, value))
  expect_equal(c(-x, 1 / x, x - x), c(-value, 1 / value, 0))
  expect_equal(c(x, x, 1), c(value, value, 1))
  expect_equal(round(x, 2), round(value, 2))
  expect_true(x > 0 && x$lower < x$evpi)
  expect_equal(range(x[c("lower", "upper")]), c(x$lower, x$upper))
})

test_that("costs and effects are paired by their names, whatever their role words", {
  costs <- cbind(Old_Cost = 0, New_Cost = inputs$a, Other_Cost = 5)
  effects <- cbind(Other_Eff = 0, Old_Eff = 0, New_Eff = inputs$b)
  expect_equal(evpi(list(c = costs, e = effects, k = 2))$evpi, gain(2 * effects[, c(2, 3, 1)] - costs))
  colnames(effects)[1] <- "Third_Eff"
  expect_input_error(evpi(list(c = costs, e = effects, k = 2)), "paired with another strategy's effects")
})

test_that("a bcea object's comparison is honoured, and its risk aversion is said", {
  effects <- cbind(nb, inputs$b)
  he <- structure(list(e = effects, c = 0 * effects, k = 1, ref = 2, comp = 1), class = c("bcea", "list"))
  expect_message(found <- evppi(he, "b", inputs), "only these strategies are compared: Strategy 1, Strategy 2")
  expect_equal(found$evppi, evppi(nb, inputs, "b")$evppi)
  file <- tempfile(fileext = ".rds")
  saveRDS(he, file)
  expect_warning(read_psa(file), "compares only some of its strategies")
  he$comp <- c(1, 3)
  class(he) <- c("CEriskav", class(he))
  expect_warning(found <- evpi(he), "risk aversion")
  expect_output(print(found), "risk aversion")
})

test_that("what voi ignores under regression is accepted, and so are odd unused inputs", {
  odd <- cbind(inputs, when = Sys.Date(), gap = c(NA, 1), huge = Inf, twice = 1:2, twice = 2:1)
  odd$notes <- as.list(seq_len(4000))
  odd$pair <- cbind(1:4000, 1:4000)
  plain <- evsi(nb, inputs, "normal_known", pars = "a", seed = 1)
  found <- expect_silent(evsi(
    nb, odd, "normal_known", pars = "a", seed = 1, par_fn = stop("not needed"), analysis_args = list(a = 1), ref = 2
  ))
  expect_equal(found$evsi, plain$evsi)
  expect_input_error(quietly(evppi(nb, odd, "gap")), "missing")
  expect_input_error(evppi(nb, inputs, "a", ref = "none"), "`ref` must be")
})

test_that("a formula alone is a GAM, which check_regression shows", {
  skip_if_not_installed("mgcv")
  found <- evppi(nb, inputs, list("a", c("a", "b")), method = "gam", check = TRUE)
  own <- mgcv::gam(nb[, 2] ~ te(a, bs = "cr"), data = inputs)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(check_regression(found)$AIC, AIC(own), tolerance = 1e-6)
  expect_lt(check_regression(found, pars = c("a", "b"), plot = FALSE)$AIC, AIC(own))
  study <- evsi(nb, inputs, "normal_known", pars = "a", n = 1:2, gam_formula = "s(X1)", check = TRUE, seed = 1)
  expect_identical(attr(study, "about")$method, "gam")
  expect_covers(study, normal_value(sqrt(1:2 / 2:3)))
  expect_equal(check_regression(study, n = 2)$gcv, 2 - 2 / 3, tolerance = 0.05)
  expect_input_error(check_regression(study, n = 3), "`n` cannot be 3")
  expect_input_error(check_regression(evpi(nb)), "check = TRUE")
  risk <- inputs$a
  expect_identical(evppi(nb, risk, gam_formula = "s(risk)")$pars, "risk")
})

test_that("earth, importance sampling and moment matching give the closed forms", {
  skip_if_not_installed("earth")
  expect_covers(evppi(nb, inputs, "a", method = "earth"), normal_value(1))
  likelihood <- function(Y, inputs, n = 100) dnorm(Y$mean, inputs$a, 5 / sqrt(n)) # nolint: object_name_linter.
  analysis_fn <- function(data, args, pars) {
    data.frame(a = rnorm(args$draws, data$mean * args$n / (args$n + 25), sqrt(25 / (args$n + 25))))
  }
  set.seed(1)
  found <- compare(
    nb, inputs, "a", datagen_fn = datagen_fn, n = 50, methods = c("is", "mm"), likelihood = likelihood, nsim = 1500,
    analysis_fn = analysis_fn, analysis_args = list(draws = 500), model_fn = model_fn, par_fn = par_fn, Q = 20
  )
  expect_identical(found$method, c("is", "mm"))
  expect_covers(found, rep(of_a_study(50), 2), 0.2)
  prior <- list(prior_mean = 0, prior_sd = 1, sampling_sd = 5)
  both <- function(a, b) rbind(c = c(0, -b), e = c(0, 0.3 + a))
  found <- evsi(
    list(e = cbind(0, 0.3 + inputs$a), c = cbind(0, -inputs$b), k = 1), inputs, "normal_known", pars = "a",
    n = c(25, 100), aux_pars = list(sd = 5), method = "mm", analysis_args = prior, model_fn = both, par_fn = par_fn,
    Q = 15, seed = 1
  )
  expect_covers(found, of_a_study(c(25, 100)))
  expect_input_error(evsi(nb, inputs, datagen_fn = datagen_fn, pars = "a", method = "is"), "needs `likelihood`")
})

test_that("two-level Monte Carlo gives the closed forms, also with correlated parameters", {
  expect_covers(evppi_mc(model_fn, par_fn, "a", 400, 50, mfargs = list(shift = 0), seed = 1), normal_value(1, 0))
  tied <- function(n, a = rnorm(n)) data.frame(a = a, b = rnorm(n, a))
  expect_covers(evppi_mc(model_fn, tied, "a", 400, 50, seed = 1), normal_value(2))
  expect_warning(evppi_mc(model_fn, function(n) tied(n), "a", 20, 50), "correlated with 'b'")
  expect_input_error(evppi_mc(model_fn, par_fn, "c", 10, 10), "not an argument of `model_fn`")
  expect_input_error(evppi_mc(function(a, d) 1:2, par_fn, "a", 10, 10), "needs 'd'")
})

test_that("the value for estimation has its closed form", {
  set.seed(1)
  risk <- data.frame(p = rbeta(20000, 3, 9))
  expect_covers(evsivar(risk$p, risk, study = "binary", pars = "p", n = 60), 0.012019, 0.03)
  expect_equal(evppivar(nb[, 2], inputs, par = "a")$evppi, 1, tolerance = 0.1)
})

test_that("enbs takes any table, and several populations, horizons and rates", {
  table <- data.frame(n = c(10, 50, 200), k = 1, evsi = c(1, 3, 4))
  net <- enbs(table, costs_setup = 100, costs_pp = 20, pop = c(100, 1000), time = c(5, Inf), dis = 0.05)
  people <- rep(c(100, 1000) %o% c(1 - exp(-0.25), 1) / 0.05, each = 3)
  expect_equal(net$enbs, people * table$evsi - 100 - 20 * table$n)
  expect_equal(attr(net, "enbsmax")$nmax, c(50, 200, 50, 200))
  expect_equal(summary(net[net$n < 200 & net$pop == 1000, ])$n, c(50, 50))
  expect_input_error(enbs(table, population = 100, horizon = 5), "column `participants`")
  expect_equal(pop_voi(2, c(0, 100), Inf, 0.05), c(0, 4000))

  trial <- function(n) evsi(nb, inputs, study_two_arm_normal(difference = "a", sd = 5), n = n, seed = 1)
  terms <- list(population = 1000, horizon = 5, cost_per_participant = 3)
  whole <- do.call(enbs, c(list(trial(c(10, 50, 400))), terms))
  expect_equal(do.call(enbs, c(list(rbind(trial(10), trial(c(50, 400)))), terms))$enbs, whole$enbs)
  expect_equal(summary(whole[whole$n != summary(whole)$n, ])$n, 10)
  mixed <- rbind(trial(10), evsi(nb, inputs, "normal_known", pars = "a", n = 50, seed = 1))
  expect_input_error(do.call(enbs, c(list(mixed), terms)), "column `participants`")
  expect_equal(quietly(enbs(mixed, 0, 3, 1000, 5, 0))$enbs, 5000 * mixed$evsi - 3 * c(10, 50))
})

test_that("enbs_opt finds the best size, with or without smoothing", {
  skip_if_not_installed("mgcv")
  x <- data.frame(n = seq(100, 900, 100))
  x$enbs <- 1e4 - (x$n - 430)^2 / 10
  expect_equal(unlist(enbs_opt(x)[-1]), c(enbsmax = 9910, nmax = 400, nlower = 400, nupper = 500))
  expect_equal(enbs_opt(x, smooth = TRUE)$nmax, 430, tolerance = 0.02)
})

test_that("a heemod result is read as it is, for each person", {
  draws <- data.frame(.index = 1:4000, .strategy_names = rep(c("I", "II"), each = 4000), inputs, .n_indiv = 1000)
  draws <- cbind(draws, .cost = 1000 * c(rep(5, 4000), 5 - inputs$b), .effect = 1000 * c(rep(2, 4000), 2.3 + inputs$a))
  run <- structure(list(psa = cbind(draws, ly = draws$.effect), resamp_par = c("a", "b")), class = c("psa", "list"))
  expect_equal(evpi(run, k = 1)$evpi, gain(nb))
  expect_equal(import_heemod_inputs(run), inputs)
  expect_equal(net_health_benefit(evpi(import_heemod_outputs(run, k = c(0, 2))))$evpi, evpi(run, k = 2)$evpi / 2)
})

test_that("a long run shows progress, and Ctrl-C in a datagen_fn is an interrupt", {
  expect_match(paste(capture_messages(evppi(nb, inputs, verbose = TRUE)), collapse = ""), "Done 2 of 2")
  skip_on_os("windows")
  stopped <- function(inputs, n) {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(2)
  }
  found <- tryCatch(evsi(nb, inputs, datagen_fn = stopped), interrupt = function(condition) "interrupted")
  expect_identical(found, "interrupted")
  expect_equal(evpi(nb)$evpi, gain(nb))
})

test_that("plots draw every size, and obey the usual options", {
  skip_if_not_installed("ggplot2")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  psa <- as_psa(list(e = cbind(0, 0.3 + inputs$a), c = cbind(0, -inputs$b)), inputs)
  result <- evsi(psa, study = "normal_known", pars = "a", n = 1:12, k = 1:20, seed = 1)
  expect_length(levels(plot(result)$values$series), 12)
  expect_length(unique(ggplot2::layer_data(ggplot2::autoplot(result), 2)$colour), 12)
  expect_identical(plot(result, top = 3)$note, "3 of 12 are shown")
  plot(result, k = 1, xlim = c(1, 100), log = "x")
  expect_true(graphics::par("xlog") && graphics::par("usr")[2] > 2)
  single <- ggplot2::autoplot(result, k = 1, main = "A title", col = "red")
  expect_identical(c(single$labels$title, ggplot2::layer_data(single, 2)$colour[1]), c("A title", "red"))
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(psa, k = 7), 4)$slope, 7)
  expect_warning(plot(result, pch = 3), "does not use pch")
})

test_that("on request, results have voi's columns and no others", {
  toy <- toy(300)
  whole <- quietly(evsi(toy$outputs, toy$inputs, "binary", pars = "p", n = c(20, 80), seed = 1))
  before <- options(evsips.voi_shape = TRUE)
  on.exit(options(before))
  expect_equal(evpi(toy$nb), gain(toy$nb))
  expect_named(evpi(toy$outputs), c("k", "evpi"))
  expect_named(quietly(evppi(toy$outputs, toy$inputs, "p")), c("pars", "k", "evppi"))
  expect_named(quietly(evppi(toy$nb, toy$inputs, "p", se = TRUE)), c("pars", "evppi", "se"))
  result <- quietly(evsi(toy$outputs, toy$inputs, "binary", pars = "p", n = c(20, 80), seed = 1))
  expect_equal(c(as.data.frame(result)), c(as.data.frame(whole))[c("n", "k", "evsi")])
  terms <- list(costs_setup = 100, costs_pp = 20, pop = 100, time = 5)
  net <- function(value) quietly(do.call(enbs, c(list(value), terms)))$enbs
  expect_equal(net(result), net(whole))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off(), add = TRUE)
  expect_setequal(expect_no_warning(plot(result, kind = "k", type = "l"))$values$y, result$evsi)
})
