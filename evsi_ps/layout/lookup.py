"""From what the user typed to the columns meant, and from columns to what the user should type."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..checks import as_list
from ..errors import InputError
from ..phrasing import argument, first_position, folded, language, nearest, option, options, quoted
from ..quoting import can_be_typed
from .columns import Column


def matching(columns: Sequence[Column], wanted: object) -> list[Column]:
    """The columns that a name or position could mean. Case and spacing count only if they tell columns apart."""
    named = [column for column in columns if column.name == str(wanted)]
    if isinstance(wanted, int | np.integer) and not isinstance(wanted, bool):
        placed = [column for column in columns if column.position == wanted - first_position()]
        return placed + [column for column in named if column not in placed and not column.origin.source]
    if named:
        return named
    alike = [column for column in columns if folded(column.name) == folded(str(wanted))]
    return alike or [column for column in columns if column.header == wanted]


def _meant_by(columns: Sequence[Column], item: object, name: str) -> list[Column]:
    found = matching(columns, item)
    if not found and isinstance(item, str) and item.isdecimal():  # a position typed on the command line
        found = matching(columns, int(item))
    if not found and isinstance(item, int | np.integer):
        last = max((column.position for column in columns), default=0) + first_position()
        raise InputError(
            f"{argument(name)}: there is no column at position {item}. Positions count from {first_position()} to "
            f"{last}."
        )
    if not found:
        known = [column.name for column in columns if column.name]
        raise InputError(f"{argument(name)}: there is no column {quoted(item)}. {nearest(item, known)}")
    one_in_each_file = len({column.origin.source for column in found}) == len(found)
    if len(found) > 1 and not one_in_each_file:
        places = ", ".join(str(column.position + first_position()) for column in found)
        cure = "Give the position instead" if isinstance(item, str) else "Give the header as text"
        raise InputError(
            f"{argument(name)}: {quoted(item)} is repeated, and could mean the columns at positions {places}. "
            f"{cure}, or rename one."
        )
    return found


def find(columns: Sequence[Column], wanted: object, name: str) -> list[Column]:
    """The columns given by header or position in the argument `name`."""
    chosen: list[Column] = []
    for item in as_list(wanted):
        for column in _meant_by(columns, item, name):
            if column in chosen:
                raise InputError(f"{argument(name)}: column {column.title} is repeated. Name each column once.")
            chosen.append(column)
    return chosen


class Advice:
    """Spells options that name columns, so that each works when pasted beside those already given."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = {column.position: column for column in columns}
        self._counts = Counter((folded(c.name), c.origin.source) for c in self._columns.values())
        self._namesakes: dict[str, set[int]] = defaultdict(set)
        for column in self._columns.values():
            self._namesakes[folded(column.name)].add(column.position)

    def _reference(self, column: Column, name: str, positions: set[int]) -> str | int:
        """The header, unless it is missing, cannot be typed, or would name a column outside `positions` too."""
        original = self._columns.get(column.position, column)
        header, own_file = folded(original.name), name == original.file_role
        rivals = self._namesakes[header] - positions
        if own_file:
            rivals = {position for position in rivals if self._columns[position].file_role == name}
        once_in_its_file = self._counts[header, original.origin.source] <= 1
        if header and once_in_its_file and not rivals and can_be_typed(original.name, language()):
            return original.name
        return original.position - (original.file_start if own_file else 0) + first_position()

    def references(self, columns: Sequence[Column], name: str = "") -> list[str | int]:
        positions = {column.position for column in columns}
        return list(dict.fromkeys(self._reference(column, name, positions) for column in columns))

    def naming(self, **columns: Sequence[Column]) -> str:
        """Such as costs=['a', 'b'], effects=['c', 'd']."""
        return options(**{name: self.references(chosen, name) for name, chosen in columns.items()})

    def naming_one(self, name: str, column: Column) -> str:
        return option(name, self.references([column], name)[0])

    def ignoring(self, *columns: Column) -> str:
        return self.naming(ignore=[*(c for c in self._columns.values() if c.ignored), *columns])

    def keeping(self, *columns: Column) -> str:
        return self.naming(keep=[*(c for c in self._columns.values() if c.kept), *columns])

    def confirming_ids(self, column: Column) -> str:
        """For a long table, whose ids cannot be ignored since they match its rows."""
        kept = [*(other for other in self._columns.values() if other.kept), column]
        return options(draw_column=self.references([column])[0], keep=self.references(kept))
