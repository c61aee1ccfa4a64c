"""The ENBS at each size, and what it says in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..measures.valuing.estimate import Estimate, axis_of, size_text
from ..measures.valuing.simulation import Cell
from ..notes import Note
from ..options.population import Population
from ..phrasing import chance, exact, language, money
from ..results import Tabular, table_text
from ..studies.base import Plan, SizeName
from . import doubts
from .costing import Costing
from .ledger import cells_of, forgone
from .population import people_who_benefit, population_text

_MOST_ADVICE = 12  # lines, one for each design and threshold
_BEST_COLUMNS = ("study", "wtp", "n", "follow_up", "participants", "enbs", "probability_pays")
_WHAT_THE_CHANCE_IS = (
    "That chance reflects only uncertain costs and the PSA's limited draws. It is not the chance that the study "
    "changes the decision, nor that it turns out to have been worthwhile."
)


@dataclass(frozen=True, eq=False, repr=False)
class ENBS(Tabular):
    """What a study is worth to the population, less its cost.

    Attributes
    ----------
    table
        For each `study`, size and `wtp`: `participants`, `evsi` per person, `population_evsi`, `cost`, `enbs` with its
        `se`, `lower` and `upper`, and `probability_pays`. The last four allow for uncertain costs and the PSA's
        sampling error. Where they apply, also `years_to_results` with the `people` who then benefit, and `forgone`.
    best
        For each `study` and `wtp`, the row with the highest ENBS within the budget, and the near-optimal sizes `n_low`
        to `n_high` (for an ongoing trial, `follow_up_low` to `follow_up_high`).
    evsi
        The result that it was computed from.
    choices
        With `arms` or `meanwhile`, at one threshold: the net benefit of approving, approving with research, allowing
        only in research, and rejecting, each over that of deciding on today's evidence.
    diagnostics
        Doubts about the terms, and the serious ones about the EVSI.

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
    plans: dict[Cell, Plan]
    tolerance: float

    @property
    def people(self) -> float:
        """The discounted number of people who benefit. Where that depends on the study, from the best one."""
        return people_who_benefit(self.population_at(self.top))

    @property
    def top(self) -> pd.Series[Any]:
        """The row of the best design."""
        return self.best.iloc[int(self.best["enbs"].argmax())]

    def population_at(self, row: pd.Series[Any]) -> Population:
        cell = cells_of(row.to_frame().T)[0]
        return self.costings[cell[0]].waiting_for(self.plans[cell])

    def is_affordable(self, rows: pd.DataFrame) -> pd.Series[bool]:
        return rows["cost"] <= np.array([self.costings[name].budget for name, _ in cells_of(rows)])

    def forgone_under(self, row: pd.Series[Any], populations: Floats, horizons: Floats) -> tuple[Floats, Floats]:
        """What one study forgoes, and the uncertainty in that and its cost together; each is (horizon, population)."""
        cell = cells_of(row.to_frame().T)[0]
        own, plan, wtp = self.costings[cell[0]], self.plans[cell], np.array([row.get("wtp", 0.0)])
        found = np.zeros((2, len(horizons), len(populations)))
        if own.terms.arms or own.terms.meanwhile:
            for down, across in np.ndindex(len(horizons), len(populations)):
                people = replace(own.population, population=float(populations[across]), horizon=float(horizons[down]))
                found[:, down, across] = np.ravel(forgone(replace(own, population=people), plan, self.evsi.means, wtp))
        return found[0], np.hypot(found[1], own.cost(plan)[1])

    def _size(self, row: pd.Series[Any]) -> str:
        if "n" in row:
            return f"n = {exact(row['n'])} ({exact(row['participants'])} participants)"
        if "follow_up" not in row:
            return "this size"
        unit = self.costings[row.get("study", "")].terms.time_unit
        return size_text("follow_up", row["follow_up"]) + (f" {unit}" if unit else "")

    def advice(self, row: pd.Series[Any]) -> str:
        """One row of `best` in words."""
        axis, size, net = axis_of(self.best), self._size(row), money(row["enbs"], self.evsi.currency)
        costing = self.costings[row.get("study", "")]
        study = (
            f"If everyone else has {costing.terms.meanwhile} until the results, the study"
            if costing.terms.meanwhile
            else "The study"
        )
        if costing.is_free:
            return f"Before its costs, the study is worth {net} at {size}."
        above_zero = chance(row["probability_pays"])
        worth = f"its expected net benefit is {net}, and the chance that this is above zero is {above_zero}"
        if row["enbs"] <= 0:
            return f"{study} does not pay{' at any size tried' if axis else ''}. At best, with {size}, {worth}."
        text = f"{study} {'pays best' if axis else 'pays'} at {size}: {worth}."
        if axis and row[f"{axis}_low"] < row[f"{axis}_high"]:
            sizes = f"{exact(row[f'{axis}_low'])} to {exact(row[f'{axis}_high'])}"
            kind = "Sizes" if axis == "n" else "Follow-ups"
            text += f" {kind} from {sizes} are within {100 * self.tolerance:g}% of that."
        return text

    def caveat(self) -> list[str]:
        """What the chance in `advice` is not."""
        return [] if all(own.is_free for own in self.costings.values()) else [_WHAT_THE_CHANCE_IS]

    def choice(self) -> list[str]:
        if self.choices is None:
            return []
        ranked = self.choices.sort_values("net_benefit", ascending=False, kind="stable")
        values = [
            f"{row['choice'].lower()}, {money(row['net_benefit'], self.evsi.currency)}" for _, row in ranked.iterrows()
        ]
        new = self.choices["strategy"].iloc[0]
        return [f"The choices for {new}, best first, against deciding on today's evidence: {'; '.join(values)}."]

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
        of_the_study = self.evsi.assumptions or {}
        return {
            name: [*of_the_study.get(name, ()), *own.assumptions(self.evsi.currency)]
            for name, own in self.costings.items()
        }

    def heading(self) -> str:
        title = "Expected net benefit of sampling" + (f" ({self.evsi.currency})" if self.evsi.currency else "")
        population = self.population_at(self.top)
        if "people" in self.table:
            return f"{title}: {population_text(replace(population, delay=0))}"
        return f"{title} for {self.people:,.0f} people: {population_text(population)}"

    def context(self) -> Sequence[str]:
        timing = [f"{name or 'Timing'}: {own.timing}" for name, own in self.costings.items()]
        return [*self.evsi.context(), *(timing if "people" in self.table else ())]

    def _many_best_sizes(self) -> list[str]:
        """Too many for a sentence each. A program can look them up; anywhere else they are a table."""
        where = {"python": ".best", "r": "its summary()"}.get(language())
        if where:
            return [f"The best size at each WTP is in {where}."]
        columns = [name for name in _BEST_COLUMNS if name in self.best]
        return ["The best size at each WTP:", *table_text(self.best[columns], whole=True).splitlines()]

    def verdict(self) -> Sequence[str]:
        if len(self.best) > _MOST_ADVICE:
            return [*self._many_best_sizes(), *self.diagnostics]
        labels = [doubts.label(row, self.best) for _, row in self.best.iterrows()]
        advice = [self.advice(row) for _, row in self.best.iterrows()]
        lines = [f"{label}: {text}" if label else text for label, text in zip(labels, advice, strict=True)]
        return [*lines, *self.caveat(), *self.choice(), *self.diagnostics]
