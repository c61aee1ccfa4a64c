"""What a report is made of, whichever format it is then written in."""

from dataclasses import dataclass
from typing import TypeAlias

from ..presentation.tables import Figure, TextTable


@dataclass(frozen=True)
class Points:
    caption: str
    points: list[str]  # any that is a serious `Note` stands out


Exhibit: TypeAlias = str | Figure | TextTable | Points  # text is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    items: list[Exhibit]


@dataclass(frozen=True)
class Document:
    title: str
    case: list[Exhibit]  # page one
    body: list[Section]
    appendix: list[Section]
