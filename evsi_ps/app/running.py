"""Running what was entered, through the same code as an analysis file at the command line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..cli.analysis import Analysis, KeyedError
from ..cli.source import Source
from ..columns.column import Column
from ..design.sampling_benefit import ENBS
from ..errors import InputError
from ..layout.log import Log
from ..layout.rows.tables import draw_columns
from ..layout.sources import open_files
from ..measures.valuing.estimate import Estimate
from ..options.reading import Options
from ..parallel import Progress
from ..psa.psa import PSA
from ..reporting.findings import valued
from .designs import Unfinished
from .entries import Entries, FieldError, Keys, in_the_apps_words
from .fields import BY_ID, POPULATION, TERMS
from .uploads import OF_THE_PSA

_FIELD_OF_KEY = [
    (r"studies\[\d+\]\.design", "design-kind"),
    (r"studies\[\d+\]\.(\w+)", r"study-\1"),
    (r"(wtp|method|summaries)", r"top-\1"),
    (r"groups.*", "group-name"),
]


def _field_for(message: str, key: str, otherwise: str) -> str:
    """By the analysis file's key, or else by the first label that the message starts with."""
    for pattern, field in _FIELD_OF_KEY:
        if found := re.fullmatch(pattern, key):
            return found.expand(field)
    named = [own.id for own in BY_ID.values() if message.startswith(f"“{own.label}”")]
    return named[0] if named else otherwise


@contextmanager
def placing_errors(entries: Entries, otherwise: str) -> Iterator[None]:
    """Errors in the app's words, each with its field. They do not name the folder where the uploads are kept."""
    try:
        with in_the_apps_words():
            yield
    except FieldError:
        raise
    except InputError as error:
        key, text = (error.key, error.text) if isinstance(error, KeyedError) else ("", str(error))
        text = without_the_folder(text, entries)
        raise FieldError(
            text[:1].upper() + text[1:] if key.startswith("studies") else text, _field_for(text, key, otherwise)
        ) from None


def without_the_folder(text: str, entries: Entries) -> str:
    return text.replace(f"{entries.uploads.folder}{os.sep}", "")


def _analysis(entries: Entries, keys: Keys) -> Analysis:
    return Analysis(entries.uploads.folder / "analysis.toml", keys, language="app")


@dataclass(frozen=True)
class Contents:
    """What is in the files, even if no PSA could be read from them."""

    parts: dict[str, list[str]]  # the sheets or objects to choose from, by the option that names one
    columns: list[Column]


def contents_of(entries: Entries) -> Contents:
    found = Contents({}, [])
    with suppress(InputError, Unfinished):
        keys = entries.psa_keys()
        paths: list[Any] = [entries.uploads.folder / name for key in OF_THE_PSA for name in keys.get(key, ())]
        of_the_format = Options(**{name: keys[name] for name in ("encoding", "separator", "decimal") if name in keys})
        inputs = []
        for source in open_files({None: paths}, of_the_format)[0]:
            if source.option and source.is_open:
                found.parts.setdefault(source.option, []).extend(choice.name for choice in source.choices)
            wanted = [choice for choice in source.choices if choice.name in keys.get(source.option or "", ())]
            inputs += (wanted or source.choices)[0].inputs
        tables = draw_columns(inputs, of_the_format, Log())
        found.columns.extend(column.without_values() for table in tables for column in table)
    return found


def headers_of(contents: Contents) -> list[str]:
    return [column.name for column in contents.columns]


def load(entries: Entries, keys: Keys) -> PSA:
    with placing_errors(entries, "files"):
        return _analysis(entries, {"psa": keys}).load(Source())


def options_of(entries: Entries, psa: PSA, *, with_the_study: bool) -> tuple[Keys, Keys]:
    """The analysis file's keys, other than those for reading, and the keywords of `report` that they give."""
    keys = entries.top_keys(has_costs=psa.draws.has_costs) | (entries.study_keys() if with_the_study else {})
    with placing_errors(entries, "design-kind"):
        return keys, _analysis(entries, keys).options(psa)


def study_of(entries: Entries, psa: PSA, progress: Progress) -> tuple[Estimate, ENBS | None]:
    options = options_of(entries, psa, with_the_study=True)[1]
    research = {
        name: options[name] for name in ("study", "n", "follow_up", "rng", "repeats", "method") if name in options
    }
    people = {own.key: options[own.key] for own in POPULATION if own.key in options}
    terms = {own.key: options[own.key] for own in TERMS if own.key in options.keys() - research.keys()}
    with placing_errors(entries, "design-kind"):
        return valued(psa, options.get("wtp"), research | {"progress": progress}, people, terms)


def read_analysis(path: Path, entries: Entries) -> None:
    with placing_errors(entries, "files"):
        try:
            entries.reopen(Analysis.read(path).keys)
        except KeyedError as error:
            raise InputError(str(error)) from None
