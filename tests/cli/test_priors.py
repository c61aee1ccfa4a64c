import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evsi_ps as ev


@pytest.fixture
def folder(tmp_path, monkeypatch):
    rng = np.random.default_rng(1)
    p, c = rng.beta(15, 85, 500), rng.gamma(16, 125, 500)
    frame = pd.DataFrame({"p": p, "c": c, "nmb_old": 0.0, "nmb_new": 2e4 * p - c - 900})
    frame.to_csv(tmp_path / "psa.csv", index=False)
    pd.DataFrame({"c": rng.gamma(16, 125, 5_000)}).to_csv(tmp_path / "more.csv", index=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_from_the_template_to_an_answer(folder, run):
    assert run("priors", "psa.csv", "-o", "priors.csv")[0] == 0
    table = pd.read_csv("priors.csv").set_index("name")
    table.loc["p", ["distribution", "alpha", "beta"]] = "beta", 15, 85
    table.to_csv("priors.csv", sep=";", decimal=",")
    status, printed, _ = run("evpi", "psa.csv", "--priors", "priors.csv", "--more-draws", "more.csv", "--format", "csv")
    psa = ev.read_psa("psa.csv", priors={"p": stats.beta(15, 85)}, more_draws=pd.read_csv("more.csv"))
    assert status == 0
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed)), ev.evpi(psa).table)
    status, _, error = run("evpi", "psa.csv", "--priors", "priors.csv", "-o", "priors.csv")
    assert (status, "one of the input files" in error) == (2, True)


def test_an_analysis_file_has_priors_and_its_report_says_so(folder, run, monkeypatch):
    lines = ["[psa]", "files = 'psa.csv'", "more_draws = 'more.csv'", "[psa.priors]", "p = 'beta(15, 85)'"]
    (folder / "analysis.toml").write_text("\n".join(lines))
    monkeypatch.chdir(folder.parent)
    assert run("report", folder / "analysis.toml", "-o", folder / "report.html")[0] == 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    for text in ("p ~ beta(15, 85)", "5,000 of c", "The priors are those that the model drew from", "of more.csv"):
        assert text in page
    perfect = ev.evpi(ev.read_psa(folder / "psa.csv", more_draws=folder / "more.csv", priors={"p": "beta(15, 85)"}))
    assert float(page.split("for each person, ")[1].split()[0]) == pytest.approx(perfect.value, rel=0.005)
    assert run("report", folder / "analysis.toml", "-o", folder / "more.csv")[0] == 2
