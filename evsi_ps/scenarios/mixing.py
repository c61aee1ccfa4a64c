"""One PSA in which the scenario is itself uncertain. Each of its draws is a draw of one scenario."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from .. import checks
from ..arrays import Floats, Ints
from ..columns.column import Column, Origin
from ..errors import InputError
from ..layout.layout import Use
from ..limits import MIN_DRAWS
from ..phrasing import argument, counted, exact, listing, nearest, printable, quoted
from ..psa.account import Account
from ..psa.draws import Draws
from ..psa.psa import PSA, psa_with

_ROUNDED = 1e-6  # how far the weights' sum may be from 1
_MOST_LOST = 0.1  # of the draws, so that awkward weights may hold to the last digit
_RELATED = 4.0  # standard errors of a correlation


def _checked(weights: object, names: Sequence[str]) -> dict[str, float]:
    """Those above zero."""
    if not isinstance(weights, Mapping):
        raise InputError(f"{argument('weights')} must give each scenario's probability by its name: {listing(names)}.")
    for name in weights:
        if name not in names:
            raise InputError(f"{argument('weights')}: there is no scenario {quoted(name)}. {nearest(name, names)}")
    if lacking := [name for name in names if name not in weights]:
        raise InputError(f"{argument('weights')} lacks the scenario {listing(lacking)}. Give it 0 to leave it out.")
    found = {name: checks.real(weights[name], f"weights[{name}]", 0, 1) for name in names}
    if abs(sum(found.values()) - 1) > _ROUNDED:
        each = ", ".join(f"{quoted(name)} {exact(weight)}" for name, weight in found.items())
        raise InputError(f"{argument('weights')} must add up to 1, but come to {sum(found.values()):.6g}: {each}.")
    return {name: weight for name, weight in found.items() if weight > 0}


def _counts(weights: Floats, most: int) -> Ints:
    """Numbers of draws in just these proportions; or if that would waste many, to within one draw."""
    unit = math.lcm(*(Fraction(weight).limit_denominator(10**6).denominator for weight in weights))
    total = most - most % unit if most % unit <= _MOST_LOST * most else most
    ends: Ints = np.round(np.cumsum(weights / weights.sum()) * total).astype(int)
    return np.diff(ends, prepend=0)


def _ranking(draws: Draws) -> Floats:
    """One number for each draw that stands for its increments: their first principal component."""
    increments = draws.increments().reshape(-1, len(draws))
    scores = (increments - increments.mean(axis=1, keepdims=True)) / increments.std(axis=1, keepdims=True).clip(1e-300)
    return np.asarray(np.linalg.eigh(scores @ scores.T)[1][:, -1] @ scores)


def _share_their_draws(each: Sequence[Draws]) -> bool:
    """Whether their rows came from the same random numbers, so that a row should serve in only one of them."""
    size = len(each[0])
    if any(len(own) != size for own in each):
        return False
    for at, one in enumerate(each):
        for other in each[:at]:
            known = other.parameter_values
            same = (np.array_equal(own.values, known.get(own.name, ())) for own in one.parameters if np.ptp(own.values))
            first, second = _ranking(one), _ranking(other)
            if any(same) or abs(first @ second) * np.sqrt(size) > _RELATED * np.sqrt(
                (first @ first) * (second @ second)
            ):
                return True
    return False


def _rows(each: Sequence[Draws], weights: Floats) -> list[Ints]:
    """Those taken from each. They are spread evenly over its outcomes, so that leaving the rest out costs little."""
    are_shared = _share_their_draws(each)
    sizes = np.array([len(own) for own in each])
    counts = _counts(weights, int(sizes[0] if are_shared else np.min(sizes / weights * (1 + 1e-12))))
    is_taken, found = np.zeros(sizes.max(), bool), []
    for draws, count in zip(each, np.minimum(counts, sizes), strict=True):
        order = np.argsort(_ranking(draws), kind="stable")
        free = order[~is_taken[order]] if are_shared else order
        found.append(np.sort(free[((np.arange(count) + 0.5) * len(free) / max(count, 1)).astype(int)]))
        is_taken[found[-1]] = True
    return found


def _parameters(each: Mapping[str, Draws], rows: Sequence[Ints]) -> tuple[list[Column], list[Use]]:
    """Those that every scenario has, and why each other is left out."""
    origin, by_name = Origin(""), [{own.name: own for own in draws.parameters} for draws in each.values()]
    labels = np.repeat(np.arange(len(rows), dtype=float), list(map(len, rows)))
    columns, left_out = [Column("scenario", labels, origin, 0, categories=tuple(each))], []
    for name in dict.fromkeys(name for own in by_name for name in own):
        lacking = [scenario for scenario, own in zip(each, by_name, strict=True) if name not in own]
        if name == "scenario":
            raise InputError("The scenarios have a parameter named 'scenario', as their mixture would. Rename it.")
        if lacking or len({own[name].categories for own in by_name}) > 1:
            reason = f"the scenario {listing(lacking)} lacks it" if lacking else "its categories differ by scenario"
            left_out.append(Use(Column(name, np.empty(0), origin, -1), "left out", reason))
        else:
            values = np.concatenate([own[name].values[taken] for own, taken in zip(by_name, rows, strict=True)])
            columns.append(Column(name, values, origin, len(columns), categories=by_name[0][name].categories))
    return columns, left_out


def mixture(psas: Mapping[str, PSA], weights: object) -> PSA:
    shares = _checked(weights, list(psas))
    each = {name: psas[name].draws for name in shares}
    first, rows = next(iter(each.values())), _rows(list(each.values()), np.array(list(shares.values())))
    for (name, draws), taken in zip(each.items(), rows, strict=True):
        if draws.currency != first.currency and None not in (draws.currency, first.currency):
            raise InputError(
                f"The scenario {quoted(name)} is in {draws.currency}, and cannot be mixed with {first.currency}."
            )
        if len(taken) < MIN_DRAWS:
            raise InputError(
                f"At its weight, the scenario {quoted(name)} would have {counted(len(taken), 'draw')} in the mixture. "
                f"Run more draws of the others, or give it a weight of 0."
            )
    outcomes = [
        draws.outcomes[:, [draws.strategies.index(name) for name in first.strategies]][:, :, taken]
        for draws, taken in zip(each.values(), rows, strict=True)
    ]
    parameters, left_out = _parameters(each, rows)
    total = sum(map(len, rows))
    parts = (
        f"{name}, {len(taken):,} draws ({100 * len(taken) / total:.6g}%)"
        for name, taken in zip(each, rows, strict=True)
    )
    lines = [("Mixture", "; ".join(parts)), ("Strategies", ", ".join(first.strategies))]
    lines.append(("Parameters", ", ".join(own.name for own in parameters)))
    lines += [("Left out", f"{use.column.name} ({use.reason})") for use in left_out]
    lines += [("Note", "The scenarios' priors are not used")] * any(own.declared for own in each.values())
    lines += [("Warning", f"{name}: {doubt}") for name, own in each.items() for doubt in own.account.doubts]
    account = Account([(label, printable(text)) for label, text in lines], uses=tuple(left_out))
    account = account.with_files(file for own in each.values() for file in own.account.files)
    return psa_with(Draws(np.concatenate(outcomes, axis=2), first.strategies, parameters, first.currency, account))
