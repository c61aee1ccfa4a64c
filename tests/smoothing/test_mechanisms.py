"""Each part of the default estimator earns its place: with it switched off, a case with a known answer gets worse."""

import numpy as np
import pytest
from cases import CASES
from mechanisms import SWITCHES, score

from evsi_ps.smoothing.adaptive import adaptive
from evsi_ps.smoothing.axes import CURVES, Axis
from evsi_ps.smoothing.basis import Basis
from evsi_ps.smoothing.features import Feature
from evsi_ps.smoothing.screen import Screen
from evsi_ps.smoothing.search import Search

# The case, the runs, and the least factor by which its error grows.
WORSE_WITHOUT = {
    "waves": ("waves", 5, 2),
    "steps": ("rare_corner", 30, 1.1),
    "contrast axes": ("collinear_fold", 5, 2),
    "index axes": ("saturating_15", 8, 1.5),
    "first parents": ("product_among_20", 5, 2),
    "found parents": ("flipped_wave", 15, 1.3),
    "own shape": ("flipped_wave", 15, 1.2),
    "triples": ("triple_product", 5, 2),
    "joint lines": ("slanted_step", 30, 1.2),
    "easy lines": ("weak_line", 30, 1.1),
    "easy bends": ("gentle_curve", 30, 1.03),
    "near misses": ("lognormal_costs", 30, 1.02),
    "variance cap": ("correlated_group", 30, 1.03),
    "robust test": ("resampled_useless", 5, 2),
    "second hearing": ("rare_corner", 15, 1.3),
    "reduced rank": ("20_doses", 30, 1.1),
    "noise correction": ("resampled_useless", 30, 1.1),
    "misfit correction": ("uneven_noise", 30, 1.2),
}
OF_THE_INTERVAL = {"skew", "undetected", "unseen"}  # see test_interval.py


def test_every_mechanism_has_a_test():
    assert SWITCHES.keys() == WORSE_WITHOUT.keys() | OF_THE_INTERVAL | {"none", "noise floor"}


@pytest.mark.parametrize("mechanism", WORSE_WITHOUT)
def test_the_error_grows_without(mechanism):
    case, runs, factor = WORSE_WITHOUT[mechanism]
    whole, without = score(case, 1_000, runs, ["none", mechanism])
    assert without["error"] > factor * whole["error"]


def test_the_noise_floor_ends_the_search_of_an_exact_model():
    y, _, x = CASES["exact_group"].draw(3_000, np.random.default_rng(0))
    fit = adaptive(x.T[1:], y.T, None)
    with SWITCHES["noise floor"]():
        endless = adaptive(x.T[1:], y.T, None)
    assert (
        fit.degrees_of_freedom < endless.degrees_of_freedom / 1.5
        and (x[:, 1] - fit.fitted[0]).var() < 0.01 * x[:, 1].var()
    )


def given(values):
    return Feature(np.asarray, values=values)


def unit(values):
    return (values - values.mean(axis=-1, keepdims=True)) / values.std(axis=-1, keepdims=True)


def test_an_axis_keeps_ties_together_and_has_orthonormal_waves():
    values = unit(np.random.default_rng(0).poisson(400, 2_000).astype(float))
    axis = Axis(given(values), 40)
    labels = axis.labels.values
    assert axis.count <= 40 and all(len(set(labels[values == value])) == 1 for value in set(values))
    assert (np.diff(labels[np.argsort(values)]) >= 0).all()
    waves = axis.curve(CURVES[-1]).values
    np.testing.assert_allclose(waves @ waves.T / 2_000, np.eye(24), atol=1e-9)


@pytest.mark.parametrize("responses", [1, 5])
def test_the_screen_equals_scoring_each_term_on_the_draws(responses):
    rng = np.random.default_rng(0)
    values, parent, residuals = rng.normal(size=500), rng.normal(size=500), rng.normal(size=(responses, 500))
    axis = Axis(given(values), 50)
    evidence = Screen(residuals, np.ones(500), np.array([np.ones(500), parent])).along(axis)
    columns = parent * axis.curve(CURVES[6]).values
    assert evidence.statistic[6, 1] == pytest.approx(np.sum((residuals @ columns.T) ** 2 / (columns**2).sum(axis=1)))
    below = unit(axis.step(evidence.step_places[0]).values[0])
    assert evidence.statistic[-1, 0] == pytest.approx(np.sum((residuals @ below) ** 2) / 500)


def test_a_basis_is_least_squares_and_its_test_keeps_its_level_under_uneven_noise():
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(3, 400))
    response = unit(columns[0] + columns[1] + rng.normal(size=400))
    basis = Basis(response[None].copy(), None, 10)
    for block in (columns[:1], columns[1:] + columns[0]):
        basis.add(basis.trial(given(block), 0.01))
    design = np.vstack([np.ones(400), columns]).T
    np.testing.assert_allclose(basis.residuals[0], response - design @ np.linalg.lstsq(design, response)[0], atol=1e-9)

    passed = 0
    for values in rng.normal(size=(400, 400)):
        passed += Basis(unit(values * rng.normal(size=400))[None], None, 10).trial(given(values), 0.1) is not None
    assert 0.06 < passed / 400 < 0.16  # the plain test would pass a third


def test_a_search_finds_the_terms_that_are_there_and_stops():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(4, 4_000))
    signal = y[0] + y[1] * y[2]
    search = Search(unit(signal + rng.normal(size=4_000))[None], given(y), None)
    basis = search.run()
    assert np.corrcoef(basis.coefficients[:, 0] @ basis.columns, signal)[0, 1] > 0.995
    assert len(basis.columns) <= 15 and not search.cut_short


def test_after_a_polynomial_only_a_term_that_matters_enters():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(1, 40_000))

    def degrees_of_freedom(step):
        return adaptive(y + step * (y > 0.5) + rng.normal(0, 0.01, y.shape), y, None, degree=3).degrees_of_freedom

    assert (
        degrees_of_freedom(0.08) == 3 < degrees_of_freedom(1)
    )  # the small step is plain to a test, but is 0.03% of the variance
