#' Trials that follow people to an event, and their survival curves
#'
#' `study_time_to_event` is a new study. `study_ongoing_trial` is further follow-up of a trial whose data so far are
#' already in the PSA, so [evsi()] takes `follow_up` for it in place of `n`. The other functions give the curves that
#' those two take, with flexsurv's parameters. `study_weibull` is `exp(-(t / scale)^shape)`, as in [stats::pweibull()],
#' and `study_weibull_ph` is `exp(-scale * t^shape)`.
#'
#' @param control A curve: the only arm's, or the controls'.
#' @param treatment,hazard_ratio,log_hazard_ratio The treated arm's own curve, or its constant hazard ratio.
#' @param follow_up How long the last participant is followed, in the curves' unit of time.
#' @param accrual The time over which participants enter, evenly.
#' @param dropout_rate The hazard of being lost to follow-up.
#' @param at_risk For each arm, with the controls first, the number who are alive and still followed.
#' @param elapsed How long they have been followed so far.
#' @param recruited For each arm, the number who entered. It is only checked against `at_risk`.
#' @param shape,scale,rate,meanlog,sdlog,mu,sigma,Q A curve's parameters: each a name or a known number.
#' @param log_shape,log_scale,log_rate,log_sdlog,log_sigma Their logarithms instead, as flexsurv estimates them.
#' @param times,survival Rising times, and for each the parameter that holds the chance of being alive then. The hazard
#'   is constant from each time to the next.
#' @param ... The options that [studies] describes, such as `informs`.
#' @inheritParams studies
#' @inherit studies return
#' @examples
#' old <- study_weibull(log_shape = "k0", log_scale = "l0")
#' study_time_to_event(old, hazard_ratio = "hr", follow_up = 24, accrual = 12, informs = "effect")
#' new <- study_weibull_ph("gamma", "lambda")
#' study_ongoing_trial(old, new, at_risk = c(140, 150), elapsed = 12, informs = "both")
#' study_exponential("rate")
#' study_gompertz("shape", log_rate = "b")
#' study_log_normal("meanlog", "sdlog")
#' study_log_logistic("shape", "scale")
#' study_gamma("shape", "rate")
#' study_generalised_gamma("mu", "sigma", "Q")
#' study_survival_at(c(12, 24, 36), c("s12", "s24", "s36"))
#' @name survival_studies
NULL

#' @rdname survival_studies
#' @export
study_time_to_event <- function(control, treatment = NULL, hazard_ratio = NULL, log_hazard_ratio = NULL, follow_up,
                                accrual = 0, dropout_rate = 0, allocation = 1, dropout = 0, ...) {
  new_study("TimeToEvent", given())
}

#' @rdname survival_studies
#' @export
study_ongoing_trial <- function(control, treatment = NULL, hazard_ratio = NULL, log_hazard_ratio = NULL, at_risk,
                                elapsed, recruited = NULL, dropout_rate = 0, dropout = 0, ...) {
  new_study("OngoingTrial", given())
}

#' @rdname survival_studies
#' @export
study_exponential <- function(rate = NULL, log_rate = NULL) new_study("Exponential", given())

#' @rdname survival_studies
#' @export
study_weibull <- function(shape = NULL, scale = NULL, log_shape = NULL, log_scale = NULL) new_study("Weibull", given())

#' @rdname survival_studies
#' @export
study_weibull_ph <- function(shape = NULL, scale = NULL, log_shape = NULL, log_scale = NULL) {
  new_study("WeibullPH", given())
}

#' @rdname survival_studies
#' @export
study_log_logistic <- function(shape = NULL, scale = NULL, log_shape = NULL, log_scale = NULL) {
  new_study("LogLogistic", given())
}

#' @rdname survival_studies
#' @export
study_gompertz <- function(shape, rate = NULL, log_rate = NULL) new_study("Gompertz", given())

#' @rdname survival_studies
#' @export
study_log_normal <- function(meanlog, sdlog = NULL, log_sdlog = NULL) new_study("LogNormal", given())

#' @rdname survival_studies
#' @export
study_gamma <- function(shape = NULL, rate = NULL, log_shape = NULL, log_rate = NULL) new_study("Gamma", given())

#' @rdname survival_studies
#' @export
study_generalised_gamma <- function(mu, sigma = NULL, Q, log_sigma = NULL) { # nolint: object_name_linter.
  new_study("GeneralisedGamma", given())
}

#' @rdname survival_studies
#' @export
study_survival_at <- function(times, survival) new_study("SurvivalAt", given())
