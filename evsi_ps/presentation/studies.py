"""A study in words."""

from collections.abc import Iterator
from typing import Any

from ..checks import as_list
from ..phrasing import exact, joined, labelled
from ..studies.base import Plan, Study
from ..studies.curves import SurvivalCurve
from ..studies.values import spelled

_MOST_NAMED = 6  # parameters in a sentence
INFORMS = {"effect": "Only the relative effect", "both": "The effect and the baseline"}
# A design's arguments, where their names are not already the words for them.
_ARGUMENTS = {
    "control": "Control arm",
    "treatment": "Treated arm",
    "probability": "Chance of the event",
    "sd": "Standard deviation between people",
    "cv": "Coefficient of variation",
    "follow_up": "Follow-up",
    "informs": "What carries over",
    "allocation": "Treated for each control",
    "dropout_rate": "Rate of loss to follow-up",
    "icc": "Intracluster correlation",
    "at_risk": "At risk in each arm",
    "elapsed": "Time followed so far",
    "prior_n": "People that today's evidence is worth",
}
_TIMES = ("follow_up", "accrual", "elapsed")


def argument_label(name: str) -> str:
    return _ARGUMENTS.get(name) or name.replace("_", " ").capitalize()


def _time_text(time: float, unit: str | None) -> str:
    return f"{exact(time)} {(unit or '').removesuffix('s' if time == 1 else '')}".strip()


def _curve_text(curve: SurvivalCurve) -> str:
    values = [f"{name.replace('log_', 'log of ')}: {spelled(own)}" for name, own in curve.as_entered().items()]
    return f"{curve.title[0].upper()}{curve.title[1:]}, {curve.formula}; {'; '.join(values)}"


def _input(design: Study, name: str, value: Any, time_unit: str | None) -> tuple[str, str]:
    if isinstance(value, SurvivalCurve):
        return argument_label(name), _curve_text(value)
    if name == value and name not in design.arguments():  # the design only lists its parameters
        return "Informs", labelled(value)
    text = INFORMS[value] if name == "informs" else ", ".join(map(spelled, as_list(value)))
    if name == "dropout":
        text = f"{exact(100 * value)}%"
    return argument_label(name), _time_text(value, time_unit) if name in _TIMES else text


def inputs_of(design: Study, time_unit: str | None) -> Iterator[tuple[str, str]]:
    """Each with its label. What holds for every outcome is said once."""
    each = [[_input(own, *entry, time_unit) for entry in own.as_entered().items()] for own in design.outcomes]
    shared = [row for row in each[0] if all(row in rows for rows in each)] if len(each) > 1 else []
    for outcome, rows in zip(design.outcomes, each, strict=True):
        yield "It measures", outcome.observes[0].upper() + outcome.observes[1:]
        yield from (row for row in rows if row not in shared)
    yield from ((f"{label}, throughout", text) for label, text in shared)


def heads(plan: Plan) -> str:
    """'400 participants (200 in each arm)'."""
    total = f"{plan.participants:,} participants"
    if len(plan.arms) == 1:
        return total
    arms = f"{plan.arms[0]:,} in each arm" if len(set(plan.arms)) == 1 else joined([f"{own:,}" for own in plan.arms])
    return f"{total} ({arms})"


def size_in_words(plan: Plan, axis: str | None, time_unit: str | None) -> str:
    if axis != "follow_up":
        return heads(plan)
    return f"a further follow-up of {_time_text(plan.follow_up, time_unit)}"


def in_words(design: Study | None, plan: Plan | None, time_unit: str | None) -> str:
    """To follow 'The study is'. One that was given by its summaries has no design."""
    if design is None or plan is None:
        return "one whose results were simulated with the model" + (
            f", of {heads(plan)}" if plan and plan.participants else ""
        )
    if design.axis == "follow_up":
        subject = f"{size_in_words(plan, design.axis, time_unit)} of a trial with {plan.participants:,} still at risk"
    else:
        followed = f", followed for {_time_text(plan.follow_up, time_unit)}" if plan.follow_up and time_unit else ""
        subject = f"one of {heads(plan)}{followed}"
    names = list(map(labelled, design.parameters))
    names = names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    measured = joined(list(dict.fromkeys(own.observes for own in design.outcomes)))
    return f"{subject}. It would measure {measured}" + (
        f", which the model describes by {joined(names)}" if names else ""
    )
