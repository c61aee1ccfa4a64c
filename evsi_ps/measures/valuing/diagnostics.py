"""Whether an estimate can be trusted, in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...arrays import Floats
from ...dependence.groups import Dependence
from ...notes import Note, Trait, warn_of
from ...phrasing import argument, counted, exact, listing, number
from ..estimator.interval import ValueCurve

_FEW_DRAWS = 8
_READINGS_DIFFER = 0.1
_FINEST = 0.001  # of the margins that are reported
_WORTH_SAYING = 0.01  # as a share of the estimate


def _rounded_up(count: float) -> int:
    unit = 10 ** max(0, math.floor(math.log10(max(count, 1))) - 1)
    return int(math.ceil(count / unit) * unit)


def of_reading(doubts: Sequence[str]) -> list[Note]:
    """The open doubts about how the PSA was read. They were raised as warnings then."""
    return [Note(doubt, "reading", True) for doubt in doubts]


def of_parameters(doubts: Sequence[str]) -> list[Note]:
    return [Note(doubt, "unrelated", True) for doubt in doubts]


def of_readings(
    axis: str, readings: Mapping[float, tuple[ValueCurve, ValueCurve]], wtp: Floats | None
) -> Iterator[Note]:
    """Whether it matters what a trial informs. At some sizes, `readings` has its value as "both" and as "effect"."""
    found = []
    for size, (both, effect) in readings.items():
        at = int(np.argmax(np.maximum(both.value, effect.value)))
        smaller, larger = sorted((both.value[at], effect.value[at]))
        if larger > (1 + _READINGS_DIFFER) * smaller and max(both.lower[at], effect.lower[at]) > 0:
            found.append((larger - smaller, size, at, both.value[at], effect.value[at]))
    if not found:
        return
    _, size, at, of_both, of_effect = max(found)
    threshold = f" and a WTP of {exact(wtp[at])}" if wtp is not None and len(wtp) > 1 else ""
    yield Note(
        f"At {axis} = {exact(size)}{threshold} the trial is worth {number(of_both, 3)} if its baseline is the "
        f"model's, as was assumed, but {number(of_effect, 3)} if only its relative effect carries over. Say which in "
        'the design, with informs="both" or informs="effect".',
        "informs",
        True,
    )


def of_ceiling(curves: Mapping[str, ValueCurve], ceiling: ValueCurve) -> Iterator[Note]:
    """A study cannot be worth more than its parameters, but the two are estimated apart. `curves` is by size."""
    size, curve = max(curves.items(), key=lambda item: item[1].value.max())
    at = int(curve.value.argmax())
    if curve.lower[at] > 0 and curve.value[at] > (1 + _WORTH_SAYING) * ceiling.value[at]:
        beyond_chance = curve.value[at] > ceiling.upper[at]
        cure = "more than chance explains. Run more draws" if beyond_chance else "within their errors. Take the lower"
        yield Note(
            f"At {size} the EVSI, {number(curve.value[at], 3)}, is above the EVPPI of the study's parameters, "
            f"{number(ceiling.value[at], 3)}, which it cannot truly be. Both are estimates, and the gap is {cure}.",
            "ceiling",
            bool(beyond_chance),
        )


def of_luck(curves: Sequence[ValueCurve], luck: Floats) -> Iterator[Note]:
    value = max((curve.value for curve in curves), key=np.max)
    at = int(value.argmax())
    if luck[at] > _WORTH_SAYING * value[at] > 0:
        yield Note(
            "Many strategies are too close to tell which is best today, so the luckiest in these draws is taken. That "
            f"lowers the estimate by up to about {number(luck[at], 2)}, which the upper limit allows for.",
            "tied",
        )


def of_draws(dependence: Dependence) -> Iterator[Note]:
    draws, cure = dependence.draws, "The interval allows for this, and only new distinct draws would narrow it."
    if dependence.copies is not None:
        text = f"The draws are repeated: only {dependence.copies.max() + 1:,} of {draws:,} are distinct. {cure}"
        yield Note(text, "repeated", True)
    if dependence.posteriors:
        counts = [f"{found.count:,} of {listing(found.names, 3)}" for found in dependence.posteriors]
        shown = "; ".join(counts[:3]) + ("; and more" if len(counts) > 3 else "")
        text = f"Some parameters' draws are recycled: the {draws:,} rows hold only {shown}. {cure}"
        yield Note(text, "repeated", True)
    if dependence.chain:
        yield Note(
            "The draws are autocorrelated, as MCMC output is, and are worth about "
            f"{_rounded_up(draws / dependence.chain.time):,} independent ones. The interval allows for this, and "
            "only a longer chain would narrow it.",
            "autocorrelated",
            True,
        )


def _where(labels: Sequence[str], count: int) -> str:
    if count == 1:
        return ""
    rest = f" and {len(labels) - 4:,} more" if len(labels) > 4 else ""
    return f" ({'; '.join(labels[:4])}{rest})"


def of_curves(
    curves: Sequence[ValueCurve], labels: Sequence[str], wtp: Floats | None, draws: int, perfect: ValueCurve | None
) -> list[Note]:
    """Judge each curve where it peaks: far from there the value is near zero, and its relative error of no account."""
    found: dict[str, list[str]] = {"noise": [], "unsure": [], "dominated": []}
    peaks = [int(np.argmax(np.abs(curve.value) if curve.value.any() else curve.upper)) for curve in curves]
    values = [abs(float(curve.value[at])) for curve, at in zip(curves, peaks, strict=True)]
    top = int(np.argmax(values))
    on_grid = wtp is not None and len(wtp) > 1
    reason, top_is_noise = "", False
    for index, (curve, label, at, value) in enumerate(zip(curves, labels, peaks, values, strict=True)):
        place = f"{label} at WTP {exact(wtp[at])}".strip() if on_grid and wtp is not None else label
        if curve.lower[at] <= 0 < curve.upper[at] and (curve.caveat == "" or value == 0 or curve.noise[at] > value / 4):
            found["noise"].append(place)
            top_is_noise |= index == top
            continue
        if curve.caveat or max(curve.noise[at], abs(curve.misfit[at])) > max(2 * curve.se[at], 0.1 * value):
            found["unsure"].append(place)
            reason = reason or curve.caveat
        if curve.effective[at] < _FEW_DRAWS and curve.se[at] > 0.05 * value:
            found["dominated"].append(place)

    where = {code: _where(places, len(curves) * (1 + on_grid)) for code, places in found.items()}
    curve, at = curves[top], peaks[top]
    notes = []
    if perfect is not None and not perfect.changed.any():
        text = (
            f"One strategy is best in all {draws:,} draws, so no information has value here. The chance that another "
            f"is best is below {3 / draws:.2%}."
        )
        return [Note(text, "certain")]
    if found["noise"]:
        limit = f" The value could be anything up to {number(curve.upper[at], 3)}." if len(curves) == 1 else ""
        text = f"The estimate is mostly noise and cannot be told from zero{where['noise']}.{limit}"
        notes.append(Note(text, "noise", top_is_noise))
    if found["unsure"]:
        reason = reason or "its own noise or misfit moves the estimate by more than the sampling error"
        text = f"The fit is too unsure to trust{where['unsure']}: {reason}. Use more draws or fewer summaries."
        notes.append(Note(text, "unsure", True))
    if found["dominated"]:
        text = (
            f"A few draws dominate the estimate{where['dominated']}, so its interval may be too narrow. Check the most "
            "extreme draws, and run more."
        )
        notes.append(Note(text, "dominated", True))
    if values[top] > 0:
        margin = float(curve.upper[at] - curve.lower[at]) / 2 / values[top]
        subject = "The largest estimate" if len(curves) > 1 or on_grid else "The estimate"
        text = f"{subject} is good to ±{max(margin, _FINEST):.{int(margin < 0.1)}%}"
        if round(margin, 3) > 0.05:  # as it is printed
            text += f"; about {counted(_rounded_up(draws * (margin / 0.05) ** 2), 'draw')} would give ±5%"
            text += "" if curve.worth or perfect is None else f", and giving {argument('priors')} often does as much"
        notes.append(Note(text + ".", "precision"))
    return notes


def verdict(of_the_curves: Sequence[Note], of_the_draws: Sequence[Note]) -> tuple[Note, ...]:
    """All the diagnostics, or one line when all is well. The serious ones are raised as warnings."""
    if any(note.code == "unrelated" for note in of_the_draws):  # more draws would not help, so do not advise them
        of_the_curves = [note for note in of_the_curves if not note.has(Trait.ADVISES_MORE_DRAWS)]
    notes = [*of_the_draws, *of_the_curves]
    if all(note.has(Trait.REASSURING) for note in notes):
        return (Note(" ".join(["No problems found.", *notes]), "ok"),)
    warn_of(notes)
    return tuple(notes)
