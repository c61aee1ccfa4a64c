"""Scenarios, against closed forms and against each PSA alone.

Incremental net benefit is N(1000, 1000^2) in one and N(-500, 1000^2) in the other, at a WTP of 1,000.
"""

import io
import pickle

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats
from support import ROOT, doubts

import evsi_ps as ev
from evsi_ps.measures.with_priors import decision

mpl.use("agg")
WTP, WEIGHTS = 1_000, {"A": 0.6, "B": 0.4}
STUDY = ev.studies.NormalMean("x", 10)  # of 100 it explains half of the variance
TERMS = {"population": 1_000, "horizon": 5, "setup_cost": 200_000, "cost_per_participant": 500}


def normal_value(mean, sd=1_000):
    return sd * stats.norm.pdf(mean / sd) - np.abs(mean) * stats.norm.sf(np.abs(mean) / sd)


def frame_of(mean, size=10_000, seed=1):
    x = np.random.default_rng(seed).permutation(stats.norm.ppf((np.arange(size) + 0.5) / size))
    return pd.DataFrame({"x": x, "cost_Old": 0.0, "cost_New": 2_000.0 - mean, "qaly_Old": 0.0, "qaly_New": 2 + x})


@pytest.fixture(scope="module")
def cases():
    return ev.Scenarios({"A": frame_of(1_000), "B": frame_of(-500, 8_000, 2)})


@pytest.fixture(autouse=True)
def _close_the_figures():
    yield
    pyplot.close("all")


def test_the_known_values(cases):
    assert ev.evpi(cases, wtp=WTP).table["evpi"].tolist() == pytest.approx([83.32, 197.80], rel=1e-3)
    mixture = cases.mixed(WEIGHTS)
    assert ev.evpi(mixture, wtp=WTP).value == pytest.approx(329.11, rel=2e-3)
    assert ev.evppi(mixture, "scenario", wtp=WTP).value == pytest.approx(200, rel=0.01)
    losses = ev.expected_loss(cases["B"], wtp=WTP).table
    assert losses["expected_loss"].tolist() == pytest.approx([197.80, 697.80], rel=1e-3)
    assert losses["strategy_burden"].tolist() == pytest.approx([0, 500])
    at_each = ev.evpi(ev.Scenarios.of_price(cases["B"], "New", reductions=[0, 250, 500, 750]), wtp=WTP)
    assert (at_each.break_even, at_each.table["evpi"].idxmax()) == (pytest.approx(500), 2)
    assert at_each.table["evpi"][2] == pytest.approx(398.94, rel=1e-3)


MEASURES = {
    "evpi": lambda psa, people: ev.evpi(psa, wtp=[500, WTP]),
    "evppi": lambda psa, people: ev.evppi(psa, wtp=WTP),
    "evsi": lambda psa, people: ev.evsi(psa, study=STUDY, n=[20, 100], wtp=WTP, rng=1),
    "loss": lambda psa, people: ev.net_health_benefit(ev.expected_loss(psa, wtp=[500, WTP])),
    "population": lambda psa, people: ev.population_value(ev.expected_loss(psa, wtp=WTP), population=people, horizon=5),
    "enbs": lambda psa, people: ev.enbs(
        ev.evsi(psa, study={"S": STUDY, "T": STUDY}, n=[20, 100], wtp=[900, WTP], rng=1),
        **TERMS | {"population": people, "delay": {"S": 1, "T": 2}},
    ),
    "best size": lambda psa, people: ev.best_size(
        psa, study=STUDY, wtp=WTP, rng=1, meanwhile="Old", **TERMS | {"population": people}
    ),
}


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_a_scenarios_rows_are_those_of_its_own_psa(cases, measure, tmp_path):
    people = {"A": 1_000, "B": 300}
    together = pickle.loads(pickle.dumps(measure(cases, people)))
    assert together.table.columns[0] == "scenario"
    for name, psa in cases.items():
        rows = together.table[together.table["scenario"] == name].drop(columns="scenario").reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, measure(psa, people[name]).table)
    assert "2 scenarios" in str(together)
    assert ev.to_excel(together, tmp_path / "a.xlsx").exists()
    ax = together.plot()
    shown = [own.get_text() for own in (*ax.get_yticklabels(), *(ax.get_legend().texts if ax.get_legend() else ()))]
    assert all(any(own.startswith(name) for own in shown) for name in cases)


def test_they_share_one_seed_even_if_none_is_given():
    twins = ev.Scenarios({"A": frame_of(0, 500), "B": frame_of(0, 500)})
    first, second = ev.evsi(twins, study=STUDY, n=20, wtp=WTP, rng=np.random.default_rng()).table["evsi"]
    assert first == second


class TestMixing:
    @pytest.mark.parametrize("weights", [(0.6, 0.4), (1 / 3, 2 / 3), (0.98, 0.02), (0.125, 0.875), (1, 0)])
    @pytest.mark.parametrize("seed", [1, 2], ids=["shared draws", "their own"])
    def test_the_weights_hold_exactly_and_every_draw_is_a_real_one(self, weights, seed):
        cases = ev.Scenarios({"A": frame_of(1_000, 1_000), "B": frame_of(-500, 1_000, seed)})
        mixture = cases.mixed(dict(zip("AB", weights, strict=True)))
        is_first, x = mixture.parameters["scenario"] == "A", mixture.parameters["x"]
        assert is_first.mean() == pytest.approx(weights[0], abs=1e-12)
        assert mixture.net_benefit(WTP)["New"].to_numpy() == pytest.approx(np.where(is_first, 1_000, -500) + 1_000 * x)
        assert len(mixture) >= 990
        assert x.is_unique or seed == 2

    def test_strategies_are_matched_by_name_and_three_scenarios_are_categories(self):
        backwards = frame_of(-500, 3_000, 2)[["x", "cost_New", "cost_Old", "qaly_New", "qaly_Old"]]
        cases = ev.Scenarios({"A": frame_of(1_000, 3_000), "B": backwards, "C": frame_of(800, 3_000, 3)})
        mixture = cases.mixed({"A": 0.25, "B": 0.5, "C": 0.25})
        assert ev.evppi(mixture, "scenario", wtp=WTP).value == pytest.approx(250, rel=0.02)

    def test_a_parameter_that_one_lacks_names_it(self):
        cases = ev.Scenarios({"A": frame_of(0, 200).assign(wane=np.arange(200) % 7 / 3), "B": frame_of(0, 200, 2)})
        with pytest.raises(ev.InputError, match=r"In the scenario 'B': .*wane"):
            ev.evppi(cases, "wane", wtp=WTP)
        with pytest.raises(ev.InputError, match="the scenario 'B' lacks it"):
            ev.evppi(cases.mixed(WEIGHTS), "wane", wtp=WTP)


@pytest.mark.parametrize(
    ("mistake", "error"),
    [
        (lambda c: c.mixed({"A": 0.6, "B": 0.5}), "add up to 1, but come to 1.1: 'A' 0.6, 'B' 0.5"),
        (lambda c: c.mixed({"A": 1}), "lacks the scenario 'B'"),
        (lambda c: c.mixed({"A": 0.5, "b": 0.5}), "no scenario 'b'"),
        (lambda c: c.mixed({"A": 0.9999, "B": 0.0001}), "'B' would have 1 draw"),
        (lambda c: ev.Scenarios({**c, "C": ev.example(50)}), "'C' has the strategies"),
        (lambda c: ev.Scenarios({**c, "C": ev.PSA(c["A"].net_benefit(1), net_benefit=["Old", "New"])}), "'C' only net"),
        (lambda c: ev.Scenarios({**c, "C": "nowhere.csv"}), "In the scenario 'C': There is no file"),
        (lambda c: ev.population_value(ev.evpi(c, wtp=1), population={"A": 1}, horizon=1), "lacks the scenario 'B'"),
        (lambda c: ev.compare(c, "x", wtp=1), "Choose one scenario"),
        (lambda c: ev.best_size(c, study=STUDY, n=9, wtp=1, **TERMS).best_n, "Each scenario has its own best n"),
        (lambda c: ev.enbs(ev.evsi(c, study=STUDY, n=9, wtp=1).table, **TERMS), "a table of several scenarios"),
        (lambda c: ev.Scenarios.of_price(c["A"], "Nwe", reductions=[1]), "Did you mean 'New'"),
        (lambda c: ev.Scenarios.of_price(ev.example(50), "Treatment A", reductions=[20], column="p_event"), "shares"),
    ],
)
def test_a_mistake_names_its_scenario(cases, mistake, error):
    with pytest.raises(ev.InputError, match=error):
        mistake(cases)


def test_a_warning_names_its_scenario():
    plain = ev.example(400).to_frame()
    with pytest.warns(ev.EvsiWarning, match="^'B': The draws are repeated"):
        result = ev.evpi(ev.Scenarios({"A": plain, "B": pd.concat([plain[:100]] * 4)}), wtp=75_000)
    assert any(note.startswith("'B': ") and note.serious for note in result.diagnostics)


class TestPrice:
    def with_a_drug(self):
        frame = frame_of(-500, 1_000).assign(drug=np.random.default_rng(3).gamma(100, 10, 1_000))
        return frame.assign(cost_New=frame["cost_New"] - 1_000 + frame["drug"])

    @pytest.mark.parametrize("first", ["Old", "New"])
    def test_with_priors_a_share_of_a_column_needs_one_emulator(self, first, monkeypatch):
        calls, emulate = [], decision.emulate
        monkeypatch.setattr(decision, "emulate", lambda *own: calls.append(1) or emulate(*own))
        order = [first, "New" if first == "Old" else "Old"]
        roles = {"costs": [f"cost_{own}" for own in order], "effects": [f"qaly_{own}" for own in order]}
        psa = ev.PSA(self.with_a_drug(), priors={"x": stats.norm(), "drug": stats.gamma(100, scale=10)}, **roles)
        shares = np.array([0, 0.3, 0.9])
        result = ev.evpi(ev.Scenarios.of_price(psa, "New", reductions=shares, column="drug"), wtp=WTP)
        truth = normal_value(1_000 * shares - 500, np.hypot(1_000, 100 * (1 - shares)))
        assert result.table["evpi"].to_numpy() == pytest.approx(truth, rel=0.003)
        assert (result.break_even, len(calls)) == (pytest.approx(0.5, abs=0.002), 1)
        assert result.table["scenario"].tolist() == ["0% off", "30% off", "90% off"]

    def test_net_benefit_rises_by_the_reduction(self):
        psa = ev.PSA(pd.DataFrame({"nmb_Old": 0.0, "nmb_New": 1_000 * frame_of(0)["x"] - 500}))
        result = ev.evpi(ev.Scenarios.of_price(psa, "New", reductions=[0, 500]))
        assert (result.table["evpi"][1], result.break_even) == pytest.approx((398.94, 500), rel=1e-3)
        assert result.plot().get_xlabel().startswith("Reduction in the price of New")

    def test_where_the_study_stops_paying(self, cases):
        prices = ev.Scenarios.of_price(cases["B"], "New", reductions=range(0, 2_001, 125))
        net = ev.best_size(prices, study=STUDY, n=100, wtp=WTP, rng=1, **TERMS)
        grid = np.linspace(500, 2_000, 3_001)
        pays = normal_value(grid - 500, 1_000 / 2**0.5) * net.people > 250_000
        assert net.stops_paying == pytest.approx(grid[pays].max(), rel=0.03)
        assert list(dict.fromkeys(net.by_price["choice"])) == ["Only in research", "Approve with research", "Approve"]
        assert net.by_price["evpi"].max() == pytest.approx(398.94 * net.people, rel=1e-3)
        assert "New breaks even at a reduction of 500." in str(net)
        assert {"Approve", "Breaks even at 500"} <= {own.get_text() for own in net.plot().get_legend().texts}


class TestExpectedLoss:
    def test_it_is_the_mean_regret_with_its_standard_error(self):
        psa = ev.example(2_000)
        table = ev.expected_loss(psa, wtp=[75_000, 20_000]).table
        for wtp, rows in table.groupby("wtp"):
            regret = psa.net_benefit(wtp).rsub(psa.net_benefit(wtp).max(axis=1), axis=0)
            assert rows["expected_loss"].tolist() == pytest.approx(regret.mean().tolist())
            assert rows["se"].tolist() == pytest.approx(regret.sem().tolist(), rel=0.01)
        assert table["expected_loss"].tolist() == pytest.approx(table["uncertainty_burden"] + table["strategy_burden"])
        assert [own.get_text() for own in psa.plot(kind="loss").get_legend().texts] == psa.strategies

    def test_with_very_many_strategies_too(self):
        net_benefit = pd.DataFrame(np.random.default_rng(1).normal(size=(500, 60)) + np.arange(60) / 30).add_prefix("s")
        table = ev.expected_loss(ev.PSA(net_benefit, net_benefit=list(net_benefit))).table
        assert table["se"].tolist() == pytest.approx(net_benefit.rsub(net_benefit.max(axis=1), axis=0).sem(), rel=0.01)

    def test_with_priors_its_intervals_are_narrow_and_hold(self):
        frame = frame_of(0, 1_000).assign(x=np.random.default_rng(1).normal(size=1_000), cost_New=2_500)
        table = ev.expected_loss(
            ev.PSA(frame.assign(qaly_New=2 + frame["x"]), priors={"x": stats.norm()}), wtp=WTP
        ).table
        truth = normal_value(500) + np.array([0, 500])
        assert ((table["lower"] < truth) & (truth < table["upper"]) & (table["se"] < 1)).all()


def test_the_best_size_is_plotted_against_wtp(cases):
    result = ev.evsi(cases["B"], study=STUDY, n=[10, 100, 1_000], wtp=[200, 1_000, 1_250], rng=1)
    net = ev.enbs(result, **TERMS)
    assert net.plot(kind="best_size").lines[0].get_ydata().tolist() == [0, *net.best["n"][1:]]


class TestSources:
    @pytest.fixture
    def folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        frames = {"A": frame_of(1_000, 2_000), "B": frame_of(-500, 2_000, 2)}
        with pd.ExcelWriter("both.xlsx") as book:
            for name, frame in frames.items():
                frame.to_csv(f"{name}.csv", index=False)
                frame.to_excel(book, sheet_name=name, index=False)
        pd.concat(own.assign(scenario=name) for name, own in frames.items()).to_csv("stacked.csv", index=False)
        return tmp_path

    @pytest.mark.parametrize(
        ("in_python", "typed"),
        [
            (lambda: ev.Scenarios(["A.csv", "B.csv"]), "--scenario A=A.csv --scenario B=B.csv"),
            (lambda: ev.Scenarios.of_sheets("both.xlsx", ["A", "B"]), "both.xlsx --scenario-sheets A,B"),
            (lambda: ev.Scenarios.of_column("stacked.csv"), "stacked.csv --scenario-column scenario"),
        ],
    )
    def test_each_gives_the_known_values(self, folder, run, in_python, typed):
        def table(*more):
            status, printed, error = run(*more, *typed.split(), "--wtp", WTP, "--format", "csv")
            assert status == 0, error
            return pd.read_csv(io.StringIO(printed))

        pd.testing.assert_frame_equal(table("evpi"), ev.evpi(in_python(), wtp=WTP).table, check_dtype=False)
        assert table("evpi")["evpi"].tolist() == pytest.approx([83.32, 197.80], rel=2e-3)
        assert table("evpi", "--weights", "A=0.6,B=40%")["evpi"][0] == pytest.approx(329.11, rel=3e-3)
        everyone = table("expected-loss", "--scenario-population", "A=1,B=10", "--horizon", 1)
        assert everyone["expected_loss"].tolist()[2:] == pytest.approx([1_978, 6_978], rel=2e-3)

    def test_a_price_at_the_command_line(self, folder, run):
        typed = "enbs B.csv --wtp 1000 --price-of New --reductions 0:2000:500 --study NormalMean(x,10) --n 100 --rng 1"
        printed = run(
            *typed.split(),
            *["--population", "1000", "--horizon", "5", "--setup-cost", "2e5", "--cost-per-participant", "500"],
        )[1]
        assert "breaks even at a reduction of 500" in printed
        assert "no longer pays beyond" in printed

    @pytest.mark.parametrize(
        ("keys", "said"),
        [
            (
                "scenario_population = { A = 7, B = 9 }",
                ["New is best in 1 of 2 scenarios", f"{7 * 83.3:.0f}", "1,780", "9 a year"],
            ),
            ("weights = { A = 0.6, B = 0.4 }", ["for each person, 329", "scenario (61% of the EVPI)"]),
            ("weights = { A = 0, B = 1 }\nprice_of = 'New'\nreductions = '0:500:250'", ["reduction of 500", "399 ("]),
        ],
    )
    def test_an_analysis_file(self, folder, run, keys, said):
        lines = ["wtp = 1000", "[population]", "population = 1", "horizon = 1", "[scenarios]"]
        (folder / "a.toml").write_text("\n".join([*lines, "scenario_files = { A = 'A.csv', B = 'B.csv' }", keys]))
        assert run("report", "a.toml", "-o", "a.html")[0] == 0
        page = (folder / "a.html").read_text(encoding="utf-8")
        assert [text for text in said if text not in page] == []

    def test_a_report_leaves_every_scenarios_file_alone(self, folder):
        cases = ev.Scenarios({"<b>A": "A.csv", "B": ev.read_psa("both.xlsx", sheet="B")})
        with pytest.raises(ev.InputError, match="one of the input files"):
            ev.report(cases, "both.xlsx", wtp=WTP)
        options = {"wtp": WTP, "study": STUDY, "n": [50, 100], **TERMS}
        assert "<b>A" not in ev.report(cases, "a.html", **options).read_text(encoding="utf-8")
        assert "ENBS by scenario" in pd.ExcelFile(ev.report(cases, "a.xlsx", **options)).sheet_names

    def test_a_workbooks_scenarios_share_each_cells_draws(self):
        options = {"costs": "Results!B2:B3", "effects": "Results!C2:C3", "overrides": {"psa_on": 1}, "runs": 256}
        changes = {"Base": {}, "Fixed ratio": {"hazard_ratio": 0.7}}
        cases = ev.Scenarios.of_workbook(ROOT / "evsi_ps/problems/model.xlsx", changes, **options)
        pd.testing.assert_frame_equal(
            cases["Base"].parameters.drop(columns="hazard_ratio"), cases["Fixed ratio"].parameters
        )
        assert [doubts(own) for own in cases.values()] == [[], []]
