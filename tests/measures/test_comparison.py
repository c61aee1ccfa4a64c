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
