"""A refusal or a doubt about a reading, with the options that might settle it. `layout/trial.py` tries each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from .errors import InputError
from .phrasing import language, options


@dataclass(frozen=True)
class Cure:
    clause: str  # when it is the right one: "if it is a strategy", or "to choose one"
    options: Mapping[str, Any]  # to add to those already given

    @property
    def names_files(self) -> bool:
        """Whether it gives a file for each role, in place of the files that were given."""
        return any(name.endswith("_file") for name in self.options)

    def then(self, other: Cure) -> Cure:
        clauses = dict.fromkeys(filter(None, (self.clause, other.clause)))
        return Cure(", and ".join(clauses), {**self.options, **other.options})

    def __str__(self) -> str:
        is_a_call = self.names_files and language() in ("python", "r")
        return f"read_psa_files({options(**self.options)})" if is_a_call else options(**self.options)


class Objection(str):
    """The whole message. Its `text` says what is wrong, and must stand even if no cure turns out to work.

    An `is_aside` doubt is about some cells or parameters, and would be there however the outcomes were read.
    `otherwise` takes this one's place if no cure works.
    """

    text: str
    cures: tuple[Cure, ...]
    is_aside: bool
    otherwise: Objection | None

    def __new__(cls, text: str, *cures: Cure, is_aside: bool = False, otherwise: Objection | None = None) -> Objection:
        alternatives = groupby(cures, lambda cure: cure.clause)
        advice = "; ".join(f"{clause}, use {' or '.join(map(str, own))}" for clause, own in alternatives)
        self = super().__new__(cls, f"{text} {advice[0].upper()}{advice[1:]}." if cures else text)
        self.text, self.cures, self.is_aside, self.otherwise = text, cures, is_aside, otherwise
        return self

    @classmethod
    def of(cls, message: str | InputError) -> Objection:
        """A plain message has no cures."""
        text = message.args[0] if isinstance(message, InputError) else message
        return text if isinstance(text, Objection) else cls(text, is_aside=True)


def refusal(text: str, *cures: Cure) -> InputError:
    return InputError(Objection(text, *cures))


LEAVING_OUT_DRAWS = Cure("to leave such draws out", {"drop_incomplete": True})
