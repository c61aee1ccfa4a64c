import numpy as np
import pandas as pd
import pytest

import evsi_ps as ev
from evsi_ps.psa.frontier import frontier

COSTS, EFFECTS = ["cost_A", "cost_B", "cost_C"], ["qaly_A", "qaly_B", "qaly_C"]


def test_columns_positions_and_a_function_agree(frame):
    expected = 20_000 * frame[EFFECTS].to_numpy() - frame[COSTS].to_numpy()
    for psa in (ev.PSA(frame), ev.PSA(frame, costs=COSTS, effects=[4, 6, 8]), ev.PSA(frame, effects=EFFECTS)):
        np.testing.assert_array_equal(psa.net_benefit(20_000), expected)
        assert (len(psa), psa.strategies, list(psa.parameters)) == (400, ["A", "B", "C"], ["p", "u", "y"])
    psa = ev.PSA(frame[["p", "u"]], net_benefit=lambda theta: pd.DataFrame({"wait": theta.u, "treat": 2 * theta.p}))
    assert psa.strategies == ["wait", "treat"]
    np.testing.assert_array_equal(psa.net_benefit()["treat"], 2 * frame.p)


def test_names_are_kept_exactly(frame):
    names = [" Thérapie $B$ ", "=1+1", "NB of <b>"]
    assert ev.PSA(frame, strategies=names).strategies == names
    assert ev.PSA(frame.rename(columns=dict(zip(COSTS, names, strict=True))), net_benefit=names).strategies == names


def test_the_frame_and_the_psa_do_not_change_each_other(frame):
    before = frame.copy()

    def vandal(theta):
        theta.iloc[:, :] = 0.5
        return np.ones((400, 2))

    np.testing.assert_array_equal(ev.PSA(frame, net_benefit=vandal).parameters["p"], before["p"])
    psa = ev.PSA(frame, higher_is_better=False)
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[0, ["p", "cost_A"]] = 0
    exposed = psa.parameters
    exposed.loc[0, "p"] = 0
    assert (psa.parameters["p"][0], psa.costs["A"][0]) == (before["p"][0], before["cost_A"][0])


@pytest.mark.parametrize(
    ("cell", "found"), [(np.nan, "missing"), (np.inf, "infinite"), ("n.a.", "'n.a.'"), (None, "missing")]
)
@pytest.mark.parametrize("column", ["cost_B", "y"])
def test_a_bad_cell_is_named_where_it_is_needed(frame, cell, found, column):
    frame[column] = frame[column].astype(object)
    frame.loc[17, column] = cell
    with pytest.raises(ev.InputError, match=f"row 17, column '{column}'.*{found}.*drop_incomplete=True"):
        ev.evsi(frame, summaries="y", wtp=1)
    with pytest.warns(ev.EvsiWarning, match="Left out 1 incomplete draw of 400"):
        kept = ev.PSA(frame, drop_incomplete=True)
    np.testing.assert_array_equal(kept.parameters["p"], frame["p"].drop(17))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"costs": ["cost_A", "cots_B"], "effects": EFFECTS[:2]}, "Did you mean 'cost_B'"),
        ({"costs": COSTS, "effects": EFFECTS[:2]}, "3 cost columns.*2 effect columns"),
        ({"costs": COSTS, "effects": COSTS}, "in both"),
        ({"costs": COSTS, "net_benefit": EFFECTS}, "not both"),
        ({"net_benefit": ["cost_A"]}, "Only one strategy"),
        ({"net_benefit": [3, 99]}, "no column at position 99"),
        ({"net_benefit": lambda theta: np.ones((5, 2))}, r"400 rows.*shape \(5, 2\)"),
        ({"net_benefit": lambda theta: np.full((400, 2), np.nan)}, "NaN in row 0"),
        ({"strategies": ["x", "y"]}, "2 names, but there are 3"),
        ({"strategies": ["x", "y", "x"]}, "'x' is repeated"),
        ({"strategies": ["B", "A", "C"]}, "would swap"),
    ],
)
def test_bad_options(frame, options, message):
    with pytest.raises(ev.InputError, match=message):
        ev.PSA(frame, **options)


def test_bad_tables(frame):
    for table, message in [
        (frame[:5], "Too few draws: found 5"),
        (frame[:0], "Too few draws: found 0"),
        (pd.concat([frame, frame[["p"]]], axis=1), "repeated: 'p'"),
        (pd.concat([frame, frame[["cost_A"]]], axis=1), "repeated"),
        ({"nb_a": range(20), "nb_b": range(21)}, "20 rows but 'nb_b' has 21"),
        ("psa.csv", "use read_psa"),
    ]:
        with pytest.raises(ev.InputError, match=message):
            ev.PSA(table)


def test_a_lone_wild_value_warns(frame):
    frame.loc[9, "cost_A"] *= 100
    with pytest.warns(ev.EvsiWarning, match="row 9, column 'cost_A'.*far from every other"):
        ev.PSA(frame)


def test_icers_and_dominance_against_a_worked_example():
    icers, status = frontier(np.array([500.0, 0, 400, 100, 450]), np.array([5.0, 1, 3, 2, 2.5]))
    assert status == ["on the frontier", "on the frontier", "extendedly dominated", "on the frontier", "dominated"]
    np.testing.assert_allclose(icers, [400 / 3, np.nan, np.nan, 100, np.nan])
