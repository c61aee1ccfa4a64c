"""Loading a PSA from files."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd

from .. import checks
from ..errors import InputError, MissingDependencyError
from ..phrasing import argument, listing, nearest, quoted, renaming
from ..psa.draws import PSA
from ..psa.options import Columns, Model, Options
from ..psa.table import Column, Log, Origin, Role, SourceFile, from_frame
from . import mcmc
from .cells import Cells, check_size
from .content import Content
from .delimited import read_text
from .options import Format, ReadOptions, Sheet
from .table import to_columns
from .workbook import Workbook

FilePath: TypeAlias = str | PathLike[str]


def _read_parquet(content: Content) -> list[Column]:
    try:
        from pyarrow import parquet
    except ImportError:
        raise MissingDependencyError(
            f"{content.name} is a Parquet file, which needs pyarrow: pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content.read()))
        check_size(file.metadata.num_columns, file.metadata.num_rows, content.name)
        frame: pd.DataFrame = file.read().to_pandas()
        frame = frame.reset_index() if any(name is not None for name in frame.index.names) else frame
        return from_frame(frame, Origin(content.name, np.arange(1, len(frame) + 1)))
    except InputError:
        raise
    except Exception as error:  # pyarrow raises many kinds
        raise InputError(f"{content.name} is a damaged Parquet file ({error}). Export it again.") from None


@dataclass
class _Reader:
    form: Format
    lenient: bool
    log: Log = field(default_factory=Log)
    currencies: set[str] = field(default_factory=set)
    tables: list[list[Column]] = field(default_factory=list)
    workbooks: int = 0

    def _columns(self, cells: Cells) -> list[Column]:
        self.currencies |= cells.currencies
        columns = to_columns(cells, self.form.draw_lines, self.lenient, self.log)
        return mcmc.without_warmup(cells, columns, self.log) if mcmc.is_stan(columns) else columns

    def _coda(self, contents: list[Content]) -> list[list[Column]]:
        """Take any CODA files out of `contents`. Either the index or a chain is enough to find the other."""
        found = []
        indexes = {content.path.resolve(): content for content in contents if mcmc.coda_index(content)}
        for content in contents:
            partner = mcmc.coda_partners(content.path)[0]
            if (
                partner
                and partner.resolve() not in indexes
                and content.kind == "text"
                and mcmc.coda_index(other := Content.of(partner))
            ):
                indexes[partner.resolve()] = other
        for path, content in indexes.items():
            beside = [chain.resolve() for chain in mcmc.coda_partners(path)[1]]
            others = [other for other in contents if other.path.resolve() not in indexes]
            given = [other for other in others if other.path.resolve() in beside] or [
                o for o in others if not beside and mcmc.is_coda_chain(o)
            ]
            chains = given or [Content.of(chain) for chain in beside]
            if not chains:
                raise InputError(f"{content.name} is a CODA index. Give its chain files too.")
            index = mcmc.coda_index(content) or []
            parts = [
                mcmc.coda_chain(index, chain, lambda c: read_text(c, Format(separator=" ", decimal="."), self.log))
                for chain in chains
            ]
            found.append(mcmc.stack_chains(parts, self.log))
            contents[:] = [other for other in contents if other not in given and other is not content]
        return found

    def add(self, paths: Iterable[FilePath], role: Role | None, sheets: Sequence[Sheet | None]) -> None:
        contents = [Content.of(path) for path in paths]
        self.log.files += [SourceFile.of(content.name, content.path) for content in contents]
        sampled = self._coda(contents)
        tables: list[list[Column]] = []
        books = [content for content in contents if content.kind == "workbook"]
        self.workbooks += len(books)
        for content in contents:
            if content.kind == "workbook":
                book = Workbook(content)
                own = [sheets[books.index(content)]] if len(sheets) == len(books) else sheets
                tables += [self._columns(book.read(sheet, self.form, self.log)) for sheet in own]
            else:
                text = content.kind == "text"
                tables.append(
                    self._columns(read_text(content, self.form, self.log)) if text else _read_parquet(content)
                )
        chains: dict[tuple[str, ...], list[list[Column]]] = {}
        for table in filter(mcmc.is_stan, tables):
            chains.setdefault(tuple(column.name for column in table), []).append(table)
        sampled += [mcmc.stack_chains(group, self.log) for group in chains.values()]
        tables = [table for table in tables if not mcmc.is_stan(table)]
        for table, own_role in [(table, role) for table in tables] + [
            (t, role or ("parameters" if tables else None)) for t in sampled
        ]:
            start = sum(map(len, self.tables))
            self.tables.append([replace(c, position=start + c.position, file_role=own_role) for c in table])

    def psa(self, options: dict[str, Any], sheet: object) -> PSA:
        if sheet is not None and not self.workbooks:
            raise InputError(f"{argument('sheet')} applies to workbooks, and no file here is one.")
        if len(self.currencies) > 1:
            self.log.doubts.append(
                f"The numbers carry several currency signs ({listing(sorted(self.currencies))}); none was converted."
            )
        if options.get("currency") is None and len(self.currencies) == 1:
            options["currency"] = next(iter(self.currencies))
        return PSA._from_tables(self.tables, Options(**options), self.log)


def _start(options: Mapping[str, Any]) -> tuple[_Reader, dict[str, Any], Any]:
    """A reader, the options that remain for the PSA, and the choice of sheet."""
    known = [*ReadOptions.__annotations__]
    for name in options.keys() - set(known):
        raise TypeError(f"There is no option {quoted(name)}. {nearest(name, known)}")
    rest = dict(options)
    form = Format.checked(**{item.name: rest.pop(item.name, None) for item in fields(Format)})
    sheet = rest.pop("sheet", None)
    return _Reader(form, bool(rest.get("drop_incomplete"))), rest, sheet


def read_psa(
    *paths: FilePath,
    costs: Columns | None = None,
    effects: Columns | None = None,
    net_benefit: Columns | Model | None = None,
    parameters: Columns | None = None,
    **options: Unpack[ReadOptions],
) -> PSA:
    """Load a PSA from one file, or from several that lie side by side. Print the result to see how they were read.

    Takes the keywords of `PSA`. Positions count from 0 across the files as saved. These settle a file's format,
    and are needed only when an error asks for them:

    sheet
        A workbook's sheet, by name or position, or a list of them.
    encoding, separator, decimal
        The text's encoding, the character between cells, and the decimal mark.
    draw_lines
        The first line of draws, or the first and the last, counted from 1 as in an editor.
    """
    if not paths:
        raise InputError("Give at least one file.")
    reader, rest, sheet = _start(options)
    reader.add(
        [path for item in paths for path in (item if isinstance(item, list | tuple) else [item])],
        None,
        checks.as_list(sheet),
    )
    return reader.psa(
        rest | {"costs": costs, "effects": effects, "net_benefit": net_benefit, "parameters": parameters}, sheet
    )


def read_psa_files(
    *,
    costs: FilePath | None = None,
    effects: FilePath | None = None,
    net_benefit: FilePath | None = None,
    parameters: FilePath | Sequence[FilePath] | None = None,
    cost_columns: Columns | None = None,
    effect_columns: Columns | None = None,
    net_benefit_columns: Columns | None = None,
    parameter_columns: Columns | None = None,
    **options: Unpack[ReadOptions],
) -> PSA:
    """Load a PSA that has a file for each role: `costs` and `effects`, or `net_benefit`; and `parameters`.

    The `_columns` arguments choose columns within a role's file. `sheet` may be a dict by role. The other options are
    those of `read_psa`.
    """
    if (costs is None) != (effects is None) or (costs is None) == (net_benefit is None):
        raise InputError(
            f"Give a file for {argument('costs_file')} and one for {argument('effects_file')}, or else one for "
            f"{argument('net_benefit_file')}."
        )
    reader, rest, sheet = _start(options)
    files: dict[Role, tuple[Any, Columns | None]] = {
        "costs": (costs, cost_columns),
        "effects": (effects, effect_columns),
        "net_benefit": (net_benefit, net_benefit_columns),
        "parameters": (parameters, parameter_columns),
    }
    for role in sheet if isinstance(sheet, Mapping) else ():
        checks.choice(role, "sheet", files)
    for role, (paths, columns) in files.items():
        start = sum(map(len, reader.tables))
        if paths is not None:
            many = isinstance(paths, list | tuple)
            reader.add(
                paths if many else [paths],
                role,
                checks.as_list(sheet.get(role) if isinstance(sheet, Mapping) else sheet),
            )
        if columns is not None:
            names = {column.name for table in reader.tables for column in table}
            rest[role] = [
                int(c) + start if str(c).isdecimal() and not (isinstance(c, str) and c in names) else c
                for c in checks.as_list(columns)
            ]
    with renaming(
        costs="cost_columns",
        effects="effect_columns",
        net_benefit="net_benefit_columns",
        parameter_columns="parameter_columns",
    ):
        return reader.psa(rest, sheet)
