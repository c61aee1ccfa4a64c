"""Choosing among sheets and R objects, by trying which of them give a PSA."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product

from ..cures import Objection, refusal
from ..errors import InputError
from ..io.cells import Cells
from ..layout.apply import Numbers
from ..layout.layout import Layout
from ..layout.objects import Found
from ..layout.roles.unmarked import NoOutcomes
from ..layout.rows.summaries import MOST_SUMMARY_ROWS
from ..layout.sources import OpenFile
from ..layout.words import role_in_label
from ..options.reading import Options
from ..phrasing import argument, listing, quoted
from .attempt import A_SERIES, Attempt, names_a_psa

_MOST_TRIES = 100
_ENOUGH = 12  # PSAs; the user has to choose, and no more are listed
_MOST_HINTS = 3


def _headers(pick: Found) -> list[str]:
    content = pick.inputs[0].table.content
    if isinstance(content, Cells):
        return [column[min(column)] for column in content.words.values() if column]
    return [str(name) for name in content]


def _attempts(sources: Sequence[OpenFile], options: Options) -> list[Attempt]:
    """The likeliest first, by their names and sizes."""
    choices = [source.choices for source in sources]
    if math.prod(map(len, choices)) > _MOST_TRIES and sum(len(own) > 1 for own in choices) > 1:
        choices = [[pick for pick in s.choices if role_in_label(pick.name) == s.role] or s.choices for s in sources]
    every = [Attempt(sources, own, options) for own in islice(product(*choices), max(_MOST_TRIES, *map(len, choices)))]
    apart = [a for a in every if len({(s.name, p.name) for s, p in zip(sources, a.picks, strict=True)}) == len(a.picks)]
    return sorted(apart, key=lambda attempt: attempt.merit, reverse=True)


def _distinct_psas(attempts: Sequence[Attempt]) -> list[Attempt]:
    """A workspace often holds one PSA twice. Of such copies, the one with most parameters."""
    kept: list[tuple[Attempt, Numbers]] = []
    for attempt in attempts:
        if len(kept) < _ENOUGH and (draws := attempt.draws):
            twin = next((at for at, (_, other) in enumerate(kept) if draws.same_outcomes(other)), None)
            if twin is None:
                kept.append((attempt, draws))
            elif len(draws.parameters) > len(kept[twin][1].parameters):
                kept[twin] = attempt, draws
    return [attempt for attempt, _ in kept]


def _parts_of_one(likeliest: Attempt) -> Iterator[list[Found]]:
    """One file's parts that may go together: a table of costs and one of effects; or one table for each strategy."""
    choices = likeliest.sources[0].choices
    by_role = defaultdict(list)
    for pick in choices:
        within, _, name = pick.name.rpartition("$")
        by_role[within, role_in_label(name)].append(pick)
    for within in [within for within, role in by_role if role == "costs"]:
        parameters = by_role.get((within, "parameters"), [])[:1]
        for pair in product(by_role[within, "costs"], by_role.get((within, "effects"), [])):
            yield [*sorted(pair, key=choices.index), *parameters]
    if len(alike := [pick for pick in choices if _headers(pick) == _headers(likeliest.picks[0])]) > 1:
        yield alike


def _none(source: OpenFile, likeliest: Attempt) -> InputError:
    text = (
        f"{source.name} has several {source.option}s with numbers ({listing(p.name for p in source.choices)}), and "
        f"none could be read as a whole PSA. Parts of one can be listed in {argument(str(source.option))}."
    )
    own = Objection.of(likeliest.outcome) if isinstance(likeliest.outcome, InputError) else Objection("")
    groups = list(_parts_of_one(likeliest)) if len(likeliest.sources) == 1 else []
    together = [likeliest.beside(picks).naming("if these are the parts") for picks in groups]
    # One arm's totals would load as increments, and are none.
    cures = [likeliest.naming("").then(cure) for cure in own.cures if not (groups and "incremental" in cure.options)]
    alone = Objection(f"{text} The likeliest is {quoted(likeliest.title)}: {own.text}", *cures)
    return InputError(Objection(text, *together, otherwise=alone))


def _with_any_rival(layout: Layout, source: OpenFile, chosen: Attempt, others: Sequence[Attempt]) -> Layout:
    """A doubt, if something that could not be read has a better name, or has outcomes and more rows."""
    if names_a_psa(chosen.title):
        return layout
    rivals = [(name, error) for name, error in source.unreadable.items() if names_a_psa(name)]
    for other in others:
        is_better_named = names_a_psa(other.title) and other.rows >= chosen.rows
        is_longer = other.could_have_outcomes and other.rows > chosen.rows + MOST_SUMMARY_ROWS
        if (is_better_named or is_longer) and isinstance(error := other.outcome, InputError):
            is_no_psa = isinstance(Objection.of(error), NoOutcomes) or str(error) == A_SERIES
            if is_better_named or not is_no_psa:
                rivals.append((other.title, error))
    if not rivals:
        return layout
    name, error = rivals[0]
    return layout.with_doubt(
        f"{source.name}: {quoted(chosen.title)} was read, but {quoted(name)} may be the PSA, and could not be read "
        f"({str(error).split('. ')[0]}).",
        chosen.naming("if the right one was read"),
        is_aside=True,
    )


def _with_a_hint_of_parameters(layout: Layout, chosen: Attempt, others: Sequence[Attempt]) -> Layout:
    """A note, if the PSA has no parameters and another table in its file, with headers, can be read beside it."""
    if layout.parameters or len(chosen.sources) > 1:
        return layout
    as_long = [other.picks[0] for other in others if abs(other.rows - chosen.rows) <= MOST_SUMMARY_ROWS]
    headed = [pick for pick in as_long if any(re.search(r"[^\W\d]", header) for header in _headers(pick)[:2])]
    headed.sort(key=lambda pick: (role_in_label(pick.name) != "parameters", -len(_headers(pick))))
    for pick in headed[:_MOST_HINTS]:
        both = chosen.beside([*chosen.picks, pick])
        if both.draws and both.draws.parameters:
            cure = both.naming("if it holds the parameters")
            return layout.with_note(Objection(f"{quoted(pick.name)} has as many draws.", cure))
    return layout


def choose(sources: Sequence[OpenFile], options: Options) -> tuple[Layout, Sequence[Found]]:
    """The layout of the one PSA that the sources hold, and the choice from each that gave it."""
    source = next((own for own in sources if own.is_open), None)
    attempts = _attempts(sources, options) if source else []
    if source is None or not attempts:
        only = Attempt(sources, [own.choices[0] for own in sources], options)
        return only.layout(), only.picks
    if not (psas := _distinct_psas(attempts)):
        raise _none(source, attempts[0])
    chosen, open_sources = psas[0], sum(own.is_open for own in sources)
    if not all(other.named_for_their_roles < open_sources == chosen.named_for_their_roles for other in psas[1:]):
        raise refusal(
            f"{source.name} has several {source.option}s that could be the PSA, among them "
            f"{listing(psa.title for psa in psas)}. Name one with {argument(str(source.option))}.",
            *(psa.naming("to choose") for psa in psas),
        )
    others = [attempt for attempt in attempts if not attempt.draws]
    layout = chosen.layout().with_note(f"Read {quoted(chosen.title)}, the only {source.option} that holds a PSA.")
    return _with_a_hint_of_parameters(_with_any_rival(layout, source, chosen, others), chosen, others), chosen.picks
