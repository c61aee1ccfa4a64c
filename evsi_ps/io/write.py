"""Writing results: whole or not at all, and with names that stay text."""

import json
import os
import secrets
import shutil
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


def check_target(path: str | PathLike[str], inputs: tuple[str | PathLike[str], ...] = ()) -> Path:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist. Create it first.")
    if target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
        raise InputError(f"{target} is one of the input files. Write the result under another name.")
    return target


def write_whole(path: str | PathLike[str], content: bytes) -> Path:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    target = check_target(path)
    real = target.resolve()
    draft = real.with_name(f".{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():  # a device or pipe can be written to, but not replaced
            target.write_bytes(content)
            return target
        draft.write_bytes(content)
        if real.exists():
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Close it if it is open in another program, or choose another "
            "place."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
    return target
