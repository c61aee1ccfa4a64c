"""Each design's EVSI against an oracle."""

import numpy as np
import pytest
from known_values import COMPARISONS, CURVES, KNOWN, SAMPLING_VARIANCE, normal_oracle
from support import codes

import evsi_ps as ev
from evsi_ps import studies as s


@pytest.mark.parametrize("name", KNOWN)
def test_against_an_oracle(name):
    known = KNOWN[name]
    rare = name.startswith("effect")  # the decision seldom changes, so it takes more data sets to see how often
    psa = known.even_psa(2**18 if rare else 2**15)
    result = ev.evsi(psa, study=known.study, rng=1, repeats=8 if rare else 4, **known.size)
    assert result.value == pytest.approx(known.oracle(), rel=known.tolerance)
    assert codes(result) == {"ok"}


def test_the_oracles_agree_with_values_worked_out_elsewhere():
    elsewhere = {"effect, 100": 0.00147, "effect, 500": 0.01095, "both, 100": 0.005, "both, 500": 0.0149}
    elsewhere |= {"MultiArm": 12.198, "two trials": 14.08, "normal": 157.11, "heterogeneity": 130.63}
    elsewhere |= {"clusters": 112.44, "EffectiveSize": 241.96, "Ades": 5_581}
    elsewhere |= {"TimeToEvent": 2_946, "OngoingTrial, 12": 3_380, "OngoingTrial, 36": 5_223}
    assert {name: KNOWN[name].oracle() for name in elsewhere} == pytest.approx(elsewhere, rel=0.015)


def test_an_unstated_reading_is_both_and_says_so_where_it_matters():
    psa = KNOWN["both, 100"].even_psa()
    unstated = s.TwoArmBinary(0.3, log_odds_ratio="lor")
    assert "assumed to inform both" in unstated.description
    with pytest.warns(ev.EvsiWarning, match=r"0\.00[45]\d+ if its baseline .* 0\.001\d+ if only .* informs="):
        result = ev.evsi(psa, study=unstated, n=100, rng=1)
    assert result.value == ev.evsi(psa, study=KNOWN["both, 100"].study, n=100, rng=1).value
    assert "ok" not in codes(result)
    assert codes(ev.evsi(psa, study=unstated, n=50_000, rng=1)) == {"ok"}


def test_a_sum_that_observes_one_arm_twice_warns_and_a_multi_arm_trial_counts_everyone():
    with pytest.warns(ev.EvsiWarning, match="'c' would be observed twice.*MultiArm"):
        twice = COMPARISONS[0] + COMPARISONS[1]
    result = ev.evsi(KNOWN["MultiArm"].even_psa(), study=twice, n=50, rng=1)
    assert result.value == pytest.approx(KNOWN["two trials"].oracle(), rel=0.03)
    assert "design" in codes(result)
    assert [design.participants(50) for design in (twice, s.MultiArm(*COMPARISONS), s.Separate(*COMPARISONS))] == [
        100,
        150,
        200,
    ]


def test_the_limit_as_n_grows_and_a_known_bias():
    psa = KNOWN["normal"].even_psa()
    result = ev.evsi(psa, study=KNOWN["heterogeneity"].study, n=200, rng=1)
    assert result.ceilings["limit"][0] == pytest.approx(normal_oracle(700**2), rel=0.03)
    assert normal_oracle(700**2) == pytest.approx(198.50, abs=0.01)
    allowed_for = ev.evsi(psa, study=s.TwoArmNormal(difference="d", sd=10_000, bias=800), n=200, rng=1)
    assert allowed_for.value == pytest.approx(normal_oracle(SAMPLING_VARIANCE), rel=0.03)


def test_the_prior_sample_size_of_conjugate_priors():
    ades = KNOWN["Ades"].even_psa(2**14)
    found = ev.prior_sample_size(ades, study=s.Binary("side_effect"), n=[12, 60], rng=1)
    np.testing.assert_allclose(found["prior_n"], 3 + 9, rtol=0.03)
    found = ev.prior_sample_size(KNOWN["normal"].even_psa(), study=KNOWN["normal"].study, n=200, rng=1)
    assert found["prior_n"][0] == pytest.approx(2 * 10_000**2 / 1_000**2, rel=0.03)
    with pytest.warns(ev.EvsiWarning, match="rough"):
        ev.prior_sample_size(ades, study=s.Binary("side_effect"), parameters="quality", rng=1)


def test_no_further_follow_up_is_worth_nothing_and_more_is_worth_more():
    trial = s.OngoingTrial(*CURVES, at_risk=(140, 150), elapsed=12, informs="both")
    result = ev.evsi(KNOWN["TimeToEvent"].even_psa(2**12), study=trial, follow_up=[0, 1.5, 12, 60], rng=1)
    assert result.table["evsi"][0] == 0 and (np.diff(result.table["evsi"]) > 0).all()
    assert result.table["evsi"].max() < result.ceilings["evppi"][0]
