"""A value of information in units of health."""

from dataclasses import replace

import pandas as pd

from .. import checks
from ..errors import InputError
from ..notes import Note, Trait
from ..phrasing import argument
from .valuing.across import of_each, stacked
from .valuing.estimate import AMOUNTS, HEALTH, IN_MONEY, Estimate

# Their sentences quote amounts of money, which would no longer match the table.
_IN_MONEY = "Amounts in these notes are in money."


def net_health_benefit(result: Estimate, *, wtp: float | None = None) -> Estimate:
    """A result in units of effect, such as QALYs, and not money: each value over its willingness to pay.

    Parameters
    ----------
    result
        An EVPI, EVPPI or EVSI, per person or for a population. Any rows at a willingness to pay of 0 are left out.
    wtp
        Needed only if the PSA held net monetary benefit: the willingness to pay at which that was computed.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import evsi_ps as ev
    >>> round(ev.net_health_benefit(ev.evpi(ev.example(), wtp=75_000)).value, 2)
    0.05
    """
    if not isinstance(result, Estimate) or result.measure not in IN_MONEY or result.currency == HEALTH:
        raise InputError(f"{argument('result')} must be an EVPI, EVPPI or EVSI in money.")
    if result.scenarios:
        return stacked(of_each(net_health_benefit, result.scenarios, locals()), result.price)
    if ("wtp" in result.table) == (wtp is not None):
        cure = "has its own, so leave it out" if wtp is not None else "is from net benefit, so give the one used there"
        raise InputError(f"{argument('wtp')}: this result {cure}.")
    given = None if wtp is None else checks.real(wtp, "wtp", 0, above=True)

    def in_health(table: pd.DataFrame) -> pd.DataFrame:
        table = table if given else table[table["wtp"] > 0].reset_index(drop=True)
        amounts = [name for name in AMOUNTS if name in table]
        return table.assign(**{name: table[name] / (given or table["wtp"]) for name in amounts})

    if (table := in_health(result.table)).empty:
        raise InputError("At a willingness to pay of 0, money has no equivalent in health. Use another.")
    notes = result.diagnostics
    if not all(note.has(Trait.REASSURING) for note in notes):
        notes = (*notes, Note(_IN_MONEY, "units"))
    ceilings = None if result.ceilings is None else in_health(result.ceilings)
    return replace(result, table=table, ceilings=ceilings, currency=HEALTH, diagnostics=notes, fit=None)
