"""Incremental columns, and the comparator that they imply."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import listing, option, quoted
from .choice import Choice, alike, families
from .headers import Reading, split_versus, strategy_key
from .table import Log


def with_comparator(
    choice: Choice, values: Floats, names: list[str], readings: Sequence[Reading], incremental: bool | None, log: Log
) -> tuple[Floats, list[str]]:
    """`values` (role, strategy, draw) and `names`, with the comparator first if the table leaves it implicit."""
    if incremental is not None and not incremental:
        return values, names
    if incremental or choice.incremental:
        if len(names) > 1 and any(not values[:, strategy].any() for strategy in range(len(names))):
            return values, names
        parts = [split_versus(name) for name in names]
        others = {strategy_key(other): other for _, other in parts if other}
        if len(others) > 1:
            raise InputError(
                f"The increments {listing(names)} are over different comparators. Export each strategy's own costs "
                "and effects, or increments over one comparator."
            )
        unnamed = len(names) == 1 and not choice.families[0][0].strategy
        names = ["Intervention"] if unnamed else [name or "Intervention" for name, _ in parts]
        baseline, label = np.zeros_like(values[:, :1]), next(iter(others.values()), "Comparator")
        log.notes.append(f"The outcomes are increments over {quoted(label)}, which is taken as zero.")
    else:
        implied = _implied(choice, values, readings)
        if implied is None:
            return values, names
        baseline, label = implied, "Comparator"
        names = ["Intervention"] if len(names) == 1 and not choice.families[0][0].strategy else names
        log.notes.append(
            "The incremental columns imply a comparator that has no values of its own; it was added as 'Comparator'. "
            f"Use {option('incremental', False)} to leave it out."
        )
    return np.concatenate([baseline, values], axis=1), [label + " (reference)" * (label in names), *names]


def _implied(choice: Choice, values: Floats, readings: Sequence[Reading]) -> Floats | None:
    """The outcomes of a strategy that every increment is measured from, and that is not in the table."""
    baselines = []
    for family, own in zip(choice.families, values, strict=True):
        kin = [r for r in readings if r.incremental and (r.word == family[0].word or r.role != "net_benefit")]
        for candidate in sorted(families(kin, family[0].role), key=lambda found: found[0].word != family[0].word):
            by_key = {strategy_key(split_versus(reading.strategy)[0]): reading.column for reading in candidate}
            if all(reading.key in by_key and not by_key[reading.key].bad.any() for reading in family):
                baselines.append(own - np.array([by_key[reading.key].values for reading in family]))
                break
        else:
            return None
    implied = np.array(baselines)

    def is_strategy(which: int, strategy: int) -> bool:
        return all(
            alike(family[strategy].column, role[which], np.abs(role[which, :200]).max())
            for family, role in zip(choice.families, implied, strict=True)
        )

    count = values.shape[1]
    outside = [which for which in range(count) if not any(is_strategy(which, other) for other in range(count))]
    if not outside:
        return None
    spread = np.abs(implied[:, outside] - implied[:, outside[:1]]).max(axis=(1, 2))
    if (spread > 0.01 * values.std(axis=2).max(axis=1) + 1e-9 * np.abs(values).max(axis=(1, 2))).any():
        raise InputError(
            "The incremental columns match neither the table's own strategies nor one comparator outside it. Use "
            f"{option('incremental', False)} to ignore them, or name them as the outcomes with "
            f"{option('incremental', True)}."
        )
    return implied[:, outside[:1]]
