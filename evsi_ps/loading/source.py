"""The PSA that a `Source` names, for the faces that take every way of giving files at once."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io import coda
from ..options.declaring import Kind
from ..options.reading import OUTCOME_ROLES, Options, Source
from ..psa.psa import PSA
from .files import COLUMN_OPTIONS, read_psa, read_psa_files


def input_paths(source: Source) -> list[Path]:
    """Every file that would be read, with those that are because they lie beside one that is named."""
    found = []
    for name, paths in source.given().items():
        if name in Source.names(Kind.FILES, Kind.TABLE) and not isinstance(paths, Mapping):
            for path in (path for path in paths if not isinstance(path, Mapping)):
                index, chains = coda.partners(Path(os.path.expanduser(path)))
                found += [path, *([index, *chains] if index else [])]
    return found


def reading_call(source: Source) -> tuple[Callable[..., PSA], list[Any], dict[str, Any]]:
    """Whichever reader suits, with its arguments by position and by name."""
    options = Options.among(source.given())
    by_role: dict[str, Any] = {role: paths for role in OUTCOME_ROLES if (paths := getattr(source, f"{role}_file"))}
    parameters = source.parameters_file or []
    with_a_role = {os.path.abspath(path) for paths in (*by_role.values(), parameters) for path in paths}
    beside = [path for path in source.files or () if os.path.abspath(path) not in with_a_role] + parameters
    if by_role:
        columns = {name: options.pop(role) for role, name in COLUMN_OPTIONS.items() if role in options}
        return read_psa_files, [], {**by_role, **({"parameters": beside} if beside else {}), **columns, **options}
    if not beside:
        raise InputError("Give at least one PSA file. To try the program, write one with: evsi-ps example -o psa.csv")
    return read_psa, beside, options


def load(source: Source) -> PSA:
    reader, paths, options = reading_call(source)
    return reader(*paths, **options)
