import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import evsi_of, gain, need

import evsi_ps as ev
from evsi_ps.smoothing.gam import translate


def direct_fit(tmp_path, responses, y, terms):
    """Fitted increments over the first column, from an R process of their own."""
    data = pd.DataFrame(y, columns=list("abcdef")[: y.shape[1]])
    increments = pd.DataFrame(responses[:, 1:] - responses[:, :1]).add_prefix("z")
    data.join(increments).to_csv(tmp_path / "data.csv", index=False)
    script = "; ".join(
        f"writeLines(sprintf('%.17g', fitted(mgcv::gam({name} ~ {terms}, data = read.csv('data.csv')))))"
        for name in increments
    )
    printed = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    return np.column_stack([np.zeros(len(y)), *np.array(printed.stdout.split(), float).reshape(-1, len(y))])


@pytest.mark.parametrize(
    ("width", "terms"),
    [
        (1, "te(a, bs='cr')"),
        (2, "te(a, b, bs='cr')"),
        (4, "te(a, b, c, d, bs='cr', k=4)"),
        (5, "+".join(f"s({name}, bs='cr')" for name in "abcde")),
    ],
)
def test_against_mgcv(mgcv, tmp_path, width, terms):
    rng = np.random.default_rng(width)
    y = rng.normal(size=(400, width))
    x = np.column_stack([rng.normal(size=400), np.sin(y).sum(1) + rng.normal(size=400)])
    assert evsi_of(x, y, method="gam").value == pytest.approx(gain(direct_fit(tmp_path, x, y, terms)), rel=1e-6)


def test_costs_and_effects_are_fitted_separately_with_the_users_formula(mgcv, tmp_path, frame):
    hostile = 'u"); stop("ran'
    y, terms = frame[["y", "u"]].to_numpy(), "s(a, k=4) + I(b^2)"
    costs, effects = (direct_fit(tmp_path, frame.filter(like=role).to_numpy(), y, terms) for role in ("cost", "qaly"))
    result = ev.evsi(
        frame.rename(columns={"u": hostile}),
        summaries=["y", hostile],
        wtp=[18_000, 22_000],
        method="gam",
        gam_formula=f"s(y, k=4) + I(`{hostile}`^2)",
    )
    expected = [gain(wtp * effects - costs) for wtp in (18_000, 22_000)]
    assert list(result.table["evsi"]) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("levels", [[1], [2], [3], [2, 2], [2, 4], [3, 3, 2]])
def test_few_distinct_values_recover_the_cell_means(mgcv, levels):
    rng = np.random.default_rng(0)
    y = rng.integers(0, levels, (600, len(levels))).astype(float)
    mean = np.column_stack([np.zeros(600), y.prod(1) - 0.5])
    assert evsi_of(mean + rng.normal(0, 0.01, mean.shape), y, method="gam").value == pytest.approx(gain(mean), abs=3e-3)


@pytest.mark.parametrize(
    ("formula", "message"),
    [("s(a) + system('ls')", "cannot call 'system'"), ("s(ab)", "Did you mean"), ("s(a); b", "cannot be read")],
)
def test_a_formula_holds_only_terms(formula, message):
    with pytest.raises(ev.InputError, match=message):
        translate(formula, ["a", "b"])


def test_a_failed_fit_is_an_input_error(mgcv, frame):
    with pytest.raises(ev.InputError, match="mgcv could not fit"):
        ev.evsi(frame, summaries="y", wtp=1, method="gam", gam_formula="s(y, k=300)")


@pytest.mark.parametrize("absent", ["rpy2", "rpy2.rinterface"])
def test_without_rpy2_the_rest_works_and_gam_names_the_cure(absent):
    script = f"""
import sys; sys.modules[{absent!r}] = None
import evsi_ps as ev
print(ev.evsi(ev.example(200), summaries="y3", wtp=75e3).measure)
try: ev.evsi(ev.example(200), summaries="y3", wtp=75e3, method="gam")
except ev.InputError as error: print(error)"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("evsi\n")
    assert "rpy2==3.6.1 rpy2-rinterface==3.6.1 rpy2-robjects==3.6.1" in printed or "Install R" in printed


def test_starting_r_leaves_the_library_path_of_later_processes_alone(mgcv):
    script = """
import os, evsi_ps as ev
before = os.environ.get("LD_LIBRARY_PATH")
ev.evsi(ev.example(200), summaries="y3", wtp=75e3, method="gam")
assert os.environ.get("LD_LIBRARY_PATH") == before"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_ctrl_c_stops_r_and_leaves_it_fit_for_the_next_call(mgcv):
    script = """
import signal, evsi_ps as ev
from evsi_ps.smoothing import embedded
def value(): return ev.evsi(ev.example(200), summaries="y3", wtp=75e3, method="gam").value
def own_handler(*_): raise KeyboardInterrupt("own")
signal.signal(signal.SIGINT, own_handler)
before = value()
try: embedded.function("function() { tools::pskill(Sys.getpid(), tools::SIGINT); repeat sqrt(runif(9)) }")()
except KeyboardInterrupt as stop: print(stop, value() == before)"""
    done = subprocess.run([sys.executable, "-W", "ignore", "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr.strip()) == ("own True\n", "")


def test_if_rs_libraries_cannot_be_loaded_that_is_the_cause_given():
    from evsi_ps.smoothing import mgcv

    need(shutil.which("R"), "R is not installed")
    last = OSError("cannot load library '/env/lib/R/lib/libR.so'")
    last.__context__ = ImportError("libicuuc.so.75: cannot open shared object file: No such file or directory")
    said = mgcv._why_r_did_not_start(last)
    assert "libicuuc.so.75" in said
    assert "pip install" not in said


def test_an_additive_fit_claims_no_limit_on_an_interaction(mgcv):
    a, b = np.random.default_rng(1).normal(size=(2, 1_000))
    frame = pd.DataFrame({"a": a, "b": b, "nb_old": 0.0, "nb_new": a * b})
    found = ev.evppi(frame, ["a", "b"], method="gam", gam_formula="s(a) + s(b)")
    assert found.value < 0.5 / np.pi < 1 / np.pi < found.table["upper"][0]
    assert [note.code for note in found.diagnostics if note.code != "reading"] == ["missed"]
    nested = ev.nested_expectation(a * b, frame[["a", "b"]], np.square, method="gam", gam_formula="a + b")
    assert nested.value < 0.1 < 1 < nested.table["upper"][0]
