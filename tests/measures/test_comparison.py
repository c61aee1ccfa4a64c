import numpy as np
import pytest
from cases import CASES

import evsi_ps as ev


def test_each_row_is_that_methods_own_result(mgcv, frame):
    table = ev.compare(frame, summaries="y", wtp=20_000).table.set_index("method")
    assert list(table.index) == ["ps_auto", "ps", "ps_reg", "gam"]
    for method, value in table["evsi"].items():
        assert value == ev.evsi(frame, summaries="y", wtp=20_000, method=method).value


def test_a_method_that_misses_an_interaction_is_named():
    def line(x, y):
        design = np.column_stack([np.ones(len(y)), y])
        return design @ np.linalg.lstsq(design, x, rcond=None)[0]

    psa, _ = CASES["triple_product"].sample(3_000, 0)
    result = ev.compare(psa, psa.parameters.columns, methods=["ps_auto", line])
    assert result.diagnostics[-1] == "Outside the interval of ps_auto: line."


def test_it_needs_one_thing_to_compare(frame):
    with pytest.raises(ev.InputError, match="either"):
        ev.compare(frame, "p", summaries="y", wtp=1)


def test_no_methods_doubt_is_lost_and_the_inputs_are_said_once():
    psa, methods = ev.example(500), ["ps_auto", "ps_reg"]
    asked = {
        "study": ev.studies.TwoArmBinary("p_event", odds_ratio="odds_ratio_b"),
        "n": 10**5,
        "wtp": 75_000,
        "rng": 1,
    }
    said = ev.compare(psa, methods=methods, **asked).diagnostics
    own = [(method, note) for method in methods for note in ev.evsi(psa, method=method, repeats=1, **asked).diagnostics]
    ceilings = [f"{method}: {note}" for method, note in own if note.code == "ceiling"]
    assert ceilings and set(ceilings) <= set(said)
    assert {note.code for _, note in own} - {"precision", "ok"} <= {note.code for note in said}
    assert [note.code for note in said].count("informs") == 1
