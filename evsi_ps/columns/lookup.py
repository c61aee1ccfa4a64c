"""From what the user typed to the columns meant."""

from collections.abc import Sequence

import numpy as np

from ..checks import as_list
from ..errors import InputError
from ..io.write import as_text
from ..phrasing import argument, first_position, folded, nearest, quoted
from .column import Column


def matching(columns: Sequence[Column], wanted: object) -> list[Column]:
    """The columns that a name or position could mean. Case and spacing count only if they tell columns apart."""
    as_a_name = str(wanted)
    named = [column for column in columns if column.name == as_a_name]
    if isinstance(wanted, int | np.integer) and not isinstance(wanted, bool):
        placed = [column for column in columns if column.position == wanted - first_position()]
        return placed + [column for column in named if column not in placed and not column.origin.source]
    if named:
        return named
    # A name such as "=1+1" is written to CSV with an apostrophe, and may come back with it.
    alike = [c for c in columns if folded(str(wanted)) in (folded(c.name), folded(as_text(c.name)))]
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
