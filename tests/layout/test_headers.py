import numpy as np
import pandas as pd
import pytest

import evsi_ps as ev

RNG = np.random.default_rng(0)
COSTS = RNG.normal([1_000, 1_500, 1_900, 2_400, 2_600], 100, (40, 5))
EFFECTS = RNG.normal([5, 5.2, 5.3, 5.4, 5.5], 0.1, (40, 5))
P = RNG.random(40)


def wide(cost, effect, names, **others):
    columns = {cost.format(name): COSTS[:, d] for d, name in enumerate(names)}
    return pd.DataFrame(
        {"p": P} | columns | {effect.format(name): EFFECTS[:, d] for d, name in enumerate(names)} | others
    )


def long(count=3, **others):
    parts = [
        pd.DataFrame({"sim": range(1, 41), "strategy": "ABCDE"[d], "p": P, "cost": COSTS[:, d], "qaly": EFFECTS[:, d]})
        for d in range(count)
    ]
    return pd.concat(parts, ignore_index=True).assign(**others)


def assert_read(psa, count, parameters=("p",)):
    np.testing.assert_allclose(psa.costs, COSTS[:, :count], rtol=1e-12)
    np.testing.assert_allclose(psa.effects, EFFECTS[:, :count], rtol=1e-12)
    assert list(psa.parameters) == list(parameters)


@pytest.mark.parametrize(
    ("cost", "effect"),
    [
        ("cost_{}", "qaly_{}"),
        ("{} costs", "{} QALYs"),
        ("c.{}", "e.{}"),
        ("Cost\n({})", "Effectiveness\n({})"),
        ("Total cost (£) - {}", "Total QALYs - {}"),
        ("{}: Cost [GBP]", "{}: Effect (QALYs)"),
        ("COSTS[{}]", "eff[{}]"),
        ("totalcost_{}", "totalqaly_{}"),
        ("Mean discounted cost, {}", "Mean discounted QALYs, {}"),
        ("cost {}", "{} life years"),
        ("v_cost_{}", "v_qaly_{}"),
        ("Kosten {}", "QALYs {}"),
    ],
)
@pytest.mark.parametrize(
    "names",
    [
        ["A", "B", "C", "D", "E"],
        ["a", "b", "c", "d", "e"],
        ["1", "2", "10"],
        ["Usual care", "Drug (dose < 10, daily)", "Thérapie B"],
        ["Total knee", "Partial knee", "Low cost brace"],
        ["Dose 1.5", "Dose 15", "A+B", "AB"],
        ["治療", "対照"],
    ],
)
def test_a_role_is_found_before_after_or_around_the_strategy(cost, effect, names):
    psa = ev.PSA(wide(cost, effect, names))
    assert_read(psa, len(names))
    assert psa.strategies == names


def test_outputs_are_never_parameters_and_inputs_always_are():
    gap_cost, gap_effect = COSTS[:, 1] - COSTS[:, 0], EFFECTS[:, 1] - EFFECTS[:, 0]
    outputs = {
        "Unnamed: 0": range(40),
        "ICER": gap_cost / gap_effect,
        "ratio": gap_cost / gap_effect,
        "inc_cost": gap_cost,
        "dQALY": gap_effect,
        "NMB_A": -COSTS[:, 0],
        "value at 30k": 30_000 * gap_effect - gap_cost,
        "Undiscounted cost A": COSTS[:, 0] * 1.1,
        "Undiscounted cost B": COSTS[:, 1] * 1.1,
        "winner": ["A", "B"] * 20,
    }
    names = [
        "cost_drug",
        "effect_size",
        "c_A",
        "u_A",
        "u_B",
        "p_A",
        "p_B",
        "delta",
        "sample",
        "nb_visits",
        "n",
        "trial",
    ]
    inputs = {name: RNG.random(40) for name in names} | {"n": RNG.poisson(5, 40)}
    psa = ev.PSA(wide("Cost {}", "QALY {}", "AB", **outputs, **inputs))
    assert_read(psa, 2, ["p", *names])
    assert all(name in repr(psa).replace("\n" + " " * 17, " ") for name in outputs)
    with pytest.raises(ev.InputError, match="'ICER' was left out"):
        ev.evsi(psa, summaries="ICER", wtp=1)


@pytest.mark.parametrize("label", ["B - A", "d", "B vs A"])
def test_a_difference_is_not_a_strategy(label):
    extra = {f"{label}_cost": COSTS[:, 1] - COSTS[:, 0], f"{label}_qaly": EFFECTS[:, 1] - EFFECTS[:, 0]}
    assert_read(ev.PSA(wide("{}_cost", "{}_qaly", "AB", **extra)), 2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (wide("cost_{}", "qaly_{}", "ABC").rename(columns={"qaly_C": "qaly_Cc"}), "looks like a strategy's"),
        (wide("cost_{}", "qaly_{}", "ABC").drop(columns="qaly_C"), "'cost_C' looks like"),
        (wide("cost_{}", "qaly_{}", "AB", ly_A=P, ly_B=P + 1), "two ways.*qaly_A.*ly_A"),
        (wide("cost_{}", "daly_{}", "AB"), "higher_is_better=False"),
        (wide("cost_{}", "utility_{}", ["well", "sick"]), "no effects"),
        (pd.DataFrame({"nmb_A_20000": P, "nmb_B_20000": P, "nmb_A_30000": P, "nmb_B_30000": P}), "several thresholds"),
        (wide("cost {}", "qaly {}", ["B vs A", "C vs B"]), "different comparators"),
        (pd.concat([long(dr=0), long(dr=0.03)]), "each 'dr'.*select="),
        (pd.concat([long(group="men"), long(group="women")]).drop(columns="sim"), "each 'group'"),
        (long().drop(index=50), "draw '11' has no row for 'B'"),
        (long().drop(index=50, columns="sim"), "'A' has 40, 'B' has 39"),
    ],
)
def test_no_guessing(table, message):
    with pytest.raises(ev.InputError, match=message):
        ev.PSA(table)


def test_dalys_in_either_direction():
    table = wide("cost_{}", "daly_{}", "AB")
    np.testing.assert_array_equal(ev.PSA(table, higher_is_better=False).effects, -EFFECTS[:, :2])
    assert_read(ev.PSA(table, higher_is_better=True), 2)
    assert_read(ev.PSA(wide("cost_{}", "DALYs averted {}", "AB")), 2)


@pytest.mark.parametrize(
    "headers", [("inc_cost", "inc_qaly"), ("Δ Cost", "Δ QALYs"), ("dC", "dE"), ("ic", "ie"), ("delta.c", "delta.e")]
)
def test_increments_alone_are_over_a_zero_comparator(headers):
    psa = ev.PSA(pd.DataFrame(dict(zip(headers, (COSTS[:, 0], EFFECTS[:, 0]), strict=True))))
    np.testing.assert_array_equal(psa.costs, np.column_stack([np.zeros(40), COSTS[:, 0]]))


@pytest.mark.parametrize(
    ("headers", "strategies"),
    [(["INB"], ["Comparator", "Intervention"]), (["NMB A", "NMB B"], ["A", "B"]), (["nb1", "nb2"], ["1", "2"])],
)
def test_net_benefit_alone(headers, strategies):
    assert ev.PSA(pd.DataFrame(COSTS[:, : len(headers)], columns=headers)).strategies == strategies


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("has_rows", [True, False])
def test_increments_imply_a_comparator_only_if_it_has_no_rows(count, has_rows):
    table = long(count)
    table["inc_cost"] = table["cost"] - np.tile(COSTS[:, 0], count)
    table["inc_qaly"] = table["qaly"] - np.tile(EFFECTS[:, 0], count)
    assert_read(ev.PSA(table[0 if has_rows else 40 :]), count)


def test_long_tables():
    shuffled = pd.concat([long()[:40], long()[40:].sample(frac=1, random_state=0).sort_values("strategy")])
    melted = long().melt(["sim", "strategy", "p"], var_name="outcome")
    restarted = long(sim=np.tile(np.arange(20), 6), chain=np.tile(np.repeat([1, 2], 20), 3))
    for table in (
        shuffled,
        shuffled.rename(columns={"sim": "k", "strategy": "what"}),
        long().drop(columns="sim"),
        long(row=range(120), tracker=RNG.random(120)).sort_values(["sim", "strategy"]),
        long(strategy=np.repeat([3, 1, 2], 40)),
        long(strategy=["A"] * 39 + ["a "] + ["B"] * 40 + ["C"] * 40),
        melted,
        restarted,
    ):
        assert_read(ev.PSA(table), 3)
    odd = long().set_axis(list("vwpyz"), axis=1)
    assert_read(ev.PSA(odd, costs="y", effects=4, strategy_column="w", draw_column=0), 3)
    assert_read(ev.PSA(pd.concat([long(dr=0, cost=P[0]), long(dr=0.03)]), select={"dr": 0.03}), 3)
    assert len(ev.PSA(long().drop(index=50), drop_incomplete=True)) == 39


@pytest.mark.parametrize("cell", [np.nan, np.inf])
def test_a_bad_parameter_in_a_long_table_is_named_not_dropped(cell):
    table = long()
    table.loc[45, "p"] = cell
    with pytest.raises(ev.InputError, match="row 45, column 'p'"):
        ev.evppi(table, wtp=1)


def test_a_sorted_count_is_a_parameter_but_an_outer_loop_is_an_id():
    counts = np.sort(np.random.default_rng(1).poisson(20, 40))
    table = wide("Cost {}", "QALY {}", "AB", trial=counts, iteration=np.repeat(range(1, 21), 2))
    assert_read(ev.PSA(table), 2, ["p", "trial"])
