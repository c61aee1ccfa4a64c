#' Run a model: an Excel workbook, or a function
#'
#' `run_workbook()` calculates an Excel model without Excel, from the cells that call `RAND()` to each strategy's cost
#' and effect, and records every parameter. Each formula on the way must first give the value that was saved with it.
#' No macro is run, no link is followed, and the file is never changed. `run_model()` runs a function on draws from its
#' priors, which are then already declared. Both draw scrambled Sobol' points in independent batches, and every interval
#' comes from the spread between those. Print the result to see what was found.
#'
#' @param file An xlsx or xlsm file.
#' @param costs,effects Each strategy's total cost and effect: addresses such as `"Results!F9"`, ranges, or defined
#'   names. Left out, the error lists the likeliest.
#' @param overrides A named list with a value or a formula for some cells, such as the switch that turns on the PSA.
#' @param parameters Cells to record beside the inputs that are found, perhaps each with a name.
#' @param ... For `run_workbook()`: `strategies`, `currency`, `higher_is_better`, `cohort_size` and `drop_incomplete`,
#'   as in [read_psa()]; and `ignore_saved_psa`, not to compare with a PSA saved in the workbook. For `run_model()`,
#'   options of [as_psa()] that say how to read what the model returns.
#' @param runs How many draws. A power of two is best.
#' @param seed A seed, instead of one drawn from R's generator.
#' @param k Willingness-to-pay values to keep with the PSA.
#' @param model A function of a data frame that has a column for each parameter. It returns a data frame with as many
#'   rows, and with a PSA's headers, such as `cost_old`, `cost_new`, `qaly_old` and `qaly_new`. It is called 32 times; a
#'   slow one can share its rows among cores itself, as with `parallel::parLapply()`.
#' @param priors Each parameter's distribution, in any form that [as_psa()] takes.
#' @return A PSA, as from [read_psa()]. `as.data.frame()` gives one table to save, which keeps its batches.
#' @examplesIf evsips_ready()
#' model <- function(theta) data.frame(nmb_old = 0, nmb_new = 20000 * theta$p - theta$price - 900)
#' psa <- run_model(model, c(p = "beta(15, 85)", price = "gamma(shape=16, scale=125)"), seed = 1)
#' evpi(psa)
#'
#' file <- system.file("python/evsi_ps/problems/model.xlsx", package = "evsips")
#' run_workbook(file, "Results!B2:B3", "Results!C2:C3", list(psa_on = 1), runs = 1024, seed = 1)
#' @export
run_workbook <- function(file, costs = NULL, effects = NULL, overrides = NULL, parameters = NULL, ..., runs = 16384,
                         seed = NULL, k = NULL) {
  cells <- list(costs = costs, effects = effects, overrides = overrides, parameters = parameters)
  arguments <- c(list(path = path.expand(file)), lapply(without_nulls(cells), as.list))
  run_in_core("run_workbook", arguments, runs, seed, k, ...)
}

#' @rdname run_workbook
#' @export
run_model <- function(model, priors, ..., runs = 1024, seed = NULL, k = NULL) {
  if (!is.function(model)) abort("`model` must be a function of the parameters. For Excel, use run_workbook().")
  as_a_table <- function(parameters) {
    outputs <- model(parameters)
    if (is.list(outputs) && !is.data.frame(outputs)) outputs <- as.data.frame(outputs, check.names = FALSE)
    as_table(outputs, "model(parameters)")
  }
  run_in_core("run_model", list(model = as_a_table, priors = prior_sources(priors)), runs, seed, k, ...)
}

run_in_core <- function(name, arguments, runs, seed, k, ...) {
  arguments <- c(arguments, list(runs = runs, rng = as_seed(seed)), named_options(name, list(...)))
  new_psa(call_core(name, arguments, list(parameters = "parameters"), verbose = FALSE), k)
}

#' @export
as.data.frame.evsips_psa <- function(x, ...) call_core("to_frame", list(psa = psa_arguments(describe_psa(x), NULL)$psa))
