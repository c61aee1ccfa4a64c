"""A report as one HTML page that needs nothing else."""

from importlib.resources import files

from ..phrasing import printable
from .sections import Document

_FIGURE_WIDTH = 5.4  # inches, at which a figure's text is legible on a phone and not too large on a desktop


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
    page = template.render(**vars(document), figure_width=_FIGURE_WIDTH)
    return page.encode("utf-8", "replace")
