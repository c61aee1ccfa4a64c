"""A study's design, built from questions in plain words. One interview gives both the form and the design."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any, NamedTuple

from .. import studies
from ..phrasing import as_typed
from ..presentation.studies import argument_label
from ..quoting import notation_word
from ..studies.arms import kind_of
from ..studies.base import Study
from ..studies.curves import SurvivalCurve
from ..studies.values import TakesValues
from .entries import INFORMS, Entries, Unfinished
from .fields import one_number

WRITTEN = "written"  # any design at all, in the command line's notation
ARMS = {"1": "One group, with no comparison", "2": "Two arms"} | {
    str(n): f"{n} arms, one control" for n in (3, 4, 5, 6)
}
# How a value is chosen: a parameter's name follows one of the first two.
AS_IT_IS, EXPONENTIATED, A_NUMBER = "=", "exp=", "number"
ALIKE, UNSURE = "alike", "unsure"
WHAT_CARRIES_OVER = {
    "effect": "Only the relative effect",
    "both": "The effect, and the controls' own results",
    UNSURE: "I am not sure: tell me if it matters",
}
_ALIKE_OR_NOT = "A trial's controls often fare better or worse than the model's patients. If so, only the effect does."
# Those of the whole trial, and those of each outcome, that most studies leave alone.
CONDUCT = {
    "dropout": "The share who are paid for but give no data, such as 10%.",
    "allocation": "By default 1.",
    "cluster_size": "If people are randomised in clusters.",
    "icc": "",
}
ERRORS = {
    "heterogeneity": "The SD of the chance gap between the study's effect and the model's.",
    "bias": "How far the study's effect is off.",
}
CURVES = {
    name: curve
    for name, curve in TakesValues.known.items()
    if issubclass(curve, SurvivalCurve) and curve is not studies.SurvivalAt
}


@dataclass(frozen=True)
class Outcome:
    words: str
    with_one_arm: type[Study]
    with_more_arms: type[Study] | None
    value: str  # what the model has for an arm
    range: str
    has_an_sd: bool = False
    needs_follow_up: bool = False
    second_value: str = ""

    @property
    def is_survival(self) -> bool:
        return self.with_one_arm is studies.TimeToEvent

    @property
    def effects(self) -> dict[str, str]:
        """The ways in which a model may hold a treated arm, by the design's argument."""
        arguments = self.with_more_arms.arguments() if self.with_more_arms else []
        relative = [name for name in arguments if name.endswith(("ratio", "difference")) and "log_" not in name]
        found = {"treatment": f"Its own {self.value}"}
        found |= {name: f"Its {name.replace('_', ' ')} against the controls" for name in relative}
        return found if self.is_survival else found | {ALIKE: f"The same {self.value} as the controls"}


OUTCOMES = {
    "survival": Outcome(
        "The time to an event", studies.TimeToEvent, studies.TimeToEvent, "curve", "positive", needs_follow_up=True
    ),
    "binary": Outcome("How many have an event", studies.Binary, studies.TwoArmBinary, "risk", "probability"),
    "utility": Outcome("A utility, from 0 to 1", studies.BetaMean, studies.BetaMean, "mean", "probability", True),
    "cost": Outcome("A cost", studies.GammaMean, studies.GammaMean, "mean", "positive", True),
    "mean": Outcome("Another mean", studies.NormalMean, studies.TwoArmNormal, "mean", "number", True),
    "rate": Outcome(
        "How often events recur", studies.Poisson, studies.Poisson, "rate", "non-negative", needs_follow_up=True
    ),
    "accuracy": Outcome(
        "A test's accuracy", studies.Diagnostic, None, "sensitivity", "probability", second_value="specificity"
    ),
}


@dataclass(frozen=True)
class Question:
    id: str
    label: str
    help: str = ""
    choices: Mapping[str, str] | None = None
    range: str = ""  # for one that takes a parameter, whose draws must be of this kind
    takes_a_logarithm: bool = False
    is_needed: bool = True
    is_folded: bool = False
    outcome: int = 0  # which it is about, counted from 1; or 0 for the whole study


class DesignCall(NamedTuple):
    """A design or a curve. Each argument is a parameter's name, a number or another call."""

    name: str
    arguments: dict[str, Any]


class _TypedNumber(NamedTuple):
    id: str
    text: str


def count_of_arms(typed: Mapping[str, str]) -> int:
    """Or 0 if the design is written out, or not yet begun."""
    return int(typed["design-arms"]) if typed.get("design-arms") in ARMS else 0


@dataclass
class Interview:
    """Each answer decides what is asked next."""

    entries: Entries
    typed: Mapping[str, str]
    questions: list[Question] = field(default_factory=list)
    outcomes: list[list[DesignCall]] = field(default_factory=list)  # each one's comparisons with the controls

    def __post_init__(self) -> None:
        self._outcome, self._arms = 0, count_of_arms(self.typed)
        if (
            self._ask("design-arms", "The study has", choices=ARMS | {WRITTEN: "Another design, written out"})
            == WRITTEN
        ):
            example = "Such as OngoingTrial(Weibull(shape, scale), at_risk=80, elapsed=12), or Multinomial(p, q)."
            self._ask("design-text", "The design", example)
        elif self._arms:
            self._ask_of_the_outcomes()

    def _ask(self, id: str, label: str, help: str = "", **more: Any) -> str:
        question = Question(id, label, help, outcome=self._outcome, **more)
        self.questions.append(question)
        answer = self.typed.get(id, "")
        return answer if question.choices is None or answer in question.choices else ""

    def _number(self, id: str, name: str, help: str = "", **more: Any) -> dict[str, Any]:
        text = self._ask(id, argument_label(name), help, **more)
        return {name: _TypedNumber(id, text)} if text else {}

    def _value(self, id: str, name: str, label: str, of: type[TakesValues], range: str) -> dict[str, Any]:
        """One of the model's parameters, its exponential, or a fixed number."""
        has_a_logarithm = f"log_{name}" in of.arguments()
        answer = self._ask(id, label, range=range, takes_a_logarithm=has_a_logarithm)
        if answer == A_NUMBER:
            return {name: _TypedNumber(f"{id}-number", self._ask(f"{id}-number", f"{label}: the number"))}
        if answer.startswith(EXPONENTIATED):
            return {f"log_{name}": answer.removeprefix(EXPONENTIATED)}
        return {name: answer.removeprefix(AS_IT_IS)}

    def _curve(self, id: str, whose: str) -> DesignCall | None:
        choices = {name: f"{own.title.capitalize()}: {own.formula}" for name, own in CURVES.items()}
        chosen = CURVES.get(self.typed.get(id, ""))
        help = f"{chosen.formula}. " * bool(chosen) if chosen else ""
        self._ask(id, f"Curve{whose}", f"{help}Choose it by its formula, and not by its name.", choices=choices)
        if chosen is None:
            return None
        arguments: dict[str, Any] = {}
        for name in [own for own in chosen.arguments() if not own.startswith("log_")]:
            range = "positive" if f"log_{name}" in chosen.arguments() else "number"
            arguments |= self._value(f"{id}-{name}", name, f"Its {name}", chosen, range)
        return DesignCall(chosen.__name__, arguments)

    def _of_an_arm(self, outcome: Outcome, design: type[Study], arm: int, name: str) -> dict[str, Any]:
        """The controls are arm 0."""
        id = f"design-{self._outcome}-arm{arm}"
        whose = "" if self._arms == 1 else " in the controls" if arm == 0 else f" in treated arm {arm}"
        whose = " in the treated arm" if arm and self._arms == 2 else whose
        if arm and name != "treatment":
            label = name.replace("_", " ").capitalize() + whose * (self._arms > 2)
            return self._value(id, name, label, design, kind_of(name, outcome.range))
        if outcome.is_survival:
            return {name: self._curve(f"{id}-curve", whose)}
        return self._value(id, name, outcome.value.capitalize() + whose, design, outcome.range)

    def _comparisons(self, outcome: Outcome) -> list[DesignCall]:
        id, effect = f"design-{self._outcome}", ""
        design = outcome.with_one_arm if self._arms == 1 else outcome.with_more_arms
        assert design is not None
        if self._arms > 1:
            effect = self._ask(f"{id}-effect", "For a treated arm, the model has", choices=outcome.effects)
            if not effect:
                return []
        first = design.arguments()[0]
        shared = {} if effect == "difference" else self._of_an_arm(outcome, design, 0, first)
        if name := outcome.second_value:
            shared |= self._value(f"{id}-{name}", name, name.capitalize(), design, outcome.range)
        treated = [
            {"treatment": shared[first]} if effect == ALIKE else self._of_an_arm(outcome, design, arm, effect)
            for arm in range(1, self._arms)
        ]
        if outcome.has_an_sd:
            shared |= self._number(f"{id}-sd", "sd", "Of one person's result, and not the standard error of a mean.")
        for name in [own for own in ERRORS if own in design.arguments()]:
            shared |= self._number(f"{id}-{name}", name, ERRORS[name], is_needed=False, is_folded=True)
        return [DesignCall(design.__name__, shared | own) for own in treated or [{}]]

    def _chosen_outcomes(self) -> Iterator[Outcome]:
        """A blank one follows the last, by which to add another."""
        suitable = {key: own for key, own in OUTCOMES.items() if self._arms == 1 or own.with_more_arms}
        choices = {key: own.words for key, own in suitable.items()}
        slots = list(takewhile(lambda number: f"design-{number}-kind" in self.typed, count(1)))
        is_first = True
        for self._outcome in [*(at for at in slots if self.typed[f"design-{at}-kind"]), len(slots) + 1]:
            label = "It measures" if is_first else "It also measures"
            if key := self._ask(f"design-{self._outcome}-kind", label, choices=choices, is_needed=is_first):
                is_first = False
                yield suitable[key]
        self._outcome = 0

    def _ask_of_the_outcomes(self) -> None:
        chosen, with_an_effect = [], []
        for outcome in self._chosen_outcomes():
            chosen.append(outcome)
            self.outcomes.append(self._comparisons(outcome))
            if self._arms > 1 and self.typed.get(f"design-{self._outcome}-effect") not in (ALIKE, "difference"):
                with_an_effect += self.outcomes[-1]
        if with_an_effect:
            informs = self._ask("design-informs", INFORMS, _ALIKE_OR_NOT, choices=WHAT_CARRIES_OVER)
            for call in with_an_effect if informs not in ("", UNSURE) else ():
                call.arguments["informs"] = informs
        is_needed = any(own.needs_follow_up for own in chosen)
        help = "Of the last to enter. 0 if the outcome is seen at once."
        whole = self._number("design-follow_up", "follow_up", help, is_needed=is_needed)
        for name in [own for own in CONDUCT if self._arms > 1 or own != "allocation"]:
            whole |= self._number(f"design-{name}", name, CONDUCT[name], is_needed=False, is_folded=True)
        for call in [own for comparisons in self.outcomes for own in comparisons]:
            call.arguments.update(whole)

    def text_of(self, value: Any, name: str = "") -> str:
        """In the command line's notation."""
        if isinstance(value, DesignCall):
            arguments = (f"{key}={self.text_of(own, key)}" for key, own in value.arguments.items())
            return f"{value.name}({', '.join(arguments)})"
        if isinstance(value, _TypedNumber):
            with self.entries.blaming(value.id):
                return as_typed(one_number(value.text, name))
        return notation_word(value or "")

    def design(self) -> str:
        for own in self.questions:
            answer = self.typed.get(own.id, "")
            if own.is_needed and not (answer and (own.choices is None or answer in own.choices)):
                raise Unfinished("Say what the study is." if own.id == "design-arms" else f"Now give “{own.label}”.")
        if not self._arms:
            return self.typed["design-text"]
        each = [", ".join(map(self.text_of, comparisons)) for comparisons in self.outcomes]
        return " + ".join(f"MultiArm({text})" if self._arms > 2 else text for text in each)
