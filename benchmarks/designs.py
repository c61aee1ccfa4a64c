"""The designs' intervals at 1,000 draws, and what survival designs and the search for a size cost at 10,000.

python benchmarks/designs.py [--runs 200] [--only coverage | speed]
"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from timing import seconds, show

import evsi_ps as ev
from evsi_ps import studies as s

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from known_values import KNOWN

warnings.simplefilter("ignore", ev.EvsiWarning)


def coverage(name: str, runs: int) -> float:
    known, covered = KNOWN[name], 0
    truth = known.oracle()
    for run in range(runs):
        row = ev.evsi(known.random_psa(1_000, run), study=known.study, rng=run, **known.size).table.iloc[0]
        covered += row["lower"] <= truth <= row["upper"]
    return covered / runs


def survival_speed() -> None:
    psa = KNOWN["TimeToEvent"].random_psa(10_000, 1)
    value = partial(ev.evsi, psa, rng=1)
    binary = partial(value, study=s.TwoArmBinary("s0_24", "s1_24", informs="both"), n=100)
    trial, ongoing = KNOWN["TimeToEvent"].study, KNOWN["OngoingTrial, 12"].study
    of_binary, small, large, of_ongoing, of_table = seconds(
        binary,
        partial(value, study=trial, n=100),
        partial(value, study=trial, n=10_000),
        partial(value, study=ongoing, follow_up=12),
        partial(value, study=KNOWN["SurvivalAt"].study, follow_up=12),
    )
    show("TimeToEvent with two Weibull curves, over TwoArmBinary", small / of_binary, "5", f"{small:.2f} s")
    show("OngoingTrial, over TwoArmBinary", of_ongoing / of_binary, "5")
    show("OngoingTrial with 16 columns of survival, over TwoArmBinary", of_table / of_binary, "5")
    show("TimeToEvent at n = 10,000, over n = 100", large / small, "2")


def search_speed() -> None:
    terms = {"population": 2_000, "horizon": 10, "setup_cost": 5e5, "cost_per_participant": 1_500, "delay": 1}
    sizes = np.arange(1, 16) * 40
    for name in ("normal", "TimeToEvent"):
        psa, study = KNOWN[name].random_psa(10_000, 1), KNOWN[name].study
        search, grid = seconds(
            partial(ev.best_size, psa, study=study, rng=1, **terms),
            lambda psa=psa, study=study: ev.enbs(ev.evsi(psa, study=study, n=sizes, rng=1), **terms),
        )
        show(f"best_size over a grid of 15 sizes: {name}", search / grid, "1", f"{search:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--only", choices=["coverage", "speed"])
    args = parser.parse_args()
    if args.only != "coverage":
        survival_speed()
        search_speed()
    if args.only != "speed":
        with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
            for name, share in zip(KNOWN, pool.map(partial(coverage, runs=args.runs), KNOWN), strict=True):
                show(f"Coverage, %: {name}", 100 * share, "90")


if __name__ == "__main__":
    main()
