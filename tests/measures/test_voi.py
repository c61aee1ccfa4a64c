import pickle

import numpy as np
import pandas as pd
import pytest
from support import METHODS, gain

import evsi_ps as ev


def test_evpi_and_its_standard_error_against_the_definition(frame):
    psa = ev.PSA(frame)
    for wtp, value, se in ev.evpi(psa, wtp=range(10_000, 40_001, 2_500)).table[["wtp", "evpi", "se"]].to_numpy():
        net_benefit = psa.net_benefit(wtp).to_numpy()
        loss = net_benefit.max(1) - net_benefit[:, net_benefit.mean(0).argmax()]
        assert (value, se) == pytest.approx((loss.mean(), loss.std(ddof=1) / 20))


def test_evppi_takes_a_group_named_groups_or_every_parameter(frame):
    ranked = ev.evppi(frame, wtp=20_000).table
    assert list(ranked.columns) == ["parameters", "wtp", "evppi", "se", "lower", "upper"]
    assert list(ranked["parameters"]) == ["p", "y", "u"]
    named = ev.evppi(frame, {"both": ["p", "u"], "one": "p"}, wtp=20_000).table.set_index("parameters")["evppi"]
    assert named["one"] == ranked["evppi"][0] == ev.evsi(frame, summaries="p", wtp=20_000).value
    assert named["both"] == ev.evppi(frame, ["p", "u"], wtp=20_000).value


def test_a_smoother_of_the_users_own(frame):
    def line(x, y):
        design = np.column_stack([np.ones(len(y)), y])
        return design @ np.linalg.lstsq(design, x, rcond=None)[0]

    expected = gain(line(ev.PSA(frame).net_benefit(20_000).to_numpy(), frame[["y"]].to_numpy()))
    assert ev.evsi(frame, summaries="y", wtp=20_000, method=line).value == pytest.approx(expected)
    with pytest.raises(ev.InputError, match=r"smoother returns.*shape \(400, 1\)"):
        ev.evsi(frame, summaries="y", wtp=20_000, method=lambda x, y: x[:, :1])


def test_a_result_pickles_and_prints_names_as_text(frame):
    result = ev.evppi(frame.rename(columns={"p": "<b>p\x1b"}), wtp=20_000)
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.table, result.table)
    assert [note.code for note in copy.diagnostics] == [note.code for note in result.diagnostics]
    assert "&lt;b&gt;p" in result._repr_html_()
    assert "\x1b" not in repr(result)
    with pytest.raises(ev.InputError, match="3 values"):
        _ = result.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"summaries": "y"}, "willingness to pay"),
        ({"summaries": "y", "wtp": -1}, "`wtp` must be at least 0"),
        ({"summaries": "y", "wtp": [1, np.nan]}, "`wtp` must be a finite number"),
        ({"summaries": "y", "wtp": "20000"}, "`wtp` must be a finite number"),
        ({"summaries": "y", "wtp": []}, "`wtp` is empty"),
        ({"summaries": "y", "wtp": range(10**18)}, "limit"),
        ({"summaries": "yy", "wtp": 1}, "Did you mean 'y'"),
        ({"summaries": ["y", "y"], "wtp": 1}, "'y' is repeated"),
        ({"summaries": [], "wtp": 1}, "is empty"),
        ({"summaries": "qaly_B", "wtp": 1}, "'qaly_B' is an outcome"),
        ({"summaries": "y", "wtp": 1, "method": "psreg"}, "Did you mean 'ps_reg'"),
        ({"summaries": "y", "wtp": 1, "gam_formula": "s(y)"}, "only with method='gam'"),
        ({"wtp": 1}, "summaries="),
    ],
)
def test_bad_arguments(frame, options, message):
    with pytest.raises(ev.InputError, match=message):
        ev.evsi(frame, **options)


def test_wtp_is_refused_with_net_benefit(frame):
    with pytest.raises(ev.InputError, match="Leave out `wtp`"):
        ev.evpi(ev.PSA(frame, net_benefit=["qaly_A", "qaly_B"]), wtp=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("f", "truth"), [(np.square, 0.5), (np.exp, np.exp(0.25)), (np.cos, np.exp(-0.25))])
def test_nested_intervals_cover_a_closed_form(method, f, truth):
    hits = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=2_000)
        row = ev.nested_expectation(x, rng.normal(x), f, method=method).table.iloc[0]
        hits += row["lower"] <= truth <= row["upper"]
        assert row["upper"] - row["lower"] < 0.35
    assert hits >= 54


@pytest.mark.parametrize(
    ("x", "f", "message"),
    [
        (np.ones(19), np.abs, "19 rows but `y` has 20"),
        (np.r_[np.ones(19), np.nan], np.abs, "NaN in row 19"),
        (np.ones(20), np.sum, "one value for each"),
        (-np.ones(20), np.log, "domain"),
    ],
)
def test_bad_nested_input(x, f, message):
    with pytest.raises(ev.InputError, match=message):
        ev.nested_expectation(x, np.arange(20), f)


def test_too_many_columns_are_refused_before_any_fit(tmp_path):
    def never(x, y):
        raise AssertionError("work began")

    frame = pd.DataFrame(np.random.default_rng(0).uniform(size=(30, 503))).add_prefix("z")
    psa, wide = ev.PSA(frame, net_benefit=["z501", "z502"]), list(frame)[:501]
    design = ev.studies.Custom(lambda *_: never(0, 0), parameters=wide)
    for name, call in {
        "parameters": lambda: ev.evppi(psa, {"one": "z0", "all": wide}, method=never),
        "summaries": lambda: ev.evsi(psa, summaries=wide, method=never),
        "study": lambda: ev.evsi(psa, study=design, n=10, method=never),
        "groups": lambda: ev.report(psa, tmp_path / "r.html", groups={"all": wide}, method=never),
    }.items():
        with pytest.raises(ev.InputError, match=f"`{name}`: 501 columns are too many.*limit is 500"):
            call()
