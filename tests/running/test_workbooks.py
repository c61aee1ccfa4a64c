"""Running workbooks, against closed forms and against the same model in NumPy."""

import hashlib
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, doubts
from workbooks import calculated, rows, write

import evsi_ps as ev
from evsi_ps import limits

EXAMPLE = ROOT / "evsi_ps/problems/model.xlsx"
OF_THE_EXAMPLE = {"costs": "Results!B2:B3", "effects": "Results!C2:C3", "overrides": {"psa_on": 1}, "rng": 1}
NORMAL = "NORM.INV(RAND(),0.3,1)"
VALUE_OF_NORMAL = stats.norm.pdf(0.3) - 0.3 * stats.norm.sf(0.3)


@pytest.fixture
def model(tmp_path):
    """Runs a workbook in which the new strategy's effect is `gain`. It has no saved values."""

    def run(cells, gain="=M!B1", names=None, tables=(), others=None, calculate=False, **options):
        results = rows(["", "Cost", "QALYs"], ["Old", "=0", "=0"], ["New", "=0", gain])
        path = write(tmp_path / "m.xlsx", {"Out": results, "M": cells, **(others or {})}, names, tables)
        options = {"costs": "Out!B2:B3", "effects": "Out!C2:C3", "runs": 2_048, "rng": 1} | options
        return ev.run_workbook(calculated(path) if calculate else path, **options)

    return run


def gain_of(psa):
    return psa.effects["New"].to_numpy()


def test_the_example_is_the_same_model_as_in_numpy():
    before = hashlib.sha256(EXAMPLE.read_bytes()).digest()
    psa = ev.run_workbook(EXAMPLE, runs=1_024, **OF_THE_EXAMPLE)
    x = {name: own.to_numpy() for name, own in psa.parameters.items()}
    assert list(x)[:4] == ["log_shape", "log_scale", "hazard_ratio", "p_death"]
    for strategy, ratio, cost in (("Usual care", 1, 0.0), ("New drug", x["hazard_ratio"], 16_000.0)):
        stable, progressed, qalys = 1, 0, 0
        for year in range(1, 31):
            now = np.exp(-ratio * np.exp(x["log_scale"]) * year ** np.exp(x["log_shape"]))
            stable, progressed = now, progressed * (1 - x["p_death"]) + stable - now
            cost = cost + (stable * x["c_stable"] + progressed * x["c_progressed"]) / 1.035**year
            qalys = qalys + (stable * x["u_stable"] + progressed * x["u_progressed"]) / 1.035**year
        assert psa.costs[strategy].to_numpy() == pytest.approx(cost, rel=1e-12)
        assert psa.effects[strategy].to_numpy() == pytest.approx(qalys, rel=1e-12)
    assert np.cov(x["log_shape"], x["log_scale"]).ravel() == pytest.approx([0.0036, -0.0054, -0.0054, 0.0145], rel=0.02)
    assert stats.kstest(x["p_death"], stats.beta(45, 105).cdf).statistic < 0.01
    assert ("256 formulas on the way" in str(psa), doubts(psa)) == (True, [])
    assert hashlib.sha256(EXAMPLE.read_bytes()).digest() == before


class TestTraps:
    def test_a_named_column_in_one_cell_means_its_own_row(self, model):
        cells = rows([f"={NORMAL}", "=level"], ["=B1+10", "=level*2"])
        psa = model(cells, "=M!B2", {"level": "M!$A$1:$A$2"})
        assert gain_of(psa) == pytest.approx(2 * (psa.parameters.iloc[:, 0] + 10))

    @pytest.mark.parametrize(
        "formula",
        ["=OFFSET(D1,0,-3)", '=INDIRECT("A"&1)', "=SUM(A1:'M'!A1)", "=SUM(First:Last!A1)", "=moving", "=cNP1"],
    )
    def test_a_cell_is_found_however_it_is_reached(self, model, formula, tmp_path):
        others = {"First": {"A1": "=M!A1/4"}, "Between": {"A1": "=M!A1/4"}, "Last": {"A1": "=M!A1/2"}}
        if formula == "=cNP1":  # only a workbook that began as xls has such a name
            model({"A1": f"={NORMAL}", "B1": "=c_NP1"}, names={"c_NP1": "M!$A$1"})
            path = rewritten(tmp_path / "m.xlsx", b"c_NP1", b"cNP1")
            psa = ev.run_workbook(path, costs="Out!B2:B3", effects="Out!C2:C3", runs=2_048, rng=1)
        else:
            psa = model({"A1": f"={NORMAL}", "B1": formula}, names={"moving": "M!XFD1"}, others=others)
        assert ev.evpi(psa, wtp=1).value == pytest.approx(VALUE_OF_NORMAL, rel=0.005)

    def test_each_call_of_rand_is_its_own_draw(self, model):
        assert gain_of(model({"B1": "=RAND()-RAND()"})).var() == pytest.approx(1 / 6, rel=0.01)

    def test_the_other_random_functions_and_a_spilled_array(self, model):
        cells = {"A1:A3": "{=RANDARRAY(3,1,2,4)}", "B1": "=SUM(_xlfn.ANCHORARRAY(A1))+10*RANDBETWEEN(1,3)"}
        gain = gain_of(model(cells))
        assert (gain.mean(), gain.var()) == pytest.approx((9 + 20, 1 + 200 / 3), rel=0.01)

    def test_a_row_of_posterior_draws_may_be_chosen_at_random(self, model):
        posterior = np.random.default_rng(1).normal(size=(500, 2)) @ [[1, 0.8], [0, 0.6]]
        cells = rows(["Row", "=RANDBETWEEN(1,500)"], ["a", "=INDEX(Coda!A:A,B1)"], ["b", "=OFFSET(Coda!B1,B1-1,0)"])
        psa = model(cells, "=M!B2-M!B3", others={"Coda": rows(*posterior)})
        assert list(psa.parameters) == ["a", "b"]
        assert set(map(tuple, psa.parameters.to_numpy().round(9))) <= set(map(tuple, posterior.round(9)))

    def test_table_references_and_copied_formulas_are_proved_by_libreoffice(self, model):
        columns = [{"header": "Mean"}, {"header": "Unit cost", "formula": "=Costs[[#This Row],[Mean]]*(1+RAND())"}]
        tables = [("M", "D1:E4", {"name": "Costs", "columns": columns, "data": [[1], [2], [3]]})]
        cells = {"B1": "=SUMPRODUCT(Costs[Mean],Costs[Unit cost])+SUM(Costs[[Mean]:[Unit cost]])"}
        psa = model(cells, tables=tables, calculate=True)
        assert (gain_of(psa).mean(), doubts(psa)) == (pytest.approx(1.5 * 14 + 2.5 * 6, rel=1e-3), [])
        whole = model({"B1": "=SUM(Costs)+ROWS(Costs[#All])"}, tables=tables)
        assert gain_of(whole).mean() == pytest.approx(2.5 * 6 + 4, rel=1e-3)

    def test_a_copy_of_a_shared_formula_moves_its_references(self, model, tmp_path):
        model(rows(["=RAND()", "=A1*$C$1", 2], ["=A1+10", "=7*A1"]), "=M!B2")
        path = rewritten(tmp_path / "m.xlsx", b"<f>A1*", b'<f t="shared" si="0" ref="B1:B2">A1*')
        path = rewritten(path, b"<f>7*A1</f>", b'<f t="shared" si="0"/>')
        assert gain_of(ev.run_workbook(path, costs="Out!B2:B3", effects="Out!C2:C3")).mean() == pytest.approx(21, 1e-4)


def rewritten(path, old, new):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return path


def test_dalys_and_a_cohorts_totals_are_not_taken_in_silence(model):
    cells = rows(["", "DALYs"], ["Old", "=5000"], ["New", "=3000+1000*RAND()"])
    guessed = model(cells, effects="M!B2:B3")
    assert ["DALYs" in doubts(guessed)[-2], "cohort_size" in doubts(guessed)[-1]] == [True, True]
    told = model(cells, effects="M!B2:B3", higher_is_better=False, cohort_size=1_000)
    assert (told.effects.mean().tolist(), len(doubts(told))) == (pytest.approx([-5, -3.5], rel=1e-4), 1)
    assert model(cells, effects="M!B2:B3", higher_is_better=True).effects["Old"][0] == 5_000


class TestParameters:
    @pytest.mark.parametrize(
        ("lines", "gain", "names"),
        [
            ([["Risk", "Beta", "=RAND()", "=BETA.INV(C1,2,8)"]], "=M!D1", ["Risk"]),
            ([["Log ratio", f"={NORMAL}"], ["Ratio", "=EXP(B1)"]], "=M!B2", ["Log ratio"]),
            ([["z", "=NORM.S.INV(RAND())"], ["Slope", "=2+B1/3"]], "=M!B2", ["Slope"]),
            ([["Noise", "=NORM.S.INV(RAND())"], ["Slope", f"={NORMAL}"]], "=M!B1*M!B2", ["Noise", "Slope"]),
            (
                [[name, f"=GAMMA.INV(RAND(),{k},1)", f"=B{k}/SUM(B$1:B$3)"] for k, name in enumerate("abc", 1)],
                "=M!C1+2*M!C2",
                ["a", "b"],
            ),
            (
                [["", "Well", "Ill"], ["Cost", f"={NORMAL}", f"={NORMAL}"]],
                "=M!B2*M!C2",
                ["Cost, Well", "Cost, Ill"],
            ),
            ([["+1 <b>", f"={NORMAL}"], ["cost: New", f"={NORMAL}"]], "=M!B1+M!B2", None),
        ],
    )
    def test_they_are_the_inputs_beyond_any_scaffolding(self, model, lines, gain, names):
        psa = model(rows(*lines), gain)
        assert list(psa.parameters) == (names or [lines[0][0], "cost, New"])
        if names == ["a", "b"]:
            assert psa.parameters.mean().tolist() == pytest.approx([1 / 6, 2 / 6], rel=0.01)

    def test_a_draw_that_only_makes_a_named_cell_gives_way_to_it(self, model):
        psa = model(rows(["Log ratio", f"={NORMAL}"], ["Ratio", "=EXP(B1)"]), "=M!B2", {"hr": "M!$B$2"})
        assert "hr (M!B2)" in str(psa)

    def test_the_user_may_add_and_name_any_cell(self, model):
        cells = rows(["a", f"={NORMAL}"], ["Lambda", "=EXP(B1)"], ["Fixed", 2])
        assert list(model(cells, parameters="M!B2").parameters) == ["a", "Lambda"]
        named = model(cells, parameters={"rate": "M!B2", "log rate": "M!B1"}).parameters
        assert named["rate"].to_numpy() == pytest.approx(np.exp(named["log rate"]))
        with pytest.raises(ev.InputError, match="M!B3 is the same in every draw"):
            model(cells, parameters="M!B3")


class TestProof:
    def test_the_first_value_that_differs_is_refused(self, model):
        cells = {"A1": ("=RAND()", 0.5), "A2": ("=A1*4", 2), "A3": ("=A2+1", 3.1), "B1": ("=A3*2", 7)}
        with pytest.raises(ev.InputError, match=r"cell M!A3: the formula '=A2\+1' gives 3 here, but 3.1 was saved"):
            model(cells)

    def test_the_proof_is_of_the_workbook_without_its_overrides(self, model):
        cells = {"A1": ("=RAND()", 0.5), "A2": 4, "A3": ("=A2*2", 8), "B1": ("=A1*A3", 4)}
        psa = model(cells, ("=M!B1", 4), overrides={"M!A2": 10})
        assert (gain_of(psa).mean(), "3 formulas on the way" in str(psa)) == (pytest.approx(10, rel=1e-3), True)

    def test_no_saved_values_and_stale_fixed_ones_are_doubts(self, model):
        assert "had no saved value" in doubts(model({"B1": "=RAND()"}))[0]
        psa = model({"A1": ("=2+2", 5), "B1": ("=RAND()*A1", 1)})
        assert (gain_of(psa).mean(), "M!A1 would be 4" in doubts(psa)[-1]) == (pytest.approx(2.5, rel=1e-3), True)

    @pytest.mark.parametrize(("spread", "said"), [(1, "Its 400 draws agree"), (4, "differs from these runs")])
    @pytest.mark.parametrize("under_the_cells", [True, False])
    def test_a_saved_psa_is_compared(self, tmp_path, spread, said, under_the_cells):
        draws = np.random.default_rng(1).normal([100, 900, 5, 6], [10, 10 * spread, 0.1, 0.1], (400, 4))
        live = [f"=NORM.INV(RAND(),{mean},{sd})" for mean, sd in ((100, 10), (900, 10), (5, 0.1), (6, 0.1))]
        headers = ["cost_Old", "cost_New", "qaly_Old", "qaly_New"]
        sheets = {"M": rows(headers, live, [], *draws)}
        if not under_the_cells:
            sheets = {
                "M": rows(headers, live),
                "PSA": rows([headers[at] for at in (1, 0, 3, 2)], *draws[:, [1, 0, 3, 2]]),
            }
        options = {"costs": "M!A2:B2", "effects": "M!C2:D2", "runs": 1_024, "rng": 1}
        path = write(tmp_path / "m.xlsx", sheets)
        psa = ev.run_workbook(path, **options)
        assert (said in " ".join(str(psa).split()), psa.strategies) == (True, ["Old", "New"])
        assert "saved PSA" not in str(ev.run_workbook(path, ignore_saved_psa=True, **options))


class TestErrorsInDraws:
    CELLS = rows(["x", "=NORM.INV(RAND(),2,1)"], ["y", "=LN(B1)"], ["z", "=IFERROR(SQRT(B1-3),0)+MAX(B2,0)"])

    def test_they_are_counted_with_the_cell_where_they_began(self, model):
        with pytest.raises(
            ev.InputError, match=r"4\d of 2,048 draws end in an error: 4\d in #NUM! from M!B2\. .*drop_"
        ):
            model(self.CELLS, "=M!B3")

    def test_they_may_be_left_out_with_a_doubt(self, model):
        psa = model(self.CELLS, "=M!B2", drop_incomplete=True)
        assert len(psa) == pytest.approx(2_048 * stats.norm.cdf(2), abs=3)
        assert "#NUM! from M!B2. They were left out" in doubts(psa)[-1]

    def test_one_in_a_branch_that_is_not_taken_does_no_harm(self, model):
        assert len(model(self.CELLS, "=IF(M!B1>0,M!B2,0)")) == 2_048


class TestNothingVaries:
    @pytest.mark.parametrize(
        ("saved", "test", "cure"),
        [
            (0, "Sw=1", 1),
            (1, "Sw=2", 2),
            (True, "NOT(Sw)", False),
            ("TRUE", 'Sw="FALSE"', "FALSE"),
            ("Mean", 'Sw="PSA"', "PSA"),
            ("Mean", "M!D1", "PSA"),
        ],
    )
    def test_the_switch_is_named_with_a_value_that_works(self, model, saved, test, cure):
        cells = {"C1": saved, "D1": '=IF(C1="PSA",1,0)', "A1": f"={NORMAL}", "B1": f"=IF({test},A1,0.3)*E1", "E1": 1}
        with pytest.raises(ev.InputError, match=f"switch is M!C1, .*overrides={{'M!C1': {cure!r}}}"):
            model(cells, names={"Sw": "M!$C$1"})
        psa = model(cells, names={"Sw": "M!$C$1"}, overrides={"M!C1": cure})
        assert ev.evpi(psa, wtp=1).value == pytest.approx(VALUE_OF_NORMAL, rel=0.005)

    def test_a_switch_that_leaves_one_cell_random_is_a_doubt(self, model):
        cells = rows(*([f"=IF($C$1=1,{NORMAL},0.3)"] for _ in range(5))) | {"C1": 0, "B1": "=SUM(A1:A5)+RAND()"}
        assert "may be turned off by M!C1" in doubts(model(cells))[-1]
        assert "turned off" not in doubts(model(cells, overrides={"M!C1": 0}))[-1]

    def test_a_macro_that_links_or_draws_is_named(self, model):
        cells = rows([1, None, f"={NORMAL}"], [2, None, "=2*C1"])
        with pytest.raises(ev.InputError, match=r"1 random cell, such as M!C1, .* a macro must paste"):
            model(cells, "=M!A2-M!A1")
        linked = model(cells, "=M!A2-M!A1", overrides={"M!A1:A2": "=C1"})
        assert ev.evpi(linked, wtp=1).value == pytest.approx(VALUE_OF_NORMAL, rel=0.005)
        with pytest.raises(ev.InputError, match=r"No formula calls RAND.*If a macro draws"):
            model({"B1": 3})


class TestRefusals:
    def test_an_unknown_function_matters_only_on_the_path(self, model):
        cells = {"A1": ("=RAND()", 0.5), "A2": ("=Lifetable(3)", 4), "A3": ("=Odd(A1)", 1), "A4": ("=[1]Other!A1", 2)}
        psa = model(cells | {"B1": ("=A1*A2*A4", 4)}, ("=M!B1", 4))
        assert (gain_of(psa).mean(), "the function LIFETABLE" in " ".join(str(psa).split())) == (
            pytest.approx(4, 1e-3),
            True,
        )
        with pytest.raises(ev.InputError, match=r"cell M!A3: .* uses the function ODD"):
            model(cells | {"B1": ("=A1*A3", 0.5)})
        with pytest.raises(ev.InputError, match=r"cell M!A2: .* uses the function LIFETABLE"):
            model(cells | {"A2": ("=Lifetable(C1)", 4), "C1": 3, "B1": ("=A1*A2", 2)}, overrides={"M!C1": 4})

    def test_an_add_ins_random_function_is_a_doubt(self, model):
        psa = model({"A1": ("=RiskNormal(1,2)", 1), "B1": ("=RAND()*A1", 0.4)})
        assert any("RISKNORMAL may draw a random number" in own for own in doubts(psa))

    def test_a_long_chain_needs_no_deep_stack(self, model):
        cells = {"A1": "=RAND()"} | {f"A{row}": f"=A{row - 1}+1" for row in range(2, 100_001)}
        assert gain_of(model(cells, "=M!A100000", runs=64)).mean() == pytest.approx(99_999.5, abs=0.02)

    @pytest.mark.parametrize(
        ("cells", "options", "error"),
        [
            ({"A1": "=B1+RAND()", "B1": "=SUM(A1:A2)"}, {}, "circular reference, .*: M!B1, M!A1, M!B1"),
            ({"B1": "=RAND()*loop"}, {"names": {"loop": "loop+1"}}, "a defined name refers to itself"),
            ({"B1": "=" + "(" * 200 + "RAND()" + ")" * 200}, {}, "M!B1: .* nested more than 160 deep"),
            ({"B1": "=SUM(C1:XFC9999)*RAND()+SUM(C1:ZZ9999)"}, {}, "more than 2,000,000 cells"),
            ({"B1": "=SUM(RANDARRAY(200,100))"}, {}, "20,000 random numbers"),
            ({"A1": "=1/0", "B1": "=A1*RAND()"}, {}, "holds '#DIV/0!', which began in M!A1"),
            ({}, {"costs": None}, r"(?s)likeliest costs.*Out!B2  Old, Cost.*likeliest effects.*Out!C3  New, QALYs"),
            ({}, {"costs": ["Out!B2", "Ot!B3"]}, "no sheet 'Ot'. Did you mean 'Out'"),
            ({}, {"costs": ["B2", "B3"]}, "give its sheet too, as in Out!B2"),
            ({}, {"costs": ["totl", "Out!B3"], "names": {"total": "Out!$B$2"}}, "no such name. Did you mean 'total'"),
            ({}, {"costs": "Out!B2"}, "has 1 cell and `effects` has 2"),
            ({}, {"costs": "Out!A2:A3"}, "Out!A2: it holds 'Old'"),
            ({}, {"overrides": {"M!A1": "=1+"}}, "`overrides`, 'M!A1': .* ends too soon"),
            ({}, {"overrides": {"M!A1": [1]}}, "must be a number, text"),
            ({"B1": "=RAND()"}, {"runs": 49_000_000, "parameters": {"x": "M!B1"}}, "Make `runs` at most"),
        ],
    )
    def test_each_names_its_place(self, model, cells, options, error):
        with pytest.raises(ev.InputError, match=error):
            model(cells, **options)

    def test_too_many_formulas_and_other_files_are_refused(self, model, monkeypatch, tmp_path):
        monkeypatch.setattr(limits, "MAX_FORMULAS", 4)
        with pytest.raises(ev.InputError, match="more than 4 formulas"):
            model({"B1": "=RAND()"})
        (tmp_path / "psa.csv").write_text("a,b\n1,2\n")
        with pytest.raises(ev.InputError, match="not an xlsx or xlsm workbook"):
            ev.run_workbook(tmp_path / "psa.csv")
        with pytest.raises(ev.InputError, match="cannot be opened"):
            ev.run_workbook(rewritten(tmp_path / "m.xlsx", b"</row>", b""))

    def test_an_idle_override_and_a_pasted_outcome_are_doubts(self, model):
        assert "do not depend on M!Z9" in doubts(model({"B1": "=RAND()"}, overrides={"M!Z9": 1}))[0]
        pasted = model({"A1": 7, "B1": "=RAND()"}, effects=["M!A1", "M!B1"])
        assert "M!A1 holds a number and no formula" in doubts(pasted)[-1]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_command_line_writes_a_psa_that_keeps_its_batches(tmp_path, run, monkeypatch, ending):
    monkeypatch.chdir(tmp_path)
    assert run("example", "--workbook", "-o", "model.xlsx")[0] == 0
    typed = ["run", "model.xlsx", "--costs", "Results!B2,Results!B3", "--effects", "Results!C2:C3", "--runs", 1_024]
    status, _, error = run(*typed)
    assert (status, "--overrides 'Inputs!C1=1'" in error) == (2, True)
    typed += ["--override", "Inputs!C1=1", "--override", "c_drug==8000*2", "--parameters", "alive=New!B7", "--rng", 1]
    assert run(*typed, "-o", "model.xlsx")[0] == 2
    assert run(*typed, "-o", f"runs.{ending}")[0] == 0
    direct = ev.run_workbook(EXAMPLE, runs=1_024, parameters={"alive": "New!B7"}, **OF_THE_EXAMPLE)
    saved = ev.read_psa(f"runs.{ending}")
    assert (saved.strategies, list(saved.parameters), doubts(saved)) == (direct.strategies, list(direct.parameters), [])
    pd.testing.assert_frame_equal(ev.evpi(saved, wtp=2e4).table, ev.evpi(direct, wtp=2e4).table, rtol=1e-6)


def test_an_analysis_file_may_name_a_workbook(tmp_path, run):
    (tmp_path / "model.xlsx").write_bytes(EXAMPLE.read_bytes())
    lines = ["wtp = 20_000", "rng = 1", "[workbook]", "file = 'model.xlsx'", "costs = 'Results!B2:B3'", "runs = 1024"]
    lines += ["effects = ['Results!C2', 'Results!C3']"]
    (tmp_path / "a.toml").write_text("\n".join(lines))
    status, _, error = run("report", tmp_path / "a.toml", "-o", tmp_path / "report.html")
    assert (status, "key workbook" in error, "overrides = {" in error) == (2, True, True)
    (tmp_path / "a.toml").write_text("\n".join([*lines, "overrides = { psa_on = 1 }"]))
    assert run("report", tmp_path / "a.toml", "-o", tmp_path / "model.xlsx")[0] == 2
    assert run("report", tmp_path / "a.toml", "-o", tmp_path / "report.html")[0] == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "hazard_ratio (Inputs!C6)" in page
    assert f"{ev.evpi(ev.run_workbook(EXAMPLE, runs=1_024, **OF_THE_EXAMPLE), wtp=2e4).value:,.0f}" in page
