"""Answering what was entered, as an analysis file's keys."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analysis.answer import Answer, answer
from ..analysis.file import AnalysisFile, Keys, analysis_of, source_of
from ..columns.column import Column
from ..errors import InputError
from ..layout.log import Log
from ..layout.rows.tables import draw_columns
from ..layout.sources import open_files
from ..loading.source import load
from ..options.reading import Options
from ..parallel import Progress
from ..psa.psa import PSA
from .designs import Unfinished
from .entries import Entries, FieldError, in_the_apps_words
from .fields import BY_ID
from .uploads import OF_THE_PSA


def _field_for(error: InputError, otherwise: str) -> str:
    """By the option that is blamed, or else by the label that the message starts with."""
    if error.option:
        sections = ["study", "population"] if error.study else ["top", "population"]
        named = [id for section in sections if (id := f"{section}-{error.option}") in BY_ID]
    else:
        named = [own.id for own in BY_ID.values() if str(error).startswith(f"“{own.option.label}”")]
    return named[0] if named else "group-name" if str(error.option).startswith("groups") else otherwise


@contextmanager
def placing_errors(entries: Entries, otherwise: str) -> Iterator[None]:
    """Errors in the app's words, each with its field. They do not name the folder where the uploads are kept."""
    try:
        with in_the_apps_words():
            yield
    except FieldError:
        raise
    except InputError as error:
        text = without_the_folder(str(error), entries)
        raise FieldError(text[:1].upper() + text[1:] if error.study else text, _field_for(error, otherwise)) from None


def without_the_folder(text: str, entries: Entries) -> str:
    return text.replace(f"{entries.uploads.folder}{os.sep}", "")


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


def psa_of(entries: Entries, keys: Keys) -> PSA:
    with placing_errors(entries, "files"):
        return load(source_of(keys, entries.uploads.folder))


def keys_of(entries: Entries, psa: PSA, *, with_the_study: bool) -> Keys:
    """Those of the analysis file, other than for reading."""
    return entries.top_keys(has_costs=psa.draws.has_costs) | (entries.study_keys() if with_the_study else {})


@contextmanager
def answering(entries: Entries, psa: PSA, progress: Progress | None, *, with_the_study: bool) -> Iterator[Answer]:
    """The answer is worked out as it is used, so that is done within this context, which places any error."""
    keys = keys_of(entries, psa, with_the_study=with_the_study)
    with placing_errors(entries, "design-kind" if with_the_study else "top-wtp"):
        yield answer(analysis_of(keys, psa), progress=progress)


def read_analysis(path: Path, entries: Entries) -> None:
    with placing_errors(entries, "files"):
        entries.reopen(AnalysisFile.read(path).keys)
