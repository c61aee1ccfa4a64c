"""Bytes: opening a file, unpacking it, and telling what kind it is and how its text is encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Literal, Self

from .. import limits
from ..errors import InputError
from ..phrasing import argument, nearest, option, quoted
from .provenance import SourceFile

_BLOCK = 1 << 20
_MARKS = (  # UTF-32 first, since its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
FileKind = Literal["workbook", "parquet", "r", "stata", "text"]
Unpacker = Callable[[IO[bytes]], Any]

_UNPACKERS: dict[bytes, Unpacker] = {rb"\x1f\x8b": gzip.open, rb"BZh[1-9]1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
_SIGNATURES: dict[FileKind, bytes] = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1",
    # save() and saveRDS(): binary, or as text with the version of the format and two of R.
    "r": rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2}",
    # Stata 13 and later; or an earlier release's number, byte order and file type.
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
}
_OTHER_FORMATS = {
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


def _check_exists(path: Path, name: str) -> None:
    if not path.exists():
        siblings = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
        hint = nearest(path.name, siblings[:2000]).split("The choices")[0]
        raise InputError(f"There is no file {quoted(name, 300)}. {hint}Check the name and the folder.")
    if path.is_dir():
        raise InputError(f"{name} is a folder. Name the files in it.")


def file_name(given: object) -> str:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"Expected a file's path, but got a {type(given).__name__}. For a data frame, use PSA.")
    return os.fspath(given)


@dataclass(frozen=True)
class Content:
    path: Path
    name: str
    held: bytes | None  # what was read from a pipe, which cannot be read twice
    size: int  # unpacked
    unpack: Unpacker | None = None
    start: bytes = b""

    @classmethod
    def of(cls, given: object) -> Self:
        name = file_name(given)
        path = Path(os.path.expanduser(name))
        with _explained(name):
            _check_exists(path, name)
            held = None
            if not path.is_file():
                with path.open("rb") as stream:
                    held = stream.read(limits.MAX_FILE_BYTES + 1)
            size = path.stat().st_size if held is None else len(held)
        if size > limits.MAX_FILE_BYTES:
            raise too_large(name, "a file", limits.MAX_FILE_BYTES)
        content = cls(path, name, held, size)._unpacked()
        for signatures, what in _OTHER_FORMATS.items():
            if content.start.removeprefix(codecs.BOM_UTF8).startswith(signatures):
                raise InputError(f"{name} is not a table that can be read here: it is {what}.")
        return content

    def _unpacked(self) -> Self:
        """With its first bytes. A packed file is measured by unpacking it, since a declared size may be false."""
        with self.open() as stream:
            start = stream.read(4096)
        unpack = next((unpack for mark, unpack in _UNPACKERS.items() if re.match(mark, start)), None)
        if unpack is None:
            return replace(self, start=start)
        with replace(self, unpack=unpack).open() as stream:
            start = stream.read(4096)
            size = len(start)
            while size <= limits.MAX_UNPACKED_BYTES and (block := stream.read(_BLOCK)):
                size += len(block)
        if size > limits.MAX_UNPACKED_BYTES:
            raise too_large(self.name, "its unpacked size", limits.MAX_UNPACKED_BYTES)
        return replace(self, unpack=unpack, start=start, size=size)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _explained(self.name), self.path.open("rb") if self.held is None else io.BytesIO(self.held) as raw:
            yield self.unpack(raw) if self.unpack else raw

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    @property
    def kind(self) -> FileKind:
        return next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, self.start)), "text")

    @property
    def label(self) -> str:
        """The file's name without its folder or ending."""
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.path.name)).stem

    @property
    def record(self) -> SourceFile:
        return SourceFile.of(self.name, self.path, self.held)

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
        likely = self.marked_encoding() or self.code_page()
        untried = codecs.lookup(likely).name != codecs.lookup(encoding).name
        cure = f"try {option('encoding', likely)}" if untried else f"name its encoding with {argument('encoding')}"
        return InputError(f"{self.name} is not text in the encoding {encoding}. Save it as 'CSV UTF-8', or {cure}.")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, zlib.error, lzma.LZMAError, EOFError) as error:
        reason = getattr(error, "strerror", None)  # the system gives one; an unpacker does not
        if reason:
            raise InputError(f"Cannot read {name}: {reason}. Close it if it is open in another program.") from None
        raise InputError(f"{name} is a damaged compressed file ({error}). Copy or export it again.") from None
