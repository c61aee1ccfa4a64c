"""One analysis's files, in a folder of its own."""

import re
import shutil
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from ..options.declaring import Kind
from ..options.reading import Source
from ..phrasing import printable

# What a file may hold, by its key in an analysis file.
OF_THE_PSA = Source.names(Kind.FILES)
WORKBOOK, SCENARIO, ASIDE = "workbook", "scenario_files", "aside"
HOLDS = {
    option.name: option.label for kind in (Kind.FILES, Kind.TABLE) for option in Source.options() if option.kind is kind
} | {WORKBOOK: "A model to run", SCENARIO: "Another scenario", ASIDE: "Leave it out"}
_LONGEST_NAME = 60  # characters, which may be four bytes each


def plain_name(name: str) -> str:
    """The last part of a path, as a name that is safe in any folder on any system."""
    last = re.sub(r'[<>:"|?*]', "_", printable(PureWindowsPath(name).name)).strip(" .~")[-_LONGEST_NAME:]
    return f"_{last}" if not last or re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", last) else last


@dataclass
class Uploads:
    folder: Path = field(default_factory=lambda: Path(tempfile.mkdtemp(prefix="evsi-ps-")))
    holding: dict[str, list[str]] = field(default_factory=dict)  # names, by what they hold
    arrived: list[list[str]] = field(default_factory=list)  # each upload that is yet to be given its place
    version: int = 0  # changes whenever a file does

    def store(self, name: str, path: Path) -> str:
        self.version += 1
        return Path(shutil.move(path, self.folder / plain_name(name))).name

    def held_as(self, *kinds: str) -> list[str]:
        return list(dict.fromkeys(name for kind in kinds for name in self.holding.get(kind, ())))

    @property
    def in_use(self) -> list[str]:
        return self.held_as(*(kind for kind in HOLDS if kind != ASIDE))

    def hold(self, names: Sequence[str], kind: str, *, instead_of: Collection[str] = HOLDS) -> None:
        """The draws come from one workbook or from files, so each sets the other aside."""
        rivals = [WORKBOOK, *OF_THE_PSA] if kind == WORKBOOK else [WORKBOOK] if kind in OF_THE_PSA else []
        if displaced := [name for name in self.held_as(*rivals) if name not in names]:
            self.hold(displaced, ASIDE)
        for other in instead_of:
            self.holding[other] = [name for name in self.held_as(other) if name not in names]
        self.holding[kind] = list(dict.fromkeys([*self.held_as(kind), *names]))
        self.holding = {key: own for key, own in self.holding.items() if own}

    @property
    def missing(self) -> list[str]:
        """Those that an analysis file names, but that are not here."""
        return [name for name in self.in_use if not (self.folder / name).is_file()]

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
