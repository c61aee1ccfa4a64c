"""Answering what was entered, as an analysis file's keys."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ..analysis.case import Case
from ..analysis.comparing import Answers, base_case
from ..analysis.file import Keys, analysis_of
from ..errors import InputError
from ..parallel import Progress
from ..psa.psa import PSA
from ..scenarios.scenarios import Scenarios
from . import asking
from .entries import Entries, FieldError
from .fields import BY_ID


def _field_for(error: InputError, entries: Entries, otherwise: str) -> str:
    """By the option that is blamed, or else by the label that the message starts with."""
    if error.option:
        sections = ["study"] if error.study else ["top", "scenarios", *["workbook"] * entries.runs_a_workbook]
        named = [id for section in [*sections, "population"] if (id := f"{section}-{error.option}") in BY_ID]
    else:
        named = [own.id for own in BY_ID.values() if str(error).startswith(f"“{own.option.label}”")]
    return named[0] if named else "group-name" if str(error.option).startswith("groups") else otherwise


@contextmanager
def placing_errors(entries: Entries, otherwise: str) -> Iterator[None]:
    """Errors in the app's words, each with its field. They do not name the folder where the uploads are kept."""
    try:
        with entries.in_its_words():
            yield
    except FieldError:
        raise
    except InputError as error:
        text = without_the_folder(str(error), entries)
        text = text[:1].upper() + text[1:] if error.study else text
        raise FieldError(text, _field_for(error, entries, otherwise)) from None


def without_the_folder(text: str, entries: Entries) -> str:
    return text.replace(f"{entries.uploads.folder}{os.sep}", "")


def keys_of(entries: Entries, psa: PSA, *, with_the_study: bool) -> Keys:
    """Those of the analysis file, other than for its draws."""
    return asking.model_keys(entries, psa) | (asking.study_keys(entries) if with_the_study else {})


@contextmanager
def answering(
    entries: Entries, source: PSA | Scenarios, source_keys: Keys, progress: Progress | None, *, with_the_study: bool
) -> Iterator[Answers]:
    """The answers are worked out as they are used, so that is done within this context, which places any error."""
    keys = keys_of(entries, base_case(source), with_the_study=with_the_study)
    populations = source_keys.get("scenarios", {}).get("scenario_population") if "population" in keys else None
    with placing_errors(entries, "design-arms" if with_the_study else "top-wtp"):
        analysis = analysis_of(keys, base_case(source))
        yield Answers.of(analysis, source, {"population": populations}, progress=progress)


@contextmanager
def in_the_users_words(answers: Answers) -> Iterator[Case]:
    case = Case.of(answers)
    with case.in_the_users_words():
        yield case
