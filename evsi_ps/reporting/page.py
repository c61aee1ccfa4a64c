"""A report as one HTML page that needs nothing else."""

from importlib.resources import files

from ..phrasing import printable
from ..presentation.tables import Figure
from .sections import Document

_PHONE = 3.9  # inches; a figure is drawn again at this width, so that its text stays legible


def html_bytes(document: Document) -> bytes:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
    )
    template = environment.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    page = template.render(**vars(document), wide=Figure.svg_address, narrow=lambda figure: figure.svg_address(_PHONE))
    return page.encode("utf-8", "replace")
