"""The ENBS when time counts, and the search for the best size, against a literal account of a normal trial."""

import numpy as np
import pytest
from known_values import KNOWN, normal_oracle
from support import codes

import evsi_ps as ev
from evsi_ps import studies as s

TRIAL = KNOWN["normal"].study
STAKES = {"population": 2_000, "horizon": 10, "setup_cost": 500_000, "cost_per_participant": 1_500}
SLOW = {"recruitment_rate": 300, "delay": 1}
WITH_RESEARCH = SLOW | {"arms": ["Old", "New"]}
ONLY_IN_RESEARCH = WITH_RESEARCH | {"meanwhile": "Old"}
SIZES = np.arange(25, 601, 25)


def people_between(start, stop, population=2_000):
    return sum(population * max(min(year + 1, stop) - max(year, start), 0) / 1.035**year for year in range(10))


def exact_enbs(n, recruitment_rate=np.inf, delay=0, arms=None, meanwhile=None, **stakes):
    stakes = STAKES | stakes
    wait = 2 * n / recruitment_rate + delay
    net = people_between(wait, 10, stakes["population"]) * normal_oracle(2 * 10_000**2 / n)
    net -= stakes["setup_cost"] + stakes["cost_per_participant"] * 2 * n
    net -= 300 * n if arms else 0
    return net - (300 * (people_between(0, wait, stakes["population"]) - 2 * n) if meanwhile else 0)


@pytest.fixture(scope="module")
def psa():
    return KNOWN["normal"].even_psa(2**15)


@pytest.fixture(scope="module")
def result(psa):
    return ev.evsi(psa, study=TRIAL, n=SIZES, rng=1, repeats=8)


@pytest.mark.parametrize(
    ("terms", "best_n", "best"),
    [({}, 325, 1_734_475), (SLOW, 175, 899_952), (WITH_RESEARCH, 175, 847_452), (ONLY_IN_RESEARCH, 125, -208_947)],
)
def test_each_term_against_a_literal_account(result, terms, best_n, best):
    exact = [exact_enbs(n, **terms) for n in SIZES]
    assert (SIZES[np.argmax(exact)], max(exact)) == (best_n, pytest.approx(best, abs=1))
    net = ev.enbs(result, **STAKES, **terms)
    np.testing.assert_allclose(net.table["enbs"], exact, atol=8_000)
    assert (net.best["n"][0], net.best["enbs"][0]) == (best_n, pytest.approx(best, rel=0.03))


def test_the_four_choices(result):
    for terms in (WITH_RESEARCH, ONLY_IN_RESEARCH):
        choices = ev.enbs(result, **STAKES, **terms).choices
        assert list(choices["choice"]) == ["Approve", "Approve with research", "Only in research", "Reject"]
        assert list(choices["n"].fillna(0)) == [0, 175, 125, 0]
        expected = [0, 847_452, -208_947, -300 * people_between(0, 10)]
        np.testing.assert_allclose(choices["net_benefit"], expected, rtol=0.03)
    assert ev.enbs(result, **STAKES).choices is None


@pytest.mark.parametrize(
    "terms",
    [
        {},
        SLOW,
        WITH_RESEARCH,
        {"population": 200_000},
        {"population": 300, "setup_cost": 0},
        {"cost_per_participant": 0, "recruitment_rate": 100},
    ],
)
def test_the_search_comes_within_one_percent_of_the_best(psa, terms):
    found = ev.best_size(psa, study=TRIAL, rng=1, repeats=2, **STAKES | terms)
    best = max(exact_enbs(n, **terms) for n in np.unique(np.geomspace(1, 20_000, 600).round()))
    assert exact_enbs(found.best_n, **terms) > 0.99 * best
    assert len(found.table) <= 12 and not codes(found)
    low, high = found.best[["n_low", "n_high"]].iloc[0]
    assert [exact_enbs(n, **terms) / best for n in (low, high)] == pytest.approx([0.95, 0.95], abs=0.025)


def test_a_budget_binds_the_search_and_the_grid(psa, result):
    assert ev.best_size(psa, study=TRIAL, rng=1, budget=800_000, **STAKES).best_n == 100
    assert ev.enbs(result, budget=880_000, **STAKES).best_n == 125
    with pytest.raises(ev.InputError, match="smallest costs 503,000"):
        ev.best_size(psa, study=TRIAL, budget=500_000, **STAKES)


def test_a_size_of_zero_does_not_pass_for_a_study_within_the_budget(psa):
    with pytest.raises(ev.InputError, match="cheapest costs 650,000"):
        ev.enbs(ev.evsi(psa, study=TRIAL, n=[0, 50], rng=1), budget=10, **STAKES)


def test_a_study_that_cannot_pay_and_one_that_loses_nothing_by_growing(psa):
    assert ev.best_size(psa, study=TRIAL, rng=1, **STAKES | {"population": 20}).best_n == 0
    with pytest.raises(ev.InputError, match=r"larger study would always be better.*cost_per_participant"):
        ev.best_size(psa, study=TRIAL, **STAKES | {"cost_per_participant": 0})


def test_terms_by_design_clusters_and_a_prevalent_population(psa):
    designs = {"people": TRIAL, "practices": KNOWN["clusters"].study}
    terms = {
        "delay": {"people": 1, "practices": 2},
        "recruitment_rate": {"people": 200, "practices": None},
        "cost_per_cluster": {"people": 0, "practices": 5_000},
    }
    table = ev.enbs(ev.evsi(psa, study=designs, n=50, rng=1), **STAKES, **terms, prevalent=7_000).table
    assert list(table["cost"]) == [650_000, 650_000 + 2 * 3 * 5_000]
    expected = [people_between(1.5, 10) + 7_000 / 1.035, people_between(2, 10) + 7_000 / 1.035**2]
    np.testing.assert_allclose(table["people"], expected)
    assert ev.best_size(psa, study=designs, rng=1, **STAKES, **terms).best["n"][1] % 20 == 0


def test_further_follow_up_takes_time_and_costs_by_the_month():
    known = KNOWN["OngoingTrial, 12"]
    psa, stakes = known.even_psa(2**12), {"population": 500, "horizon": 10, "cost_per_time": 40_000}
    result = ev.evsi(psa, study=known.study, follow_up=range(6, 49, 3), rng=1)
    net = ev.enbs(result, time_unit="months", **stakes)
    months = result.table["follow_up"]
    expected = result.table["evsi"] * [people_between(time / 12, 10, 500) for time in months] - 40_000 * months
    np.testing.assert_allclose(net.table["enbs"], expected)
    found = ev.best_size(psa, study=known.study, time_unit="months", rng=1, **stakes)
    assert found.best["enbs"][0] > 0.99 * expected.max() and 18 <= found.best_follow_up <= 30
    with pytest.warns(ev.EvsiWarning, match="follow-up takes is not counted.*time_unit"):
        ev.enbs(result, **stakes)


def test_the_verdict_claims_no_more_than_it_knows(result):
    with pytest.warns(ev.EvsiWarning, match="No costs were given"):
        free = repr(ev.enbs(result, population=2_000, horizon=10))
    assert "pays best" not in free and "over 99%" not in free
    assert "not the chance that the study changes the decision" in repr(ev.enbs(result, **STAKES))
    assert "If everyone else has Old until the results" in repr(ev.enbs(result, **STAKES, **ONLY_IN_RESEARCH))


def test_recruitment_that_outlasts_the_horizon(result):
    late = ev.enbs(result, **STAKES, recruitment_rate=100)
    assert "From n = 500, the results take 10 years or more" in repr(late)
    assert (late.table.query("n >= 500")["population_evsi"] == 0).all()
    with pytest.warns(ev.EvsiWarning, match="outlasts the `horizon`.*recruitment_rate"):
        ev.enbs(result, **STAKES, recruitment_rate=1)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"meanwhile": "old"}, "meanwhile.*Old"),
        ({"arms": ["Old", "Newer"]}, "arms.*New"),
        ({"arms": ["Old"]}, "has 2 arms"),
        ({"recruitment_rate": 0}, "recruitment_rate"),
        ({"time_unit": "cycles"}, "time_unit.*month"),
        ({"cost_per_cluster": 10}, "no clusters"),
        ({"cost_per_time": 10}, "no follow-up"),
        ({"prevalent": -1}, "prevalent"),
    ],
)
def test_impossible_terms(result, terms, message):
    with pytest.raises(ev.InputError, match=message):
        ev.enbs(result, **STAKES, **terms)


def test_what_is_forgone_follows_the_threshold():
    trial = s.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
    psa = ev.example(1_000)
    result = ev.evsi(psa, study=trial, n=100, wtp=[10_000, 75_000], rng=1)
    net = ev.enbs(result, **STAKES, arms=psa.strategies[1:])
    means = np.array([psa.net_benefit(wtp).mean() for wtp in (10_000, 75_000)])
    np.testing.assert_allclose(net.table["forgone"], 100 * (2 * means.max(axis=1) - means[:, 1:].sum(axis=1)))


def test_time_is_paid_for_over_accrual_and_follow_up():
    trial = s.TimeToEvent(s.Exponential("p_event"), follow_up=3, accrual=16)
    result = ev.evsi(ev.example(500), study=trial, n=50, wtp=75_000, rng=1)
    row = ev.enbs(result, population=100, horizon=10, cost_per_time=1e5, time_unit="months").table.iloc[0]
    assert (row["cost"], row["years_to_results"]) == pytest.approx((1.9e6, 19 / 12))


def test_rejecting_costs_everyone_whatever_the_uptake_of_a_study(result):
    choices = ev.enbs(result, **STAKES, **ONLY_IN_RESEARCH, uptake=0.5).choices
    assert choices["net_benefit"].iloc[-1] == pytest.approx(-300 * people_between(0, 10), rel=0.01)


def test_a_worthless_study_has_the_standard_error_of_what_it_forgoes():
    psa = KNOWN["normal"].random_psa(1_000, 1)
    worthless = ev.evsi(psa, study=lambda theta, n, rng: np.ones(len(theta)), n=10, rng=1)
    row = ev.enbs(worthless, population=50, horizon=5, discount=0, delay=2, meanwhile="Old").table.iloc[0]
    assert row["se"] == pytest.approx(100 * psa.net_benefit()["New"].sem(), rel=0.01)
