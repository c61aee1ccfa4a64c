"""Reading priors, and testing them against the runs."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import evsi_ps as ev
from evsi_ps.psa.psa import draws_of

Z = 1.959964
SIZE = 1_000


def psa_of(parameters, **options):
    frame = pd.DataFrame(parameters)
    gain = frame.iloc[:, 0] + np.random.default_rng(9).normal(0, 1e-3, len(frame))
    return ev.PSA(frame.assign(old=0.0, new=gain), net_benefit=["old", "new"], keep=list(frame), **options)


class LogitNormal:
    def ppf(self, chances):
        return special.expit(stats.norm.ppf(chances, -1, 0.6))


BETA, GAMMA, LOGNORMAL = stats.beta(15, 85), stats.gamma(16, scale=125), stats.lognorm(0.5, scale=0.7)
LOGITS = LogitNormal().ppf((np.arange(100_000) + 0.5) / 100_000)
TRIANGLE = stats.triang(0.25, 2, 8)


@pytest.mark.parametrize(
    ("truth", "family", "row", "said"),
    [
        (BETA, "Beta", {"alpha": 15, "beta": 85}, "alpha and beta"),
        (BETA, "beta", {"Parameter 1": 15, "Parameter 2": 100}, "r of n"),
        (BETA, "beta", {"events": 15, "n": 100}, ""),
        (BETA, "beta", {"Mean": 0.15, "Standard error": BETA.std()}, ""),
        (BETA, "beta", {"lower": BETA.ppf(0.025), "upper": BETA.ppf(0.975)}, ""),
        (GAMMA, "Gamma", {"alpha": 16, "beta": 125}, "shape and scale"),
        (GAMMA, "gamma", {"alpha": 16, "beta": 0.008}, "shape and rate"),
        (GAMMA, "gamma(shape=16, rate=0.008)", {}, ""),
        (GAMMA, "gamma", {"Base case": 2_000, "SE": 500}, ""),
        (GAMMA, "gamma", {"mean": 2_000, "lower": 2_000 - 500 * Z, "upper": 2_000 + 500 * Z}, "interval's width"),
        (stats.norm(3, 2), "Normal", {"mean": 3, "variance": 4}, ""),
        (stats.norm(3, 2), "normal", {"Lower 95% CI": 3 - 2 * Z, "Upper 95% CI": 3 + 2 * Z}, ""),
        (LOGNORMAL, "Log-normal", {"mean": np.log(0.7), "se": 0.5}, ""),
        (LOGNORMAL, "lognormal", {"mean": 0.7, "se": 0.5}, "median, with the SE of the logarithm"),
        (LOGNORMAL, "lognormal", {"mean": LOGNORMAL.mean(), "sd": LOGNORMAL.std()}, "log-normal as mean and SE:"),
        (LOGNORMAL, "lognormal", {"lower": LOGNORMAL.ppf(0.025), "upper": LOGNORMAL.ppf(0.975)}, "interval's ends"),
        (LogitNormal(), "logit-normal", {"mean": -1, "se": 0.6}, ""),
        (LogitNormal(), "logit normal", {"mean": LOGITS.mean(), "se": LOGITS.std()}, "logit-normal as mean and SE:"),
        (stats.uniform(2, 8), "uniform", {"min": 2, "max": 10}, ""),
        (stats.uniform(2, 8), "Uniform", {"lower": 2.2, "upper": 9.8}, "a 95% interval"),
        (TRIANGLE, "triangular", {"a": 2, "b": 10, "c": 4}, ""),
        (TRIANGLE, "triangle", {"mean": 4, "lower": 2, "upper": 10}, "the range and the mode"),
    ],
)
def test_a_row_means_what_the_draws_show(truth, family, row, said):
    draws = truth.ppf(np.random.default_rng(1).random(SIZE))
    psa = psa_of({"x": draws}, priors=pd.DataFrame([{"Parameter": "x", "Distribution": family} | row]))
    chances = np.array([0.01, 0.3, 0.5, 0.99])
    declared = draws_of(psa).declared
    np.testing.assert_allclose(declared.priors[0].draws(chances[None])["x"], truth.ppf(chances), rtol=2e-3)
    assert said in " ".join(str(psa).split())
    again = draws_of(psa_of({"x": draws}, priors=declared.table))  # as R keeps it
    assert again.declared.priors[0].text == declared.priors[0].text
    assert "Convention" not in again.description()


def test_a_convention_that_the_draws_cannot_settle_is_a_doubt():
    sheet = pd.DataFrame({"name": ["x"], "distribution": "lognormal", "mean": 1.0, "se": 0.1})
    with pytest.warns(ev.EvsiWarning, match="cannot settle.*'x' was taken as log-normal.*but may be"):
        psa_of({"x": np.random.default_rng(1).lognormal(0, 0.1, 200)}, priors=sheet)


def test_the_names_that_such_a_doubt_asks_for_settle_it():
    draws = {"x": np.random.default_rng(1).beta(4, 96, 500)}
    with pytest.warns(ev.EvsiWarning, match=r"may be beta\(4, 92\), so give its shape1 and shape2"):
        psa_of(draws, priors={"x": "beta(4, 96)"})
    sheet = pd.DataFrame({"name": ["x"], "distribution": "beta", "shape1": 4, "shape2": 96})
    for priors in (sheet, {"x": "beta(shape1=4, shape2=96)"}):
        assert "cannot settle" not in str(psa_of(draws, priors=priors))


@pytest.mark.parametrize("numbers", ["alpha", "mean"])
def test_dirichlet_rows_find_their_groups(numbers):
    rng, first, second = np.random.default_rng(1), np.array([90, 9.5, 0.5]), np.array([6.0, 4])
    shares = pd.DataFrame(np.hstack([rng.dirichlet(first, SIZE), rng.dirichlet(second, SIZE)]), columns=list("abcde"))
    sheet = pd.DataFrame({"name": list("abcde"), "distribution": "Dirichlet"})
    if numbers == "alpha":
        sheet["alpha"] = [*first, *second]
    else:
        priors = stats.dirichlet(first), stats.dirichlet(second)
        sheet["mean"], sheet["se"] = np.hstack([p.mean() for p in priors]), np.hstack([p.var() ** 0.5 for p in priors])
    found = draws_of(psa_of(shares, priors=sheet)).declared.priors
    assert [prior.text for prior in found] == ["Dirichlet(90, 9.5, 0.5)", "Dirichlet(6, 4)"]
    if numbers == "alpha":  # the last share of each is often not exported
        found = draws_of(psa_of(shares[list("abd")], priors=sheet.assign(group=list("xxxyy")))).declared.priors
        assert [prior.names for prior in found] == [("a", "b", None), ("d", None)]


def test_a_parameter_sheet_in_the_models_own_workbook(tmp_path):
    rng, path = np.random.default_rng(1), tmp_path / "model.xlsx"
    p, cost = rng.beta(15, 85, SIZE), rng.gamma(16, 125, SIZE)
    sheet = [
        ["Model inputs"],
        [],
        ["Description", "Name", "Base case", "SE", "Distribution", "Alpha", "Beta"],
        ["Risks"],
        ["Risk of an event", "p_event", 0.15, 0.04, "Beta", 15, 85],
        ["Discount rate", "discount", 0.035, None, "Fixed"],
        ["Cost of care", "C_care", 2_000, 500, "Gamma"],
        ["Cost of a test", "c_test", 50, 5, "Gamma"],
    ]
    runs = pd.DataFrame({"p_event": p, "c_care": cost, "nmb_old": 0.0, "nmb_new": 2e4 * p - cost - 900})
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(map(pd.Series, sheet)).to_excel(book, sheet_name="Inputs", header=False, index=False)
        runs.to_excel(book, sheet_name="PSA", index=False)
    with pytest.warns(ev.EvsiWarning, match="no parameter 'c_test'"):
        psa = ev.read_psa(path, priors=path)
    assert "p_event ~ beta(15, 85); c_care ~ gamma(shape 16, scale 125)" in str(psa)


def normals(rho=0.0, size=SIZE, seed=1):
    a, b = np.random.default_rng(seed).normal(size=(2, size))
    return pd.DataFrame({"a": a, "b": rho * a + np.sqrt(1 - rho**2) * b})


BOTH = {"a": stats.norm(), "b": stats.norm()}
SHEET = pd.DataFrame({"name": ["a"], "distribution": "normal", "mean": 0, "se": 1})


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        (normals() / 2, {"priors": {"b": stats.norm(0, 0.25)}}, r"'b'.*deviation 0\.5.*deviation 0\.25.*a variance"),
        (normals() + 0.25, {"priors": BOTH}, r"have mean 0\.2.*has mean.*The same goes for"),
        (normals().abs(), {"priors": {"a": stats.uniform(0, 2)}}, "do not come from its prior, uniform"),
        (normals().assign(b=0.2), {"priors": {"b": stats.beta(40, 160)}}, "'b' have mean 0.2000"),
        (normals().clip(upper=2.2), {"priors": BOTH}, "exactly 2.200, so the model seems to cap it"),
        (normals().query("b < 2"), {"priors": BOTH}, r"'b'.*No run is in its highest 2\..%. Does the model truncate"),
        (normals(), {"more_draws": pd.concat([normals(0, 600, 3) - 6, normals(0, 20_000, 2)])}, "lowest.*burn-in"),
        (normals(0.2), {"priors": BOTH}, r"'a' and 'b' have a correlation of 0\.2.*independent"),
        (normals(0.9), {"priors": {("a", "b"): stats.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]])}}, "it is 0.80"),
        (normals().assign(b=lambda f: f.a * np.sign(f.b)), {"priors": BOTH}, "related, but not linearly"),
        (normals(0.5), {"more_draws": normals(0, 20_000, 2)}, r"correlation of 0\.5"),
        (normals(), {"more_draws": 1.3 * normals(0, 20_000, 2)}, "do not come from `more_draws`"),
        (normals(0.5), {"more_draws": normals(0, 20_000, 2)[["a"]], "priors": {"b": stats.norm()}}, "independent"),
        (normals(), {"more_draws": normals(0, 20_000, 2), "priors": BOTH}, "declared only once"),
        (normals(), {"more_draws": normals(0, 500, 2)}, "500 rows, which adds nothing"),
        (normals(), {"more_draws": normals(0, 2_000).add_prefix("x")}, "none of the PSA's parameters"),
        (normals(), {"more_draws": normals(0, 2_000).shift()}, "row 0, column 'a'"),
        (normals(), {"more_draws": 3}, "must be a data frame"),
        (normals(), {"priors": {"aa": stats.norm()}}, "no column 'aa'. Did you mean 'a'"),
        (normals(), {"priors": {"a": stats.norm}}, "give the distribution's values"),
        (normals(), {"priors": {"a": stats.norm(0, -1)}}, "not one proper distribution"),
        (normals(), {"priors": {"a": stats.dirichlet([1, 2])}}, "2 variables, but the key names 1 column"),
        (normals(), {"priors": {"a": 3.0}}, "this is a float"),
        (normals(), {"priors": {}}, "gives no distribution"),
        (normals(), {"priors": SHEET.assign(distribution="Weibull")}, "row 0: the distribution 'Weibull' is not known"),
        (normals(), {"priors": SHEET.assign(se="ten")}, "found 'ten' where a number"),
        (normals(), {"priors": SHEET.assign(distribution="beta")}, "no beta distribution for 'a' follows"),
        (normals(), {"priors": SHEET.assign(sd=1)}, "'se', 'sd' mean the same"),
        (normals(), {"priors": normals()}, "needs the headers 'name' and 'distribution'"),
        (normals(size=30), {"priors": BOTH}, "at least 50 runs"),
    ],
)
def test_refusals(parameters, options, message):
    with pytest.raises(ev.InputError, match=message):
        psa_of(parameters, **options)


def refused(make, seeds):
    """Or even doubted."""
    count = 0
    for seed in range(seeds):
        parameters, options = make(np.random.default_rng(seed))
        try:
            count += "may be wrong" in str(psa_of(parameters, **options))
        except ev.InputError:
            count += 1
    return count


def test_a_mismatch_that_could_be_chance_is_a_doubt():
    frame = normals()
    with pytest.warns(ev.EvsiWarning, match="may be wrong, unless this is a rare chance.*'a' have mean 0.13"):
        psa = psa_of(frame.assign(a=frame.a - frame.a.mean() + 0.135), priors=BOTH)
    assert "No problems" not in str(ev.evpi(psa))


def test_a_hundred_right_priors_are_seldom_refused():
    priors = {f"x{k}": [stats.norm(), stats.expon(), stats.uniform()][k % 3] for k in range(100)}

    def make(rng):
        return {name: prior.rvs(200, random_state=rng) for name, prior in priors.items()}, {"priors": priors}

    assert refused(make, 40) <= 1


@pytest.mark.filterwarnings("ignore::evsi_ps.EvsiWarning")
@pytest.mark.parametrize(
    "written",
    [
        lambda frame, rng: frame.round(1),
        lambda frame, rng: np.exp(frame).map(lambda value: float(f"{value:.2g}")).pipe(np.log),
        lambda frame, rng: frame.iloc[rng.integers(60, size=SIZE)].reset_index(drop=True),
        lambda frame, rng: frame.rolling(12).sum().dropna() / np.sqrt(12),
    ],
    ids=["rounded", "two digits", "recycled", "a chain"],
)
def test_rounded_or_dependent_draws_are_not_refused(written):
    def make(rng):
        return written(pd.DataFrame(rng.normal(size=(SIZE, 2)), columns=["a", "b"]), rng), {"priors": BOTH}

    assert refused(make, 15) <= 1


def test_priors_fitted_to_the_draws_are_doubted_but_evenly_spread_runs_are_not():
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(SIZE, 4)), columns=list("abcd"))
    with pytest.warns(ev.EvsiWarning, match="as if fitted to them"):
        psa_of(frame, priors={name: stats.norm(own.mean(), own.std()) for name, own in frame.items()})
    for points in (stats.qmc.LatinHypercube(4, seed=1).random(SIZE), stats.qmc.Sobol(4, seed=1).random(1_024)[:SIZE]):
        even = pd.DataFrame(stats.norm.ppf(points), columns=list("abcd"))
        assert draws_of(psa_of(even, priors=dict.fromkeys(even, stats.norm()))).account.doubts == []


@pytest.mark.parametrize("how", ["fitted", "jittered"])
def test_more_draws_made_from_the_runs_are_doubted(how):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(SIZE, 5)), columns=list("abcde"))
    if how == "fitted":
        more = rng.multivariate_normal(frame.mean(), frame.cov(), 100_000)
    else:
        more = rng.choice(frame, 100_000) + rng.normal(0, 0.05, (100_000, 5))
    with pytest.warns(ev.EvsiWarning, match="as if fitted to them"):
        psa_of(frame, more_draws=pd.DataFrame(more, columns=frame.columns))


def test_the_template_ranks_and_names_families():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.dirichlet([5, 3, 2], 3_000), columns=["s1", "s2", "s3"])
    frame = frame.assign(p=rng.beta(2, 5, 3_000), c=rng.gamma(2, 100, 3_000), z=rng.normal(size=3_000))
    frame = frame.assign(hr=rng.lognormal(0, 0.6, 3_000), u=rng.uniform(2, 5, 3_000), fixed=1.0, c2=lambda f: f.c + f.u)
    psa = ev.PSA(frame.assign(old=0.0, new=3 * frame.z + 2 * frame.z * np.log(frame.hr)), net_benefit=["old", "new"])
    table = ev.priors_template(psa).set_index("name")
    assert list(table.index[:2]) == ["z", "hr"]
    assert table.loc["hr", "influence"] == pytest.approx(1.44 / 10.44, abs=0.02)
    families = ["beta", "gamma", "normal", "log-normal", "uniform", "Dirichlet"]
    assert list(table.loc[["p", "c", "z", "hr", "u", "s3"], "distribution"]) == families
    assert table.loc["s3", "group"] == "s1"
    assert list(table.index[table["note"] != ""].sort_values()) == ["c", "c2"]
    assert "fixed" not in table.index
    with pytest.raises(ev.InputError, match="gives no distribution, with its values"):
        psa_of(frame, priors=table.reset_index())


def test_the_template_ranks_by_the_decision_and_not_by_a_strategy_that_never_wins():
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(500, 2)), columns=["idle", "decisive"])
    frame = frame.assign(hopeless=3 * frame["idle"] - 50, old=0.0, new=frame["decisive"])
    assert ev.priors_template(ev.PSA(frame, net_benefit=["hopeless", "old", "new"]))["name"][0] == "decisive"


def test_the_error_of_few_further_draws_is_not_taken_for_a_mismatch():
    """With hardly more of them than of runs, their own sampling error doubles the variance of any gap."""
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(40):
        runs, further = (pd.DataFrame(rng.normal(size=(size, 5)), columns=list("vwxyz")) for size in (400, 401))
        psa = ev.PSA(runs.assign(nmb_old=0.0, nmb_new=runs.sum(axis=1) + rng.normal(size=400)), more_draws=further)
        doubted += any("may be wrong" in doubt for doubt in psa.draws.account.doubts)
    assert doubted == 0
