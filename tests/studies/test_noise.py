import numpy as np
import pytest
from scipy import stats

from evsi_ps.studies.noise import Noise, Variates, binomial_quantile, poisson_quantile

RNG = np.random.default_rng(0)
U = np.concatenate([RNG.random(30_000), stats.norm.cdf(RNG.uniform(-6, 6, 30_000))])


def test_binomial_quantiles_against_scipy():
    n = np.floor(10 ** RNG.uniform(0, 6, len(U)))
    p = np.where(RNG.random(len(U)) < 0.5, RNG.random(len(U)), 10 ** RNG.uniform(-6, 0, len(U)))
    p = np.where(RNG.random(len(U)) < 0.5, p, 1 - p)
    np.testing.assert_array_equal(binomial_quantile(Variates.of(U), n, p), stats.binom.ppf(U, n, p))
    np.testing.assert_array_equal(
        binomial_quantile(Variates.of(U[:4]), np.array([0, 5, 5, 0]), np.array([0.5, 0, 1, 1])), [0, 0, 5, 0]
    )


def test_poisson_quantiles_against_scipy():
    mean = 10 ** RNG.uniform(-4, 6, len(U))
    np.testing.assert_array_equal(poisson_quantile(Variates.of(U), mean), stats.poisson.ppf(U, mean))


@pytest.mark.parametrize("repeats", [1, 2, 5, 16])
def test_each_data_set_is_uniform_and_its_outcomes_independent(repeats):
    noise = Noise(np.random.default_rng(1), 4_000, repeats)
    for first, second in zip(noise.uniform().reshape(repeats, -1), noise.uniform().reshape(repeats, -1), strict=True):
        assert stats.kstest(first, "uniform").pvalue > 1e-4
        assert abs(np.corrcoef(first, second)[0, 1]) < 0.06
