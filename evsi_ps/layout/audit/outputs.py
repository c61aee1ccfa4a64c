"""Functions of the outcomes that were offered as parameters.

The values alone cannot always tell: in a simple model the incremental cost may be a drug's price, and nothing else. So
a column that is tied to one role is judged also by its header, its place, and whether other parameters explain it.
"""

from collections.abc import Sequence

import numpy as np

from ...columns.column import Column
from ...columns.precision import rounding_unit
from ...phrasing import listing
from ..headers import read_headers
from ..layout import Layout
from ..roles.parameters import DERIVED, NO_HEADER, NOT_NAMED
from ..words import QUALIFIERS, sounds_like_an_input, sounds_like_an_output, word_list
from .derived import Derivation, Derived, Relation, Tie
from .evidence import Evidence

SHOWN_BY_VALUES = "a function of the outcomes"
_MOST_PAIRED = 300  # parameters, among which every pair is tried


def left_out_unseen(layout: Layout) -> list[Column]:
    """The columns that were left out for their headers alone."""
    return [
        use.column for use in layout.uses if use.reason in (DERIVED, NO_HEADER, NOT_NAMED) and not use.column.is_text
    ]


def doubted_as_outputs(layout: Layout, columns: Sequence[Column], why: str) -> Layout:
    """`why` is about the first of them."""
    others = f" So may {listing(column.name for column in columns[1:])}." if columns[1:] else ""
    return layout.with_doubt(
        f"Column {columns[0].title} was taken as a parameter, but it {why}, and so may be an output.{others}",
        layout.advice.ignoring("if so", *columns),
        layout.advice.keeping("if not", *columns),
        is_aside=True,
    )


def _named_as_an_increment(column: Column, layout: Layout) -> bool:
    """Such as dQALY, or inc.qol beside new_qol and old_qol."""
    own = set(word_list(column.name))
    stems = (set.intersection(*(set(word_list(c.name)) for c in columns)) for columns in layout.outcomes.values())
    beside_the_stem = any(QUALIFIERS.get(word) == "incremental" for word in own) and any(own & stem for stem in stems)
    return beside_the_stem or any(reading.incremental for reading in read_headers([column]))


def _after_the_outcomes(column: Column, layout: Layout) -> bool:
    """Where outputs are usually put, since they are computed later."""
    return column.file_role is None and column.position > min(outcome.position for outcome in layout.outcome_columns)


def _is_certain(column: Column, tie: Tie, parents: int, layout: Layout) -> bool:
    if tie.relation is Relation.MONOTONE or column.file_role == "parameters":
        return False
    if _named_as_an_increment(column, layout):
        return True
    out_of_place = _after_the_outcomes(column, layout)
    if tie.quantity.kind is Derivation.BOTH and tie.relation is Relation.EQUAL:
        return not sounds_like_an_input(column.name) or (out_of_place and parents > 0)
    if tie.quantity.kind is Derivation.VERDICT:
        return sounds_like_an_output(column.name) or (out_of_place and len(layout.outcomes) == 2)
    return tie.is_effect_in_money and out_of_place and not sounds_like_an_input(column.name)


def _is_doubtful(column: Column, tie: Tie, parents: int, inputs: Sequence[Column], layout: Layout) -> bool:
    """`inputs` are the parameters that are tied to nothing, and the column moves with `parents` of them."""
    if tie.quantity.kind is Derivation.VERDICT and tie.relation is not Relation.MONOTONE:
        return True
    if sounds_like_an_input(column.name):
        return tie.quantity.kind is Derivation.BOTH and tie.relation is Relation.EQUAL and parents > 0
    if parents > 1 or (tie.quantity.kind is Derivation.BOTH and tie.relation is not Relation.MONOTONE):
        return True
    if not _after_the_outcomes(column, layout):
        return parents > 0 and sounds_like_an_output(column.name)
    if sounds_like_an_output(column.name) or not all(_after_the_outcomes(other, layout) for other in inputs):
        return True  # it stands apart from the inputs
    among_the_inputs = any(other.position > column.position for other in inputs) or _names_a_price(column)
    return tie.relation is not Relation.MONOTONE and (parents > 0 or not among_the_inputs)


def _names_a_price(column: Column) -> bool:
    """Such as cost_drug."""
    return any(reading.role == "costs" and reading.strategy for reading in read_headers([column]))


def functions_of_the_outcomes(layout: Layout, evidence: Evidence) -> Layout:
    offered = [column for column in layout.open_to_doubt if not column.categories]
    unseen = left_out_unseen(layout)
    if not offered and not unseen:
        return layout
    ties = Derived(evidence).ties(offered + unseen)
    inputs = [column for column in layout.parameters if column not in ties]
    layout = layout.assign([column for column in unseen if column in ties], "left out", SHOWN_BY_VALUES)
    doubted = []
    for column in (column for column in offered if column in ties):
        parents = evidence.parents(column, inputs)
        if _is_certain(column, ties[column], parents, layout):
            layout = layout.assign([column], "left out", SHOWN_BY_VALUES)
        elif _is_doubtful(column, ties[column], parents, inputs, layout):
            doubted.append(column)
    return doubted_as_outputs(layout, doubted, str(ties[doubted[0]])) if doubted else layout


def means_of_the_outcomes(layout: Layout, evidence: Evidence) -> Layout:
    """A constant column that is a strategy's mean, or a mean increment, as Stata's egen leaves it."""
    constants = [c for c in layout.open_to_doubt if c.values[0] != 0 and np.ptp(evidence.of([c])) == 0]
    found = []
    for outcomes in layout.outcomes.values() if constants else ():
        varying = [column.values for column in outcomes[:30] if np.ptp(column.values) > 0]
        means = np.array([0, *(values.mean() for values in varying)])
        contrasts = np.subtract.outer(means, means)
        found += [c for c in constants if np.isclose(c.values[0], contrasts, rtol=1e-5, atol=0).any()]
    return layout.assign(found, "left out", "the mean of an outcome")


def _two_sides(increment: Column, columns: Sequence[Column], evidence: Evidence) -> list[Column]:
    """Two columns whose difference is the increment, if there are any."""
    values, difference = evidence.of(columns), evidence.of([increment])[0]
    units = np.array([rounding_unit(own) for own in values])
    tolerance = np.minimum(np.add.outer(units, units) + rounding_unit(difference), 0.1 * difference.std())
    could_be = np.outer(np.ptp(values, axis=1) > 0, np.ptp(values, axis=1) > 0)
    for row in range(min(len(difference), 20)):
        could_be &= np.abs(np.subtract.outer(values[:, row], values[:, row]) - difference[row]) <= tolerance
    return [columns[at] for at in np.argwhere(could_be)[0]] if could_be.any() else []


def sides_of_the_increments(layout: Layout, evidence: Evidence) -> Layout:
    """Where the outcomes are increments, the strategies' own outcomes may lie beside them unmarked."""
    offered = [column for column in layout.open_to_doubt if not sounds_like_an_input(column.name)][:_MOST_PAIRED]
    if layout.comparator is None or len(offered) < 2:
        return layout
    found = [_two_sides(increment, offered, evidence) for increment in layout.outcome_columns[:30]]
    sides = list(dict.fromkeys(column for pair in found for column in pair))
    if len(layout.outcomes) == 2 and all(found):
        return layout.assign(sides, "left out", "outcomes whose differences are the increments")
    return doubted_as_outputs(layout, sides, "is one side of an increment") if sides else layout
