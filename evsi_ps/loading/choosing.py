"""Choosing among sheets and R objects, by trying which of them give a PSA."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from ..errors import InputError
from ..io.cells import Cells
from ..layout.apply import Draws, apply
from ..layout.audit.rows import series_axis
from ..layout.find import find_layout
from ..layout.layout import Layout
from ..layout.objects import WORKSPACE, Found
from ..layout.roles.unmarked import NoOutcomesError
from ..layout.rows.tables import Input
from ..layout.words import role_in_label, words
from ..options import Options
from ..phrasing import listing, quoted
from .advice import naming_parts, with_role_files
from .sources import Source

_MOST_TRIES = 100
_NAMES_A_PSA = re.compile(r"\b(psa|pa|sims?|simulations?|monte|mc|probabilistic|draws|iterations|samples)\b")


@dataclass(frozen=True)
class Attempt:
    """One choice from each source, and what came of reading them."""

    sources: Sequence[Source]
    picks: Sequence[Found]
    outcome: Layout | InputError
    draws: Draws | None = None

    @property
    def inputs(self) -> list[Input]:
        return _inputs(self.sources, self.picks)

    @property
    def is_a_psa(self) -> bool:
        return isinstance(self.outcome, Layout) and series_axis(self.outcome) is None

    @property
    def open_picks(self) -> list[Found]:
        """The choices that were ours to make."""
        return [pick for source, pick in zip(self.sources, self.picks, strict=True) if source.is_open]

    @property
    def title(self) -> str:
        return " + ".join(pick.name or WORKSPACE for pick in self.open_picks)

    @property
    def merit(self) -> tuple[int, ...]:
        """How likely it is to be what the user wants. More is better, and the first difference decides."""
        pairs = zip(self.sources, self.picks, strict=True)
        named_for_its_role = sum(
            bool(source.role) and role_in_label(pick.name) == source.role for source, pick in pairs
        )
        named_as_a_psa = sum(bool(_NAMES_A_PSA.search(words(pick.name))) for pick in self.open_picks)
        if self.draws is None:
            has_outcomes = not isinstance(self.outcome, NoOutcomesError)
            return named_for_its_role, named_as_a_psa, sum(_rows(given) for given in self.inputs), has_outcomes
        outcomes = self.draws.outcomes
        return named_for_its_role, outcomes.shape[2], named_as_a_psa, len(outcomes), len(self.draws.parameters)


def _rows(given: Input) -> int:
    content = given.table.content
    return int(np.isfinite(content.values).sum(axis=1).max()) if isinstance(content, Cells) else len(content)


def _inputs(sources: Sequence[Source], picks: Sequence[Found]) -> list[Input]:
    """A role's file gives only that role, even if its object is a whole PSA."""
    inputs = []
    for source, pick in zip(sources, picks, strict=True):
        if source.role is None:
            inputs += pick.inputs
        else:
            own = [given for given in pick.inputs if given.role == source.role] or pick.inputs[:1]
            inputs += [replace(given, role=source.role, own_positions=True) for given in own]
    return inputs


def _attempt(sources: Sequence[Source], picks: Sequence[Found], options: Options) -> Attempt:
    try:
        layout = find_layout(_inputs(sources, picks), options)
        return Attempt(sources, picks, layout, apply(layout, options.strategies))
    except InputError as error:
        return Attempt(sources, picks, error)


def _combinations(sources: Sequence[Source]) -> list[tuple[Found, ...]]:
    choices = [source.choices for source in sources]
    if math.prod(map(len, choices)) > _MOST_TRIES and sum(len(own) > 1 for own in choices) > 1:
        choices = [[pick for pick in s.choices if role_in_label(pick.name) == s.role] or s.choices for s in sources]
    every = islice(product(*choices), max(_MOST_TRIES, *map(len, choices)))
    return [
        picks for picks in every if len({(s.name, p.name) for s, p in zip(sources, picks, strict=True)}) == len(picks)
    ]


def _distinct(attempts: Sequence[Attempt]) -> list[Attempt]:
    """A workspace often holds one PSA twice. Of such copies, the likeliest."""
    kept: list[Attempt] = []
    for attempt in attempts:
        if not any(attempt.draws and other.draws and attempt.draws.same_outcomes(other.draws) for other in kept):
            kept.append(attempt)
    return kept


def _open_source(sources: Sequence[Source]) -> Source:
    return next(source for source in sources if source.is_open)


def _several(psas: Sequence[Attempt]) -> InputError:
    source = _open_source(psas[0].sources)
    return InputError(
        f"{source.name} has several {source.option}s that could be the PSA: {listing(psa.title for psa in psas)}. "
        f"Choose one; the likeliest is {naming_parts(psas[0].sources, psas[0].picks)}."
    )


def _side_by_side(sources: Sequence[Source], options: Options) -> Attempt | None:
    """One file's parts that are each named for a role, such as the sheets Costs and QALYs, read together."""
    if len(sources) > 1:
        return None
    picks = [pick for pick in sources[0].choices if role_in_label(pick.name)]
    return _attempt([sources[0]] * len(picks), picks, options) if len(picks) > 1 else None


def _none(attempts: Sequence[Attempt], options: Options) -> InputError:
    """Why the likeliest could not be read."""
    likeliest = attempts[0]
    source = _open_source(likeliest.sources)
    several = f"{source.name} has several {source.option}s with numbers ({listing(p.name for p in source.choices)})"
    together = _side_by_side(likeliest.sources, options)
    if together and together.is_a_psa:
        return InputError(
            f"{several}, and none is a whole PSA. Read some side by side with "
            f"{naming_parts(together.sources, together.picks)}."
        )
    if together and isinstance(together.outcome, NoOutcomesError) and together.outcome.file_roles:
        return with_role_files(together.outcome, together.sources, together.picks)
    problem = likeliest.outcome if isinstance(likeliest.outcome, InputError) else "Its rows are a series, not draws."
    return InputError(
        f"{several}, and none could be read as a PSA. The likeliest is {quoted(likeliest.title)}: {problem}"
    )


def _with_the_choice_stated(chosen: Attempt, failures: Sequence[Attempt]) -> Layout:
    assert isinstance(chosen.outcome, Layout) and chosen.draws
    source = _open_source(chosen.sources)
    layout = chosen.outcome.with_note(f"Read {quoted(chosen.title)}, the only {source.option} that holds a PSA.")
    size = chosen.draws.outcomes.shape[2]
    rivals = [(a.title, a.outcome) for a in failures if a.merit[1] and a.merit[2] >= size and a.draws is None]
    for name, problem in [*rivals, *source.unreadable.items()]:
        named_as_a_psa = _NAMES_A_PSA.search(words(name)) and not _NAMES_A_PSA.search(words(chosen.title))
        if named_as_a_psa and role_in_label(name) != "parameters":
            return layout.with_doubt(
                f"{source.name}: {quoted(chosen.title)} was read, but {quoted(name)} sounds more like the PSA and "
                f"could not be read ({str(problem).split('. ')[0]}). If the right one was read, confirm "
                f"{naming_parts(chosen.sources, chosen.picks)}."
            )
    return layout


def _only_choice(sources: Sequence[Source], options: Options) -> tuple[Layout, Sequence[Found]]:
    picks = [source.choices[0] for source in sources]
    try:
        return find_layout(_inputs(sources, picks), options), picks
    except NoOutcomesError as error:
        raise with_role_files(error, sources, picks) from None


def choose(sources: Sequence[Source], options: Options) -> tuple[Layout, Sequence[Found]]:
    """The layout of the one PSA that the sources hold, and the choice from each that gave it."""
    combinations = _combinations(sources)
    if not any(source.is_open for source in sources) or not combinations:
        return _only_choice(sources, options)
    attempts = sorted(
        (_attempt(sources, picks, options) for picks in combinations), key=lambda a: a.merit, reverse=True
    )
    psas = _distinct([attempt for attempt in attempts if attempt.is_a_psa])
    failures = [attempt for attempt in attempts if not attempt.is_a_psa]
    if not psas:
        raise _none(sorted(failures, key=lambda attempt: attempt.draws is not None), options)
    every_role_is_named = psas[0].merit[0] == len(psas[0].open_picks) > max((p.merit[0] for p in psas[1:]), default=0)
    if len(psas) > 1 and not every_role_is_named:
        raise _several(psas)
    return _with_the_choice_stated(psas[0], failures), psas[0].picks
