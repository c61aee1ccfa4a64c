from functools import cache

import numpy as np
import pytest
from cases import CASES
from support import evsi_of, gain

import evsi_ps as ev

QUICK = [
    "gentle_curve",
    "product_among_20",
    "waves",
    "poisson_counts",
    "cauchy_summaries",
    "lognormal_costs",
    "collinear_fold",
    "saturating_8",
    "rare_switch",
    "costs_cancel_effects",
    "resampled",
    "resampled_useless",
]


@cache
def runs(name):
    """Estimate, lower, upper and oracle, in seeds that the benchmark does not use."""
    rows = []
    for seed in range(5_000, 5_040):
        psa, oracle = CASES[name].sample(1_000, seed)
        table = ev.evsi(psa, summaries=psa.parameters.columns, wtp=CASES[name].wtp).table
        rows.append([*table[["evsi", "lower", "upper"]].iloc[0], oracle])
    return np.array(rows).T


@pytest.mark.parametrize("name", QUICK)
def test_coverage_and_error_against_the_oracle(name):
    value, lower, upper, oracle = runs(name)
    truth = CASES[name].truth
    assert np.mean((lower <= truth) & (truth <= upper)) >= 0.85
    assert np.mean((value - truth) ** 2) <= 1.3**2 * np.mean((oracle - truth) ** 2) + 0.005**2


def test_on_a_straight_line_it_agrees_with_least_squares_well_within_its_error():
    rng = np.random.default_rng(4)
    y = rng.normal(size=5_000)
    x = np.column_stack([np.zeros(5_000), 0.2 + y + rng.normal(0, 0.3, 5_000)])
    line = np.polyval(np.polyfit(y, x[:, 1], 1), y)
    value, se = evsi_of(x, y[:, None]).table.iloc[0, :2]
    assert value == pytest.approx(gain(np.column_stack([x[:, 0], line])), abs=se / 3)


def test_terms_chosen_on_a_sample_of_many_draws_ignore_row_order():
    case = CASES["binary_logic"]
    y, _, x = case.draw(130_000, np.random.default_rng(0))
    result, order = evsi_of(x, y), np.argsort(x[:, 1])
    assert result.value == pytest.approx(evsi_of(x[order], y[order]).value, rel=1e-9)
    assert result.value == pytest.approx(case.truth, abs=3 * result.table["se"][0])


@pytest.mark.parametrize("scale", [1e-200, 1e40])
def test_units_copies_and_constants_among_the_summaries_change_nothing(scale):
    y, _, x = CASES["bump"].draw(1_000, np.random.default_rng(0))
    padded = np.column_stack([scale * y, np.ones(1_000), 3 - y[:, 0]])
    assert evsi_of(x, padded).value == pytest.approx(evsi_of(x, y).value, rel=1e-8)


def test_identical_constant_and_dominated_strategies():
    y, _, x = CASES["u_shape"].draw(1_000, np.random.default_rng(0))
    assert evsi_of(np.column_stack([x, x[:, 1], x[:, 1] - 1]), y).value == pytest.approx(evsi_of(x, y).value)
    assert evsi_of(x[:, 1:] + np.array([0, 0.1]), y).table.iloc[0].tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize(("size", "width", "count"), [(10, 1, 2), (10, 30, 2), (12, 3, 20), (40, 60, 3)])
def test_hardly_any_draws_give_a_wide_interval(size, width, count):
    rng = np.random.default_rng(0)
    row = evsi_of(rng.normal(size=(size, count)), rng.normal(size=(size, width))).table.iloc[0]
    assert row["lower"] == 0 < row["upper"]


def test_a_signal_spread_over_very_many_summaries_is_found_or_flagged():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(3_000, 170))
    x = np.column_stack([np.zeros(3_000), y.sum(axis=1) / np.sqrt(170) + rng.normal(size=3_000)])
    row = evsi_of(x, y).table.iloc[0]
    assert row["lower"] < 1 / np.sqrt(2 * np.pi) < row["upper"] < 0.5
    assert "too few draws for so many summaries" in repr(evsi_of(x[:300], y[:300]))
