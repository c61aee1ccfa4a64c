"""Designs and their terms reach the command line, analysis files, the plots and the report."""

import io
import re

import pandas as pd
import pytest
from known_values import KNOWN
from matplotlib.figure import Figure

import evsi_ps as ev

ONGOING = (
    "OngoingTrial(Weibull(log_shape=k0, log_scale=l0), Weibull(log_shape=k1, log_scale=l1), at_risk=(140, 150), "
    "elapsed=12, informs=both)"
)
PEOPLE = {"population": 2_000, "horizon": 10}


def saved(name, folder):
    psa, path = KNOWN[name].even_psa(1_024), folder / "psa.csv"
    psa.parameters.filter(regex="^[dkl]").join(psa.net_benefit().add_prefix("NB_")).to_csv(path, index=False)
    return path


def flags(**options):
    return [item for name, value in options.items() for item in (f"--{name.replace('_', '-')}", value)]


def words(page):
    return re.sub(r"\s+", " ", re.sub("<[^>]*>", " ", page.read_text(encoding="utf-8"))).replace("&#39;", "'")


def test_without_sizes_the_command_searches_as_python_does(run, tmp_path):
    path = saved("normal", tmp_path)
    terms = PEOPLE | {"cost_per_participant": 1_500, "recruitment_rate": 300, "delay": 1, "prevalent": 900}
    terms |= {"meanwhile": "Old", "budget": 400_000, "rng": 1}
    status, out, _ = run(
        "enbs", path, *flags(study="TwoArmNormal(difference=d, sd=1e4)", arms="Old,New", format="csv", **terms)
    )
    expected = ev.best_size(ev.read_psa(path), study=KNOWN["normal"].study, arms=["Old", "New"], **terms).table
    assert status == 0
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected, check_dtype=False)


def test_an_ongoing_trial_and_a_prior_sample_size_on_the_command_line(run, tmp_path):
    path = saved("TimeToEvent", tmp_path)
    out = run("evsi", path, *flags(study=ONGOING, follow_up="12,36", rng=1, format="csv"))[1]
    expected = ev.evsi(ev.read_psa(path), study=KNOWN["OngoingTrial, 12"].study, follow_up=[12, 36], rng=1).table
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected, check_dtype=False)
    assert "--follow-up" in run("evsi", path, "--study", ONGOING)[2]
    out = run("prior-sample-size", path, *flags(study="EffectiveSize(k0, prior_n=80)", rng=1, format="csv"))[1]
    assert pd.read_csv(io.StringIO(out))["prior_n"][0] == pytest.approx(80, rel=0.05)


ANALYSIS = """
rng = 1
[population]
population = 2000
horizon = 10
delay = 1
[[studies]]
name = "People"
design = "TwoArmNormal(difference=d, sd=1e4, heterogeneity=300)"
cost_per_participant = 1500
recruitment_rate = 300
arms = ["Old", "New"]
[[studies]]
name = "Practices"
design = "TwoArmNormal(difference=d, sd=1e4, cluster_size=20, icc=0.05)"
cost_per_participant = 500
delay = 3
"""


def test_a_report_from_an_analysis_file_lists_its_assumptions_and_the_four_choices(run, tmp_path):
    (tmp_path / "a.toml").write_text(ANALYSIS)
    status, _, err = run("report", saved("normal", tmp_path), tmp_path / "a.toml", "-o", tmp_path / "r.html")
    assert status == 0, err
    text = words(tmp_path / "r.html")
    shared, people, practices = re.search(
        "What is assumed(.*)People: (.*)Practices: (.*?)Further results", text
    ).groups()
    assert "informs d." in shared and "Only the relative effect" in shared and "2,000 people face" in shared
    assert "300 people a year, then a further 1 year" in people and "standard deviation of 300" in people
    assert "after 3 years" in practices and "clusters of 20" in practices
    assert re.search("Approve New .* Approve with research New .* Only in research Old .* Reject Old", text)
    assert "change the decision with a chance of about" in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Old", "New"', '"Old", "Nwe"', r"studies\[1\].arms.*New"),
        ("delay = 3", "delay = -3", r"studies\[2\].delay"),
        ("delay = 3", "follow_up = 3", r"studies\[1\].follow_up"),
        ("delay = 3", "n = 40", r"studies\[1\].n: it is missing"),
    ],
)
def test_a_mistaken_term_is_named_by_its_key(run, tmp_path, old, new, message):
    (tmp_path / "a.toml").write_text(ANALYSIS.replace(old, new))
    status, _, err = run("report", saved("normal", tmp_path), tmp_path / "a.toml", "-o", tmp_path / "r.html")
    assert status == 2 and re.search(message, err), err


def test_plots_show_the_follow_up_and_the_limit():
    known = KNOWN["OngoingTrial, 12"]
    result = ev.evsi(known.even_psa(1_024), study=known.study, follow_up=[6, 24, 60], rng=1)
    net = ev.enbs(result, **PEOPLE, cost_per_time=1e5, time_unit="months", meanwhile="Old")
    for drawn, measure in ((result, "evsi"), (net, "enbs")):
        ax = drawn.plot(Figure().subplots())
        assert ax.get_xlabel() == "Further follow-up"
        assert ax.lines[0].get_xydata().tolist() == drawn.table[["follow_up", measure]].to_numpy().tolist()
    options = {"follow_up": 24, "population": [500, 2_000], "horizon": [5, 10]}
    chances = net.plot(Figure().subplots(), kind="probability", **options).collections[0].get_array()
    small = ev.enbs(result, population=500, horizon=5, cost_per_time=1e5, time_unit="months", meanwhile="Old")
    assert chances[0, 0] == pytest.approx(small.table["probability_pays"][1])

    limited = ev.evsi(KNOWN["normal"].even_psa(1_024), study=KNOWN["heterogeneity"].study, n=[50, 500], rng=1)
    lines = {line.get_label(): line for line in limited.plot(Figure().subplots()).lines}
    assert lines["Limit as n grows"].get_ydata()[0] == limited.ceilings["limit"][0]


def test_the_best_size_at_many_thresholds_is_printed(run, tmp_path):
    run("example", "--draws", 500, "-o", tmp_path / "psa.csv")
    study = ["--study", "Binary(p_side_effect_b)", "--n", "10,100,1000", "--rng", 1, "--wtp", "60000:90000:2000"]
    stakes = ["--population", 500, "--horizon", 10, "--cost-per-participant", 2_000]
    printed = run("enbs", tmp_path / "psa.csv", *study, *stakes)[1]
    lines = printed.partition("The best size at each WTP:\n")[2].splitlines()[1:17]
    design, grid = ev.studies.Binary("p_side_effect_b"), range(60_000, 90_001, 2_000)
    value = ev.evsi(ev.example(500), study=design, n=[10, 100, 1_000], wtp=grid, rng=1)
    best = ev.enbs(value, population=500, horizon=10, cost_per_participant=2_000).best
    assert [line.split()[:2] for line in lines] == [
        [f"{wtp:,}", f"{n:,}"] for wtp, n in best[["wtp", "n"]].to_numpy(int)
    ]


LEDGER = {"market_shares": {"Old": 0.6, "New": 0.4}, "reversal": 0.8, "population_by_year": [500, 1_000, 2_000]}
LEDGER_FILE = """
rng = 1
[psa]
files = ["psa.csv"]
[population]
population_by_year = [500, 1_000, 2_000]
market_shares = { Old = 0.6, New = 0.4 }
[[studies]]
design = "EffectiveSize(d, prior_n=25, arms=2, follow_up=6)"
n = [50, 100]
reversal = 0.8
time_unit = "months"
cost_per_participant = 100
"""


def test_the_ledger_from_flags_and_from_a_file(run, tmp_path):
    path, design = saved("normal", tmp_path), ev.studies.EffectiveSize("d", prior_n=25, arms=2, follow_up=6)
    terms = {"time_unit": "months", "cost_per_participant": 100, "rng": 1}
    expected = ev.best_size(ev.read_psa(path), study=design, n=[50, 100], **LEDGER, **terms).table
    typed = {"market_shares": "Old=0.6,New=0.4", "reversal": 0.8, "population_by_year": "500,1000,2000", "n": "50,100"}
    study = "EffectiveSize(d, prior_n=25, arms=2, follow_up=6)"
    out = run("enbs", path, *flags(study=study, format="csv", **typed, **terms))[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected, check_dtype=False)
    (tmp_path / "a.toml").write_text(LEDGER_FILE)
    assert run("report", tmp_path / "a.toml", "-o", tmp_path / "a.xlsx")[0] == 0
    assert list(pd.read_excel(tmp_path / "a.xlsx", "ENBS")["enbs"]) == pytest.approx(list(expected["enbs"]))


def test_the_command_gives_the_chance_of_each_decision(run, tmp_path):
    options = flags(study="EffectiveSize(d, prior_n=25)", n=100, rng=1, format="csv")
    table = pd.read_csv(io.StringIO(run("evsi", saved("normal", tmp_path), "--decisions", *options)[1]))
    assert dict(table[["strategy", "probability"]].to_numpy()) == pytest.approx({"Old": 0.369, "New": 0.631}, abs=0.01)
