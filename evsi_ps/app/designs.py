"""Designs in plain words. Each one's fields are its constructor's arguments."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .. import studies
from ..errors import InputError
from ..phrasing import as_typed
from ..quoting import notation_word
from ..studies.base import Study
from ..studies.notation import parse_study, read_notation
from .fields import one_number

WRITTEN = "written"  # any design at all, in the command line's notation

_OPTIONS = {
    "follow_up": ("Follow-up", "From entry to the outcome, in the unit of time below. 0 if it is seen at once."),
    "informs": ("What carries over", "A trial's own patients may have another baseline than those in the model."),
    "allocation": ("Treated for each control", "By default 1."),
    "dropout": ("Dropout", "The share who are paid for but give no data, such as 10%."),
    "cluster_size": ("Cluster size", "If people are randomised in clusters."),
    "icc": ("Intracluster correlation", ""),
    "heterogeneity": ("Heterogeneity", "The SD of the chance gap between the study's effect and the model's."),
    "bias": ("Bias", "How far the study's effect is off."),
}
INFORMS = {"": "Not stated: assume both", "both": "The effect and the baseline", "effect": "Only the relative effect"}


@dataclass(frozen=True)
class DesignChoice:
    words: str
    design: type[Study]
    columns: Mapping[str, str]  # the arguments that are parameters, with their labels
    numbers: Mapping[str, str]  # those that are usually known

    @property
    def needed(self) -> dict[str, str]:
        return {**self.columns, **self.numbers}

    @property
    def options(self) -> dict[str, tuple[str, str]]:
        has_two_arms = bool(set(self.columns) - {"probability", "mean", "rate"})
        unsuited = set(self.needed) if has_two_arms else {"informs", "allocation", *self.needed}
        unsuited |= {"informs"} if "difference" in self.columns else set()
        return {name: own for name, own in _OPTIONS.items() if name in set(self.design.arguments()) - unsuited}

    def columns_that_fit(self, parameters: pd.DataFrame) -> dict[str, list[str]]:
        values: dict[str, Any] = {name: name for name in self.columns} | dict.fromkeys(self.numbers, 1)
        design = self.design(**values)
        numeric = parameters.select_dtypes("number")
        return {
            argument: [
                str(name) for name, own in numeric.items() if own.std() > 0 and design.fits(argument, own.to_numpy())
            ]
            for argument in self.columns
        }


def _compared(
    outcome: str, design: type[Study], first: Mapping[str, str], numbers: Mapping[str, str]
) -> dict[str, DesignChoice]:
    """A choice for each way in which the model may hold the treated arm's value."""
    seconds = [name for name in design.arguments() if name == "treatment" or name.endswith("ratio")]
    found = {}
    for second in seconds:
        name = second.replace("_", " ")
        label, how = (
            ("The same in the treated arm", "each arm") if second == "treatment" else (name.capitalize(), f"a {name}")
        )
        words = f"A trial comparing {outcome} (the model has {how.replace('a odds', 'an odds')})"
        found[f"{design.__name__}-{second}"] = DesignChoice(words, design, {**first, second: label}, numbers)
    return found


_SD = {"sd": "Standard deviation between people"}
_FOLLOWED = {"follow_up": "Follow-up, in the rate's unit of time"}
CHOICES: dict[str, DesignChoice] = {
    **_compared(
        "how many have an event", studies.TwoArmBinary, {"control": "Chance of the event in the control arm"}, {}
    ),
    **_compared("a mean", studies.TwoArmNormal, {"control": "The mean in the control arm"}, _SD),
    "TwoArmNormal-difference": DesignChoice(
        "A trial comparing a mean (the model has the difference)",
        studies.TwoArmNormal,
        {"difference": "The difference"},
        _SD,
    ),
    **_compared("how often events recur", studies.Poisson, {"rate": "The rate in the control arm"}, _FOLLOWED),
    **_compared(
        "the time to an event", studies.Survival, {"rate": "The constant hazard in the control arm"}, _FOLLOWED
    ),
    "Binary": DesignChoice(
        "A study counting how many have an event", studies.Binary, {"probability": "Chance of the event"}, {}
    ),
    "NormalMean": DesignChoice("A study measuring a mean", studies.NormalMean, {"mean": "The mean"}, _SD),
    "GammaMean": DesignChoice("A study measuring a mean cost", studies.GammaMean, {"mean": "The mean cost"}, _SD),
    "BetaMean": DesignChoice("A study measuring a mean utility", studies.BetaMean, {"mean": "The mean utility"}, _SD),
    "Poisson": DesignChoice("A study counting events that recur", studies.Poisson, {"rate": "The rate"}, _FOLLOWED),
    "Survival": DesignChoice(
        "A study of the time to an event", studies.Survival, {"rate": "The constant hazard"}, _FOLLOWED
    ),
    "Diagnostic": DesignChoice(
        "A study of a test's accuracy",
        studies.Diagnostic,
        {"sensitivity": "Sensitivity", "specificity": "Specificity"},
        {},
    ),
}


class Unfinished(Exception):
    """Something is still to be entered. The message asks for it."""


def design_text(entered: Mapping[str, str]) -> str:
    """In the command line's notation, from the fields whose ids start with "design-"."""
    kind = entered.get("design-kind", "")
    if kind == WRITTEN and entered.get("design-text"):
        return entered["design-text"]
    if kind not in CHOICES:
        raise Unfinished("Choose what the study would observe.")
    choice, arguments = CHOICES[kind], []
    if missing := [label for name, label in choice.needed.items() if not entered.get(f"design-{name}")]:
        raise Unfinished(f"Now give “{missing[0]}”.")
    for name in (*choice.needed, *choice.options):
        if text := entered.get(f"design-{name}"):
            is_a_word = name in choice.columns or name == "informs"
            arguments.append(f"{name}={notation_word(text) if is_a_word else as_typed(one_number(text, name))}")
    return f"{choice.design.__name__}({', '.join(arguments)})"


def entries_for(text: str) -> dict[str, str]:
    """The fields that give this design: those of a choice in plain words, if one fits."""
    written = {"design-kind": WRITTEN, "design-text": text}
    try:
        design = type(parse_study(text))
    except InputError:
        return written
    _, values, keywords = read_notation(text, lambda *call: call, lambda *parts: ("", [parts], {}))
    given = dict(zip(inspect.signature(design).parameters, values, strict=False)) | dict(keywords)
    for kind, choice in CHOICES.items():
        is_its_own = choice.design is design and set(choice.needed) <= set(given) <= {
            *choice.needed,
            *choice.options,
        }
        if is_its_own and all(isinstance(given[name], str) == (name in (*choice.columns, "informs")) for name in given):
            typed = {f"design-{name}": own if isinstance(own, str) else as_typed(own) for name, own in given.items()}
            return typed | {"design-kind": kind}
    return written
