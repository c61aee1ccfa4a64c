"""Every method on the same draws."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import checks
from ..errors import EvsiWarning, InputError
from ..notes import Note, Trait, warn_of
from ..options.reading import Columns
from ..phrasing import argument
from ..psa.psa import PSA, as_psa
from ..smoothing.methods import MethodLike, available
from .cross_checks.checked import CrossCheck
from .valuing.estimate import Estimate
from .valuing.simulation import Wtp
from .voi import evppi, evsi

_SLACK = 0.01  # of the largest value, by which a method may miss the interval and still agree


def _notes(results: Sequence[Estimate]) -> Iterator[Note]:
    """Those about the input once, then each method's doubts. These are no warning, since others stand beside it."""
    yield from (note for note in results[0].diagnostics if note.has(Trait.OF_THE_INPUT))
    for result in results:
        for note in result.diagnostics:
            if not note.has(Trait.OF_THE_INPUT) and not note.has(Trait.REASSURING):
                yield Note(f"{result.method}: {note}", note.code)


def _agreement(results: Sequence[Estimate]) -> Note:
    first = results[0]
    slack = _SLACK * first.table[first.measure].max()
    lower, upper = first.table["lower"] - slack, first.table["upper"] + slack
    apart = [str(result.method) for result in results if not result.table[first.measure].between(lower, upper).all()]
    if apart:
        return Note(f"Outside the interval of {first.method}: {', '.join(apart)}.", "disagreement")
    return Note(f"Every method lies within the interval of {first.method}.", "ok")


def compare(
    psa: PSA | pd.DataFrame,
    parameters: Columns | Mapping[str, Columns] | None = None,
    *,
    wtp: Wtp = None,
    methods: Iterable[MethodLike | CrossCheck] | None = None,
    **options: Any,
) -> Estimate:
    """An EVPPI or an EVSI by several methods, side by side on the same draws.

    Parameters
    ----------
    psa, wtp
        As in `evpi`.
    parameters
        For an EVPPI, as in `evppi`.
    methods
        By default, all the regression methods that can run here. For a study it may also have the independent checks
        "is" and "mm", which run only if they are listed.
    **options
        For an EVSI, those of `evsi`. A study is simulated once for each draw, alike for every method.

    Returns
    -------
    Estimate
        Its table has a `method` column, and its last diagnostic says whether the others lie in the first's interval.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> both = ev.compare(ev.example(), "p_side_effect_b", wtp=75_000, methods=["ps_auto", "ps"])
    >>> print(both.diagnostics[-1])
    Every method lies within the interval of ps_auto.
    """
    psa = as_psa(psa)
    options = {name: value for name, value in options.items() if value is not None}
    if (parameters is not None) == ("summaries" in options or "study" in options):
        raise InputError(
            f"Say what to compare: either {argument('parameters')} for an EVPPI, or {argument('summaries')} or "
            f"{argument('study')} for an EVSI."
        )
    if "method" in options:
        raise InputError(f"A comparison runs several methods. List them in {argument('methods')}.")
    chosen, reasons = available() if methods is None else (checks.as_list(methods), [])
    if not chosen:
        raise InputError(f"{argument('methods')} is empty. Name at least one, or leave it out.")
    if "study" in options:
        options |= {"rng": checks.seed(options.get("rng")), "repeats": options.get("repeats", 1)}
    formula = options.pop("gam_formula", None)
    results = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EvsiWarning)  # each method's doubts are part of the comparison
        for method in chosen:
            own = {"wtp": wtp, "method": method, "gam_formula": formula if method == "gam" else None, **options}
            results.append(evsi(psa, **own) if parameters is None else evppi(psa, parameters, **own))

    first = results[0]
    notes = [*(Note(reason, "unavailable") for reason in reasons), *_notes(results), _agreement(results)]
    warn_of(notes)
    table = pd.concat([result.table.assign(method=result.method) for result in results], ignore_index=True)
    return replace(first, table=table[["method", *first.table]], method=None, diagnostics=tuple(notes), decisions=None)
