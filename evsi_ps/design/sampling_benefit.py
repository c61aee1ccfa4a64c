"""The expected net benefit of sampling (ENBS), and the best size of a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..measures.diagnostics import Diagnostic, warn_of
from ..measures.estimate import Estimate
from ..measures.simulated import by_design
from ..phrasing import argument, chance, exact, money, quoted
from ..results import Tabular
from .population import Population, check_per_person

Cost: TypeAlias = float | Sequence[float]
Z = 1.959963984540054


@dataclass(frozen=True, eq=False, repr=False)
class ENBS(Tabular):
    """Whether a study is worth its cost, and at what size.

    Attributes
    ----------
    table
        For each `study`, `n` and `wtp`: `participants`, `evsi` per person, `population_evsi`, `cost`, `enbs` with its
        `se`, `lower` and `upper`, and `probability_pays`. The last four allow for uncertain costs and the EVSI's error.
    best
        For each `study` and `wtp`, the row with the highest ENBS, and the near-optimal sizes `n_low` to `n_high`.
    evsi
        The result that it was computed from.
    """

    table: pd.DataFrame
    best: pd.DataFrame
    diagnostics: tuple[Diagnostic, ...]
    evsi: Estimate
    _population: Population
    _cost_sd: Floats
    _tolerance: float

    @property
    def people(self) -> float:
        """The discounted number of people who benefit."""
        return self._population.people

    @property
    def best_n(self) -> int:
        """The best size of the best design, or 0 if no study pays."""
        if "n" not in self.best or ("wtp" in self.best and self.best["wtp"].nunique() > 1):
            raise InputError("There is one best size only for a simulated study at one WTP. See .best for the rest.")
        row = self.best.iloc[int(self.best["enbs"].argmax())]
        return int(row["n"]) if row["enbs"] > 0 else 0

    def _heading(self) -> str:
        currency = f" ({self.evsi.currency})" if self.evsi.currency else ""
        return f"Expected net benefit of sampling{currency} for {self.people:,.0f} people: {self._population}"

    def _context(self) -> Sequence[str]:
        return self.evsi._context()

    def _advice(self, row: pd.Series[Any]) -> str:
        """One row of `best` in words."""
        net = money(row["enbs"], self.evsi.currency)
        size = f"n = {exact(row['n'])} ({exact(row['participants'])} participants)" if "n" in row else "this size"
        odds = f"the chance that it pays is {chance(row['probability_pays'])}"
        if row["enbs"] <= 0:
            best = f"At best, with {size}, its expected net benefit is {net}, and {odds}."
            return f"The study does not pay{' at any size tried' * ('n' in row)}. {best}"
        text = f"The study pays{' best' * ('n' in row)} at {size}: its expected net benefit is {net}, and {odds}."
        if "n" in row and row["n_low"] < row["n_high"]:
            sizes = f"{exact(row['n_low'])} to {exact(row['n_high'])}"
            text += f" Sizes from {sizes} are within {100 * self._tolerance:g}% of that."
        return text

    def _verdict(self) -> Sequence[str]:
        if len(self.best) > 12:
            return ["The best size at each WTP is in .best.", *self.diagnostics]
        return [
            *(_label(row, self.best, ": ") + self._advice(row) for _, row in self.best.iterrows()),
            *self.diagnostics,
        ]


def _label(row: pd.Series[Any], best: pd.DataFrame, ending: str = "") -> str:
    parts = [str(row["study"])] if "study" in row else []
    parts += [f"WTP {exact(row['wtp'])}"] if "wtp" in row and best["wtp"].nunique() > 1 else []
    return ", ".join(parts) + ending * bool(parts)


def mean_and_sd(cost: Cost, name: str) -> tuple[float, float]:
    ends = [checks.real(end, name, 0) for end in checks.as_list(cost)]
    if len(ends) not in (1, 2, 3) or ends != sorted(ends):
        raise InputError(
            f"{argument(name)} must be one amount, or the low and high ends of a 95% range, but is {quoted(cost)}."
        )
    return float(np.median(ends)), (ends[-1] - ends[0]) / (2 * Z)


def probability_pays(net: Floats, sd: Floats) -> Floats:
    return np.where(sd > 0, ndtr(net / np.where(sd > 0, sd, 1)).clip(1e-15, 1 - 1e-15), net > 0)


def _best_rows(table: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    if "n" not in table:
        return table.copy()
    studies = table[table["n"] > 0] if (table["n"] > 0).any() else table
    groups = [studies[name] for name in ("study", "wtp") if name in table] or [studies["n"] * 0]
    by = studies.groupby(groups, sort=False)["enbs"]
    top = by.transform("max")
    near = studies["n"].where(studies["enbs"] >= top - tolerance * top.abs()).groupby(groups, sort=False)
    best = studies.assign(n_low=near.transform("min").astype(int), n_high=near.transform("max").astype(int))
    return best.loc[by.idxmax()].reset_index(drop=True)


def _edges(table: pd.DataFrame, best: pd.DataFrame) -> Iterator[Diagnostic]:
    if "n" not in table:
        return
    sizes = (
        table[table["n"] > 0].groupby(table["study"] if "study" in table else table["n"] * 0)["n"].agg(["min", "max"])
    )
    ends = sizes.reindex(best["study"] if "study" in best else best["n"] * 0).to_numpy()
    several = ends[:, 0] < ends[:, 1]
    # A study that loses money loses least when smallest, and that is no reason to look below the grid.
    for at_edge, side, cure in (
        ((best["n"] == ends[:, 1]) & (several | (best["enbs"] > 0)), "largest", "larger"),
        ((best["n"] == ends[:, 0]) & several & (best["enbs"] > 0), "smallest", "smaller"),
    ):
        if at_edge.any():
            labels = [_label(row, best) for _, row in best[at_edge][:3].iterrows()]
            where = f" ({'; '.join(labels)}{' and more' if at_edge.sum() > 3 else ''})" if labels[0] else ""
            text = f"The best size is at the edge of the grid{where}: it is the {side} tried. Try {cure} sizes too."
            yield Diagnostic(text, "edge", True)


def enbs(
    result: Estimate,
    *,
    population: float,
    horizon: float,
    setup_cost: Cost | Mapping[str, Cost] = 0.0,
    cost_per_participant: Cost | Mapping[str, Cost] = 0.0,
    discount: float = 0.035,
    discounting: str = "yearly",
    delay: float = 0.0,
    uptake: float = 1.0,
    participants: int | None = None,
    tolerance: float = 0.05,
) -> ENBS:
    """The population EVSI less the study's cost, at each size in `result`, and the best size.

    Parameters
    ----------
    population, horizon, discount, discounting, delay, uptake
        As in `population_value`.
    setup_cost, cost_per_participant
        In the PSA's currency, at today's value: an amount, a 95% range (low, high) or (low, mean, high), or a dict of
        those by design.
    participants
        The head count, needed only if the EVSI came from `summaries`. A simulated study knows its own.
    tolerance
        Sizes whose ENBS is within this share of the best count as near-optimal.
    """
    if not isinstance(result, Estimate) or result.measure != "evsi" or "method" in result.table:
        raise InputError(
            f"{argument('result')} must be what evsi returned. For an EVPI or EVPPI, use population_value."
        )
    check_per_person(result)
    people = Population(population, horizon, discount, discounting, delay, uptake)
    tolerance = checks.real(tolerance, "tolerance", 0, 1)
    source = result.table
    names = list(source["study"]) if "study" in source else [""] * len(source)

    def per_row(cost: Cost | Mapping[str, Cost], name: str) -> Floats:
        each = {
            design: mean_and_sd(item, name) for design, item in by_design(cost, result.studies or [""], name).items()
        }
        return np.array([each[design] for design in names]).T

    setup, each = per_row(setup_cost, "setup_cost"), per_row(cost_per_participant, "cost_per_participant")
    if result.participants is not None and participants is not None:
        raise InputError(f"{argument('participants')} is only for an EVSI from summaries. A study counts its own.")
    if result.participants is not None:
        heads, runs = (
            np.array([result.participants[cell] for cell in zip(names, source["n"], strict=True)]),
            source["n"].to_numpy() > 0,
        )
    elif participants is None and each[0].any():
        raise InputError(
            f"This EVSI came from summaries, so say how many people that study has with {argument('participants')}."
        )
    else:
        heads, runs = np.full(len(source), checks.whole(participants or 0, "participants")), np.ones(len(source), bool)
    cost, cost_sd = runs * (setup[0] + heads * each[0]), runs * np.hypot(setup[1], heads * each[1])

    value, se, lower, upper = people.people * source[["evsi", "se", "lower", "upper"]].to_numpy().T
    net, sd = value - cost, np.hypot(se, cost_sd)
    table = source.drop(columns=["evsi", "se", "lower", "upper"]).assign(
        participants=heads,
        evsi=source["evsi"],
        population_evsi=value,
        cost=cost,
        enbs=net,
        se=sd,
        lower=net - np.hypot(value - lower, Z * cost_sd),
        upper=net + np.hypot(upper - value, Z * cost_sd),
        probability_pays=probability_pays(net, sd),
    )
    best = _best_rows(table, tolerance)
    notes = list(_edges(table, best))
    if people.people == 0:
        notes.append(
            Diagnostic("Nobody benefits: the results arrive after the horizon, or have no uptake.", "nobody", True)
        )
    warn_of(notes)
    return ENBS(
        table,
        best,
        (*notes, *(note for note in result.diagnostics if note.serious)),
        result,
        people,
        cost_sd,
        tolerance,
    )
