import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import evsi_ps as ev

FORMULA = '=HYPERLINK("http://example.invalid")\x07'


def test_a_word_report_has_headings_tables_and_captioned_figures(frame, tmp_path):
    psa = ev.PSA(frame.rename(columns={"p": "<w:p>&"}), strategies=["A", "B & <C>", "D\x00"])
    options = {"study": ev.studies.Binary("<w:p>&"), "n": [20, 80], "population": 900, "horizon": 5, "setup_cost": 1e4}
    word = docx.Document(ev.report(psa, tmp_path / "report.DOCX", wtp=20_000, rng=1, **options))
    styles = [paragraph.style.name for paragraph in word.paragraphs]
    headings = [paragraph.text for paragraph in word.paragraphs if paragraph.style.name == "Heading 1"]
    assert {"Inputs", "Does the verdict hold?", "Appendix"} <= set(headings)
    assert styles.count("Caption") == len(word.inline_shapes) + len(word.tables)
    means = next(own for own in word.tables if own.cell(0, 1).text == "Cost")
    assert [cell.text for cell in means.columns[0].cells][:3] == ["Strategy", "A", "B & <C>"]
    assert float(means.cell(1, 1).text.split()[0].replace(",", "")) == pytest.approx(frame["cost_A"].mean(), abs=0.5)


def test_a_result_in_excel_has_numbers_and_text_and_no_formulas(frame, tmp_path):
    result = ev.evppi(frame.rename(columns={"p": FORMULA}), wtp=[1e4, 2e4])
    path = ev.to_excel(result, tmp_path / "ranking.xlsx")
    np.testing.assert_allclose(pd.read_excel(path)[["wtp", "evppi", "se"]], result.table[["wtp", "evppi", "se"]])
    book = openpyxl.load_workbook(path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert any(str(cell.value).startswith("=HYPERLINK") for cell in book["Result"]["A"])
    assert "400 draws, method ps_auto" in book["How it was computed"]["B1"].value
    with pytest.raises(ev.InputError, match=r"must end in \.xlsx"):
        ev.to_excel(result, tmp_path / "ranking.csv")


def test_the_command_line_writes_real_workbooks(frame, tmp_path, run):
    frame.to_csv(tmp_path / "psa.csv", index=False)
    given = tmp_path / "psa.csv", "--wtp", 20_000
    terms = "--study", "Binary(p)", "--n", "20,80", "--population", 900, "--horizon", 5, "--setup-cost", 1e4
    assert run("enbs", *given, *terms, "-o", tmp_path / "net.xlsx")[0] == 0
    assert list(pd.read_excel(tmp_path / "net.xlsx", None)) == ["Result", "Best size", "How it was computed"]
    assert run("summary", *given, "-o", tmp_path / "means.xlsx")[0] == 0
    assert pd.read_excel(tmp_path / "means.xlsx")["cost"][0] == pytest.approx(frame["cost_A"].mean())
    status, _, error = run("evpi", *given, "-o", tmp_path / "evpi.docx")
    assert (status, "for Word use report" in error) == (2, True)
