new_study <- function(design, options = NULL, values = NULL) {
  structure(
    without_nulls(list(design = design, values = values, options = without_nulls(options))), class = "evsips_study"
  )
}

#' Study designs
#'
#' A value that a design takes is the name of a parameter, or a number if it is known. With one arm, `n` is the number
#' of participants; with two, it is the number of controls. `a + b` measures both outcomes in the same participants.
#' See also [more_studies], and for any survival curve [survival_studies].
#'
#' Every design with one or two arms of its own also takes these, by name:
#' * `follow_up`: the time from a participant's entry to their outcome, if it is not among the design's arguments.
#' * `informs`: with two arms, `"effect"` if only the relative effect carries over to the model, or `"both"` if the
#'   trial's baseline is the model's too. Left out it is `"both"`, with a warning where the choice matters.
#' * `heterogeneity`: the standard deviation of the chance difference between the study's own effect and the model's, on
#'   the link scale.
#' * `bias`: how far the study's effect is off, on the link scale. As a parameter it is uncertain.
#' * `cluster_size` and `icc`: people are randomised in clusters of this size, with this intracluster correlation.
#'
#' @param probability,sensitivity,specificity Probabilities.
#' @param control,treatment Each arm's probability, mean or rate.
#' @param odds_ratio,risk_ratio,log_odds_ratio,log_risk_ratio,rate_ratio,log_rate_ratio,hazard_ratio,log_hazard_ratio
#'   Instead of `treatment`, its ratio to the control arm.
#' @param mean,difference A normal outcome's mean, or the difference between two arms' means.
#' @param sd The standard deviation between participants: known if a number, and estimated by the study if a parameter.
#' @param rate Events for each person and unit of time.
#' @param follow_up How long each participant is followed. Survival times are censored then. With a `time_unit` in
#'   [enbs()], it counts towards the wait for the results.
#' @param probabilities The chances of each destination from one state. Any left over is one more destination.
#' @param prevalence The share of those tested who have the disease. Without it, the study is case-control.
#' @param allocation Treated participants, or cases, for each control.
#' @param dropout The share of participants who are recruited but give no data.
#' @param datagen_fn A function of the inputs and `n` that returns the study's summaries, one row for each draw.
#' @param pars The parameters that `datagen_fn` uses. Naming them adds their EVPPI as a ceiling.
#' @param arms Participants for each unit of `n`.
#' @param aux_pars A list of further arguments for `datagen_fn`.
#' @param ... The options in the description; for `study_combined`, the designs to combine.
#' @return A list of class `evsips_study`, for the `study` argument of [evsi()].
#' @examples
#' study_two_arm_binary("p_event", odds_ratio = "odds_ratio_b") +
#'   study_binary("p_side_effect_b", dropout = 0.1)
#' study_combined(
#'   study_normal_mean("utility", sd = 0.2), study_two_arm_normal(difference = "saving", sd = 900)
#' )
#' study_two_arm_normal(
#'   difference = "saving", sd = 900, heterogeneity = 50, cluster_size = 20, icc = 0.05
#' )
#' study_poisson("falls", rate_ratio = "rr", follow_up = 2, informs = "effect")
#' study_survival("hazard", hazard_ratio = "hr", follow_up = 5, allocation = 2)
#' study_multinomial(c("p_stay", "p_worsen", "p_die"))
#' study_diagnostic("sens", "spec", prevalence = 0.1)
#' study_custom(function(inputs, n) data.frame(y = rbinom(nrow(inputs), n, inputs$p)), pars = "p")
#' @name studies
NULL

#' @rdname studies
#' @export
study_binary <- function(probability, dropout = 0, ...) new_study("Binary", given())

#' @rdname studies
#' @export
study_two_arm_binary <- function(control, treatment = NULL, odds_ratio = NULL, risk_ratio = NULL,
                                 log_odds_ratio = NULL, log_risk_ratio = NULL, allocation = 1, dropout = 0, ...) {
  new_study("TwoArmBinary", given())
}

#' @rdname studies
#' @export
study_normal_mean <- function(mean, sd, dropout = 0, ...) new_study("NormalMean", given())

#' @rdname studies
#' @export
study_two_arm_normal <- function(control = NULL, treatment = NULL, difference = NULL, sd, allocation = 1, dropout = 0,
                                 ...) {
  new_study("TwoArmNormal", given())
}

#' @rdname studies
#' @export
study_poisson <- function(rate, treatment = NULL, rate_ratio = NULL, log_rate_ratio = NULL, follow_up = 1,
                          allocation = 1, dropout = 0, ...) {
  new_study("Poisson", given())
}

#' @rdname studies
#' @export
study_survival <- function(rate, treatment = NULL, hazard_ratio = NULL, log_hazard_ratio = NULL, follow_up,
                           allocation = 1, dropout = 0, ...) {
  new_study("Survival", given())
}

#' @rdname studies
#' @export
study_multinomial <- function(probabilities, dropout = 0, follow_up = NULL) {
  new_study("Multinomial", list(dropout = dropout, follow_up = follow_up), unname(as.list(probabilities)))
}

#' @rdname studies
#' @export
study_diagnostic <- function(sensitivity, specificity, prevalence = NULL, allocation = 1, dropout = 0,
                             follow_up = NULL) {
  new_study("Diagnostic", given())
}

#' @rdname studies
#' @export
study_custom <- function(datagen_fn, pars = NULL, arms = 1, aux_pars = NULL, follow_up = NULL) {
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
  spelled <- function(value) if (inherits(value, "evsips_study")) format(value) else toString(value)
  shown <- Filter(function(value) is.atomic(value) || inherits(value, "evsips_study"), x$options)
  named <- if (length(shown)) paste(names(shown), "=", vapply(shown, spelled, ""))
  paste0(x$design, "(", toString(c(vapply(x$values, spelled, ""), named)), ")")
}

#' @export
print.evsips_study <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# The calling function's arguments, by name.
given <- function(caller = parent.frame()) {
  names <- names(formals(sys.function(sys.parent())))
  dots <- if ("..." %in% names) eval(quote(list(...)), caller)
  if (sum(nzchar(names(dots))) < length(dots)) abort("A design's further options must be given by name; see ?studies.")
  names <- setdiff(names, "...")
  c(stats::setNames(lapply(names, get, envir = caller), names), dots)
}

as_study <- function(study) {
  if (is.function(study)) study <- study_custom(study)
  if (!inherits(study, "evsips_study")) {
    abort("`study` must be a design such as study_binary(\"p\"), a function, or one of voi's names; see ?studies.")
  }
  study
}
