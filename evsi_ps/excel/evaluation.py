"""One formula's value, given a reader of other cells."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..errors import InputError
from .addresses import Area, Cell
from .book import Formula
from .functions import FUNCTIONS
from .functions.table import Function, Takes, left_empty
from .operators import OPERATORS
from .parsing import Address, ArrayLiteral, Call, DefinedName, Literal, Operations, OtherFile, TablePart, Tree, parts_of
from .ranges import (
    CellReader,
    ExcelValue,
    Reference,
    as_table,
    element,
    first_of,
    for_each,
    grid,
    is_single,
    shape_of,
    values_of,
)
from .references import at_address, combined, in_a_table, in_line_with
from .scalars import attempt, choose, in_each_case
from .values import NAME, REF, VALUE, OneOf, Scalar, UnsupportedError

_REACH_FURTHER = ("RAND", "RANDBETWEEN", "RANDARRAY", "OFFSET", "INDIRECT", "ANCHORARRAY")  # than their text shows


class UnknownFunctionError(UnsupportedError):
    def __init__(self, name: str) -> None:
        super().__init__(f"the function {name}")
        self.name = name


@dataclass(frozen=True)
class Evaluation:
    reader: CellReader
    area: Area  # that the formula fills
    origin: Cell  # where the text was written
    by_element: bool = False  # as in an array formula
    local_names: Mapping[str, ExcelValue] = field(default_factory=dict)  # LET's

    @cached_property
    def cell(self) -> Cell:
        return self.area.first

    def value(self, tree: Tree) -> Any:
        """An `ExcelValue`."""
        match tree:
            case Literal():
                return tree.value
            case Address():
                return at_address(self.reader, tree, self.cell, self.origin)
            case Operations():
                return self._chain(tree)
            case Call():
                return self._let(tree.arguments) if tree.name == "LET" else attempt(self._call, tree)
            case DefinedName():
                return self._named(tree)
            case TablePart():
                return attempt(in_a_table, self.reader, tree, self.cell)
            case ArrayLiteral():
                if len(set(map(len, tree.rows))) > 1:
                    return VALUE
                items = (first_of(self.value(item)) for row in tree.rows for item in row)
                return grid(items, (len(tree.rows), len(tree.rows[0])))
            case OtherFile():
                raise UnsupportedError(f"a link to another file ({tree.text})")

    def operand(self, value: ExcelValue) -> Any:
        """As an operator takes it: one value, or an array of them."""
        if isinstance(value, float):
            return value
        if shape_of(value) == (1, 1):
            return first_of(value)
        if isinstance(value, OneOf):
            options = map(self.operand, value.options)
            return for_each(lambda *own: choose(value.selector, own), *options)
        if isinstance(value, Reference):
            return values_of(value) if self.by_element else first_of(attempt(in_line_with, value, self.cell))
        return np.asarray(value)

    def _chain(self, chain: Operations) -> Any:
        result = self.value(chain.first)
        for operator, tree in chain.rest:
            if operator in OPERATORS:
                result = for_each(OPERATORS[operator], self.operand(result), self.operand(self.value(tree)))
            else:
                result = in_each_case(partial(combined, operator), result, self.value(tree))
        return result

    def _definition(self, name: DefinedName) -> tuple["Evaluation", Tree] | None:
        """A name's formula is written as if in A1, and works on whole arrays."""
        book, key = self.reader.book, name.name.lower()
        sheet = book.sheet_named(name.sheet or self.cell.sheet) or ""
        if found := book.names.get((sheet, key)) or book.names.get(("", key)):
            return Evaluation(self.reader, self.area, Cell(sheet, 1, 1), by_element=True), book.tree(found[1])
        return (self, TablePart(key, "")) if key in book.tables else None

    def _named(self, name: DefinedName) -> Any:
        if name.name.lower() in self.local_names:
            return self.local_names[name.name.lower()]
        definition = self._definition(name)
        return definition[0].value(definition[1]) if definition else NAME

    def _let(self, arguments: list[Tree]) -> Any:
        within = self
        for name, tree in zip(arguments[:-1:2], arguments[1::2], strict=False):
            if not isinstance(name, DefinedName):
                return VALUE
            within = replace(within, local_names={**within.local_names, name.name.lower(): within.value(tree)})
        return within.value(arguments[-1]) if len(arguments) % 2 else VALUE

    def reference(self, text: str) -> ExcelValue:
        """For INDIRECT."""
        try:
            tree = self.reader.book.tree(text)
        except InputError:
            return REF
        is_one = isinstance(tree, Address | DefinedName | TablePart | OtherFile)
        found = replace(self, origin=self.cell).value(tree) if is_one else REF
        return found if isinstance(found, Reference) else REF

    def _argument(self, takes: Takes, tree: Tree) -> Any:
        if takes is Takes.LATER:
            return left_empty if tree == Literal(None) else partial(self.value, tree)
        if takes is Takes.TABLE:
            return replace(self, by_element=True).value(tree)
        value = self.value(tree)
        is_one_value = isinstance(value, OneOf) and shape_of(value) == (1, 1)
        return self.operand(value) if takes is Takes.SCALAR or is_one_value else value

    def _call(self, call: Call) -> Any:
        if call.name not in FUNCTIONS:
            raise UnknownFunctionError(call.name)
        function = FUNCTIONS[call.name]
        kinds = function.kinds_of(len(call.arguments))
        if kinds is None:
            raise UnsupportedError(f"{call.name} with {len(call.arguments)} arguments")
        arguments = [self._argument(takes, tree) for takes, tree in zip(kinds, call.arguments, strict=True)]
        return self._applied(function, kinds, arguments)

    def _applied(self, function: Function, kinds: list[Takes], arguments: list[Any]) -> Any:
        """Once for each range that a draw may choose, and for each element of an array where one value is taken."""
        for at, (takes, own) in enumerate(zip(kinds, arguments, strict=True)):
            if takes in (Takes.TABLE, Takes.VALUE) and isinstance(own, OneOf) and not is_single(own):
                cases = ([*arguments[:at], option, *arguments[at + 1 :]] for option in own.options)
                return choose(own.selector, [attempt(self._applied, function, kinds, case) for case in cases])
        compute = partial(function.compute, self) if function.needs_its_caller else function.compute
        arguments = [
            as_table(own) if takes is Takes.TABLE else own for takes, own in zip(kinds, arguments, strict=True)
        ]
        if not any(
            takes is Takes.SCALAR and isinstance(own, np.ndarray) for takes, own in zip(kinds, arguments, strict=True)
        ):
            return compute(*arguments)
        return self._by_element(compute, kinds, arguments)

    def _by_element(self, compute: Callable[..., ExcelValue], kinds: list[Takes], arguments: list[Any]) -> Any:
        """Every branch is needed then, and is taken element by element too."""
        spread = {at: own for at, own in enumerate(arguments) if kinds[at] is Takes.SCALAR}
        for at, own in enumerate(arguments):
            if kinds[at] is Takes.LATER and own is not left_empty:
                spread[at] = self.operand(own())

        def for_one(*elements: Scalar) -> ExcelValue:
            these = list(arguments)
            for at, own in zip(spread, elements, strict=True):
                these[at] = own if kinds[at] is Takes.SCALAR else partial(first_of, own)
            return compute(*these)

        return for_each(for_one, *spread.values())

    def named_in(self, tree: Tree) -> Iterator[ExcelValue]:
        """All that the text refers to, in any branch. That is all it depends on, unless it `reaches_further`."""
        for own in parts_of(tree):
            is_a_span = isinstance(own, Operations) and any(operator == ":" for operator, _ in own.rest)
            if is_a_span or isinstance(own, Address | TablePart | DefinedName):
                yield self.value(own)


def reaches_further(tree: Tree) -> bool:
    return any(isinstance(own, Call) and own.name in _REACH_FURTHER for own in parts_of(tree))


def evaluation_of(reader: CellReader, cell: Cell, formula: Formula) -> Evaluation:
    if formula.area:
        return Evaluation(reader, formula.area, formula.origin, by_element=True)
    return Evaluation(reader, Area(*cell, cell.row, cell.column), formula.origin)


def cells_filled(cell: Cell, formula: Formula) -> list[Cell]:
    return list(formula.area.cells()) if formula.area else [cell]


def results_of(reader: CellReader, cell: Cell, formula: Formula) -> dict[Cell, Scalar]:
    """For each cell that the formula fills. A blank result shows as 0."""
    evaluation = evaluation_of(reader, cell, formula)
    result, start = evaluation.operand(evaluation.value(reader.book.tree(formula.text))), evaluation.cell
    found = {}
    for own in cells_filled(cell, formula):
        value = element(result, own.row - start.row, own.column - start.column)
        found[own] = in_each_case(lambda case: 0.0 if case is None else case, value)
    return found
