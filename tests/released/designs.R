# One design of each kind, on the example's parameters. record.R saves them, and check.R makes them afresh.
every_design <- local({
  risk <- study_binary("p_side_effect_b", dropout = 0.1)
  trial <- study_two_arm_binary("p_event", odds_ratio = "odds_ratio_a", informs = "effect", allocation = 2)
  other <- study_two_arm_binary("p_event", odds_ratio = "odds_ratio_b", informs = "effect")
  curve <- study_weibull(shape = 1.2, scale = "odds_ratio_b")
  count <- function(inputs, n, share) data.frame(events = stats::rbinom(nrow(inputs), n, share * inputs$p_event))
  list(
    binary = risk,
    trial = trial,
    clusters = study_two_arm_normal(difference = "c_event", sd = 5e4, cluster_size = 10, icc = 0.05, bias = 100),
    poisson = study_poisson("p_event", rate_ratio = "odds_ratio_a", follow_up = 2, informs = "both"),
    survival = study_survival("p_event", hazard_ratio = "odds_ratio_b", follow_up = 3, informs = "effect"),
    multinomial = study_multinomial(c("p_side_effect_a", "p_event")),
    diagnostic = study_diagnostic("p_side_effect_a", "p_side_effect_b", prevalence = 0.3),
    combined = risk + study_normal_mean("c_event", sd = 5e4, heterogeneity = 1e3),
    separate = study_separate(risk, study_gamma_mean("c_event", cv = 1)),
    multi_arm = study_multi_arm(trial, other),
    among = study_among(study_log_normal_mean("c_event", cv = 1), those_with = risk),
    beta = study_beta_mean("p_side_effect_b", sd = 0.1),
    effective = study_effective_size(c("p_event", "p_side_effect_b"), c(p_event = 100, p_side_effect_b = 50)),
    time_to_event = study_time_to_event(curve, hazard_ratio = "odds_ratio_a", follow_up = 1, informs = "both"),
    tabulated = study_time_to_event(study_survival_at(2, "p_side_effect_b"), follow_up = 1, accrual = 1),
    ongoing = study_ongoing_trial(curve, at_risk = 100, elapsed = 0.1, dropout_rate = 0.05),
    custom = study_custom(count, pars = "p_event", arms = 2, aux_pars = list(share = 0.5))
  )
})
