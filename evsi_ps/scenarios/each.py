"""Doing one thing for each scenario, so that every error and warning says which it is about."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from ..errors import InputError, holding_warnings, warn
from ..phrasing import listing, quoted

T = TypeVar("T")
U = TypeVar("U")
S = TypeVar("S", bound=str)


def said_once(by_scenario: Mapping[str, Iterable[S]]) -> list[tuple[str, S]]:
    """Each sentence, with the scenarios that it is about; or with none, if it is about them all."""
    about = defaultdict(list)
    for name, sentences in by_scenario.items():
        for sentence in dict.fromkeys(sentences):
            about[sentence].append(name)
    return [("" if len(names) == len(by_scenario) else listing(names, 4), own) for own, names in about.items()]


def in_each(scenarios: Mapping[str, T], work: Callable[[str, T], U]) -> dict[str, U]:
    found, warnings = {}, {}
    for name, own in scenarios.items():
        try:
            with holding_warnings() as warnings[name]:
                found[name] = work(name, own)
        except InputError as error:
            error.args = (f"In the scenario {quoted(name)}: {error}",)
            raise
    for names, text in said_once(warnings):
        warn(f"{names}: {text}" if names else text)
    return found
