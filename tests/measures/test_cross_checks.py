"""Importance sampling, moment matching, two-level Monte Carlo and the value for estimation, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import codes

import evsi_ps as ev
from evsi_ps import studies

pytestmark = pytest.mark.filterwarnings("ignore::evsi_ps.EvsiWarning")


def par_fn(n, rng):
    return pd.DataFrame({"p": rng.beta(3, 9, n), "rate": rng.gamma(4, 0.25, n), "z": rng.normal(size=n)})


def model_fn(theta):
    return {"old": 0 * theta.p, "new": theta.p - 0.23 + 0.1 * (theta.rate - 1) + 0.1 * theta.z}


@pytest.fixture(scope="module")
def psa():
    return ev.PSA(par_fn(8_000, np.random.default_rng(1)), net_benefit=lambda theta: pd.DataFrame(model_fn(theta)))


def binary(n):
    events = np.arange(n + 1)
    return stats.betabinom.pmf(events, n, 3, 9) @ np.maximum((3 + events) / (12 + n) - 0.23, 0) - 0.02


def poisson(n):
    events = np.arange(2_000)
    return stats.nbinom.pmf(events, 4, 4 / (4 + 2 * n)) @ np.maximum(0.1 * (4 + events) / (4 + 2 * n) - 0.08, 0) - 0.02


def normal(n):
    sd = 0.1 * np.sqrt(n / (n + 25))
    return sd * stats.norm.pdf(0.02 / sd) - 0.02 * stats.norm.sf(0.02 / sd)


def assert_covers(result, truths, within=0.1):
    table = result.table
    assert ((table["lower"] <= truths) & (truths <= table["upper"])).all()
    np.testing.assert_allclose(table[result.measure], truths, rtol=within)


@pytest.mark.parametrize("method", ["is", "mm"])
@pytest.mark.parametrize(
    ("study", "truth"),
    [
        (studies.Binary("p"), binary),
        (studies.Poisson("rate", follow_up=2), poisson),
        (studies.NormalMean("z", 5), normal),
    ],
)
def test_built_in_designs(psa, method, study, truth):
    result = ev.evsi(psa, study=study, n=[20, 60], method=method, rng=1)
    assert result.method == method
    assert_covers(result, [truth(20), truth(60)], 0.25)
    # Most of that error is the PSA's own, which the default shares.
    np.testing.assert_allclose(result.table["evsi"], ev.evsi(psa, study=study, n=[20, 60], rng=1).table["evsi"], 0.06)


def test_two_arms_agree_with_the_default_in_a_comparison():
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({"p": rng.beta(6, 14, 5_000), "lor": rng.normal(-0.4, 0.4, 5_000)})
    treated = 1 / (1 + (1 - frame.p) / frame.p * np.exp(-frame.lor))
    psa = ev.PSA(frame.assign(nb_old=0.0, nb_new=frame.p - treated - 0.07))
    trial = studies.TwoArmBinary("p", log_odds_ratio="lor", informs="both", allocation=2, dropout=0.2)
    result = ev.compare(psa, study=trial, n=80, methods=["ps_auto", "is", "mm"], rng=1)
    assert list(result.table["method"]) == ["ps_auto", "is", "mm"]
    np.testing.assert_allclose(result.table["evsi"], result.table["evsi"][0], rtol=0.06)


def test_ones_own_likelihood_is_the_designs(psa):
    small = ev.PSA(psa.parameters[:400], net_benefit=lambda theta: pd.DataFrame(model_fn(theta)))
    own = ev.ImportanceSampling(lambda data, theta, n: stats.binom.pmf(data["events"].item(), n, theta["p"]))
    values = [ev.evsi(small, study=studies.Binary("p"), n=30, method=method, rng=1).value for method in ("is", own)]
    assert values[0] == pytest.approx(values[1])
    logarithm = ev.ImportanceSampling(lambda data, theta, n: stats.binom.logpmf(data["events"].item(), n, theta["p"]))
    with pytest.raises(ev.InputError, match="not its logarithm"):
        ev.evsi(small, study=studies.Binary("p"), n=30, method=logarithm)


@pytest.mark.parametrize("method", ["is", "mm"])
def test_collapsed_weights_warn(psa, method):
    with pytest.warns(ev.EvsiWarning, match="weights collapse"):
        ev.evsi(psa, study=studies.Binary("p"), n=10**8, method=method, rng=1)


def test_moment_matching_with_the_model_and_a_conjugate_prior(psa):
    def matched(**options):
        method = ev.MomentMatching(
            **{"model_fn": model_fn, "par_fn": par_fn, "analysis_args": {"a": 3, "b": 9}} | options
        )
        return ev.evsi(psa, study=studies.Binary("p"), n=60, method=method, rng=1)

    assert_covers(matched(), [binary(60)])
    assert codes(matched()) == {"approximate", "precision"}
    assert "analysis" in codes(matched(analysis_args={"a": 30, "b": 90}))
    assert "analysis" in codes(matched(model_fn=lambda theta: model_fn(theta.assign(z=theta.z + 1))))
    tied = matched(par_fn=lambda n, rng: par_fn(n, rng).assign(odds=lambda f: f.p / (1 - f.p)))
    assert "dependent" in codes(tied)
    assert_covers(tied, [binary(60)])
    with pytest.raises(ev.InputError, match="gives costs and effects for 2 strategies, but the PSA has net benefit"):
        matched(model_fn=lambda theta: dict.fromkeys(["costs", "effects"], pd.DataFrame(model_fn(theta))))
    with pytest.raises(ev.InputError, match="lacks 'b'"):
        matched(analysis_args={"a": 3})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"study": studies.Binary("p", heterogeneity=0.1), "n": 5}, "no likelihood of its own"),
        ({"study": lambda theta, n, rng: theta.p, "n": 5}, "which `parameters` the study informs"),
        ({"summaries": "p"}, "only for evsi and compare, with a `study`"),
    ],
)
def test_refusals(psa, options, message):
    with pytest.raises(ev.InputError, match=message):
        ev.evsi(psa, method="is", **options)


def test_two_level_monte_carlo_allows_for_its_bias():
    assert_covers(ev.evppi_mc(model_fn, par_fn, "z", outer=1_500, inner=100, rng=1), [normal(1e9)], 0.15)
    few = ev.evppi_mc(model_fn, par_fn, "rate", outer=1_500, inner=4, rng=1)
    assert few.table["lower"][0] < poisson(200) < few.value / 1.5
    assert few.diagnostics[0].serious


def test_two_level_monte_carlo_notices_a_sampler_with_a_seed_of_its_own():
    def codes(sampler):
        found = ev.evppi_mc(model_fn, sampler, "z", outer=100, inner=20, rng=1)
        return [note.code for note in found.diagnostics]

    assert "reseeded" in codes(lambda n, rng: par_fn(n, np.random.default_rng(1)))
    assert "reseeded" not in codes(par_fn)


def test_values_that_were_changed_do_not_go_on_with_their_old_errors(psa):
    result = ev.evsi(psa, study=studies.Binary("p"), n=50, rng=1)
    result.table["evsi"] /= 75_000
    assert "changed after" in str(result) and "No problems" not in str(result)
    for given in (result, result.table):
        with pytest.raises(ev.InputError, match="changed after"):
            ev.enbs(given, population=100, horizon=1, setup_cost=1)


def test_the_fall_in_variance(psa):
    risk = pd.DataFrame({"p": np.random.default_rng(1).beta(3, 9, 50_000)})
    assert_covers(ev.evsivar(risk.p, risk, study=studies.Binary("p"), n=[0, 60], rng=1), [0, 0.012019], 0.02)
    theta = psa.parameters
    ranking = ev.evppivar(theta.z + 3 * theta.rate, theta)
    assert list(ranking.table["parameters"]) == ["rate", "z", "p"]
    assert_covers(ranking, [2.25, 1, 0])
    with pytest.raises(ev.InputError, match="must be what evsi returned"):
        ev.enbs(ev.evsivar(risk.p, risk, study=studies.Binary("p"), n=5), population=1, horizon=1)


def test_net_health_benefit(frame):
    money = ev.evppi(frame, "p", wtp=[0, 20_000, 40_000])
    health = ev.net_health_benefit(money)
    np.testing.assert_allclose(health.table["upper"], money.table["upper"][1:] / [20_000, 40_000])
    np.testing.assert_allclose(health.ceilings["evpi"], money.ceilings["evpi"][1:] / [20_000, 40_000])
    assert "(units of effect)" in str(health)
    study = ev.net_health_benefit(ev.evsi(frame, study=studies.Binary("p"), n=50, wtp=20_000))
    with pytest.raises(ev.InputError, match="give its EVSI in money"):
        ev.enbs(study, population=1, horizon=1)


def test_the_enbs_of_a_plain_table_over_an_endless_horizon():
    table = pd.DataFrame({"n": [10, 50, 200], "k": 1, "evsi": [1, 3, 4]})
    net = ev.enbs(table, population=100, horizon=np.inf, discount=0.05, cost_per_participant=20)
    np.testing.assert_allclose(net.table["enbs"], 2_100 * table["evsi"] - 20 * table["n"])
    assert "n participants in all" in str(net)
    assert "for ever" in str(net)
    assert net.plot(kind="probability").get_ylim()[1] < np.inf
    with pytest.raises(ev.InputError, match="needs a `discount` above zero"):
        ev.enbs(table, population=100, horizon=np.inf, discount=0)


def times_of_events(parameters, n, rng):
    """A column for each person, which is missing for those with no event."""
    return np.where(rng.random((len(parameters), n)) < parameters[["p"]].to_numpy(), 1.0, np.nan)


def test_ones_own_analysis_and_likelihood_take_data_with_missing_cells(psa):
    def analysis(data, args, _):
        events = data.count().sum()
        return pd.DataFrame({"p": stats.beta.ppf(np.linspace(0.001, 0.999, 500), 3 + events, 9 + args["n"] - events)})

    def likelihood(data, parameters, n):
        return stats.binom.pmf(np.isfinite(data.to_numpy()).sum(), n, parameters["p"])

    study = studies.Custom(times_of_events, parameters=["p"])
    few = ev.PSA(psa.parameters.join(psa.net_benefit())[:2_000], net_benefit=psa.strategies)
    for method in (ev.MomentMatching(analysis_fn=analysis), ev.ImportanceSampling(likelihood)):
        assert_covers(ev.evsi(few, study=study, n=30, method=method, rng=1), [binary(30)], 0.25)
    with pytest.raises(ev.InputError, match="has NaN in row"):
        ev.evsi(few, study=study, n=30)
    with pytest.raises(ev.InputError, match=r"overflows.*subtract the largest"):
        ev.evsi(few, study=study, n=30, method=ev.ImportanceSampling(lambda data, theta, n: theta["p"] * np.inf))


def test_what_a_trial_informs_is_judged_by_one_method():
    psa, trial = ev.example(2_000), studies.TwoArmBinary("p_event", odds_ratio="odds_ratio_a")

    def doubt(**options):
        result = ev.evsi(psa, study=trial, n=100, wtp=75_000, rng=1, **options)
        return [note for note in result.diagnostics if note.code == "informs"]

    assert doubt(method="mm") == doubt(repeats=1) != []


def test_the_value_for_estimation_has_the_doubts_about_its_design():
    risks = pd.DataFrame(np.random.default_rng(1).beta(3, 9, (2_000, 2)), columns=["p", "q"])

    def doubts(study):
        return codes(ev.evsivar(risks.p, risks, study=study, n=[0, 60], rng=1))

    assert "informs" in doubts(studies.TwoArmBinary("p", "q"))
    assert "informs" not in doubts(studies.TwoArmBinary("p", "q", informs="both"))
    assert "design" in doubts(studies.Binary("p") + studies.Binary("p"))


def test_moment_matching_admits_it_when_the_analyses_are_too_noisy_to_tell():
    """The gain's spread depends on p far more than its mean does, which swamps the fall in variance."""

    def par_fn(n, rng):
        return pd.DataFrame({"p": rng.normal(size=n), "q": rng.normal(size=n), "rest": rng.normal(size=n)})

    def model_fn(theta):
        return np.column_stack([0 * theta["p"], theta["p"] + 8 * np.exp(theta["q"] / 2) * theta["rest"]])

    def simulate(theta, n, rng):
        return {name: rng.normal(theta[name], n**-0.5) for name in "pq"}

    def analysis_fn(data, args, names):
        n, rng = args["n"], np.random.default_rng(args["n"])
        return pd.DataFrame({own: rng.normal(data[own][0] * n / (n + 1), (n + 1) ** -0.5, 500) for own in names})

    def row(seed):
        theta = par_fn(20_000, np.random.default_rng(seed))
        psa = ev.PSA(theta.assign(nb_old=0.0, nb_new=model_fn(theta)[:, 1]))
        return ev.evsi(psa, study=simulate, n=50, method=method, rng=seed).table

    method = ev.MomentMatching(model_fn=model_fn, par_fn=par_fn, analysis_fn=analysis_fn, parameters=["p", "q"])
    rows, truth = pd.concat(map(row, range(6))), np.sqrt(50 / 51 / (2 * np.pi))
    assert rows["evsi"].min() < truth / 10
    assert ((rows["lower"] <= truth) & (truth <= rows["upper"])).all()


def test_moment_matching_analyses_the_papers_quantiles_and_none_further_out():
    rng, seen = np.random.default_rng(1), []
    psa = ev.PSA(pd.DataFrame({"p": rng.permutation(np.linspace(0, 1, 1_001))}).assign(nb_a=0.5, nb_b=lambda d: d.p))

    def analysis(data, args, parameters):
        seen.append(data["y"].item())
        return pd.DataFrame({"p": rng.uniform(size=100)})

    method = ev.MomentMatching(analysis_fn=analysis, quantiles=9, parameters="p")
    ev.evsi(psa, study=lambda theta, n, rng: pd.DataFrame({"y": theta["p"]}), n=10, method=method, rng=1)
    np.testing.assert_allclose(seen, np.arange(1, 10) / 10)
