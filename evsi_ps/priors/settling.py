"""From a parameter sheet's rows to priors. Where a row could mean several, the PSA's draws settle which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from ..arrays import Floats
from ..columns.column import Column
from ..columns.lookup import matching
from ..errors import InputError
from ..phrasing import listing, nearest, quoted
from .distributions import Marginal, Prior, dirichlet
from .families import OWN, Parameterisation, family_named, parameterisations
from .sheet import Row

_NOT_SAMPLED = ("", "fixed", "constant", "none", "deterministic", "na", "n/a", "-", "–", "derived", "calculated")
_LEAST_LOG_DENSITY = -30.0  # for a draw outside a distribution's range, which may only have been rounded
# In log likelihood: by so much a convention must beat a more usual one to be taken, and lose to be ruled out.
_OVERTURNS, _RULES_OUT = 2.0, 4.0
_ALIKE = 0.03  # standard deviations; readings whose means and spreads are closer give much the same answers
_WHOLE = 0.01  # how nearly the rounded shares of a Dirichlet distribution add up to 1


@dataclass
class Settled:
    priors: list[Prior] = field(default_factory=list)
    table: list[dict[str, Any]] = field(default_factory=list)  # the same, as rows that can be read in only one way
    conventions: dict[str, list[str]] = field(default_factory=dict)  # the names that took each
    unsettled: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # names that the PSA lacks


def _column(row: Row, parameters: Sequence[Column]) -> Column | None:
    return next(iter(matching(parameters, row.name)), None)


def _family(row: Row) -> str | None:
    """None for a row that declares nothing."""
    if row.distribution.lower() in _NOT_SAMPLED:
        return None
    if not (family := family_named(row.distribution)):
        raise InputError(
            f"{row.place}: the distribution {quoted(row.distribution)} is not known. "
            f"{nearest(row.distribution, list(OWN))} For another, leave the cell empty or give further draws."
        )
    if row.unreadable:
        raise InputError(f"{row.place}: found {listing(row.unreadable.values())} where a number is needed.")
    return family if row.values else None


def log_likelihood(candidate: Parameterisation, values: Floats) -> float:
    with np.errstate(all="ignore"):
        densities = candidate.distribution().logpdf(values) + np.log(values.std() or 1)
    return float(np.nan_to_num(densities, nan=-np.inf).clip(_LEAST_LOG_DENSITY, -_LEAST_LOG_DENSITY).sum())


def _differ(first: Parameterisation, second: Parameterisation) -> bool:
    one, other = (np.array(Marginal(candidate.distribution()).moments) for candidate in (first, second))
    return bool(np.abs(one - other).max() > _ALIKE * one[1])


def _settle(row: Row, family: str, column: Column, settled: Settled) -> None:
    if not (options := parameterisations(family, row.values)):
        given = ", ".join(f"{value:g}" for value in row.values.values())
        raise InputError(
            f"{row.place}: no {family} distribution for {quoted(row.name)} follows from the numbers there ({given}). "
            f"Give its {' and '.join(OWN[family])}, or a mean with a standard error or a 95% interval."
        )
    taken = options[0]
    if len({option.own for option in options}) > 1:
        scores = np.array([log_likelihood(option, column.numbers()) for option in options])
        at = int(np.argmax(scores >= scores.max() - _OVERTURNS))
        taken, rivals = options[at], [options[k] for k in np.flatnonzero(scores > scores[at] - _RULES_OUT) if k != at]
        if rival := next((other for other in rivals if _differ(taken, other)), None):
            settled.unsettled.append(f"{quoted(column.name)} was taken as {taken.text}, but may be {rival.text}")
    if taken.convention:
        settled.conventions.setdefault(f"{family} as {taken.convention}", []).append(column.name)
    marginal = Marginal(taken.distribution())
    if not marginal.is_usable:
        raise InputError(f"{row.place}: {taken.text} is too extreme to draw from. Check the numbers.")
    settled.priors.append(Prior((column.name,), taken.text, (marginal,)))
    settled.table.append({"name": column.name, "distribution": family} | dict(zip(OWN[family], taken.own, strict=True)))


def _groups(rows: Sequence[Row], parameters: Sequence[Column]) -> Iterator[list[Row]]:
    """Dirichlet rows belong together if they have one group; without one, for as long as their shares come to 1."""
    for group, own in groupby(sorted(rows, key=lambda row: row.group), key=lambda row: row.group):
        members: list[Row] = []
        total: Floats | float = 0.0
        for row in own:
            column = _column(row, parameters)
            share = column.numbers() if column else 0.0
            # A rare share may still belong to a group that is all but whole. If it does, the total varies less.
            is_whole = abs(np.mean(total) - 1) < _WHOLE and np.std(total + share) > np.std(total)
            if is_whole and not group:
                yield members
                members, total = [], 0.0
            members, total = [*members, row], total + share
        yield members


def _counts(rows: Sequence[Row]) -> list[float]:
    """A Dirichlet distribution's own parameters: as given, or from the shares and their n or standard errors."""
    given = [row.values.get("first", row.values.get("events", np.nan)) for row in rows]
    if not np.isnan(given).any():
        return given
    values = [row.values for row in rows if "mean" in row.values]
    totals = [own["n"] for own in values if "n" in own]
    totals = totals or [own["mean"] * (1 - own["mean"]) / own["se"] ** 2 - 1 for own in values if own.get("se")]
    total = float(np.median(totals)) if totals else np.nan
    return [row.values.get("mean", np.nan) * total for row in rows]


def _settle_shares(rows: Sequence[Row], parameters: Sequence[Column], settled: Settled) -> None:
    counts, columns = _counts(rows), [_column(row, parameters) for row in rows]
    if len(rows) < 2 or not all(0 < count < np.inf for count in counts):
        raise InputError(
            f"{rows[0].place}: a Dirichlet distribution needs a row for each of its shares, each with an 'alpha' above "
            f"zero or with a 'mean' and an 'se'; but has {listing(row.name for row in rows)}. A 'group' column can say "
            "which rows belong together."
        )
    if not any(columns):
        settled.absent += [row.name for row in rows]
        return
    settled.priors.append(dirichlet([column.name if column else None for column in columns], counts))
    for row, count in zip(rows, counts, strict=True):
        settled.table.append({"name": row.name, "distribution": "Dirichlet", "alpha": count, "group": rows[0].name})


def settle(rows: Sequence[Row], parameters: Sequence[Column]) -> Settled:
    settled, shares = Settled(), []
    for row in rows:
        column = _column(row, parameters)
        if not column and family_named(row.distribution) != "Dirichlet":
            if row.name and row.distribution.lower() not in _NOT_SAMPLED:
                settled.absent.append(row.name)
        elif (family := _family(row)) == "Dirichlet":
            shares.append(row)
        elif family and column:
            _settle(row, family, column, settled)
    for members in _groups(shares, parameters):
        _settle_shares(members, parameters, settled)
    return settled
