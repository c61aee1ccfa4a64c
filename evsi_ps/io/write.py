"""Writing results: whole or not at all, and with names that stay text."""

import errno
import json
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError


def as_text(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    formula = isinstance(cell, str) and (cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if formula else cell


def csv_text(table: pd.DataFrame) -> str:
    safe = table.copy()
    for name in table:
        if not pd.api.types.is_numeric_dtype(table[name]):
            safe[name] = [as_text(cell) for cell in table[name]]
    return safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def json_text(table: pd.DataFrame) -> str:
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    return json.dumps(records, indent=1) + "\n"


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = "Free some space" if full else "Close it if it is open in another program"
        raise InputError(f"Cannot write {target}: {error.strerror}. {cure}, or choose another place.") from None


@contextmanager
def _draft_beside(real: Path) -> Iterator[Path]:
    """A name for a file in the same folder, which is gone again afterwards whatever happens."""
    draft = real.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_free(target: Path) -> None:
    """A file can be replaced though it is read-only, or locked on anything but Windows. It should not be."""
    if not target.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise InputError(f"{target} is read-only. Allow writing to it, or choose another name.")
    with target.open("r+b") as stream:  # Windows refuses this while Excel has the file open
        if sys.platform != "win32":
            import fcntl

            for lock in (fcntl.flock, fcntl.lockf):
                try:
                    lock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except (BlockingIOError, PermissionError):
                    raise InputError(
                        f"{target} is locked by another program. Close it, or choose another name."
                    ) from None
                except OSError:  # some network drives have no locks
                    return


def check_target(path: str | PathLike[str], inputs: Iterable[str | PathLike[str]] = ()) -> Path:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    target = Path(os.path.expanduser(path))
    with _explained(target):
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give the name of a file to write.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist. Create it first.")
        if _is_a_stream(target):
            return target
        if target.exists():
            sources = (os.path.expanduser(source) for source in inputs)
            if any(os.path.exists(source) and target.samefile(source) for source in sources):
                raise InputError(f"{target} is one of the input files. Write the result under another name.")
            _check_free(target)
        with _draft_beside(target.resolve()) as draft:
            draft.write_bytes(b"\n")
    return target


def _is_a_stream(target: Path) -> bool:
    """A device or pipe can be written to, but not replaced."""
    return target.exists() and not target.is_file()


def write_whole(path: str | PathLike[str], content: bytes) -> Path:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    target = check_target(path)
    real = target.resolve()
    with _explained(target):
        if _is_a_stream(target):
            target.write_bytes(content)
            return target
        with _draft_beside(real) as draft:
            draft.write_bytes(content)
            if real.exists():
                shutil.copymode(real, draft)
            os.replace(draft, real)
    return target
