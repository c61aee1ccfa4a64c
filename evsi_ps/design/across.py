"""The ENBS in each of some scenarios, and what it says of a price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..measures.valuing.across import stacked, stacked_notes, stacked_parts
from ..notes import Note
from ..phrasing import counted
from ..scenarios.each import said_once
from ..scenarios.price import Price
from . import doubts, wording
from .population import people_who_benefit
from .result import ENBS


def _best_choice(net: ENBS, strategy: str) -> str:
    """Without terms for an approval, everyone has today's best strategy while any study runs."""
    if net.choices is not None:
        return str(net.choices["choice"].iloc[int(net.choices["net_benefit"].argmax())])
    means, pays = net.evsi.means, net.top["enbs"] > 0
    if means and means.strategies[means.best(np.array([net.top.get("wtp", 0.0)])).argmax()] == strategy:
        return "Approve with research" if pays else "Approve"
    return "Only in research" if pays else "Reject"


@dataclass(frozen=True, eq=False, repr=False)
class ScenariosENBS(ENBS):
    """Its tables have a first column `scenario`. Its costings and plans are the first scenario's."""

    scenarios: dict[str, ENBS]

    @classmethod
    def of(cls, parts: Mapping[str, ENBS], price: Price | None) -> "ScenariosENBS":
        first = next(iter(parts.values()))
        own = {field.name: getattr(first, field.name) for field in fields(ENBS)}
        own |= {name: stacked_parts(parts, name) for name in ("table", "best", "choices")}
        own["evsi"] = stacked({name: part.evsi for name, part in parts.items()}, price)
        own["diagnostics"] = stacked_notes({name: part.diagnostics for name, part in parts.items()})
        return cls(**own, scenarios=dict(parts))

    def _of_one(self, what: str) -> InputError:
        return InputError(f"Each scenario has its own {what}. See .best, or choose one as in .scenarios[name].")

    def _best_size(self, axis: str) -> float:
        raise self._of_one(f"best {axis}")

    @property
    def people(self) -> float:
        if len(found := {part.people for part in self.scenarios.values()}) > 1:
            raise self._of_one("number of people")
        return found.pop()

    @property
    def assumptions(self) -> dict[str, list[str]]:
        each = {name: part.assumptions for name, part in self.scenarios.items()}
        said = {design: said_once({name: own[design] for name, own in each.items()}) for design in self.costings}
        return {design: [Note(text).about(names) for names, text in own] for design, own in said.items()}

    @property
    def has_one_price_curve(self) -> bool:
        return self.evsi.price is not None and ("wtp" not in self.best or self.best["wtp"].nunique() == 1)

    @property
    def by_price(self) -> pd.DataFrame:
        """For each reduction: the population EVPI, the best study's ENBS with its interval, and the best choice."""
        if self.evsi.price is None or not self.has_one_price_curve:
            raise InputError("This needs the scenarios of a price, at one willingness to pay.")
        rows = []
        for name, net in self.scenarios.items():
            everyone = people_who_benefit(replace(net.study_of(net.top)[0].population, delay=0))
            evpi = np.nan if net.evsi.ceilings is None else net.evsi.ceilings["evpi"].iloc[0] * everyone
            own = {"scenario": name, "reduction": self.evsi.price.reductions[name], "evpi": evpi}
            best = net.top[[key for key in ("study", "n", "follow_up", "enbs", "lower", "upper") if key in net.top]]
            rows.append(own | dict(best) | {"choice": _best_choice(net, self.evsi.price.strategy)})
        return pd.DataFrame(rows)

    @property
    def break_even(self) -> float:
        return self.evsi.break_even

    @property
    def stops_paying(self) -> float | None:
        """The reduction beyond which no study pays, between the two nearest that were tried; if there is one."""
        table = self.by_price
        paying = np.flatnonzero(table["enbs"] > 0)
        if not len(paying) or paying[-1] == len(table) - 1:
            return None
        around = table.iloc[[paying[-1] + 1, paying[-1]]]
        return float(np.interp(0, around["enbs"], around["reduction"]))

    def of_the_price(self) -> list[str]:
        if (price := self.evsi.price) is None or not self.has_one_price_curve:
            return []
        table, end = self.by_price, self.stops_paying
        if end is not None:
            last, after = (
                table["reduction"][table["reduction"] < end].max(),
                table["reduction"][table["reduction"] >= end].min(),
            )
            text = f"The study no longer pays beyond a reduction of about {price.text(end)}"
            text += f" (between {price.text(last)} and {price.text(after)}, which were tried)."
        elif table["enbs"].max() > 0:
            text = f"The study still pays at the largest reduction tried, {price.text(table['reduction'].max())}."
        else:
            text = "The study does not pay at any of these reductions."
        changes = table[table["choice"] != table["choice"].shift()]
        each = zip(changes["reduction"], changes["choice"], strict=True)
        choices = "; ".join(f"from {price.text(reduction)}, {choice.lower()}" for reduction, choice in each)
        return [*price.sentences(), text, f"The best choice at the reductions tried: {choices}."]

    def heading(self) -> str:
        headings = {part.heading() for part in self.scenarios.values()}
        title = headings.pop() if len(headings) == 1 else "Expected net benefit of sampling"
        return f"{title}, in {counted(len(self.scenarios), 'scenario')}"

    def context(self) -> Sequence[str]:
        differs = len({part.heading() for part in self.scenarios.values()}) > 1
        each = {
            name: [part.heading()] * differs + [*part.context()[len(part.evsi.context()) :]]
            for name, part in self.scenarios.items()
        }
        return [*self.evsi.context(), *(Note(text).about(names) for names, text in said_once(each))]

    def _shown(self) -> pd.DataFrame:
        return self.best

    def verdict(self) -> Sequence[str]:
        lines: list[str] = []
        for name, part in self.scenarios.items():
            if len(self.best) <= wording.MOST_ADVICE:
                rows = [row for _, row in part.best.iterrows()]
                lines += [
                    Note(part.advice(row), "advice").about(doubts.label(row, part.best)).about(name) for row in rows
                ]
        if not lines:
            conditions = (own for part in self.scenarios.values() for own in part.conditions(part.top))
            lines = [f"This holds only if {condition}." for condition in dict.fromkeys(conditions)]
        return [*self.of_the_price(), *lines, *self.caveat(), *self.diagnostics]
