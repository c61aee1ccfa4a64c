import numpy as np
import pytest

from evsi_ps.emulation import breaks, emulator, search
from evsi_ps.emulation.least_squares import LeastSquares
from evsi_ps.emulation.terms import Runs


def share_missed(model, draw, runs=800):
    """The root mean squared error on new draws, over the outcome's standard deviation."""
    rng = np.random.default_rng(0)
    x, new = draw(rng, runs), draw(rng, 4_000)
    fit = emulator.CrossFit.of(Runs.of(x), model(x)[None], np.arange(runs) // (runs * 7 // 8) ^ 1)
    return np.std(fit(new, 0)[0] - model(new)) / np.std(model(new))


def normals(rng, size):
    return rng.normal(size=(6, size))


def positives(rng, size):
    return rng.lognormal(0, 0.3, (6, size))


@pytest.mark.parametrize(
    ("model", "draw", "most"),
    [
        (lambda x: x[0] * x[1] + x[2], normals, 1e-6),
        (lambda x: x[0] * x[1] * x[2] / (x[3] + x[4]), positives, 0.02),
        (lambda x: np.minimum(x[0], 1.1) * x[1] - x[2], positives, 0.01),
        (lambda x: x[0] * np.where(x[1] > 0.9, 1, 0.6), positives, 0.04),
        (lambda x: np.maximum(x[0] * x[1] * x[2] - 1, 0) * x[3], positives, 0.07),
    ],
    ids=["no main effect", "ratio", "cap", "rebate", "threshold on a product"],
)
def test_it_learns_what_decision_models_do(model, draw, most):
    assert share_missed(model, draw) < most


def test_jumps_need_the_breaks(monkeypatch):
    monkeypatch.setattr(search, "CUSUM_LIMIT", np.inf)
    assert share_missed(lambda x: x[0] * np.where(x[1] > 0.9, 1, 0.6), positives) > 0.1


def test_a_threshold_on_a_product_needs_the_network(monkeypatch):
    def model(x):
        return np.maximum(x[0] * x[1] * x[2] - 1, 0) * x[3]

    with_it = share_missed(model, positives)
    monkeypatch.setattr(emulator, "WORTH_A_NETWORK", np.inf)
    assert share_missed(model, positives) > 1.5 * with_it


def test_the_best_break_against_a_regression_at_every_place():
    rng = np.random.default_rng(1)
    x, parent = rng.normal(size=(2, 60))
    y = parent * np.abs(x - 0.3) + rng.normal(0, 0.05, 60)
    known = np.array([np.ones(60), parent * x, parent])
    fit = LeastSquares(y, 5)
    fit.keep_only(known)

    def reduction(column):
        return fit.residuals @ fit.residuals - np.linalg.lstsq(np.vstack([known, column]).T, y)[1][0]

    knots = (np.sort(x)[4:-5] + np.sort(x)[5:-4]) / 2
    literal = max(reduction(parent * shape) for knot in knots for shape in (x < knot, np.maximum(knot - x, 0)))
    found, best = breaks.best_break(fit, parent, x, np.argsort(x))
    assert found == pytest.approx(literal)
    assert reduction(parent * best(x)) == pytest.approx(literal)


def test_a_fold_never_sees_its_own_runs():
    rng = np.random.default_rng(2)
    x, folds = normals(rng, 200), np.arange(200) // 50
    y = x[0] + rng.normal(size=200)
    first, second = (emulator.CrossFit.of(Runs.of(x), own[None], folds) for own in (y, y + 5 * (folds == 2) * x[1]))
    np.testing.assert_allclose(first(x, 2), second(x, 2))
    assert not np.allclose(first(x, 1), second(x, 1))


def test_many_responses_are_learnt_through_their_components():
    rng = np.random.default_rng(3)
    x, weights = normals(rng, 300), rng.normal(size=(40, 6))
    fit = emulator.CrossFit.of(Runs.of(x), weights @ x + 7, np.arange(300) // 150)
    np.testing.assert_allclose(fit(x, 0), weights @ x + 7, atol=0.15)


@pytest.mark.parametrize("sign", [1, -1])
def test_predictions_stay_near_the_runs_on_the_short_side_of_a_skewed_outcome(sign):
    x = positives(np.random.default_rng(4), 500)
    y = sign * (x[0] ** 8 - x[1])
    fit = emulator.Emulator.of(Runs.of(x), y)
    far_out = np.vstack([np.ones(1), np.full(1, 50), np.ones((4, 1))])
    assert -10 < sign * fit(far_out)[0] < (sign * y).min()


def left_out_error(columns, response):
    """By refitting without each run in turn."""
    design, errors = np.column_stack([np.ones(len(response)), *columns]), []
    for run in range(len(response)):
        coefficients = np.linalg.lstsq(np.delete(design, run, 0), np.delete(response, run), rcond=None)[0]
        errors.append(response[run] - design[run] @ coefficients)
    return np.sum(np.square(errors))


@pytest.mark.parametrize("seed", range(20))
def test_a_column_is_added_only_if_it_predicts_runs_left_out(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.standard_t(2, (2, 15))
    response = 3 * first + 0.3 * second + rng.normal(size=15)
    for after_pruning in (False, True):
        fit = LeastSquares(response, 5)
        if after_pruning:
            fit.keep_only(np.array([np.ones(15), first]))
        else:
            assert fit.add_best(first[None], np.ones(1), 0) == [0]
        predicts = left_out_error([first, second], response) < left_out_error([first], response)
        assert bool(fit.add_best(second[None], np.ones(1), 0)) == predicts
