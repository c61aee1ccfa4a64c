"""The report as a funder reads it."""

import re
import shutil
import subprocess

import docx
import numpy as np
import pandas as pd
import pytest
from support import need

import evsi_ps as ev
from evsi_ps.analysis.case import Bounded, proportion
from evsi_ps.presentation.amounts import amount, estimated

TRIAL = ev.studies.TwoArmBinary(
    "p_side_effect_a",
    "p_side_effect_b",
    informs="effect",
    follow_up=17,
    dropout=0.13,
    allocation=1.5,
    heterogeneity=0.07,
) + ev.studies.BetaMean("p_event", 0.237, treatment="p_event", follow_up=17, dropout=0.13, allocation=1.5)
TERMS = {
    "population": 4_321,
    "horizon": 12,
    "discount": 0.0315,
    "delay": 0.75,
    "uptake": 0.87,
    "prevalent": 654,
    "setup_cost": (412_345, 598_765),
    "cost_per_participant": 1_789,
    "cost_per_time": 2_468,
    "recruitment_rate": 333,
    "time_unit": "months",
    "budget": 9_876_543,
    "planned_size": 222,
    "arms": ["Treatment A", "Treatment B"],
    "market_shares": {"Treatment A": 0.97, "Treatment B": 0.03},
    "reversal": 0.83,
}
OF_THE_CASE = {"wtp": [62_500, 51_000], "severity_weight": 1.2, "effect_unit": "QALY", "price_year": 2031, "rng": 97}
SIZES = [150, 222, 280]


@pytest.fixture(scope="module")
def psa():
    return ev.PSA(ev.example(2_000).to_frame(), currency="£")


@pytest.fixture(scope="module")
def path(psa, tmp_path_factory):
    labels = {name: f"Input {chr(65 + at)}" for at, name in enumerate(psa.parameters)} | {"Treatment A": "Oldamab"}
    output = tmp_path_factory.mktemp("case") / "report.docx"
    return ev.report(psa, output, study=TRIAL, n=SIZES, labels=labels, **OF_THE_CASE, **TERMS)


def blocks(path):
    """Each paragraph and each row of a table, in order."""
    for item in docx.Document(path).iter_inner_content():
        rows = [" | ".join(cell.text for cell in row.cells) for row in item.rows] if hasattr(item, "rows") else []
        yield from (" ".join(text.split()) for text in rows or [item.text])


def body(path):
    every = list(blocks(path))
    return every[: every.index("Appendix")]


def row(path, start):
    return next(text for text in blocks(path) if text.startswith(f"{start} |"))


def enbs_at(psa, wtp, **changes):
    return ev.best_size(psa, study=TRIAL, n=SIZES, wtp=wtp, rng=97, **TERMS | changes).table.set_index("n")


def with_its_interval(own):
    return amount(Bounded.of(own, "enbs"), "£")


def test_every_number_that_was_entered_is_in_the_text(path):
    text = "\n".join(blocks(path))
    shares = ["13%", "3.15%", "87%", "97%", "3%", "83%"]
    amounts = ["£412,345", "£598,765", "£1,789", "£2,468", "£9,876,543", "£62,500", "£51,000"]
    others = ["17 months", "1.5", "0.07", "0.237", "4,321", "12 years", "0.75 years", "654", "333 a year", "222"]
    for entered in [*shares, *amounts, *others, "1.2", "2031", "150; 222; 280", "seed 97"]:
        assert re.search(rf"(?<![\d.,]){re.escape(entered)}(?![\d,]|\.\d)", text), entered


def test_the_body_has_the_users_words_and_no_code(path, psa):
    text = "\n".join(body(path))
    assert not re.search(r"[`_]|\w=|Treatment A|unit of effect|\bnan\b|None", text)
    assert "Oldamab" in text
    assert "£62,500 per QALY" in text


def test_the_case_is_for_the_planned_size_beside_the_best(path, psa):
    table = enbs_at(psa, 75_000)  # the threshold times the severity weight
    planned, best = table.loc[222], table.loc[table["enbs"].idxmax()]
    assert row(path, "ENBS") == f"ENBS | {with_its_interval(planned)} | {with_its_interval(best)}"
    paragraph = body(path)[1]
    assert "the planned 555 participants (222 and 333)" in paragraph
    assert f"add {estimated(best['enbs'] - planned['enbs'], '£')} to that net benefit" in paragraph
    assert f"cost {estimated(abs(best['cost'] - planned['cost']), '£')} " in paragraph
    assert row(path, "Population EVSI").startswith(f"Population EVSI | {estimated(planned['population_evsi'], '£')}")


@pytest.mark.parametrize(
    ("start", "wtp", "changes"),
    [
        ("£51,000 per QALY", 61_200, {}),
        ("8,642 people a year", 75_000, {"population": 8_642, "prevalent": 1_308}),
        ("A horizon of 6 years", 75_000, {"horizon": 6}),
    ],
)
def test_each_variation_is_what_entering_it_would_give(path, psa, start, wtp, changes):
    assert with_its_interval(enbs_at(psa, wtp, **changes).loc[222]) in row(path, start)


def test_in_word_the_case_fits_one_page_and_the_body_five(path):
    need(shutil.which("soffice") and shutil.which("pdftotext"), "LibreOffice or Poppler is not on the PATH")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", path.name]
    subprocess.run(convert, cwd=path.parent, check=True, capture_output=True)
    text = subprocess.run(
        ["pdftotext", path.with_suffix(".pdf"), "-"], capture_output=True, text=True, check=True
    ).stdout
    headings = [page.strip().partition("\n")[0] for page in text.split("\f")]
    assert headings[1] == "Inputs"
    assert headings.index("Appendix") <= 5


def test_an_open_doubt_stands_on_page_one_and_once_in_the_appendix(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(1).normal(5e4, 2e3, (500, 3)), columns=["nmb_A", "nmb_B", "third"])
    path = ev.report(frame, tmp_path / "r.docx")
    first, second = (at for at, text in enumerate(blocks(path)) if "'third' looks like net benefit" in text)
    assert first < list(blocks(path)).index("Inputs") < len(body(path)) < second


def test_intervals_of_a_ratio_and_of_a_share():
    exactly = Bounded(10, 5, 20).over(Bounded(2, 2, 2))
    assert exactly == pytest.approx((5, 2.5, 10))
    both = Bounded(1, np.exp(-0.3), np.exp(0.3)).over(Bounded(1, np.exp(-0.4), np.exp(0.4)))
    assert both == pytest.approx(np.exp([0, -0.5, 0.5]))
    assert proportion(0.1, 10) == pytest.approx(
        (0.1, 0.0179, 0.4042), abs=1e-4
    )  # R's prop.test(1, 10, correct = FALSE)


def test_one_value_in_both_arms_raises_no_question_of_what_carries_over(psa):
    alike = ev.studies.TwoArmBinary("p_side_effect_b", "p_side_effect_b")
    result = ev.evsi(psa, study=alike, n=50, wtp=75_000, rng=1)
    everyone = ev.evsi(psa, study=ev.studies.Binary("p_side_effect_b"), n=100, wtp=75_000, rng=1)
    assert "informs" not in [note.code for note in result.diagnostics]
    assert result.value == pytest.approx(everyone.value, rel=0.05)
