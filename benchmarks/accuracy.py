"""Accuracy and coverage of the default estimator, beside mgcv and an oracle on the same draws.

    python benchmarks/accuracy.py [--runs 100] [--mgcv-runs 30] [--sizes 1000 10000] [CASE ...]

mgcv's estimates take far longer than ours, so they are kept in build/ and reused.
"""

import argparse
import json
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from cases import CASES

import evsi_ps as ev
from evsi_ps.arrays import Floats

KEPT = Path(__file__).parent.parent / "build" / "mgcv"


def mgcv_runs(name: str, size: int, runs: int) -> Floats:
    """(run, model): additive terms, and for up to four summaries a tensor product."""
    path, case = KEPT / f"{name}-{size}.json", CASES[name]
    rows = json.loads(path.read_text()) if path.exists() else []
    for run in range(len(rows), runs):
        psa, _ = case.sample(size, run)
        levels = psa.parameters.nunique()
        additive = " + ".join(f"s({y}, bs='cr', k={min(10, count)})" if count > 2 else y for y, count in levels.items())
        fit = partial(ev.evsi, psa, summaries=levels.index, wtp=case.wtp, method="gam")
        rows.append([fit(gam_formula=additive).value, *([fit().value] if len(levels) <= 4 else [])])
        path.write_text(json.dumps(rows))
    return np.array(rows[:runs])


def score(name: str, size: int, runs: int, beside_mgcv: int) -> dict[str, object]:
    warnings.simplefilter("ignore", ev.EvsiWarning)
    case, rows = CASES[name], []
    for run in range(runs):
        psa, oracle = case.sample(size, run)
        result = ev.evsi(psa, summaries=psa.parameters.columns, wtp=case.wtp)
        rows.append([*result.table[["evsi", "lower", "upper"]].iloc[0], oracle, result.ceilings["evpi"][0]])
    value, lower, upper, oracle, evpi = np.array(rows).T

    def error(estimates: Floats) -> float:
        """Root mean squared error. Below 1% of the EVPI it changes no decision, and counts as that."""
        return max(float(np.sqrt(np.mean((estimates - case.truth) ** 2))), 0.01 * evpi.mean())

    best_mgcv = min(map(error, mgcv_runs(name, size, beside_mgcv).T), default=np.nan)
    return {
        "case": name,
        "draws": size,
        "vs_mgcv": error(value[: beside_mgcv or None]) / best_mgcv,
        "vs_oracle": error(value) / error(oracle),
        "coverage": np.mean((lower <= case.truth) & (case.truth <= upper)),
        "width": np.mean(upper - lower) / error(value),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--mgcv-runs", type=int, default=30)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 10_000])
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    KEPT.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(args.workers, get_context("spawn")) as pool:
        cells = [(name, size) for size in args.sizes for name in args.cases or CASES]
        futures = [pool.submit(score, *cell, args.runs, min(args.runs, args.mgcv_runs)) for cell in cells]
        board = pd.DataFrame(future.result() for future in futures)
    print(board.pivot(index="case", columns="draws").loc[args.cases or list(CASES)].to_string(float_format="%.2f"))
    means = np.exp(np.log(board[["vs_mgcv", "vs_oracle"]]).mean())
    print(
        f"\nError against mgcv {means['vs_mgcv']:.2f} (median {board['vs_mgcv'].median():.2f}, worst "
        f"{board['vs_mgcv'].max():.2f}), against the oracle "
        f"{means['vs_oracle']:.2f} (worst {board['vs_oracle'].max():.2f}); coverage {board['coverage'].mean():.1%} "
        f"(worst {board['coverage'].min():.0%}); median width {board['width'].median():.1f} errors."
    )


if __name__ == "__main__":
    main()
