# The user's own decision model, written for one set of parameters at a time, as the core calls it.

# The costs and the effects in what a model returned: by their rows' names, or else with the effects first.
outcome_rows <- function(one) {
  initials <- tolower(substr(rownames(one) %||% c("", ""), 1, 1))
  if (initials[1] == "c" && initials[2] != "c") c(costs = 1, effects = 2) else c(costs = 2, effects = 1)
}

outputs_of_model <- function(model_fn, parameters, mfargs) {
  found <- .mapply(model_fn, parameters[intersect(names(parameters), names(formals(model_fn)))], mfargs)
  one <- found[[1]]
  has_costs <- NROW(one) == 2 && !is.null(dim(one))
  is_net_benefit <- is.null(dim(one)) || NROW(one) == 1
  if (!is.numeric(unlist(one)) || !(has_costs || is_net_benefit) || length(unique(lengths(found))) > 1) {
    abort(
      "`model_fn` must return a net benefit for each strategy, or a matrix with two rows, of effects and of costs."
    )
  }
  values <- matrix(unlist(found), length(found), byrow = TRUE)
  if (!has_costs) {
    return(values)
  }
  lapply(outcome_rows(one), function(row) values[, seq(row, ncol(values), 2), drop = FALSE])
}

check_model_arguments <- function(model_fn, known, pars) {
  takes <- formals(model_fn)
  required <- names(takes)[vapply(takes, function(default) identical(deparse(default), ""), TRUE)]
  if (length(lacking <- setdiff(required, c(known, "...")))) {
    abort("`model_fn` needs ", toString(sQuote(lacking, FALSE)), ", which neither `par_fn` nor `mfargs` gives.")
  }
  if (length(unused <- setdiff(pars, names(takes)))) {
    abort("`pars`: ", toString(sQuote(unused, FALSE)), " is not an argument of `model_fn`.")
  }
}

bound_model <- function(model_fn, par_fn, pars, mfargs = NULL) {
  if (!is.function(model_fn) || !is.function(par_fn)) abort("`model_fn` and `par_fn` must both be functions.")
  draw <- function(n, given = list()) as_table(do.call(par_fn, c(list(n), given)), "par_fn(n)")
  known <- names(with_seed(1, draw(2)))
  check_model_arguments(model_fn, c(known, names(mfargs)), pars)
  used <- intersect(known, names(formals(model_fn)))
  list(
    model_fn = function(parameters) outputs_of_model(model_fn, parameters, mfargs[setdiff(names(mfargs), used)]),
    par_fn = function(n, seed, given) with_seed(seed, draw(n, as.list(given)))[used],
    conditions = as.list(intersect(pars, names(formals(par_fn))[-1]))
  )
}

# Whether R's generator ends in one state, whichever it starts in.
sets_its_own_seed <- function(run) {
  state_after <- function(seed) {
    with_seed(seed, {
      run()
      get(".Random.seed", globalenv())
    })
  }
  identical(state_after(1), state_after(2))
}

#' EVPPI by two-level Monte Carlo
#'
#' A slow check that needs no regression. It runs the model `nouter` times `ninner` times.
#'
#' @param model_fn A function with an argument for each parameter. It returns each strategy's net benefit, or a matrix
#'   with a column for each strategy and two rows: the effects and then the costs, unless they are named otherwise.
#' @param par_fn A function of `n` that returns so many draws of the parameters, as a data frame. If others depend on a
#'   parameter that is valued, it must also have an argument of that name, and draw them given its value.
#' @param pars The parameters to value together.
#' @param nouter,ninner Draws of those parameters, and of the others for each. Few inner draws bias the estimate
#'   upwards, which the interval allows for.
#' @param k Willingness-to-pay values, for a model that gives costs and effects.
#' @param mfargs A named list of further arguments for `model_fn`.
#' @inheritParams evsi
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' draws <- function(n) data.frame(a = rnorm(n), b = rnorm(n))
#' # The true value is 0.399.
#' evppi_mc(function(a, b) c(0, a + b), draws, "a", nouter = 100, ninner = 100, seed = 1)
#' @export
evppi_mc <- function(model_fn, par_fn, pars, nouter, ninner, k = NULL, mfargs = NULL, verbose = FALSE, seed = NULL) {
  if (!is.character(pars)) abort("`pars` must be names of arguments of `model_fn`.")
  own <- list(parameters = as.list(pars), outer = nouter, inner = ninner, wtp = k, rng = as_seed(seed))
  arguments <- c(bound_model(model_fn, par_fn, pars, mfargs), own)
  result <- new_result(call_core("evppi_mc", arguments, list(outer = "nouter", inner = "ninner"), verbose))
  result$pars <- paste(pars, collapse = ",")
  if (sets_its_own_seed(function() arguments$model_fn(arguments$par_fn(2, 1, NULL)))) {
    text <- paste(
      "`model_fn` calls set.seed(), so whatever it draws is the same in every run. That error never averages out, and",
      "the interval does not allow for it. Take the call out, and give `seed` here instead."
    )
    doubt(text)
    attr(result, "about")$diagnostics <- rbind(
      data.frame(text = text, code = "reseeded", serious = TRUE), attr(result, "about")$diagnostics
    )
  }
  in_voi_shape(result, columns = c("k", "evppi"))
}
