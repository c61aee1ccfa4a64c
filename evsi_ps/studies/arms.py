"""Designs with one arm, or with a control arm and a treated arm that has its own value or a ratio to the control's."""

import copy
import inspect
import math
from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias, TypedDict, Unpack

import numpy as np
from scipy.special import expit, logit

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError, UnknownOptionError
from ..phrasing import argument, exact, quoted
from .base import LogLikelihood, Plan, Study, Summaries
from .noise import Noise
from .values import Theta, Value, check_range, spelled

Size: TypeAlias = int | Floats  # an arm's size, which may differ between data sets
_OF_THE_WHOLE_TRIAL = ("informs", "dropout", "follow_up", "accrual", "cluster_size", "icc")


class Conduct(TypedDict, total=False):
    """How a study is run and read. `evsi_ps.studies` describes each."""

    informs: Literal["effect", "both"] | None
    heterogeneity: Value | None
    bias: Value | None
    cluster_size: int | None
    icc: float | None


@dataclass(frozen=True)
class Observed:
    """One arm's data."""

    summaries: Summaries
    on_link: Floats  # the estimate, on the scale where the effect is a difference
    mean: Floats  # the estimate of the arm's value itself
    events: Floats | None = None


class Arms(Study, listed=False):
    _link = "identity"  # or "log", "log odds" or "log hazard"
    _counts_events = False  # whether each participant has an event or not
    accrual = 0.0

    def __init__(
        self,
        kind: str,
        first: tuple[str, Value | None],
        treated: Mapping[str, Value | None],
        allocation: float,
        dropout: float,
        follow_up: float | None,
        *,
        needs_two: bool = False,
        **conduct: Unpack[Conduct],
    ) -> None:
        given = [name for name, value in treated.items() if value is not None]
        if len(given) > 1 or (not given and (needs_two or allocation != 1)):
            raise InputError(
                f"{type(self).__name__} needs exactly one of {', '.join(map(argument, treated))} for its treated arm."
            )
        super().__init__(dropout, allocation if given else None, follow_up)
        self._kind, self._control_name, self._treated_name = kind, first[0], given[0] if given else None
        self._takes(*first, kind)
        for name in given:
            self._takes(name, treated[name], kind_of(name, kind))
        self._set_conduct(conduct)

    @classmethod
    def arguments(cls) -> list[str]:
        takes_conduct = any(item.kind is item.VAR_KEYWORD for item in inspect.signature(cls).parameters.values())
        return [*super().arguments(), *(Conduct.__annotations__ if takes_conduct else ())]

    def _set_conduct(self, conduct: Conduct) -> None:
        for name in conduct.keys() - Conduct.__annotations__.keys():
            raise UnknownOptionError(f"{type(self).__name__} has no `{name}`. It takes {', '.join(self.arguments())}.")
        informs, cluster_size, icc = conduct.get("informs"), conduct.get("cluster_size"), conduct.get("icc")
        self.informs = None if informs is None else checks.choice(informs, "informs", ("effect", "both"))
        if informs and self._treated_name is None:
            raise InputError(f"{argument('informs')} is for a study with two arms. Leave it out, or add a treated arm.")
        if (cluster_size is None) != (icc is None):
            raise InputError(f"Give both {argument('cluster_size')} and {argument('icc')}, or neither.")
        self.cluster_size = None if cluster_size is None else checks.whole(cluster_size, "cluster_size", 1)
        self.icc = 0.0 if icc is None else checks.real(icc, "icc", 0, 1)
        self._takes("heterogeneity", conduct.get("heterogeneity"), "non-negative")
        self._takes("bias", conduct.get("bias"), "number")
        self.step, self.has_a_limit = self.cluster_size or 1, "heterogeneity" in self._values or "bias" in self._values

    # How large it is.

    @property
    def _design_effect(self) -> float:
        """1 + (m - 1) icc, for m analysed in each cluster: so many people in clusters tell as much as one alone."""
        analysed = (self.cluster_size or 1) * (1 - self.dropout)
        return 1 + max(analysed - 1, 0) * self.icc

    def _analysed(self, n: int) -> list[int]:
        return [math.floor(arm * (1 - self.dropout) / self._design_effect + 0.5) for arm in self._recruited(n)]

    def plan(self, n: int) -> Plan:
        arms = self._recruited(n)
        clusters = sum(math.ceil(arm / self.cluster_size) for arm in arms) if self.cluster_size else 0
        return replace(super().plan(n), clusters=clusters, accrual=self.accrual)

    # What it says of itself.

    def _reading(self) -> list[str]:
        """How the results are taken, for the description."""
        parts = []
        if self._treated_name and self.informs == "effect":
            parts.append("informing only the effect")
        elif self._treated_name:
            verb = "informing" if self.informs else "assumed to inform"
            parts.append(f"{verb} both the effect and the baseline, which is taken to be the model's")
        for name in ("heterogeneity", "bias"):
            parts += [f"{name} {spelled(self._values[name][0])}"] if name in self._values else []
        if self.cluster_size:
            parts.append(f"clusters of {self.cluster_size:,} with a correlation of {exact(self.icc)}")
        return parts

    def _subject(self) -> str:
        return f"{self._outcome} ({'; '.join(self._reading())})" if self._reading() else self._outcome

    def _baseline_assumption(self) -> list[str]:
        if self._treated_name is None:
            return ["The participants are like the people in the model."]
        if self._arms_are_alike and self.informs != "effect":
            value = spelled(self._values[self._control_name][0])
            return [f"Every participant informs {value}, which is the same in each arm as in the model's people."]
        if self.informs == "effect":
            return [
                "Only the relative effect carries over from the trial. Its controls may differ from the model's "
                "patients, so it is not used to estimate their baseline. That analysis gives up some of the data's "
                "value on purpose."
            ]
        stated = "" if self.informs else " That was not stated, and is the default."
        return [
            f"The trial's controls have the model's own baseline, so it informs that as well as the effect.{stated}"
        ]

    def _error_assumptions(self) -> list[str]:
        what = "effect" if self._treated_name else "result"
        scale = "on the outcome's own scale" if self._link == "identity" else f"on the {self._link} scale"
        heterogeneity, bias = self._given("heterogeneity"), self._given("bias")
        if heterogeneity is None and bias is None:
            return [f"The study's {what} is unbiased, and is the same as in the model's population."]
        found = []
        if heterogeneity is not None:
            found.append(
                f"The study's own {what} differs from the model's by chance, with a standard deviation of "
                f"{spelled(heterogeneity)} {scale}. No size of study removes that."
            )
        if isinstance(bias, str):
            found.append(
                f"The study's {what} is off by {spelled(bias)} {scale}, which is uncertain. No size removes that."
            )
        elif bias is not None:
            found.append(f"The study's {what} is off by {exact(bias)} {scale}. Being known, that is allowed for.")
        return found

    @property
    def assumptions(self) -> list[str]:
        found = [*super().assumptions, *self._baseline_assumption(), *self._error_assumptions()]
        if self.cluster_size:
            found.append(
                f"People come in equal clusters of {self.cluster_size:,}, so that {self._design_effect:.3g} of them "
                "tell as much as one would alone. That stands for an analysis of the clusters' means."
            )
        return found

    # What those who value it need to know.

    @property
    def _observed(self) -> dict[Hashable, str]:
        control, treated = self._given(self._control_name), self._given(self._treated_name)
        # Two outcomes may share one ratio, so a treated arm that has a ratio is known by its control too.
        treated_key = (self._family, control, treated) if self._relative else (self._family, treated)
        keys = {(self._family, control): control, treated_key: treated}
        return {key: spelled(value) for key, value in keys.items() if value is not None}

    def _control_arm(self) -> dict[str, object]:
        """All that comparisons must have in common to be one trial."""
        values = {name: self._given(name) for name in (self._control_name, "sd", "cv")}
        conduct = {name: getattr(self, name) for name in _OF_THE_WHOLE_TRIAL}
        return {"design": type(self).__name__, **values, **conduct, "scale of effect": self._link}

    @property
    def _arms_are_alike(self) -> bool:
        """Whether one value stands for both, as a health state's utility does. No effect can then carry over."""
        return "treatment" in self._values and self._given("treatment") == self._given(self._control_name)

    def _reading_as(self, informs: str) -> Self:
        other = copy.copy(self)
        other.informs = informs
        return other

    def as_effect_only(self) -> Study | None:
        is_open = self._treated_name and self.informs is None
        return self._reading_as("effect") if is_open and not self._arms_are_alike else None

    def check(self, theta: Theta) -> None:
        super().check(theta)
        if self._treated_name and self._relative and self._control_name in self._values:
            first, second = quoted(self._given(self._control_name)), quoted(self._given(self._treated_name))
            subject = f"The treated arm's value, from {first} and the {self._treated_name} {second},"
            check_range(self._in_the_model(self._resolved(theta))[1], self._kind, subject)

    # Simulating it.

    @property
    def _relative(self) -> bool:
        return self._treated_name not in (None, "treatment")

    def _in_the_model(self, values: Theta) -> list[Floats]:
        """Each arm's value."""
        control = values.get(self._control_name, np.zeros(1))
        if self._treated_name is None:
            return [control]
        treated = values[self._treated_name]
        if "log_" in self._treated_name:
            treated = np.exp(treated.clip(-100, 100))
        if "odds" in self._treated_name:
            with np.errstate(divide="ignore"):
                treated = expit(logit(control) + np.log(treated.clip(1e-300)))
        elif "ratio" in self._treated_name:
            treated = treated * control
        return [control, treated]

    def _shifted(self, level: Floats, shift: Floats) -> Floats:
        """Moved along the link scale."""
        if self._link == "identity":
            return level + shift
        if self._link == "log odds":
            with np.errstate(divide="ignore"):
                return expit(logit(level) + shift)
        moved = level * np.exp(shift.clip(-100, 100))
        return np.asarray(moved.clip(0, 1) if self._kind == "probability" else moved)

    def _with_errors(self, levels: list[Floats], values: Theta, noise: Noise) -> list[Floats]:
        """The study's own values. The treated arm carries the error in the effect."""
        if not self.has_a_limit:
            return levels
        shift = values.get("bias", np.zeros(1))
        if "heterogeneity" in values:
            shift = shift + values["heterogeneity"] * noise.normal()
        return [*levels[:-1], self._shifted(levels[-1], shift)]

    def _levels(self, theta: Theta, n: int, noise: Noise) -> list[Floats]:
        values = self._resolved(theta, noise.repeats)
        return self._with_errors(self._in_the_model(values), values, noise)

    @abstractmethod
    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        """The data of an arm whose true value is `level`."""

    def _variance(self, level: Floats, values: Theta) -> Floats:
        """That of one person's outcome. Only designs that can be run on a random number of people have one."""
        raise NotImplementedError

    def _effect(self, control: Observed, treated: Observed) -> Floats:
        return treated.on_link - control.on_link

    def _pooled(self, values: Theta, sizes: Sequence[int], noise: Noise) -> Summaries:
        """What is estimated from all the arms together."""
        return {}

    def _summaries(self, arms: Sequence[Observed]) -> Summaries:
        """Of one arm, or of a control arm and any number of treated ones."""
        control, *treated = arms
        if not treated:
            return control.summaries
        numbers = [""] if len(treated) == 1 else [f"_{number}" for number in range(1, len(treated) + 1)]
        if self.informs == "effect":
            return {f"effect{number}": self._effect(control, arm) for number, arm in zip(numbers, treated, strict=True)}
        endings = ["_control", *(f"_treated{number}" for number in numbers)]
        return {
            f"{name}{ending}": values
            for ending, arm in zip(endings, arms, strict=True)
            for name, values in arm.summaries.items()
        }

    def _observe_arms(self, theta: Theta, n: int, noise: Noise) -> list[Observed]:
        levels, values = self._levels(theta, n, noise), self._resolved(theta, noise.repeats)
        return [
            self._observe(level, size, values, noise) for level, size in zip(levels, self._analysed(n), strict=True)
        ]

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        summaries = self._summaries(self._observe_arms(theta, n, noise))
        return summaries | self._pooled(self._resolved(theta, noise.repeats), self._analysed(n), noise)

    def _exponential_family(self, level: Floats, values: Theta) -> tuple[Floats, Floats] | None:
        """If one person's log likelihood is their outcome times a slope, less a constant: that slope and constant."""
        return None

    def log_likelihood(self, theta: Theta, n: int, noise: Noise) -> LogLikelihood | None:
        values = self._resolved(theta)
        families = [self._exponential_family(level, values) for level in self._in_the_model(values)]
        if self.has_a_limit or self.informs == "effect" or not all(families):
            return None
        slopes, constants = (
            np.array([np.broadcast_to(own, noise.draws) for own in part]) for part in zip(*families, strict=True)
        )
        sizes = np.array(self._analysed(n))
        totals = np.array([arm.mean for arm in self._observe_arms(theta, n, noise)]).T * sizes
        constant = sizes @ constants

        def log_likelihood(data_sets: slice, draws: Ints | slice) -> Floats:
            return np.asarray(totals[data_sets] @ slopes[:, draws] - constant[draws])

        return log_likelihood


def kind_of(name: str, own_kind: str) -> str:
    """The kind of number that says how the treated arm differs."""
    if name == "treatment":
        return own_kind
    return "number" if name.startswith("log_") or name == "difference" else "non-negative"
