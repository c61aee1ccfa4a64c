import numpy as np
import pytest

import evsi_ps as ev


def test_the_formula():
    expected = 2 * 4 * 9 * 9 / 4_096 ** (1 / 3) + 2 * 4 * (9 + 5) / 64
    assert ev.mse_bound(4_096, 3, alpha=2, beta=3, variance=5) == pytest.approx(expected)
    with pytest.raises(ev.InputError, match="power 6, such as 4,096"):
        ev.mse_bound(5_000, 3, alpha=1, beta=1, variance=1)


@pytest.mark.parametrize(
    ("size", "width", "truth"),
    [(100, 1, 5 / 16), (10_000, 1, 5 / 16), (256, 2, 3 / 32 + np.log(4) / 16), (10_000, 2, 3 / 32 + np.log(4) / 16)],
)
def test_the_measured_error_lies_under_it(size, width, truth):
    """Y is uniform, E[X | Y] is its distribution function, and f(x) = |x - 1/4|; so alpha = beta = 1."""
    errors = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        y = rng.random((size, width))
        errors.append(
            ev.nested_expectation(rng.normal(y.prod(1)), y, lambda x: np.abs(x - 0.25), method="ps").value - truth
        )
    assert np.mean(np.square(errors)) < ev.mse_bound(size, width, alpha=1, beta=1, variance=1)
