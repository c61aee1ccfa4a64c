"""An answer's tables and figures, as the report and the app both show them."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.answer import Answer
from ..measures.valuing.estimate import Estimate, axis_of
from ..phrasing import chance, exact, number
from ..results import Plottable
from . import sentences
from .plots import style
from .sentences import amount_text

_SIZE_HEADINGS = {"n": "n", "follow_up": "Further follow-up"}


@dataclass(frozen=True)
class Figure:
    caption: str
    result: Plottable
    kind: str
    options: dict[str, Any] = field(default_factory=dict)

    def image(self, format: str, width: float = style.WIDTH) -> bytes:
        return style.image(self.result, format, width, kind=self.kind, **self.options)

    def svg_address(self, width: float = style.WIDTH) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.image("svg", width)).decode()


@dataclass(frozen=True)
class TextTable:
    caption: str
    columns: dict[str, list[str]]


def _column(values: Any, show: Callable[[Any], str] = number) -> list[str]:
    return [show(value) for value in values]


def _interval(table: pd.DataFrame) -> list[str]:
    return [f"{number(low, 3)} to {number(high, 3)}" for low, high in zip(table["lower"], table["upper"], strict=True)]


def _unit(found: Answer) -> str:
    return f" per person, in {found.psa.currency}" if found.psa.currency else " per person"


def values_table(first: str, result: Estimate, found: Answer) -> TextTable:
    table = result.table.sort_values("evppi", ascending=False, kind="stable")
    columns = {
        first: list(table["parameters"]),
        "EVPPI": _column(table["evppi"], lambda x: number(x, 3)),
        "95% interval": _interval(table),
    }
    if found.people is not None:
        columns["For everyone"] = _column(table["evppi"] * found.people, partial(amount_text, found))
    return TextTable(f"The EVPPI of each {first.lower()}{_unit(found)}.", columns)


def means_table(found: Answer) -> TextTable:
    psa, table = found.psa, found.strategies
    columns = {"Strategy": list(table["strategy"])}
    if psa.draws.has_costs:
        ratios = [
            number(icer) or status.replace("on the frontier", "least costly")
            for icer, status in zip(table["icer"], table["status"], strict=True)
        ]
        columns |= {"Cost": _column(table["cost"]), "Effect": _column(table["effect"]), "ICER": ratios}
    columns |= {"Net benefit": _column(table["net_benefit"]), "Chance best": _column(table["probability_best"], chance)}
    of_what = ", from the runs alone" if psa.draws.declared else ""
    return TextTable(f"Means{_unit(found)}{of_what}.", columns)


def _ledger(found: Answer, net: pd.DataFrame) -> dict[str, list[str]]:
    columns = {"Participants": _column(net["participants"], exact)}
    if "years_to_results" in net:
        columns["Years to results"] = _column(net["years_to_results"], lambda years: number(years, 3))
    columns["Cost"] = _column(net["cost"], partial(amount_text, found))
    if "forgone" in net:
        columns["Forgone"] = _column(net["forgone"], partial(amount_text, found))
    columns["ENBS"] = _column(net["enbs"], partial(amount_text, found))
    if sentences.is_settled(found):
        columns["Chance ENBS is above zero"] = _column(net["probability_pays"], chance)
    return columns


def study_tables(found: Answer, study: Estimate) -> Iterator[TextTable]:
    table, axis = study.table, axis_of(study.table)
    columns = {_SIZE_HEADINGS[axis]: _column(table[axis], exact)} if axis else {}
    columns["EVSI per person"] = _column(table["evsi"], partial(amount_text, found))
    columns |= _ledger(found, found.net.table) if found.net else {"95% interval": _interval(table)}
    for design in study.studies or [""]:
        rows = np.flatnonzero(table["study"] == design) if "study" in table else range(len(table))
        own = {name: [cells[row] for row in rows] for name, cells in columns.items()}
        yield TextTable(f"{design or 'The study'}{', at each size tried' if axis else ''}.", own)


def choices_table(found: Answer, table: pd.DataFrame) -> TextTable:
    columns = {"Choice": list(table["choice"]), "Outside the study, people have": list(table["strategy"])}
    if "study" in table:
        columns["Design"] = list(table["study"].fillna(""))
    if axis := axis_of(table):
        columns[_SIZE_HEADINGS[axis]] = _column(table[axis], lambda size: "" if pd.isna(size) else exact(size))
    columns["Net benefit"] = _column(table["net_benefit"], partial(amount_text, found))
    return TextTable("Each choice with research is at its own best size.", columns)
