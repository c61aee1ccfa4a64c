"""A report as one HTML page that needs nothing else."""

import base64
from importlib.resources import files

from ..phrasing import printable
from ..presentation.plots import style
from .document import Document, Figure

_PHONE = 3.9  # inches; a figure is drawn again at this width, so that its text stays legible


def svg_address(figure: Figure, width: float = style.WIDTH) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(figure.image("svg", width)).decode()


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
    page = template.render(**vars(document), wide=svg_address, narrow=lambda figure: svg_address(figure, _PHONE))
    return page.encode("utf-8", "replace")
