"""The terms on which a study would be run: what it costs, how long it takes, and who has which strategy meanwhile."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, TypeVar

from .. import checks
from ..errors import InputError, blaming
from ..phrasing import argument, option, quoted
from .declaring import Declared, Kind, by_design, declare
from .population import Population

T = TypeVar("T")
ByDesign: TypeAlias = T | Mapping[str, T]
Cost: TypeAlias = float | Sequence[float]

YEARS_IN = {"days": 1 / 365.25, "weeks": 7 / 365.25, "months": 1 / 12, "years": 1.0}
_ROUNDED_SHARES = 0.0015  # by which they may miss 1, as three thirds do when written 0.333
_positive = partial(checks.real, low=0, above=True)
_term = partial(declare, None, by_design=True)


def _range(cost: Cost, name: str) -> tuple[float, ...]:
    ends = [checks.real(end, name, 0) for end in checks.as_list(cost)]
    if len(ends) not in (1, 2, 3) or ends != sorted(ends):
        raise InputError(
            f"{argument(name)} must be one amount, or the low and high ends of a 95% range, but is {quoted(cost)}."
        )
    return tuple(ends)


def _cost(label: str, help: str, limits: str = "") -> Any:
    return _term(Kind.COST, label, help, _range, limits=limits)


def _plural(unit: object, name: str) -> object:
    return f"{unit}s" if f"{unit}s" in YEARS_IN else unit


def _strategy(given: object, name: str) -> str:
    return str(given)  # they are often called 1, 2 and 3


def _strategies(given: object, name: str) -> list[str]:
    return [str(item) for item in checks.as_list(given)]


def _shares(given: Any, name: str) -> dict[str, float]:
    if not hasattr(given, "items") or any(hasattr(share, "items") for _, share in given.items()):
        example = option(name, {"Old": 0.6, "New": 0.4})
        raise InputError(
            f"{argument(name)} must give strategies their shares, alike for every design, as in {example}."
        )
    shares = {str(strategy): checks.share(share, name) for strategy, share in given.items()}
    total = sum(shares.values())
    if abs(total - 1) > _ROUNDED_SHARES:
        raise InputError(
            f"{argument(name)} must add up to 1, but they add up to {total:.4g}. Give every strategy in use."
        )
    return {strategy: share / total for strategy, share in shares.items()}


@dataclass(frozen=True)
class Terms(Declared):
    setup_cost: tuple[float, ...] | None = _cost("Set-up cost", "Paid once, whatever the size.")
    cost_per_participant: tuple[float, ...] | None = _cost(
        "Cost per participant", "For each person recruited, in any arm.", "n"
    )
    cost_per_cluster: tuple[float, ...] | None = _cost("Cost per cluster", "For each cluster randomised.", "n")
    cost_per_time: tuple[float, ...] | None = _cost(
        "Cost per unit of time", "For each unit of the design's own time, over its accrual and follow-up.", "follow_up"
    )
    recruitment_rate: float | None = _term(
        Kind.AMOUNT, "Recruitment rate", "Participants recruited each year.", _positive, limits="n"
    )
    budget: float | None = _term(Kind.AMOUNT, "Budget", "The most that the study may cost, on average.", _positive)
    planned_size: float | None = _term(
        Kind.AMOUNT,
        "Planned size",
        "People in the control arm, or the only arm, as you plan it; or an ongoing trial's further follow-up.",
        _positive,
    )
    time_unit: str | None = _term(
        Kind.TEXT, "Unit of time", "That of the design's times.", _plural, choices=tuple(YEARS_IN), limits="follow_up"
    )
    arms: list[str] | None = _term(Kind.STRATEGIES, "Strategy in each arm", "With the controls first.", _strategies)
    meanwhile: str | None = _term(
        Kind.STRATEGY, "Strategy meanwhile", "What others have until the results; by default the best.", _strategy
    )
    market_shares: dict[str, float] | None = declare(
        None, Kind.SHARES, "Market shares", "Each strategy's share until the results, if people have several.", _shares
    )
    reversal: float | None = _term(
        Kind.NUMBER, "Chance of reversal", "That an approval can be withdrawn.", checks.share
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.meanwhile and self.market_shares:
            raise InputError(
                f"{argument('meanwhile')} and {argument('market_shares')} both say what people have until the results. "
                "Give one.",
                option="market_shares",
            )

    @property
    def limits_the_size(self) -> bool:
        """Whether something counts against a larger study, so that there is a best size to search for."""
        return any(any(checks.as_list(getattr(self, own.name) or 0)) for own in self.options() if own.limits)

    def check_strategies(self, strategies: Sequence[str]) -> None:
        if self.reversal is not None and not strategies:
            raise InputError(f"{argument('reversal')} needs mean outcomes, which this result lacks. Run evsi again.")
        for name in self.given().keys() & set(self.names(Kind.STRATEGY, Kind.STRATEGIES, Kind.SHARES)):
            if not strategies:
                raise InputError(f"{argument(name)} needs mean outcomes, which this result lacks. Run evsi again.")
            with blaming(name):
                for strategy in checks.as_list(getattr(self, name)):
                    checks.choice(strategy, name, strategies)


ENBS_OPTIONS = (*Population.options(), *Terms.options())


def split_by_design(keywords: Mapping[str, Any], designs: Collection[str]) -> dict[str, dict[str, Any]]:
    """Each design's own keywords, where any of `ENBS_OPTIONS` may be a dict by design."""
    each = {
        own.name: by_design(keywords[own.name], designs, own.name)
        for own in ENBS_OPTIONS
        if own.by_design and own.name in keywords
    }
    return {design: {**keywords, **{name: values[design] for name, values in each.items()}} for design in designs}
