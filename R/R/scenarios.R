#' Scenarios, their mixture, and a lower price
#'
#' Scenarios are named PSAs of one decision, such as with other survival curves, subgroups or prices. [evpi()],
#' [evppi()], [evsi()], [expected_loss()], [best_size()] and [report()] take them as `outputs`, and their results gain a
#' first column `scenario`. They share their random numbers. `population` and `horizon` may be named by scenario.
#'
#' `mixed()` gives one PSA in which the scenario is itself uncertain, as the parameter `scenario`. Its draws are the
#' scenarios' own, in just the proportions of the weights. `scenarios_of_price()` lowers one strategy's cost. Its
#' results say where that strategy breaks even, and an ENBS has `by_price` and `stops_paying` in `attr(x, "about")`.
#'
#' @param ... For `scenarios()`, named PSAs, files or any `outputs` of [evpi()]; or one list of them. Otherwise options
#'   of [read_psa()], or of [run_workbook()].
#' @param x Scenarios; or for a price, one PSA. For `scenarios_of_column()`, a data frame or a file.
#' @param weights Each scenario's probability, by name.
#' @param strategy The strategy whose price may fall.
#' @param reductions Amounts for each person; or with a `column`, shares of it.
#' @param column For a price, the parameter that holds the drug's cost for each person. For stacked analyses, the column
#'   that separates them, which is looked for if left out.
#' @param file A workbook.
#' @param sheets Its sheets that each hold a scenario.
#' @param overrides For each scenario by name, a named list of overrides as for [run_workbook()].
#' @param seed A seed, instead of one drawn from R's generator.
#' @return A named list of PSAs, of class `evsips_scenarios`; from `mixed()`, one PSA.
#' @examplesIf evsips_ready()
#' cases <- scenarios(Base = example_psa(1000), Rerun = example_psa(1000, seed = 2))
#' evpi(cases)
#' evppi(mixed(cases, c(Base = 0.6, Rerun = 0.4)), pars = "scenario")
#' evpi(scenarios_of_price(cases$Base, "Treatment B", c(0, 5000, 10000)))
#'
#' both <- lapply(cases, as.data.frame)
#' scenarios_of_column(cbind(model = rep(names(both), each = 1000), do.call(rbind, both)), "model")
#' # With a PSA on each of two sheets: scenarios_of_sheets("psa.xlsx", c("Base", "Waning"))
#'
#' file <- system.file("python/evsi_ps/problems/model.xlsx", package = "evsips")
#' rates <- list(Base = list(psa_on = 1), Undiscounted = list(psa_on = 1, discount = 0))
#' scenarios_of_workbook(file, rates, costs = "Results!B2:B3", effects = "Results!C2:C3", runs = 256)
#' @export
scenarios <- function(...) {
  given <- list(...)
  if (length(given) == 1 && is.null(names(given))) given <- as.list(given[[1]])
  if (!length(given) || is.null(names(given)) || !all(nzchar(names(given))) || anyDuplicated(names(given))) {
    abort("Give each scenario a name of its own, as in scenarios(Base = psa, Waning = other).")
  }
  each <- lapply(given, function(own) if (inherits(own, "evsips_psa")) own else read_psa(own))
  checked(structure(each, class = "evsips_scenarios"))
}

checked <- function(cases) {
  summary(cases, k = NULL)
  cases
}

new_scenarios <- function(reply, k = NULL) {
  structure(stats::setNames(lapply(reply$each, new_psa, k), unlist(reply$names)), class = "evsips_scenarios")
}

scenarios_of <- function(how, arguments, options) {
  new_scenarios(call_core("scenarios_of", c(list(how = how, arguments = arguments), named_options(how, options))))
}

#' @rdname scenarios
#' @export
scenarios_of_sheets <- function(file, sheets, ...) {
  scenarios_of("of_sheets", list(path.expand(file), as.list(sheets)), list(...))
}

#' @rdname scenarios
#' @export
scenarios_of_column <- function(x, column = NULL, ...) {
  scenarios_of("of_column", list(if (is.character(x)) path.expand(x) else as_table(x, "x"), column), list(...))
}

#' @rdname scenarios
#' @export
scenarios_of_workbook <- function(file, overrides, ..., seed = NULL) {
  each <- lapply(overrides, function(own) stats::setNames(as.list(own), as.character(names(own))))
  scenarios_of("of_workbook", list(path.expand(file), each), c(lapply(list(...), by_name), list(rng = as_seed(seed))))
}

by_name <- function(value) if (is.null(names(value))) value else as.list(value)

#' @rdname scenarios
#' @export
scenarios_of_price <- function(x, strategy, reductions, column = NULL) {
  psa <- if (inherits(x, "evsips_psa")) x else as_psa(x)
  price <- list(strategy = strategy, reductions = as.list(reductions), column = column)
  spec <- c(psa_arguments(describe_psa(psa), NULL)$psa, list(price = without_nulls(price)))
  cases <- new_scenarios(call_core("scenarios", list(psa = spec)), psa[["k"]])
  structure(cases, before = psa, price = without_nulls(price))
}

#' @rdname scenarios
#' @export
mixed <- function(x, weights) {
  if (!inherits(x, "evsips_scenarios")) abort("`x` must be what scenarios() returned.")
  arguments <- psa_arguments(describe_psa(x), NULL)
  new_psa(call_core("mixed", list(psa = arguments$psa, weights = as.list(weights))), arguments$wtp)
}

# The first scenario stands for them all, where a parameter's name or the usual WTP is needed. A price crosses as one
# PSA and its reductions, so that the core fits one emulator.
describe_scenarios <- function(cases, inputs) {
  if (!is.null(inputs)) abort("Each scenario has its own parameters, so leave out `inputs`.")
  price <- attr(cases, "price")
  if (!is.null(price) && length(price$reductions) == length(cases)) {
    return(c(describe_psa(attr(cases, "before")), list(price = price)))
  }
  each <- lapply(unclass(cases)[names(cases)], describe_psa)
  c(each[[1]], list(scenarios = each))
}

# Only a list keeps its names on the way to the core.
by_scenario <- function(options, has_scenarios) {
  of_people <- has_scenarios & names(options) %in% c("population", "horizon", "discount", "uptake", "prevalent")
  options[of_people] <- lapply(options[of_people], by_name)
  options
}

#' @export
summary.evsips_scenarios <- function(object, k = NULL, ...) {
  call_core("summary", list(psa = psa_arguments(describe_psa(object), NULL)$psa, wtp = k))
}

#' @export
print.evsips_scenarios <- function(x, ...) {
  cat(length(x), "scenarios:", toString(names(x)), "\n")
  invisible(x)
}

#' Expected loss
#'
#' What choosing each strategy loses per person, on average, against choosing with perfect information. It is the sum of
#' the `uncertainty_burden`, which is the EVPI, and the `strategy_burden`, from not being today's best.
#'
#' @inheritParams evpi
#' @return A [result][results] with a row for each `strategy` and willingness to pay.
#' @examplesIf evsips_ready()
#' plot(expected_loss(example_psa(1000), k = seq(0, 150000, 5000)))
#' @export
expected_loss <- function(outputs, nsim = NULL, ..., k = NULL, wtp = NULL, inputs = NULL) {
  refuse_unknown("expected_loss", list(...), of_priors)
  new_result(call_core("expected_loss", psa_arguments(prepare_psa(outputs, inputs, nsim, list(...)), either(k, wtp))))
}
