"""How a study is run (clusters, dropout, accrual, joining designs), against the textbook's formulas."""

import numpy as np
import pandas as pd
import pytest

import evsi_ps as ev
from evsi_ps import studies as s
from evsi_ps.studies.noise import Noise

SETS = 40_000


def simulated(design, n, **known):
    return design(pd.DataFrame(known, index=range(SETS)), n, 1)


def events(design, size, **known):
    """The mean number in each arm."""
    theta = {name: np.full(SETS, value) for name, value in known.items()}
    return [arm.events.mean() for arm in design._observe_arms(theta, size, Noise(np.random.default_rng(1), SETS, 1))]


@pytest.mark.parametrize(("size", "icc", "dropout"), [(2, 0.5, 0), (5, 0.2, 0), (10, 0.3, 0.6)])
def test_clusters_inflate_the_variance_by_the_design_effect(size, icc, dropout):
    design, n, analysed = s.NormalMean("m", sd=3, cluster_size=size, icc=icc, dropout=dropout), 9_000, 1 - dropout
    design_effect = 1 + (size * analysed - 1) * icc
    assert simulated(design, n, m=0.0)["mean"].var() == pytest.approx(9 * design_effect / (n * analysed), rel=0.02)


def test_an_ongoing_trial_loses_people_only_from_now_on():
    design = s.OngoingTrial(s.Exponential("h"), at_risk=1_000, elapsed=10, dropout_rate=0.2)
    assert events(design, 4, h=0.1) == pytest.approx([1_000 * 0.1 / 0.3 * (1 - np.exp(-0.3 * 4))], rel=0.01)


def test_those_who_enter_later_are_followed_for_less():
    design = s.TimeToEvent(s.Exponential("h"), hazard_ratio=0.5, follow_up=2, accrual=10, allocation=2)
    hazards = np.array([0.1, 0.05])
    alive = (np.exp(-2 * hazards) - np.exp(-12 * hazards)) / (10 * hazards)  # averaged over the time of entry
    assert events(design, 1_000, h=0.1) == pytest.approx([1_000, 2_000] * (1 - alive), rel=0.01)


def test_a_bias_moves_only_the_treated_arm_on_the_link_scale():
    assert events(s.TwoArmBinary("p", 0.5, bias=np.log(3)), 100, p=0.2) == pytest.approx([20, 75], rel=0.01)
    assert events(s.Poisson("r", 1, bias=np.log(3), follow_up=2), 100, r=0.2) == pytest.approx([40, 600], rel=0.01)


def test_joined_designs_recruit_whole_clusters_of_each_and_stop_with_the_shortest_curve():
    clustered = [s.Binary(name, cluster_size=size, icc=0.1) for name, size in (("p", 4), ("q", 6))]
    tables = [s.SurvivalAt({last: name}) for name, last in (("p", 9), ("q", 7))]
    assert (clustered[0] + clustered[1]).step == 12
    assert s.Separate(*(s.OngoingTrial(table, at_risk=9, elapsed=2) for table in tables)).largest_size == 5
    assert (s.Separate(*clustered).plan(12).clusters, s.Combined(*clustered).plan(12).clusters) == (5, 3)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (s.Multinomial("p", "q"), s.Binary("p")),
        (s.Diagnostic("p", "q"), s.TwoArmBinary("q", "r")),
        (s.EffectiveSize("p", prior_n=5), s.EffectiveSize("p", "q", prior_n=5)),
        (s.NormalMean("p", 1), s.TwoArmNormal("p", "q", sd=1)),
        (s.TimeToEvent(s.Exponential("p"), follow_up=1), s.TimeToEvent(s.Exponential("p"), follow_up=2)),
        (s.Separate(s.Binary("p"), s.Binary("q")), s.Binary("q")),
    ],
)
def test_the_same_outcome_in_the_same_people_is_doubted(first, second):
    with pytest.warns(ev.EvsiWarning, match="observed twice"):
        s.Combined(first, second)


@pytest.mark.parametrize(
    "change", [{"at_risk": (8, 9)}, {"elapsed": 2}, {"dropout_rate": 0.1}, {"control": s.Exponential("other")}]
)
def test_the_arms_of_one_ongoing_trial_share_their_controls(change):
    usual = {"control": s.Exponential("h"), "at_risk": (9, 9), "elapsed": 1}
    first = s.OngoingTrial(hazard_ratio="a", **usual)
    assert s.MultiArm(first, s.OngoingTrial(hazard_ratio="b", **usual)).participants(1) == 27
    with pytest.raises(ev.InputError, match=f"share one control arm, but the {next(iter(change))}"):
        s.MultiArm(first, s.OngoingTrial(hazard_ratio="b", **usual | change))


def test_bias_and_heterogeneity_add_up():
    found = simulated(s.NormalMean("m", sd=4, bias=5, heterogeneity=3), 1, m=1.0)["mean"]
    assert (found.mean(), found.std()) == pytest.approx((6, 5), rel=0.02)


def test_a_log_normal_outcome_has_the_mean_that_was_given():
    assert np.exp(simulated(s.LogNormalMean("m", cv=1), 1, m=7.0)["mean_of_logs"]).mean() == pytest.approx(7, rel=0.02)


def test_a_pooled_variance_loses_a_degree_of_freedom_to_each_arm():
    variances = simulated(s.TwoArmNormal(difference="d", sd="sd"), 3, d=0.0, sd=1.0)["sd"] ** 2
    assert variances.var() == pytest.approx(2 / 4, rel=0.05)  # that of a chi-squared on 4, over 4


def test_a_rate_ratio_allows_for_unequal_arms():
    design = s.Poisson("r", rate_ratio=0.5, allocation=3, informs="effect")
    assert simulated(design, 1_000, r=2.0)["effect"].mean() == pytest.approx(np.log(0.5), abs=0.01)


def test_those_who_drop_out_give_no_transitions():
    assert simulated(s.Multinomial("p", dropout=0.25), 200, p=0.4)["count_1"].mean() == pytest.approx(60, rel=0.01)
