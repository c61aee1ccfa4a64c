"""One look for every plot: safe for colour-blind readers, legible in grey, and with names that stay text."""

from __future__ import annotations

import io
import re
import textwrap
import threading
import warnings
import weakref
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...phrasing import printable
from ...results import Plottable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

WIDTH, HEIGHT = 7.2, 3.7  # inches
INK, GREY, FAINT = "#1a1a1a", "#6b6b6b", "#e4e4e4"
# Okabe and Ito's palette without its yellow. The three cycles differ in length, so that no two series look alike.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("solid", (0, (5, 2)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 1.5)))
_MARKERS = "os^DvPX<"
_FONT = 9.5
_CHARACTER = 0.6 * _FONT / 72  # inches, on the wide side
_MARGIN = 0.5  # lines of text, around a saved figure

_one_at_a_time = threading.Lock()  # Matplotlib's settings belong to the whole process
_resizable: weakref.WeakSet[Any] = weakref.WeakSet()


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def line(index: int) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.8}


def new_axes(width: float = WIDTH, height: float = HEIGHT, *, on_screen: bool = True) -> Axes:
    """Axes in a figure of their own, whose height will follow their content."""
    from matplotlib.figure import Figure

    size = (width, height)
    if on_screen:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained")
    else:
        figure = Figure(figsize=size)
    _resizable.add(figure)
    return figure.add_subplot()


def fit_margins(figure: Any) -> None:
    """Make room for the labels and the key, once. A figure that keeps a layout engine is drawn twice to be saved."""
    from matplotlib.layout_engine import TightLayoutEngine

    TightLayoutEngine(pad=_MARGIN).execute(figure)


def image(result: Plottable, format: str, width: float = WIDTH, height: float = HEIGHT, **options: Any) -> bytes:
    """A result's plot as a file's bytes, whatever the user's own Matplotlib settings."""
    from matplotlib import rc_context, rcParamsDefault

    # In SVG text stays text, so the browser supplies any letters that Matplotlib's font lacks.
    settings: Any = {key: value for key, value in rcParamsDefault.items() if key != "backend"}
    with (
        _one_at_a_time,
        rc_context(settings | {"svg.fonttype": "none", "svg.hashsalt": "evsi-ps"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure: Any = result.plot(new_axes(width, height, on_screen=False), **options).figure
        fit_margins(figure)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=format, dpi=150, metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def _inches(ax: Axes) -> float:
    """The width of the axes' cell in their figure."""
    cell = ax.get_subplotspec()
    share = len(cell.colspan) / cell.get_gridspec().ncols if cell else ax.get_position().width
    return float(ax.figure.bbox.width / ax.figure.dpi * share)


def grow(ax: Axes, inches: float) -> None:
    figure: Any = ax.figure
    if figure in _resizable:
        figure.set_figheight(figure.get_figheight() + inches)


def fitted(ax: Axes, text: str, share: float, lines: int = 2) -> str:
    """`text` wrapped to a share of the width. If too long it loses its middle, since names often differ at the end."""
    text, room = printable(text), _inches(ax) * share / _CHARACTER
    width = max(
        8,
        int(
            room
            / (1 + 0.7 * sum(ord(c) > 0x2E7F or c in "MWmw" for c in text) / max(len(text), 1) + 0.15 * text.isupper())
        ),
    )
    keep = len(text)
    while (
        len(
            wrapped := textwrap.wrap(
                text if keep == len(text) else f"{text[: keep // 2]}…{text[-(keep // 2) :]}", width
            )
        )
        > lines
    ):
        keep = min(keep - 2, width * lines)
    return "\n".join(wrapped)


def _all_fitted(ax: Axes, texts: Sequence[str], share: float, lines: int) -> list[str]:
    """Shortened no further than keeps them distinct."""
    for most in range(lines, 9):
        labels = [fitted(ax, text, share, most) for text in texts]
        if len(set(labels)) == len(set(texts)):
            break
    return labels


def in_units(label: str, currency: str | None, unit: str = "") -> str:
    """'EVSI (£ per person)'; without a currency, 'EVSI (per person)'."""
    inside = " ".join(filter(None, [currency, unit]))
    return f"{label} ({inside})" if inside else label


def _tick(value: float, _: object = None) -> str:
    size, suffix = next(((size, s) for size, s in ((1e9, "bn"), (1e6, "m")) if abs(value) >= size), (1, ""))
    return f"{round(value / size, 12) + 0:,.10g}{suffix}".replace("-", "−")


def finish(ax: Axes, x: str, y: str, entries: Sequence[tuple[Artist, str]] = (), *, rows: bool = False) -> Axes:
    """Label the axes and add a key under them. With `rows`, the vertical axis holds names."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

    ax.set_xlabel(fitted(ax, x, 0.5 if rows else 0.8, 5), parse_math=False, fontsize=_FONT, color=INK)
    ax.set_ylabel(
        "\n".join(
            textwrap.fill(part, int(11.4 * ax.figure.bbox.height / ax.figure.dpi))
            for part in re.split(" (?=at a WTP)", printable(y))
        ),
        parse_math=False,
        fontsize=_FONT,
        color=INK,
    )
    if ax.get_xscale() == "linear":
        longest = max(len(_tick(float(f"{end:.2g}"))) for end in ax.get_xlim()) + 1
        room = _inches(ax) * (0.45 if rows else 0.72) / (_CHARACTER * longest)
        ax.xaxis.set_major_locator(MaxNLocator(int(min(max(room, 2), 7)), steps=[1, 2, 2.5, 5, 10]))
    for axis in [ax.xaxis] if rows else [ax.xaxis, ax.yaxis]:
        if axis is ax.xaxis or ax.get_yscale() == "linear":
            axis.set_major_formatter(FuncFormatter(_tick))
            axis.set_minor_formatter(NullFormatter())
    ax.tick_params(labelsize=_FONT - 0.5, color=GREY, labelcolor=INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.grid(axis="x" if rows else "y", color=FAINT, linewidth=0.7)
    ax.set_axisbelow(True)
    if entries:
        _key(ax, entries)
    return ax


def _key(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    from matplotlib.transforms import ScaledTranslation

    room = _inches(ax) - 0.9
    longest = max(len(label) for _, label in entries) * _CHARACTER + 0.65
    columns = int(max(1, min(len(entries), 4, max(room // longest, 2 * (room > 5 and len(entries) > 4)))))
    labels = _all_fitted(ax, [label for _, label in entries], (room / columns - 0.65) / _inches(ax), 2)
    drop = 0.48 + 0.16 * ax.get_xlabel().count("\n")
    below = ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),  # set below, since Matplotlib skips a label that starts with an underscore
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        fontsize=_FONT - 0.5,
        borderaxespad=0,
        borderpad=0.1,
        handlelength=2.6,
        columnspacing=1.2,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    grow(ax, -(-len(entries) // columns) * (0.06 + 0.15 * max(label.count("\n") + 1 for label in labels)))


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Put names down the vertical axis, the first on top."""
    labels = _all_fitted(ax, names, 0.42, 3 if _inches(ax) < 5 else 2)
    ax.set_yticks(range(len(names)), labels, parse_math=False)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0, pad=7)
    each = 0.12 + 0.15 * max(label.count("\n") + 1 for label in labels)
    grow(ax, max(len(names), 2) * each + 0.9 - float(ax.figure.bbox.height / ax.figure.dpi))
