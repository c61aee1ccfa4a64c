"""Priors that are rounded, correlated, truncated, in several places, or drawn from evenly."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats
from support import codes

import evsi_ps as ev
from evsi_ps.psa.psa import draws_of

SIZE = 1_000
NAMES, MEANS = ["a", "b", "c"], np.array([1.0, -2.0, 3.0])
COVARIANCE = np.array([[4.0, -3.0, 1.0], [-3.0, 9.0, 0.0], [1.0, 0.0, 1.0]])
SPREADS = np.sqrt(np.diagonal(COVARIANCE))
CORRELATION = COVARIANCE / np.outer(SPREADS, SPREADS)
SHEET = pd.DataFrame({"name": NAMES, "distribution": "normal", "mean": MEANS, "se": SPREADS})


def psa_of(parameters, gain=None, **options):
    frame = pd.DataFrame(parameters)
    gain = frame.sum(axis=1) if gain is None else gain
    return ev.PSA(frame.assign(old=0.0, new=gain), net_benefit=["old", "new"], **options)


def correlated():
    return pd.DataFrame(np.random.default_rng(1).multivariate_normal(MEANS, COVARIANCE, SIZE), columns=NAMES)


def labelled(matrix):
    return pd.DataFrame(matrix, NAMES, NAMES)


def normal_value(mean, sd):
    return sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.sf(abs(mean) / sd)


def declared_covariance(psa):
    (prior,) = draws_of(psa).declared.priors
    draws = prior.draws(stats.qmc.Sobol(3, seed=1).random(2**14).T)
    return np.cov([draws[name] for name in NAMES])


def one_triangle(matrix):
    return np.where(np.tri(3, dtype=bool), matrix, np.nan)


@pytest.mark.parametrize(
    ("matrix", "said"),
    [
        (COVARIANCE, "as a covariance"),
        (one_triangle(COVARIANCE), "as a covariance"),
        (np.triu(COVARIANCE), "as a covariance"),
        (CORRELATION, "as a correlation"),
        (one_triangle(CORRELATION), "as a correlation"),
        (np.linalg.cholesky(COVARIANCE), "as a Cholesky factor:"),
        (np.linalg.cholesky(COVARIANCE).T, "as a Cholesky factor:"),
        (np.linalg.cholesky(CORRELATION), "as a Cholesky factor of a correlation"),
    ],
)
@pytest.mark.parametrize("kept_in", ["frames", "files", "one workbook"])
def test_the_runs_show_what_a_square_table_is(matrix, said, kept_in, tmp_path):
    priors = [SHEET, labelled(matrix)]
    if kept_in == "files":
        priors = [tmp_path / "square.csv", tmp_path / "sheet.csv"]
        labelled(matrix).iloc[::-1].to_csv(priors[0], sep=";", decimal=",")
        SHEET.to_csv(priors[1], index=False)
    elif kept_in == "one workbook":
        priors = tmp_path / "priors.xlsx"
        with pd.ExcelWriter(priors) as book:
            SHEET.to_excel(book, sheet_name="Parameters", index=False)
            labelled(matrix).to_excel(book, sheet_name="Survival", startrow=3, startcol=2)
    psa = psa_of(correlated(), priors=priors)
    assert said in str(psa)
    assert declared_covariance(psa) == pytest.approx(COVARIANCE, abs=0.02)


def test_a_sheet_and_a_cholesky_table_give_the_closed_form_at_the_command_line(tmp_path, run, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = correlated()
    runs.assign(nmb_old=0.0, nmb_new=runs.sum(axis=1)).to_csv("psa.csv", index=False)
    SHEET.assign(distribution="multivariate normal").drop(columns="se").to_csv("sheet.csv", index=False)
    labelled(np.linalg.cholesky(COVARIANCE)).to_csv("cholesky.csv")
    status, _, _ = run("evpi", "psa.csv", "--priors", "sheet.csv", "--priors", "cholesky.csv", "-o", "evpi.csv")
    assert status == 0
    assert pd.read_csv("evpi.csv")["evpi"][0] == pytest.approx(normal_value(2, COVARIANCE.sum() ** 0.5), rel=0.003)


@pytest.mark.parametrize(
    "as_typed",
    [
        lambda text: text.replace(",", ", "),
        lambda text: text.replace("\nb,", "\n\nb,").replace("\nc,", "\n   \nc,"),
        lambda text: text.replace("-2,", "2-,").replace("-3,", "3-,"),
    ],
    ids=["spaces after commas", "empty lines", "trailing minus signs"],
)
def test_a_sheet_and_its_table_mean_the_same_however_they_are_typed(as_typed, tmp_path):
    texts = {
        "sheet.csv": "name,distribution,mean,se,alpha,beta\na,normal,1,,,\nb,normal,-2,,,\nc,normal,3,,,\n",
        "table.csv": ",a,b,c\na,4,-3,1\nb,-3,9,0\nc,1,0,1\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(as_typed(text))
    psa = psa_of(correlated(), priors=[tmp_path / name for name in texts])
    assert declared_covariance(psa) == pytest.approx(COVARIANCE, abs=0.02)


@pytest.mark.parametrize(
    ("priors", "error"),
    [
        ([SHEET[:2], labelled(COVARIANCE)], "'c', which needs a mean"),
        ([SHEET.assign(distribution="multivariate normal")], "is in no square table"),
        ([SHEET.drop(columns="se"), labelled(CORRELATION)], "correlations need a standard error"),
        ([SHEET, labelled(np.arange(9.0).reshape(3, 3))], "can be no covariance"),
        ([SHEET, labelled(np.diag(SPREADS**2))], "have a correlation of"),
        ([SHEET, labelled(COVARIANCE).astype(object).replace({9.0: "#REF!"})], "'#REF!' where a number is needed"),
        ([SHEET, COVARIANCE], "must be a table with names"),
    ],
)
def test_a_square_table_that_cannot_serve_is_refused(priors, error):
    with pytest.raises(ev.InputError, match=error):
        psa_of(correlated(), priors=priors)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("normal(mu=5, sd=2)", stats.norm(5, 2)),
        ("lognormal(mean=2, sdlog=0.5)", stats.lognorm(0.5, scale=2 * np.exp(-0.125))),
        ("BETA.INV(2, 5, 10, 30)", stats.beta(2, 5, 10, 20)),
        ("gamma(shape=2, scale=3, loc=10)", stats.gamma(2, 10, 3)),
        ("truncated normal(mean=1, sd=2, min=0)", stats.truncnorm(-0.5, np.inf, 1, 2)),
        ("normal(1, 2, 0, 3)", stats.truncnorm(-0.5, 1, 1, 2)),
        ("binomial(prob=0.3, size=40)", stats.binom(40, 0.3)),
    ],
)
def test_every_argument_counts(text, truth):
    psa = psa_of({"x": truth.ppf(np.random.default_rng(1).random(SIZE))}, priors={"x": text})
    chances = np.array([[0.02, 0.5, 0.98]])
    assert draws_of(psa).declared.priors[0].draws(chances)["x"] == pytest.approx(truth.ppf(chances[0]), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("normal(5, 2, tails=3)", "'tails=3' has no meaning"),
        ("normal(mu=5, sigma=2, rate=3)", "3 has no meaning"),
        ("normal(5, two)", "'two'"),
        ("truncated normal(5, 2)", "its min or max"),
    ],
)
def test_an_argument_that_cannot_count_is_refused(text, error):
    with pytest.raises(ev.InputError, match=error):
        psa_of({"x": np.random.default_rng(1).normal(5, 2, SIZE)}, priors={"x": text})


@pytest.mark.parametrize(
    "headers",
    [["mean", "se_mean", "sd", "2.5%", "25%", "97.5%", "Rhat"], ["Mean", "Naive SE", "SD", "a", "b", "c", "d"]],
)
def test_a_samplers_summary_is_a_sheet(headers):
    summary = pd.DataFrame([[5, 0.01, 2, 1.08, 3.65, 8.92, 1.0]], ["x"], headers).drop(
        columns=[*"abcd"], errors="ignore"
    )
    psa = psa_of({"x": np.random.default_rng(1).normal(5, 2, SIZE)}, priors=summary)
    assert draws_of(psa).declared.priors[0].present["x"].moments == pytest.approx((5, 2), rel=1e-3)


def test_dirichlet_rows_without_their_stay_shares_are_not_merged():
    rng = np.random.default_rng(1)
    shares = np.hstack([rng.dirichlet([80, 15, 5], SIZE)[:, 1:], rng.dirichlet([60, 30, 10], SIZE)[:, 1:]])
    names = ["stay_a", "ab", "ac", "stay_b", "bc", "bd"]
    sheet = pd.DataFrame({"name": names, "distribution": "Dirichlet", "alpha": [80, 15, 5, 60, 30, 10]})
    psa = psa_of(pd.DataFrame(shares, columns=["ab", "ac", "bc", "bd"]), priors=sheet)
    assert [list(prior.present) for prior in draws_of(psa).declared.priors] == [["ab", "ac"], ["bc", "bd"]]


def test_a_stated_mean_settles_what_a_beta_means():
    sheet = pd.DataFrame([{"name": "p", "distribution": "beta", "mean": 0.04, "alpha": 4, "beta": 96}])
    for seed in range(5):
        psa = psa_of({"p": np.random.default_rng(seed).beta(4, 96, 200)}, priors=sheet)
        assert "p ~ beta(4, 96)" in str(psa)
        assert draws_of(psa).account.doubts == []


class TestRounding:
    """The gain is 600 times a slope, less 21. Its mean of 0.036702 is written as 0.037."""

    SLOPE = stats.norm(0.036702, 0.005)
    TRUTH = normal_value(600 * 0.036702 - 21, 3)

    def evpi(self, priors, **options):
        slope = self.SLOPE.ppf(np.random.default_rng(3).random(SIZE))
        return ev.evpi(psa_of({"slope": slope}, 600 * slope - 21, priors=priors, **options))

    def test_it_is_named_with_a_range_that_holds_the_truth(self):
        with pytest.warns(ev.EvsiWarning, match="the mean of 'slope'") as caught:
            result = self.evpi({"slope": "normal(mean=0.037, sd=0.0050000)"})
        lowest, highest = str(caught[0].message).split("from about ")[1].split(". Give")[0].split(" to ")
        assert "rounded" in codes(result)
        assert result.table["upper"][0] < self.TRUTH  # the interval itself is not widened
        assert float(lowest) < self.TRUTH < float(highest)

    def test_long_numbers_and_those_said_to_be_exact_are_not_doubted(self):
        assert "rounded" not in codes(self.evpi({"slope": "normal(mean=0.036702, sd=0.0050000)"}))
        assert "rounded" not in codes(self.evpi({"slope": "normal(mean=0.037, sd=0.005)"}, exact_priors=True))

    def test_a_workbooks_cells_are_exact(self, tmp_path):
        book = openpyxl.Workbook()
        book.active.append(["name", "distribution", "mean", "se"])
        book.active.append(["slope", "normal", 0.037, 0.005])
        book.save(tmp_path / "priors.xlsx")
        assert "rounded" not in codes(self.evpi(tmp_path / "priors.xlsx"))


def test_the_missing_priors_that_limit_the_precision_are_named_in_order():
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(SIZE, 4)), columns=list("abcd"))
    result = ev.evpi(psa_of(frame, frame @ [1, 2, 0.01, 4], priors={"a": stats.norm()}))
    assert "no prior for 'd', 'b', in that order" in str(result)


class TestEvenDraws:
    def points(self, width, seed):
        return stats.qmc.Sobol(width, seed=seed).random(256) + 2.0**-31

    def test_the_patterns_of_a_sobol_sequence_are_no_relation(self):
        frame = pd.DataFrame(stats.norm.ppf(self.points(80, 1))).add_prefix("x")
        assert np.abs(np.corrcoef(frame.T) - np.eye(80)).max() > 0.35
        assert draws_of(psa_of(frame, priors=dict.fromkeys(frame, stats.norm()))).account.doubts == []

    @pytest.mark.parametrize("correlation", [0.4, 0.7, 0.98])
    def test_a_true_relation_is_still_refused(self, correlation):
        a, other = stats.norm.ppf(self.points(2, 1)).T
        frame = {"a": a, "b": correlation * a + np.sqrt(1 - correlation**2) * other}
        with pytest.raises(ev.InputError, match="have a correlation of"):
            psa_of(frame, priors=dict.fromkeys(frame, stats.norm()))

    def test_shares_from_a_latin_hypercube_do_not_seem_fitted(self):
        counts = [1_251, 350, 116, 17, 731, 512, 15]
        gammas = stats.gamma.ppf(stats.qmc.LatinHypercube(8, seed=1).random(SIZE), [*counts, 3])
        frame = pd.DataFrame(gammas[:, :7] / gammas[:, :7].sum(axis=1, keepdims=True)).add_prefix("p")
        priors = {tuple(frame): stats.dirichlet(counts), "cost": stats.gamma(3)}
        psa = psa_of(frame.assign(cost=gammas[:, 7]), frame["p1"] * gammas[:, 7] - 0.3, priors=priors)
        assert draws_of(psa).account.doubts == []
