"""The app, in real Chromium against its real server."""

import http.client
import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import docx
import numpy as np
import pandas as pd
import pytest
from browser import APP, Tab, chromium, serving
from support import ROOT

import evsi_ps as ev
from evsi_ps.phrasing import money
from evsi_ps.presentation.amounts import estimated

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
    assert [url for url in opened.requests if not url.startswith((server[0], "data:", "blob:", "about:"))] == []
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


def shows(text, value, currency=None):
    """To however many digits its interval needs."""
    return any(f"{estimated(value, currency, digits)} (" in text for digits in (3, 4, 5))


def says_the_evpi(tab, psa, wtp):
    value = ev.evpi(psa, wtp=wtp).value
    each = (re.escape(estimated(value, psa.currency, digits)) for digits in (3, 4, 5))
    return tab.says(re.compile(rf"for each person, ({'|'.join(each)}) \("))


def answer_all(tab, answers):
    for label, text in answers.items():
        tab.answer(label, text)


def enter_a_trial(tab):
    tab.go("study")
    answer_all(
        tab,
        {
            "The study has": "Two arms",
            "It measures": "How many",
            "For a treated arm, the model has": "Its own",
            "Risk in the controls": "p_old",
            "Risk in the treated arm": "p_new",
            "What carries over": "The effect, and",
            "People a year": "2,000",
            "For how many years": "10",
            "Set-up cost": "200,000 to 400,000",
            "Cost per participant": "1500",
        },
    )


def printed_by_its_code(tab, folder, r_library):
    """In Python, and in R."""
    env = os.environ | {"R_LIBS": str(r_library), "RETICULATE_PYTHON": sys.executable}
    for program, name in ((sys.executable, "code_py"), ("Rscript", "code_r")):
        done = subprocess.run(
            [program, tab.download(name, folder)], cwd=folder, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        yield " ".join(done.stdout.split())


def test_from_a_workbook_to_a_word_file(tab, tmp_path, r_library):
    model = shutil.copy(ROOT / "evsi_ps/problems/model.xlsx", tmp_path)
    answer_all(tab, {"Currency": "£", "Unit of effect": "QALY", "Willingness to pay": "£20,000"})
    answer_all(tab, {"People a year": "500", "For how many years": "10"})
    tab.upload(model)
    tab.says("it can be run")
    for strategy in (1, 2):
        tab.answer(f"Total cost of strategy {strategy}", f"Results!B{strategy + 1}")
        tab.answer(f"Total effect of strategy {strategy}", f"Results!C{strategy + 1}")
    tab.press("Overrides: Inputs!C1=1")
    cells = {"costs": "Results!B2:B3", "effects": "Results!C2:C3", "overrides": {"Inputs!C1": 1}}
    psa = ev.run_workbook(model, **cells, rng=1, currency="£")
    says_the_evpi(tab, psa, 20_000)
    assert "formulas on the way to the outcomes gave the saved values" in tab.page.inner_text("#load_results")
    runs = ev.read_psa(tab.download("runs_csv", tmp_path))
    assert ev.evpi(runs, wtp=20_000).value == pytest.approx(ev.evpi(psa, wtp=20_000).value)
    tab.answer("Label for u_stable", "Utility while stable")

    tab.go("study")
    answer_all(tab, {"The study has": "Two arms", "It measures": "The time to an event"})
    tab.answer("For a treated arm, the model has", "Its hazard ratio")
    tab.answer("Curve in the controls", "Weibull: S(t) = exp(−scale")
    answer_all(tab, {"Its shape": "exp(log_shape)", "Its scale": "exp(log_scale)"})
    shape, scale = np.exp(psa.parameters[["log_shape", "log_scale"]].median())
    caption = tab.page.get_by_text("half have the event by").inner_text()
    median = float(re.search(r"event by ([\d.]+)", caption)[1])
    assert median == pytest.approx((np.log(2) / scale) ** (1 / shape), rel=0.02)
    answer_all(tab, {"Hazard ratio": "hazard_ratio", "It also measures": "A utility"})
    tab.answer("For a treated arm, the model has", "The same", at=1)
    answer_all(tab, {"Mean in the controls": "Utility while", "Standard deviation between people": "0.21"})
    answer_all(tab, {"What carries over": "I am not sure", "Follow-up": "3"})
    tab.says("Now give “Unit of time”")
    answer_all(tab, {"Unit of time": "years", "Planned size": "200", "Recruitment rate": "250"})
    answer_all(tab, {"Set-up cost": "£400,000 to £0.6 million", "Cost per participant": "£1,750"})
    tab.press("What carries over: Only the relative effect")
    curve = ev.studies.WeibullPH(log_shape="log_shape", log_scale="log_scale")
    trial = ev.studies.TimeToEvent(curve, hazard_ratio="hazard_ratio", follow_up=3, informs="effect")
    trial += ev.studies.BetaMean("u_stable", 0.21, treatment="u_stable", follow_up=3)
    terms = {"population": 500, "horizon": 10, "setup_cost": (4e5, 6e5), "cost_per_participant": 1_750}
    terms |= {"recruitment_rate": 250, "time_unit": "years", "planned_size": 200}
    net = ev.best_size(psa, study=trial, wtp=20_000, rng=1, **terms)
    planned = net.table.set_index("n")["enbs"][200]
    assert shows(tab.says("The study is worth its cost. With the planned 400 participants"), planned, "£")
    assert tab.page.get_by_alt_text("timeline").is_visible()
    assert not tab.page.get_by_text("The hazard ratio is constant").is_visible()

    tab.go("away")
    tab.says("ready to download")
    case = docx.Document(tab.download("report_docx", tmp_path)).paragraphs[1].text
    assert shows(case, planned, "£")
    assert "Utility while stable" in case
    for printed in printed_by_its_code(tab, tmp_path, r_library):
        assert f"its expected net benefit is {money(planned, '£')} " in printed
        assert f"pays best at n = {net.best_n} " in printed


def test_savis_three_files_are_added_one_by_one(tab, tmp_path, r_library):
    example = ev.example(1_000)
    tables = {
        "parameters": example.parameters.iloc[:, :6].set_axis([f"theta{k}" for k in range(1, 7)], axis=1),
        "costs": -example.net_benefit(0).set_axis(["costs1", "costs2", "costs3"], axis=1),
        "effects": (example.net_benefit(1) - example.net_benefit(0)).set_axis(
            ["effects1", "effects2", "effects3"], axis=1
        ),
    }
    answer_all(tab, {"Willingness to pay": "75,000", "People a year": "1,000", "For how many years": "1"})
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        tab.upload(tmp_path / f"{name}.csv")
        tab.page.get_by_label(f"What {name}.csv holds").wait_for()
    evpi = ev.evpi(example, wtp=75_000).value
    assert shows(says_the_evpi(tab, ev.PSA(pd.concat(tables.values(), axis=1)), 75_000), 1_000 * evpi)
    tab.go("matters")
    ranking = ev.evppi(example, list(example.parameters)[1:2], wtp=75_000).value
    tab.says("earn")
    row = tab.page.locator("#matters_results tr", has_text="theta2").inner_text()
    assert row.endswith(f"{ranking / evpi:.0%}")
    tab.go("away")
    tab.says("ready to download")
    assert shows(docx.Document(tab.download("report_docx", tmp_path)).paragraphs[1].text, 1_000 * evpi)
    for printed in printed_by_its_code(tab, tmp_path, r_library):
        assert money(evpi, None) in printed
        assert f"{1_000 * evpi:,.0f}" in printed


def test_from_upload_to_a_best_size_a_report_and_code(tab, server, treeage, tmp_path, run, r_library):
    psa = ev.read_psa(treeage)
    tab.upload(treeage)
    tab.says("Now give the willingness to pay")
    tab.page.fill("#top-wtp", "30,000")
    says_the_evpi(tab, psa, 30_000)
    tab.go("today")
    tab.says("has the highest expected net benefit")
    tab.go("matters")
    tab.says("p_new")
    for name in ("p_old", HOSTILE):
        tab.page.get_by_label(name, exact=True).check()
    tab.page.click("#add-group")
    tab.says(f"The group that is worth most is p_old, {HOSTILE}")

    enter_a_trial(tab)
    offered = tab.page.locator("#design-1-arm0 option").all_inner_texts()
    assert offered == ["", "p_old", "p_new", HOSTILE, "A fixed number"]
    tab.says("worth its cost")
    tab.page.click("#keep-study")
    tab.page.wait_for_selector("#design-1-arm0", state="detached")
    answer_all(tab, {"The study has": "One group", "It measures": "A utility", "Mean": HOSTILE})
    tab.answer("Standard deviation between people", "0.1")
    designs = {
        "Study 1": ev.studies.TwoArmBinary("p_old", "p_new", informs="both"),
        "Study 2": ev.studies.BetaMean(HOSTILE, 0.1),
    }
    net = ev.best_size(psa, study=designs, wtp=30_000, rng=1, **TERMS)
    answer = tab.says("the best design, Study 1")
    assert f"({net.best_n} in each arm)" in answer
    assert shows(answer, net.top["enbs"])
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 1280

    tab.go("away")
    tab.says("ready to download")
    word, book, analysis = (tab.download(name, tmp_path) for name in ("report_docx", "tables_xlsx", "analysis_toml"))
    assert answer.partition(". ")[2] in docx.Document(word).paragraphs[1].text
    np.testing.assert_allclose(pd.read_excel(book, "ENBS")["enbs"], net.table["enbs"])
    assert run("report", analysis, "-o", tmp_path / "again.xlsx")[0] == 0
    np.testing.assert_allclose(pd.read_excel(tmp_path / "again.xlsx", "ENBS")["enbs"], net.table["enbs"])
    for printed in printed_by_its_code(tab, tmp_path, r_library):
        assert f"n = {net.best_n} " in printed
        assert money(net.top["enbs"], None) in printed

    later = Tab(server[1], server[0])
    later.upload(analysis)
    later.says("names treeage.csv. Give it too")
    later.upload(treeage)
    says_the_evpi(later, psa, 30_000)
    later.go("study")
    assert later.says("the best design") == answer
    assert later.page.input_value("#design-1-arm0") == f"={HOSTILE}"
    later.page.close()


def test_the_ledger_is_entered_and_its_code_runs(tab, treeage, tmp_path):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    enter_a_trial(tab)
    assert "only if it has no follow-up" in tab.says("Provisionally")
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
    assert shows(tab.says("full adoption"), net.top["enbs"])
    tab.go("away")
    tab.says("ready to download")
    command = [sys.executable, tab.download("code_py", tmp_path)]
    assert best in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout


def test_a_misread_role_is_corrected(tab, tmp_path):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(5e4, 2e3, (500, 3)), columns=["nmb_A", "nmb_B", "third"])
    frame.to_csv(tmp_path / "psa.csv", index=False)
    tab.upload(tmp_path / "psa.csv")
    says_the_evpi(tab, ev.PSA(frame), None)
    assert "'third' looks like net benefit" in tab.page.inner_text(".doubt")
    tab.page.get_by_label("Role of third").select_option("net_benefit")
    says_the_evpi(tab, ev.PSA(frame, net_benefit=list(frame)), None)
    assert tab.page.locator(".doubt").count() == 0


def test_errors_stand_by_their_field_and_lose_nothing(tab, treeage, tmp_path, server):
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n")
    tab.enter(top__wtp="30000")
    tab.upload(tmp_path / "bad.csv")
    tab.says("There is no answer yet")
    assert str(server[2]) not in tab.page.inner_text("#files-error") != ""
    tab.upload(treeage)
    says_the_evpi(tab, ev.read_psa(treeage), 30_000)
    assert tab.page.inner_text("#files-error") == ""
    enter_a_trial(tab)
    tab.enter(population__horizon="-3")
    tab.says("There is no answer yet")
    assert tab.page.inner_text("#population-horizon-error").startswith("“For how many years” must be above 0")
    tab.enter(population__horizon="10")
    tab.says("worth its cost")


def test_priors_are_a_table_that_shows_what_is_missing_and_can_be_mended(tab, treeage):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    tab.go("priors")
    tab.says("0 of 4 parameters have a prior. The missing one that matters most is p_new.")
    answer_all(tab, {"Distribution of p_new": "Beta: alpha", "alpha of p_new": "61", "beta of p_new": "24"})
    tab.says("There is no answer yet")
    tab.answer("alpha of p_new", "16")
    tab.says("1 of 4 parameters have a prior. The missing one that matters most is p_old.")
    tab.go("load")
    says_the_evpi(tab, ev.read_psa(treeage, priors={"p_new": "beta(16, 24)"}), 30_000)


def test_scenarios_and_a_price_are_added(tab, treeage, tmp_path, r_library):
    cheaper = pd.read_csv(treeage, skiprows=2)
    cheaper.iloc[:, 3] -= 2_000
    cheaper.to_csv(tmp_path / "cheaper.csv", index=False)
    cases = ev.Scenarios([treeage, tmp_path / "cheaper.csv"])
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    tab.go("scenarios")
    tab.upload(tmp_path / "cheaper.csv", to="scenarios")
    tab.says("is best in 1 of 2 scenarios")
    row = tab.page.locator("#scenarios_results tr", has_text="cheaper").inner_text()
    assert shows(row, ev.evpi(cases["cheaper"], wtp=30_000).value)
    answer_all(tab, {"Weight of treeage": "75%", "Weight of cheaper": "25%", "Price of": "Drug"})
    tab.answer("Reductions", "£250, £1,000")
    prices = ev.Scenarios.of_price(
        cases.mixed({"treeage": 0.75, "cheaper": 0.25}), "Drug <b>A</b>", reductions=[0, 250]
    )
    break_even = money(abs(ev.evpi(prices, wtp=30_000).break_even), None)
    assert break_even in tab.says("even")
    tab.go("away")
    tab.says("ready to download")
    for printed in printed_by_its_code(tab, tmp_path, r_library):
        assert break_even in printed


def test_reload_and_back_lose_nothing(tab, treeage):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    evpi = tab.says("Removing all uncertainty")
    enter_a_trial(tab)
    answer = tab.says("worth its cost")
    tab.page.reload()
    assert tab.says("worth its cost") == answer
    assert tab.page.input_value("#study-setup_cost") == "200,000 to 400,000"
    tab.page.goto("about:blank")
    tab.page.go_back()
    assert tab.says("worth its cost") == answer
    tab.page.go_back()
    tab.screen = "load"
    assert tab.says("people affected").startswith(evpi.partition(";")[0].partition(". That")[0])


def test_sheets_are_ticked_and_a_second_psa_is_not_blocked(tab, treeage, frame, tmp_path):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    tab.go("matters")
    tab.page.get_by_label("p_old", exact=True).check()
    tab.page.click("#add-group")
    tab.says("The group that is worth most")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, table in {
            "Inputs": frame.iloc[:, :3],
            "Run 1": frame.iloc[:, 3:],
            "Run 2": 2 * frame.iloc[:, 3:],
        }.items():
            table.to_excel(book, sheet_name=name, index=False)
    tab.go("load")
    tab.upload(tmp_path / "book.xlsx")
    tab.answer("What treeage.csv holds", "Leave it out")
    for sheet in ("Inputs", "Run 2"):
        tab.page.get_by_label(sheet, exact=True).check()
    says_the_evpi(tab, ev.PSA(2 * frame), 30_000)
    tab.go("matters")
    assert "group" not in tab.says("earn")


def test_long_work_can_be_cancelled(tab, treeage):
    tab.enter(top__wtp="30000")
    tab.upload(treeage)
    tab.says("Removing all uncertainty")
    enter_a_trial(tab)
    tab.says("worth its cost")
    tab.page.click("#terms-section summary")
    tab.enter(study__n="1:2000:1")
    tab.page.locator("#status", has_text="of 2").get_by_text("Cancel").click()
    tab.says("Stopped")
    assert tab.page.input_value("#study-n") == "1:2000:1"


def test_tabs_share_nothing_and_the_app_leaves_nothing(server, treeage, tmp_path):
    (folder := tmp_path / "its own").mkdir()
    with serving(APP, folder) as address:
        one, other = Tab(server[1], address), Tab(server[1], address)
        other.enter(top__wtp="30000")
        other.upload(treeage)
        other.says("Removing all uncertainty")
        one.page.focus("#example")
        one.page.keyboard.press("Enter")
        one.says("Removing all uncertainty")
        assert "p_new" not in one.page.content()
        assert "p_side_effect_a" not in other.page.content()
        assert list(folder.rglob("treeage.csv"))
        one.page.close()
        other.page.close()
    assert not list(folder.rglob("*.csv"))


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
    tab.says("At a willingness to pay of $40,000")
    assert tab.page.input_value("#top-wtp") == "40000"
