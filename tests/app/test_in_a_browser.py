"""The app, in real Chromium against its real server."""

import http.client
import os
import subprocess
import sys
import time
from urllib.parse import urlsplit

import docx
import numpy as np
import pandas as pd
import pytest
from browser import APP, Tab, chromium, serving

import evsi_ps as ev
from evsi_ps.phrasing import money

HOSTILE = "<img src=x onerror=alert(1)> \"); stop('run') #"
TERMS = {"population": 2_000, "horizon": 10, "setup_cost": [2e5, 4e5], "cost_per_participant": 1_500}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with serving(APP, folder) as address, chromium() as browser:
        yield address, browser, folder


@pytest.fixture
def tab(server):
    opened = Tab(server[1], server[0])
    yield opened
    assert opened.faults == []
    assert [url for url in opened.requests if not url.startswith((server[0], "data:", "blob:"))] == []
    opened.page.close()


@pytest.fixture
def treeage(tmp_path):
    """As TreeAge exports a PSA: under a title, with headers of two lines, and beside outputs."""
    rng = np.random.default_rng(1)
    old, new, utility = rng.beta(30, 70, 1_000), rng.beta(16, 24, 1_000), rng.beta(40, 10, 1_000)
    table = pd.DataFrame({"Iteration": np.arange(1, 1_001)})
    for name, response, price in (("Usual care", old, 0), ("Drug <b>A</b>", new, 3_500)):
        table[f"Cost\n({name})"] = 9_000 * (1 - response) + price + rng.normal(0, 200, 1_000)
        table[f"Effectiveness\n({name})"] = 4 + response * utility
    table = table.assign(p_old=old, p_new=new, **{HOSTILE: utility, "c_admin": rng.gamma(9, 50, 1_000)})
    path = tmp_path / "treeage.csv"
    path.write_text("Monte Carlo All Values Report (model.trex)\n\n" + table.to_csv(index=False), encoding="utf-8-sig")
    return path


def evpi_text(psa, wtp):
    return f"worth {money(ev.evpi(psa, wtp=wtp).value, None)} per person"


def enter_a_trial(tab):
    tab.go("study")
    tab.enter(design__kind="TwoArmBinary-treatment", design__control="p_old", design__treatment="p_new")
    tab.enter(design__informs="both", population__population="2,000", population__horizon="10")
    tab.enter(study__setup_cost="200,000 to 400,000", study__cost_per_participant="1500")


def test_from_upload_to_a_best_size_a_report_and_code(tab, server, treeage, tmp_path, run, r_library):
    psa = ev.read_psa(treeage)
    tab.upload(treeage)
    tab.says("Now give the willingness to pay")
    tab.page.fill("#top-wtp", "30,000")
    tab.says(evpi_text(psa, 30_000))
    tab.go("today")
    tab.says("has the highest expected net benefit")
    tab.go("matters")
    tab.says("p_new")
    for name in ("p_old", HOSTILE):
        tab.page.get_by_label(name, exact=True).check()
    tab.page.click("#add-group")
    tab.says(f"Of the groups, p_old, {HOSTILE} is worth most")

    enter_a_trial(tab)
    assert tab.page.locator("#design-control option").all_inner_texts() == ["", "p_old", "p_new", HOSTILE]
    tab.says("pays best")
    tab.page.click("#keep-study")
    tab.page.wait_for_selector("#design-control", state="detached")
    tab.enter(design__kind="BetaMean", design__mean=HOSTILE, design__sd="0.1")
    designs = {
        "Study 1": ev.studies.TwoArmBinary("p_old", "p_new", informs="both"),
        "Study 2": ev.studies.BetaMean(HOSTILE, 0.1),
    }
    net = ev.best_size(psa, study=designs, wtp=30_000, rng=1, **TERMS)
    best = money(net.best["enbs"].max(), None)
    answer = tab.says("The best design is Study 1")
    assert f"n = {net.best_n} " in answer
    assert best in answer
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 1280

    tab.go("away")
    tab.says("ready to download")
    names = ("report_docx", "tables_xlsx", "analysis_toml", "code_r", "code_py")
    word, book, analysis, r_code, python_code = (tab.download(name, tmp_path) for name in names)
    assert answer in [paragraph.text for paragraph in docx.Document(word).paragraphs]
    np.testing.assert_allclose(pd.read_excel(book, "ENBS")["enbs"], net.table["enbs"])
    assert run("report", analysis, "-o", tmp_path / "again.xlsx")[0] == 0
    np.testing.assert_allclose(pd.read_excel(tmp_path / "again.xlsx", "ENBS")["enbs"], net.table["enbs"])
    env = os.environ | {"R_LIBS": str(r_library), "RETICULATE_PYTHON": sys.executable}
    for command in ([sys.executable, python_code], ["Rscript", r_code]):
        printed = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True).stdout
        assert f"n = {net.best_n} " in " ".join(printed.split())
        assert best in printed

    later = Tab(server[1], server[0])
    later.upload(analysis)
    later.says("names treeage.csv. Give it too")
    later.upload(treeage)
    later.says(evpi_text(psa, 30_000))
    later.go("study")
    assert later.says("The best design") == answer
    assert later.page.input_value("#design-mean") == HOSTILE
    later.page.close()


def test_the_ledger_is_entered_and_its_code_runs(tab, treeage, tmp_path):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    enter_a_trial(tab)
    assert "only if it has no follow-up" in tab.says("It depends")
    tab.page.click("#terms-section summary")
    tab.page.click("#population-section summary")
    tab.enter(design__follow_up="6", study__time_unit="months", study__n="100, 200", study__reversal="80%")
    tab.enter(population__population="", population__horizon="", population__population_by_year="500, 9,000, 20,000")
    tab.enter(population__market_shares="Usual care=60%, Drug <b>A</b>=40%")
    terms = {"setup_cost": [2e5, 4e5], "cost_per_participant": 1_500, "time_unit": "months", "reversal": 0.8}
    terms |= {"population_by_year": [500, 9_000, 20_000], "market_shares": {"Usual care": 0.6, "Drug <b>A</b>": 0.4}}
    trial = ev.studies.TwoArmBinary("p_old", "p_new", informs="both", follow_up=6)
    net = ev.best_size(ev.read_psa(treeage), study=trial, n=[100, 200], wtp=30_000, rng=1, **terms)
    best = money(net.top["enbs"], None)
    assert best in tab.says("full adoption")
    tab.go("away")
    tab.says("ready to download")
    command = [sys.executable, tab.download("code_py", tmp_path)]
    assert best in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout


def test_a_misread_role_is_corrected(tab, tmp_path):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(5e4, 2e3, (500, 3)), columns=["nmb_A", "nmb_B", "third"])
    frame.to_csv(tmp_path / "psa.csv", index=False)
    tab.upload(tmp_path / "psa.csv")
    tab.says(evpi_text(ev.PSA(frame), None))
    assert "'third' looks like net benefit" in tab.page.inner_text(".doubt")
    tab.page.get_by_label("Role of third").select_option("net_benefit")
    tab.says(evpi_text(ev.PSA(frame, net_benefit=list(frame)), None))
    assert tab.page.locator(".doubt").count() == 0


def test_errors_stand_by_their_field_and_lose_nothing(tab, treeage, tmp_path, server):
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n")
    tab.enter(top__wtp="30000")
    tab.upload(tmp_path / "bad.csv")
    tab.says("There is no answer yet")
    assert str(server[2]) not in tab.page.inner_text("#files-error") != ""
    tab.upload(treeage)
    tab.says(evpi_text(ev.read_psa(treeage), 30_000))
    assert tab.page.inner_text("#files-error") == ""
    enter_a_trial(tab)
    tab.enter(population__horizon="-3")
    tab.says("There is no answer yet")
    assert tab.page.inner_text("#population-horizon-error").startswith("“For how many years” must be above 0")
    tab.enter(population__horizon="10")
    tab.says("pays best")


def test_priors_can_be_typed(tab, treeage):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    tab.page.click("#priors-section summary")
    tab.enter(prior__1="beta(16, 24)")
    tab.page.get_by_text("With the priors, an emulator").wait_for()
    assert evpi_text(ev.read_psa(treeage, priors={"p_new": "beta(16, 24)"}), 30_000) in tab.says("Removing")


def test_long_work_can_be_cancelled(tab, treeage):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    enter_a_trial(tab)
    tab.says("pays best")
    tab.page.click("#terms-section summary")
    tab.enter(study__n="1:2000:1")
    tab.page.locator("#status", has_text="of 2").get_by_text("Cancel").click()
    tab.says("Stopped")
    assert tab.page.input_value("#study-n") == "1:2000:1"


def test_tabs_share_nothing_and_leave_nothing(tab, server, treeage):
    other = Tab(server[1], server[0])
    other.enter(top__wtp="30000")
    other.upload(treeage)
    other.says("Removing all uncertainty")
    tab.page.keyboard.press("Tab")
    tab.page.focus("#example")
    tab.page.keyboard.press("Enter")
    tab.says("Removing all uncertainty")
    assert "p_new" not in tab.page.content()
    assert "p_side_effect_a" not in other.page.content()
    assert list(server[2].rglob("treeage.csv"))
    other.page.close()
    deadline = time.monotonic() + 30
    while list(server[2].rglob("treeage.csv")) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not list(server[2].rglob("treeage.csv"))


def test_an_analysis_file_can_name_only_uploads(tab, treeage, tmp_path):
    (tmp_path / "analysis.toml").write_text(f"wtp = 1\n[psa]\nfiles = '{treeage}'\n")
    tab.upload(tmp_path / "analysis.toml")
    tab.says("names treeage.csv. Give it too")


def test_requests_from_anywhere_else_are_refused(server):
    address = urlsplit(server[0])

    def status(path, **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port)
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        return connection.getresponse().status

    socket = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    socket["Sec_WebSocket_Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert address.hostname == "127.0.0.1"
    assert (status(address.path), status(f"{address.path}websocket/", **socket)) == (200, 101)
    assert {status(path) for path in ("/", "/app.js", f"{address.path[:-2]}/")} == {403}
    assert status("/websocket/", **socket) == 403
    assert status(f"{address.path}websocket/", Origin="http://example.invalid", **socket) == 403
    assert status(address.path, Host=f"example.invalid:{address.port}") == 403
    assert status(address.path, Sec_Fetch_Site="cross-site") == 403
    assert status(address.path, Content_Length=str(3 * 1024**3)) == 413


def test_it_starts_from_r(tmp_path, r_library):
    command = ["Rscript", "-e", "evsips::app(browser = FALSE)"]
    with serving(command, tmp_path, R_LIBS=str(r_library), RETICULATE_PYTHON=sys.executable) as address:
        connection = http.client.HTTPConnection(urlsplit(address).netloc)
        connection.request("GET", urlsplit(address).path)
        assert connection.getresponse().status == 200


def test_an_edit_made_while_the_server_is_busy_stays_in_its_box(tab):
    tab.page.evaluate("""() => {
      document.getElementById("example").click();
      const box = document.getElementById("top-wtp");
      box.value = "40000";
      box.dispatchEvent(new Event("change", { bubbles: true }));
    }""")
    tab.go("today")
    tab.says("At a willingness to pay of 40,000")
    assert tab.page.input_value("#top-wtp") == "40000"
