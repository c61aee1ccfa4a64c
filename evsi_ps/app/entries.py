"""All that a user has entered, as typed."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Self

from ..errors import InputError
from ..phrasing import speaking
from .fields import labels_of
from .uploads import ASIDE, WORKBOOK, Uploads

INFORMS = "What carries over"


class Unfinished(Exception):
    """Something is still to be entered. The message asks for it."""


class FieldError(InputError):
    """With the id of the field beside which it belongs."""

    def __init__(self, message: str, field: str) -> None:
        super().__init__(message)
        self.field = field


def _of_a_study(id: str) -> bool:
    return id.startswith(("study-", "design-"))


@dataclass
class Entries:
    uploads: Uploads = field(default_factory=Uploads)
    typed: dict[str, str] = field(default_factory=lambda: {"top-rng": "1"})  # by the field's id
    # The boxes in tables, by their column and then their row, as in tables["labels"]["hr"].
    tables: defaultdict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    groups: dict[str, list[str]] = field(default_factory=dict)
    kept: list[dict[str, str]] = field(default_factory=list)  # the fields of other designs, to compare with

    def snapshot(self) -> Self:
        """A copy that later typing cannot change, for work on another thread."""
        return copy.deepcopy(self)

    def filled(self, column: str) -> dict[str, str]:
        return {row: text for row, text in self.tables.get(column, {}).items() if text}

    @property
    def runs_a_workbook(self) -> bool:
        return WORKBOOK in self.uploads.holding

    @property
    def has_a_study(self) -> bool:
        return bool(self.kept or self.typed.get("design-arms"))

    def in_its_words(self) -> AbstractContextManager[None]:
        """Messages call each option by its field's label."""
        sections = ["top", "psa", "scenarios", "population", "study", *["workbook"] * self.runs_a_workbook]
        return speaking("app", labels_of(*sections) | labels_of("top") | {"informs": INFORMS})

    @contextmanager
    def blaming(self, field: str) -> Iterator[None]:
        try:
            with self.in_its_words():
                yield
        except FieldError:
            raise
        except InputError as error:
            raise FieldError(str(error), field) from None

    def set_the_psa_aside(self) -> None:
        """With all that was said of how to read it. The model's currency stays."""
        self.uploads.hold(self.uploads.in_use, ASIDE)
        of_the_draws = ("psa-", "workbook-", "scenarios-", "prior-")
        self.typed = {
            id: text for id, text in self.typed.items() if id == "psa-currency" or not id.startswith(of_the_draws)
        }
        for column in [own for own in self.tables if own.startswith(of_the_draws)]:
            del self.tables[column]

    def keep_the_study(self) -> None:
        """Its costs stay in the form, since the next design's are often alike."""
        own = {id: text for id, text in self.typed.items() if _of_a_study(id)}
        taken = {other["study-name"] for other in self.kept}
        free = next(name for k in range(1, len(taken) + 2) if (name := f"Study {k}") not in taken)
        self.kept.append(own | {"study-name": own.get("study-name") or free})
        self.clear_the_design()

    def clear_the_design(self) -> None:
        its_own = ("design-", "study-name", "study-arms")
        self.typed = {id: text for id, text in self.typed.items() if not id.startswith(its_own)}

    def edit_a_study(self, at: int) -> None:
        chosen = self.kept.pop(at)
        if self.typed.get("design-arms"):
            self.keep_the_study()
        self.typed = {id: text for id, text in self.typed.items() if not _of_a_study(id)} | chosen
