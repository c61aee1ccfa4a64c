"""The R package seen from outside: what it covers, how it installs, and that it agrees with Python."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from support import ROOT, need, snapshot

import evsi_ps as ev

OTHER_NAMES = {"PSA": "as_psa", "example": "example_psa", "Scenarios": "scenarios"}
NOT_IN_R = {
    "ENBS": "a result is a classed data frame",
    "Estimate": "a result is a classed data frame",
    "EvsiWarning": "it is the condition class evsips_warning",
    "ImportanceSampling": 'it is method = "is", with voi\'s arguments',
    "MomentMatching": 'it is method = "mm", with voi\'s arguments',
    "InputError": "it is the condition class evsips_input_error",
    "Model": "its functions are called millions of times, and would each cross between the languages",
    "MonteCarlo": "it is the result of sampling a Model",
    "multilevel_monte_carlo": "it needs a Model",
    "nested_monte_carlo": "it needs a Model",
    "problems": "they are Models; the medical one is example_psa",
    "Study": "a design is a list of class evsips_study",
    "__version__": "R has packageVersion()",
    "studies": "its designs are the study_ functions",
}
EXPORTS = set(re.findall(r"^export\((\w+)\)", (ROOT / "R/NAMESPACE").read_text(), re.MULTILINE))
EVSI = """
library(evsips)
stopifnot(!reticulate::py_available())
result <- evsi(example_psa(2000), summaries = c("y1", "y2", "y3"), k = c(3e4, 75e3))
cat(sprintf("%.17g", unlist(result)), reticulate::import("evsi_ps")$`__file__`, evsips_status()$python)
"""


def test_every_public_python_name_is_in_r_or_has_a_reason():
    designs = {name: "study" + re.sub("[A-Z]+", lambda m: "_" + m[0].lower(), name) for name in ev.studies.__all__}
    wanted = {name: OTHER_NAMES.get(name, name) for name in ev.__all__} | designs
    assert {name for name, in_r in wanted.items() if in_r not in EXPORTS} == NOT_IN_R.keys()


def test_every_export_has_an_example():
    pages = [path.read_text(encoding="utf-8") for path in (ROOT / "R/man").glob("*.Rd")]
    for name in EXPORTS:
        page = next(page for page in pages if f"\\alias{{{name}}}" in page)
        assert f"{name}(" in page.partition("\\examples{")[2], name
        assert "\\dontrun" not in page
        shown = page.partition("\\examples{")[2].partition("\n}\n")[0].splitlines()
        assert max(len(line) for line in shown if "dontshow" not in line) <= 100, name  # CRAN's limit


def test_r_has_the_cores_version_and_requirements(r_library, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    code = "cat(evsips:::core_requirements(), evsips:::app_requirements())"
    in_r = call(tmp_path, "Rscript", "-e", code, R_LIBS=str(r_library)).split()
    assert sorted(in_r) == sorted(project["dependencies"] + project["optional-dependencies"]["app"])
    assert f"Version: {ev.__version__}\n" in (ROOT / "R/DESCRIPTION").read_text()
    assert f"version: {ev.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def call(folder, *command, **variables):
    need(shutil.which("R"), "R is not installed")
    env = {name: value for name, value in os.environ.items() if not name.startswith(("RETICULATE", "R_ARCH"))}
    env |= {"R_LIBS": str(folder / "library"), "WORKON_HOME": str(folder / "envs"), **variables}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


def assert_agrees_with_python(printed, folder):
    *values, core, python = printed.split()
    expected = ev.evsi(ev.example(2_000), summaries=["y1", "y2", "y3"], wtp=[3e4, 75e3]).table
    np.testing.assert_allclose(np.array(values, float), expected.to_numpy().T.ravel(), rtol=1e-12)
    assert core.startswith(str(folder / "library"))
    return python


def test_from_a_tarball_with_an_environment_of_its_own(tmp_path):
    (tmp_path / "library").mkdir()
    call(tmp_path, "R", "CMD", "build", "--no-build-vignettes", ROOT / "R")
    call(tmp_path, "R", "CMD", "INSTALL", next(tmp_path.glob("*.tar.gz")))
    call(tmp_path, sys.executable, "-m", "venv", "--without-pip", "bare")
    check = "evsips::evsips_status(); cat(class(tryCatch(evsips::evpi(diag(20)), error = identity))[1])"
    printed = call(tmp_path, "Rscript", "-e", check, RETICULATE_PYTHON=str(tmp_path / "bare/bin/python"))
    assert re.search(r"Not ready.*lacks numpy.*install_evsips.*pip install.*evsips_setup_error", printed, re.DOTALL)

    call(tmp_path, "Rscript", "-e", f"evsips::install_evsips(python = {sys.executable!r})", PIP_COMPILE="no")
    assert "r-evsips" in assert_agrees_with_python(
        call(tmp_path, "Rscript", "-e", EVSI.replace("\n", ";")[1:]), tmp_path
    )
    chosen = f"reticulate::use_python({sys.executable!r}); cat(evsips::evsips_status()$python)"
    assert "r-evsips" not in call(tmp_path, "Rscript", "-e", chosen)


@pytest.mark.parametrize("links", [True, False])
def test_from_a_git_url(tmp_path, links):
    (tmp_path / "library").mkdir()
    clone = snapshot(tmp_path / "clone")
    if links:
        asked = re.search(r"install_git\(URL, subdir = 'R', (.*?)\)", (ROOT / "docs/r.md").read_text())[1]
        install = (
            f"remotes::install_git('{clone.as_uri()}', subdir = 'R', git = 'external', dependencies = FALSE, {asked})"
        )
        call(tmp_path, "Rscript", "-e", install)
        assert "pandoc" not in (tmp_path / "library/evsips/doc/bcea.html").read_text()  # which few users have
    else:  # as git checks it out on Windows
        call(tmp_path, "git", "clone", "-q", "-c", "core.symlinks=false", clone, "plain")
        call(tmp_path / "plain/R", "Rscript", "bootstrap.R")
        (tmp_path / "plain/evsi_ps/later.py").touch()
        call(tmp_path / "plain/R", "Rscript", "bootstrap.R")
        call(tmp_path, "R", "CMD", "INSTALL", "plain/R")
        assert (tmp_path / "library/evsips/python/evsi_ps/later.py").exists()
    printed = call(tmp_path, "Rscript", "-e", EVSI.replace("\n", ";")[1:], RETICULATE_PYTHON=sys.executable)
    assert_agrees_with_python(printed, tmp_path)


def test_no_function_is_defined_twice():
    """R takes the last in silence."""
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "R/R").glob("*.R"))
    names = re.findall(r"^([\w.]+) <- ", source, re.MULTILINE)
    assert {name for name in names if names.count(name) > 1} == set()
