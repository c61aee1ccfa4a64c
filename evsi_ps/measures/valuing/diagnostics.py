"""Whether an estimate can be trusted, in plain words."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...dependence.groups import Dependence
from ...notes import Note, Trait, warn_of
from ...phrasing import argument, counted, exact, language, listing, number, option
from ..estimator.interval import ValueCurve, judged_at

FEW_DRAWS = 8  # if fewer carry the variance, that is itself too unsure for the interval to hold
_READINGS_DIFFER = _FIT_MATTERS = 0.1  # as a share of the estimate
_PRECISE = 0.05  # a margin that needs no advice
_MOST_PLACES = 4  # named in one sentence
_FINEST = 0.001  # of the margins that are reported
_WORTH_SAYING = 0.01  # as a share of the estimate


def _rounded_up(count: float) -> int:
    """To two significant figures."""
    unit = 10 ** max(0, math.floor(math.log10(max(count, 1))) - 1)
    return int(math.ceil(count / unit) * unit)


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
    says_both, says_effect = (
        option("informs", own) if language() == "app" else f'informs="{own}"' for own in ("both", "effect")
    )
    yield Note(
        f"At {axis} = {exact(size)}{threshold} the trial is worth {number(of_both, 3)} if its baseline is the "
        f"model's, as was assumed, but {number(of_effect, 3)} if only its relative effect carries over. Say which in "
        f"the design, with {says_both} or {says_effect}.",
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


def of_selection_bias(curves: Sequence[ValueCurve], selection_bias: Floats) -> Iterator[Note]:
    value = max((curve.value for curve in curves), key=np.max)
    at = int(value.argmax())
    if selection_bias[at] > _WORTH_SAYING * value[at] > 0:
        yield Note(
            "Many strategies are too close to tell which is best today, so the luckiest in these draws is taken. That "
            f"lowers the estimate by up to about {number(selection_bias[at], 2)}, which the upper limit allows for.",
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


class _Peak(NamedTuple):
    """A place where a curve is judged."""

    curve: ValueCurve
    at: int
    place: str

    @property
    def value(self) -> float:
        return abs(float(self.curve.value[self.at]))

    @property
    def missed(self) -> float | None:
        value = math.nan if self.curve.missed is None else float(self.curve.missed[self.at])
        return None if math.isnan(value) else value

    @property
    def is_noise(self) -> bool:
        """Its interval includes zero, and not merely because the fit has a caveat."""
        curve, at = self.curve, self.at
        is_unexplained = not curve.caveat or self.value == 0 or curve.noise[at] > self.value / 4
        return bool(curve.lower[at] <= 0 < curve.upper[at] and is_unexplained)

    @property
    def is_unsure(self) -> bool:
        curve, at = self.curve, self.at
        error_of_the_fit = max(curve.noise[at], abs(curve.misfit[at]))
        return bool(curve.caveat or error_of_the_fit > max(2 * curve.se[at], _FIT_MATTERS * self.value))

    @property
    def is_dominated(self) -> bool:
        return bool(self.curve.effective[self.at] < FEW_DRAWS and self.curve.se[self.at] > _PRECISE * self.value)


def _peaks(curve: ValueCurve, label: str, grid: Floats | None) -> list[_Peak]:
    return [
        _Peak(curve, at, label if grid is None else f"{label} at WTP {exact(grid[at])}".strip())
        for at in judged_at(curve)
    ]


def _of_precision(top: _Peak, subject: str, draws: int, could_have_priors: bool) -> Note:
    margin = float(top.curve.upper[top.at] - top.curve.lower[top.at]) / 2 / top.value
    text = f"{subject} is good to ±{max(margin, _FINEST):.{1 if margin < 0.1 else 0}%}"
    if round(margin, 3) > _PRECISE:  # as it is printed
        text += f"; about {counted(_rounded_up(draws * (margin / _PRECISE) ** 2), 'draw')} would give ±{_PRECISE:.0%}"
        text += f", and giving {argument('priors')} often does as much" if could_have_priors else ""
    return Note(text + ".", "precision")


def of_curves(
    curves: Sequence[ValueCurve],
    labels: Sequence[str],
    wtp: Floats | None,
    draws: int,
    perfect: ValueCurve | None,
    could_have_priors: bool = False,
) -> Iterator[Note]:
    """`perfect` is the EVPI, for a measure that is about a decision."""
    if perfect is not None and not perfect.changed.any():
        text = f"One strategy is best in all {draws:,} draws, so no information has value here."
        yield Note(f"{text} The chance that another is best is below {3 / draws:.2%}.", "certain")  # the rule of three
        return
    grid = wtp if wtp is not None and len(wtp) > 1 else None
    peaks = [peak for curve, label in zip(curves, labels, strict=True) for peak in _peaks(curve, label, grid)]
    peaks = [peak for peak in peaks if perfect is None or perfect.changed[peak.at]] or peaks  # or else none has value
    top, is_one_value = max(peaks, key=lambda peak: peak.value), len(peaks) == 1 and grid is None

    def where(found: Sequence[_Peak]) -> str:
        rest = f" and {len(found) - _MOST_PLACES:,} more" if len(found) > _MOST_PLACES else ""
        return "" if is_one_value else f" ({'; '.join(peak.place for peak in found[:_MOST_PLACES])}{rest})"

    if blind := [peak for peak in peaks if peak.missed is not None]:
        yield Note(
            f"This method gives {number(blind[0].value, 3)} where the default finds {number(blind[0].missed or 0, 3)}"
            f"{where(blind)}, so its fit lacks something, such as an interaction. The interval allows for that. Use "
            "the default, or a more flexible fit.",
            "missed",
            True,
        )
        peaks = [peak for peak in peaks if peak.missed is None]
    if noisy := [peak for peak in peaks if peak.is_noise]:
        limit = f" The value could be anything up to {number(top.curve.upper[top.at], 3)}." if len(peaks) == 1 else ""
        # It is serious if the largest estimate at any one threshold is noise, as it would be were that asked for alone.
        largest_at = {peak.at: peak.value for peak in sorted(peaks, key=lambda peak: peak.value)}
        largest, is_by_threshold = max(largest_at.values()), len(peaks) > len(curves)
        is_serious = any(peak.value >= (largest_at[peak.at] if is_by_threshold else largest) for peak in noisy)
        yield Note(
            f"The estimate is mostly noise and cannot be told from zero{where(noisy)}.{limit}", "noise", is_serious
        )
    if unsure := [peak for peak in peaks if peak.is_unsure and not peak.is_noise]:
        otherwise = "its own noise or misfit moves the estimate by more than the sampling error"
        reason = next((peak.curve.caveat for peak in unsure if peak.curve.caveat), otherwise)
        yield Note(
            f"The fit is too unsure to trust{where(unsure)}: {reason}. Use more draws or fewer summaries.",
            "unsure",
            True,
        )
    if dominated := [peak for peak in peaks if peak.is_dominated and not peak.is_noise]:
        text = f"A few draws dominate the estimate{where(dominated)}, so its interval may be too narrow."
        yield Note(f"{text} Check the most extreme draws, and run more.", "dominated", True)
    if top.value > 0 and not blind:
        subject = "The estimate" if is_one_value else "The largest estimate"
        yield _of_precision(top, subject, draws, could_have_priors)


def of_a_mean(
    curves: Sequence[ValueCurve], labels: Sequence[str], dependence: Dependence, doubts: Sequence[Note] = ()
) -> tuple[Note, ...]:
    """The verdict on a measure that is about no decision."""
    return verdict(of_curves(curves, labels, None, dependence.draws, None), [*of_draws(dependence), *doubts])


def verdict(of_the_curves: Iterable[Note], of_the_draws: Sequence[Note]) -> tuple[Note, ...]:
    """All the diagnostics, or one line when all is well. The serious ones are raised as warnings."""
    if any(note.code == "unrelated" for note in of_the_draws):  # more draws would not help, so do not advise them
        of_the_curves = [note for note in of_the_curves if not note.has(Trait.ADVISES_MORE_DRAWS)]
    notes = [*of_the_draws, *of_the_curves]
    if all(note.has(Trait.REASSURING) for note in notes):
        return (Note(" ".join(["No problems found.", *notes]), "ok"),)
    warn_of(notes)
    return tuple(notes)
