"""The verdict on a study, in words that say no more than is known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..measures.valuing.estimate import size_text
from ..phrasing import chance, exact, labelled, language, money
from ..results import table_text
from .costing import Costing

MOST_ADVICE = 12  # sentences, one for each design and threshold
_BEST_COLUMNS = ("study", "wtp", "n", "follow_up", "participants", "enbs", "probability_pays")
WHAT_THE_CHANCE_IS = (
    "The chance that it pays reflects only uncertain costs and the PSA's limited draws. It is not the chance that the "
    "study changes the decision, nor that it turns out to have been worthwhile."
)


def only_if(conditions: Sequence[str]) -> str:
    return f"That holds only if {'; and if '.join(conditions)}."


@dataclass(frozen=True)
class Verdict:
    row: pd.Series[Any]  # the best size of one design at one threshold
    costing: Costing
    currency: str | None
    conditions: Sequence[str]
    has_rivals: bool  # whether other sizes were tried

    def _money(self, value: float) -> str:
        return money(value, self.currency)

    @property
    def _size(self) -> str:
        if "n" in self.row:
            return f"n = {exact(self.row['n'])} ({exact(self.row['participants'])} participants)"
        if "follow_up" not in self.row:
            return "this size"
        return f"{size_text('follow_up', self.row['follow_up'])} {self.costing.terms.time_unit or ''}".strip()

    @property
    def _subject(self) -> str:
        meanwhile = self.costing.terms.meanwhile
        if meanwhile:
            return f"If everyone else has {meanwhile} until the results, the study"
        return "Provisionally, the study" if self.conditions else "The study"

    def _answer(self) -> str:
        net, lower, upper = map(self._money, self.row[["enbs", "lower", "upper"]])
        worth = f"its expected net benefit is {net} (95% interval {lower} to {upper})"
        if not self.conditions:  # or else the chance would seem to cover them too
            worth += f", and the chance that this is above zero is {chance(self.row['probability_pays'])}"
        if self.row["enbs"] > 0:
            return f"{self._subject} {'pays best' if self.has_rivals else 'pays'} at {self._size}: {worth}."
        if self.has_rivals:
            return f"{self._subject} does not pay at any size tried. At best, with {self._size}, {worth}."
        return f"{self._subject} does not pay at {self._size}: {worth}."

    def _near_optimal(self, tolerance: float) -> Iterator[str]:
        axis = self.costing.axis
        if self.row["enbs"] > 0 and axis in self.row and self.row[f"{axis}_low"] < self.row[f"{axis}_high"]:
            sizes = f"{exact(self.row[f'{axis}_low'])} to {exact(self.row[f'{axis}_high'])}"
            kind = "Sizes" if axis == "n" else "Follow-ups"
            yield f"{kind} from {sizes} are within {100 * tolerance:g}% of the best."

    def of_the_planned(self, planned: pd.Series[Any]) -> str:
        axis = self.costing.axis
        if planned[axis] == self.row[axis]:
            return "That is the planned size."
        net, lower, upper = map(self._money, planned[["enbs", "lower", "upper"]])
        size = size_text(axis, planned[axis])
        return f"As planned, with {size}, its expected net benefit is {net} (95% interval {lower} to {upper})."

    def full_adoption(self) -> Iterator[str]:
        if self.costing.terms.market_shares:
            gain, net = self.row["full_adoption"], self.row["enbs"]
            yield (
                f"With no study, full adoption of today's best strategy would gain {self._money(gain)} over today's "
                f"market shares. The study and its results would gain {self._money(gain + net)}, and its net benefit "
                "is the difference."
            )

    def text(self, tolerance: float, chance_of_a_change: float | None) -> str:
        if self.costing.is_free:
            before_costs = f"Before its costs, the study is worth {self._money(self.row['enbs'])} at {self._size}."
            return " ".join([before_costs, *self.full_adoption()])
        sentences = [self._answer(), *([only_if(self.conditions)] if self.conditions else [])]
        sentences += self._near_optimal(tolerance)
        if chance_of_a_change is not None:
            sentences.append(f"The chance that its results change the decision is {chance(chance_of_a_change)}.")
        return " ".join([*sentences, *self.full_adoption()])


def of_choices(choices: pd.DataFrame, currency: str | None) -> str:
    ranked = choices.sort_values("net_benefit", ascending=False, kind="stable")
    values = [f"{row['choice'].lower()}, {money(row['net_benefit'], currency)}" for _, row in ranked.iterrows()]
    new = labelled(choices["strategy"].iloc[0])
    return f"The choices for {new}, best first, against deciding on today's evidence: {'; '.join(values)}."


def of_many(best: pd.DataFrame, conditions: Sequence[str]) -> list[str]:
    """Too many for a sentence each. A program can look them up; anywhere else they are a table."""
    where = {"python": ".best", "r": "its summary()"}.get(language())
    columns = [name for name in _BEST_COLUMNS if name in best]
    table = ["The best size at each WTP:", *table_text(best[columns], whole=True).splitlines()]
    lines = [f"The best size at each WTP is in {where}."] if where else table
    return [*lines, *([only_if(conditions)] if conditions else [])]
