needs_python()

normal_psa <- function(mean, draws = 4000) {
  x <- sample(qnorm(ppoints(draws)))
  costs <- cbind(Old = 0, New = rep(2000 - mean, draws))
  as_psa(list(c = costs, e = cbind(Old = 0, New = 2 + x), k = 1000), data.frame(x))
}
set.seed(1)
cases <- scenarios(A = normal_psa(1000), B = normal_psa(-500, 3000))
study <- study_normal_mean("x", sd = 10)

test_that("scenarios, their mixture and a price give the known values", {
  expect_equal(evpi(cases)$evpi, c(83.32, 197.80), tolerance = 0.002)
  mixture <- mixed(cases, c(A = 0.6, B = 0.4))
  expect_equal(evpi(mixture)$evpi, 329.11, tolerance = 0.003)
  expect_equal(evppi(mixture, pars = "scenario")$evppi, 200, tolerance = 0.01)
  expect_equal(expected_loss(cases$B)$expected_loss, c(197.80, 697.80), tolerance = 0.002)
  prices <- evpi(scenarios_of_price(cases$B, "New", c(0, 500)))
  expect_equal(prices$evpi[2], 398.94, tolerance = 0.002)
  expect_output(print(prices), "breaks even at a reduction of 500")
  expect_input_error(mixed(cases, c(A = 0.6, B = 0.5)), "add up to 1")
  expect_input_error(scenarios(A = cases$A, B = example_psa(50)), "'B' has the strategies")
})

test_that("a scenario's rows are those of its own PSA, even after saving", {
  file <- tempfile()
  saveRDS(evsi(cases, study = study, n = c(50, 100), seed = 1), file)
  terms <- list(horizon = 5, setup_cost = 2e5, cost_per_participant = 500, meanwhile = "New", delay = 1)
  together <- quietly(do.call(enbs, c(list(readRDS(file), population = c(A = 1000, B = 300)), terms)))
  own <- evsi(cases$B, study = study, n = c(50, 100), seed = 1)
  alone <- quietly(do.call(enbs, c(list(own, population = 300), terms)))
  expect_equal(together[together$scenario == "B", c("enbs", "se")], alone[c("enbs", "se")], ignore_attr = TRUE)
  expect_identical(summary(together)$scenario, c("A", "B"))
  everyone <- population_value(evpi(cases), population = c(A = 1, B = 10), horizon = 1)
  expect_equal(everyone$evpi, c(83.32, 1978), tolerance = 0.002)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(levels(plot(together)$values$series), c("A", "B"))
})

test_that("a price's ENBS says where the study stops paying, and a report sets scenarios side by side", {
  prices <- scenarios_of_price(cases$B, "New", seq(0, 2000, 500))
  result <- evsi(prices, study = study, n = 100, seed = 1)
  net <- quietly(enbs(result, population = 1000, horizon = 5, setup_cost = 2e5, cost_per_participant = 500))
  expect_equal(attr(net, "about")$break_even, 500)
  expect_gt(attr(net, "about")$stops_paying, 1000)
  page <- report(cases, file = tempfile(fileext = ".html"), population = c(A = 7, B = 9), horizon = 1)
  expect_match(paste(readLines(page, warn = FALSE), collapse = ""), "New is best in 1 of 2 scenarios")
})
