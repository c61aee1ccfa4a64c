"""The options for reading a PSA. Python, the command line, analysis files and R all read this one declaration."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias, TypeVar, get_args

import numpy as np
import pandas as pd

from ..errors import InputError, UnknownOptionError
from ..phrasing import argument, nearest, quoted

Role = Literal["costs", "effects", "net_benefit", "parameters"]
ROLES: tuple[Role, ...] = get_args(Role)
OUTCOME_ROLES: tuple[Role, ...] = ("costs", "effects", "net_benefit")

ColumnRef: TypeAlias = str | int
Columns: TypeAlias = ColumnRef | Iterable[ColumnRef]
NetBenefitFunction: TypeAlias = Callable[[pd.DataFrame], Any]
Parts: TypeAlias = str | int | Sequence[str | int] | Mapping[str, str | int]


class Kind(Enum):
    """What an option takes. Each interface has its own way to spell each kind."""

    COLUMNS = auto()
    COLUMN = auto()
    NAMES = auto()
    PAIRS = auto()  # a value for each of some columns
    YES_OR_NO = auto()  # left out, the reader decides
    SWITCH = auto()  # off unless given
    TEXT = auto()
    NUMBER = auto()
    PARTS = auto()  # sheets or objects: one, a list, or one for each role
    LINES = auto()
    TABLE = auto()  # a file, or where the interface allows it the table itself


@dataclass(frozen=True)
class About:
    kind: Kind
    help: str
    for_files: bool = False


@dataclass(frozen=True)
class Options:
    """What the user said about the input."""

    costs: Annotated[
        Columns | None, About(Kind.COLUMNS, "One cost column for each strategy; in a long table, one in all.")
    ] = None
    effects: Annotated[Columns | None, About(Kind.COLUMNS, "The effect columns, in the same order.")] = None
    net_benefit: Annotated[
        Columns | NetBenefitFunction | None, About(Kind.COLUMNS, "Net benefit columns, instead of costs and effects.")
    ] = None
    parameters: Annotated[
        Columns | None, About(Kind.COLUMNS, "The only columns to take as parameters and study summaries.")
    ] = None
    strategies: Annotated[Iterable[str] | None, About(Kind.NAMES, "Names to use instead of the headers'.")] = None
    ignore: Annotated[Columns | None, About(Kind.COLUMNS, "Columns to leave out.")] = None
    keep: Annotated[
        Columns | None,
        About(Kind.COLUMNS, "Columns that you have checked. They raise no doubt, and are parameters unless outcomes."),
    ] = None
    strategy_column: Annotated[ColumnRef | None, About(Kind.COLUMN, "In a long table, each row's strategy.")] = None
    draw_column: Annotated[ColumnRef | None, About(Kind.COLUMN, "The column that identifies the draw.")] = None
    select: Annotated[
        Mapping[str, Any] | None, About(Kind.PAIRS, "Keep only the rows with these values in these columns.")
    ] = None
    incremental: Annotated[
        bool | None, About(Kind.YES_OR_NO, "Whether the outcomes are increments over a comparator that has no columns.")
    ] = None
    higher_is_better: Annotated[
        bool | None, About(Kind.YES_OR_NO, "Whether effects are gains, rather than harms such as DALYs incurred.")
    ] = None
    cohort_size: Annotated[
        float | None, About(Kind.NUMBER, "The number of people for whom the outcomes are totals.")
    ] = None
    transposed: Annotated[bool | None, About(Kind.YES_OR_NO, "Whether each draw is a column, not a row.")] = None
    drop_incomplete: Annotated[
        bool, About(Kind.SWITCH, "Leave out, and count, draws with a missing or non-numeric outcome or parameter.")
    ] = False
    currency: Annotated[str | None, About(Kind.TEXT, "A symbol or code for plots and reports.")] = None
    priors: Annotated[
        Any, About(Kind.TABLE, "The distributions that the parameters were drawn from, which sharpen every estimate.")
    ] = None
    more_draws: Annotated[
        Any, About(Kind.TABLE, "Many further draws of the parameters, without outcomes, for the same purpose.")
    ] = None

    sheet: Annotated[
        Parts | None,
        About(Kind.PARTS, "A workbook's sheet, several side by side, or one for each role.", for_files=True),
    ] = None
    object: Annotated[
        Parts | None,
        About(Kind.PARTS, "An object in R data, several side by side, or one for each role.", for_files=True),
    ] = None
    encoding: Annotated[str | None, About(Kind.TEXT, "The text's encoding, such as cp1250.", for_files=True)] = None
    separator: Annotated[
        str | None, About(Kind.TEXT, "The character between cells, or tab or space.", for_files=True)
    ] = None
    decimal: Annotated[str | None, About(Kind.TEXT, "The decimal mark.", for_files=True)] = None
    draw_lines: Annotated[
        Sequence[int] | None,
        About(Kind.LINES, "The first line of draws, or the first and the last, counted from 1.", for_files=True),
    ] = None

    @classmethod
    def given_to(cls, function: str, given: Mapping[str, Any], *, files: bool) -> Self:
        """The keywords of a call, checked. Only a function that reads `files` takes those about their format."""
        known = {item.name: item for item in declared(files=files)}
        for name, value in given.items():
            if name not in known:
                raise UnknownOptionError(f"{function}() does not support `{name}`. {nearest(name, list(known))}")
            if known[name].kind in (Kind.YES_OR_NO, Kind.SWITCH) and not isinstance(value, bool | np.bool_ | None):
                raise InputError(f"{argument(name)} must be true or false, but is {quoted(value)}.")
        # Reading may go over an option more than once, and would use up an iterator.
        lists: dict[str, Any] = {name: list(value) for name, value in given.items() if isinstance(value, Iterator)}
        return cls(**{**given, **lists})


class Declaration(NamedTuple):
    name: str
    default: object
    kind: Kind
    help: str


def declared(*, files: bool) -> list[Declaration]:
    """The options for a data frame, or with `files` all of them."""
    about = {item: get_args(item.type)[1] for item in fields(Options)}
    return [
        Declaration(item.name, item.default, own.kind, own.help)
        for item, own in about.items()
        if files or not own.for_files
    ]


Reader = TypeVar("Reader", bound=Callable[..., Any])


def shows_options(*, files: bool) -> Callable[[Reader], Reader]:
    """Spell out a function's or class's `**options` in its signature, and at `{options}` in its docstring."""

    def decorate(reader: Reader) -> Reader:
        function = vars(reader)["__init__"] if inspect.isclass(reader) else reader
        signature = inspect.signature(function)
        own = [item for item in signature.parameters.values() if item.kind is not item.VAR_KEYWORD]
        added = [item for item in declared(files=files) if item.name not in signature.parameters]
        keywords = [inspect.Parameter(o.name, inspect.Parameter.KEYWORD_ONLY, default=o.default) for o in added]
        function.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[union-attr]
        entries = [f"{item.name}\n{textwrap.indent(textwrap.fill(item.help, 100), '    ')}" for item in added]
        reader.__doc__ = inspect.cleandoc(reader.__doc__ or "").replace("{options}", "\n".join(entries))
        return reader

    return decorate
