"""Bytes: opening a file, unpacking it, and telling what kind it is and how its text is encoded."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

from .. import limits
from ..errors import InputError
from ..phrasing import nearest, option, quoted

_BLOCK = 1 << 20
_MARKS = (  # UTF-32 first, since its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    (b"RDX", b"RDA", b"X\n\0\0", b"\xfd7zXZ", b"BZh9"): "R data or an archive. Load it in R, or save the table as CSV",
    (b"%PDF",): "a PDF document. Export the table as CSV",
    (
        b"<?xml",
        b"<html",
        b"<!DOCTYPE",
        b"<!doctype",
        b"<table",
    ): "XML or a web page. Open it in Excel and save it as CSV or xlsx",
}


def too_large(name: str, what: str, limit: int) -> InputError:
    return InputError(
        f"{name} is too large: the limit on {what} is {limit / 2**20:,.0f} MiB. Keep fewer draws or columns."
    )


@dataclass(frozen=True)
class Content:
    path: Path
    name: str
    held: bytes | None  # what was read from a pipe, which cannot be read twice
    zipped: bool = False
    start: bytes = b""
    size: int = 0  # unpacked

    @classmethod
    def of(cls, given: object) -> Content:
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"Expected a file's path, but got a {type(given).__name__}. For a data frame, use PSA.")
        path = Path(os.path.expanduser(given))
        name = os.fspath(given)
        with _explained(name):
            if not path.exists():
                siblings = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
                hint = nearest(path.name, siblings[:2000]).split("The choices")[0]
                raise InputError(f"There is no file {quoted(name, 300)}. {hint}Check the name and the folder.")
            if path.is_dir():
                raise InputError(f"{name} is a folder. Name the files in it.")
            held = None
            if not path.is_file():
                with path.open("rb") as stream:
                    held = stream.read(limits.MAX_FILE_BYTES + 1)
            size = path.stat().st_size if held is None else len(held)
        if size > limits.MAX_FILE_BYTES:
            raise too_large(name, "a file", limits.MAX_FILE_BYTES)
        with cls(path, name, held).open() as stream:
            zipped = stream.read(2) == b"\x1f\x8b"
        with cls(path, name, held, zipped).open() as stream:
            start = stream.read(4096)
            if zipped:  # measured by unpacking, since the size that a gzip file declares cannot be trusted
                size = len(start)
                while size <= limits.MAX_UNPACKED_BYTES and (block := stream.read(_BLOCK)):
                    size += len(block)
        if zipped and size > limits.MAX_UNPACKED_BYTES:
            raise too_large(name, "its unpacked size", limits.MAX_UNPACKED_BYTES)
        for signatures, what in _OTHER_FORMATS.items():
            if start.removeprefix(codecs.BOM_UTF8).startswith(signatures):
                raise InputError(f"{name} is not a table that can be read here: it is {what}.")
        return cls(path, name, held, zipped, start, size)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _explained(self.name), self.path.open("rb") if self.held is None else io.BytesIO(self.held) as raw:
            yield gzip.GzipFile(fileobj=raw) if self.zipped else raw  # type: ignore[misc]

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    @property
    def kind(self) -> Literal["workbook", "parquet", "text"]:
        if self.start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return "workbook"
        return "parquet" if self.start.startswith(b"PAR1") else "text"

    def marked_encoding(self) -> str | None:
        """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
        for mark, encoding in _MARKS:
            if self.start.startswith(mark):
                return encoding
        even, odd = (self.start[first::2].count(0) / max(len(self.start) // 2, 1) for first in (0, 1))
        return "utf-16-le" if odd > 0.5 > 10 * even else "utf-16-be" if even > 0.5 > 10 * odd else None

    def code_page(self) -> str:
        """The likeliest code page of text that is not UTF-8. It affects names and currency signs, never digits."""
        with self.open() as stream:
            sample = b"\n".join([line for line in stream.read(4 * _BLOCK).splitlines() if not line.isascii()][:200])
        # A few accented letters are too little for a detector, and Western text is by far the most common.
        if not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{3}", sample):
            return "cp1252"
        from charset_normalizer import from_bytes

        pages = [f"cp{page}" for page in (*range(1250, 1259), 932, 949, 950, 874)] + ["gb18030"]
        best = from_bytes(re.sub(rb"[\d.]{3,}", b"", sample), cp_isolation=pages).best()
        return best.encoding if best else "latin-1"

    @contextmanager
    def text(self, encoding: str) -> Iterator[IO[str]]:
        """The text, with every kind of line ending as a newline."""
        with self.open() as stream:
            yield io.TextIOWrapper(stream, encoding)

    def undecodable(self, encoding: str) -> InputError:
        return InputError(
            f"{self.name} is not text in the encoding {encoding}. Save it as 'CSV UTF-8', or name its encoding, as in "
            f"{option('encoding', 'cp1250')}."
        )


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{name} is a damaged gzip file ({error}). Copy or export it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Close it if it is open in another program.") from None
