import warnings

import numpy as np
import pytest
from cases import CASES, two_way
from scipy.signal import lfilter
from support import codes, evsi_of

import evsi_ps as ev


def draws(size, seed=0):
    y, _, x = CASES["gentle_curve"].draw(size, np.random.default_rng(seed))
    return x, y


def test_one_line_and_no_warning_when_all_is_well():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = evsi_of(*draws(5_000))
    assert [note.code for note in result.diagnostics] == ["ok"]
    assert repr(result).endswith(result.diagnostics[0])


def test_the_promised_number_of_draws_gives_five_per_cent():
    promise = evsi_of(*draws(20_000)).diagnostics[0]
    needed = int(promise.split("about ")[1].split()[0].replace(",", ""))
    row = evsi_of(*draws(needed, 1)).table.iloc[0]
    assert (row["upper"] - row["lower"]) / 2 / row["evsi"] == pytest.approx(0.05, abs=0.012)


def test_a_useless_study_is_noise_with_an_upper_limit():
    x, _ = draws(1_000)
    with pytest.warns(ev.EvsiWarning, match="mostly noise"):
        result = evsi_of(x, np.random.default_rng(9).normal(size=(1_000, 2)))
    assert result.table["lower"][0] == 0 < result.table["upper"][0]


def test_an_overfitted_smoother_is_unsure():
    y, _, x = CASES["3_of_30"].draw(300, np.random.default_rng(0))
    assert codes(evsi_of(x, y[:, 4:12], method="ps")) & {"unsure", "noise"}
    assert "unsure" in codes(evsi_of(x, y, method="ps_reg"))


def test_a_few_draws_dominate():
    x, y = draws(2_000)
    x[np.argsort(y[:, 0])[:3], 1] -= 40
    assert "dominated" in codes(evsi_of(x, y))


def test_mcmc_draws_are_flagged_with_their_effective_number():
    rng = np.random.default_rng(0)
    theta = lfilter([np.sqrt(1 - 0.8**2)], [1, -0.8], rng.normal(size=9_000))
    note = evsi_of(two_way(theta), rng.normal(theta)[:, None]).diagnostics[0]
    assert note.code == "autocorrelated"
    assert int(note.split("about ")[1].split()[0].replace(",", "")) == pytest.approx(1_000, rel=0.3)


@pytest.mark.parametrize("fresh_summaries", [False, True])
def test_copies_of_draws_do_not_narrow_the_interval(fresh_summaries):
    rng = np.random.default_rng(0)
    theta = rng.normal(size=300)
    x, y = two_way(theta + rng.normal(size=300)), rng.normal(theta, 0.1)[:, None]
    copies = np.tile(y, (10, 1)) + fresh_summaries * rng.normal(0, 0.01, (3_000, 1))
    repeated = evsi_of(np.tile(x, (10, 1)), copies)
    assert "repeated" in codes(repeated)
    assert repeated.table["se"][0] == pytest.approx(evsi_of(x, y).table["se"][0], rel=0.1)


@pytest.mark.parametrize("outcome", [np.sign, np.round, lambda x: np.round(x, 2), lambda x: np.maximum(x, -0.3)])
def test_outcomes_that_tie_by_chance_are_not_copies(outcome):
    x, y = draws(5_000)
    assert "repeated" not in codes(evsi_of(outcome(x), y))


def test_a_decision_that_never_changes():
    x, y = draws(500)
    assert codes(evsi_of(x + np.array([0, 50]), y)) == {"certain"}
