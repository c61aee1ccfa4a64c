"""Each file as the things in it that could be read: its one table, its sheets, or its R objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from os import PathLike
from typing import Literal, TypeAlias

import numpy as np

from .. import checks
from ..errors import InputError
from ..io import coda
from ..io.cells import Cells
from ..io.content import Content, file_name
from ..io.datasets import read_parquet, read_stata
from ..io.delimited import read_text
from ..io.format import Format
from ..io.provenance import SourceFile
from ..io.rdata import read_r_data
from ..io.table import Table
from ..io.workbook import Workbook
from ..limits import MIN_DRAWS
from ..options.reading import ROLES, Options, Role
from ..phrasing import argument, first_position, folded, listing, nearest, quoted
from .objects import Found, RObjects
from .rows.tables import Input

FilePath: TypeAlias = str | PathLike[str]
PartOption = Literal["sheet", "object"]

_PART_OPTIONS: dict[str, PartOption] = {"workbook": "sheet", "r": "object"}
_APPLIES_TO = {"sheet": "workbooks", "object": "R data"}


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A file, and what there is to choose from in it. Most files have one choice."""

    name: str
    role: Role | None
    choices: list[Found]
    option: PartOption | None = None  # the one that names a choice
    unreadable: dict[str, InputError] = field(default_factory=dict)  # by sheet

    @property
    def is_open(self) -> bool:
        """Whether there is a choice to make."""
        return len(self.choices) + len(self.unreadable) > 1


def _could_hold_draws(table: Table) -> bool:
    assert isinstance(table.content, Cells)
    numeric = np.isfinite(table.content.values)
    return bool(max(numeric.sum(axis=1).max(initial=0), numeric.sum(axis=0).max(initial=0)) >= MIN_DRAWS)


class Parsed:
    """Each file is parsed once, however many readings of it are tried."""

    def __init__(self) -> None:
        self.content, self.text, self.workbook = cache(Content.of), cache(read_text), cache(Workbook)
        self.sheet = cache(Workbook.read)
        self.objects = cache(lambda content: RObjects(read_r_data(content), content.name, content.label))


def _part_named(wanted: object, known: Sequence[str], option: PartOption, file: str) -> str:
    """By name or by position."""
    found = [name for name in known if folded(name) == folded(str(wanted))]
    at = int(str(wanted)) - first_position() if str(wanted).isdecimal() else -1
    if 0 <= at < len(known) and not (found and isinstance(wanted, str)):
        return known[at]
    if not found:
        raise InputError(f"{argument(option)}: {file} has no {option} {quoted(wanted)}. {nearest(wanted, known)}")
    return found[0]


def _sheets(
    content: Content, role: Role | None, wanted: Sequence[object], form: Format, parsed: Parsed
) -> list[OpenFile]:
    book = parsed.workbook(content)
    names = [_part_named(sheet, book.sheets, "sheet", content.name) for sheet in wanted if sheet is not None]
    if names or len(book.sheets) == 1:
        tables = [parsed.sheet(book, name, form) for name in names or book.sheets]
        return [OpenFile(content.name, role, [Found(table.label, [Input(table)])], "sheet") for table in tables]
    choices, unreadable = [], {}
    for name in book.sheets:
        try:
            if _could_hold_draws(table := parsed.sheet(book, name, form)):
                choices.append(Found(name, [Input(table)]))
        except InputError as error:
            unreadable[name] = error
    if not choices:
        raise next(iter(unreadable.values()), None) or InputError(
            f"{content.name} has no sheet with {MIN_DRAWS} draws or more: {listing(book.sheets)}. Run the PSA first."
        )
    return [OpenFile(content.name, role, choices, "sheet", unreadable)]


def _objects(content: Content, role: Role | None, wanted: Sequence[object], objects: RObjects) -> list[OpenFile]:
    sources = []
    for name in wanted:
        choices = objects.candidates if name is None else objects.named(str(name))
        if choices is None:
            choices = objects.named(_part_named(name, objects.names(), "object", content.name))
        if not choices:
            where = content.name if name is None else f"{content.name}, object {quoted(name)}"
            raise InputError(
                f"{where} has no data frame, matrix or list with {MIN_DRAWS} or more draws. The file holds "
                f"{listing(objects.names())}. In R, save the PSA's draws."
            )
        sources.append(OpenFile(content.name, role, choices, "object"))
    return sources


def _one_table(table: Table, role: Role | None) -> OpenFile:
    return OpenFile(table.source, role, [Found(table.label, [Input(table)])])


def _parts_wanted(among: Sequence[Content], at: int, role: Role | None, options: Options) -> list[object]:
    """The sheets or objects named for one of the files. As many names as there are such files are one for each."""
    wanted = getattr(options, _PART_OPTIONS[among[at].kind])
    parts = checks.as_list(wanted.get(role) if isinstance(wanted, Mapping) else wanted)
    alike = [place for place, other in enumerate(among) if other.kind == among[at].kind]
    return [parts[alike.index(at)]] if len(parts) == len(alike) else parts


def _sources_of(
    among: Sequence[Content], at: int, role: Role | None, options: Options, parsed: Parsed
) -> list[OpenFile]:
    content = among[at]
    if content.kind == "workbook":
        return _sheets(content, role, _parts_wanted(among, at, role, options), Format.of(options), parsed)
    if content.kind == "r":
        return _objects(content, role, _parts_wanted(among, at, role, options), parsed.objects(content))
    if content.kind == "text":
        return [_one_table(parsed.text(content, Format.of(options)), role)]
    return [_one_table(read_parquet(content) if content.kind == "parquet" else read_stata(content), role)]


def _coda_tables(runs: Sequence[coda.Run]) -> list[Table]:
    """Monitors that pool the chains have one value for all of them, and so cannot stand beside the chains' own."""
    own = [run for run in runs if not run.pooled]
    tables = [run.table() for run in own or runs]
    if own and len(own) < len(runs):
        pooled = listing(run.index.name for run in runs if run.pooled)
        tables[0] = replace(tables[0], notes=(*tables[0].notes, f"Left out {pooled}, whose monitors pool the chains."))
    return tables


def _check_part_options(sources: Sequence[OpenFile], options: Options) -> None:
    for option, kind in _APPLIES_TO.items():
        wanted = getattr(options, option)
        if wanted is not None and not any(source.option == option for source in sources):
            raise InputError(f"{argument(option)} applies to {kind}, and no file here is of that kind.")
        for role in wanted if isinstance(wanted, Mapping) else ():
            if role not in ROLES or sources[0].role is None:
                raise InputError(
                    f"{argument(option)} can be given by role only with a file for each role, and the roles are "
                    f"{listing(ROLES)}; but it has {quoted(role)}."
                )


def open_files(
    paths: Mapping[Role | None, Sequence[FilePath]], options: Options, parsed: Parsed | None = None
) -> tuple[list[OpenFile], list[SourceFile]]:
    """The sources, and a record of every file read, including CODA files that were found beside those named."""
    sources, records, parsed = [], [], parsed or Parsed()
    for role, own in paths.items():
        contents = [parsed.content(file_name(path)) for path in own]
        runs, others = coda.find_runs(contents)
        sources += [source for at in range(len(others)) for source in _sources_of(others, at, role, options, parsed)]
        sources += [_one_table(table, role) for table in _coda_tables(runs)]
        records += [content.record for content in [*contents, *(c for run in runs for c in (run.index, *run.chains))]]
    _check_part_options(sources, options)
    return sources, records
