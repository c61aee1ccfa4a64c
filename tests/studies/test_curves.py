"""Survival curves against SciPy's distributions and their own hazards; and impossible survival designs."""

import numpy as np
import pandas as pd
import pytest
from known_values import CURVES, KNOWN
from scipy import integrate, stats
from support import codes

import evsi_ps as ev
from evsi_ps import studies as s
from evsi_ps.studies.notation import parse_study

TIMES = np.array([0, 0.01, 1, 7, 30, 200])


def gompertz(shape, rate):
    return [np.exp(-integrate.quad(lambda u: rate * np.exp(shape * u), 0, t)[0]) for t in TIMES]


def generalised_gamma(mu, sigma, Q):
    return stats.gengamma.sf(TIMES, Q**-2, Q / sigma, scale=np.exp(mu) * (Q**2) ** (sigma / Q))


FAMILIES = [
    (s.Exponential, {"rate": 0.04}, stats.expon.sf(TIMES, scale=25)),
    (s.Weibull, {"shape": 1.4, "scale": 20}, stats.weibull_min.sf(TIMES, 1.4, scale=20)),
    (s.WeibullPH, {"shape": 0.7, "scale": 0.1}, stats.weibull_min.sf(TIMES, 0.7, scale=0.1 ** (-1 / 0.7))),
    (s.LogLogistic, {"shape": 1.8, "scale": 12}, stats.fisk.sf(TIMES, 1.8, scale=12)),
    (s.LogNormal, {"meanlog": 2.5, "sdlog": 1.2}, stats.lognorm.sf(TIMES, 1.2, scale=np.exp(2.5))),
    (s.Gamma, {"shape": 2.2, "rate": 0.1}, stats.gamma.sf(TIMES, 2.2, scale=10)),
    *((s.Gompertz, {"shape": shape, "rate": 0.02}, gompertz(shape, 0.02)) for shape in (-0.05, 0, 0.01)),
    *((s.GeneralisedGamma, {"mu": 3, "sigma": 0.8, "Q": Q}, generalised_gamma(3, 0.8, Q)) for Q in (-0.7, 0.4, 1)),
    (s.GeneralisedGamma, {"mu": 3, "sigma": 0.8, "Q": 0}, stats.lognorm.sf(TIMES, 0.8, scale=np.exp(3))),
]


@pytest.mark.parametrize(("family", "values", "expected"), FAMILIES)
def test_each_family_on_either_scale(family, values, expected):
    on_log_scale = {
        f"log_{name}" if f"log_{name}" in family.arguments() else name: np.log(value)
        if f"log_{name}" in family.arguments()
        else value
        for name, value in values.items()
    }
    assert on_log_scale != values
    for given in (values, on_log_scale):
        curve = family(**{name: name for name in given})
        found = curve.survival({name: [value] for name, value in given.items()}, TIMES)
        np.testing.assert_allclose(found[0], expected, rtol=1e-7, atol=1e-12)


def test_a_tabulated_curve_has_a_constant_hazard_between_its_times():
    found = s.SurvivalAt([10, 30], ["a", "b"]).survival({"a": [0.81], "b": [0.09]}, [0, 5, 10, 20, 30])
    np.testing.assert_allclose(found[0], [1, 0.9, 0.81, 0.27, 0.09])


def test_an_exponential_curve_agrees_with_the_constant_hazard_design():
    psa = KNOWN["accrual and loss"].even_psa(2**14)
    designs = {"curve": s.TimeToEvent(s.Exponential("rate"), follow_up=30), "rate": s.Survival("rate", follow_up=30)}
    curve, rate = ev.evsi(psa, study=designs, n=40, rng=1, repeats=4).table["evsi"]
    assert curve == pytest.approx(rate, rel=0.03)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("TimeToEvent(Weibull(-1, 30), follow_up=5)", "shape.* above zero.*log_shape"),
        ("TimeToEvent(Weibull(k0, l0), follow_up=5)", r"'k0', the shape of Weibull.*in draw \d+.*log_shape"),
        ("TimeToEvent(Weibull(k0), follow_up=5)", "needs either `scale` or `log_scale`"),
        ("TimeToEvent(k0, follow_up=5)", "must be a survival curve"),
        ("Weibull(k0, l0)", "not a design.*TimeToEvent"),
        ("TimeToEvent(SurvivalAt((6, 12), (s0_12, s0_6)), follow_up=12)", "rises in draw 0: 's0_12'.*'s0_6'"),
        ("TimeToEvent(SurvivalAt((6, 12), (s0_6, s0_12)), follow_up=13)", "runs to time 13.*stops at 12"),
        ("TimeToEvent(SurvivalAt((12, 6), (s0_6, s0_12)), follow_up=6)", "must rise"),
        ("OngoingTrial(Exponential(0.1), at_risk=90, recruited=80, elapsed=3)", "90 `at_risk`, but only 80"),
        ("OngoingTrial(Exponential(0.1), hazard_ratio=l0, at_risk=90, elapsed=3)", "two numbers"),
        ("OngoingTrial(Exponential(log_rate=k0), at_risk=90, elapsed=3)", "takes no `n`"),
        ("OngoingTrial(Exponential(log_rate=k0), at_risk=90, elapsed=3) + Binary(s0_6)", "cannot be joined"),
        ("MultiArm(TwoArmBinary(s0_6, s1_6), TwoArmBinary(s0_9, s1_9))", "share one control.*Separate"),
        ("MultiArm(Binary(s0_6))", "joins two-arm designs"),
        ("Binary(s0_6, informs=effect)", "two arms"),
        ("TwoArmBinary(s0_6, s1_6, informs=all)", "informs"),
        ("TwoArmBinary(s0_6, s1_6, cluster_size=10)", "both `cluster_size` and `icc`"),
        ("TwoArmBinary(s0_6, s1_6, heterogeneity=k0)", "'k0', the heterogeneity.*zero or more"),
        ("EffectiveSize(k0, l0, prior_n=(1, 2, 3))", "one for each of"),
        ("BetaMean(s0_6, sd=0.45)", r"in draw \d+.*smaller"),
        ("GammaMean(k0, cv=1)", "'k0'.*above zero"),
        ("Among(Binary(s0_6), NormalMean(k0, 1))", "counts events"),
    ],
)
def test_impossible_designs_name_the_place_and_the_cure(text, message):
    with pytest.raises(ev.InputError, match=message):
        ev.evsi(KNOWN["TimeToEvent"].even_psa(256), study=parse_study(text), n=50)


@pytest.mark.parametrize(
    ("curve", "follow_up"), [(CURVES[0], 0.001), (s.Weibull(shape=1, scale="s0_3"), 2_000)], ids=["none", "all"]
)
def test_a_curve_in_other_units_is_doubted(curve, follow_up):
    with pytest.warns(ev.EvsiWarning, match="hardly anyone.*own unit"):
        result = ev.evsi(KNOWN["TimeToEvent"].even_psa(256), study=s.TimeToEvent(curve, follow_up=follow_up), n=50)
    assert "design" in codes(result)


@pytest.mark.parametrize("name", ["MultiArm", "TimeToEvent", "SurvivalAt", "Among", "EffectiveSize", "hazard ratio"])
def test_calling_a_design_gives_one_finite_row_for_each_draw(name):
    parameters = KNOWN[name].even_psa(64).parameters
    for size in (1, 10):
        data = KNOWN[name].study(parameters, size, 1)
        assert isinstance(data, pd.DataFrame) and len(data) == 64 and data.shape[1] and np.isfinite(data).all(axis=None)


def test_a_table_of_every_month_has_the_ceiling_of_the_parameters_behind_it():
    psa, months = KNOWN["TimeToEvent"].even_psa(2**12), range(1, 241)
    alive = pd.DataFrame(CURVES[0].survival(psa.parameters, months), columns=[f"m{month}" for month in months])
    wide = ev.PSA(pd.concat([alive, psa.net_benefit()], axis=1), net_benefit=psa.strategies, keep=list(alive))
    found = ev.evsi(wide, study=s.TimeToEvent(s.SurvivalAt(months, list(alive)), follow_up=24), n=100, rng=1)
    expected = ev.evsi(psa, study=s.TimeToEvent(CURVES[0], follow_up=24), n=100, rng=1)
    assert found.value == pytest.approx(expected.value, rel=0.05)
    assert found.ceilings["evppi"][0] == pytest.approx(expected.ceilings["evppi"][0], rel=0.03)
