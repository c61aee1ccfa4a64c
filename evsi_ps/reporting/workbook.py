"""A report's tables as an Excel workbook."""

import pandas as pd

from ..analysis.comparing import Answers
from ..presentation.sheets import book_of
from .document import Document, Points


def workbook_of(answers: Answers, document: Document) -> bytes:
    found = answers.base
    results = {"EVPI": found.perfect, "Parameters": found.ranking, "Groups": found.groups, "EVSI": found.study}
    tables: dict[str, pd.DataFrame | None] = {"Strategies": found.strategies}
    tables |= {title: result.table for title, result in results.items() if result}
    tables["Decisions"] = found.study.decisions if found.study else None
    if found.net:
        tables |= {"ENBS": found.net.table, "Best size": found.net.best, "Choices": found.net.choices}
    tables["EVPI by WTP"] = found.perfect_curve.table if found.perfect_curve else None
    if answers.are_of_scenarios:
        compared = {"EVPI": answers.perfect, "EVSI": answers.study, "ENBS": answers.net}
        tables |= {f"{title} by scenario": result.table for title, result in compared.items() if result}
    points = [item for section in document.sections for item in section.items if isinstance(item, Points)]
    lines = [("Title", document.title), *document.answers, ("Methods", document.methods)]
    lines += [(f"Assumed {item.caption}".strip(" :"), text) for item in points for text in item.points]
    lines += [(f"{'Warning' if serious else 'Note'} ({label})", text) for label, text, serious in document.checks]
    return book_of(tables, [*lines, *document.account, *document.facts])
