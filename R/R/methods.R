# From the ways in which voi and BCEA name a method, and its options, to what the core takes.

# What to call instead of each method that is not here.
other_methods <- c(
  inla = "Leave `method` out: the default also takes many parameters.",
  so = "Use method = \"ps\", which also averages within blocks, and chooses their number. Leave out `n.blocks`.",
  sal = "Leave `method` out: the default finds where the decision changes too. Leave out `n.seps`.",
  sad = "Leave `method` out: the default finds where the decision changes too. Leave out `n.seps`."
)

# BCEA writes "GAM". As in voi, a formula alone asks for it.
method_name <- function(method, gam_formula = NULL) {
  if (!is.character(method)) {
    return(method %||% if (!is.null(gam_formula)) "gam")
  }
  method <- unique(tolower(method))
  if (length(method) != 1) abort("`method` must be one name. For several, make a call for each, or use compare().")
  if (method %in% names(other_methods)) {
    abort("evsips does not support `method` = \"", method, "\". ", other_methods[[method]])
  }
  method
}

# `options` are the further arguments of the function `fun`. Only a method from another R package takes any.
as_method <- function(method, gam_formula = NULL, options = list(), fun = "evppi") {
  method <- method_name(method, gam_formula)
  if (is.character(method) && method %in% names(r_methods)) {
    return(r_smoother(method, options, fun))
  }
  refuse_unknown(fun, options, character())
  method
}

# The user's likelihood, bound to the inputs, as a function of one data set and a size.
bound_likelihood <- function(likelihood, inputs, pars, aux_pars) {
  if (!is.function(likelihood) || length(formals(likelihood)) < 2) {
    abort("With `datagen_fn`, method = \"is\" needs `likelihood`: a function of `Y`, `inputs` and perhaps `n`.")
  }
  function(data, n) {
    offered <- without_nulls(c(list(n = n, pars = pars), aux_pars))
    found <- do.call(likelihood, c(list(data, inputs), offered[names(offered) %in% names(formals(likelihood))]))
    if (is.numeric(found)) cbind(c(found)) else abort("`likelihood` must return a number for each row of `inputs`.")
  }
}

bound_analysis <- function(analysis_fn, analysis_args, pars) {
  if (!is.function(analysis_fn) || length(formals(analysis_fn)) < 3) {
    abort("With `datagen_fn`, method = \"mm\" needs `analysis_fn`: a function of `data`, `args` and `pars`.")
  }
  function(data, n) {
    as_table(analysis_fn(data, utils::modifyList(as.list(analysis_args), list(n = n)), pars), "analysis_fn()")
  }
}

# `given` is the caller's environment, which holds voi's arguments. Each is evaluated only if the method needs it.
study_method <- function(method, psa, given, options = list()) {
  method <- method_name(method, given$gam_formula)
  if (!identical(method, "is") && !identical(method, "mm")) {
    return(as_method(method, given$gam_formula, options, "evsi"))
  }
  pars <- input_names(given$pars, psa, "pars")
  is_own <- is.function(given$study) || (is.null(given$study) && !is.null(given$datagen_fn))
  regression <- as_method(given$npreg_method, given$gam_formula, options, "evsi")
  spec <- list(name = method, parameters = pars, regression = regression)
  if (method == "is") {
    inputs <- psa$parameters %||% psa$table
    if (is_own) spec$likelihood <- bound_likelihood(given$likelihood, inputs, unlist(pars), given$aux_pars)
    return(without_nulls(spec))
  }
  if (is_own) {
    spec$analysis_fn <- bound_analysis(given$analysis_fn, given$analysis_args, unlist(pars))
  } else {
    spec$analysis_args <- given$analysis_args
  }
  model <- if (!is.null(given$model_fn %||% given$par_fn)) bound_model(given$model_fn, given$par_fn, unlist(pars))
  without_nulls(c(spec, model[c("model_fn", "par_fn")], quantiles = given$Q))
}

#' A GAM formula with every interaction of some degree
#'
#' @param x Names of parameters.
#' @param degree How many of them each term has.
#' @return Text, for `gam_formula`.
#' @examples
#' all_interactions(c("a", "b", "c"))
#' @export
all_interactions <- function(x, degree = 2) {
  if (!is.character(x) || length(degree) != 1 || !degree %in% seq_along(x)) {
    abort("`x` must be names of parameters, and `degree` a whole number from 1 to how many they are.")
  }
  paste0("te(", utils::combn(x, degree, paste, collapse = ","), ")", collapse = " + ")
}
