"""Advice on which files, sheets and objects to read, ready to paste."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..layout.objects import WORKSPACE, Found
from ..layout.roles.unmarked import NoOutcomesError
from ..layout.sources import OpenFile
from ..phrasing import language, options


def _one_or_all(items: list[str]) -> str | list[str]:
    return items[0] if len(items) == 1 else items


def _parts(sources: Sequence[OpenFile], picks: Sequence[Found]) -> dict[str, object]:
    """The `sheet` and `object` options that make these choices."""
    named: dict[str, dict[str | None, list[str]]] = defaultdict(lambda: defaultdict(list))
    for source, pick in zip(sources, picks, strict=True):
        if source.option:
            named[source.option][source.role].append(pick.name or WORKSPACE)
    return {
        option: _one_or_all(by_role[None]) if None in by_role else {r: _one_or_all(n) for r, n in by_role.items()}
        for option, by_role in named.items()
    }


def naming_parts(sources: Sequence[OpenFile], picks: Sequence[Found]) -> str:
    return options(**_parts(sources, picks))


def with_role_files(error: NoOutcomesError, sources: Sequence[OpenFile], picks: Sequence[Found]) -> InputError:
    """The error, or if the sources seem to be one for each role, another with the call that reads them so."""
    roles = [error.file_roles.get(pick.inputs[0].table.source) for pick in picks]
    if not all(roles):
        return error
    sources = [replace(source, role=role) for source, role in zip(sources, roles, strict=True)]
    files = defaultdict(list)
    for source in sources:
        # An analysis file's paths start from its own folder, which is not where this one starts from.
        files[f"{source.role}_file"].append(os.path.abspath(source.name) if language() == "toml" else source.name)
    given = options(**{name: _one_or_all(paths) for name, paths in files.items()}, **_parts(sources, picks))
    call = f"read_psa_files({given})" if language() in ("python", "r") else given
    return InputError(
        "No header marks a column as a cost or an effect, but there seems to be a table for each role, with a column "
        f"for each strategy. If so, read them instead with {call}."
    )
