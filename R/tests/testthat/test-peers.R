needs_python()

test_that("BCEA's objects give BCEA's numbers, whichever strategy is the reference", {
  skip_if_not_installed("BCEA")
  smoking <- new.env()
  utils::data("Smoking", package = "BCEA", envir = smoking)
  inputs <- data.frame(a = smoking$eff[, 2], b = smoking$cost[, 4])
  with_reference <- function(ref) {
    BCEA::bcea(smoking$eff, smoking$cost, ref = ref, interventions = smoking$treats, Kmax = 500)
  }
  he <- with_reference(4)
  expect_equal(evpi(he)$evpi, he$evi, tolerance = 1e-10)
  expect_equal(evpi(he)$k, he$k)
  expect_equal(
    evppi(he, 1:2, inputs, method = "gam")$evppi, BCEA::evppi(he, 1:2, inputs, method = "gam")$evppi, tolerance = 1e-4
  )
  created <- BCEA::createInputs(inputs, print_is_linear_comb = FALSE)
  for (ref in 1:3) {
    other <- with_reference(ref)
    expect_identical(as_psa(other), as_psa(he))
    expect_identical(quietly(evppi(other, "a", created)), quietly(evppi(he, "a", inputs)))
  }
})

test_that("voi's chemotherapy data give voi's numbers, and voi takes our result", {
  skip_if_not_installed("voi")
  pars <- c("p_side_effects_t1", "p_side_effects_t2")
  groups <- list(pars, "u_recovery")
  for (outputs in list(voi::chemo_cea, voi::chemo_nb)) {
    ours <- quietly(evppi(outputs, voi::chemo_pars, groups, method = "gam", nsim = 2000))
    theirs <- voi::evppi(outputs, voi::chemo_pars, groups, nsim = 2000)
    expect_equal(ours$evppi, theirs$evppi, tolerance = 1e-4)
    expect_equal(ours$pars, theirs$pars)
  }
  set.seed(1)
  result <- evsi(voi::chemo_cea, voi::chemo_pars, study = "trial_binary", pars = pars, n = c(100, 250, 1000))
  expect_equal(result$evsi[result$n == 250 & result$k == 20000], 283, tolerance = 0.04)
  theirs <- voi::enbs(result, costs_setup = c(5e6, 1e7), costs_pp = c(28000, 42000), pop = 46000, time = 10)
  ours <- quietly(enbs(result, costs_setup = c(5e6, 1e7), costs_pp = c(28000, 42000), pop = 46000, time = 10))
  for (column in c("enbs", "enbsmax", "nmax")) expect_equal(ours[[column]], theirs[[column]])
  expect_equal(pop_voi(1:2, 100, 5:6), voi::pop_voi(1:2, 100, 5:6))
})

test_that("BCEA's evppi passes our objects on, and its comparison gives its numbers", {
  skip_if_not_installed("BCEA")
  data <- toy()
  psa <- as_psa(data$outputs, data$inputs)
  expect_identical(BCEA::evppi(psa, "p"), evppi(psa, "p"))
  expect_identical(BCEA::evppi(psa, pars = "p", k = 1000), evppi(psa, pars = "p", k = 1000))
  he <- BCEA::bcea(data$outputs$e, data$outputs$c, ref = 1, .comparison = 3, k = c(18000, 20000))
  ours <- suppressMessages(evppi(he, "p", data$inputs, method = "gam"))
  expect_equal(ours$evppi, BCEA::evppi(he, "p", data$inputs)$evppi, tolerance = 1e-4)
})
