"""Incremental columns, and the comparator that they imply."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...cures import Cure, refusal
from ...errors import InputError
from ...phrasing import listing, quoted
from ..headers import Reading, split_versus
from ..layout import Comparator
from ..log import Log
from ..words import strategy_key
from .choice import Choice, Family, families

_ROWS = 200  # enough to tell whether two columns are the same
_ROUNDING = 0.01  # of a standard deviation: what saving a file may do to a difference


def _over_zero(choice: Choice, names: list[str], log: Log) -> tuple[Comparator | None, list[str]]:
    strategies = zip(*choice.families, strict=True)
    if len(names) > 1 and any(not any(r.column.values.any() for r in own) for own in strategies):
        return None, names  # the comparator is there, with increments of zero
    parts = [split_versus(name) for name in names]
    others = {strategy_key(other): other for _, other in parts if other}
    if len(others) > 1:
        raise InputError(
            f"The increments {listing(names)} are over different comparators. Export each strategy's own costs and "
            "effects, or increments over one comparator."
        )
    label = next(iter(others.values()), "Comparator")
    log.notes.append(f"The outcomes are increments over {quoted(label)}, which is taken as zero.")
    return Comparator(label), [name or "Intervention" for name, _ in parts]


def _increments_of(family: Family, readings: Sequence[Reading]) -> Floats | None:
    """Each strategy's increment in this role (strategy, draw), if the table has them all."""
    word = family[0].word
    kin = [r for r in readings if r.incremental and (r.word == word or r.role != "net_benefit")]
    for candidate in sorted(families(kin, family[0].role), key=lambda found: found[0].word != word):
        by_key = {strategy_key(split_versus(reading.strategy)[0]): reading.column for reading in candidate}
        if all(reading.key in by_key and not by_key[reading.key].bad.any() for reading in family):
            return np.array([by_key[reading.key].values for reading in family])
    return None


def _alike(first: Floats, second: Floats) -> bool:
    """Whether two strategies' outcomes (role, draw) agree as far as a saved file's rounding allows."""
    first, second = first[:, :_ROWS], second[:, :_ROWS]
    tolerance = _ROUNDING * second.std(axis=1) + 1e-9 * np.abs(second).max(axis=1)
    return bool((np.abs(first - second).max(axis=1) <= tolerance).all())


def _implied(choice: Choice, readings: Sequence[Reading]) -> Floats | None:
    """The outcomes of a strategy that every increment is measured from, and that is not in the table."""
    increments = [_increments_of(family, readings) for family in choice.families]
    if any(found is None for found in increments) or any(column.bad.any() for column in choice.columns):
        return None
    own = np.array([[reading.column.values for reading in family] for family in choice.families])
    strategies, baselines = own.swapaxes(0, 1), (own - np.array(increments)).swapaxes(0, 1)
    outside = [baseline for baseline in baselines if not any(_alike(other, baseline) for other in strategies)]
    if not outside:
        return None
    disagreement = np.abs(np.array(outside) - outside[0]).max(axis=(0, 2))
    if (disagreement > _ROUNDING * own.std(axis=2).max(axis=1) + 1e-9 * np.abs(own).max(axis=(1, 2))).any():
        text = "The incremental columns match neither the table's own strategies nor one comparator outside it."
        raise refusal(f"{text} They can be named as the outcomes.", Cure("to pass over them", {"incremental": False}))
    return np.asarray(outside[0])


def find_comparator(
    choice: Choice, names: list[str], readings: Sequence[Reading], incremental: bool | None, log: Log
) -> tuple[Comparator | None, list[str]]:
    """The comparator that the table leaves implicit, if there is one, and the other strategies' names beside it."""
    if incremental is not None and not incremental:
        return None, names
    unnamed = len(names) == 1 and not choice.families[0][0].strategy
    if incremental or choice.incremental:
        return _over_zero(choice, ["Intervention"] if unnamed else names, log)
    implied = _implied(choice, readings)
    if implied is None:
        return None, names
    log.notes.append("The incremental columns imply a comparator that has no values of its own; it was added.")
    return Comparator("Comparator", implied), ["Intervention"] if unnamed else names
