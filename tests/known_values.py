"""Designs whose EVSI is known from a closed form, an exact sum, or a literal simulation of every patient.

The oracles share no code with the package. The tests check the values, and benchmarks/designs.py the intervals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from full_likelihood import Case, beta
from scipy import special, stats

import evsi_ps as ev
from evsi_ps import studies as s

LITERAL_STUDIES = 400_000


@dataclass(frozen=True)
class Known:
    prior: Callable  # from uniform numbers (dimension, draw) to the parameters
    net_benefit: Callable  # from the parameters to a column for each strategy
    study: s.Study
    size: dict
    oracle: Callable
    dimensions: int = 1
    tolerance: float = 0.03

    def _psa(self, uniform):
        theta = pd.DataFrame(self.prior(uniform))
        columns = np.broadcast_arrays(*self.net_benefit(theta))
        names = ["Old", "New", "Newer"][: len(columns)]
        return ev.PSA(theta.assign(**dict(zip(names, columns, strict=True))), net_benefit=names)

    def random_psa(self, draws, seed):
        return self._psa(np.random.default_rng(seed).random((self.dimensions, draws)))

    def even_psa(self, draws=2**16):
        """Its draws fill the prior evenly, so that little of the error is the PSA's own."""
        uniform = stats.qmc.Sobol(self.dimensions, seed=1).random(draws)
        return self._psa(np.random.default_rng(0).permutation(uniform).T)


def gain(posterior_means, weights):
    """(strategy, data set), with each data set's chance."""
    means = np.array(np.broadcast_arrays(*posterior_means)).reshape(len(posterior_means), -1)
    weights = np.ravel(weights) / np.sum(weights)
    return means.max(axis=0) @ weights - (means @ weights).max()


def gain_from_a_threshold(statistic, weighted_increments):
    """That of the best rule which chooses the new strategy on one side of a threshold."""
    below = np.cumsum(np.ravel(weighted_increments)[np.argsort(statistic, axis=None)])
    return max(below.max(), (below[-1] - below).max()) - max(below[-1], 0)


def quantiles(count):
    return (np.arange(count) + 0.5) / count


def beta_binomial(n, a, b):
    """Each count's posterior mean and chance."""
    events = np.arange(n + 1)
    return (a + events) / (a + b + n), stats.betabinom.pmf(events, n, a, b)


# What a trial learns: the control risk is 0.3, and only the odds ratio is uncertain.

LOG_ODDS_RATIO = stats.norm(-0.2, 0.15)


def odds_ratio_oracle(n, informs, heterogeneity=0):
    lor, events = LOG_ODDS_RATIO.ppf(quantiles(2_000)), np.arange(n + 1)
    increments = np.zeros(n + 1)  # by the number of treated events
    for shift, weight in zip(*special.roots_hermitenorm(15 if heterogeneity else 1), strict=True):
        risk = special.expit(special.logit(0.3) + lor + heterogeneity * shift)
        increments += stats.binom.pmf(events[:, None], n, risk) @ (-lor - 0.1) / len(lor) * weight / np.sqrt(2 * np.pi)
    if informs == "both":
        return gain_from_a_threshold(events, increments)
    log_odds = np.log((events + 0.5) / (n - events + 0.5))
    return gain_from_a_threshold(log_odds - log_odds[:, None], np.outer(stats.binom.pmf(events, n, 0.3), increments))


def odds_ratio(n, informs, tolerance=0.03, **conduct):
    study = s.TwoArmBinary(0.3, log_odds_ratio="lor", informs=informs, **conduct)
    return Known(
        lambda u: {"lor": LOG_ODDS_RATIO.ppf(u[0])},
        lambda t: [0, -t.lor - 0.1],
        study,
        {"n": n},
        partial(odds_ratio_oracle, n, informs, **conduct),
        tolerance=tolerance,
    )


# Three risks, each Beta(30, 70).


def three_risks_oracle(sizes):
    means, chances = zip(*(beta_binomial(n, 30, 70) for n in sizes), strict=True)
    grid = np.meshgrid(*means, indexing="ij")
    return gain([-1_000 * p - cost for p, cost in zip(grid, (0, 15, 20), strict=True)], np.einsum("i,j,k", *chances))


def three_risks(study, sizes):
    return Known(
        lambda u: dict(zip("cab", stats.beta.ppf(u, 30, 70), strict=True)),
        lambda t: [-1_000 * t.c, -1_000 * t.a - 15, -1_000 * t.b - 20],
        study,
        {"n": 50},
        partial(three_risks_oracle, sizes),
        3,
    )


# A normal trial: the gain is N(300, 1000^2), and one person's outcome has a standard deviation of 10,000.


def normal_oracle(error_variance):
    spread = 1_000**2 / np.sqrt(1_000**2 + error_variance)
    return spread * stats.norm.pdf(300 / spread) - 300 * stats.norm.sf(300 / spread)


def normal(error_variance, **conduct):
    return Known(
        lambda u: {"d": stats.norm.ppf(u[0], 300, 1_000), "b": stats.norm.ppf(u[1], 400, 500)},
        lambda t: [0, t.d],
        s.TwoArmNormal(difference="d", sd=10_000, **conduct),
        {"n": 200},
        partial(normal_oracle, error_variance),
        2,
    )


SAMPLING_VARIANCE = 2 * 10_000**2 / 200


# A prior sample size.


def quadratic_oracle():
    """With n = n0 the posterior mean and the posterior each have half the prior's variance of 0.2."""
    means = stats.norm.ppf(quantiles(200_000), 0, np.sqrt(0.1))
    return gain([0, -1_000 + 5_000 * (means**2 + 0.1)], np.ones(len(means)))


def ades_prior(u):
    control = stats.beta.ppf(u[0], 15, 85)
    treated = special.expit(special.logit(control) + stats.norm.ppf(u[1], -1.5, np.sqrt(1 / 3)))
    quality = special.expit(stats.norm.ppf(u[2], 0.6, np.sqrt(1 / 6)))
    return {"control": control, "treated": treated, "quality": quality, "side_effect": stats.beta.ppf(u[3], 3, 9)}


def ades_net_benefit(t):
    """Ades, Lu and Claxton (2004), at 75,000 for each of 30 years, over a life with no event."""
    of_an_event = 75_000 * 30 * (1 - t["quality"]) / 2 + 200_000
    return [-t["control"] * of_an_event, -t["treated"] * of_an_event - 15_000 - t["side_effect"] * (75_000 + 100_000)]


def ades_oracle():
    others = ades_prior(stats.qmc.Sobol(4, seed=2).random(2**18).T) | {"side_effect": 0}
    old, new = (values.mean() for values in ades_net_benefit(others))
    risk, chance = beta_binomial(60, 3, 9)
    return gain([old, new - 175_000 * risk], chance)


# Weibull survival in months, with (log shape, log scale) normal in each arm.

ROOT = np.linalg.cholesky([[0.012, -0.007], [-0.007, 0.016]])
LOG_SCALES = (3.6, 3.95)
TABLE_TIMES = (3, 6, 9, 12, 15, 18, 21, 24)


def log_parameters(z, arm):
    return ROOT @ z + np.array([[0.1], [LOG_SCALES[arm]]])


def months_lived(log_shape, log_scale):
    """Up to 240."""
    shape, scale = np.exp(log_shape), np.exp(log_scale)
    return scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, (240 / scale) ** shape)


def posterior_months(arm, people, start, end, studies=20_000):
    """Every patient's time, and the full likelihood on a grid."""
    rng = np.random.default_rng(arm)
    true = log_parameters(stats.norm.ppf(stats.qmc.Sobol(2, seed=arm).random(2**15)[:studies].T), arm)
    shape, scale = np.exp(true)[:, :, None]
    times = scale * ((start / scale) ** shape + rng.exponential(size=(studies, people))) ** (1 / shape)
    log_times, died = np.log(np.minimum(times, end)), times < end
    deaths, sum_of_logs = died.sum(axis=1)[:, None], (log_times * died).sum(axis=1)[:, None]
    steps, log_posterior, months = np.linspace(-4.5, 4.5, 31), [], []
    for step in steps:  # along which the shape is the same
        log_shape, log_scale = log_parameters(np.array([np.full(len(steps), step), steps]), arm)
        k = np.exp(log_shape[0])
        exposure = (np.exp(k * log_times) - start**k).sum(axis=1)[:, None]
        likelihood = deaths * (log_shape - k * log_scale) + (k - 1) * sum_of_logs - exposure * np.exp(-k * log_scale)
        log_posterior.append(likelihood - (step**2 + steps**2) / 2)
        months.append(months_lived(log_shape, log_scale))
    return special.softmax(np.hstack(log_posterior), axis=1) @ np.concatenate(months)


@cache
def weibull_oracle(people, start, end):
    """The arms are independent, so any control arm may be paired with any treated one."""
    control, treated = (posterior_months(arm, people[arm], start, end) for arm in (0, 1))
    increments = 2_500 * (np.quantile(treated, quantiles(2_000)) - np.quantile(control, quantiles(2_000))[:, None])
    return gain([0, increments - 32_000], np.ones(increments.size))


def weibull_prior(u):
    theta = {}
    for arm in (0, 1):
        log_shape, log_scale = log_parameters(stats.norm.ppf(u[2 * arm : 2 * arm + 2]), arm)
        theta |= {f"k{arm}": log_shape, f"l{arm}": log_scale}
        theta |= {f"s{arm}_{t}": np.exp(-((t / np.exp(log_scale)) ** np.exp(log_shape))) for t in TABLE_TIMES}
    return theta


def weibull(study, size, people, start, end):
    return Known(
        weibull_prior,
        lambda t: [2_500 * months_lived(t.k0, t.l0), 2_500 * months_lived(t.k1, t.l1) - 32_000],
        study,
        size,
        partial(weibull_oracle, people, start, end),
        4,
        0.05,
    )


CURVES = [s.Weibull(log_shape=f"k{arm}", log_scale=f"l{arm}") for arm in (0, 1)]
TABLES = [s.SurvivalAt({t: f"s{arm}_{t}" for t in TABLE_TIMES}) for arm in (0, 1)]
UNDER_WAY = {"at_risk": (140, 150), "elapsed": 12, "informs": "both"}


def accrual_oracle(studies=100_000):
    """80 people enter over 18 and are followed for 6 more, with loss at 0.03. The rate is Gamma(20, 500)."""
    rng = np.random.default_rng(0)
    rate = stats.gamma.ppf(quantiles(studies), 20, scale=1 / 500)[:, None]
    times = rng.exponential(1 / rate, (studies, 80))
    censored = np.minimum(6 + rng.uniform(0, 18, times.shape), rng.exponential(1 / 0.03, times.shape))
    means = (20 + (times < censored).sum(axis=1)) / (500 + np.minimum(times, censored).sum(axis=1))
    return gain([0, 0.042 - means], np.ones(studies))


def hazard_ratio_oracle(studies=40_000):
    """The log-rank statistic of 60 an arm, followed to 24 under a log-logistic curve of shape 2 and median 20."""
    rng = np.random.default_rng(0)
    log_ratio = stats.norm.ppf(quantiles(studies), -0.2, 0.25)
    treated = np.arange(120) >= 60
    hazards = rng.exponential(size=(studies, 120)) / np.exp(np.outer(log_ratio, treated))
    order = np.argsort(hazards, axis=1)  # which is the order of the times
    died, arm = np.take_along_axis(hazards, order, 1) < np.log1p((24 / 20) ** 2), treated[order]
    share = np.cumsum(arm[:, ::-1], axis=1)[:, ::-1] / np.arange(120, 0, -1)
    statistic = (died * (arm - share)).sum(axis=1) / (died * share * (1 - share)).sum(axis=1)
    return gain_from_a_threshold(statistic, (-log_ratio - 0.17) / studies)


# An outcome among those with another, and skewed outcomes.


def among_oracle():
    """Side effects are Beta(6, 14), and admission after one is Beta(2, 6)."""
    risks, chances = beta_binomial(60, 6, 14)
    means, weights = [], []
    for count in range(61):
        admitted, chance = beta_binomial(count, 2, 6)
        means.append(800 - 10_000 * risks[count] * admitted)
        weights.append(chances[count] * chance)
    return gain([0, np.concatenate(means)], np.concatenate(weights))


def skewed(prior, threshold, study, outcomes, statistic=lambda y: y):
    """Ten people, whose `statistic` has a sufficient mean."""

    def oracle():
        mean = prior.ppf(quantiles(LITERAL_STUDIES))
        data = outcomes(np.random.default_rng(0), np.tile(mean, (10, 1)))
        return gain_from_a_threshold(statistic(data).mean(axis=0), (mean - threshold) / len(mean))

    return Known(lambda u: {"m": prior.ppf(u[0])}, lambda t: [0, t.m - threshold], study, {"n": 10}, oracle)


def utility():
    """Ten people. No one statistic is sufficient, so the oracle is the exact posterior on a grid."""
    prior, study = stats.beta(70, 30), s.BetaMean("m", sd=0.2)

    def oracle():
        means = Case(study, 10, prior, *beta(0.2)).posterior_means(0)
        return gain([0, means - 0.69], np.full(len(means), 1 / len(means)))

    return Known(lambda u: {"m": prior.ppf(u[0])}, lambda t: [0, t.m - 0.69], study, {"n": 10}, oracle)


COST = stats.gamma(9, scale=100)
COMPARISONS = s.TwoArmBinary("c", "a", informs="both"), s.TwoArmBinary("c", "b", informs="both")

KNOWN = {
    # The oracle's threshold can split tables that have the same difference in events, and so draws on the known control
    # risk after all. No smooth rule does, and in so small a trial that is worth 3% to 4%.
    "effect, 100": odds_ratio(100, "effect", tolerance=0.06),
    "effect, 500": odds_ratio(500, "effect"),
    "both, 100": odds_ratio(100, "both"),
    "both, 500": odds_ratio(500, "both"),
    "heterogeneous odds ratio": odds_ratio(500, "effect", heterogeneity=0.1),
    "MultiArm": three_risks(s.MultiArm(*COMPARISONS), (50, 50, 50)),
    "two trials": three_risks(s.Separate(*COMPARISONS), (100, 50, 50)),
    "Separate": three_risks(s.Separate(s.Binary("a"), s.Binary("b")), (0, 50, 50)),
    "normal": normal(SAMPLING_VARIANCE),
    "heterogeneity": normal(SAMPLING_VARIANCE + 700**2, heterogeneity=700),
    "uncertain bias": normal(SAMPLING_VARIANCE + 500**2, bias="b"),
    "clusters": normal(SAMPLING_VARIANCE * (1 + 19 * 0.05), cluster_size=20, icc=0.05),
    "EffectiveSize": Known(
        lambda u: {"theta": stats.norm.ppf(u[0], 0, np.sqrt(0.2))},
        lambda t: [0, -1_000 + 5_000 * t.theta**2],
        s.EffectiveSize("theta", prior_n=5),
        {"n": 5},
        quadratic_oracle,
    ),
    "Ades": Known(ades_prior, ades_net_benefit, s.Binary("side_effect"), {"n": 60}, ades_oracle, 4),
    "TimeToEvent": weibull(s.TimeToEvent(*CURVES, follow_up=24, informs="both"), {"n": 100}, (100, 100), 0, 24),
    "OngoingTrial, 12": weibull(s.OngoingTrial(*CURVES, **UNDER_WAY), {"follow_up": 12}, (140, 150), 12, 24),
    "OngoingTrial, 36": weibull(s.OngoingTrial(*CURVES, **UNDER_WAY), {"follow_up": 36}, (140, 150), 12, 48),
    "SurvivalAt": weibull(s.OngoingTrial(*TABLES, **UNDER_WAY), {"follow_up": 12}, (140, 150), 12, 24),
    "accrual and loss": Known(
        lambda u: {"rate": stats.gamma.ppf(u[0], 20, scale=1 / 500)},
        lambda t: [0, 0.042 - t.rate],
        s.TimeToEvent(s.Exponential("rate"), follow_up=6, accrual=18, dropout_rate=0.03),
        {"n": 80},
        accrual_oracle,
        tolerance=0.05,
    ),
    "hazard ratio": Known(
        lambda u: {"lhr": stats.norm.ppf(u[0], -0.2, 0.25)},
        lambda t: [0, -t.lhr - 0.17],
        s.TimeToEvent(s.LogLogistic(2, 20), log_hazard_ratio="lhr", follow_up=24, informs="effect"),
        {"n": 60},
        hazard_ratio_oracle,
        tolerance=0.05,
    ),
    "Among": Known(
        lambda u: {"side_effect": stats.beta.ppf(u[0], 6, 14), "admitted": stats.beta.ppf(u[1], 2, 6)},
        lambda t: [0, 800 - 10_000 * t.side_effect * t.admitted],
        s.Among(s.Binary("admitted"), those_with=s.Binary("side_effect")),
        {"n": 60},
        among_oracle,
        2,
    ),
    "GammaMean": skewed(COST, 950, s.GammaMean("m", cv=2), lambda rng, mean: rng.gamma(1 / 4, 4 * mean)),
    "LogNormalMean": skewed(
        COST,
        950,
        s.LogNormalMean("m", cv=2),
        lambda rng, mean: rng.lognormal(np.log(mean / np.sqrt(5)), np.sqrt(np.log(5))),
        np.log,
    ),
    "BetaMean": utility(),
}
