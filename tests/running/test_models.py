"""Running a function, and the intervals from batches of Sobol' points."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import doubts

import evsi_ps as ev
from evsi_ps.running.batches import even_draws

NORMALS = {name: stats.norm() for name in "abc"}
STUDY = ev.studies.NormalMean("a", 5)  # of 100 it explains 0.8 of the variance of a


def normal_value(variance):
    sd = np.sqrt(variance)
    return sd * stats.norm.pdf(0.3 / sd) - 0.3 * stats.norm.sf(0.3 / sd)


TRUTH = normal_value(np.array([3, 1, 0.8]))


def additive(theta):
    return pd.DataFrame({"nmb_old": 0.0, "nmb_new": 0.3 + theta.sum(axis=1)})


def in_batches(seed, runs=1_024):
    uniform, batches = even_draws(3, runs, seed)
    theta = pd.DataFrame(special.ndtri(uniform.T), columns=list("abc"))
    return theta.join(additive(theta)).assign(sobol_batch=batches)


def measures(psa, seed=1):
    found = ev.evpi(psa), ev.evppi(psa, "a"), ev.evsi(psa, study=STUDY, n=100, rng=seed)
    return np.array([own.table.iloc[0][[own.measure, "lower", "upper"]] for own in found], float)


def test_a_model_gives_the_closed_forms_with_its_priors_declared():
    psa = ev.run_model(additive, NORMALS, rng=1)
    assert (len(psa), doubts(psa), "a ~ norm" in str(psa)) == (1_024, [], True)
    assert measures(psa)[:, 0] == pytest.approx(TRUTH, rel=0.002)


def test_an_executor_and_progress_change_nothing():
    seen = []
    with ThreadPoolExecutor(2) as pool:
        shared = ev.run_model(additive, NORMALS, runs=100, rng=1, executor=pool, progress=lambda *own: seen.append(own))
    pd.testing.assert_frame_equal(shared.to_frame(), ev.run_model(additive, NORMALS, runs=100, rng=1).to_frame())
    assert seen == [(done, 32) for done in range(1, 33)]


def test_a_sheet_with_a_covariance_and_shares_is_drawn_from():
    sheet = pd.DataFrame({"name": list("abxyz"), "distribution": ["normal"] * 2 + ["Dirichlet"] * 3})
    sheet = sheet.assign(mean=[1, 2, None, None, None], alpha=[None, None, 2, 3, 5], group=["", "", *"ggg"])
    covariance = pd.DataFrame([[4, -3], [-3, 9]], list("ab"), list("ab"))
    theta = ev.run_model(
        lambda own: own.join(additive(own)), [sheet, covariance, {"p": "beta(4, 96)"}], rng=1
    ).parameters
    assert theta.mean().tolist() == pytest.approx([1, 2, 0.2, 0.3, 0.5, 0.04], rel=0.01)
    assert theta[["a", "b"]].cov().to_numpy() == pytest.approx(covariance.to_numpy(), rel=0.02)


NORMAL_ROWS = pd.DataFrame({"name": ["a", "b"], "distribution": "normal", "mean": 0})


@pytest.mark.parametrize(
    ("model", "priors", "error"),
    [
        (additive, {"a": "gamma(4, 2)"}, "a scale or a rate"),
        (additive, [NORMAL_ROWS, pd.DataFrame([[2, 0], [1, 3]], ["a", "b"], ["a", "b"])], "not plainly a covariance"),
        (additive, NORMAL_ROWS.assign(distribution="Dirichlet", alpha=2), "'group' column"),
        (additive, [NORMALS, {"a": "beta(1, 2)"}], "'a' more than once"),
        (additive, {}, "gives no distribution"),
        (lambda theta: additive(theta)[:1], NORMALS, "given 32 rows of parameters, but returned 1"),
        (lambda theta: theta.to_numpy(), NORMALS, "must return a data frame"),
        ("model.xlsx", NORMALS, "use run_workbook"),
    ],
)
def test_what_no_run_could_settle_is_refused(model, priors, error):
    with pytest.raises(ev.InputError, match=error):
        ev.run_model(model, priors)


def test_the_evpis_error_is_that_between_the_batches_however_unequal():
    frame = in_batches(1).iloc[40:]
    loss = np.maximum(-frame["nmb_new"], 0)
    totals = (loss - loss.mean()).groupby(frame["sobol_batch"]).sum()
    row = ev.evpi(ev.PSA(frame)).table.iloc[0]
    assert (row["evpi"], row["se"]) == pytest.approx((loss.mean(), np.sqrt(np.sum(totals**2) * 8 / 7) / len(frame)))


def test_intervals_from_batches_cover_and_are_not_too_wide():
    found = np.array([measures(ev.PSA(in_batches(seed)), seed) for seed in range(60)])
    value, lower, upper = found.transpose(2, 0, 1)
    error = np.sqrt(np.mean((value - TRUTH) ** 2, axis=0))
    assert np.mean((lower <= TRUTH) & (upper >= TRUTH), axis=0).min() >= 0.93
    assert np.all(np.mean(upper - lower, axis=0) < 2 * 3.92 * error)


def test_the_means_error_in_an_enbs_is_that_between_the_batches():
    frame = in_batches(1)
    result = ev.evsi(ev.PSA(frame), study=ev.studies.NormalMean("a", 5), n=100, rng=1)
    net = ev.enbs(result, population=1e3, horizon=5, delay=4, setup_cost=1, cost_per_participant=0, meanwhile="old")
    ordinary = ev.evsi(ev.PSA(frame.drop(columns="sobol_batch")), study=STUDY, n=100, rng=1)
    wide = ev.enbs(ordinary, population=1e3, horizon=5, delay=4, setup_cost=1, cost_per_participant=0, meanwhile="old")
    assert net.table["se"][0] < wide.table["se"][0] / 5


@pytest.mark.parametrize("how", ["as it is", "shuffled", "with a column added", "with an option", "pickled"])
def test_the_batches_survive_saving(tmp_path, how):
    psa = ev.PSA(in_batches(1), strategies=["Total cost, old", "Th\u00e9 = new"])
    frame = psa.to_frame().sample(frac=1, random_state=1) if how == "shuffled" else psa.to_frame()
    (frame.assign(twice=2 * frame["a"]) if how == "with a column added" else frame).to_csv(
        tmp_path / "a.csv", index=False
    )
    options = {"ignore": "c"} if how == "with an option" else {}
    if how.startswith("with"):
        options["net_benefit"] = [name for name in frame if name.startswith("net benefit")]
    again = pickle.loads(pickle.dumps(psa)) if how == "pickled" else ev.read_psa(tmp_path / "a.csv", **options)
    assert ev.evpi(again).table.to_numpy() == pytest.approx(ev.evpi(psa).table.to_numpy())
    assert how.startswith("with") or again.strategies == psa.strategies
    assert "sobol_batch" not in again.parameters


def test_too_few_batches_are_taken_as_plain_draws():
    frame = in_batches(1)[:256]
    pd.testing.assert_frame_equal(ev.evpi(ev.PSA(frame)).table, ev.evpi(ev.PSA(frame.iloc[:, :-1])).table)
