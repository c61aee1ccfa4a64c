"""Time and memory beside an earlier commit, in one run: python benchmarks/release.py [COMMIT]

Each version runs in a process of its own, and they take turns. A first call on a PSA is timed apart from a second.
"""

import json
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from earlier import ROOT, package_at, printed_by
from timing import show

FIRST_RELEASE = "587a3bb"
TURNS, SECONDS = 3, 1.0
Task = tuple[Callable[[], Any], Callable[[Any], Any], int]  # a new PSA, what to do with it, and the target


def tasks() -> dict[str, Task]:
    import evsi_ps as ev  # whichever version is first on the path

    def many_strategies() -> ev.PSA:
        rng, doses = np.random.default_rng(0), np.linspace(-1, 1, 300)
        y = rng.normal(size=(10_000, 3))
        net_benefit = 0.2 * doses * y[:, 1:2] - (doses - 0.4 * y[:, :1]) ** 2 + rng.normal(0, 0.5, (10_000, 300))
        return ev.PSA(pd.DataFrame(np.hstack([net_benefit, y])).add_prefix("z"), net_benefit=range(300))

    trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b")
    sweep = {"n": range(25, 601, 25), "wtp": np.linspace(0, 150_000, 501)}
    return {
        "One size": (ev.example, lambda psa: ev.evsi(psa, study=trial, n=200, wtp=75_000, rng=1), 2),
        "Three summaries": (ev.example, lambda psa: ev.evsi(psa, summaries=["y1", "y2", "y3"], wtp=75_000), 2),
        "24 sizes by 501 WTPs": (ev.example, lambda psa: ev.evsi(psa, study=trial, rng=1, **sweep), 2),
        "300 strategies": (many_strategies, lambda psa: ev.evsi(psa, summaries=["z300", "z301", "z302"]), 3),
    }


def measure(task: Task) -> dict[str, float]:
    new_psa, call, _ = task
    first: list[float] = []
    again: list[float] = []
    while len(first) < 2 or sum(first) < SECONDS / 2:
        psa = new_psa()
        for times in (first, again):
            start = time.perf_counter()
            call(psa)
            times.append(time.perf_counter() - start)
    psa = new_psa()
    tracemalloc.start()
    call(psa)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"first": min(first), "again": min(again), "memory": peak}


def measured_in(folder: Path) -> pd.DataFrame:
    return pd.DataFrame(printed_by(__file__, folder)).T


def main(commit: str) -> None:
    with package_at(commit) as folder:
        turns = [(measured_in(folder), measured_in(ROOT)) for _ in range(TURNS)]
    then, now = (pd.concat(tables).groupby(level=0).min() for tables in zip(*turns, strict=True))
    for name, (*_, target) in tasks().items():
        faster = then.loc[name] / now.loc[name]
        show(f"{name}: times faster", faster["first"], f">= {target}", f"{now.loc[name, 'first']:.3f} s")
        show(f"{name}: times faster on a PSA that was used before", faster["again"], f">= {target}")
        show(f"{name}: peak memory over the earlier", 1 / faster["memory"], "<= 1")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--in"]:
        sys.path.insert(0, sys.argv[2])
        print(json.dumps({name: measure(task) for name, task in tasks().items()}))
    else:
        main(sys.argv[1] if sys.argv[1:] else FIRST_RELEASE)
