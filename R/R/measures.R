#' Expected value of perfect information
#'
#' @param outputs The PSA's outcomes: a net benefit matrix or data frame with one column for each strategy,
#'   `list(e, c, k)`, a `bcea` object, a dampack `psa`, a hesim `ce`, or what `heemod::run_psa()` or [read_psa()]
#'   returns. A data frame whose headers name costs and effects is read as [as_psa()] reads it.
#' @param nsim Use only the first `nsim` draws.
#' @param k,wtp Willingness-to-pay values, under either name. By default those in `outputs`.
#' @param inputs The parameters' draws: a data frame or matrix, or what `BCEA::createInputs()` returns. By default those
#'   in `outputs`.
#' @param ... `priors`, `exact_priors` and `more_draws`, as in [as_psa()]. Where the method is `"earth"` or `"bart"`,
#'   also the arguments of `earth::earth()` or `dbarts::bart()`, such as `degree`. Any other is an error.
#' @return A data frame of class `evsips_result`: see [results].
#' @examplesIf evsips_ready()
#' evpi(example_psa(1000), k = c(30000, 75000))
#' @export
evpi <- function(outputs, nsim = NULL, ..., k = NULL, wtp = NULL, inputs = NULL) {
  refuse_unknown("evpi", list(...), of_priors)
  psa <- prepare_psa(outputs, inputs, nsim, list(...))
  in_voi_shape(new_result(call_core("evpi", psa_arguments(psa, either(k, wtp)))))
}

#' Expected value of partial perfect information
#'
#' Takes voi's call, `evppi(outputs, inputs, pars)`, or BCEA's, `evppi(he, param_idx, input)`.
#'
#' @inheritParams evpi
#' @param pars Names or positions of parameters to value together, or a list of such groups. By default every parameter
#'   alone, ranked.
#' @param method `"ps_auto"` (the default), `"ps"`, `"ps_reg"`, `"gam"` or `"gp"` (mgcv), `"earth"`, `"bart"` (dbarts),
#'   or a function `smoother(x, y)` of two matrices that returns the conditional mean of `x` given `y`. For a study's
#'   EVSI also `"is"` or `"mm"`, which are independent checks: importance sampling and moment matching.
#' @param gam_formula The terms for `"gam"` to fit, such as `"s(a) + te(b, c)"`. Given alone, it chooses that method.
#' @param ref The name or number of the strategy over which a regression takes increments. The default method gives the
#'   same for any. For a `bcea` object it is by default the first comparator, as in BCEA.
#' @param verbose Whether to show progress from the start. A long run shows it anyway, in an interactive session or with
#'   `options(evsips.progress = TRUE)`.
#' @param check Whether to keep what [check_regression()] needs.
#' @param se,B,residuals,tidy Accepted from voi and BCEA scripts, and of no effect: there is always a standard error.
#' @param he,param_idx,input BCEA's names for `outputs`, `pars` and `inputs`.
#' @param N As in BCEA, use a random sample of `N` draws.
#' @param plot Only `FALSE` is supported. Call `plot()` on the result.
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' psa <- example_psa(1000)
#' evppi(psa, pars = list(efficacy = c("odds_ratio_a", "odds_ratio_b"), "p_event"))
#' plot(evppi(psa))
#' @export
evppi <- function(outputs = NULL, inputs = NULL, pars = NULL, method = NULL, ..., k = NULL, wtp = NULL, nsim = NULL,
                  gam_formula = NULL, se = TRUE, B = NULL, verbose = FALSE, check = FALSE, # nolint: object_name_linter.
                  he = NULL, param_idx = NULL, input = NULL, N = NULL, plot = FALSE, residuals = TRUE, # nolint
                  ref = NULL, tidy = TRUE) {
  method <- as_method(method, gam_formula, c(besides_priors(list(...)), list(plot = plot)[!isFALSE(plot)]))
  inputs_code <- substitute(inputs)
  # In BCEA's order the parameters come before the inputs, and R fills the unnamed arguments from the left.
  unnamed <- without_nulls(list(outputs = outputs, inputs = inputs, pars = pars))
  if (is.null(he)) {
    he <- outputs
    unnamed$outputs <- NULL
  }
  for (slot in names(unnamed)) {
    value <- unnamed[[slot]]
    if (holds_draws(value)) input <- either(input, value) else param_idx <- either(param_idx, value)
  }
  input <- named_if_a_vector(input, param_idx, gam_formula, inputs_code)
  psa <- with_reference(prepare_psa(he, input, nsim, list(...)), ref, method)
  if (!is.null(N) && N < draws_of(psa)) {
    check_count(N, "N", draws_of(psa))
    psa <- keep_draws(psa, sample.int(draws_of(psa), N))
  }
  own <- list(parameters = input_groups(param_idx, psa, "pars"), method = method, gam_formula = gam_formula)
  used <- unlist(own$parameters) %||% names(Filter(is.numeric, psa$parameters))
  arguments <- c(psa_arguments(psa, either(k, wtp), used), own)
  result <- with_check(new_result(call_core("evppi", arguments, verbose = verbose)), check, arguments)
  in_voi_shape(result, with_se = !missing(se) && isTRUE(se))
}

#' Expected value of sample information
#'
#' Say what the study would observe in one of four ways: a design from [studies]; one of voi's study names with `pars`;
#' a `datagen_fn`; or `summaries` that are already in the inputs. `set.seed()` makes a run repeatable.
#'
#' @inheritParams evppi
#' @param study A design, a named list of competing designs, or `"binary"`, `"trial_binary"` or `"normal_known"`.
#' @param datagen_fn A function of the inputs and `n` that returns the study's summaries, one row for each draw.
#' @param pars,pars_datagen The parameters that the study's data depend on. As in voi, the second overrides the first.
#' @param n Sample sizes, by default 100; with two arms, for each arm. For competing designs it may be a named list.
#' @param follow_up For [study_ongoing_trial()], in place of `n`: lengths of further follow-up.
#' @param aux_pars A list of further arguments for `datagen_fn`, or `list(sd = )` for `"normal_known"`.
#' @param summaries Names or positions of inputs that hold a study's summaries.
#' @param seed A seed, instead of one drawn from R's generator. `attr(result, "about")$seed` repeats a run.
#' @param repeats Data sets to simulate for each draw. By default, with `"ps_auto"`, enough for about 20,000 in all.
#' @param se,B Accepted from voi scripts. There is always a standard error, unless you ask for voi's shape of [results].
#' @param likelihood For `"is"` with a `datagen_fn`: a function of `Y`, a one-row data frame of the study's data, of
#'   `inputs` and perhaps of `n`. It returns the likelihood in each row of `inputs`.
#' @param analysis_fn For `"mm"` with a `datagen_fn`: a function of `data`, `args` and `pars` that returns posterior
#'   draws of `pars`, as a data frame.
#' @param analysis_args Its `args`, to which `n` is added. For voi's studies, the conjugate prior: `a` and `b`; `a1`,
#'   `b1`, `a2` and `b2`; or `prior_mean`, `prior_sd` and `sampling_sd`; and `niter` draws. If it is left out, the
#'   PSA's own draws are the prior.
#' @param model_fn,par_fn For `"mm"`, the model, as in [evppi_mc()]. Without them, the regression stands in for it.
#' @param Q For `"mm"`, how many data sets to analyse.
#' @param npreg_method For `"is"` and `"mm"`, the method that regresses net benefit on `pars`.
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' psa <- example_psa(1000)
#' evsi(psa, summaries = c("y1", "y2", "y3"))
#' set.seed(1)
#' evsi(psa, study = "trial_binary", pars = c("p_side_effect_a", "p_side_effect_b"), n = c(50, 200))
#' @export
evsi <- function(outputs, inputs = NULL, study = NULL, datagen_fn = NULL, pars = NULL, pars_datagen = NULL, n = NULL,
                 aux_pars = NULL, method = NULL, ..., summaries = NULL, k = NULL, wtp = NULL, nsim = NULL, seed = NULL,
                 repeats = NULL, gam_formula = NULL, follow_up = NULL, ref = NULL, likelihood = NULL,
                 analysis_fn = NULL, analysis_args = NULL, model_fn = NULL, par_fn = NULL, npreg_method = NULL,
                 Q = 50, # nolint: object_name_linter.
                 se = TRUE, B = NULL, verbose = FALSE, check = FALSE) { # nolint: object_name_linter.
  psa <- prepare_psa(outputs, inputs, nsim, list(...))
  method <- study_method(method, psa, environment(), besides_priors(list(...)))
  psa <- with_reference(psa, ref, method)
  research <- study_arguments(psa, study, datagen_fn, pars_datagen %||% pars, aux_pars, summaries, n, seed, repeats)
  own <- list(follow_up = follow_up, method = method, gam_formula = gam_formula)
  arguments <- c(psa_arguments(psa, either(k, wtp), names_in(list(research, method))), research, own)
  renamed <- if (is.null(study) && !is.null(datagen_fn)) list(study = "datagen_fn") else list()
  result <- with_check(new_result(call_core("evsi", arguments, renamed, verbose)), check, arguments)
  in_voi_shape(result, with_se = !missing(se) && isTRUE(se))
}

#' Every method on the same draws
#'
#' With a study or `summaries` it compares estimates of the EVSI, and otherwise of the EVPPI of `pars`.
#'
#' @inheritParams evsi
#' @param pars The parameters whose EVPPI to compare, or those of a study as in [evsi()].
#' @param methods The methods to run. By default `"ps_auto"`, `"ps"`, `"ps_reg"` and `"gam"`. For a study,
#'   add `"is"` and `"mm"` as independent checks.
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' compare(example_psa(1000), summaries = c("y1", "y3"))
#' @export
compare <- function(outputs, inputs = NULL, pars = NULL, ..., study = NULL, datagen_fn = NULL, n = NULL,
                    aux_pars = NULL, summaries = NULL, methods = NULL, k = NULL, wtp = NULL, nsim = NULL, seed = NULL,
                    follow_up = NULL, likelihood = NULL, analysis_fn = NULL, analysis_args = NULL, model_fn = NULL,
                    par_fn = NULL, npreg_method = NULL, Q = 50) { # nolint: object_name_linter.
  refuse_unknown("compare", list(...), of_priors)
  psa <- with_reference(prepare_psa(outputs, inputs, nsim, list(...)), NULL, "gam")
  subject <- if (is.null(study %||% datagen_fn %||% summaries)) {
    list(parameters = input_groups(pars, psa, "pars"))
  } else {
    c(study_arguments(psa, study, datagen_fn, pars, aux_pars, summaries, n, seed, NULL), list(follow_up = follow_up))
  }
  methods <- if (!is.null(methods)) lapply(unname(c(methods)), study_method, psa, environment())
  arguments <- c(psa_arguments(psa, either(k, wtp), names_in(subject)), subject, list(methods = methods))
  new_result(call_core("compare", arguments))
}

#' How many people today's knowledge is worth
#'
#' The size of a study of this design that would tell as much about each parameter as is known today. It is what
#' [study_effective_size()] takes as `prior_n`.
#'
#' @inheritParams evsi
#' @param study A design from [studies].
#' @param n The size to simulate, or several. The answer is most precise where it is near `n`.
#' @param pars The parameters to report on. By default those of the design.
#' @return A data frame with `parameter`, `n`, `prior_n`, and the share of the variance that is `explained`.
#' @examplesIf evsips_ready()
#' prior_sample_size(example_psa(2000), study = study_binary("p_event"), seed = 1)
#' @export
prior_sample_size <- function(outputs, inputs = NULL, study, n = 100, pars = NULL, seed = NULL, ...) {
  refuse_unknown("prior_sample_size", list(...), of_priors)
  psa <- prepare_psa(outputs, inputs, NULL, list(...))
  design <- describe_study(study, c(psa, list(several_sizes = length(n) > 1)))
  own <- list(study = design, n = n, parameters = input_names(pars, psa, "pars"), rng = as_seed(seed))
  call_core("prior_sample_size", c(psa_arguments(psa, NULL, names_in(own))["psa"], own))
}

as_draws <- function(x, name) if (is.null(dim(x))) cbind(x) else factors_as_numbers(as_table(x, name))

#' A nested expectation
#'
#' Estimates \eqn{E f(E[X | Y])} from joint draws of \eqn{X} and \eqn{Y}.
#'
#' @param x,y Vectors, matrices or data frames with one row for each draw.
#' @param f A continuous function that maps a matrix with the columns of `x` to one value for each row.
#' @inheritParams evppi
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' x <- rnorm(2000)
#' nested_expectation(x, x + rnorm(2000), function(mean) mean^2) # exactly 0.5
#' @export
nested_expectation <- function(x, y, f, method = NULL, gam_formula = NULL) {
  arguments <- list(
    x = as_draws(x, "x"), y = as_draws(y, "y"), f = f, method = as_method(method, gam_formula),
    gam_formula = gam_formula
  )
  new_result(call_core("nested_expectation", arguments))
}

#' Expected information gain
#'
#' The gain about `theta` from observing `y`, in nats, from joint draws. Each `y` is paired with other draws of `theta`,
#' and their likelihoods are averaged within strata of `y`, on the log scale.
#'
#' @param theta,y Vectors, matrices or data frames with one row for each draw.
#' @param log_likelihood A function of `theta` and `y`, shaped as given, that returns the log-likelihood of each row.
#' @param pairings How many other draws of `theta` each `y` meets.
#' @param seed A seed, instead of one drawn from R's generator.
#' @inherit evpi return
#' @examplesIf evsips_ready()
#' theta <- rnorm(2000)
#' eig(theta, rnorm(2000, theta), function(theta, y) dnorm(y, theta, log = TRUE)) # exactly log(2) / 2
#' @export
eig <- function(theta, y, log_likelihood, pairings = 64, seed = NULL) {
  if (!is.function(log_likelihood)) abort("`log_likelihood` must be a function of `theta` and `y`.")
  # The core pairs row numbers, so that the function gets the draws just as they were given.
  of_rows <- function(rows, data) {
    log_likelihood(if (is.null(dim(theta))) theta[c(rows)] else theta[c(rows), , drop = FALSE], y)
  }
  arguments <- list(theta = cbind(seq_len(NROW(theta))), y = as_draws(y, "y"), log_likelihood = of_rows)
  new_result(call_core("eig", c(arguments, list(pairings = pairings, rng = as_seed(seed)))))
}

#' The error bound of Hironaka and Goda's Theorem 1
#'
#' An upper bound on the mean squared error of `method = "ps"`. It assumes independent draws whose number is a whole
#' number to the power `2 * summaries`, and summaries that are continuous and independent of each other.
#'
#' @param draws,summaries The numbers of draws and of summaries.
#' @param alpha A Lipschitz constant of \eqn{f}.
#' @param beta A Lipschitz constant of \eqn{E[X | Y]} as a function of the summaries' joint distribution function.
#' @param variance The mean over \eqn{Y} of the trace of the covariance of \eqn{X} given \eqn{Y}.
#' @return A number.
#' @examplesIf evsips_ready()
#' mse_bound(10000, 2, alpha = 1, beta = 1, variance = 0.25)
#' @export
mse_bound <- function(draws, summaries, alpha, beta, variance) call_core("mse_bound", given())
