"""The result of a measure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_RESULT_ROWS
from ..phrasing import counted
from ..results import Tabular
from .diagnostics import Diagnostic
from .interval import Curve

_TITLES = {"nested_expectation": "Nested expectation", "eig": "Expected information gain (nats)"}


@dataclass(frozen=True)
class FitSample:
    """Some draws with their fitted outcomes, for the plot of where the decision changes."""

    summaries: pd.DataFrame
    fitted: Floats  # (role, strategy, draw), over the first strategy
    means: Floats  # (role, strategy), over all draws
    label: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate(Tabular):
    """A measure's values, with their standard errors and 95% intervals.

    Attributes
    ----------
    table
        Whichever of `parameters`, `method`, `n` and `wtp` apply, the measure, then `se`, `lower` and `upper`.
    measure
        The name of the column that holds the values.
    method, draws
        How the values were computed, and from how many draws.
    diagnostics
        Sentences on how far to trust the result.
    ceilings
        For an EVPPI the EVPI, and for a study's EVSI also the EVPPI of its parameters, at each threshold.
    seed, repeats, study, participants
        For a simulated study: the `rng` that repeats it, the data sets for each draw, what `n` means, and the
        number of participants at each `n`.
    """

    table: pd.DataFrame
    measure: str
    method: str | None
    draws: int
    diagnostics: tuple[Diagnostic, ...]
    strategies: tuple[str, ...] = ()
    currency: str | None = None
    ceilings: pd.DataFrame | None = None
    seed: int | None = None
    repeats: int | None = None
    study: str | None = None
    participants: dict[int, int] | None = None
    _fit: FitSample | None = None

    @property
    def value(self) -> float:
        """The value, when there is only one."""
        if len(self.table) != 1:
            raise InputError(f"This result has {len(self.table):,} values. They are in .table[{self.measure!r}].")
        return float(self.table[self.measure].iloc[0])

    def __float__(self) -> float:
        return self.value

    def _heading(self) -> str:
        title = _TITLES.get(self.measure, f"{self.measure.upper()} per person")
        parts = [f"{title}{f' ({self.currency})' if self.currency else ''} from {counted(self.draws, 'draw')}"]
        parts += [f"method {self.method}"] * bool(self.method) + [f"seed {self.seed}"] * (self.seed is not None)
        return ", ".join(parts) + ", with 95% intervals" + (f". Study: {self.study}" if self.study else "")

    def _shown(self) -> pd.DataFrame:
        if self.ceilings is None or self.study is None:
            return self.table
        if "wtp" in self.ceilings:
            return self.table.merge(self.ceilings, on="wtp", how="left")
        return self.table.merge(self.ceilings, how="cross")

    def _verdict(self) -> Sequence[str]:
        return self.diagnostics


def check_rows(curves: int, wtp: Floats | None) -> None:
    if (rows := curves * (1 if wtp is None else len(wtp))) > MAX_RESULT_ROWS:
        raise InputError(f"The result would have {rows:,} rows; the limit is {MAX_RESULT_ROWS:,}. Use coarser grids.")


def tidy(measure: str, curves: Sequence[Curve], wtp: Floats | None, **key: Sequence[Any]) -> pd.DataFrame:
    """One row for each curve and threshold, with the thresholds in the order that the user gave."""
    order = np.zeros(1, int) if wtp is None else np.argsort(np.argsort(wtp))
    columns: dict[str, object] = {name: pd.Series(labels).repeat(len(order)).to_numpy() for name, labels in key.items()}
    if wtp is not None:
        columns["wtp"] = np.tile(wtp, len(curves))
    for name, field in ((measure, "value"), ("se", "se"), ("lower", "lower"), ("upper", "upper")):
        columns[name] = np.concatenate([getattr(curve, field)[order] for curve in curves]) + 0.0
    return pd.DataFrame(columns)
