"""The result of a measure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...limits import MAX_RESULT_ROWS
from ...notes import Note
from ...phrasing import counted, exact
from ...results import Tabular
from ...scenarios.each import said_once
from ...scenarios.price import Price
from ...studies.base import Plan, SizeName
from ..estimator.interval import ValueCurve
from ..estimator.means import Means

_TITLES = {"nested_expectation": "Nested expectation", "eig": "Expected information gain (nats)"}
_TITLES |= dict.fromkeys(("evppivar", "evsivar"), "Expected fall in variance")
IN_MONEY = {"evpi": "EVPI", "evppi": "EVPPI", "evsi": "EVSI", "expected_loss": "Expected loss"}
AMOUNTS = (*IN_MONEY, "limit", "uncertainty_burden", "strategy_burden", "se", "lower", "upper")  # columns, per person
HEALTH = "units of effect"  # in place of a currency, for net health benefit


_ROUNDING = 0.005  # by which a value, as a share of itself, may have been moved for show
CHANGED = (
    "Some values are outside their own intervals, so they were changed after they were computed, and `se`, `lower` and "
    "`upper` no longer describe them. Scale those too; or use population_value or net_health_benefit, which do."
)


def axis_of(table: pd.DataFrame) -> SizeName | None:
    """The column that gives a simulated study's size."""
    return "n" if "n" in table else "follow_up" if "follow_up" in table else None


def size_text(axis: str, size: float) -> str:
    return f"n = {exact(size)}" if axis == "n" else f"a further follow-up of {exact(size)}"


@dataclass(frozen=True)
class FitSample:
    """Some draws with their fitted outcomes, for the plot of where the decision changes."""

    summaries: dict[str, Floats]
    fitted: Floats  # (role, strategy, draw), over the first strategy
    means: Floats  # (role, strategy), over all draws
    label: str = ""  # of the row that they are from


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate(Tabular):
    """A measure's values, with their standard errors and 95% intervals.

    Attributes
    ----------
    table
        Whichever of `scenario`, `method`, `parameters`, `strategy`, `study`, `n`, `follow_up` and `wtp` apply, the
        measure, then `se`, `lower` and `upper`.
    measure
        The name of the column that holds the values.
    method, draws
        How the values were computed, and from how many draws.
    strategies, currency
        Those of the PSA.
    basis
        What it was computed from, in a line: the strategies, with their mean outcomes.
    diagnostics
        Sentences on how far to trust the result. Each has a `code`, and `serious` is true if it was also a warning.
    ceilings
        For an EVPPI the EVPI, and for a study's EVSI also the EVPPI of its parameters, at each threshold. With
        `heterogeneity` or `bias`, also the `limit` of the EVSI as the study grows.
    decisions
        For an EVSI: the table's keys, `strategy`, and the `probability` that it is chosen after the study.
    seed, repeats
        For a simulated study, the `rng` that repeats the run, and the number of data sets for each draw.
    studies, participants
        Each design's description by name, and its head count by name and `n`. A lone design's name is "".
    assumptions
        For each design by name, what valuing it takes for granted, in plain words.
    people
        For a population value, the discounted number of people; otherwise None, and values are per person.
    scenarios
        For `Scenarios`, each one's own result by its name.
    explained, equivalent_runs
        If the PSA has priors: the share of the variance in net benefit that its emulator explains out of sample, and
        about how many runs would be as precise without them. Both are for the largest value.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> result = ev.evpi(ev.example(), wtp=[50_000, 75_000])
    >>> list(result.table)
    ['wtp', 'evpi', 'se', 'lower', 'upper']
    """

    table: pd.DataFrame
    measure: str
    method: str | None
    draws: int
    diagnostics: tuple[Note, ...]
    strategies: tuple[str, ...] = ()
    currency: str | None = None
    basis: str | None = None
    ceilings: pd.DataFrame | None = None
    seed: int | None = None
    repeats: int | None = None
    studies: dict[str, str] | None = None
    participants: dict[tuple[str, Any], int] | None = None
    assumptions: dict[str, list[str]] | None = None
    people: float | None = None
    explained: float | None = None
    equivalent_runs: int | None = None
    decisions: pd.DataFrame | None = None
    scenarios: dict[str, "Estimate"] | None = None
    # For its plots and its ENBS.
    price: Price | None = None
    fit: FitSample | None = None
    plans: dict[tuple[str, Any], Plan] | None = None  # by design and size
    means: Means | None = None
    covariances: pd.DataFrame | None = None  # the table's keys; then of its error with each strategy's mean net benefit

    def __post_init__(self) -> None:
        if self.plans is None and self.participants is not None:  # as in a table, or a result saved by 0.1.0
            object.__setattr__(self, "plans", {cell: Plan((heads,)) for cell, heads in self.participants.items()})

    @property
    def value(self) -> float:
        """The value, when there is only one."""
        if len(self.table) != 1:
            raise InputError(f"This result has {len(self.table):,} values. They are in .table[{self.measure!r}].")
        return float(self.table[self.measure].iloc[0])

    @property
    def break_even(self) -> float:
        """For a price, at one WTP: the reduction at which the strategy is as good as the best other."""
        if self.price is None or len(self.price.break_even) != 1:
            raise InputError("A break-even needs the scenarios of a price, at one willingness to pay.")
        return float(next(iter(self.price.break_even.values())))

    @property
    def is_per_person(self) -> bool:
        return all(own.people is None for own in (self.scenarios or {"": self}).values())

    def __float__(self) -> float:
        return self.value

    def heading(self) -> str:
        source = counted(self.draws, "draw")
        if self.scenarios:
            are_equal = all(own.draws == self.draws for own in self.scenarios.values())
            source = f"{counted(len(self.scenarios), 'scenario')} of {'' if are_equal else 'at least '}{source}"
        parts = [f"{title_of(self)}{f' ({self.currency})' if self.currency else ''} from {source}"]
        parts += [
            f"{name} {value}" for name, value in (("method", self.method), ("seed", self.seed)) if value is not None
        ]
        return ", ".join(parts) + ", with 95% intervals"

    def context(self) -> Sequence[str]:
        each = list((self.scenarios or {"": self}).items())[: 1 if self.price else None]
        bases = said_once({name: [f"From {own.basis}"] if own.basis else [] for name, own in each})
        label = each[0][0] if self.price else ""
        return [*(Note(text).about(names or label) for names, text in bases), *self.study_lines()]

    def study_lines(self) -> list[str]:
        return [f"{name or 'Study'}: {description}" for name, description in (self.studies or {}).items()]

    def _shown(self) -> pd.DataFrame:
        if self.ceilings is None or self.studies is None:
            return self.table
        keys = [name for name in ("scenario", "study", "wtp") if name in self.ceilings]
        return self.table.merge(self.ceilings, on=keys or None, how="left" if keys else "cross")

    @property
    def was_changed(self) -> bool:
        """Whether its table was edited, as far as that shows: a value is always inside its own interval."""
        value, lower, upper = (self.table.get(name, math.nan) for name in (self.measure, "lower", "upper"))
        slack = _ROUNDING * np.abs(value)
        return bool(np.any((value < lower - slack) | (value > upper + slack)))

    def verdict(self) -> Sequence[str]:
        if self.was_changed:
            return [Note(CHANGED, "changed", True)]
        return [*(self.price.sentences() if self.price else ()), *self.diagnostics]


def scope_of(result: Estimate) -> str:
    if result.people is None:
        return "per person" if result.is_per_person else "for each scenario's people"
    return f"for {result.people:,.0f} people"


def title_of(result: Estimate) -> str:
    return _TITLES.get(result.measure) or f"{IN_MONEY.get(result.measure, result.measure.upper())} {scope_of(result)}"


def check_rows(curves: int, wtp: Floats | None) -> None:
    if (rows := curves * (1 if wtp is None else len(wtp))) > MAX_RESULT_ROWS:
        raise InputError(f"The result would have {rows:,} rows; the limit is {MAX_RESULT_ROWS:,}. Use coarser grids.")


def _repeated(labels: Sequence[Any], times: int) -> np.ndarray:
    is_text = any(isinstance(label, str) for label in labels)
    return np.array(labels, object if is_text else None).repeat(times)


def by_threshold(columns: Mapping[str, Sequence[Floats]], wtp: Floats | None, **key: Sequence[Any]) -> pd.DataFrame:
    """One row for each curve and threshold, with the thresholds in the order that the user gave."""
    order = np.zeros(1, int) if wtp is None else np.argsort(np.argsort(wtp))
    table: dict[str, object] = {name: _repeated(labels, len(order)) for name, labels in key.items()}
    if wtp is not None:
        table["wtp"] = np.tile(wtp, len(next(iter(columns.values()))))
    table |= {name: np.concatenate([values[order] for values in curves]) + 0.0 for name, curves in columns.items()}
    return pd.DataFrame(table)


def tidy(measure: str, curves: Sequence[ValueCurve], wtp: Floats | None, **key: Sequence[Any]) -> pd.DataFrame:
    fields = {measure: "value", "se": "se", "lower": "lower", "upper": "upper"}
    return by_threshold(
        {name: [getattr(curve, field) for curve in curves] for name, field in fields.items()}, wtp, **key
    )
