"""How an option is declared: as a field of a `Declared` class, with its default, kind, label and help."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from functools import cache
from typing import Any, TypeAlias, TypeVar

from .. import checks
from ..errors import InputError, UnknownOptionError, blaming
from ..phrasing import argument, listing, nearest

ValueCheck: TypeAlias = Callable[[Any, str], Any]  # from a value and its option's name, to the value as it is kept
Public = TypeVar("Public", bound=Callable[..., Any])


class Kind(Enum):
    """What an option takes. Each face has one table of how it spells each kind."""

    NUMBER = auto()
    AMOUNT = auto()  # a number that is often in the thousands, so that 1.500 is ambiguous
    WHOLE = auto()
    COST = auto()  # an amount, or a range
    AMOUNTS = auto()  # in order, and perhaps repeated
    SHARES = auto()  # one for each of some strategies
    GRID = auto()  # one number or several
    THRESHOLDS = auto()  # one amount, or several of which the first is the main one
    TEXT = auto()
    YES_OR_NO = auto()  # left out, the reader decides
    SWITCH = auto()  # off unless given
    STRATEGY = auto()
    STRATEGIES = auto()  # in order, and perhaps repeated
    DESIGN = auto()
    COLUMN = auto()
    COLUMNS = auto()
    GROUPS = auto()  # of columns, each with a name
    NAMES = auto()
    PAIRS = auto()  # a value for each of some columns
    PARTS = auto()  # sheets or objects: one, a list, or one for each role
    LINES = auto()
    FILES = auto()
    NAMED_FILES = auto()
    BY_SCENARIO = auto()  # a number for each
    CELLS = auto()  # of a workbook, perhaps each with a name
    OVERRIDES = auto()  # a value or a formula for each of some cells
    TABLE = auto()  # a file, or where the face allows it the table itself


@dataclass(frozen=True)
class Option:
    default: Any
    kind: Kind
    label: str
    help: str
    check: ValueCheck | None = None
    choices: tuple[str, ...] = ()
    by_design: bool = False  # whether each of several competing designs may have its own value
    limits: str = ""  # the size, "n" or "follow_up", that it counts against, so that a best size exists
    name: str = ""

    def checked(self, value: Any) -> Any:
        if self.by_design and isinstance(value, Mapping):
            raise InputError(f"A {argument(self.name)} for each design is for an ENBS. Here, give one value.")
        value = self.check(value, self.name) if self.check else value
        return checks.choice(value, self.name, self.choices) if self.choices else value


def declare(default: Any, kind: Kind, label: str, help: str, check: ValueCheck | None = None, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(default, kind, label, help, check, **more)})


class _Zero(float):
    """Equal to 0, but not the 0 that a user gives."""


LEFT_OUT = _Zero()  # the default of a cost in a public signature


def is_given(value: object) -> bool:
    return value is not None and value is not LEFT_OUT


@dataclass(frozen=True)
class Declared:
    """Some options with their values, each of which is checked as it is declared."""

    def __post_init__(self) -> None:
        for option in self.options():
            value = getattr(self, option.name)
            if value is not option.default:
                with blaming(option.name):
                    object.__setattr__(self, option.name, option.checked(value))

    @classmethod
    @cache
    def options(cls) -> tuple[Option, ...]:
        return tuple(replace(own.metadata["option"], name=own.name) for own in fields(cls) if own.metadata)

    @classmethod
    def names(cls, *kinds: Kind) -> list[str]:
        """Of all its options, or of those of some kinds."""
        return [option.name for option in cls.options() if not kinds or option.kind in kinds]

    @classmethod
    def pick(cls, *names: str) -> list[Option]:
        return [option for option in cls.options() if option.name in names]

    @classmethod
    def among(cls, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the keywords that are its options, and were given."""
        return {name: keywords[name] for name in cls.names() if is_given(keywords.get(name))}

    def given(self) -> dict[str, Any]:
        """The options that were not left at their defaults."""
        values = {option.name: getattr(self, option.name) for option in self.options()}
        return {
            option.name: values[option.name] for option in self.options() if values[option.name] is not option.default
        }


def refuse_unknown(function: str, given: Iterable[str], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise UnknownOptionError(f"{function}() does not support `{name}`. {nearest(name, known)}")


def by_design(value: Any, names: Iterable[str], name: str) -> dict[str, Any]:
    """An argument that is the same for every design, or a dict with an entry for each."""
    designs = list(names)
    if not isinstance(value, Mapping):
        return dict.fromkeys(designs, value)
    if set(map(str, value)) != set(designs):
        raise InputError(f"{argument(name)} has entries for {listing(value)}, but the designs are {listing(designs)}.")
    return {str(design): item for design, item in value.items()}


def describes(*options: Option) -> Callable[[Public], Public]:
    """Put the options' help at `{options}` in a docstring, and spell out any `**options` in the signature."""

    def decorate(public: Public) -> Public:
        function = vars(public)["__init__"] if inspect.isclass(public) else public
        signature = inspect.signature(function)
        own = [item for item in signature.parameters.values() if item.kind is not item.VAR_KEYWORD]
        added = [option for option in options if option.name not in signature.parameters]
        keywords = [inspect.Parameter(o.name, inspect.Parameter.KEYWORD_ONLY, default=o.default) for o in added]
        function.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[union-attr]
        entries = [f"{option.name}\n{textwrap.indent(textwrap.fill(option.help, 100), '    ')}" for option in options]
        public.__doc__ = inspect.cleandoc(public.__doc__ or "").replace("{options}", "\n".join(entries))
        return public

    return decorate


def show_without_types(module: Mapping[str, Any]) -> None:
    """Spelled out, the types run to a thousand characters and hide the names. Editors and type checkers keep them."""
    for public in (module[name] for name in module["__all__"]):
        function = public.__init__ if inspect.isclass(public) else public
        if inspect.isfunction(function):
            signature = inspect.signature(function)
            plain = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
            function.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
