"""All that a tab's user has entered, as typed; and the analysis file that it stands for."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

from ..analysis.file import Keys, study_name
from ..checks import as_list
from ..errors import InputError
from ..options.declaring import Kind
from ..options.population import Population
from ..options.reading import Source
from ..options.terms import Terms
from ..phrasing import listing, speaking
from ..smoothing.methods import DEFAULT
from .designs import Unfinished, design_text, entries_for
from .fields import LABELS, METHODS, POPULATION, READING, SETTINGS, TERMS, WTP, Field, one_number
from .uploads import HOLDS, OF_THE_PSA, Uploads, plain_name


class FieldError(InputError):
    """With the id of the field beside which it belongs."""

    def __init__(self, message: str, field: str) -> None:
        super().__init__(message)
        self.field = field


def in_the_apps_words() -> Any:
    return speaking("app", LABELS | {"informs": "What carries over"})


@contextmanager
def _at(field: str) -> Iterator[None]:
    try:
        with in_the_apps_words():
            yield
    except InputError as error:
        raise FieldError(str(error), field) from None


def _read(fields: Iterable[Field], typed: Mapping[str, str]) -> Keys:
    found = {}
    for own in fields:
        if text := typed.get(own.id, ""):
            with _at(own.id):
                found[own.key] = own.read(text)
    return found


def _written(fields: Iterable[Field], keys: Mapping[str, Any]) -> dict[str, str]:
    return {own.id: own.text_of(keys[own.key]) for own in fields if own.key in keys}


def _of_a_study(id: str) -> bool:
    return id.startswith(("study-", "design-"))


@dataclass
class Entries:
    uploads: Uploads = field(default_factory=Uploads)
    typed: dict[str, str] = field(default_factory=lambda: {"top-rng": "1"})  # by the field's id
    priors: dict[str, str] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)
    kept: list[dict[str, str]] = field(default_factory=list)  # the fields of other designs, to compare with

    def snapshot(self) -> Self:
        """A copy that later typing cannot change, for work on another thread."""
        return copy.deepcopy(self)

    def forget_the_reading(self) -> None:
        self.typed = {id: text for id, text in self.typed.items() if not id.startswith("psa-")}

    def keep_the_study(self) -> None:
        """Its costs stay in the form, since the next design's are often alike."""
        own = {id: text for id, text in self.typed.items() if _of_a_study(id)}
        taken = {other["study-name"] for other in self.kept}
        free = next(name for k in range(1, len(taken) + 2) if (name := f"Study {k}") not in taken)
        self.kept.append(own | {"study-name": own.get("study-name") or free})
        self.typed = {id: text for id, text in self.typed.items() if not id.startswith(("design-", "study-name"))}

    def edit_a_study(self, at: int) -> None:
        chosen = self.kept.pop(at)
        if self.typed.get("design-kind"):
            self.keep_the_study()
        self.typed = {id: text for id, text in self.typed.items() if not _of_a_study(id)} | chosen

    def psa_keys(self, headers: Iterable[str] = ()) -> Keys:
        """A number that is no header is a column's position."""
        if not any(key in self.uploads.holding for key in OF_THE_PSA):
            raise Unfinished("Give your PSA's file, or try the example.")
        if missing := self.uploads.missing:
            raise Unfinished(
                f"The analysis file names {', '.join(missing)}. Give {'it' if len(missing) == 1 else 'them'} too."
            )
        keys, known = {**self.uploads.holding, **_read(READING, self.typed)}, set(headers)
        for name in keys.keys() & set(Source.names(Kind.COLUMNS, Kind.COLUMN)):
            columns = [int(own) if own.isdecimal() and own not in known else own for own in as_list(keys[name])]
            keys[name] = columns if isinstance(keys[name], list) else columns[0]
        typed_priors = {name: text for name, text in self.priors.items() if text}
        return keys | ({"priors": typed_priors} if typed_priors and "priors" not in keys else {})

    def top_keys(self, *, has_costs: bool) -> Keys:
        if has_costs and not self.typed.get(WTP.id):
            raise Unfinished("Now give the willingness to pay, at the top of the page.")
        keys = _read([WTP, *SETTINGS] if has_costs else SETTINGS, self.typed)
        return keys | ({"groups": self.groups} if self.groups else {})

    def _study(self, typed: Mapping[str, str], number: int) -> Keys:
        for id, text in typed.items():  # so that a bad number is shown beside its own field
            name = id.removeprefix("design-")
            if text and name in ("sd", "follow_up", "dropout", "allocation", "icc"):
                with _at(id):
                    one_number(text, name)
        with _at("design-kind"):
            keys: Keys = {"name": f"Study {number}", "design": design_text(typed)}
        return keys | _read(TERMS, typed)

    @property
    def has_a_study(self) -> bool:
        return bool(self.kept or self.typed.get("design-kind"))

    def study_keys(self) -> Keys:
        """The population, and the designs with the one in the form last."""
        forms = [*self.kept, self.typed] if self.typed.get("design-kind") or not self.kept else self.kept
        studies = [self._study(typed, number) for number, typed in enumerate(forms, 1)]
        population = _read(POPULATION, self.typed)
        have_sizes = all(study.keys() & {"n", "follow_up"} for study in studies)
        have_terms = any(study.keys() - {"name", "design", "n", "follow_up"} for study in studies)
        if not Population.is_stated(population):
            if have_sizes and not have_terms and not population:
                return {"studies": studies}
            raise Unfinished("Now say how many people face the decision each year, and for how many years.")
        settles_the_size = {"n", "follow_up", *(option.name for option in Terms.options() if option.limits)}
        if not all(study.keys() & settles_the_size for study in studies):
            raise Unfinished("Now give the cost per participant, or how fast the study would recruit.")
        for cost in Terms.names(Kind.COST):
            if len({cost in study for study in studies}) > 1:
                raise Unfinished(
                    f"Give “{LABELS[cost]}” for every design or for none. Write 0 if there is no such cost."
                )
        return {"population": population, "studies": studies}

    def reopen(self, keys: Keys) -> None:
        """Take an analysis file's contents. Whatever its paths, it can name only files that were uploaded."""
        reading, population = dict(keys.get("psa", {})), keys.get("population", {})
        has_other_draws = bool(keys.keys() & {"workbook", "scenarios"}) or isinstance(reading.get("more_draws"), dict)
        if keys.get("method", DEFAULT) not in METHODS or has_other_draws:
            raise InputError("The app cannot run this analysis file's method or draws. Run it at the command line.")
        if not all(isinstance(name, str) for group in keys.get("groups", {}).values() for name in as_list(group)):
            raise InputError("In the app, an analysis file's groups must name their parameters, and not number them.")
        of_the_studies = {key for study in keys.get("studies", ()) for key in study}
        if astray := of_the_studies - {"design", *(own.key for own in TERMS)}:
            raise InputError(f"In the app, {listing(astray)} is the same for every study. Move it to [population].")
        if isinstance(reading.get("priors"), list) and any(isinstance(own, dict) for own in reading["priors"]):
            raise InputError("In the app, priors are either files or typed. Move the typed ones to the sheet.")
        priors = reading.pop("priors") if isinstance(reading.get("priors"), dict) else {}
        holding = {key: [plain_name(str(name)) for name in as_list(reading[key])] for key in HOLDS if key in reading}
        if not holding.keys() & OF_THE_PSA:
            holding |= {key: names for key, names in self.uploads.holding.items() if key in OF_THE_PSA}
        shared = {own.key: population[own.key] for own in TERMS if own.key in population}
        forms = [
            _written(TERMS, shared | study | {"name": study_name(study, number)}) | entries_for(study["design"])
            for number, study in enumerate(keys.get("studies", ()), 1)
        ]
        typed = {"top-rng": "1"} | _written([WTP, *SETTINGS], keys) | _written(READING, reading)
        self.typed = typed | _written(POPULATION, population) | (forms[-1] if forms else {})
        self.uploads.holding, self.kept, self.priors = holding, forms[:-1], {k: str(v) for k, v in priors.items()}
        self.groups = {name: as_list(members) for name, members in keys.get("groups", {}).items()}
