"""From the uploads to a PSA, or to scenarios."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..analysis.comparing import base_case
from ..analysis.file import Keys, runs_of, scenario_options_of, source_of
from ..columns.column import Column
from ..errors import InputError
from ..excel.book import Book
from ..io.content import Content
from ..layout.log import Log
from ..layout.rows.tables import draw_columns
from ..layout.sources import open_files
from ..loading.files import read_psa
from ..options.reading import Options
from ..parallel import Progress
from ..psa.psa import PSA
from ..running.outcomes import LikelyCell, likeliest_outcomes
from ..scenarios.declared import changed_as_asked, read_as_asked
from ..scenarios.scenarios import Scenarios
from . import asking
from .entries import Entries, Unfinished
from .running import placing_errors
from .uploads import OF_THE_PSA, WORKBOOK

_OF_THE_DRAWS = ("psa-", "workbook-", "scenarios-", "prior-", "top-rng")  # the fields that loading depends on


@dataclass(frozen=True)
class Contents:
    """What is in the files, even if no PSA could be read from them."""

    parts: dict[str, list[str]] = field(default_factory=dict)  # sheets or objects, by the option that names one
    columns: list[Column] = field(default_factory=list)
    likely_cells: dict[str, list[LikelyCell]] = field(default_factory=dict)  # of a workbook, by role
    can_be_run: list[str] = field(default_factory=list)  # workbooks that are being read as a PSA


@dataclass(frozen=True)
class Loaded:
    entered: str = ""  # all that it depends on
    contents: Contents = field(default_factory=Contents)
    read: PSA | Scenarios | None = None  # before any mixing or price; if the priors or scenarios failed, without them
    read_from: str = ""
    source: PSA | Scenarios | None = None
    keys: Keys = field(default_factory=dict)
    failure: Exception | None = None

    @property
    def psa(self) -> PSA | None:
        """For the forms, which must be there to mend a failure."""
        found = self.read if self.source is None else self.source
        return None if found is None else base_case(found)

    @property
    def scenario_names(self) -> list[str]:
        return list(self.read) if isinstance(self.read, Scenarios) else []

    def usable(self) -> PSA | Scenarios:
        if self.source is None:
            raise self.failure or Unfinished(asking.NO_FILE_YET)
        return self.source


def entered_for_loading(entries: Entries) -> str:
    typed = sorted((id, text) for id, text in entries.typed.items() if id.startswith(_OF_THE_DRAWS) and text)
    tables = {
        column: own for column in entries.tables if column.startswith(_OF_THE_DRAWS) and (own := entries.filled(column))
    }
    return repr([entries.uploads.version, entries.uploads.holding, typed, tables])


@lru_cache
def _has_random_cells(path: Path, version: int) -> bool:
    with suppress(InputError):
        return path.suffix.lower() in (".xlsx", ".xlsm") and bool(Book(Content.of(path)).random_cells())
    return False


@lru_cache
def _likely_cells(path: Path, version: int) -> dict[str, list[LikelyCell]]:
    return likeliest_outcomes(Book(Content.of(path)))


def _contents_of(entries: Entries) -> Contents:
    uploads, found = entries.uploads, Contents()
    with suppress(InputError, Unfinished):
        if entries.runs_a_workbook:
            return Contents(likely_cells=_likely_cells(uploads.folder / uploads.held_as(WORKBOOK)[0], uploads.version))
        keys, names = asking.plain_keys(entries)["psa"], uploads.held_as(*OF_THE_PSA)
        found.can_be_run.extend(name for name in names if _has_random_cells(uploads.folder / name, uploads.version))
        paths: list[Any] = [uploads.folder / name for name in names]
        of_the_format = Options(**{name: keys[name] for name in ("encoding", "separator", "decimal") if name in keys})
        inputs = []
        for source in open_files({None: paths}, of_the_format)[0]:
            if source.option and source.is_open:
                found.parts.setdefault(source.option, []).extend(choice.name for choice in source.choices)
            wanted = [choice for choice in source.choices if choice.name in keys.get(source.option or "", ())]
            inputs += [own for choice in wanted or source.choices[:1] for own in choice.inputs]
        tables = draw_columns(inputs, of_the_format, Log())
        found.columns.extend(column.without_values() for table in tables for column in table)
    return found


def _read(entries: Entries, keys: Keys, loaded: Loaded, before: Loaded, progress: Progress) -> Loaded:
    """A workbook is not run again for a change of price."""
    folder, read_from = entries.uploads.folder, repr([entries.uploads.version, keys])
    if before.read is not None and before.read_from == read_from:
        return replace(loaded, read=before.read, read_from=read_from)
    with placing_errors(entries, "files"):
        if "workbook" in keys:
            read = runs_of(keys, folder, progress)
        else:
            scenarios = scenario_options_of(keys.get("scenarios", {}), folder)
            read = read_as_asked(source_of(keys.get("psa", {}), folder), scenarios)
    return replace(loaded, read=read, read_from=read_from)


def load(entries: Entries, before: Loaded, progress: Progress) -> Loaded:
    loaded, plain, keys = Loaded(entered_for_loading(entries), _contents_of(entries)), {}, {}
    try:
        plain = asking.plain_keys(entries, [column.name for column in loaded.contents.columns])
        keys = {name: own for name, own in asking.source_keys(entries, plain).items() if own}
        loaded = _read(entries, keys, loaded, before, progress)
        assert loaded.read is not None
        if changes := asking.scenario_changes(entries, loaded.scenario_names):
            keys = keys | {"scenarios": keys.get("scenarios", {}) | changes}
        with placing_errors(entries, "scenarios"):
            source = changed_as_asked(loaded.read, scenario_options_of(changes, entries.uploads.folder))
        return replace(loaded, source=source, keys=keys)
    except (InputError, Unfinished) as failure:
        if loaded.read is None and plain and keys != plain:
            with suppress(InputError):
                loaded = _read(entries, plain, loaded, before, progress)
        return replace(loaded, failure=failure)


def _alone(entries: Entries, names: list[str]) -> PSA | None:
    with suppress(InputError):
        return read_psa(*(entries.uploads.folder / name for name in names))
    return None


def place_for(entries: Entries, names: list[str], progress: Progress) -> tuple[str, bool]:
    """What new files hold, and whether they take the place of the old.

    They join the old unless they are a PSA by themselves. Even then they do if they have no parameters, and the old are
    no PSA: those are then likely to be their parameters.
    """
    uploads, old = entries.uploads, entries.uploads.held_as(*OF_THE_PSA)
    can_be_run = len(names) == 1 and _has_random_cells(uploads.folder / names[0], uploads.version)
    new = _alone(entries, names) if old or can_be_run else None
    has_parameters = new is not None and bool(new.draws.parameters)
    if can_be_run and not has_parameters:
        return WORKBOOK, bool(old) or entries.runs_a_workbook
    if not old:
        return "files", entries.runs_a_workbook
    return "files", has_parameters or (new is not None and _alone(entries, old) is not None)
