"""Which character separates the cells of a text file."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..cures import Cure, refusal
from ..phrasing import quoted
from .numerals import possible_points

COMMENT = re.compile(r"#+(\s+[^\s,;]|[^\W\d]|[-=*]{2}|\s*$)")

_NEVER_IN_A_NUMBER = "\t;|"
_SOMETIMES_IN_A_NUMBER = ", "
_ONE_COLUMN = "\t"  # any separator that the file lacks would do


def _is_number(cell: str) -> bool:
    return bool(possible_points(cell.strip('" ')))


def _share_of_numbers(lines: Sequence[str], separator: str) -> float:
    """In a typical line, the share of cells that are numbers."""
    rows = [next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True)) for line in lines]
    shares = [np.mean([bool(possible_points(cell)) for cell in row[:30]]) if len(row) > 1 else 0.0 for row in rows]
    return float(np.median(np.array(shares))) if shares else 0.0


def _is_one_column(lines: Sequence[str], example: str, mark: str, source: str) -> bool:
    """Each line reads as one number, but also as two with `mark` between them. The header says which."""
    header = next((line for line in reversed(lines[: len(lines) // 3 + 1]) if not _is_number(line)), "")
    if not header and mark == ",":
        cures = Cure("if it is one", {"decimal": ","}), Cure("if it is two", {"separator": ","})
        raise refusal(f"{source}: a line such as {quoted(example)} could be one number or two.", *cures)
    return bool(header) and mark not in re.sub(r'"[^"]*"', "", header)


def find_separator(text: str, decimal: str | None, source: str) -> str:
    """The separator that leaves the most numbers, judged on lines well past any title."""
    lines = [line for line in text.split("\n", 400)[:400] if line.strip() and not COMMENT.match(line)]
    body = [line[:20_000] for line in lines[len(lines) // 3 :][:60]]
    for separator in _NEVER_IN_A_NUMBER:
        if _share_of_numbers(body, separator) > 0:
            return separator
    tight = [re.sub(", +", ",", line) for line in body]  # a space after a comma separates nothing
    shares = {separator: _share_of_numbers(tight, separator) for separator in _SOMETIMES_IN_A_NUMBER}
    best = max(shares, key=shares.__getitem__)
    whole_lines_are_numbers = bool(body) and np.mean([_is_number(line) for line in body]) > 0.8
    if whole_lines_are_numbers and (not shares[best] or decimal == "," or _is_one_column(lines, body[0], best, source)):
        return _ONE_COLUMN
    if shares[best]:
        return best
    counts = Counter(char for line in body for char in line if char in "\t;,")
    return counts.most_common(1)[0][0] if counts else _ONE_COLUMN
