"""A formula's text to a tree. openpyxl cuts it into tokens."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..errors import InputError
from ..limits import MAX_FORMULA_LENGTH, MAX_NESTING
from ..phrasing import quoted
from .addresses import LAST_COLUMN, LAST_ROW, column_number
from .scalars import NUMERAL
from .values import NUM, REF, Error, Fixed


class Edge(NamedTuple):
    """A row or a column. Without its $, it moves when the formula is copied."""

    number: int
    is_absolute: bool


@dataclass(frozen=True, slots=True)
class Literal:
    value: Fixed  # None for an argument that is left empty


@dataclass(frozen=True, slots=True)
class ArrayLiteral:
    rows: list[list["Tree"]]


@dataclass(frozen=True, slots=True)
class Address:
    sheet: str  # empty for the formula's own; or First:Last
    rows: tuple[Edge, Edge]
    columns: tuple[Edge, Edge]


@dataclass(frozen=True, slots=True)
class DefinedName:
    sheet: str
    name: str


@dataclass(frozen=True, slots=True)
class TablePart:
    table: str  # empty for the table that the formula is in
    specifier: str  # what is between the outer brackets


@dataclass(frozen=True, slots=True)
class OtherFile:
    text: str  # a reference to another file


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    arguments: list["Tree"]


@dataclass(frozen=True, slots=True)
class Operations:
    """Operators that are applied in turn, from the left. It is flat, so that a long sum is not deep."""

    first: "Tree"
    rest: list[tuple[str, "Tree"]]


Tree: TypeAlias = Literal | ArrayLiteral | Address | DefinedName | TablePart | OtherFile | Call | Operations

# From the loosest to the tightest. A comma joins references, a space takes what they share, and a colon spans them.
_LEVELS = (
    ["=", "<>", "<", ">", "<=", ">="],
    ["&"],
    ["+", "-"],
    ["*", "/"],
    ["^"],
    ["%"],
    ["sign"],
    [","],
    [" "],
    [":"],
)
_TIGHTNESS = {operator: at for at, level in enumerate(_LEVELS) for operator in level}
_CORNER = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_OPERAND = re.compile(
    rf"""(?:(?P<sheet> '(?:[^']|'')+' | (?!{_CORNER}:) (?:\[[^\]]*\])? [\w.]* (?::[\w.]+)? )!)?
    (?: (?P<area> {_CORNER}(?::{_CORNER})? | \$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}} | \$?[0-9]{{1,7}}:\$?[0-9]{{1,7}} )
      | (?P<table> [\w.\\]* ) \[ (?P<specifier> (?:[^\[\]]|\[[^\[\]]*\])* ) \]
      | (?P<name> [^\W\d][\w.\\?]* | \\[\w.\\?]+ )
    )(?=:|$)""",
    re.VERBOSE,
)
_PREFIXES = re.compile(r"^(_XL(FN|WS|UDF|L)\.)+")  # with which a file marks the newer functions


class _Lexeme(NamedTuple):
    kind: str  # "value", "operator", "sign", "call", or the bracket or separator itself
    text: str
    tree: Tree | None = None


def _unexpected(text: str) -> InputError:
    return InputError(f"{quoted(text)} is out of place" if text else "it ends too soon")


def _address(sheet: str, text: str) -> Address | None:
    """None if it lies off the sheet, and so is a name."""
    rows, columns = [], []
    for corner, (row, column) in zip((text.split(":") * 2)[:2], [(1, 1), (LAST_ROW, LAST_COLUMN)], strict=True):
        letters, digits = re.search(r"(\$?)([A-Za-z]+)", corner), re.search(r"(\$?)([0-9]+)", corner)
        rows.append(Edge(int(digits[2]), bool(digits[1])) if digits else Edge(row, True))
        columns.append(Edge(column_number(letters[2]), bool(letters[1])) if letters else Edge(column, True))
    exists = all(1 <= own.number <= LAST_ROW for own in rows) and all(own.number <= LAST_COLUMN for own in columns)
    return Address(sheet, (rows[0], rows[1]), (columns[0], columns[1])) if exists else None


def _reference(found: re.Match[str], names: Container[str]) -> Tree:
    sheet = found["sheet"] or ""
    sheet = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
    sheet = sheet.removeprefix("[0]")  # this workbook
    if "[" in sheet:
        return OtherFile(found[0])
    if found["specifier"] is not None:
        return TablePart(found["table"], found["specifier"])
    # A workbook that began as xls may have a name such as cNP1, which in a newer one is a cell.
    may_be_an_address = found["area"] and found["area"].lower() not in names
    return (may_be_an_address and _address(sheet, found["area"])) or DefinedName(sheet, found["area"] or found["name"])


def _references(text: str, names: Container[str]) -> Iterator[_Lexeme]:
    """The tokenizer leaves colons within its operands, as in X9:Sheet!X38, and A1: before a function."""
    at = 0
    while at < len(text):
        found = _OPERAND.match(text, at)
        if text[at] == ":":
            yield _Lexeme("operator", ":")
            at += 1
        elif found:
            yield _Lexeme("value", found[0], _reference(found, names))
            at = found.end()
        else:
            raise _unexpected(text[at:])


def _operand(text: str, names: Container[str]) -> Iterator[_Lexeme]:
    value: Fixed
    if text.startswith('"'):
        value = text[1:-1].replace('""', '"')
    elif text.startswith("#") or text.endswith("#REF!"):
        value = REF if text.endswith("#REF!") else Error(text)
    elif NUMERAL.fullmatch(text):
        value = float(text) if math.isfinite(float(text)) else NUM
    elif text.upper() in ("TRUE", "FALSE"):
        value = text.upper() == "TRUE"
    else:
        yield from _references(text, names)
        return
    yield _Lexeme("value", text, Literal(value))


def _tokens(formula: str, names: Container[str]) -> Iterator[_Lexeme]:
    from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

    # The tokenizer cannot take a reference to a sheet that was deleted, nor white space other than these two.
    formula = re.sub(r"#REF!(#REF!|[$A-Z0-9:]+)", "#REF!", formula).replace("\r", "").replace("\t", " ")
    try:
        items = Tokenizer(f"={formula}").items
    except (TokenizerError, IndexError):
        raise InputError("a bracket, a quotation mark or a # is out of place") from None
    for item in items:
        if item.type == Token.OPERAND:
            yield from _operand(item.value if item.subtype == Token.TEXT else item.value.strip(), names)
        elif item.type == Token.FUNC and item.subtype == Token.OPEN:
            before, colon, name = item.value[:-1].strip().rpartition(":")
            yield from _references(before + colon, names)
            yield _Lexeme("call", _PREFIXES.sub("", name.upper()))
        elif item.type == Token.WSPACE:
            yield _Lexeme("operator", " ")
        elif item.type in (Token.OP_IN, Token.OP_POST):
            yield _Lexeme("operator", item.value)
        else:
            yield _Lexeme("sign" if item.type == Token.OP_PRE else item.value, item.value)


def _without_idle_spaces(tokens: list[_Lexeme]) -> list[_Lexeme]:
    """A space is an operator only between two operands."""
    kept: list[_Lexeme] = []
    for token, after in zip(tokens, [*tokens[1:], _Lexeme("end", "")], strict=False):
        is_between = kept and kept[-1].kind in ("value", ")") and after.kind in ("value", "call", "(")
        if token != ("operator", " ", None) or is_between:
            kept.append(token)
    return kept


class _Parser:
    """By precedence climbing."""

    def __init__(self, tokens: list[_Lexeme]) -> None:
        self._left = [_Lexeme("end", ""), *reversed(_without_idle_spaces(tokens))]
        self._depth = 0

    def takes(self, kind: str) -> bool:
        return self._left[-1].kind == kind and bool(self._left.pop())

    def expect(self, kind: str) -> None:
        if not self.takes(kind):
            raise _unexpected(self._left[-1].text)

    def _list(self) -> list[Tree]:
        items: list[Tree] = []
        while not items or self.takes(","):
            items.append(Literal(None) if self._left[-1].kind in (",", ")") else self.expression())
        return items

    def _term(self) -> Tree:
        token = self._left.pop()
        tree: Tree
        if token.tree:
            return token.tree
        if token.kind == "sign":
            tree = self.expression(_TIGHTNESS["sign"])
            return Operations(Literal(0.0), [("-", tree)]) if token.text == "-" else tree
        if token.kind == "call":
            tree = Call(token.text, [] if self._left[-1].kind == ")" else self._list())
        elif token.kind == "(":
            tree = self.expression()
        elif token.kind == "{":
            tree = ArrayLiteral([self._list()])
            while self.takes(";"):
                tree.rows.append(self._list())
        else:
            raise _unexpected(token.text)
        self.expect("}" if token.kind == "{" else ")")
        return tree

    def expression(self, loosest: int = 0) -> Tree:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} deep")
        first = self._term()
        rest: list[tuple[str, Tree]] = []
        while self._left[-1].kind == "operator" and _TIGHTNESS[self._left[-1].text] >= loosest:
            operator = self._left.pop().text
            if operator == "%":
                rest.append(("/", Literal(100.0)))
            else:
                rest.append((operator, self.expression(_TIGHTNESS[operator] + 1)))
        self._depth -= 1
        return Operations(first, rest) if rest else first


def parse(formula: str, names: Container[str] = ()) -> Tree:
    """`formula` lacks its = sign, and the defined `names` are in lower case.

    An error's message completes "The formula cannot be read:".
    """
    if len(formula) > MAX_FORMULA_LENGTH:
        raise InputError(f"it is longer than {MAX_FORMULA_LENGTH:,} characters")
    parser = _Parser(list(_tokens(formula, names)))
    tree = parser.expression()
    parser.expect("end")
    return tree


def parts_of(tree: Tree) -> Iterator[Tree]:
    """The tree and all within it."""
    yield tree
    if isinstance(tree, Call):
        for argument in tree.arguments:
            yield from parts_of(argument)
    elif isinstance(tree, Operations):
        for operand in (tree.first, *(own for _, own in tree.rest)):
            yield from parts_of(operand)
