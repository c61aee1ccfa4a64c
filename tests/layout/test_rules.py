"""The rules that give roles, and the shapes that a PSA may come in."""

import numpy as np
import pandas as pd
import pytest
from support import doubts, gain

import evsi_ps as ev
from evsi_ps.columns.column import from_frame
from evsi_ps.layout.headers import read_headers
from evsi_ps.layout.log import Log
from evsi_ps.layout.roles import outcomes, parameters
from evsi_ps.layout.roles.given import given_columns
from evsi_ps.layout.shape.marks import with_marks
from evsi_ps.options.reading import OUTCOME_ROLES, Options

HEADERS = ["cost_A", "cost_B", "qaly_A", "qaly_B"]


def marked_columns(headers, **options):
    frame = pd.DataFrame(np.random.default_rng(0).random((20, len(headers))), columns=headers)
    return with_marks([from_frame(frame)], Options(**options))[0]


@pytest.mark.parametrize(
    ("rule", "options", "chosen"),
    [
        (outcomes.given_net_benefit, {"net_benefit": [1, 0]}, ["cost_B", "cost_A"]),
        (outcomes.given_costs_and_effects, {"costs": [1, 0], "effects": [2, 3]}, [*HEADERS[1::-1], *HEADERS[:1:-1]]),
        (outcomes.one_role_given, {"effects": [2, 3]}, HEADERS),
        (outcomes.marked_headers, {}, HEADERS),
    ],
)
def test_each_outcome_rule_is_the_first_to_answer_its_case(rule, options, chosen):
    columns = marked_columns(HEADERS, **options)
    given = {role: given_columns(columns, role, Log()) for role in OUTCOME_ROLES}
    clues = outcomes.Clues(given, [r for r in read_headers(columns) if not r.column.role], Options(), Log())
    assert next(other for other in outcomes.OUTCOME_RULES if other(clues)) is rule
    assert [column.name for column in rule(clues).columns] == chosen


@pytest.mark.parametrize(
    ("rule", "found"),
    [
        (parameters.sampler_diagnostics, ["energy__"]),
        (parameters.named_as_outputs, ["ICER"]),
        (parameters.named_as_increments, ["inc_cost"]),
        (parameters.other_outcomes, ["ly_A", "ly_B"]),
        (parameters.strategies_not_chosen, ["cost_C", "qaly_C"]),
        (parameters.without_a_header, [""]),
        (parameters.headed_by_a_computed_value, ["0.123456"]),
    ],
)
def test_each_leaving_rule_finds_only_its_columns(rule, found):
    others = ["p", "cost_drug", "energy__", "ICER", "inc_cost", "ly_A", "ly_B", "cost_C", "qaly_C", "", "0.123456"]
    columns = marked_columns(HEADERS + others, costs=[0, 1], effects=[2, 3])
    readings = read_headers(columns)
    choice = outcomes.choose_outcomes(columns, readings, Options(), Log())
    assert [column.name for column in rule(parameters.Rest(columns[4:], choice, readings))] == found


@pytest.mark.parametrize("headers", [("dC", "dQ"), ("dc", "dq"), ("deltaC", "deltaQ"), ("Inc C", "Inc Q")])
def test_abbreviated_increments(frame, headers):
    psa = ev.PSA(frame[["cost_A", "qaly_A"]].set_axis(headers, axis=1))
    np.testing.assert_array_equal(psa.effects["Intervention"], frame["qaly_A"])


def test_states_costs_and_qualities_are_not_strategies(frame):
    with pytest.raises(ev.InputError, match="No header marks"):
        ev.PSA(frame.iloc[:, 3:8].set_axis(["c_well", "q_well", "c_ill", "q_ill", "c_drug"], axis=1))


@pytest.mark.parametrize("pattern", ["{} {}", "{1}: {0}", "{} ({})"])
@pytest.mark.parametrize("cost", ["Cost", "Cost (£)", "Cost (US$)"])
def test_names_keep_their_currency_signs(frame, pattern, cost):
    names = ["US$ plan", "£ plan", "$10 copay"]
    headers = [pattern.format(role, name) for name in names for role in (cost, "QALYs")]
    assert ev.PSA(frame.iloc[:, 3:].set_axis(headers, axis=1)).strategies == names
    net = [pattern.format("NMB", name) for name in names]
    assert ev.PSA(frame.filter(like="qaly").set_axis(net, axis=1)).strategies == names


def test_a_model_structure_has_the_evppi_of_its_groups():
    rng = np.random.default_rng(0)
    means = {"Exponential": 300, "Gompertz": -500, "Log-normal": 400, "Weibull": -100}
    curve = rng.choice(list(means), 20_000)
    frame = pd.DataFrame({"curve": curve, "nmb_old": 0, "nmb_new": rng.normal(pd.Series(curve).map(means), 1_000)})
    psa = ev.PSA(frame.assign(winner=np.where(frame["nmb_new"] > 0, "new", "old"), status="done"))
    assert (list(psa.parameters), list(psa.parameters["curve"]), doubts(psa)) == (["curve"], list(curve), [])
    by_group = frame.groupby("curve")[["nmb_old", "nmb_new"]].transform("mean")
    for method in ("ps_auto", "ps"):
        assert ev.evppi(psa, "curve", method=method).value == pytest.approx(gain(by_group), rel=0.01)
    with pytest.raises(ev.InputError, match="'curve' holds categories"):
        ev.evsi(psa, study=ev.studies.NormalMean("curve", 1), n=10)


def heemod(frame, size):
    parts = [
        frame[["p"]].assign(name=name, index=range(400), c=frame[f"cost_{name}"], e=frame[f"qaly_{name}"])
        for name in "ABC"
    ]
    long = pd.concat(parts).set_axis(["p", ".strategy_names", ".index", ".cost", ".effect"], axis=1)
    return long.assign(**{".n_indiv": 1_000, ".cost": long[".cost"] * size, ".effect": long[".effect"] * size})


def test_cohort_totals_are_per_person(frame):
    expected = ev.PSA(frame).net_benefit(20_000)
    for psa in (
        ev.PSA(heemod(frame, 1_000)),
        ev.PSA(heemod(frame, 1_000).rename(columns={".n_indiv": ".N_INDIV"})),
        ev.PSA(heemod(frame, 1), cohort_size=1),
        ev.PSA(frame[["p"]].join(frame.iloc[:, 3:] * 50), cohort_size=50),
    ):
        pd.testing.assert_frame_equal(psa.net_benefit(20_000), expected)
        assert (list(psa.parameters), doubts(psa)) == (["p"], [])
    assert "look small for totals" in doubts(ev.PSA(heemod(frame, 1)))[0]
    assert "cohort_size=1000" in doubts(ev.PSA(heemod(frame, 1_000).rename(columns={".n_indiv": "n_indiv"})))[0]


def test_a_kept_column_of_a_long_table_is_a_parameter_for_each_strategy(frame):
    psa = ev.PSA(heemod(frame, 1_000).assign(rr=np.arange(1_200) / 7), keep=["rr"])
    np.testing.assert_array_equal(psa.parameters["rr (B)"], np.arange(400, 800) / 7)


def test_increments_for_each_scenario_are_doubted_as_strategies(frame):
    long = heemod(frame, 1).iloc[:, [1, 3, 4]].set_axis(["scenario", "inc_cost", "inc_qaly"], axis=1)
    assert "taken as strategies" in doubts(ev.PSA(long, incremental=True))[0]
    assert doubts(ev.PSA(long, strategy_column="scenario", incremental=True)) == []


def assert_outcomes(psa, frame, names="ABC"):
    assert psa.strategies == list(names)
    np.testing.assert_allclose(psa.costs, frame.filter(like="cost"), rtol=1e-12)
    np.testing.assert_allclose(psa.effects, frame.filter(like="qaly"), rtol=1e-12)


def test_a_file_for_each_strategy(frame, tmp_path):
    for name in "ABC":
        own = frame[["p"]].assign(
            cost=frame[f"cost_{name}"], qalys=frame[f"qaly_{name}"], events=ord(name) * frame["y"]
        )
        (tmp_path / name).mkdir()
        for path in (tmp_path / f"psa_{name}_v2.csv", tmp_path / name / "psa.csv"):
            (own[::-1] if name == "B" else own).rename_axis("sim").to_csv(path)
    for pattern in ("psa_*.csv", "*/psa.csv"):
        for options in ({}, {"costs": "cost", "effects": "qalys"}):
            psa = ev.read_psa(*sorted(tmp_path.glob(pattern)), **options)
            assert_outcomes(psa, frame)
            assert list(psa.parameters) == ["p"]


def test_a_file_for_each_column(frame, tmp_path):
    for header in frame.columns[3:]:
        frame[header].rename("x").to_csv(tmp_path / f"{header}.csv")
    assert_outcomes(ev.read_psa(*sorted(tmp_path.iterdir())), frame)
    costs, effects = sorted(tmp_path.glob("cost*")), sorted(tmp_path.glob("qaly*"), reverse=True)
    assert_outcomes(ev.read_psa_files(costs=costs, effects=effects), frame)


@pytest.mark.parametrize("header", ["X{}", "{}", "sim {}", None])
@pytest.mark.parametrize("options", [{}, {"index_label": False, "sep": " "}])
def test_draws_across_the_columns(frame, tmp_path, header, options):
    across = frame.T.rename(columns=lambda k: (header or "").format(k + 1))
    across.to_csv(tmp_path / "psa.csv", header=header is not None, **options)
    psa = ev.read_psa(tmp_path / "psa.csv")
    assert_outcomes(psa, frame)
    pd.testing.assert_frame_equal(psa.parameters, frame.iloc[:, :3].astype(float))


def test_a_frame_across_and_one_that_is_only_wide(frame):
    assert_outcomes(ev.PSA(frame.T), frame)
    assert_outcomes(ev.PSA(frame.T.rename(columns="d{}x".format).iloc[:, ::-1], transposed=True), frame[::-1])
    wide = pd.DataFrame(np.random.default_rng(0).random((12, 60))).add_prefix("theta")
    assert len(ev.PSA(wide, net_benefit=[0, 1])) == 12


def test_a_strategys_name_over_the_first_of_its_columns(frame, tmp_path):
    indicators = ",".join(f"Best at {k}0k" for k in range(1, 7))
    head = f"Sample,A,,B,,C,,{indicators}\n,Costs,QALYs,Costs,QALYs,Costs,QALYs,,,,,,\n"
    body = frame.iloc[:, 3:].assign(**dict.fromkeys("uvwxyz", 0)).to_csv(header=False)
    (tmp_path / "psa.csv").write_text(head + body)
    assert_outcomes(ev.read_psa(tmp_path / "psa.csv"), frame)
