"""The answers that would build a design that is written out, so that it can be changed in plain words."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..errors import InputError
from ..phrasing import as_typed
from ..studies.notation import design_name, parse_study, read_notation
from ..studies.values import TakesValues
from .designs import (
    A_NUMBER,
    ALIKE,
    AS_IT_IS,
    CONDUCT,
    ERRORS,
    EXPONENTIATED,
    OUTCOMES,
    UNSURE,
    WRITTEN,
    DesignCall,
    Interview,
)
from .entries import Entries, Unfinished


def _call(name: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> DesignCall:
    """With every argument by its name."""
    design = TakesValues.known[design_name(name)]
    if design_name(name) == "MultiArm":
        return DesignCall(
            "MultiArm", {"comparisons": [DesignCall(own.name, own.arguments | dict(keywords)) for own in values]}
        )
    if len(values) > len(names := list(inspect.signature(design).parameters)):
        return DesignCall("", {})
    return DesignCall(design.__name__, dict(zip(names, values, strict=False)) | dict(keywords))


def _outcomes_of(text: str) -> list[list[DesignCall]]:
    whole = read_notation(text, _call, lambda *parts: DesignCall("Combined", {"outcomes": parts}))
    return [own.arguments.get("comparisons", [own]) for own in whole.arguments.get("outcomes", [whole])]


def _of_a_value(id: str, name: str, value: Any) -> dict[str, str]:
    if isinstance(value, DesignCall):
        found = {f"{id}-curve": value.name}
        for key, own in value.arguments.items():
            found |= _of_a_value(f"{id}-curve-{key.removeprefix('log_')}", key, own)
        return found
    if isinstance(value, str):
        return {id: (EXPONENTIATED if name.startswith("log_") else AS_IT_IS) + value}
    return {id: A_NUMBER, f"{id}-number": str(value)}


def _of_an_outcome(id: str, comparisons: list[DesignCall]) -> tuple[dict[str, str], int]:
    """With the number of its arms."""
    design, arguments = TakesValues.known.get(comparisons[0].name), comparisons[0].arguments
    kind = next(
        (key for key, own in OUTCOMES.items() if design and design in (own.with_one_arm, own.with_more_arms)), ""
    )
    if not kind or design is None:
        return {}, 0
    first, found, arms = design.arguments()[0], {f"{id}-kind": kind}, 1
    for name, value in arguments.items():
        if name == first:
            found |= _of_a_value(f"{id}-arm0", name, value)
        elif name == OUTCOMES[kind].second_value:
            found |= _of_a_value(f"{id}-{name}", name, value)
        elif name in ("sd", "follow_up", "informs", *ERRORS, *CONDUCT):
            text = as_typed(value) if isinstance(value, float) else str(value)
            found[f"{id}-{name}" if name in ("sd", *ERRORS) else f"design-{name}"] = text
    for arms, comparison in enumerate(comparisons, 2):
        treated = [name for name in comparison.arguments if name.removeprefix("log_") in OUTCOMES[kind].effects]
        if not treated:
            return found, 1
        value = comparison.arguments[treated[0]]
        is_alike = treated[0] == "treatment" and value == arguments.get(first) and "informs" not in arguments
        found[f"{id}-effect"] = ALIKE if is_alike else treated[0].removeprefix("log_")
        found |= {} if is_alike else _of_a_value(f"{id}-arm{arms - 1}", treated[0], value)
    return found, arms


def answers_for(entries: Entries, text: str) -> dict[str, str]:
    """It stays written out, unless the answers give back just the same design."""
    with suppress(InputError, Unfinished):
        parse_study(text)
        outcomes, found = _outcomes_of(text), {"design-informs": UNSURE}
        for number, comparisons in enumerate(outcomes, 1):
            answers, arms = _of_an_outcome(f"design-{number}", comparisons)
            found |= answers | {"design-arms": str(arms)}
        if _outcomes_of(Interview(entries, found).design()) == outcomes:
            return found
    return {"design-arms": WRITTEN, "design-text": text}
