"""A lower price for one strategy."""

from dataclasses import dataclass, field, replace

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_SCENARIOS
from ..phrasing import argument, exact, labelled, listing, money, quoted
from ..psa.draws import Draws, PriceCut
from ..psa.psa import PSA, psa_with


@dataclass(frozen=True)
class Price:
    """How some scenarios differ, and only in that."""

    strategy: str
    reductions: dict[str, float]  # by scenario, in ascending order
    mean_price: float | None  # if they are shares of a column, its mean
    currency: str | None
    break_even: dict[float, float] = field(default_factory=dict)  # by WTP, in a result

    def text(self, reduction: float) -> str:
        return money(reduction, self.currency) if self.mean_price is None else f"{100 * reduction:.3g}%"

    def sentences(self) -> list[str]:
        """Where the strategy breaks even, if that is at one WTP."""
        if len(self.break_even) != 1:
            return []
        (reduction,), strategy = self.break_even.values(), labelled(self.strategy)
        if reduction < 0:
            return [f"{strategy} is best with no reduction, and would break even at {self.text(-reduction)} more."]
        if self.mean_price is not None and reduction > 1:
            return [f"{strategy} would not break even at a price of zero."]
        return [f"{strategy} breaks even at a reduction of {self.text(reduction)}."]


def _lowered(draws: Draws, cut: PriceCut, how: str) -> PSA:
    outcomes = draws.outcomes.copy()
    outcomes[0, cut.strategy] += (-1 if draws.has_costs else 1) * cut.saving(draws.parameter_values)
    account = replace(draws.account, lines=[*draws.account.lines, ("Price", how)])
    return psa_with(replace(draws, outcomes=outcomes, account=account, cut=cut, emulation=None, _memory={}))


def _checked(reductions: object, are_shares: bool) -> Floats:
    values = np.sort(checks.matrix(checks.as_list(reductions), argument("reductions")).ravel())
    if not 0 < len(values) <= MAX_SCENARIOS or len(set(values)) < len(values):
        raise InputError(f"{argument('reductions')} must be from 1 to {MAX_SCENARIOS} different numbers.")
    if are_shares and values.max() > 1:
        raise InputError(
            f"With a column, {argument('reductions')} are shares of it, such as 0.2 for a fifth off; but one is "
            f"{exact(values.max())}."
        )
    return values + 0.0


def at_each_price(psa: PSA, strategy: str, reductions: object, column: object) -> tuple[dict[str, PSA], Price]:
    draws = psa.draws
    at = draws.strategies.index(checks.choice(strategy, "strategy", draws.strategies))
    price = None if column is None else draws.inputs([column], "column")[0]
    if price and not price.values.mean() > 0:
        raise InputError(f"{argument('column')}: {listing([price.name])} is no cost, since its mean is not above zero.")
    psas, by_name = {}, {}
    for reduction in map(float, _checked(reductions, price is not None)):
        amount = f"{100 * reduction:.10g}%" if price else exact(reduction)
        how = f"The cost of {quoted(strategy)} is lower by {amount} " + (f"of {price.name}" if price else "a person")
        psas[f"{amount} off"] = _lowered(draws, PriceCut(draws, at, reduction, price.name if price else None), how)
        by_name[f"{amount} off"] = reduction
    return psas, Price(strategy, by_name, float(price.values.mean()) if price else None, draws.currency)
