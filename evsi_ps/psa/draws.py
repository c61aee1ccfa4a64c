"""A PSA's draws as the rest of the package uses them. `PSA` is their public face."""

import hashlib
import textwrap
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .. import checks
from ..arrays import Floats, Ints
from ..columns.column import Column
from ..columns.lookup import find, matching
from ..dependence.groups import FEWEST_REPLICATES, Dependence
from ..errors import InputError
from ..io.provenance import SourceFile
from ..limits import MAX_WTP_VALUES
from ..notes import Note
from ..options.reading import OUTCOME_ROLES
from ..phrasing import NO_PARAMETERS, argument, counted, number, option
from ..priors.declared import DeclaredPriors
from .account import Account
from .linkage import unrelated_parameters

T = TypeVar("T")
_MOST_REMEMBERED = 16
_MOST_SHOWN = 12  # strategies, in one line
_ROUNDING = 8e-15  # of the largest outcome


@dataclass(frozen=True)
class PriceCut:
    """How some draws differ from others, whose emulator they can therefore share."""

    before: "Draws"
    strategy: int
    reduction: float
    column: str | None  # of which the reduction is a share

    def saving(self, parameters: Mapping[str, Floats]) -> Floats | float:
        return self.reduction if self.column is None else self.reduction * parameters[self.column]


@dataclass(eq=False)
class Draws:
    outcomes: Floats  # (role, strategy, draw), where the roles are costs and effects, or net benefit alone
    strategies: list[str]
    parameters: list[Column]
    currency: str | None
    account: Account
    batches: Ints | None = None  # of runs that were drawn as independent sets of Sobol' points
    declared: DeclaredPriors | None = None  # priors, or more draws
    cut: PriceCut | None = None
    emulation: Any = field(default=None, repr=False)  # what the estimator makes of those, once it has
    _memory: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return int(self.outcomes.shape[2])

    def add_files(self, files: Iterable[SourceFile]) -> None:
        """Others that the analysis rests on, which no output may overwrite."""
        self.account = self.account.with_files(files)

    def take_batches(self, batches: Ints) -> None:
        self.batches = batches
        vars(self).pop("dependence", None)  # which was cached without them

    def recall(self, key: Hashable) -> Any:
        """What was remembered under this key, or None."""
        return self._memory.get(key)

    def remember(self, key: Hashable, value: T) -> T:
        """Keep something small that depends only on the draws and the key, so that the next call is quicker."""
        latest = list(self._memory.items())[1 - _MOST_REMEMBERED :]
        self._memory = dict([*latest, (key, value)])  # replaced whole, since other threads may be reading it
        return value

    def increments(self) -> Floats:
        """Over the first strategy. A fixed difference between large numbers must not pass for a variable."""
        increments = self.outcomes[:, 1:] - self.outcomes[:, :1]
        for role, rows in zip(self.outcomes, increments, strict=True):
            rounding = _ROUNDING * float(np.abs(role[0]).max())
            for at in np.flatnonzero(np.ptp(rows[:, :100], axis=1) <= rounding):
                if np.ptp(rows[at]) <= rounding:
                    rows[at] = rows[at].mean()
        return increments

    @property
    def parameter_values(self) -> dict[str, Floats]:
        return {column.name: column.values for column in self.parameters}

    @cached_property
    def dependence(self) -> Dependence:
        if self.batches is not None and self.batches.max() + 1 >= FEWEST_REPLICATES:
            return Dependence(len(self), replicates=self.batches)
        outcomes, increments = (values.reshape(-1, len(self)) for values in (self.outcomes, self.increments()))
        return Dependence.of(outcomes, increments, self.parameter_values)

    @cached_property
    def unrelated(self) -> dict[str, list[Column]]:
        """Doubts that parameters belong with these outcomes, each with the parameters that it is about."""
        return unrelated_parameters(self.parameters, self.outcomes)

    def doubts_about(self, names: Iterable[str], *, are_summaries: bool = False) -> list[Note]:
        """Those that bear on valuing these parameters. Summaries alone may just be from a useless study."""
        if not self.unrelated:
            return []
        used = {column.name for name in names for column in matching(self.parameters, name)}
        return [
            Note(doubt, "unrelated", True)
            for doubt, columns in self.unrelated.items()
            if (suspect := {column.name for column in columns}) & used and not (are_summaries and suspect <= used)
        ]

    @property
    def has_costs(self) -> bool:
        return len(self.outcomes) == 2

    def wtp_grid(self, wtp: object) -> Floats | None:
        if not self.has_costs:
            if wtp is not None:
                raise InputError(
                    f"This PSA holds net benefit, which already includes a willingness to pay. Leave out "
                    f"{argument('wtp')}, or load costs and effects instead."
                )
            return None
        if wtp is None:
            raise InputError(
                f"This PSA holds costs and effects, so a willingness to pay (WTP) per unit of effect is needed, as in "
                f"{option('wtp', 20000)}."
            )
        return checks.grid(wtp, "wtp", MAX_WTP_VALUES, 1e15)

    def one_wtp(self, wtp: object) -> float | None:
        grid = self.wtp_grid(wtp)
        if grid is not None and len(grid) > 1:
            raise InputError(f"{argument('wtp')} must be one value here, but {len(grid):,} were given.")
        return None if grid is None else float(grid[0])

    def _refuse_if_not_an_input(self, item: object, name: str) -> None:
        """So that asking for another column as a parameter gets a useful answer."""
        if matching(self.parameters, item):
            return
        if found := matching([use.column for use in self.account.uses if use.role in OUTCOME_ROLES], item):
            raise InputError(
                f"{argument(name)}: column {found[0].title} is an outcome. Learning an outcome exactly is perfect "
                "information (see evpi); give parameters, or summaries of a study's data."
            )
        for use in self.account.uses:
            if use.role in ("id", "left out") and matching([use.column], item):
                cure = f"without it in {argument('ignore')}" if use.column.ignored else f"with {option('keep', [item])}"
                was_read = use.column.position >= 0
                raise InputError(
                    f"{argument(name)}: column {use.column.title} was left out ({use.reason}). "
                    + (
                        f"If it is an input, load the PSA {cure}."
                        if was_read
                        else "Value it in a scenario that has it."
                    )
                )

    def inputs(self, wanted: object, name: str) -> list[Column]:
        """The parameter columns given in the argument `name`, checked for bad cells."""
        for item in checks.as_list(wanted):
            self._refuse_if_not_an_input(item, name)
        if not self.parameters:
            raise InputError(NO_PARAMETERS)
        columns = find(self.parameters, wanted, name)
        if not columns:
            raise InputError(f"{argument(name)} is empty. Name at least one column.")
        for column in columns:
            column.numbers()
        return columns

    def checksum(self) -> str:
        """SHA-256 of the numbers analysed, whatever file format they came in."""
        digest = hashlib.sha256()
        for values in (self.outcomes, *(column.values for column in self.parameters)):
            digest.update(np.ascontiguousarray(values, dtype="<f8").data)
        return digest.hexdigest()

    @cached_property
    def basis(self) -> str:
        """What every result is computed from, in a line. A strategy too many, or a wrong column, shows in it."""
        means = self.outcomes[:, :_MOST_SHOWN].mean(axis=2).T
        shown = zip(self.strategies, means, strict=False)
        each = "; ".join(f"{name} ({', '.join(map(number, own))})" for name, own in shown)
        rest = f"; and {len(self.strategies) - _MOST_SHOWN:,} more" if len(self.strategies) > _MOST_SHOWN else ""
        what = "cost and effect" if self.has_costs else "net benefit"
        return f"{len(self.strategies):,} strategies, with their mean {what}: {each}{rest}"

    def description(self) -> str:
        counts = [counted(len(self), "draw"), counted(len(self.strategies), "strategy", "strategies")]
        lines = [f"PSA with {', '.join(counts)} and {counted(len(self.parameters), 'parameter')}"]
        for label, text in self.account.lines:
            start = f"  {label + ':':<15}"
            lines.append(
                textwrap.fill(
                    text, 110, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
                )
            )
        return "\n".join(lines)
