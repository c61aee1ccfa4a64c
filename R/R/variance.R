quantity_and_inputs <- function(outputs, inputs, nsim) {
  if (!is.numeric(unlist(outputs)) || NCOL(outputs) != 1) {
    abort("`outputs` must be one number for each draw: the quantity to be estimated.")
  }
  draws <- list(nb = cbind(c(unlist(outputs, use.names = FALSE))), parameters = as_inputs(inputs))
  if (is.null(nsim)) {
    return(draws)
  }
  check_count(nsim, "nsim", draws_of(draws))
  keep_draws(draws, seq_len(nsim))
}

# As in voi, the values' column is named as if it were for a decision.
variance_result <- function(name, draws, arguments, used, renamed = list()) {
  inputs <- usable_inputs(draws$parameters, used)
  reply <- call_core(name, c(list(quantity = draws$nb, inputs = inputs), arguments), c(renamed, quantity = "outputs"))
  column <- sub("var$", "", name)
  names(reply$table)[names(reply$table) == name] <- column
  reply$about[c("measure", "label")] <- list(column, "Expected fall in variance")
  result <- new_result(reply)
  class(result)[1] <- paste0("evsips_", name)
  in_voi_shape(result)
}

#' Value of information for estimation
#'
#' By how much the variance of a quantity is expected to fall, were some parameters learnt exactly (`evppivar()`) or a
#' study run (`evsivar()`). Use these when the aim is to estimate the quantity, and not to choose a strategy.
#'
#' @param outputs The quantity's value in each draw.
#' @param inputs The parameters in the same draws.
#' @param pars As in [evppi()] or [evsi()].
#' @inheritParams evsi
#' @return A data frame of class `evsips_result`, with the fall in variance in the column `evppi` or `evsi`.
#' @examplesIf evsips_ready()
#' set.seed(1)
#' inputs <- data.frame(risk = rbeta(5000, 3, 9), cases = rgamma(5000, 100, 0.1))
#' evppivar(inputs$risk * inputs$cases, inputs, list("risk", "cases"))
#' evsivar(inputs$risk, inputs, study = "binary", pars = "risk", n = 60) # exactly 0.012019
#' @export
evppivar <- function(outputs, inputs, pars = NULL, method = NULL, nsim = NULL, verbose = FALSE, ...,
                     gam_formula = NULL) {
  method <- as_method(method, gam_formula, list(...), "evppivar")
  draws <- quantity_and_inputs(outputs, named_if_a_vector(inputs, pars, gam_formula, substitute(inputs)), nsim)
  groups <- input_groups(pars, draws, "pars")
  arguments <- list(parameters = groups, method = method, gam_formula = gam_formula)
  variance_result("evppivar", draws, arguments, unlist(groups) %||% names(draws$parameters))
}

#' @rdname evppivar
#' @export
evsivar <- function(outputs, inputs, study = NULL, datagen_fn = NULL, pars = NULL, n = 100, aux_pars = NULL,
                    method = NULL, nsim = NULL, verbose = FALSE, ..., gam_formula = NULL, seed = NULL) {
  method <- as_method(method, gam_formula, list(...), "evsivar")
  if (is.null(study %||% datagen_fn)) abort("Say what the study would observe, with `study` or `datagen_fn`.")
  draws <- quantity_and_inputs(outputs, inputs, nsim)
  research <- study_arguments(draws, study, datagen_fn, pars, aux_pars, NULL, n, seed, NULL)
  arguments <- c(research[c("study", "n", "rng")], list(method = method, gam_formula = gam_formula))
  variance_result("evsivar", draws, arguments, names_in(research))
}
