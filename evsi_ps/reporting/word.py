"""A report as a Word document, in Word's own styles so that it takes on those of any submission it is pasted into."""

import io
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..phrasing import printable
from ..presentation.tables import Figure, TextTable
from .sections import Document, Exhibit, Points

_MARGIN_CM, _PAGE_CM = 2.2, (21.0, 29.7)  # A4
_TEXT_POINTS, _TABLE_POINTS, _TITLE_POINTS = 10, 8.5, 18
_PICTURE = 0.95  # of the text's width
_TOGETHER = 12  # rows that stay on one page
_LONGEST_LINE = 40  # characters in a table's cell


def _element(tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


class _Writer:
    def __init__(self, title: str) -> None:
        import docx
        from docx.shared import Cm, Pt

        self.file: Any = docx.Document()
        self._counts: Counter[str] = Counter()
        properties, page = self.file.core_properties, self.file.sections[0]
        properties.title, properties.author, properties.comments = printable(title)[:255], "", ""
        page.page_width, page.page_height = map(Cm, _PAGE_CM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(_MARGIN_CM)
        self._width = Cm(_PAGE_CM[0] - 2 * _MARGIN_CM)
        normal, self.file.styles["Title"].font.size = self.file.styles["Normal"], Pt(_TITLE_POINTS)
        normal.font.name, normal.font.size = "Calibri", Pt(_TEXT_POINTS)
        normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.05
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
        picture = self.file.add_picture(io.BytesIO(figure.image("png")), width=int(_PICTURE * self._width))
        picture._inline.docPr.set("descr", printable(figure.caption))
        self.file.paragraphs[-1].paragraph_format.keep_with_next = True
        self._caption("Figure", figure.caption)

    def table(self, table: TextTable) -> None:
        from docx.shared import Pt

        self._caption("Table", table.caption).paragraph_format.keep_with_next = True
        shares = table.widths or _widths(table)
        grid = self.file.add_table(0, len(shares), "Light List Accent 1")
        grid.autofit = False
        for column, share in zip(grid.columns, shares, strict=True):
            column.width = int(self._width * share / sum(shares))
        rows = [list(table.columns), *zip(*table.columns.values(), strict=True)]
        for number, texts in enumerate(rows):
            row = grid.add_row()
            row._tr.get_or_add_trPr().extend(map(_element, ["w:cantSplit", "w:tblHeader"][: 1 if number else 2]))
            for at, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.add_run("\n".join(map(printable, table.lines(text)))).font.size = Pt(_TABLE_POINTS)
                paragraph.alignment = 2 if at and not table.widths else None  # numbers stand to the right
                paragraph.paragraph_format.space_after = Pt(1)
                paragraph.paragraph_format.keep_with_next = number < min(len(rows) - 1, _TOGETHER)
        self.file.add_paragraph().paragraph_format.space_after = 0

    def exhibits(self, items: Sequence[Exhibit]) -> None:
        for item in items:
            if isinstance(item, Figure):
                self.figure(item)
            elif isinstance(item, TextTable):
                self.table(item)
            elif isinstance(item, Points):
                self.exhibits([item.caption] if item.caption else [])
                for point in item.points:
                    self.paragraph(point, "List Bullet", bold=getattr(point, "serious", False))
            else:
                self.paragraph(item)


def _widths(table: TextTable) -> list[float]:
    """By the longest line in each column."""
    lines = (
        [*name.split(), *(line for cell in cells for line in table.lines(cell)), ""]
        for name, cells in table.columns.items()
    )
    return [min(max(map(len, own)), _LONGEST_LINE) + 4 for own in lines]


def word_bytes(document: Document) -> bytes:
    writer = _Writer(document.title)
    writer.paragraph(document.title, "Title")
    writer.exhibits(document.case)
    for section in document.body:
        writer.paragraph(section.title, "Heading 1").paragraph_format.page_break_before = section is document.body[0]
        writer.exhibits(section.items)
    writer.paragraph("Appendix", "Heading 1").paragraph_format.page_break_before = True
    for section in document.appendix:
        writer.paragraph(section.title, "Heading 2")
        writer.exhibits(section.items)
    content = io.BytesIO()
    writer.file.save(content)
    return content.getvalue()
