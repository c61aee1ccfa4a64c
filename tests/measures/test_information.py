import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import codes

import evsi_ps as ev


def linear_gaussian(size, design, sd, offset=0.0):
    """The estimate and the closed form."""
    rng, design = np.random.default_rng(size), np.atleast_2d(design)
    theta = rng.normal(size=(size, design.shape[1]))
    result = ev.eig(
        theta,
        rng.normal(theta @ design.T, sd),
        lambda t, y: offset - ((y - t @ design.T) ** 2).sum(1) / (2 * sd**2),
        rng=1,
    )
    return result, np.linalg.slogdet(np.eye(len(design)) + design @ design.T / sd**2)[1] / 2


@pytest.mark.parametrize(
    ("design", "sd"), [(1, 1), (1, 0.01), ([[1, 0.5], [0, 1]], 0.4), (np.eye(3), 1), ([[1, 2, 3]], 1), (0, 1)]
)
def test_it_converges_to_the_linear_gaussian_closed_form(design, sd):
    for size, tolerance in ((2_000, 0.15), (60_000, 0.025)):
        result, truth = linear_gaussian(size, design, sd)
        assert result.value == pytest.approx(truth, abs=tolerance)
    assert result.table["lower"][0] - 1e-12 <= truth <= result.table["upper"][0] + 1e-12


def test_a_likelihood_that_underflows_changes_nothing():
    assert linear_gaussian(2_000, 1, 0.1, -1e5)[0].value == pytest.approx(
        linear_gaussian(2_000, 1, 0.1)[0].value, abs=1e-8
    )


def test_too_sharp_an_experiment_is_flagged_and_finite():
    result, truth = linear_gaussian(2_000, np.eye(3), 0.01)
    assert "unsure" in codes(result)
    assert 0 < result.value < truth < result.table["upper"][0]


def test_counts_in_a_data_frame_against_their_entropy():
    rng = np.random.default_rng(0)
    theta = pd.DataFrame({"p": rng.beta(2, 3, 20_000)})
    result = ev.eig(theta, rng.binomial(10, theta["p"]), lambda t, y: stats.binom.logpmf(y, 10, t["p"]), rng=1)
    truth = stats.betabinom.entropy(10, 2, 3) - stats.beta(2, 3).expect(lambda p: stats.binom.entropy(10, p))
    assert result.value == pytest.approx(truth, abs=3 * result.table["se"][0])


def test_impossible_pairs_are_allowed():
    rng = np.random.default_rng(0)
    theta = rng.integers(0, 8, 5_000)
    assert ev.eig(theta, theta, lambda t, y: np.where(t == y, 0, -np.inf), rng=1).value == pytest.approx(
        np.log(8), abs=0.02
    )


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda t, y: 0.0, "one value for each"),
        (lambda t, y: t * np.nan, "nan for row 0"),
        (lambda t, y: t - np.inf, "very theta"),
    ],
)
def test_a_bad_likelihood(wrong, message):
    with pytest.raises(ev.InputError, match=message):
        ev.eig(np.arange(20.0), np.arange(20.0), wrong)
