"""An answer's tables and figures, as the report and the app both show them."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.answer import Answer
from ..analysis.case import Balance, Bounded
from ..arrays import Floats, Z
from ..measures.valuing.estimate import Estimate, axis_of
from ..phrasing import effect_unit, exact, labelled, number
from ..results import Plottable
from ..studies.base import Study
from ..studies.curves import SurvivalCurve
from . import sentences
from .amounts import amount, estimated, probability, quantity
from .plots import style
from .plots.study_plots import SurvivalPicture

_SIZE_HEADINGS = {"n": "n", "follow_up": "Further follow-up"}
_WIDE = 4  # columns
_HEIGHT = 2.7  # inches, before the key: three figures fit a page


@dataclass(frozen=True)
class Figure:
    caption: str
    result: Plottable
    kind: str | None = None
    options: dict[str, Any] = field(default_factory=dict)

    def image(self, format: str, width: float = style.WIDTH) -> bytes:
        return style.image(self.result, format, width, _HEIGHT, kind=self.kind, **self.options)

    def svg_address(self, width: float = style.WIDTH) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.image("svg", width)).decode()


@dataclass(frozen=True)
class TextTable:
    caption: str
    columns: dict[str, list[str]]
    widths: tuple[float, ...] = ()  # for a table of words. One of numbers has none, and is set to the right

    def lines(self, cell: str) -> list[str]:
        """In a wide table of numbers, an estimate's interval stands under it."""
        estimate, bracket, interval = cell.partition(" (")
        is_wide = not self.widths and len(self.columns) >= _WIDE
        return [estimate, f"({interval}"] if is_wide and bracket and " to " in interval else [cell]


def _amounts(found: Answer, table: pd.DataFrame, measure: str, people: float = 1) -> list[str]:
    return [amount(Bounded.of(row, measure).times(people), found.psa.currency) for _, row in table.iterrows()]


def _per_person_and_for_everyone(found: Answer, table: pd.DataFrame, measure: str) -> dict[str, list[str]]:
    columns = {"Per person": _amounts(found, table, measure)}
    return columns | ({} if found.people is None else {"For everyone": _amounts(found, table, measure, found.people)})


def values_table(first: str, result: Estimate, found: Answer, most: int | None = None) -> TextTable:
    table = result.table.sort_values("evppi", ascending=False, kind="stable")[:most]
    columns = {first: list(map(labelled, table["parameters"])), **_per_person_and_for_everyone(found, table, "evppi")}
    if found.perfect.value > 0:
        columns["Share of the EVPI"] = [f"{min(own / found.perfect.value, 1):.0%}" for own in table["evppi"]]
    cut = f" These are the first {most} of {len(result.table):,}." if len(table) < len(result.table) else ""
    return TextTable(f"The value of learning each {first.lower()} exactly (EVPPI), with 95% intervals.{cut}", columns)


def _means(found: Answer, draws: Floats) -> list[str]:
    """`draws` is (strategy, draw)."""
    margins = Z * draws.std(axis=1, ddof=1) / np.sqrt(found.psa.draws.dependence.effective_sample_size(()))
    each = zip(draws.mean(axis=1), margins, strict=True)
    return [quantity(Bounded(mean, mean - margin, mean + margin)) for mean, margin in each]


def means_table(found: Answer) -> TextTable:
    psa, table = found.psa, found.strategies
    outcomes = psa.draws.outcomes[:, [psa.strategies.index(name) for name in table["strategy"]]]
    columns = {"Strategy": list(map(labelled, table["strategy"]))}
    if psa.draws.has_costs:
        columns[style.in_units("Cost", psa.currency)] = _means(found, outcomes[0])
        columns[style.in_units("Effect", effect_unit(""))] = _means(found, outcomes[1])
        columns["ICER"] = [
            number(icer) or status.replace("on the frontier", "least costly")
            for icer, status in zip(table["icer"], table["status"], strict=True)
        ]
    else:
        columns[style.in_units("Net benefit", psa.currency)] = _means(found, outcomes[0])
    columns["Chance of being best"] = [probability(sentences.chance_of(found, p)) for p in table["probability_best"]]
    of_what = ", from the runs alone" if psa.draws.declared else ""
    return TextTable(f"Means per person{of_what}, with 95% intervals for the error of simulation.", columns)


def losses_table(found: Answer) -> TextTable:
    table = found.losses.table
    columns = {"Strategy": list(map(labelled, table["strategy"]))}
    columns |= _per_person_and_for_everyone(found, table, "expected_loss")
    caption = "What choosing each strategy is expected to lose against perfect information, with 95% intervals."
    return TextTable(f"{caption} The lowest is the EVPI.", columns)


def _ledger(found: Answer) -> dict[str, list[str]]:
    assert found.net is not None
    table, currency = found.net.table, found.psa.currency
    each = [Balance.of(found.net, row) for _, row in table.iterrows()]
    columns = {"Participants": list(map(exact, table["participants"]))}
    if "years_to_results" in table:
        columns["Years to results"] = [number(years, 3) for years in table["years_to_results"]]
    columns["Cost"] = [estimated(own.cost.value, currency) for own in each]
    if "forgone" in table:
        columns["Forgone"] = [estimated(own, currency) for own in table["forgone"]]
    return columns | {"ENBS": [amount(own.net, currency) for own in each]}


def study_tables(found: Answer, study: Estimate) -> Iterator[TextTable]:
    table, axis = study.table, axis_of(study.table)
    columns = {_SIZE_HEADINGS[axis]: list(map(exact, table[axis]))} if axis else {}
    columns["EVSI per person"] = _amounts(found, table, "evsi")
    columns |= _ledger(found) if found.net else {}
    for design in study.studies or [""]:
        rows = np.flatnonzero(table["study"] == design) if "study" in table else range(len(table))
        own = {name: [cells[row] for row in rows] for name, cells in columns.items()}
        yield TextTable(f"{design or 'The study'}{', at each size tried' if axis else ''}, with 95% intervals.", own)


def designs_table(found: Answer, best: pd.DataFrame) -> TextTable:
    columns = {"Design": list(best["study"]), "Participants": list(map(exact, best["participants"]))}
    columns["Cost"] = [estimated(own, found.psa.currency) for own in best["cost"]]
    return TextTable(
        "Each design at its best size, with 95% intervals.", columns | {"ENBS": _amounts(found, best, "enbs")}
    )


def choices_table(found: Answer, table: pd.DataFrame) -> TextTable:
    columns = {
        "Choice": list(table["choice"]),
        "Outside the study, people have": list(map(labelled, table["strategy"])),
    }
    if "study" in table:
        columns["Design"] = list(table["study"].fillna(""))
    if axis := axis_of(table):
        columns[_SIZE_HEADINGS[axis]] = ["" if pd.isna(size) else exact(size) for size in table[axis]]
    columns["Net benefit"] = [estimated(own, found.psa.currency) for own in table["net_benefit"]]
    return TextTable("Each choice with research is at its own best size.", columns)


def survival_figures(
    design: Study, parameters: dict[str, Floats], time_unit: str | None, *, shows_follow_up: bool = True
) -> Iterator[Figure]:
    """One for each outcome that has survival curves, drawn from the PSA."""
    by_controls: dict[str, list[Study]] = {}
    for outcome in design.outcomes:
        if isinstance(curve := outcome.as_entered().get("control"), SurvivalCurve):
            by_controls.setdefault(repr(curve), []).append(outcome)
    for comparisons in by_controls.values():
        follow_up = comparisons[0].follow_up if shows_follow_up else None
        picture = SurvivalPicture(comparisons, parameters, time_unit, follow_up)
        half = picture.median_time
        median = (
            f" Without treatment, half have the event by {number(half, 3)} {time_unit or 'units of time'}."
            if half
            else ""
        )
        formula = comparisons[0].as_entered()["control"].formula
        yield Figure(
            f"The PSA's curves, with 95% bands: {formula}.{median} They should match the model's own.", picture
        )
