"""Gather the site's pages in build/pages, laid out as in the repository so that the same links serve both: make docs"""

import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from types import ModuleType

from running import add_output

import evsi_ps as ev

ROOT = Path(__file__).parent.parent.parent
PAGES = ROOT / "build" / "pages"
R_VIGNETTE = Path("R/vignettes/bcea.Rmd")
KNIT = "stopifnot(evsips::evsips_ready()); knitr::opts_chunk$set(error = FALSE); knitr::knit(commandArgs(TRUE))"


def copy_pages() -> None:
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs", PAGES / "docs", ignore=shutil.ignore_patterns("tools"))
    shutil.copytree(ROOT / "vignettes", PAGES / "vignettes")
    for name in ("README.md", "CHANGELOG.md", "CITATION.cff", "docs/tools/site.css"):
        shutil.copy(ROOT / name, PAGES)
    contents = PAGES / "docs/README.md"
    contents.write_text(contents.read_text(encoding="utf-8").replace("bcea.Rmd", "bcea.md"), encoding="utf-8")


def run_vignettes() -> None:
    for page in sorted((PAGES / "vignettes").glob("*.md")):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            add_output(page)


def knit_r_vignette() -> None:
    folder = PAGES / R_VIGNETTE.parent
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as library:
        subprocess.run(["R", "CMD", "INSTALL", "--no-docs", "-l", library, ROOT / "R"], check=True, capture_output=True)
        libraries = os.pathsep.join(filter(None, [library, os.environ.get("R_LIBS")]))
        command = ["Rscript", "-e", KNIT, ROOT / R_VIGNETTE]
        subprocess.run(
            command, cwd=folder, env=os.environ | {"R_LIBS": libraries}, check=True, stdout=subprocess.DEVNULL
        )


def write_reference(module: ModuleType, page: str, title: str) -> None:
    """An entry for each public name, which mkdocstrings fills from its docstring."""
    names = [name for name in module.__all__ if callable(getattr(module, name))]
    entries = [f"::: {module.__name__}.{name}" for name in sorted(names, key=str.casefold)]
    introduction = f"::: {module.__name__}\n    options: {{members: false, show_root_heading: false}}"
    (PAGES / "reference").mkdir(exist_ok=True)
    (PAGES / "reference" / page).write_text("\n\n".join([f"# {title}", introduction, *entries]), encoding="utf-8")


if __name__ == "__main__":
    copy_pages()
    write_reference(ev, "functions.md", "Functions and results")
    write_reference(ev.studies, "designs.md", "Designs")
    write_reference(ev.problems, "problems.md", "The paper's problems")
    run_vignettes()
    knit_r_vignette()
