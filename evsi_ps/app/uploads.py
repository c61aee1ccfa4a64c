"""One tab's files, in a folder of its own that goes when the tab does."""

import re
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from ..options.declaring import Kind
from ..options.reading import Source
from ..phrasing import printable

# What a file may hold, by its key in an analysis file.
OF_THE_PSA = Source.names(Kind.FILES)
HOLDS = {
    option.name: option.label for kind in (Kind.FILES, Kind.TABLE) for option in Source.options() if option.kind is kind
}
_LONGEST_NAME = 60  # characters, which may be four bytes each


def plain_name(name: str) -> str:
    """The last part of a path, as a name that is safe in any folder on any system."""
    last = re.sub(r'[<>:"|?*]', "_", printable(PureWindowsPath(name).name)).strip(" .~")[-_LONGEST_NAME:]
    return f"_{last}" if not last or re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", last) else last


@dataclass
class Uploads:
    folder: Path = field(default_factory=lambda: Path(tempfile.mkdtemp(prefix="evsi-ps-")))
    holding: dict[str, list[str]] = field(default_factory=dict)  # names, by what they hold
    version: int = 0  # changes whenever a file does

    def store(self, name: str, path: Path) -> str:
        self.version += 1
        return Path(shutil.move(path, self.folder / plain_name(name))).name

    def assign(self, name: str, holds: str, instead_of: str = "") -> None:
        """An empty `holds` takes the file out."""
        if name in self.holding.get(instead_of, ()):
            self.holding[instead_of].remove(name)
        if holds and name not in self.holding.setdefault(holds, []):
            self.holding[holds].append(name)
        self.holding = {key: names for key, names in self.holding.items() if names}

    @property
    def missing(self) -> list[str]:
        """Those that an analysis file names, but that are not here."""
        return [name for names in self.holding.values() for name in names if not (self.folder / name).is_file()]

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
