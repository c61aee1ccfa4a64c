#' Designs with several parts, skewed outcomes, or no model of the data
#'
#' * `study_multi_arm` is one trial of several treatments, whose two-arm comparisons share `n` controls.
#' * `study_separate` is several studies in different people, whose head counts add.
#' * `study_among` is an outcome among those who had an event, such as admission among those with a side effect.
#' * `study_gamma_mean` and `study_log_normal_mean` measure a cost, and `study_beta_mean` a utility.
#' * `study_effective_size` measures any parameters with normal noise, of `prior_n / n` times their variance.
#'
#' @param ... The designs to join; for a skewed outcome, the options that [studies] describes.
#' @param informs `"effect"` or `"both"`, for all the comparisons at once; see [studies].
#' @param outcome A design for a binary, normal, Poisson or skewed outcome.
#' @param those_with The design that counts the event. It sets the size and the head count.
#' @param mean The outcome's mean; with a treated arm, the controls'.
#' @param sd,cv The spread between people: a standard deviation, or its ratio to the mean.
#' @param treatment,ratio,log_ratio The treated arm's mean, or its ratio to the controls'.
#' @param pars Names of parameters, each on a scale where it is roughly normal.
#' @param prior_n The number of people that today's knowledge is worth: one number, or one for each of `pars`.
#'   [prior_sample_size()] finds it from any design.
#' @param arms With several, `n` and `prior_n` are numbers in each, and all the arms are recruited and paid for.
#' @inheritParams studies
#' @inherit studies return
#' @examples
#' study_multi_arm(
#'   study_two_arm_binary("p0", "p1"), study_two_arm_binary("p0", "p2"), informs = "both"
#' )
#' study_separate(study_binary("p_men"), study_binary("p_women"))
#' study_among(study_binary("p_admitted"), those_with = study_binary("p_side_effect"))
#' study_gamma_mean("c_admission", cv = 1.5)
#' study_log_normal_mean("c_usual", cv = 2, ratio = "cost_ratio", informs = "effect")
#' study_beta_mean("u_stable", sd = 0.2)
#' study_effective_size(c("a", "b"), prior_n = c(12, 40))
#' @name more_studies
NULL

#' @rdname more_studies
#' @export
study_multi_arm <- function(..., informs = NULL) {
  new_study("MultiArm", list(informs = informs), lapply(unname(list(...)), as_study))
}

#' @rdname more_studies
#' @export
study_separate <- function(...) new_study("Separate", values = lapply(unname(list(...)), as_study))

#' @rdname more_studies
#' @export
study_among <- function(outcome, those_with) new_study("Among", given())

#' @rdname more_studies
#' @export
study_gamma_mean <- function(mean, sd = NULL, cv = NULL, treatment = NULL, ratio = NULL, log_ratio = NULL,
                             allocation = 1, dropout = 0, ...) {
  new_study("GammaMean", given())
}

#' @rdname more_studies
#' @export
study_log_normal_mean <- function(mean, sd = NULL, cv = NULL, treatment = NULL, ratio = NULL, log_ratio = NULL,
                                  allocation = 1, dropout = 0, ...) {
  new_study("LogNormalMean", given())
}

#' @rdname more_studies
#' @export
study_beta_mean <- function(mean, sd, treatment = NULL, allocation = 1, dropout = 0, ...) new_study("BetaMean", given())

#' @rdname more_studies
#' @export
study_effective_size <- function(pars, prior_n, dropout = 0, arms = NULL, follow_up = NULL) {
  by_name <- if (is.null(names(prior_n))) prior_n else as.list(prior_n)
  options <- list(prior_n = by_name, dropout = dropout, arms = arms, follow_up = follow_up)
  new_study("EffectiveSize", options, unname(as.list(pars)))
}
