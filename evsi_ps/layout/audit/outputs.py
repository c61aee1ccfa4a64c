"""Functions of the outcomes that were offered as parameters.

The values alone cannot always tell: in a simple model the incremental cost may be a drug's price, and nothing else. So
a column that is tied to one role is judged also by its header, its place, and whether other parameters explain it.
"""

from collections.abc import Sequence

from ..columns import Column
from ..headers import read_headers
from ..layout import Layout
from ..roles.parameters import DERIVED, NO_HEADER, NOT_NAMED
from ..words import QUALIFIERS, sounds_like_an_input, sounds_like_an_output, word_list
from .derived import Derived, Kind, Relation, Tie
from .evidence import Evidence

SHOWN_BY_VALUES = "a function of the outcomes"


def left_out_unseen(layout: Layout) -> list[Column]:
    """The columns that were left out for their headers alone."""
    return [
        use.column for use in layout.uses if use.reason in (DERIVED, NO_HEADER, NOT_NAMED) and not use.column.is_text
    ]


def _named_as_an_increment(column: Column, layout: Layout) -> bool:
    """Such as dQALY, or inc.qol beside new_qol and old_qol."""
    own = set(word_list(column.name))
    stems = (set.intersection(*(set(word_list(c.name)) for c in columns)) for columns in layout.outcomes.values())
    beside_the_stem = any(QUALIFIERS.get(word) == "incremental" for word in own) and any(own & stem for stem in stems)
    return beside_the_stem or any(reading.incremental for reading in read_headers([column]))


def _after_the_outcomes(column: Column, layout: Layout) -> bool:
    """Where outputs are usually put, since they are computed later."""
    return column.file_role is None and column.position > min(outcome.position for outcome in layout.outcome_columns)


def _is_certain(column: Column, tie: Tie, layout: Layout) -> bool:
    if tie.relation is Relation.MONOTONE or column.file_role == "parameters":
        return False
    if _named_as_an_increment(column, layout):
        return True
    out_of_place = _after_the_outcomes(column, layout)
    if tie.quantity.kind is Kind.BOTH and tie.relation is Relation.EQUAL:
        return not sounds_like_an_input(column.name)
    if tie.quantity.kind is Kind.VERDICT:
        return sounds_like_an_output(column.name)
    return tie.is_effect_in_money and out_of_place and not sounds_like_an_input(column.name)


def _is_doubtful(column: Column, tie: Tie, inputs: Sequence[Column], layout: Layout, evidence: Evidence) -> bool:
    """`inputs` are the parameters that are tied to nothing."""
    parents = evidence.parents(column, inputs)
    if sounds_like_an_input(column.name):
        return tie.quantity.kind is Kind.BOTH and tie.relation is Relation.EQUAL and parents > 0
    if parents > 1 or (tie.quantity.kind in (Kind.BOTH, Kind.VERDICT) and tie.relation is not Relation.MONOTONE):
        return True
    if not _after_the_outcomes(column, layout):
        return parents > 0 and sounds_like_an_output(column.name)
    apart_from_the_inputs = not all(_after_the_outcomes(other, layout) for other in inputs)
    return tie.relation is Relation.EQUAL or apart_from_the_inputs or sounds_like_an_output(column.name)


def functions_of_the_outcomes(layout: Layout, evidence: Evidence) -> Layout:
    offered = [column for column in layout.open_to_doubt if not column.categories]
    unseen = left_out_unseen(layout)
    if not offered and not unseen:
        return layout
    ties = Derived(evidence).ties(offered + unseen)
    inputs = [column for column in layout.parameters if column not in ties]
    layout = layout.assign([column for column in unseen if column in ties], "left out", SHOWN_BY_VALUES)
    for column in (column for column in offered if column in ties):
        if _is_certain(column, ties[column], layout):
            layout = layout.assign([column], "left out", SHOWN_BY_VALUES)
        elif _is_doubtful(column, ties[column], inputs, layout, evidence):
            layout = layout.with_doubt(
                f"Column {column.title} was taken as a parameter, but it {ties[column]}, and so may be an output. If "
                f"it is, use {layout.advice.ignoring(column)}; if it is an input, confirm "
                f"{layout.advice.keeping(column)}."
            )
    return layout
