"""An ENBS as its plots, its report and its own words use it. `ENBS` is its public face."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..measures.valuing.estimate import Estimate, axis_of, size_text
from ..measures.valuing.simulation import Cell
from ..phrasing import chance, exact, money
from ..studies.base import Plan
from .ledger import cells_of, forgone
from .population import Population
from .terms import Terms

_WHAT_THE_CHANCE_IS = (
    "That chance reflects only uncertain costs and the PSA's limited draws. It is not the chance that the study "
    "changes the decision, nor that it turns out to have been worthwhile."
)


@dataclass(frozen=True)
class Appraisal:
    best: pd.DataFrame
    evsi: Estimate
    choices: pd.DataFrame | None
    terms: dict[str, Terms]
    plans: dict[Cell, Plan]
    tolerance: float

    @property
    def population(self) -> Population:
        """Those who benefit from the best study."""
        return self.population_at(self.top)

    @property
    def top(self) -> pd.Series[Any]:
        return self.best.iloc[int(self.best["enbs"].argmax())]

    def population_at(self, row: pd.Series[Any]) -> Population:
        cell = cells_of(row.to_frame().T)[0]
        return self.terms[cell[0]].people(self.plans[cell])

    def is_affordable(self, rows: pd.DataFrame) -> pd.Series[bool]:
        return rows["cost"] <= np.array([self.terms[name].budget for name, _ in cells_of(rows)])

    def forgone_under(self, row: pd.Series[Any], populations: Floats, horizons: Floats) -> tuple[Floats, Floats]:
        """What one study forgoes, and the uncertainty in that and its cost together; each is (horizon, population)."""
        cell = cells_of(row.to_frame().T)[0]
        own, plan, wtp = self.terms[cell[0]], self.plans[cell], np.array([row.get("wtp", 0.0)])
        found = np.zeros((2, len(horizons), len(populations)))
        if own.arms or own.meanwhile:
            for down, across in np.ndindex(len(horizons), len(populations)):
                people = replace(own.population, population=float(populations[across]), horizon=float(horizons[down]))
                found[:, down, across] = np.ravel(
                    forgone(replace(own, population=people), plan, self.evsi.workings.means, wtp)
                )
        return found[0], np.hypot(found[1], own.cost(plan)[1])

    def _size(self, row: pd.Series[Any]) -> str:
        if "n" in row:
            return f"n = {exact(row['n'])} ({exact(row['participants'])} participants)"
        if "follow_up" not in row:
            return "this size"
        unit = self.terms[row.get("study", "")].time_unit
        return size_text("follow_up", row["follow_up"]) + (f" {unit}s" if unit else "")

    def advice(self, row: pd.Series[Any]) -> str:
        """One row of `best` in words."""
        axis, size, net = axis_of(self.best), self._size(row), money(row["enbs"], self.evsi.currency)
        terms = self.terms[row.get("study", "")]
        study = (
            f"If everyone else has {terms.meanwhile} until the results, the study" if terms.meanwhile else "The study"
        )
        if terms.is_free:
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
        return [] if all(own.is_free for own in self.terms.values()) else [_WHAT_THE_CHANCE_IS]

    def choice(self) -> list[str]:
        if self.choices is None:
            return []
        ranked = self.choices.sort_values("net_benefit", ascending=False, kind="stable")
        values = [
            f"{row['choice'].lower()}, {money(row['net_benefit'], self.evsi.currency)}" for _, row in ranked.iterrows()
        ]
        new = self.choices["strategy"].iloc[0]
        return [f"The choices for {new}, best first, against deciding on today's evidence: {'; '.join(values)}."]
