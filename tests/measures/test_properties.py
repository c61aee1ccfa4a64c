import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import METHODS

import evsi_ps as ev

pytestmark = pytest.mark.parametrize("method", METHODS)
GRID = [0, 0.5, 1, 1.3, 4]


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, width, count = draw(st.integers(30, 900)), draw(st.integers(1, 4)), draw(st.integers(2, 5))
    y = rng.normal(size=(size, width))
    if draw(st.booleans()):
        y = np.round(y * draw(st.sampled_from([0.6, 2])))
    costs, effects = (2 * np.tanh(y @ rng.normal(size=(width, count))) + rng.normal(size=(size, count)) for _ in "ce")
    return costs, effects, y, rng


def load(costs, effects, y):
    count = costs.shape[1]
    frame = pd.DataFrame(np.hstack([costs, effects, y])).add_prefix("z")
    return ev.PSA(frame, costs=range(count), effects=range(count, 2 * count))


def table(costs, effects, y, method, wtp=GRID):
    psa = load(costs, effects, y)
    result = ev.evsi(psa, summaries=psa.parameters.columns, wtp=wtp, method=method)
    return result.table[["evsi", "se", "lower", "upper"]].to_numpy()


def assert_same(first, second):
    np.testing.assert_allclose(first, second, rtol=1e-7, atol=1e-9 * np.abs(second).max())


@given(problems())
def test_row_order_does_not_matter(method, problem):
    *arrays, rng = problem
    order = rng.permutation(len(arrays[0]))
    assert_same(table(*(array[order] for array in arrays), method), table(*arrays, method))


@given(problems())
def test_strategy_order_does_not_matter(method, problem):
    costs, effects, y, rng = problem
    order = rng.permutation(costs.shape[1])
    assert_same(table(costs[:, order], effects[:, order], y, method), table(costs, effects, y, method))


@given(problems())
def test_a_shift_common_to_all_strategies_does_not_matter(method, problem):
    costs, effects, y, rng = problem
    shift = 100 * (rng.normal(size=(len(y), 1)) + y[:, :1])
    assert_same(table(costs + shift, effects - shift, y, method), table(costs, effects, y, method))


@given(problems(), st.sampled_from([1e-6, 0.85, 1e7]))
def test_the_estimate_scales_with_the_currency(method, problem, rate):
    costs, effects, y, _ = problem
    converted = table(rate * costs, effects, y, method, [rate * wtp for wtp in GRID])
    assert_same(converted, rate * table(costs, effects, y, method))


@given(problems())
def test_a_grid_equals_the_single_calls(method, problem):
    *arrays, rng = problem
    grid = rng.permutation(GRID)
    assert_same(table(*arrays, method, grid), np.vstack([table(*arrays, method, wtp) for wtp in grid]))


@given(problems())
def test_the_estimate_lies_in_its_interval_and_between_zero_and_the_evpi(method, problem):
    *arrays, _ = problem
    value, _, lower, upper = table(*arrays, method).T
    assert ((lower >= 0) & (lower <= value) & (value <= upper)).all()
    if method != "ps_reg":
        assert (value <= ev.evpi(load(*arrays), wtp=GRID).table["evpi"] + 1e-12).all()
