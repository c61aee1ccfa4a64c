"""Values of information with priors, against closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats
from support import codes

import evsi_ps as ev
from evsi_ps.emulation.emulator import CrossFit
from evsi_ps.measures.with_priors import twins

pytestmark = pytest.mark.filterwarnings("ignore::evsi_ps.EvsiWarning")
NORMALS = {name: stats.norm() for name in "abc"}
STUDY = ev.studies.NormalMean("a", 5)  # of 100 it explains 0.8 of the variance of a


def normal_value(variance, mean=0.3):
    """That of information which leaves the expected gain normal, with this variance."""
    sd = np.sqrt(variance)
    return sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.sf(abs(mean) / sd)


def runs(seed, size=1_000):
    """The gain is 0.3 + a + b + c, where each is standard normal."""
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(size, 3)), columns=list("abc"))
    return frame.assign(old=0.0, new=0.3 + frame.sum(axis=1))


def psa_of(frame, **options):
    return ev.PSA(frame, net_benefit=["old", "new"], **options)


def rows(psa, seed=1):
    found = ev.evpi(psa), ev.evppi(psa, "a"), ev.evsi(psa, study=STUDY, n=100, rng=seed, repeats=2)
    return np.array([result.table.iloc[0][[result.measure, "lower", "upper"]] for result in found], float)


TRUTHS = np.array([normal_value(3), normal_value(1), normal_value(0.8)])


def scored(make, truths=TRUTHS, seeds=12, measure=rows):
    """The root mean squared errors, and the share of intervals that cover."""
    value, lower, upper = np.array([measure(make(seed), seed) for seed in range(seeds)]).transpose(2, 0, 1)
    return np.sqrt(np.mean((value - truths) ** 2, axis=0)), np.mean((lower <= truths) & (truths <= upper))


@pytest.fixture(scope="module")
def error_alone():
    return scored(lambda seed: psa_of(runs(seed)), seeds=30)[0]


def test_priors_cut_the_error_tenfold(error_alone):
    error, covered = scored(lambda seed: psa_of(runs(seed), priors=NORMALS))
    assert (error < 0.1 * error_alone).all()
    assert covered > 0.85


def test_more_draws_cut_it_fourfold(error_alone):
    error, covered = scored(lambda seed: psa_of(runs(seed), more_draws=runs(seed + 99, 100_000)[list("abc")]), seeds=30)
    assert (error < 0.25 * error_alone).all()
    assert covered > 0.85


@pytest.mark.parametrize("how", ["undeclared", "not exported"])
def test_intervals_cover_without_an_important_parameter(how, error_alone):
    def make(seed):
        frame = runs(seed) if how == "undeclared" else runs(seed).drop(columns="c")
        return psa_of(frame, priors={"a": stats.norm(), "b": stats.norm()})

    error, covered = scored(make, seeds=20)
    assert covered > 0.85
    assert (error < error_alone).all()


def test_intervals_count_few_more_draws():
    assert scored(lambda seed: psa_of(runs(seed), more_draws=runs(seed + 99, 1_500)[list("abc")]))[1] > 0.85


def test_intervals_count_more_draws_that_are_a_chain():
    def make(seed):
        steps = np.random.default_rng(seed + 99).normal(size=(3, 30_500))
        chain = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], steps)[:, 500:]
        return psa_of(runs(seed), more_draws=pd.DataFrame(chain.T, columns=list("abc")))

    assert scored(make)[1] > 0.85


def test_a_wrong_emulator_widens_the_interval_and_leaves_no_bias(monkeypatch):
    class Wrong(CrossFit):
        def __call__(self, parameters, fold):
            return 0.4 * super().__call__(parameters, fold) - 0.5 + 0.3 * parameters[1] ** 2

    right = rows(psa_of(runs(0), priors=NORMALS))
    monkeypatch.setattr(twins, "CrossFit", Wrong)
    found = np.array([rows(psa_of(runs(seed), priors=NORMALS), seed) for seed in range(16)])
    values = found[:, :, 0]
    assert (np.abs(values.mean(axis=0) - TRUTHS) < 3 * values.std(axis=0) / 4).all()
    assert np.mean((found[:, :, 1] <= TRUTHS) & (found[:, :, 2] >= TRUTHS)) > 0.85
    assert (found[0, :, 2] - found[0, :, 1] > 5 * (right[:, 2] - right[:, 1])).all()


def test_intervals_allow_for_a_long_tail_that_no_run_reached(monkeypatch):
    class Short(CrossFit):
        def __call__(self, parameters, fold):
            return 10 - 0.8 * np.exp(2 * parameters[0]) * np.ones_like(super().__call__(parameters, fold))

    monkeypatch.setattr(twins, "CrossFit", Short)
    frame = runs(0)[["a"]].query("a < 2.6")
    result = ev.evpi(psa_of(frame.assign(old=0.0, new=10 - np.exp(2 * frame.a)), priors={"a": stats.norm()}))
    beyond = np.log(10) / 2
    truth = np.exp(2) * stats.norm.sf(beyond - 2) - 10 * stats.norm.sf(beyond)
    assert result.value < 0.95 * truth < truth < result.table["upper"].iloc[0]


def test_an_interval_is_the_same_on_any_grid_of_thresholds():
    frame = runs(1)[["a", "b"]]
    costs = {"cost_old": 0.0, "cost_new": 900 * np.exp(frame.a * frame.b.abs() ** 0.5)}
    effects = {"qaly_old": 0.0, "qaly_new": 0.1 + 0.02 * np.sinh(frame.a * frame.b / 2)}
    psa = ev.PSA(frame.assign(**costs, **effects), priors={"a": stats.norm(), "b": stats.norm()})
    grid = [5_000, 10_000, 30_000, 60_000]
    apart = pd.concat([ev.evpi(psa, wtp=wtp).table for wtp in grid])
    np.testing.assert_allclose(ev.evpi(psa, wtp=grid).table, apart, rtol=1e-6)


@pytest.mark.parametrize(
    ("column", "variance", "gain"),
    [
        (lambda frame, noise: np.exp(frame.a + frame.b), 2, 0.1),
        (lambda frame, noise: frame.a + noise, 0.5, 1),
        (lambda frame, noise: special.expit(frame.a + noise), 0.5, 1),
    ],
    ids=["derived", "correlated", "a probability"],
)
def test_an_undeclared_column_keeps_its_dependence(column, variance, gain, error_alone):
    def make(seed):
        frame = runs(seed)
        frame["d"] = column(frame, np.random.default_rng(seed + 99).normal(size=len(frame)))
        return psa_of(frame, priors=NORMALS, keep=["d"])

    def measure(psa, _):
        return [ev.evppi(psa, "d").table.iloc[0][["evppi", "lower", "upper"]].to_numpy(float)]

    error, covered = scored(make, normal_value(variance), measure=measure)
    assert covered > 0.8
    assert error < gain * error_alone[1]


def test_correlated_priors():
    prior = stats.multivariate_normal([0, 0], [[1, -0.6], [-0.6, 1]])
    frame = pd.DataFrame(prior.rvs(1_000, random_state=1), columns=["a", "b"])
    psa = psa_of(frame.assign(old=0.0, new=0.3 + frame.a + frame.b), priors={("a", "b"): prior})
    assert ev.evpi(psa).value == pytest.approx(normal_value(0.8), rel=0.003)
    assert ev.evppi(psa, "a").value == pytest.approx(normal_value(0.16), rel=0.02)


def test_dirichlet_and_discrete_priors_with_a_binary_study():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.dirichlet([3, 4, 5], 1_000), columns=list("pqr")).assign(k=rng.binomial(3, 0.5, 1_000))
    frame = frame.assign(old=0.0, new=frame.p - 0.25 + 0.1 * (frame.k - 1.5))
    psa = psa_of(frame, priors={("p", "q", "r"): stats.dirichlet([3, 4, 5]), "k": stats.binom(3, 0.5)})
    events = np.arange(41)
    truth = stats.betabinom.pmf(events, 40, 3, 9) @ np.maximum((3 + events) / 52 - 0.25, 0)
    assert ev.evsi(psa, study=ev.studies.Binary("p"), n=40, rng=1).value == pytest.approx(truth, rel=0.01)
    assert ev.evppi(psa, "k").value == pytest.approx(0.1 * (1.5 + 3 * 0.5) / 8, rel=0.01)


@pytest.fixture(scope="module")
def priced():
    """The new strategy costs 10,000 + 3,000 c more, and adds 0.5 + 0.2 a to the effect. A third is never best."""
    frame = runs(5)[["a", "c"]]
    costs = {"cost_old": 0.0, "cost_new": 10_000 + 3_000 * frame.c, "cost_dear": 90_000 + 500 * frame.c}
    effects = {"qaly_old": 0.0, "qaly_new": 0.5 + 0.2 * frame.a, "qaly_dear": 0.1 + 0.01 * frame.a}
    return ev.PSA(frame.assign(**costs, **effects), priors={"a": stats.norm(), "c": "normal(0, 1)"})


def test_one_emulator_serves_every_threshold(priced, monkeypatch):
    wtp = np.array([30_000, 10_000, 20_000])
    perfect = normal_value((0.2 * wtp) ** 2 + 3_000**2, 0.5 * wtp - 10_000)
    np.testing.assert_allclose(ev.evpi(priced, wtp=wtp).table["evpi"], perfect, rtol=0.01)
    monkeypatch.setattr(twins, "CrossFit", None)
    found = ev.evsi(priced, study=STUDY, n=100, wtp=wtp[[0, 2]], rng=1).table["evsi"]
    np.testing.assert_allclose(found, normal_value(0.8 * (0.2 * wtp) ** 2, 0.5 * wtp - 10_000)[[0, 2]], rtol=0.01)


def test_the_best_size_and_what_is_forgone(priced):
    terms = {"population": 1_000, "horizon": 1, "discount": 0, "setup_cost": 0, "cost_per_participant": 2_000}
    net = ev.best_size(priced, study=STUDY, wtp=22_000, rng=1, **terms)
    n = np.arange(1, 500)
    truth = 1_000 * normal_value(4_400**2 * n / (n + 25), 1_000) - 2_000 * n
    assert truth[net.best_n - 1] > 0.995 * truth.max()
    assert net.best["enbs"].iloc[0] == pytest.approx(truth.max(), rel=0.01)
    waiting = ev.enbs(net.evsi, **terms | {"horizon": 2, "delay": 1, "meanwhile": "old"})
    assert waiting.table["forgone"].iloc[0] == pytest.approx(1_000 * 1_000, rel=0.005)


@pytest.mark.parametrize("method", ["ps", "ps_reg", "gam"])
def test_other_methods_use_the_priors_too(method, mgcv):
    result = ev.evppi(psa_of(runs(0), priors=NORMALS), "a", method=method)
    assert result.value == pytest.approx(TRUTHS[1], rel=0.015)


def test_a_study_of_ones_own():
    def simulate(theta, n, rng):
        return rng.normal(theta["a"], 5 / np.sqrt(n))

    alone = ev.evsi(psa_of(runs(0)), study=simulate, n=100, rng=1).table.iloc[0]
    for priors, narrower in ((NORMALS, 0.2), ({"a": stats.norm(), "b": stats.norm()}, 1)):
        row = ev.evsi(psa_of(runs(0), priors=priors), study=simulate, n=100, rng=1).table.iloc[0]
        assert row["lower"] < TRUTHS[2] < row["upper"]
        assert row["upper"] - row["lower"] < narrower * (alone["upper"] - alone["lower"])


def test_a_study_of_a_prior_size_takes_its_noise_from_the_priors_and_not_the_runs():
    def value(seed):
        frame = runs(seed)[list("abc")].assign(a=lambda own: 1.07 * own.a / own.a.std())
        psa = psa_of(frame.assign(old=0.0, new=0.3 + frame.sum(axis=1)), priors=NORMALS)
        return ev.evsi(psa, study=ev.studies.EffectiveSize("a", prior_n=100), n=25, rng=1).value

    assert np.mean([value(seed) for seed in range(4)]) == pytest.approx(normal_value(0.2), rel=0.012)  # 3 errors


def test_a_prior_whose_far_tail_is_impossible_for_the_study():
    p = np.random.default_rng(0).normal(0.2, 0.055, 300)
    psa = psa_of(pd.DataFrame({"p": p, "old": 0.0, "new": p - 0.2}), priors={"p": stats.norm(0.2, 0.055)})
    found = ev.evsi(psa, study=ev.studies.Binary("p"), n=10**6, rng=1)
    assert found.value == pytest.approx(normal_value(0.055**2, 0), rel=0.01)


def test_results_repeat_whatever_the_order_of_rows_and_priors():
    frame, priors = runs(0), {"a": stats.norm(), "b": stats.norm()}
    first = psa_of(frame, priors=priors)
    second = psa_of(frame.sort_values("new"), priors=dict(reversed(priors.items())))
    np.testing.assert_allclose(rows(second)[:2], rows(first)[:2], rtol=1e-9)
    np.testing.assert_array_equal(rows(pickle.loads(pickle.dumps(first))), rows(psa_of(frame, priors=priors)))


def test_the_result_says_what_the_priors_are_worth():
    frame = runs(0, 2_000).drop(columns="c")
    result = ev.evppi(psa_of(frame, priors={"a": stats.norm(), "b": stats.norm()}), "a")
    alone = ev.evppi(psa_of(frame), "a")
    assert result.explained == pytest.approx(2 / 3, abs=0.04)
    assert result.equivalent_runs == pytest.approx(2_000 * (alone.table["se"][0] / result.table["se"][0]) ** 2, rel=0.1)
    assert (alone.explained, alone.equivalent_runs) == (None, None)
    assert "`priors`" in str(alone)
    assert "`priors`" not in str(result)


def test_what_is_unexplained_is_said_with_the_value_of_all_parameters():
    psa = psa_of(runs(0, 4_000).drop(columns="c"), priors={"a": stats.norm(), "b": stats.norm()})
    with pytest.warns(ev.EvsiWarning, match="not exported, or this is microsimulation noise"):
        result = ev.evpi(psa)
    assert "No problems" not in str(result) + str(ev.evppi(psa, "a"))
    assert float(result.diagnostics[0].split()[-1][:-1]) == pytest.approx(normal_value(2), rel=0.05)
    assert codes(ev.evpi(psa_of(runs(0), priors=NORMALS))) == {"ok"}


def test_a_mismatch_too_small_for_any_one_prior_is_caught_by_the_value():
    theta = pd.DataFrame(np.random.default_rng(0).normal(0.05, 1, (1_000, 30))).add_prefix("x")
    psa = psa_of(theta.assign(old=0.0, new=theta.sum(axis=1) - 2), priors=dict.fromkeys(theta, stats.norm()))
    assert "contradicted" in codes(ev.evpi(psa))


def test_a_best_strategy_that_the_runs_alone_get_wrong():
    frame = runs(0).assign(new=lambda f: f.a - f.a.mean() / 2)
    best = "old" if frame.a.mean() > 0 else "new"
    assert f"'{best}' is best today" in str(ev.evpi(psa_of(frame, priors=NORMALS)))
