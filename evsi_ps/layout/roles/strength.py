"""How strong the evidence for a reading of the outcomes is. A weak one is a doubt on every result.

What the user named is never weak. Nor is a header that says its role in a word.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...columns.column import Column
from ...cures import Cure, Objection
from ...phrasing import listing, quoted
from ..advice import Advice
from ..headers import Reading, split_versus
from ..layout import Comparator
from ..words import LETTERS, QUALIFIERS, WEAK_WORDS, word_list
from .choice import Choice, families


def _has_a_lone_letter(reading: Reading) -> bool:
    """Whether it is an increment only by a "d" or an "i", which may mean discounted or indirect. INB cannot."""
    said = set(word_list(" ".join([*reading.column.blocks, reading.column.name])))
    marks = {word for word in said if QUALIFIERS.get(word) == "incremental"}
    return (
        bool(marks) and marks <= {"d", "i"} and not split_versus(reading.strategy)[1] and reading.role != "net_benefit"
    )


def _of_the_comparator(
    choice: Choice, comparator: Comparator, readings: Sequence[Reading], advice: Advice
) -> Iterator[Objection]:
    """One strategy's increments need a comparator. Several may be all the strategies that there are."""
    increments = [reading for reading in readings if reading.incremental]
    used = [reading for family in choice.families for reading in family] if choice.incremental else increments
    names = listing(dict.fromkeys(reading.column.name for reading in used), 4)
    text = f"Columns {names} were taken as increments over {quoted(comparator.name)}, a strategy that has no columns."
    is_right = "if they are increments"
    cures = (
        Cure(is_right, {"incremental": True}) if choice.incremental else advice.keeping(is_right, *choice.columns),
        Cure("if there is no such strategy", {"incremental": False}),
    )
    if all(map(_has_a_lone_letter, used)):
        yield Objection(f"{text} Only a letter says so, and it may instead mean discounted.", *cures)
    elif choice.strategies > 1 and not all(split_versus(reading.strategy)[1] for reading in used):
        yield Objection(text, *cures)


def _of_letters(choice: Choice, has_inputs: bool, advice: Advice) -> Iterator[Objection]:
    """Beside other inputs, c_sick and q_sick are as likely to be a state's cost and its quality of life."""
    by_a_letter = choice.families[-1][0].word in LETTERS and choice.columns[0].strategy is None
    could_be_inputs = all(np.abs(reading.column.extremes).max() <= 1 for reading in choice.families[-1])
    if by_a_letter and could_be_inputs and not choice.incremental and has_inputs:
        text = f"Columns {listing(c.name for c in choice.columns)} were taken as outcomes for a letter alone."
        yield Objection(f"{text} They may be inputs.", advice.naming("if they are the outcomes", **choice.by_role))


def _of_dropped_costs(choice: Choice, readings: Sequence[Reading], advice: Advice) -> Iterator[Objection]:
    """Net benefit has one threshold, and may be in other units. It is only second best to costs and effects."""
    plain = [reading for reading in readings if reading.word not in WEAK_WORDS and not reading.column.spoken_for]
    of_strategies = [r for r in plain if r.key in choice.keys or (r.incremental and choice.incremental)]
    costs = next((own for own in families(of_strategies, "costs") if len(own) == choice.strategies), None)
    if costs is None:
        return
    columns = [reading.column for reading in costs]
    effects = [[r.column for r in own] for own in families(plain, "effects") if len(own) == len(columns)]
    yield Objection(
        f"The net benefit in {listing(c.name for c in choice.columns)} was used, and not the costs in "
        f"{listing(c.name for c in columns)}, since no effects pair up with those.",
        *(advice.naming("if these are the costs and effects", costs=columns, effects=own) for own in effects),
        advice.naming("if net benefit is what to use", **choice.by_role),
    )


def weaknesses(
    choice: Choice, invented: Comparator | None, readings: Sequence[Reading], columns: Sequence[Column], advice: Advice
) -> Iterator[Objection]:
    """`invented` is a comparator that the user did not ask for."""
    if invented and not all(column.kept for column in choice.columns):
        yield from _of_the_comparator(choice, invented, readings, advice)
    if any(column.spoken_for or column.file_role for column in choice.columns):
        return
    if len(choice.families) == 1:
        yield from _of_dropped_costs(choice, readings, advice)
    else:
        in_their_table = sum(column.origin.source == choice.columns[0].origin.source for column in columns)
        yield from _of_letters(choice, in_their_table > len(choice.columns), advice)
