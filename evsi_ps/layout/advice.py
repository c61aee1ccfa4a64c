"""From columns to what the user should type to name them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..columns.column import Column
from ..cures import Cure
from ..phrasing import first_position, folded, language
from ..quoting import can_be_typed


class Advice:
    """Options that name columns, such that each works when pasted beside those already given."""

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

    def naming(self, clause: str, **columns: Sequence[Column]) -> Cure:
        """Such as costs=['a', 'b'], effects=['c', 'd']."""
        return Cure(clause, {name: self.references(chosen, name) for name, chosen in columns.items()})

    def naming_one(self, clause: str, name: str, column: Column) -> Cure:
        return Cure(clause, {name: self.references([column], name)[0]})

    def ignoring(self, clause: str, *columns: Column) -> Cure:
        return self.naming(clause, ignore=[*(c for c in self._columns.values() if c.ignored), *columns])

    def keeping(self, clause: str, *columns: Column) -> Cure:
        return self.naming(clause, keep=[*(c for c in self._columns.values() if c.kept), *columns])
