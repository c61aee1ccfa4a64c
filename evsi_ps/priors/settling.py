"""From a parameter sheet's rows to priors. Where a row could mean several, the PSA's draws settle which."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from ..arrays import Floats
from ..columns.column import Column
from ..columns.lookup import matching
from ..errors import InputError
from ..io.cells import MISSING
from ..phrasing import listing, nearest, quoted
from .distributions import Marginal, Prior, dirichlet, with_rounding
from .families import OWN, Parameterisation, family_named, is_truncated, parameterisations
from .sheet import PriorTables, Row
from .squares import Square, jointly_normal, likeliest_kind

_NOT_SAMPLED = ("", "fixed", "constant", "none", "deterministic", "na", "n/a", "-", "–", "derived", "calculated")
_LEAST_LOG_DENSITY = -30.0  # for a draw outside a distribution's range, which may only have been rounded
# In log likelihood: by so much a convention must beat a more usual one to be taken, and lose to be ruled out.
_OVERTURNS, _RULES_OUT = 2.0, 4.0
_ALIKE = 0.03  # standard deviations; readings whose means and spreads are closer give much the same answers
_AS_STATED = 0.002  # a reading whose mean is so near the row's own, as a share, has that much in its favour
_DESCRIPTIVE = ("mean", "median", "base", "se", "variance", "lower", "upper", "n")  # true of it, even if not needed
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
    if bad := [
        cell for cell in row.unreadable.values() if not MISSING.fullmatch(cell) or (not row.values and cell[0] in "#=")
    ]:
        raise InputError(f"{row.place}: found {listing(bad)} where a number is needed.")
    return family if row.values else None


def names_declared(sources: Sequence[PriorTables]) -> list[str]:
    return [row.name for own in sources for row in own.rows if row.values and family_named(row.distribution)]


def log_likelihood(candidate: Parameterisation, values: Floats) -> float:
    with np.errstate(all="ignore"):
        densities = candidate.distribution().logpdf(values) + np.log(values.std() or 1)
    return float(np.nan_to_num(densities, nan=-np.inf).clip(_LEAST_LOG_DENSITY, -_LEAST_LOG_DENSITY).sum())


def _differ(first: Parameterisation, second: Parameterisation) -> bool:
    one, other = (np.array(Marginal(candidate.distribution()).moments) for candidate in (first, second))
    return bool(np.abs(one - other).max() > _ALIKE * one[1])


def _readings(row: Row, family: str) -> list[Parameterisation]:
    """Those that use all that was written in brackets. A sheet's other columns may be about something else."""
    options = parameterisations(family, row.values)
    if is_truncated(row.distribution):
        options = [option for option in options if np.isfinite(option.bounds).any()]
    if not options:
        given = ", ".join([*(f"{value:g}" for value in row.values.values()), *map(quoted, row.unreadable.values())])
        bounds = ", and its min or max" if is_truncated(row.distribution) else ""
        raise InputError(
            f"{row.place}: no {family} distribution for {quoted(row.name)} follows from the numbers there ({given}). "
            f"Give its {' and '.join(OWN[family])}, or a mean with a standard error or a 95% interval{bounds}."
        )
    for key in (key for key in row.arguments if key in row.values and key not in _DESCRIPTIVE):
        others = parameterisations(family, {**row.values, key: row.values[key] * (1 + 1e-6) + 1e-9})
        if math.isfinite(row.values[key]) and not (options := [own for own in options if own not in others]):
            raise InputError(f"{row.place}: {row.values[key]:g} has no meaning in this distribution. Take it out.")
    return options


def _has_the_stated_mean(option: Parameterisation, row: Row) -> bool:
    """Where the row's mean played no part in it, and so is evidence."""
    without = {key: value for key, value in row.values.items() if key != "mean"}
    if "mean" not in row.values or option not in parameterisations(option.family, without):
        return False
    return math.isclose(Marginal(option.distribution()).moments[0], row.values["mean"], rel_tol=_AS_STATED)


def _usual(options: list[Parameterisation], row: Row) -> Parameterisation:
    """With no draws to settle it. Excel's gamma takes a scale and R's a rate, so there neither is usual."""
    likely = [option for option in options if _has_the_stated_mean(option, row)] or options
    if {"shape and scale", "shape and rate"} <= {option.convention for option in likely}:
        raise InputError(f"{row.place}: say whether this gamma has a scale or a rate, as in gamma(shape=4, scale=500).")
    return likely[0]


def _likeliest(options: list[Parameterisation], row: Row, column: Column, settled: Settled) -> Parameterisation:
    if len({(option.own, option.place, option.bounds) for option in options}) == 1 and options[0].family != "binomial":
        return options[0]
    if not len(column.values):
        return _usual(options, row)
    scores = np.array([log_likelihood(option, column.numbers()) for option in options])
    scores += [(_OVERTURNS + _RULES_OUT) * _has_the_stated_mean(option, row) for option in options]
    at = int(np.argmax(scores >= scores.max() - _OVERTURNS))
    taken, rivals = options[at], [options[k] for k in np.flatnonzero(scores > scores[at] - _RULES_OUT) if k != at]
    if rival := next((other for other in rivals if _differ(taken, other)), None):
        doubt = f"{quoted(column.name)} was taken as {taken.text}, but may be {rival.text}"
        settled.unsettled.append(f"{doubt}, so give its {' and '.join(OWN[taken.family])}")
    return taken


def _settle(row: Row, family: str, column: Column, settled: Settled) -> None:
    taken = _likeliest(_readings(row, family), row, column, settled)
    if taken.convention:
        settled.conventions.setdefault(f"{family} as {taken.convention}", []).append(column.name)
    marginal = Marginal(taken.distribution())
    if not marginal.is_usable:
        raise InputError(f"{row.place}: {taken.text} is too extreme to draw from. Check the numbers.")

    def make(values: dict[str, float]) -> Prior | None:
        if values == row.values:
            return Prior((column.name,), taken.text, (marginal,))
        moved = next((own for own in parameterisations(family, values) if own.convention == taken.convention), taken)
        return None if moved == taken else Prior((column.name,), moved.text, (Marginal(moved.distribution()),))

    labels = {key: f"the {_spelled(key)} of {quoted(column.name)}" for key in row.values}
    settled.priors.append(with_rounding(make, row.values, labels))
    settled.table.append({"name": column.name, "distribution": family} | dict(zip(OWN[family], taken.own, strict=True)))


def _spelled(meaning: str) -> str:
    return f"{meaning} number" if meaning in ("first", "second", "third", "fourth") else meaning


def _settle_square(
    square: Square, rows: Mapping[str, Row], parameters: Sequence[Column], settled: Settled
) -> list[str]:
    """`rows` are the normal ones, by their columns' names. It returns the names that it took."""
    columns = [next(iter(matching(parameters, name)), None) for name in square.names]
    square = replace(square, names=[own.name if own else name for own, name in zip(columns, square.names, strict=True)])
    draws = {column.name: column.numbers() for column in columns if column}
    means, spreads = {}, {}
    for name in draws:
        values = rows[name].values if name in rows else {}
        if (key := next((key for key in ("mu", "first", "mean", "median", "loc") if key in values), None)) is None:
            raise InputError(
                f"{square.place}: the table has {quoted(name)}, which needs a mean. Give it a row whose distribution "
                "is 'normal' or 'multivariate normal'."
            )
        means[name] = values[key]
        if alone := parameterisations("normal", values):
            spreads[name] = next((own for own in values.values() if own == alone[0].own[1]), alone[0].own[1])
    kind = likeliest_kind(square, draws, spreads)
    settled.priors.append(jointly_normal(square, kind, means, spreads))
    settled.conventions.setdefault(f"a square table as a {kind}", []).extend(draws)
    return list(draws)


def _misfit(rows: Sequence[Row], parameters: Sequence[Column]) -> float:
    """The most standard errors by which a share's draws miss the mean that it would have in a group of these rows."""
    counts, columns = np.array(_counts(rows)), [_column(row, parameters) for row in rows]
    pairs = [(column.numbers(), share) for column, share in zip(columns, counts / counts.sum(), strict=True) if column]
    gaps = [abs(own.mean() - share) * np.sqrt(len(own)) / (own.std() or np.inf) for own, share in pairs]
    return float(np.nan_to_num(max(gaps, default=0), nan=np.inf))


def _first_group(rows: Sequence[Row], parameters: Sequence[Column]) -> int:
    """How many rows belong together: until their draws come to 1; or if some are not exported, as fits best."""
    total: Floats | float = 0.0
    for at, row in enumerate(rows):
        column = _column(row, parameters)
        share = column.numbers() if column else 0.0
        # A rare share may still belong to a group that is all but whole. If it does, the total varies less.
        if abs(np.mean(total) - 1) < _WHOLE and (not column or np.std(total + share) > np.std(total)):
            return at
        if not column:
            sizes = [
                size
                for size in range(max(at + 1, 2), len(rows) + 1)
                if any(_column(own, parameters) for own in rows[:size])
            ]
            return min(sizes, key=lambda size: _misfit(rows[:size], parameters), default=len(rows))
        total = total + share
    return len(rows)


def _groups(rows: Sequence[Row], parameters: Sequence[Column]) -> Iterator[list[Row]]:
    """Dirichlet rows belong together if they have one group. Without one, the draws say."""
    for group, own in groupby(sorted(rows, key=lambda row: row.group), key=lambda row: row.group):
        rest = list(own)
        if not group and not len(parameters[0].values):
            raise InputError(f"{rest[0].place}: say in a 'group' column which Dirichlet rows belong together.")
        while rest:
            size = len(rest) if group else _first_group(rest, parameters)
            yield rest[:size]
            rest = rest[size:]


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
    numbers = {(at, key): value for at, row in enumerate(rows) for key, value in row.values.items()}

    def make(own: dict[tuple[int, str], float]) -> Prior | None:
        moved = _counts([replace(row, values={key: own[at, key] for key in row.values}) for at, row in enumerate(rows)])
        is_a_change = own == numbers or moved != counts
        return dirichlet([column.name if column else None for column in columns], moved) if is_a_change else None

    labels = {(at, key): f"the {_spelled(key)} of {quoted(rows[at].name)}" for at, key in numbers}
    settled.priors.append(with_rounding(make, numbers, labels))
    for row, count in zip(rows, counts, strict=True):
        settled.table.append({"name": row.name, "distribution": "Dirichlet", "alpha": count, "group": rows[0].name})


def settle(sources: Sequence[PriorTables], parameters: Sequence[Column]) -> Settled:
    settled, shares, rows = Settled(), [], [row for source in sources for row in source.rows]
    normal = {
        column.name: row
        for row in rows
        if (column := _column(row, parameters)) and _family(row) in ("normal", "multivariate normal")
    }
    joint: list[str] = []
    for source in sources:
        for square in source.squares:
            # A workbook has other square tables, such as those of transitions or of the draws' own correlations.
            names = [column.name for name in square.names for column in matching(parameters, name)]
            if not source.rows or (set(names) <= normal.keys() and not set(names) & set(joint)):
                joint += _settle_square(square, normal, parameters, settled)
    in_a_square = {name for source in sources for square in source.squares for name in square.names}
    for row in rows:
        column = _column(row, parameters)
        if not column and family_named(row.distribution) != "Dirichlet":
            if row.name and row.distribution.lower() not in _NOT_SAMPLED and row.name not in in_a_square:
                settled.absent.append(row.name)
        elif (family := _family(row)) == "Dirichlet":
            shares.append(row)
        elif family and column and not (column.name in joint and row is normal[column.name]):
            if family == "multivariate normal":
                raise InputError(
                    f"{row.place}: {quoted(row.name)} is multivariate normal, but is in no square table. Give the "
                    "covariance, correlation or Cholesky factor too, with the names along its top and down its side."
                )
            _settle(row, family, column, settled)
    for members in _groups(shares, parameters):
        _settle_shares(members, parameters, settled)
    return settled
