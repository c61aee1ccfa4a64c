"""Inputs are never overwritten, targets are checked first, and what is typed arrives as it was meant."""

import errno
import hashlib
import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import ROOT

from evsi_ps.cli import commands, flags, main
from evsi_ps.loading import source
from evsi_ps.options.reading import Options

on_posix = pytest.mark.skipif(os.name == "nt", reason="uses POSIX locks and devices")


@pytest.fixture
def folder(frame, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    frame.rename(columns={"p": "p_é治"}).to_csv("psa.csv", index=False)
    frame.iloc[:, 3:].to_csv("results.csv", index=False)
    Path("CODAindex.txt").write_text("p 1 200\n")
    for number, part in ((1, frame[:200]), (2, frame[200:])):
        part["p"].reset_index(drop=True).to_csv(f"CODAchain{number}.txt", sep=" ", header=False)
    Path("own.py").write_text("def simulate(theta, n, rng):\n    return rng.binomial(n, theta['p'])\n")
    Path("a.toml").write_text("wtp = 20000\n[psa]\nfiles = ['results.csv', 'CODAindex.txt']\n")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(source, "reading_call", lambda _: pytest.fail("the PSA was read first"))


STUDY = ["--study", "own.py:simulate", "--n", 50, "--wtp", 20000]


@pytest.mark.parametrize(
    "arguments",
    [
        ["evpi", "~/psa.csv", "--wtp", 1, "-o", "~/psa.csv"],
        ["evpi", "~/psa.csv", "--wtp", 1, "-o", "psa.csv"],
        ["evsi", "psa.csv", *STUDY, "-o", "own.py"],
        ["report", "psa.csv", *STUDY, "-o", "own.py"],
        ["evpi", "results.csv", "CODAindex.txt", "--wtp", 1, "-o", "CODAchain2.txt"],
        ["evpi", "results.csv", "CODAchain1.txt", "--wtp", 1, "-o", "CODAindex.txt"],
        ["report", "a.toml", "-o", "CODAchain1.txt"],
        ["report", "--config", "~/a.toml", "-o", "a.toml"],
    ],
)
def test_an_output_never_replaces_an_input(folder, run, no_work, arguments):
    before = contents(folder)
    status, _, err = run(*arguments)
    assert (status, contents(folder)) == (2, before)
    assert "one of the input files" in err


def test_every_file_read_is_in_the_reports_checksums(folder, run):
    assert run("report", "a.toml", *STUDY)[0] == 0
    page = Path("report.html").read_text(encoding="utf-8")
    for name in ("results.csv", "CODAindex.txt", "CODAchain1.txt", "CODAchain2.txt", "own.py", "a.toml"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in page


def test_jags_monitors_that_pool_the_chains(folder, run):
    Path("CODAindex0.txt").write_text("pD 1 200\n")
    Path("CODAchain0.txt").write_text(Path("CODAchain1.txt").read_text())
    for files in (["CODAindex.txt"], sorted(folder.glob("CODA*"))):
        status, out, _ = run("summary", "results.csv", *files)
        assert (status, out.splitlines()[0]) == (0, "PSA with 400 draws, 3 strategies and 1 parameter")
    Path("half.csv").write_text("".join(Path("results.csv").read_text().splitlines(True)[:201]))
    for name in ("CODAindex0.txt", "CODAchain0.txt"):
        assert "Parameters:    pD" in run("summary", "half.csv", name)[1]


def test_a_read_only_target_is_found_before_the_work(folder, run, no_work):
    Path("out.csv").write_text("kept")
    Path("out.csv").chmod(0o444)
    assert "read-only" in run("evpi", "psa.csv", "--wtp", 1, "-o", "out.csv")[2]


@on_posix
def test_a_locked_or_unwritable_target_is_found_before_the_work(folder, run, no_work):
    import fcntl

    with Path("out.csv").open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "locked by another program" in run("evpi", "psa.csv", "--wtp", 1, "-o", "out.csv")[2]
    assert "Cannot write" in run("evpi", "psa.csv", "--wtp", 1, "-o", "x" * 300)[2]


@pytest.mark.parametrize("room", [0, 10])
def test_a_full_disk_gives_one_message_and_leaves_no_part_file(folder, run, monkeypatch, room):
    def write_bytes(path, content):
        with path.open("wb") as stream:
            stream.write(content[:room])
        if len(content) > room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("out.csv").write_text("kept")
    before = contents(folder)
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    status, _, err = run("evpi", "psa.csv", "--wtp", 20000, "-o", "out.csv")
    assert (status, err.count("\n"), contents(folder)) == (2, 1, before)
    assert "Free some space" in err


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "evsi_ps", *arguments], stderr=subprocess.PIPE, check=False, **options)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_gives_one_message(folder):
    with open("/dev/full", "w") as full:
        result = command("evpi", "psa.csv", "--wtp", "20000", stdout=full)
    assert (result.returncode, result.stderr.count(b"\n")) == (2, 1)


def test_data_is_utf_8_under_a_windows_code_page(folder):
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = command("evppi", "psa.csv", "--wtp", "20000", "--format", "csv", stdout=subprocess.PIPE, env=env)
    assert "p_é治," in result.stdout.decode("utf-8")


@pytest.mark.parametrize(
    "typed",
    [
        ["--wtp", "20.000"],
        ["--wtp", "0:50.000:1000"],
        ["--n", "2,500"],
        ["--n", "500,1,500"],
        ["--n", "1.000"],
        ["--population", "20.000"],
        ["--population", "20,000"],
        ["--setup-cost", "1.500.000"],
    ],
)
def test_thousands_separators_are_queried(folder, run, typed):
    usual = {"--wtp": 20000, "--n": 50, "--population": 100, "--horizon": 5, "--study": "Binary(u)"}
    status, _, err = run("enbs", "psa.csv", *(x for item in (usual | dict([typed])).items() for x in item))
    assert (status, "thousands" in err, typed[0] in err) == (2, True, True)


def test_small_numbers_can_still_be_typed(folder, run):
    assert run("evsi", "psa.csv", "--wtp", "20.0000", "--study", "Binary(u)", "--n", 2, "--n", "50,100")[0] == 0
    assert "read as two sizes" in run("evsi", "psa.csv", "--wtp", 1, "--study", "Binary(u)", "--n", "12,500")[2]
    Path("a.toml").write_text("wtp = 20.000\n")
    assert "20.000 was read as 20" in run("report", "psa.csv", "a.toml")[2]


def test_a_repeated_role_file_adds_to_the_first(folder, run, frame):
    typed = []
    for role, like in (("costs", "cost"), ("effects", "qaly")):
        for number, part in enumerate((frame.filter(like=like).iloc[:, :2], frame.filter(like=like).iloc[:, 2:])):
            part.to_csv(f"{role}{number}.csv", index=False)
            typed += [f"--{role}-file", f"{role}{number}.csv"]
    asked = ("--wtp", 20000, "--format", "csv")
    assert run("evpi", *typed, *asked)[1] == run("evpi", "psa.csv", *asked)[1] != ""


def test_windows_arguments_are_not_rewritten(folder, monkeypatch):
    seen = {}
    monkeypatch.setattr(commands, "app", lambda **options: seen.update(options))
    main([])
    assert seen["windows_expand_args"] is False
    for name in ("psa[1].csv", "psa1.csv"):
        Path(name).touch()
    monkeypatch.setattr(flags.sys, "platform", "win32")
    assert flags._paths(["psa[1].csv"], "files") == [Path("psa[1].csv")]
    assert flags._paths(["CODAc*"], "files") == [Path(f"CODAchain{k}.txt") for k in (1, 2)]


def test_every_reading_option_reaches_every_interface_and_its_manual():
    typed = {flag for option in typer.main.get_command(commands.app).commands["summary"].params for flag in option.opts}
    manuals = [(ROOT / path).read_text(encoding="utf-8") for path in ("docs/files.md", "R/R/psa.R")]
    for option in Options.options():
        assert "--" + option.name.replace("parameters", "parameter-columns").replace("_", "-") in typed
        assert all(f"`{option.name}`" in manual for manual in manuals), option.name
