"""Delimited text to cells. pandas parses the blocks that are regular, and the csv module the rest."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from .. import parallel
from ..arrays import Floats
from ..errors import InputError
from .cells import HEAD_ROWS, MISSING, Block, Cells, Record, check_size, check_width
from .content import Content
from .dialect import COMMENT, find_separator
from .format import Format
from .numerals import Numerals, possible_points
from .table import Table

_BLOCK = 1 << 21
_SAMPLE_CELLS = 5_000
# Before version 3.1, pandas may miss the last digit or two unless it is asked to take three times as long.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if np.lib.NumpyVersion(pd.__version__) < "3.1.0" else {}
_EXACT_BYTES = 32 << 20
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)


def _blocks(stream: IO[str], source: str) -> Iterator[str]:
    """Whole lines, never cut inside a quoted cell."""
    while text := stream.read(_BLOCK):
        text += stream.readline(16 * _BLOCK)
        if len(text) >= 17 * _BLOCK:
            raise InputError(f"{source} has a line of over {len(text):,} characters, past the limit. Draws go in rows.")
        for _ in range(100 if '"' in text and text.count('"') % 2 else 0):
            text += (line := stream.readline(_BLOCK))
            if line.count('"') % 2:
                break
        if "\0" in text.rstrip("\0"):
            raise InputError(f"{source} is not a text table: it holds binary data. Export it as CSV or xlsx.")
        yield text.rstrip("\0\x1a").removesuffix("\n") + "\n"


def _records(text: str, first: int, separator: str, comments: dict[int, str], source: str) -> Iterator[Record]:
    """The cells of each record, with the number of the line that it starts on."""
    inside = False

    def lines() -> Iterator[str]:
        nonlocal inside
        for number, line in enumerate(io.StringIO(text), first):
            starts, inside = not inside, True
            if starts and COMMENT.match(line) and not MISSING.match(re.split(r"[,;\s|]", line)[0]):
                comments[number] = line.rstrip("\n")
                yield "\n"
            else:
                yield line.replace("\t", " ").strip() + "\n" if separator == " " else line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            yield line, cells
            line, inside = first + reader.line_num, False
    except csv.Error:
        raise InputError(
            f"{source}, line {line}: a cell is far too long. Look for a quotation mark that is never closed."
        ) from None


def _by_pandas(
    source: Path | IO[bytes], separator: str, numerals: Numerals, exact: bool, **options: Any
) -> pd.DataFrame | None:
    if numerals.by_column or numerals.default == separator:
        return None
    options = {"header": None, "na_filter": False, "skip_blank_lines": False, "compression": None} | options
    options |= _EXACT if exact else {}
    try:
        frame: pd.DataFrame = pd.read_csv(
            source, sep=r"\s+" if separator == " " else separator, decimal=numerals.default, **options
        )
    except (ValueError, OverflowError):
        return None
    return frame


def _as_block(frame: pd.DataFrame, first: int, numerals: Numerals) -> Block:
    columns: list[Floats] = []
    block = Block(columns, {}, np.arange(first, first + len(frame)), np.full(len(frame), frame.shape[1]))
    for column, (_, cells) in enumerate(frame.items()):
        if cells.dtype.kind in "biuf":
            columns.append(cells.to_numpy(float))
            continue
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = np.array([str(cell).strip() for cell in distinct.tolist()], object)
        values = np.array([numerals.value(text, column) for text in texts], float)
        columns.append(values[codes])
        rows = np.flatnonzero((np.isnan(values) & (texts != ""))[codes])
        block.words[column] = dict(zip(rows.tolist(), texts[codes[rows]], strict=True))
    return block


def _regular(text: str, first: int, separator: str, numerals: Numerals, exact: bool) -> Block | None:
    """The block, if every line is one record of the same width."""
    if "#" in text and re.search(r"^#", text, re.MULTILINE):
        return None
    frame = _by_pandas(
        io.BytesIO(text.encode("utf-8", "replace")), separator, numerals, exact, low_memory=False, skipinitialspace=True
    )
    if frame is None or len(frame) != text.count("\n"):
        return None
    # pandas pads a short line with empty cells, so only counting the separators can rule one out.
    padded = frame.iloc[:, -1].dtype.kind not in "biuf" and (frame.iloc[:, -1] == "").any()
    if padded and (separator == " " or '"' in text or text.count(separator) != frame.size - len(frame)):
        return None
    return _as_block(frame, first, numerals)


def _only_numbers(
    source: Path | IO[bytes], separator: str, numerals: Numerals, exact: bool, **options: Any
) -> pd.DataFrame | None:
    """Asking pandas for floats would say the same, but takes twice as long on a very large file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = _by_pandas(source, separator, numerals, exact, **options)
    return frame if frame is not None and all(dtype.kind in "iuf" for dtype in frame.dtypes) else None


def _ends_in_numbers(content: Content, width: int, separator: str, numerals: Numerals) -> bool:
    """A look at the last lines, which also says whether the whole would be within the limits."""
    with content.open() as stream:
        stream.seek(-min(_BLOCK, 1 << 17), io.SEEK_END)
        tail = stream.read().partition(b"\n")[2]
    ending = _only_numbers(io.BytesIO(tail), separator, numerals, False) if tail else None
    if ending is None or ending.shape[1] != width:
        return False
    check_size(width, len(ending) * content.size // len(tail), content.name)
    return True


def _all_numbers(content: Content, head: Block, separator: str, numerals: Numerals) -> Block | None:
    """The whole of a large file, if all after its head is numbers. Given a path, pandas uses every core."""
    width = len(head.values)
    is_large = not content.unpack and not content.held and content.size >= 4 * _BLOCK
    if (
        not is_large
        or not (len(head.lines) == head.lines[-1] == HEAD_ROWS)
        or not _ends_in_numbers(content, width, separator, numerals)
    ):
        return None
    # The head is read too, with its words as missing values, so that the result need not be copied to join it.
    words = {column: ["", *head.words.get(column, {}).values()] for column in range(width)}
    as_missing = {"na_filter": True, "keep_default_na": False, "na_values": words, "names": range(width)}
    exact = content.size <= _EXACT_BYTES
    frame = _only_numbers(content.path.resolve(), separator, numerals, exact, **as_missing)
    if frame is None or not isinstance(frame.index, pd.RangeIndex):
        return None
    values = np.ascontiguousarray(frame.to_numpy(float).T)
    values.flags.writeable = True
    if np.isnan(values[:, HEAD_ROWS:].min()):
        return None
    values[:, :HEAD_ROWS] = head.values
    widths = np.concatenate([head.widths, np.full(len(frame) - HEAD_ROWS, width)])
    return Block(values, head.words, np.arange(1, len(frame) + 1), widths)


def _sample(text: str, first: int, separator: str, comments: dict[int, str], source: str) -> list[Record]:
    """The first records: the head, and enough more to learn how numbers are written."""
    sample: list[Record] = []
    count = 0
    for record in _records(text, first, separator, comments, source):
        check_width(len(record[1]), source)
        sample.append(record)
        count += len(record[1])
        if len(sample) > HEAD_ROWS and count > _SAMPLE_CELLS:
            break
    return sample


def _parse_blocks(
    texts: Iterator[str], line: int, parse: Callable[[str, int], Block], width: int, source: str
) -> list[Block]:
    """Blocks of text that start at `line`, a few at a time so that a file past the limits is not read whole."""
    blocks: list[Block] = []
    while batch := list(islice(texts, 4)):
        tasks = []
        for text in batch:
            tasks.append(partial(parse, text, line))
            line += text.count("\n")
        check_size(max(width, len(blocks[-1].values) if blocks else 0), line, source)
        blocks += parallel.run(tasks)
    return blocks


def _opening(text: str, form: Format, source: str) -> tuple[str, int, str]:
    """The first block without any `sep=` line, the number of its first line, and the separator."""
    text = text.lstrip("\ufeff")
    if not text.strip():
        raise InputError(f"{source} is empty. Export the PSA again.")
    declared = _DECLARED.match(text)
    if declared is None:
        return text, 1, form.separator or find_separator(text, form.decimal, source)
    if declared[1] == '"' and not form.separator:
        raise InputError(f"{source}, line 1: a quotation mark cannot be the separator. Remove that line.")
    return text[declared.end() :], 2, form.separator or declared[1]


def _parse(content: Content, encoding: str, form: Format) -> Cells:
    source = content.name
    comments: dict[int, str] = {}
    with content.text(encoding) as stream:
        texts = _blocks(stream, source)
        text, line, separator = _opening(next(texts, ""), form, source)
        sample = _sample(text, line, separator, comments, source)
        places = ((f"{source}, line {number}", cells) for number, cells in sample)
        numerals = Numerals.learn(places, form.decimal, separator == ",")

        def parse(text: str, first: int) -> Block:
            block = _regular(text, first, separator, numerals, content.size <= _EXACT_BYTES)
            return block or Block.of(list(_records(text, first, separator, comments, source)), numerals, source)

        blocks = [Block.of(sample[:HEAD_ROWS], numerals, source)]
        width, plain = len(blocks[0].values), encoding.startswith("utf-8") and not comments
        if plain and (whole := _all_numbers(content, blocks[0], separator, numerals)):
            blocks = [whole]
        elif len(sample) > HEAD_ROWS:
            next_line = sample[HEAD_ROWS][0]
            rest = text.split("\n", next_line - line)[-1]
            blocks += _parse_blocks(chain([rest], texts), next_line, parse, width, source)
        else:
            blocks += _parse_blocks(texts, line + text.count("\n"), parse, width, source)
    cells = Cells.join(blocks, sample, numerals, source, "line")
    cells.comments, cells.separator = comments, separator
    _check_quotes(cells)
    return cells


def _check_quotes(cells: Cells) -> None:
    """An unclosed quotation mark swallows the rest of its line and those after it, whose draws would vanish."""
    width = int(np.median(cells.widths))

    def holds_a_draw(line: str) -> bool:
        return (
            sum(bool(possible_points(cell)) for cell in line.split(cells.separator)[:100])
            >= min(max(width, 2), 100) / 2
        )

    for words in cells.words.values():
        for row, word in words.items():
            if "\n" not in word and not (cells.widths[row] < width > 2 and row > len(cells.lines) / 2):
                continue
            if any(map(holds_a_draw, word.split("\n", 4)["\n" in word : 3])) and (width > 2 or word.count("\n") > 1):
                raise InputError(
                    f"{cells.place(row)}: a quotation mark is never closed, and hides what follows. Remove it."
                )


def read_text(content: Content, form: Format) -> Table:
    encoding = form.encoding or content.marked_encoding()
    try:
        return Table(_parse(content, encoding or "utf-8", form), content.name, content.label)
    except UnicodeError:
        if encoding:
            raise content.undecodable(encoding) from None
    guess = content.code_page()
    note = f"{content.name} is not UTF-8 and was read as {guess}. If names look wrong, give its encoding."
    try:
        return Table(_parse(content, guess, form), content.name, content.label, notes=(note,))
    except UnicodeError:
        raise content.undecodable(guess) from None
