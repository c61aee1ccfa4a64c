"""What a user waits for, beside an earlier commit and in one run: python benchmarks/release.py [COMMIT]

Each version runs in processes of its own, and they take turns. The best time of each counts.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import waits
from earlier import ROOT, package_at
from timing import seconds, show

BEFORE_THE_TUNING = "7832ece"
TURNS = 7


def in_a_process(folder: Path, scratch: str, *arguments: object) -> str:
    """Run Python with a folder's package. As after an install, its code is compiled only once."""
    env = os.environ | {"PYTHONPATH": str(folder), "PYTHONPYCACHEPREFIX": scratch, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=scratch, env=env, capture_output=True, text=True, check=True).stdout


def of_a_command(arguments: list[object], folder: Path, scratch: str) -> float:
    start = time.perf_counter()
    in_a_process(folder, scratch, "-m", "evsi_ps", *arguments)
    return time.perf_counter() - start


def of_a_call(name: str, runs: int, folder: Path, scratch: str) -> float:
    """With one run it is the process's first call. With more, the best is a warm one."""
    return float(in_a_process(folder, scratch, Path(__file__).resolve(), "--call", name, runs))


DEMO = ["report", "example.csv", ROOT / "vignettes/example.toml", "-o", "report.html"]
WORK: dict[str, tuple[Callable[[Path, str], float], float]] = {
    "evsi-ps --help": (partial(of_a_command, ["--help"]), 2),
    "The demo's report, from the command line": (partial(of_a_command, DEMO), 2),
    "best_size for a Weibull trial, with priors, first call": (partial(of_a_call, "weibull_best_size", 1), 2),
    "Five sizes by 501 WTPs, warm": (partial(of_a_call, "sizes_by_wtps", 6), 1.5),
    "Ranking 100 parameters, warm": (partial(of_a_call, "ranking", 4), 2),
}


def main(commit: str) -> None:
    with package_at(commit) as earlier, tempfile.TemporaryDirectory() as scratch:
        in_a_process(ROOT, scratch, "-m", "evsi_ps", "example", "-o", "example.csv")
        for name, (timed, target) in WORK.items():
            turns = [(timed(earlier, scratch), timed(ROOT, scratch)) for _ in range(TURNS)]
            then, now = map(min, zip(*turns, strict=True))
            show(f"{name}: times as fast", then / now, f">= {target}", f"{then:.2f} s, {now:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--call"]:
        print(*seconds(getattr(waits, sys.argv[2])(), runs=int(sys.argv[3])))
    else:
        main(sys.argv[1] if sys.argv[1:] else BEFORE_THE_TUNING)
