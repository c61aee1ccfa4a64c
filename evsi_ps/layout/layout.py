"""Layout: how the input is to be read. It can be printed, changed and applied again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

from ..arrays import Floats
from ..columns.column import Column
from ..cures import Cure, Objection
from ..io.provenance import SourceFile
from ..options.reading import OUTCOME_ROLES, NetBenefitFunction, Role
from ..phrasing import NO_PARAMETERS, first_position, printable
from .advice import Advice

Purpose = Role | Literal["id", "left out"]


@dataclass(frozen=True)
class Use:
    """What one column is taken for, and why."""

    column: Column
    role: Purpose
    reason: str
    strategy: str = ""  # for an outcome


@dataclass(frozen=True)
class Comparator:
    """A strategy that has no columns of its own."""

    name: str
    outcomes: Floats | None = None  # (role, draw); None if the other strategies' outcomes are increments over it


@dataclass(frozen=True, eq=False)
class Layout:
    """Each column holds one value a draw. A role's outcomes are in the order of the strategies."""

    uses: tuple[Use, ...]
    advice: Advice
    comparator: Comparator | None = None
    effects_are_harms: bool = False
    cohort_sizes: dict[str, Floats] | None = None  # by strategy, if the outcomes are totals
    model: NetBenefitFunction | None = None  # the user's function for net benefit, in place of columns
    rows_left_out: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    currency: str | None = None  # as the files give it
    files: tuple[SourceFile, ...] = ()

    def columns(self, role: Purpose) -> list[Column]:
        return [use.column for use in self.uses if use.role == role]

    @property
    def outcomes(self) -> dict[Role, list[Column]]:
        """Costs and effects, or net benefit alone. It is empty with a `model`."""
        return {role: columns for role in OUTCOME_ROLES if (columns := self.columns(role))}

    @property
    def outcome_columns(self) -> list[Column]:
        return [column for columns in self.outcomes.values() for column in columns]

    @property
    def strategies(self) -> list[str]:
        """Those that have columns."""
        return [use.strategy for use in self.uses if use.role in ("costs", "net_benefit")]

    @property
    def parameters(self) -> list[Column]:
        return self.columns("parameters")

    @property
    def open_to_doubt(self) -> list[Column]:
        """The parameters that are there only because no rule took them for anything else."""
        return [column for column in self.parameters if not column.spoken_for]

    def assign(self, columns: Iterable[Column], role: Purpose, reason: str, strategy: str = "") -> Self:
        """With these columns in another role, after any that have it already."""
        moved = dict.fromkeys(columns)
        others = [use for use in self.uses if use.column not in moved]
        return replace(self, uses=(*others, *(Use(column, role, reason, strategy) for column in moved)))

    def with_note(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    def with_doubt(self, text: str, *cures: Cure, is_aside: bool = False) -> Self:
        return replace(self, doubts=(*self.doubts, Objection(text, *cures, is_aside=is_aside)))

    def _summary(self) -> str:
        if self.model:
            return "wide, with net benefit from a function"
        shape = "long" if any(column.strategy is not None for column in self.outcome_columns) else "wide"
        kind = "net benefit" if "net_benefit" in self.outcomes else "costs and effects"
        reasons = dict.fromkeys(use.reason for use in self.uses if use.role in OUTCOME_ROLES)
        return f"{shape}, with {kind} {' and '.join(reasons)}"

    def lines(self, strategies: Iterable[str]) -> list[tuple[str, str]]:
        """The whole account, as labelled lines."""
        by_reason = defaultdict(list)
        for use in sorted(self.uses, key=lambda use: use.column.position):
            if use.role in ("id", "left out"):
                by_reason[use.reason].append(use.column)
        lines = [("Layout", self._summary()), ("Strategies", ", ".join(strategies))]
        lines += [(role.replace("_", " ").capitalize(), _names(found)) for role, found in self.outcomes.items()]
        lines.append(("Parameters", _names(self.parameters) or NO_PARAMETERS))
        lines += [("Left out", f"{_names(columns)} ({reason})") for reason, columns in by_reason.items()]
        for label, texts in (("Rows left out", self.rows_left_out), ("Note", self.notes), ("Warning", self.doubts)):
            lines += [(label, text) for text in dict.fromkeys(texts)]
        return [(label, printable(text)) for label, text in lines]


def _names(columns: Iterable[Column]) -> str:
    return ", ".join(dict.fromkeys(c.name or f"position {c.position + first_position()}" for c in columns))
