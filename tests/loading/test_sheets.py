import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import doubts

import evsi_ps as ev


@pytest.fixture
def book(tmp_path):
    def write(**sheets):
        with pd.ExcelWriter(tmp_path / "model.xlsx") as writer:
            for name, table in sheets.items():
                table.to_excel(writer, sheet_name=name, index=False)
        return tmp_path / "model.xlsx"

    return write


def test_the_one_psa_is_picked_over_a_trace_with_the_same_headers(book, frame):
    trace = pd.DataFrame(np.outer(0.95 ** np.arange(80), frame.iloc[0, 3:]), columns=frame.columns[3:])
    psa = ev.read_psa(book(Trace=trace.assign(Cycle=range(80)), Runs=frame[:40], Life=frame[["p", "u"]][:100]))
    assert (len(psa), doubts(psa)) == (40, [])
    assert "Read 'Runs', the only sheet" in repr(psa)


def test_several_are_listed(book, frame):
    with pytest.raises(ev.InputError, match=r"several sheets that could be the PSA.*use sheet='PSA' or sheet='Old'"):
        ev.read_psa(book(Old=frame[:40], PSA=frame[40:80]))


def test_an_unreadable_psa_is_not_passed_over_in_silence(book, frame):
    psa = ev.read_psa(book(Check=frame[:20], PSA=frame[:40].set_axis(list("abcdefghi"), axis=1)))
    assert "'PSA' may be the PSA" in doubts(psa)[0]
    psa = ev.read_psa(book(Check=frame[:20], Final=frame[:40].replace(frame["cost_B"][9], "failed")))
    assert "'Final' may be the PSA" in doubts(psa)[0]


def test_a_sheet_of_parameters_is_pointed_out_and_sheets_named_for_roles_are_found(book, frame):
    frame = frame[:40]
    assert "sheet=['Runs', 'Draws']" in " ".join(
        repr(ev.read_psa(book(Runs=frame.iloc[:, 3:], Draws=frame.iloc[:, :3]))).split()
    )
    path = book(QALYs=frame.filter(like="qaly"), Costs=frame.filter(like="cost"))
    np.testing.assert_allclose(ev.read_psa_files(costs=path, effects=path).costs, frame.filter(like="cost"))


def test_a_stray_cell_costs_no_more_than_the_table(book, frame):
    path = book(PSA=frame[:200])
    workbook = openpyxl.load_workbook(path)
    workbook.active["GR200000"], workbook.active["ZZ3"] = 1, "note"
    workbook.save(path)
    tracemalloc.start()
    psa = ev.read_psa(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(psa.costs, frame.filter(like="cost")[:200])
    assert "'ZZ3', 'GR200000'" in " ".join(repr(psa).split())
    assert peak < 20e6  # the rectangle of 40 million cells would take 320 MB
