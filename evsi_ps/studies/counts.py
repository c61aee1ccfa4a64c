"""Studies that count."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, listing
from .arms import Arms, Conduct, Observed, Size
from .base import Study, Summaries
from .noise import Noise
from .values import Theta, Value

_TINY = 1e-15  # keeps the logarithm of a risk or rate finite
_ROUNDING = 0.002  # by which the probabilities in a saved file may miss a total of 1


class _Binomial(Arms, listed=False):
    observes = "how many have an event"
    _family, _link = "binary", "log odds"
    _counts_events = has_a_conjugate_prior = True

    def _variance(self, level: Floats, values: Theta) -> Floats:
        return level * (1 - level)

    def _exponential_family(self, level: Floats, values: Theta) -> tuple[Floats, Floats]:
        risk = level.clip(_TINY, 1 - _TINY)
        return np.log(risk) - np.log1p(-risk), -np.log1p(-risk)

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        events = noise.binomial(size, level)
        if self._link == "log":
            name, on_link = "log_risk", np.log((events + 0.5) / (size + 1))
        else:
            name, on_link = "log_odds", np.log((events + 0.5) / (size - events + 0.5))
        # With a ratio, the same information is given on the scale where that ratio is a difference.
        summaries = {name: on_link} if self._relative else {"events": events}
        return Observed(summaries, on_link, events / np.maximum(size, 1), events)


class Binary(_Binomial):
    """A study of one arm, which counts how many of `n` participants have an event.

    Parameters
    ----------
    probability
        The risk of the event.
    follow_up, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> Binary("p_relapse").description
    'a binary outcome on p_relapse; n participants'
    """

    _outcome = "a binary outcome"

    def __init__(
        self, probability: Value, *, follow_up: float | None = None, dropout: float = 0.0, **conduct: Unpack[Conduct]
    ) -> None:
        super().__init__("probability", ("probability", probability), {}, 1, dropout, follow_up, **conduct)


class TwoArmBinary(_Binomial):
    """A trial that counts events, in `n` controls and `allocation` times as many treated.

    Parameters
    ----------
    control
        The controls' risk of the event.
    treatment, odds_ratio, risk_ratio, log_odds_ratio, log_risk_ratio
        One of these: the treated arm's risk, its ratio to the controls', or a ratio's logarithm. The trial's effect is
        the log risk ratio if a risk ratio was given, and otherwise the log odds ratio.
    follow_up, allocation, dropout, **conduct
        See `evsi_ps.studies`. Say what the trial `informs`.

    Examples
    --------
    >>> TwoArmBinary("p_relapse", odds_ratio="or_drug", informs="effect", allocation=2).participants(100)
    300
    """

    _outcome = "a two-arm trial with a binary outcome"

    def __init__(
        self,
        control: Value,
        treatment: Value | None = None,
        *,
        odds_ratio: Value | None = None,
        risk_ratio: Value | None = None,
        log_odds_ratio: Value | None = None,
        log_risk_ratio: Value | None = None,
        follow_up: float | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        treated = {"treatment": treatment, "odds_ratio": odds_ratio, "risk_ratio": risk_ratio}
        treated |= {"log_odds_ratio": log_odds_ratio, "log_risk_ratio": log_risk_ratio}
        super().__init__(
            "probability", ("control", control), treated, allocation, dropout, follow_up, needs_two=True, **conduct
        )
        if "risk" in str(self._treated_name):
            self._link = "log"


class Poisson(Arms):
    """A study that counts events which can recur, such as exacerbations, in `n` participants.

    Parameters
    ----------
    rate
        Events per person and unit of time; with a treated arm, the controls'.
    treatment, rate_ratio, log_rate_ratio
        The treated arm's rate, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    follow_up
        How long each participant is followed, in the rate's unit of time.
    allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> Poisson("falls_a_year", rate_ratio="rr_exercise", follow_up=2, informs="effect").parameters
    ['falls_a_year', 'rr_exercise']
    """

    observes = "how often events recur"
    _family, _link, _only_waits = "Poisson", "log", False
    follow_up: float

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
        **conduct: Unpack[Conduct],
    ) -> None:
        treated = {"treatment": treatment, "rate_ratio": rate_ratio, "log_rate_ratio": log_rate_ratio}
        super().__init__("non-negative", ("rate", rate), treated, allocation, dropout, follow_up, **conduct)
        checks.real(follow_up, "follow_up", 0, above=True)
        self._outcome = f"event counts over a follow-up of {exact(self.follow_up)}"

    def _variance(self, level: Floats, values: Theta) -> Floats:
        return level / self.follow_up

    def _exponential_family(self, level: Floats, values: Theta) -> tuple[Floats, Floats]:
        return self.follow_up * np.log(level.clip(_TINY)), self.follow_up * level

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        if (expected := level * size * self.follow_up).max() > 1e14:
            raise InputError(
                f"The rate {listing(self.parameters)} gives over 10^14 events in {np.max(size):,.0f} people. Check its "
                "units."
            )
        events, exposure = noise.poisson(expected), np.maximum(size, 1) * self.follow_up
        summaries = {"log_events": np.log(events + 0.5)} if self._relative else {"events": events}
        return Observed(summaries, np.log((events + 0.5) / exposure), events / exposure, events)


class Multinomial(Study):
    """A study of where `n` participants go from one state in one cycle.

    Parameters
    ----------
    *probabilities
        That of each destination. Any probability left over is one more destination.
    follow_up, dropout
        See `evsi_ps.studies`.

    Examples
    --------
    >>> Multinomial("p_progress", "p_die").description
    'transitions from one state on p_progress, p_die; n participants'
    """

    observes = "moves between states"
    _family, _outcome = "binary", "transitions from one state"

    def __init__(
        self, *probabilities: Value | Iterable[Value], follow_up: float | None = None, dropout: float = 0.0
    ) -> None:
        super().__init__(dropout, follow_up=follow_up)
        values = [value for item in probabilities for value in checks.as_list(item)]
        if not values:
            raise InputError("Multinomial needs the probability of each destination.")
        for number, value in enumerate(values, 1):
            self._takes(f"probability {number}", value, "probability")

    def check(self, theta: Theta) -> None:
        super().check(theta)
        total = np.sum(np.broadcast_arrays(*self._resolved(theta).values()), axis=0)
        if total.max() > 1 + _ROUNDING:
            raise InputError(
                f"The probabilities {listing(value for value, _ in self._values.values())} add up to "
                f"{exact(total.max())} in draw {total.argmax() + first_position()}. Give those of leaving one state, "
                "which add up to 1 at most."
            )

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        probabilities = np.broadcast_arrays(*self._resolved(theta, noise.repeats).values())
        left, mass = np.full(noise.draws * noise.repeats, float(self._analysed(n)[0])), np.sum(probabilities, axis=0)
        complete = bool((mass > 1 - _ROUNDING).all())  # then the last count follows from the others
        mass = mass if complete else np.maximum(mass, 1)
        summaries = {}
        free = probabilities[:-1] if complete and len(probabilities) > 1 else probabilities
        for number, p in enumerate(free, 1):  # each count is binomial, given those before it
            summaries[f"count_{number}"] = count = noise.binomial(left, p / np.maximum(mass, p).clip(1e-300))
            left, mass = left - count, mass - p
        return summaries


class Diagnostic(Study):
    """A study of a test's accuracy, against a perfect reference standard.

    Parameters
    ----------
    sensitivity, specificity
        The test's.
    prevalence
        That of the disease among the `n` people tested. Left out, it is a case-control study.
    allocation
        In a case-control study, the number with the disease for each of the `n` without.
    follow_up, dropout
        See `evsi_ps.studies`.

    Examples
    --------
    >>> Diagnostic("sens", "spec", prevalence=0.2).participants(100), Diagnostic("sens", "spec").participants(100)
    (100, 200)
    """

    observes = "a test's accuracy"
    _family, _outcome = "binary", "diagnostic accuracy"

    def __init__(
        self,
        sensitivity: Value,
        specificity: Value,
        prevalence: Value | None = None,
        *,
        follow_up: float | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
    ) -> None:
        if prevalence is not None and allocation != 1:
            raise InputError(f"{argument('allocation')} applies only without a {argument('prevalence')}.")
        super().__init__(dropout, allocation if prevalence is None else None, follow_up)
        for name, value in (("sensitivity", sensitivity), ("specificity", specificity), ("prevalence", prevalence)):
            self._takes(name, value, "probability")

    @property
    def assumptions(self) -> list[str]:
        return [*super().assumptions, "The reference standard is perfect."]

    def _size(self) -> str:
        return super()._size().replace("treated", "cases").replace("in each arm", "cases and n controls")

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        values, sizes = self._resolved(theta, noise.repeats), self._analysed(n)
        cases: Floats | int = noise.binomial(sizes[0], values["prevalence"]) if len(sizes) == 1 else sizes[1]
        controls = sum(sizes) - cases
        summaries = {
            "sensitivity": (noise.binomial(cases, values["sensitivity"]) + 0.5) / (cases + 1),
            "specificity": (noise.binomial(controls, values["specificity"]) + 0.5) / (controls + 1),
        }
        return summaries | ({"cases": cases} if isinstance(cases, np.ndarray) else {})
