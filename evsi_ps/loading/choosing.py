"""Choosing among sheets and R objects, by trying which of them give a PSA."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from ..errors import InputError
from ..io.cells import Cells
from ..layout.apply import Numbers, apply
from ..layout.audit.rows import series_axis
from ..layout.find import find_layout
from ..layout.layout import Layout
from ..layout.objects import WORKSPACE, Found
from ..layout.roles.unmarked import NoOutcomesError
from ..layout.rows.summaries import MOST_SUMMARY_ROWS
from ..layout.rows.tables import Input
from ..layout.sources import OpenFile
from ..layout.words import role_in_label, words
from ..options.reading import Options
from ..phrasing import listing, quoted
from .advice import naming_parts, with_role_files

_MOST_TRIES = 100
_MOST_HINTS = 25
_NAMES_A_PSA = re.compile(r"\b(psa|pa|sims?|simulations?|monte|mc|probabilistic|draws|iterations|samples)\b")


@dataclass(frozen=True)
class Attempt:
    """One choice from each source, and what came of reading them."""

    sources: Sequence[OpenFile]
    picks: Sequence[Found]
    outcome: Layout | InputError
    draws: Numbers | None = None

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
    def rows(self) -> int:
        return int(self.draws.outcomes.shape[2]) if self.draws else max(map(_rows, self.inputs))

    @property
    def named_for_their_roles(self) -> int:
        pairs = zip(self.sources, self.picks, strict=True)
        return sum(bool(source.role) and role_in_label(pick.name) == source.role for source, pick in pairs)

    @property
    def merit(self) -> tuple[int, ...]:
        """How likely it is to be what the user wants. More is better, and the first difference decides."""
        named_as_a_psa = _names_a_psa(self.title) and role_in_label(self.title) != "parameters"
        if self.draws is None:
            return self.named_for_their_roles, named_as_a_psa, self.rows, not isinstance(self.outcome, NoOutcomesError)
        has_costs = len(self.draws.outcomes) == 2
        return self.named_for_their_roles, self.rows, named_as_a_psa, has_costs, len(self.draws.parameters)


def _names_a_psa(name: str) -> bool:
    return bool(_NAMES_A_PSA.search(words(name)))


def _rows(given: Input) -> int:
    content = given.table.content
    return int(np.isfinite(content.values).sum(axis=1).max()) if isinstance(content, Cells) else len(content)


def _inputs(sources: Sequence[OpenFile], picks: Sequence[Found]) -> list[Input]:
    """A role's file gives only that role, even if its object is a whole PSA."""
    inputs = []
    for source, pick in zip(sources, picks, strict=True):
        if source.role is None:
            inputs += pick.inputs
        else:
            own = [given for given in pick.inputs if given.role == source.role] or pick.inputs[:1]
            inputs += [replace(given, role=source.role, own_positions=True) for given in own]
    return inputs


def _attempt(sources: Sequence[OpenFile], picks: Sequence[Found], options: Options) -> Attempt:
    try:
        layout = find_layout(_inputs(sources, picks), options)
        return Attempt(sources, picks, layout, apply(layout, options.strategies))
    except InputError as error:
        return Attempt(sources, picks, error)


def _combinations(sources: Sequence[OpenFile]) -> list[tuple[Found, ...]]:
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


def _open_source(sources: Sequence[OpenFile]) -> OpenFile:
    return next(source for source in sources if source.is_open)


def _several(psas: Sequence[Attempt]) -> InputError:
    source = _open_source(psas[0].sources)
    return InputError(
        f"{source.name} has several {source.option}s that could be the PSA: {listing(psa.title for psa in psas)}. "
        f"Choose one; the likeliest is {naming_parts(psas[0].sources, psas[0].picks)}."
    )


def _with_the_same_headers(choices: Sequence[Found], like: Found) -> list[Found]:
    def headers(pick: Found) -> list[str]:
        content = pick.inputs[0].table.content
        if isinstance(content, Cells):
            return [
                content.words[column][min(content.words[column])] for column in content.words if content.words[column]
            ]
        return [str(name) for name in content]

    return [pick for pick in choices if headers(pick) == headers(like)]


def _side_by_side(likeliest: Attempt, options: Options) -> Iterator[Attempt]:
    """One file's parts read together: those named for roles, as Costs and QALYs are; or one for each strategy."""
    source = likeliest.sources[0]
    named_for_roles = [pick for pick in source.choices if role_in_label(pick.name)]
    for picks in (named_for_roles, _with_the_same_headers(source.choices, likeliest.picks[0])):
        if len(likeliest.sources) == 1 and len(picks) > 1:
            yield _attempt([source] * len(picks), picks, options)


def _none(attempts: Sequence[Attempt], options: Options) -> InputError:
    """Why the likeliest could not be read."""
    likeliest = attempts[0]
    source = _open_source(likeliest.sources)
    several = f"{source.name} has several {source.option}s with numbers ({listing(p.name for p in source.choices)})"
    for together in _side_by_side(likeliest, options):
        if together.is_a_psa:
            return InputError(
                f"{several}, and none is a whole PSA. If they are parts of one, read them side by side with "
                f"{naming_parts(together.sources, together.picks)}."
            )
        if isinstance(together.outcome, NoOutcomesError) and together.outcome.file_roles:
            return with_role_files(together.outcome, together.sources, together.picks)
    problem = likeliest.outcome if isinstance(likeliest.outcome, InputError) else "Its rows are a series, not draws."
    return InputError(
        f"{several}, and none could be read as a PSA. The likeliest is {quoted(likeliest.title)}: {problem}"
    )


def _sounds_more_like_the_psa(name: str, chosen: Attempt) -> bool:
    return _names_a_psa(name) and not _names_a_psa(chosen.title) and role_in_label(name) != "parameters"


def _with_any_rival(layout: Layout, chosen: Attempt, failures: Sequence[Attempt]) -> Layout:
    """A doubt, if something that could not be read has a better name, or has outcomes and more rows."""
    source = _open_source(chosen.sources)
    unread = [attempt for attempt in failures if attempt.rows >= chosen.rows and not attempt.draws]
    rivals = {name: error for name, error in source.unreadable.items() if _sounds_more_like_the_psa(name, chosen)}
    for attempt in unread:
        has_outcomes = not isinstance(attempt.outcome, NoOutcomesError) and not _names_a_psa(chosen.title)
        is_longer = attempt.rows > chosen.rows + MOST_SUMMARY_ROWS
        if isinstance(attempt.outcome, InputError) and (
            _sounds_more_like_the_psa(attempt.title, chosen) or (has_outcomes and is_longer)
        ):
            rivals[attempt.title] = attempt.outcome
    if not rivals:
        return layout
    name, problem = next(iter(rivals.items()))
    return layout.with_doubt(
        f"{source.name}: {quoted(chosen.title)} was read, but {quoted(name)} may be the PSA, and could not be read "
        f"({str(problem).split('. ')[0]}). If the right one was read, confirm "
        f"{naming_parts(chosen.sources, chosen.picks)}."
    )


def _with_a_hint_of_parameters(
    layout: Layout, chosen: Attempt, failures: Sequence[Attempt], options: Options
) -> Layout:
    """A note, if the PSA has no parameters and another part of its file could be read beside it."""
    if layout.parameters or len(chosen.sources) > 1:
        return layout
    as_long = [attempt.picks[0] for attempt in failures if abs(attempt.rows - chosen.rows) <= MOST_SUMMARY_ROWS]
    beside = [_attempt([*chosen.sources] * 2, [*chosen.picks, pick], options) for pick in as_long[:_MOST_HINTS]]
    widest = max(beside, key=lambda attempt: len(attempt.draws.parameters) if attempt.draws else 0, default=None)
    if widest is None or widest.draws is None or not widest.draws.parameters:
        return layout
    return layout.with_note(
        f"{quoted(widest.picks[1].name)} has as many draws. If it holds the parameters, read it too with "
        f"{naming_parts(widest.sources, widest.picks)}."
    )


def _only_choice(sources: Sequence[OpenFile], options: Options) -> tuple[Layout, Sequence[Found]]:
    picks = [source.choices[0] for source in sources]
    try:
        return find_layout(_inputs(sources, picks), options), picks
    except NoOutcomesError as error:
        raise with_role_files(error, sources, picks) from None


def choose(sources: Sequence[OpenFile], options: Options) -> tuple[Layout, Sequence[Found]]:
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
    chosen = psas[0]
    settled_by_names = all(
        p.named_for_their_roles < len(chosen.open_picks) == chosen.named_for_their_roles for p in psas[1:]
    )
    if not settled_by_names:
        raise _several(psas)
    assert isinstance(chosen.outcome, Layout)
    option = _open_source(sources).option
    layout = chosen.outcome.with_note(f"Read {quoted(chosen.title)}, the only {option} that holds a PSA.")
    layout = _with_any_rival(layout, chosen, failures)
    return _with_a_hint_of_parameters(layout, chosen, failures, options), chosen.picks
