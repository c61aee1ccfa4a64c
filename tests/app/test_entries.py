"""What is typed into the app, and the analysis that it stands for, without a browser."""

import shutil
import tomllib

import pytest
from support import ROOT

import evsi_ps as ev
from evsi_ps.app import actions, advice, loading, screens
from evsi_ps.app.design_answers import answers_for
from evsi_ps.app.designs import WRITTEN, Interview
from evsi_ps.app.entries import Entries
from evsi_ps.app.fields import BY_ID
from evsi_ps.app.uploads import Uploads
from evsi_ps.studies.notation import parse_study


@pytest.fixture
def entries(tmp_path):
    (tmp_path / "uploads").mkdir()
    return Entries(Uploads(tmp_path / "uploads"))


def give(entries, *paths):
    actions.upload(entries, [{"name": own.name, "datapath": shutil.copy(own, f"{own}.copy")} for own in paths])
    while entries.uploads.arrived:
        actions.place(entries, *loading.place_for(entries, entries.uploads.arrived[0], None))
    return loading.load(entries, loading.Loaded(), None)


@pytest.mark.parametrize(
    ("id", "text", "value"),
    [
        *(("top-wtp", text, 20_000) for text in ("£20,000", "20 000 €", "US$20,000", "CHF 20000", "£20k", "0.02m")),
        ("population-discount", "3.5%", 0.035),
        ("study-setup_cost", "£1 million to £1.5 million", [1e6, 1.5e6]),
        ("population-population_by_year", "20 000, 1,500; 30", [20_000, 1_500, 30]),
        ("population-population_by_year", "500 1,000", [500, 1_000]),
        ("scenarios-reductions", "10% 25%", [0.1, 0.25]),
        (
            "workbook-overrides",
            "A!B1=TRUE, A!B2='1', A!B3==MAX(1, 2)",
            {"A!B1": True, "A!B2": "1", "A!B3": "=MAX(1, 2)"},
        ),
    ],
)
def test_numbers_as_people_type_them(id, text, value):
    field = BY_ID[id]
    assert field.read(text) == value == field.read(field.text_of(value))


@pytest.mark.parametrize("text", ["20.000", "£20.000", "20,00", "£", "1,5m", "twenty"])
def test_what_could_be_two_numbers_or_none_is_refused(text):
    with pytest.raises(ev.InputError):
        BY_ID["top-wtp"].read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Binary(p, dropout=0.1)",
        "TwoArmBinary('a b', log_odds_ratio=b, informs=effect, allocation=2, heterogeneity=0.1)",
        "TwoArmNormal(difference=d, sd=2.5) + GammaMean(c, 900, ratio=r)",
        "Poisson(0.3, rate_ratio=r, follow_up=2, cluster_size=10, icc=0.05)",
        "Diagnostic(se, sp)",
        "TimeToEvent(Weibull(1.2, log_scale=s), Gompertz(a, b), follow_up=24, informs=both)",
        "MultiArm(TwoArmBinary(c, a), TwoArmBinary(c, b), informs=both) + "
        "MultiArm(BetaMean(u, 0.2, treatment=u), BetaMean(u, 0.2, treatment=u))",
    ],
)
def test_a_design_comes_back_in_plain_words(entries, text):
    answers = answers_for(entries, text)
    assert answers["design-arms"] != WRITTEN
    again, design = parse_study(Interview(entries, answers).design()), parse_study(text)
    assert (again.description, again.parameters) == (design.description, design.parameters)


@pytest.mark.parametrize(
    "text",
    [
        "Multinomial(a, b, c)",
        "NormalMean(m, sd=s)",
        "Binary(p) + TwoArmBinary(a, b)",
        "Binary(p, follow_up=1) + Binary(q, follow_up=2)",
        "TimeToEvent(Exponential(r), follow_up=2, dropout_rate=0.1)",
        "TwoArmBinary(a, b, informs=both) + TwoArmBinary(c, d, informs=effect)",
        "Separate(Binary(p), Binary(q))",
        "Nonsense(",
    ],
)
def test_a_design_that_the_questions_would_change_stays_written(entries, text):
    assert Interview(entries, answers_for(entries, text)).design() == text


@pytest.mark.parametrize(
    ("order", "in_use"),
    [
        (["parameters", "outcomes"], {"parameters", "outcomes"}),
        (["outcomes", "parameters"], {"parameters", "outcomes"}),
        (["whole", "outcomes"], {"outcomes"}),
        (["parameters", "whole"], {"whole"}),
        (["whole", "model", "outcomes"], {"outcomes"}),
        (["whole", "model"], {"model"}),
    ],
)
def test_a_new_file_joins_the_old_unless_it_is_another_psa(entries, frame, tmp_path, order, in_use):
    for name, table in {"parameters": frame.iloc[:, :3], "outcomes": frame.iloc[:, 3:], "whole": frame}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    shutil.copy(ROOT / "evsi_ps/problems/model.xlsx", tmp_path)
    for name in order:
        give(entries, next(tmp_path.glob(f"{name}.*[vx]")))
    assert {name.partition(".")[0] for name in entries.uploads.in_use} == in_use
    assert len(entries.uploads.held_as(*entries.uploads.holding)) == len(order)


OF_A_WORKBOOK = """
wtp = [20000, 30000]
severity_weight = 1.2
rng = 3
labels = { hazard_ratio = "HR, overall" }
[workbook]
file = "model.xlsx"
costs = ["Results!B2", "Results!B3"]
effects = ["Results!C2", "Results!C3"]
overrides = { "Inputs!C1" = 1 }
runs = 256
[scenarios]
overrides = { Trial = {}, Waning = { "Inputs!C6" = 0.9, "Inputs!C7" = "=0.1 + 0.1" } }
scenario_population = { Trial = 100, Waning = 50 }
[population]
population = 100
horizon = 5
"""
OF_FILES = """
wtp = 20000
rng = 1
[psa]
priors = ["priors.csv", { p = "beta(alpha=4, beta=6)" }]
[scenarios]
scenario_files = { "Base case" = "a.csv", Other = "b.csv" }
weights = { "Base case" = 0.5, Other = 0.5 }
price_of = "B"
reductions = [0, 100]
"""


@pytest.mark.parametrize("text", [OF_A_WORKBOOK, OF_FILES], ids=["workbook", "files"])
def test_an_analysis_file_comes_back_whole_and_its_code_runs(entries, frame, tmp_path, monkeypatch, text):
    from scipy import stats

    (tmp_path / "analysis.toml").write_text(text)
    (tmp_path / "priors.csv").write_text("name,distribution,mean,se\nq,normal,0,1\n")
    frame = frame.assign(p=stats.beta(4, 6).rvs(len(frame), 1), q=stats.norm.rvs(size=len(frame), random_state=2))
    files = [shutil.copy(ROOT / "evsi_ps/problems/model.xlsx", tmp_path)] if "workbook" in text else []
    for name in [] if files else ["a.csv", "b.csv"]:
        frame.to_csv(tmp_path / name, index=False)
    names = ["model.xlsx"] if files else ["a.csv", "b.csv", "priors.csv"]
    loaded = give(entries, tmp_path / "analysis.toml", *(tmp_path / name for name in names))
    texts = screens.texts(screens.View(entries, loaded))
    assert tomllib.loads(texts["analysis.toml"]) == tomllib.loads(text)
    monkeypatch.chdir(tmp_path)
    exec(texts["analysis.py"], made := {"print": lambda _: None})
    assert made["psa"].summary(20_000).equals(loaded.source.summary(20_000))


def test_each_cure_has_a_button_that_applies_it(entries, frame, tmp_path):
    frame.assign(cost_A=frame["cost_A"].mask(frame.index == 5)).to_csv(tmp_path / "psa.csv", index=False)
    failure = give(entries, tmp_path / "psa.csv").failure
    (button,) = advice.buttons(entries, str(failure))
    actions.act(entries, [], "cure", button.attrs["data-about"], None)
    assert len(loading.load(entries, loading.Loaded(), None).usable()) == len(frame) - 1
    assert advice.buttons(entries, "Give one, as in “Willingness to pay” set to “20000”.") == []
    assert len(advice.buttons(entries, "Give that, as in “Unit of time” set to “months”.")) == 4
