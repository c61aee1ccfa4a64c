#' Value for everyone whom the decision affects
#'
#' @param x A result of [evpi()], [evppi()] or [evsi()], or numbers per person.
#' @param population,horizon People who face the decision each year, and the years for which it stays relevant.
#' @param population_by_year In place of those, the number in each year from this one on.
#' @param ... Not used.
#' @param discount The yearly discount rate, as a fraction. By default 0.035.
#' @param discounting `"yearly"`, the default, leaves the first year undiscounted; `"continuous"` is as in voi.
#' @param delay Years until the results arrive. They come out of the horizon.
#' @param uptake The share of people whose treatment follows the results. By default all.
#' @param prevalent People who have the condition already, and can still be treated by the results when those arrive.
#' @param voi,pop,time,dis voi's names for the same, with continuous discounting.
#' @return `x`, multiplied by the discounted number of people.
#' @examplesIf evsips_ready()
#' population_value(evpi(example_psa(1000)), population = 500, horizon = 10)
#' pop_voi(c(10, 20), pop = 500, time = 10)
#' @export
population_value <- function(x = 1, population = NULL, horizon = NULL, discount = NULL, discounting = NULL,
                             delay = NULL, uptake = NULL, prevalent = NULL, ..., population_by_year = NULL) {
  refuse_dots("population_value", ...)
  people <- by_scenario(given()[-1], !is.null(attr(x, "about")[["scenarios"]]))
  if (is.numeric(x)) x * call_core("people", people) else new_result(
    call_core("population_value", c(describe_result(x, "x"), people))
  )
}

#' @rdname population_value
#' @export
pop_voi <- function(voi, pop, time, dis = 0.035) {
  if (!is.numeric(voi)) {
    return(population_value(voi, pop, time, dis, "continuous"))
  }
  people <- function(pop, time, dis) {
    if (isTRUE(pop == 0) || isTRUE(time == 0)) 0 else population_value(1, pop, time, dis, "continuous")
  }
  voi * mapply(people, pop, time, dis)
}

#' A value of information in units of health
#'
#' Each value over its willingness to pay, so in QALYs or whatever the effects are, and not in money.
#'
#' @param x A result of [evpi()], [evppi()] or [evsi()]. Any rows at a willingness to pay of 0 are left out.
#' @param k Needed only if the PSA held net monetary benefit: the willingness to pay at which that was computed.
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' net_health_benefit(evpi(example_psa(1000)))
#' @export
net_health_benefit <- function(x, k = NULL) {
  new_result(call_core("net_health_benefit", c(describe_result(x, "x"), list(wtp = k)), list(result = "x")))
}

#' Expected net benefit of sampling
#'
#' The population EVSI less the study's cost, at each size, and the best size. There are two sets of arguments. Those of
#' voi mean what they mean there: `costs_pp` is for each unit of `n`, so for a pair of participants in a two-arm trial,
#' and discounting is continuous. With the others, every participant is counted and discounting is yearly.
#'
#' For competing designs, the costs, the timing, `arms`, `meanwhile`, `reversal` and `budget` may each be a named list.
#' To have the sizes chosen for you, or simulated with the accrual that a `recruitment_rate` gives, see [best_size()].
#'
#' @param evsi A result of [evsi()], several bound together, or any data frame with `n`, `evsi` and perhaps `k`. For the
#'   arguments that are not voi's, such a table also needs a column `participants`.
#' @param costs_setup,costs_pp,pop,time,dis,pcut voi's arguments. With several values of `pop`, `time` or `dis`, every
#'   combination is given. `time` may be `Inf`.
#' @param smooth,smooth_df With voi's arguments, how its columns for the best size are found: see [enbs_opt()].
#' @param setup_cost,cost_per_participant,cost_per_cluster,cost_per_time An amount, or a 95% range `c(low, high)` or
#'   `c(low, mean, high)`. The last is for each unit of the design's own time, over its accrual and follow-up.
#' @param recruitment_rate,time_unit,delay The results arrive after participants / `recruitment_rate` years, then the
#'   design's follow-up if `time_unit` says whether that is in `"days"`, `"weeks"`, `"months"` or `"years"`, then
#'   `delay` years.
#' @param arms The strategy that each arm has, with the controls first. A participant forgoes the best mean net benefit
#'   less that of their arm.
#' @param meanwhile The strategy that everyone else has until the results. By default it is the best today.
#' @param market_shares In place of `meanwhile`, each strategy's share until the results: `c(Old = 0.6, New = 0.4)`. The
#'   result then also has what `full_adoption` of today's best strategy would gain with no study.
#' @param reversal The chance that an approval can be withdrawn.
#' @param budget The most that the study may cost, on average.
#' @param planned_size The `n`, or further follow-up, that you mean to run. The verdict gives its ENBS beside the best.
#' @param participants The head count, needed only if the EVSI came from `summaries`.
#' @param tolerance Sizes whose ENBS is within this share of the best count as near-optimal.
#' @inheritParams population_value
#' @inheritParams evpi
#' @return A data frame of class `evsips_result` with `participants`, `evsi`, `population_evsi`, `cost`, `enbs`, `se`,
#'   `lower`, `upper` and `probability_pays`. The last four allow for uncertain costs and the EVSI's own error.
#'   `summary()` gives the best size. With voi's arguments it also has voi's columns, `sd`, `pce`, `enbsmax`, `nmax`,
#'   `nlower` and `nupper`, and its attribute `"enbsmax"`. `attr(x, "about")` has the `assumptions`, and with `arms` or
#'   `meanwhile` the `choices`: approving, approving with research, allowing only in research, and rejecting.
#' @examplesIf evsips_ready()
#' registry <- study_binary("p_side_effect_b")
#' result <- evsi(example_psa(1000), study = registry, n = c(50, 200, 800), seed = 1)
#' net <- enbs(
#'   result, population = 500, horizon = 10, setup_cost = c(3e5, 9e5), cost_per_participant = 2000
#' )
#' summary(net)
#' @export
enbs <- function(evsi, costs_setup = NULL, costs_pp = NULL, pop = NULL, time = NULL, dis = NULL, ..., pcut = NULL,
                 population = NULL, horizon = NULL, setup_cost = NULL, cost_per_participant = NULL, discount = NULL,
                 discounting = NULL, delay = NULL, uptake = NULL, participants = NULL, tolerance = NULL,
                 cost_per_cluster = NULL, cost_per_time = NULL, recruitment_rate = NULL, time_unit = NULL,
                 prevalent = NULL, arms = NULL, meanwhile = NULL, budget = NULL, smooth = FALSE, smooth_df = NULL,
                 population_by_year = NULL, market_shares = NULL, reversal = NULL, planned_size = NULL) {
  refuse_dots("enbs", ...)
  as_voi <- without_nulls(list(
    setup_cost = sorted(costs_setup), cost_per_participant = sorted(costs_pp), population = pop, horizon = time,
    discount = dis, tolerance = pcut
  ))
  voi_names <- list(
    setup_cost = "costs_setup", cost_per_participant = "costs_pp", population = "pop", horizon = "time",
    discount = "dis", tolerance = "pcut"
  )
  own <- without_nulls(mget(names(voi_names)))
  in_voi_terms <- length(as_voi) > 0
  if (in_voi_terms && length(own)) {
    abort(
      "`", voi_names[[names(as_voi)[1]]], "` is one of voi's arguments and `", names(own)[1], "` is not. Use one set."
    )
  }
  options <- c(as_voi, own, mget(setdiff(enbs_terms(), c(names(voi_names), "discounting"))))
  options <- by_scenario(with_named_shares(options), !is.null(attr(evsi, "about")[["scenarios"]]))
  if (is.null(population_by_year) && (is.null(options[["population"]]) || is.null(options[["horizon"]]))) {
    abort("Say whom the decision affects, with `population` and `horizon` (or voi's `pop` and `time`).")
  }
  options$discounting <- discounting %||% if (in_voi_terms) "continuous"
  if (isTRUE(smooth) && !in_voi_terms) abort("`smooth` goes with voi's arguments. Otherwise, use best_size().")
  arguments <- c(describe_evsi(evsi), list(per_n = in_voi_terms), options)
  result <- new_result(call_core("enbs", arguments, c(list(result = "evsi"), if (in_voi_terms) voi_names)))
  if (in_voi_terms) with_voi_columns(result, smooth, smooth_df) else result
}

# Only a list keeps its names on the way to the core.
with_named_shares <- function(options) {
  if (!is.null(options[["market_shares"]])) options$market_shares <- as.list(options[["market_shares"]])
  options
}

# voi takes a range's numbers in any order.
sorted <- function(costs) if (is.numeric(costs)) sort(costs, na.last = TRUE) else costs

describe_evsi <- function(evsi) {
  if (!is.data.frame(evsi)) abort("`evsi` must be what evsi() returned, or a data frame with `n`, `k` and `evsi`.")
  if (inherits(evsi, "evsips_evsivar")) abort("A fall in variance is not money, so it cannot be set against a cost.")
  about <- attr(evsi, "about")
  if (inherits(evsi, "evsips_result") && !is.null(about) && all(c("se", "lower", "upper") %in% names(evsi))) {
    known <- c("method", "pars", "study", "n", "follow_up", "k", about$measure, "se", "lower", "upper", "participants")
    known <- c(known, if (!is.null(about[["scenarios"]])) "scenario")
    return(describe_result(evsi[intersect(names(evsi), known)], "evsi"))
  }
  if (!is.null(about[["people"]])) abort("This result is already a population value. Give the result per person.")
  list(table = plain(evsi)[vapply(evsi, is.atomic, TRUE)])
}

# The arguments of enbs that are not voi's.
enbs_terms <- function() {
  smoothing <- c("smooth", "smooth_df")
  setdiff(names(formals(enbs)), c("evsi", "costs_setup", "costs_pp", "pop", "time", "dis", "...", "pcut", smoothing))
}

#' The best size of a study
#'
#' From a PSA, a design and its costs to the size, or the further follow-up of an ongoing trial, whose net benefit is
#' highest. It chooses the sizes to try, and simulates each with the accrual that its `recruitment_rate` gives.
#'
#' @param n,follow_up The sizes to choose among, if they are not to be searched for.
#' @param k,wtp The one willingness to pay at which the decision is made, under either name.
#' @param pars The parameters that the study's data depend on.
#' @param ... The arguments of [enbs()] that are not voi's: `population`, `horizon`, `cost_per_participant`, `budget`
#'   and so on; and `priors`, as in [as_psa()]. Something must count against a larger study.
#' @inheritParams evsi
#' @return What [enbs()] returns, for the sizes tried. `summary()` gives the best.
#' @examplesIf evsips_ready()
#' found <- best_size(
#'   example_psa(1000), study = study_binary("p_side_effect_b"), k = 75000,
#'   population = 500, horizon = 10,
#'   cost_per_participant = 2000, recruitment_rate = 200, seed = 1
#' )
#' summary(found)
#' @export
best_size <- function(outputs, inputs = NULL, ..., study = NULL, datagen_fn = NULL, pars = NULL, aux_pars = NULL,
                      k = NULL, wtp = NULL, method = NULL, seed = NULL, repeats = NULL, n = NULL, follow_up = NULL) {
  options <- by_scenario(with_named_shares(besides_priors(list(...))), inherits(outputs, "evsips_scenarios"))
  refuse_unknown("best_size", options, setdiff(enbs_terms(), "participants"))
  if (is.null(study %||% datagen_fn)) abort("Say what the study would observe, with `study` or `datagen_fn`.")
  psa <- with_reference(prepare_psa(outputs, inputs, NULL, list(...)), NULL, method)
  research <- study_arguments(psa, study, datagen_fn, pars, aux_pars, NULL, n, seed, repeats, searched = is.null(n))
  arguments <- c(psa_arguments(psa, either(k, wtp), names_in(research)), research, list(method = as_method(method)))
  new_result(call_core("best_size", c(arguments, list(follow_up = follow_up), options), verbose = FALSE))
}

#' A report that can go to a funder
#'
#' Page one is the case for the study. Then come the inputs, the verdict under other assumptions, and an appendix of
#' diagnostics and methods. A PSA and one `k` give everything but the study.
#'
#' @param file The file to write: for Word if it ends in `.docx`, a workbook of the tables if in `.xlsx`, and otherwise
#'   one self-contained HTML page. If anything fails, an existing file is left as it was.
#' @param k,wtp The willingness to pay at which the decision is made, under either name; then any others at which to
#'   give the verdict.
#' @param groups A named list of groups of parameters to value.
#' @param pars The parameters that the study's data depend on.
#' @param ... The arguments of [enbs()] that are not voi's: `population`, `horizon`, `planned_size` and so on. Also
#'   `title`; `effect_unit`, such as `"QALY"`; `labels`, a named vector of words for strategies and parameters;
#'   `perspective`; `price_year`; `severity_weight`, by which effects are multiplied; `gam_formula`, for the study; and
#'   `priors`, as in [as_psa()].
#' @param n,follow_up The sizes to try. If they are left out and something counts against a larger study, they are
#'   chosen as by [best_size()]; otherwise `n` is 100.
#' @inheritParams evsi
#' @return The file's path, invisibly.
#' @examplesIf evsips_ready()
#' report(example_psa(300), file = tempfile(fileext = ".html"))
#' @export
report <- function(outputs, inputs = NULL, file, ..., k = NULL, wtp = NULL, groups = NULL, study = NULL,
                   datagen_fn = NULL, pars = NULL, n = NULL, aux_pars = NULL, summaries = NULL, method = NULL,
                   seed = NULL, repeats = NULL, follow_up = NULL) {
  if (missing(file)) {
    if (!is.character(inputs)) abort("Name the page to write, as in file = \"report.html\".")
    file <- inputs
    inputs <- NULL
  }
  options <- by_scenario(with_named_shares(besides_priors(list(...))), inherits(outputs, "evsips_scenarios"))
  of_the_case <- c("title", "effect_unit", "labels", "perspective", "price_year", "severity_weight")
  refuse_unknown("report", options, c(of_the_case, "gam_formula", enbs_terms()))
  options$labels <- by_name(options[["labels"]])
  psa <- prepare_psa(outputs, inputs, NULL, list(...))
  own <- list(
    output = path.expand(file), groups = input_groups(groups, psa, "groups"),
    method = as_method(method, options$gam_formula), follow_up = follow_up
  )
  own$can_search <- takes_a_size(study %||% datagen_fn)
  research <- study_arguments(psa, study, datagen_fn, pars, aux_pars, summaries, n, seed, repeats)
  arguments <- c(psa_arguments(psa, either(k, wtp), names_in(list(own$groups, research))), own, research, options)
  invisible(call_core("report", arguments, verbose = FALSE))
}
