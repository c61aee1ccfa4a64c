"""The verdict says no more than is known."""

import re

import numpy as np
import pandas as pd
import pytest
from known_values import KNOWN
from scipy import stats
from support import codes

import evsi_ps as ev
from evsi_ps import studies as s
from evsi_ps.design.rising import rising_curve
from evsi_ps.measures.valuing.simulation import Simulation

WHOLE = {"population": 2_000, "horizon": 10, "setup_cost": 1e5, "cost_per_participant": 1_500, "time_unit": "months"}


def exact_evsi(information, gap):
    """For a normal prior with a standard deviation of 1, whose mean is `gap` from a tie."""
    sd = np.sqrt(information / (information + 1))
    return sd * (stats.norm.pdf(gap / sd) - gap / sd * stats.norm.sf(gap / sd))


@pytest.mark.parametrize("gap", [0, 0.3, 1, 2])
@pytest.mark.parametrize(("growth", "most"), [(1, 0.003), (2, 0.01)])
@pytest.mark.parametrize("prior_n", [20, 300, 3_000])
def test_the_rising_curve_follows_exact_values_between_the_sizes_tried(gap, growth, most, prior_n):
    tried, between = np.array([15, 75, 200, 300, 450, 700, 1_000.0]), np.geomspace(200, 1_000, 30)
    values = exact_evsi((tried / prior_n) ** growth, gap)
    curve = rising_curve(tried, values, np.sqrt(values))
    np.testing.assert_allclose(
        curve(between), exact_evsi((between / prior_n) ** growth, gap), atol=most * values[-1] + 1e-5
    )


def spiked(sizes):
    return 1_000 * exact_evsi(np.asarray(sizes) / 200, 0.3) * np.where(np.asarray(sizes) == 450, 1.08, 1)


def test_a_spike_in_a_grid_is_not_the_best_size():
    sizes = np.array([100, 200, 300, 325, 350, 400, 450, 480, 550, 700])
    table = pd.DataFrame({"n": sizes, "participants": 2 * sizes, "evsi": spiked(sizes), "se": 5.0})
    net = ev.enbs(table, **WHOLE)
    truth = ev.enbs(table.assign(evsi=1_000 * exact_evsi(sizes / 200, 0.3)), **WHOLE).table.set_index("n")["enbs"]
    assert net.table["n"][net.table["enbs"].argmax()] == 450 != net.best_n
    assert truth[net.best_n] > 0.99 * truth.max() and "smoothed" in codes(net)
    assert list(net.table["evsi"]) == list(table["evsi"])


@pytest.mark.parametrize("seed", range(8))
def test_the_search_chooses_from_one_rising_curve_whatever_the_jitter(monkeypatch, seed):
    curves, rng = Simulation.curves, np.random.default_rng(seed)

    def jittered(self, cells):
        return [own.moved(1, own.value * rng.normal(0, 0.02)) for own in curves(self, cells)]

    psa, trial = KNOWN["normal"].even_psa(2**12), KNOWN["normal"].study
    monkeypatch.setattr(Simulation, "curves", jittered)
    found = ev.best_size(psa, study=trial, rng=1, repeats=2, **WHOLE)
    best, table = found.best.iloc[0], found.table
    assert (np.diff(table["evsi"]) >= 0).all() and best["enbs"] == table["enbs"].max()
    assert (table[table["n"].between(best["n_low"], best["n_high"])]["enbs"] >= 0.95 * best["enbs"]).all()
    true = {n: found.people * 1_000 * exact_evsi(n / 200, 0.3) - 3_000 * n - 1e5 for n in range(1, 2_000)}
    assert true[found.best_n] > 0.98 * max(true.values())


@pytest.fixture(scope="module")
def psa():
    return KNOWN["normal"].even_psa(2**12)


def verdict(psa, follow_up=12, n=200, **changes):
    trial = s.TwoArmNormal(difference="d", sd=10_000, follow_up=follow_up)
    terms = {name: value for name, value in (WHOLE | changes).items() if value is not None}
    return ev.enbs(ev.evsi(psa, study=trial, n=n, rng=1, repeats=2), **terms)


def test_one_size_is_not_the_best_of_anything(psa):
    paying, losing = verdict(psa), verdict(psa, setup_cost=1e8)
    assert re.search(r"\nThe study pays at n = 200 .* above zero is over 99%", repr(paying)) and not codes(paying)
    assert "does not pay at n = 200" in repr(losing) and not codes(losing)


@pytest.mark.parametrize(
    ("changes", "condition"),
    [
        ({"setup_cost": None}, "it has no set-up cost"),
        ({"cost_per_participant": None}, "its participants cost nothing"),
        ({"follow_up": None}, "it has no follow-up"),
        ({"time_unit": None}, "its follow-up takes no time"),
        ({"time_unit": None, "delay": 1}, "the delay includes its follow-up"),
    ],
)
def test_what_was_left_out_is_an_assumption_and_a_condition(psa, changes, condition):
    net = verdict(psa, **changes)
    assert f"That holds only if {condition}." in repr(net) and "over 99%" not in repr(net)
    assert any(condition in text for text in net.assumptions[""])


@pytest.mark.parametrize("stated", [{"setup_cost": 0}, {"follow_up": 0}, {"follow_up": None, "delay": 1}])
def test_a_zero_that_was_given_is_no_omission(psa, stated):
    assert "only if" not in repr(verdict(psa, **stated))


def test_no_omission_could_save_a_study_that_loses_money(psa):
    assert "only if" not in repr(verdict(psa, setup_cost=None, cost_per_participant=1e6))


def test_the_report_does_not_say_yes_while_the_reading_is_in_doubt(psa, tmp_path):
    frame = psa.net_benefit().add_prefix("nmb_").assign(d=psa.parameters["d"]) + np.array([5e4, 5e4, 0])
    doubted = frame.assign(nbm_Third=frame["nmb_New"].to_numpy()[::-1])
    trial, answers = s.TwoArmNormal(difference="d", sd=10_000, follow_up=12), []
    for own in (frame, doubted):
        ev.report(own, tmp_path / "r.xlsx", study=trial, n=200, rng=1, **WHOLE)
        lines = list(pd.read_excel(tmp_path / "r.xlsx", None, header=None).values())[-1]
        answers.append(lines.set_index(0).loc["The case", 1])
    assert answers[0].startswith("The study is worth") and answers[1].startswith("Provisionally")
    assert "read as they were meant" in answers[1]
