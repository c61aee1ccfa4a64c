# Holds today's package to what record.R saved with a release.
library(testthat)
library(evsips, warn.conflicts = FALSE)
source("designs.R")
saved <- readRDS("saved.rds")
results <- saved$results
grDevices::pdf(NULL)
quietly <- function(code) suppressWarnings(code, classes = "evsips_warning")
by_position <- function(names) names[seq_len(match("...", names, nomatch = length(names) + 1) - 1)]
expect_same_columns <- function(now, before) {
  expect_equal(c(as.data.frame(now))[names(before)], c(as.data.frame(before)))
}

test_that("every function has its arguments, in their places", {
  for (name in names(saved$arguments)) {
    before <- as.character(saved$arguments[[name]])
    now <- as.character(names(formals(getExportedValue("evsips", name))))
    expect_identical(setdiff(before, now), character(), label = name)
    expect_identical(now[seq_along(by_position(before))], by_position(before), label = name)
  }
})

test_that("saved results print, plot and subset without Python", {
  for (result in results) {
    expect_output(print(result), attr(result, "about")$heading[1], fixed = TRUE)
    expect_output(print(result[1, ]))
  }
  for (result in results[c("evpi", "evppi", "evsi", "population", "enbs", "compare")]) {
    expect_no_error(plot(result))
    expect_no_error(print(ggplot2::autoplot(result)))
  }
  expect_same_columns(summary(results$enbs), saved$best)
  expect_equal(as.numeric(results$of_net_benefit), results$of_net_benefit$evpi)
  expect_false(reticulate::py_available())
})

test_that("a saved EVSI gives the ENBS and population value that it did", {
  people <- list(results$evsi, population = 500, horizon = 10)
  costs <- list(setup_cost = c(1e5, 2e5), cost_per_participant = 400)
  expect_same_columns(quietly(do.call(enbs, c(people, costs))), results$enbs)
  expect_same_columns(do.call(population_value, people), results$population)
  by_voi <- quietly(enbs(results$evsi, costs_setup = 1e5, costs_pp = 400, pop = 500, time = 10))
  expect_same_columns(by_voi, saved$by_voi)
  for (result in results) expect_true(file.exists(to_excel(result, tempfile(fileext = ".xlsx"))))
})

test_that("saved PSAs and designs can be analysed", {
  for (psa in saved[c("psa", "read")]) {
    expect_output(print(psa), "100 draws")
    expect_no_error(plot(psa))
    expect_equal(quietly(evpi(psa, k = 75000))$evpi, results$of_net_benefit$evpi)
    expect_gt(quietly(evsi(psa, study = saved$study, n = 200, k = 75000, seed = 1))$upper, 0)
  }
})

test_that("a saved design is worth what the same design is today", {
  skip_if(is.null(saved$designs), "this release recorded one design only")
  for (name in names(saved$designs)) {
    size <- if (name == "ongoing") list(follow_up = 1) else list(n = 50)
    value <- function(design) quietly(do.call(evsi, c(list(saved$psa, study = design, k = 75000, seed = 1), size)))
    expect_equal(value(saved$designs[[name]]), value(every_design[[name]]), label = name)
  }
})

test_that("a saved PSA keeps its priors", {
  skip_if(is.null(saved[["with_priors"]]), "this release had no priors")
  now <- quietly(evpi(saved$with_priors))
  expect_gt(attr(now, "about")$explained, 0)
  expect_lt(abs(now$evpi - saved$with_priors_evpi$evpi), saved$with_priors_evpi$se)
})

test_that("saved runs keep their batches, and saved scenarios their prices", {
  skip_if(is.null(saved$evpis), "this release had neither")
  expect_same_columns(quietly(evpi(saved$runs)), saved$evpis$runs)
  expect_same_columns(quietly(evpi(saved$prices, k = 75000)), saved$evpis$prices)
})
