"""A report's tables as an Excel workbook."""

import pandas as pd

from ..analysis.comparing import Answers
from ..presentation.sheets import book_of
from ..presentation.tables import TextTable
from .sections import Document, Exhibit, Points, Section


def _lines(title: str, item: Exhibit) -> list[tuple[str, str]]:
    """The words. The numbers have sheets of their own."""
    if isinstance(item, str):
        return [(title, item)]
    if isinstance(item, Points):
        label = f"{title} {item.caption}".strip(" :") if item.caption.endswith(":") else title
        return [("Warning" if getattr(text, "serious", False) else label, str(text)) for text in item.points]
    if isinstance(item, TextTable) and item.widths:
        labels, texts, *_ = item.columns.values()
        return list(zip(labels, texts, strict=True))
    return []


def workbook_of(answers: Answers, document: Document) -> bytes:
    found = answers.base
    results = {"EVPI": found.perfect, "Parameters": found.ranking, "Groups": found.groups, "EVSI": found.study}
    tables: dict[str, pd.DataFrame | None] = {"Strategies": found.strategies}
    tables |= {title: result.table for title, result in results.items() if result}
    tables["Decisions"] = found.study.decisions if found.study else None
    if found.net:
        tables |= {"ENBS": found.net.table, "Best size": found.net.best, "Choices": found.net.choices}
    tables["Expected loss"] = found.losses.table
    tables["EVPI by WTP"] = found.perfect_curve.table if found.perfect_curve else None
    if answers.are_of_scenarios:
        compared = {"EVPI": answers.perfect, "EVSI": answers.study, "ENBS": answers.net}
        tables |= {f"{title} by scenario": result.table for title, result in compared.items() if result}
    lines = [("Title", document.title)]
    for section in [Section("The case", document.case[:1]), *document.body, *document.appendix]:
        lines += [line for item in section.items for line in _lines(section.title, item)]
    return book_of(tables, lines)
