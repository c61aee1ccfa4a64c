import hashlib
import html
import os
import re
import shutil
import tomllib

import pandas as pd
import pytest
from support import ROOT, crowded_psa, need

import evsi_ps as ev
from evsi_ps.presentation.tables import Figure
from evsi_ps.reporting import appendix

EXAMPLE = (ROOT / "vignettes/example.toml").read_text(encoding="utf-8")


def words(path):
    return " ".join(
        html.unescape(
            re.sub(r"<style.*?</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        ).split()
    )


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(Figure, "image", lambda *_: b"")


@pytest.fixture
def example(run, tmp_path):
    run("example", "--draws", 3_000, "-o", tmp_path / "psa.csv")
    return tmp_path / "psa.csv"


def test_a_psa_and_a_wtp_give_everything_but_the_study(run, example, tmp_path):
    assert run("report", example, "--wtp", 75000, "--currency", "£", "-o", tmp_path / "r.html")[:2] == (0, "")
    text, psa = words(tmp_path / "r.html"), ev.read_psa(example)
    order = [
        "£75,000 per unit of effect, Treatment A has the highest",
        f"wrong choice is {1 - psa.summary(75_000)['probability_best'][1]:.0%}",
        f"for each person, £{ev.evpi(psa, wtp=75_000).value:,.0f}",
        "learn exactly are p_side_effect_b",
        "The chance that each strategy is best",
        "Diagnostics",
        "How the PSA was read",
        f"evsi-ps {ev.__version__}",
        hashlib.sha256(example.read_bytes()).hexdigest(),
    ]
    assert re.search(".*".join(map(re.escape, order)), text)
    assert "EVSI" not in text
    assert str(tmp_path) not in text


def test_an_analysis_file_equals_the_same_calls(run, example, tmp_path, no_figures):
    (tmp_path / "a.toml").write_text(EXAMPLE.replace("[psa]", "[psa]\nfiles = 'psa.csv'"), "utf-8-sig")
    assert run("report", tmp_path / "a.toml", "--rng", 7, "--population", 5000, "-o", tmp_path / "r.html")[0] == 0
    trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", dropout=0.1)
    result = ev.evsi(ev.read_psa(example), study=trial, n=tomllib.loads(EXAMPLE)["studies"][0]["n"], wtp=75_000, rng=7)
    net = ev.enbs(result, population=5_000, horizon=10, delay=2, setup_cost=1.5e6, cost_per_participant=4_000)
    text = words(tmp_path / "r.html")
    assert f"the best design, Trial of A against B, and {2 * net.best_n:,} participants" in text
    assert f"(ENBS) is ${net.best['enbs'][0] / 1e6:.1f} million" in text
    assert "seed 7" in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wtp =", "wpt =", "key wpt: there is no such key. Did you mean 'wtp'"),
        ("75_000", "'high'", "key wtp: it must be a number"),
        ("75_000", "-5", "key wtp: .*at least 0"),
        ("horizon = 10", "", "key population.horizon: it is missing"),
        ("delay = 2", "discount = 3.5", "population.discount.*0.035"),
        ('"odds_ratio_b"', '"odds_ratio_c"', "key groups.Efficacy: .*'odds_ratio_c'"),
        ("Binary(p_side_effect_b)", "Binary(price_b)", r"key studies\[2\].design: .*between 0 and 1"),
        ("n = [25, 50, 100", "n = [2.5, 50, 100", r"key studies\[2\].n: .*whole"),
        ("cost_per_participant = 2_000", "", r"key studies\[2\].cost_per_participant: it is missing"),
        ('"y3"]', '"y4"]', "psa.ignore.*'y4'"),
        ("rng = 1", "rng = = 1", "not valid TOML.*line 6"),
    ],
)
def test_a_mistake_in_an_analysis_file_is_named_by_key(run, example, tmp_path, old, new, message):
    (tmp_path / "a.toml").write_text(EXAMPLE.replace(old, new), "utf-8")
    status, _, err = run("report", example, "--config", tmp_path / "a.toml", "-o", tmp_path / "r.html")
    assert status == 2
    assert re.search(message, err)


def test_net_benefit_summaries_and_a_study_that_does_not_pay(frame, tmp_path):
    psa = ev.PSA(ev.PSA(frame).net_benefit(20_000).join(frame[["p", "y"]]), net_benefit=["A", "B", "C"])
    text = words(ev.report(psa, tmp_path / "r.html", summaries="y", population=10, horizon=1, setup_cost=1e6))
    assert "study is not worth its cost" in text
    assert "learn exactly is p " in text


def test_no_parameters_and_no_doubt(frame, tmp_path):
    text = words(ev.report(frame.iloc[:, 3:], tmp_path / "r.html", wtp=0))
    assert "research has no value" in text


@pytest.mark.parametrize("stage", ["render", "replace"])
def test_a_failed_run_leaves_the_old_file_alone(frame, tmp_path, monkeypatch, no_figures, stage):
    def fail(*_):
        raise KeyboardInterrupt if stage == "render" else OSError(28, "No space left")

    (tmp_path / "r.html").write_text("old")
    monkeypatch.setattr(*((appendix, "_methods") if stage == "render" else (os, "replace")), fail)
    with pytest.raises(KeyboardInterrupt if stage == "render" else ev.InputError):
        ev.report(frame, tmp_path / "r.html", wtp=20_000)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.html", "old")]


def test_in_a_browser_it_is_self_contained_and_fits(tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    need(browser, "Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    psa = crowded_psa()
    name = psa.parameters.columns[0]
    options = {
        "study": {name: ev.studies.Binary(name)},
        "n": [10, 100],
        "population": 1e5,
        "horizon": 5,
        "setup_cost": 1e6,
        "cost_per_participant": 100,
        "delay": 1,
    }
    path = ev.report(
        psa, tmp_path / "r.html", wtp=30_000, title="</title><script>alert(1)</script>", repeats=1, **options
    )
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--no-first-run",
    ]
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser, args=quiet) as chromium:
        for width in (1280, 720, 360):
            tab, events, requests = chromium.new_page(viewport={"width": width, "height": 800}), [], []
            for event in ("console", "pageerror", "dialog"):
                tab.on(event, lambda seen, events=events: events.append(seen))
            tab.on("request", lambda request, requests=requests: requests.append(request.url))
            tab.goto(path.as_uri())
            assert not events
            assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert (
                tab.evaluate("[...document.images].every(image => image.naturalWidth > 0) && document.images.length")
                >= 6
            )
            assert tab.locator("script, b").count() == 0
            assert name in tab.inner_text("body")
            assert tab.title() == "</title><script>alert(1)</script>"


def test_the_command_takes_a_formula_and_a_tolerance(mgcv, run, example, tmp_path):
    study = ["--study", "Binary(p_side_effect_b)", "--n", "20,50,200", "--rng", 1, "--wtp", 75_000]
    stakes = ["--population", 500, "--horizon", 10, "--cost-per-participant", 2_000, "--tolerance", 0.99]
    fit = ["--method", "gam", "--gam-formula", "events", "--parameter-columns", "p_side_effect_b"]
    assert run("report", example, *study, *stakes, *fit, "-o", tmp_path / "r.xlsx")[0] == 0
    design = ev.studies.Binary("p_side_effect_b")
    value = ev.evsi(
        ev.example(3_000), study=design, n=[20, 50, 200], wtp=75_000, rng=1, method="gam", gam_formula="events"
    )
    sheets = pd.read_excel(tmp_path / "r.xlsx", None)
    assert list(sheets["ENBS"]["evsi"]) == pytest.approx(list(value.table["evsi"]))
    assert list(sheets["Best size"].loc[0, ["n_low", "n_high"]]) == [20, 200]
