from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from support import need

import evsi_ps as ev

TRIAL = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b")
DESIGNS = {"trial": TRIAL, "cohort": ev.studies.Binary("p_event") + ev.studies.NormalMean("life_left", 10)}


def run(**options):
    return ev.evsi(
        ev.example(2_000), **{"study": DESIGNS, "n": [0, 30, 200], "wtp": [30_000, 75_000], "rng": 5} | options
    )


def test_the_recorded_seed_repeats_the_run():
    for rng in (None, np.random.default_rng(3)):
        first = run(rng=rng)
        pd.testing.assert_frame_equal(run(rng=first.seed).table, first.table, check_exact=True)
    assert not run(rng=6).table.equals(run().table)


def test_a_size_does_not_depend_on_the_others_asked_for():
    together = run().table.query("study == 'trial' and n == 200 and wtp == 75000")
    assert run(study=TRIAL, n=200, wtp=75_000).value == pytest.approx(together["evsi"].item(), rel=1e-10)


def test_the_ceilings_are_each_designs_evppi_and_the_evpi():
    psa, ceilings = ev.example(2_000), run().ceilings
    expected = ev.evppi(psa, {name: design.parameters for name, design in DESIGNS.items()}, wtp=[30_000, 75_000])
    assert list(ceilings["evppi"]) == list(expected.table["evppi"])
    assert list(ceilings["evpi"]) == list(ev.evpi(psa, wtp=[30_000, 75_000]).table["evpi"]) * 2


def test_the_curve_over_n_is_smooth():
    table = run(study=TRIAL, n=range(50, 1_001, 50), wtp=75_000).table
    trend = np.polynomial.Polynomial.fit(np.log(table["n"]), table["evsi"], 4)(np.log(table["n"]))
    assert np.abs(table["evsi"] - trend).max() < 0.15 * table["se"].mean()


def test_more_data_sets_lower_the_error_of_a_small_study():
    assert (
        run(study=TRIAL, n=10, wtp=75_000).table["se"][0]
        < 0.8 * run(study=TRIAL, n=10, wtp=75_000, repeats=1).table["se"][0]
    )


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, get_context("spawn"))])
def test_an_executor_changes_nothing(pool):
    with pool(2) as executor:
        pd.testing.assert_frame_equal(run(executor=executor).table, run().table, check_exact=True)


def test_a_dask_cluster_gives_exactly_the_serial_results():
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        need(False, "Dask is not installed")
    study = DESIGNS | {"own": lambda theta, n, rng: rng.binomial(n, theta["p_side_effect_b"])}
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        spread = run(study=study, executor=client.get_executor(pure=False))
        ranking = ev.evppi(ev.example(2_000), wtp=75_000, executor=client.get_executor())
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    pd.testing.assert_frame_equal(spread.table, run(study=study).table, check_exact=True)
    pd.testing.assert_frame_equal(ranking.table, ev.evppi(ev.example(2_000), wtp=75_000).table, check_exact=True)
