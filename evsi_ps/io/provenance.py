"""A record of a file that was read, so that it is never overwritten and a report can give its checksum."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Self


@dataclass(frozen=True)
class SourceFile:
    name: str
    path: Path
    stamp: tuple[int, int]  # its size and time of change when it was read
    digest: str | None = None  # taken at once from a pipe, which cannot be read again

    @classmethod
    def of(cls, name: str, path: Path, held: bytes | None = None) -> Self:
        status = path.stat()
        digest = None if held is None else hashlib.sha256(held).hexdigest()
        return cls(name, path.resolve(), (status.st_size, status.st_mtime_ns), digest)

    def checksum(self) -> str | None:
        """SHA-256, unless the file is no longer the one that was read."""
        if self.digest:
            return self.digest
        if not self.path.is_file() or SourceFile.of(self.name, self.path) != self:
            return None
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
