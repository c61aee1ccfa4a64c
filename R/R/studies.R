new_study <- function(design, options = NULL, values = NULL) {
  structure(
    without_nulls(list(design = design, values = values, options = without_nulls(options))), class = "evsips_study"
  )
}

#' Study designs
#'
#' A value that a design takes is the name of a parameter, or a number if it is known. With one arm, `n` is the number
#' of participants; with two, it is the number of controls. `a + b` measures both outcomes in the same participants.
#'
#' @param probability,sensitivity,specificity Probabilities.
#' @param control,treatment Each arm's probability, mean or rate.
#' @param odds_ratio,risk_ratio,log_odds_ratio,log_risk_ratio,rate_ratio,log_rate_ratio,hazard_ratio,log_hazard_ratio
#'   Instead of `treatment`, its ratio to the control arm.
#' @param mean,difference A normal outcome's mean, or the difference between two arms' means.
#' @param sd The standard deviation between participants: known if a number, and estimated by the study if a parameter.
#' @param rate Events for each person and unit of time.
#' @param follow_up How long each participant is followed. Survival times are censored then.
#' @param probabilities The chances of each destination from one state. Any left over is one more destination.
#' @param prevalence The share of those tested who have the disease. Without it, the study is case-control.
#' @param allocation Treated participants, or cases, for each control.
#' @param dropout The share of participants who are recruited but give no data.
#' @param datagen_fn A function of the inputs and `n` that returns the study's summaries, one row for each draw.
#' @param pars The parameters that `datagen_fn` uses. Naming them adds their EVPPI as a ceiling.
#' @param arms Participants for each unit of `n`.
#' @param aux_pars A list of further arguments for `datagen_fn`.
#' @param ... Designs to combine.
#' @return A list of class `evsips_study`, for the `study` argument of [evsi()].
#' @examples
#' study_two_arm_binary("p_event", odds_ratio = "odds_ratio_b") + study_binary("p_side_effect_b", dropout = 0.1)
#' study_combined(study_normal_mean("utility", sd = 0.2), study_two_arm_normal(difference = "saving", sd = 900))
#' study_poisson("falls", rate_ratio = "rr", follow_up = 2)
#' study_survival("hazard", hazard_ratio = "hr", follow_up = 5, allocation = 2)
#' study_multinomial(c("p_stay", "p_worsen", "p_die"))
#' study_diagnostic("sens", "spec", prevalence = 0.1)
#' study_custom(function(inputs, n) data.frame(y = rbinom(nrow(inputs), n, inputs$p)), pars = "p")
#' @name studies
NULL

#' @rdname studies
#' @export
study_binary <- function(probability, dropout = 0) new_study("Binary", given())

#' @rdname studies
#' @export
study_two_arm_binary <- function(control, treatment = NULL, odds_ratio = NULL, risk_ratio = NULL,
                                 log_odds_ratio = NULL, log_risk_ratio = NULL, allocation = 1, dropout = 0) {
  new_study("TwoArmBinary", given())
}

#' @rdname studies
#' @export
study_normal_mean <- function(mean, sd, dropout = 0) new_study("NormalMean", given())

#' @rdname studies
#' @export
study_two_arm_normal <- function(control = NULL, treatment = NULL, difference = NULL, sd, allocation = 1, dropout = 0) {
  new_study("TwoArmNormal", given())
}

#' @rdname studies
#' @export
study_poisson <- function(rate, treatment = NULL, rate_ratio = NULL, log_rate_ratio = NULL, follow_up = 1,
                          allocation = 1, dropout = 0) {
  new_study("Poisson", given())
}

#' @rdname studies
#' @export
study_survival <- function(rate, treatment = NULL, hazard_ratio = NULL, log_hazard_ratio = NULL, follow_up,
                           allocation = 1, dropout = 0) {
  new_study("Survival", given())
}

#' @rdname studies
#' @export
study_multinomial <- function(probabilities, dropout = 0) {
  new_study("Multinomial", list(dropout = dropout), unname(as.list(probabilities)))
}

#' @rdname studies
#' @export
study_diagnostic <- function(sensitivity, specificity, prevalence = NULL, allocation = 1, dropout = 0) {
  new_study("Diagnostic", given())
}

#' @rdname studies
#' @export
study_custom <- function(datagen_fn, pars = NULL, arms = 1, aux_pars = NULL) {
  if (!is.function(datagen_fn)) abort("`datagen_fn` must be a function of the inputs and `n`.")
  new_study("Custom", given())
}

#' @rdname studies
#' @export
study_combined <- function(...) new_study("Combined", values = lapply(unname(list(...)), as_study))

#' @export
`+.evsips_study` <- function(e1, e2) study_combined(e1, e2)

#' @export
format.evsips_study <- function(x, ...) {
  if (x$design == "Combined") {
    return(paste(vapply(x$values, format, ""), collapse = " + "))
  }
  shown <- Filter(is.atomic, x$options)
  paste0(x$design, "(", toString(c(unlist(x$values), paste(names(shown), "=", vapply(shown, toString, "")))), ")")
}

#' @export
print.evsips_study <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# The calling function's arguments, by name.
given <- function(caller = parent.frame()) {
  names <- names(formals(sys.function(sys.parent())))
  stats::setNames(lapply(names, get, envir = caller), names)
}

as_study <- function(study) {
  if (is.function(study)) study <- study_custom(study)
  if (!inherits(study, "evsips_study")) {
    abort("`study` must be a design such as study_binary(\"p\"), a function, or one of voi's names; see ?studies.")
  }
  study
}

voi_study <- function(study, pars, aux_pars) {
  needs <- c(binary = 1, trial_binary = 2, normal_known = 1)
  if (length(study) != 1 || !study %in% names(needs)) {
    abort("`study` cannot be '", toString(study), "'. Use ", toString(names(needs)), ", or one from ?studies.")
  }
  if (length(pars) != needs[[study]]) {
    abort("The study '", study, "' needs ", needs[[study]], " name(s) in `pars`, but has ", length(pars), ".")
  }
  if (length(extra <- setdiff(names(aux_pars), if (study == "normal_known") "sd"))) {
    abort("The study '", study, "' does not support `", extra[1], "` in `aux_pars`.")
  }
  switch(study,
    binary = study_binary(pars[[1]]),
    trial_binary = study_two_arm_binary(pars[[1]], pars[[2]]),
    normal_known = study_normal_mean(pars[[1]], aux_pars[["sd"]] %||% 1)
  )
}

as_seed <- function(seed) seed %||% sample.int(.Machine$integer.max, 1)

# Run `code` from a seed, and leave the user's random numbers where they were.
with_seed <- function(seed, code) {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  before <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", before, globalenv()))
  set.seed(seed)
  code
}

# The user's function, bound to the inputs, as a function of a size and a seed.
simulator <- function(own, psa) {
  takes <- sub("...", "n", names(formals(own$datagen_fn)), fixed = TRUE)
  if (!"n" %in% takes && length(psa$sizes) > 1) {
    abort("`datagen_fn` has no argument `n`, so it cannot give several sizes.")
  }
  function(n, seed) {
    offered <- without_nulls(list(n = n, pars = own$pars))
    arguments <- c(list(psa$parameters %||% psa$table), offered[names(offered) %in% takes], own$aux_pars)
    data <- with_seed(seed, do.call(own$datagen_fn, arguments))
    if (is.data.frame(data)) factors_as_numbers(as.data.frame(data)) else data
  }
}

# A design, or a list of competing ones, as the core takes it.
describe_study <- function(study, psa) {
  if (is.list(study) && !inherits(study, "evsips_study")) {
    if (length(setdiff(names(study), "")) < length(study)) {
      abort("A list of designs in `study` needs a distinct name for each.")
    }
    return(list(designs = lapply(study, describe_study, psa)))
  }
  study <- as_study(study)
  own <- study$options
  if (study$design == "Combined") study$values <- lapply(study$values, describe_study, psa)
  if (study$design == "Custom") {
    study$options <- list(simulate = simulator(own, psa), parameters = as.list(own$pars), arms = own$arms)
  }
  study
}

# The arguments that say what a study observes, from the several ways in which R users say it.
study_arguments <- function(psa, study, datagen_fn, pars, aux_pars, summaries, n, seed, repeats) {
  pars <- unlist(input_names(pars, psa, "pars"))
  if (!is.null(either(study, datagen_fn))) {
    if (!is.null(datagen_fn)) {
      study <- study_custom(datagen_fn, pars, aux_pars = aux_pars)
    } else if (is.character(study)) {
      study <- voi_study(study, pars, aux_pars)
    } else if (!is.null(pars) || !is.null(aux_pars)) {
      abort("A design names its own parameters, so leave out `pars` and `aux_pars`.")
    }
    n <- n %||% 100
    study <- describe_study(study, c(psa, list(sizes = unlist(n))))
    seed <- as_seed(seed)
  }
  list(study = study, summaries = input_names(summaries, psa, "summaries"), n = n, rng = seed, repeats = repeats)
}
