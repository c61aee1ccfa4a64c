from functools import partial

import numpy as np
import pytest
from scipy import stats

import evsi_ps as ev
from evsi_ps import studies
from evsi_ps.studies.count_quantiles import Variates, binomial_quantile, poisson_quantile
from evsi_ps.studies.noise import Noise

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


def test_counts_are_exact_beyond_single_precision():
    u, mean = U[:2_000], 10 ** RNG.uniform(7, 11, 2_000)
    count = poisson_quantile(Variates.of(u), mean)
    assert ((stats.poisson.cdf(count - 1, mean) < u) & (u <= stats.poisson.cdf(count, mean))).all()


@pytest.mark.parametrize("repeats", [1, 2, 5, 16])
def test_each_data_set_is_uniform_and_its_outcomes_independent(repeats):
    noise = Noise(np.random.default_rng(1), 4_000, repeats)
    for first, second in zip(noise.uniform().reshape(repeats, -1), noise.uniform().reshape(repeats, -1), strict=True):
        assert stats.kstest(first, "uniform").pvalue > 1e-4
        assert abs(np.corrcoef(first, second)[0, 1]) < 0.06


def test_each_size_gets_the_numbers_that_a_new_generator_would_give_and_none_is_drawn_twice():
    def new():
        return Noise(np.random.default_rng(1), 50, 4)

    def numbers(noise, count):
        return [noise.normal() if at % 2 else noise.uniform() for at in range(count)]

    common = new()
    first, longer = numbers(common.again(), 2), numbers(common.again(), 5)
    np.testing.assert_array_equal(longer, numbers(new(), 5))
    assert all(one is other for one, other in zip(first, longer, strict=False))


def test_a_shared_step_runs_again_only_for_other_inputs_and_later_numbers_do_not_depend_on_it():
    common, runs, after = Noise(np.random.default_rng(1), 50, 1), [], []

    def step(noise, inputs):
        runs.append(inputs)
        return inputs * noise.normal()

    for inputs in (1, 1, 2, 2):
        noise = common.again()
        found = noise.shared(partial(step, noise, inputs), inputs)
        np.testing.assert_array_equal(found, inputs * common.again().normal())
        after.append(noise.uniform())
    assert runs == [1, 2]
    np.testing.assert_array_equal(after, [after[0]] * 4)


CURVE = studies.Exponential("p_event")
TRIAL = studies.TimeToEvent(CURVE, hazard_ratio="odds_ratio_a", follow_up=2, heterogeneity=0.2, informs="both")
RISK = studies.Binary("p_side_effect_b")


@pytest.mark.filterwarnings("ignore::evsi_ps.EvsiWarning")
@pytest.mark.parametrize(
    ("study", "axis"),
    [
        (TRIAL + RISK, "n"),
        (RISK + studies.Custom(lambda theta, n, rng: rng.normal(theta["price_a"], 500 / n**0.5)) + TRIAL, "n"),
        (
            studies.OngoingTrial(CURVE, hazard_ratio="odds_ratio_a", at_risk=(90, 90), elapsed=1, informs="both"),
            "follow_up",
        ),
    ],
)
def test_a_sizes_value_is_the_same_alone_as_after_others(study, axis):
    psa, sizes = ev.example(600), [3, 8, 20]
    together = ev.evsi(psa, study=study, wtp=75_000, rng=1, **{axis: sizes}).table["evsi"]
    assert list(together) == [ev.evsi(psa, study=study, wtp=75_000, rng=1, **{axis: size}).value for size in sizes]
