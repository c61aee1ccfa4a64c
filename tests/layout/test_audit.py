"""Each check of the audit, on a PSA whose outcomes come from its parameters."""

import numpy as np
import pandas as pd
import pytest
from support import codes, doubts, gain

import evsi_ps as ev
from evsi_ps.io.table import Table
from evsi_ps.layout.apply import apply
from evsi_ps.layout.find import find_layout
from evsi_ps.layout.rows.tables import Input
from evsi_ps.options.reading import Options
from evsi_ps.psa.psa import draws_of

WTP = 20_000
RNG = np.random.default_rng(3)
P, U = RNG.beta(8, 12, 400), RNG.normal(0.7, 0.05, 400)
COSTS = 3_000 + 9_000 * P[:, None] * [1, 0.8, 0.6] + [0, 1_400, 3_000] + RNG.normal(0, 150, (400, 3))
QALYS = 6 * U[:, None] * (1 - P[:, None] * [0.3, 0.27, 0.24]) + RNG.normal(0, 0.02, (400, 3))
NET = WTP * QALYS - COSTS
NOISE = RNG.normal(size=(400, 3))


def columns(pattern, values, names="ABC"):
    return {pattern.format(name): values[:, d] for d, name in enumerate(names)}


def table(**more):
    return pd.DataFrame({"p": P, "u": U} | columns("cost_{}", COSTS) | columns("qaly_{}", QALYS) | more)


def net_table(**more):
    return pd.DataFrame({"p": P, "u": U} | columns("nmb_{}", NET) | more)


def only_doubt(psa):
    (doubt,) = doubts(psa)
    return doubt


@pytest.mark.parametrize("header", ["nbm_C", "Surgery", "nb C", "n.m.b C"])
def test_net_benefit_left_behind(header):
    frame = net_table().rename(columns={"nmb_C": header})
    for options in ({}, {"net_benefit": ["nmb_A", "nmb_B"]}):
        psa = ev.PSA(frame, **options)
        if len(psa.strategies) < 3:
            assert f"net_benefit=['nmb_A', 'nmb_B', {header!r}]" in only_doubt(psa)
    assert doubts(ev.PSA(frame, net_benefit=["nmb_A", "nmb_B"], ignore=[header])) == []


def test_a_comparator_of_zeros_and_a_constant_strategy_are_not_lost():
    increments = columns("NMB_{}", NET[:, 1:] - NET[:, :1], "BC")
    assert "'usual'" in only_doubt(ev.PSA(pd.DataFrame({"p": P, "usual": 0.0} | increments)))
    assert "'fixed'" in only_doubt(ev.PSA(net_table(fixed=NET.mean() + 1)))
    assert doubts(ev.PSA(net_table(cycles=40, discount=0.035))) == []


@pytest.mark.parametrize("headers", [{"qaly_C": "qlay_C"}, {"cost_C": "C spend", "qaly_C": "C health"}])
def test_costs_and_effects_left_behind(headers):
    frame = table().rename(columns=headers)
    cure = f"costs={list(frame)[2:5]}, effects={list(frame)[5:]}"
    psa = ev.PSA(frame, costs=["cost_A", "cost_B"], effects=["qaly_A", "qaly_B"])
    assert cure in only_doubt(psa)


def test_naming_only_some_marked_strategies_is_no_doubt():
    psa = ev.PSA(table(), costs=["cost_A", "cost_B"], effects=["qaly_A", "qaly_B"])
    assert (list(psa.parameters), doubts(psa)) == (["p", "u"], [])


@pytest.mark.parametrize(
    "values",
    [
        NET.max(axis=1),
        NET.max(axis=1) - NET[:, 0],
        NET.argmax(axis=1) + 1,
        13_579 * (QALYS[:, 2] - QALYS[:, 1]) - (COSTS[:, 2] - COSTS[:, 1]),
        QALYS[:, 1] - COSTS[:, 1] / 13_579,
        (COSTS[:, 1] - COSTS[:, 0]) / (QALYS[:, 1] - QALYS[:, 0]),
        30_000 * (QALYS[:, 1] - QALYS[:, 0]),
        np.full(400, COSTS[:, 1].mean()),
    ],
)
@pytest.mark.parametrize("digits", [12, 4])
def test_certain_functions_of_the_outcomes_are_left_out(values, digits):
    psa = ev.PSA(table(z=values).round(digits))
    assert (list(psa.parameters), doubts(psa)) == (["p", "u"], [])
    assert list(ev.PSA(table(z=values), keep=["z"]).parameters) == ["p", "u", "z"]


@pytest.mark.parametrize("values", [QALYS[:, 1] - QALYS[:, 0], COSTS.sum(axis=1), np.log(QALYS[:, 0]), QALYS[:, 2] / 7])
def test_likely_functions_of_the_outcomes_are_doubted(values):
    assert "'z' was taken as a parameter, but it" in only_doubt(ev.PSA(table(z=values)))
    assert doubts(ev.PSA(table(z=values), keep=["z"])) == []


def test_an_input_may_equal_an_increment():
    price = RNG.gamma(50, 40, 400)
    frame = pd.DataFrame({"p": P, "tablet": price, "cost_A": COSTS[:, 0], "cost_B": COSTS[:, 0] + price})
    psa = ev.PSA(frame.assign(**columns("qaly_{}", QALYS, "AB")))
    assert (list(psa.parameters), doubts(psa)) == (["p", "tablet"], [])


def test_outcomes_beside_their_increments_are_not_parameters():
    own = columns("{} spend", COSTS, "AB") | columns("{} health", QALYS, "AB")
    psa = ev.PSA(pd.DataFrame({"p": P, "dC": COSTS[:, 1] - COSTS[:, 0], "dQ": QALYS[:, 1] - QALYS[:, 0]} | own))
    assert list(psa.parameters) == ["p"]
    assert ev.evpi(psa, wtp=WTP).value == pytest.approx(gain(NET[:, :2]))


def test_columns_for_each_strategy():
    visits = 2 * QALYS + 0.05 * NOISE
    assert list(ev.PSA(table(**columns("visits_{}", visits))).parameters) == ["p", "u"]
    assert "'A visits', 'B visits', 'C visits'" in only_doubt(ev.PSA(table(**columns("{} visits", visits))))
    for inputs in (columns("p_cure_{}", visits / 20), columns("success_{}", NOISE)):
        psa = ev.PSA(table(**inputs))
        assert (list(psa.parameters), doubts(psa)) == (["p", "u", *inputs], [])


def test_the_best_net_benefit_is_no_strategy():
    frame = net_table(nmb_max=NET.max(axis=1))
    assert ev.evpi(frame).value == pytest.approx(gain(NET))
    assert "it is the best of the other" in only_doubt(ev.PSA(frame, net_benefit=list(frame)[2:]))


def test_other_things_taken_for_strategies():
    frame = pd.DataFrame(columns("nb_{}", NET) | {"nb_visits": RNG.gamma(9, 0.3, 400)})
    assert "'nb_visits' was taken as a strategy's" in only_doubt(ev.PSA(frame))
    for names in (["1yr", "5yr", "10yr"], ["old", "new", "new_societal"]):
        frame = pd.DataFrame(columns("cost_{}", COSTS, names) | columns("qaly_{}", QALYS, names))
        assert "sounds like a horizon" in only_doubt(ev.PSA(frame))
        assert doubts(ev.PSA(frame, costs=[0, 1, 2], effects=[3, 4, 5])) == []


def test_swapped_costs_and_effects():
    assert "changed places" in only_doubt(ev.PSA(table(), costs=[5, 6, 7], effects=[2, 3, 4]))


def stacked(**labels):
    other = table(cost_B=COSTS[:, 1] + 900)
    return pd.concat([table(), other], ignore_index=True).assign(**labels)


def test_stacked_analyses():
    ids, blocks = np.tile(np.arange(1, 401), 2), np.repeat(["young", "old"], 400)
    with pytest.raises(ev.InputError, match="separate set of draws for each 'cohort'"):
        ev.PSA(stacked(row=range(800), sim=ids, cohort=blocks).sample(frac=1, random_state=1))
    assert "row 400, column 'sim': draw '1' comes again" in " ".join(doubts(ev.PSA(stacked(sim=ids))))
    assert "blocks by 'cohort'" in only_doubt(ev.PSA(stacked(cohort=blocks)))
    assert "row 400: the parameters' draws start again" in only_doubt(ev.PSA(stacked()))
    assert doubts(ev.PSA(stacked(sim=ids, cohort=blocks), ignore=["cohort"])) == []
    assert doubts(ev.PSA(table(iteration=ids[::2] // 2, chain=np.repeat([1, 2], 200)))) == []


def test_a_trace_is_not_a_psa():
    cycle = np.arange(40)
    outcomes = {
        name: size * 0.9**cycle + cycle for name, size in zip(list(table())[2:], COSTS[:2].ravel(), strict=True)
    }
    assert any("smoothly along 'Cycle'" in doubt for doubt in doubts(ev.PSA(pd.DataFrame({"Cycle": cycle} | outcomes))))


@pytest.mark.parametrize("in_a_file", [True, False])
def test_only_proof_removes_a_row(in_a_file, tmp_path):
    def read(*rows):
        frame = pd.concat([table(), pd.DataFrame(list(rows))], ignore_index=True).rename_axis("sim").reset_index()
        frame.to_csv(tmp_path / "psa.csv", index=False)
        return ev.read_psa(tmp_path / "psa.csv") if in_a_file else ev.PSA(frame)

    means, spreads = table().mean(), table().std()
    for rows in ([means], [spreads.round(3), means.round(3), table().quantile(0.975)], [table().sum()]):
        psa = read(*rows)
        assert (len(psa), doubts(psa)) == (400, [])
    assert len(read(means + 0.002 * spreads, table().iloc[7] * 1.01)) == 402
    assert "below the mean of the rows above" in only_doubt(read(means, means * 1.1))


def test_a_frames_labelled_summaries():
    frame = table()
    frame.loc["Base case"] = frame.iloc[0] * 1.01
    assert len(ev.PSA(frame)) == 400
    assert len(ev.PSA(table().rename(index="var {}".format))) == 400


def test_a_summary_within_the_lines_given_is_doubted(tmp_path):
    pd.concat([table(), table().mean().to_frame().T]).to_csv(tmp_path / "psa.csv", index=False)
    assert "draw_lines=[2, 401]" in only_doubt(ev.read_psa(tmp_path / "psa.csv", draw_lines=[2, 402]))


def test_parameters_from_another_run():
    frame = table(p=P[::-1], u=U[::-1])
    assert codes(ev.evpi(frame, wtp=WTP)) == {"ok"}
    for measure in (
        lambda: ev.evppi(frame, wtp=WTP),
        lambda: ev.evsi(frame, study=ev.studies.Binary("p"), n=50, wtp=WTP),
        lambda: ev.evsi(frame, summaries="p", wtp=WTP),
    ):
        with pytest.warns(ev.EvsiWarning, match="explain next to none"):
            text = repr(measure())
        assert "another run" in text
        assert "draws would give" not in text


@pytest.mark.parametrize("shape", [lambda a, b: a * b, lambda a, b: np.sin(9 * a), lambda a, b: np.abs(a - b)])
def test_parameters_that_act_in_no_straight_line_are_related(shape):
    a, b = np.random.default_rng(1).normal(size=(2, 1_000))
    assert not draws_of(pd.DataFrame({"a": a, "b": b, "nb_old": 0, "nb_new": shape(a, b)})).unrelated


def test_a_doubt_travels_to_every_result(tmp_path):
    with pytest.warns(ev.EvsiWarning, match="may be an output"):
        psa = ev.PSA(table(z=COSTS.sum(axis=1)))
    study = ev.evsi(psa, study=ev.studies.Binary("p"), n=[50, 100], wtp=WTP, rng=1)
    for result in (
        ev.evpi(psa, wtp=WTP),
        ev.evppi(psa, "p", wtp=WTP),
        study,
        ev.compare(psa, "p", wtp=WTP, methods=["ps", "ps_auto"]),
        ev.population_value(study, population=10, horizon=5),
        ev.enbs(study, population=1_000, horizon=5, setup_cost=100),
    ):
        assert [note.code for note in result.diagnostics if note == only_doubt(psa)] == ["reading"]
        assert "No problems found" not in repr(result)
    page = ev.report(psa, tmp_path / "report.html", wtp=WTP).read_text(encoding="utf-8")
    assert "may be an output" in page
    assert "No problems found" not in page


def test_a_layout_can_be_printed_changed_and_applied_again():
    layout = find_layout([Input(Table(net_table().rename(columns={"nmb_C": "Surgery"})))], Options())
    assert ("Parameters", "p, u, Surgery") in layout.lines(layout.strategies)
    changed = layout.assign(layout.parameters[-1:], "net_benefit", "as corrected", "Surgery")
    assert apply(layout).strategies == ["A", "B"]
    assert apply(changed).strategies == ["A", "B", "Surgery"]
    np.testing.assert_array_equal(apply(changed).outcomes[0].T, NET)
