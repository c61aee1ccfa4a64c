import io
import json
import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import evsi_ps as ev
from evsi_ps.options.typed import names, numbers


@pytest.fixture
def path(frame, tmp_path):
    frame.to_csv(tmp_path / "psa.csv", index=False)
    return tmp_path / "psa.csv"


def test_summary_shows_roles_and_the_frontier(run, path):
    status, out, _ = run("summary", path, "--wtp", 20000)
    assert status == 0
    assert all(text in out for text in ("cost_A, cost_B, cost_C", "p, u, y", "icer", "frontier", "net_benefit"))


def test_each_measure_equals_python(run, path, frame):
    for arguments, expected in [
        (["evpi"], ev.evpi(frame, wtp=[0, 1e4, 2e4])),
        (["evppi"], ev.evppi(frame, wtp=[0, 1e4, 2e4])),
        (["evppi", "--group", "g=p,u"], ev.evppi(frame, {"g": ["p", "u"]}, wtp=[0, 1e4, 2e4])),
        (
            ["evsi", "--summaries", "y,u", "--method", "ps"],
            ev.evsi(frame, summaries=["y", "u"], wtp=[0, 1e4, 2e4], method="ps"),
        ),
    ]:
        for kind, parse in (("csv", lambda text: pd.read_csv(io.StringIO(text))), ("json", json.loads)):
            _, out, _ = run(*arguments, path, "--wtp", "0:20000:10000", "--format", kind)
            pd.testing.assert_frame_equal(pd.DataFrame(parse(out)), expected.table, check_dtype=False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--wtp 20000"),
        (["--wtp", "20,000"], "thousands"),
        (["--wtp", "a lot"], "not a number"),
        (["--wtp", "0:1e12:1"], "limit"),
        (["--wtp", "1", "--costs", "nope"], "--costs: there is no column 'nope'"),
        (["--wtp", "1", "-o", "/no/such/folder/out.csv"], "does not exist"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, path, arguments, message):
    status, out, err = run("evpi", path, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_input_is_never_overwritten(run, path):
    before = path.read_bytes()
    assert run("evpi", path, "--wtp", 1, "-o", path)[0] == 2
    assert path.read_bytes() == before


def test_names_written_to_csv_stay_text(run, frame, tmp_path):
    frame.rename(columns={"p": "=1+é"}).to_csv(tmp_path / "psa.csv", index=False)
    run("evppi", tmp_path / "psa.csv", "--wtp", 20000, "-o", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(tmp_path / "out.csv")["parameters"][0] == "'=1+é"


def test_lists_as_typed():
    assert names(["a, Drug (x, y)", '"b, c",Crohn\'s,d']) == ["a", "Drug (x, y)", "b, c", "Crohn's", "d"]
    assert numbers(["0:0.3:0.1", "7,2e3"], "wtp") == [0, 0.1, 0.2, 0.3, 7, 2000]
    assert numbers(["100,200"], "n") == [100, 200]


def test_enbs_of_competing_designs_equals_python(run, path, frame, tmp_path):
    (tmp_path / "own.py").write_text("def simulate(theta, n, rng):\n    return rng.normal(theta['u'], 1 / n)\n")
    designs = [
        "--study",
        "both=Binary(p, dropout=0.1) + normal-mean('u', sd=0.3)",
        "--study",
        f"own={tmp_path}/own.py:simulate",
    ]
    people = ["--population", 500, "--horizon", 8, "--delay", 1]
    costs = ["--setup-cost", "1e4,3e4", "--cost-per-participant", "both=100", "--cost-per-participant", "own=5"]
    _, out, _ = run(
        "enbs", path, "--wtp", 20000, *designs, "--n", "50:150:50", "--rng", 3, *people, *costs, "--format", "json"
    )
    study = {
        "both": ev.studies.Binary("p", dropout=0.1) + ev.studies.NormalMean("u", 0.3),
        "own": lambda theta, n, rng: rng.normal(theta["u"], 1 / n),
    }
    result = ev.evsi(frame, study=study, n=[50, 100, 150], wtp=20_000, rng=3)
    expected = ev.enbs(
        result, population=500, horizon=8, delay=1, setup_cost=(1e4, 3e4), cost_per_participant={"both": 100, "own": 5}
    )
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(out)), expected.table, check_dtype=False)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("Binery(p)", "Did you mean 'Binary'"),
        ("Binary", "cannot be read"),
        ("Binary(p, drop=1)", "It takes probability, follow_up, dropout"),
        ("Binary(p, dropout=lots)", "`dropout` must be a finite number"),
        ("Binary(y)", "between 0 and 1"),
    ],
)
def test_a_bad_design_is_named(run, path, design, message):
    status, _, err = run("evsi", path, "--wtp", 1, "--n", 5, "--study", design)
    assert status == 2
    assert message in err


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_a_long_run_shows_progress_and_stops_cleanly(path, tmp_path):
    options = [
        "--wtp",
        "20000",
        "--study",
        "Survival(p, u, follow_up=1)",
        "--n",
        "1:2000:1",
        "-o",
        tmp_path / "out.csv",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "evsi_ps", "evsi", path, *options],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert " of 2,004" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "Stopped.\n"
    assert process.returncode == 130
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("library", ["numpy", "typer", "rpy2.rinterface"])
@pytest.mark.parametrize("program", [[sys.executable, "-m", "evsi_ps"], [Path(sys.executable).with_name("evsi-ps")]])
def test_ctrl_c_while_a_library_loads_gives_no_traceback(mgcv, frame, tmp_path, program, library):
    frame.to_csv(tmp_path / "psa.csv", index=False)
    (tmp_path / "sitecustomize.py").write_text(f"""
import signal, sys
class PressesCtrlC:
    def find_spec(self, name, *_):
        if name == {library!r}:
            signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, PressesCtrlC())""")
    command = [*program, "evsi", "psa.csv", "--summaries", "y", "--wtp", "20000", "--method", "gam"]
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "Stopped.\n")


def test_a_librarys_deprecation_is_not_shown_as_a_doubt(run, path, monkeypatch):
    def evpi(*arguments, **options):
        warnings.warn("going soon", DeprecationWarning, stacklevel=1)
        return real(*arguments, **options)

    real = ev.evpi
    monkeypatch.setattr("evsi_ps.measures.voi.evpi", evpi)
    status, _, err = run("evpi", path, "--wtp", 20_000)
    assert (status, "going soon" in err) == (0, False)
