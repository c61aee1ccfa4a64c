"""The data, the costs and the wait all come from one timeline."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import codes

import evsi_ps as ev
from evsi_ps import studies as s

TERMS = {"population": 2_000, "horizon": 10, "recruitment_rate": 300, "time_unit": "months", "cost_per_time": 1e5}


def trial(**more):
    return s.TimeToEvent(s.Exponential(0.015), log_hazard_ratio="lhr", follow_up=3, informs="effect", **more)


def by_the_normal_approximation(n, accrual):
    """The estimate's variance is the sum of each arm's reciprocal events. The strategies tie today."""
    followed = 3 + accrual * (np.arange(1_000) + 0.5) / 1_000
    variance = sum(1 / (n * np.mean(-np.expm1(-hazard * followed))) for hazard in (0.015, 0.015 * np.exp(-0.1)))
    return 50_000 * 0.2**2 / np.sqrt(0.2**2 + variance) * stats.norm.pdf(0)


@pytest.fixture(scope="module")
def psa():
    lhr = np.random.default_rng(0).permutation(stats.norm.ppf((np.arange(2**14) + 0.5) / 2**14, -0.1, 0.2))
    return ev.PSA(pd.DataFrame({"lhr": lhr, "nmb_old": 0.0, "nmb_new": -50_000 * lhr - 5_000}))


@pytest.mark.parametrize("design", [trial(), trial(accrual=40), s.Combined(trial(), s.Binary(0.5))])
def test_each_size_is_simulated_with_its_own_accrual(psa, design):
    net = ev.best_size(psa, study=design, n=[50, 200], rng=1, **TERMS)
    smaller = ev.evsi(psa, study=trial(accrual=4), n=50, rng=1)
    assert by_the_normal_approximation(200, 16) == pytest.approx(2_400, rel=0.02)
    assert list(net.table["evsi"]) == pytest.approx([smaller.value, 2_400], rel=0.04)
    assert list(net.table.loc[1, ["cost", "years_to_results"]]) == pytest.approx([1.9e6, 19 / 12])
    assert "accrual" not in codes(net)


def test_the_search_and_the_report_do_so_too(psa, tmp_path):
    net = ev.best_size(psa, study=trial(), rng=1, **TERMS)
    row = net.best.iloc[0]
    assert row["evsi"] == pytest.approx(by_the_normal_approximation(row["n"], 2 * row["n"] / 25), rel=0.04)
    ev.report(psa, tmp_path / "r.xlsx", study=trial(), n=200, rng=1, **TERMS)
    assert pd.read_excel(tmp_path / "r.xlsx", "ENBS")["evsi"][0] == pytest.approx(2_400, rel=0.04)


def test_a_finished_result_with_another_accrual_is_doubted_and_the_cure_works(psa):
    at_once = ev.evsi(psa, study=trial(), n=200, rng=1)
    assert at_once.value == pytest.approx(1_500, rel=0.04)
    with pytest.warns(ev.EvsiWarning, match="accrual of 0 months.*takes 16, so the EVSI is too low.*accrual=16"):
        assert "only if" in repr(ev.enbs(at_once, **TERMS))
    with pytest.warns(ev.EvsiWarning, match="depend on its accrual.*time_unit"):
        ev.enbs(at_once, **TERMS | {"time_unit": None, "delay": 1})
    assert "accrual" not in codes(ev.enbs(ev.evsi(psa, study=trial(accrual=16), n=200, rng=1), **TERMS))


def test_a_tabulated_curve_bounds_the_recruitment_and_has_a_limit():
    alive = np.random.default_rng(0).beta(20, 20, 2_000)
    psa = ev.PSA(pd.DataFrame({"alive": alive, "nmb_old": 0.0, "nmb_new": 1e5 * (alive - 0.5)}))
    design = s.TimeToEvent(s.SurvivalAt({6: "alive"}), follow_up=2, heterogeneity=0.1)
    found = ev.best_size(psa, study=design, rng=1, **TERMS | {"cost_per_time": 1})
    assert 90 < found.best_n <= 100  # which is four months' recruitment
    assert found.evsi.ceilings["limit"][0] > found.best["evsi"][0]


P, Q = "p_side_effect_a", "p_side_effect_b"
FOLLOWED = {"follow_up": 18}


@pytest.mark.parametrize(
    "design",
    [
        s.Binary(P, **FOLLOWED),
        s.TwoArmBinary(P, Q, **FOLLOWED),
        s.NormalMean(P, 1, **FOLLOWED),
        s.TwoArmNormal(P, Q, sd=1, **FOLLOWED),
        s.Multinomial(P, **FOLLOWED),
        s.Diagnostic(P, Q, **FOLLOWED),
        s.GammaMean(P, cv=1, **FOLLOWED),
        s.LogNormalMean(P, cv=1, **FOLLOWED),
        s.BetaMean(P, 0.1, **FOLLOWED),
        s.EffectiveSize(P, prior_n=10, arms=3, **FOLLOWED),
        s.Custom(lambda theta, n, rng: rng.binomial(n, theta[P]), **FOLLOWED),
        s.Binary(P, follow_up=2) + s.Binary(Q, **FOLLOWED),
        s.Among(s.Binary(P, **FOLLOWED), s.Binary(Q)),
        s.MultiArm(s.TwoArmBinary(P, Q, **FOLLOWED), s.TwoArmBinary(P, "p_event", **FOLLOWED)),
    ],
    ids=lambda design: type(design).__name__,
)
def test_every_design_has_a_follow_up_that_takes_time_and_money(design):
    value = ev.evsi(ev.example(200), study=design, n=50, wtp=75_000, rng=1, repeats=1)
    row, months = ev.enbs(value, **TERMS).table.iloc[0], design.participants(50) / 25 + 18
    assert (row["years_to_results"], row["cost"]) == pytest.approx((months / 12, months * 1e5))
    assert "time" in codes(ev.enbs(value, population=2_000, horizon=10, setup_cost=1))


def test_the_arms_of_an_effective_size_are_paid_for_and_forgo():
    psa = ev.example(500)
    one, two = (ev.evsi(psa, study=s.EffectiveSize(Q, prior_n=20, arms=k), n=50, wtp=75_000, rng=1) for k in (1, 2))
    row = ev.enbs(two, population=1, horizon=1, cost_per_participant=3, arms=psa.strategies[:2]).table.iloc[0]
    means = psa.net_benefit(75_000).mean().to_numpy()
    assert [row["evsi"], row["cost"], row["forgone"]] == pytest.approx([one.value, 300, 50 * (means[1] - means[0])])
