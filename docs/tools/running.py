"""Running a page's examples, so that the site shows what each prints and draws."""

import contextlib
import io
import re
import shlex
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import pyplot

from evsi_ps import cli

BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
mpl.use("agg")


def _run_python(code: str, namespace: dict[str, Any]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")
        exec(code, namespace)


def _run_commands(code: str) -> None:
    for _, *arguments in map(shlex.split, code.splitlines()):
        if cli.main(arguments) != 0:
            raise RuntimeError(f"This example failed: {code}")


def _without_progress(printed: str) -> str:
    return re.sub(r"^\w+: [\d,]+ of [\d,]+\n", "", printed, flags=re.MULTILINE).rstrip()


def _saved_figures(page: Path, before: int) -> list[str]:
    """Each open figure, saved beside the page, as a Markdown image."""
    images = []
    for count, number in enumerate(pyplot.get_fignums(), before + 1):
        figure, path = pyplot.figure(number), page.with_name(f"{page.stem}-{count}.png")
        figure.savefig(path, dpi=110)
        axes = figure.axes[0]
        images.append(f"![{axes.get_ylabel() or 'Each row'} against {axes.get_xlabel()}]({path.name})")
    pyplot.close("all")
    return images


def add_output(page: Path) -> None:
    """Rewrite a page with the output under each example. Files that the examples write go to the current folder."""
    namespace: dict[str, Any] = {}
    images: list[str] = []

    def with_output(block: re.Match[str]) -> str:
        language, code = block.groups()
        stream = io.StringIO()
        with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream):
            if language == "python":
                _run_python(code, namespace)
            else:
                _run_commands(code)
        printed = _without_progress(stream.getvalue())
        drawn = _saved_figures(page, len(images))
        images.extend(drawn)
        output = [f"```{{.text .output}}\n{printed}\n```"] if printed else []
        return "\n\n".join([block[0].rstrip(), *output, *drawn]) + "\n"

    page.write_text(BLOCK.sub(with_output, page.read_text(encoding="utf-8")), encoding="utf-8")
