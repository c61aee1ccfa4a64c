import numpy as np
import pytest
from support import METHODS, evsi_of

import evsi_ps as ev


@pytest.mark.parametrize("method", METHODS)
def test_problem_1_against_its_closed_form(method):
    rng = np.random.default_rng(0)
    y, theta = rng.uniform(-1, 1, 300_000), rng.normal(size=300_000)
    x = np.sqrt(2 / np.pi) * np.exp(-2 * (y - theta) ** 2)
    assert ev.nested_expectation(x, y, np.log, method=method).value == pytest.approx(-1.16384, abs=0.007)


@pytest.mark.parametrize("method", METHODS)
def test_problem_2_against_its_closed_form(method):
    z = np.random.default_rng(0).multivariate_normal(np.zeros(4), 0.5 + 0.5 * np.eye(4), 10**6)
    assert evsi_of(np.outer(z[:, 0], [1, -1]), z[:, 1:], method=method).value == pytest.approx(0.488603, abs=0.007)
