"""Results to standard output or a file; progress and warnings to standard error."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..progress import say

if TYPE_CHECKING:
    import pandas as pd

    from ..results import Tabular

_FORMAT = typer.Option(help="By default a table, or as the output file's ending says.")
_OUTPUT = typer.Option("--output", "-o", help="Write to this file: text, .csv, .json or .xlsx.")


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _print(content: str, *, is_data: bool) -> None:
    """Data is UTF-8 wherever it goes, since a program will read it. A table is in the terminal's own encoding."""
    try:
        if is_data and hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        sys.stdout.write(content)
        sys.stdout.flush()
    except OSError as error:
        # Python would try the same write again on leaving, and print a second complaint.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # the reader has all that it wants, as with `head`
            raise InputError(
                f"Cannot write the result: {error.strerror}. Free some space, or send it elsewhere."
            ) from None


@dataclass(frozen=True)
class Output:
    format: Annotated[OutputFormat | None, _FORMAT] = None
    output: Annotated[Path | None, _OUTPUT] = None

    def _kind(self) -> str:
        ending = self.output.suffix[1:].lower() if self.output else ""
        return self.format or (ending if ending in ("csv", "json") else "table")

    @property
    def _is_a_workbook(self) -> bool:
        ending = self.output.suffix.lower() if self.output else ""
        if ending in (".docx", ".xls") or (ending == ".xlsx" and self.format):
            raise InputError(f"{self.output} would not open. Write .xlsx with no --format, or for Word use report.")
        return ending == ".xlsx"

    def write_table(self, table: pd.DataFrame) -> None:
        from ..results import table_text

        self.write(table, table_text(table, whole=True))

    def write(self, table: pd.DataFrame, text: str, aside: str = "") -> None:
        """Write `text`, or in a data format `table`, with `aside` on standard error."""
        from ..io.write import csv_text, json_text, write_whole
        from ..presentation.sheets import book_of

        if self._is_a_workbook and self.output:
            write_whole(self.output, book_of({"Result": table}, [("Note", line) for line in aside.splitlines()]))
            return
        kind = self._kind()
        content = text + "\n" if kind == "table" else csv_text(table) if kind == "csv" else json_text(table)
        if self.output:
            # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
            write_whole(
                self.output, content.encode("utf-8-sig" if kind == "csv" and not content.isascii() else "utf-8")
            )
        else:
            _print(content, is_data=kind != "table")
        if kind != "table":
            for line in aside.splitlines():
                say(line)

    def show(self, result: Tabular) -> None:
        from ..io.write import write_whole
        from ..presentation.sheets import result_bytes
        from ..results import text_of

        if self._is_a_workbook and self.output:
            write_whole(self.output, result_bytes(result))
            return
        unsaid = [line for line in result.verdict() if not getattr(line, "serious", False)]
        self.write(result.table, text_of(result, whole=True), "\n".join([result.heading(), *result.context(), *unsaid]))
