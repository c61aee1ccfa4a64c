"""The ENBS at each size, and what it says in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..measures.valuing.estimate import Estimate, axis_of
from ..measures.valuing.simulation import DesignAndSize
from ..notes import Note, Trait
from ..results import Tabular
from ..studies.base import Plan, SizeName
from . import doubts, wording
from .accounts import KEYS, cells_of
from .assumptions import assumptions_of, is_on_its_timeline, omissions, timing_text
from .costing import Costing
from .ledger import Ledger, old_strategy
from .population import population_text


@dataclass(frozen=True, eq=False, repr=False)
class ENBS(Tabular):
    """What a study is worth to the population, less its cost.

    Attributes
    ----------
    table
        For each `study`, size and `wtp`: `participants`, `evsi` per person, `population_evsi`, `cost`, `enbs` with its
        `se`, `lower` and `upper`, and `probability_pays`. The last four allow for uncertain costs and the PSA's
        sampling error. Where they apply, also `years_to_results` with the `people` who then benefit; `forgone`;
        and with market shares, what `full_adoption` of today's best strategy would gain with no study.
    best
        For each `study` and `wtp`, the row with the highest ENBS within the budget, and the near-optimal sizes `n_low`
        to `n_high` (for an ongoing trial, `follow_up_low` to `follow_up_high`).
    evsi
        The result that it was computed from.
    choices
        With `arms`, `meanwhile` or `reversal`, at one threshold: the net benefit of approving, approving with research,
        allowing only in research, and rejecting, each over that of deciding on today's evidence.
    diagnostics
        Doubts about the terms, and the serious ones about the EVSI.

    Notes
    -----
    For `Scenarios`, the tables have a first column `scenario`, and `scenarios` has each one's own ENBS. For a price,
    `break_even` and `stops_paying` are reductions, and `by_price` has the EVPI, the ENBS and the best choice at each.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> result = ev.evsi(ev.example(2_000), study=ev.studies.Binary("p_side_effect_b"), n=100, wtp=75_000, rng=1)
    >>> net = ev.enbs(result, population=500, horizon=10, setup_cost=300_000, cost_per_participant=2_000)
    >>> net.table["cost"].tolist()
    [500000.0]
    """

    table: pd.DataFrame
    best: pd.DataFrame
    diagnostics: tuple[Note, ...]
    evsi: Estimate
    choices: pd.DataFrame | None
    costings: dict[str, Costing]
    plans: dict[DesignAndSize, Plan]
    tolerance: float

    @property
    def people(self) -> float:
        """The discounted number of people who benefit. Where that depends on the study, from the best one."""
        return self.people_of(self.top)

    def people_of(self, row: pd.Series[Any]) -> float:
        costing, plan = self.study_of(row)
        return float(Ledger.of(costing, plan, self.evsi.means, np.array([row.get("wtp", 0.0)])).following[0])

    def study_of(self, row: pd.Series[Any]) -> tuple[Costing, Plan]:
        name, size = cells_of(row.to_frame().T)[0]
        return self.costings[name], self.plans[name, size]

    @property
    def top(self) -> pd.Series[Any]:
        """The row of the best design."""
        return self.best.iloc[int(self.best["enbs"].argmax())]

    def planned(self, best: pd.Series[Any]) -> pd.Series[Any] | None:
        """The row of the planned size, for the design and threshold of a row of `best`."""
        costing, rows = self.costings[best.get("study", "")], self.table
        if costing.planned_size is None:
            return None
        for key in {"scenario", "study", "wtp"} & set(rows):
            rows = rows[rows[key] == best[key]]
        return rows[rows[costing.axis] == costing.planned_size].iloc[0]

    @property
    def proposed(self) -> pd.Series[Any]:
        """The row to make the case for: the best of the planned studies, or if there is none the best of all."""
        planned = [row for _, best in self.best.iterrows() if (row := self.planned(best)) is not None]
        return max(planned, key=lambda row: row["enbs"], default=self.top)

    def _best_size(self, axis: SizeName) -> float:
        if axis not in self.best or ("wtp" in self.best and self.best["wtp"].nunique() > 1):
            kind = "a simulated study" if axis == "n" else "an ongoing trial"
            raise InputError(f"There is one best {axis} only for {kind} at one WTP. See .best for the rest.")
        return float(self.top[axis]) if self.top["enbs"] > 0 else 0

    @property
    def best_n(self) -> int:
        """The best size of the best design, or 0 if no study pays."""
        return int(self._best_size("n"))

    @property
    def best_follow_up(self) -> float:
        """For an ongoing trial, the best further follow-up, or 0 if none pays."""
        return self._best_size("follow_up")

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """For each design, in plain words: what it informs, whose baseline, the delay, and who benefits."""
        found, means, wtp = {}, self.evsi.means, np.array([self.top.get("wtp", 0.0)])
        plans = {name: plan for (name, _), plan in self.plans.items()}
        for name, costing in self.costings.items():
            old = means.strategies[old_strategy(costing, means, wtp)[0]] if means else None
            of_the_terms = assumptions_of(
                costing, plans[name], old, self.evsi.currency, has_sizes=bool(axis_of(self.table))
            )
            found[name] = [*(self.evsi.assumptions or {}).get(name, ()), *of_the_terms]
        return found

    def conditions(self, row: pd.Series[Any]) -> list[str]:
        """Clauses that must hold for the verdict on one row of `best`. If it loses money, no omission can save it."""
        costing, plan = self.study_of(row)
        found = list(omissions(costing, plan, has_sizes=bool(axis_of(self.table)))) if row["enbs"] > 0 else []
        if not is_on_its_timeline(costing, plan):
            found.append("its accrual is as it was simulated")
        if any(note.has(Trait.UNSETTLES) for note in self.diagnostics):
            found.append("the PSA and the design were read as they were meant, which a warning puts in doubt")
        return found

    def chance_of_a_change(self, row: pd.Series[Any]) -> float | None:
        """That the study's results favour another strategy than today's best."""
        decisions, means = self.evsi.decisions, self.evsi.means
        if decisions is None or means is None:
            return None
        today = means.strategies[means.best(np.array([row.get("wtp", 0.0)])).argmax()]
        for key, value in {**{key: row[key] for key in KEYS if key in row}, "strategy": today}.items():
            decisions = decisions[decisions[key] == value]
        return 1 - float(decisions["probability"].iloc[0]) if len(decisions) else None

    def advice(self, row: pd.Series[Any]) -> str:
        """One row of `best` in words."""
        design = row.get("study", "")
        has_rivals = len({size for name, size in cells_of(self.table) if name == design and size}) > 1
        verdict = wording.Verdict(row, self.costings[design], self.evsi.currency, self.conditions(row), has_rivals)
        text, planned = verdict.text(self.tolerance, self.chance_of_a_change(row)), self.planned(row)
        return text if planned is None else f"{text} {verdict.of_the_planned(planned)}"

    def caveat(self) -> list[str]:
        return [] if all(own.is_free for own in self.costings.values()) else [wording.WHAT_THE_CHANCE_IS]

    def choice(self) -> list[str]:
        return [] if self.choices is None else [wording.of_choices(self.choices, self.evsi.currency)]

    def heading(self) -> str:
        title = "Expected net benefit of sampling" + (f" ({self.evsi.currency})" if self.evsi.currency else "")
        population = self.study_of(self.top)[0].population
        if "years_to_results" in self.table:
            return f"{title}: {population_text(replace(population, delay=0))}"
        return f"{title} for {self.people:,.0f} people: {population_text(population)}"

    def context(self) -> Sequence[str]:
        timing = [f"{name or 'Timing'}: {timing_text(own)}" for name, own in self.costings.items()]
        return [*self.evsi.context(), *(timing if "years_to_results" in self.table else ())]

    def verdict(self) -> Sequence[str]:
        if len(self.best) > wording.MOST_ADVICE:
            return [*wording.of_many(self.best, self.conditions(self.top)), *self.diagnostics]
        lines = [
            Note(self.advice(row), "advice").about(doubts.label(row, self.best)) for _, row in self.best.iterrows()
        ]
        return [*lines, *self.caveat(), *self.choice(), *self.diagnostics]
