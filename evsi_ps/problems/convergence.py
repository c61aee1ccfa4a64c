"""The paper's three convergence experiments."""

import math
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from .. import checks, parallel
from ..errors import EvsiWarning
from ..measures.beyond_decisions.nested import nested_expectation
from ..measures.voi import evsi
from ..psa.psa import PSA
from ..results import Tabular, table_text
from ..sampling.multilevel import multilevel_monte_carlo
from ..sampling.nested import nested_monte_carlo
from ..smoothing.gam import Gam
from ..smoothing.methods import available
from . import published
from .journal import Journal, Key
from .paper import problem_1, problem_2, problem_3

PROBLEMS = {1: problem_1, 2: problem_2, 3: problem_3}
_SIXTH_POWERS = tuple(m**6 for m in (2, 3, 4, 5, 6, 10))
_TOLERANCES = 100, 50, 20, 10
# A tensor product of three summaries takes mgcv seconds a fit at the next size up, and there are 600 such fits.
_GAM_CAP = {1: 99_856, 2: 15_625, 3: 15_625}
_BATCH = 20


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Tabular):
    """What `reproduce` found.

    Attributes
    ----------
    table
        Each problem, method and size's mean squared error, beside the authors'.
    slopes
        The rate at which each falls with the size.
    notes
        What was left out, and why.
    """

    table: pd.DataFrame
    slopes: pd.DataFrame
    notes: tuple[str, ...]

    def heading(self) -> str:
        return f"Mean squared errors over {self.table['runs'].max()} runs, beside Hironaka and Goda's"

    def verdict(self) -> Sequence[str]:
        return [*table_text(self.slopes).splitlines(), "", *self.notes]


def _run(key: Key, seed: int) -> tuple[float, int]:
    """One estimate and its cost. `setting` is the number of samples, or for multilevel Monte Carlo the tolerance."""
    number, method, setting, run = key
    problem, rng = PROBLEMS[number], np.random.default_rng([seed, number, setting, run])  # methods share their draws
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EvsiWarning)
        if method in ("nested", "multilevel"):
            side = math.isqrt(setting)
            sampler = (
                partial(nested_monte_carlo, outer=side, inner=side)
                if method == "nested"
                else partial(multilevel_monte_carlo, tolerance=setting)
            )
            result = sampler(problem, rng=rng)
            return result.value, result.samples
        x, y = problem.draw(setting, rng)
        if problem.f:
            return nested_expectation(x, y, problem.f, method=method).value, setting
        if method == "gam_absolute":
            fitted = Gam()(x.T, y.T, None).fitted
            return float(fitted.max(axis=0).mean() - fitted.mean(axis=1).max()), setting
        psa = PSA(pd.DataFrame(np.hstack([x, y])).add_prefix("z"), net_benefit=range(x.shape[1]))
        return evsi(psa, summaries=psa.parameters.columns, method=method).value, setting


def _cells(largest: int, with_gam: bool) -> Iterator[tuple[int, str, int]]:
    for number in PROBLEMS:
        # On Problem 2 the two GAMs are the same fit, and Problem 1 has no strategies to take increments over.
        gams = ("gam", "gam_absolute") if number == 3 else ("gam",)
        for method in ("ps", "ps_reg", "ps_auto", *(gams if with_gam else ())):
            cap = min(largest, _GAM_CAP[number] if "gam" in method else largest)
            yield from (
                (number, method, size) for size in (published.SQUARES if number == 1 else _SIXTH_POWERS) if size <= cap
            )
        if number < 3:
            yield from ((number, "nested", size) for size in published.SQUARES if size <= largest)
    yield from ((3, "multilevel", tolerance) for tolerance in _TOLERANCES[: 4 if largest >= 10**6 else 2])


def _summarise(journal: Journal, cells: list[tuple[int, str, int]], runs: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = []
    for number, method, setting in cells:
        values, samples = np.array([journal.runs[number, method, setting, run] for run in range(runs)]).T
        errors = values - PROBLEMS[number].truth
        authors = published.ERRORS.get((number, method), {}).get(setting, np.nan)
        rows.append((number, method, round(samples.mean()), runs, errors.mean(), np.mean(errors**2), authors))
    table = pd.DataFrame(rows, columns=["problem", "method", "samples", "runs", "bias", "mse", "authors_mse"])
    slopes = [
        (*key, np.polyfit(np.log(own["samples"]), np.log(own["mse"]), 1)[0], published.SLOPES.get(key, np.nan))  # type: ignore[arg-type]
        for key, own in table.groupby(["problem", "method"], sort=False)
    ]
    return table, pd.DataFrame(slopes, columns=["problem", "method", "slope", "paper_slope"])


def reproduce(
    folder: str | PathLike[str] | None = None,
    *,
    quick: bool = False,
    runs: int | None = None,
    rng: int = 1,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
) -> Reproduction:
    """Rerun the paper's three convergence experiments.

    Parameters
    ----------
    folder
        Where to keep finished runs, so that a later call carries on from them.
    quick
        Whether to do 5 runs up to 1,000 draws, and not 100 up to a million.
    runs
        Another number of runs.
    rng
        The seed.
    executor, progress
        As in `evsi`.

    Returns
    -------
    Reproduction

    References
    ----------
    Hironaka and Goda (2021). An efficient estimation of nested expectations without conditional sampling.
    arXiv:2111.12278.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ev.problems.reproduce(quick=True, runs=1).slopes["problem"].unique().tolist()
    [1, 2, 3]
    """
    runs, seed = checks.whole(runs or (5 if quick else 100), "runs", 1, 100_000), checks.whole(rng, "rng")
    methods, notes = available()
    cells = list(_cells(1_000 if quick else 10**6, "gam" in methods))
    journal = Journal(None if folder is None else Path(folder), seed)
    missing = [(*cell, run) for run in range(runs) for cell in cells if (*cell, run) not in journal.runs]
    total = runs * len(cells)
    for start in range(0, len(missing), step := _BATCH if executor is None else len(cells)):
        keys = missing[start : start + step]
        journal.add(
            zip(keys, parallel.run([partial(_run, key, seed) for key in keys], executor, threads=False), strict=True)
        )
        if progress:
            progress(total - len(missing) + start + len(keys), total)
    if "gam" in methods and not quick:
        notes.append(f"For speed, the GAM stops at N = {_GAM_CAP[1]:,} on Problem 1 and {_GAM_CAP[3]:,} on the others.")
    return Reproduction(*_summarise(journal, cells, runs), tuple(notes))
