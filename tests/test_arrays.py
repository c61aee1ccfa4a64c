import numpy as np
from scipy.stats import qmc

from evsi_ps.arrays import sobol_points


def test_sobol_points_need_no_seed_keyword(monkeypatch):
    """SciPy is to remove it."""
    expected, real = sobol_points(8, 2, np.random.default_rng(1)), qmc.Sobol
    monkeypatch.setattr(qmc, "Sobol", lambda d, *, bits, rng: real(d, bits=bits, rng=rng))
    np.testing.assert_array_equal(sobol_points(8, 2, np.random.default_rng(1)), expected)
    assert sorted((8 * expected[0]).astype(int)) == list(range(8))
