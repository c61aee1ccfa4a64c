"""Files whose cells are easy to read, and whose meaning is easy to mistake."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from support import codes, doubts, run_r

import evsi_ps as ev

RNG = np.random.default_rng(2)
P = RNG.beta(8, 12, 200)
COSTS = 3_000 + 9_000 * P[:, None] + [0, 400, 900] + RNG.normal(0, 150, (200, 3))
QALYS = 6 - 3 * P[:, None] + [0, 0.02, 0.04] + RNG.normal(0, 0.03, (200, 3))


def table(**patterns):
    """A pattern such as cost_ gives a column for each of the strategies A, B and C."""
    return pd.DataFrame({f"{start}{n}": own[:, at] for start, own in patterns.items() for at, n in enumerate("ABC")})


def long(strategy, cost, effect):
    return pd.concat(
        pd.DataFrame({"sample": range(200), strategy: name, cost: COSTS[:, at], effect: QALYS[:, at]})
        for at, name in enumerate(["Men", "Women"])
    )


def refusal(read, *given, **options):
    with pytest.raises(ev.InputError) as caught:
        read(*given, **options)
    assert type(caught.value) is ev.InputError
    return str(caught.value)


GAINS = {"cost": COSTS[:, 1] - COSTS[:, 0], "qaly": QALYS[:, 1] - QALYS[:, 0]}
WEAK = {
    "a letter, in a long table": (long("strategy", "dcosts", "dqalys"), "mean discounted", {"incremental": False}),
    "a letter, for one strategy": (pd.DataFrame(GAINS).add_prefix("d"), "Only a letter", {"incremental": True}),
    "a letter, for a role": (
        table(c_=COSTS, q_=QALYS / 10).assign(p=P),
        "for a letter alone",
        {"costs": ["c_A", "c_B", "c_C"], "effects": ["q_A", "q_B", "q_C"]},
    ),
    "an invented comparator": (table(inc_cost_=COSTS, inc_qaly_=QALYS), "no columns", {"incremental": True}),
    "an implied comparator": (
        table(cost_=COSTS, qaly_=QALYS, inc_cost_=COSTS - 100 * P[:, None], inc_qaly_=QALYS - P[:, None]),
        "no columns",
        {"incremental": False},
    ),
    "a dropped cost": (
        pd.DataFrame({"incr_cost": GAINS["cost"], "qaly_gain": GAINS["qaly"], "inmb": 2e4 * GAINS["qaly"]}),
        "not the costs in 'incr_cost'",
        {"costs": ["incr_cost"], "effects": ["qaly_gain"], "incremental": True},
    ),
    "a guessed strategy": (long("sex", "cost", "qaly"), "taken as strategies", {"strategy_column": "sex"}),
}


@pytest.mark.parametrize("case", WEAK)
def test_a_weak_reading_is_a_doubt_on_every_result_until_it_is_settled(case):
    frame, words, cure = WEAK[case]
    psa = ev.PSA(frame)
    assert words in doubts(psa)[0]
    assert ", ".join(f"{name}={value!r}" for name, value in cure.items()) in doubts(psa)[0]
    assert "reading" in codes(ev.evpi(psa, wtp=None if psa.costs is None else 20_000))
    assert doubts(ev.PSA(frame, **cure)) == []


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(GAINS).add_prefix("incremental "),
        pd.DataFrame({"INB": 2e4 * GAINS["qaly"] - GAINS["cost"], "cost_drug": P}),
        table(c_=COSTS, e_=QALYS).assign(p=P),
        table(c_=COSTS, e_=QALYS / 10),
        table(cost_=COSTS, qaly_=QALYS).add_suffix(" vs None"),
    ],
)
def test_a_strong_reading_is_no_doubt(frame):
    assert doubts(ev.PSA(frame)) == []


def test_every_result_says_what_it_was_computed_from(run, tmp_path):
    frame = table(cost_=COSTS, qaly_=QALYS).assign(p=P)
    line = "; ".join(f"{n} ({COSTS[:, at].mean():,.0f}, {QALYS[:, at].mean():.3f})" for at, n in enumerate("ABC"))
    value = ev.evsi(frame, study=ev.studies.Binary("p"), n=50, wtp=20_000, rng=1)
    people = {"population": 100, "horizon": 5}
    results = [ev.evpi(frame, wtp=1), ev.evppi(frame, wtp=1), value, ev.enbs(value, **people)]
    results += [ev.population_value(value, **people), ev.compare(frame, "p", wtp=1, methods=["ps"])]
    assert all(line in repr(result) and line in result._repr_html_() for result in results)
    assert line in pd.read_excel(ev.to_excel(value, tmp_path / "a.xlsx"), "How it was computed").to_string()
    assert line in ev.report(frame, tmp_path / "a.html", wtp=20_000).read_text(encoding="utf-8")
    frame.to_csv(tmp_path / "psa.csv", index=False)
    assert line in run("evpi", tmp_path / "psa.csv", "--wtp", 1)[1]
    assert line in run("evpi", tmp_path / "psa.csv", "--wtp", 1, "--format", "csv")[2]


def test_costs_are_not_offered_as_net_benefit(tmp_path):
    unnamed = pd.DataFrame(np.hstack([COSTS, QALYS])).add_prefix("V")
    assert refusal(ev.PSA, unnamed).endswith("use costs=['V0', 'V1', 'V2'], effects=['V3', 'V4', 'V5'].")
    unnamed.iloc[:, :3].to_csv(tmp_path / "costs.csv", index=False)
    assert "net_benefit=" not in refusal(ev.read_psa, tmp_path / "costs.csv")


def test_where_the_values_cannot_decide_both_are_listed():
    message = refusal(ev.PSA, pd.DataFrame(np.hstack([COSTS, RNG.random((200, 3))])).add_prefix("V"))
    assert "use net_benefit=['V0', 'V1', 'V2']; if these are the costs and effects, use costs=" in message


def test_only_a_rate_that_both_tables_have_is_offered(tmp_path):
    both = long("strategy", "costs", "qalys")
    both.drop(columns="qalys").assign(dr=0.03).to_csv(tmp_path / "c.csv", index=False)
    pd.concat(both.drop(columns="costs").assign(dr=dr) for dr in (0, 0.03)).to_csv(tmp_path / "e.csv", index=False)
    message = refusal(ev.read_psa_files, costs=tmp_path / "c.csv", effects=tmp_path / "e.csv")
    assert message.endswith("To choose one, use select={'dr': '0.03'}.")


def book(path, sheets):
    with pd.ExcelWriter(path) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


def test_subgroups_are_not_offered_as_strategies(tmp_path):
    arm = pd.DataFrame({"cost": COSTS[:, 0], "qaly": QALYS[:, 0]})
    names = ["men old", "men new", "women old", "women new"]
    path = book(tmp_path / "a.xlsx", {name: arm * (1 + at / 10) for at, name in enumerate(names)})
    assert "sheet=" not in refusal(ev.read_psa, path)
    assert "may be a subgroup" in doubts(ev.read_psa(path, sheet=names))[0]
    assert doubts(ev.read_psa(path, sheet=names[:2])) == []


def test_life_years_are_not_blamed_for_having_no_costs(tmp_path):
    sheets = {"LYs": table(LY_=1.2 * QALYS), "QALYs": table(QALY_=QALYS), "Costs": table(cost_=COSTS)}
    message = refusal(ev.read_psa, book(tmp_path / "a.xlsx", sheets))
    assert message.endswith("use sheet=['LYs', 'Costs'] or sheet=['QALYs', 'Costs'].")
    assert "no costs" not in message


def with_formulas(path, writer, formula_rows, result=0):
    """B's cost is a formula in some rows, and the row below the draws has one for each column."""
    frame = table(cost_=COSTS, qaly_=QALYS).astype(object)
    frame.loc[formula_rows, "cost_B"] = "=A2+400"
    rows = [list(frame), *frame.to_numpy().tolist()]
    if writer == "openpyxl":
        workbook = openpyxl.Workbook()
        for row in [*rows, ["=AVERAGE(A2:A201)"] * 6]:
            workbook.active.append(row)
        workbook.save(path)
        return path
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        sheet.write_formula("H1", "=1+1", None, result)
    return path


@pytest.mark.parametrize("writer", ["openpyxl", "xlsxwriter"])
@pytest.mark.parametrize("rows", [[7], range(7, 200)])
def test_a_formula_without_its_result_is_named(tmp_path, writer, rows):
    message = refusal(ev.read_psa, with_formulas(tmp_path / "a.xlsx", writer, rows))
    assert "row 9, column 'cost_B': found a formula that was never calculated" in message


def test_formulas_beside_the_draws_do_no_harm_and_a_calculated_zero_is_zero(tmp_path):
    for writer in ("openpyxl", "xlsxwriter"):
        np.testing.assert_allclose(ev.read_psa(with_formulas(tmp_path / "a.xlsx", writer, [])).costs, COSTS)
    assert ev.read_psa(with_formulas(tmp_path / "a.xlsx", "xlsxwriter", [7], result=2)).costs["B"][7] == 0


@pytest.mark.parametrize("wtp", [20_000, 13_000, 36_000])
@pytest.mark.parametrize("rivals", [[0, 1, 2], [1, 2]])
def test_a_flag_of_who_won_is_no_parameter(wtp, rivals):
    net = (wtp * QALYS - COSTS)[:, rivals]
    flags = {"P(C)": (net.argmax(axis=1) == len(rivals) - 1) * 1, "smoker": RNG.integers(0, 2, 200)}
    assert list(ev.PSA(table(cost_=COSTS, qaly_=QALYS).assign(**flags)).parameters) == ["smoker"]
    of_net_benefit = ev.PSA(table(nmb_=wtp * QALYS - COSTS).assign(**flags))
    assert "'P(C)' was taken as a parameter" in doubts(of_net_benefit)[0]


def test_with_no_parameters_it_says_what_it_can_answer_and_asks_for_no_priors(tmp_path):
    frame = table(cost_=COSTS, qaly_=QALYS)
    said = "has no parameters. It gives today's decision"
    assert said in " ".join(repr(ev.PSA(frame)).split())
    assert "priors" not in repr(ev.evpi(frame, wtp=20_000))
    assert "priors" in repr(ev.evpi(frame.assign(p=P), wtp=20_000))
    assert said in refusal(ev.evppi, frame, wtp=1)
    assert said in refusal(ev.evsi, frame, study=ev.studies.Binary("p"), n=5, wtp=1)
    assert said in refusal(ev.priors_template, frame)


def test_a_list_with_a_dict_for_each_draw():
    draws = [
        {"p": p, "cost": dict(zip("ABC", cost, strict=True)), "qaly": dict(zip("ABC", qaly, strict=True))}
        for p, cost, qaly in zip(P, COSTS, QALYS, strict=True)
    ]
    np.testing.assert_allclose(ev.PSA(draws).effects, QALYS)


IN_R = r"""
d <- read.csv("psa.csv"); cost <- as.matrix(d[1:3]); qaly <- as.matrix(d[4:6]); names <- c("A", "B", "C")
each <- function(f) lapply(seq_len(nrow(d)), f)
named <- function(x) setNames(x, names)
saveRDS(each(function(i) unlist(d[i, ])), "vectors.rds")
saveRDS(setNames(each(function(i) d[i, ]), paste0("sim", 1:200)), "rows.rds")
saveRDS(each(function(i) list(cost = as.list(named(cost[i, ])), qaly = named(qaly[i, ]), t = runif(40))), "lists.rds")
saveRDS(each(function(i) data.frame(strategy = names, cost = cost[i, ], qaly = qaly[i, ])), "frames.rds")
saveRDS(each(function(i) cbind(cost = named(cost[i, ]), qaly = qaly[i, ])), "matrices.rds")
failed <- each(function(i) unlist(d[i, ])); failed[5] <- list(NULL); saveRDS(failed, "failed.rds")
saveRDS(unname(split(d, rep(1:10, 20))), "batches.rds")
columns <- d; columns$cost_B <- as.list(d$cost_B); saveRDS(columns, "list_column.rds")
d$big <- structure(readBin("big.bin", "double", 200), class = "integer64")
d$day <- as.Date("2020-01-01") + rpois(200, 400); d$time <- as.POSIXct(d$day)
d$coded <- structure(c(-9, 99, d$qaly_A[-(1:2)] * runif(198)), na_values = -9, na_range = c(90, Inf),
                     class = c("haven_labelled_spss", "haven_labelled"))
saveRDS(d, "classes.rds")
fit <- glm(qaly_A > 5 ~ cost_A, binomial, d); psa <- d[1:6]; save(fit, psa, file = "glm.RData")
"""
BIG = np.r_[-(2**63), RNG.integers(-(2**40), 2**40, 199)]


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meaning")
    table(cost_=COSTS, qaly_=QALYS).to_csv(folder / "psa.csv", index=False)
    BIG.tofile(folder / "big.bin")
    run_r(IN_R, folder)
    return folder


@pytest.mark.parametrize("name", ["vectors", "rows", "lists", "frames", "matrices", "list_column"])
def test_an_r_list_with_one_element_for_each_draw(from_r, name):
    psa = ev.read_psa(from_r / f"{name}.rds")
    np.testing.assert_allclose([psa.costs, psa.effects], [COSTS, QALYS])
    assert (psa.strategies, list(psa.parameters), doubts(psa)) == (list("ABC"), [], [])


def test_a_failed_draw_is_named_and_batches_are_no_draws(from_r):
    assert "row 5, column 'cost_A'" in refusal(ev.read_psa, from_r / "failed.rds")
    assert "several objects" in refusal(ev.read_psa, from_r / "batches.rds")


def test_r_classes_give_their_values_and_not_their_storage(from_r):
    parameters = ev.read_psa(from_r / "classes.rds").parameters
    assert list(parameters) == ["big", "coded"]
    np.testing.assert_array_equal(parameters["big"], np.r_[np.nan, BIG[1:]])
    assert list(parameters["coded"].isna()[:3]) == [True, True, False]


def test_a_workspace_with_a_fitted_model(from_r):
    np.testing.assert_allclose(ev.read_psa(from_r / "glm.RData", object="psa").costs, COSTS)


def test_a_name_like_a_formula_comes_back_from_its_template(run, tmp_path):
    table(cost_=COSTS, qaly_=QALYS).assign(**{"=1+1": P}).to_csv(tmp_path / "psa.csv", index=False)
    template = pd.read_csv(io.StringIO(run("priors", tmp_path / "psa.csv", "--format", "csv")[1]))
    template.assign(distribution="beta", alpha=8, beta=12).to_csv(tmp_path / "priors.csv", index=False)
    assert ev.read_psa(tmp_path / "psa.csv", priors=tmp_path / "priors.csv").draws.declared.names == ["=1+1"]
