"""Recycled draws and chains widen the interval; counts, rounding and sorting do not."""

import numpy as np
import pandas as pd
import pytest
from dependent import coverage, psa_from
from support import codes

import evsi_ps as ev
from evsi_ps.dependence.chains import chain_in
from evsi_ps.dependence.copies import recycled_values


@pytest.mark.parametrize(
    "source",
    [
        "100 rounded values, repeated in 2,000 rows",
        "two posteriors of 150, in 3,000 rows",
        "a chain of 1,000, autocorrelation 0.96",
    ],
)
def test_coverage_against_closed_forms(source):
    found = coverage(source, range(5_000, 5_030))
    assert np.mean(list(found.values())) >= 0.9 and min(found.values()) >= 0.8


def test_recycled_parameters_are_named_and_only_their_values_count():
    psa = psa_from("200 values in 10,000 rows", 1)
    with pytest.warns(ev.EvsiWarning, match="10,000 rows hold only 200 of 'a', 'b'"):
        result = ev.evppi(psa, "a")
    # The gain from knowing a is the shortfall where a is low, whose mean over 200 values has this error.
    frame = psa.parameters.assign(loss=-psa.net_benefit()["new"] * (psa.parameters["a"] < -0.3))
    assert result.table["se"][0] == pytest.approx(frame.groupby("a")["loss"].mean().sem(), rel=0.2)


def lattices(rng, size):
    p = rng.beta(20, 40, size)
    first, second = rng.binomial(300, p), rng.binomial(300, p)
    normal = rng.normal(size=size)
    yield from (first, np.log(first + 0.5), np.log(first / (300 - first) * (300 - second) / second), first / second)
    yield from (normal.round(digits) for digits in (1, 2, 3, 4))
    yield from (np.array([float(f"{value:.{digits}g}") for value in np.exp(2 * normal)]) for digits in (2, 3))
    yield from (np.maximum(normal, 0), rng.poisson(5_000 * p), rng.integers(50, size=size), normal.astype(np.float16))


@pytest.mark.parametrize("size", [1_000, 10_000])
def test_counts_and_rounded_values_are_not_recycled(size):
    for seed in range(3):
        found = [recycled_values(values.astype(float)) for values in lattices(np.random.default_rng(seed), size)]
        assert [at for at, labels in enumerate(found) if labels is not None] == []


@pytest.mark.parametrize(("distinct", "size"), [(40, 1_000), (1_000, 1_000), (2_000, 150_000)])
def test_resampling_is_noticed_at_any_rate(distinct, size):
    rng = np.random.default_rng(0)
    values = rng.choice(rng.lognormal(size=distinct), size)
    assert recycled_values(values).max() + 1 == len(set(values))


def frame_of(psa):
    return psa.net_benefit().join(psa.parameters)


def test_a_chain_widens_the_interval_and_leaves_the_estimate():
    psa = psa_from("a chain of 10,000, autocorrelation 0.96", 1)
    shuffled = ev.PSA(frame_of(psa).sample(frac=1, random_state=1), net_benefit=psa.strategies)
    in_order, mixed = (ev.evppi(draws, "a") for draws in (psa, shuffled))
    assert in_order.value == pytest.approx(mixed.value, rel=1e-9)
    assert in_order.table["se"][0] > 3 * mixed.table["se"][0]
    assert "autocorrelated" in codes(in_order) - codes(mixed)
    assert chain_in([np.arange(10_000.0), psa.parameters["a"].to_numpy()]).time == pytest.approx(1.96 / 0.04, rel=0.3)


@pytest.mark.parametrize("size", [300, 5_000])
@pytest.mark.parametrize("key", ["a", "new", "abs(new)", "new > 0", "hidden"])
def test_a_sorted_file_is_not_a_chain(key, size):
    a, hidden, e = np.random.default_rng(size).normal(size=(3, size))
    frame = pd.DataFrame({"old": 0.0, "new": 0.3 + a + np.exp(hidden) - 1.6 + e, "a": a})
    order = np.argsort(frame.assign(hidden=hidden).eval(key).to_numpy(), kind="stable")
    plain, in_order = (ev.evppi(ev.PSA(rows, net_benefit=["old", "new"]), "a") for rows in (frame, frame.iloc[order]))
    np.testing.assert_allclose(in_order.table.iloc[0, 1:].astype(float), plain.table.iloc[0, 1:].astype(float))
    assert codes(in_order) == codes(plain)
