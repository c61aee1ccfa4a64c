"""Who has which strategy, against exact values and a literal account of people year by year."""

import numpy as np
import pandas as pd
import pytest
from known_values import KNOWN
from scipy import stats

import evsi_ps as ev
from evsi_ps import studies as s

STAKES = {"population": 1_000, "horizon": 10, "discount": 0, "delay": 1, "setup_cost": 100_000}
SHARES = {"Old": 0.6, "New": 0.4}


@pytest.fixture(scope="module")
def result():
    """Incremental net benefit is N(300, 1000²), today's evidence is worth 25 people, and the study has 100."""
    return ev.evsi(KNOWN["normal"].even_psa(2**16), study=s.EffectiveSize("d", prior_n=25), n=100, rng=1, repeats=4)


def test_the_decision_goes_back_as_often_as_it_should(result):
    assert result.value == pytest.approx(226.71, rel=0.005)
    assert result.decisions[["n", "strategy"]].to_numpy().tolist() == [[100, "Old"], [100, "New"]]
    assert list(result.decisions["probability"]) == pytest.approx([0.3687, 0.6313], abs=0.003)
    assert "its results change the decision is 37%" in repr(ev.enbs(result, **STAKES))


@pytest.mark.parametrize(
    ("terms", "approved", "in_research"),
    [({}, 1_940_391, 1_640_391), ({"uptake": 0.5}, 920_196, -729_804), ({"reversal": 0.8}, 1_532_313, 1_640_391)],
)
def test_approving_with_research_and_only_in_research(result, terms, approved, in_research):
    only_in_research = ev.enbs(result, **STAKES, **terms, meanwhile="Old")
    found = [ev.enbs(result, **STAKES, **terms, **own).table["enbs"][0] for own in ({}, {"meanwhile": "New"})]
    found += [only_in_research.table["enbs"][0], *only_in_research.choices["net_benefit"]]
    assert found == pytest.approx([approved, approved, in_research, 0, approved, in_research, -3e6], abs=8_000)


def test_market_shares_and_what_full_adoption_would_gain(result):
    net = ev.enbs(result, **STAKES, market_shares=SHARES)
    assert list(net.table.loc[0, ["enbs", "full_adoption"]]) == pytest.approx([1_760_391, 1_800_000], abs=8_000)
    assert "full adoption of today's best strategy would gain 1.80 million" in repr(net)


def test_a_population_for_each_year(result):
    terms = {"population_by_year": [500, 1_000, 2_000], "delay": 1}
    net = ev.enbs(result, setup_cost=100_000, **terms)
    assert net.people == ev.population_value(**terms) == pytest.approx(2_833.2, abs=0.05)
    assert net.table["enbs"][0] == pytest.approx(542_316, abs=3_000)


STEPS = 24  # in a year


def literal_enbs(means, evsi, n, terms):
    """Each fortnight's people, by the strategy that they would have had. `means` is each strategy's net benefit."""
    yearly = terms.get("population_by_year") or [terms["population"]] * terms["horizon"]
    rate, best, old = terms["discount"], means.idxmax(), terms.get("arms", [None])[0]
    shares = terms.get("market_shares") or {terms.get("meanwhile", best): 1}
    if old is None:
        old = terms["meanwhile"] if terms.get("meanwhile", best) != best else means.index[0]
    recruiting = 2 * n / terms.get("recruitment_rate", np.inf)
    results_at = round(STEPS * (terms["delay"] + recruiting + 0.5))  # the follow-up is 6 months
    never = results_at >= STEPS * len(yearly)

    def factor(years):
        return np.exp(-rate * years) if terms["discounting"] == "continuous" else (1.0 + rate) ** -np.floor(years)

    def after_the_results(people):
        total = 0
        for strategy, share in shares.items():
            follow = 0 if never else terms["uptake"] * (1 if strategy == old else terms.get("reversal", 1))
            total += people * share * (follow * evsi + (1 - follow) * (means[strategy] - means[best]))
        return total

    total = after_the_results(terms["prevalent"] * factor(min(results_at / STEPS, len(yearly))))
    waiting = 0
    for step in range(STEPS * len(yearly)):
        people = yearly[step // STEPS] / STEPS * factor((step + 0.5) / STEPS)
        if step < results_at:
            waiting += people
        else:
            total += after_the_results(people)
    for strategy in terms.get("arms", ()):
        total, waiting = total + n * (means[strategy] - means[best]), waiting - n
    total += max(waiting, 0) * sum(share * (means[strategy] - means[best]) for strategy, share in shares.items())
    return total - 50_000 - 2 * n * 300 - 1_000 * (12 * recruiting + 6)


def random_terms(rng, strategies):
    def either(*choices):
        return choices[rng.integers(len(choices))]

    years = int(rng.integers(1, 9))
    terms = either(
        {"population": either(30, 2_000), "horizon": years}, {"population_by_year": list(rng.integers(1, 3_000, years))}
    )
    terms |= {"discount": either(0, 0.035, 0.1), "discounting": either("yearly", "continuous")}
    terms |= {"delay": either(0, 0.25, 2), "uptake": either(1, 0.6, 0), "prevalent": either(0, 4_000)}
    terms |= either({}, {"recruitment_rate": either(60, 240)}) | either({}, {"reversal": either(0, 0.7, 1)})
    terms |= either({}, {"arms": list(rng.choice(strategies, 2, replace=False))})
    shares = dict(zip(strategies, rng.dirichlet(np.ones(3)), strict=True))
    return terms | either({}, {"meanwhile": either(*strategies)}, {"market_shares": shares})


@pytest.fixture(scope="module")
def three_strategies():
    psa, trial = ev.example(1_000), s.TwoArmBinary("p_side_effect_a", "p_side_effect_b", follow_up=6, informs="both")
    return psa, ev.evsi(psa, study=trial, n=[30, 120], wtp=[75_000, 20_000], rng=1)


@pytest.mark.parametrize("seed", range(150))
def test_any_terms_against_a_literal_account(three_strategies, seed):
    psa, result = three_strategies
    terms = random_terms(np.random.default_rng(seed), psa.strategies)
    costs = {"setup_cost": 50_000, "cost_per_participant": 300, "cost_per_time": 1_000, "time_unit": "months"}
    table = ev.enbs(result, **terms, **costs).table
    expected = [literal_enbs(psa.net_benefit(row.wtp).mean(), row.evsi, row.n, terms) for row in table.itertuples()]
    np.testing.assert_allclose(table["enbs"], expected, rtol=1e-5, atol=50)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"market_shares": {"Old": 0.6, "New": 0.3}}, "add up to 1, but they add up to 0.9"),
        ({"market_shares": {"Old": 1.2, "New": -0.2}}, "market_shares. must be at least 0 and at most 1"),
        ({"market_shares": {"Old": 0.6, "Nwe": 0.4}}, "market_shares.*Did you mean 'New'"),
        ({"market_shares": {"": SHARES}}, "alike for every design"),
        ({"market_shares": [0.6, 0.4]}, "must give strategies their shares"),
        ({"market_shares": SHARES, "meanwhile": "Old"}, "both say what people have"),
        ({"reversal": 80}, "reversal. must be at least 0 and at most 1"),
        ({"population_by_year": [1, 2]}, "takes the place of `population` and `horizon`"),
        ({"population_by_year": [1, -2]}, "population_by_year. must be at least 0"),
        ({"population_by_year": {2027: 5}}, "each year's number in order"),
        ({"population": None}, "Say whom the decision affects"),
    ],
)
def test_terms_that_cannot_hold(result, terms, message):
    with pytest.raises(ev.InputError, match=message):
        ev.enbs(result, **STAKES | terms)


@pytest.mark.parametrize("priors", [None, {"d": stats.norm(300, 1_000)}])
@pytest.mark.parametrize("meanwhile", ["Old", "New"])
def test_the_standard_error_is_the_spread_over_repeated_psas(priors, meanwhile):
    """With few who follow, the errors of the EVSI and of what is forgone are alike in size, and move together."""
    rng, rows = np.random.default_rng(0), []
    for run in range(40 if priors else 150):
        d = rng.normal(300, 1_000, 300)
        frame = pd.DataFrame({"d": d, "Old": 0.0, "New": d + rng.normal(0, 700, 300)})
        psa = ev.PSA(frame, net_benefit=["Old", "New"], priors=priors)
        value = ev.evsi(psa, study=s.EffectiveSize("d", prior_n=25), n=100, rng=run, repeats=2)
        rows.append(ev.enbs(value, **STAKES | {"delay": 3}, meanwhile=meanwhile).table.iloc[0])
    found = pd.DataFrame(rows)
    assert found["se"].mean() == pytest.approx(found["enbs"].std(), rel=0.25 if priors else 0.12)


def test_what_is_chosen_at_each_threshold_is_what_a_perfect_study_would_choose():
    psa, grid = ev.example(2_000), [75_000, 10_000, 40_000]
    frame = psa.costs.add_prefix("Cost ").join(psa.effects.add_prefix("QALYs ")).join(psa.parameters)
    found = ev.evsi(ev.PSA(frame), summaries="p_event", wtp=grid, method=lambda x, y: x).decisions
    expected = pd.concat([psa.summary(wtp).assign(wtp=float(wtp)) for wtp in grid])
    assert found[["wtp", "strategy"]].to_numpy().tolist() == expected[["wtp", "strategy"]].to_numpy().tolist()
    np.testing.assert_allclose(found["probability"], expected["probability_best"])


@pytest.mark.parametrize(("method", "priors"), [("is", None), ("mm", None), ("ps_auto", {"p": stats.beta(3, 9)})])
def test_every_method_finds_how_often_the_decision_changes(method, priors):
    p = np.random.default_rng(0).beta(3, 9, 4_000)
    psa = ev.PSA(pd.DataFrame({"p": p, "nmb_old": 0.0, "nmb_new": 0.2986 - p}), priors=priors)
    found = ev.evsi(psa, study=s.Binary("p"), n=[0, 60], method=method, rng=1).decisions["probability"]
    changes = stats.betabinom.sf(18, 60, 3, 9)  # with 19 events or more, the posterior mean is above 0.2986
    assert list(found) == pytest.approx([0, 1, changes, 1 - changes], abs=0.02)


def test_near_a_tie_the_interval_allows_that_the_other_strategy_is_best():
    """The draws favour the old one by a hair, so it seems that nobody who waits on it forgoes anything."""
    d = np.random.default_rng(0).normal(0, 1_000, 1_000)
    d -= d.mean() + 5
    value = ev.evsi(ev.PSA(pd.DataFrame({"d": d, "nmb_Old": 0.0, "nmb_New": d})), summaries="d")
    plain, waiting = (ev.enbs(value, **STAKES, **own).table.iloc[0] for own in ({}, {"meanwhile": "Old"}))
    assert (waiting["forgone"], waiting["enbs"], waiting["upper"]) == (0, plain["enbs"], plain["upper"])
    assert plain["lower"] - waiting["lower"] == pytest.approx(1_000 * (1.96 * stats.sem(d) - 5), rel=0.001)
