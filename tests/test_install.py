"""The package as users get it: installed outside the checkout."""

import json
import os
import re
import subprocess
import sys
from urllib.request import urlopen

import docx
import pytest
from browser import serving
from support import ROOT, snapshot

import evsi_ps as ev


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs(tmp_path, route):
    def call(*command, **options):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True, **options).stdout

    if route == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
        source = next((tmp_path / "dist").glob("*.whl"))
    else:
        source = f"git+{snapshot(tmp_path / 'clone').as_uri()}"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        "site",
        source,
    )
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert call(sys.executable, "-c", "import evsi_ps; print(evsi_ps.__file__)", env=env).startswith(str(tmp_path))
    assert (tmp_path / "site/evsi_ps/smoothing/gam.R").exists()
    program = next((tmp_path / "site").glob("*/evsi-ps*"))
    call(program, "example", "--draws", "500", "-o", "psa.csv", env=env)
    printed = call(program, "evsi", "psa.csv", "--summaries", "y3", "--wtp", "75000", "--format", "json", env=env)
    assert json.loads(printed)[0]["evsi"] == pytest.approx(ev.evsi(ev.example(500), summaries="y3", wtp=75_000).value)
    call(program, "example", "--workbook", "-o", "model.xlsx", env=env)
    cells = ["--costs", "Results!B2:B3", "--effects", "Results!C2:C3", "--override", "psa_on=1", "--runs", "1024"]
    call(program, "run", "model.xlsx", *cells, "-o", "runs.csv", env=env)
    call(program, "report", "runs.csv", "--wtp", "20000", "-o", "report.docx", env=env)
    document = docx.Document(tmp_path / "report.docx")
    assert "New drug" in " ".join(paragraph.text for paragraph in document.paragraphs[:3])
    assert len(document.inline_shapes) > 2
    with serving([program, "app", "--no-browser"], tmp_path, PYTHONPATH=env["PYTHONPATH"]) as address:
        assert b"Your Excel model" in urlopen(address).read()
        assert b"showProgress" in urlopen(f"{address}app.js").read()


def test_uvx_runs_the_new_code_after_a_checkout_changes(tmp_path):
    """With our own settings for uv, in a project that is small enough to need no network."""
    settings = re.search(r"\[tool\.uv\]\n.*\n", (ROOT / "pyproject.toml").read_text())[0]
    (tmp_path / "evsi_ps").mkdir()
    (tmp_path / "pyproject.toml").write_text(
        '[build-system]\nrequires = ["uv_build"]\nbuild-backend = "uv_build"\n'
        '[project]\nname = "evsi-ps"\nversion = "1"\nscripts = { evsi-ps = "evsi_ps:main" }\n'
        f'{settings}build-backend = {{ module-root = "" }}\n'
    )
    uvx = [sys.executable, "-m", "uv", "tool", "run", "--offline", "--cache-dir", tmp_path / "cache"]
    for text in ("old", "new"):
        (tmp_path / "evsi_ps/__init__.py").write_text(f"def main(): print({text!r})")
        command = [*uvx, "--python", sys.executable, "--from", ".", "evsi-ps"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout == f"{text}\n"
