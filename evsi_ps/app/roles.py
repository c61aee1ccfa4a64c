"""The table of each column's role, and correcting one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from htmltools import TagList, tags

from ..layout.layout import Use
from ..options.reading import OUTCOME_ROLES
from ..options.typed import names
from ..phrasing import as_typed
from ..psa.psa import PSA
from . import parts
from .entries import Entries
from .loading import Contents

ROLES = {
    "costs": "Cost",
    "effects": "Effect",
    "net_benefit": "Net benefit",
    "parameters": "Parameter",
    "left out": "Left out",
}
_OPTIONS = {"parameters": "keep", "left out": "ignore"} | {role: role for role in OUTCOME_ROLES}


@dataclass(frozen=True)
class RoleRow:
    reference: str  # the header, or the position if that would not tell it from others
    title: str
    role: str  # empty if it is not known
    strategy: str = ""
    reason: str = ""


def _typed(entries: Entries, option: str) -> list[str]:
    return names([entries.typed.get(f"psa-{option}", "")]) or []


def rows_of(entries: Entries, psa: PSA | None, contents: Contents) -> list[RoleRow]:
    """From the reading; or if there is none, from the files and what has been said of them."""
    uses = psa.draws.account.uses if psa is not None else [Use(own, "left out", "") for own in contents.columns]
    by_position: dict[int, list[Use]] = {}
    for use in sorted(uses, key=lambda use: use.column.position):
        by_position.setdefault(use.column.position, []).append(use)
    as_saved = {column.position: column.name for column in contents.columns}
    counts = Counter(as_saved.values())
    said = {own: role for role, option in _OPTIONS.items() for own in _typed(entries, option)}
    found = []
    for position, (first, *others) in by_position.items():
        name = first.column.name
        is_clear = counts[name] == 1 and as_saved.get(position) == name and name == " ".join(name.split()) != ""
        reference = name if is_clear else str(position)
        role = said.get(reference, "") if psa is None else first.role.replace("id", "left out")
        strategies = ", ".join(use.strategy for use in (first, *others) if use.strategy)
        found.append(RoleRow(reference, name or f"Column {position + 1}", role, strategies, first.reason))
    return found


def correct(entries: Entries, rows: Sequence[RoleRow], reference: str, role: str) -> None:
    """Once one outcome is corrected, all are named, so that the others stay as they are shown."""
    if role not in _OPTIONS:
        return
    was = next((row.role for row in rows if row.reference == reference), "")
    lists = {option: _typed(entries, option) for option in _OPTIONS.values()}
    if {was, role} & set(OUTCOME_ROLES):
        for outcome in OUTCOME_ROLES:
            lists[outcome] = lists[outcome] or [row.reference for row in rows if row.role == outcome]
    if role in OUTCOME_ROLES:  # it is either costs and effects, or net benefit
        lists |= {other: [] for other in OUTCOME_ROLES if (other == "net_benefit") != (role == "net_benefit")}
    for option, own in lists.items():
        members = [name for name in own if name != reference] + ([reference] if option == _OPTIONS[role] else [])
        entries.typed[f"psa-{option}"] = as_typed(members)


def roles_table(rows: Sequence[RoleRow]) -> TagList:
    def chooser(at: int, row: RoleRow) -> object:
        own = {"data-action": "role", "data-about": row.reference, "aria-label": f"Role of {row.title}"}
        return parts.select(ROLES if row.role else {"": ""} | ROLES, row.role, id=f"role-{at}", **own)

    cells = [[row.title, chooser(at, row), row.strategy, row.reason] for at, row in enumerate(rows)]
    hint = "Change any that is wrong. To rename or reorder strategies, open “Correct how it is read”."
    table = parts.grid(["Column", "Role", "Strategy", "Why"], cells)
    return TagList(tags.h2("How each column was read"), tags.small(hint), table) if rows else TagList()
