"""Studies that count."""

from collections.abc import Iterable, Mapping

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, listing
from .arms import Arms
from .base import Study, Summaries, Value
from .noise import Noise


class Binary(Study):
    """One arm: how many of `n` participants have an event of this `probability`."""

    def __init__(self, probability: Value, *, dropout: float = 0.0) -> None:
        super().__init__(dropout)
        self._takes("probability", probability, "probability")

    def _subject(self) -> str:
        return "a binary outcome"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        return {"events": noise.binomial(self._analysed(n)[0], self._resolved(theta, noise.repeats)["probability"])}


class TwoArmBinary(Arms):
    """A trial with a binary outcome: `n` controls and `allocation` times as many treated.

    Give the treated arm's probability as `treatment`, or as an odds ratio or risk ratio, or a logarithm of one.
    """

    def __init__(
        self,
        control: Value,
        treatment: Value | None = None,
        *,
        odds_ratio: Value | None = None,
        risk_ratio: Value | None = None,
        log_odds_ratio: Value | None = None,
        log_risk_ratio: Value | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
    ) -> None:
        treated = {"treatment": treatment, "odds_ratio": odds_ratio, "risk_ratio": risk_ratio}
        treated |= {"log_odds_ratio": log_odds_ratio, "log_risk_ratio": log_risk_ratio}
        super().__init__("probability", ("control", control), treated, allocation, dropout, needs_two=True)

    def _subject(self) -> str:
        return "a two-arm trial with a binary outcome"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        summaries = {}
        for (arm, p), size in zip(self._arms(theta, noise.repeats).items(), self._analysed(n), strict=True):
            events = noise.binomial(size, p)
            if not self._relative:
                summaries[f"events{arm}"] = events
            elif "odds" in str(self._second):  # the same information, on the scale where the ratio is a difference
                summaries[f"log_odds{arm}"] = np.log((events + 0.5) / (size - events + 0.5))
            else:
                summaries[f"log_risk{arm}"] = np.log((events + 0.5) / (size + 1))
        return summaries


class Poisson(Arms):
    """Counts of events at a `rate` per person and unit of time, in `n` participants each followed for `follow_up`.

    With a `treatment` rate or a rate ratio, there is also a treated arm of `allocation` times `n`.
    """

    def __init__(
        self,
        rate: Value,
        treatment: Value | None = None,
        *,
        rate_ratio: Value | None = None,
        log_rate_ratio: Value | None = None,
        follow_up: float = 1.0,
        allocation: float = 1.0,
        dropout: float = 0.0,
    ) -> None:
        treated = {"treatment": treatment, "rate_ratio": rate_ratio, "log_rate_ratio": log_rate_ratio}
        super().__init__("non-negative", ("rate", rate), treated, allocation, dropout)
        self.follow_up = checks.real(follow_up, "follow_up", 0, above=True)

    def _subject(self) -> str:
        return f"event counts over a follow-up of {exact(self.follow_up)}"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        summaries: Summaries = {}
        for (arm, rate), size in zip(self._arms(theta, noise.repeats).items(), self._analysed(n), strict=True):
            if (expected := rate * size * self.follow_up).max() > 1e14:
                raise InputError(
                    f"The rate {listing(self.parameters)} gives over 10^14 events at n = {n:,}. Check its units."
                )
            events = noise.poisson(expected)
            summaries |= {f"log_events{arm}": np.log(events + 0.5)} if self._relative else {f"events{arm}": events}
        return summaries


class Multinomial(Study):
    """Where `n` participants go from one state in one cycle. Any probability left over is one more destination."""

    def __init__(self, *probabilities: Value | Iterable[Value], dropout: float = 0.0) -> None:
        super().__init__(dropout)
        values = [value for item in probabilities for value in checks.as_list(item)]
        if not values:
            raise InputError("Multinomial needs the probability of each destination.")
        for number, value in enumerate(values, 1):
            self._takes(f"probability {number}", value, "probability")

    def _subject(self) -> str:
        return "transitions from one state"

    def _check(self, theta: Mapping[str, Floats]) -> None:
        super()._check(theta)
        total = np.sum(np.broadcast_arrays(*self._resolved(theta).values()), axis=0)
        if total.max() > 1.002:  # a saved file rounds each probability
            raise InputError(
                f"The probabilities {listing(value for value, _ in self._values.values())} add up to "
                f"{exact(total.max())} "
                f"in draw {total.argmax() + first_position()}. Give those of leaving one state, which add up to 1 at "
                "most."
            )

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        probabilities = np.broadcast_arrays(*self._resolved(theta, noise.repeats).values())
        left, mass = np.full(noise.draws * noise.repeats, float(self._analysed(n)[0])), np.sum(probabilities, axis=0)
        complete = bool((mass > 0.998).all())  # then the last count follows from the others
        mass = mass if complete else np.maximum(mass, 1)
        summaries = {}
        for number, p in enumerate(probabilities[: max(1, len(probabilities) - complete)], 1):
            summaries[f"count_{number}"] = count = noise.binomial(left, p / np.maximum(mass, p).clip(1e-300))
            left, mass = left - count, mass - p
        return summaries


class Diagnostic(Study):
    """A test against a perfect reference standard, in `n` people among whom the disease has this `prevalence`.

    Without a prevalence it is a case-control study: `n` people without the disease, and `allocation` times `n` with it.
    """

    def __init__(
        self,
        sensitivity: Value,
        specificity: Value,
        prevalence: Value | None = None,
        *,
        allocation: float = 1.0,
        dropout: float = 0.0,
    ) -> None:
        if prevalence is not None and allocation != 1:
            raise InputError(f"{argument('allocation')} applies only without a {argument('prevalence')}.")
        super().__init__(dropout, allocation if prevalence is None else None)
        for name, value in (("sensitivity", sensitivity), ("specificity", specificity), ("prevalence", prevalence)):
            self._takes(name, value, "probability")

    def _subject(self) -> str:
        return "diagnostic accuracy"

    def _size(self) -> str:
        return super()._size().replace("treated", "cases").replace("in each arm", "cases and n controls")

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        values, sizes = self._resolved(theta, noise.repeats), self._analysed(n)
        cases: Floats | int = noise.binomial(sizes[0], values["prevalence"]) if len(sizes) == 1 else sizes[1]
        controls = sum(sizes) - cases
        summaries = {
            "sensitivity": (noise.binomial(cases, values["sensitivity"]) + 0.5) / (cases + 1),
            "specificity": (noise.binomial(controls, values["specificity"]) + 0.5) / (controls + 1),
        }
        return summaries | ({"cases": cases} if isinstance(cases, np.ndarray) else {})
