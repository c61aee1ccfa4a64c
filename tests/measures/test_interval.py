"""Each term of the interval, against its own formula; and the doubts that a well-fitted estimate can still deserve."""

import numpy as np
import pandas as pd
import pytest
from cases import two_way
from scipy import stats
from support import codes, evsi_of, psa_of

import evsi_ps as ev
from evsi_ps.measures.estimator.sweep import Decisions, Lines


def test_a_skewed_gain_leans_the_interval_as_cornish_and_fisher_say():
    gain = np.random.default_rng(0).normal(2, 1, 1_000)
    loss = np.maximum(-gain, 0)
    row = ev.evpi(psa_of(two_way(gain), gain[:, None] + np.arange(1_000)[:, None] % 7)[0]).table.iloc[0]
    t, se = stats.t.ppf(0.975, 999), stats.sem(loss)
    lean = stats.skew(loss) / np.sqrt(1_000) * (2 * t**2 + 1) / 6
    assert lean > 0.3
    changes = np.count_nonzero(loss)
    unseen = 3 / np.sqrt(1 + changes) * (1 - changes / 30) * gain.std() / 1_000
    assert (row["lower"], row["upper"]) == pytest.approx(
        (loss.mean() - t * se, loss.mean() + (t + lean) * se + unseen), rel=1e-3
    )


def useless(mean, seed):
    rng = np.random.default_rng(seed)
    net_benefit = two_way(rng.normal(size=1_000))
    net_benefit[:, 1] += mean - net_benefit[:, 1].mean()
    return net_benefit, evsi_of(net_benefit, rng.normal(size=(1_000, 1))).table.iloc[0]


def test_a_rule_that_never_switches_may_have_missed_three_draws():
    net_benefit, row = useless(1, 1)
    losses = -net_benefit[net_benefit[:, 1] < 0, 1]
    assert row["evsi"] == 0 and row["upper"] == pytest.approx(3 * losses.mean() / 1_000)


def test_in_a_toss_up_the_upper_limit_reaches_the_value_of_a_signal_too_weak_to_find():
    _, row = useless(0, 1)
    of_a_weak_signal = np.sqrt(5 / 1_000) * stats.norm.pdf(0)
    assert row["evsi"] == 0 and row["upper"] == pytest.approx(of_a_weak_signal + 3 * 0.8 / 1_000, rel=0.1)


def test_many_equal_strategies_are_flagged_and_the_interval_reaches_the_truth():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(4_000, 2))
    angles = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    result = evsi_of(y @ [np.cos(angles), np.sin(angles)] + rng.normal(0, 3, (4_000, 150)), y)
    assert "tied" in codes(result)
    assert result.value < np.sqrt(np.pi / 2) < result.table["upper"][0]  # the mean length of y


def test_many_weak_interactions_are_flagged():
    y = np.random.default_rng(0).normal(size=(1_000, 30))
    factors = 1 + 0.7 * y
    gain = 1 + (factors * np.roll(factors, 7, axis=1) * np.roll(factors, 11, axis=1)) @ np.resize([1, -1], 30)
    with pytest.warns(ev.EvsiWarning, match="may be low"):
        assert "unsure" in codes(evsi_of(two_way(gain), y))


def test_an_evsi_above_its_own_ceiling_is_never_passed_over():
    above = 0
    for seed in range(12):
        trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
        result = ev.evsi(ev.example(1_000, rng=seed), study=trial, n=20_000, wtp=75_000, rng=1)
        is_above = result.value > 1.01 * result.ceilings["evppi"][0]
        assert ("ceiling" in codes(result)) == is_above
        above += is_above
    assert above


def test_a_remembered_ceiling_belongs_to_its_own_parameters_and_thresholds():
    psa = ev.example(1_000)
    for name, wtp in (("p_event", 75_000), ("p_side_effect_b", 75_000), ("p_event", 30_000), ("p_event", 75_000)):
        found = ev.evsi(psa, study=ev.studies.Binary(name), n=50, wtp=wtp, rng=1).ceilings["evppi"][0]
        assert found == ev.evppi(psa, name, wtp=wtp).value


@pytest.mark.parametrize("count", [3, 40])
def test_an_even_grid_against_a_loop_over_thresholds(count):
    outcomes, wtp = np.random.default_rng(0).normal(size=(2, count - 1, 300)), np.linspace(0.2, 5, 33)
    lines = Lines.of(outcomes, 0, wtp)
    expected = [(threshold * outcomes[1] - outcomes[0]).max(axis=0).clip(0).sum() for threshold in wtp]
    np.testing.assert_allclose(Decisions(lines, 0, wtp).total(lines), expected)


def test_an_interval_allows_for_changes_that_no_draw_showed():
    gain = np.random.default_rng(0).normal(4, 1, 1_000)
    truth = stats.norm.pdf(4) - 4 * stats.norm.sf(4)
    frame = pd.DataFrame({"x": gain, "nmb_old": 0.0, "nmb_new": gain})
    assert gain.min() > 0
    for psa in (ev.PSA(frame), ev.PSA(frame, priors={"x": stats.norm(4, 1)})):
        for result in (ev.evpi(psa), ev.evppi(psa, "x")):
            assert truth < result.table["upper"][0] < 0.01


def test_each_of_a_few_thresholds_is_judged():
    rng = np.random.default_rng(0)
    x, other = rng.normal(size=(2, 1_000))
    frame = pd.DataFrame({"x": x, "cost_A": 0.0, "cost_B": 1.0, "qaly_A": 0.0, "qaly_B": 1 + (x + 2 * other) / 8})
    near, far = (ev.evppi(ev.PSA(frame), "x", wtp=wtp) for wtp in (1, 3))
    assert ("noise" in codes(near), "noise" in codes(far)) == (False, True)
    assert "noise" in codes(ev.evppi(ev.PSA(frame), "x", wtp=[1, 3]))
