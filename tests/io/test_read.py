import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import evsi_ps as ev
from evsi_ps import limits
from evsi_ps.io import delimited
from evsi_ps.io.numerals import Numerals


@pytest.fixture
def write(tmp_path):
    def write(lines, name="psa.csv", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding)
        return tmp_path / name

    return write


def lines(table, **options):
    return table.to_csv(**{"index": False} | options).splitlines()


def row(values):
    return ",".join(map(str, values))


def assert_same(psa, frame, parameters=True):
    expected = ev.PSA(frame)
    np.testing.assert_allclose(psa.net_benefit(1_000), expected.net_benefit(1_000), rtol=1e-12)
    if parameters:
        pd.testing.assert_frame_equal(psa.parameters, expected.parameters)


@pytest.mark.parametrize(
    ("point", "cell", "value"),
    [
        (".", "(£1,234.50)", -1234.5),
        (".", "-$12,34,567", -1234567),
        (".", "US$ −3", -3),
        (".", "41.63 %", 0.4163),
        (".", "1.5E-03", 0.0015),
        (".", "CHF 1’000.5", 1000.5),
        (".", " £ - ", 0),
        (".", "12.5-", -12.5),
        (".", "１２", 12),
        (",", "1.234,5 €", 1234.5),
        (",", "1\u202f234", 1234),
        (",", ",5", 0.5),
        *(
            (".", cell, None)
            for cell in ["1,5", "1,2345", "0,123", "1.2.3", "(1", "--1", "1 2", "1_000", "2024-01-05", "5k", "-"]
        ),
        (",", "0.123", None),
    ],
)
def test_numerals(point, cell, value):
    assert Numerals(point).value(cell, 0) == value


def test_a_mark_that_could_be_either_is_not_guessed(write):
    path = write(["nb_a;nb_b"] + [f"1.{k + 100};2.{k + 300}" for k in range(0, 200, 7)])
    with pytest.raises(ev.InputError, match=r"line 2.*'1.100'.*decimal='\.' or decimal=','"):
        ev.read_psa(path)
    assert [ev.read_psa(path, decimal=mark).net_benefit()["a"][0] for mark in ".,"] == [1.1, 1100]


def test_rows_that_are_not_draws_are_left_out_and_listed(write, frame):
    head, *body = lines(frame.rename_axis("Trial").rename(index=lambda k: k + 1), index=True)
    live, means = "," + row(frame.iloc[0]), "Mean," + row(frame.mean())
    psa = ev.read_psa(
        write(["My model", "", head, live, *body[:9], "", head, *body[9:], "401" + "," * 9, "", means, "Source: us"])
    )
    assert_same(psa, frame)
    text = " ".join(repr(psa).split())
    assert all(
        part in text
        for part in ("line 1: titles", "lines 4, 409", "line 15: the header again", "line 407: a draw number but")
    )


@pytest.mark.parametrize("gap", [[], [""]])
def test_summaries_without_labels_or_ids_are_known_by_their_values(write, frame, gap):
    assert_same(ev.read_psa(write([*lines(frame), *gap, row(frame.mean().round(4)), row(frame.std())])), frame)
    assert_same(ev.read_psa(write([*lines(frame), *gap, "Average," + row(frame.mean()[1:])])), frame)


def test_an_odd_row_set_apart_is_not_guessed(write, frame):
    path = write([*lines(frame), "", row(frame.std())])
    with pytest.raises(ev.InputError, match=r"line 403.*draw_lines=\[2, 403\] or draw_lines=\[2, 401\]"):
        ev.read_psa(path)
    assert_same(ev.read_psa(path, draw_lines=[2, 401]), frame)


def test_a_units_row_and_a_side_table(write, frame):
    head, *body = lines(frame)
    side = [",,Mean,12.5", ",,SD,3.5"]
    body[:2] = [line + cells for line, cells in zip(body, side, strict=False)]
    assert_same(ev.read_psa(write([head + ",,Statistic,Value", "-,-,n" + ",$,QALY" * 3, *body])), frame)


def test_two_stacked_tables_are_not_guessed(write, frame):
    with pytest.raises(ev.InputError, match="second table"):
        ev.read_psa(write([*lines(frame), "", *lines(frame.add_suffix("2"))]))


@pytest.mark.parametrize("line", [2, 43, 300, 401])
@pytest.mark.parametrize("cell", ["#DIV/0!", "", "NA", "Inf", "oops"])
def test_a_bad_cell_names_file_line_and_column(write, frame, line, cell):
    table = frame.astype(object)
    table.loc[line - 2, "qaly_B"] = cell
    path = write(lines(table))
    with pytest.raises(ev.InputError, match=f"psa.csv, line {line}, column 'qaly_B'"):
        ev.read_psa(path)
    assert_same(ev.read_psa(path, drop_incomplete=True), frame.drop(line - 2))


@pytest.mark.parametrize("line", [2, 50, 300, 401])
@pytest.mark.parametrize(
    "change", [lambda text: text.split(",", 1)[1], lambda text: "1," + text, lambda text: '"' + text]
)
def test_a_line_whose_cells_have_shifted_is_refused(write, frame, line, change):
    text = lines(frame.assign(ICER=1.5))
    text[line - 1] = change(text[line - 1])
    with pytest.raises(ev.InputError, match=f"line {line}"):
        ev.read_psa(write(text))


@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_rs_write_table_has_no_header_for_its_row_names(write, frame, separator):
    assert_same(ev.read_psa(write(lines(frame, index=True, index_label=False, sep=separator))), frame)


@pytest.mark.parametrize("header", [["1", "2", "3"], ["0", "1", "2"], ["A", "B", "C"], ["V1", "V2", "V3"], False])
@pytest.mark.parametrize("index", [True, False])
def test_a_file_for_each_role(write, frame, header, index):
    paths = {
        role: write(lines(frame.filter(like=like), header=header, index=index), role)
        for role, like in (("costs", "cost"), ("effects", "qaly"))
    }
    assert_same(ev.read_psa_files(**paths, parameters=write(lines(frame.iloc[:, :3]))), frame)


def test_whole_costs_that_all_differ_are_not_ids(write, frame):
    costs = (frame.filter(like="cost")[:20] * 1_000).round()
    paths = {
        "costs": write(lines(costs, header=["V1", "V2", "V3"]), "c"),
        "effects": write(lines(frame.filter(like="qaly")[:20]), "e"),
    }
    np.testing.assert_array_equal(ev.read_psa_files(**paths).costs, costs)


def test_role_files_pair_by_name_and_take_chosen_columns(write, frame):
    costs = write(lines(frame.filter(like="cost")), "c")
    effects = write(lines(frame[["qaly_C", "u", "qaly_A", "qaly_B"]]), "e")
    assert_same(ev.read_psa_files(costs=costs, effects=effects, effect_columns=[0, 2, "qaly_B"]), frame, False)
    with pytest.raises(ev.InputError, match=r"3 cost columns.*4 effect columns.*`effect_columns`"):
        ev.read_psa_files(costs=costs, effects=effects)


def test_one_incremental_column_with_decimal_commas(write, frame):
    paths = {
        role: write([name] + [str(x).replace(".", ",") for x in frame[column]], role)
        for role, name, column in (("costs", "inc.costs", "cost_A"), ("effects", "diff.effects", "qaly_A"))
    }
    np.testing.assert_array_equal(ev.read_psa_files(**paths).costs["Intervention"], frame["cost_A"])


def test_files_side_by_side_join_on_their_ids(write, frame):
    table = frame.rename_axis("sim")
    results = write(lines(table.iloc[:, 3:], index=True), "results.csv")
    assert_same(ev.read_psa(results, write(lines(table.iloc[::-1, :3], index=True))), frame)
    with pytest.raises(ev.InputError, match=r"400 draws but .* has 399"):
        ev.read_psa(results, write(lines(table.iloc[1:, :3])))
    with pytest.raises(ev.InputError, match="draw '5' is not in"):
        ev.read_psa(results, write(lines(table.iloc[:, :3].rename(index={5: 500}), index=True)))


def test_empty_columns_label_the_blocks_that_they_open(write, frame):
    blocks = [("Parameters", frame.iloc[:, :3])] + [
        (role, frame.filter(like=like).set_axis(list("ABC"), axis=1))
        for role, like in (("Cost", "cost"), ("QALY", "qaly"), ("Deaths", "qaly"))
    ]
    table = pd.concat(
        [part for label, block in blocks for part in (pd.DataFrame({label: [None] * 400}), block)], axis=1
    )
    assert_same(ev.read_psa(write(lines(table))), frame)


@pytest.mark.parametrize(("name", "encoding"), [("Лечение новым препаратом", "cp1251"), ("Thérapie ciblée", "cp1252")])
def test_code_pages(write, frame, name, encoding):
    table = frame.rename(columns=lambda column: column.replace("_B", f"_{name}"))
    assert ev.read_psa(write(lines(table), encoding=encoding)).strategies[1] == name


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "parquet"])
def test_binary_formats(tmp_path, frame, kind):
    path, frame = tmp_path / f"psa.{kind}", frame[:30]
    if kind == "parquet":
        frame.to_parquet(path)
    elif kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("PSA")
        for (at, column), value in np.ndenumerate(np.array([frame.columns, *frame.to_numpy().tolist()], object)):
            sheet.write(at, column, value)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as book:
            pd.DataFrame({"About": ["A model"]}).to_excel(book, sheet_name="Notes")
            frame.to_excel(book, sheet_name="PSA", startrow=2, startcol=1)
    assert_same(ev.read_psa(path), frame)


def test_a_choice_of_sheets(tmp_path, frame):
    path = tmp_path / "model.xlsx"
    with pd.ExcelWriter(path) as book:
        for name in ("cost", "qaly"):
            frame.filter(like=name).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(ev.InputError, match=r"several sheets.*'cost', 'qaly'.*sheet="):
        ev.read_psa(path)
    assert_same(ev.read_psa(path, sheet=["Cost", 1]), frame, False)
    assert_same(ev.read_psa_files(costs=path, effects=path, sheet={"costs": 0, "effects": "qaly"}), frame, False)
    with pytest.raises(ev.InputError, match="Did you mean 'qaly'"):
        ev.read_psa(path, sheet="qalys")


@pytest.mark.parametrize(
    ("cell", "value", "message"), [("E43", "#DIV/0!", "row 43, column 'qaly_A'.*#DIV/0!"), ("XFD1048576", 1, "limit")]
)
def test_error_cells_and_stray_cells_in_a_workbook(tmp_path, frame, cell, value, message):
    frame.to_excel(tmp_path / "psa.xlsx", index=False)
    book = openpyxl.load_workbook(tmp_path / "psa.xlsx")
    book.active[cell] = value
    book.save(tmp_path / "psa.xlsx")
    with pytest.raises(ev.InputError, match=message):
        ev.read_psa(tmp_path / "psa.xlsx")


def test_stan_chains_are_stacked_without_their_warm_up(write, frame):
    def chain(part, name):
        head, *body = lines(part.assign(lp__=-7.5, divergent__=0)[["lp__", "divergent__", "p", "u", "y"]])
        comments = ["# Adaptation terminated", "# 0.5, 0.6, 0.7, 0.8, 0.9", "#"]
        return write(
            ["# model = it's", "#   save_warmup = true", head, *body[:50], *comments, *body, "#  Elapsed Time: 1 s"],
            name,
        )

    chains = chain(frame[:200], "fit-1.csv"), chain(frame[200:], "fit-2.csv")
    assert_same(ev.read_psa(write(lines(frame.iloc[:, 3:])), *chains), frame)


def test_coda_files_are_found_from_the_index_or_a_chain(write, frame):
    index = write([f"{name}\t{200 * k + 1}\t{200 * k + 200}" for k, name in enumerate("puy")], "CODAindex.txt")
    chains = [
        write(
            [f"{k + 1001}  {value}" for name in "puy" for k, value in enumerate(part[name])], f"CODAchain{number}.txt"
        )
        for number, part in ((1, frame[:200]), (2, frame[200:]))
    ]
    results = write(lines(frame.iloc[:, 3:]))
    for given in ([index], chains, [*chains, index]):
        assert_same(ev.read_psa(results, *given), frame)


def test_limits_and_other_refusals(tmp_path, write, monkeypatch):
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"1,2\n" * 10**6))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * 10**7)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1 << 20)
    for path, message in [
        (tmp_path / "big.gz", "unpacked size"),
        (tmp_path / "big.xlsx", "unpacked size"),
        (write([row(range(30_000))] * 3, "wide.csv"), "30,000 columns; the limit"),
        (write([""], "empty.csv"), "is empty"),
        (write(["a,b"], "header.csv"), "no numbers"),
        (tmp_path / "headr.csv", "Did you mean 'header.csv'"),
        (tmp_path, "is a folder"),
    ]:
        with pytest.raises(ev.InputError, match=message):
            ev.read_psa(path)


@pytest.mark.parametrize("flaw", [None, "cell", "short", "blank"])
def test_a_large_file_of_numbers_is_checked_as_closely(write, frame, monkeypatch, flaw):
    monkeypatch.setattr(delimited, "_BLOCK", 1 << 13)
    text = lines(frame)
    text[250] = {"cell": text[250] + "x", "short": text[250].partition(",")[2], "blank": "\n" + text[250]}.get(
        flaw, text[250]
    )
    if flaw in ("cell", "short"):
        with pytest.raises(ev.InputError, match="line 251"):
            ev.read_psa(write(text))
    else:
        assert_same(ev.read_psa(write(text)), frame)
