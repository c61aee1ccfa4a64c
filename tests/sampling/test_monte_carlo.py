import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import evsi_ps as ev
from evsi_ps.problems import problem_1, problem_2, problem_3


def own_model(noise=1.0):
    """A standard normal gain, measured once."""
    return ev.Model(
        prior=lambda size, rng: {"gain": rng.normal(size=size)},
        simulate=lambda theta, rng: rng.normal(theta["gain"], noise),
        net_benefit=lambda theta: np.column_stack([0 * theta["gain"], theta["gain"]]),
        posterior=lambda y, rng: {"gain": rng.normal(y[:, 0] / (1 + noise**2), noise / np.hypot(1, noise))},
        log_likelihood=lambda theta, y: -1e4 - (y[:, 0] - theta["gain"]) ** 2 / (2 * noise**2),
    )


TRUTH = 1 / np.sqrt(4 * np.pi)
SAMPLERS = [ev.nested_monte_carlo, ev.multilevel_monte_carlo]


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("model", "truth"), [(own_model(), TRUTH), (problem_1, problem_1.truth), (problem_2, problem_2.truth)]
)
def test_the_requested_accuracy_is_met_and_the_interval_covers(sampler, model, truth):
    results = [sampler(model, tolerance=0.015, rng=seed) for seed in range(25)]
    assert np.sqrt(np.mean([(result.value - truth) ** 2 for result in results])) < 1.2 * 0.015
    assert sum(result.table["lower"][0] < truth < result.table["upper"][0] for result in results) >= 22


def test_multilevel_reaches_problem_3_at_a_cost_of_one_over_the_squared_error():
    coarse, fine = (ev.multilevel_monte_carlo(problem_3, tolerance=tolerance, rng=1) for tolerance in (40, 10))
    assert fine.table["lower"][0] < 1029.4 < fine.table["upper"][0]
    assert np.hypot(fine.se, fine.bias) < 10.2
    assert 10 < fine.samples / coarse.samples < 32
    assert not fine.diagnostics


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_samples_are_counted_and_an_executor_changes_nothing(sampler):
    model, seen = own_model(), []
    counting = replace(model, net_benefit=lambda theta: seen.append(len(theta["gain"])) or model.net_benefit(theta))
    serial = sampler(counting, tolerance=0.004, rng=1)
    assert serial.samples == sum(seen)
    with ThreadPoolExecutor(2) as executor:
        assert sampler(model, tolerance=0.004, rng=1, executor=executor).table.equals(serial.table)


@pytest.mark.parametrize(("outer", "inner"), [(3, 2_000_000), (1_500_000, 4)])
def test_memory_is_bounded(outer, inner):
    tracemalloc.start()
    result = ev.nested_monte_carlo(own_model(), outer=outer, inner=inner, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.samples == 6_000_000
    assert peak < 8 * result.samples / 3


def test_collapsed_weights_warn():
    with pytest.warns(ev.EvsiWarning, match="weights have collapsed"):
        ev.multilevel_monte_carlo(own_model(1e-4), tolerance=0.05, rng=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ev.nested_monte_carlo(problem_3, tolerance=1), "needs the model's `posterior`"),
        (lambda: ev.nested_monte_carlo(problem_2, outer=10), "either"),
        (lambda: ev.multilevel_monte_carlo(problem_2, tolerance=1e-7), "`max_samples`"),
        (lambda: ev.multilevel_monte_carlo(problem_2, tolerance=0), "above 0"),
        (
            lambda: ev.multilevel_monte_carlo(replace(problem_2, log_likelihood=lambda t, y: y), tolerance=1),
            "one value for each",
        ),
        (lambda: ev.multilevel_monte_carlo(replace(problem_2, net_benefit=lambda t: t), tolerance=1), "two strategies"),
        (lambda: ev.Model(prior=print, simulate=print), "needs either"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ev.InputError, match=message):
        call()
