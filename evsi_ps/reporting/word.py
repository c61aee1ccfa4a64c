"""A report as a Word document, in Word's own styles so that it takes on those of any submission it is pasted into."""

import io
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..phrasing import printable
from ..presentation.tables import Figure, TextTable
from .document import Document, Points

_MARGIN_CM, _PAGE_CM = 2.2, (21.0, 29.7)  # A4
_TABLE_POINTS = 9
_TOGETHER = 12  # rows that stay on one page
_CAUTION = "There are reasons to doubt some of these figures. Read the diagnostics before relying on them."


def _element(tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


class _Writer:
    def __init__(self, title: str) -> None:
        import docx
        from docx.shared import Cm

        self.file: Any = docx.Document()
        self._counts: Counter[str] = Counter()
        properties, page = self.file.core_properties, self.file.sections[0]
        properties.title, properties.author, properties.comments = printable(title)[:255], "", ""
        page.page_width, page.page_height = map(Cm, _PAGE_CM)
        page.left_margin = page.right_margin = Cm(_MARGIN_CM)
        self._width = Cm(_PAGE_CM[0] - 2 * _MARGIN_CM)
        self.file.styles["Normal"].font.name = "Calibri"
        footer = page.footer.paragraphs[0]
        footer.alignment = 1  # centred
        self._add_field(footer, "PAGE", "1")

    def paragraph(self, text: str, style: str | None = None, *, bold: bool = False) -> Any:
        paragraph = self.file.add_paragraph(style=style)
        paragraph.add_run(printable(text)).bold = bold or None
        return paragraph

    @staticmethod
    def _add_field(paragraph: Any, instruction: str, shown: str) -> None:
        field = _element("w:fldSimple", instr=instruction)
        field.append(paragraph.add_run(shown).element)
        paragraph._p.append(field)

    def _caption(self, kind: str, text: str) -> Any:
        """Word numbers these itself, and can list them."""
        self._counts[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        self._add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        paragraph.add_run(f". {printable(text)}")
        return paragraph

    def figure(self, figure: Figure) -> None:
        picture = self.file.add_picture(io.BytesIO(figure.image("png")), width=self._width)
        picture._inline.docPr.set("descr", printable(figure.caption))
        self.file.paragraphs[-1].paragraph_format.keep_with_next = True
        self._caption("Figure", figure.caption)

    def _grid(self, rows: Sequence[Sequence[str]], shares: Sequence[float], *, has_a_header: bool) -> None:
        from docx.shared import Pt

        table = self.file.add_table(0, len(shares), "Light List Accent 1" if has_a_header else "Table Grid")
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = int(self._width * share / sum(shares))
        for number, texts in enumerate(rows):
            row = table.add_row()
            marks = ["w:cantSplit"] if has_a_header else []
            marks += ["w:tblHeader"] if has_a_header and number == 0 else []
            row._tr.get_or_add_trPr().extend(map(_element, marks))
            for at, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.add_run(printable(text)).font.size = Pt(_TABLE_POINTS)
                paragraph.alignment = 2 if has_a_header and at else None  # numbers stand to the right
                paragraph.paragraph_format.keep_with_next = has_a_header and number < min(len(rows) - 1, _TOGETHER)
        self.file.add_paragraph()

    def table(self, table: TextTable) -> None:
        self._caption("Table", table.caption).paragraph_format.keep_with_next = True
        longest = [max(map(len, [*name.split(), *cells])) for name, cells in table.columns.items()]
        rows = [list(table.columns), *zip(*table.columns.values(), strict=True)]
        self._grid(rows, [min(length, 40) + 3 for length in longest], has_a_header=True)

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        self._grid(facts, [1, 3], has_a_header=False)

    def item(self, item: Figure | TextTable | Points) -> None:
        if isinstance(item, Figure):
            self.figure(item)
        elif isinstance(item, TextTable):
            self.table(item)
        else:
            if item.caption:
                self.paragraph(item.caption)
            for point in item.points:
                self.paragraph(point, "List Bullet")


def word_bytes(document: Document) -> bytes:
    writer = _Writer(document.title)
    writer.paragraph(document.title, "Title")
    writer.paragraph("Summary", "Heading 1")
    for question, answer in document.answers:
        writer.paragraph(question, "Heading 2")
        writer.paragraph(answer)
    if any(serious for _, _, serious in document.checks):
        writer.paragraph(_CAUTION, bold=True)
    for section in document.sections:
        writer.paragraph(section.title, "Heading 1")
        for text in section.text:
            writer.paragraph(text)
        for item in section.items:
            writer.item(item)
    writer.paragraph("Diagnostics", "Heading 1")
    for label, text, serious in document.checks:
        writer.paragraph(f"{label}: {text}", "List Bullet", bold=serious)
    for figure in document.fits:
        writer.figure(figure)
    writer.paragraph("How the PSA was read", "Heading 1")
    writer.facts(document.account)
    writer.paragraph("Methods", "Heading 1")
    writer.paragraph(document.methods)
    writer.facts(document.facts)
    content = io.BytesIO()
    writer.file.save(content)
    return content.getvalue()
