"""One choice of sheet or object from each file: what comes of reading it, and the options that name it."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..cures import Cure, Objection
from ..errors import InputError
from ..io.cells import Cells
from ..layout.apply import Numbers, apply
from ..layout.audit.rows import series_axis
from ..layout.find import find_layout, unaudited_layout
from ..layout.layout import Layout
from ..layout.objects import WORKSPACE, Found
from ..layout.roles.unmarked import NoOutcomes
from ..layout.rows.tables import Input
from ..layout.sources import OpenFile
from ..layout.words import has_a_role_word, role_in_label, words
from ..options.reading import OUTCOME_ROLES, Options, Role
from ..phrasing import language

A_SERIES = "Its rows are a series, not draws."
_NAMES_A_PSA = re.compile(r"\b(psa|pa|sims?|simulations?|monte|mc|probabilistic|draws|iterations|samples)\b")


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


def _with_role_files(error: InputError, sources: Sequence[OpenFile], picks: Sequence[Found]) -> InputError:
    """The error; or if the sources' names give them roles, another with the call that reads them so."""
    problem = Objection.of(error)
    roles: list[Role] = [role_in_label(pick.inputs[0].table.label) or "parameters" for pick in picks]
    if not isinstance(problem, NoOutcomes) or sources[0].role or not {"costs", "effects"} <= set(roles):
        return error
    sources = [replace(source, role=role) for source, role in zip(sources, roles, strict=True)]
    files = defaultdict(list)
    for source in sources:
        # An analysis file's paths start from its own folder, which is not where this one starts from.
        files[f"{source.role}_file"].append(os.path.abspath(source.name) if language() == "toml" else source.name)
    given = {name: _one_or_all(paths) for name, paths in files.items()} | _parts(sources, picks)
    text = "No header marks a column as a cost or an effect, but there seems to be a table for each role."
    return InputError(Objection(text, Cure("if each has a column for each strategy", given), otherwise=problem))


@dataclass(frozen=True)
class Attempt:
    """One choice from each source. It is read only if that is needed, and audited only if it is chosen."""

    sources: Sequence[OpenFile]
    picks: Sequence[Found]
    options: Options

    @property
    def inputs(self) -> list[Input]:
        """A role's file gives only that role, even if its object is a whole PSA."""
        inputs = []
        for source, pick in zip(self.sources, self.picks, strict=True):
            if source.role is None:
                inputs += pick.inputs
            else:
                own = [given for given in pick.inputs if given.role == source.role] or pick.inputs[:1]
                inputs += [replace(given, role=source.role, own_positions=True) for given in own]
        return inputs

    def layout(self, *, audited: bool = True) -> Layout:
        try:
            return (find_layout if audited else unaudited_layout)(self.inputs, self.options)
        except InputError as error:
            raise _with_role_files(error, self.sources, self.picks) from None

    @cached_property
    def outcome(self) -> Numbers | InputError:
        try:
            layout = self.layout(audited=False)
            return InputError(A_SERIES) if series_axis(layout) else apply(layout)
        except InputError as error:
            return error

    @cached_property
    def could_have_outcomes(self) -> bool:
        """By its words alone, which is far quicker than to read it."""
        are_named = any(getattr(self.options, role) is not None for role in OUTCOME_ROLES)
        return are_named or any(given.role or any(map(has_a_role_word, _words_in(given))) for given in self.inputs)

    @property
    def draws(self) -> Numbers | None:
        return self.outcome if self.could_have_outcomes and isinstance(self.outcome, Numbers) else None

    @property
    def title(self) -> str:
        """The choices that were ours to make."""
        pairs = zip(self.sources, self.picks, strict=True)
        return " + ".join(pick.name or WORKSPACE for source, pick in pairs if source.is_open)

    @cached_property
    def rows(self) -> int:
        return max(map(_rows, self.inputs))

    @property
    def named_for_their_roles(self) -> int:
        pairs = zip(self.sources, self.picks, strict=True)
        return sum(source.is_open and role_in_label(pick.name) == (source.role or "") for source, pick in pairs)

    @property
    def merit(self) -> tuple[int, ...]:
        """More is likelier to be what the user wants, and the first difference decides."""
        return self.named_for_their_roles, names_a_psa(self.title), self.could_have_outcomes, self.rows

    def naming(self, clause: str) -> Cure:
        return Cure(clause, _parts(self.sources, self.picks))

    def beside(self, picks: Sequence[Found]) -> "Attempt":
        """These parts of the one file, side by side."""
        return Attempt([self.sources[0]] * len(picks), picks, self.options)


def names_a_psa(name: str) -> bool:
    return bool(_NAMES_A_PSA.search(words(name))) and role_in_label(name) != "parameters"


def _rows(given: Input) -> int:
    content = given.table.content
    return int(np.isfinite(content.values).sum(axis=1).max()) if isinstance(content, Cells) else len(content)


def _words_in(given: Input) -> list[str]:
    """Its headers, and the labels of its rows, in case it is long or lies across."""
    content = given.table.content
    if isinstance(content, Cells):
        return [word for column in content.words.values() for word in dict.fromkeys(column.values())]
    labels = [content.index, *(content.iloc[:, at] for at, kind in enumerate(content.dtypes) if kind.kind == "O")]
    return [word for own in (content.columns, *labels) for word in set(np.asarray(own)) if isinstance(word, str)]
