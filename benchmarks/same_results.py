"""Which results differ from an earlier commit's: python benchmarks/same_results.py [COMMIT]

It runs every measure, design, way of giving priors and ENBS option in both versions. A redesign should list nothing,
and a release should list only what the changelog calls corrected.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from earlier import ROOT, package_at, printed_by
from scipy import stats

LAST_RELEASE = "7832ece"
ROUNDING = 1e-9  # relative; sums taken in another order differ by less
WTP, RISK, OTHER_RISK, RATIO = 75_000, "p_side_effect_b", "p_side_effect_a", "odds_ratio_b"
PEOPLE = {"population": 2_000, "horizon": 10}
Results = Iterator[tuple[str, Any]]


def designs(s: Any) -> dict[str, Any]:
    def count(parameters: pd.DataFrame, n: int, rng: np.random.Generator) -> Any:
        return {"events": rng.binomial(n, parameters[RISK])}

    curves = [
        s.Exponential(RATIO),
        s.Weibull(1.2, RATIO),
        s.WeibullPH("u_after_event", RATIO),
        s.LogLogistic(2, RATIO),
        s.Gompertz(0.1, RATIO),
        s.LogNormal(RATIO, 0.5),
        s.Gamma(2, RATIO),
        s.GeneralisedGamma(RATIO, 0.8, 0.5),
        s.SurvivalAt({3: RISK}),
    ]
    compared = [s.TwoArmBinary("p_event", odds_ratio=ratio) for ratio in ("odds_ratio_a", RATIO)]
    every = [
        s.Binary(RISK, dropout=0.2),
        s.Binary(RISK, heterogeneity=0.2, bias=0.1),
        s.TwoArmBinary(OTHER_RISK, RISK),
        s.TwoArmBinary("p_event", risk_ratio=RATIO, informs="effect", allocation=2),
        s.TwoArmBinary(OTHER_RISK, RISK, informs="both", cluster_size=10, icc=0.05, dropout=0.1),
        s.NormalMean(RISK, sd="u_after_event"),
        s.TwoArmNormal(OTHER_RISK, RISK, sd=0.4, informs="both"),
        s.TwoArmNormal(difference=RISK, sd=0.4),
        s.Poisson(RISK, rate_ratio=RATIO, follow_up=2),
        s.Survival(RISK, hazard_ratio=RATIO, follow_up=3, informs="effect"),
        s.Multinomial(RISK, "p_event"),
        s.Diagnostic(RISK, OTHER_RISK, prevalence=0.3),
        s.GammaMean(RISK, cv=1.5),
        s.LogNormalMean(RISK, cv="u_after_event", ratio=RATIO, informs="both"),
        s.BetaMean(RISK, sd=0.1),
        s.EffectiveSize(RISK, OTHER_RISK, prior_n=[20, 60]),
        s.Among(s.Binary(OTHER_RISK), those_with=s.Binary(RISK)),
        s.MultiArm(*compared, informs="effect"),
        s.Separate(s.Binary(RISK), s.Binary(OTHER_RISK)),
        s.Binary(RISK) + s.NormalMean(RATIO, sd=0.5),
        s.Binary(RISK) + s.Binary(RISK),
        s.Custom(count, parameters=[RISK], arms=2),
        s.TimeToEvent(curves[1], hazard_ratio=RISK, follow_up=0.2, accrual=0.1, dropout_rate=0.5, informs="effect"),
        *(s.TimeToEvent(curve, follow_up=2) for curve in curves),
    ]
    return {f"{number} {type(design).__name__}": design for number, design in enumerate(every, 1)}


def of_measures(ev: Any, psa: Any) -> Results:
    grid, study = [0, 50_000, WTP, 100_000], ev.studies.Binary(RISK)
    yield "summary", psa.summary(WTP)
    yield "evpi", ev.evpi(psa, wtp=grid)
    yield "ranking", ev.evppi(psa, wtp=WTP)
    for method in ("ps_auto", "ps", "ps_reg"):
        yield f"evppi by {method}", ev.evppi(psa, {"both": [RISK, OTHER_RISK]}, wtp=grid, method=method)
        yield f"summaries by {method}", ev.evsi(psa, summaries=["y1", "y3"], wtp=grid, method=method)
    for method in ("ps_auto", "ps", "is", "mm"):
        yield f"study by {method}", ev.evsi(psa, study=study, n=[0, 30, 300], wtp=grid, method=method, rng=1)
    yield "compare", ev.compare(psa, study=study, n=30, wtp=WTP, methods=["ps_auto", "ps_reg", "is"], rng=1)
    yield "prior_sample_size", ev.prior_sample_size(psa, study=study, n=[20, 100], rng=1)
    yield "net_health_benefit", ev.net_health_benefit(ev.evpi(psa, wtp=grid))
    yield "priors_template", ev.priors_template(psa, wtp=WTP)


def without_a_psa(ev: Any, psa: Any) -> Results:
    inputs, rng = psa.parameters, np.random.default_rng(1)
    theta = rng.normal(size=3_000)
    y = rng.normal(theta)
    trial = ev.studies.TwoArmBinary(OTHER_RISK, RISK)

    def draw(n: int, rng: np.random.Generator) -> pd.DataFrame:
        return pd.DataFrame({"a": rng.normal(size=n), "b": rng.normal(size=n)})

    def model(draws: pd.DataFrame) -> Any:
        return {"old": 0 * draws["a"], "new": draws["a"] + draws["b"]}

    yield "evppivar", ev.evppivar(psa.costs.iloc[:, 2], inputs)
    yield "evsivar", ev.evsivar(inputs[RISK], inputs, study=trial, n=[0, 20, 200], rng=1)
    yield "nested_expectation", ev.nested_expectation(theta, y, lambda mean: mean[:, 0] ** 2)
    yield "eig", ev.eig(theta, y, lambda theta, y: -((y - theta) ** 2) / 2, rng=1)
    yield "evppi_mc", ev.evppi_mc(model, draw, "a", outer=100, inner=20, rng=1)
    conjugate = ev.MomentMatching(analysis_args={"a": 15, "b": 85}, quantiles=10)
    yield "conjugate", ev.evsi(psa, study=ev.studies.Binary("p_event"), n=50, wtp=WTP, method=conjugate, rng=1)


def of_designs(ev: Any, psa: Any) -> Results:
    s = ev.studies
    for name, design in designs(s).items():
        yield name, ev.evsi(psa, study=design, n=[20, 200], wtp=WTP, rng=1, repeats=2)
    ongoing = s.OngoingTrial(s.Exponential(RISK), hazard_ratio=RATIO, at_risk=(90, 99), elapsed=1, dropout_rate=0.1)
    yield "OngoingTrial", ev.evsi(psa, study=ongoing, follow_up=[1, 4], wtp=WTP, rng=1)
    costs = {"cost_per_time": 1e5, "time_unit": "years"}
    yield "best follow-up", ev.best_size(psa, study=ongoing, wtp=WTP, rng=1, **PEOPLE, **costs)


def of_terms(ev: Any, psa: Any) -> Results:
    trial = ev.studies.TimeToEvent(
        ev.studies.Exponential(RISK), hazard_ratio=RATIO, follow_up=2, accrual=1, cluster_size=5, icc=0.01
    )
    result = ev.evsi(psa, study=trial, n=[10, 50, 250], wtp=WTP, rng=1)
    of_people = {"discount": 0.06, "discounting": "continuous", "delay": 1.5, "uptake": 0.7, "prevalent": 900}
    every = of_people | {"setup_cost": (1e5, 3e5), "cost_per_cluster": 900, "cost_per_time": 5e4, "budget": 7e5}
    every |= {"recruitment_rate": 200, "time_unit": "months", "tolerance": 0.2}
    every |= {"arms": psa.strategies[1:], "meanwhile": psa.strategies[0]}
    usual = PEOPLE | {"cost_per_participant": (500, 900, 2_000)}
    for name, terms in {**{name: {name: value} for name, value in every.items()}, "all terms": every}.items():
        yield f"enbs with {name}", ev.enbs(result, **usual, **terms)
    yield "best_size", ev.best_size(psa, study=trial, wtp=WTP, rng=1, **usual, **every)
    yield "population_value", ev.population_value(result, **PEOPLE, **of_people)
    yield "enbs of a table", ev.enbs(result.table[["n", "evsi", "se"]], **usual)
    yield "enbs of summaries", ev.enbs(ev.evsi(psa, summaries="y3", wtp=[5e4, WTP]), participants=100, **usual)
    rivals, delays = {"trial": trial, "registry": ev.studies.Binary(RISK)}, {"trial": 2, "registry": 1}
    yield "best of two designs", ev.best_size(psa, study=rivals, wtp=WTP, rng=1, delay=delays, **usual)


def with_priors(ev: Any, psa: Any) -> Results:
    frame = pd.concat([psa.parameters, psa.costs.add_prefix("Cost "), psa.effects.add_prefix("QALYs ")], axis=1)
    sheet = {"name": ["p_event", RATIO], "distribution": ["beta", "lognormal"], "a": [15, -1.75], "b": [85, 0.06**0.5]}
    prices = stats.multivariate_normal([15e3, 20e3], [[300, 100], [100, 500]])
    ways = {
        "text and SciPy": {"priors": {"p_event": "beta(15, 85)", ("price_a", "price_b"): prices}},
        "a sheet": {"priors": pd.DataFrame(sheet)},
        "more draws": {"more_draws": ev.example(20_000, rng=2).parameters[[RISK, OTHER_RISK]]},
    }
    for name, declared in ways.items():
        sharpened = ev.PSA(frame[:500], **declared)
        value = ev.evsi(sharpened, study=ev.studies.Binary(RISK), n=[30, 300], wtp=WTP, rng=1)
        yield f"evpi with {name}", ev.evpi(sharpened, wtp=[5e4, WTP])
        yield f"evppi with {name}", ev.evppi(sharpened, [RATIO, "p_event"], wtp=WTP)
        yield f"evsi with {name}", value
        yield f"enbs with {name}", ev.enbs(value, **PEOPLE, setup_cost=1e5, delay=1, meanwhile=psa.strategies[0])


def recorded(result: Any) -> dict[str, Any]:
    """Its numbers, and all that it says in words."""
    parts = [result, *(getattr(result, name, None) for name in ("table", "best", "choices", "ceilings"))]
    tables = [part.select_dtypes("number") for part in parts if isinstance(part, pd.DataFrame)]
    numbers = [float(value) for table in tables for value in table.to_numpy().ravel()]
    return {"numbers": numbers, "words": f"{result!r} {getattr(result, 'assumptions', '')}"}


def every_result() -> dict[str, dict[str, Any]]:
    import evsi_ps as ev  # whichever version is first on the path

    psa, groups = ev.example(2_000), (of_measures, without_a_psa, of_designs, of_terms, with_priors)
    return {name: recorded(result) for group in groups for name, result in group(ev, psa)}


def difference(then: dict[str, Any], now: dict[str, Any]) -> str:
    same_shape = len(then["numbers"]) == len(now["numbers"])
    if not same_shape or not np.allclose(then["numbers"], now["numbers"], rtol=ROUNDING, atol=0, equal_nan=True):
        return "numbers"
    return "words" if then["words"] != now["words"] else ""


def main(commit: str) -> None:
    with package_at(commit) as folder:
        then, now = printed_by(__file__, folder), printed_by(__file__, ROOT)
    differences = {name: found for name in then if (found := difference(then[name], now[name]))}
    for name, found in differences.items():
        print(f"{name}: the {found} differ")
    print(f"{len(then) - len(differences)} of {len(then)} results are the same as in {commit}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--in"]:
        sys.path.insert(0, sys.argv[2])
        print(json.dumps(every_result()))
    else:
        main(sys.argv[1] if sys.argv[1:] else LAST_RELEASE)
