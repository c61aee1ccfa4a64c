"""Each design against a conjugate closed form or quadrature."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import evsi_ps as ev
from evsi_ps import studies

DRAWS = 40_000
GRID = (np.arange(400) + 0.5) / 400


def value(gains, mass):
    """The EVSI when the posterior mean gain takes these values with these probabilities."""
    return np.sum(mass * np.maximum(gains, 0)) - max(np.sum(mass * gains), 0)


def normal_value(mean, sd):
    return sd * (stats.norm.pdf(mean / sd) - abs(mean) / sd * stats.norm.sf(abs(mean) / sd))


def beta_posterior(n, a, b):
    """The posterior mean and the probability of each count."""
    counts = np.arange(n + 1)
    return (a + counts) / (a + b + n), stats.betabinom.pmf(counts, n, a, b)


def gamma_posterior(exposure, shape, rate):
    counts = np.arange(400)
    return (shape + counts) / (rate + exposure), stats.nbinom.pmf(counts, shape, rate / (rate + exposure))


def difference(first, second, shift=0.0):
    return value(first[0][:, None] - second[0] + shift, first[1][:, None] * second[1])


def ratio_by_quadrature(treated, gain, n):
    """A two-arm binary trial on a grid of a Beta(6, 14) baseline and a log ratio N(-0.4, 0.3^2)."""
    base, log_ratio = stats.beta.ppf(GRID, 6, 14)[:, None], stats.norm.ppf(GRID, -0.4, 0.3)
    other, counts = treated(base, log_ratio), np.arange(n + 1)[:, None, None]
    joint = np.einsum(
        "ab,cbr,br->ac",
        stats.binom.pmf(counts[:, 0], n, base.T),
        stats.binom.pmf(counts, n, other),
        gain(base, other),
        optimize=True,
    )
    return np.maximum(joint / 400**2, 0).sum() - max(joint.sum() / 400**2, 0)


def odds(base, log_ratio):
    return special.expit(special.logit(base) + log_ratio)


def survival_by_patient(n, follow_up):
    """The conjugate posterior mean, averaged over trials that are simulated patient by patient."""
    rng = np.random.default_rng(1)
    times = rng.exponential(1 / rng.gamma(4, 1 / 8, (400_000, 1)), (400_000, n))
    gains = 0.55 - (4 + (times < follow_up).sum(1)) / (8 + np.minimum(times, follow_up).sum(1))
    return value(gains, 1 / len(gains))


def unknown_sd(n):
    """Normal-gamma: precision Gamma(5, 5), and the mean N(0.1, sd^2 / 4). The gain is the mean plus the variance."""
    rng = np.random.default_rng(1)
    variance = 1 / rng.gamma(5, 1 / 5, 10**6)
    shift = rng.normal(0, np.sqrt(variance / 4 + variance / n))
    rate = 5 + variance * rng.chisquare(n - 1, 10**6) / 2 + 4 * n / (4 + n) * shift**2 / 2
    return value(0.1 + n / (4 + n) * shift + rate / (4 + n / 2) - 1.25, 1e-6)


def diagnostic_cohort(n):
    """Prevalence Beta(3, 7), sensitivity Beta(8, 2), specificity Beta(9, 3); the gain is linear in each."""
    parts = []
    for cases, prevalence, mass in zip(range(n + 1), *beta_posterior(n, 3, 7), strict=True):
        (found, one), (cleared, other) = beta_posterior(cases, 8, 2), beta_posterior(n - cases, 9, 3)
        parts.append(
            [(found[:, None] + cleared + 0.5 * prevalence - 1.68).ravel(), mass * np.outer(one, other).ravel()]
        )
    return value(*np.concatenate(parts, axis=1))


def theta(size=DRAWS, seed=0):
    rng = np.random.default_rng(seed)
    columns = {"p": rng.beta(6, 14, size), "q": rng.beta(4, 16, size), "log_ratio": rng.normal(-0.4, 0.3, size)}
    columns |= {
        "mu": rng.normal(0.2, 0.5, size),
        "nu": rng.normal(0, 0.4, size),
        "sd": rng.gamma(5, 1 / 5, size) ** -0.5,
    }
    columns |= {
        "rate": rng.gamma(4, 1 / 8, size),
        "rate2": rng.gamma(3, 1 / 7, size),
        "prevalence": rng.beta(3, 7, size),
    }
    columns |= {"sens": rng.beta(8, 2, size), "spec": rng.beta(9, 3, size), "m": rng.normal(0.1, columns["sd"] / 2)}
    columns |= dict(zip("abc", rng.dirichlet([5, 3, 2], size).T, strict=True))
    return pd.DataFrame(columns).assign(
        ratio=np.exp(columns["log_ratio"]), rate_ratio=columns["rate2"] / columns["rate"]
    )


def psa_with(gain, size=DRAWS, seed=0):
    noise = np.random.default_rng([seed, 1]).normal(0, 0.05, size)
    return ev.PSA(theta(size, seed), net_benefit=lambda t: np.column_stack([0 * noise, gain(t) + noise]))


def shifted(posterior, by):
    return value(posterior[0] + by, posterior[1])


CASES = {
    "binary": (studies.Binary("p"), 25, lambda t: t.p - 0.28, lambda: shifted(beta_posterior(25, 6, 14), -0.28)),
    "drop-out": (
        studies.Binary("p", dropout=0.6),
        25,
        lambda t: t.p - 0.28,
        lambda: shifted(beta_posterior(10, 6, 14), -0.28),
    ),
    "unequal arms": (
        studies.TwoArmBinary("p", "q", allocation=3),
        10,
        lambda t: t.p - t.q - 0.08,
        lambda: difference(beta_posterior(10, 6, 14), beta_posterior(30, 4, 16), -0.08),
    ),
    "odds ratio": (
        studies.TwoArmBinary("p", odds_ratio="ratio"),
        40,
        lambda t: t.p - odds(t.p, t.log_ratio) - 0.07,
        lambda: ratio_by_quadrature(odds, lambda p, other: p - other - 0.07, 40),
    ),
    "risk ratio": (
        studies.TwoArmBinary("p", log_risk_ratio="log_ratio"),
        40,
        lambda t: t.p * (1 - t.ratio) - 0.09,
        lambda: ratio_by_quadrature(
            lambda p, log: np.minimum(p * np.exp(log), 1), lambda p, other: p - other - 0.09, 40
        ),
    ),
    "known sd": (studies.NormalMean("mu", 2), 16, lambda t: t.mu, lambda: normal_value(0.2, 0.25 / 0.5**0.5)),
    "estimated sd": (studies.NormalMean("m", "sd"), 8, lambda t: t.m + t.sd**2 - 1.25, lambda: unknown_sd(8)),
    "difference": (
        studies.TwoArmNormal(difference="mu", sd=2, allocation=2),
        24,
        lambda t: t.mu,
        lambda: normal_value(0.2, 0.25 / 0.5**0.5),
    ),
    "two means": (
        studies.TwoArmNormal("nu", "mu", sd=2),
        16,
        lambda t: t.mu - t.nu,
        lambda: normal_value(0.2, (0.25**2 / 0.5 + 0.16**2 / 0.41) ** 0.5),
    ),
    "poisson": (
        studies.Poisson("rate", follow_up=2),
        6,
        lambda t: t.rate - 0.55,
        lambda: shifted(gamma_posterior(12, 4, 8), -0.55),
    ),
    "rate ratio": (
        studies.Poisson("rate", rate_ratio="rate_ratio"),
        12,
        lambda t: t.rate - t.rate2,
        lambda: difference(gamma_posterior(12, 4, 8), gamma_posterior(12, 3, 7)),
    ),
    "survival": (
        studies.Survival("rate", follow_up=1.5),
        10,
        lambda t: 0.55 - t.rate,
        lambda: survival_by_patient(10, 1.5),
    ),
    "little censoring": (
        studies.Survival("rate", follow_up=20),
        3,
        lambda t: 0.55 - t.rate,
        lambda: survival_by_patient(3, 20),
    ),
    "multinomial": (
        studies.Multinomial("a", "b", "c"),
        12,
        lambda t: t.c - 0.22,
        lambda: shifted(beta_posterior(12, 2, 8), -0.22),
    ),
    "with a remainder": (
        studies.Multinomial(["b", "c"]),
        12,
        lambda t: t.a - 0.48,
        lambda: shifted(beta_posterior(12, 5, 5), -0.48),
    ),
    "cohort": (
        studies.Diagnostic("sens", "spec", "prevalence"),
        20,
        lambda t: t.sens + t.spec + 0.5 * t.prevalence - 1.68,
        lambda: diagnostic_cohort(20),
    ),
    "case-control": (
        studies.Diagnostic("sens", "spec", allocation=0.5),
        20,
        lambda t: t.sens - t.spec,
        lambda: difference(beta_posterior(10, 8, 2), beta_posterior(20, 9, 3)),
    ),
    "combined with a function": (
        studies.Poisson("rate") + (lambda t, n, rng: rng.binomial(n, t["p"])),
        12,
        lambda t: t.rate - t.p - 0.15,
        lambda: difference(gamma_posterior(12, 4, 8), beta_posterior(12, 6, 14), -0.15),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_against_its_oracle(name):
    study, n, gain, oracle = CASES[name]
    psa = psa_with(gain)
    if name == "risk ratio":  # a risk ratio can carry a probability past 1, which is refused
        psa = ev.PSA(psa.parameters.join(psa.net_benefit()).query("p * ratio <= 1"), net_benefit=psa.strategies)
    row = ev.evsi(psa, study=study, n=n, rng=1).table.iloc[0]
    assert row["evsi"] == pytest.approx(oracle(), abs=3 * row["se"])
    assert row["se"] < 0.03 * row["evsi"]


@pytest.mark.parametrize("name", ["binary", "unequal arms", "survival"])
def test_intervals_cover_with_many_data_sets_for_each_draw(name):
    study, n, gain, oracle = CASES[name]
    truth = oracle()
    rows = pd.concat(ev.evsi(psa_with(gain, 400, seed), study=study, n=n, rng=seed).table for seed in range(50))
    assert ((rows["lower"] <= truth) & (truth <= rows["upper"])).mean() >= 0.9
    assert (rows["upper"] - rows["lower"]).mean() < 6 * np.sqrt(np.mean((rows["evsi"] - truth) ** 2))


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("risk ratio", "combined with a function")])
def test_evsi_rises_from_zero_to_the_evppi(name):
    study, _, gain, _ = CASES[name]
    result = ev.evsi(psa_with(gain, 4_000), study=study, n=[0, 1, 4, 16, 64, 10**7], rng=2, repeats=2)
    values, ceilings = result.table["evsi"], result.ceilings.iloc[0]
    assert values[0] == 0
    assert (np.diff(values) >= 0).all()
    assert values.iloc[-1] == pytest.approx(ceilings["evppi"], rel=0.02)
    assert ceilings["evppi"] <= ceilings["evpi"]


def test_each_study_says_what_n_means():
    trial = studies.TwoArmBinary("p", "q", allocation=2, dropout=0.1)
    assert trial.description.endswith("on p, q; n controls and 2n treated, 3n participants, of whom 10% drop out")
    assert [
        trial.participants(50),
        (trial + studies.Binary("p")).participants(50),
        studies.Binary("p").participants(50),
    ] == [150, 150, 50]
    data = trial(theta(20_000), 50, 0)
    assert data.mean().to_dict() == pytest.approx({"events_control": 45 * 0.3, "events_treated": 90 * 0.2}, rel=0.01)


@pytest.mark.parametrize(
    ("study", "n", "message"),
    [
        (lambda: studies.Binary("mu"), 10, "'mu', the probability of Binary, must be between 0 and 1.* in draw"),
        (lambda: studies.Poisson("log_ratio"), 10, "'log_ratio'.*zero or more"),
        (lambda: studies.NormalMean("mu", -1), 10, "`sd` must be zero or more"),
        (lambda: studies.NormalMean("mu", "nu"), 10, "'nu', the sd"),
        (lambda: studies.TwoArmBinary("sens", risk_ratio=2), 10, "treated arm's value, from 'sens'"),
        (lambda: studies.TwoArmBinary("p"), 10, "exactly one of"),
        (lambda: studies.Multinomial("sens", "spec"), 10, "'sens', 'spec' add up to"),
        (lambda: studies.Binary("p", dropout=15), 10, "`dropout` must be"),
        (lambda: studies.Binary("pp"), 10, "Did you mean 'p'"),
        (lambda: studies.Binary(0.3), 10, "depends on no parameter"),
        (lambda: studies.Binary("p"), 10.5, "`n` must be a whole number"),
        (lambda: studies.Binary("p"), [5, -1], "`n` must be at least 0"),
        (lambda: studies.Binary("p"), None, r"n=\[50"),
        (lambda: "binary", 10, "must be a design"),
        (lambda: lambda t, n, rng: np.ones(3), 10, r"`study` function.*shape \(3,\)"),
        (lambda: lambda t, n, rng: {"y": t["p"].where(t["p"] > 0.2)}, 10, "NaN in row .*column 'y'"),
    ],
)
def test_bad_input(study, n, message):
    with pytest.raises(ev.InputError, match=message):
        ev.evsi(psa_with(lambda t: t.mu, 100), study=study(), n=n)
