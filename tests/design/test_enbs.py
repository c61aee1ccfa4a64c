import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import codes

import evsi_ps as ev

SIZES = np.arange(0, 1_501, 50)
PEOPLE = {"population": 2_000, "horizon": 10}


def exact_evsi(n):
    """A gain N(200, 500^2), measured with a standard deviation of 5,000 in each of two arms."""
    sd = 500**2 / np.sqrt(500**2 + 2 * 5_000**2 / n)
    return sd * stats.norm.pdf(200 / sd) - 200 * stats.norm.sf(200 / sd)


@pytest.fixture(scope="module")
def psa():
    gain = np.random.default_rng(0).normal(200, 500, 20_000)
    return ev.PSA(pd.DataFrame({"gain": gain}), net_benefit=lambda t: np.column_stack([0 * t.gain, t.gain]))


@pytest.fixture(scope="module")
def result(psa):
    return ev.evsi(psa, study=ev.studies.TwoArmNormal(difference="gain", sd=5_000), n=SIZES, rng=1)


def test_population_value_against_the_textbook_and_voi():
    people = {"population": 40_000, "horizon": 10, "discount": 0.06}
    assert ev.population_value(**people) == pytest.approx(312_067.69, abs=0.005)
    assert ev.population_value(2, **people, discounting="continuous") == pytest.approx(
        80_000 * (1 - np.exp(-0.6)) / 0.06
    )
    late = 0.7 * 40_000 * (0.5 / 1.06**2 + sum(1.06**-year for year in range(3, 10)))
    assert ev.population_value(**people, delay=2.5, uptake=0.7) == pytest.approx(late)
    assert ev.population_value(**people | {"discount": 0}, delay=4) == 240_000
    assert ev.population_value(**people, delay=12) == 0


def test_a_result_is_scaled_once_only(result):
    scaled = ev.population_value(result, population=10, horizon=2, discount=0)
    np.testing.assert_allclose(scaled.table["upper"], 20 * result.table["upper"])
    assert "for 20 people" in repr(scaled)
    with pytest.raises(ev.InputError, match="already a population value"):
        ev.enbs(scaled, **PEOPLE)


def test_the_best_size_against_the_exact_normal_problem(result):
    found = ev.enbs(result, **PEOPLE, setup_cost=1e5, cost_per_participant=400)
    n = np.arange(1, 1_501)
    net = found.people * exact_evsi(n) - 1e5 - 800 * n
    near = n[net >= 0.95 * net.max()]
    assert found.best_n == pytest.approx(n[net.argmax()], abs=50)
    assert found.best[["n_low", "n_high"]].iloc[0].tolist() == pytest.approx([near[0], near[-1]], abs=60)
    assert found.best["lower"][0] < net.max() < found.best["upper"][0]
    assert found.table.iloc[0][["cost", "enbs"]].tolist() == [0, 0]
    assert not found.diagnostics


def test_the_probability_that_it_pays_against_simulated_costs(result):
    row = ev.enbs(result, **PEOPLE, setup_cost=(6e5, 14e5), cost_per_participant=(200, 600)).table.iloc[8]
    rng = np.random.default_rng(0)
    cost = rng.normal(1e6, 4e5 / 1.96, 10**6) + 800 * rng.normal(400, 200 / 1.96, 10**6)
    worth = rng.normal(row["population_evsi"], row["population_evsi"] * result.table["se"][8] / row["evsi"], 10**6)
    assert 0.05 < row["probability_pays"] == pytest.approx(np.mean(worth > cost), abs=0.003)


@pytest.mark.parametrize(("cost", "side"), [(1, "largest"), (4_000, "smallest")])
def test_a_best_size_at_the_edge_warns(psa, cost, side):
    result = ev.evsi(psa, study=ev.studies.NormalMean("gain", 1_000), n=[100, 200, 300], rng=1)
    with pytest.warns(ev.EvsiWarning, match=f"edge of the grid.*{side}"):
        assert "edge" in codes(ev.enbs(result, **PEOPLE, cost_per_participant=cost))


def test_a_study_that_never_pays(result):
    found = ev.enbs(result, **PEOPLE, setup_cost=1e8, cost_per_participant=400)
    assert found.best_n == 0
    assert "does not pay" in repr(found)


def test_competing_designs_have_their_own_sizes_and_costs(psa):
    designs = {
        "trial": ev.studies.TwoArmNormal(difference="gain", sd=5_000),
        "cohort": ev.studies.NormalMean("gain", 9_000),
    }
    result = ev.evsi(psa, study=designs, n={"trial": [100, 300], "cohort": [1_000]}, rng=1)
    found = ev.enbs(result, **PEOPLE, setup_cost=10, cost_per_participant={"trial": 400, "cohort": 20})
    assert list(found.table["cost"]) == [80_010, 240_010, 20_010]
    assert list(found.best["study"]) == ["trial", "cohort"]
    assert found.best_n == 1_000


def test_an_evsi_from_summaries_needs_a_head_count(frame):
    result = ev.evsi(frame, summaries="y", wtp=20_000)
    with pytest.raises(ev.InputError, match="`participants`"):
        ev.enbs(result, **PEOPLE, cost_per_participant=5)
    assert ev.enbs(result, **PEOPLE, cost_per_participant=5, participants=40).table["cost"][0] == 200


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"discount": 3.5}, "give 0.035"),
        ({"population": -1}, "`population` must be above 0"),
        ({"uptake": 80}, "`uptake`"),
        ({"setup_cost": (5, 1)}, "low and high"),
        ({"cost_per_participant": {"other": 1}}, "entries for 'other'"),
        ({"discounting": "annual"}, "'yearly'"),
    ],
)
def test_bad_input(result, options, message):
    with pytest.raises(ev.InputError, match=message):
        ev.enbs(result, **PEOPLE | options)
