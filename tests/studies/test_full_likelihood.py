"""A design is worth what its data are worth."""

import numpy as np
import pandas as pd
import pytest
from full_likelihood import CASES, UTILITY
from scipy import stats

import evsi_ps as ev
from evsi_ps import studies as s


@pytest.mark.parametrize("name", CASES)
def test_within_five_percent_of_the_full_likelihood(name):
    assert CASES[name].value(2**14) == pytest.approx(CASES[name].full_value(), rel=0.05)


def psa_of(prior, net_benefit):
    m = np.random.default_rng(0).permutation(prior.ppf((np.arange(2**14) + 0.5) / 2**14))
    return ev.PSA(pd.DataFrame({"m": m, "nmb_old": 0.0, "nmb_new": net_benefit(m)}))


def test_a_skewed_utility_at_three_sizes():
    psa, design = psa_of(UTILITY, lambda m: 10_000 * (m - 0.68)), s.BetaMean("m", 0.3)
    found = ev.evsi(psa, study=design, n=[10, 25, 100], rng=1, repeats=8).table["evsi"]
    assert list(found) == pytest.approx([92, 127, 151], rel=0.02)


def test_a_design_still_reports_its_sample_mean():
    """Which is what a user's own likelihood is written for."""
    data = (s.BetaMean("m", 0.3) + s.GammaMean("m", 2))(pd.DataFrame({"m": np.full(40_000, 0.7)}), 25, 1)
    assert (data["mean_1"].std(), np.exp(data["log_mean_2"]).std()) == pytest.approx((0.3 / 5, 2 / 5), rel=0.02)


@pytest.mark.parametrize("kind", [s.BetaMean, s.GammaMean, s.LogNormalMean])
@pytest.mark.parametrize(("sd", "n"), [(1e-4, 1), (1e-3, 4), (0.03, 1_000), (0.03, 10**7)])
def test_with_little_skew_each_is_a_normal_mean(kind, sd, n):
    spread = max(sd / np.sqrt(n), 1e-4)
    psa = psa_of(stats.norm(0.5, spread), lambda m: m - 0.5)
    skewed, normal = (ev.evsi(psa, study=own("m", sd), n=n, rng=1).value for own in (kind, s.NormalMean))
    assert skewed == pytest.approx(normal, rel=0.02)


@pytest.mark.parametrize("kind", [s.BetaMean, s.GammaMean, s.LogNormalMean])
def test_an_uncertain_spread_is_learnt_too(kind):
    psa = psa_of(stats.uniform(0.1, 0.1), lambda m: m - 0.15)
    assert ev.evsi(psa, study=kind(0.6, "m"), n=10_000, rng=1).value == pytest.approx(0.0125, rel=0.02)


def test_an_analysis_that_gives_up_value_says_so():
    assert any("on purpose" in text for text in s.BetaMean("a", 0.3, treatment="b", informs="effect").assumptions)
