"""Which study is proposed, and at what sizes."""

from dataclasses import dataclass
from typing import Any

from .declaring import Declared, Kind, declare


@dataclass(frozen=True)
class StudyOptions(Declared):
    study: Any = declare(None, Kind.DESIGN, "The study", 'A design, such as "TwoArmBinary(p1, p2)".', by_design=True)
    n: Any = declare(
        None, Kind.GRID, "Sizes to try", "Left out, they are chosen for you, given the costs.", by_design=True
    )
    follow_up: Any = declare(
        None, Kind.GRID, "Further follow-ups to try", "For an ongoing trial, in place of the sizes.", by_design=True
    )
    name: str = declare("", Kind.TEXT, "Name", "To tell it from other designs.")
