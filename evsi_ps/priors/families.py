"""Every distribution that a row of a parameter sheet could mean. The likeliest convention comes first."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from ..arrays import Z
from .distributions import LogitNormal, ScaledBinomial, Truncated, spelled

Values: TypeAlias = Mapping[str, float]  # a row's numbers, by what their headers mean
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(41)

# Each family's own parameters, under headers that leave no doubt.
OWN = {
    "beta": ("shape1", "shape2"),
    "gamma": ("shape", "scale"),
    "normal": ("mu", "sigma"),
    "log-normal": ("meanlog", "sdlog"),
    "logit-normal": ("mu", "sigma"),
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "binomial": ("prob", "n"),
    "Dirichlet": ("alpha",),
    "multivariate normal": ("mu",),
}
_OTHER_NAMES = {"norm": "normal", "gaussian": "normal", "lognorm": "log-normal", "lnorm": "log-normal"}
_OTHER_NAMES |= {"logitnorm": "logit-normal", "unif": "uniform", "triangle": "triangular", "triang": "triangular"}
_OTHER_NAMES |= {"binom": "binomial"} | dict.fromkeys(
    ("mvn", "mvnorm", "mvnormal", "multinormal"), "multivariate normal"
)
_TRUNCATED = re.compile(r"(?i)trunc(ated)?")
_NAMES = {re.sub(r"\W", "", family).lower(): family for family in OWN} | _OTHER_NAMES


def family_named(text: str) -> str | None:
    """Excel's names for the quantile functions will do too."""
    return _NAMES.get(re.sub(r"[^a-z]|distribution|inv$", "", _TRUNCATED.sub("", text).lower().strip()))


def is_truncated(text: str) -> bool:
    return bool(_TRUNCATED.search(text))


@dataclass(frozen=True)
class Parameterisation:
    family: str
    own: tuple[float, ...]  # in the order of `OWN`
    convention: str = ""
    place: tuple[float, float] = (0.0, 1.0)  # SciPy's loc and scale, for a beta; for a gamma or log-normal, its loc
    bounds: tuple[float, float] = (-math.inf, math.inf)  # at which it is truncated

    @property
    def text(self) -> str:
        text = spelled(self.family, self.own, () if self.family in ("beta", "uniform") else OWN[self.family])
        if self.place != (0, 1):
            text += f" from {self.place[0]:.4g}" + (f" to {sum(self.place):.4g}" if self.family == "beta" else "")
        return text + (f" truncated to {self.bounds[0]:.4g} and {self.bounds[1]:.4g}" if self._is_truncated else "")

    @property
    def _is_truncated(self) -> bool:
        return bool(np.isfinite(self.bounds).any())

    @property
    def is_proper(self) -> bool:
        if not all(map(math.isfinite, self.own)) or not (self.place[1] > 0 and self.bounds[0] < self.bounds[1]):
            return False
        if self.family == "binomial":
            return 0 < self.own[0] < 1 and self.own[1] >= 1 and self.own[1] % 1 == 0
        if self.family in ("uniform", "triangular"):
            return self.own[0] < self.own[-1] and list(self.own) == sorted(self.own)
        return self.own[1] > 0 and (self.own[0] > 0 or self.family not in ("beta", "gamma"))

    def distribution(self) -> Any:
        from scipy import stats

        first, last = self.own[0], self.own[-1]
        makers: dict[str, Callable[[], Any]] = {
            "beta": lambda: stats.beta(first, last, *self.place),
            "gamma": lambda: stats.gamma(first, self.place[0], last),
            "normal": lambda: stats.norm(first, last),
            "log-normal": lambda: stats.lognorm(last, self.place[0], np.exp(first)),
            "logit-normal": lambda: LogitNormal(first, last),
            "uniform": lambda: stats.uniform(first, last - first),
            "triangular": lambda: stats.triang((self.own[1] - first) / (last - first), first, last - first),
            "binomial": lambda: ScaledBinomial(first, last, 1 if self.convention == "a count" else 1 / last),
        }
        return Truncated(makers[self.family](), *self.bounds) if self._is_truncated else makers[self.family]()


Candidates: TypeAlias = Iterator[tuple[tuple[Any, ...], str]]  # own parameters, and the convention that gives them


def _first(row: Values, *keys: str) -> Any:
    """NaN if the row has none of them, which makes any reading that needs one improper."""
    return np.float64(next((row[key] for key in keys if key in row), np.nan))


def _solved(gap: Callable[[Any], Any], start: tuple[Any, Any]) -> tuple[Any, Any]:
    """The two numbers at which both of `gap` are zero."""
    from scipy.optimize import root

    if not np.isfinite(start).all():
        return np.nan, np.nan
    found = root(gap, start)
    return (found.x[0], found.x[1]) if np.abs(found.fun).max() < 1e-6 else (np.nan, np.nan)


def _ends(lower: Any, upper: Any) -> tuple[Any, Any]:
    """The mean and standard deviation of a normal distribution with this 95% interval."""
    return (lower + upper) / 2, (upper - lower) / (2 * Z)


def _by_moments(family: str, mean: Any, se: Any) -> tuple[Any, ...]:
    se = se if se > 0 else np.float64("nan")
    if family == "beta":
        total = mean * (1 - mean) / se**2 - 1
        return mean * total, (1 - mean) * total
    if family == "gamma":
        return (mean / se) ** 2, se**2 / mean
    if family == "log-normal":
        variance = np.log1p((se / mean) ** 2)
        return np.log(mean) - variance / 2, np.sqrt(variance)
    if family == "logit-normal":
        return _logit_normal_with(mean, se)
    if family == "uniform":
        return mean - se * math.sqrt(3), mean + se * math.sqrt(3)
    return (mean - se * math.sqrt(6), mean, mean + se * math.sqrt(6)) if family == "triangular" else (mean, se)


def _logit_normal_with(mean: Any, se: Any) -> tuple[Any, Any]:
    def gap(own: Any) -> list[Any]:
        values = special.expit(own[0] + own[1] * _NODES)
        centre = np.average(values, weights=_WEIGHTS)
        return [(centre - mean) / se, np.sqrt(np.average((values - centre) ** 2, weights=_WEIGHTS)) / se - 1]

    return _solved(gap, (special.logit(mean), se / (mean * (1 - mean))))


def _with_interval(family: str, lower: Any, upper: Any) -> tuple[Any, ...]:
    """The beta or gamma distribution that has this 95% interval."""

    def gap(logs: Any) -> Any:
        first, second, ends = np.exp(logs[0]), np.exp(logs[1]), np.array([lower, upper])
        below = special.betainc(first, second, ends) if family == "beta" else special.gammainc(first, ends / second)
        return special.ndtri(below) - [-Z, Z]

    return tuple(np.exp(_solved(gap, tuple(np.log(_by_moments(family, *_ends(lower, upper)))))))


def _from_own_parameters(family: str, row: Values) -> Candidates:
    first, second, third = (_first(row, key) for key in ("first", "second", "third"))
    if family == "binomial":  # heemod's is a share, and has its probability first
        given = np.sort([_first(row, "prob", "mean", "first"), _first(row, "n", "second")])
        yield from ((tuple(given), convention) for convention in ("a share", "a count"))
        return
    named = tuple(_first(row, key) for key in OWN[family])
    if np.isfinite(named).all():
        yield named, ""
        return
    if family == "beta":
        yield (first, second), "alpha and beta"
        yield (_first(row, "events", "first"), _first(row, "n", "second") - _first(row, "events", "first")), "r of n"
    elif family == "gamma":
        shape = _first(row, "shape", "first")
        yield (shape, _first(row, "scale", "second")), "shape and scale"
        yield (shape, 1 / _first(row, "rate", "second")), "shape and rate"
    elif family == "triangular":
        yield tuple(np.sort([first, second, third])), ""
    elif family == "log-normal" and "sdlog" in row and "mu" not in row:
        sigma = _first(row, "sdlog")
        yield (np.log(_first(row, "mean")) - sigma**2 / 2, sigma), "mean, with the SE of the logarithm"  # as in heemod
        yield (np.log(_first(row, "median", "mean")), sigma), "median, with the SE of the logarithm"
    elif family == "uniform":
        yield (first, second), ""
        yield (_first(row, "loc"), _first(row, "loc") + _first(row, "scale")), ""
    else:
        centre, spread = _first(row, "meanlog", "mu", "first", "loc"), _first(row, "sdlog", "sigma", "second", "scale")
        if {"meanlog", "mu", "loc"} & row.keys() and np.isnan(spread):
            spread = _first(row, "se")
        elif "sigma" in row and np.isnan(centre) and family == "normal":
            centre = _first(row, "mean")
        yield (centre, spread), "" if family == "normal" else f"mean and SD on the {family.partition('-')[0]} scale"
    if family in ("beta", "gamma", "log-normal", "logit-normal"):
        yield _by_moments(family, first, second), "mean and SD"


def _from_a_standard_error(family: str, row: Values) -> Candidates:
    mean, se = _first(row, "mean"), _first(row, "se") if "se" in row else np.sqrt(_first(row, "variance"))
    yield _by_moments(family, mean, se), "mean and SE"
    centre = _first(row, "median", "mean")
    if family == "log-normal":
        yield (centre, se), "mean and SE on the log scale"
        yield (np.log(centre), se), "median, with the SE of the logarithm"
        yield (np.log(mean) - se**2 / 2, se), "mean, with the SE of the logarithm"
    elif family == "logit-normal":
        yield (centre, se), "mean and SE on the logit scale"
        yield (special.logit(centre), se), "median, with the SE of the logit"


def _from_an_interval(family: str, row: Values) -> Candidates:
    mean, lower, upper = _first(row, "mean"), _first(row, "lower"), _first(row, "upper")
    if family in ("beta", "gamma"):
        yield _by_moments(family, mean, _ends(lower, upper)[1]), "mean, with an SE from the interval's width"
        yield _with_interval(family, lower, upper), "the 95% interval's ends"
    elif family == "normal":
        yield (_first(row, "mean", "median"), _ends(lower, upper)[1]), "mean, with an SE from the interval's width"
        yield _ends(lower, upper), "the 95% interval's ends"
    elif family == "uniform":
        yield (lower, upper), "the whole range"
        yield (lower - (upper - lower) / 38, upper + (upper - lower) / 38), "a 95% interval"  # 2.5 in 95
    elif family == "triangular":
        lowest, highest = _first(row, "min", "lower"), _first(row, "max", "upper")
        yield (lowest, _first(row, "mode", "mean"), highest), "the range and the mode"
        yield (lowest, 3 * mean - lowest - highest, highest), "the range and the mean"
    else:
        link, scale = (np.log, "log") if family == "log-normal" else (special.logit, "logit")
        middle, sigma = _ends(link(lower), link(upper))
        yield (link(_first(row, "median", "mean")), sigma), "median, with an SE from the interval's width"
        yield (middle, sigma), "the 95% interval's ends"
        yield _ends(lower, upper), f"an interval on the {scale} scale"
        yield _by_moments(family, mean, _ends(lower, upper)[1]), "mean, with an SE from the interval's width"


def _bounds(row: Values, by_interval: bool) -> tuple[float, float]:
    """Unless they are its 95% interval, `lower` and `upper` may be a distribution's bounds."""
    lowest = _first(row, "min", "third", *(() if by_interval else ("lower",)))
    highest = _first(row, "max", "fourth", *(() if by_interval else ("upper",)))
    return float(np.nan_to_num(lowest, nan=-math.inf, neginf=-math.inf)), float(
        np.nan_to_num(highest, nan=math.inf, posinf=math.inf)
    )


def _placed(plain: Parameterisation, row: Values, bounds: tuple[float, float]) -> Iterator[Parameterisation]:
    """What a row's further numbers may do to it. In a sheet they may also be the range of some other analysis."""
    if plain.family == "beta" and {"loc", "scale"} & row.keys():
        plain = replace(plain, place=(row.get("loc", 0.0), row.get("scale", 1.0)))
    elif plain.family in ("gamma", "log-normal") and "loc" in row:
        plain = replace(plain, place=(row["loc"], 1.0))
    yield plain
    if plain.family in ("uniform", "triangular", "binomial") or not np.isfinite(bounds).any():
        return
    if plain.family == "beta":  # as in Excel's BETA.INV
        lowest, highest = (end if math.isfinite(end) else usual for end, usual in zip(bounds, (0.0, 1.0), strict=True))
        yield replace(
            plain, convention=f"{plain.convention}, between its bounds".lstrip(", "), place=(lowest, highest - lowest)
        )
    yield replace(plain, convention=f"{plain.convention}, truncated".lstrip(", "), bounds=bounds)


def _of_a_bounded_beta(row: Values, bounds: tuple[float, float]) -> Iterator[Parameterisation]:
    """Its mean and standard error are those between the bounds."""
    lowest, width = bounds[0], bounds[1] - bounds[0]
    own = _by_moments("beta", (_first(row, "mean") - lowest) / width, _first(row, "se") / width)
    yield Parameterisation("beta", tuple(map(float, own)), "mean and SE, between its bounds", (lowest, width))


def parameterisations(family: str, row: Values) -> list[Parameterisation]:
    """From the family's own parameters if the row has them; or else its standard error; or else its interval."""
    sources = [_from_own_parameters, _from_a_standard_error, _from_an_interval]
    for source in sources[:1] if family == "binomial" else sources:
        bounds = _bounds(row, source is _from_an_interval)
        found: list[Parameterisation] = []
        with np.errstate(all="ignore"):
            for own, convention in source(family, row):
                found += _placed(Parameterisation(family, tuple(map(float, own)), convention), row, bounds)
            if family == "beta" and source is _from_a_standard_error:
                found = [own for own in found if "between" not in own.convention] + [*_of_a_bounded_beta(row, bounds)]
        if proper := [candidate for candidate in found if candidate.is_proper]:
            return proper
    return []
