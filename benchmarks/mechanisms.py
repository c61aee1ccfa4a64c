"""What each part of the default estimator is worth: the accuracy cases with that part switched off.

    python benchmarks/mechanisms.py [--runs 30 0] [MECHANISM ...]

Every mechanism meets the same draws, so small differences are real. `--runs` are at 1,000 and at 10,000 draws.
"""

import argparse
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from cases import CASES

from evsi_ps import EvsiWarning
from evsi_ps.arrays import Floats
from evsi_ps.measures.estimator import decision, interval
from evsi_ps.measures.with_priors.decision import decision_of
from evsi_ps.parallel import one_blas_thread
from evsi_ps.psa.psa import draws_of
from evsi_ps.smoothing import adaptive, basis, levels, screen, search, terms
from evsi_ps.smoothing.methods import DEFAULT, resolve

SIZES = (1_000, 10_000)
Switch = Callable[[], AbstractContextManager[Any]]


def setting(owner: object, **values: object) -> Switch:
    return partial(patch.multiple, owner, **values)


def without_shapes(shapes: slice) -> Switch:
    shares = levels.SHAPE_SHARES.copy()
    shares[shapes] = 1e-100
    return setting(levels, SHAPE_SHARES=shares)


def nothing(*_: object) -> list[Any]:
    return []


def plain_variance(self: basis.Basis, columns: Floats, residuals: Floats) -> Floats:
    return np.eye(len(columns))


SWITCHES: dict[str, Switch] = {
    "none": nullcontext,
    "waves": without_shapes(slice(3, 12)),
    "steps": without_shapes(slice(12, 13)),
    "contrast axes": setting(terms, contrast_axes=nothing),
    "index axes": setting(terms, index_axes=nothing),
    "first parents": setting(terms, first_parents=nothing),
    "found parents": setting(search, MOST_PARENTS=0),
    "own shape": setting(search.Search, _pieces=lambda self, term: [term.block]),
    "triples": setting(search.Search, _triple=nothing),
    "joint lines": setting(search.Search, _lines=nothing),
    "easy lines": setting(levels, LINES=levels.OTHERS / 4),
    "easy bends": setting(levels, BENDS=0),
    "near misses": setting(search, HOPEFUL=0),
    "variance cap": setting(screen, VARIANCE_CAP=np.inf),
    "robust test": setting(basis.Basis, _sandwich=plain_variance),
    "second hearing": setting(basis.Basis, _second_hearing=lambda *_: 0.0),
    "noise floor": setting(basis, NOISE_FLOOR=1e-6),
    "reduced rank": setting(adaptive, noise_edge=lambda *_: 0.0),
    "noise correction": setting(interval, corrected=lambda fitted, noise, *gap: CORRECTED(fitted, 0 * noise, *gap)),
    "misfit correction": setting(interval, HALFWAY_GAP=np.inf),
    "skew": setting(interval, MOST_SKEW=0),
    "undetected": setting(adaptive, UNDETECTED=0),
    "unseen": setting(decision, UNSEEN_DRAWS=0, UNSEEN_PER_DEGREE=0),
}
CORRECTED = interval.corrected


def score(name: str, size: int, runs: int, mechanisms: list[str]) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", EvsiWarning)
    case, found, evpi = CASES[name], {mechanism: [] for mechanism in mechanisms}, 0.0
    for run in range(runs):
        draws = draws_of(case.sample(size, run)[0])
        today = decision_of(draws, None if case.wtp is None else np.array([case.wtp], float))
        today = today.about(column.name for column in draws.parameters)
        evpi += today.perfect.value[0] / runs
        for mechanism in mechanisms:
            with SWITCHES[mechanism](), one_blas_thread():
                curve = today.value(resolve(DEFAULT), draws.parameter_values)[0]
            found[mechanism].append([curve.value[0], curve.lower[0], curve.upper[0]])
    rows = []
    for mechanism, values in found.items():
        value, lower, upper = np.array(values).T
        error = max(float(np.sqrt(np.mean((value - case.truth) ** 2))), 0.01 * evpi)  # as in accuracy.py
        covered = int(np.sum((lower <= case.truth) & (case.truth <= upper)))
        rows.append(
            {"mechanism": mechanism, "cell": f"{name}, {size}", "error": error, "covered": covered, "runs": runs}
        )
    return rows


def summary(board: pd.DataFrame) -> pd.DataFrame:
    errors, covered = (board.pivot(index="cell", columns="mechanism", values=name) for name in ("error", "covered"))
    runs = board.groupby("cell")["runs"].first()
    ratios, lost = errors.div(errors["none"], axis=0), covered.rsub(covered["none"], axis=0).div(runs, axis=0)
    columns = {
        "error": np.exp(np.log(ratios).mean()),
        "worst error": ratios.max(),
        "in": ratios.idxmax(),
        "coverage, %": 100 * covered.sum() / runs.sum(),
        "worst loss, %": 100 * lost.max(),
        "of": lost.idxmax(),
    }
    return pd.DataFrame(columns).loc[board["mechanism"].unique()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mechanisms", nargs="*", metavar="MECHANISM")
    parser.add_argument("--runs", type=int, nargs=2, default=[30, 0])
    args = parser.parse_args()
    mechanisms = ["none", *args.mechanisms] if args.mechanisms else list(SWITCHES)
    cells = [(name, size, runs) for size, runs in zip(SIZES, args.runs, strict=True) if runs for name in CASES]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        futures = [pool.submit(score, *cell, mechanisms) for cell in cells]
        board = pd.DataFrame(row for future in futures for row in future.result())
    print(summary(board).to_string(float_format="%.3f"))


if __name__ == "__main__":
    main()
