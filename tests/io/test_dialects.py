"""A PSA written in random dialects and layouts reads back exactly; a damaged one raises only InputError."""

import contextlib
import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evsi_ps as ev
from evsi_ps.io import delimited

NAMES = ["Usual care", "Drug A (dose < 10, daily)", "Thérapie B", 'The "new" one; revised']


def money(value, style, point):
    group = {"plain": "", "space": "\xa0", "swiss": "'"}.get(style, "," if point == "." else ".")
    text = f"{abs(value):,.2f}".translate({ord(","): group, ord("."): point})
    text = {"pound": f"£{text}", "euro": f"{text} €", "brackets": f"${text}"}.get(style, text)
    return text if value >= 0 else f"({text})" if style == "brackets" else f"-{text}"


@st.composite
def exports(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, count = pick(12, 45, 130, 700), pick(2, 3, 4)
    costs, effects = np.round(rng.normal(3_000, 4_000, (size, count)), 2), rng.normal(5, 1, (size, count))
    p = np.round(rng.random(size), 4)
    separator, point, layout, ids = (
        pick(",", ";", "\t", " "),
        pick(".", ","),
        pick("wide", "blocks", "long"),
        pick(True, False),
    )
    style, per_cent = pick("plain", "grouped", "pound", "euro", "brackets", "space", "swiss"), pick(True, False)

    if layout == "blocks" and separator == " ":  # spaces cannot show the empty cells under a label
        separator = "|"

    def cells(row, strategies):
        chance = f"{100 * p[row]:.2f}%" if per_cent else str(p[row])
        outcomes = [money(costs[row, d], style, point) for d in strategies]
        return [chance.replace(".", point), *outcomes, *(str(effects[row, d]).replace(".", point) for d in strategies)]

    names = NAMES[:count]
    if layout == "long":
        head = [["Run"] * ids + ["Strategy", "p", "Cost", "QALYs"]]
        body = [[row + 1] * ids + [names[d], *cells(row, [d])] for row in range(size) for d in range(count)]
    else:
        pattern = pick("{0} {1}", "{1}_{0}", "{0}\n({1})")
        head = [["Run"] * ids + ["p"] + [pattern.format(role, name) for role in ("Cost", "QALYs") for name in names]]
        if layout == "blocks":
            gap = [""] * (count - 1)
            head = [[""] * (ids + 1) + ["Costs", *gap, "QALYs", *gap], ["Run"] * ids + ["p"] + names * 2]
        body = [[row + 1] * ids + cells(row, range(count)) for row in range(size)]
    rows = pick([], [["PSA results"], []], [["Model", "v2"], ["Threshold", "20000"], []]) + head + body
    if ids and pick(True, False):
        rows += [[]] * pick(0, 1) + [["Mean", *body[0][1:]]]
    if separator != " ":
        rows = [[*row, ""] for row in rows] if pick(True, False) else rows
    text = io.StringIO()
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(text, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
    declared = pick("", f"sep={separator}\n")
    data = (declared + text.getvalue()).replace("\n", pick("\n", "\r\n", "\r"))
    data = data.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"))
    return gzip.compress(data) if pick(False, False, True) else data, names, costs, effects, p


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "psa.csv"


@settings(max_examples=250)
@given(exports(), st.sampled_from([1 << 21, 1 << 14]))
def test_any_dialect_reads_back_exactly(path, export, block):
    data, names, costs, effects, p = export
    path.write_bytes(data)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", block)
        psa = ev.read_psa(path)
    assert psa.strategies == names
    np.testing.assert_array_equal(psa.costs, costs)
    np.testing.assert_array_equal(psa.effects, effects)
    pd.testing.assert_frame_equal(psa.parameters, pd.DataFrame({"p": p}), check_exact=True)


def damage(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 6)):
        at = int(rng.integers(len(data) + 1) if rng.random() < 0.6 else rng.integers(min(len(data), 150) + 1))
        junk = [b'"', b"\n", b",", b";", b"\0", b"#", b"1e999", b"\n\n", b"-", rng.bytes(3), b"", data[:at]][
            rng.integers(12)
        ]
        data[at : at + int(rng.choice([0, 1, 40, len(data)], p=[0.4, 0.3, 0.22, 0.08]))] = junk
    return bytes(data)


@settings(max_examples=250)
@given(exports(), st.integers(0, 10**6), st.booleans())
def test_a_damaged_file_loads_finite_numbers_or_raises_input_error(path, export, seed, lenient):
    path.write_bytes(damage(export[0], np.random.default_rng(seed)))
    with contextlib.suppress(ev.InputError):
        assert np.isfinite(ev.evpi(ev.read_psa(path, drop_incomplete=lenient), wtp=1_000).value)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "parquet"])
def test_a_damaged_binary_file_raises_input_error(frame, tmp_path, kind):
    path = tmp_path / f"psa.{kind}"
    (frame[:20].to_parquet if kind == "parquet" else frame[:20].to_excel)(path)
    whole = path.read_bytes()
    for seed in range(40):
        path.write_bytes(damage(whole, np.random.default_rng(seed)))
        with contextlib.suppress(ev.InputError):
            assert len(ev.read_psa(path)) == 20
